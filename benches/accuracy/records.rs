//! The verdict and the bound on imperfect records.

use crate::study::Study;

pub fn run(_: &mut Study) {}
