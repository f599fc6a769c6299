//! From events to the events that a detector reports.
//!
//! A run is a step function of time, and each fault of a detector turns one step function into another as it streams by:
//!
//! ```text
//! events → kept at random → filter → camera → dead time → split and chosen edges → events
//! ```
//!
//! With noise, the filter and the camera give raw samples instead.
//!
//! What lies before a run's first event and after its last is unknown, so those two dwells count as long.

mod camera;
mod change;
mod dead_time;
mod filter;
mod instrument;
mod samples;
mod scale;
mod selection;
mod settings;
mod stream;

pub use samples::Sampler;
pub use selection::Reported;
pub use settings::{Camera, DetectorFaults, Place};
pub use stream::DetectorStream;
