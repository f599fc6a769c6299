//! The densities of waiting times behind each kind of detector, tabulated on a grid with their derivatives.

pub mod grid;
pub mod ideal_kernel;
mod interface;
pub mod missed_event_kernel;
pub mod pair_densities;

pub use interface::{Entries, Kernel, KernelTable};
