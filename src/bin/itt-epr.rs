//! The `itt-epr` command.

fn main() -> std::process::ExitCode {
    itt::Tool::Epr.run()
}
