//! A sweep in two parameters as a heat map.

use std::collections::HashSet;

use anyhow::{Result, bail};

use super::chart::is_geometric;
use super::lines::{conditions, quantity, usual_y};
use super::sheet::{bare, check_column};
use super::{Axis, Chart, Request, Sheet};

/// The map, if `-z` asks for one or the one table is a grid with a row for each point.
pub(super) fn chart(sheets: &[Sheet], request: &Request) -> Result<Option<Chart>> {
    let sheet = &sheets[0];
    let numeric = |column: &usize| sheet.rows.iter().all(|row| row[*column].number.is_some());
    let swept: Vec<&str> =
        conditions(sheet, request).into_iter().filter(numeric).map(|column| sheet.titles[column].as_str()).collect();
    let names = match (request.x.as_deref(), &request.y[..], request.z.as_deref(), &swept[..]) {
        (Some(x), [y], Some(z), _) => [x, y, z],
        (None, [], Some(z), &[x, y]) => [x, y, z],
        (_, _, Some(_), _) => {
            bail!("{}: a heat map needs two swept parameters; name them with -x COL -y COL", sheet.name)
        }
        (None, [z], None, &[x, y]) => [x, y, z],
        (None, [], None, &[x, y]) if !usual_y(sheet).is_empty() => [x, y, usual_y(sheet)[0]],
        _ => return Ok(None),
    };
    names.iter().try_for_each(|name| check_column(&sheets[..1], name))?;
    let (mut cells, mut places) = (Vec::new(), HashSet::new());
    for row in &sheet.rows {
        let values = names
            .iter()
            .filter_map(|name| sheet.find(name))
            .map(|column| Ok(sheet.number(row, column)?.unwrap_or(f64::NAN)));
        let values = values.collect::<Result<Vec<f64>>>()?;
        places.insert([values[0].to_bits(), values[1].to_bits()]);
        cells.push([values[0], values[1], values[2]]);
    }
    match request.z {
        _ if places.len() == cells.len() && sheets.len() == 1 => {}
        Some(_) => {
            bail!("{}: a heat map needs one table with one row for each point; choose rows with --pair", sheet.name)
        }
        None => return Ok(None),
    }
    let side = |at: usize| Axis::new(bare(names[at]), is_geometric(cells.iter().map(|cell| cell[at])));
    let axes = [side(0), side(1), Axis::new(quantity(&names[2..], sheet.in_seconds()), false)];
    Ok(Some(Chart { axes, cells, ..Chart::default() }))
}
