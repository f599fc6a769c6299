//! `itt-fit`: from the flags to the records, their fits and the result.

mod detector;
mod drawing;
mod flags;
mod input;
mod jobs;
mod write;

use anyhow::Result;
pub use flags::Fitting;

use crate::cli::console::Console;
use crate::cli::start::Run;
use crate::cli::streams::output::Output;
use crate::cli::usage::usage;
use crate::fit::{Plan, Scheme};

impl Run for Fitting {
    fn run(self, console: &Console, output: &mut Output) -> Result<()> {
        let saved = self.open_saved(console)?;
        let (model, points) = self.model.load(console)?;
        let reverses = self.directions.reverses()?;
        let scheme = Scheme::new(&model, &reverses, &self.detector(&model)?)?;
        // A mistake in --free is told before a long record is read.
        Plan::check(&scheme, &self.free)?;
        let records = self.read(&scheme, &reverses, console)?;

        let conditioned = records.groups[0].set.iter().map(|(name, _)| name.as_str());
        conditioned.clone().try_for_each(|name| self.model.check_free(name, usize::MAX))?;
        let set: Vec<&str> = points[0].iter().map(|(name, _)| name.as_str()).chain(conditioned).collect();
        let plan = Plan::new(&scheme, &self.free, &set)?;
        let jobs = jobs::all(&points, &records.groups);
        if saved.is_some() && jobs.len() > 1 {
            return Err(usage(format!(
                "--save writes one model, but there are {} separate fits; give one at a time",
                jobs.len()
            )));
        }
        let fits = jobs::solve(&plan, &jobs, self.settings(), console)?;

        if let Some(file) = saved {
            write::save(&model, &fits[0], file)?;
        }
        let lines = write::lines(&jobs, &fits, console);
        self.write(&lines, &records.catalog, self.drawing(&scheme, &jobs[0], &fits[0]), output)
    }
}
