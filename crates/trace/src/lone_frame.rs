//! When a trace proves that an 802.11 receiver found the medium busy.
//!
//! Such a receiver may miss a frame's preamble among others, and then need not defer. It cannot
//! miss a frame that it senses and that has the air to itself.

use coopsim_network::{Bytes, Description, Duration, FrameRecord, Instant, NodeId};
use coopsim_radio::{Decibels, Decoding};

/// No frame that began before a gap in the trace lasts longer than this: 0.1 s.
const LONGEST_FRAME: Duration = Duration::from_picos(100_000_000_000);
/// A receiver finds no weaker preamble, however low its detection level is.
const PREAMBLE_SNR: Decibels = Decibels(4.0);

struct Lone {
    header_end: Instant,
    end: Instant,
    /// `None` if all sense it.
    sensing: Option<Vec<NodeId>>,
}

/// Follows the frame, if any, that began in silence and that no other has joined.
pub(crate) struct LoneFrame {
    header: Duration,
    frame: Option<Lone>,
    silent_from: Instant,
}

impl LoneFrame {
    /// For a trace that holds every record after `known_after`.
    pub(crate) fn new(network: &Description, known_after: Option<Instant>) -> Self {
        let phy = &network.phy;
        let headers_are_safe = match &network.reception.decoding {
            Decoding::Sinr(model) => {
                let weakest = model.detection;
                weakest >= PREAMBLE_SNR
                    && model.survival(phy, Bytes(0), phy.control_rate, weakest.ratio()) > 1.0 - 1e-9
            }
            Decoding::Threshold | Decoding::Fading(..) => false,
        };
        let silent_from = match known_after {
            _ if !headers_are_safe => Instant::NEVER,
            None => Instant::ZERO,
            Some(known) => known + LONGEST_FRAME,
        };
        Self {
            header: phy.header,
            frame: None,
            silent_from,
        }
    }

    pub(crate) fn starts(&mut self, at: Instant, frame: &FrameRecord) {
        self.frame = (at >= self.silent_from).then(|| Lone {
            header_end: at + self.header,
            end: frame.end,
            sensing: (!frame.sensed_by_all).then(Vec::new),
        });
        self.silent_from = self.silent_from.max(frame.end);
    }

    /// `node` senses the frame that has just started.
    pub(crate) fn sensed_by(&mut self, node: NodeId) {
        if let Some(sensing) = self.frame.as_mut().and_then(|frame| frame.sensing.as_mut()) {
            sensing.push(node);
        }
    }

    /// The end of the frame, if `node` must have locked on to it before `at`.
    pub(crate) fn busy_until(&self, node: NodeId, at: Instant) -> Option<Instant> {
        let frame = self.frame.as_ref().filter(|frame| frame.header_end < at)?;
        let senses = frame
            .sensing
            .as_ref()
            .is_none_or(|nodes| nodes.contains(&node));
        senses.then_some(frame.end)
    }
}
