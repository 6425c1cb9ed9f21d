//! The command line. Outline only.

mod compare;
mod explain;
mod tables;
mod train;

use std::process::ExitCode;

use clap::Parser;

#[derive(Parser)]
enum Command {
    Explain(explain::Args),
    Compare(compare::Args),
    Train(train::Args),
    Tables(tables::Args),
}

pub fn run() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Explain(args) => explain::run(args),
        Command::Compare(args) => compare::run(args),
        Command::Train(args) => train::run(args),
        Command::Tables(args) => tables::run(args),
    };
    outcome.map_or_else(
        |error| {
            eprintln!("huff: {error:#}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
