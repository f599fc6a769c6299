//! What a picture shows, in the data's own numbers.

use indexmap::{IndexMap, IndexSet};

use super::text::Text;
use crate::output::columns::Side;

/// A panel has no more series than there are colours that everyone can tell apart.
pub(super) const COLOURS: usize = 7;

/// What the user gives of one axis.
#[derive(Clone, Default)]
pub struct GivenAxis {
    /// What it shows.
    pub label: Option<String>,
    /// Whether it is logarithmic.
    pub log: Option<bool>,
    /// Its ends.
    pub range: Option<[f64; 2]>,
}

/// Which function of the values is spread evenly along an axis.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Spacing {
    #[default]
    Linear,
    Log,
    SquareRoot,
}

impl Spacing {
    pub fn log_if(log: bool) -> Self {
        if log { Self::Log } else { Self::Linear }
    }

    /// That function. What lies below a logarithmic axis is infinitely far down.
    pub fn apply(self, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::Log if value < 0.0 => f64::NEG_INFINITY,
            Self::Log => value.log10(),
            Self::SquareRoot => value.abs().sqrt().copysign(value),
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Axis {
    pub label: Text,
    pub spacing: Spacing,
    /// Its ends, unless they follow from the data.
    pub range: Option<[f64; 2]>,
    /// The names at 0, 1, 2, …, if it does not show numbers.
    pub categories: Vec<Text>,
}

impl Axis {
    pub fn new(label: impl Into<Text>, spacing: Spacing) -> Self {
        Self { label: label.into(), spacing, ..Self::default() }
    }

    pub fn take_from(&mut self, given: &GivenAxis) {
        if let Some(label) = &given.label {
            self.label = Text::typed(label);
        }
        match given.log {
            Some(true) if self.categories.is_empty() => self.spacing = Spacing::Log,
            Some(false) if self.spacing == Spacing::Log => self.spacing = Spacing::Linear,
            _ => {}
        }
        self.range = given.range.or(self.range);
    }

    /// Whether a value has a place on it. The limits leave room to add margins without overflow.
    pub fn admits(&self, value: f64) -> bool {
        value.abs() < 1e300 && (self.spacing != Spacing::Log || value > 1e-300)
    }
}

/// How a series is drawn.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Stroke {
    /// A curve.
    Line,
    /// The outline of a histogram.
    Steps,
    /// A thin line through raw samples, or around their histogram.
    Signal,
    /// Markers with error bars.
    Points,
    /// One-sided limits, each a dash with an arrow.
    Limits(Side),
    /// A dashed black curve to compare with.
    Guide,
    /// A dashed line across the chart at each y, with an arrow if it is a one-sided limit.
    Level(Option<Side>),
    /// A dashed black line up the chart at its one x.
    Mark,
}

impl Stroke {
    /// Whether each point is drawn on its own.
    pub fn has_markers(self) -> bool {
        matches!(self, Self::Points | Self::Limits(_))
    }
}

/// A value that is not a number breaks a line.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
    /// The ends of its bar, which may be infinite.
    pub limits: Option<[f64; 2]>,
    /// Why it must not be read at face value, in the legend's words.
    pub doubt: Option<&'static str>,
}

impl Point {
    pub fn new(x: f64, y: f64) -> Self {
        Self { x, y, limits: None, doubt: None }
    }

    /// Its value and its limits.
    pub fn heights(&self) -> impl Iterator<Item = f64> + use<> {
        self.limits.into_iter().flatten().chain([self.y])
    }
}

/// Series of one name share a colour and an entry in the legend.
#[derive(Clone)]
pub(super) struct Series {
    /// The quantity or pair that it shows.
    pub subject: Text,
    /// The conditions under which it does, as `name = value`; empty if there is only one.
    pub condition: String,
    pub stroke: Stroke,
    pub points: Vec<Point>,
    /// Whether it takes no colour, as the background to others.
    pub black: bool,
    /// Its place in the palette in every picture, if it has one.
    pub own_colour: Option<usize>,
}

impl Series {
    pub fn new(subject: impl Into<Text>, stroke: Stroke, points: Vec<Point>) -> Self {
        Self { subject: subject.into(), condition: String::new(), stroke, points, black: false, own_colour: None }
    }

    pub fn in_black(self) -> Self {
        Self { black: true, ..self }
    }

    pub fn coloured(self, own_colour: Option<usize>) -> Self {
        Self { own_colour, ..self }
    }

    pub fn under(self, condition: &str) -> Self {
        Self { condition: condition.to_owned(), ..self }
    }

    pub fn name(&self) -> Text {
        Text::joined([self.subject.clone(), self.condition.as_str().into()], ", ")
    }

    pub fn is_coloured(&self) -> bool {
        !self.black && !matches!(self.stroke, Stroke::Guide | Stroke::Mark)
    }
}

/// One panel.
#[derive(Clone, Default)]
pub struct Chart {
    pub(super) title: Text,
    /// What lines, points and bars stand for.
    pub(super) note: String,
    pub(super) x: Axis,
    pub(super) y: Axis,
    /// The colour scale of a heat map.
    pub(super) z: Axis,
    pub(super) series: Vec<Series>,
    /// Names that take the first colours, whether or not they occur in this panel.
    pub(super) palette: Vec<Text>,
    /// The x, y and value of each cell of a heat map.
    pub(super) cells: Vec<[f64; 3]>,
    /// Whether it shows distributions of waiting times, whose far tails need no room.
    pub(super) of_waits: bool,
    /// Whether it is a slim panel on the right of the one before, whose vertical axis it shares.
    pub(super) is_marginal: bool,
}

impl Chart {
    /// The names that get a colour, in order.
    pub(super) fn names(&self) -> IndexSet<Text> {
        let coloured = self.series.iter().filter(|series| series.is_coloured());
        self.palette.iter().cloned().chain(coloured.map(Series::name)).collect()
    }

    /// Each name's place in the palette: its own colour unless another name has taken that, and else the first free one.
    pub(super) fn colours(&self) -> IndexMap<Text, usize> {
        let mut holders: [Option<Text>; COLOURS] = Default::default();
        for series in self.series.iter().filter(|series| series.is_coloured()) {
            if let Some(colour) = series.own_colour.filter(|_| !holders.contains(&Some(series.name()))) {
                holders[colour].get_or_insert(series.name());
            }
        }
        for name in self.names().into_iter().map(Some) {
            if let Some(free) = holders.iter().position(Option::is_none).filter(|_| !holders.contains(&name)) {
                holders[free] = name;
            }
        }
        holders.into_iter().enumerate().filter_map(|(colour, name)| Some((name?, colour))).collect()
    }

    pub(super) fn has(&self, stroke: Stroke) -> bool {
        self.series.iter().any(|series| series.stroke == stroke)
    }

    /// The points of the series that are drawn in a certain way.
    pub(super) fn points(&self, wanted: fn(Stroke) -> bool) -> impl Iterator<Item = &Point> + Clone {
        self.series.iter().filter(move |series| wanted(series.stroke)).flat_map(|series| &series.points)
    }

    pub(super) fn admits_cell(&self, [x, y, z]: [f64; 3]) -> bool {
        self.x.admits(x) && self.y.admits(y) && self.z.admits(z)
    }

    /// Tells of values that have no place on the axes. A point counts as drawn if one end of its bar is.
    pub(super) fn warning(&self) -> Option<String> {
        let is_drawn = |point: &&Point| self.x.admits(point.x) && point.heights().any(|y| self.y.admits(y));
        let points = self.points(|stroke| stroke == Stroke::Line || stroke.has_markers());
        let lost_points = if self.of_waits { 0 } else { points.filter(|point| !is_drawn(point)).count() };
        let lost = lost_points + self.cells.iter().filter(|&&cell| !self.admits_cell(cell)).count();
        (lost > 0).then(|| {
            format!(
                "{lost} of the values are not drawn: they are empty, infinite, or not positive on a logarithmic axis"
            )
        })
    }
}

/// Whether a bar has no end on one side.
pub(super) fn is_open_ended(limits: Option<[f64; 2]>) -> bool {
    limits.is_some_and(|limits| limits.into_iter().any(f64::is_infinite))
}

/// The finite values in rising order, each once.
pub(super) fn distinct(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
    values.sort_unstable_by(f64::total_cmp);
    values.dedup();
    values
}

/// A logarithmic axis if these values lie nearer to even ratios than to even steps.
pub(super) fn spacing_for(values: impl Iterator<Item = f64>) -> Spacing {
    let values = distinct(values);
    let [low, _, .., high] = values[..] else { return Spacing::Linear };
    let median = 0.5 * (values[values.len() / 2] + values[(values.len() - 1) / 2]);
    // Even steps put the median above half of the highest value. Even ratios over a factor of 20 put it below a quarter.
    Spacing::log_if(low > 0.0 && high > 20.0 * low && median < 0.25 * high)
}
