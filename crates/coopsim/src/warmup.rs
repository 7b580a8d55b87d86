//! Decides from a replication's backlog when its warm-up is over.

use coopsim_network::{Instant, Layout};

/// How often the backlog is sampled in the second half of the warm-up.
const SAMPLES: u64 = 16;
/// The samples count as settled if neighbours correlate less than this.
const MOST_CORRELATION: f64 = 0.6;

/// A warm-up that doubles while the backlog still drifts, up to the length of its replication.
pub(crate) struct Warmup {
    layout: Layout,
    length: u64,
    rounds: u64,
    planned: u64,
    backlogs: Vec<f64>,
}

impl Warmup {
    pub(crate) fn of(layout: Layout, replication: u64) -> Self {
        Self {
            layout,
            length: layout.length_of(replication),
            rounds: 0,
            planned: layout.warmup_rounds,
            backlogs: Vec::new(),
        }
    }

    pub(crate) fn is_over(&self) -> bool {
        self.rounds == self.planned
    }

    /// The rounds so far.
    pub(crate) fn rounds(&self) -> u64 {
        self.rounds
    }

    /// The rounds that it will take, unless it doubles again.
    pub(crate) fn planned(&self) -> u64 {
        self.planned
    }

    /// Counts a round that ended at `now`. `backlog` tells how many packets it left undelivered.
    pub(crate) fn count(&mut self, now: Instant, backlog: impl FnOnce() -> u64) {
        self.rounds += 1;
        let (left, spacing) = (self.planned - self.rounds, self.planned / (2 * SAMPLES));
        if !self.layout.extends_warmup || left >= SAMPLES * spacing || left % spacing != 0 {
            return;
        }
        self.backlogs.push(backlog() as f64);
        let has_room = self.layout.progress(self.rounds, now.elapsed()) <= self.length / 2;
        if left == 0 && drifts(&std::mem::take(&mut self.backlogs)) && has_room {
            self.planned *= 2;
        }
    }
}

/// Von Neumann's test: the steps of a drifting series are small beside its spread.
fn drifts(samples: &[f64]) -> bool {
    let mean = samples.iter().sum::<f64>() / samples.len() as f64;
    let spread: f64 = samples.iter().map(|sample| (sample - mean).powi(2)).sum();
    let steps = samples.windows(2).map(|pair| (pair[1] - pair[0]).powi(2));
    // A single packet that comes or goes for good is no drift.
    steps.sum::<f64>() + 4.0 < 2.0 * (1.0 - MOST_CORRELATION) * spread
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Scenario;

    /// The rounds of a warm-up of at least 1,000 in which the backlog grows until round `full`.
    fn rounds_of_filling(full: u64, settings: &str) -> u64 {
        let text =
            format!(r#"{{ "run": {{ "rounds": 50000, "warmup_rounds": 1000 {settings} }} }}"#);
        let mut warmup = Warmup::of(Scenario::from_json(&text).unwrap().point(0).layout, 0);
        while !warmup.is_over() {
            let backlog = (warmup.rounds() + 1).min(full);
            warmup.count(Instant::ZERO, || backlog);
        }
        warmup.rounds()
    }

    #[test]
    fn it_doubles_until_its_second_half_is_steady_or_it_would_outlast_the_run() {
        let extended = |full| rounds_of_filling(full, r#", "extend_warmup": true"#);
        assert_eq!(
            [0, 500, 1000, 3900, u64::MAX].map(extended),
            [1000, 1000, 2000, 8000, 32_000]
        );
    }

    #[test]
    fn a_warm_up_that_the_user_chose_is_kept() {
        assert_eq!(rounds_of_filling(u64::MAX, ""), 1000);
    }
}
