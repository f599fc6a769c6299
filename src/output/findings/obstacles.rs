//! The way round each obstacle that stops a calculation.

use std::fmt::{self, Display};

use crate::diagnostic::{Obstacle, Obstructed};

impl Display for Obstructed {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let remedy = match self.obstacle {
            Obstacle::TooManyStates => "make it smaller, or use itt-sim",
            Obstacle::TooLargeForDetector => "lump some, or simulate it with itt-sim and itt-detector",
            Obstacle::FramesTooFine => "drop --frame",
            Obstacle::NoRing => "use --method matrix",
            Obstacle::NoDirection => "pair two labels with --reverse A=B",
            Obstacle::HiddenReverse => "label it, or use --visible A:B. `pairs` and `density` work as it is",
            Obstacle::SeveralEdges => "choose one with --visible A:B",
            Obstacle::NoChangeOfSign => "give --vary a range in which it changes sign",
            Obstacle::UnknownKeptLabel => "give --keep one of those",
            Obstacle::FreedTwice => "give it to --free once",
            Obstacle::TooManyParameters => "write the rates in fewer parameters, and name those in --free",
        };
        write!(formatter, "{}; {remedy}", self.cause)
    }
}

impl std::error::Error for Obstructed {}
