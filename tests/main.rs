//! End-to-end tests, one file per behaviour. They build as one program, which links once.

mod agreement;
mod campaigns;
mod commands;
mod dcf;
mod determinism;
mod exchanges;
mod faults;
mod invariants;
mod losses;
mod own_protocol;
mod pictures;
mod pitfalls;
mod planning;
mod references;
mod shortcuts;
mod stored_formats;
mod support;
mod traces;
mod validation;
mod wireshark;
