//! Calls off long work for a program that lives on after it, such as Python.
//!
//! The work unwinds from its next [`checkpoint`], so no function in between needs a way to say that
//! it was cut short. A build with `panic = "abort"` must therefore never ask for a halt.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

thread_local!(static HEEDED: OnceCell<Halt> = const { OnceCell::new() });

/// A switch that the threads of one piece of work share. It is also what they unwind with.
#[derive(Clone, Default)]
pub struct Halt(Arc<AtomicBool>);

impl Halt {
    /// Makes this thread heed the switch for the rest of its life.
    pub fn heed(&self) {
        HEEDED.with(|heeded| _ = heeded.set(self.clone()));
    }

    /// Stops each thread that heeds the switch at its next checkpoint.
    pub fn ask(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Unwinds if this thread was asked to halt. Loops that can take long call it, holding no lock.
pub fn checkpoint() {
    HEEDED.with(|heeded| {
        if let Some(halt) = heeded.get().filter(|it| it.0.load(Ordering::Relaxed)) {
            std::panic::resume_unwind(Box::new(halt.clone()));
        }
    });
}
