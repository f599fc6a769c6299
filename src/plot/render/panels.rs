//! Sets panels, or whole pictures, side by side as one figure, and gives the panels their letters.

use anyhow::{Context, Result};

/// The class of the text that holds a panel's letter. It is empty until the panel is joined to others.
pub const LETTER_CLASS: &str = "letter";

/// How the panels of a figure stand.
#[derive(Clone, Copy)]
pub struct Arrangement {
    /// How many stand in a row, if the user says.
    pub columns: Option<usize>,
    /// Whether each is half as wide as a journal's column.
    pub narrow: bool,
    /// Whether several are called (a), (b), …
    pub letters: bool,
}

/// An SVG element, and the size at which it is shown.
pub struct Picture {
    size: [f64; 2],
    text: String,
}

impl Picture {
    pub fn of_panel(elements: &str, [width, height]: [f64; 2]) -> Self {
        let text = format!(
            "<svg width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             font-family=\"Helvetica, Arial, 'Liberation Sans', sans-serif\">\n{elements}</svg>\n"
        );
        Self { size: [width, height], text }
    }

    /// Takes a picture that this tool wrote.
    pub fn parse(text: String) -> Result<Self> {
        Ok(Self {
            size: size_of(&text).context("this is not a whole picture from itt-plot; draw it again with -o")?,
            text,
        })
    }
}

fn size_of(document: &str) -> Option<[f64; 2]> {
    let (width, rest) = document.strip_prefix("<svg width=\"")?.split_once("\" height=\"")?;
    let (height, rest) = rest.split_once("\" viewBox=")?;
    let size: [f64; 2] = [width.parse().ok()?, height.parse().ok()?];
    (rest.trim_end().ends_with("</svg>") && size.iter().all(|side| (1.0..1e6).contains(side))).then_some(size)
}

/// The pictures as one SVG document, two in a row unless the user says.
pub fn join(pictures: &[Picture], arrangement: Arrangement) -> String {
    let (mut body, mut width, mut y) = (String::new(), 0.0_f64, 0.0);
    for row in pictures.chunks(arrangement.columns.unwrap_or(2)) {
        let mut x = 0.0;
        for Picture { size: [panel_width, panel_height], text } in row {
            let content = &text[text.find(" viewBox=").unwrap_or(0)..];
            body += &format!(r#"<svg x="{x}" y="{y}" width="{panel_width}" height="{panel_height}"{content}"#);
            x += panel_width;
        }
        (width, y) = (width.max(x), y + row.iter().map(|picture| picture.size[1]).fold(0.0, f64::max));
    }
    format!(
        "<svg width=\"{width}\" height=\"{y}\" viewBox=\"0 0 {width} {y}\" stroke-linejoin=\"round\" xmlns=\"http://www.w3.org/2000/svg\">\n\
         <rect width=\"{width}\" height=\"{y}\" fill=\"#FFFFFF\"/>\n{}</svg>\n",
        lettered(&body, arrangement.letters)
    )
}

/// Whether the user's title has its own letter, as in `(a) Dwell times`.
pub fn starts_with_letter(title: &str) -> bool {
    matches!(title.as_bytes(), [b'(', letter, b')', ..] if letter.is_ascii_alphabetic())
}

/// Letters the panels in their order, in place of any letters that they had in an earlier figure.
fn lettered(body: &str, wanted: bool) -> String {
    let opening = format!("<text class=\"{LETTER_CLASS}\"");
    let wanted = wanted && body.matches(&opening).count() > 1;
    let mut parts = body.split(&opening);
    let mut lettered = parts.next().unwrap_or_default().to_owned();
    for (panel, part) in parts.enumerate() {
        lettered += &opening;
        match (part.split_once('>'), part.split_once("</text>")) {
            (Some((attributes, _)), Some((_, rest))) => {
                let content = if wanted {
                    format!("<tspan font-weight=\"bold\">({})</tspan>", letter(panel))
                } else {
                    String::new()
                };
                lettered += &format!("{attributes}>{content}</text>{rest}");
            }
            _ => lettered += part,
        }
    }
    lettered
}

/// a to z, and then aa, bb, …
fn letter(panel: usize) -> String {
    char::from(b'a' + (panel % 26) as u8).to_string().repeat(1 + panel / 26)
}
