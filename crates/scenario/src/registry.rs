//! The protocols and models that a scenario may name.

use std::collections::BTreeSet;
use std::sync::Arc;

use coopsim_network::{Description, Metric, Periodic, Poisson, Protocol, Traffic};
use coopsim_radio::{ErrorModel, PathLoss};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use crate::error::Problem;
use crate::{options, suggest};

/// The words for the models that the scenario's own keys describe.
pub(crate) const LOG_DISTANCE: &str = "log_distance";
pub(crate) const BUILT_IN_ERRORS: &str = "built_in";
pub(crate) const SATURATED: &str = "saturated";
const PROTOCOL_OPTIONS: &str = "protocol_options";

/// A type that a scenario's options are read into.
pub trait Options: Serialize + DeserializeOwned + 'static {}

impl<T: Serialize + DeserializeOwned + 'static> Options for T {}

/// Builds a part from its options, which stand at the given key, and fills in their defaults.
type Build<T> = fn(&mut Map<String, Value>, &str) -> Result<Arc<T>, Problem>;

/// Why `theory.method` cannot be `paper` for a network, if it cannot.
pub type MethodCheck = fn(&Description) -> Result<(), String>;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Maker {
    WithoutOptions(fn() -> Arc<dyn Protocol>),
    FromOptions(Build<dyn Protocol>),
}

/// How to make one protocol.
#[derive(Clone, Debug)]
pub struct ProtocolBuilder {
    pub(crate) maker: Maker,
    pub(crate) metrics: Vec<Metric>,
    pub(crate) method_check: Option<MethodCheck>,
}

impl ProtocolBuilder {
    /// A `P`, read from the scenario's `protocol_options`.
    pub fn from_options<P: Protocol + Options>() -> Self {
        Self {
            maker: Maker::FromOptions(|given, key| Ok(Arc::new(options::read::<P>(given, key)?))),
            metrics: P::metrics(),
            method_check: None,
        }
    }

    /// A protocol that has no options. With a `method_check`, its theory heeds `theory.method`.
    pub fn plain(make: fn() -> Arc<dyn Protocol>, method_check: Option<MethodCheck>) -> Self {
        Self {
            maker: Maker::WithoutOptions(make),
            metrics: Vec::new(),
            method_check,
        }
    }
}

/// Parts of one kind, by name.
#[derive(Clone, Debug)]
pub(crate) struct Named<T>(Vec<(String, T)>);

impl<T> Named<T> {
    /// Names match in any letter case, and a later one takes the place of an earlier.
    fn add(&mut self, name: &str, part: T) {
        let same = |known: &&mut (String, T)| suggest::bare(&known.0) == suggest::bare(name);
        match self.0.iter_mut().find(same) {
            Some(known) => *known = (name.into(), part),
            None => self.0.push((name.into(), part)),
        }
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(name, _)| name.as_str())
    }

    pub(crate) fn get(&self, name: &str) -> Option<&T> {
        let found = self
            .0
            .iter()
            .find(|known| suggest::bare(&known.0) == suggest::bare(name));
        found.map(|(_, part)| part)
    }
}

/// The protocols and models that a scenario may name. The default has no protocol.
#[derive(Clone, Debug)]
pub struct Registry {
    pub(crate) protocols: Named<ProtocolBuilder>,
    pub(crate) path_losses: Named<Build<dyn PathLoss>>,
    pub(crate) error_models: Named<Build<dyn ErrorModel>>,
    pub(crate) traffic: Named<Build<dyn Traffic>>,
    /// The protocols of a sweep that have options. They share the one `protocol_options`.
    swept: Vec<Build<dyn Protocol>>,
}

impl Default for Registry {
    fn default() -> Self {
        let mut registry = Self {
            protocols: Named(Vec::new()),
            path_losses: Named(Vec::new()),
            error_models: Named(Vec::new()),
            traffic: Named(Vec::new()),
            swept: Vec::new(),
        };
        registry.add_traffic::<Poisson>("poisson");
        registry.add_traffic::<Periodic>("periodic");
        registry
    }
}

impl Registry {
    /// Adds a word for `protocol`.
    pub fn add_protocol(&mut self, name: &str, builder: ProtocolBuilder) {
        self.protocols.add(name, builder);
    }

    /// Adds a word for `placement.path_loss`.
    pub fn add_path_loss<M: PathLoss + Options>(&mut self, name: &str) {
        self.path_losses.add(name, |given, key| {
            Ok(Arc::new(options::read::<M>(given, key)?))
        });
    }

    /// Adds a word for `reception.error_model`.
    pub fn add_error_model<M: ErrorModel + Options>(&mut self, name: &str) {
        self.error_models.add(name, |given, key| {
            Ok(Arc::new(options::read::<M>(given, key)?))
        });
    }

    /// Adds a word for `traffic.arrivals`.
    pub fn add_traffic<M: Traffic + Options>(&mut self, name: &str) {
        self.traffic.add(name, |given, key| {
            Ok(Arc::new(options::read::<M>(given, key)?))
        });
    }

    /// This registry, for a sweep over the protocols of these `names`.
    pub(crate) fn sweeping<'a>(&self, names: impl Iterator<Item = &'a str>) -> Self {
        let build = |name| match self.protocols.get(name)?.maker {
            Maker::FromOptions(build) => Some(build),
            Maker::WithoutOptions(_) => None,
        };
        let swept = names.collect::<BTreeSet<_>>().into_iter().filter_map(build);
        Self {
            swept: swept.collect(),
            ..self.clone()
        }
    }

    /// Builds a protocol from `options`, without those that only others of the sweep know.
    pub(crate) fn build_protocol(
        &self,
        build: Build<dyn Protocol>,
        options: &mut Map<String, Value>,
    ) -> Result<Arc<dyn Protocol>, Problem> {
        if self.swept.len() > 1 {
            let mut of_others = unknown_options(build, options);
            let unknown: Vec<_> = (self.swept.iter())
                .map(|&other| unknown_options(other, options))
                .collect();
            of_others.retain(|key| unknown.iter().any(|unknown| !unknown.contains(key)));
            options.retain(|key, _| !of_others.contains(key));
        }
        build(options, PROTOCOL_OPTIONS)
    }

    /// The built-in metrics, and those of all its protocols.
    pub fn metrics(&self) -> Vec<Metric> {
        let mut all = Metric::ALL.to_vec();
        for metric in self
            .protocols
            .0
            .iter()
            .flat_map(|(_, protocol)| &protocol.metrics)
        {
            if !all.contains(metric) {
                all.push(*metric);
            }
        }
        all
    }
}

/// The keys of `options` that the protocol which `build` makes does not know.
fn unknown_options(build: Build<dyn Protocol>, options: &Map<String, Value>) -> Vec<String> {
    let (mut left, mut unknown) = (options.clone(), Vec::new());
    while let Err(problem) = build(&mut left.clone(), PROTOCOL_OPTIONS)
        && let [_, key] = problem.path.segments()
        && left.remove(key).is_some()
    {
        unknown.push(key.clone());
    }
    unknown
}
