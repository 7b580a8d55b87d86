//! A command as a process: from its arguments to its exit status.

use std::ffi::OsString;
use std::io;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use tracing_subscriber::EnvFilter;

use super::arguments::{Arguments, Command};
use super::messages::{Finding, tell};
use super::output;
use crate::error::Error;
use crate::protocols::Protocols;

const DONE: u8 = 0;
const FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;

/// Runs the `coopsim` command on this process's arguments. Its scenarios may name any of `protocols`.
pub fn command_line(protocols: Protocols) -> ExitCode {
    exit_status(std::env::args_os().collect(), &protocols).into()
}

/// Runs the command on `arguments`, of which the first names the program. It may end the process.
pub fn exit_status(arguments: Vec<OsString>, protocols: &Protocols) -> u8 {
    let command = Arguments::parse_from(arguments).command;
    let filter = EnvFilter::builder()
        .with_default_directive(tracing::Level::WARN.into())
        .from_env_lossy();
    // A program that embeds the command may have set up its own logging.
    _ = tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(io::stderr)
        .try_init();
    match dispatch(command, protocols) {
        Ok(Finding::Fine) => DONE,
        Ok(Finding::Fault) => FAILED,
        // The reader has seen enough, as `head` does.
        Err(Error::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => DONE,
        Err(error) => {
            tell(&worded(&error));
            if is_bad_input(&error) {
                BAD_INPUT
            } else {
                FAILED
            }
        }
    }
}

/// What the command says of `error`.
pub fn worded(error: &Error) -> String {
    match error {
        Error::Scenario(report) => report.to_string(),
        _ => format!("error: {error}"),
    }
}

/// Whether `error` lies in what the user gave.
pub fn is_bad_input(error: &Error) -> bool {
    matches!(error, Error::Scenario(_) | Error::Input(_))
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
