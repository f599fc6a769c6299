//! The `itt-pairs` command.

fn main() -> std::process::ExitCode {
    itt::Tool::Pairs.run()
}
