//! Shadowing that drifts in time: a Gauss–Markov process with correlation exp(−Δt/T).
//!
//! Drawing it from frame to frame would make it depend on who sends when. So it is built on a grid
//! of steps, by halving: steps that are many T apart are independent, and the step midway between
//! two known ones is drawn given those. Each step has streams of its own, so its value is the
//! same whichever other steps are asked for, and a long silence costs nothing.

use std::rc::Rc;

use coopsim_engine::{Duration, Instant, Streams};

use super::field::Field;
use crate::links::Links;

/// Holding a value for one such step moves the autocorrelation by 0.002 at most.
const STEPS_PER_COHERENCE_TIME: u64 = 8;
/// Steps 2^this apart correlate by e⁻¹⁶, and are taken as independent.
const TOP_LEVEL: u32 = 7;

/// How long links keep one value.
pub(super) fn step_of(coherence_time: Duration) -> Duration {
    Duration::from_picos((coherence_time.as_picos() / STEPS_PER_COHERENCE_TIME).max(1))
}

pub(super) struct Timed {
    field: Field,
    streams: Streams,
    step: Duration,
    /// Steps and their standard values: the last of each level, and two of the top one.
    known: Vec<(Option<u64>, Vec<f64>)>,
    links: Rc<Links>,
    step_of_links: Option<u64>,
}

impl Timed {
    pub(super) fn new(field: Field, coherence_time: Duration, streams: Streams) -> Self {
        Self {
            links: Rc::new(field.mean.clone()),
            field,
            streams,
            step: step_of(coherence_time),
            known: vec![(None, Vec::new()); TOP_LEVEL as usize + 2],
            step_of_links: None,
        }
    }

    #[inline]
    pub(super) fn step_at(&self, now: Instant) -> u64 {
        now.elapsed().whole(self.step)
    }

    pub(super) fn links(&mut self, now: Instant) -> Rc<Links> {
        let step = self.step_at(now);
        if self.step_of_links.replace(step) != Some(step) {
            let slot = self.work_out(step);
            self.field
                .apply(&self.known[slot].1, Rc::make_mut(&mut self.links));
        }
        self.links.clone()
    }

    /// Makes `step` known, and returns where.
    fn work_out(&mut self, step: u64) -> usize {
        let level = step.trailing_zeros();
        let slot = if level < TOP_LEVEL {
            level as usize
        } else {
            TOP_LEVEL as usize + (step >> TOP_LEVEL) as usize % 2
        };
        if self.known[slot].0 == Some(step) {
            return slot;
        }
        let mut values = std::mem::take(&mut self.known[slot].1);
        let mut streams = self.field.streams(self.streams.part(step));
        self.field.draw(&mut streams, &mut values);
        if level < TOP_LEVEL {
            let distance = 1 << level;
            let before = self.work_out(step - distance);
            let after = self.work_out(step.wrapping_add(distance));
            // The normal distribution of a value, given two that each correlate with it by r.
            let r = libm::exp(-(distance as f64) / STEPS_PER_COHERENCE_TIME as f64);
            let (pull, spread) = (r / (1.0 + r * r), ((1.0 - r * r) / (1.0 + r * r)).sqrt());
            let neighbours = self.known[before].1.iter().zip(&self.known[after].1);
            for (value, (before, after)) in values.iter_mut().zip(neighbours) {
                *value = pull * (before + after) + spread * *value;
            }
        }
        self.known[slot] = (Some(step), values);
        slot
    }
}
