//! The tools as a user runs them.

mod advice;
mod conventions;
mod cycles;
mod detector;
mod docs;
mod estimates;
mod exact;
mod fit;
mod formats;
mod identities;
mod logs;
mod motors;
mod noisy;
mod pipeline;
mod plot;
mod released;
mod signal;
mod simulation;
mod stored;
#[path = "../support/mod.rs"]
mod support;
mod untidy;
mod verdict;
