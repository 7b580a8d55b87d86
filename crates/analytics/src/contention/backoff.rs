//! The ladder of contention windows.

/// The window at each stage. Stage 0 is for relays that have not sent, even if it is also the widest.
pub(super) struct Backoff {
    pub windows: Vec<usize>,
}

impl Backoff {
    pub fn new(min_window: u32, max_window: u32) -> Self {
        let mut windows = vec![min_window as usize];
        loop {
            let doubled = (2 * windows[windows.len() - 1]).min(max_window as usize);
            windows.push(doubled);
            if doubled == max_window as usize {
                return Self { windows };
            }
        }
    }

    /// The stage reached from `stage` after so many collisions.
    pub fn after(&self, stage: usize, collisions: usize) -> usize {
        (stage + collisions).min(self.windows.len() - 1)
    }

    /// For each stage, entry d is the probability that a sender of that stage would send exactly
    /// d times in its slot. The lists end where less than `negligible` is left.
    pub fn depths(&self, negligible: f64) -> Vec<Vec<f64>> {
        let mut depths = vec![vec![0.0]; self.windows.len()];
        let mut still_sending = vec![1.0; self.windows.len()];
        while still_sending[0] > negligible {
            for (stage, (depths, sending)) in depths.iter_mut().zip(&mut still_sending).enumerate()
            {
                let again = *sending / self.windows[self.after(stage, depths.len())] as f64;
                depths.push(*sending - again);
                *sending = again;
            }
        }
        depths
    }
}
