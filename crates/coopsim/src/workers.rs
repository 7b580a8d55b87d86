//! Parallel work whose outcome does not depend on the threads.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use coopsim_analytics::halt;
use rayon::prelude::*;

/// Runs `work` for 0, 1, … below `count` on all threads, and hands the outcomes to `take` in that
/// order until it breaks. Work that is under way by then sees its flag set.
///
/// Only outcomes that overtake an earlier one wait in memory.
pub(crate) fn in_order<T: Send, B: Send>(
    count: u64,
    work: impl Fn(u64, &AtomicBool) -> T + Sync,
    take: impl FnMut(u64, T) -> ControlFlow<B> + Send,
) -> Option<B> {
    let (next, abandoned) = (AtomicU64::new(0), AtomicBool::new(false));
    let shared = Mutex::new((take, BTreeMap::new(), 0, None));
    let workers = count.min(rayon::current_num_threads() as u64) as usize;
    (0..workers).into_par_iter().with_max_len(1).for_each(|_| {
        while !abandoned.load(Ordering::Relaxed) {
            halt::checkpoint();
            let index = next.fetch_add(1, Ordering::Relaxed);
            if index >= count {
                break;
            }
            let outcome = work(index, &abandoned);
            let (take, waiting, due, broke) = &mut *shared.lock().expect("no worker has panicked");
            waiting.insert(index, outcome);
            while let Some(outcome) = waiting.remove(due).filter(|_| broke.is_none()) {
                *broke = take(*due, outcome).break_value();
                *due += 1;
            }
            abandoned.store(broke.is_some(), Ordering::Relaxed);
        }
    });
    shared.into_inner().expect("no worker has panicked").3
}

/// The outcomes of `work` for 0, 1, … below `count`, or the first of its errors.
pub(crate) fn collect<T: Send, E: Send>(
    count: usize,
    work: impl Fn(usize) -> Result<T, E> + Sync,
) -> Result<Vec<T>, E> {
    let mut outcomes = Vec::new();
    let keep = |_, outcome: Result<T, E>| match outcome {
        Ok(value) => {
            outcomes.push(value);
            ControlFlow::Continue(())
        }
        Err(error) => ControlFlow::Break(error),
    };
    in_order(count as u64, |index, _| work(index as usize), keep).map_or(Ok(outcomes), Err)
}
