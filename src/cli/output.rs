//! Standard output, or a file that is replaced only on success.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::console::Console;

/// Where a tool's table goes.
pub struct Output {
    sink: Sink,
    name: String,
    /// Set where the progress line shares the screen with the output.
    screen: Option<Console>,
}

enum Sink {
    Standard(io::Stdout),
    /// A device or a named pipe, which cannot be replaced.
    Special(File),
    /// A file with no name yet, so that an interrupted tool leaves nothing behind.
    Staged(File, PathBuf),
}

impl Output {
    /// Opens `path`, or standard output for none or `-`.
    pub fn open(path: Option<&Path>, console: &Console) -> Result<Self> {
        let Some(path) = path.filter(|path| *path != Path::new("-")) else {
            #[cfg(target_os = "linux")]
            widen_pipe();
            let screen = io::stdout().is_terminal().then(|| console.clone());
            return Ok(Self { sink: Sink::Standard(io::stdout()), name: "standard output".to_owned(), screen });
        };
        let name = path.display().to_string();
        let sink = stage(path).with_context(|| format!("{name}: cannot write there; choose another place with -o"))?;
        Ok(Self { sink, name, screen: None })
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether a person is reading it.
    pub fn is_terminal(&self) -> bool {
        self.screen.is_some()
    }

    /// Puts the file in its place.
    pub fn commit(mut self) -> Result<()> {
        self.flush()?;
        if let Sink::Staged(file, path) = self.sink {
            replace(&path, file).with_context(|| format!("{}: cannot be replaced", self.name))?;
        }
        Ok(())
    }

    fn attempt<T>(&mut self, action: impl FnOnce(&mut dyn Write) -> io::Result<T>) -> io::Result<T> {
        self.screen.iter().for_each(Console::end_progress);
        let outcome = match &mut self.sink {
            Sink::Standard(stdout) => action(stdout),
            Sink::Special(file) | Sink::Staged(file, _) => action(file),
        };
        outcome.map_err(|error| io::Error::new(error.kind(), format!("cannot write to {}: {error}", self.name)))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|sink| sink.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(|sink| sink.flush())
    }
}

/// Lets a tool run two of the reader's blocks ahead. Without a pipe, or the right to widen it, nothing changes.
#[cfg(target_os = "linux")]
fn widen_pipe() {
    const SIZE: usize = 1 << 18;
    if rustix::pipe::fcntl_getpipe_size(io::stdout()).is_ok_and(|size| size < SIZE) {
        rustix::pipe::fcntl_setpipe_size(io::stdout(), SIZE).ok();
    }
}

/// Links are followed, so that the file behind one is replaced and not the link.
fn stage(path: &Path) -> Result<Sink> {
    let old = fs::metadata(path).ok();
    match &old {
        Some(old) if old.is_dir() => bail!("it is a folder"),
        Some(old) if !old.is_file() || path.starts_with("/dev/stdout") || path.starts_with("/dev/fd") => {
            return Ok(Sink::Special(File::options().append(true).open(path)?));
        }
        Some(old) if old.permissions().readonly() => bail!("it is read-only"),
        _ => {}
    }
    let target = if old.is_some() { fs::canonicalize(path)? } else { std::path::absolute(path)? };
    let folder = target.parent().filter(|folder| folder.is_dir()).context("there is no such folder")?;
    Ok(Sink::Staged(tempfile::tempfile_in(folder)?, target))
}

/// Gives the target this content in one step, and keeps its permissions.
fn replace(target: &Path, mut content: File) -> io::Result<()> {
    let folder = target.parent().unwrap_or(target);
    let mut new = tempfile::Builder::new().prefix(".itt-").make_in(folder, |path| File::create_new(path))?;
    if let Ok(old) = fs::metadata(target) {
        new.as_file().set_permissions(old.permissions())?;
    }
    content.rewind()?;
    io::copy(&mut content, new.as_file_mut())?;
    Ok(new.persist(target).map(drop)?)
}
