//! Dwells in logarithmic bins on a square-root axis (Sigworth and Sine, Biophys. J. 52, 1047), under a model's curves.
//!
//! Each exponential component then peaks at its time constant, and the scatter is the same at every height.
//!
//! A bin around t whose width is w t holds n w t f(t) of n dwells with the density f. A panel takes its typical w, and
//! scales the count of any bin of another width to it. A model's curve is Σ n w t f(t) over the panel's pairs, with the
//! counted n of each.

use std::collections::BTreeMap;

use anyhow::{Result, bail};
use indexmap::{IndexMap, IndexSet};

use super::{split, waiting_times};
use crate::diagnostic::Warning;
use crate::plot::chart::{Axis, Chart, Point, Series, Spacing, Stroke};
use crate::plot::input::curves::{Curve, DensityPoint};
use crate::plot::input::sheet::Sheet;
use crate::plot::names;
use crate::plot::request::Drawing;
use crate::plot::text::Text;
use crate::table::cell::quoted;

/// This number of straight pieces look like a smooth curve at the width of a page.
const CURVE_STEPS: u32 = 300;
/// A bin whose width departs from the typical one by more than this share has visibly been scaled.
const UNEVEN: f64 = 0.25;
/// A record without a dead time lacks this number of expected dwells below its shortest once in 20,000 times.
const MISSING_DWELLS: f64 = 10.0;

/// A panel for each condition and level, or for each pair if the labels are not changes of level.
pub fn charts(sheets: &[Sheet], drawing: &mut Drawing) -> Result<Vec<Chart>> {
    let curves = waiting_times::curves(sheets, drawing)?;
    let (counted, exact): (Vec<&Curve>, Vec<&Curve>) = curves.iter().partition(|curve| curve.is_counted());
    if counted.is_empty() {
        bail!("{}: --dwells draws a record; give its events, pairs or summary beside the densities", sheets[0].name);
    }
    let by_level = drawing.request.pairs.is_empty() && counted.iter().all(|curve| level(&curve.pair).is_some());
    let mut panels: IndexMap<String, Vec<&Curve>> = IndexMap::new();
    for &curve in &counted {
        let subject = match level(&curve.pair) {
            Some(level) if by_level => format!("level {level}"),
            _ => format!("pair {}", names::bracketed(&curve.pair).signs()),
        };
        let title = Text::joined([curve.numbered(&subject).into(), curve.condition.as_str().into()], ", ");
        panels.entry(title.plain).or_default().push(curve);
    }
    split::check_count(panels.len())?;
    if by_level {
        // Each condition has its levels in the same order.
        let conditions: IndexSet<&str> = counted.iter().map(|curve| curve.condition.as_str()).collect();
        panels.sort_by_cached_key(|title, curves| (conditions.get_index_of(&*curves[0].condition), title.clone()));
    }
    drawing.warnings.extend(waiting_times::lost_at_zero(&counted));
    drawing.warnings.extend(unlike_records(&counted, &exact).into_iter().map(Warning::new));
    let charts: Vec<Chart> =
        panels.into_iter().filter_map(|(title, counted)| panel(title, &counted, &exact, drawing)).collect();
    if charts.is_empty() {
        bail!("{}: no dwell is longer than zero; check the record's times", sheets[0].name);
    }
    Ok(charts)
}

/// Warnings that a model's curves were not computed for the record's detector or conditions.
fn unlike_records(counted: &[&Curve], exact: &[&Curve]) -> Vec<String> {
    let mut warnings = Vec::new();
    for record in counted {
        let Some(shortest) = record.samples.iter().find(|bin| bin.density > 0.0) else { continue };
        for model in exact.iter().filter(|model| model.describes(record)) {
            if record.total() * model.share_below(shortest.ends[0]) > MISSING_DWELLS {
                warnings.push(
                    "the model has many dwells shorter than any recorded; if the record has a dead time or frames, give itt-exact density the same --dead-time or --frame".to_owned(),
                );
            }
            let all = counted.iter().map(|curve| &curve.circumstances);
            if let Some(name) = record.circumstances.varying_but_not_in(&model.circumstances, all) {
                warnings.push(format!(
                    "the same curves are drawn at every {}; if the model depends on it, give itt-exact density a --sweep over its values",
                    quoted(name)
                ));
            }
        }
    }
    warnings
}

/// The level in which a pair dwells, if its labels are `A>B` and `B>C`.
fn level([first, second]: &[String; 2]) -> Option<&str> {
    let (_, entered) = first.split_once('>')?;
    let (left, _) = second.split_once('>')?;
    (entered == left).then_some(entered)
}

fn relative_width(bin: &DensityPoint) -> f64 {
    bin.width() / bin.middle()
}

/// The pairs' bins added up, from the first that is not empty.
fn summed(counted: &[&Curve]) -> Vec<DensityPoint> {
    // The bits of positive doubles are in the order of their values.
    let mut bins: BTreeMap<u64, DensityPoint> = BTreeMap::new();
    for bin in counted.iter().flat_map(|curve| &curve.samples).filter(|bin| bin.ends[0] > 0.0) {
        let sum = bins.entry(bin.ends[0].to_bits()).or_insert(DensityPoint { count: None, ..*bin });
        sum.count = Some(sum.count.unwrap_or(0.0) + bin.count.unwrap_or(0.0));
    }
    bins.into_values().skip_while(|bin| bin.count == Some(0.0)).collect()
}

fn panel(title: String, counted: &[&Curve], exact: &[&Curve], drawing: &mut Drawing) -> Option<Chart> {
    let bins = summed(counted);
    let span = [bins.first()?.ends[0], bins.last()?.ends[1]];
    let mut widths: Vec<f64> = bins.iter().map(relative_width).collect();
    widths.sort_unstable_by(f64::total_cmp);
    let typical = widths[widths.len() / 2];

    let mut outline = vec![Point::new(span[0], 0.0)];
    for bin in &bins {
        let height = bin.count.unwrap_or(0.0) * typical / relative_width(bin);
        outline.extend(bin.ends.map(|time| Point::new(time, height)));
    }
    outline.push(Point::new(span[1], 0.0));
    let mut series =
        vec![Series::new(if exact.is_empty() { "" } else { "counted" }, Stroke::Steps, outline).in_black()];
    series.extend(models(counted, exact, span, typical));
    if series.len() == 1 && !exact.is_empty() {
        drawing.warn(format!("{title} has no curve; give the model the record's labels and conditions"));
    }
    let uneven = widths.iter().any(|width| (width / typical - 1.0).abs() > UNEVEN);
    Some(Chart {
        title: title.into(),
        note: if uneven { "counts scaled to equal bins" } else { "" }.to_owned(),
        x: Axis::new(names::of_time("dwell time", drawing.time_unit), Spacing::Log),
        y: Axis::new("dwells per bin (square-root scale)", Spacing::SquareRoot),
        series,
        of_waits: true,
        ..Chart::default()
    })
}

/// The counts that each model expects in bins of this relative width.
fn models(counted: &[&Curve], exact: &[&Curve], [shortest, longest]: [f64; 2], relative_width: f64) -> Vec<Series> {
    let times =
        (0..=CURVE_STEPS).map(|step| shortest * (longest / shortest).powf(f64::from(step) / f64::from(CURVE_STEPS)));
    let mut expected: IndexMap<String, Vec<Point>> = IndexMap::new();
    for record in counted {
        for model in exact.iter().filter(|model| model.describes(record)) {
            let further_condition = if model.condition == record.condition { "" } else { &model.condition };
            let name = Text::joined([model.numbered("model").into(), further_condition.into()], ", ").plain;
            let points =
                expected.entry(name).or_insert_with(|| times.clone().map(|time| Point::new(time, 0.0)).collect());
            for point in points {
                point.y += record.total() * relative_width * point.x * model.density_at(point.x);
            }
        }
    }
    expected.into_iter().map(|(name, points)| Series::new(name, Stroke::Line, points)).collect()
}
