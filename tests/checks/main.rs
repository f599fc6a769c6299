//! Checks that need more than the checkout: `make check-data` and `make check-figures` run them.

mod fitted;
mod gallery;
mod layouts;
mod raw_traces;
mod recorded;
#[expect(dead_code, reason = "the other tests use the rest")]
#[path = "../support/mod.rs"]
mod support;
