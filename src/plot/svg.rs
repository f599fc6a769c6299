//! A chart as SVG.

use anyhow::Result;
use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use unicode_width::UnicodeWidthStr;

use super::Chart;
use super::chart::{COLOURS, Stroke};
use super::layout::{Layout, Spot, Trace};
use super::panels::Picture;
use super::scale::Scale;

/// plotters rounds to whole units, so each pixel has several.
const FINE: f64 = 4.0;
const SIZE: [f64; 2] = [640.0, 460.0];
const MARGIN: f64 = 14.0;
const FONT: f64 = 14.0;
const SMALL: f64 = 12.0;
/// A generous width for a character, in units of the font's size.
const LETTER: f64 = 0.6;
/// The steps of the plotting area's coordinates.
const STEPS: i32 = 100_000;
/// The colours of Okabe and Ito, without their yellow.
const PALETTE: [RGBColor; COLOURS] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(90, 90, 90),
];

/// The dashes and gaps of every line but the first.
const DASHES: [[f64; 2]; COLOURS - 1] = [[9.0, 5.0], [3.0, 4.0], [16.0, 9.0], [6.0, 7.0], [12.0, 3.0], [2.0, 7.0]];

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

/// Draws one panel.
pub fn draw(chart: &Chart) -> Result<Picture> {
    let (layout, mut text) = (Layout::new(chart)?, String::new());
    {
        let root = SVGBackend::with_string(&mut text, (fine(SIZE[0]) as u32, fine(SIZE[1]) as u32)).into_drawing_area();
        root.fill(&WHITE)?;
        let top = heading(&root, chart, &layout)?;
        let right = match &layout.heat {
            Some((colours, _)) => colour_bar(&root, colours, top)?,
            None => MARGIN + 0.5 * layout.x.ticks.last().map_or(0.0, |(_, label)| width(label, FONT)).min(70.0),
        };
        plot(&root, &layout, top, right)?;
        root.present()?;
    }
    Ok(Picture { size: SIZE, text })
}

fn fine(pixels: f64) -> i32 {
    (pixels * FINE).round() as i32
}

fn width(text: &str, size: f64) -> f64 {
    text.width() as f64 * LETTER * size
}

fn font(size: f64) -> TextStyle<'static> {
    // plotters counts a font's size in line heights.
    ("sans-serif", 1.24 * size * FINE).into()
}

/// Text that XML can hold, cut to fit.
fn fitted(text: &str, size: f64, room: f64) -> String {
    let mut text = text.replace(|letter: char| letter.is_control() || matches!(letter, '\u{FFFE}' | '\u{FFFF}'), " ");
    if width(&text, size) > room {
        text = text.chars().take(200).collect();
        while width(&text, size) > room - size && text.pop().is_some() {}
        text.push('…');
    }
    text
}

fn write(area: &Area, text: &str, size: f64, [x, y]: [f64; 2]) -> Result<()> {
    let style = font(size).pos(Pos::new(HPos::Left, VPos::Center));
    Ok(area.draw_text(&fitted(text, size, (SIZE[0] - x) * 1.08), &style, (fine(x), fine(y)))?)
}

/// The title, legend and note. Returns where the plot may start.
fn heading(root: &Area, chart: &Chart, layout: &Layout) -> Result<f64> {
    let mut y = MARGIN;
    if !chart.title.is_empty() {
        write(root, &chart.title, 17.0, [MARGIN, y + 8.0])?;
        y += 28.0;
    }
    let (legend, mut x) = (layout.legend(), MARGIN);
    for (trace, [line, marker]) in &legend {
        let name = fitted(trace.name, FONT, SIZE[0] - 2.0 * MARGIN - 34.0);
        if x + 34.0 + width(&name, FONT) > SIZE[0] - MARGIN && x > MARGIN {
            (x, y) = (MARGIN, y + 20.0);
        }
        let at = |offset: f64| (fine(x + offset), fine(y + 8.0));
        line.then(|| stroke(root, trace, vec![at(0.0), at(28.0)])).transpose()?;
        marker.then(|| mark(root, trace, at(14.0))).transpose()?;
        write(root, &name, FONT, [x + 34.0, y + 8.0])?;
        x += 48.0 + width(&name, FONT);
    }
    y += if legend.is_empty() { 0.0 } else { 20.0 };
    if !chart.note.is_empty() {
        write(root, &chart.note, SMALL, [MARGIN, y + 8.0])?;
        y += 18.0;
    }
    Ok(y + 8.0)
}

fn colour(trace: &Trace) -> RGBColor {
    trace.colour.map_or(BLACK, |at| PALETTE[at])
}

fn stroke(area: &Area, trace: &Trace, path: Vec<(i32, i32)>) -> Result<()> {
    let pen = |pixels: f64| colour(trace).stroke_width(fine(pixels) as u32);
    // Dashes tell curves apart in grey too, and show one that lies on another.
    let dashes = trace.colour.and_then(|at| at.checked_sub(1)).map(|at| DASHES[at]);
    match (trace.stroke, dashes) {
        (Stroke::Points | Stroke::Steps, _) => area.draw(&PathElement::new(path, pen(1.25)))?,
        (Stroke::Line, None) => area.draw(&PathElement::new(path, pen(2.25)))?,
        (Stroke::Line, Some([on, off])) => area.draw(&DashedPathElement::new(path, fine(on), fine(off), pen(2.25)))?,
        _ => area.draw(&DashedPathElement::new(path, fine(6.0), fine(4.0), pen(1.25)))?,
    }
    Ok(())
}

fn mark(area: &Area, trace: &Trace, (x, y): (i32, i32)) -> Result<()> {
    let (fill, r) = (colour(trace).filled(), fine(4.0));
    match trace.colour.unwrap_or(0) % 4 {
        0 => area.draw(&Circle::new((x, y), r, fill))?,
        1 => area.draw(&Rectangle::new([(x - r + 2, y - r + 2), (x + r - 2, y + r - 2)], fill))?,
        2 => area.draw(&TriangleMarker::new((x, y), r + 4, fill))?,
        _ => area.draw(&Polygon::new([(x - r - 2, y), (x, y - r - 2), (x + r + 2, y), (x, y + r + 2)], fill))?,
    }
    Ok(())
}

fn widest(scale: &Scale) -> f64 {
    scale.ticks.iter().map(|(_, label)| width(label, FONT)).fold(0.0, f64::max)
}

/// The room below the plot.
const BELOW: f64 = 50.0;

fn plot(root: &Area, layout: &Layout, top: f64, right: f64) -> Result<()> {
    let left = 38.0 + widest(&layout.y);
    let across = SIZE[0] - MARGIN - left - right;
    // Labels that would touch stand upright, and are thinned out if they still would.
    let pitch = across / layout.x.ticks.len().max(1) as f64;
    let upright = (widest(&layout.x) > pitch).then(|| (widest(&layout.x) * SMALL / FONT).min(190.0));
    let (stride, below) = upright.map_or((1.0, BELOW), |height| ((SMALL / pitch).ceil(), BELOW + height - FONT));
    let room = [across, SIZE[1] - top - below];
    let step = |place: f64| (place * f64::from(STEPS)).round() as i32;
    let axis = |scale: &Scale, stride: f64| {
        (0..STEPS).with_key_points(scale.ticks.iter().step_by(stride as usize).map(|tick| step(tick.0)).collect())
    };
    let label = |scale: &Scale, at: i32| {
        scale.ticks.iter().find(|tick| step(tick.0) == at).map_or(String::new(), |tick| tick.1.clone())
    };
    let mut builder = ChartBuilder::on(root);
    builder.margin_top(fine(top)).margin_right(fine(right)).margin_left(fine(MARGIN)).margin_bottom(fine(6.0));
    builder.x_label_area_size(fine(below - 6.0)).y_label_area_size(fine(left));
    let mut chart = builder.build_cartesian_2d(axis(&layout.x, stride), axis(&layout.y, 1.0))?;
    chart
        .configure_mesh()
        .bold_line_style(RGBColor(232, 232, 232).stroke_width(fine(0.75) as u32))
        .axis_style(BLACK.stroke_width(fine(1.0) as u32))
        .set_all_tick_mark_size(fine(4.0))
        .x_label_style(font(FONT))
        .y_label_style(font(FONT))
        .axis_desc_style(font(15.0))
        .x_label_formatter(&|&at| if upright.is_some() { String::new() } else { label(&layout.x, at) })
        .y_label_formatter(&|&at| label(&layout.y, at))
        .x_desc(fitted(&layout.x.label, 15.0, room[0] * 1.1))
        .y_desc(fitted(&layout.y.label, 15.0, (room[1] + 2.0 * top.min(below)) * 1.1))
        .draw()?;
    let pixel = |[x, y]: Spot| chart.backend_coord(&(step(x), step(y)));
    for (place, name) in layout.x.ticks.iter().step_by(stride as usize).filter(|_| upright.is_some()) {
        let style = font(SMALL).transform(FontTransform::Rotate270).pos(Pos::new(HPos::Right, VPos::Center));
        let (x, y) = pixel([*place, 0.0]);
        root.draw_text(&fitted(name, SMALL, 190.0), &style, (x, y + fine(8.0)))?;
    }
    for ([low, high], shade) in layout.heat.iter().flat_map(|(_, tiles)| tiles) {
        // Tiles overlap a little, or a viewer shows the seams.
        let (corner, far) = (pixel(*low), pixel(*high));
        root.draw(&Rectangle::new([corner, (far.0 + 3, far.1 - 3)], ViridisRGB::get_color(*shade).filled()))?;
    }
    for trace in &layout.traces {
        trace.paths.iter().try_for_each(|path| stroke(root, trace, path.iter().copied().map(pixel).collect()))?;
    }
    layout.traces.iter().try_for_each(|trace| trace.markers.iter().try_for_each(|&spot| mark(root, trace, pixel(spot))))
}

/// Draws the colour scale at the right, and returns the room that it takes.
fn colour_bar(root: &Area, scale: &Scale, top: f64) -> Result<f64> {
    let room = 76.0 + widest(scale);
    let (x, height) = (SIZE[0] - room + 20.0, SIZE[1] - BELOW - top);
    let y = |place: f64| top + (1.0 - place) * height;
    for place in (0..100).map(|step| 0.01 * f64::from(step)) {
        let corners = [(fine(x), fine(y(place))), (fine(x + 16.0), fine(y(place + 0.01)) - 3)];
        root.draw(&Rectangle::new(corners, ViridisRGB::get_color(place).filled()))?;
    }
    scale.ticks.iter().try_for_each(|(place, label)| write(root, label, FONT, [x + 21.0, y(*place)]))?;
    let upright = font(15.0).transform(FontTransform::Rotate270).pos(Pos::new(HPos::Center, VPos::Center));
    root.draw_text(&fitted(&scale.label, 15.0, height * 1.15), &upright, (fine(SIZE[0] - 18.0), fine(y(0.5))))?;
    Ok(room)
}
