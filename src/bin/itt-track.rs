//! The `itt-track` command.

fn main() -> std::process::ExitCode {
    itt::Tool::Track.run()
}
