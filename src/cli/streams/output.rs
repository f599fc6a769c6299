//! Standard output, or a file that is replaced only on success.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use anyhow::{Context, Result};
use flate2::Compression;
use flate2::write::GzEncoder;

use super::opened;
use super::target::{Staged, Target};
use crate::cli::console::Console;
use crate::diagnostic::Warning;
use crate::table::ERROR_MARK;
use crate::table::write::extension;

/// What a file holds shows in this many of its first bytes.
const START_SIZE: usize = 1024;

/// Where a tool's table goes.
pub struct Output {
    sink: Destination,
    /// The file that the sink writes to, if that is not yet in its place.
    staged: Option<Staged>,
    name: String,
    /// The first bytes that were written.
    start: Vec<u8>,
    console: Console,
    is_standard: bool,
    /// Whether the progress line shares the screen with the output.
    is_terminal: bool,
}

enum Destination {
    Standard(io::Stdout),
    Errors(io::Stderr),
    Plain(File),
    Packed(Box<GzEncoder<File>>),
}

impl Output {
    /// Opens `path`, or standard output for none or `-`.
    pub fn open(path: Option<&Path>, console: &Console) -> Result<Self> {
        let path = path.filter(|path| *path != Path::new("-"));
        let name = path.map_or("standard output".to_owned(), |path| path.display().to_string());
        let (sink, staged) = match path {
            Some(path) => Destination::open(path)
                .with_context(|| format!("{name}: cannot write there; choose another place with -o"))?,
            None => (Destination::Standard(io::stdout()), None),
        };
        let (is_standard, is_terminal) =
            (matches!(sink, Destination::Standard(_)), path.is_none() && io::stdout().is_terminal());
        #[cfg(target_os = "linux")]
        if is_standard {
            widen_pipe();
        }
        Ok(Self { sink, staged, name, start: Vec::new(), console: console.clone(), is_standard, is_terminal })
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether a person is reading it.
    pub fn is_terminal(&self) -> bool {
        self.is_terminal
    }

    /// Puts the file in its place.
    pub fn commit(mut self) -> Result<()> {
        self.flush()?;
        if let Destination::Packed(packer) = &mut self.sink {
            packer.try_finish().map_err(|error| unwritable(&self.name, &error))?;
        }
        let Some(staged) = self.staged else { return Ok(()) };
        if opened::was_read(staged.path()) {
            let kept = staged.keep_original().with_context(|| {
                format!("{}: is an input, and no copy of it can be kept; choose another name with -o", self.name)
            })?;
            self.console.note(format_args!("{} was an input too; the original is kept as {kept}", self.name));
        }
        staged.replace().with_context(|| format!("{}: cannot be replaced", self.name))?;
        if let Some(warning) = extension::mismatch(&self.name, &self.start) {
            self.console.warn(Warning::new(warning));
        }
        Ok(())
    }

    /// Leaves a file as it was, and makes the reader of a named pipe or another descriptor fail too.
    pub fn abandon(mut self, message: &str) {
        if self.staged.is_none() && !self.is_standard && !matches!(self.sink, Destination::Errors(_)) {
            writeln!(self, "{ERROR_MARK} {message}").ok();
        }
    }

    fn stream(&mut self) -> &mut dyn Write {
        if self.is_terminal {
            self.console.end_progress();
        }
        if self.start.is_empty() {
            self.console.print_warnings();
        }
        match &mut self.sink {
            Destination::Standard(stdout) => stdout,
            Destination::Errors(stderr) => stderr,
            Destination::Plain(file) => file,
            Destination::Packed(packer) => packer,
        }
    }
}

impl Destination {
    fn open(path: &Path) -> Result<(Self, Option<Staged>)> {
        let (file, staged) = match Target::of(path)? {
            Target::StandardOutput => return Ok((Self::Standard(io::stdout()), None)),
            Target::StandardError => return Ok((Self::Errors(io::stderr()), None)),
            Target::Stream => (File::options().append(true).open(path)?, None),
            Target::File(path) => {
                let staged = Staged::new(path)?;
                (staged.file()?, Some(staged))
            }
        };
        let sink = match extension::means_gzip(path) {
            true => Self::Packed(Box::new(GzEncoder::new(file, Compression::default()))),
            false => Self::Plain(file),
        };
        Ok((sink, staged))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.stream().write(bytes).map_err(|error| unwritable(&self.name, &error))?;
        self.start.extend(bytes[..written].iter().take(START_SIZE - self.start.len()));
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream().flush().map_err(|error| unwritable(&self.name, &error))
    }
}

fn unwritable(name: &str, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write to {name}: {error}"))
}

/// Lets a tool run two of the reader's blocks ahead. Without a pipe, or the right to widen it, nothing changes.
#[cfg(target_os = "linux")]
fn widen_pipe() {
    const SIZE: usize = 1 << 18;
    if rustix::pipe::fcntl_getpipe_size(io::stdout()).is_ok_and(|size| size < SIZE) {
        rustix::pipe::fcntl_setpipe_size(io::stdout(), SIZE).ok();
    }
}
