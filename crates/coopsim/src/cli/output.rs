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

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Row {
    Point,
    Flow,
    Node,
}

/// The output of a command whose results have flows and nodes.
#[derive(Args)]
pub(super) struct DetailedOutput {
    #[command(flatten)]
    output: Output,
    /// With --format csv: what each row stands for [default: point]
    #[arg(long, value_enum, value_name = "ROW", ignore_case = true)]
    per: Option<Row>,
}

impl DetailedOutput {
    /// Comes before the work, so that no long run ends in a refusal.
    pub(super) fn form(&self) -> Result<Form, Error> {
        match (self.output.format, self.per) {
            (format, None) => Ok(format.into()),
            (format @ Format::Csv, Some(row)) => Ok(Form { format, row }),
            _ => Err(Error::Input(
                "--per chooses the rows of a CSV; add --format csv".into(),
            )),
        }
    }
}

/// How results are printed.
#[derive(Clone, Copy)]
pub(super) struct Form {
    pub(super) format: Format,
    row: Row,
}

impl From<Format> for Form {
    fn from(format: Format) -> Self {
        Self {
            format,
            row: Row::Point,
        }
    }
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
    pub(super) fn print(&self, form: impl Into<Form>, told: &[String]) -> Result<(), Error> {
        let Form { format, row } = form.into();
        let printed = to_stdout(|out| match format {
            Format::Json => files::write_json(out, self),
            Format::Csv => Ok(match row {
                Row::Point => csv::write(out, self.results, self.verdict),
                Row::Flow => out.write_all(&csv::flows(self.results)),
                Row::Node => out.write_all(&csv::nodes(self.results)),
            }?),
            Format::Table => {
                out.write_all(table::render(self.results, self.verdict).as_bytes())?;
                Ok(self
                    .trace
                    .map_or(Ok(()), |trace| writeln!(out, "{}", invariants_held(trace)))?)
            }
        });
        if format == Format::Csv {
            if row == Row::Point && csv::omits_flows(self.results) {
                tell(
                    "note: the flows are too many for columns of their own; `run` and `merge` list them with --per flow",
                );
            }
            words::notes(self.results)
                .iter()
                .for_each(|note| tell(&format!("note: {note}")));
            self.verdict
                .map(|verdict| words::verdict(verdict, &self.results.points))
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
        "All invariants hold in the {records} of {rounds} that were checked: {}.",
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
