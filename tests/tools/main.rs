//! The tools as a user runs them.

mod conventions;
mod docs;
mod estimates;
mod exact;
mod identities;
mod logs;
mod pipeline;
mod plot;
mod released;
mod simulation;
mod stored;
#[path = "../support/mod.rs"]
mod support;
