//! Histograms of waits with exact densities over them, and a pair against its reverse.

use anyhow::{Result, bail};
use indexmap::{IndexMap, IndexSet};

use super::chart::{Point, Series, Stroke, is_geometric};
use super::sheet::bracketed;
use super::{Axis, Chart, Sheet};
use crate::events::Reverses;
use crate::table::rounded;

type Pair = [String; 2];

/// The start and end of a bin or twice a time, the density there, and the count if it was measured.
type Sample = ([f64; 2], f64, Option<f64>);

/// The samples of each pair under each condition, from one table.
type Curves = IndexMap<(Pair, Vec<String>), Vec<Sample>>;

/// Whether a table holds histograms or densities of pairs.
pub(super) fn holds(sheet: &Sheet) -> bool {
    sheet.all(["first", "second", "density"]).is_some()
        && (sheet.all(["lo", "hi", "count"]).is_some() || sheet.all(["time"]).is_some())
}

/// Each chosen pair with its reverse, where the two differ and occur.
pub(super) fn couples(sheets: &[Sheet], chosen: &[Pair], reverses: &Reverses) -> Result<Vec<[Pair; 2]>> {
    let pairs: IndexSet<Pair> =
        sheets.iter().flat_map(|sheet| sheet.rows.iter().filter_map(|row| sheet.pair(row))).collect();
    let labels: IndexSet<&str> = pairs.iter().flatten().map(String::as_str).collect();
    let alphabet = reverses.alphabet(&labels.iter().copied().collect::<Vec<_>>())?;
    let mut couples: Vec<[Pair; 2]> = Vec::new();
    for pair in pairs.iter().filter(|pair| chosen.is_empty() || chosen.contains(pair)) {
        let places = pair.each_ref().map(|label| labels.get_index_of(label.as_str()).expect("collected above"));
        let reverse = alphabet.reversed(places).map(|label| alphabet.names[label].clone());
        if reverse != *pair && pairs.contains(&reverse) && !couples.iter().any(|[_, known]| known == pair) {
            couples.push([pair.clone(), reverse]);
        }
    }
    if couples.is_empty() {
        bail!(
            "{}: no pair here has a reverse that differs from it and occurs; drop --ratio, or choose another --pair",
            sheets[0].name
        );
    }
    Ok(couples)
}

fn curves(sheet: &Sheet) -> Result<Curves> {
    let conditions: Vec<usize> = sheet.conditions().into_iter().filter(|&column| sheet.varies(column)).collect();
    let mut curves = Curves::new();
    for row in &sheet.rows {
        let number = |name| sheet.all([name]).map_or(Ok(None), |[column]| sheet.number(row, column));
        let (time, density) = (number("time")?, number("density")?);
        let (Some(pair), Some(lo), Some(hi), Some(density)) =
            (sheet.pair(row), time.or(number("lo")?), time.or(number("hi")?), density)
        else {
            bail!("{}: a row lacks its time or density; write the table again", sheet.name);
        };
        curves.entry((pair, sheet.describe(row, &conditions))).or_default().push(([lo, hi], density, number("count")?));
    }
    Ok(curves)
}

fn name(subject: String, conditions: &[String]) -> String {
    [&[subject], conditions].concat().join(", ")
}

/// The densities, and below them the log-ratio of any `couples`.
pub(super) fn charts(sheets: &[Sheet], couples: &[[Pair; 2]]) -> Result<Vec<Chart>> {
    let (mut series, mut ratios, mut tail_rates) = (Vec::new(), Vec::new(), Vec::new());
    for sheet in sheets {
        if let Some([column]) = sheet.all(["tail_rate"]) {
            tail_rates.extend(sheet.rows.iter().filter_map(|row| row[column].number));
            continue;
        }
        if !holds(sheet) {
            bail!("{}: this table cannot be drawn with densities; draw it on its own", sheet.name);
        }
        let curves = curves(sheet)?;
        for ((pair, conditions), samples) in &curves {
            series.push(density(name(bracketed(pair), conditions), samples));
            let reverse = couples.iter().find(|[forward, _]| forward == pair).map(|[_, reverse]| reverse);
            if let Some((reverse, others)) =
                reverse.and_then(|reverse| Some((reverse, curves.get(&(reverse.clone(), conditions.clone()))?)))
            {
                ratios.push(log_ratio(
                    name(format!("{} over {}", bracketed(pair), bracketed(reverse)), conditions),
                    samples,
                    others,
                ));
            }
        }
    }
    let measured = series.iter().any(|series| series.stroke == Stroke::Steps);
    let both = measured && series.iter().any(|series| series.stroke == Stroke::Line);
    let leading =
        || series.iter().filter(|series| !measured || series.stroke == Stroke::Steps).flat_map(|series| &series.points);
    let seconds = sheets.iter().any(Sheet::in_seconds);
    let x = Axis::new(
        if seconds { "wait (s)" } else { "wait" },
        is_geometric(leading().map(|point| point.x).filter(|&x| x > 0.0)),
    );
    let end = leading().map(|point| point.x).fold(0.0, f64::max);
    let rates: IndexMap<String, f64> = tail_rates.into_iter().map(|rate| (rounded(rate, 4), rate)).collect();
    let tails: Vec<Series> = rates.iter().map(|(text, &rate)| tail(text, rate, end, &series)).collect();
    series.extend(tails);
    let chart = |y: Axis, note: &str, series| Chart {
        note: note.to_owned(),
        axes: [x.clone(), y, Axis::default()],
        series,
        densities: true,
        ..Chart::default()
    };
    let y = Axis::new(if seconds { "probability density (1/s)" } else { "probability density" }, true);
    let mut charts = vec![chart(y, if both { "steps: counted; lines: exact" } else { "" }, series)];
    if !couples.is_empty() {
        ratios.push(Series {
            name: String::new(),
            stroke: Stroke::Guide,
            points: vec![Point::new(0.0, 0.0), Point::new(end, 0.0)],
        });
        let note = if measured { "bars: standard errors; only bins with at least 5 of each" } else { "" };
        charts.push(chart(Axis::new("log-ratio of the densities", false), note, ratios));
    }
    Ok(charts)
}

fn density(name: String, samples: &[Sample]) -> Series {
    let counted = samples.iter().any(|(_, _, count)| count.is_some());
    let ends =
        |&(ends, density, _): &Sample| ends.map(|x| Point::new(x, density)).into_iter().take(1 + usize::from(counted));
    let points: Vec<Point> = samples.iter().flat_map(ends).collect();
    Series {
        name,
        stroke: if counted {
            Stroke::Steps
        } else if points.len() > 1 {
            Stroke::Line
        } else {
            Stroke::Points
        },
        points,
    }
}

fn log_ratio(name: String, forward: &[Sample], others: &[Sample]) -> Series {
    let point = |(&(ends, p, n), &(same, q, m)): (&Sample, &Sample)| {
        let (x, y) = (0.5 * (ends[0] + ends[1]), (p / q).ln());
        let error = n.zip(m).map(|(n, m)| (1.0 / n + 1.0 / m).sqrt());
        let enough = [n, m].iter().flatten().all(|&count| count >= 5.0);
        (ends == same && enough).then_some(Point { x, y, limits: error.map(|error| [y - error, y + error]) })
    };
    let stroke = if forward[0].2.is_some() { Stroke::Points } else { Stroke::Line };
    Series { name, stroke, points: forward.iter().zip(others).filter_map(point).collect() }
}

/// An exponential just above the later part of the densities.
fn tail(text: &str, rate: f64, end: f64, densities: &[Series]) -> Series {
    let exact = densities.iter().any(|series| series.stroke == Stroke::Line);
    let points =
        densities.iter().filter(|series| !exact || series.stroke == Stroke::Line).flat_map(|series| &series.points);
    let late = points.filter(|point| (0.3 * end..=0.8 * end).contains(&point.x));
    let height = late.map(|point| point.y.ln() + rate * point.x).fold(f64::NEG_INFINITY, f64::max) + 1.2;
    let points = (30..=80).map(|step| 0.01 * f64::from(step) * end).map(|x| Point::new(x, (height - rate * x).exp()));
    Series { name: format!("exp(−{text} t)"), stroke: Stroke::Guide, points: points.collect() }
}
