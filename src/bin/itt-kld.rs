//! The `itt-kld` command.

fn main() -> std::process::ExitCode {
    itt::Tool::Kld.run()
}
