//! The `trace` command.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, ValueHint};
use coopsim_network::{Description, Duration, Instant, NodeId};
use coopsim_report::trace::{ChartSink, PageSink, PcapSink, Sink, TextSink, View};
use coopsim_report::words::{self, counted, plain};
use coopsim_scenario::Point;
use coopsim_trace::{Header, RoundOutcome, Writer};
use serde_json::Value;

use super::messages::tell;
use super::options::{ScenarioFile, count, one_of};
use super::output::to_stdout;
use crate::error::{Error, shown};
use crate::files;
use crate::outputs::Outputs;
use crate::protocols::Protocols;
use crate::scenario::Scenario;
use crate::tracer::{self, Selection};

const USUAL_ROUNDS: u64 = 3;
/// Charts are built in memory, at a few kilobytes per node and round.
const MOST_CHARTED_LANES: u64 = 50_000;
/// A chosen node comes with the senders that it hears.
const LANES_PER_CHOSEN_NODE: u64 = 64;
/// Each exchange takes two lanes or more.
const MOST_CHARTED_AT_ONCE: u64 = 32;
/// Tracing takes seconds once the rounds times the exchanges that go on at once are more than this.
const SLOW_WORK: u64 = 250_000;
/// Whoever asks for one of these does not expect plain text.
const UNWRITTEN_ENDINGS: [&str; 6] = ["json", "csv", "png", "pdf", "pcapng", "htm"];

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// Aligned lines to read
    Text,
    /// One JSON object per record
    Jsonl,
    /// A capture for Wireshark
    Pcap,
    /// A sequence chart
    Svg,
    /// A page to step through
    Html,
}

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
        let scenario = self.scenario.load(protocols)?;
        let index = self.point_index(&scenario)?;
        let point = scenario.point(index);
        let (selection, output) = (
            self.selection(&point)?,
            self.output
                .as_deref()
                .filter(|path| *path != Path::new("-")),
        );
        let outputs = Outputs::of("trace", [&self.scenario.path]);
        outputs.check(output)?;
        let format = self.format(output, &point, &selection)?;
        if let Some(note) = note_on_slowness(&point, &selection) {
            tell(&note);
        }
        let view = View::new(
            &point.network,
            &title(&scenario, index, &point),
            selection.window,
        );
        let _span = tracing::debug_span!("point", index).entered();
        let write = |out: &mut dyn Write| {
            let mut sink: Box<dyn Sink> = match format {
                Format::Text => Box::new(TextSink::new(&view, out)?),
                Format::Jsonl => Box::new(Writer::new(
                    &view.names,
                    &header(scenario.checked.resolved_point(index), &selection),
                    out,
                )?),
                Format::Pcap => Box::new(PcapSink::new(&view, out)?),
                Format::Svg => Box::new(ChartSink::new(&view, out)),
                Format::Html => Box::new(PageSink::new(&view, out)),
            };
            let (found, seen) = tracer::trace(&point, &selection, sink.as_mut())?;
            let gave_up = format!("gave up after {}", counted(seen, "round"));
            if found == 0 && selection.window.is_some() {
                return Err(Error::Failed(
                    "nothing happens in this window of time".into(),
                ));
            }
            if found == 0 {
                return Err(Error::Failed(format!(
                    "{gave_up}: none matches; --give-up-after searches further"
                )));
            }
            if found < selection.rounds && selection.window.is_none() {
                tell(&format!(
                    "warning: {gave_up}, with {found} of {} found; --give-up-after searches further",
                    selection.rounds
                ));
            }
            Ok(sink.finish()?)
        };
        match output {
            Some(path) => outputs.stream(path, write),
            None => to_stdout(write),
        }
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

    fn format(
        &self,
        output: Option<&Path>,
        point: &Point,
        selection: &Selection,
    ) -> Result<Format, Error> {
        let by_ending = || Format::from_str(output?.extension()?.to_str()?, true).ok();
        let format = self.format.or_else(by_ending).unwrap_or(Format::Text);
        Err(Error::Input(match (format, output) {
            (_, Some(path))
                if self.format.is_none() && files::has_ending(path, &UNWRITTEN_ENDINGS) =>
            {
                format!(
                    "{} names no trace format; end it in .txt, .jsonl, .svg, .html or .pcap, or give --format",
                    shown(path)
                )
            }
            (Format::Pcap, None) if io::stdout().is_terminal() => {
                "a capture is binary; give --output FILE.pcap, or pipe it".into()
            }
            (Format::Svg | Format::Html, _) => match excess_of_chart(&point.network, selection) {
                Some(excess) => format!("{excess}; text, jsonl and pcap have no limit"),
                None => return Ok(format),
            },
            _ => return Ok(format),
        }))
    }
}

/// A trace records the whole network from time zero, whatever it shows.
fn note_on_slowness(point: &Point, selection: &Selection) -> Option<String> {
    let network = &point.network;
    let (rounds, remedy) = match selection.window {
        Some((_, to)) => (
            to.elapsed().whole(network.typical_round()),
            "an earlier --to-s shortens that",
        ),
        None => (
            point.layout.warmup_rounds,
            "--set run.warmup_rounds=0 skips them",
        ),
    };
    (network.concurrency > 1 && rounds.saturating_mul(network.concurrency) > SLOW_WORK).then(|| {
        let rounds = counted(rounds, "round");
        format!("note: this first records about {rounds} of the whole network, which can take minutes; {remedy}")
    })
}

/// Why `selection` is too much for a chart, and how to narrow it.
fn excess_of_chart(network: &Description, selection: &Selection) -> Option<String> {
    let (nodes, chosen) = (network.node_count() as u64, selection.nodes.len() as u64);
    let (lanes, at_once) = match chosen {
        0 => (nodes, network.concurrency),
        _ => (
            nodes.min(chosen * LANES_PER_CHOSEN_NODE),
            network.concurrency.min(chosen),
        ),
    };
    let most_rounds = MOST_CHARTED_LANES / lanes;
    let Some((from, to)) = selection.window else {
        let most = counted(most_rounds, "round");
        return (selection.rounds > most_rounds)
            .then(|| format!("a chart of this network holds at most {most}"));
    };
    if at_once > MOST_CHARTED_AT_ONCE {
        return Some(format!(
            "about {at_once} exchanges go on at once, too many for a chart; choose a few nodes with --node"
        ));
    }
    let longest = network.typical_round() * (most_rounds * network.concurrency / at_once);
    (to.since(from) > longest).then(|| {
        let seconds = words::significant(longest.as_secs(), 2);
        format!("a chart of this network holds a window of at most about {seconds} s")
    })
}

fn title(scenario: &Scenario, index: usize, point: &Point) -> String {
    let resolved = scenario.checked.resolved_point(index);
    let unnamed = || {
        format!(
            "{}, {} rules",
            words::value(&resolved["protocol"]),
            words::value(&resolved["rules"])
        )
    };
    let name = scenario.name().map_or_else(unnamed, str::to_owned);
    let swept = if point.parameters.is_empty() {
        String::new()
    } else {
        format!(", {}", words::parameters(&point.parameters))
    };
    format!("{name}{swept}, seed {}", point.seed)
}

/// The header of a complete trace holds the scenario whose `run` measures just its rounds.
fn header(mut scenario: Value, selection: &Selection) -> Header {
    let all_rounds =
        selection.from == 1 && selection.outcomes.is_empty() && selection.window.is_none();
    if let Some(run) = scenario["run"].as_object_mut().filter(|_| all_rounds) {
        run.retain(|key, _| {
            !matches!(
                key.as_str(),
                "duration_s" | "deployments" | "precision" | "precision_metrics"
            )
        });
        run.insert("rounds".into(), selection.rounds.into());
    }
    let mut header = Header::new(scenario, all_rounds, selection.nodes.is_empty());
    if let Some((from, to)) = selection.window {
        header.set_window(from, to);
    }
    header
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
