//! `--compare`: several schemes on one record, the lowest BIC first.

use std::io::Write;

use anyhow::Result;

use super::Fitting;
use crate::cli::console::Console;
use crate::cli::flags::model::ModelChoice;
use crate::cli::streams::output::Output;
use crate::cli::streams::replay;
use crate::cli::usage::usage;
use crate::output::report::comparison::of_comparison;
use crate::output::tables::comparison::table;
use crate::table::{Format, Frame};

/// What one model, or `auto`, has given.
pub struct Results {
    /// Its rows.
    pub frame: Frame,
    /// Its report in words.
    pub report: String,
    /// The BIC of the whole record, summed over the fits of separate conditions.
    pub bic: f64,
}

impl Fitting {
    /// Fits the model, and each that it is to be compared with. Only the first is saved.
    pub(super) fn fit_all(&self, mut saved: Option<Output>, console: &Console) -> Result<Results> {
        let choices: Vec<ModelChoice> = [self.model.clone()]
            .into_iter()
            .chain(self.compare.iter().map(|path| self.model.with_model(path)))
            .collect();
        self.check_choices(&choices)?;
        if choices.len() > 1 || choices[0].is_auto() {
            replay::enable();
        }
        // A mistake in the last model is told before the first is fitted.
        for choice in choices.iter().skip(1).filter(|choice| !choice.is_auto()) {
            choice.load_with_signal(console)?;
        }
        let mut all = Vec::new();
        for choice in &choices {
            let console = &if choices.len() > 1 { console.about(&choice.name()) } else { console.clone() };
            let results = if choice.is_auto() {
                self.select(saved.take(), console)
            } else {
                self.fit(choice, saved.take(), console)
            };
            console.print_warnings();
            all.push((choice.name(), results?));
        }
        if choices.len() == 1 {
            return Ok(all.remove(0).1);
        }
        all.sort_by(|a, b| a.1.bic.total_cmp(&b.1.bic));
        let frames: Vec<(&str, &Frame)> = all.iter().map(|(name, results)| (name.as_str(), &results.frame)).collect();
        let frame = table(&frames);
        let totals: Vec<(&str, f64)> = all.iter().map(|(name, results)| (name.as_str(), results.bic)).collect();
        Ok(Results { report: of_comparison(&frame, &totals), frame, bic: totals[0].1 })
    }

    fn check_choices(&self, choices: &[ModelChoice]) -> Result<()> {
        if !choices.iter().any(ModelChoice::is_auto) {
            self.auto.check_unused()?;
        }
        let is_free_given =
            self.free.iter().any(|free| !["rates", "signal"].contains(&free.name.as_str()) || free.range.is_some());
        if choices.iter().all(ModelChoice::is_auto) && (self.model.changes_model() || is_free_given) {
            return Err(usage(
                "auto builds its own schemes and fits all their rates, so --set, --sweep, --visible and --free have \
                 nothing to act on; drop them, or give a model",
            ));
        }
        if choices.len() > 1 && self.model.sweeps() {
            return Err(usage("--compare ranks one fit of each model; give --set in place of --sweep"));
        }
        if let Some(twice) = choices
            .iter()
            .enumerate()
            .find(|(at, choice)| choices[..*at].iter().any(|other| other.name() == choice.name()))
        {
            return Err(usage(format!("the model {} is named twice; give it once", twice.1.name())));
        }
        Ok(())
    }

    /// Writes the table, or the report.
    pub(super) fn write(&self, results: &Results, output: &mut Output) -> Result<()> {
        match self.style.format(output) {
            Format::Table => {
                results.frame.check()?;
                Ok(output.write_all(results.report.as_bytes())?)
            }
            format => results.frame.write(format, output),
        }
    }
}
