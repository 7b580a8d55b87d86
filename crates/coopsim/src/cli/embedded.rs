//! The commands as functions, for the Python package. They take the command's arguments, and hand
//! back what it would print or write. Nothing here stays compatible between releases.

use std::ffi::OsString;
use std::path::Path;

use clap::Parser;
use coopsim_analytics::{Results, Verdict};
use coopsim_report::page;

pub use super::host::Views;
pub use super::job::Job;
pub use super::process::{exit_status, is_bad_input, worded};
pub use super::recording::Recording;

use super::arguments::{Arguments, Command};
use super::output::Printed;
use super::report;
use crate::error::{Error, shown};
use crate::files;
use crate::outputs::Outputs;
pub use crate::outputs::pdf;
use crate::protocols::Protocols;

/// What a command made.
pub enum Answer {
    /// All forms of its output.
    Views(Views),
    /// A trace, whose forms are too large to be made unasked.
    Trace(Box<Recording>),
}

/// Does the work of the command with these `arguments`, of which the first names it.
pub fn answer(arguments: Vec<OsString>) -> Result<Answer, Error> {
    let parsed = Arguments::try_parse_from(["coopsim".into()].into_iter().chain(arguments));
    let protocols = &Protocols::default();
    let views = match parsed.map_err(|error| refusal(&error))?.command {
        Command::Run(mut run) => match run.work(protocols)? {
            Some(printed) => printed.views(),
            None => Err(Error::Input("a shard has no results of its own".into())),
        },
        Command::Theory(theory) => theory.work(protocols)?.views(),
        Command::Validate(validate) => validate.work(protocols)?.views(),
        Command::Plan(plan) => plan.views(protocols),
        Command::Fit(fit) => fit.views(),
        Command::Trace(trace) => return Ok(Answer::Trace(Box::new(trace.record(protocols)?))),
        _ => Err(Error::Input("this command needs a process".into())),
    };
    views.map(Answer::Views)
}

/// Clap's complaint, without its advice on the command line's syntax.
fn refusal(error: &clap::Error) -> Error {
    let text = error.to_string();
    let complaint = text.split("\n\n").next().unwrap_or_default();
    Error::Input(complaint.trim_start_matches("error: ").into())
}

/// The results that are stored in a file or in a campaign's folder.
pub fn open(path: &Path) -> Result<Views, Error> {
    std::fs::metadata(path).map_err(|error| Error::unreadable(path, error))?;
    match report::read_stored(path, &Protocols::default())? {
        Some(results) => Printed::of(results, &[]).views(),
        None => Err(Error::unreadable(
            path,
            "it holds no results; if it is a scenario, `run` simulates it",
        )),
    }
}

/// The files that `report` makes of the `results` in JSON, with `assignments` as by `--set`.
pub fn report(results: &[u8], assignments: &[String]) -> Result<Views, Error> {
    let path = Path::new("the results");
    let mut results: Results =
        serde_json::from_slice(results).map_err(|error| Error::unreadable(path, error))?;
    report::restyle(&mut results, path, assignments, &Protocols::default())?;
    let studies = [("results".into(), results)];
    Ok(page::files(&studies, Verdict::DEFAULT_LEVEL))
}

/// Writes `bytes` to `path`. Unless it may `overwrite`, it returns `false` rather than replace a
/// file that it did not write, or that was changed since.
pub fn save(path: &Path, bytes: Vec<u8>, overwrite: bool) -> Result<bool, Error> {
    if path.is_dir() {
        return Err(Error::Input(format!("{} is a folder", shown(path))));
    }
    let outputs = Outputs::of("save", None::<&Path>);
    if !files::start_of(path).is_empty() && !outputs.wrote(path) {
        return match overwrite {
            true => outputs.force(path, &bytes).map(|()| true),
            false => Ok(false),
        };
    }
    outputs.check([path])?;
    outputs.write(&[(path.into(), bytes)]).map(|()| true)
}
