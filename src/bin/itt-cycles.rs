//! The `itt-cycles` command.

fn main() -> std::process::ExitCode {
    itt::Tool::Cycles.run()
}
