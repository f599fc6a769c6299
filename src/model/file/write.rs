//! Writes a model as a file that reads back the same.

use std::io;

use anyhow::Result;

use super::read::COLUMNS;
use crate::model::definition::Model;
use crate::model::formula::expression::{Expression, is_name};
use crate::model::formula::parameters::Definitions;
use crate::table::Writer;

impl Model {
    /// Writes the model as a file.
    pub fn write(&self, sink: &mut dyn io::Write) -> Result<()> {
        self.write_changed(&[], &[], sink)
    }

    /// Writes it with new `values` for some parameters, and with each rate times its entry in `factors`, if it has one.
    pub fn write_changed(&self, values: &[(String, f64)], factors: &[f64], sink: &mut dyn io::Write) -> Result<()> {
        for comment in &self.comments {
            writeln!(sink, "#{comment}")?;
        }
        let mut definitions = self.definitions.clone();
        definitions.extend(values.iter().map(|(name, value)| (name.clone(), Expression::number(*value))));
        let mut writer = begin_file(&definitions, sink)?;
        let rates = self.rates.texts()?;
        for (place, edge) in self.edges.iter().enumerate() {
            let rate = scaled(&rates[edge.rate as usize], factors.get(place).copied().unwrap_or(1.0));
            writer.texts([self.states.get(edge.from), self.states.get(edge.to), &rate, self.label_of(edge)]).end()?;
        }
        Ok(writer.flush()?)
    }
}

/// A rate times a factor, in the simplest form that still follows its parameters.
fn scaled(rate: &str, factor: f64) -> String {
    if factor == 1.0 {
        return rate.to_owned();
    }
    if is_name(rate) {
        return format!("{}*{rate}", Expression::number(factor).text());
    }
    match rate.parse::<f64>() {
        Ok(number) => Expression::number(factor * number).text().to_owned(),
        Err(_) => format!("{}*({rate})", Expression::number(factor).text()),
    }
}

/// Writes the parameters and the header.
pub fn begin_file<'a>(definitions: &Definitions, sink: &'a mut dyn io::Write) -> io::Result<Writer<'a>> {
    for (name, value) in definitions {
        writeln!(sink, "#set {name} = {}", value.text())?;
    }
    let mut writer = Writer::new(sink);
    writer.texts(COLUMNS).end()?;
    Ok(writer)
}
