//! The numerical methods against references, identities and independent oracles.

mod active_count;
mod active_count_properties;
mod contention;
mod paper_method;
mod support;
