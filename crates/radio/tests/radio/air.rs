//! Plays frames to one receiver, as a network would.

use coopsim_engine::Instant;
use coopsim_radio::{
    Bytes, Decibels, MegabitsPerSecond, NodeId, Outcome, Receiver, Reception, Transmission,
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
    for (&now, &next) in times.iter().zip(&times[1..]) {
        for ((frame, snr), reception) in frames.iter().zip(&mut receptions) {
            if frame.end == now && !is_own(frame) {
                *reception = Some(receiver.signal_ends(frame, Decibels(*snr)));
            }
        }
        for (frame, snr) in frames.iter().filter(|(frame, _)| frame.start == now) {
            if is_own(frame) {
                receiver.sends(frame);
            } else {
                receiver.signal_starts(frame, Decibels(*snr));
            }
        }
        for (frame, _) in frames.iter().filter(|(frame, _)| !is_own(frame)) {
            for &(which, after) in &checkpoints {
                if frame.start + after == now {
                    receiver.checkpoint(frame, which, now);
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
