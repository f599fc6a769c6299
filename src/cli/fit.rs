//! `itt-fit`.

use anyhow::{Result, bail};
use clap::Args;

use super::{Console, Output, Run};

/// Fit a model's rates to a record
#[derive(Args)]
pub struct Fit {}

impl Run for Fit {
    fn run(self, _: &Console, _: &mut Output) -> Result<()> {
        bail!("this tool is not built yet")
    }
}
