//! The `.scn` files of SCAN, which hold an idealised single-channel record.
//!
//! All is little-endian. Bytes 0, 4 and 8 hold 32-bit integers: the version, an offset and the count n. From byte
//! offset − 1 come n durations in ms as 32-bit floats, n 16-bit amplitudes, and n bytes of flags.

use anyhow::{Context, Result, bail};

use super::common::text_buffer::TextBuffer;
use super::{FileFormat, whole};
use crate::table::Bytes;

/// The version of simulated records, whose header is shorter.
const SIMULATED: i32 = -103;
const VERSIONS: [i32; 3] = [103, 104, SIMULATED];
/// The flag of an interval whose length is not known.
const UNUSABLE: u8 = 8;
const GAP: &str = "unusable";

pub struct Reader;

impl FileFormat for Reader {
    fn name(&self) -> &'static str {
        "SCAN intervals"
    }

    fn recognises(&self, head: &[u8]) -> bool {
        integer(head, 0).is_some_and(|version| VERSIONS.contains(&version))
    }

    fn read(&self, bytes: Bytes, grid: &mut TextBuffer) -> Result<()> {
        let bytes = whole(bytes)?;
        let size = |at| integer(&bytes, at).and_then(|size| usize::try_from(size).ok());
        let (start, count) = (size(4).filter(|&offset| offset > 12).map(|offset| offset - 1))
            .zip(size(8))
            .context("the header of this .scn file is damaged; copy it again")?;
        let (header, data) = bytes.split_at(start.min(bytes.len()));
        let room = data.len() / (4 + 2 + 1);
        if count > room {
            bail!("this .scn file declares {count} intervals and has room for {room}; it is cut off, so copy it again");
        }
        let (durations, rest) = data.split_at(4 * count);
        let (amplitudes, flags) = rest.split_at(2 * count);
        let picoamperes = calibration(header);

        let amplitude = if picoamperes.is_some() { "amplitude (pA)" } else { "amplitude (uncalibrated)" };
        grid.name_columns(["state", "duration (ms)", amplitude]);
        (grid.origin.is_dwell_list, grid.origin.gap) = (true, Some(GAP));
        for ((&duration, &amplitude), flags) in durations.as_chunks().0.iter().zip(amplitudes.as_chunks().0).zip(flags)
        {
            let (amplitude, usable) = (i16::from_le_bytes(amplitude), flags & UNUSABLE == 0);
            if usable {
                grid.text(if amplitude == 0 { "shut" } else { "open" })?;
                grid.float(f32::from_le_bytes(duration))?;
                grid.float(f32::from(amplitude) * picoamperes.unwrap_or(1.0) + 0.0)?;
            } else {
                [GAP, "", GAP].iter().try_for_each(|text| grid.text(text))?;
            }
            grid.end_row()?;
        }
        Ok(())
    }
}

fn integer(bytes: &[u8], at: usize) -> Option<i32> {
    Some(i32::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

/// The pA of one unit of amplitude.
fn calibration(header: &[u8]) -> Option<f32> {
    let at = if integer(header, 0)? == SIMULATED { 141 } else { 425 };
    Some(f32::from_le_bytes(*header.get(at..)?.first_chunk()?)).filter(|factor| factor.is_normal())
}
