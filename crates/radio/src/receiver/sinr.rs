//! An 802.11 receiver: preamble detection, capture, errors piece by piece, and energy detection.

use std::cell::RefCell;
use std::rc::Rc;

use coopsim_engine::{Duration, Instant, Streams};

use super::decoder::{Decoder, HOPELESS};
use super::interface::{Checkpoint, Notice, Outcome, Receiver, Reception, Transmission};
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

/// The frame that is being received.
struct Lock {
    from: NodeId,
    power: Power,
    has_header: bool,
    /// The errors of the part that is arriving: the PHY header, then the body.
    curve: Rc<Curve>,
    /// Up to when that part's bits have been counted, and the logarithm of their chance so far.
    counted_until: Instant,
    log_survival: f64,
}

impl Lock {
    /// The logarithm of the chance that its bits survive `interference` for `time`.
    #[inline]
    fn log_survival_of(&self, time: Duration, interference: Power) -> f64 {
        let sinr = self.power.ratio() / (1.0 + interference.ratio());
        let bits = time.as_picos() as f64 * 1e-6 * self.curve.rate.0;
        bits * self.curve.log_survival(sinr)
    }
}

/// An 802.11 receiver.
pub struct SinrReceiver {
    shared: Rc<Shared>,
    decoder: Box<Decoder>,
    /// The power of all signals, the background included.
    total: Power,
    background: Power,
    /// When signals last arrived, and their power.
    newest: (Instant, Power),
    /// No signal that has arrived lasts beyond this.
    last_end: Instant,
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
            last_end: Instant::ZERO,
            lock: None,
            taken_until: Instant::ZERO,
            energy_until: Instant::ZERO,
        };
        (0..nodes as u32).map(receiver).collect()
    }

    /// Counts the locked frame's bits up to `now`. Call it before the signals change.
    #[inline]
    fn count_bits(&mut self, now: Instant) {
        if let Some(lock) = &mut self.lock
            && now > lock.counted_until
            && lock.log_survival > HOPELESS
        {
            let time = now.since(std::mem::replace(&mut lock.counted_until, now));
            lock.log_survival += lock.log_survival_of(time, self.total - lock.power);
        }
    }

    /// Draws what became of the part of `lock` that has just ended, and that lasted `length`.
    #[inline]
    fn judge(&mut self, lock: &Lock, length: Duration) -> Outcome {
        let alone = |_: &_| lock.log_survival_of(length, Power::default());
        self.decoder.judge(lock.log_survival, alone)
    }

    /// The power that it can have noticed: within one instant, new signals come last.
    #[inline]
    fn noticed(&self, now: Instant) -> Power {
        match self.newest {
            (at, power) if at == now => self.total - power,
            _ => self.total,
        }
    }

    #[inline]
    fn detect(&mut self, frame: &Transmission, signal: &Signal, now: Instant) {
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
        if self.taken_until <= frame.start
            && signal.power >= shared.detection
            && signal.power.ratio() >= DETECTION_SINR * (1.0 + (noticed - signal.power).ratio())
        {
            let (signal_time, curve) = &shared.signal_field;
            self.taken_until = frame.end;
            self.lock = Some(Lock {
                from: frame.from,
                power: signal.power,
                has_header: false,
                curve: curve.clone(),
                // The preamble has no errors.
                counted_until: frame.start + (shared.header - *signal_time),
                log_survival: 0.0,
            });
        }
    }

    #[inline]
    fn end_header(&mut self, frame: &Transmission, signal: &mut Signal, now: Instant) -> bool {
        if !self.is_locked_on(frame) {
            return false;
        }
        self.count_bits(now);
        let Some(mut lock) = self.lock.take() else {
            return false;
        };
        let outcome = self.judge(&lock, self.shared.signal_field.0);
        if outcome != Outcome::Decoded {
            self.taken_until = now;
            signal.has_weak_header = outcome == Outcome::Weak;
            return false;
        }
        lock.curve = self.shared.curve(frame.rate);
        (lock.has_header, lock.counted_until, lock.log_survival) = (true, now, 0.0);
        self.lock = Some(lock);
        true
    }

    #[inline]
    fn is_locked_on(&self, frame: &Transmission) -> bool {
        (self.lock.as_ref()).is_some_and(|lock| lock.from == frame.from)
    }
}

impl Receiver for SinrReceiver {
    #[inline]
    fn sends(&mut self, own: &Transmission) {
        self.lock = None;
        self.taken_until = own.end;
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
        if signal.power >= self.shared.detection.min(self.shared.energy_detection) {
            Notice::Frame
        } else if signal.is_loud {
            Notice::Energy
        } else {
            Notice::Interference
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
        match which {
            Checkpoint::Detection => {
                self.detect(frame, signal, now);
                false
            }
            Checkpoint::Header => self.end_header(frame, signal, now),
        }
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
        if let Some(lock) = self.lock.take_if(|lock| lock.from == frame.from) {
            let outcome = self.judge(&lock, now.since(frame.start + self.shared.header));
            let header = true;
            return Reception { outcome, header };
        }
        let could_lock = signal.power >= self.shared.detection
            && signal.power >= Power::level(DETECTION_SINR)
            && !signal.has_weak_header;
        Reception::missed(if could_lock {
            Outcome::Collided
        } else {
            Outcome::Weak
        })
    }

    #[inline]
    fn busy_until(&self) -> Instant {
        self.taken_until.max(self.energy_until)
    }

    fn receiving_until(&self) -> Instant {
        match &self.lock {
            Some(lock) if lock.has_header => self.taken_until,
            _ => Instant::ZERO,
        }
    }

    fn set_background(&mut self, now: Instant, power: Power) {
        self.count_bits(now);
        self.total = self.total - self.background + power;
        self.background = power;
    }
}
