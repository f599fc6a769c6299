//! A chart as one SVG panel: the title, the frame with its axes, and below it the legend and the note.
//!
//! A journal's column of 8.6 cm is 480 pixels, so a font of 14 pixels prints at 7 points and one of 16 at 8.

use anyhow::Result;

use super::canvas::{Anchor, Canvas, Pen, Pixel, Setting};
use super::clip::Spot;
use super::layout::{ChartLayout, ClippedSeries, Entry};
use super::marks::{self, Look};
use super::panels::{self, Arrangement, Picture};
use crate::plot::chart::{Chart, Stroke};
use crate::plot::scale::AxisScale;
use crate::plot::text::{self, Letter, Text};

/// The smallest font, which prints at the 7 points that journals ask for.
const SMALL: f64 = 14.0;
/// The distance between lines, in units of the font's size.
const LEADING: f64 = 1.25;
const MARGIN: f64 = 4.0;
/// The room at the upper left for the panel's letter.
const LETTER_ROOM: f64 = 36.0;
const TICK: f64 = 4.0;
/// From the frame to the labels of its ticks.
const TICK_ROOM: f64 = TICK + 3.0;
const COLOUR_BAR: f64 = 12.0;
/// The most room for a name that is turned to stand under the frame.
const LONGEST_NAME: f64 = 130.0;
/// More panels than this under each other are taller than a page.
const MOST_IN_A_COLUMN: usize = 3;
const AXIS_PEN: Pen = Pen::solid("#000000", 1.0);
const GRID_PEN: Pen = Pen::solid("#E8E8E8", 0.75);

/// The measures of a panel.
#[derive(Clone, Copy)]
struct Size {
    width: f64,
    frame_height: f64,
    /// The frame starts no further left, so that panels above each other usually share their axis.
    least_left: f64,
    font: f64,
    marker_radius: f64,
    /// The length of a line in the legend.
    sample: f64,
    /// Into how many parts the ticks may cut the horizontal and the vertical axis.
    parts: [u32; 2],
}

/// As wide as a journal's column.
const WIDE: Size = Size {
    width: 480.0,
    frame_height: 260.0,
    least_left: 76.0,
    font: 16.0,
    marker_radius: 3.4,
    sample: 28.0,
    parts: [7, 7],
};
/// Half as wide, with text that is still legible.
const NARROW: Size = Size {
    width: 240.0,
    frame_height: 160.0,
    least_left: 0.0,
    font: SMALL,
    marker_radius: 2.4,
    sample: 20.0,
    parts: [5, 5],
};

/// A trace and its histogram, which together are as wide as a page.
const TRACE: Size = Size { width: 800.0, frame_height: 200.0, parts: [8, 5], ..WIDE };
const MARGINAL: Size = Size { width: 160.0, least_left: 0.0, parts: [2, 5], ..TRACE };

/// The charts as one SVG document. Unless the user arranges them, it is as wide as one column of a journal.
pub fn figure(charts: &[Chart], arrangement: Arrangement) -> Result<String> {
    if let [trace, marginal @ Chart { is_marginal: true, .. }] = charts {
        let panels = [draw(trace, TRACE)?, draw(marginal, MARGINAL)?];
        return Ok(panels::join(&panels, Arrangement { columns: Some(2), letters: false, ..arrangement }));
    }
    let narrow = arrangement.narrow || arrangement.columns.is_none() && charts.len() > MOST_IN_A_COLUMN;
    let size = if narrow { NARROW } else { WIDE };
    let panels = charts.iter().map(|chart| draw(chart, size)).collect::<Result<Vec<_>>>()?;
    let columns = arrangement.columns.or((!narrow).then_some(1));
    Ok(panels::join(&panels, Arrangement { columns, ..arrangement }))
}

/// Draws one panel.
fn draw(chart: &Chart, size: Size) -> Result<Picture> {
    let mut layout = ChartLayout::new(chart, size.parts)?;
    if chart.is_marginal {
        layout.y.ticks.iter_mut().for_each(|tick| tick.label = Text::default());
    }
    let mut panel = SvgPanel { canvas: Canvas::default(), size, left: 0.0, right: size.width, top: 0.0 };
    panel.set_sides(&layout);
    panel.title(&chart.title);
    panel.grid(&layout);
    panel.data(&layout);
    panel.frame();
    panel.vertical_axis(&layout.y);
    if let Some(colours) = &layout.z {
        panel.colour_bar(colours);
    }
    let below = panel.horizontal_axis(&layout.x, !chart.x.categories.is_empty());
    let below = panel.legend(&layout, below);
    let note = Text::from(chart.note.as_str()).lines((size.width - 2.0 * MARGIN) / SMALL, 8);
    let below = panel.paragraph("note", &note, [MARGIN, below], Setting::level(SMALL, Anchor::Start));
    Ok(Picture::of_panel(&panel.canvas.0, [size.width, (below + 2.0 * MARGIN).ceil()]))
}

struct SvgPanel {
    canvas: Canvas,
    size: Size,
    /// The sides of the frame.
    left: f64,
    right: f64,
    top: f64,
}

impl SvgPanel {
    fn bottom(&self) -> f64 {
        self.top + self.size.frame_height
    }

    fn pixel(&self, [x, y]: Spot) -> Pixel {
        [self.left + x * (self.right - self.left), self.bottom() - y * self.size.frame_height]
    }

    fn line_height(&self) -> f64 {
        LEADING * self.size.font
    }

    fn widest_tick(&self, scale: &AxisScale) -> f64 {
        scale.ticks.iter().map(|tick| tick.label.width() * self.size.font).fold(0.0, f64::max)
    }

    /// The lines of a label beside the frame. It may reach a little above and below it.
    fn side_label(&self, scale: &AxisScale) -> Vec<Vec<Letter>> {
        scale.label.lines((self.size.frame_height + 20.0) / self.size.font, 2)
    }

    /// The width of an upright axis's ticks and label.
    fn side_room(&self, scale: &AxisScale) -> f64 {
        TICK_ROOM + self.widest_tick(scale) + self.side_label(scale).len() as f64 * self.line_height() + MARGIN
    }

    fn set_sides(&mut self, layout: &ChartLayout) {
        let Size { width, least_left, font, .. } = self.size;
        self.left = self.side_room(&layout.y).max(least_left).min(0.5 * width);
        // The last tick's label must not run off the panel.
        let overhang = layout.x.ticks.last().map_or(0.0, |tick| {
            0.5 * (tick.label.width() * font).min(LONGEST_NAME) - (1.0 - tick.place) * 0.5 * (width - self.left)
        });
        let colour_bar = layout.z.as_ref().map_or(0.0, |colours| 2.0 * COLOUR_BAR + self.side_room(colours));
        self.right = width - (MARGIN + overhang.max(0.6 * font)).max(colour_bar).min(0.4 * width);
    }

    /// Sets lines under each other, from the top of the first. Returns the bottom of the last.
    fn paragraph(&mut self, class: &str, lines: &[Vec<Letter>], [x, mut y]: Pixel, setting: Setting) -> f64 {
        for line in lines {
            self.canvas.text(class, line, [x, y + 0.5 * LEADING * setting.size], setting);
            y += LEADING * setting.size;
        }
        y
    }

    fn title(&mut self, title: &Text) {
        let Size { width, font, .. } = self.size;
        let setting = Setting::level(font, Anchor::Start);
        let mut start = MARGIN;
        if !panels::starts_with_letter(&title.plain) {
            self.canvas.text(panels::LETTER_CLASS, &[], [MARGIN, MARGIN + 0.5 * self.line_height()], setting);
            start = LETTER_ROOM;
        }
        if self.left + title.width() * font < width - MARGIN {
            start = start.max(self.left);
        }
        let below = self.paragraph("title", &title.lines((width - MARGIN - start) / font, 3), [start, MARGIN], setting);
        self.top = below.max(MARGIN + self.line_height()) + 0.5 * font;
    }

    fn grid(&mut self, layout: &ChartLayout) {
        for tick in &layout.y.ticks {
            self.canvas.line("grid", &[self.pixel([0.0, tick.place]), self.pixel([1.0, tick.place])], GRID_PEN);
        }
    }

    fn frame(&mut self) {
        let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(|corner| self.pixel(corner));
        self.canvas.polygon("frame", &corners, "none", AXIS_PEN);
    }

    fn look(&self, colour: Option<usize>) -> Look {
        Look { colour, radius: self.size.marker_radius, doubted: false, is_dark: false }
    }

    fn look_of(&self, trace: &ClippedSeries) -> Look {
        Look { is_dark: trace.is_dark, ..self.look(trace.colour) }
    }

    fn data(&mut self, layout: &ChartLayout) {
        for tile in &layout.tiles {
            let [[left, bottom], [right, top]] = tile.corners.map(|corner| self.pixel(corner));
            // Tiles overlap a little, or a viewer shows the seams.
            self.canvas.tile([left, top - 0.6], [right + 0.6, bottom], &marks::shade(tile.shade));
        }
        for trace in &layout.traces {
            for path in &trace.paths {
                let path: Vec<Pixel> = path.iter().map(|&spot| self.pixel(spot)).collect();
                self.look_of(trace).path(&mut self.canvas, trace.stroke, &path);
            }
        }
        // The first series matter most, and so lie on top.
        for trace in layout.traces.iter().rev() {
            let look = self.look_of(trace);
            for bar in &trace.bars {
                let ends = bar.ends.map(|end| self.pixel([bar.x, end]));
                look.doubted_if(bar.doubted).bar(&mut self.canvas, ends, bar.goes_on);
            }
            for marker in &trace.markers {
                let (look, at) = (look.doubted_if(marker.doubted), self.pixel(marker.spot));
                if marker.arrow.is_some() || matches!(trace.stroke, Stroke::Limits(_)) {
                    look.limit(&mut self.canvas, at, marker.arrow);
                } else {
                    look.marker(&mut self.canvas, at);
                }
            }
        }
    }

    /// Writes an upright axis's label, whose first line has its left side at `x`.
    fn turned_label(&mut self, class: &str, scale: &AxisScale, mut x: f64) {
        let middle = self.pixel([0.0, 0.5])[1];
        for line in self.side_label(scale) {
            let setting = Setting::turned(self.size.font, Anchor::Middle);
            self.canvas.text(class, &line, [x + 0.4 * self.line_height(), middle], setting);
            x += self.line_height();
        }
    }

    fn vertical_axis(&mut self, scale: &AxisScale) {
        for place in scale.minor_ticks() {
            let [x, y] = self.pixel([0.0, place]);
            self.canvas.line("tick", &[[x, y], [x - 0.5 * TICK, y]], AXIS_PEN);
        }
        for tick in &scale.ticks {
            let [x, y] = self.pixel([0.0, tick.place]);
            self.canvas.line("tick", &[[x, y], [x - TICK, y]], AXIS_PEN);
            let setting = Setting::level(self.size.font, Anchor::End);
            self.canvas.text("y-tick", &tick.label.letters, [x - TICK_ROOM, y], setting);
        }
        self.turned_label("y-label", scale, (self.left - self.side_room(scale)).max(0.0) + MARGIN);
    }

    fn colour_bar(&mut self, scale: &AxisScale) {
        let (left, right) = (self.right + COLOUR_BAR, self.right + 2.0 * COLOUR_BAR);
        let steps = 100;
        for step in 0..steps {
            let [low, high] = [step, step + 1].map(|step| f64::from(step) / f64::from(steps));
            let [bottom, top] = [low, high].map(|place| self.pixel([0.0, place])[1]);
            self.canvas.tile([left, top - 0.6], [right, bottom], &marks::shade(0.5 * (low + high)));
        }
        for tick in &scale.ticks {
            let y = self.pixel([0.0, tick.place])[1];
            self.canvas.line("tick", &[[right, y], [right + TICK, y]], AXIS_PEN);
            let setting = Setting::level(self.size.font, Anchor::Start);
            self.canvas.text("z-tick", &tick.label.letters, [right + TICK_ROOM, y], setting);
        }
        self.turned_label("z-label", scale, right + TICK_ROOM + self.widest_tick(scale) + MARGIN);
    }

    /// Returns the bottom of its label. Names that would touch are turned, and labels are thinned out if they still would.
    fn horizontal_axis(&mut self, scale: &AxisScale, named: bool) -> f64 {
        let Size { width, font, .. } = self.size;
        let gaps = scale.ticks.windows(2).map(|ticks| ticks[1].place - ticks[0].place);
        let pitch = gaps.fold(1.0, f64::min) * (self.right - self.left);
        let widest = self.widest_tick(scale);
        let needed = scale.ticks.windows(2).map(|ticks| 0.5 * (ticks[0].label.width() + ticks[1].label.width()) * font);
        let needed = needed.fold(0.0, f64::max) + 0.25 * font;
        // Short names, such as the numbers of runs, are easier to read level, even if some must go.
        let turned = named && needed.max(0.6 * widest) > pitch && widest > 2.0 * font;
        let stride = (if turned { font } else { needed } / pitch).ceil().max(1.0) as usize;
        for place in scale.minor_ticks() {
            let [x, y] = self.pixel([place, 0.0]);
            self.canvas.line("tick", &[[x, y], [x, y + 0.5 * TICK]], AXIS_PEN);
        }
        for tick in scale.ticks.iter().step_by(stride) {
            let [x, y] = self.pixel([tick.place, 0.0]);
            self.canvas.line("tick", &[[x, y], [x, y + TICK]], AXIS_PEN);
            let label = tick.label.lines(LONGEST_NAME / font, 1).concat();
            if turned {
                self.canvas.text("x-tick", &label, [x, y + TICK_ROOM], Setting::turned(font, Anchor::End));
            } else {
                self.canvas.text(
                    "x-tick",
                    &label,
                    [x, y + TICK_ROOM + 0.55 * font],
                    Setting::level(font, Anchor::Middle),
                );
            }
        }
        let below = self.bottom() + TICK_ROOM + if turned { widest.min(LONGEST_NAME) } else { self.line_height() };
        let middle = 0.5 * (self.left + self.right);
        let lines = scale.label.lines(2.0 * (width - MARGIN - middle).min(middle) / font, 2);
        self.paragraph("x-label", &lines, [middle, below], Setting::level(font, Anchor::Middle)) + 0.5 * font
    }

    /// Sets the entries in rows below `top`, and returns the bottom of the last.
    fn legend(&mut self, layout: &ChartLayout, top: f64) -> f64 {
        let Size { width, font, sample, .. } = self.size;
        let mut entries: Vec<(Entry, Look)> = Vec::new();
        for entry in layout.legend() {
            let look = self.look(entry.colour);
            entries.push((entry, look));
        }
        if !layout.doubts.is_empty() {
            let entry = Entry { name: layout.doubts.as_str().into(), colour: None, strokes: [Stroke::Points].into() };
            entries.push((entry, self.look(None).doubted_if(true)));
        }
        let indent = sample + 0.3 * font;
        let (mut x, mut y, mut bottom) = (MARGIN, top, top);
        for (entry, look) in entries {
            let lines = entry.name.lines((width - 2.0 * MARGIN - indent) / font, 3);
            let length = indent + lines.iter().map(|line| text::width(line) * font).fold(0.0, f64::max);
            if x + length > width - MARGIN && x > MARGIN {
                (x, y) = (MARGIN, bottom);
            }
            self.sample(&entry, look, [x, y + 0.5 * self.line_height()]);
            let below = self.paragraph("legend", &lines, [x + indent, y], Setting::level(font, Anchor::Start));
            (x, bottom) = (x + length + 0.7 * font, bottom.max(below + 2.0));
        }
        bottom
    }

    /// Shows how an entry is drawn, to the right of a place.
    fn sample(&mut self, entry: &Entry, look: Look, [x, y]: Pixel) {
        let middle = x + 0.5 * self.size.sample;
        let mut canvas = Canvas::default();
        let has_curve = entry.strokes.contains(&Stroke::Line);
        // The curve comes first, so that what is counted lies on it.
        for &stroke in has_curve
            .then_some(&Stroke::Line)
            .into_iter()
            .chain(entry.strokes.iter().filter(|&&stroke| stroke != Stroke::Line))
        {
            let look = Look { is_dark: has_curve && stroke != Stroke::Line, ..look };
            match stroke {
                Stroke::Points => look.marker(&mut canvas, [middle, y]),
                Stroke::Limits(_) if entry.strokes.contains(&Stroke::Points) => {}
                Stroke::Steps if has_curve => {
                    let step =
                        [[x, y - TICK], [middle, y - TICK], [middle, y + TICK], [x + self.size.sample, y + TICK]];
                    look.path(&mut canvas, stroke, &step);
                }
                Stroke::Limits(side) | Stroke::Level(Some(side)) => {
                    look.limit(
                        &mut canvas,
                        [middle, y - 0.5 * marks::downwards(side) * look.arrow_length()],
                        Some(side),
                    );
                }
                _ => look.path(&mut canvas, stroke, &[[x, y], [x + self.size.sample, y]]),
            }
        }
        self.canvas.0 += &format!("<g class=\"sample\">\n{}</g>\n", canvas.0);
    }
}
