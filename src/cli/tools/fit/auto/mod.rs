//! `itt-fit auto`: reads the record for its labels or levels, and then searches the schemes that they allow.

mod events;
mod samples;

use anyhow::Result;
use clap::Args;
use rayon::prelude::*;

use super::Fitting;
use super::compare::Results;
use crate::cli::console::{Console, Progress};
use crate::cli::streams::output::Output;
use crate::cli::usage::usage;
use crate::diagnostic::shell_word;
use crate::events::Catalog;
use crate::fit::select::{Phase, SearchSettings};
use crate::gather::Gathered;
use crate::model::RATE_LIMIT;
use crate::output::findings::auto::warnings;
use crate::output::report::auto::{AutoTerms, of_phase, of_selections};
use crate::output::tables::auto::{SelectionRow, table};
use crate::table::Record;

/// The spare states of `sigma_lo`. A third lowers it by little, and doubles the time.
const DEFAULT_SPARE: u8 = 2;
/// One search makes about this many starts at each size. For more `--starts`, it is repeated.
const USUAL_STARTS: u32 = 16;

#[derive(Args)]
#[command(next_help_heading = "With auto for the model")]
pub struct AutoFlags {
    /// The most states of the selected scheme [default: 7 more than there are levels]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=100))]
    states: Option<u8>,
    /// sigma_lo allows for networks with up to N more states than that scheme [default: 2]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(0..=10))]
    spare: Option<u8>,
}

impl AutoFlags {
    /// Refuses them where no scheme is to be selected.
    pub fn check_unused(&self) -> Result<()> {
        if self.states.is_some() || self.spare.is_some() {
            return Err(usage(
                "--states and --spare steer the search for a scheme; give auto for the model, or drop them",
            ));
        }
        Ok(())
    }
}

/// What the searches of all conditions have found.
struct Found {
    /// One for each condition; never empty.
    rows: Vec<SelectionRow>,
    /// The sum over the separate searches.
    bic: f64,
    catalog: Catalog,
}

impl Fitting {
    /// Selects a scheme for each condition, and writes it to `saved`.
    pub(super) fn select(&self, saved: Option<Output>, console: &Console) -> Result<Results> {
        let mut gathered = Gathered::new(self.inputs.catalog(), None, &console.warnings);
        let Found { rows, bic, catalog } =
            match self.read_samples(&mut gathered, console, |table, gathered| gathered.sum_up(table, false))? {
                Some(samples) => self.select_from_samples(samples, gathered.catalog, saved.is_some(), console)?,
                None => self.select_from_events(&gathered, saved.is_some(), console)?,
            };
        if let Some(mut file) = saved {
            let selection = &rows[0].selection;
            let mut scheme = selection.selected.fitted.network.clone();
            scheme.values.extend(rows[0].rate_limit_reached().map(|limit| (RATE_LIMIT.to_owned(), limit)));
            scheme.model(&selection.family)?.write(&mut file)?;
            file.commit()?;
        }
        let terms = AutoTerms {
            level: self.level,
            seconds: catalog.in_seconds(),
            spare: self.search().spare,
            saved: self.save.as_ref().map(|path| shell_word(&path.display().to_string())),
        };
        for row in &rows {
            console.warnings.extend(warnings(row).into_iter().map(|warning| warning.at(row.conditions.describe())));
        }
        Ok(Results { frame: table(&rows, catalog.unit()), report: of_selections(&rows, &terms), bic })
    }

    fn search(&self) -> SearchSettings {
        SearchSettings {
            most_states: self.auto.states.map(usize::from),
            spare: usize::from(self.auto.spare.unwrap_or(DEFAULT_SPARE)),
            repeats: self.starts.map_or(1, |starts| starts.div_ceil(USUAL_STARTS).into()),
            seed: self.seed,
            level: self.level,
        }
    }
}

/// Does some work for each of these conditions. Many are counted whole, and a single one tells its phases.
fn each<T: Send>(
    conditions: &[&Record],
    console: &Console,
    work: impl Fn(usize, &dyn Fn(Phase)) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let bar = console.progress(Progress::Steps(conditions.len() as u64));
    let of_condition = |at: usize| {
        let result = work(at, &|phase| {
            if conditions.len() == 1 {
                console.progress(Progress::Phase(of_phase(phase)));
            }
        });
        bar.inc(1);
        result.map_err(|error| conditions[at].blame(error))
    };
    (0..conditions.len()).into_par_iter().map(of_condition).collect::<Vec<Result<T>>>().into_iter().collect()
}
