//! A node's carrier sense and backoff.

use coopsim_engine::{Duration, Instant};

use super::basics::Context;
use crate::record::Event;

impl Context<'_> {
    /// Carrier sense: when the medium last turned idle, or will unless a further frame begins.
    #[inline]
    pub fn carrier_until(&self) -> Instant {
        let sensed = self.state.access.carrier_until(self.me);
        sensed.max(self.port().sending_until)
    }

    /// The end of a frame that is arriving now and could be an answer; the past if there is none.
    pub fn receiving_until(&self) -> Instant {
        let announced = self.state.medium.receiving_until(self.me);
        announced.unwrap_or_else(|| self.carrier_until())
    }

    /// The end of the node's NAV, which overheard frames set under the standard rules; now, if it
    /// is clear.
    pub fn nav_until(&self) -> Instant {
        self.state.access.nav_until(self.me).max(self.now())
    }

    /// Draws a backoff from 0 to `window` − 1, from the node's own stream or from the script.
    #[inline]
    pub fn draw_backoff(&mut self, window: u32) -> u32 {
        self.state.draw_backoff(self.me, window)
    }

    /// Notes in the trace a backoff that the node chose in some other way.
    pub fn note_backoff(&mut self, slots: u32, window: u32) {
        let (now, log) = (self.now(), &mut self.state.log);
        log.detail(now, self.me, || Event::BackoffDrawn { slots, window });
    }

    /// Waits `delay`, then DIFS of idle medium, then `slots` idle slots, freezing whenever the
    /// medium is busy; then calls [`Node::on_access`](crate::Node::on_access). It replaces a
    /// backoff in progress.
    #[inline]
    pub fn contend(&mut self, delay: Duration, slots: u32) {
        let cause = self.cause;
        let port = self.port_mut();
        (port.backoff_cause, port.has_contended) = (cause, true);
        self.stop_skipping_backoff();
        self.state.access.start(self.me, self.now() + delay, slots);
    }

    /// Contends without a backoff if the medium is idle and stays so for DIFS, and with one drawn
    /// from `window` otherwise (IEEE 802.11, 10.3.4.2).
    pub fn contend_unless_idle(&mut self, window: u32) {
        if self.carrier_until().max(self.nav_until()) > self.now() {
            let slots = self.draw_backoff(window);
            self.contend(Duration::ZERO, slots);
        } else {
            self.contend(Duration::ZERO, 0);
            self.state.skipping_backoff.push((self.me, window));
        }
    }

    /// Stops contending, and returns the slots that were left.
    #[inline]
    pub fn withdraw(&mut self) -> Option<u32> {
        self.stop_skipping_backoff();
        let now = self.now();
        self.state
            .access
            .withdraw(self.me, now, &mut self.state.log)
    }

    #[inline]
    pub(crate) fn stop_skipping_backoff(&mut self) {
        let (me, skipping) = (self.me, &mut self.state.skipping_backoff);
        if !skipping.is_empty() {
            skipping.retain(|&(node, _)| node != me);
        }
    }
}
