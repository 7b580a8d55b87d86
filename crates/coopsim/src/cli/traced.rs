//! A chosen part of one point's run, and the forms in which a trace shows it.

use std::io::Write;

use clap::ValueEnum;
use coopsim_network::Description;
use coopsim_report::trace::{ChartSink, PageSink, PcapSink, Sink, TextSink, View};
use coopsim_report::words::{self, counted};
use coopsim_scenario::Point;
use coopsim_trace::{Header, Writer};
use serde_json::Value;

use super::messages::tell;
use crate::error::Error;
use crate::scenario::Scenario;
use crate::tracer::{self, Selection};

/// Charts are built in memory, at a few kilobytes per node and round.
const MOST_CHARTED_LANES: u64 = 50_000;
/// A chosen node comes with the senders that it hears.
const LANES_PER_CHOSEN_NODE: u64 = 64;
/// Each exchange takes two lanes or more.
const MOST_CHARTED_AT_ONCE: u64 = 32;
/// Tracing takes seconds once the rounds times the exchanges that go on at once are more than this.
const SLOW_WORK: u64 = 250_000;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Format {
    /// Aligned lines to read
    Text,
    /// One JSON object per record
    Jsonl,
    /// A capture for Wireshark
    Pcap,
    /// A sequence chart
    Svg,
    /// The sequence chart for print
    Pdf,
    /// A page to step through
    Html,
}

pub(super) struct Traced {
    pub(super) scenario: Scenario,
    pub(super) index: usize,
    pub(super) point: Point,
    pub(super) selection: Selection,
}

impl Traced {
    /// Refuses a chart that would be too large.
    pub(super) fn check(&self, format: Format) -> Result<(), Error> {
        match excess_of_chart(&self.point.network, &self.selection) {
            Some(excess) if matches!(format, Format::Svg | Format::Pdf | Format::Html) => Err(
                Error::Input(format!("{excess}; text, jsonl and pcap have no limit")),
            ),
            _ => Ok(()),
        }
    }

    /// Simulates the chosen rounds into `sink`.
    pub(super) fn follow(&self, sink: &mut dyn Sink) -> Result<(), Error> {
        let (point, selection) = (&self.point, &self.selection);
        if let Some(note) = note_on_slowness(point, selection) {
            tell(&note);
        }
        let _span = tracing::debug_span!("point", index = self.index).entered();
        let (found, seen) = tracer::trace(point, selection, sink)?;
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
        Ok(())
    }

    /// Writes the rounds with which `fill` fills a sink.
    pub(super) fn write(
        &self,
        format: Format,
        out: &mut dyn Write,
        fill: impl FnOnce(&mut dyn Sink) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Self {
            scenario,
            index,
            point,
            selection,
        } = self;
        let view = View::new(
            &point.network,
            &title(scenario, *index, point),
            selection.window,
        );
        let mut sink: Box<dyn Sink> = match format {
            Format::Text => Box::new(TextSink::new(&view, out)?),
            Format::Jsonl => Box::new(Writer::new(
                &view.names,
                &header(scenario.checked.resolved_point(*index), selection),
                out,
            )?),
            Format::Pcap => Box::new(PcapSink::new(&view, out)?),
            Format::Svg => Box::new(ChartSink::new(&view, out)),
            Format::Pdf => {
                let mut svg = Vec::new();
                self.write(Format::Svg, &mut svg, fill)?;
                return Ok(out.write_all(&crate::outputs::pdf(&String::from_utf8_lossy(&svg))?)?);
            }
            Format::Html => Box::new(PageSink::new(&view, out)),
        };
        fill(sink.as_mut())?;
        Ok(sink.finish()?)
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
