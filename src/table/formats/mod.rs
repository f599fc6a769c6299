//! The file formats that are no plain tables. Each is known by its content and turned into rows, which the rest of
//! the code reads like those of any table.
//!
//! To add one, write a file here with a `pub struct Reader` that implements [`FileFormat`], and name that file in the
//! list below. `scn.rs` is a short example. Trust no size that a file declares: check it against the bytes at hand.

pub mod common;
#[cfg(test)]
mod tests;
pub mod unsupported;

use std::io::Read;

use anyhow::{Result, anyhow, bail};

use super::Bytes;
use super::lines::blocks::unreadable;
use super::origin::Origin;
use common::text_buffer::TextBuffer;

/// Declares each format's module and lists its reader.
macro_rules! formats {
    ($($format:ident),*) => {
        $(mod $format;)*
        const FORMATS: &[&dyn FileFormat] = &[$(&$format::Reader),*];
    };
}

// The first to recognise a file reads it. `xlsx` takes any zip archive that the others leave.
formats![dwt, json, mat, npy, npz, ods, scn, xls, xlsx];

/// The most bytes that a file may have, packed or unpacked, if it is held in memory.
const SIZE_LIMIT: u64 = 512 << 20;

/// A kind of file that holds a table.
pub(super) trait FileFormat {
    /// What messages call it.
    fn name(&self) -> &'static str;

    /// Whether a file is of this kind, to judge from its first 32 KiB.
    fn recognises(&self, head: &[u8]) -> bool;

    /// Reads a file from its first byte, and writes its rows to `grid`.
    ///
    /// The first row is the header, whose names and units are read as in any table: `state`, `duration (ms)`. A format
    /// with a fixed layout of states and dwells also sets `grid.origin.is_dwell_list`.
    fn read(&self, bytes: Bytes, grid: &mut TextBuffer) -> Result<()>;
}

/// The format of a file that starts with these bytes.
pub(super) fn recognise(head: &[u8]) -> Option<&'static dyn FileFormat> {
    FORMATS.iter().copied().find(|format| format.recognises(head))
}

/// A file's table as text with tabs.
pub(super) fn convert(format: &dyn FileFormat, bytes: Bytes, origin: &mut Origin) -> Result<Bytes> {
    origin.format = Some(format.name());
    let mut grid = TextBuffer::new(origin, b'\t');
    format.read(bytes, &mut grid)?;
    if grid.origin.is_dwell_list && std::mem::take(&mut grid.origin.request.transpose) {
        grid.origin.warn("--transpose", format!("--transpose is ignored, since {} have a fixed layout", format.name()));
    }
    grid.finish()
}

/// All of a file.
fn whole(bytes: impl Read) -> Result<Vec<u8>> {
    let mut all = Vec::new();
    bytes.take(SIZE_LIMIT + 1).read_to_end(&mut all).map_err(|error| anyhow!(unreadable(&error)))?;
    check_size(all.len() as u64)?;
    Ok(all)
}

/// Refuses more bytes than the limit.
fn check_size(size: u64) -> Result<()> {
    if size > SIZE_LIMIT {
        bail!("its data are past the limit of 512 MiB for this format; split it, or save it as CSV, which has none");
    }
    Ok(())
}
