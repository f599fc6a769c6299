//! `itt-plot`.

mod trace;

use std::io::{Read, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use bstr::ByteSlice;
use clap::{Args, ValueEnum};

use crate::cli::console::Console;
use crate::cli::flags::common::Directions;
use crate::cli::flags::values::{self, Range};
use crate::cli::start::Runnable;
use crate::cli::streams::input;
use crate::cli::streams::output::Output;
use crate::cli::usage::usage;
use crate::events::{self, Catalog};
use crate::gather::{self, Gathered};
use crate::pairs::{is_pairs, is_summary};
use crate::plot::{self, Arrangement, Drawable, GivenAxis, Picture, Request, Sheet};
use crate::signal::read::holds_samples;
use crate::table::{Column, Source, Table, check_upstream};

use trace::ChosenRun;

/// The most text that a table to draw may have.
const SIZE_LIMIT: u64 = 32 << 20;
const AXES: &str = "Axes";
const PANELS: &str = "Panels";

/// Draw tables as SVG, or on the terminal
#[derive(Args)]
pub struct Plot {
    /// Tables to draw together; none or - for standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The column along the horizontal axis
    #[arg(short, value_name = "COL")]
    x: Option<String>,
    /// The columns along the vertical axis
    #[arg(short, value_name = "COL,…", value_delimiter = ',')]
    y: Vec<String>,
    /// The column that colours a heat map
    #[arg(short, value_name = "COL")]
    z: Option<String>,
    /// Draw a series for each value of this column too; repeatable
    #[arg(long, value_name = "COL")]
    by: Vec<String>,
    /// Average over this condition, as is done over `run`, `seed` and `stream`; repeatable
    #[arg(long, value_name = "COL")]
    over: Vec<String>,
    /// Draw only this pair; repeatable
    #[arg(long, value_name = "A,B", value_parser = pair, allow_hyphen_values = true)]
    pair: Vec<[String; 2]>,
    /// Draw each pair with its reverse, and the log-ratio of the two
    #[arg(long)]
    ratio: bool,
    /// Draw each level's or pair's dwells in logarithmic bins on a square-root axis, under any exact densities
    #[arg(long, conflicts_with = "ratio")]
    dwells: bool,
    /// Of samples, draw this run, or the first under the condition NAME=VALUE; repeatable [default: the first]
    #[arg(long, value_name = "RUN", allow_hyphen_values = true)]
    run: Vec<String>,
    #[command(flatten)]
    directions: Directions,
    /// What to write [default: text on a terminal, else svg]
    #[arg(long, value_enum)]
    format: Option<Medium>,
    /// The title; here and in the labels, _{x} is a subscript and ^{x} a power
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, help_heading = AXES)]
    title: Option<String>,
    /// The axes that are logarithmic: any of x, y and z, or none [default: as suits the table]
    #[arg(long, value_name = "AXES", value_parser = log_axes, help_heading = AXES)]
    log: Option<[bool; 3]>,
    /// The horizontal axis's label
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, help_heading = AXES)]
    x_label: Option<String>,
    /// The vertical axis's label
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, help_heading = AXES)]
    y_label: Option<String>,
    /// The colour scale's label
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, help_heading = AXES)]
    z_label: Option<String>,
    /// The horizontal axis's ends
    #[arg(long, value_name = "LO:HI", allow_hyphen_values = true, help_heading = AXES)]
    x_range: Option<Range>,
    /// The vertical axis's ends
    #[arg(long, value_name = "LO:HI", allow_hyphen_values = true, help_heading = AXES)]
    y_range: Option<Range>,
    /// Name the unit of time in the labels, for tables that have none
    #[arg(long, value_name = "UNIT", help_heading = AXES)]
    time_unit: Option<String>,
    /// Give entropy as the dissipated heat, in k_BT; the numbers stay the same
    #[arg(long = "kt", help_heading = AXES)]
    in_thermal_units: bool,
    /// Divide each entropy production by the current, to give it for each net step
    #[arg(long, help_heading = AXES)]
    per_step: bool,
    /// Take the files as pictures from itt-plot, and set them side by side
    #[arg(long, help_heading = PANELS, conflicts_with_all = [
        "x", "y", "z", "by", "over", "pair", "ratio", "dwells", "format", "title", "log", "time_unit", "narrow", "no_note",
        "in_thermal_units", "per_step", "run",
    ])]
    join: bool,
    /// Set N panels in a row [default: 2 with --join, else as fits one column of a journal]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..), help_heading = PANELS)]
    columns: Option<u16>,
    /// Draw panels half as wide, so that two fit one column of a journal
    #[arg(long, help_heading = PANELS)]
    narrow: bool,
    /// Do not call the panels (a), (b), …
    #[arg(long, help_heading = PANELS)]
    no_letters: bool,
    /// Leave out the note on what lines and bars stand for, which a caption may give
    #[arg(long, help_heading = PANELS)]
    no_note: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Medium {
    Svg,
    Text,
}

fn pair(text: &str) -> Result<[String; 2], &'static str> {
    let (first, second) = text.split_once(',').ok_or("give two labels with a comma between them, such as +,-")?;
    Ok([first, second].map(values::label))
}

fn log_axes(text: &str) -> Result<[bool; 3], &'static str> {
    let known = text == "none" || text.chars().all(|letter| "xyz,".contains(letter));
    known.then(|| ['x', 'y', 'z'].map(|axis| text.contains(axis))).ok_or("give x, y, z, several such as xy, or none")
}

impl Runnable for Plot {
    fn run(self, console: &Console, output: &mut Output) -> Result<()> {
        if [".png", ".pdf", ".jpg", ".jpeg", ".eps"].iter().any(|end| output.name().to_lowercase().ends_with(end)) {
            return Err(usage("pictures are written as SVG; give -o a name that ends in .svg, and convert that"));
        }
        let arrangement =
            Arrangement { columns: self.columns.map(usize::from), narrow: self.narrow, letters: !self.no_letters };
        if self.join {
            return Ok(output.write_all(plot::join(&self.pictures(console)?, arrangement).as_bytes())?);
        }
        let request = self.request()?;
        let (charts, warnings) = plot::charts(self.content(&request, console)?, &request)?;
        console.warnings.extend(warnings);
        let drawn = if self.format.map_or(output.is_terminal(), |medium| medium == Medium::Text) {
            charts.iter().map(plot::text).collect::<Result<Vec<_>>>()?.join("\n")
        } else {
            plot::figure(&charts, arrangement)?
        };
        Ok(output.write_all(drawn.as_bytes())?)
    }
}

impl Plot {
    fn pictures(&self, console: &Console) -> Result<Vec<Picture>> {
        let mut pictures = Vec::new();
        input::each_source(&self.files, console, |source| {
            let name = source.name.clone();
            let text = whole_text(source)?;
            let picture = check_upstream(&text).and_then(|()| Picture::parse(text.to_str_lossy().into_owned()));
            pictures.push(picture.context(name)?);
            Ok(())
        })?;
        Ok(pictures)
    }

    fn request(&self) -> Result<Request> {
        let axis = |at: usize, label: &Option<String>, range: Option<Range>| GivenAxis {
            label: label.clone(),
            log: self.log.map(|log| log[at]),
            range: range.map(|range| range.0),
        };
        Ok(Request {
            x: self.x.clone(),
            y: self.y.clone(),
            z: self.z.clone(),
            by: self.by.clone(),
            over: self.over.clone(),
            pairs: self.pair.clone(),
            ratio: self.ratio.then(|| self.directions.reverses()).transpose()?,
            title: self.title.clone(),
            dwells: self.dwells,
            note: !self.no_note,
            time_unit: self.time_unit.clone(),
            in_thermal_units: self.in_thermal_units,
            per_step: self.per_step,
            x_axis: axis(0, &self.x_label, self.x_range),
            y_axis: axis(1, &self.y_label, self.y_range),
            z_axis: axis(2, &self.z_label, None),
        })
    }

    /// A trace, or else the tables, with events, pairs and summaries turned into histograms unless columns are named.
    fn content(&self, request: &Request, console: &Console) -> Result<Drawable> {
        let asked: Vec<String> =
            self.x.iter().chain(&self.y).chain(&self.z).map(|name| Column::new(name).key).collect();
        let known = |column: &Column| gather::is_known(column) || column.key == "signal" || asked.contains(&column.key);
        let mut gathered = Gathered::new(Catalog::new(&[], &[], self.files.len() > 1), None, &console.warnings);
        let mut sheets = Vec::new();
        let mut recorded = None;
        let mut chosen: Option<ChosenRun> = None;
        input::each_source(&self.files, console, |mut source| {
            let head = source.preview(1 << 16)?;
            let like_source = source.with_text(Vec::new());
            let open = |text: Vec<u8>| Table::open(like_source.with_text(text), &known);
            let is_record = |table: Table| is_pairs(&table) || is_summary(&table) || events::is_clear(&table);
            let head = Table::open(head, &known).ok().filter(|_| asked.is_empty());
            if let Some(chosen) = &mut chosen {
                return chosen.read_events(Table::open(source, &known)?, &console.warnings);
            }
            if head.as_ref().is_some_and(holds_samples) {
                if recorded.is_some() || !sheets.is_empty() {
                    bail!("{}: these are samples; give them first, and then their events", source.name);
                }
                let start = self.x_range.map_or(0.0, |range| range.0[0]);
                chosen = Some(ChosenRun::read(Table::open(source, &known)?, &self.run, start, &console.warnings)?);
                return Ok(());
            }
            if head.is_some_and(is_record) {
                recorded = Some(source.name.clone());
                return gathered.sum_up(Table::open(source, &known)?, false);
            }
            for text in plot::unstacked(&whole_text(source)?) {
                Sheet::read(open(text)?)?.stack_on(&mut sheets);
            }
            Ok(())
        })?;
        match chosen {
            Some(chosen) => return Ok(Drawable::Trace(chosen.trace)),
            None if !self.run.is_empty() => {
                return Err(usage("--run chooses among samples; for other tables, drop it"));
            }
            None => {}
        }
        if let Some(name) = recorded {
            let groups = gathered.groups("by_")?;
            let summaries: Vec<_> =
                groups.into_iter().map(|(group, cells)| (cells, &gathered.summaries[group])).collect();
            sheets.insert(0, plot::histograms(&name, &summaries, &gathered.catalog, request)?);
        }
        Ok(Drawable::Tables(sheets))
    }
}

fn whole_text(Source { name, bytes, .. }: Source) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    if bytes.take(SIZE_LIMIT).read_to_end(&mut text).with_context(|| name.clone())? as u64 == SIZE_LIMIT {
        bail!("{name}: a table to draw is limited to 32 MiB; sum it up first, as with itt-pairs --histogram");
    }
    Ok(text)
}
