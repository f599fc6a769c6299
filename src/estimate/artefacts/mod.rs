//! Irreversibility that comes from the detector, and the correction for it.

pub mod blind_time;
pub mod correction;
pub mod dark_levels;
pub mod ladder;
pub mod tails;
pub mod time_scale;
