//! The program within which a command works, if it is no process of its own.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use coopsim_analytics::halt::Halt;

thread_local!(static CURRENT: OnceCell<Arc<Host>> = const { OnceCell::new() });

/// What a command made, in each of its forms, by a name such as `csv` or `map.svg`.
pub type Views = Vec<(String, Vec<u8>)>;

/// Stands in for input files, standard error and signals.
#[derive(Default)]
pub(super) struct Host {
    /// Texts that take the place of the files of these names.
    pub(super) inputs: HashMap<PathBuf, String>,
    pub(super) halt: Halt,
    pub(super) news: Mutex<News>,
}

/// What a process would have shown on standard error.
#[derive(Default)]
pub(super) struct News {
    pub(super) lines: Vec<String>,
    /// The share of the work that is done, if the command keeps track.
    pub(super) done: Option<f64>,
}

impl Host {
    /// The host that this thread works for.
    pub(super) fn current() -> Option<Arc<Self>> {
        CURRENT.with(|current| current.get().cloned())
    }

    /// The text that the current host has in place of the file at `path`.
    pub(super) fn input(path: &Path) -> Option<String> {
        Self::current()?.inputs.get(path).cloned()
    }

    /// Makes this thread work for the host for the rest of its life.
    pub(super) fn adopt_thread(self: &Arc<Self>) {
        self.halt.heed();
        CURRENT.with(|current| _ = current.set(self.clone()));
    }

    pub(super) fn news(&self) -> MutexGuard<'_, News> {
        self.news.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
