//! Entropy production from a few visible transitions and the times between them.
//!
//! The product is a set of command-line filters, and their tables are its stable interface:
//!
//! ```sh
//! itt-sim two-edges --events 1e6 --seed 1 | itt-pairs | itt-kld | itt-epr
//! ```
//!
//! The library exports only [`Tool`], which runs one of them.

mod cli;
mod cycles;
mod detector;
mod diagnostic;
mod entropy;
mod estimate;
mod events;
mod exact;
mod fit;
mod gather;
mod labels;
mod model;
mod numeric;
mod output;
mod pairs;
mod plot;
mod signal;
mod simulate;
mod table;

pub use cli::Tool;

/// The same cases on every run.
#[cfg(test)]
fn seeded_cases(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}
