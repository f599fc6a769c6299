//! The signs of a detector, and the irreversibility that outlasts its time scale.

pub mod blind_time;
pub mod false_current;
pub mod ladder;
pub mod tails;
pub mod time_scale;
