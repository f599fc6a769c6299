//! A chart in characters, for a quick look.

use anyhow::Result;
use unicode_width::UnicodeWidthStr;

use super::Chart;
use super::chart::{COLOURS, Stroke};
use super::layout::{Layout, Spot, Trace};

const COLUMNS: usize = 66;
const ROWS: usize = 18;
/// Each series' character for its markers, and for its lines.
const SYMBOLS: [[char; 2]; COLOURS] =
    [['O', 'o'], ['X', 'x'], ['S', 's'], ['V', 'v'], ['Z', 'z'], ['W', 'w'], ['C', 'c']];
const SHADES: [char; 9] = ['.', ':', '-', '=', '+', '*', '%', '#', '@'];

fn cell([x, y]: Spot) -> [usize; 2] {
    [(x * (COLUMNS - 1) as f64).round() as usize, ((1.0 - y) * (ROWS - 1) as f64).round() as usize]
}

fn symbol(trace: &Trace, marker: bool) -> char {
    trace.colour.map_or('.', |at| SYMBOLS[at][usize::from(!marker)])
}

/// Draws one panel.
pub fn draw(chart: &Chart) -> Result<String> {
    let layout = Layout::new(chart)?;
    let margin = layout.y.ticks.iter().map(|(_, label)| label.width()).max().unwrap_or(0);
    let mut lines = vec![chart.title.clone(), layout.y.label.clone()];
    for (row, cells) in canvas(&layout).iter().enumerate() {
        let tick = layout.y.ticks.iter().find(|(place, _)| cell([0.0, *place])[1] == row);
        let (label, edge) = tick.map_or(("", '│'), |(_, label)| (label, '┤'));
        lines.push(format!("{label:>margin$} {edge}{}", String::from_iter(cells)));
    }
    // Labels that would touch go on further lines.
    let (mut edge, mut labels) = (['─'; COLUMNS], [const { String::new() }; 4]);
    for (place, label) in &layout.x.ticks {
        let column = cell([*place, 0.0])[0];
        let start = (margin + 2 + column).saturating_sub(label.width() / 2).max(1);
        if let Some(line) = labels.iter_mut().find(|line| line.width() < start) {
            edge[column] = '┬';
            *line += &format!("{:gap$}{label}", "", gap = start - line.width());
        }
    }
    lines.push(format!("{:margin$} └{}", "", String::from_iter(edge)));
    lines.extend(labels);
    lines.push(format!("{:margin$}{:^COLUMNS$}", "", layout.x.label));
    for (trace, kinds) in layout.legend() {
        let symbols: String = [false, true]
            .into_iter()
            .zip(kinds)
            .filter(|(_, used)| *used)
            .map(|(marker, _)| symbol(trace, marker))
            .collect();
        lines.push(format!("  {symbols:2} {}", trace.name));
    }
    if let Some((scale, _)) = &layout.heat {
        let key: Vec<String> = scale.ticks.iter().map(|(place, label)| format!("{} {label}", shade(*place))).collect();
        lines.push(format!("{}: {}", scale.label, key.join("  ")));
    }
    lines.push(chart.note.clone());
    let lines = lines.iter().filter(|line| !line.is_empty());
    Ok(lines.map(|line| line.replace(char::is_control, " ").trim_end().to_owned() + "\n").collect())
}

fn shade(place: f64) -> char {
    SHADES[(place * (SHADES.len() - 1) as f64).round() as usize]
}

fn canvas(layout: &Layout) -> [[char; COLUMNS]; ROWS] {
    let mut canvas = [[' '; COLUMNS]; ROWS];
    for (corners, place) in layout.heat.iter().flat_map(|(_, tiles)| tiles) {
        let [[left, bottom], [right, top]] = corners.map(cell);
        canvas[top..=bottom].iter_mut().for_each(|row| row[left..=right].fill(shade(*place)));
    }
    let mut put = |spot: Spot, symbol: char| canvas[cell(spot)[1]][cell(spot)[0]] = symbol;
    for trace in &layout.traces {
        // A histogram's upright edges would hide its tops.
        let edges = trace.paths.iter().flat_map(|path| path.windows(2));
        for ends in edges.filter(|ends| trace.stroke != Stroke::Steps || ends[0][0] != ends[1][0]) {
            let bar = trace.stroke == Stroke::Points && ends[0][0] == ends[1][0];
            let symbol = if bar { '|' } else { symbol(trace, false) };
            let at = |share: f64| [0, 1].map(|axis| ends[0][axis] + share * (ends[1][axis] - ends[0][axis]));
            (0..=COLUMNS).for_each(|step| put(at(step as f64 / COLUMNS as f64), symbol));
        }
    }
    layout.traces.iter().for_each(|trace| trace.markers.iter().for_each(|&spot| put(spot, symbol(trace, true))));
    canvas
}
