//! `itt-fit`: from the flags to the records, their fits and the result.

mod auto;
mod compare;
mod detector;
mod drawing;
mod flags;
mod input;
mod jobs;
mod write;

use anyhow::Result;
use compare::Results;
pub use flags::Fitting;

use crate::cli::console::Console;
use crate::cli::flags::model::ModelChoice;
use crate::cli::start::Run;
use crate::cli::streams::output::Output;
use crate::fit::{Plan, Scheme};
use crate::gather::fit_refusals::check_absorbing_level;

impl Run for Fitting {
    fn run(self, console: &Console, output: &mut Output) -> Result<()> {
        let saved = self.open_saved(console)?;
        self.write(&self.fit_all(saved, console)?, output)
    }
}

impl Fitting {
    /// Fits one model to the inputs, and writes it to `saved`.
    fn fit(&self, choice: &ModelChoice, saved: Option<Output>, console: &Console) -> Result<Results> {
        let (model, points) = choice.load(console)?;
        let reverses = self.directions.reverses()?;
        check_absorbing_level(&model)?;
        let scheme = Scheme::new(&model, &reverses, &self.detector(&model)?)?;
        // A mistake in --free is told before a long record is read.
        Plan::check(&scheme, &self.free)?;
        let records = self.read(&scheme, &reverses, console)?;

        let conditioned = records.groups[0].set.iter().map(|(name, _)| name.as_str());
        conditioned.clone().try_for_each(|name| choice.check_free(name, usize::MAX))?;
        let set: Vec<&str> = points[0].iter().map(|(name, _)| name.as_str()).chain(conditioned).collect();
        let plan = Plan::new(&scheme, &self.free, &set)?;
        let jobs = jobs::all(&points, &records.groups);
        self.check_saved(saved.is_some(), jobs.len())?;
        let fits = jobs::solve(&plan, &jobs, self.settings(), console)?;

        if let Some(file) = saved {
            write::save(&model, &fits[0], file)?;
        }
        let lines = write::lines(&jobs, &fits, console);
        self.results(&lines, &fits, &records.catalog, self.drawing(&scheme, &jobs[0], &fits[0]))
    }
}
