//! Samples a replication block by block, for its [memory](super::memory).

use coopsim_engine::Instant;
use coopsim_network::Layout;

use super::memory::BLOCKS_PER_SECTION;
use super::tally::Tally;

pub(super) struct Blocks {
    length: u64,
    began: Instant,
    /// The progress at which the current block ends.
    ends: u64,
    /// What each flow has delivered in it.
    bits: Vec<u64>,
    /// The sums of the backlog over the blocks of the current section.
    section: (f64, f64),
}

impl Blocks {
    pub(super) fn new(layout: Layout, flows: usize, start: Instant) -> Self {
        let length = if layout.independent_rounds {
            u64::MAX
        } else {
            layout.section.div_ceil(BLOCKS_PER_SECTION)
        };
        Self {
            length,
            began: start,
            ends: length,
            bits: vec![0; flows],
            section: (0.0, 0.0),
        }
    }

    #[inline]
    pub(super) fn add_bits(&mut self, flow: u32, bits: u64) {
        self.bits[flow as usize] += bits;
    }

    #[inline]
    pub(super) fn is_due(&self, progress: u64) -> bool {
        progress >= self.ends
    }

    /// Adds the current block to `tally`, with the `backlog` that it leaves, and begins the next.
    pub(super) fn close(&mut self, tally: &mut Tally, backlog: f64, progress: u64, now: Instant) {
        let time_us = now.since(self.began).as_micros();
        let bits: u64 = self.bits.iter().sum();
        tally.bits_per_us_by_block.add(bits as f64, time_us);
        for (bits, flow) in self.bits.iter_mut().zip(&mut tally.flows) {
            (flow.bits_per_us_by_block).add(std::mem::take(bits) as f64, time_us);
        }
        tally.backlog.by_block.add(backlog * time_us, time_us);
        self.section.0 += backlog * time_us;
        self.section.1 += time_us;
        self.began = now;
        self.ends = (progress / self.length + 1).saturating_mul(self.length);
    }

    pub(super) fn close_section(&mut self, tally: &mut Tally) {
        let (packet_us, time_us) = std::mem::take(&mut self.section);
        tally.backlog.by_section.add(packet_us, time_us);
    }
}
