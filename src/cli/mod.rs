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

/// A tool's flags and help.
fn command<A: Args>(name: &'static str, manual: &'static str) -> Command {
    let command = A::augment_args(Command::new(name));
    let about = command.get_about().cloned().unwrap_or_default();
    let command = Common::augment_args(command).about(about).long_about(None).after_long_help(manual);
    command.version(env!("CARGO_PKG_VERSION"))
}

/// Declares `Tool` from one entry for each tool: its variant, its module in `tools` and the type of its arguments.
macro_rules! tools {
    ($($(#[$doc:meta])* $variant:ident => $module:ident::$arguments:ident,)*) => {
        /// One of the command-line tools.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Tool {
            $($(#[$doc])* $variant,)*
        }

        impl Tool {
            #[cfg(test)]
            const ALL: &[Self] = &[$(Self::$variant),*];

            /// Runs the tool on this process's arguments and standard streams, and returns its exit status.
            // Inlined into a program's `main`, the choice folds to one call, and the linker drops the other tools.
            #[inline(always)]
            pub fn run(self) -> ExitCode {
                $(
                    #[inline(never)]
                    fn $module() -> ExitCode {
                        start::<tools::$module::$arguments>(commands::$module())
                    }
                )*
                match self {
                    $(Self::$variant => $module(),)*
                }
            }

            #[cfg(test)]
            fn command(self) -> Command {
                match self {
                    $(Self::$variant => commands::$module(),)*
                }
            }
        }

        mod commands {
            $(
                pub fn $module() -> clap::Command {
                    let manual = include_str!(concat!("help/", stringify!($module), ".txt"));
                    super::command::<super::tools::$module::$arguments>(concat!("itt-", stringify!($module)), manual)
                }
            )*
        }
    };
}

tools! {
    /// `itt-sim`: a model to events.
    Sim => sim::Sim,
    /// `itt-events`: a lab's file to events.
    Events => events::Events,
    /// `itt-pairs`: events to pairs, their statistics or a summary.
    Pairs => pairs::Pairs,
    /// `itt-kld`: pairs to divergences.
    Kld => kld::Kld,
    /// `itt-epr`: any of those to entropy production.
    Epr => epr::Epr,
    /// `itt-exact`: a model to exact values.
    Exact => exact::Exact,
    /// `itt-track`: a cell to the model of a disordered track.
    Track => track::Tracks,
    /// `itt-plot`: tables to pictures.
    Plot => plot::Plot,
    /// `itt-detector`: events to those that a detector would report.
    Detector => detector::Detector,
    /// `itt-fit`: a model and events to rates and the whole entropy production.
    Fit => fit::Fitting,
    /// `itt-cycles`: events to what they prove about the hidden network.
    Cycles => cycles::Cycles,
    /// `itt-signal`: raw samples to events.
    Signal => signal::Signal,
}
