//! Reception by the error rate of one modulation, under fading and interference.

use coopsim_engine::{Duration, Instant};

use super::arrivals::Arrivals;
use super::decoder::Decoder;
use super::interface::{Notice, Outcome, Receiver, Reception, Transmission};
use crate::error_rate::log_survival;
use crate::fading::{Coherence, Fading, gain_quadrature};
use crate::node_id::NodeId;
use crate::phy::Phy;
use crate::reception::ReceptionModel;
use crate::signal::Signal;
use crate::units::{Bytes, Decibels, MegabitsPerSecond};

/// What a header must carry for a receiver to know a frame's length, sender and addressee.
const HEADER_SIZE: Bytes = Bytes(24);

/// The other signals during a stretch of a frame in which none starts or ends.
#[derive(Clone, Copy)]
struct Piece {
    until: Instant,
    /// Their total power, and the root of the sum of their squares.
    interference: f64,
    spread: f64,
}

/// Locks on to a sensed frame that finds the medium idle, or to the strongest of several that start
/// together. Each bit then faces the interference of its own moment.
pub struct FadingReceiver {
    decoder: Decoder,
    /// Where every symbol fades on its own, the gains over which interference is averaged.
    symbol_gains: Vec<(f64, f64)>,
    carrier_sense: Decibels,
    control_gain: Decibels,
    control_rate: MegabitsPerSecond,
    header: Duration,
    signals: Arrivals,
    busy_until: Instant,
    locked: Option<NodeId>,
    /// The pieces of the locked frame so far.
    pieces: Vec<Piece>,
}

impl FadingReceiver {
    /// An idle receiver.
    pub fn new(model: &ReceptionModel, phy: &Phy, fading: Fading, decoder: Decoder) -> Self {
        Self {
            decoder,
            symbol_gains: match fading.coherence {
                Coherence::Symbol => gain_quadrature(fading.m),
                Coherence::Frame => Vec::new(),
            },
            carrier_sense: model.carrier_sense,
            control_gain: model.control_gain,
            control_rate: phy.control_rate,
            header: phy.header,
            signals: Arrivals::default(),
            busy_until: Instant::ZERO,
            locked: None,
            pieces: Vec::new(),
        }
    }

    /// Call it before the signals change.
    fn close_piece(&mut self, until: Instant) {
        let Some(locked) = self.locked else { return };
        let (mut interference, mut squares) = (0.0, 0.0_f64);
        for signal in self.signals.0.iter().filter(|signal| signal.from != locked) {
            interference += signal.power;
            squares += signal.power * signal.power;
        }
        self.pieces.push(Piece {
            until,
            interference,
            spread: squares.sqrt(),
        });
    }

    fn bit_error_rate(&self, power: f64, piece: Piece, rate: MegabitsPerSecond) -> f64 {
        let at = |interference: f64| {
            self.decoder
                .bit_error_rate(power / (1.0 + interference), rate)
        };
        if self.symbol_gains.is_empty() || piece.interference == 0.0 {
            return at(piece.interference);
        }
        // Exact for one interferer; for several, their sum has the right mean and variance.
        let faded = |gain: f64| piece.interference + (gain - 1.0) * piece.spread;
        let weighted = |&(gain, weight): &(f64, f64)| weight * at(faded(gain));
        self.symbol_gains.iter().map(weighted).sum()
    }

    /// Draws what becomes of `size` bytes at `power` that fill the time from `start` to `end`.
    fn judge(
        &mut self,
        power: f64,
        (size, rate): (Bytes, MegabitsPerSecond),
        (start, end): (Instant, Instant),
    ) -> Outcome {
        let bits = size.bits() as f64;
        let (mut log, mut from) = (0.0, start);
        for &piece in &self.pieces {
            let until = piece.until.clamp(from, end);
            if until > from {
                let share = until.since(from).as_secs() / end.since(start).as_secs();
                log += log_survival(self.bit_error_rate(power, piece, rate), share * bits);
            }
            from = until;
        }
        self.decoder
            .judge(log, |decoder| decoder.log_survival(power, rate, bits))
    }
}

impl Receiver for FadingReceiver {
    fn sends(&mut self, own: &Transmission) {
        self.locked = None;
        self.busy_until = self.busy_until.max(own.end);
    }

    fn signal_starts(&mut self, frame: &Transmission, signal: &mut Signal) -> Notice {
        self.close_piece(frame.start);
        let fade = self.decoder.fade();
        let power = signal.snr.ratio() * fade;
        signal.fade = fade as f32;
        self.signals.add(frame, power);
        if signal.snr <= self.carrier_sense {
            return Notice::at_once(false);
        }
        let rival = self.locked.and_then(|sender| self.signals.of(sender));
        let outshines =
            rival.is_some_and(|rival| rival.start == frame.start && power > rival.power);
        if self.busy_until <= frame.start || outshines {
            self.locked = Some(frame.from);
            self.pieces.clear();
        }
        self.busy_until = self.busy_until.max(frame.end);
        Notice::at_once(true)
    }

    fn signal_ends(&mut self, frame: &Transmission, signal: &Signal) -> Reception {
        self.close_piece(frame.end);
        let power = self.signals.remove(frame.from);
        if self.locked != Some(frame.from) {
            return Reception::missed(if signal.snr > self.carrier_sense {
                Outcome::Collided
            } else {
                Outcome::Weak
            });
        }
        self.locked = None;
        let body_start = frame.start + self.header;
        let outcome = self.judge(
            power * frame.gain.ratio(),
            (frame.size, frame.rate),
            (body_start, frame.end),
        );
        if outcome == Outcome::Decoded {
            return Reception::DECODED;
        }
        // A header of no length still takes an instant, in which its bits can fail.
        let header_end = body_start.max(frame.start + Duration::from_picos(1));
        let header = self.judge(
            power * self.control_gain.ratio(),
            (HEADER_SIZE.min(frame.size), self.control_rate),
            (frame.start, header_end),
        );
        Reception {
            outcome,
            header: header == Outcome::Decoded,
        }
    }

    fn busy_until(&self) -> Instant {
        self.busy_until
    }
}
