//! A sweep in two parameters as a heat map.

use std::collections::HashSet;

use anyhow::{Result, bail};

use super::axes;
use crate::plot::chart::{Axis, Chart, Point, Series, Spacing, Stroke, spacing_for};
use crate::plot::input::sheet::{Sheet, bare, check_column};
use crate::plot::names;
use crate::plot::request::{Drawing, Request};

/// The map, if `-z` asks for one or the one table is a grid with a row for each point.
pub fn chart(sheets: &[Sheet], drawing: &Drawing) -> Result<Option<Chart>> {
    let sheet = &sheets[0];
    let Some(titles) = columns(sheet, drawing.request)? else { return Ok(None) };
    titles.iter().try_for_each(|name| check_column(&sheets[..1], name))?;
    let (mut cells, mut doubted, mut places) = (Vec::new(), Vec::new(), HashSet::new());
    for row in &sheet.rows {
        let mut cell = [f64::NAN; 3];
        for (value, column) in cell.iter_mut().zip(titles.iter().filter_map(|name| sheet.find(name))) {
            *value = sheet.number(row, column)?.unwrap_or(f64::NAN);
        }
        let [x, y, _] = cell;
        if let doubt @ Some(_) = sheet.doubt(row, titles[2]) {
            doubted.push(Point { doubt, ..Point::new(x, y) });
        }
        places.insert([x.to_bits(), y.to_bits()]);
        cells.push(cell);
    }
    if places.len() < cells.len() || sheets.len() > 1 {
        if drawing.request.z.is_some() {
            bail!("{}: a heat map needs one table with one row for each point; choose rows with --pair", sheet.name);
        }
        return Ok(None);
    }
    let [x, y] = [0, 1].map(|axis| Axis::new(bare(titles[axis]), spacing_for(cells.iter().map(|cell| cell[axis]))));
    let z = Axis::new(names::of_axis(&titles[2..], drawing), Spacing::Linear);
    let series = vec![Series::new("", Stroke::Points, doubted)];
    Ok(Some(Chart { x, y, z, cells, series, ..Chart::default() }))
}

/// The columns of the map's sides and of its colour, if there is to be one.
fn columns<'a>(sheet: &'a Sheet, request: &'a Request) -> Result<Option<[&'a str; 3]>> {
    let is_numeric = |column: &usize| sheet.rows.iter().all(|row| row[*column].number.is_some());
    let swept = axes::conditions(sheet, request).into_iter().filter(is_numeric);
    let swept: Vec<&str> = swept.map(|column| sheet.titles[column].as_str()).collect();
    Ok(match (request.x.as_deref(), &request.y[..], request.z.as_deref(), &swept[..]) {
        (Some(x), [y], Some(z), _) => Some([x, y, z]),
        (None, [], Some(z), &[x, y]) => Some([x, y, z]),
        (_, _, Some(_), _) => {
            bail!("{}: a heat map needs two swept parameters; name them with -x COL -y COL", sheet.name)
        }
        (None, [z], None, &[x, y]) => Some([x, y, z]),
        (None, [], None, &[x, y]) => {
            axes::usual_y(sheet).into_iter().find(|&z| z != "bound" || !sheet.is_fit()).map(|z| [x, y, z])
        }
        _ => None,
    })
}
