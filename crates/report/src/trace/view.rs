//! What a trace is of, and the words for its frames.

use coopsim_network::{Description, FrameRecord, Instant, NodeId, PacketId};
use coopsim_trace::{Names, TracedRound};
use serde_json::Value;

use crate::words::{self, plain};

/// What a trace is of.
pub struct View<'a> {
    /// Its network, and the names of that network's parts.
    pub names: Names<'a>,
    pub(super) title: String,
    /// The window of time that it shows; `None` if it shows rounds.
    pub(super) window: Option<(Instant, Instant)>,
}

impl<'a> View<'a> {
    /// A trace of `network` with this `title`.
    pub fn new(network: &'a Description, title: &str, window: Option<(Instant, Instant)>) -> Self {
        Self {
            names: Names::of(network),
            title: plain(title),
            window,
        }
    }

    pub(super) fn network(&self) -> &Description {
        self.names.network
    }

    pub(super) fn name(&self, node: NodeId) -> String {
        plain(self.names.node(node))
    }

    pub(super) fn addressee(&self, frame: &FrameRecord) -> String {
        frame.to.map_or("all".into(), |node| self.name(node))
    }

    pub(super) fn packet(&self, id: PacketId) -> String {
        plain(&self.names.packet(id))
    }

    /// The packet that `frame` carries or concerns, or the two that it codes; empty if none.
    pub(super) fn content(&self, frame: &FrameRecord) -> String {
        match frame.coded_with {
            _ if frame.packet.sequence == 0 => String::new(),
            None => self.packet(frame.packet),
            Some(second) => format!("{}⊕{}", self.packet(frame.packet), self.packet(second)),
        }
    }

    /// ` (helper = S3)`, if `frame` has fields of its protocol's own.
    pub(super) fn fields(&self, frame: &FrameRecord) -> String {
        let whole = frame.whole.as_deref();
        match whole.and_then(|whole| self.names.fields(whole)) {
            None | Some(Value::Null) => String::new(),
            Some(Value::Object(fields)) => format!(" ({})", words::parameters(&fields)),
            Some(other) => format!(" ({})", words::cut(&plain(&words::value(&other)), 80)),
        }
    }

    /// Adds `round` to `panels`. A window is one panel, however many rounds it touches.
    pub(super) fn gather(&self, round: &TracedRound, panels: &mut Vec<TracedRound>) {
        match panels.last_mut().filter(|_| self.window.is_some()) {
            None => panels.push(round.clone()),
            Some(window) => {
                window.end = round.end;
                window.records.extend_from_slice(&round.records);
            }
        }
    }

    pub(super) fn heading(&self, panel: &TracedRound) -> String {
        match self.window {
            None => panel.title(),
            Some((from, to)) => format!("From {} to {} µs", Names::micros(from), Names::micros(to)),
        }
    }
}
