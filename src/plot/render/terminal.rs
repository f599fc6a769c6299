//! A chart in characters, for a quick look.

use anyhow::Result;
use unicode_width::UnicodeWidthStr;

use super::clip::Spot;
use super::layout::{ChartLayout, ClippedSeries};
use crate::output::columns::Side;
use crate::plot::chart::{COLOURS, Chart, Stroke};
use crate::plot::scale::AxisScale;

/// With the ticks' labels and the legend, this fills a terminal of 80 by 24.
const COLUMNS: usize = 66;
const ROWS: usize = 18;
/// Into how many parts the ticks may cut an axis.
const PARTS: u32 = 7;
/// Each series' character. Its markers are the capital.
const SYMBOLS: [char; COLOURS] = ['o', 'x', 's', 'n', 'z', 'w', 'c'];
const DOUBTED: char = '?';
const SHADES: [char; 9] = ['.', ':', '-', '=', '+', '*', '%', '#', '@'];

fn column(x: f64) -> usize {
    (x * (COLUMNS - 1) as f64).round() as usize
}

fn row(y: f64) -> usize {
    ((1.0 - y) * (ROWS - 1) as f64).round() as usize
}

fn symbol(colour: Option<usize>, stroke: Stroke) -> char {
    let symbol = colour.map_or('.', |at| SYMBOLS[at]);
    if stroke.has_markers() { symbol.to_ascii_uppercase() } else { symbol }
}

fn arrow(side: Side) -> char {
    if side == Side::Above { '↑' } else { '↓' }
}

fn shade(place: f64) -> char {
    SHADES[(place * (SHADES.len() - 1) as f64).round() as usize]
}

/// Draws one panel.
pub fn draw(chart: &Chart) -> Result<String> {
    let layout = ChartLayout::new(chart, [PARTS; 2])?;
    let margin = layout.y.ticks.iter().map(|tick| tick.label.plain.width()).max().unwrap_or(0);
    let mut lines = vec![chart.title.plain.clone(), layout.y.label.plain.clone()];
    for (at, cells) in Screen::of(&layout).0.iter().enumerate() {
        let tick = layout.y.ticks.iter().find(|tick| row(tick.place) == at);
        let (label, edge) = tick.map_or(("", '│'), |tick| (&tick.label.plain, '┤'));
        lines.push(format!("{label:>margin$} {edge}{}", String::from_iter(cells)));
    }
    lines.extend(horizontal_axis(&layout.x, margin));
    lines.extend(legend(&layout));
    lines.push(chart.note.clone());
    let lines = lines.iter().filter(|line| !line.is_empty());
    Ok(lines.map(|line| line.replace(char::is_control, " ").trim_end().to_owned() + "\n").collect())
}

/// Labels that would touch go on further lines.
fn horizontal_axis(scale: &AxisScale, margin: usize) -> Vec<String> {
    let (mut edge, mut labels) = (['─'; COLUMNS], [const { String::new() }; 4]);
    for tick in &scale.ticks {
        let label = &tick.label.plain;
        let start = (margin + 2 + column(tick.place)).saturating_sub(label.width() / 2).max(1);
        if let Some(line) = labels.iter_mut().find(|line| line.width() < start) {
            edge[column(tick.place)] = '┬';
            *line += &format!("{:gap$}{label}", "", gap = start - line.width());
        }
    }
    let mut lines = vec![format!("{:margin$} └{}", "", String::from_iter(edge))];
    lines.extend(labels);
    lines.push(format!("{:margin$}{:^COLUMNS$}", "", scale.label.plain));
    lines
}

fn legend(layout: &ChartLayout) -> Vec<String> {
    let mut lines = Vec::new();
    for entry in layout.legend() {
        let mut symbols: Vec<char> = entry.strokes.iter().map(|&stroke| symbol(entry.colour, stroke)).collect();
        symbols.dedup();
        lines.push(format!("  {:2} {}", String::from_iter(symbols), entry.name.plain));
    }
    if !layout.doubts.is_empty() {
        lines.push(format!("  {DOUBTED}  {}", layout.doubts));
    }
    if let Some(scale) = &layout.z {
        let key: Vec<String> =
            scale.ticks.iter().map(|tick| format!("{} {}", shade(tick.place), tick.label.plain)).collect();
        lines.push(format!("{}: {}", scale.label.plain, key.join("  ")));
    }
    lines
}

/// The characters within the axes, from the top row down.
struct Screen([[char; COLUMNS]; ROWS]);

impl Screen {
    fn of(layout: &ChartLayout) -> Self {
        let mut screen = Self([[' '; COLUMNS]; ROWS]);
        for tile in &layout.tiles {
            let [[left, bottom], [right, top]] = tile.corners;
            for cells in &mut screen.0[row(top)..=row(bottom)] {
                cells[column(left)..=column(right)].fill(shade(tile.shade));
            }
        }
        layout.traces.iter().for_each(|trace| screen.paths(trace));
        layout.traces.iter().for_each(|trace| screen.bars(trace));
        layout.traces.iter().rev().for_each(|trace| screen.markers(trace));
        screen
    }

    fn put(&mut self, [x, y]: Spot, symbol: char) {
        self.0[row(y)][column(x)] = symbol;
    }

    fn segment(&mut self, from: Spot, to: Spot, symbol: char) {
        for share in (0..=COLUMNS).map(|step| step as f64 / COLUMNS as f64) {
            self.put([0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis])), symbol);
        }
    }

    fn paths(&mut self, trace: &ClippedSeries) {
        for ends in trace.paths.iter().flat_map(|path| path.windows(2)) {
            // A histogram's upright edges would hide its tops.
            if trace.stroke != Stroke::Steps || ends[0][0] != ends[1][0] {
                self.segment(ends[0], ends[1], symbol(trace.colour, Stroke::Line));
            }
        }
    }

    fn bars(&mut self, trace: &ClippedSeries) {
        for bar in &trace.bars {
            let ends = bar.ends.map(|end| [bar.x, end]);
            self.segment(ends[0], ends[1], '|');
            for (at, side) in [Side::Below, Side::Above].into_iter().enumerate() {
                if bar.goes_on[at] {
                    self.put(ends[at], arrow(side));
                }
            }
        }
    }

    fn markers(&mut self, trace: &ClippedSeries) {
        for marker in &trace.markers {
            let [x, y] = marker.spot;
            if let Some(side) = marker.arrow {
                let one_row = if side == Side::Above { 1.0 } else { -1.0 } / (ROWS - 1) as f64;
                self.put([x, (y + one_row).clamp(0.0, 1.0)], arrow(side));
            }
            self.put(marker.spot, if marker.doubted { DOUBTED } else { symbol(trace.colour, trace.stroke) });
        }
    }
}
