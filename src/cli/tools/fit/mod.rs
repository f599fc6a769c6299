//! `itt-fit`: from the flags to the records, their fits and the result.

mod auto;
mod compare;
mod detector;
mod drawing;
mod flags;
mod input;
mod jobs;
mod samples;
mod write;

use anyhow::Result;
use compare::Results;
pub use flags::Fitting;
use input::Input;
use jobs::Job;

use crate::cli::console::Console;
use crate::cli::flags::model::{ModelChoice, Point};
use crate::cli::start::Runnable;
use crate::cli::streams::output::Output;
use crate::fit::{Plan, Scheme};
use crate::gather::fit_groups::Grouped;
use crate::gather::fit_refusals::check_absorbing_level;

impl Runnable for Fitting {
    fn run(self, console: &Console, output: &mut Output) -> Result<()> {
        let saved = self.open_saved(console)?;
        self.write(&self.fit_all(saved, console)?, output)
    }
}

impl Fitting {
    /// Fits one model to the inputs, and writes it to `saved`.
    fn fit(&self, choice: &ModelChoice, saved: Option<Output>, console: &Console) -> Result<Results> {
        let (model, points) = choice.load_with_signal(console)?;
        let reverses = self.directions.reverses()?;
        check_absorbing_level(&model)?;
        let scheme = Scheme::new(&model, &reverses, &self.detector(&model)?)?;
        // A mistake in --free is told before a long record is read, which may turn out to have a signal.
        let mut of_rates = self.free_or(&["rates"]);
        of_rates.retain(|free| free.name != "signal" && !model.is_signal_name(&free.name));
        Plan::check(&scheme, &of_rates)?;

        match self.read(&scheme, &reverses, console)? {
            Input::Events { records, are_paired } => {
                let jobs = self.jobs(choice, &points, &records.groups, saved.is_some())?;
                let set: Vec<&str> =
                    points[0].iter().chain(&records.groups[0].set).map(|(name, _)| name.as_str()).collect();
                let plan = Plan::new(&scheme, &self.free_or(&["rates"]), &set)?;
                let fits = jobs::solve(&plan, &jobs, self.settings(), console)?;
                saved.map(|file| write::save(&model, &fits[0], file)).transpose()?;
                let lines = write::lines(&jobs, &fits, console);
                self.results(&lines, &fits, &records.catalog, self.drawing(&scheme, &jobs[0], &fits[0], are_paired))
            }
            Input::Samples(records) => {
                let jobs = self.jobs(choice, &points, &records.groups, saved.is_some())?;
                let fits = self.solve_samples(&model, &jobs, self.exposure(&records)?, &reverses, console)?;
                saved.map(|file| write::save(&model, &fits[0], file)).transpose()?;
                self.results(&samples::lines(&jobs, &fits, console), &fits, &records.catalog, String::new())
            }
        }
    }

    /// The separate fits, unless a parameter is given values twice or several models would have to be saved.
    fn jobs<'a, G: Grouped>(
        &self,
        choice: &ModelChoice,
        points: &'a [Point],
        groups: &'a [G],
        is_saved: bool,
    ) -> Result<Vec<Job<'a, G>>> {
        groups[0].set().iter().try_for_each(|(name, _)| choice.check_free(name, usize::MAX))?;
        let jobs = jobs::all(points, groups);
        self.check_saved(is_saved, jobs.len())?;
        Ok(jobs)
    }
}
