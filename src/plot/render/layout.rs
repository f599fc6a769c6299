//! A chart as lines, markers and tiles within the unit square, for any medium to draw.

use anyhow::Result;
use indexmap::{IndexMap, IndexSet};

use super::clip::{Spot, clipped};
use crate::output::columns::Side;
use crate::plot::chart::{Chart, Point, Series, Spacing, Stroke, distinct, is_open_ended};
use crate::plot::scale::{AxisScale, extent, is_inside};
use crate::plot::text::Text;

/// Exact densities are shown down to this share of the highest, which is as deep as a long record reaches.
const DEEPEST: f64 = 1e-7;
/// An axis makes room for a limit up to this number of typical spans beyond the values. A longer bar ends in an arrow.
const LONGEST_BAR: f64 = 3.0;
/// How far apart markers of one x stand, as a share of the axis: a little over a marker's width.
const DODGE: f64 = 0.026;
/// The room that is spared at each end of the horizontal axis holds half of such a group.
const WIDEST_GROUP: f64 = 0.14;

/// An error bar, cut to the square.
pub struct Bar {
    pub x: f64,
    /// Its lower and upper end.
    pub ends: [f64; 2],
    /// Whether the interval goes on beyond each end.
    pub goes_on: [bool; 2],
    pub doubted: bool,
}

/// A point, or a one-sided limit.
pub struct Marker {
    pub spot: Spot,
    pub arrow: Option<Side>,
    pub doubted: bool,
}

/// One series, cut to the square.
pub struct ClippedSeries {
    pub name: Text,
    pub stroke: Stroke,
    /// Its place in the palette, or none for black.
    pub colour: Option<usize>,
    /// Whether it is counted, and takes a darker shade than the exact curve of its name.
    pub is_dark: bool,
    pub paths: Vec<Vec<Spot>>,
    pub bars: Vec<Bar>,
    pub markers: Vec<Marker>,
}

/// A cell of a heat map.
pub struct Tile {
    /// The lower left and the upper right corner.
    pub corners: [Spot; 2],
    /// Its place on the colour scale.
    pub shade: f64,
}

/// One name in the legend, and all the ways in which it is drawn.
pub struct Entry {
    pub name: Text,
    pub colour: Option<usize>,
    pub strokes: IndexSet<Stroke>,
}

pub struct ChartLayout {
    pub x: AxisScale,
    pub y: AxisScale,
    /// The colour scale of a heat map.
    pub z: Option<AxisScale>,
    pub tiles: Vec<Tile>,
    pub traces: Vec<ClippedSeries>,
    /// What the doubted markers mean; empty if there are none.
    pub doubts: String,
}

impl ChartLayout {
    /// Lays a chart out, with ticks that cut the horizontal and vertical axis into about `parts` at most.
    pub fn new(chart: &Chart, parts: [u32; 2]) -> Result<Self> {
        let doubts: IndexSet<&str> = chart.points(|_| true).filter_map(|point| point.doubt).collect();
        let doubts = Vec::from_iter(doubts).join("; or ");
        let mut layout = if chart.cells.is_empty() {
            let spare = if chart.points(Stroke::has_markers).next().is_some() && !chart.of_waits {
                0.5 * WIDEST_GROUP
            } else {
                0.0
            };
            let x = AxisScale::new(&chart.x, leading_points(chart).map(|point| point.x), spare, parts[0])?;
            // Arrows need room too.
            let spare = if chart.points(|_| true).any(|point| is_open_ended(point.limits)) || has_limits(chart) {
                0.14
            } else {
                0.05
            };
            let y = AxisScale::new(&chart.y, heights(chart, &x).into_iter(), spare, parts[1])?;
            Self { x, y, z: None, tiles: Vec::new(), traces: Vec::new(), doubts }
        } else {
            let cells: Vec<[f64; 3]> = chart.cells.iter().copied().filter(|&cell| chart.admits_cell(cell)).collect();
            let along = |axis: usize| cells.iter().map(move |cell| cell[axis]);
            let x = AxisScale::new(&chart.x, along(0), 0.0, parts[0])?;
            let y = AxisScale::new(&chart.y, along(1), 0.0, parts[1])?;
            let z = AxisScale::new(&chart.z, along(2), 0.0, parts[1])?;
            Self { tiles: tiles(&cells, [&x, &y], &z), x, y, z: Some(z), traces: Vec::new(), doubts }
        };
        let colours = chart.colours();
        let shifts = layout.shifts(chart);
        for series in &chart.series {
            let name = series.name();
            let colour = colours.get(&name).copied().filter(|_| series.is_coloured());
            let has_curve = |other: &Series| other.stroke == Stroke::Line && other.name() == name;
            let is_dark = series.stroke != Stroke::Line && chart.series.iter().any(has_curve);
            let shift = shifts.get(&name).copied().filter(|_| series.stroke.has_markers()).unwrap_or(0.0);
            let mut trace = ClippedSeries {
                name,
                stroke: series.stroke,
                colour,
                is_dark,
                paths: Vec::new(),
                bars: Vec::new(),
                markers: Vec::new(),
            };
            layout.fill(&mut trace, chart, series, shift);
            layout.traces.push(trace);
        }
        Ok(layout)
    }

    /// The names in order.
    pub fn legend(&self) -> Vec<Entry> {
        let mut entries: IndexMap<&Text, Entry> = IndexMap::new();
        for trace in self.traces.iter().filter(|trace| !trace.name.is_empty()) {
            let new = || Entry { name: trace.name.clone(), colour: trace.colour, strokes: IndexSet::new() };
            entries.entry(&trace.name).or_insert_with(new).strokes.insert(trace.stroke);
        }
        entries.into_values().collect()
    }

    /// How far each name's markers stand beside their x, so that no bar hides another.
    /// Markers that are to be compared with a curve stay where they are.
    fn shifts(&self, chart: &Chart) -> IndexMap<Text, f64> {
        if chart.of_waits || chart.has(Stroke::Line) {
            return IndexMap::new();
        }
        let names: IndexSet<Text> =
            chart.series.iter().filter(|series| series.stroke.has_markers()).map(Series::name).collect();
        let places = distinct(chart.points(Stroke::has_markers).map(|point| self.x.place(point.x)));
        let narrowest = places.windows(2).map(|ends| ends[1] - ends[0]).fold(1.0, f64::min);
        let count = names.len() as f64;
        // The markers of one x stay nearer to each other than to those of the next.
        let step = DODGE.min(narrowest.min(WIDEST_GROUP) / (count + 1.0));
        names.into_iter().zip(0..).map(|(name, at)| (name, (f64::from(at) - 0.5 * (count - 1.0)) * step)).collect()
    }

    fn fill(&self, trace: &mut ClippedSeries, chart: &Chart, series: &Series, shift: f64) {
        let spot = |point: &Point| {
            let x = self.x.place(point.x);
            // A point at the end of a range that the user gave is not pushed off it.
            [if is_inside(x) { (x + shift).clamp(0.0, 1.0) } else { x }, self.y.place(point.y)]
        };
        // A line breaks where it has no place, and passes no doubted point.
        let curve = series.points.iter().map(|point| {
            let breaks = !chart.y.admits(point.y) || point.doubt.is_some();
            if breaks { [f64::NAN; 2] } else { spot(point) }
        });
        match series.stroke {
            Stroke::Line | Stroke::Signal | Stroke::Guide => trace.paths = clipped(curve),
            Stroke::Steps => trace.paths = clipped(series.points.iter().map(spot)),
            Stroke::Mark => {
                trace.paths = series.points.iter().map(spot).flat_map(|[x, _]| clipped([[x, 0.0], [x, 1.0]])).collect();
            }
            Stroke::Level(side) => {
                for point in &series.points {
                    let y = self.y.place(point.y);
                    trace.paths.extend(clipped([[0.0, y], [1.0, y]]));
                    if side.is_some() || point.doubt.is_some() {
                        trace.add_marker([0.05, y], side, point);
                        trace.add_marker([0.95, y], side, point);
                    }
                }
            }
            Stroke::Limits(side) => {
                for point in &series.points {
                    // A bound of zero says nothing, and so points nowhere.
                    trace.add_marker(spot(point), Some(side).filter(|_| point.y != 0.0), point);
                }
            }
            Stroke::Points => {
                for point in &series.points {
                    trace.add_marker(spot(point), None, point);
                    trace.bars.extend(self.bar(spot(point)[0], point));
                }
                // Where no exact curve leads the eye, a thin line joins the points.
                if chart.x.categories.is_empty()
                    && chart.cells.is_empty()
                    && !chart.of_waits
                    && !chart.has(Stroke::Line)
                {
                    trace.paths = clipped(curve);
                }
            }
        }
    }

    fn bar(&self, x: f64, point: &Point) -> Option<Bar> {
        let [low, high] = point.limits?.map(|limit| self.y.place(limit));
        (is_inside(x) && low <= 1.0 && high >= 0.0).then(|| Bar {
            x: x.clamp(0.0, 1.0),
            ends: [low, high].map(|end| end.clamp(0.0, 1.0)),
            goes_on: [low, high].map(|end| !is_inside(end)),
            doubted: point.doubt.is_some(),
        })
    }
}

impl ClippedSeries {
    fn add_marker(&mut self, spot: Spot, arrow: Option<Side>, point: &Point) {
        if spot.into_iter().all(is_inside) {
            let spot = spot.map(|place| place.clamp(0.0, 1.0));
            self.markers.push(Marker { spot, arrow, doubted: point.doubt.is_some() });
        }
    }
}

fn has_limits(chart: &Chart) -> bool {
    chart.points(|stroke| matches!(stroke, Stroke::Limits(_) | Stroke::Level(Some(_)))).next().is_some()
}

/// The points that the axes must hold. Where waiting times were measured, those are not the exact curves' endless tails.
fn leading_points(chart: &Chart) -> impl Iterator<Item = &Point> + Clone {
    chart.points(if shows_measured_waits(chart) {
        |stroke| matches!(stroke, Stroke::Steps | Stroke::Points)
    } else {
        |stroke| matches!(stroke, Stroke::Line | Stroke::Signal) || stroke.has_markers()
    })
}

fn shows_measured_waits(chart: &Chart) -> bool {
    chart.of_waits && (chart.has(Stroke::Steps) || chart.has(Stroke::Points))
}

/// The values that the vertical axis must hold.
fn heights(chart: &Chart, x: &AxisScale) -> Vec<f64> {
    let is_shown = |point: &&Point| is_inside(x.place(point.x));
    let levels = chart.points(|stroke| matches!(stroke, Stroke::Level(_)));
    let points: Vec<&Point> = leading_points(chart).filter(is_shown).chain(levels).collect();
    let mut heights = without_far_limits(&points, chart);
    if chart.of_waits && chart.has(Stroke::Line) && !chart.has(Stroke::Points) {
        let curves = chart.points(|stroke| stroke == Stroke::Line);
        let [_, top] = extent(curves.filter(is_shown).map(|point| point.y));
        if !shows_measured_waits(chart) && chart.y.spacing == Spacing::Log {
            heights.retain(|&height| height > DEEPEST * top);
        }
        heights.push(top);
    }
    heights
}

/// The values and their limits, but for limits so far out that they would flatten everything else.
fn without_far_limits(points: &[&Point], chart: &Chart) -> Vec<f64> {
    let along = |value: f64| chart.y.spacing.apply(value);
    // Where a point has no value, the finite end of its bar stands for it.
    let anchors = points.iter().filter_map(|point| point.heights().filter(|&y| chart.y.admits(y)).last());
    let [low, high] = extent(anchors.map(along));
    let lengths = distinct(points.iter().filter_map(|point| point.limits).map(|[lo, hi]| along(hi) - along(lo)));
    let typical_bar = lengths.get(lengths.len().saturating_sub(1) / 2).copied().unwrap_or(f64::INFINITY);
    let reach = LONGEST_BAR * typical_bar.max(high - low);
    let heights = points.iter().flat_map(|point| point.heights());
    heights.filter(|&height| (low - reach..=high + reach).contains(&along(height))).collect()
}

/// A cell reaches halfway to its neighbours, and the outer ones stop at the ends of the sweep.
fn tiles(cells: &[[f64; 3]], sides: [&AxisScale; 2], colours: &AxisScale) -> Vec<Tile> {
    let centres = [0, 1].map(|axis| distinct(cells.iter().map(|cell| cell[axis])));
    let corner = |cell: &[f64; 3], towards: isize| {
        [0, 1].map(|axis| {
            let at = centres[axis].partition_point(|&centre| centre < cell[axis]);
            let neighbour = at.checked_add_signed(towards).and_then(|at| centres[axis].get(at)).unwrap_or(&cell[axis]);
            (0.5 * (sides[axis].place(cell[axis]) + sides[axis].place(*neighbour))).clamp(0.0, 1.0)
        })
    };
    cells
        .iter()
        .map(|cell| Tile {
            corners: [corner(cell, -1), corner(cell, 1)],
            shade: colours.place(cell[2]).clamp(0.0, 1.0),
        })
        .collect()
}
