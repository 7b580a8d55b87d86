//! Everything that defines one simulated network. The theory reads the same types.

use coopsim_engine::{Duration, QueueKind};
use coopsim_radio::{Bytes, Decibels, NodeId, Phy, PowerDraw, Reception, Topology};

/// What nodes may know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rules {
    /// The paper's: all nodes sense all frames, only end nodes' data can be lost, and the medium
    /// offers [`Signal`](crate::Signal)s.
    Ideal,
    /// Timers and carrier sense are all that a node has.
    Standard,
}

/// Sizes, times and limits of medium access.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mac {
    /// Added to every payload; includes the checksum.
    pub header: Bytes,
    /// A whole request for cooperation.
    pub rfc: Bytes,
    /// A whole ACK or CTS.
    pub ack: Bytes,
    /// One step of a backoff.
    pub slot: Duration,
    /// The gap before an answer.
    pub sifs: Duration,
    /// The silence before a backoff counts.
    pub difs: Duration,
    /// DIFS's stand-in after a frame whose header arrived and whose body failed.
    pub eifs: Duration,
    /// How long end nodes wait for a relay.
    pub timeout: Duration,
    /// How long a relay takes to XOR two packets.
    pub coding: Duration,
    /// A first backoff is drawn from 0 to this − 1.
    pub min_window_slots: u32,
    /// The window stops doubling here.
    pub max_window_slots: u32,
    /// Whether plain DCF reserves the medium with RTS and CTS.
    pub rts: bool,
    /// How often a source tries a packet before it drops it.
    pub max_attempts: Option<u32>,
}

impl Mac {
    /// The size of an RTS (IEEE 802.11, 9.3.1.2).
    pub const RTS_SIZE: Bytes = Bytes(20);
}

impl Default for Mac {
    /// The paper's values.
    fn default() -> Self {
        Self {
            header: Bytes(34),
            rfc: Bytes(14),
            ack: Bytes(14),
            slot: Duration::from_micros(20.0),
            sifs: Duration::from_micros(10.0),
            difs: Duration::from_micros(50.0),
            eifs: Duration::from_micros(50.0),
            timeout: Duration::from_micros(80.0),
            coding: Duration::ZERO,
            min_window_slots: 32,
            max_window_slots: 1024,
            rts: false,
            max_attempts: None,
        }
    }
}

/// The packets of one source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flow {
    /// The source; it has no other flow.
    pub from: NodeId,
    /// The destination.
    pub to: NodeId,
    /// The size of each packet.
    pub payload: Bytes,
}

/// When packets appear.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arrivals {
    /// As soon as the one before has left.
    Saturated,
    /// At random.
    Poisson {
        /// The mean rate of each flow.
        packets_per_s: f64,
        /// What a source's queue holds, the packet in service included.
        queue_packets: usize,
    },
}

/// A link as a script fixes it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LinkOutcome {
    /// Just above the threshold.
    Decodes,
    /// Just below it.
    Fails,
    /// At this mean SNR.
    Snr(Decibels),
}

/// What a script fixes in one round. The rest is drawn as usual.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ScriptedRound {
    /// Links, by their two ends.
    pub links: Vec<(NodeId, NodeId, LinkOutcome)>,
    /// Backoff draws; each node takes its own in order.
    pub backoffs: Vec<(NodeId, u32)>,
}

/// One network, ready to simulate.
#[derive(Clone, Debug, PartialEq)]
pub struct NetworkSpec {
    /// What nodes may know.
    pub rules: Rules,
    /// The nodes and their links.
    pub topology: Topology,
    /// The correlation of shadowing between successive rounds.
    pub time_correlation: f64,
    /// How frames are decoded.
    pub reception: Reception,
    /// Rates and overhead.
    pub phy: Phy,
    /// Medium access.
    pub mac: Mac,
    /// What the radio's states cost.
    pub power: PowerDraw,
    /// Who sends what to whom.
    pub flows: Vec<Flow>,
    /// When.
    pub arrivals: Arrivals,
    /// The first rounds of the first replication.
    pub script: Vec<ScriptedRound>,
    /// The engine's event queue.
    pub queue: QueueKind,
}
