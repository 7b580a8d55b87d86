//! Progress on standard error, once a run has proved to be long.

use std::io::{self, IsTerminal};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::messages::tell;

const BAR_AFTER: Duration = Duration::from_secs(1);
/// A log gets a line after this long, and then each time that the run has lasted half as long again.
const FIRST_LINE_AFTER: Duration = Duration::from_secs(5);
const STEPS: f64 = 10_000.0;

/// Runs `work`, which reports each share of itself that it gets done.
pub(super) fn showing<T>(work: impl FnOnce(&(dyn Fn(f64) + Sync)) -> T) -> T {
    let style =
        ProgressStyle::with_template("{wide_bar} {percent:>3}%  {elapsed} gone, about {eta} left");
    let bar = ProgressBar::with_draw_target(Some(STEPS as u64), ProgressDrawTarget::hidden());
    bar.set_style(style.expect("the template is valid"));
    let (start, is_terminal) = (Instant::now(), io::stderr().is_terminal());
    let state = Mutex::new((
        0.0_f64,
        if is_terminal {
            BAR_AFTER
        } else {
            FIRST_LINE_AFTER
        },
    ));
    let outcome = work(&|share| {
        let (done, due) = &mut *state.lock().expect("no worker has panicked");
        *done = (*done + share).min(1.0);
        bar.set_position((*done * STEPS) as u64);
        let elapsed = start.elapsed();
        if elapsed < *due {
            return;
        }
        if is_terminal {
            bar.set_draw_target(ProgressDrawTarget::stderr());
            *due = Duration::MAX;
        } else {
            tell(&format!(
                "{:.0}% done after {}",
                100.0 * *done,
                HumanDuration(elapsed)
            ));
            *due = elapsed.mul_f64(1.5);
        }
    });
    bar.finish_and_clear();
    outcome
}
