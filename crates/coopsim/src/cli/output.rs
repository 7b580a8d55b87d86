//! Results on standard output.

use std::io::{self, BufWriter, Write};

use clap::{Args, ValueEnum};
use coopsim_analytics::{Results, Verdict};
use coopsim_report::table::{self, Block};
use coopsim_report::{csv, words};
use serde::Serialize;

use super::host::Views;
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
pub(super) struct Printed {
    #[serde(flatten)]
    pub(super) results: Results,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) verdict: Option<Verdict>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) trace: Option<Checked>,
    /// The warnings that were given before the work.
    #[serde(skip)]
    told: Vec<String>,
}

impl Printed {
    pub(super) fn of(results: Results, told: &[String]) -> Self {
        Self {
            results,
            verdict: None,
            trace: None,
            told: told.into(),
        }
    }

    /// Prints the results, then their warnings.
    pub(super) fn print(&self, form: impl Into<Form>) -> Result<(), Error> {
        let Form { format, row } = form.into();
        let printed = to_stdout(|out| match format {
            Format::Json => files::write_json(out, self),
            Format::Csv => Ok(match row {
                Row::Point => csv::write(out, &self.results, self.verdict.as_ref()),
                Row::Flow => out.write_all(&csv::flows(&self.results)),
                Row::Node => out.write_all(&csv::nodes(&self.results)),
            }?),
            Format::Table => Ok(out.write_all(table::text(&self.blocks()).as_bytes())?),
        });
        if format == Format::Csv {
            if row == Row::Point && csv::omits_flows(&self.results) {
                tell(
                    "note: the flows are too many for columns of their own; `run` and `merge` list them with --per flow",
                );
            }
            words::notes(&self.results)
                .iter()
                .for_each(|note| tell(&format!("note: {note}")));
            self.verdict
                .as_ref()
                .map(|verdict| words::verdict(verdict, &self.results.points))
                .into_iter()
                .chain(self.trace.as_ref().map(invariants_held))
                .for_each(|line| tell(&line));
        }
        self.warn();
        printed
    }

    /// Gives the warnings, and all that [`print`](Self::print) can print.
    pub(super) fn views(&self) -> Result<Views, Error> {
        self.warn();
        let mut views = usual_views(self, &self.blocks(), |out| {
            csv::write(out, &self.results, self.verdict.as_ref())
        })?;
        views.push(("flows.csv".into(), csv::flows(&self.results)));
        views.push(("nodes.csv".into(), csv::nodes(&self.results)));
        Ok(views)
    }

    fn blocks(&self) -> Vec<Block> {
        let mut blocks = table::blocks(&self.results, self.verdict.as_ref());
        if let Some(trace) = &self.trace {
            let verdict = blocks.pop().unwrap_or_default();
            blocks.push(verdict.then(invariants_held(trace)));
        }
        blocks
    }

    fn warn(&self) {
        for warning in words::warnings(&self.results) {
            if !self.told.iter().any(|known| warning.starts_with(known)) {
                tell(&format!("warning: {warning}"));
            }
        }
    }
}

/// Each [`Format`] of one output, and its tables for a notebook.
pub(super) fn usual_views(
    data: &impl Serialize,
    blocks: &[Block],
    write_csv: impl FnOnce(&mut Vec<u8>) -> io::Result<()>,
) -> Result<Views, Error> {
    let (mut json, mut csv) = (Vec::new(), Vec::new());
    files::write_json(&mut json, data)?;
    write_csv(&mut csv)?;
    Ok(vec![
        ("json".into(), json),
        ("csv".into(), csv),
        ("txt".into(), table::text(blocks).into()),
        ("html".into(), table::html(blocks).into()),
    ])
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
