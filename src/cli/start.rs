//! What every tool does around its own work: arguments, output, failure and exit status.

use std::io::{self, IsTerminal, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, anyhow};
use clap::{Args, Command, FromArgMatches};
use clap_complete::Shell;

use super::console::Console;
use super::flags::common::Common;
use super::flags::units;
use super::streams::output::Output;
use super::streams::target::Target;
use super::usage::Usage;
use crate::table::{ERROR_MARK, Upstream};

/// A tool's own arguments, and what it does with them.
pub trait Runnable: Args {
    fn run(self, console: &Console, output: &mut Output) -> Result<()>;
}

/// Parses the process's arguments as those of `command`, and runs it.
pub fn start<A: Runnable>(mut command: Command) -> ExitCode {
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
    let parsed = units::in_seconds(&command, std::env::args_os().collect())
        .and_then(|arguments| command.try_get_matches_from(arguments))
        .and_then(|found| Ok((Common::from_arg_matches(&found)?, A::from_arg_matches(&found)?)));
    let (common, arguments) = match parsed {
        Ok(parsed) => parsed,
        Err(error) => return refuse(&name, &error),
    };
    let console = Console::new(&name, common.quiet);
    let mut output = None;
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        rayon::ThreadPoolBuilder::new().num_threads(common.threads.map_or(0, usize::from)).build_global().ok();
        arguments.run(&console, output.insert(Output::open(common.output.as_deref(), &console)?))?;
        output.take().map_or(Ok(()), Output::commit)
    }));
    console.end_progress();
    console.print_warnings();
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
            pass_on(error.downcast_ref::<Upstream>().map_or(&message, |first| &first.0), output);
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
    // The reader of a named pipe would wait for ever if that were not opened.
    let stream = output_argument().filter(|path| matches!(Target::of(path), Ok(Target::Stream)));
    let output = stream.and_then(|path| Output::open(Some(&path), &Console::new(name, true)).ok());
    pass_on(message.split("\n\n").next().unwrap_or(name), output);
    ExitCode::from(2)
}

/// The value of `-o`, among arguments that cannot be parsed as a whole.
fn output_argument() -> Option<PathBuf> {
    let mut arguments = std::env::args_os();
    while let Some(argument) = arguments.next() {
        if argument == "-o" || argument == "--output" {
            return arguments.next().map(PathBuf::from);
        }
        if let Some(path) = argument.to_str().and_then(|text| text.strip_prefix("--output=")) {
            return Some(path.into());
        }
    }
    None
}

/// Makes the next tool in the pipe fail too.
fn pass_on(message: &str, output: Option<Output>) {
    let message = message.replace(char::is_control, " ");
    if !io::stdout().is_terminal() {
        writeln!(io::stdout(), "{ERROR_MARK} {message}").ok();
    }
    if let Some(output) = output {
        output.abandon(&message);
    }
}
