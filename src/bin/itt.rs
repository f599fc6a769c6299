//! The `itt` command: it lists the tools, and `itt epr …` runs `itt-epr …`, as git does.

use std::env;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::{Command, ExitCode};

const HELP: &str = include_str!("../cli/help/itt.txt");

fn main() -> ExitCode {
    let arguments: Vec<_> = env::args_os().skip(1).collect();
    let words: Vec<_> = arguments.iter().map(|argument| argument.to_string_lossy()).collect();
    let words: Vec<&str> = words.iter().map(AsRef::as_ref).collect();
    match words[..] {
        [] | ["-h" | "--help" | "help"] => print(HELP),
        ["-V" | "--version"] => print(concat!("itt ", env!("CARGO_PKG_VERSION"), "\n")),
        ["help", tool] => run(tool, Command::new(program(tool)).arg("--help")),
        [tool, ..] => run(tool, Command::new(program(tool)).args(&arguments[1..])),
    }
}

fn print(text: &str) -> ExitCode {
    let has_failed =
        io::stdout().write_all(text.as_bytes()).is_err_and(|error| error.kind() != io::ErrorKind::BrokenPipe);
    ExitCode::from(u8::from(has_failed))
}

/// The tool's program: beside this one, so that the versions match, or else on the path.
fn program(tool: &str) -> PathBuf {
    let name = format!("itt-{tool}{}", env::consts::EXE_SUFFIX);
    let beside = env::current_exe().map(|own| own.with_file_name(&name));
    beside.ok().filter(|path| path.is_file()).unwrap_or(name.into())
}

fn run(tool: &str, command: &mut Command) -> ExitCode {
    let (message, status) = match hand_over(command) {
        Ok(status) => return status,
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            (format!("itt: there is no tool `{}`; `itt --help` lists them", tool.escape_debug()), 2)
        }
        Err(error) => (format!("itt: itt-{} cannot be run: {error}", tool.escape_debug()), 1),
    };
    writeln!(io::stderr(), "{message}").ok();
    if !io::IsTerminal::is_terminal(&io::stdout()) {
        // As with every tool, this line makes the next one in a pipe fail too.
        writeln!(io::stdout(), "#error: {message}").ok();
    }
    ExitCode::from(status)
}

/// Replaces this process, so that signals and the exit status are the tool's own.
#[cfg(unix)]
fn hand_over(command: &mut Command) -> io::Result<ExitCode> {
    Err(std::os::unix::process::CommandExt::exec(command))
}

#[cfg(not(unix))]
fn hand_over(command: &mut Command) -> io::Result<ExitCode> {
    let code = command.status()?.code().and_then(|code| u8::try_from(code).ok());
    Ok(code.map_or(ExitCode::FAILURE, ExitCode::from))
}
