//! From one point's settings to its network: defaults, and the checks that involve several keys.

mod directory;
mod effort;
mod kind;
mod layout;
mod mac;
mod neighbours;
mod nodes;
mod phy;
mod pitfalls;
mod point;
mod reception;
mod run;
mod script;
mod standard;
mod topology;
mod traffic;

pub(crate) use effort::Effort;
pub(crate) use point::point;
