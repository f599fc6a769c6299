//! The limits of `itt-cycles`.

use crate::study::Study;

pub fn run(_: &mut Study) {}
