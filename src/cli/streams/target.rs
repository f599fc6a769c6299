//! What the path of `-o` leads to, and how a file there is replaced without loss.

use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

/// As in Linux. A longer chain is a circle.
const MOST_LINKS: usize = 40;

/// The place that a path names.
pub enum Target {
    StandardOutput,
    StandardError,
    /// A device, a named pipe or an open descriptor, which can only be written to.
    Stream,
    /// A file, which need not exist, behind any symbolic links.
    File(PathBuf),
}

impl Target {
    /// Follows links one by one, since that of a descriptor must not be followed to its file.
    pub fn of(path: &Path) -> Result<Self> {
        let mut path = std::path::absolute(path)?;
        for _ in 0..MOST_LINKS {
            if path.is_dir() {
                bail!("it is a folder");
            }
            let folder = path.parent().and_then(|folder| folder.canonicalize().ok()).filter(|folder| folder.is_dir());
            let folder =
                folder.filter(|_| !path.to_string_lossy().ends_with('/')).context("there is no such folder")?;
            let name = path.file_name().context("there is no such folder")?;
            if folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd") {
                let is_ours = Path::new("/dev/fd").canonicalize().is_ok_and(|ours| ours == folder);
                return Ok(match name.to_str() {
                    Some("1") if is_ours => Self::StandardOutput,
                    Some("2") if is_ours => Self::StandardError,
                    _ => Self::Stream,
                });
            }
            path = match fs::read_link(&path) {
                Ok(next) => folder.join(next),
                Err(_) if path.exists() && !path.is_file() => return Ok(Self::Stream),
                Err(_) => return Ok(Self::File(folder.join(name))),
            };
        }
        bail!("its links run in a circle")
    }
}

/// The future content of a file. It has no name yet, so that an interrupted tool leaves nothing behind.
pub struct Staged {
    content: File,
    path: PathBuf,
}

impl Staged {
    /// Fails at once if `path` could not be replaced.
    pub fn new(path: PathBuf) -> Result<Self> {
        if fs::metadata(&path).is_ok_and(|old| old.permissions().readonly()) {
            bail!("it is read-only");
        }
        Ok(Self { content: tempfile::tempfile_in(folder_of(&path))?, path })
    }

    /// The file to be replaced.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Where to write the content.
    pub fn file(&self) -> io::Result<File> {
        self.content.try_clone()
    }

    /// Copies the file to `FILE~`, and says where it is. An earlier `FILE~`, perhaps the true original, gets a number.
    pub fn keep_original(&self) -> io::Result<String> {
        let copy = with_suffix(&self.path, "~");
        let mut account = copy.display().to_string();
        if copy.symlink_metadata().is_ok() {
            let mut numbered = (1..).map(|number| with_suffix(&self.path, &format!(".~{number}~")));
            let free = numbered.find(|path| path.symlink_metadata().is_err()).expect("some number is free");
            fs::rename(&copy, &free)?;
            account += &format!(", and the copy that was there as {}", free.display());
        }
        fs::copy(&self.path, &copy)?;
        Ok(account)
    }

    /// Gives the file its content in one step, and keeps its permissions.
    /// One with several names is overwritten instead, so that they all lead to the new content.
    pub fn replace(mut self) -> io::Result<()> {
        let old = fs::metadata(&self.path).ok();
        self.content.rewind()?;
        #[cfg(unix)]
        if old.as_ref().is_some_and(|old| std::os::unix::fs::MetadataExt::nlink(old) > 1) {
            return io::copy(&mut self.content, &mut File::create(&self.path)?).map(drop);
        }
        let mut new =
            tempfile::Builder::new().prefix(".itt-").make_in(folder_of(&self.path), |path| File::create_new(path))?;
        if let Some(old) = old {
            new.as_file().set_permissions(old.permissions())?;
        }
        io::copy(&mut self.content, new.as_file_mut())?;
        Ok(new.persist(&self.path).map(drop)?)
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}
