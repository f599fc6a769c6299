//! Fits through a detector.

use crate::study::Study;

pub fn run(_: &mut Study) {}
