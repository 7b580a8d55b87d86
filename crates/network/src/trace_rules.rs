//! What a protocol claims of its traces.

use coopsim_engine::Duration;

use crate::frame_kind::FrameKind;

/// A reason for a frame to start without a backoff.
#[derive(Clone, Copy, Debug)]
pub enum Cue {
    /// So long after the end of a frame of this kind, of which the node made out the header.
    Heard(FrameKind, Duration),
    /// So long after the end of its own frame of this kind.
    Sent(FrameKind, Duration),
    /// At any time.
    Always,
}

/// The rules that a protocol claims to keep, which `validate --trace` then checks.
///
/// The default claims nothing. Once any frame is given a cue, every frame that does not follow a
/// backoff must have one.
///
/// ```
/// # use coopsim_network::{Duration, FrameKind, TraceRules};
/// # let sifs = Duration::from_micros(16.0);
/// TraceRules::default().answers(FrameKind::Data, sifs, FrameKind::Ack);
/// ```
#[derive(Clone, Debug, Default)]
pub struct TraceRules {
    #[doc(hidden)]
    pub cues: Vec<(FrameKind, Cue)>,
    #[doc(hidden)]
    pub never_sends_on_busy_medium: bool,
    #[doc(hidden)]
    pub delivers_on_reception: bool,
}

impl TraceRules {
    /// A node may send an `answer` exactly `gap` after it has heard a frame of kind `heard`.
    pub fn answers(self, heard: FrameKind, gap: Duration, answer: FrameKind) -> Self {
        self.with(answer, Cue::Heard(heard, gap))
    }

    /// A node may send a frame of kind `next` exactly `gap` after its own of kind `sent`.
    pub fn follows_up(self, sent: FrameKind, gap: Duration, next: FrameKind) -> Self {
        self.with(next, Cue::Sent(sent, gap))
    }

    /// A node may send a frame of `kind` at any time.
    pub fn sends_at_will(self, kind: FrameKind) -> Self {
        self.with(kind, Cue::Always)
    }

    /// No frame at all, not even an answer, starts while its sender senses another.
    pub fn never_sends_on_busy_medium(mut self) -> Self {
        self.never_sends_on_busy_medium = true;
        self
    }

    /// A packet is delivered in the instant in which a frame with it is decoded.
    pub fn delivers_on_reception(mut self) -> Self {
        self.delivers_on_reception = true;
        self
    }

    fn with(mut self, kind: FrameKind, cue: Cue) -> Self {
        self.cues.push((kind, cue));
        self
    }
}
