//! The report on the hidden cycles.
