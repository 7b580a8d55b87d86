//! Arguments that several commands share.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};
use coopsim_analytics::Verdict;

use super::host::Host;
use super::messages::tell;
use crate::error::{Error, shown};
use crate::protocols::Protocols;
use crate::scenario::{Loader, Scenario};

#[derive(Args)]
pub(super) struct ScenarioFile {
    /// The scenario, or - for standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub(super) path: PathBuf,
    #[command(flatten)]
    pub(super) overrides: Overrides,
}

impl ScenarioFile {
    pub(super) fn load(&self, protocols: &Protocols) -> Result<Scenario, Error> {
        self.overrides.load(&self.path, protocols)
    }
}

#[derive(Args)]
pub(super) struct Overrides {
    /// Override a key, as in channel.sigma_db=6 or 'sweep.relays=[1,2,5]'; null restores its default
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub(super) assignments: Vec<String>,
}

impl Overrides {
    /// Loads a scenario, and warns of what is probably not meant before any time is spent on it.
    pub(super) fn load(
        &self,
        path: &std::path::Path,
        protocols: &Protocols,
    ) -> Result<Scenario, Error> {
        let loader = self
            .assignments
            .iter()
            .fold(Loader::default().protocols(protocols.clone()), Loader::set);
        let scenario = match Host::input(path) {
            Some(text) => loader.text(&shown(path), &text),
            None => loader.file(path),
        }?;
        scenario
            .warnings()
            .iter()
            .for_each(|warning| tell(&format!("warning: {warning}")));
        tracing::info!(points = scenario.point_count(), "scenario loaded");
        Ok(scenario)
    }
}

#[derive(Args)]
pub(super) struct Compare {
    /// Give each point's difference from the one at a swept key's baseline value [default baseline: its first]
    #[arg(long, value_name = "KEY[=BASELINE]")]
    compare: Option<String>,
}

impl Compare {
    /// The same as `--set` would write it.
    pub(super) fn assignments(&self) -> Vec<String> {
        let Some(text) = &self.compare else {
            return Vec::new();
        };
        let (key, baseline) = text.split_once('=').unwrap_or((text, "null"));
        vec![
            format!("compare.key={key}"),
            format!("compare.baseline={baseline}"),
        ]
    }
}

#[derive(Args)]
pub(super) struct Threads {
    /// How many threads to use; it changes no result [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Threads {
    pub(super) fn exactly(threads: u16) -> Self {
        Self {
            threads: Some(threads),
        }
    }

    pub(super) fn run<T: Send>(
        &self,
        work: impl FnOnce() -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        let host = Host::current();
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads.map_or(0, usize::from))
            .start_handler(move |_| host.iter().for_each(Host::adopt_thread))
            .build();
        pool.map_err(|error| Error::Failed(format!("cannot start the threads: {error}")))?
            .install(work)
    }
}

#[derive(Args)]
pub(super) struct Level {
    /// How often a correct simulator may fail the verdict
    #[arg(long, value_name = "P", default_value_t = Verdict::DEFAULT_LEVEL, value_parser = probability)]
    pub(super) level: f64,
}

fn probability(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|p| 0.0 < *p && *p < 1.0)
        .ok_or_else(|| "write a number between 0 and 1".into())
}

/// A positive whole number, which may be written as `1e6`.
pub(super) fn count(text: &str) -> Result<u64, String> {
    let number = text
        .parse::<f64>()
        .ok()
        .filter(|number| number.fract() == 0.0 && (1.0..=1e12).contains(number));
    number
        .map(|number| number as u64)
        .ok_or_else(|| "write a whole number from 1 to 1e12".into())
}

/// Parses the name of one of `all`, and lists the names in help and completions.
pub(super) fn one_of<T: Copy + Send + Sync + 'static>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&one| name(one))).map(move |word| {
        *all.iter()
            .find(|&&one| name(one).eq_ignore_ascii_case(&word))
            .expect("clap has checked the word")
    })
}
