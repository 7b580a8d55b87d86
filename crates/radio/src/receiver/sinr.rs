//! An 802.11 receiver: preamble detection, capture, errors piece by piece, and energy detection.

use std::cell::RefCell;
use std::rc::Rc;

use coopsim_engine::{Duration, Instant, Streams};

use super::decoder::Decoder;
use super::interface::{Checkpoint, Notice, Outcome, Receiver, Reception, Transmission};
use super::lock::Lock;
use crate::error_rate::Curve;
use crate::node_id::NodeId;
use crate::phy::Phy;
use crate::reception::SinrModel;
use crate::signal::{Power, Signal};
use crate::units::MegabitsPerSecond;

/// A receiver notices a signal this long after its start (IEEE 802.11, 17.3.10.6).
const DETECTION_TIME: Duration = Duration::from_picos(4_000_000);
/// The SINR that it needs to find a preamble: 4 dB.
const DETECTION_SINR: f64 = 2.511_886_431_509_58;
/// The error curves of so many rates are kept.
const MOST_CURVES: usize = 32;

/// What all receivers of a network have in common.
struct Shared {
    model: SinrModel,
    detection: Power,
    energy_detection: Power,
    /// Preamble and PHY header together, and the PHY header alone with its errors.
    header: Duration,
    signal_field: (Duration, Rc<Curve>),
    curves: RefCell<Vec<Rc<Curve>>>,
}

impl Shared {
    #[inline]
    fn curve(&self, rate: MegabitsPerSecond) -> Rc<Curve> {
        let mut curves = self.curves.borrow_mut();
        if let Some(known) = curves.iter().find(|curve| curve.rate == rate) {
            return known.clone();
        }
        let curve = Rc::new(Curve::new(self.model.errors.clone(), rate));
        curves.truncate(MOST_CURVES - 1);
        curves.push(curve.clone());
        curve
    }
}

/// An 802.11 receiver.
pub struct SinrReceiver {
    shared: Rc<Shared>,
    decoder: Box<Decoder>,
    /// The power of all signals, the background included.
    total: Power,
    background: Power,
    /// While the total stays below this, a faint signal changes nothing else.
    notable_total: Power,
    /// When the last signal that it looked at arrived, and the power of all that came with it.
    newest: (Instant, Power),
    /// No signal that it looked at lasts beyond this.
    last_end: Instant,
    /// Until then it has yet to decide on a preamble.
    detecting_until: Instant,
    lock: Option<Lock>,
    /// The end of the last stretch in which it is sending or locked.
    taken_until: Instant,
    energy_until: Instant,
}

impl SinrReceiver {
    /// The idle receivers of so many `nodes`.
    pub fn of_network(model: &SinrModel, phy: &Phy, nodes: usize, streams: Streams) -> Vec<Self> {
        let (signal_time, signal_rate) = phy.preset.signal_field();
        let signal_curve = Rc::new(Curve::new(model.errors.clone(), signal_rate));
        let shared = Rc::new(Shared {
            model: model.clone(),
            detection: Power::level(model.detection.ratio()),
            energy_detection: Power::level(model.energy_detection.ratio()),
            header: phy.header,
            signal_field: (signal_time.min(phy.header), signal_curve.clone()),
            curves: RefCell::new(vec![signal_curve]),
        });
        let decoder = |node| Decoder::new(model.errors.clone(), model.nakagami_m, node, streams);
        let receiver = |node| Self {
            shared: shared.clone(),
            decoder: Box::new(decoder(NodeId(node))),
            total: Power::default(),
            background: Power::default(),
            newest: (Instant::ZERO, Power::default()),
            notable_total: shared.energy_detection,
            last_end: Instant::ZERO,
            detecting_until: Instant::ZERO,
            lock: None,
            taken_until: Instant::ZERO,
            energy_until: Instant::ZERO,
        };
        (0..nodes as u32).map(receiver).collect()
    }

    /// Counts the locked frame's bits up to `now`. Call it before the signals change.
    #[inline]
    fn count_bits(&mut self, now: Instant) {
        if let Some(lock) = &mut self.lock {
            lock.count_bits(now, self.total);
        }
    }

    /// Draws what became of the part of `frame` that ends `now` after `length`, if it is locked on.
    #[inline]
    fn judge(&mut self, frame: &Transmission, now: Instant, length: Duration) -> Option<Outcome> {
        let lock = self.lock.as_mut().filter(|lock| lock.from == frame.from)?;
        lock.count_bits(now, self.total);
        Some((self.decoder).judge(lock.log_survival, |_| lock.log_survival_alone(length)))
    }

    /// The power that it can have noticed: within one instant, new signals come last.
    #[inline]
    fn noticed(&self, now: Instant) -> Power {
        match self.newest {
            (at, power) if at == now => self.total - power,
            _ => self.total,
        }
    }

    /// Returns whether it has locked on.
    #[inline]
    fn detect(&mut self, frame: &Transmission, signal: &Signal, now: Instant) -> bool {
        let shared = &self.shared;
        // Without a preamble a frame is detected as it arrives, together with all that do.
        let noticed = if now > frame.start {
            self.noticed(now)
        } else {
            self.total
        };
        if signal.is_loud && noticed >= shared.energy_detection {
            self.energy_until = self.energy_until.max(frame.end);
        }
        let locks = self.taken_until <= frame.start
            && signal.power >= shared.detection
            && signal.power.ratio() >= DETECTION_SINR * (1.0 + (noticed - signal.power).ratio());
        if locks {
            let (signal_time, curve) = &shared.signal_field;
            // The preamble has no errors.
            let start = frame.start + (shared.header - *signal_time);
            self.lock = Some(Lock::on_header(
                frame.from,
                signal.power,
                curve.clone(),
                start,
            ));
            self.taken_until = frame.end;
        }
        locks
    }

    /// Returns whether it has decoded the header.
    #[inline]
    fn end_header(&mut self, frame: &Transmission, signal: &mut Signal, now: Instant) -> bool {
        match (
            self.judge(frame, now, self.shared.signal_field.0),
            &mut self.lock,
        ) {
            (Some(Outcome::Decoded), Some(lock)) => {
                lock.begin_body(self.shared.curve(frame.rate), now, frame.end.since(now));
                true
            }
            (Some(outcome), _) => {
                (self.lock, self.taken_until) = (None, now);
                signal.has_weak_header = outcome == Outcome::Weak;
                false
            }
            (None, _) => false,
        }
    }

    /// While it detects a preamble or senses energy, every change of the total matters.
    #[inline]
    fn set_notable_total(&mut self, now: Instant) {
        let bits_count_from = self
            .lock
            .as_ref()
            .map_or(Power::NEVER, |lock| lock.counts_from);
        self.notable_total = if self.detecting_until.max(self.energy_until) > now {
            Power::default()
        } else {
            self.shared.energy_detection.min(bits_count_from)
        };
    }
}

impl Receiver for SinrReceiver {
    #[inline]
    fn sends(&mut self, own: &Transmission) {
        self.lock = None;
        self.taken_until = own.end;
    }

    fn faint_below(&self) -> Option<Power> {
        let shared = &self.shared;
        // A fade can make any signal strong.
        (shared.model.nakagami_m.is_none()).then(|| shared.detection.min(shared.energy_detection))
    }

    #[inline]
    fn starts_unnoticed(&mut self, faint: Power) -> bool {
        let is_unnoticed = self.total + faint < self.notable_total;
        if is_unnoticed {
            self.total = self.total + faint;
        }
        is_unnoticed
    }

    #[inline]
    fn signal_starts(&mut self, frame: &Transmission, signal: &mut Signal) -> Notice {
        if self.shared.model.nakagami_m.is_some() {
            let fade = self.decoder.fade();
            (signal.fade, signal.power) =
                (fade as f32, Power::of_signal(signal.snr.ratio() * fade));
        }
        self.count_bits(frame.start);
        let earlier = self.noticed(frame.start);
        self.total = self.total + signal.power;
        self.newest = (frame.start, self.total - earlier);
        self.last_end = self.last_end.max(frame.end);
        signal.is_loud = self.total >= self.shared.energy_detection;
        signal.has_weak_header = false;
        let is_sensed = signal.power >= self.shared.detection.min(self.shared.energy_detection);
        let wants_checkpoint = signal.is_loud || (is_sensed && self.taken_until <= frame.start);
        if wants_checkpoint {
            self.detecting_until = frame.start + DETECTION_TIME;
            self.notable_total = Power::default();
        }
        Notice {
            is_sensed,
            wants_checkpoint,
        }
    }

    fn checkpoints(&self) -> Vec<(Checkpoint, Duration)> {
        let header = self.shared.header;
        vec![
            (Checkpoint::Detection, DETECTION_TIME.min(header)),
            (Checkpoint::Header, header),
        ]
    }

    #[inline]
    fn checkpoint(
        &mut self,
        frame: &Transmission,
        signal: &mut Signal,
        which: Checkpoint,
        now: Instant,
    ) -> bool {
        let is_locked = match which {
            Checkpoint::Detection => self.detect(frame, signal, now),
            Checkpoint::Header => self.end_header(frame, signal, now),
        };
        self.set_notable_total(now);
        is_locked
    }

    #[inline]
    fn ends_unnoticed(&mut self, faint: Power) -> bool {
        let is_unnoticed = self.total < self.notable_total;
        if is_unnoticed {
            self.total = self.total - faint;
        }
        is_unnoticed
    }

    #[inline]
    fn signal_ends(&mut self, frame: &Transmission, signal: &Signal) -> Reception {
        let now = frame.end;
        self.count_bits(now);
        self.total = self.total - signal.power;
        if self.energy_until >= now {
            if self.total < self.shared.energy_detection {
                self.energy_until = now;
            } else if self.energy_until == now {
                // The signals that remain are enough. One of their ends will bring the fall.
                self.energy_until = self.last_end;
            }
        }
        let reception = match self.judge(frame, now, now.since(frame.start + self.shared.header)) {
            Some(outcome) => {
                self.lock = None;
                Reception {
                    outcome,
                    header: true,
                }
            }
            None if signal.power < self.shared.detection.max(Power::level(DETECTION_SINR))
                || signal.has_weak_header =>
            {
                Reception::missed(Outcome::Weak)
            }
            None => Reception::missed(Outcome::Collided),
        };
        self.set_notable_total(now);
        reception
    }

    #[inline]
    fn busy_until(&self) -> Instant {
        self.taken_until.max(self.energy_until)
    }

    fn receiving_until(&self) -> Instant {
        match &self.lock {
            Some(lock) if lock.is_body => self.taken_until,
            _ => Instant::ZERO,
        }
    }

    fn set_background(&mut self, now: Instant, power: Power) {
        self.count_bits(now);
        self.total = self.total - self.background + power;
        self.background = power;
    }
}
