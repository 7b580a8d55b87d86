//! The shared medium: who senses a frame, what overlaps it, and who decodes it.

use coopsim_engine::{Duration, Instant, Stream, Streams};
use rand::RngExt;

use crate::channel::Links;
use crate::reception::{Decoder, Rate, Reception};
use crate::topology::NodeId;
use crate::units::{Bytes, Decibels};

/// What a header must carry for a receiver to know a frame's length, sender and addressee.
const HEADER_SIZE: Bytes = Bytes(24);

/// A frame as the medium sees it.
#[derive(Clone, Copy, Debug)]
pub struct Transmission {
    /// The sender, which has at most one frame on the air.
    pub from: NodeId,
    /// When it begins.
    pub start: Instant,
    /// When it ends.
    pub end: Instant,
    /// The bytes in which an error loses it.
    pub size: Bytes,
    /// How robustly it is sent.
    pub rate: Rate,
}

/// What became of a frame at one node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// It arrived intact.
    Decoded,
    /// The link was too weak, or faded.
    Weak,
    /// It overlapped another frame, perhaps the node's own.
    Collided,
    /// It fell to [`Reception::loss_probability`].
    Lost,
}

/// What a node made of a frame.
#[derive(Clone, Copy, Debug)]
pub struct Hearing {
    /// What became of the whole frame.
    pub fate: Fate,
    /// Whether at least the header arrived.
    pub header: bool,
    /// The link's mean SNR.
    pub snr: Decibels,
}

#[derive(Clone, Copy)]
struct Radio {
    /// The end of the last frame that the node sensed or sent.
    busy_until: Instant,
    /// The sender of the frame that the node is receiving.
    follows: Option<NodeId>,
    /// When a second frame first reached the node during that one.
    disturbed_at: Instant,
}

/// Mean powers at one node, as multiples of the noise.
#[derive(Clone, Copy, Default)]
struct Powers {
    total: f64,
    followed: f64,
    followed_since: Instant,
    peak_interference: f64,
    header_interference: f64,
}

/// The air between the nodes. Links must not change while a frame is on it.
///
/// It has two views of carrier sense. In the *shared* one every node senses every frame and any
/// overlap destroys all frames in it, which costs nothing per node. In the *local* one each node
/// senses, follows and decodes by its own links. Over flawless links the two agree until a frame
/// [joins another late](Medium::is_late).
pub struct Medium {
    reception: Reception,
    header: Duration,
    decoder: Option<Decoder>,
    losses: Stream,
    busy_since: Instant,
    busy_until: Instant,
    /// The sender of the last frame, if nothing has overlapped it.
    lone_sender: Option<NodeId>,
    /// When a frame last began while another was on the air.
    last_overlap: Option<Instant>,
    radios: Vec<Radio>,
    powers: Vec<Powers>,
}

impl Medium {
    /// A silent medium for frames whose header lasts `header`.
    pub fn new(nodes: usize, reception: Reception, header: Duration, streams: Streams) -> Self {
        let idle = Radio {
            busy_until: Instant::ZERO,
            follows: None,
            disturbed_at: Instant::NEVER,
        };
        Self {
            reception,
            header,
            decoder: Decoder::new(&reception, streams),
            losses: streams.stream("loss", 0),
            busy_since: Instant::ZERO,
            busy_until: Instant::ZERO,
            lone_sender: None,
            last_overlap: None,
            radios: vec![idle; nodes],
            powers: vec![Powers::default(); if reception.fading.is_some() { nodes } else { 0 }],
        }
    }

    /// When the last frame so far ends.
    #[inline]
    pub fn busy_until(&self) -> Instant {
        self.busy_until
    }

    /// When the last frame that `node` sensed or sent ends, in the local view.
    #[inline]
    pub fn busy_until_at(&self, node: NodeId) -> Instant {
        self.radios[node.index()].busy_until
    }

    /// Whether any frame anywhere overlapped `frame`, which has just ended.
    #[inline]
    pub fn overlapped(&self, frame: &Transmission) -> bool {
        self.last_overlap.is_some_and(|at| at >= frame.start)
    }

    /// Whether a frame over a link of `snr` makes the medium busy, in the local view.
    #[inline]
    fn senses(&self, snr: Decibels) -> bool {
        snr > self.reception.carrier_sense
    }

    /// Whether every node senses what `from` sends, in the local view.
    pub fn sensed_by_all(&self, from: NodeId, links: &Links) -> bool {
        let mut nodes = (0..self.radios.len() as u32).map(NodeId);
        nodes.all(|node| node == from || self.senses(links.snr(from, node)))
    }

    /// Puts `frame` on the air, in the shared view.
    #[inline]
    pub fn begin_shared(&mut self, frame: &Transmission) {
        if self.busy_until > frame.start {
            (self.last_overlap, self.lone_sender) = (Some(frame.start), None);
        } else {
            (self.busy_since, self.lone_sender) = (frame.start, Some(frame.from));
        }
        self.busy_until = self.busy_until.max(frame.end);
    }

    /// Whether `frame` would overlap one that began earlier, whose header may then survive.
    #[inline]
    pub fn is_late(&self, frame: &Transmission) -> bool {
        self.busy_since < frame.start && frame.start < self.busy_until
    }

    /// Gives every node what the shared view knows, so that the local one can take over.
    pub fn localise(&mut self) {
        self.radios.fill(Radio {
            busy_until: self.busy_until,
            follows: self.lone_sender,
            disturbed_at: Instant::NEVER,
        });
    }

    /// Whether a data frame of `size` that nothing overlaps is decoded over a link of `snr`.
    #[inline]
    pub fn decodes_alone(&mut self, size: Bytes, snr: Decibels) -> bool {
        match &mut self.decoder {
            None => snr > self.reception.threshold,
            Some(decoder) => {
                let signal = snr.ratio() * decoder.fade();
                decoder.decodes(signal, 0.0, size, Rate::Data)
            }
        }
    }

    /// Puts `frame` on the air in the local view, and calls `busy` for each node that senses or
    /// sends it.
    #[inline]
    pub fn begin_local(
        &mut self,
        frame: &Transmission,
        links: &Links,
        mut busy: impl FnMut(NodeId),
    ) {
        if self.busy_until <= frame.start {
            // Clears what rounding left of the frames that came and went.
            self.powers.fill(Powers::default());
        }
        self.begin_shared(frame);
        for (node, radio) in (0..).map(NodeId).zip(&mut self.radios) {
            let snr = links.snr(frame.from, node);
            if node == frame.from || snr > self.reception.carrier_sense {
                if node == frame.from {
                    radio.follows = None;
                } else if radio.busy_until <= frame.start {
                    (radio.follows, radio.disturbed_at) = (Some(frame.from), Instant::NEVER);
                } else {
                    radio.disturbed_at = radio.disturbed_at.min(frame.start);
                }
                radio.busy_until = radio.busy_until.max(frame.end);
                busy(node);
            }
        }
        if !self.powers.is_empty() {
            self.add_power(frame, links);
        }
    }

    fn add_power(&mut self, frame: &Transmission, links: &Links) {
        for ((node, radio), powers) in (0..)
            .map(NodeId)
            .zip(&mut self.radios)
            .zip(&mut self.powers)
        {
            if node == frame.from {
                continue;
            }
            let power = links.snr(frame.from, node).ratio();
            powers.total += power;
            // Of frames that start together, a radio follows the strongest.
            let together = radio.follows.is_some() && powers.followed_since == frame.start;
            if radio.follows == Some(frame.from) || (together && power > powers.followed) {
                radio.follows = Some(frame.from);
                *powers = Powers {
                    total: powers.total,
                    followed: power,
                    followed_since: frame.start,
                    ..Powers::default()
                };
            }
            powers.peak_interference = powers.peak_interference.max(powers.total - powers.followed);
            if frame.start <= powers.followed_since + self.header {
                powers.header_interference = powers.peak_interference;
            }
        }
    }

    /// Ends `frame` at `node` in the local view. Call it once for each node but the sender.
    #[inline]
    pub fn end_local(&mut self, frame: &Transmission, links: &Links, node: NodeId) -> Hearing {
        let snr = links.snr(frame.from, node);
        let radio = &mut self.radios[node.index()];
        let followed = radio
            .follows
            .take_if(|sender| *sender == frame.from)
            .is_some();
        let disturbed_at = radio.disturbed_at;
        if let Some(powers) = self.powers.get_mut(node.index()) {
            powers.total -= snr.ratio();
        }
        if !followed {
            let fate = if self.senses(snr) {
                Fate::Collided
            } else {
                Fate::Weak
            };
            return Hearing {
                fate,
                header: false,
                snr,
            };
        }
        let disturbed = disturbed_at < frame.end;
        let (header, body) = match &mut self.decoder {
            None => (
                snr > self.reception.threshold_at(Rate::Control)
                    && disturbed_at > frame.start + self.header,
                snr > self.reception.threshold_at(frame.rate) && !disturbed,
            ),
            Some(decoder) => decode_faded(decoder, frame, &self.powers[node.index()]),
        };
        let loss = self.reception.loss_probability;
        let fate = match (body, disturbed) {
            (false, true) => Fate::Collided,
            (false, false) => Fate::Weak,
            (true, _) if loss > 0.0 && self.losses.random_bool(loss) => {
                // Half of such losses take the header too, so that both recoveries are exercised.
                return Hearing {
                    fate: Fate::Lost,
                    header: self.losses.random(),
                    snr,
                };
            }
            (true, _) => Fate::Decoded,
        };
        Hearing {
            fate,
            header: header || body,
            snr,
        }
    }
}

/// Whether the header and the whole frame are decoded.
fn decode_faded(decoder: &mut Decoder, frame: &Transmission, powers: &Powers) -> (bool, bool) {
    let signal = powers.followed * decoder.fade();
    let body = decoder.decodes(signal, powers.peak_interference, frame.size, frame.rate);
    let header_size = HEADER_SIZE.min(frame.size);
    (
        body || decoder.decodes(
            signal,
            powers.header_interference,
            header_size,
            Rate::Control,
        ),
        body,
    )
}
