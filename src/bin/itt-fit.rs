//! The `itt-fit` command.

fn main() -> std::process::ExitCode {
    itt::Tool::Fit.run()
}
