//! Channel access by 802.11's DCF: carrier sense, NAV, EIFS and each node's backoff.
//!
//! There are no events per slot. A backoff is the slots that it has left; it counts them from DIFS
//! after the last thing that keeps its node off the medium. When the medium turns busy, the whole
//! slots that have passed are taken off.

mod backoffs;
mod contender;
mod in_step;
#[cfg(test)]
mod tests;

pub(crate) use backoffs::Access;
pub(crate) use contender::Reservation;
