//! Opens the files that a tool is given, or standard input.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};

use super::{opened, replay};
use crate::cli::console::{Console, Progress};
use crate::cli::usage::usage;
use crate::diagnostic::{Warning, Warnings, shell_word};
use crate::output::columns;
use crate::table::{Column, Origin, ReadRequest, Source, Table};

/// Opens each input in turn. `known` tells a header's names from other words.
pub fn each_table(
    files: &[PathBuf],
    known: &dyn Fn(&Column) -> bool,
    console: &Console,
    visit: impl FnMut(Table) -> Result<()>,
) -> Result<()> {
    each_lab_table(files, &ReadRequest::default(), known, console, visit)
}

/// The same, with the user's word on how the files are saved.
pub fn each_lab_table(
    files: &[PathBuf],
    request: &ReadRequest,
    known: &dyn Fn(&Column) -> bool,
    console: &Console,
    mut visit: impl FnMut(Table) -> Result<()>,
) -> Result<()> {
    each_input(files, request, console, &mut |source| {
        let table = Table::open(source, known)?;
        if is_result(&table) {
            bail!(
                "{}: this is a result, which only itt-plot reads; give this tool the events or pairs that it came from",
                table.name
            );
        }
        visit(table)
    })
}

/// Whether a table is the last of a pipe. The divergences of `itt-kld` are not, since `itt-epr` reads them.
fn is_result(table: &Table) -> bool {
    // A lab's table may have a `current` and a `duration`, but no `sigma_l` or `current_se`.
    let is_ours = |column: &&Column| column.title.contains('_') && columns::quantity_of(&column.title).is_some();
    let describes_pairs = ["probability", "density"].iter().any(|key| table.has_all(&["first", "second", key]));
    let is_input = table.has_all(&["wait"]) || table.has_all(&["kld", "count"]);
    !is_input && (describes_pairs || table.columns.iter().filter(is_ours).count() > 1)
}

/// The same for inputs that need not be one table.
pub fn each_source(files: &[PathBuf], console: &Console, mut visit: impl FnMut(Source) -> Result<()>) -> Result<()> {
    each_input(files, &ReadRequest::default(), console, &mut visit)
}

fn each_input(
    files: &[PathBuf],
    request: &ReadRequest,
    console: &Console,
    visit: &mut dyn FnMut(Source) -> Result<()>,
) -> Result<()> {
    // They are held until all inputs are read, so that many files share a line. They may explain a failure too.
    let held = Warnings::default();
    let outcome = read_inputs(files, request, console, &held, visit);
    console.warnings.extend(held.take());
    console.progress(Progress::Unknown);
    outcome
}

fn read_inputs(
    files: &[PathBuf],
    request: &ReadRequest,
    console: &Console,
    held: &Warnings,
    visit: &mut dyn FnMut(Source) -> Result<()>,
) -> Result<()> {
    let standard = [PathBuf::from("-")];
    let files = if files.is_empty() { &standard } else { files };
    if files.iter().filter(|path| **path == standard[0]).count() > 1 {
        return Err(usage("standard input can be read only once; give `-` once"));
    }
    let size = |path: &PathBuf| fs::metadata(path).ok().filter(fs::Metadata::is_file).map(|file| file.len());
    let (mut bar, mut times_given) = (None, HashMap::new());
    for path in files {
        let (mut name, mut bytes) = open(path)?;
        let times = *times_given.entry(path).and_modify(|times| *times += 1).or_insert(1);
        if times > 1 {
            console.warn(Warning::new(format_args!("{name} is given more than once, and counts each time")));
            name = format!("{name} ({times})");
        }
        // A tool that only waits for the one before it has no progress of its own to show.
        let mut first = Vec::new();
        bytes.by_ref().take(1).read_to_end(&mut first).map_err(|error| anyhow!("{name}: cannot be read: {error}"))?;
        let bar = bar.get_or_insert_with(|| console.progress(Progress::Bytes(files.iter().map(size).sum())));
        let counted = bar.wrap_read(io::Cursor::new(first).chain(bytes));
        let place = if *path == standard[0] { Path::new("/dev/stdin") } else { path };
        opened::note(place);
        let origin = Origin::new(request.clone(), !place.is_file());
        let warnings = origin.warnings.clone();
        let outcome = Source::open(&name, Box::new(counted), origin).and_then(&mut *visit);
        held.extend(warnings.take().into_iter().map(|warning| warning.in_file(&name)));
        outcome?;
    }
    Ok(())
}

fn open(path: &Path) -> Result<(String, Box<dyn Read + Send>)> {
    if path == Path::new("-") {
        if io::stdin().is_terminal() {
            return Err(usage("no input: standard input is a terminal; name a file or pipe one in (see --help)"));
        }
        let bytes = replay::from_start(path, || Ok(Box::new(io::stdin())));
        return Ok(("standard input".to_owned(), bytes.map_err(|error| anyhow!("standard input: {error}"))?));
    }
    let name = path.display().to_string();
    if path.is_dir() {
        bail!("{name} is a folder; name the files in it, as in {}/*.csv", shell_word(name.trim_end_matches('/')));
    }
    let bytes = replay::from_start(path, || Ok(Box::new(File::open(path)?)));
    let bytes = bytes.map_err(|error| anyhow!("{name}: cannot be opened: {error}; check the path"))?;
    Ok((name, bytes))
}
