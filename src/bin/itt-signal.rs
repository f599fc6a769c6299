//! The `itt-signal` command.

fn main() -> std::process::ExitCode {
    itt::Tool::Signal.run()
}
