//! Traces: the records of chosen rounds as text, JSON lines, a chart, a page or a capture.

mod chart;
mod invariants;
mod line;
mod page;
mod pcap;
mod reader;
mod round;
mod text;
mod writer;

use std::io;

use coopsim_protocol::{Family, FrameRecord, NetworkSpec, PacketId};
use coopsim_radio::NodeId;

pub use chart::ChartSink;
pub use invariants::{Invariants, Violation};
pub use line::Header;
pub use page::PageSink;
pub use pcap::PcapSink;
pub use reader::{ReadError, Reader};
pub use round::{RoundOutcome, TracedRound};
pub use text::TextSink;
pub use writer::JsonlSink;

/// Takes a trace round by round.
pub trait Sink {
    /// Adds the next round.
    fn add(&mut self, round: &TracedRound) -> io::Result<()>;

    /// Completes the output.
    fn finish(&mut self) -> io::Result<()>;
}

/// The network of a trace, and what its parts are called.
pub struct Cast<'a> {
    spec: &'a NetworkSpec,
    family: Family,
    title: String,
    names: Vec<String>,
}

impl<'a> Cast<'a> {
    /// The nodes of `spec`, in a trace with this `title`.
    pub fn new(spec: &'a NetworkSpec, family: Family, title: &str) -> Self {
        let names = (0..spec.topology.nodes() as u32)
            .map(|node| family.node_name(NodeId(node)))
            .collect();
        Self {
            spec,
            family,
            title: crate::words::plain(title),
            names,
        }
    }

    fn name(&self, node: NodeId) -> &str {
        &self.names[node.index()]
    }

    /// `a1` for A's first packet, as the paper would write it; `S2#1` for a station's.
    fn packet(&self, id: PacketId) -> String {
        match self.family {
            Family::Relayed => format!("{}{}", self.name(id.source).to_lowercase(), id.sequence),
            _ => format!("{}#{}", self.name(id.source), id.sequence),
        }
    }

    /// The packet that `frame` carries or concerns, or the two that it codes.
    fn content(&self, frame: &FrameRecord) -> String {
        let first = self.packet(frame.packet);
        frame.coded_with.map_or(first.clone(), |second| {
            format!("{first}⊕{}", self.packet(second))
        })
    }
}

/// Microseconds to the nanosecond.
fn micros(at: coopsim_engine::Instant) -> String {
    let nanos = at.elapsed().as_picos().saturating_add(500) / 1000;
    format!("{}.{:03}", nanos / 1000, nanos % 1000)
}
