//! Results on standard output.

use std::io::{self, BufWriter, Write};

use clap::{Args, ValueEnum};
use coopsim_analytics::{Results, Verdict};
use coopsim_report::{csv, table, words};
use serde::Serialize;

use super::messages::tell;
use crate::error::Error;
use crate::files;
use crate::replay::Checked;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Format {
    Table,
    Json,
    Csv,
}

#[derive(Args)]
pub(super) struct Output {
    /// How to print the results
    #[arg(long, value_enum, default_value = "table", ignore_case = true)]
    pub(super) format: Format,
}

/// Results, with what `validate` adds to them.
#[derive(Serialize)]
pub(super) struct Printed<'a> {
    #[serde(flatten)]
    pub(super) results: &'a Results,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) verdict: Option<&'a Verdict>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) trace: Option<&'a Checked>,
}

impl<'a> Printed<'a> {
    pub(super) fn of(results: &'a Results) -> Self {
        Self {
            results,
            verdict: None,
            trace: None,
        }
    }

    /// Prints the results, then the warnings that are not among those `told` already.
    pub(super) fn print(&self, format: Format, told: &[String]) -> Result<(), Error> {
        let printed = to_stdout(|out| match format {
            Format::Json => files::write_json(out, self),
            Format::Csv => Ok(csv::write(out, self.results, self.verdict)?),
            Format::Table => {
                out.write_all(table::render(self.results, self.verdict).as_bytes())?;
                Ok(self
                    .trace
                    .map_or(Ok(()), |trace| writeln!(out, "{}", invariants_held(trace)))?)
            }
        });
        if format == Format::Csv {
            words::notes(self.results)
                .iter()
                .for_each(|note| tell(&format!("note: {note}")));
            self.verdict
                .map(words::verdict)
                .into_iter()
                .chain(self.trace.map(invariants_held))
                .for_each(|line| tell(&line));
        }
        for warning in words::warnings(self.results) {
            if !told.iter().any(|known| warning.starts_with(known)) {
                tell(&format!("warning: {warning}"));
            }
        }
        printed
    }
}

fn invariants_held(trace: &Checked) -> String {
    let (records, rounds) = (
        words::counted(trace.records, "record"),
        words::counted(trace.rounds, "round"),
    );
    format!(
        "All invariants hold in {records} of {rounds}: {}.",
        trace.invariants.join("; ")
    )
}

pub(super) fn to_stdout<T>(
    write: impl FnOnce(&mut dyn Write) -> Result<T, Error>,
) -> Result<T, Error> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let value = write(&mut out)?;
    out.flush()?;
    Ok(value)
}

/// A command's finding stands even if its reader has stopped reading.
pub(super) fn despite_closed_pipe(printed: Result<(), Error>) -> Result<(), Error> {
    match printed {
        Err(Error::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => other,
    }
}
