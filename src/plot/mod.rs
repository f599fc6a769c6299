//! Tables to pictures: what suits each table becomes a chart, and a chart becomes SVG or text.

mod bins;
mod chart;
mod heat;
mod layout;
mod lines;
mod panels;
mod scale;
mod sheet;
mod stacked;
mod svg;
mod terminal;
mod waits;

use anyhow::{Result, bail};

pub use bins::histogram;
pub use chart::{Axis, Chart};
pub use panels::{Picture, join};
pub use sheet::Sheet;
pub use stacked::unstacked;
pub use svg::draw as svg;
pub use terminal::draw as text;

use crate::events::Reverses;

/// What the user asks for. Whatever is left open is chosen to suit the tables.
#[derive(Default)]
pub struct Request {
    /// The column along the horizontal axis.
    pub x: Option<String>,
    /// The columns along the vertical one.
    pub y: Vec<String>,
    /// The column that colours a heat map.
    pub z: Option<String>,
    /// More columns whose values get a series each.
    pub by: Vec<String>,
    /// Conditions to average over.
    pub over: Vec<String>,
    /// The pairs to show; all if empty.
    pub pairs: Vec<[String; 2]>,
    /// Whether to compare each pair with its reverse, and by which rules.
    pub ratio: Option<Reverses>,
    /// The title.
    pub title: Option<String>,
    /// What is given of the horizontal, vertical and colour axes.
    pub axes: [Axis; 3],
}

/// The charts for these tables, and warnings about what they leave out.
pub fn charts(mut sheets: Vec<Sheet>, request: &Request) -> Result<(Vec<Chart>, Vec<String>)> {
    let of_waits = request.x.is_none() && request.y.is_empty() && sheets.iter().any(waits::holds);
    let couples = match &request.ratio {
        Some(_) if !of_waits => {
            bail!("--ratio compares histograms or densities; give those, events or pairs, and no -x or -y")
        }
        Some(reverses) => waits::couples(&sheets, &request.pairs, reverses)?,
        None => Vec::new(),
    };
    sheet::keep_pairs(&mut sheets, if couples.is_empty() { &request.pairs } else { couples.as_flattened() })?;
    let mut charts = match heat::chart(&sheets, request)? {
        Some(chart) => vec![chart],
        None if of_waits => waits::charts(&sheets, &couples)?,
        None => vec![lines::chart(&sheets, request)?],
    };
    for (at, chart) in charts.iter_mut().enumerate() {
        // A log-ratio shares only its time axis with the densities above it.
        chart
            .axes
            .iter_mut()
            .zip(&request.axes)
            .take(if at == 0 { 3 } else { 1 })
            .for_each(|(axis, given)| axis.take_from(given));
    }
    charts[0].title = request.title.clone().unwrap_or_default();
    let warnings = charts.iter().filter_map(Chart::warning).chain(sheet::mismatches(&sheets)).collect();
    Ok((charts.into_iter().map(Chart::split).collect::<Result<Vec<_>>>()?.concat(), warnings))
}
