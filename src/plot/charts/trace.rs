//! A stretch of a raw trace with the levels or steps that were assigned to it, beside the histogram of its run.
//!
//! Events hold no signal. So a level is drawn at the mean of its samples in the stretch, and a motor's position at the mean
//! of each dwell's own. A wrong assignment then shows as a line that misses the samples.

use anyhow::{Result, bail};
use indexmap::IndexMap;

use crate::labels::arrow;
use crate::plot::chart::{Axis, COLOURS, Chart, Point, Series, Spacing, Stroke};
use crate::plot::names;
use crate::plot::request::Drawing;
use crate::plot::scale::extent;
use crate::plot::text::Text;

/// By default the stretch ends after this number of dwells or samples: each dwell is then about 15 pixels wide.
const USUAL_DWELLS: usize = 50;
const USUAL_SAMPLES: usize = 3000;
/// A longer stretch is drawn as the least and greatest sample in each of this number of columns, which looks the same.
const COLUMNS: usize = 3000;
/// Rice's rule gives the number of bins, up to one for every three pixels.
const MOST_BINS: f64 = 64.0;

/// One run of a raw record.
pub struct RawTrace {
    /// Its name, with its conditions.
    pub name: String,
    /// The time and the signal of each sample, in order.
    pub samples: Vec<[f64; 2]>,
    /// The time and the label of each event; none if no events were given.
    pub events: Option<Vec<(f64, String)>>,
    /// When the events' record ends, if it says.
    pub end: Option<f64>,
    /// Whether the times are known to be seconds.
    pub in_seconds: bool,
}

/// The samples between two events.
struct AssignedDwell<'a> {
    /// Its level, unless the events are steps.
    level: Option<&'a str>,
    samples: &'a [[f64; 2]],
}

/// The trace, and the histogram on its right.
pub fn charts(trace: &RawTrace, drawing: &mut Drawing) -> Result<Vec<Chart>> {
    if drawing.request.ratio.is_some() || drawing.request.dwells || !drawing.request.pairs.is_empty() {
        bail!("--ratio, --dwells and --pair draw events; leave the samples out");
    }
    if trace.in_seconds {
        drawing.use_seconds(&trace.name)?;
    }
    let shown = stretch(trace, drawing.request.x_axis.range)?;
    let mut series = vec![Series::new("samples", Stroke::Signal, envelope(shown)).in_black()];
    if trace.events.is_some() {
        series.push(Series::new("assigned", Stroke::Line, assigned(&dwells(trace, shown), frame_time(trace))));
    }
    let [low, high] = extent(shown.iter().map(|[_, signal]| *signal));
    let margin = 0.05 * (high - low).max(1e-9 * high.abs()).max(f64::MIN_POSITIVE);
    let range = drawing.request.y_axis.range.unwrap_or([low - margin, high + margin]);
    let mut chart = Chart {
        title: trace.name.as_str().into(),
        x: Axis::new(names::of_time("time", drawing.time_unit), Spacing::Linear),
        y: Axis { range: Some(range), ..Axis::new("signal", Spacing::Linear) },
        series,
        ..Chart::default()
    };
    chart.x.take_from(&drawing.request.x_axis);
    chart.y.take_from(&drawing.request.y_axis);
    let series = histograms(trace, range);
    let [_, fullest] = extent(series.iter().flat_map(|outline| &outline.points).map(|point| point.x));
    let marginal = Chart {
        // The fullest bin stays clear of the frame.
        x: Axis { range: Some([0.0, 1.1 * fullest.max(1.0)]), ..Axis::new("samples", Spacing::Linear) },
        y: Axis { label: Text::default(), ..chart.y.clone() },
        series,
        is_marginal: true,
        ..Chart::default()
    };
    Ok(vec![chart, marginal])
}

fn frame_time(trace: &RawTrace) -> f64 {
    trace.samples.get(1).map_or(0.0, |second| second[0] - trace.samples[0][0])
}

/// The samples in the range that the user gives, or else the first ones.
fn stretch(trace: &RawTrace, range: Option<[f64; 2]>) -> Result<&[[f64; 2]]> {
    let before = |time: f64| trace.samples.partition_point(|sample| sample[0] < time);
    let Some([start, end]) = range else {
        let last_event = trace.events.as_ref().and_then(|events| events.get(USUAL_DWELLS));
        let length = last_event.map_or(USUAL_SAMPLES, |(time, _)| before(*time).max(1));
        return Ok(&trace.samples[..length.min(trace.samples.len())]);
    };
    let shown = &trace.samples[before(start)..before(end.next_up())];
    if shown.is_empty() {
        bail!("{}: no sample lies within --x-range; times count from the start of the run", trace.name);
    }
    Ok(shown)
}

fn envelope(samples: &[[f64; 2]]) -> Vec<Point> {
    let mut points = Vec::new();
    for column in samples.chunks(samples.len().div_ceil(COLUMNS)) {
        let [low, high] = extent(column.iter().map(|[_, signal]| *signal));
        points.push(Point::new(column[0][0], low));
        points.extend((high > low).then(|| Point::new(column[0][0], high)));
    }
    points
}

/// Divides samples among the dwells. A frame belongs to the dwell that holds its middle, and to none after the record's end.
fn dwells<'a>(trace: &'a RawTrace, mut samples: &'a [[f64; 2]]) -> Vec<AssignedDwell<'a>> {
    let events = trace.events.as_deref().unwrap_or_default();
    let half_frame = 0.5 * frame_time(trace);
    let mut level = events.first().and_then(|(_, label)| Some(arrow(label)?.0));
    let changes = events.iter().map(|(time, label)| (*time, arrow(label).map(|(_, _, entered)| entered)));
    let mut dwells = Vec::new();
    for (time, entered) in changes.chain([(trace.end.unwrap_or(f64::INFINITY), None)]) {
        let (within, later) = samples.split_at(samples.partition_point(|sample| sample[0] + half_frame < time));
        dwells.extend((!within.is_empty()).then_some(AssignedDwell { level, samples: within }));
        samples = later;
        level = entered;
    }
    dwells
}

fn by_level<'a>(dwells: &[AssignedDwell<'a>]) -> IndexMap<&'a str, Vec<f64>> {
    let mut signals: IndexMap<&str, Vec<f64>> = IndexMap::new();
    for AssignedDwell { level, samples } in dwells {
        if let Some(level) = level {
            signals.entry(level).or_default().extend(samples.iter().map(|[_, signal]| signal));
        }
    }
    signals
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

/// The step function through the dwells' heights. It changes halfway between two samples.
fn assigned(dwells: &[AssignedDwell], frame: f64) -> Vec<Point> {
    let heights: IndexMap<&str, f64> =
        by_level(dwells).into_iter().map(|(level, signals)| (level, mean(signals.into_iter()))).collect();
    let mut points = Vec::new();
    for AssignedDwell { level, samples } in dwells {
        let height = level.map_or_else(|| mean(samples.iter().map(|[_, signal]| *signal)), |level| heights[level]);
        points.push(Point::new(samples[0][0] - 0.5 * frame, height));
        points.push(Point::new(samples[samples.len() - 1][0] + 0.5 * frame, height));
    }
    points
}

/// The outline of the histogram of all the run's samples, and of each level's if colours can tell those apart.
fn histograms(trace: &RawTrace, [low, high]: [f64; 2]) -> Vec<Series> {
    let bins = (2.0 * (trace.samples.len() as f64).cbrt()).min(MOST_BINS).ceil();
    let outline = |signals: &[f64]| {
        let mut counts = vec![0.0; bins as usize];
        for signal in signals.iter().filter(|signal| (low..high).contains(signal)) {
            counts[((bins * (signal - low) / (high - low)) as usize).min(bins as usize - 1)] += 1.0;
        }
        let edge = |bin: usize| low + (high - low) * bin as f64 / bins;
        let tops = counts
            .into_iter()
            .enumerate()
            .flat_map(|(bin, count)| [bin, bin + 1].map(|bin| Point::new(count, edge(bin))));
        [Point::new(0.0, low)].into_iter().chain(tops).chain([Point::new(0.0, high)]).collect()
    };
    let all: Vec<f64> = trace.samples.iter().map(|[_, signal]| *signal).collect();
    let mut series = vec![Series::new("", Stroke::Signal, outline(&all)).in_black()];
    let mut levels = by_level(&dwells(trace, &trace.samples));
    levels.sort_keys();
    if levels.len() < COLOURS {
        // The first colour is that of the assigned path.
        for (colour, (level, signals)) in (1..).zip(&levels) {
            series.push(Series::new(*level, Stroke::Signal, outline(signals)).coloured(Some(colour)));
        }
    }
    series
}
