//! The tools: their arguments, and what all of them do about output, failure and exit status.

mod console;
mod divergence_table;
mod epr;
mod events;
mod exact;
mod gather;
mod input;
mod kld;
#[cfg(test)]
mod manual;
mod models;
mod options;
mod output;
mod pairs;
mod plot;
mod report;
mod rows;
mod sim;
mod track;
mod values;

use std::io::{self, IsTerminal, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

use anyhow::{Result, anyhow};
use clap::{Args, Command, FromArgMatches};
use clap_complete::Shell;

use crate::table::{ERROR_MARK, Upstream};
use console::Console;
use options::Common;
use output::Output;

/// One of the command-line tools.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tool {
    /// `itt-sim`: a model to events.
    Sim,
    /// `itt-events`: a lab's file to events.
    Events,
    /// `itt-pairs`: events to pairs, their statistics or a summary.
    Pairs,
    /// `itt-kld`: pairs to divergences.
    Kld,
    /// `itt-epr`: any of those to entropy production.
    Epr,
    /// `itt-exact`: a model to exact values.
    Exact,
    /// `itt-track`: a cell to the model of a disordered track.
    Track,
    /// `itt-plot`: tables to pictures.
    Plot,
}

/// A tool's own arguments, and what it does with them.
trait Run: Args {
    fn run(self, console: &Console, output: &mut Output) -> Result<()>;
}

/// A fault of the command line, not of the input.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Usage(String);

fn usage(message: impl Into<String>) -> anyhow::Error {
    Usage(message.into()).into()
}

/// A tool's flags and help, and how to start it.
struct Definition {
    command: Command,
    start: fn(Command) -> ExitCode,
}

impl Definition {
    fn new<A: Run>(name: &'static str, manual: &'static str) -> Self {
        let command = A::augment_args(Command::new(name));
        let about = command.get_about().cloned().unwrap_or_default();
        let command = Common::augment_args(command).about(about).long_about(None).after_long_help(manual);
        Self { command: command.version(env!("CARGO_PKG_VERSION")), start: start::<A> }
    }
}

impl Tool {
    /// Runs the tool on this process's arguments and standard streams, and returns its exit status.
    pub fn run(self) -> ExitCode {
        let Definition { command, start } = self.definition();
        start(command)
    }

    fn definition(self) -> Definition {
        match self {
            Self::Sim => Definition::new::<sim::Sim>("itt-sim", include_str!("help/sim.txt")),
            Self::Events => Definition::new::<events::Events>("itt-events", include_str!("help/events.txt")),
            Self::Pairs => Definition::new::<pairs::Pairs>("itt-pairs", include_str!("help/pairs.txt")),
            Self::Kld => Definition::new::<kld::Kld>("itt-kld", include_str!("help/kld.txt")),
            Self::Epr => Definition::new::<epr::Epr>("itt-epr", include_str!("help/epr.txt")),
            Self::Exact => Definition::new::<exact::Exact>("itt-exact", include_str!("help/exact.txt")),
            Self::Track => Definition::new::<track::Tracks>("itt-track", include_str!("help/track.txt")),
            Self::Plot => Definition::new::<plot::Plot>("itt-plot", include_str!("help/plot.txt")),
        }
    }
}

fn start<A: Run>(mut command: Command) -> ExitCode {
    let name = command.get_name().to_owned();
    // Asking for completions excuses the arguments that are otherwise required.
    let lenient = command.clone().ignore_errors(true).try_get_matches();
    if let Some(&shell) = lenient.as_ref().ok().and_then(|found| found.get_one::<Shell>("completions")) {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut command, &name, &mut script);
        return ExitCode::from(u8::from(
            io::stdout().write_all(&script).is_err_and(|error| error.kind() != io::ErrorKind::BrokenPipe),
        ));
    }
    let parsed = command
        .try_get_matches()
        .and_then(|found| Ok((Common::from_arg_matches(&found)?, A::from_arg_matches(&found)?)));
    let (common, arguments) = match parsed {
        Ok(parsed) => parsed,
        Err(error) => return refuse(&name, &error),
    };
    let console = Console::new(&name, common.quiet);
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        rayon::ThreadPoolBuilder::new().num_threads(common.threads.map_or(0, usize::from)).build_global().ok();
        let mut output = Output::open(common.output.as_deref(), &console)?;
        arguments.run(&console, &mut output)?;
        output.commit()
    }));
    console.end_progress();
    match outcome.unwrap_or_else(|_| Err(anyhow!("an internal error occurred; please report it with the input"))) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error)
            if error.downcast_ref::<io::Error>().is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe) =>
        {
            ExitCode::SUCCESS
        }
        Err(error) => {
            let message = format!("{name}: {error:#}");
            writeln!(io::stderr(), "{message}").ok();
            pass_on(error.downcast_ref::<Upstream>().map_or(&message, |first| &first.0));
            ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
        }
    }
}

/// Prints the help or version that was asked for, or why the arguments are refused.
fn refuse(name: &str, error: &clap::Error) -> ExitCode {
    if !error.use_stderr() {
        error.print().ok();
        return ExitCode::SUCCESS;
    }
    let text = error.to_string();
    let message = format!("{name}: {}", text.trim_start_matches("error: "));
    write!(io::stderr(), "{message}").ok();
    pass_on(message.split("\n\n").next().unwrap_or(name));
    ExitCode::from(2)
}

/// Makes the next tool in the pipe fail too.
fn pass_on(message: &str) {
    if !io::stdout().is_terminal() {
        writeln!(io::stdout(), "{ERROR_MARK} {}", message.replace(char::is_control, " ")).ok();
    }
}
