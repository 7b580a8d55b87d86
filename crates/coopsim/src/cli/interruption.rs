//! What a campaign says when a signal ends it. A signal that the process was told to ignore, as by
//! `nohup`, stays ignored.

use std::path::Path;

use super::host::Host;
use super::messages::tell;
use crate::error::shown;

/// What a shell reports of a process that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

/// Pieces appear whole or not at all, so there is nothing to wind down, and no harm if this fails.
pub(super) fn explain(folder: &Path) {
    // Signals are a host's own business.
    if Host::current().is_some() {
        return;
    }
    let message = format!(
        "\nInterrupted. {} keeps the finished pieces, and the same command resumes.",
        shown(folder)
    );
    let end = move || {
        tell(&message);
        std::process::exit(INTERRUPTED);
    };
    #[cfg(target_os = "linux")]
    if let Some(mut signals) = heeded_signals() {
        std::thread::spawn(move || signals.forever().for_each(|_| end()));
        return;
    }
    // If any of its signals is ignored, this leaves all of them as they are.
    _ = ctrlc::try_set_handler(end);
}

/// Those of the signals that end a run which are not ignored, where the system tells.
#[cfg(target_os = "linux")]
fn heeded_signals() -> Option<signal_hook::iterator::Signals> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|it| it.strip_prefix("SigIgn:"))?;
    let ignored = u128::from_str_radix(mask.trim(), 16).ok()?;
    let heeded = [SIGHUP, SIGINT, SIGTERM]
        .into_iter()
        .filter(|signal| ignored & (1 << (signal - 1)) == 0);
    signal_hook::iterator::Signals::new(heeded).ok()
}
