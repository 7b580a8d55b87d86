//! What commands say beside their output.

use std::io::{self, Write};

use super::host::Host;

/// Whether what a command checked is in order.
#[derive(PartialEq)]
pub(super) enum Finding {
    Fine,
    Fault,
}

/// A line for the host, or on standard error. If that is closed there is no one to tell.
pub(super) fn tell(message: &str) {
    match Host::current() {
        Some(host) => host.news().lines.push(message.into()),
        None => _ = writeln!(io::stderr(), "{message}"),
    }
}
