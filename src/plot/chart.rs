//! What a picture shows, in the data's own numbers.

use anyhow::{Result, bail};
use indexmap::IndexSet;

/// A panel has no more series than there are colours that everyone can tell apart.
pub(super) const COLOURS: usize = 7;
const MOST_PANELS: usize = 24;

/// One axis. What is none is chosen from the data.
#[derive(Clone, Default)]
pub struct Axis {
    /// What it shows.
    pub label: Option<String>,
    /// Whether it is logarithmic.
    pub log: Option<bool>,
    /// Its ends.
    pub range: Option<[f64; 2]>,
    /// The names at 0, 1, 2, …, if it does not show numbers.
    pub categories: Vec<String>,
}

impl Axis {
    pub(super) fn new(label: impl Into<String>, log: bool) -> Self {
        Self { label: Some(label.into()), log: Some(log), ..Self::default() }
    }

    pub(super) fn take_from(&mut self, given: &Self) {
        self.label = given.label.clone().or(self.label.take());
        self.log = given.log.filter(|_| self.categories.is_empty()).or(self.log);
        self.range = given.range.or(self.range);
    }

    /// Whether a value has a place on it.
    pub(super) fn admits(&self, value: f64) -> bool {
        value.abs() < 1e300 && (self.log != Some(true) || value > 1e-300)
    }
}

/// How a series is drawn.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stroke {
    /// A curve.
    Line,
    /// The outline of a histogram.
    Steps,
    /// Markers with error bars.
    Points,
    /// A dashed black curve to compare slopes with.
    Guide,
    /// A dashed line across the chart at its one y.
    Level,
    /// A dashed black line up the chart at its one x.
    Mark,
}

/// A value that is not a number breaks a line.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
    pub limits: Option<[f64; 2]>,
}

impl Point {
    pub fn new(x: f64, y: f64) -> Self {
        Self { x, y, limits: None }
    }
}

/// Series of one name share a colour and an entry in the legend.
#[derive(Clone)]
pub(super) struct Series {
    pub name: String,
    pub stroke: Stroke,
    pub points: Vec<Point>,
}

impl Series {
    pub fn is_coloured(&self) -> bool {
        !matches!(self.stroke, Stroke::Guide | Stroke::Mark)
    }
}

/// One panel.
#[derive(Clone, Default)]
pub struct Chart {
    pub(super) title: String,
    /// What lines, points and bars stand for.
    pub(super) note: String,
    /// The horizontal, vertical and colour axes.
    pub(super) axes: [Axis; 3],
    pub(super) series: Vec<Series>,
    /// The x, y and value of each cell of a heat map.
    pub(super) cells: Vec<[f64; 3]>,
    /// Whether it shows densities, whose far tails need no room.
    pub(super) densities: bool,
}

impl Chart {
    /// The names that get a colour, in order.
    pub(super) fn names(&self) -> IndexSet<&str> {
        self.series.iter().filter(|series| series.is_coloured()).map(|series| series.name.as_str()).collect()
    }

    /// Tells of values that have no place on the axes.
    pub(super) fn warning(&self) -> Option<String> {
        let [x, y, z] = &self.axes;
        let points = self
            .series
            .iter()
            .filter(|series| matches!(series.stroke, Stroke::Line | Stroke::Points))
            .flat_map(|series| &series.points);
        let lost = points.filter(|point| !(self.densities || x.admits(point.x) && y.admits(point.y))).count()
            + self.cells.iter().filter(|cell| !(x.admits(cell[0]) && y.admits(cell[1]) && z.admits(cell[2]))).count();
        (lost > 0).then(|| {
            format!(
                "{lost} of the values are not drawn: they are empty, infinite, or not positive on a logarithmic axis"
            )
        })
    }

    /// As many panels as its series need.
    pub(super) fn split(self) -> Result<Vec<Self>> {
        let names: Vec<&str> = self.names().into_iter().collect();
        if names.len() <= COLOURS {
            return Ok(vec![self]);
        }
        if names.len() > COLOURS * MOST_PANELS {
            bail!(
                "{} series are too many to read; choose some with --pair or -y, or average with --over COL",
                names.len()
            );
        }
        let panel = |names: &[&str]| {
            let shown =
                self.series.iter().filter(|series| !series.is_coloured() || names.contains(&series.name.as_str()));
            Self { series: shown.cloned().collect(), ..self.clone() }
        };
        Ok(names.chunks(names.len().div_ceil(names.len().div_ceil(COLOURS))).map(panel).collect())
    }
}

/// Whether these values lie nearer to even ratios than to even steps.
pub(super) fn is_geometric(values: impl Iterator<Item = f64>) -> bool {
    let mut values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
    values.sort_unstable_by(f64::total_cmp);
    values.dedup();
    let [low, _, .., high] = values[..] else { return false };
    let middle = 0.5 * (values[values.len() / 2] + values[(values.len() - 1) / 2]);
    low > 0.0 && high > 20.0 * low && middle < 0.25 * high
}
