//! Zip archives, which workbooks and `.npz` files are.

use std::io::{self, Cursor, Read};

use anyhow::{Result, anyhow};
use quick_xml::XmlVersion;
use quick_xml::events::BytesStart;
use zip::ZipArchive;

use crate::table::formats::{SIZE_LIMIT, check_size};

/// An archive in memory.
pub type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// The name of the first member, if these are the first bytes of an archive.
pub fn first_name(head: &[u8]) -> Option<&[u8]> {
    let header = head.strip_prefix(b"PK\x03\x04")?;
    let length = header.get(22..24).map_or(0, |bytes| u16::from_le_bytes([bytes[0], bytes[1]]));
    Some(header.get(26..26 + usize::from(length)).unwrap_or_default())
}

/// Reads the list of members.
pub fn open(bytes: &[u8]) -> Result<Archive<'_>> {
    ZipArchive::new(Cursor::new(bytes)).map_err(damaged)
}

/// The members' names, in their order.
pub fn names(archive: &mut Archive) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for place in 0..archive.len() {
        names.push(String::from_utf8_lossy(archive.by_index_raw(place).map_err(damaged)?.name_raw()).into_owned());
    }
    Ok(names)
}

/// The members' sizes, found by unpacking them, since those in the list may be false. Their sum is limited.
///
/// What is unpacked goes to `sink`.
pub fn true_sizes(archive: &mut Archive, sink: &mut impl io::Write) -> Result<Vec<u64>> {
    let (mut sizes, mut total) = (Vec::new(), 0);
    for place in 0..archive.len() {
        let member = archive.by_index(place).map_err(damaged)?;
        check_size(member.size().saturating_add(total))?;
        let size = io::copy(&mut member.take(SIZE_LIMIT + 1 - total), sink).map_err(damaged)?;
        total += size;
        check_size(total)?;
        sizes.push(size);
    }
    Ok(sizes)
}

/// An attribute of an XML tag.
pub fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    Some(tag.try_get_attribute(name).ok()??.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
}

/// The message for any fault that a library finds in an archive or workbook.
pub fn damaged(cause: impl std::fmt::Display) -> anyhow::Error {
    anyhow!(
        "this workbook or archive is damaged, cut off or locked by a password ({cause}); \
         copy it again, or open it and save it as CSV"
    )
}
