//! A model's distinct rates, parsed once into one list of instructions.

use anyhow::{Result, bail};

use super::expression::{Expression, not_finite, unset};
use super::program::{Dual, Instruction, Stack, Unset};
use crate::model::texts::Texts;
use crate::table::cell::quoted;
use crate::table::rounded;

/// The rates allowed besides zero. A product of three of them still fits a double.
const RANGE: std::ops::RangeInclusive<f64> = 1e-100..=1e100;

/// Rates, numbered in the order they were met. A track of millions of transitions has only a few.
#[derive(Clone, Default)]
pub struct RateExpressions {
    texts: Texts,
    entries: Vec<RateEntry>,
    instructions: Vec<Instruction>,
    /// The parameters that the instructions refer to.
    pub names: Texts,
}

#[derive(Clone)]
struct RateEntry {
    /// The first line that has this rate.
    line: u64,
    /// Where its instructions end. They start at the end of the entry before.
    end: usize,
}

impl RateExpressions {
    /// The number of a rate, and its expression if it is new.
    pub fn add(&mut self, text: &str, line: u64) -> Result<(u32, Option<Expression>)> {
        let rate = self.texts.add(text);
        if (rate as usize) < self.entries.len() {
            return Ok((rate, None));
        }
        let expression: Expression = text.parse()?;
        let numbers: Vec<u32> = expression.names().map(|name| self.names.add(name)).collect();
        self.instructions.extend(expression.instructions().iter().map(|instruction| match *instruction {
            Instruction::Parameter(place) => Instruction::Parameter(numbers[place as usize]),
            other => other,
        }));
        self.entries.push(RateEntry { line, end: self.instructions.len() });
        Ok((rate, Some(expression)))
    }

    /// Each rate's text, with decimal points and an ASCII minus.
    pub fn texts(&self) -> Result<Vec<String>> {
        self.texts.iter().map(|text| Ok(text.parse::<Expression>()?.text().to_owned())).collect()
    }

    /// The parameters that a rate mentions.
    pub fn names_in(&self, rate: u32) -> impl Iterator<Item = &str> {
        self.instructions_of(rate).iter().filter_map(|instruction| match instruction {
            Instruction::Parameter(number) => Some(self.names.get(*number)),
            _ => None,
        })
    }

    fn instructions_of(&self, rate: u32) -> &[Instruction] {
        let start = rate.checked_sub(1).map_or(0, |before| self.entries[before as usize].end);
        &self.instructions[start..self.entries[rate as usize].end]
    }

    /// Every rate, with parameters from `lookup`. Errors name the `model` and the line.
    pub fn evaluate(&self, model: &str, lookup: &dyn Fn(&str) -> Option<Dual>) -> Result<Vec<Dual>> {
        let known: Vec<Option<Dual>> = self.names.iter().map(lookup).collect();
        let mut stack = Stack::default();
        let mut results = Vec::with_capacity(self.entries.len());
        for (rate, entry) in (0..).zip(&self.entries) {
            let result = match stack.run(self.instructions_of(rate), &known) {
                Ok(result) => self.check(rate, result),
                Err(Unset(number)) => Err(unset(self.names.get(number))),
            };
            results.push(result.map_err(|error| error.context(format!("{model}, line {}", entry.line)))?);
        }
        Ok(results)
    }

    fn check(&self, rate: u32, result: Dual) -> Result<Dual> {
        let Dual { value, slope } = result;
        let text = self.texts.get(rate);
        if !value.is_finite() {
            return Err(not_finite(text));
        }
        if value != 0.0 && !RANGE.contains(&value) {
            let cause = if value < 0.0 { "which is negative" } else { "outside 1e-100 to 1e100" };
            bail!("the rate {} is {}, {cause}; correct it", quoted(text), rounded(value, 6));
        }
        if !slope.is_finite() {
            bail!("the rate {} has no finite derivative here, as at the root of zero; use other values", quoted(text));
        }
        Ok(result)
    }
}
