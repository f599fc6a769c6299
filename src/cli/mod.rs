//! The tools. Each parses its arguments, calls the library and prints.

mod console;
pub mod flags;
#[cfg(test)]
mod manual;
mod start;
pub mod streams;
pub mod tools;
mod usage;

use std::process::ExitCode;

use clap::{Args, Command};

use flags::common::Common;
use start::start;

/// One of the command-line tools.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tool {
    /// `itt-sim`: a model to events.
    Sim,
    /// `itt-events`: a lab's file to events.
    Events,
    /// `itt-pairs`: events to pairs, their statistics or a summary.
    Pairs,
    /// `itt-kld`: pairs to divergences.
    Kld,
    /// `itt-epr`: any of those to entropy production.
    Epr,
    /// `itt-exact`: a model to exact values.
    Exact,
    /// `itt-track`: a cell to the model of a disordered track.
    Track,
    /// `itt-plot`: tables to pictures.
    Plot,
    /// `itt-detector`: events to those that a detector would report.
    Detector,
    /// `itt-fit`: a model and events to rates and the whole entropy production.
    Fit,
    /// `itt-cycles`: events to what they prove about the hidden network.
    Cycles,
}

/// A tool's flags and help.
fn command<A: Args>(name: &'static str, manual: &'static str) -> Command {
    let command = A::augment_args(Command::new(name));
    let about = command.get_about().cloned().unwrap_or_default();
    let command = Common::augment_args(command).about(about).long_about(None).after_long_help(manual);
    command.version(env!("CARGO_PKG_VERSION"))
}

impl Tool {
    /// Runs the tool on this process's arguments and standard streams, and returns its exit status.
    pub fn run(self) -> ExitCode {
        let start = match self {
            Self::Sim => start::<tools::sim::Sim>,
            Self::Events => start::<tools::events::Events>,
            Self::Pairs => start::<tools::pairs::Pairs>,
            Self::Kld => start::<tools::kld::Kld>,
            Self::Epr => start::<tools::epr::Epr>,
            Self::Exact => start::<tools::exact::Exact>,
            Self::Track => start::<tools::track::Tracks>,
            Self::Plot => start::<tools::plot::Plot>,
            Self::Detector => start::<tools::detector::Detector>,
            Self::Fit => start::<tools::fit::Fitting>,
            Self::Cycles => start::<tools::cycles::Cycles>,
        };
        start(self.command())
    }

    /// Kept apart from `run`, so that the test of the man pages need not compile every tool's work.
    fn command(self) -> Command {
        match self {
            Self::Sim => command::<tools::sim::Sim>("itt-sim", include_str!("help/sim.txt")),
            Self::Events => command::<tools::events::Events>("itt-events", include_str!("help/events.txt")),
            Self::Pairs => command::<tools::pairs::Pairs>("itt-pairs", include_str!("help/pairs.txt")),
            Self::Kld => command::<tools::kld::Kld>("itt-kld", include_str!("help/kld.txt")),
            Self::Epr => command::<tools::epr::Epr>("itt-epr", include_str!("help/epr.txt")),
            Self::Exact => command::<tools::exact::Exact>("itt-exact", include_str!("help/exact.txt")),
            Self::Track => command::<tools::track::Tracks>("itt-track", include_str!("help/track.txt")),
            Self::Plot => command::<tools::plot::Plot>("itt-plot", include_str!("help/plot.txt")),
            Self::Detector => command::<tools::detector::Detector>("itt-detector", include_str!("help/detector.txt")),
            Self::Fit => command::<tools::fit::Fitting>("itt-fit", include_str!("help/fit.txt")),
            Self::Cycles => command::<tools::cycles::Cycles>("itt-cycles", include_str!("help/cycles.txt")),
        }
    }
}
