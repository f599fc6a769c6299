//! The colours, dashes, markers and arrows that tell series apart, in colour and in grey.

use super::canvas::{Canvas, Pen, Pixel};
use crate::output::columns::Side;
use crate::plot::chart::{COLOURS, Stroke};

/// The colours of Okabe and Ito, without their yellow.
const PALETTE: [&str; COLOURS] = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#3C3C3C"];
/// The same at about 55% of their brightness, for counted values under an exact curve.
const DARK_PALETTE: [&str; COLOURS] = ["#003A5C", "#753400", "#00523C", "#70325C", "#7F5700", "#25658A", "#000000"];
/// Dashes tell curves apart in grey too, and show one that lies on another.
const DASHES: [&str; COLOURS] = ["", "8 4", "2.5 3.5", "13 7", "5 6", "10 3 2.5 3", "2 6"];
/// The corners of each series' marker, in units of its radius and of about equal area. The first is a circle.
const SHAPES: [&[Pixel]; COLOURS] = [
    &[],
    &[[-0.85, -0.85], [0.85, -0.85], [0.85, 0.85], [-0.85, 0.85]],
    &[[-1.2, 0.0], [0.0, -1.2], [1.2, 0.0], [0.0, 1.2]],
    &[[-1.1, 0.7], [0.0, -1.25], [1.1, 0.7]],
    &[[-1.1, -0.7], [0.0, 1.25], [1.1, -0.7]],
    &[[-0.7, -1.1], [1.25, 0.0], [-0.7, 1.1]],
    &[[0.7, -1.1], [-1.25, 0.0], [0.7, 1.1]],
];
/// What is in doubt loses its colour, and so do raw samples.
const DOUBTED: &str = "#8A8A8A";
/// Nine even samples of the colour map viridis (van der Walt and Smith), which keeps its order in grey.
const VIRIDIS: [[u8; 3]; 9] = [
    [68, 1, 84],
    [71, 45, 123],
    [59, 82, 139],
    [44, 114, 142],
    [33, 145, 140],
    [40, 174, 128],
    [94, 201, 98],
    [173, 220, 48],
    [253, 231, 37],
];
/// The width of bars and arrows: over the half point that journals ask for.
const THIN: f64 = 1.3;

/// The colour at a place from 0 to 1 of a heat map's scale.
pub fn shade(place: f64) -> String {
    let position = place * (VIRIDIS.len() - 1) as f64;
    let below = (position as usize).min(VIRIDIS.len() - 2);
    let share = position - below as f64;
    let [red, green, blue] = [0, 1, 2].map(|part| {
        ((1.0 - share) * f64::from(VIRIDIS[below][part]) + share * f64::from(VIRIDIS[below + 1][part])).round() as u8
    });
    format!("#{red:02X}{green:02X}{blue:02X}")
}

/// The look of one series.
#[derive(Clone, Copy)]
pub struct Look {
    /// Its place in the palette, or none for black.
    pub colour: Option<usize>,
    /// The radius of its markers.
    pub radius: f64,
    pub doubted: bool,
    /// Whether it takes the darker shade of its colour.
    pub is_dark: bool,
}

impl Look {
    fn ink(self) -> &'static str {
        let palette = if self.is_dark { DARK_PALETTE } else { PALETTE };
        if self.doubted { DOUBTED } else { self.colour.map_or("#000000", |at| palette[at]) }
    }

    pub fn doubted_if(self, doubted: bool) -> Self {
        Self { doubted, ..self }
    }

    pub fn path(self, canvas: &mut Canvas, stroke: Stroke, path: &[Pixel]) {
        let thin = Pen::solid(self.ink(), THIN);
        let (class, pen) = match stroke {
            Stroke::Line => ("curve", Pen { width: 2.0, dashes: DASHES[self.colour.unwrap_or(0)], ..thin }),
            Stroke::Steps => ("steps", thin),
            Stroke::Signal if self.colour.is_none() => ("signal", Pen::solid(DOUBTED, 0.7)),
            Stroke::Signal => ("signal", thin),
            Stroke::Points | Stroke::Limits(_) => ("link", Pen { width: 0.8, ..thin }),
            Stroke::Level(_) => ("level", Pen { dashes: "6 4", ..thin }),
            Stroke::Guide | Stroke::Mark => ("guide", Pen { dashes: "6 4", width: 1.0, ..thin }),
        };
        canvas.line(class, path, pen);
    }

    /// A filled marker, or an open one if it is in doubt.
    pub fn marker(self, canvas: &mut Canvas, [x, y]: Pixel) {
        let (class, fill) = if self.doubted { ("doubted", "#FFFFFF") } else { ("point", self.ink()) };
        let pen = Pen::solid(self.ink(), THIN);
        match SHAPES[self.colour.unwrap_or(0)] {
            [] => canvas.circle(class, [x, y], self.radius, fill, pen),
            shape => {
                let corners: Vec<Pixel> =
                    shape.iter().map(|[dx, dy]| [x + self.radius * dx, y + self.radius * dy]).collect();
                canvas.polygon(class, &corners, fill, pen);
            }
        }
    }

    /// A heavy dash at a limit, with an arrow to the side on which the truth lies.
    pub fn limit(self, canvas: &mut Canvas, [x, y]: Pixel, arrow: Option<Side>) {
        let half = 1.7 * self.radius;
        canvas.line("limit", &[[x - half, y], [x + half, y]], Pen::solid(self.ink(), 2.6));
        if let Some(side) = arrow {
            let tip = [x, y + downwards(side) * self.arrow_length()];
            canvas.line("shaft", &[[x, y], tip], Pen::solid(self.ink(), THIN));
            self.arrowhead(canvas, tip, side);
        }
    }

    pub fn arrow_length(self) -> f64 {
        4.2 * self.radius
    }

    /// An error bar from its lower to its upper end. An end has a cap, or an arrow if the interval `goes_on`.
    pub fn bar(self, canvas: &mut Canvas, ends: [Pixel; 2], goes_on: [bool; 2]) {
        let pen = Pen::solid(self.ink(), THIN);
        canvas.line("bar", &ends, Pen { dashes: if self.doubted { "2 2" } else { "" }, ..pen });
        for (([x, y], goes_on), side) in ends.into_iter().zip(goes_on).zip([Side::Below, Side::Above]) {
            if goes_on {
                self.arrowhead(canvas, [x, y], side);
            } else {
                canvas.line("cap", &[[x - 0.8 * self.radius, y], [x + 0.8 * self.radius, y]], pen);
            }
        }
    }

    /// It is open, so that it is not taken for a triangular marker.
    fn arrowhead(self, canvas: &mut Canvas, [x, y]: Pixel, side: Side) {
        let (half, back) = (1.2 * self.radius, y - downwards(side) * 2.0 * self.radius);
        let class = if side == Side::Above { "arrow-up" } else { "arrow-down" };
        canvas.line(class, &[[x - half, back], [x, y], [x + half, back]], Pen::solid(self.ink(), THIN));
    }
}

/// The sign of a step towards that side, in pixels.
pub fn downwards(side: Side) -> f64 {
    if side == Side::Above { -1.0 } else { 1.0 }
}
