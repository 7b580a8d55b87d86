//! An 802.11 receiver: preamble detection, capture, errors piece by piece, and energy detection.

use coopsim_engine::{Duration, Instant, Streams};

use super::decoder::Decoder;
use super::interface::{Checkpoint, Outcome, Receiver, Reception, Transmission};
use super::signals::Signals;
use crate::node_id::NodeId;
use crate::phy::Phy;
use crate::reception::SinrModel;
use crate::units::{Decibels, MegabitsPerSecond};

/// A receiver notices a signal this long after its start (IEEE 802.11, 17.3.10.6).
const DETECTION_TIME: Duration = Duration::from_picos(4_000_000);
/// The SINR that it needs to find a preamble: 4 dB.
const DETECTION_SINR: f64 = 2.511_886_431_509_58;

/// The frame that is being received.
struct Lock {
    from: NodeId,
    end: Instant,
    power: f64,
    has_header: bool,
    /// The rate of the part that is arriving: the PHY header, then the body.
    rate: MegabitsPerSecond,
    /// Up to when that part's bits have been counted, and the logarithm of their chance so far.
    counted_until: Instant,
    log_survival: f64,
}

/// An 802.11 receiver. All powers are multiples of the noise.
pub struct SinrReceiver {
    decoder: Decoder,
    detection: f64,
    energy_detection: f64,
    /// Preamble and PHY header together; the PHY header alone, and its rate.
    header: Duration,
    signal_field: (Duration, MegabitsPerSecond),
    signals: Signals,
    lock: Option<Lock>,
    /// The end of the last stretch in which it was sending or locked.
    taken_until: Instant,
    energy_until: Instant,
    /// Frames still on the air whose header was too weak, even without interference.
    weak_headers: Vec<NodeId>,
}

impl SinrReceiver {
    /// The idle receiver of `node`.
    pub fn new(model: &SinrModel, phy: &Phy, node: NodeId, streams: Streams) -> Self {
        let (signal_time, signal_rate) = phy.preset.signal_field();
        Self {
            decoder: Decoder::new(model.errors.clone(), model.nakagami_m, node, streams),
            detection: model.detection.ratio(),
            energy_detection: model.energy_detection.ratio(),
            header: phy.header,
            signal_field: (signal_time.min(phy.header), signal_rate),
            signals: Signals::default(),
            lock: None,
            taken_until: Instant::ZERO,
            energy_until: Instant::ZERO,
            weak_headers: Vec::new(),
        }
    }

    /// Counts the locked frame's bits up to `now`. Call it before the signals change.
    fn count_bits(&mut self, now: Instant) {
        if let Some(lock) = &mut self.lock
            && now > lock.counted_until
        {
            let sinr = lock.power / (1.0 + self.signals.total(|signal| signal.from != lock.from));
            let bits = now.since(lock.counted_until).as_micros() * lock.rate.0;
            lock.log_survival += self.decoder.log_survival(sinr, lock.rate, bits);
            lock.counted_until = now;
        }
    }

    /// Draws what became of the part of `lock` that has just ended, and that lasted `length`.
    fn judge(&mut self, lock: &Lock, length: Duration) -> Outcome {
        let bits = length.as_micros() * lock.rate.0;
        self.decoder.judge(lock.log_survival, |decoder| {
            decoder.log_survival(lock.power, lock.rate, bits)
        })
    }

    fn try_to_lock(&mut self, frame: &Transmission, now: Instant) {
        if self.lock.is_some() || self.taken_until > frame.start {
            return;
        }
        let power = self.signals.of(frame.from).map_or(0.0, |own| own.power);
        if power < self.detection {
            return;
        }
        let interference = self
            .signals
            .total(|signal| signal.from != frame.from && signal.start < now);
        if power >= DETECTION_SINR * (1.0 + interference) {
            self.lock = Some(Lock {
                from: frame.from,
                end: frame.end,
                power,
                has_header: false,
                rate: self.signal_field.1,
                // The preamble has no errors.
                counted_until: frame.start + (self.header - self.signal_field.0),
                log_survival: 0.0,
            });
        }
    }

    fn end_header(&mut self, frame: &Transmission, now: Instant) -> bool {
        self.count_bits(now);
        let Some(lock) = self.lock.take() else {
            return false;
        };
        let outcome = self.judge(&lock, self.signal_field.0);
        if outcome != Outcome::Decoded {
            self.taken_until = now;
            if outcome == Outcome::Weak {
                self.weak_headers.push(frame.from);
            }
            return false;
        }
        self.lock = Some(Lock {
            has_header: true,
            rate: frame.rate,
            log_survival: 0.0,
            ..lock
        });
        true
    }

    fn is_locked_on(&self, frame: &Transmission) -> bool {
        self.lock
            .as_ref()
            .is_some_and(|lock| lock.from == frame.from)
    }
}

impl Receiver for SinrReceiver {
    fn sends(&mut self, own: &Transmission) {
        self.lock = None;
        self.taken_until = own.end;
    }

    fn signal_starts(&mut self, frame: &Transmission, snr: Decibels) -> bool {
        self.count_bits(frame.start);
        let power = self.signals.add(frame, snr.ratio(), self.decoder.fade());
        power >= self.detection.min(self.energy_detection)
    }

    fn checkpoints(&self) -> Vec<(Checkpoint, Duration)> {
        vec![
            (Checkpoint::Detection, DETECTION_TIME.min(self.header)),
            (Checkpoint::Header, self.header),
        ]
    }

    fn checkpoint(&mut self, frame: &Transmission, which: Checkpoint, now: Instant) -> bool {
        match which {
            Checkpoint::Detection => {
                self.try_to_lock(frame, now);
                if let Some(until) = self.signals.above_until(self.energy_detection, frame.start) {
                    self.energy_until = self.energy_until.max(until);
                }
                false
            }
            Checkpoint::Header => self.is_locked_on(frame) && self.end_header(frame, now),
        }
    }

    fn signal_ends(&mut self, frame: &Transmission, _: Decibels) -> Reception {
        self.count_bits(frame.end);
        let power = self.signals.remove(frame.from);
        if let Some(lock) = self.lock.take_if(|lock| lock.from == frame.from) {
            self.taken_until = frame.end;
            let outcome = self.judge(&lock, frame.end.since(frame.start + self.header));
            let header = true;
            return Reception { outcome, header };
        }
        let had_weak_header = self.weak_headers.contains(&frame.from);
        self.weak_headers.retain(|&sender| sender != frame.from);
        if had_weak_header || power < self.detection.max(DETECTION_SINR) {
            Reception::missed(Outcome::Weak)
        } else {
            Reception::missed(Outcome::Collided)
        }
    }

    fn busy_until(&self) -> Instant {
        let locked_until = self.lock.as_ref().map_or(self.taken_until, |lock| lock.end);
        locked_until.max(self.energy_until)
    }

    fn receiving_until(&self) -> Instant {
        let announced = self.lock.as_ref().filter(|lock| lock.has_header);
        announced.map_or(Instant::ZERO, |lock| lock.end)
    }

    fn fade(&self, sender: NodeId) -> f64 {
        self.signals.of(sender).map_or(1.0, |signal| signal.fade)
    }
}
