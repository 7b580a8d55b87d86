//! Campaigns on a Slurm cluster: job arrays for the shards, and one job that merges them.

mod options;
mod submission;
mod tools;

pub(crate) use options::Options;
pub(crate) use submission::Submission;
pub(crate) use tools::Tools;
