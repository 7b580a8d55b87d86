//! The interference of far senders, summed group by group.
//!
//! It is the sum of many faint signals and changes little, so it is worked out once per data
//! frame's airtime from whoever is sending then, and held until the next time.

use std::sync::Arc;

use coopsim_engine::{Duration, Instant};
use coopsim_radio::{Groups, NodeId, Power, Receiver};

/// A receiver is told of a change once that is this share of its noise and background.
const NOTABLE_CHANGE: f32 = 0.002;
/// Loudness is summed in whole numbers of so many to one, so that no rounding error builds up.
const UNITS: f64 = (1u64 << 40) as f64;

pub(super) struct FarField {
    pub(super) groups: Arc<Groups>,
    period: Duration,
    due: Instant,
    /// Per group: the loudness of its senders, and the background that its receivers were told.
    sending: Vec<u64>,
    told: Vec<f32>,
    /// Room for the new backgrounds.
    sums: Vec<f32>,
}

impl FarField {
    pub(super) fn new(groups: Arc<Groups>, period: Duration) -> Self {
        let count = groups.members().len();
        Self {
            groups,
            period,
            due: Instant::ZERO,
            sending: vec![0; count],
            told: vec![0.0; count],
            sums: vec![0.0; count],
        }
    }

    pub(super) fn frame_starts(
        &mut self,
        sender: NodeId,
        now: Instant,
        receivers: &mut [impl Receiver],
    ) {
        if now >= self.due {
            self.due = now + self.period;
            self.tell(now, receivers);
        }
        self.sending[self.groups.of(sender)] += self.loudness(sender);
    }

    pub(super) fn frame_ends(&mut self, sender: NodeId) {
        self.sending[self.groups.of(sender)] -= self.loudness(sender);
    }

    /// As a multiple of the noise.
    pub(super) fn background_at(&self, node: NodeId) -> f64 {
        self.told[self.groups.of(node)].into()
    }

    fn loudness(&self, sender: NodeId) -> u64 {
        (self.groups.loudness(sender) * UNITS) as u64
    }

    fn tell(&mut self, now: Instant, receivers: &mut [impl Receiver]) {
        self.sums.fill(0.0);
        for (group, &sending) in self
            .sending
            .iter()
            .enumerate()
            .filter(|(_, sending)| **sending > 0)
        {
            let loudness = (sending as f64 / UNITS) as f32;
            for (sum, power) in self.sums.iter_mut().zip(self.groups.far_powers(group)) {
                *sum += loudness * power;
            }
        }
        for ((told, &sum), members) in self
            .told
            .iter_mut()
            .zip(&self.sums)
            .zip(self.groups.members())
        {
            if (sum - *told).abs() > NOTABLE_CHANGE * (1.0 + sum) {
                *told = sum;
                for member in members {
                    receivers[member.index()].set_background(now, Power::of_signal(sum.into()));
                }
            }
        }
    }
}
