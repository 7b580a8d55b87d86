//! The command line: a thin layer over the library.

mod authoring;
mod fit;
mod interruption;
mod messages;
mod options;
mod output;
mod plan;
mod plan_view;
mod plan_words;
mod progress;
mod report;
mod run;
mod submit;
mod trace;

use std::io::{self};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use tracing_subscriber::EnvFilter;

use crate::error::Error;
use crate::protocols::Protocols;
use messages::{Finding, tell};

const FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;

/// Simulates cooperative wireless networks, with theory beside the simulation.
#[derive(Parser)]
#[command(
    name = "coopsim",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  coopsim init                          write the starter, nccarq.json
  coopsim run nccarq.json               simulate it
  coopsim trace nccarq.json --rounds 2  see the frames behind the numbers
  coopsim help run                      more on one command

Exit status: 0 done; 1 a check or the run failed; 2 bad input. RUST_LOG=info logs to standard error."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Simulate a scenario, with theory beside it
    Run(run::Run),
    /// Work out the theory alone
    Theory(run::Theory),
    /// Simulate, and judge whether simulation and refined theory agree
    Validate(run::Validate),
    /// Show the frame exchanges as text, JSON lines, a chart, a page or a capture
    Trace(trace::Trace),
    /// Draw a sweep's figures, and a page that holds them
    Report(report::Report),
    /// Fit the channel to measured signal strengths, and write a scenario of the site
    Fit(fit::Fit),
    /// Recommend how many relays to deploy, and where
    Plan(plan::Plan),
    /// Run a scenario as shards on a Slurm cluster
    Submit(submit::Submit),
    /// What the jobs of `submit` run
    #[command(hide = true)]
    SlurmJob(submit::Job),
    /// Join the shards of a campaign into its results
    Merge(run::Merge),
    /// Check a scenario without running it
    Check(authoring::Check),
    /// Write a scenario to start from, or list them
    Init(authoring::Init),
    /// Print the JSON Schema of scenarios, for an editor
    #[command(after_help = "Example:\n  coopsim schema > coopsim.schema.json")]
    Schema,
    /// Print the licences of coopsim and of the libraries within it
    #[command(after_help = "Example:\n  coopsim notices > NOTICES")]
    Notices,
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(coopsim completions bash)")]
    Completions {
        /// The shell
        #[arg(ignore_case = true)]
        shell: clap_complete::Shell,
    },
}

/// Runs the `coopsim` command on this process's arguments. Its scenarios may name any of `protocols`.
pub fn command_line(protocols: Protocols) -> ExitCode {
    let command = Arguments::parse().command;
    let filter = EnvFilter::builder()
        .with_default_directive(tracing::Level::WARN.into())
        .from_env_lossy();
    // A program that embeds the command may have set up its own logging.
    _ = tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(io::stderr)
        .try_init();
    match dispatch(command, &protocols) {
        Ok(Finding::Fine) => ExitCode::SUCCESS,
        Ok(Finding::Fault) => FAILED.into(),
        // The reader has seen enough, as `head` does.
        Err(Error::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(Error::Scenario(error)) => {
            tell(&error.to_string());
            BAD_INPUT.into()
        }
        Err(error) => {
            tell(&format!("error: {error}"));
            if matches!(error, Error::Input(_)) {
                BAD_INPUT
            } else {
                FAILED
            }
            .into()
        }
    }
}

fn dispatch(command: Command, protocols: &Protocols) -> Result<Finding, Error> {
    match command {
        Command::Validate(validate) => return validate.execute(protocols),
        Command::Plan(plan) => return plan.execute(protocols),
        Command::Run(run) => run.execute(protocols),
        Command::Theory(theory) => theory.execute(protocols),
        Command::Trace(trace) => trace.execute(protocols),
        Command::Report(report) => report.execute(protocols),
        Command::Submit(submit) => submit.execute(protocols),
        Command::SlurmJob(job) => job.execute(protocols),
        Command::Fit(fit) => fit.execute(),
        Command::Merge(merge) => merge.execute(protocols),
        Command::Check(check) => check.execute(protocols),
        Command::Init(init) => init.execute(),
        Command::Schema => output::to_stdout(|out| {
            crate::files::write_json(out, &coopsim_scenario::schema(&protocols.registry))
        }),
        Command::Notices => {
            output::to_stdout(|out| Ok(out.write_all(include_bytes!("../../NOTICES"))?))
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "coopsim", &mut script);
            output::to_stdout(|out| Ok(out.write_all(&script)?))
        }
    }?;
    Ok(Finding::Fine)
}
