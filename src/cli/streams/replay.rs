//! Lets a tool read its inputs more than once, by keeping a copy of each pipe in a temporary file.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

type Bytes = Box<dyn Read + Send>;

/// The copies so far, once they are asked for. The system deletes them when the process ends.
static COPIES: Mutex<Option<HashMap<PathBuf, File>>> = Mutex::new(None);

/// From now on, every input can be opened again after it has been read.
pub fn enable() {
    COPIES.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert_default();
}

/// The bytes of an input from their beginning. `open` gives those of the input itself.
pub fn from_start(path: &Path, open: impl FnOnce() -> io::Result<Bytes>) -> io::Result<Bytes> {
    let mut copies = COPIES.lock().unwrap_or_else(PoisonError::into_inner);
    let Some(copies) = copies.as_mut().filter(|_| path == Path::new("-") || !path.is_file()) else { return open() };
    if !copies.contains_key(path) {
        let mut bytes = open()?;
        let copy = tempfile::tempfile().and_then(|mut copy| io::copy(&mut bytes, &mut copy).map(|_| copy));
        let explained = |error| io::Error::other(format!("{error}, on copying it to the temporary folder (TMPDIR)"));
        copies.insert(path.to_owned(), copy.map_err(explained)?);
    }
    let mut copy = copies[path].try_clone()?;
    copy.rewind()?;
    Ok(Box::new(copy))
}
