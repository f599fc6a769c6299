//! The `itt-sim` command.

fn main() -> std::process::ExitCode {
    itt::Tool::Sim.run()
}
