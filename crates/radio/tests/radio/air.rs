//! Plays frames to one receiver, as a network would.

use coopsim_engine::Instant;
use coopsim_radio::{
    Bytes, Decibels, MegabitsPerSecond, NodeId, Outcome, Receiver, Reception, Signal, Transmission,
};

use crate::at;

/// The node whose receiver is under test.
pub const ME: u32 = 9;

pub fn frame(from: u32, start: u64, end: u64) -> Transmission {
    Transmission {
        from: NodeId(from),
        start: at(start),
        end: at(end),
        size: Bytes(1500),
        rate: MegabitsPerSecond(54.0),
        gain: Decibels(0.0),
    }
}

pub fn signal(snr: f64) -> Signal {
    let mut signal = Signal::new(NodeId(ME), Decibels(snr));
    signal.find_power();
    signal
}

pub struct Heard {
    /// Of the other nodes' frames, in the order given.
    pub receptions: Vec<Reception>,
    /// When the medium was busy, in µs.
    pub busy: Vec<(f64, f64)>,
}

impl Heard {
    pub fn outcomes(&self) -> Vec<Outcome> {
        self.receptions.iter().map(|heard| heard.outcome).collect()
    }

    pub fn with_headers(&self) -> Vec<(Outcome, bool)> {
        let receptions = self.receptions.iter();
        receptions
            .map(|heard| (heard.outcome, heard.header))
            .collect()
    }
}

/// What `receiver` makes of `frames`, which reach it at the given SNRs in dB.
pub fn play(receiver: &mut dyn Receiver, frames: &[(Transmission, f64)]) -> Heard {
    let checkpoints = receiver.checkpoints();
    let mut times = vec![Instant::NEVER];
    for (frame, _) in frames {
        times.extend([frame.start, frame.end]);
        times.extend(checkpoints.iter().map(|&(_, after)| frame.start + after));
    }
    times.sort();
    times.dedup();

    let is_own = |frame: &Transmission| frame.from == NodeId(ME);
    let (mut receptions, mut busy) = (vec![None; frames.len()], Vec::<(f64, f64)>::new());
    let mut signals: Vec<_> = frames.iter().map(|&(_, snr)| signal(snr)).collect();
    let is_faint: Vec<_> = signals
        .iter()
        .map(|signal| Some(signal.power) < receiver.faint_below())
        .collect();
    let mut is_wanted = vec![false; frames.len()];
    for (&now, &next) in times.iter().zip(&times[1..]) {
        for (index, (frame, _)) in frames.iter().enumerate() {
            if frame.end == now && !is_own(frame) {
                receptions[index] = Some(
                    match is_faint[index] && receiver.ends_unnoticed(signals[index].power) {
                        true => Reception::missed(Outcome::Weak),
                        false => receiver.signal_ends(frame, &signals[index]),
                    },
                );
            }
        }
        for (index, (frame, _)) in frames.iter().enumerate() {
            if frame.start == now && is_own(frame) {
                receiver.sends(frame);
            } else if frame.start == now
                && !(is_faint[index] && receiver.starts_unnoticed(signals[index].power))
            {
                is_wanted[index] = receiver
                    .signal_starts(frame, &mut signals[index])
                    .wants_checkpoint;
            }
        }
        for (index, (frame, _)) in frames.iter().enumerate() {
            for &(which, after) in &checkpoints {
                if frame.start + after == now && is_wanted[index] {
                    is_wanted[index] = receiver.checkpoint(frame, &mut signals[index], which, now);
                }
            }
        }
        let [from, until] =
            [now, receiver.busy_until().min(next)].map(|time| time.elapsed().as_micros());
        match busy.last_mut() {
            _ if until <= from => {}
            Some(last) if last.1 == from => last.1 = until,
            _ => busy.push((from, until)),
        }
    }
    let receptions = receptions.into_iter().flatten().collect();
    Heard { receptions, busy }
}
