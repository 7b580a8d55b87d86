//! The `trace` command.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, ValueHint};
use coopsim_network::{Duration, Instant, NodeId};
use coopsim_report::words::plain;
use coopsim_scenario::Point;
use coopsim_trace::RoundOutcome;

use super::messages::tell;
use super::options::{ScenarioFile, count, one_of};
use super::output::to_stdout;
use super::recording::Recording;
use super::traced::{Format, Traced};
use crate::error::{Error, shown};
use crate::files;
use crate::outputs::Outputs;
use crate::protocols::Protocols;
use crate::scenario::Scenario;
use crate::tracer::Selection;

const USUAL_ROUNDS: u64 = 3;
/// Whoever asks for one of these does not expect plain text.
const UNWRITTEN_ENDINGS: [&str; 5] = ["json", "csv", "png", "pcapng", "htm"];

#[derive(Args)]
#[command(after_help = "\
Examples:
  coopsim trace nccarq.json --rounds 2
  coopsim trace nccarq.json --outcome collision --rounds 3 --output collisions.svg
  coopsim trace nccarq.json --outcome outage --rounds 1
  coopsim trace nccarq.json --round 1234 --node R2
  coopsim trace chain.json --from-s 1 --to-s 1.005 --output window.svg
  coopsim trace nccarq.json --rounds 200 --output rounds.pcap")]
pub(super) struct Trace {
    #[command(flatten)]
    scenario: ScenarioFile,
    /// How many rounds to show [default: 3, or all of a script]
    #[arg(long, value_name = "N", value_parser = count)]
    rounds: Option<u64>,
    /// Start at this round, counted from 1
    #[arg(long, value_name = "ROUND", default_value = "1", value_parser = count)]
    from: u64,
    /// Show just this round
    #[arg(long, value_name = "ROUND", value_parser = count, conflicts_with_all = ["rounds", "from", "outcomes"])]
    round: Option<u64>,
    /// Show only rounds with this outcome; of several, all must hold
    #[arg(long = "outcome", value_name = "OUTCOME", value_delimiter = ',', ignore_case = true,
          value_parser = one_of(&RoundOutcome::ALL, RoundOutcome::name))]
    outcomes: Vec<RoundOutcome>,
    /// Show a window of time that begins here, in place of rounds [default: 0]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, requires = "to_s",
          conflicts_with_all = ["rounds", "from", "round", "outcomes"])]
    from_s: Option<Instant>,
    /// Where that window ends
    #[arg(long, value_name = "SECONDS", value_parser = seconds,
          conflicts_with_all = ["rounds", "from", "round", "outcomes"])]
    to_s: Option<Instant>,
    /// Show only these nodes, such as A or R2, and the frames that reach them
    #[arg(long = "node", value_name = "NODE", value_delimiter = ',')]
    nodes: Vec<String>,
    /// Give up once this many rounds have failed to match
    #[arg(long, value_name = "N", default_value = "1e6", value_parser = count)]
    give_up_after: u64,
    /// The point of a sweep, counted from 0
    #[arg(long, value_name = "INDEX")]
    point: Option<usize>,
    /// [default: by the ending of --output, or else text]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Format>,
    /// Write to this file instead of standard output
    #[arg(long, value_name = "PATH", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
}

impl Trace {
    pub(super) fn execute(self, protocols: &Protocols) -> Result<(), Error> {
        let traced = self.traced(protocols)?;
        let output = (self.output.as_deref()).filter(|path| *path != Path::new("-"));
        let outputs = Outputs::of("trace", [&self.scenario.path]);
        outputs.check(output)?;
        let format = self.format(output)?;
        traced.check(format)?;
        let write = |out: &mut dyn Write| traced.write(format, out, |sink| traced.follow(sink));
        match output {
            // Nothing in a PDF shows whether it was edited since, so the ledger must know it.
            Some(path) if matches!(format, Format::Pdf) => {
                let mut bytes = Vec::new();
                write(&mut bytes)?;
                outputs.write(&[(path.into(), bytes)])
            }
            Some(path) => outputs.stream(path, write),
            None => to_stdout(write),
        }
    }

    /// Finds the rounds, to be written later.
    pub(super) fn record(self, protocols: &Protocols) -> Result<Recording, Error> {
        Recording::of(self.traced(protocols)?)
    }

    fn traced(&self, protocols: &Protocols) -> Result<Traced, Error> {
        let scenario = self.scenario.load(protocols)?;
        let index = self.point_index(&scenario)?;
        let point = scenario.point(index);
        Ok(Traced {
            selection: self.selection(&point)?,
            scenario,
            index,
            point,
        })
    }

    fn point_index(&self, scenario: &Scenario) -> Result<usize, Error> {
        let last = scenario.point_count() - 1;
        if self.point.is_none() && last > 0 {
            tell(&format!(
                "note: tracing the sweep's first point; --point 0 to {last} or --set chooses another"
            ));
        }
        Some(self.point.unwrap_or(0))
            .filter(|&index| index <= last)
            .ok_or_else(|| {
                Error::Input(format!(
                    "--point is too large: the scenario's points are 0 to {last}"
                ))
            })
    }

    fn selection(&self, point: &Point) -> Result<Selection, Error> {
        let (network, nodes) = (&point.network, point.network.node_count());
        let node = |name: &String| {
            network.node_named(name).ok_or_else(|| {
                let [first, last] =
                    [0, nodes as u32 - 1].map(|node| plain(network.name(NodeId(node))));
                Error::Input(format!(
                    "there is no node `{}`; the nodes run from {first} to {last}",
                    plain(name)
                ))
            })
        };
        let scripted = Some(point.network.script.len() as u64).filter(|&rounds| rounds > 0);
        let window = self
            .to_s
            .map(|to| (self.from_s.unwrap_or(Instant::ZERO), to));
        if window.is_some_and(|(from, to)| to <= from) {
            return Err(Error::Input("--to-s must be later than --from-s".into()));
        }
        Ok(Selection {
            window,
            from: self.round.unwrap_or(self.from),
            rounds: self
                .round
                .map(|_| 1)
                .or(self.rounds)
                .or(scripted)
                .unwrap_or(USUAL_ROUNDS),
            outcomes: self.outcomes.clone(),
            nodes: self.nodes.iter().map(node).collect::<Result<_, _>>()?,
            patience: if self.round.is_some() {
                1
            } else {
                self.give_up_after
            },
        })
    }

    fn format(&self, output: Option<&Path>) -> Result<Format, Error> {
        let by_ending = || Format::from_str(output?.extension()?.to_str()?, true).ok();
        let format = self.format.or_else(by_ending).unwrap_or(Format::Text);
        Err(Error::Input(match (format, output) {
            (_, Some(path))
                if self.format.is_none() && files::has_ending(path, &UNWRITTEN_ENDINGS) =>
            {
                format!(
                    "{} names no trace format; end it in .txt, .jsonl, .svg, .pdf, .html or .pcap, or give --format",
                    shown(path)
                )
            }
            (Format::Pcap, None) if io::stdout().is_terminal() => {
                "a capture is binary; give --output FILE.pcap, or pipe it".into()
            }
            (Format::Pdf, None) if io::stdout().is_terminal() => {
                "a PDF is binary; give --output FILE.pdf, or pipe it".into()
            }
            _ => return Ok(format),
        }))
    }
}

fn seconds(text: &str) -> Result<Instant, String> {
    let number = text
        .parse()
        .ok()
        .filter(|number| (0.0..=1e7).contains(number));
    number
        .map(|seconds| Instant::ZERO + Duration::from_secs(seconds))
        .ok_or_else(|| "write a number of seconds from 0 to 1e7".into())
}
