//! The tools. Each parses its arguments, calls the library and prints.

mod console;
mod cycles;
mod detector;
mod detector_flags;
mod epr;
mod estimator;
mod events;
mod exact;
mod fit;
mod input;
mod kld;
#[cfg(test)]
mod manual;
mod models;
mod opened;
mod options;
mod output;
mod pairs;
mod plot;
mod rows;
mod sim;
mod start;
mod target;
mod track;
mod usage;
mod values;

use std::process::ExitCode;

use clap::{Args, Command};

use console::Console;
use options::Common;
use output::Output;
use start::{Run, start};
use usage::usage;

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

/// A tool's flags and help, and how to start it.
struct Definition {
    command: Command,
    start: fn(Command) -> ExitCode,
}

impl Definition {
    fn new<A: Run>(name: &'static str, manual: &'static str) -> Self {
        let command = A::augment_args(Command::new(name));
        let about = command.get_about().cloned().unwrap_or_default();
        let command = Common::augment_args(command).about(about).long_about(None).after_long_help(manual);
        Self { command: command.version(env!("CARGO_PKG_VERSION")), start: start::<A> }
    }
}

impl Tool {
    /// Runs the tool on this process's arguments and standard streams, and returns its exit status.
    pub fn run(self) -> ExitCode {
        let Definition { command, start } = self.definition();
        start(command)
    }

    fn definition(self) -> Definition {
        match self {
            Self::Sim => Definition::new::<sim::Sim>("itt-sim", include_str!("help/sim.txt")),
            Self::Events => Definition::new::<events::Events>("itt-events", include_str!("help/events.txt")),
            Self::Pairs => Definition::new::<pairs::Pairs>("itt-pairs", include_str!("help/pairs.txt")),
            Self::Kld => Definition::new::<kld::Kld>("itt-kld", include_str!("help/kld.txt")),
            Self::Epr => Definition::new::<epr::Epr>("itt-epr", include_str!("help/epr.txt")),
            Self::Exact => Definition::new::<exact::Exact>("itt-exact", include_str!("help/exact.txt")),
            Self::Track => Definition::new::<track::Tracks>("itt-track", include_str!("help/track.txt")),
            Self::Plot => Definition::new::<plot::Plot>("itt-plot", include_str!("help/plot.txt")),
            Self::Detector => Definition::new::<detector::Detector>("itt-detector", include_str!("help/detector.txt")),
            Self::Fit => Definition::new::<fit::Fitting>("itt-fit", include_str!("help/fit.txt")),
            Self::Cycles => Definition::new::<cycles::Cycles>("itt-cycles", include_str!("help/cycles.txt")),
        }
    }
}
