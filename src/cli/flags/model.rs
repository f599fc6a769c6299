//! The model argument, and the points of a sweep through its parameters.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::Args;

use super::values::{self, GRID_LIMIT, ValueGrid};
use crate::cli::console::Console;
use crate::cli::streams::input;
use crate::cli::usage::usage;
use crate::diagnostic::Warning;
use crate::labels::Visible;
use crate::model::{BUILT_IN, Expression, Model};
use crate::table::cell::listed;
use crate::table::{Record, Source};

#[derive(Args, Clone)]
pub struct ModelChoice {
    /// A file, - for standard input, or one of four-state, ring, two-edges, dynein, kinesin, double-dot, track-cell,
    /// equilibrium, tur-above and ch82
    #[arg(value_name = "MODEL")]
    model: PathBuf,
    /// Set a parameter; those defined from it follow; repeatable
    #[arg(long, value_name = "NAME=VALUE", value_parser = values::named::<Expression>, help_heading = "Model")]
    set: Vec<(String, Expression)>,
    /// Repeat for N values of a parameter in even steps or ratios, or for a list NAME=1,2,5; two sweeps make a grid
    #[arg(long, value_name = "NAME=LO:HI:N[:log]", value_parser = values::named::<ValueGrid>, help_heading = "Model")]
    sweep: Vec<(String, ValueGrid)>,
    /// Replace the labels: A:B shows both directions, 'A>B' one, and all everything; repeatable
    #[arg(long, value_name = "A:B", allow_hyphen_values = true, help_heading = "Model")]
    visible: Vec<Visible>,
}

/// The values of the swept parameters.
pub type Point = Vec<(String, f64)>;

/// A point as the leading cells of a row.
pub fn cells(point: &Point) -> Record {
    point.iter().fold(Record::default(), |record, (name, value)| record.with(name.clone(), *value))
}

impl ModelChoice {
    /// The same flags for another model.
    pub fn with_model(&self, model: &Path) -> Self {
        Self { model: model.to_owned(), ..self.clone() }
    }

    /// The model as it was typed.
    pub fn name(&self) -> String {
        self.model.display().to_string()
    }

    /// Whether the word `auto` stands in its place, and no file has that name.
    pub fn is_auto(&self) -> bool {
        self.model.as_os_str() == "auto" && !self.model.is_file()
    }

    /// Whether a parameter is swept.
    pub fn sweeps(&self) -> bool {
        !self.sweep.is_empty()
    }

    /// Whether any flag acts on the model.
    pub fn changes_model(&self) -> bool {
        self.sweeps() || !self.set.is_empty() || !self.visible.is_empty()
    }

    /// The model, and each point of the sweep with the last parameter changing fastest.
    pub fn load(&self, console: &Console) -> Result<(Model, Vec<Point>)> {
        self.load_with(false, console)
    }

    /// The same, where the flags may also give the mean signal and the noise of each level.
    pub fn load_with_signal(&self, console: &Console) -> Result<(Model, Vec<Point>)> {
        self.load_with(true, console)
    }

    fn load_with(&self, has_signal: bool, console: &Console) -> Result<(Model, Vec<Point>)> {
        self.sweep.iter().enumerate().try_for_each(|(at, (name, _))| self.check_free(name, at))?;
        if self.sweep.iter().map(|(_, grid)| grid.0.len() as f64).product::<f64>() > GRID_LIMIT as f64 {
            return Err(usage("the sweep has more than 1,000,000 points; use fewer"));
        }
        let mut model = self.read(console)?;
        if !self.visible.is_empty() {
            model.show_only(&self.visible)?;
        }
        let swept = self.sweep.iter().map(|(name, grid)| (name.clone(), Expression::number(grid.0[0])));
        for (name, value) in self.set.iter().cloned().chain(swept) {
            if has_signal && model.is_signal_name(&name) {
                model.define(&name, value);
            }
        }
        for (name, value) in &self.set {
            value.warning().inspect(|text| console.warn(Warning::new(format_args!("--set {name}: {text}"))));
            model.set(name, value.clone())?;
        }
        let mut points = vec![Point::new()];
        for (name, grid) in &self.sweep {
            model.check_parameter(name)?;
            let extended = |point: &Point, value: f64| point.iter().cloned().chain([(name.clone(), value)]).collect();
            points = points.iter().flat_map(|point| grid.0.iter().map(move |&value| extended(point, value))).collect();
        }
        Ok((model, points))
    }

    /// The model, for a tool that writes one and so cannot sweep. Its rates are checked.
    pub fn load_one(&self, console: &Console) -> Result<Model> {
        if !self.sweep.is_empty() {
            return Err(usage("a model file holds one set of values; give --sweep to the tool that reads it"));
        }
        let (model, _) = self.load(console)?;
        model.network(&model.parameters(&[])?)?;
        Ok(model)
    }

    /// Refuses to vary a parameter that `--set` or one of the first `sweeps` fixes.
    pub fn check_free(&self, name: &str, sweeps: usize) -> Result<()> {
        let is_set = self.set.iter().any(|(other, _)| other == name);
        let is_swept = self.sweep.iter().take(sweeps).any(|(other, _)| other == name);
        if is_set || is_swept {
            return Err(usage(format!(
                "the parameter `{name}` is given values twice; set, sweep or vary it only once"
            )));
        }
        Ok(())
    }

    fn read(&self, console: &Console) -> Result<Model> {
        let built_in = BUILT_IN.iter().find(|(name, _)| self.model.as_os_str() == *name);
        match built_in {
            Some((name, _)) if self.model.is_file() => {
                console.warn(Warning::new(format_args!("reading the file {name}, not the built-in model")))
            }
            Some((name, text)) => {
                return Model::open(Source::new(name, Box::new(text.as_bytes()))?);
            }
            None if self.model.as_os_str() == "-" || self.model.exists() => {}
            None => {
                let names = listed(BUILT_IN.iter().map(|(name, _)| name));
                bail!("{}: there is no such file or built-in model; those are {names}", self.model.display())
            }
        }
        let mut found = Model::default();
        input::each_source(std::slice::from_ref(&self.model), console, |source| {
            found = Model::open(source)?;
            Ok(())
        })?;
        Ok(found)
    }
}
