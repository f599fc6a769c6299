//! `itt-track`.

use anyhow::Result;
use clap::Args;

use super::sim::choose_seed;
use crate::cli::console::{Console, Progress};
use crate::cli::flags::model::ModelChoice;
use crate::cli::flags::values;
use crate::cli::start::Runnable;
use crate::cli::streams::output::Output;
use crate::model::Track;

/// Write the model of a closed track whose cells are of two kinds, A and B
#[derive(Args)]
pub struct Tracks {
    /// Draw a track of N cells
    #[arg(long, value_name = "N", value_parser = values::count, required_unless_present = "sequence")]
    cells: Option<u64>,
    /// The probability that a drawn cell is an A
    #[arg(long, value_name = "P", default_value = "0.5", value_parser = values::probability, allow_negative_numbers = true)]
    fraction: f64,
    /// The random seed [default: one is chosen and reported]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// Use these cells instead, such as AAABABBB
    #[arg(long, value_name = "CELLS", value_parser = sequence, conflicts_with_all = ["cells", "fraction", "seed"])]
    sequence: Option<String>,
    /// The factor on a B cell's rates; it becomes the model's parameter `alpha`
    #[arg(long, value_name = "X", default_value = "1", value_parser = values::positive, allow_negative_numbers = true)]
    alpha: f64,
    #[command(flatten)]
    cell: ModelChoice,
}

fn sequence(text: &str) -> Result<String, &'static str> {
    let letters = text.to_uppercase();
    if letters.is_empty() || letters.contains(|letter| !matches!(letter, 'A' | 'B')) {
        Err("use the letters A and B only")
    } else {
        Ok(letters)
    }
}

impl Runnable for Tracks {
    fn run(self, console: &Console, output: &mut Output) -> Result<()> {
        let cell = self.cell.load_one(console)?;
        let track = match self.cells {
            Some(cells) => {
                Track::drawn(&cell, cells, self.fraction, self.seed.unwrap_or_else(|| choose_seed(console)))?
            }
            None => Track::new(&cell, self.sequence.unwrap_or_default().chars().map(|letter| letter == 'B').collect())?,
        };
        console.progress(Progress::Unknown);
        track.write(self.alpha, output)
    }
}
