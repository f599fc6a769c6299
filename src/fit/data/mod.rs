//! A record in the form that a likelihood takes.

pub mod impose_dead_time;
pub mod moments;
pub mod record;
pub mod resolution_check;
pub mod timing;
