//! Undoes compression and UTF-16, and names files that are not text.

use std::io::{Cursor, Read};

use anyhow::{Context, Result, bail};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

/// A stream that a second thread may read.
pub type Bytes = Box<dyn Read + Send>;

const WORKBOOK: &str = "in the spreadsheet program, save the sheet as CSV (File > Save As)";
const EXPORT: &str = "export it as CSV or text from the program that wrote it";
const UNPACK: &str = "unpack it first; only gzip is read directly";

/// First bytes, what they announce, and how to get text out of it.
const SIGNATURES: &[(&[u8], &str, &str)] = &[
    (b"PK\x03\x04", "a workbook (.xlsx, .ods) or zip archive", WORKBOOK),
    (b"\xD0\xCF\x11\xE0", "an Excel workbook (.xls)", WORKBOOK),
    (b"\x89HDF", "an HDF5 file", EXPORT),
    (b"MATLAB 5.0 MAT", "a MATLAB file", "export it as CSV with writetable"),
    (b"MATLAB 7.3 MAT", "a MATLAB file", "export it as CSV with writetable"),
    (b"\x93NUMPY", "a NumPy array", "export it as CSV with numpy.savetxt"),
    (b"PAR1\x15", "a Parquet file", EXPORT),
    (b"ABF2\0", "an Axon binary file", EXPORT),
    (b"%PDF-", "a PDF document", EXPORT),
    (b"\x89PNG", "a PNG picture", EXPORT),
    (b"BZh91AY", "a bzip2 archive", UNPACK),
    (b"\xFD7zXZ", "an xz archive", UNPACK),
    (b"\x28\xB5\x2F\xFD", "a zstd archive", UNPACK),
    (b"\xFF\xFE\0\0", "UTF-32 text", "save it as UTF-8"),
    (b"\0\0\xFE\xFF", "UTF-32 text", "save it as UTF-8"),
];

/// A named stream of text, in UTF-8 or a one-byte code page.
pub struct Source {
    /// What messages call it.
    pub name: String,
    /// The text.
    pub bytes: Bytes,
}

impl Source {
    /// Wraps raw bytes in whatever decoders their first bytes call for.
    pub fn new(name: &str, raw: Bytes) -> Result<Self> {
        let bytes = decode(raw).with_context(|| name.to_owned())?;
        Ok(Self { name: name.to_owned(), bytes })
    }
}

fn decode(raw: Bytes) -> Result<Bytes> {
    let (mut head, mut bytes) = peek(raw)?;
    if head.starts_with(b"\x1F\x8B") {
        (head, bytes) = peek(Box::new(MultiGzDecoder::new(bytes))).context("the gzip data is damaged")?;
    }
    if let Some((_, kind, remedy)) = SIGNATURES.iter().find(|(magic, ..)| head.starts_with(magic)) {
        bail!("this is {kind}, not a text table; {remedy}");
    }
    if let Some(encoding) = utf16(&head) {
        let mut builder = DecodeReaderBytesBuilder::new();
        return Ok(Box::new(builder.encoding(Some(encoding)).build(bytes)));
    }
    if head.contains(&0) {
        bail!("this is a binary file, not a text table; {EXPORT}");
    }
    Ok(bytes)
}

/// The first bytes of a stream, and the stream with them put back.
fn peek(mut bytes: Bytes) -> Result<(Vec<u8>, Bytes)> {
    let mut head = Vec::new();
    bytes.by_ref().take(1024).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(bytes))))
}

/// Without a mark, UTF-16 shows in the zero half of each ASCII character.
fn utf16(head: &[u8]) -> Option<&'static Encoding> {
    let mostly = |ascii: usize| {
        let plain = |unit: &&[u8]| unit[1 - ascii] == 0 && (9..127).contains(&unit[ascii]);
        head.chunks_exact(2).filter(plain).count() * 8 > head.len() * 3
    };
    if head.starts_with(b"\xFF\xFE") || mostly(0) {
        Some(UTF_16LE)
    } else if head.starts_with(b"\xFE\xFF") || mostly(1) {
        Some(UTF_16BE)
    } else {
        None
    }
}
