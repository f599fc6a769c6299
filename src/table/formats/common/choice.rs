//! Which of a file's sheets or variables to read. With several, the user must say.

use anyhow::{Result, bail};

use super::text_buffer::TextBuffer;
use crate::table::cell::{listed, quoted};

/// The place among `names` of the sheet to read. `in_view` are the places of those that show any cell.
pub fn sheet(grid: &mut TextBuffer, names: &[String], in_view: &[usize]) -> Result<usize> {
    let Some(wanted) = grid.origin.request.sheet.take() else {
        return match in_view {
            [] => bail!(
                "no sheet in view holds a cell; check the file, or name a hidden one with itt-events --sheet NAME"
            ),
            [only] => Ok(*only),
            _ => bail!(
                "it has the sheets {}; choose one with itt-events --sheet NAME, or save it as a file of its own",
                listed(in_view.iter().map(|&place| &names[place]))
            ),
        };
    };
    let numbered = wanted.parse::<usize>().ok().filter(|number| (1..=names.len()).contains(number));
    match find(names, &wanted).or(numbered.map(|number| number - 1)) {
        Some(place) => Ok(place),
        None => bail!("there is no sheet {}; give --sheet one of {}", quoted(&wanted), listed(names)),
    }
}

/// The places among `names` of the variables to read side by side.
pub fn variables(grid: &mut TextBuffer, names: &[String]) -> Result<Vec<usize>> {
    let Some(wanted) = grid.origin.request.variable.take() else {
        return match names {
            [] => bail!("it holds no variable; save it again"),
            [_] => Ok(vec![0]),
            _ => bail!(
                "it has the variables {}; choose one with itt-events --variable NAME, or several as columns with \
                 --variable NAME,NAME",
                listed(names)
            ),
        };
    };
    if let Some(place) = find(names, &wanted) {
        return Ok(vec![place]);
    }
    let mut places = Vec::new();
    for name in wanted.split(',') {
        match find(names, name) {
            Some(place) => places.push(place),
            None => bail!("there is no variable {}; give --variable one of {}", quoted(name), listed(names)),
        }
    }
    Ok(places)
}

/// Case and padding count only where they tell two names apart.
fn find(names: &[String], wanted: &str) -> Option<usize> {
    let loosely = wanted.trim().to_lowercase();
    let alike: Vec<usize> = (0..names.len()).filter(|&place| names[place].trim().to_lowercase() == loosely).collect();
    match alike[..] {
        [only] => Some(only),
        _ => names.iter().position(|name| name == wanted),
    }
}
