//! Sets SVG pictures side by side as the panels of one figure.

use std::fmt::Write;

use anyhow::{Context, Result};

/// An SVG element, and the size at which it is shown.
pub struct Picture {
    pub(super) size: [f64; 2],
    pub(super) text: String,
}

impl Picture {
    /// Takes a picture that this tool wrote.
    pub fn parse(text: String) -> Result<Self> {
        let size = || {
            let (width, rest) = text.strip_prefix("<svg width=\"")?.split_once("\" height=\"")?;
            let (height, rest) = rest.split_once("\" viewBox=")?;
            let size: [f64; 2] = [width.parse().ok()?, height.parse().ok()?];
            (rest.trim_end().ends_with("</svg>") && size.iter().all(|side| (1.0..1e6).contains(side))).then_some(size)
        };
        Ok(Self { size: size().context("this is not a whole picture from itt-plot; draw it again with -o")?, text })
    }
}

/// The pictures in rows of so many, as one SVG document.
pub fn join(pictures: &[Picture], columns: usize) -> String {
    let (mut body, mut width, mut y) = (String::new(), 0.0_f64, 0.0);
    for row in pictures.chunks(columns) {
        let mut x = 0.0;
        for Picture { size: [panel_width, panel_height], text } in row {
            let content = &text[text.find(" viewBox=").unwrap_or(0)..];
            write!(body, r#"<svg x="{x}" y="{y}" width="{panel_width}" height="{panel_height}"{content}"#).ok();
            x += panel_width;
        }
        (width, y) = (width.max(x), y + row.iter().map(|picture| picture.size[1]).fold(0.0, f64::max));
    }
    format!(
        "<svg width=\"{width}\" height=\"{y}\" viewBox=\"0 0 {width} {y}\" stroke-linejoin=\"round\" xmlns=\"http://www.w3.org/2000/svg\">\n\
         <rect width=\"{width}\" height=\"{y}\" fill=\"#FFFFFF\"/>\n{body}</svg>\n"
    )
}
