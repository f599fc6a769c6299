//! Names the files that are not read, with the way to convert them.

use anyhow::{Result, bail};
use bstr::ByteSlice;

/// The remedy where none is known that is more precise.
pub const EXPORT: &str = "export it as CSV or text from the program that wrote it";
const UNPACK: &str = "unpack it first; only gzip is read directly";
const IDEALISE: &str = "idealise the trace first, and export its events as CSV, .dwt or .scn";
const FROM_R: &str = "load it in R, and save the table with write.csv";
const FROM_HDF: &str = "read the dataset with h5py, and save it with numpy.save";
const AS_VERSION_7: &str = "load it, and save it with save(FILE, '-v7'), or as CSV with writetable";
const RESAVE: &str = "open it in a spreadsheet program, and save it as .xlsx or CSV";

/// First bytes that no table has, what they announce, and how to get a table out of it.
const SIGNATURES: &[(&[u8], &str, &str)] = &[
    (b"\x89HDF", "an HDF5 file", FROM_HDF),
    (b"MATLAB 7.3 MAT", "a MATLAB file of version 7.3", AS_VERSION_7),
    (b"Octave-1-", "a binary file of Octave", AS_VERSION_7),
    (b"PAR1\x15", "a Parquet file", "convert it with pandas.read_parquet(FILE).to_csv(NEW, index=False)"),
    (b"ARROW1\0", "a Feather or Arrow file", "convert it with pandas.read_feather(FILE).to_csv(NEW, index=False)"),
    (b"SQLite format 3\0", "an SQLite database", "export a table with sqlite3 -header -csv FILE 'select * from TABLE'"),
    (b"CDF\x01", "a NetCDF file", EXPORT),
    (b"CDF\x02", "a NetCDF file", EXPORT),
    (b"X\n\0\0\0", "an R object (.rds)", FROM_R),
    (b"RDX2\nX\n", "an R workspace (.RData)", FROM_R),
    (b"RDX3\nX\n", "an R workspace (.RData)", FROM_R),
    (b"ABF2\0", "an Axon binary file", IDEALISE),
    (b"DAT2\0", "a HEKA recording", IDEALISE),
    (b"II*\0", "a TIFF picture", EXPORT),
    (b"MM\0*", "a TIFF picture", EXPORT),
    (b"\x89PNG", "a PNG picture", EXPORT),
    (b"\xFF\xD8\xFF", "a JPEG picture", EXPORT),
    (b"%PDF-", "a PDF document", EXPORT),
    (b"{\\rtf", "a rich text document", "save it as plain text"),
    (b"\xFD7zXZ", "an xz archive", UNPACK),
    (b"\x28\xB5\x2F\xFD", "a zstd archive", UNPACK),
    (b"\x04\x22\x4D\x18", "an lz4 archive", UNPACK),
    (b"7z\xBC\xAF", "a 7-Zip archive", UNPACK),
    (b"Rar!\x1A", "a RAR archive", UNPACK),
    (b"\xFF\xFE\0\0", "UTF-32 text", "save it as UTF-8"),
    (b"\0\0\xFE\xFF", "UTF-32 text", "save it as UTF-8"),
    (b"version https://git-lfs", "a Git LFS pointer", "fetch the file itself with git lfs pull"),
];

/// The same for first bytes that could begin a text too.
const BINARY_SIGNATURES: &[(&[u8], &str, &str)] = &[
    (b"\x80", "a Python pickle", "load it in Python, and save it with numpy.save or DataFrame.to_csv"),
    (b"ABF ", "an Axon binary file", IDEALISE),
    (b"TDSm", "a LabVIEW TDMS file", "convert it with nptdms: TdmsFile.read(FILE).as_dataframe().to_csv(NEW)"),
    (b"CPY", "an Origin project", EXPORT),
    (b"$FL2", "an SPSS file", EXPORT),
];

/// Fails if these first bytes are those of a kind of file that is not read.
pub fn refuse(head: &[u8]) -> Result<()> {
    let is_binary = head.iter().take(1024).any(|&byte| byte == 0);
    let mut signatures = SIGNATURES.iter().chain(BINARY_SIGNATURES.iter().filter(|_| is_binary));
    let start = head.trim_ascii_start().get(..14).unwrap_or_default().to_ascii_lowercase();
    let (kind, remedy) = if let Some(&(_, kind, remedy)) = signatures.find(|(bytes, ..)| head.starts_with(bytes)) {
        (kind, remedy)
    } else if head.starts_with(b"BZh") && head.get(4..10) == Some(b"1AY&SY") {
        ("a bzip2 archive", UNPACK)
    } else if is_binary && head.get(257..262) == Some(b"ustar") {
        ("a tar archive", UNPACK)
    } else if is_matlab_4(head) {
        ("a MATLAB file of version 4", AS_VERSION_7)
    } else if start.starts_with(b"<html") || start.starts_with(b"<!doctype html") || start.starts_with(b"<table") {
        ("a web page", RESAVE)
    } else if start.starts_with(b"<?xml") && (head.contains_str(":spreadsheet") || head.contains_str(".spreadsheet")) {
        ("a workbook in plain XML", RESAVE)
    } else if is_json_under_remarks(head) {
        ("JSON below a comment or code fence", "remove all that stands around the outer brackets")
    } else {
        return Ok(());
    };
    bail!("this is {kind}, which is not read; {remedy}")
}

/// Such a file has no signature. It starts with five integers (a type below 5,000, the rows, the columns, whether it is
/// complex, and the length of a name), and then that name, which ends in a zero byte.
fn is_matlab_4(head: &[u8]) -> bool {
    let Some((numbers, rest)) = head.split_first_chunk::<20>() else { return false };
    [u32::from_le_bytes, u32::from_be_bytes].into_iter().any(|integer| {
        let [kind, _, _, is_complex, length] = std::array::from_fn(|place| integer(numbers.as_chunks().0[place]));
        let name = rest.get(..length as usize).and_then(|name| name.strip_suffix(b"\0")).unwrap_or_default();
        kind < 5000 && is_complex <= 1 && !name.is_empty() && name.iter().all(u8::is_ascii_graphic)
    })
}

fn is_json_under_remarks(head: &[u8]) -> bool {
    let is_remark = |line: &[u8]| line.starts_with(b"//") || line.starts_with(b"/*") || line.starts_with(b"```");
    let first_other = head.lines().map(<[u8]>::trim_ascii).find(|line| !line.is_empty() && !is_remark(line));
    let opens = |line: &[u8]| matches!(line, [b'[' | b'{'] | [b'[' | b'{', b'[' | b'{' | b'"' | b'0'..=b'9', ..]);
    is_remark(head) && first_other.is_some_and(opens)
}
