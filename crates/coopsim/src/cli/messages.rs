//! What commands say beside their output.

use std::io::{self, Write};

/// Whether what a command checked is in order.
#[derive(PartialEq)]
pub(super) enum Finding {
    Fine,
    Fault,
}

/// A line on standard error. If that is closed there is no one to tell.
pub(super) fn tell(message: &str) {
    _ = writeln!(io::stderr(), "{message}");
}
