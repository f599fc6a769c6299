//! The distribution of each pair's waiting times, as a table of histograms or of exact densities gives it.

use anyhow::{Result, bail};
use indexmap::IndexMap;

use super::sheet::{Cells, Pair, Sheet, bare};
use crate::plot::scale::extent;

/// A bin of a histogram, or a point of an exact density.
#[derive(Clone, Copy)]
pub struct DensityPoint {
    /// The start and end of the bin, or twice the time.
    pub ends: [f64; 2],
    pub density: f64,
    /// How many waiting times the bin holds, if they were counted.
    pub count: Option<f64>,
    /// The distribution function, if it is exact.
    pub cdf: Option<f64>,
}

impl DensityPoint {
    pub fn middle(&self) -> f64 {
        0.5 * (self.ends[0] + self.ends[1])
    }

    pub fn width(&self) -> f64 {
        self.ends[1] - self.ends[0]
    }
}

/// The value of each condition of a row, whether or not it varies in its table.
#[derive(Clone)]
pub struct Circumstances(IndexMap<String, String>);

impl Circumstances {
    pub fn of(sheet: &Sheet, row: &Cells) -> Self {
        let conditions = sheet.conditions().into_iter();
        Self(conditions.map(|column| (bare(&sheet.titles[column]).to_owned(), row[column].shown())).collect())
    }

    /// A condition of these that the others lack, and that has another value in one of the `rest`.
    pub fn varying_but_not_in<'a>(&self, other: &Self, rest: impl Iterator<Item = &'a Self> + Clone) -> Option<&str> {
        let mut lacking = self.0.iter().filter(|(name, _)| !other.0.contains_key(*name));
        let varying = lacking.find(|(name, value)| rest.clone().any(|rest| rest.0.get(*name) != Some(value)));
        varying.map(|(name, _)| name.as_str())
    }

    /// Whether no condition has different values in the two.
    pub fn agree_with(&self, other: &Self) -> bool {
        self.0.iter().all(|(name, value)| other.0.get(name).is_none_or(|other| other == value))
    }
}

/// One pair's waiting times under one condition.
pub struct Curve {
    pub pair: Pair,
    /// The conditions that vary in its table, as `name = value`.
    pub condition: String,
    /// How many curves of the same pair and condition came before it in the table, as when models are compared.
    pub copy: usize,
    pub circumstances: Circumstances,
    /// In the order of time.
    pub samples: Vec<DensityPoint>,
}

impl Curve {
    pub fn is_counted(&self) -> bool {
        self.samples[0].count.is_some()
    }

    /// Whether the two come from one record or one model, under one condition.
    pub fn goes_with(&self, other: &Self) -> bool {
        self.is_counted() == other.is_counted() && self.condition == other.condition && self.copy == other.copy
    }

    /// Whether this exact curve is for a record's pair and conditions.
    pub fn describes(&self, record: &Self) -> bool {
        self.pair == record.pair && self.circumstances.agree_with(&record.circumstances)
    }

    /// Whether its bins are logarithmic. Linear ones differ a little too, as they are made of a summary's bins.
    pub fn bins_widen(&self) -> bool {
        let [narrowest, widest] = extent(self.samples.iter().map(DensityPoint::width));
        widest > 3.0 * narrowest
    }

    /// The share of an exact distribution that lies below a time, at least.
    pub fn share_below(&self, time: f64) -> f64 {
        self.samples.iter().take_while(|sample| sample.middle() <= time).last().and_then(|last| last.cdf).unwrap_or(0.0)
    }

    /// How many waiting times the pair has, those outside the bins included.
    pub fn total(&self) -> f64 {
        let filled = self.samples.iter().find(|bin| bin.density > 0.0);
        filled.and_then(|bin| Some(bin.count? / (bin.density * bin.width()))).unwrap_or(0.0)
    }

    /// The exact density between two of its times, taken to be exponential there. It is not a number outside them.
    pub fn density_at(&self, time: f64) -> f64 {
        let next = self.samples.partition_point(|sample| sample.middle() < time).max(1);
        let Some([before, after]) = self.samples.get(next - 1..=next) else { return f64::NAN };
        let share = (time - before.middle()) / (after.middle() - before.middle());
        if share < 0.0 {
            f64::NAN
        } else if before.density > 0.0 && after.density > 0.0 {
            before.density * (after.density / before.density).powf(share)
        } else {
            before.density + share * (after.density - before.density)
        }
    }

    /// A name with the number of the table behind it, for all but the first.
    pub fn numbered(&self, name: &str) -> String {
        if self.copy == 0 { name.to_owned() } else { format!("{name} {}", self.copy + 1) }
    }
}

/// The curves of a table of waiting times.
pub fn read(sheet: &Sheet) -> Result<Vec<Curve>> {
    let conditions = sheet.varying_conditions();
    let mut curves: Vec<Curve> = Vec::new();
    let mut copies: IndexMap<(Pair, String), usize> = IndexMap::new();
    for row in &sheet.rows {
        let (pair, sample) = (sheet.pair(row), sample(sheet, row)?);
        let Some((pair, sample)) = pair.zip(sample) else {
            bail!("{}: a row lacks its time, bin or density; remove it, or write the table again", sheet.name);
        };
        let condition = sheet.describe(row, &conditions);
        match copies.get(&(pair.clone(), condition.clone())).map(|&at| &mut curves[at]) {
            Some(curve) if !starts_anew(curve, &sample) => curve.samples.push(sample),
            earlier => {
                let copy = earlier.map_or(0, |curve| curve.copy + 1);
                copies.insert((pair.clone(), condition.clone()), curves.len());
                let circumstances = Circumstances::of(sheet, row);
                curves.push(Curve { pair, condition, copy, circumstances, samples: vec![sample] });
            }
        }
    }
    for curve in &mut curves {
        curve.samples.sort_by(|a, b| a.middle().total_cmp(&b.middle()));
    }
    Ok(curves)
}

/// Whether a sample begins the curve of another table: it repeats the first time, or falls back after ten that rose.
fn starts_anew(curve: &Curve, next: &DensityPoint) -> bool {
    let last = &curve.samples[curve.samples.len().saturating_sub(10)..];
    let falls_back =
        last.len() == 10 && next.middle() < last[9].middle() && last.is_sorted_by_key(DensityPoint::middle);
    falls_back || next.ends == curve.samples[0].ends && curve.samples.len() > 1
}

fn sample(sheet: &Sheet, row: &Cells) -> Result<Option<DensityPoint>> {
    let time = sheet.number_in(row, "time")?;
    let ends = time.or(sheet.number_in(row, "lo")?).zip(time.or(sheet.number_in(row, "hi")?));
    let (count, cdf) = (sheet.number_in(row, "count")?, sheet.number_in(row, "cdf")?);
    let density = sheet.number_in(row, "density")?;
    Ok(ends.zip(density).map(|(ends, density)| DensityPoint { ends: ends.into(), density, count, cdf }))
}
