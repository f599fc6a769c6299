//! Writes the fits: their warnings, the table or the report, and the fitted model.

use anyhow::Result;

use super::Fitting;
use super::compare::Results;
use super::jobs::Job;
use crate::cli::console::Console;
use crate::cli::flags::model;
use crate::cli::streams::output::Output;
use crate::cli::usage::usage;
use crate::events::Catalog;
use crate::fit::Fit;
use crate::gather::fit_groups::Group;
use crate::model::Model;
use crate::output::findings::fit::warning;
use crate::output::report::fit::{FitContext, of_fits};
use crate::output::tables;
use crate::output::tables::fit::FitRow;

impl Fitting {
    /// The file of `--save`. It is opened before the fit, so that a wrong path costs no time.
    pub(super) fn open_saved(&self, console: &Console) -> Result<Option<Output>> {
        if self.save.as_deref().is_some_and(|path| path.as_os_str() == "-") {
            return Err(usage("the result takes standard output; give --save a file's name"));
        }
        self.save.as_deref().map(|path| Output::open(Some(path), console)).transpose()
    }

    /// Refuses to save the models of several separate fits.
    pub(super) fn check_saved(&self, is_saved: bool, fits: usize) -> Result<()> {
        if is_saved && fits > 1 {
            return Err(usage(format!(
                "--save writes one model, but there are {fits} separate fits; give one at a time"
            )));
        }
        Ok(())
    }

    /// The table, and the report that ends with the `drawing` command.
    pub(super) fn results(
        &self,
        lines: &[FitRow],
        fits: &[Fit],
        catalog: &Catalog,
        drawing: String,
    ) -> Result<Results> {
        let frame = tables::fit::table(lines, catalog.unit())?;
        let terms = FitContext { level: self.level, seconds: catalog.in_seconds(), drawing };
        Ok(Results { frame, report: of_fits(lines, &terms), bic: fits.iter().map(Fit::bic).sum() })
    }
}

/// Writes a model with its fitted values.
pub fn save(model: &Model, fit: &Fit, mut file: Output) -> Result<()> {
    model.write_changed(&fit.values, &fit.factors, &mut file)?;
    file.commit()
}

/// A line for each condition of each fit. It gives their warnings too.
pub fn lines<'a>(jobs: &[Job], fits: &'a [Fit], console: &Console) -> Vec<FitRow<'a>> {
    let mut lines = Vec::new();
    for (job, fit) in jobs.iter().zip(fits) {
        let unvisited = Group::unvisited_levels(&job.groups);
        let of_whole = unvisited.iter().chain(&fit.findings);
        console.warnings.extend(of_whole.map(|finding| warning(finding).at(job.shared.describe())));
        for (group, outcome) in job.groups.iter().zip(&fit.outcomes) {
            let conditions = model::cells(job.point).before(group.conditions.clone());
            let doubt = group.cross_check(outcome);
            let of_condition = outcome.findings.iter().chain(&doubt);
            console.warnings.extend(of_condition.map(|finding| warning(finding).at(conditions.describe())));
            lines.push(FitRow { conditions, fit, outcome, bound: group.bound, doubt });
        }
    }
    lines
}
