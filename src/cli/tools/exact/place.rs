//! What every subcommand works on: a model at one point of a sweep.

use anyhow::Result;
use clap::Args;

use crate::cli::flags::model::Point;
use crate::model::{Model, Network};
use crate::table::Record;

/// What a subcommand computes.
pub(super) trait Computation: Args + Sync {
    /// Its rows at one point of the sweep.
    fn rows(&self, place: &mut SweepPoint) -> Result<Vec<Record>>;
}

/// A model at one point of a sweep.
pub(super) struct SweepPoint<'a> {
    pub model: &'a Model,
    pub point: &'a Point,
    pub warnings: Vec<String>,
}

impl<'a> SweepPoint<'a> {
    pub fn network(&self) -> Result<Network<'a>> {
        self.model.network(&self.model.parameters(self.point)?)
    }
}
