//! Remembers the inputs, so that an output which replaces one of them can keep the original.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

/// The files that this process has opened.
static OPENED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Counts a file among the inputs.
pub fn note(path: &Path) {
    if let Ok(mut opened) = OPENED.lock() {
        opened.push(path.to_owned());
    }
}

/// Whether a file, named without links, is among the inputs so far.
pub fn was_read(path: &Path) -> bool {
    let Ok(opened) = OPENED.lock() else { return true };
    opened.iter().any(|input| is_same_file(input, path))
}

#[cfg(unix)]
fn is_same_file(one: &Path, other: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |path| std::fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
    identity(other).is_some_and(|other| identity(one) == Some(other))
}

#[cfg(not(unix))]
fn is_same_file(one: &Path, other: &Path) -> bool {
    one.canonicalize().is_ok_and(|one| one == other)
}
