//! Which columns run along the axes, where the user does not say.

use anyhow::{Result, bail};
use indexmap::{IndexMap, IndexSet};

use crate::plot::input::sheet::{Cells, Sheet, bare, check_column};
use crate::plot::request::Request;
use crate::table::cell::listed;

/// Conditions that only number the repeats of one experiment.
const REPEATS: [&str; 5] = ["run", "seed", "stream", "repeat", "replicate"];
/// What a table shows unless told: the first of these sets that it has.
const USUAL_Y: [&[&str]; 13] = [
    &["sigma", "sigma_visible", "sigma_tur", "sigma_l", "sigma_t"],
    &["sigma_visible", "sigma_l", "sigma_t"],
    &["sigma_counts"],
    &["density"],
    &["survival"],
    &["transform"],
    &["scgf"],
    &["kld"],
    &["kld_alternated"],
    &["probability"],
    &["current"],
    &["affinity", "affinity_max_lo", "affinity_min_hi"],
    &["affinity"],
];
/// What a single result shows.
const ALL_SIGMAS: [&str; 8] =
    ["bound", "sigma", "sigma_visible", "sigma_l", "sigma_t", "sigma_lumped", "sigma_counts", "sigma_tur"];
/// Columns that say what a row is about: the first of these sets that a table has.
const SUBJECTS: [&[&str]; 6] = [&["first", "second"], &["from", "to"], &["state"], &["states"], &["edge"], &["first"]];

/// What runs along the horizontal axis.
#[derive(PartialEq)]
pub enum Across {
    Column(String),
    /// The cells of these columns, as names.
    Names(Vec<String>),
    /// The columns that are drawn.
    Quantities,
}

fn is_repeat(title: &str) -> bool {
    REPEATS.contains(&bare(title))
}

fn is_averaged(title: &str, request: &Request) -> bool {
    request.over.iter().any(|over| bare(over).eq_ignore_ascii_case(bare(title)))
}

/// The conditions that get a series, or an axis, of their own.
pub fn conditions(sheet: &Sheet, request: &Request) -> Vec<usize> {
    let is_kept = |&column: &usize| !is_repeat(&sheet.titles[column]) && !is_averaged(&sheet.titles[column], request);
    let asked = request.by.iter().filter_map(|name| sheet.find(name));
    let all: IndexSet<usize> = sheet.conditions().into_iter().filter(is_kept).chain(asked).collect();
    all.into_iter().filter(|&column| sheet.varies(column)).collect()
}

/// The columns that say what each row is about, such as its pair.
pub fn subject_columns(sheet: &Sheet) -> &'static [&'static str] {
    let is_there = |names: &&&[&str]| sheet.has(names) && !sheet.is_result() && !sheet.is_fit();
    SUBJECTS.iter().find(is_there).copied().unwrap_or_default()
}

/// The columns that suit a table. Those of a record's result start with its bound and its main estimate.
pub fn usual_y(sheet: &Sheet) -> Vec<&str> {
    if sheet.is_fit() {
        let has_bound = sheet.rows.iter().any(|row| !sheet.text_in(row, "bound").is_empty());
        return if has_bound { vec!["bound", "sigma"] } else { vec!["sigma"] };
    }
    if sheet.rows.iter().any(|row| !sheet.text_in(row, "efficiency_bound").is_empty()) {
        return vec!["efficiency_bound"];
    }
    if sheet.has(&["bound", "sigma_visible"]) {
        return match main_estimate(sheet) {
            "sigma_visible" if sheet.has(&["sigma_l", "sigma_t"]) => {
                vec!["bound", "sigma_visible", "sigma_l", "sigma_t"]
            }
            main => vec!["bound", main],
        };
    }
    USUAL_Y.iter().find(|names| sheet.has(names)).map_or(Vec::new(), |names| names.to_vec())
}

/// The estimate from which most bounds come. Where labels are shared, that is not `sigma_visible`, which may be too high.
fn main_estimate(sheet: &Sheet) -> &str {
    let mut uses: IndexMap<&str, usize> = IndexMap::new();
    for source in sheet.rows.iter().map(|row| sheet.text_in(row, "bound_from")).filter(|name| sheet.has(&[name])) {
        // Where these are bounds, `sigma_visible` is one too, and no smaller.
        let source = if ["sigma_l", "sigma_t", "sigma_tur"].contains(&source) { "sigma_visible" } else { source };
        *uses.entry(source).or_default() += 1;
    }
    let most_used = uses.into_iter().max_by_key(|&(name, uses)| (uses, name == "sigma_visible"));
    most_used.map_or("sigma_visible", |(name, _)| name)
}

/// Whether it is from `--convergence`, whose first prefix has 100 pairs.
fn grows(sheet: &Sheet) -> bool {
    let Some(pairs) = sheet.column("pairs") else { return false };
    let conditions = sheet.conditions();
    let same_group = |rows: &[Cells]| conditions.iter().all(|&column| rows[0][column].text == rows[1][column].text);
    let mut steps = sheet.rows.windows(2);
    steps.any(|rows| same_group(rows) && rows[0][pairs].text == "100" && rows[0][pairs].number < rows[1][pairs].number)
}

fn usual_x(sheet: &Sheet, request: &Request) -> Option<String> {
    let variable = ["time", "s", "tilt"].into_iter().find_map(|name| sheet.column(name)).filter(|_| !sheet.is_fit());
    let variable = variable.or(sheet.column("dead_time").filter(|_| sheet.is_ladder()));
    let length = sheet.column("pairs").filter(|_| grows(sheet));
    let condition = conditions(sheet, request).first().copied();
    variable.or(length).or(condition).map(|column| sheet.titles[column].clone())
}

/// The runs or other repeats, if nothing else tells the rows apart.
fn repeats(sheet: &Sheet, request: &Request) -> Option<Across> {
    let titles = sheet.varying_conditions().into_iter().map(|column| sheet.titles[column].clone());
    let titles: Vec<String> = titles.filter(|title| is_repeat(title) && !is_averaged(title, request)).collect();
    (!titles.is_empty() && subject_columns(sheet).is_empty()).then_some(Across::Names(titles))
}

/// Whether a column is drawn as numbers. A condition may mix them with names, such as `control`, and is then not.
/// Elsewhere a few words among numbers are a fault, which is reported when they are read.
fn is_numeric(sheet: &Sheet, name: &str) -> bool {
    let Some(column) = sheet.find(name) else { return false };
    let numbers = sheet.rows.iter().filter(|row| row[column].number.is_some()).count();
    let words = sheet.rows.iter().filter(|row| !row[column].is_missing()).count() - numbers;
    numbers > words && (words == 0 || !sheet.conditions().contains(&column))
}

pub fn across(sheets: &[Sheet], request: &Request) -> Result<Across> {
    if let Some(name) = request.x.clone().or_else(|| sheets.iter().find_map(|sheet| usual_x(sheet, request))) {
        check_column(sheets, &name)?;
        let numeric = sheets.iter().any(|sheet| is_numeric(sheet, &name));
        return Ok(if numeric { Across::Column(name) } else { Across::Names(vec![name]) });
    }
    if let Some(repeats) = sheets.iter().find_map(|sheet| repeats(sheet, request)) {
        return Ok(repeats);
    }
    let sheet = &sheets[0];
    match subject_columns(sheet) {
        [] if usual_y(sheet).is_empty() => {
            bail!("{}: choose what to draw with -x COL -y COL; the columns are {}", sheet.name, listed(&sheet.titles))
        }
        [] => Ok(Across::Quantities),
        names => Ok(Across::Names(names.iter().map(|&name| name.to_owned()).collect())),
    }
}

/// The columns along the vertical axis.
pub fn upwards<'a>(sheets: &'a [Sheet], across: &Across, request: &'a Request) -> Result<Vec<&'a str>> {
    if !request.y.is_empty() {
        return Ok(request.y.iter().map(String::as_str).collect());
    }
    let has_x = |sheet: &&Sheet| match across {
        Across::Column(name) => sheet.find(name).is_some(),
        Across::Names(names) => sheet.find(&names[0]).is_some(),
        Across::Quantities => true,
    };
    let leading = sheets.iter().find(has_x).unwrap_or(&sheets[0]);
    let mut columns = usual_y(leading);
    if (request.per_step || request.in_thermal_units) && columns == ["efficiency_bound"] {
        columns = vec!["bound"];
    }
    if *across == Across::Quantities && sheets.iter().any(Sheet::is_result) {
        columns = ALL_SIGMAS.to_vec();
    } else if *across == Across::Quantities && leading.is_fit() && sheets.len() == 1 && !leading.parameters().is_empty()
    {
        columns = leading.parameters();
    } else if sheets.iter().any(Sheet::is_fit)
        && let Some(of_record) = sheets.iter().find(|sheet| sheet.is_result() && sheet.is_estimate())
    {
        // A fit's whole dissipation goes beside what the record shows without a model.
        columns = usual_y(of_record).into_iter().take(2).chain(["sigma"]).collect();
    }
    if columns == ["efficiency_bound"] && sheets.iter().any(|sheet| sheet.has(&["efficiency"])) {
        columns.push("efficiency");
    }
    if columns.is_empty() {
        bail!("{}: choose what to draw with -y COL; the columns are {}", sheets[0].name, listed(&sheets[0].titles));
    }
    Ok(columns)
}
