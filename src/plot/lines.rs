//! Columns against a column: exact values as lines, and estimates as points with error bars.

use anyhow::{Result, bail};
use indexmap::{IndexMap, IndexSet};

use super::chart::{Point, Series, Stroke, is_geometric};
use super::sheet::{Cells, bare, bracketed, check_column};
use super::{Axis, Chart, Request, Sheet};
use crate::table::cell::listed;

/// Conditions that only number the repeats of one experiment.
const REPEATS: [&str; 5] = ["run", "seed", "stream", "repeat", "replicate"];
/// What a table shows unless told: the first of these sets that it has.
const USUAL_Y: [&[&str]; 10] = [
    &["sigma", "sigma_visible", "sigma_tur", "sigma_l", "sigma_t"],
    &["sigma_visible", "sigma_l", "sigma_t"],
    &["density"],
    &["survival"],
    &["transform"],
    &["scgf"],
    &["kld"],
    &["kld_alternated"],
    &["probability"],
    &["current"],
];
const ALL_SIGMAS: [&str; 7] =
    ["sigma", "sigma_visible", "sigma_l", "sigma_t", "sigma_lumped", "sigma_counts", "sigma_tur"];

/// What runs along the horizontal axis.
#[derive(PartialEq)]
enum Across {
    Column(String),
    /// The cells of these columns, as names.
    Names(Vec<String>),
    /// The columns that are drawn.
    Quantities,
}

/// The conditions that get a series, or an axis, of their series.
pub(super) fn conditions(sheet: &Sheet, request: &Request) -> Vec<usize> {
    let averaged =
        |name: &str| REPEATS.contains(&name) || request.over.iter().any(|over| bare(over).eq_ignore_ascii_case(name));
    let kept = sheet.conditions().into_iter().filter(|&column| !averaged(bare(&sheet.titles[column])));
    let all: IndexSet<usize> = kept.chain(request.by.iter().filter_map(|name| sheet.find(name))).collect();
    all.into_iter().filter(|&column| sheet.varies(column)).collect()
}

/// The columns that suit a table.
pub(super) fn usual_y(sheet: &Sheet) -> &'static [&'static str] {
    USUAL_Y.iter().find(|names| names.iter().all(|name| sheet.find(name).is_some())).copied().unwrap_or_default()
}

fn usual_x(sheet: &Sheet, request: &Request) -> Option<String> {
    let conditions = conditions(sheet, request);
    let variable = ["time", "s", "tilt"].into_iter().find_map(|name| sheet.all([name])).map(|[column]| column);
    let grows = |&[pairs]: &[usize; 1]| {
        let same_group =
            |rows: &[Cells]| sheet.conditions().iter().all(|&column| rows[0][column].text == rows[1][column].text);
        sheet.rows.windows(2).any(|rows| {
            same_group(rows) && rows[0][pairs].text == "100" && rows[0][pairs].number < rows[1][pairs].number
        })
    };
    let column =
        variable.or(sheet.all(["pairs"]).filter(grows).map(|[pairs]| pairs)).or(conditions.first().copied())?;
    Some(sheet.titles[column].clone())
}

fn across(sheets: &[Sheet], request: &Request) -> Result<Across> {
    let Some(name) = request.x.clone().or_else(|| sheets.iter().find_map(|sheet| usual_x(sheet, request))) else {
        let naming: [&[&str]; 3] = [&["first", "second"], &["from", "to"], &["state"]];
        let found = naming.iter().find(|names| names.iter().all(|name| sheets[0].find(name).is_some()));
        return match found {
            Some(names) => Ok(Across::Names(names.iter().map(|&name| name.to_owned()).collect())),
            None if !usual_y(&sheets[0]).is_empty() => Ok(Across::Quantities),
            None => bail!(
                "{}: choose what to draw with -x COL -y COL; the columns are {}",
                sheets[0].name,
                listed(&sheets[0].titles)
            ),
        };
    };
    check_column(sheets, &name)?;
    let numeric = |sheet: &Sheet| {
        sheet.find(&name).is_some_and(|column| {
            sheet.rows.iter().filter(|row| row[column].number.is_some()).count() * 2 > sheet.rows.len()
        })
    };
    Ok(if sheets.iter().any(numeric) { Across::Column(name) } else { Across::Names(vec![name]) })
}

/// The chart of any tables but histograms and heat maps.
pub(super) fn chart(sheets: &[Sheet], request: &Request) -> Result<Chart> {
    request.y.iter().chain(&request.by).chain(&request.over).try_for_each(|name| check_column(sheets, name))?;
    let across = across(sheets, request)?;
    let mut columns: Vec<&str> = request.y.iter().map(String::as_str).collect();
    if columns.is_empty() {
        let results = across == Across::Quantities && sheets[0].find("sigma_l").is_some();
        let with_x = sheets.iter().find(|sheet| !matches!(&across, Across::Column(name) if sheet.find(name).is_none()));
        columns.extend(if results { &ALL_SIGMAS } else { usual_y(with_x.unwrap_or(&sheets[0])) });
    }
    if columns.is_empty() {
        bail!("{}: choose what to draw with -y COL; the columns are {}", sheets[0].name, listed(&sheets[0].titles));
    }
    let mut builder = Builder {
        across,
        request,
        several: columns.len() > 1,
        categories: IndexSet::new(),
        notes: IndexSet::new(),
        series: Vec::new(),
    };
    for sheet in sheets {
        match builder.stall(sheet).filter(|_| sheets.len() > 1) {
            Some(x) => builder.series.push(Series {
                name: "stall".to_owned(),
                stroke: Stroke::Mark,
                points: vec![Point::new(x, 0.0)],
            }),
            None => builder.add(sheet, &columns)?,
        }
    }
    let Builder { across, categories, notes, series, .. } = builder;
    let drawn = || {
        series
            .iter()
            .filter(|series| matches!(series.stroke, Stroke::Line | Stroke::Points))
            .flat_map(|series| &series.points)
    };
    let label = match across {
        Across::Column(name) if name == "pairs" => "pairs of events".to_owned(),
        Across::Column(name) => bare(&name).to_owned(),
        Across::Names(names) => names.iter().map(|name| bare(name)).collect::<Vec<_>>().join(", "),
        Across::Quantities => "quantity".to_owned(),
    };
    let log = categories.is_empty() && is_geometric(drawn().map(|point| point.x));
    let x = Axis { categories: categories.into_iter().collect(), ..Axis::new(label, log) };
    let y = Axis::new(quantity(&columns, sheets.iter().any(Sheet::in_seconds)), false);
    let note = notes.into_iter().collect::<Vec<_>>().join("; ");
    Ok(Chart { note, axes: [x, y, Axis::default()], series, ..Chart::default() })
}

/// What these columns measure, with the unit.
pub(super) fn quantity(columns: &[&str], seconds: bool) -> String {
    let per = if seconds { "per second" } else { "per unit time" };
    let all = |start: &str| columns.iter().all(|name| name.starts_with(start));
    let name = |general: &str| if let [only] = columns { (*only).to_owned() } else { general.to_owned() };
    match columns {
        _ if all("sigma") => format!("{} (k_B {per})", name("entropy production")),
        _ if all("kld") => format!("{} (nats)", name("divergence")),
        _ if all("efficiency") => name("efficiency"),
        ["traffic" | "current"] => format!("{} ({per})", columns[0]),
        _ => columns.join(", "),
    }
}

struct Builder<'a> {
    across: Across,
    request: &'a Request,
    /// Whether more than one column is drawn.
    several: bool,
    categories: IndexSet<String>,
    notes: IndexSet<&'static str>,
    series: Vec<Series>,
}

impl Builder<'_> {
    /// Where the current vanishes, if this is the table of `itt-exact stall`.
    fn stall(&self, sheet: &Sheet) -> Option<f64> {
        let Across::Column(name) = &self.across else { return None };
        sheet.rows[0][sheet.find(name)?].number.filter(|_| sheet.is_stall())
    }

    fn add(&mut self, sheet: &Sheet, columns: &[&str]) -> Result<()> {
        let along: Vec<usize> = match &self.across {
            Across::Column(name) => sheet.find(name).into_iter().collect(),
            Across::Names(names) => names.iter().filter_map(|name| sheet.find(name)).collect(),
            Across::Quantities => Vec::new(),
        };
        let stroke = match self.across {
            Across::Column(_) | Across::Names(_) if along.is_empty() => Stroke::Level,
            Across::Column(_) if !sheet.is_estimate() => Stroke::Line,
            _ => Stroke::Points,
        };
        let keys: Vec<usize> =
            conditions(sheet, self.request).into_iter().filter(|column| !along.contains(column)).collect();
        let mut found: IndexMap<String, Vec<Point>> = IndexMap::new();
        for (name, column) in columns.iter().filter_map(|&name| Some((name, sheet.find(name)?))) {
            let ends = ["lo", "hi", "se"].map(|end| sheet.find(&format!("{name}_{end}")));
            // Beside other columns, the divergence of a pair from itself only clutters.
            let idle = self.several && name == "kld";
            for row in sheet.rows.iter().filter(|row| !(idle && ends[2].is_some_and(|se| row[se].number == Some(0.0))))
            {
                let x = match self.across {
                    Across::Column(_) => along.first().map_or(Ok(Some(0.0)), |&column| sheet.number(row, column))?,
                    Across::Names(_) if along.is_empty() => Some(0.0),
                    Across::Names(_) => {
                        Some(self.category(
                            along.iter().map(|&column| row[column].text.as_str()).collect::<Vec<_>>().join(","),
                        ))
                    }
                    Across::Quantities => Some(self.category(name.to_owned())),
                };
                let y = sheet.number(row, column)?.unwrap_or(f64::NAN);
                let limits = match ends.map(|column| row[column?].number) {
                    [Some(lo), Some(hi), _] => Some(("bars: confidence intervals", [lo, hi])),
                    [_, _, Some(se)] => Some(("bars: standard errors", [y - se, y + se])),
                    _ => None,
                };
                self.notes.extend(limits.map(|(note, _)| note));
                let point = Point { x: x.unwrap_or(f64::NAN), y, limits: limits.map(|(_, limits)| limits) };
                found.entry(self.name(sheet, row, name, &keys, &along)).or_default().push(point);
            }
        }
        if found.is_empty() {
            bail!(
                "{}: it has none of the columns {}; leave the table out, or give -y one of its own",
                sheet.name,
                listed(columns)
            );
        }
        found.into_iter().for_each(|(name, points)| self.push(name, stroke, points));
        Ok(())
    }

    fn category(&mut self, name: String) -> f64 {
        self.categories.insert_full(name).0 as f64
    }

    fn name(&self, sheet: &Sheet, row: &Cells, column: &str, keys: &[usize], along: &[usize]) -> String {
        let labels = ["first", "second", "state", "from", "to"].map(|name| sheet.all([name]).map(|[column]| column));
        let labels: Vec<&str> = labels
            .iter()
            .flatten()
            .filter(|column| !along.contains(column) && !keys.contains(column))
            .map(|&column| row[column].text.as_str())
            .collect();
        let subject = match (column, &labels[..]) {
            _ if self.across == Across::Quantities && keys.is_empty() => {
                (if sheet.is_estimate() { "estimate" } else { "exact" }).to_owned()
            }
            _ if self.across == Across::Quantities => String::new(),
            ("probability", [first, second]) => format!("P({second} | {first})"),
            ("frequency", [first, _]) => format!("P({first})"),
            (_, []) if !self.several && !keys.is_empty() => String::new(),
            (_, []) => column.to_owned(),
            _ if self.several => format!("{column} of {}", bracketed(&labels)),
            _ => bracketed(&labels),
        };
        [subject]
            .into_iter()
            .filter(|text| !text.is_empty())
            .chain(sheet.describe(row, keys))
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// Adds a series, with the rows that share an x as their mean and standard deviation.
    fn push(&mut self, name: String, mut stroke: Stroke, mut points: Vec<Point>) {
        points.sort_by(|a, b| a.x.total_cmp(&b.x));
        let mut merged = Vec::new();
        for same in points.chunk_by(|a, b| a.x == b.x) {
            let values: Vec<f64> = same.iter().map(|point| point.y).filter(|y| !y.is_nan()).collect();
            if values.iter().all(|&y| y == values[0]) {
                merged.push(*same.iter().find(|point| !point.y.is_nan()).unwrap_or(&same[0]));
                continue;
            }
            let mean = values.iter().sum::<f64>() / values.len() as f64;
            let sd = (values.iter().map(|y| (y - mean).powi(2)).sum::<f64>() / (values.len() - 1) as f64).sqrt();
            merged.push(Point { x: same[0].x, y: mean, limits: Some([mean - sd, mean + sd]) });
            self.notes.retain(|note| !note.starts_with("bars"));
            self.notes.insert("bars: mean ± standard deviation of repeats");
            stroke = if stroke == Stroke::Line { Stroke::Points } else { stroke };
        }
        let stroke = if stroke == Stroke::Line && merged.len() == 1 { Stroke::Points } else { stroke };
        if self
            .series
            .iter()
            .any(|series| series.is_coloured() && (series.stroke == Stroke::Points) != (stroke == Stroke::Points))
        {
            let level = stroke == Stroke::Level || self.series.iter().any(|series| series.stroke == Stroke::Level);
            self.notes.insert_before(
                0,
                if level { "level lines: exact; points: estimates" } else { "lines: exact; points: estimates" },
            );
        }
        self.series.push(Series { name, stroke, points: merged });
    }
}
