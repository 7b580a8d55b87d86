//! The command line: a thin layer over the library.

mod arguments;
mod authoring;
pub mod embedded;
mod fit;
mod host;
mod interruption;
mod job;
mod messages;
mod options;
mod output;
mod plan;
mod plan_view;
mod plan_words;
mod process;
mod progress;
mod recording;
mod report;
mod run;
mod submit;
mod trace;
mod traced;

pub use process::command_line;
