//! The `fit` command.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use coopsim_report::csv;
use coopsim_report::table::{self, Block};
use coopsim_report::words::{counted, grouped, significant};

use super::host::{Host, Views};
use super::messages::tell;
use super::options::Threads;
use super::output::{Format, Output, despite_closed_pipe, to_stdout, usual_views};
use crate::error::{Error, shown};
use crate::files;
use crate::fit::{self, FitOptions, Fitted, Measurements};
use crate::outputs::Outputs;

const PLOTS: [&str; 2] = ["loss.svg", "correlation.svg"];

#[derive(Args)]
#[command(after_help = "\
Examples:
  coopsim init survey                     two files of a made-up site, to try
  coopsim fit survey/links.csv --nodes survey/nodes.csv --transmit-dbm 15 --floor-dbm -88
  coopsim fit links.csv --nodes nodes.csv --from shed,gate --to office --output site.json")]
pub(super) struct Fit {
    /// A CSV with the columns from, to and rssi_dbm
    #[arg(value_name = "LINKS.csv", value_hint = ValueHint::FilePath)]
    links: PathBuf,
    /// A CSV with the columns name, x_m, y_m and optionally z_m
    #[arg(long, value_name = "NODES.csv", value_hint = ValueHint::FilePath)]
    nodes: PathBuf,
    /// The power at which the measured signals were sent
    #[arg(
        long,
        value_name = "DBM",
        default_value_t = 0.0,
        allow_negative_numbers = true
    )]
    transmit_dbm: f64,
    /// A missing pair was weaker than this [default: it was not measured]
    #[arg(long, value_name = "DBM", allow_negative_numbers = true)]
    floor_dbm: Option<f64>,
    /// Write a scenario of the site, and beside it the two plots
    #[arg(long = "output", value_name = "SCENARIO.json", value_hint = ValueHint::FilePath)]
    scenario: Option<PathBuf>,
    /// List the measured losses in the scenario, in place of drawing them from the channel
    #[arg(long, requires = "scenario")]
    keep_links: bool,
    /// The sources of the scenario's flows [default: the node furthest from their destination]
    #[arg(long, value_name = "NODE,...", requires = "scenario")]
    from: Vec<String>,
    /// Their destination [default: the first node]
    #[arg(long, value_name = "NODE", requires = "scenario")]
    to: Option<String>,
    /// Draw loss.svg and correlation.svg into this folder
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    plots: Option<PathBuf>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    threads: Threads,
}

impl Fit {
    pub(super) fn execute(self) -> Result<(), Error> {
        if self.scenario.as_deref() == Some(Path::new("-")) {
            return Err(Error::Input(
                "--output needs a file, as standard output takes the parameters".into(),
            ));
        }
        let measurements = self.measurements()?;
        let (options, plots) = (self.options(&measurements), self.plot_paths());
        self.plots.as_deref().map(files::make_folder).transpose()?;
        let outputs = Outputs::of("fit", [&self.links, &self.nodes]);
        outputs.check(self.scenario.iter().chain(plots.iter().flatten()))?;

        let fit = self.threads.run(|| fit::fit(&measurements, &options))?;
        despite_closed_pipe(to_stdout(|out| print(out, &fit, self.output.format)))?;
        warn(&fit);
        let mut made = Vec::new();
        if let Some(path) = &self.scenario {
            made.push((path.clone(), fit.scenario()?.into_bytes()));
        }
        if let Some(paths) = plots {
            made.extend(paths.into_iter().zip(pictures(&fit)));
        }
        for path in outputs.write_with_pdfs(&made)? {
            tell(&format!("Wrote {}.", shown(&path)));
        }
        if self.output.format == Format::Table && options.to.is_none() && options.from.is_empty() {
            tell(match self.scenario {
                Some(_) => {
                    "Its one flow goes to the first node from the furthest; --from and --to choose others."
                }
                None => {
                    "With --output SCENARIO.json, this also writes a scenario and draws the fit."
                }
            });
        }
        Ok(())
    }

    /// All that [`execute`](Self::execute) can print and write.
    pub(super) fn views(self) -> Result<Views, Error> {
        let measurements = self.measurements()?;
        let options = self.options(&measurements);
        let fit = self.threads.run(|| fit::fit(&measurements, &options))?;
        warn(&fit);
        let mut views = usual_views(&fit, &blocks(&fit), |out| write_csv(out, &fit))?;
        views.extend(PLOTS.map(String::from).into_iter().zip(pictures(&fit)));
        // The parameters stand even if they make no scenario.
        views.push(match fit.scenario() {
            Ok(text) => ("scenario.json".into(), text.into()),
            Err(error) => ("no-scenario.txt".into(), format!("error: {error}").into()),
        });
        Ok(views)
    }

    fn measurements(&self) -> Result<Measurements, Error> {
        Measurements::from_files_or([&self.links, &self.nodes], Host::input)
    }

    fn options(&self, measurements: &Measurements) -> FitOptions {
        // A comma separates names, unless it is part of one.
        let names = |list: &String| match measurements.find(list) {
            Some(_) => vec![list.clone()],
            None => list.split(',').map(str::to_owned).collect(),
        };
        FitOptions {
            transmit_dbm: self.transmit_dbm,
            floor_dbm: self.floor_dbm,
            keep_links: self.keep_links,
            from: self.from.iter().flat_map(names).collect(),
            to: self.to.clone(),
        }
    }

    fn plot_paths(&self) -> Option<[PathBuf; 2]> {
        if let Some(folder) = &self.plots {
            return Some(PLOTS.map(|name| folder.join(name)));
        }
        let scenario = self
            .scenario
            .as_ref()
            .filter(|path| !files::is_stream(path))?;
        let stem = scenario.file_stem()?.to_string_lossy();
        Some(PLOTS.map(|name| scenario.with_file_name(format!("{stem}-{name}"))))
    }
}

fn warn(fit: &fit::Fit) {
    for warning in &fit.warnings {
        tell(&format!("warning: {warning}"));
    }
}

/// The [`PLOTS`].
fn pictures(fit: &fit::Fit) -> [Vec<u8>; 2] {
    [fit.loss_svg(), fit.correlation_svg()].map(String::into_bytes)
}

fn print(out: &mut dyn Write, fit: &fit::Fit, format: Format) -> Result<(), Error> {
    match format {
        Format::Json => files::write_json(out, fit),
        Format::Csv => Ok(write_csv(out, fit)?),
        Format::Table => Ok(out.write_all(table::text(&blocks(fit)).as_bytes())?),
    }
}

fn write_csv(out: impl Write, fit: &fit::Fit) -> io::Result<()> {
    let row = |(name, one): (&str, Fitted)| {
        let numbers = [one.mean, one.ci95, one.low, one.high].map(|x| csv::number(Some(x)));
        [&[name.into()], &numbers[..], &[one.settled.to_string()]].concat()
    };
    let header = words(&["parameter", "mean", "ci95", "low", "high", "settled"]);
    csv::write_rows(out, [header].into_iter().chain(fit.parameters().map(row)))
}

fn blocks(fit: &fit::Fit) -> [Block; 2] {
    let row = |(name, one): (&str, Fitted)| {
        let [mean, low, high] = [one.mean, one.low, one.high].map(|x| significant(x, 3));
        let remark = if one.settled { "" } else { "not settled" };
        words(&[name, &mean, &format!("{low} to {high}"), remark])
    };
    let censored = match fit.censored_pairs {
        0 => String::new(),
        count => format!(", {} below the floor", grouped(count as u64)),
    };
    let header = words(&["parameter", "fitted", "95% interval", ""]);
    let heading = format!(
        "{}, {} heard{censored}",
        counted(fit.nodes as u64, "node"),
        counted(fit.heard_pairs as u64, "pair")
    );
    [
        heading.into(),
        table::grid(header, fit.parameters().map(row), 1),
    ]
}

fn words(words: &[&str]) -> Vec<String> {
    words.iter().map(|&word| word.to_owned()).collect()
}
