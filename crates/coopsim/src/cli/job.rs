//! Work on a thread of its own, which a host follows and can call off.

use std::any::Any;
use std::collections::HashMap;
use std::io::{self, Write};
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use coopsim_analytics::halt::Halt;

use super::host::Host;
use super::messages::tell;
use crate::error::Error;

/// As much as the command's main thread has.
const STACK_BYTES: usize = 8 << 20;

type Slot<T> = (Mutex<Option<Result<T, Error>>>, Condvar);

/// Work that is under way. A panic within it becomes its error.
pub struct Job<T> {
    host: Arc<Host>,
    outcome: Arc<Slot<T>>,
}

impl<T: Send + 'static> Job<T> {
    /// Starts `work`, which reads `inputs` in place of the files of their names.
    pub fn start(
        inputs: HashMap<PathBuf, String>,
        work: impl FnOnce() -> Result<T, Error> + Send + 'static,
    ) -> io::Result<Self> {
        // Campaigns give their warnings through the log.
        _ = tracing_subscriber::fmt()
            .with_max_level(tracing::Level::WARN)
            .with_writer(|| Warnings)
            .with_level(false)
            .with_target(false)
            .without_time()
            .try_init();
        let host = Arc::new(Host {
            inputs,
            ..Host::default()
        });
        let outcome = Arc::<Slot<T>>::default();
        let (own_host, slot) = (host.clone(), outcome.clone());
        let builder = thread::Builder::new().name("coopsim".into());
        builder.stack_size(STACK_BYTES).spawn(move || {
            own_host.adopt_thread();
            let made = panic::catch_unwind(AssertUnwindSafe(work));
            let made = made.unwrap_or_else(|payload| Err(unwound(&*payload)));
            *slot.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(made);
            slot.1.notify_all();
        })?;
        Ok(Self { host, outcome })
    }

    /// Its outcome, if it ends within `time`. That is handed over once.
    pub fn wait(&self, time: Duration) -> Option<Result<T, Error>> {
        let (slot, filled) = &*self.outcome;
        let slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
        let waited = filled.wait_timeout_while(slot, time, |slot| slot.is_none());
        waited.unwrap_or_else(PoisonError::into_inner).0.take()
    }

    /// The share of the work that is done, if that is known.
    pub fn done(&self) -> Option<f64> {
        self.host.news().done
    }

    /// The warnings and notes since the last call, as the command words them.
    pub fn take_messages(&self) -> Vec<String> {
        std::mem::take(&mut self.host.news().lines)
    }

    /// Makes it end soon, with an error. The build must unwind on a panic.
    pub fn halt(&self) {
        self.host.halt.ask();
    }
}

fn unwound(payload: &(dyn Any + Send)) -> Error {
    if payload.is::<Halt>() {
        return Error::Failed("the work was called off".into());
    }
    let message = (payload.downcast_ref::<&str>().copied())
        .or(payload.downcast_ref::<String>().map(String::as_str));
    Error::Failed(format!(
        "coopsim met a bug of its own: {}",
        message.unwrap_or("it panicked")
    ))
}

/// Takes each entry of the log as a warning.
struct Warnings;

impl Write for Warnings {
    fn write(&mut self, entry: &[u8]) -> io::Result<usize> {
        let text = String::from_utf8_lossy(entry);
        tell(&format!("warning: {}", text.trim()));
        Ok(entry.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Scenario;
    use crate::cli::options::Threads;

    fn error_of(job: &Job<()>) -> String {
        let outcome = job.wait(Duration::from_secs(600));
        outcome.unwrap().unwrap_err().to_string()
    }

    #[test]
    fn a_panic_on_a_worker_becomes_the_error() {
        let work = || Threads::exactly(2).run(|| panic!("{} is too many", 7));
        let job = Job::start(HashMap::new(), work).unwrap();
        assert_eq!(
            error_of(&job),
            "coopsim met a bug of its own: 7 is too many"
        );
    }

    #[test]
    fn a_halt_ends_every_worker_of_an_endless_run() {
        let (started, has_started) = std::sync::mpsc::channel();
        let work = move || {
            let scenario = Scenario::from_json(r#"{ "run": { "rounds": 1e12 } }"#)?;
            Threads::exactly(3).run(|| {
                tell("note: under way");
                started.send(()).unwrap();
                crate::run(&scenario).map(drop)
            })
        };
        let job = Job::start(HashMap::new(), work).unwrap();
        has_started.recv().unwrap();
        job.halt();
        assert_eq!(error_of(&job), "the work was called off");
        assert_eq!(job.take_messages(), ["note: under way"]);
    }
}
