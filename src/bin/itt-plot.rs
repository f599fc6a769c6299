//! The `itt-plot` command.

fn main() -> std::process::ExitCode {
    itt::Tool::Plot.run()
}
