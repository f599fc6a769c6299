//! What the name of a file that we write promises of its content.

use std::path::Path;

use crate::table::lines::scan::first_line;

/// The extensions of formats that no tool writes.
const NEVER_WRITTEN: [&str; 26] = [
    "xlsx", "xls", "ods", "npy", "npz", "mat", "scn", "dwt", "h5", "hdf5", "parquet", "feather", "pkl", "rds", "zip",
    "bz2", "xz", "zst", "png", "jpg", "pdf", "eps", "html", "xml", "yaml", "tex",
];

/// Whether a file of this name must be compressed.
pub fn means_gzip(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("gz") || extension.eq_ignore_ascii_case("svgz"))
}

/// A warning if a file that starts with these bytes, before any compression, is not what its name says.
pub fn mismatch(name: &str, start: &[u8]) -> Option<String> {
    let lower = name.to_lowercase();
    let (_, promised) = lower.trim_end_matches(".gz").rsplit_once('.')?;
    let (content, fitting) = content(start)?;
    let remedy = match promised {
        _ if promised == fitting => return None,
        "csv" | "tsv" | "json" if fitting != "svg" => format!(", or give --format {promised} where --help lists it"),
        "csv" | "tsv" | "json" | "svg" => String::new(),
        _ if NEVER_WRITTEN.contains(&promised) => String::new(),
        _ => return None,
    };
    Some(format!("{name} holds {content}, whatever its name says; name it .{fitting}{remedy}"))
}

/// What our own output is, and the extension for that.
fn content(start: &[u8]) -> Option<(&'static str, &'static str)> {
    let line = &start[..first_line(start).0];
    Some(match line {
        [] => return None,
        [b'['] => ("JSON", "json"),
        _ if line.starts_with(b"<svg") || line.starts_with(b"<?xml") => ("an SVG picture", "svg"),
        _ if line.contains(&b'\t') => ("TSV", "tsv"),
        // A model begins with its parameters, as comments.
        _ if line.starts_with(b"#") || is_header(line) => ("CSV", "csv"),
        _ => ("plain text", "txt"),
    })
}

/// Prose has a space after each comma, and an aligned table two between its names.
fn is_header(line: &[u8]) -> bool {
    line.windows(2).any(|pair| pair[0] == b',' && pair[1] != b' ') && !line.windows(2).any(|pair| pair == b"  ")
}
