//! Progress on standard error, once a run has proved to be long.

use std::io::{self, IsTerminal};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::host::Host;
use super::messages::tell;

const BAR_AFTER: Duration = Duration::from_secs(1);
/// A log gets a line after this long, and then each time that the run has lasted half as long again.
const FIRST_LINE_AFTER: Duration = Duration::from_secs(5);
const STEPS: f64 = 10_000.0;

/// Runs `work`, which reports each share of itself that it gets done.
pub(super) fn showing<T>(work: impl FnOnce(&(dyn Fn(f64) + Sync)) -> T) -> T {
    if let Some(host) = Host::current() {
        return work(&|share| {
            let done = &mut host.news().done;
            *done = Some((done.unwrap_or(0.0) + share).min(1.0));
        });
    }
    let style =
        ProgressStyle::with_template("{wide_bar} {percent:>3}%  {elapsed} gone, about {eta} left");
    let bar = ProgressBar::with_draw_target(Some(STEPS as u64), ProgressDrawTarget::hidden());
    bar.set_style(style.expect("the template is valid"));
    let (start, is_terminal) = (Instant::now(), io::stderr().is_terminal());
    let state = Mutex::new((0.0_f64, Log::default()));
    let outcome = work(&|share| {
        let (done, log) = &mut *state.lock().expect("no worker has panicked");
        *done = (*done + share).min(1.0);
        let elapsed = start.elapsed();
        if !is_terminal {
            return log.line(elapsed, *done).iter().for_each(|line| tell(line));
        }
        if elapsed >= BAR_AFTER && bar.is_hidden() {
            bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        bar.set_position((*done * STEPS) as u64);
    });
    bar.finish_and_clear();
    outcome
}

/// Progress as lines of text.
#[derive(Default)]
struct Log {
    last_line: Duration,
    /// The time and the share done from which the pace is measured. Setting up and reading stored
    /// pieces come first, and say nothing of the rest.
    mark: (Duration, f64),
}

impl Log {
    /// The line that is due, if the share `done` has taken the time `elapsed`.
    fn line(&mut self, elapsed: Duration, done: f64) -> Option<String> {
        if elapsed < FIRST_LINE_AFTER.max(self.last_line.mul_f64(1.5)) {
            if elapsed < FIRST_LINE_AFTER / 2 {
                self.mark = (elapsed, done);
            }
            return None;
        }
        let (since, before) = std::mem::replace(&mut self.mark, (elapsed, done));
        self.last_line = elapsed;
        let left_s = (elapsed - since).as_secs_f64() * (1.0 - done) / (done - before);
        let left = match Duration::try_from_secs_f64(left_s) {
            Ok(left) if left_s >= 1.0 => format!(", about {} left", HumanDuration(left)),
            _ => String::new(),
        };
        Some(format!(
            "{:.0}% done after {}{left}",
            100.0 * done,
            HumanDuration(elapsed)
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_left_follows_the_pace_after_a_resumed_start() {
        let mut log = Log::default();
        let reports = [
            (1, 0.5),
            (4, 0.53),
            (5, 0.54),
            (7, 0.55),
            (10, 0.56),
            (20, 0.56),
        ];
        let lines = reports.map(|(seconds, done)| log.line(Duration::from_secs(seconds), done));
        assert_eq!(
            lines.into_iter().flatten().collect::<Vec<_>>(),
            [
                "54% done after 5 seconds, about 46 seconds left",
                "56% done after 10 seconds, about 2 minutes left",
                "56% done after 20 seconds",
            ]
        );
    }
}
