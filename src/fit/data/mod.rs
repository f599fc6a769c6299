//! A record in the form that a likelihood takes.

pub mod impose_dead_time;
pub mod moments;
pub mod record;
