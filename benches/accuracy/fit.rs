//! The errors, intervals and tests of `itt-fit`.

use crate::study::Study;

pub fn run(_: &mut Study) {}
