//! The `itt-events` command.

fn main() -> std::process::ExitCode {
    itt::Tool::Events.run()
}
