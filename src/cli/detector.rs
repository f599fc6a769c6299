//! `itt-detector`.

use anyhow::{Result, bail};
use clap::Args;

use super::{Console, Output, Run};

/// Turn events into those that a detector would report
#[derive(Args)]
pub struct Detector {}

impl Run for Detector {
    fn run(self, _: &Console, _: &mut Output) -> Result<()> {
        bail!("this tool is not built yet")
    }
}
