//! The `itt-detector` command.

fn main() -> std::process::ExitCode {
    itt::Tool::Detector.run()
}
