//! NumPy's `.npz` files: a zip archive with an `.npy` file for each variable.

use anyhow::{Context, Result};

use super::common::text_buffer::TextBuffer;
use super::common::{archive, array, choice};
use super::{FileFormat, check_size, npy, whole};
use crate::table::Bytes;
use crate::table::cell::quoted;

pub struct Reader;

impl FileFormat for Reader {
    fn name(&self) -> &'static str {
        "NumPy arrays"
    }

    fn recognises(&self, head: &[u8]) -> bool {
        archive::first_name(head).is_some_and(|name| name.ends_with(b".npy"))
    }

    fn read(&self, bytes: Bytes, grid: &mut TextBuffer) -> Result<()> {
        let bytes = whole(bytes)?;
        let mut archive = archive::open(&bytes)?;
        let names = archive::names(&mut archive)?;
        let names: Vec<String> = names.iter().map(|name| name.trim_end_matches(".npy").to_owned()).collect();
        let (mut arrays, mut size) = (Vec::new(), 0);
        for place in choice::variables(grid, &names)? {
            let mut member = archive.by_index(place).map_err(archive::damaged)?;
            let array = npy::read_array(&names[place], &mut member, grid.origin.request.transpose)
                .with_context(|| format!("variable {}", quoted(&names[place])))?;
            size += array.data.len() as u64;
            check_size(size)?;
            arrays.push(array);
        }
        array::write(&arrays, grid)
    }
}
