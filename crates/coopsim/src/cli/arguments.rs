//! The commands and their help.

use clap::{Parser, Subcommand};

use super::{authoring, fit, plan, report, run, submit, trace};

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
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Command,
}

#[derive(Subcommand)]
pub(super) enum Command {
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
