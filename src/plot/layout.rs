//! A chart as lines, markers and tiles within the unit square, for any medium to draw.

use anyhow::Result;

use super::chart::{Point, Series, Stroke};
use super::scale::Scale;
use super::{Axis, Chart};

/// Exact densities are shown down to this share of the highest.
const DEEPEST: f64 = 1e-7;

/// A place in the unit square.
pub(super) type Spot = [f64; 2];

/// One series, cut to the square.
pub(super) struct Trace<'a> {
    pub name: &'a str,
    pub stroke: Stroke,
    /// Its place in the palette, or none for black.
    pub colour: Option<usize>,
    /// Its curves, or its error bars.
    pub paths: Vec<Vec<Spot>>,
    pub markers: Vec<Spot>,
}

/// A cell of a heat map: two corners, and its place on the colour scale.
pub(super) type Tile = ([Spot; 2], f64);

pub(super) struct Layout<'a> {
    pub x: Scale,
    pub y: Scale,
    pub traces: Vec<Trace<'a>>,
    pub heat: Option<(Scale, Vec<Tile>)>,
}

impl<'a> Layout<'a> {
    pub fn new(chart: &'a Chart) -> Result<Self> {
        if !chart.cells.is_empty() {
            return heat_map(chart);
        }
        let has = |stroke| chart.series.iter().any(|series| series.stroke == stroke);
        let points = |strokes: &'static [Stroke]| {
            chart.series.iter().filter(|series| strokes.contains(&series.stroke)).flat_map(|series| &series.points)
        };
        // Where waits were measured, the axes fit them and not the exact curves' endless tails.
        let measured = chart.densities && (has(Stroke::Steps) || has(Stroke::Points));
        let leading: &[Stroke] =
            if measured { &[Stroke::Steps, Stroke::Points] } else { &[Stroke::Line, Stroke::Points] };
        let x = Scale::new(
            &chart.axes[0],
            points(leading).map(|point| point.x),
            if has(Stroke::Points) { 0.04 } else { 0.0 },
        )?;
        let shown = |point: &&Point| (-1e-9..=1.0 + 1e-9).contains(&x.place(point.x));
        let heights = |point: &Point| point.limits.into_iter().flatten().chain([point.y]);
        let mut values: Vec<f64> =
            points(leading).filter(shown).chain(points(&[Stroke::Level])).flat_map(heights).collect();
        if chart.densities && has(Stroke::Line) && !has(Stroke::Points) {
            let top = points(&[Stroke::Line]).filter(shown).map(|point| point.y).fold(f64::MIN, f64::max);
            if !measured && chart.axes[1].log == Some(true) {
                values.retain(|&value| value > DEEPEST * top);
            }
            values.push(top);
        }
        let y = Scale::new(&chart.axes[1], values.into_iter(), 0.05)?;
        let names = chart.names();
        let trace = |series: &'a Series| {
            let colour = names.get_index_of(series.name.as_str()).filter(|_| series.is_coloured());
            // On named places, each series stands a little beside the others.
            let places = chart.axes[0].categories.len() as f64;
            let shift = if places > 0.0 {
                (colour.unwrap_or(0) as f64 - 0.5 * (names.len() - 1) as f64) * 0.1 / places
            } else {
                0.0
            };
            let spot = |across, up| [x.place(across) + shift, y.place(up)];
            let (mut paths, markers) = shapes(series, spot, &chart.axes[1]);
            // Where no exact curve leads the eye, a thin line joins the points.
            if series.stroke == Stroke::Points && places == 0.0 && !chart.densities && !has(Stroke::Line) {
                paths.extend(shapes(&Series { stroke: Stroke::Line, ..series.clone() }, spot, &chart.axes[1]).0);
            }
            Trace { name: &series.name, stroke: series.stroke, colour, paths, markers }
        };
        let traces = chart.series.iter().map(trace).collect();
        Ok(Self { x, y, traces, heat: None })
    }

    /// The first trace of each name, and whether that name has lines and markers.
    pub fn legend(&self) -> Vec<(&Trace<'a>, [bool; 2])> {
        let mut entries: Vec<(&Trace, [bool; 2])> = Vec::new();
        for trace in self.traces.iter().filter(|trace| !trace.name.is_empty()) {
            let at = entries.iter().position(|(known, _)| known.name == trace.name).unwrap_or_else(|| {
                entries.push((trace, [false; 2]));
                entries.len() - 1
            });
            entries[at].1[usize::from(trace.stroke == Stroke::Points)] = true;
        }
        entries
    }
}

fn shapes(series: &Series, spot: impl Fn(f64, f64) -> Spot, up: &Axis) -> (Vec<Vec<Spot>>, Vec<Spot>) {
    let spots = || series.points.iter().map(|point| spot(point.x, point.y));
    match series.stroke {
        Stroke::Points => {
            let bar = |point: &Point| point.limits.map(|limits| clipped(limits.map(|limit| spot(point.x, limit))));
            let inside = |spot: &Spot| spot.iter().all(|place| (0.0..=1.0).contains(place));
            (series.points.iter().filter_map(bar).flatten().collect(), spots().filter(inside).collect())
        }
        Stroke::Level => (spots().flat_map(|[_, y]| clipped([[0.0, y], [1.0, y]])).collect(), vec![]),
        Stroke::Mark => (spots().flat_map(|[x, _]| clipped([[x, 0.0], [x, 1.0]])).collect(), vec![]),
        Stroke::Steps => (clipped(spots()), vec![]),
        Stroke::Line | Stroke::Guide => {
            let drawn = |point: &Point| spot(point.x, if up.admits(point.y) { point.y } else { f64::NAN });
            (clipped(series.points.iter().map(drawn)), vec![])
        }
    }
}

/// The parts of a path within the square (Liang and Barsky).
fn clipped(path: impl IntoIterator<Item = Spot>) -> Vec<Vec<Spot>> {
    let (path, mut parts): (Vec<Spot>, Vec<Vec<Spot>>) = (path.into_iter().collect(), Vec::new());
    let mut joined = false;
    for ends in path.windows(2) {
        let (from, to) = (ends[0], ends[1]);
        let [mut enter, mut leave] = [0.0_f64, 1.0];
        for axis in 0..2 {
            let [a, b] = [-1e-9, 1.0 + 1e-9].map(|side| (side - from[axis]) / (to[axis] - from[axis]));
            (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
        }
        let visible = enter <= leave && !ends.as_flattened().iter().any(|place| place.is_nan());
        let at = |share: f64| [0, 1].map(|axis| (from[axis] + share * (to[axis] - from[axis])).clamp(0.0, 1.0));
        match parts.last_mut() {
            Some(part) if visible && joined => part.push(at(leave)),
            _ if visible => parts.push(vec![at(enter), at(leave)]),
            _ => {}
        }
        joined = visible && leave == 1.0;
    }
    parts
}

fn heat_map(chart: &Chart) -> Result<Layout<'_>> {
    let drawn =
        || chart.cells.iter().filter(|cell| chart.axes.iter().zip(*cell).all(|(axis, value)| axis.admits(*value)));
    let centres = [0, 1].map(|axis| {
        let mut values: Vec<f64> = drawn().map(|cell| cell[axis]).collect();
        values.sort_unstable_by(f64::total_cmp);
        values.dedup();
        values
    });
    // A cell reaches halfway to its neighbours, and the outer ones stop at the ends of the sweep.
    let scale = |axis: usize| Scale::new(&chart.axes[axis], drawn().map(|cell| cell[axis]), 0.0);
    let (sides, colours) = ([scale(0)?, scale(1)?], scale(2)?);
    let corner = |cell: &[f64; 3], towards: isize| {
        [0, 1].map(|axis| {
            let at = centres[axis].partition_point(|&centre| centre < cell[axis]);
            let neighbour = at.checked_add_signed(towards).and_then(|at| centres[axis].get(at)).unwrap_or(&cell[axis]);
            (0.5 * (sides[axis].place(cell[axis]) + sides[axis].place(*neighbour))).clamp(0.0, 1.0)
        })
    };
    let tiles =
        drawn().map(|cell| ([corner(cell, -1), corner(cell, 1)], colours.place(cell[2]).clamp(0.0, 1.0))).collect();
    let [x, y] = sides;
    Ok(Layout { x, y, traces: Vec::new(), heat: Some((colours, tiles)) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_is_cut_at_the_edges_and_at_gaps() {
        let path = [[0.0, 0.5], [0.5, 1.5], [1.0, 0.5], [f64::NAN, 0.0], [0.25, 0.25], [0.25, 0.5]];
        let parts = clipped(path);
        let expected = [[[0.0, 0.5], [0.25, 1.0]], [[0.75, 1.0], [1.0, 0.5]], [[0.25, 0.25], [0.25, 0.5]]];
        assert_eq!(parts.iter().map(Vec::len).collect::<Vec<_>>(), [2, 2, 2]);
        assert!(
            parts
                .concat()
                .as_flattened()
                .iter()
                .zip(expected.as_flattened().as_flattened())
                .all(|(a, b)| (a - b).abs() < 1e-8)
        );
    }
}
