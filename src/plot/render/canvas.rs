//! The few SVG elements that a picture needs, in pixels from its upper left corner.
//!
//! They are written here because plotters, the usual crate, cannot set a subscript, rounds to whole pixels, and cuts a
//! dashed line into pieces that a drawing program cannot edit as one.

use crate::plot::text::{Letter, LetterStyle, SCRIPT_SIZE};

/// A place, with y downwards.
pub type Pixel = [f64; 2];

/// How a line is drawn.
#[derive(Clone, Copy)]
pub struct Pen {
    pub colour: &'static str,
    pub width: f64,
    /// The lengths of dashes and gaps in turn; empty for a solid line.
    pub dashes: &'static str,
}

impl Pen {
    pub const fn solid(colour: &'static str, width: f64) -> Self {
        Self { colour, width, dashes: "" }
    }

    fn attributes(self) -> String {
        let dashes =
            if self.dashes.is_empty() { String::new() } else { format!(" stroke-dasharray=\"{}\"", self.dashes) };
        format!("stroke=\"{}\" stroke-width=\"{}\"{dashes}", self.colour, self.width)
    }
}

/// Which part of a line of text lies at its place.
#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

/// How a line of text is set.
#[derive(Clone, Copy)]
pub struct Setting {
    pub size: f64,
    pub anchor: Anchor,
    /// Whether it reads from the bottom up.
    pub turned: bool,
}

impl Setting {
    pub fn level(size: f64, anchor: Anchor) -> Self {
        Self { size, anchor, turned: false }
    }

    pub fn turned(size: f64, anchor: Anchor) -> Self {
        Self { size, anchor, turned: true }
    }
}

/// The elements so far. Each has a `class` that says what it is, for those who restyle a picture.
#[derive(Default)]
pub struct Canvas(pub String);

impl Canvas {
    pub fn line(&mut self, class: &str, path: &[Pixel], pen: Pen) {
        self.0 +=
            &format!("<polyline class=\"{class}\" points=\"{}\" fill=\"none\" {}/>\n", points(path), pen.attributes());
    }

    pub fn polygon(&mut self, class: &str, corners: &[Pixel], fill: &str, pen: Pen) {
        self.0 += &format!(
            "<polygon class=\"{class}\" points=\"{}\" fill=\"{fill}\" {}/>\n",
            points(corners),
            pen.attributes()
        );
    }

    pub fn circle(&mut self, class: &str, [x, y]: Pixel, radius: f64, fill: &str, pen: Pen) {
        self.0 += &format!(
            "<circle class=\"{class}\" cx=\"{x:.2}\" cy=\"{y:.2}\" r=\"{radius:.2}\" fill=\"{fill}\" {}/>\n",
            pen.attributes()
        );
    }

    /// A filled rectangle, from its upper left to its lower right corner.
    pub fn tile(&mut self, [left, top]: Pixel, [right, bottom]: Pixel, fill: &str) {
        let (width, height) = (right - left, bottom - top);
        self.0 += &format!(
            "<rect x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" fill=\"{fill}\"/>\n"
        );
    }

    /// A line of text, whose digits have their middle at the height of the place.
    pub fn text(&mut self, class: &str, letters: &[Letter], [x, y]: Pixel, Setting { size, anchor, turned }: Setting) {
        let anchor = match anchor {
            Anchor::Start => "start",
            Anchor::Middle => "middle",
            Anchor::End => "end",
        };
        let turn = if turned { format!(" transform=\"rotate(-90 {x:.1} {y:.1})\"") } else { String::new() };
        // Digits and capitals are 0.7 of the font's size high.
        let baseline = y + 0.35 * size;
        self.0 += &format!(
            "<text class=\"{class}\" x=\"{x:.1}\" y=\"{baseline:.1}\" font-size=\"{size}\" text-anchor=\"{anchor}\"{turn} xml:space=\"preserve\">{}</text>\n",
            spans(letters, size)
        );
    }
}

fn points(path: &[Pixel]) -> String {
    path.iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ")
}

/// Scripts are moved with `dy`, which all viewers know; not all know `baseline-shift`.
fn spans(letters: &[Letter], size: f64) -> String {
    let mut spans = String::new();
    let mut last_drop = 0.0;
    for run in letters.chunk_by(|a, b| a.style == b.style) {
        let words: String = run.iter().map(|letter| letter.sign).collect();
        let words = words.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        let script = format!(" font-size=\"{:.1}\"", SCRIPT_SIZE * size);
        let (drop, mut attributes) = match run[0].style {
            LetterStyle::Upright => (0.0, String::new()),
            LetterStyle::Italic => (0.0, " font-style=\"italic\"".to_owned()),
            LetterStyle::Subscript => ((0.25 * size).round(), script),
            LetterStyle::Power => ((-0.4 * size).round(), script),
        };
        if drop != last_drop {
            attributes += &format!(" dy=\"{}\"", drop - last_drop);
            last_drop = drop;
        }
        spans += &if attributes.is_empty() { words } else { format!("<tspan{attributes}>{words}</tspan>") };
    }
    spans
}
