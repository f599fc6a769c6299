//! Histograms of waiting times, with exact densities and their common tail over them.

use anyhow::{Result, bail};
use indexmap::IndexMap;

use crate::diagnostic::Warning;
use crate::plot::chart::{Axis, Chart, Point, Series, Spacing, Stroke, spacing_for};
use crate::plot::input::curves::{self, Curve};
use crate::plot::input::sheet::Sheet;
use crate::plot::names;
use crate::plot::request::Drawing;
use crate::plot::scale::extent;
use crate::plot::text::Text;
use crate::table::rounded;

/// The tail is drawn between these percentages of the longest time: after the fast modes, and before the counts run out.
const TAIL_SPAN: [u32; 2] = [30, 80];
/// It stands this number of e-folds above the densities, clear of their scatter.
const TAIL_LIFT: f64 = 1.2;

/// The curves of all tables of waiting times. Of other tables, only exact pairs and cycles can add to their picture.
pub fn curves(sheets: &[Sheet], drawing: &Drawing) -> Result<Vec<Curve>> {
    let mut all = Vec::new();
    for sheet in sheets {
        if sheet.is_of_waits() {
            all.extend(curves::read(sheet)?);
        } else if sheet.is_of_cycles() && drawing.request.ratio.is_none() {
            bail!("{}: cycles are drawn over the log-ratio; add --ratio", sheet.name);
        } else if !sheet.is_of_cycles() && !sheet.has(&["tail_rate"]) {
            bail!(
                "{}: this table cannot be drawn with densities; draw it on its own. If it holds a raw trace, \
                 pass it through `itt-signal --samples` first",
                sheet.name
            );
        }
    }
    Ok(all)
}

/// The densities of these curves.
pub fn chart(curves: &[&Curve], sheets: &[Sheet], drawing: &mut Drawing) -> Chart {
    let counted = curves.iter().any(|curve| curve.is_counted());
    let leading = curves.iter().filter(|curve| curve.is_counted() == counted);
    let times = leading.clone().flat_map(|curve| &curve.samples).flat_map(|sample| sample.ends);
    let spacing = match drawing.request.x_axis.log {
        Some(log) => Spacing::log_if(log),
        None if counted => Spacing::log_if(leading.clone().any(|curve| curve.bins_widen())),
        None => spacing_for(times.clone().filter(|&time| time > 0.0)),
    };
    if spacing == Spacing::Log {
        drawing.warnings.extend(lost_at_zero(curves));
    }
    let [_, longest] = extent(times);

    let mut series: Vec<Series> = curves.iter().map(|curve| density(curve, spacing)).collect();
    let rates =
        sheets.iter().flat_map(|sheet| sheet.rows.iter().filter_map(|row| row[sheet.column("tail_rate")?].number));
    let rates: IndexMap<String, f64> = rates.map(|rate| (rounded(rate, 4), rate)).collect();
    let tails: Vec<Series> = rates.iter().map(|(text, &rate)| tail(text, rate, longest, &series)).collect();
    series.extend(tails);

    let per_time = drawing.time_unit.map_or(String::new(), |unit| format!(" (1/{unit})"));
    // A terminal shows the column's own name.
    let label = names::of_time("waiting time *t*", drawing.time_unit)
        .or_plain(names::of_time("wait t", drawing.time_unit).plain);
    let both = counted && curves.iter().any(|curve| !curve.is_counted());
    Chart {
        note: if both { "steps: counted; lines: exact" } else { "" }.to_owned(),
        x: Axis::new(label, spacing),
        y: Axis::new(format!("probability density{per_time}"), Spacing::Log),
        series,
        of_waits: true,
        ..Chart::default()
    }
}

/// A warning about the waiting times that a logarithmic axis leaves out.
pub fn lost_at_zero(curves: &[&Curve]) -> Option<Warning> {
    let from_zero = curves.iter().flat_map(|curve| &curve.samples).filter(|bin| bin.ends[0] <= 0.0);
    let lost: f64 = from_zero.filter_map(|bin| bin.count).sum();
    (lost > 0.0).then(|| {
        Warning::new(format_args!(
            "{lost} waiting times lie in a bin that starts at zero, which a logarithmic axis cannot show"
        ))
    })
}

fn density(curve: &Curve, spacing: Spacing) -> Series {
    let mut points = Vec::new();
    // On a logarithmic axis, the empty bins before the first count could fill decades.
    for sample in curve.samples.iter().skip_while(|bin| spacing == Spacing::Log && bin.count == Some(0.0)) {
        points.push(Point::new(sample.ends[0], sample.density));
        if curve.is_counted() {
            points.push(Point::new(sample.ends[1], sample.density));
        }
    }
    let stroke = match points.len() {
        _ if curve.is_counted() => Stroke::Steps,
        1 => Stroke::Points,
        _ => Stroke::Line,
    };
    Series::new(names::bracketed(&curve.pair).then(curve.numbered("")), stroke, points)
        .under(&curve.condition)
        .coloured(names::colour_of_pair(&curve.pair))
}

/// An exponential just above the later part of the densities.
fn tail(rate_text: &str, rate: f64, longest: f64, densities: &[Series]) -> Series {
    let times: Vec<f64> = (TAIL_SPAN[0]..=TAIL_SPAN[1]).map(|percent| 0.01 * f64::from(percent) * longest).collect();
    let exact = densities.iter().any(|series| series.stroke == Stroke::Line);
    let guiding = densities.iter().filter(|series| !exact || series.stroke == Stroke::Line);
    let late = guiding
        .flat_map(|series| &series.points)
        .filter(|point| (times[0]..=times[times.len() - 1]).contains(&point.x));
    let [_, log_height] = extent(late.map(|point| point.y.ln() + rate * point.x));
    let points = times.iter().map(|&time| Point::new(time, (log_height + TAIL_LIFT - rate * time).exp()));
    Series::new(Text::formula(&format!("exp(−{rate_text} *t*)")), Stroke::Guide, points.collect())
}
