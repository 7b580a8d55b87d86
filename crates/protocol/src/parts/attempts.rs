//! Trying again: the retry counts, and the window that doubles.

use coopsim_network::{Context, Mac};

/// The contention window after so many `failures`.
pub fn window_after(failures: u32, mac: &Mac) -> u32 {
    let doubled = u64::from(mac.min_window_slots) << failures.min(u32::BITS);
    doubled.min(mac.max_window_slots.into()) as u32
}

/// The attempts at the first packet of the queue (IEEE 802.11, 10.3.4.4).
#[derive(Clone, Copy, Debug, Default)]
pub struct Attempts {
    failures: u32,
    /// Failures since the last CTS, and failures of the data frame after one.
    short_count: u32,
    long_count: u32,
    is_cleared: bool,
}

impl Attempts {
    /// How many attempts at this packet have failed.
    pub fn failures(&self) -> u32 {
        self.failures
    }

    /// A CTS has come, so the data frame that follows counts against `mac.max_long_attempts`.
    pub fn cleared_to_send(&mut self) {
        (self.short_count, self.is_cleared) = (0, true);
    }

    /// Releases the packet, and starts afresh.
    pub fn finish(&mut self, context: &mut Context<'_>) {
        *self = Self::default();
        context.release_packet();
    }

    /// Counts a failure, and releases the packet at its limit.
    pub fn fail(&mut self, context: &mut Context<'_>) {
        self.failures = self.failures.saturating_add(1);
        let (count, limit) = if std::mem::take(&mut self.is_cleared) {
            (&mut self.long_count, context.mac().max_long_attempts)
        } else {
            (&mut self.short_count, context.mac().max_attempts)
        };
        *count = count.saturating_add(1);
        if limit.is_some_and(|limit| *count >= limit) {
            self.finish(context);
        }
    }
}
