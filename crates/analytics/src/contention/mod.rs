//! The mean cost of contention among fresh relays, up to the first lone transmission.
//!
//! Each relay draws a backoff from 0 to its window − 1 and counts idle slots only. Colliders double
//! their window up to the maximum and draw again; a redraw of 0 sends before any idle slot passes.
//! `docs/theory-numerics.md` describes the methods and how their accuracy is measured.

mod backoff;
mod binomial;
mod cascade;
mod cohorts;
mod filter;
mod interpolation;
mod means;
mod method;
mod schedule;

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

pub use crate::active_count::TooCostly;
use means::Means;
use method::Estimate;

/// Counts that carry less than this share of the mass that can collide are skipped.
const NEGLIGIBLE_SHARE: f64 = 1e-13;
/// The most that interpolating between counts adds to the relative error.
const INTERPOLATION_ERROR: f64 = 3e-4;
/// The memo starts afresh when it holds this many estimates, about 5 MB.
const MEMO_CAPACITY: usize = 50_000;

/// Mean contention per round, where a round without contenders counts as 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Contention {
    /// Idle slots before the first lone transmission.
    pub idle_slots: f64,
    /// Collisions before it.
    pub collisions: f64,
    /// Frames sent in those collisions.
    pub collided_frames: f64,
    /// A bound on the relative error of each mean, calibrated against simulation.
    pub relative_error: f64,
}

/// The contention averaged over `active_pmf`, whose entry k is the probability of k contenders.
///
/// # Errors
/// If `max_window` is 1 and two or more relays can contend, for then they collide for ever.
///
/// # Panics
/// Unless 1 ≤ `min_window` ≤ `max_window` ≤ 65536.
pub fn expected(
    active_pmf: &[f64],
    min_window: u32,
    max_window: u32,
) -> Result<Contention, TooCostly> {
    assert!(
        1 <= min_window && min_window <= max_window && max_window <= 1 << 16,
        "windows {min_window} to {max_window} are not in order within 1 to 65536"
    );
    let can_collide: f64 = active_pmf.iter().skip(2).sum();
    if max_window == 1 && can_collide > 0.0 {
        return Err(TooCostly::because(
            "with a largest contention window of 1 slot, two active relays collide for ever; \
             allow a window of at least 2",
        ));
    }
    let (mut total, mut error) = (Means::default(), Means::default());
    for (count, &mass) in active_pmf.iter().enumerate().skip(1) {
        if count == 1 || mass > NEGLIGIBLE_SHARE * can_collide {
            let estimate = interpolated(count, min_window, max_window);
            total.add_scaled(estimate.means, mass);
            error.add_scaled(estimate.means, mass * estimate.relative_error);
        }
    }
    let shares = error.to_array().into_iter().zip(total.to_array());
    let relative_errors = shares
        .filter(|&(_, total)| total > 0.0)
        .map(|(error, total)| error / total);
    Ok(Contention {
        idle_slots: total.idle_slots,
        collisions: total.collisions,
        collided_frames: total.collided_frames,
        // The floor covers rounding and the skipped counts.
        relative_error: relative_errors.fold(1e-9, f64::max),
    })
}

fn interpolated(count: usize, min_window: u32, max_window: u32) -> Estimate {
    let stencil = interpolation::stencil(count);
    let (mut means, mut worst) = (Means::default(), 0.0_f64);
    for &(node, weight) in &stencil {
        let estimate = memoised(node, min_window, max_window);
        means.add_scaled(estimate.means, weight);
        worst = worst.max(estimate.relative_error);
    }
    let added = if stencil.len() > 1 {
        INTERPOLATION_ERROR
    } else {
        0.0
    };
    Estimate {
        means,
        relative_error: worst + added,
    }
}

/// A sweep asks for the same counts again and again. The memo holds only values of a pure
/// function, so results do not depend on the order of calls.
fn memoised(count: usize, min_window: u32, max_window: u32) -> Estimate {
    static MEMO: Mutex<BTreeMap<(usize, u32, u32), Estimate>> = Mutex::new(BTreeMap::new());
    let lock = || MEMO.lock().unwrap_or_else(PoisonError::into_inner);
    let key = (count, min_window, max_window);
    if let Some(&known) = lock().get(&key) {
        return known;
    }
    crate::halt::checkpoint();
    let estimate = method::estimate(count, min_window, max_window);
    let mut memo = lock();
    if memo.len() >= MEMO_CAPACITY {
        memo.clear();
    }
    memo.insert(key, estimate);
    estimate
}
