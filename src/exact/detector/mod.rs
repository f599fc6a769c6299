//! Exact densities through a detector.
