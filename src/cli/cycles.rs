//! `itt-cycles`.

use anyhow::{Result, bail};
use clap::Args;

use super::{Console, Output, Run};

/// Find what a record proves about the hidden network
#[derive(Args)]
pub struct Cycles {}

impl Run for Cycles {
    fn run(self, _: &Console, _: &mut Output) -> Result<()> {
        bail!("this tool is not built yet")
    }
}
