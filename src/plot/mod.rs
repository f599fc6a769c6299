//! Tables to pictures.
//!
//! A table is read as a `sheet`. What suits it becomes one of the `charts`, which is split into panels.
//! Each gets a `layout` in the unit square, and is drawn as `svg` or on the `terminal`.

mod chart;
pub mod charts;
pub mod input;
mod names;
pub mod render;
mod request;
mod scale;
mod text;

use anyhow::{Result, bail};
use indexmap::IndexSet;

pub use chart::{Chart, GivenAxis};
pub use charts::trace::RawTrace;
pub use input::record::histograms;
pub use input::sheet::Sheet;
pub use input::stacked::unstacked;
pub use render::panels::{Arrangement, Picture, join};
pub use render::svg::figure;
pub use render::terminal::draw as text;
pub use request::Request;

use charts::{dwell_times, heat_map, lines, log_ratio, split, trace, waiting_times};
use input::{kinds, sheet};
use request::Drawing;
use text::Text;

use crate::diagnostic::Warning;

/// What there is to draw.
pub enum Drawable {
    /// Tables of results, histograms or densities.
    Tables(Vec<Sheet>),
    /// One run of raw samples.
    Trace(RawTrace),
}

/// The panels for it, and warnings about what they leave out.
pub fn charts(content: Drawable, request: &Request) -> Result<(Vec<Chart>, Vec<Warning>)> {
    let mut drawing = Drawing { request, time_unit: request.time_unit.as_deref(), warnings: Vec::new() };
    let mut panels = match content {
        Drawable::Tables(sheets) => panels_of_tables(sheets, &mut drawing)?,
        Drawable::Trace(raw) => trace::charts(&raw, &mut drawing)?,
    };
    if let Some(title) = &request.title {
        panels[0].title = Text::joined([Text::typed(title), panels[0].title.clone()], ": ");
    }
    if !request.note {
        panels.iter_mut().for_each(|panel| panel.note.clear());
    }
    Ok((panels, drawing.warnings))
}

fn panels_of_tables(mut sheets: Vec<Sheet>, drawing: &mut Drawing) -> Result<Vec<Chart>> {
    for sheet in &mut sheets {
        sheet.sort_by_conditions(&drawing.request.by);
        sheet.start_ladder_above_zero();
    }
    if drawing.request.per_step {
        sheets.iter_mut().try_for_each(Sheet::divide_by_current)?;
    }
    if let Some(sheet) = sheets.iter().find(|sheet| sheet.in_seconds()) {
        drawing.use_seconds(&sheet.name)?;
    }
    let mut panels = Vec::new();
    for chart in whole_charts(&mut sheets, drawing)? {
        drawing.warnings.extend(chart.warning().map(Warning::new));
        panels.extend(split::panels(chart)?);
    }
    // The panels of one condition stand together.
    let titles: IndexSet<Text> = panels.iter().map(|panel| panel.title.clone()).collect();
    panels.sort_by_cached_key(|panel| titles.get_index_of(&panel.title));
    drawing.warnings.extend(kinds::mismatches(&sheets).into_iter().map(Warning::new));
    Ok(panels)
}

/// The charts that suit the tables, with the axes that the user gives.
fn whole_charts(sheets: &mut Vec<Sheet>, drawing: &mut Drawing) -> Result<Vec<Chart>> {
    let request = drawing.request;
    let of_waits = request.x.is_none() && request.y.is_empty() && sheets.iter().any(Sheet::is_of_waits);
    if !of_waits && (request.ratio.is_some() || request.dwells) {
        let flag = if request.dwells { "--dwells draws" } else { "--ratio compares" };
        bail!("{flag} histograms or densities; give those, events or pairs, and no -x or -y");
    }
    if let Some(reverses) = &request.ratio {
        let mut charts = log_ratio::charts(sheets, reverses, drawing)?;
        // A log-ratio shares only its time axis with the densities above it.
        charts.iter_mut().for_each(|chart| chart.x.take_from(&request.x_axis));
        charts[0].y.take_from(&request.y_axis);
        return Ok(charts);
    }
    sheet::keep_pairs(sheets, &request.pairs)?;
    let mut charts = if request.dwells {
        dwell_times::charts(sheets, drawing)?
    } else if let Some(map) = heat_map::chart(sheets, drawing)? {
        vec![map]
    } else if of_waits {
        let curves = waiting_times::curves(sheets, drawing)?;
        vec![waiting_times::chart(&Vec::from_iter(&curves), sheets, drawing)]
    } else {
        vec![lines::chart(sheets, drawing)?]
    };
    for chart in &mut charts {
        chart.x.take_from(&request.x_axis);
        chart.y.take_from(&request.y_axis);
        chart.z.take_from(&request.z_axis);
    }
    Ok(charts)
}
