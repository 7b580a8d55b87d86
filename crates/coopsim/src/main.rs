//! The `coopsim` command.

fn main() -> std::process::ExitCode {
    coopsim::command_line(coopsim::Protocols::default())
}
