//! Random numbers for protocols and traffic models.

use std::collections::VecDeque;

use coopsim_engine::{Duration, Stream};
use coopsim_radio::{StandardExponential, StandardNormal};
use rand::RngExt;

/// One random stream. Drawing from it moves no other.
pub struct Random {
    stream: Stream,
    /// What a test bench wants drawn first.
    pub(crate) scripted: VecDeque<f64>,
}

impl Random {
    pub(crate) fn new(stream: Stream) -> Self {
        let scripted = VecDeque::new();
        Self { stream, scripted }
    }

    /// A number from 0 up to, but not including, 1.
    pub fn uniform(&mut self) -> f64 {
        let scripted = self.scripted.pop_front();
        scripted.unwrap_or_else(|| self.stream.random())
    }

    /// Whether something with this `probability` happens: whether [`Random::uniform`] is below it.
    pub fn chance(&mut self, probability: f64) -> bool {
        self.uniform() < probability
    }

    /// A whole number from 0 to `bound` − 1; 0 if `bound` is 0.
    #[inline]
    pub fn below(&mut self, bound: u32) -> u32 {
        match self.scripted.pop_front() {
            Some(scripted) => scripted as u32,
            None => self.stream.random_range(0..bound.max(1)),
        }
    }

    /// A normal number with mean 0 and deviation 1.
    pub fn normal(&mut self) -> f64 {
        let scripted = self.scripted.pop_front();
        scripted.unwrap_or_else(|| self.stream.sample(StandardNormal))
    }

    /// The time to the next of events that come at random, so many `per_second`.
    pub fn exponential(&mut self, per_second: f64) -> Duration {
        let scripted = self.scripted.pop_front();
        Duration::from_secs(
            scripted.unwrap_or_else(|| self.stream.sample(StandardExponential)) / per_second,
        )
    }
}
