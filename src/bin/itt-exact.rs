//! The `itt-exact` command.

fn main() -> std::process::ExitCode {
    itt::Tool::Exact.run()
}
