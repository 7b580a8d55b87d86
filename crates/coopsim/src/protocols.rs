//! The protocols, theories and models that a scenario may name.

use std::collections::BTreeMap;
use std::sync::Arc;

use coopsim_analytics::{BuiltinTheory, Help, Theory, paper_method};
use coopsim_network::{Description, Metric, Protocol, Traffic};
use coopsim_protocol::{Aloha, Builtin};
use coopsim_radio::{ErrorModel, PathLoss, Topology};
use coopsim_scenario::{Method, Point, ProtocolBuilder, Registry};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

/// Makes the theory of a point's protocol.
type MakeTheory = fn(&Point) -> Option<Box<dyn Theory>>;

/// The protocols and models that a scenario may name. The default holds the built-in ones.
///
/// Each is read from its options in the scenario, so its fields can be set and swept like any other
/// key. A name takes the place of a built-in or earlier one that is the same but for its case.
#[derive(Clone, Debug)]
pub struct Protocols {
    pub(crate) registry: Registry,
    theories: BTreeMap<String, MakeTheory>,
    /// The names under which parts from other crates were added.
    added: Vec<String>,
}

impl Default for Protocols {
    fn default() -> Self {
        let mut protocols = Self {
            registry: Registry::default(),
            theories: BTreeMap::new(),
            added: Vec::new(),
        };
        protocols.add(
            "nccarq",
            ProtocolBuilder::plain(|| Arc::new(Builtin::Nccarq), Some(admit_papers_method)),
            |point| match point.method {
                Method::Exact => Some(Box::new(BuiltinTheory::Cooperative(Help::Coding))),
                Method::Paper => Some(Box::new(BuiltinTheory::ByPapersMethod)),
            },
        );
        protocols.add(
            "carq",
            ProtocolBuilder::plain(|| Arc::new(Builtin::Carq), None),
            |_| Some(Box::new(BuiltinTheory::Cooperative(Help::Forwarding))),
        );
        protocols.add(
            "arq",
            ProtocolBuilder::plain(|| Arc::new(Builtin::Arq), None),
            |_| Some(Box::new(BuiltinTheory::Cooperative(Help::None))),
        );
        protocols.add(
            "dcf",
            ProtocolBuilder::plain(|| Arc::new(Builtin::Dcf), None),
            |_| Some(Box::new(BuiltinTheory::Bianchi)),
        );
        protocols.add("aloha", ProtocolBuilder::from_options::<Aloha>(), |point| {
            let is_slotted = with_options::<Aloha>(point)?.slotted;
            Some(Box::new(BuiltinTheory::Aloha { is_slotted }))
        });
        protocols.add(
            "coopmac",
            ProtocolBuilder::plain(|| Arc::new(Builtin::Coopmac), None),
            |_| Some(Box::new(BuiltinTheory::Coopmac)),
        );
        protocols.add(
            "cope",
            ProtocolBuilder::plain(|| Arc::new(Builtin::Cope), None),
            |_| Some(Box::new(BuiltinTheory::Cope)),
        );
        protocols
    }
}

impl Protocols {
    /// Adds `P` as a word for `protocol`. Its options are `protocol_options`.
    pub fn with<P: Protocol + Serialize + DeserializeOwned + 'static>(
        mut self,
        name: &str,
    ) -> Self {
        self.add(name, ProtocolBuilder::from_options::<P>(), |_| None);
        self.noting(name)
    }

    /// As [`Protocols::with`], for a protocol that has a theory.
    pub fn with_theory<P: Protocol + Theory + Serialize + DeserializeOwned + 'static>(
        mut self,
        name: &str,
    ) -> Self {
        self.add(name, ProtocolBuilder::from_options::<P>(), |point| {
            Some(Box::new(with_options::<P>(point)?))
        });
        self.noting(name)
    }

    /// Adds `M` as a word for `placement.path_loss`. Its options are `placement.path_loss_options`.
    pub fn with_path_loss<M: PathLoss + Serialize + DeserializeOwned + 'static>(
        mut self,
        name: &str,
    ) -> Self {
        self.registry.add_path_loss::<M>(name);
        self.noting(name)
    }

    /// Adds `M` as a word for `reception.error_model`. Its options are
    /// `reception.error_model_options`.
    pub fn with_error_model<M: ErrorModel + Serialize + DeserializeOwned + 'static>(
        mut self,
        name: &str,
    ) -> Self {
        self.registry.add_error_model::<M>(name);
        self.noting(name)
    }

    /// Adds `M` as a word for `traffic.arrivals`. Its options are `traffic.arrivals_options`.
    pub fn with_traffic<M: Traffic + Serialize + DeserializeOwned + 'static>(
        mut self,
        name: &str,
    ) -> Self {
        self.registry.add_traffic::<M>(name);
        self.noting(name)
    }

    pub(crate) fn theory(&self, point: &Point) -> Option<Box<dyn Theory>> {
        self.theories.get(&point.protocol_name)?(point)
    }

    /// What the relays of a built-in protocol do, where its theory goes by that.
    pub(crate) fn help(&self, point: &Point) -> Option<Help> {
        match point.protocol_name.as_str() {
            _ if self.added.contains(&point.protocol_name) => None,
            "nccarq" => Some(Help::Coding),
            "carq" => Some(Help::Forwarding),
            _ => None,
        }
    }

    pub(crate) fn metrics(&self) -> Vec<Metric> {
        self.registry.metrics()
    }

    /// Whether `scenario` may use a part from another crate: whether any value in it names one.
    pub(crate) fn are_added_to(&self, scenario: &Value) -> bool {
        match scenario {
            Value::String(word) => self.added.contains(word),
            Value::Array(items) => items.iter().any(|item| self.are_added_to(item)),
            Value::Object(entries) => entries.values().any(|value| self.are_added_to(value)),
            _ => false,
        }
    }

    fn add(&mut self, name: &str, builder: ProtocolBuilder, theory: MakeTheory) {
        self.registry.add_protocol(name, builder);
        self.theories.insert(name.into(), theory);
    }

    fn noting(mut self, name: &str) -> Self {
        self.added.push(name.into());
        self
    }
}

/// The protocol of `point`, read again from its options.
fn with_options<P: DeserializeOwned>(point: &Point) -> Option<P> {
    let options = Value::Object(point.protocol_options.clone());
    // One without options is a unit struct, which is read from null.
    P::deserialize(options)
        .or_else(|_| P::deserialize(Value::Null))
        .ok()
}

fn admit_papers_method(network: &Description) -> Result<(), String> {
    let Topology::Row { sides: [a, b], .. } = &network.topology else {
        return Ok(());
    };
    let admitted = paper_method::admit(a.links.len(), a.correlation.max(b.correlation));
    admitted.map_err(|refusal| refusal.to_string())
}
