//! Columns against a column: exact values as lines, and estimates as points with error bars.

use anyhow::{Result, bail};
use indexmap::{IndexMap, IndexSet};

use super::axes;
use super::axes::Across;
use crate::plot::chart::{Axis, Chart, Point, Series, Spacing, Stroke, is_open_ended, spacing_for};
use crate::plot::input::kinds::side_of;
use crate::plot::input::sheet::{Cells, Sheet, bare, check_column};
use crate::plot::names;
use crate::plot::request::Drawing;
use crate::plot::text::Text;
use crate::table::cell::{listed, quoted};

/// What error bars stand for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Bars {
    Intervals,
    StandardErrors,
    Scatter,
}

impl Bars {
    fn words(self) -> &'static str {
        match self {
            Self::Intervals => "confidence intervals",
            Self::StandardErrors => "standard errors",
            Self::Scatter => "mean ± standard deviation of replicates",
        }
    }
}

/// The chart of any tables but histograms and heat maps.
pub fn chart(sheets: &[Sheet], drawing: &mut Drawing) -> Result<Chart> {
    let request = drawing.request;
    request.y.iter().chain(&request.by).chain(&request.over).try_for_each(|name| check_column(sheets, name))?;
    let across = axes::across(sheets, request)?;
    let columns = axes::upwards(sheets, &across, request)?;
    let mut builder = Builder {
        across: &across,
        columns: &columns,
        drawing,
        categories: IndexSet::new(),
        bars: IndexSet::new(),
        levels: IndexSet::new(),
        series: Vec::new(),
    };
    for sheet in sheets {
        match builder.stall(sheet).filter(|_| sheets.len() > 1) {
            Some(x) => builder.series.push(Series::new("stall", Stroke::Mark, vec![Point::new(x, 0.0)])),
            None => builder.add(sheet)?,
        }
    }
    let note = builder.note();
    let Builder { categories, mut series, .. } = builder;
    if let [only] = columns[..]
        && series.iter().all(|series| series.name() == names::of_column(only))
    {
        // The axis says all that the legend would.
        series.iter_mut().for_each(|series| series.subject = Text::default());
    }
    let mut chart = Chart { note, series, ..Chart::default() };
    let points: Vec<Point> = chart.points(|stroke| stroke == Stroke::Line || stroke.has_markers()).copied().collect();
    let x_spacing = if !categories.is_empty() {
        Spacing::Linear
    } else if sheets[0].is_ladder() && points.iter().all(|point| point.x > 0.0) {
        Spacing::Log
    } else {
        spacing_for(points.iter().map(|point| point.x))
    };
    // A fit's rates often differ by decades.
    let of_parameters = sheets[0].is_fit() && columns.iter().all(|name| sheets[0].parameters().contains(name));
    let y_spacing = if of_parameters { spacing_for(points.iter().map(|point| point.y)) } else { Spacing::Linear };
    let y_label = match &columns[..] {
        [only] if of_parameters => Text::from(*only),
        _ if of_parameters => "fitted value".into(),
        _ => names::of_axis(&columns, drawing),
    };
    let x_label = x_label(&across, sheets, drawing);
    chart.x = Axis { categories: categories.into_iter().collect(), ..Axis::new(x_label, x_spacing) };
    chart.y = Axis::new(y_label, y_spacing);
    Ok(chart)
}

fn x_label(across: &Across, sheets: &[Sheet], drawing: &Drawing) -> Text {
    let time_unit = drawing.time_unit;
    let is_condition =
        |name: &str| sheets.iter().any(|sheet| sheet.find(name).is_some_and(|at| sheet.conditions().contains(&at)));
    match across {
        Across::Column(name) if bare(name) == "dead_time" => names::of_time("dead time", time_unit),
        Across::Column(name) if is_condition(name) => bare(name).into(),
        Across::Column(name) if name == "pairs" => "pairs of events".into(),
        Across::Column(name) if name == "time" => names::of_time("time", time_unit),
        Across::Column(name) => names::of_axis(&[name], drawing),
        Across::Names(names) => Text::joined(names.iter().map(|name| bare(name).into()), ", "),
        Across::Quantities => Text::default(),
    }
}

struct Builder<'a, 'b> {
    across: &'a Across,
    /// The columns along the vertical axis.
    columns: &'a [&'a str],
    drawing: &'a mut Drawing<'b>,
    categories: IndexSet<Text>,
    bars: IndexSet<Bars>,
    /// What the level lines are.
    levels: IndexSet<&'static str>,
    series: Vec<Series>,
}

/// The parts that a table's columns play.
struct Roles {
    /// Those that give the place along the horizontal axis.
    along: Vec<usize>,
    /// Those that say what a row is about.
    subjects: Vec<usize>,
    /// Those whose values get a series each.
    conditions: Vec<usize>,
}

impl Builder<'_, '_> {
    /// Where the current vanishes, if this is the table of `itt-exact stall`.
    fn stall(&self, sheet: &Sheet) -> Option<f64> {
        let Across::Column(name) = self.across else { return None };
        sheet.rows[0][sheet.find(name)?].number.filter(|_| sheet.is_stall())
    }

    fn roles(&self, sheet: &Sheet) -> Roles {
        let along: Vec<usize> = match self.across {
            Across::Column(name) => sheet.find(name).into_iter().collect(),
            Across::Names(names) => names.iter().filter_map(|name| sheet.find(name)).collect(),
            Across::Quantities => Vec::new(),
        };
        let mut conditions = axes::conditions(sheet, self.drawing.request);
        conditions.retain(|column| !along.contains(column));
        let subjects = axes::subject_columns(sheet).iter().filter_map(|name| sheet.column(name));
        let subjects = subjects.filter(|column| !along.contains(column) && !conditions.contains(column)).collect();
        Roles { along, subjects, conditions }
    }

    fn add(&mut self, sheet: &Sheet) -> Result<()> {
        let roles = self.roles(sheet);
        let rows = self.placed_rows(sheet, &roles)?;
        let mut found: IndexMap<(Text, String, Stroke), Series> = IndexMap::new();
        for &name in self.columns {
            let Some(column) = sheet.find(name) else { continue };
            let interval = ["lo", "hi", "se"].map(|end| sheet.find(&format!("{name}_{end}")));
            let stroke = self.stroke(sheet, name, &roles);
            for &row in &rows {
                let y = sheet.number(row, column)?.unwrap_or(f64::NAN);
                let [lo, hi, se] = interval.map(|column| row[column?].number);
                // Beside other columns, the divergence of a pair from itself only clutters.
                if self.columns.len() > 1 && name == "kld" && se == Some(0.0) {
                    continue;
                }
                let (x, limits) = (self.place(row, name, &roles), self.limits(y, [lo, hi], se));
                // Where a reverse was never seen, the affinity only measures the record's length. Its limit stays.
                let y = if name == "affinity" && is_open_ended(limits) { f64::NAN } else { y };
                let key = (self.subject(sheet, row, name, &roles), sheet.describe(row, &roles.conditions), stroke);
                let series = found.entry(key).or_insert_with_key(|(subject, condition, _)| {
                    Series::new(subject.clone(), stroke, Vec::new())
                        .under(condition)
                        .coloured(self.colour(row, name, &roles))
                });
                series.points.push(Point { x, y, limits, doubt: sheet.doubt(row, name) });
            }
        }
        if found.is_empty() {
            bail!(
                "{}: it has none of the columns {}; leave the table out, or give -y one of its own",
                sheet.name,
                listed(self.columns)
            );
        }
        for series in found.into_values() {
            if matches!(series.stroke, Stroke::Level(_)) {
                self.levels.insert(if sheet.is_estimate() { "estimates for no condition" } else { "exact" });
            }
            let series = self.averaged(series);
            self.series.push(series);
        }
        Ok(())
    }

    /// The rows that have a place along the horizontal axis, with a warning about the others.
    fn placed_rows<'s>(&mut self, sheet: &'s Sheet, roles: &Roles) -> Result<Vec<&'s Cells>> {
        let name = match self.across {
            Across::Column(name) => quoted(bare(name)),
            Across::Names(names) => quoted(bare(&names[0])),
            Across::Quantities => return Ok(sheet.rows.iter().collect()),
        };
        if roles.along.is_empty() && sheet.is_estimate() {
            self.drawing.warn(format!(
                "{}: it has no {name}, and is drawn as level lines without intervals; give it one with --tag",
                sheet.name
            ));
        }
        let mut rows = Vec::new();
        for row in &sheet.rows {
            let is_placed = match (self.across, &roles.along[..]) {
                (Across::Column(_), &[column]) => sheet.number(row, column)?.is_some(),
                (_, along) => along.iter().all(|&column| !row[column].text.is_empty()),
            };
            rows.extend(is_placed.then_some(row));
        }
        if rows.is_empty() {
            bail!("{}: {name} is empty in every row; choose another column with -x", sheet.name);
        }
        if rows.len() < sheet.rows.len() {
            let left_out = sheet.rows.len() - rows.len();
            self.drawing.warn(format!(
                "{}: rows without a value of {name} are not drawn ({left_out} of {})",
                sheet.name,
                sheet.rows.len()
            ));
        }
        Ok(rows)
    }

    fn stroke(&self, sheet: &Sheet, column: &str, roles: &Roles) -> Stroke {
        let side = side_of(column).filter(|_| sheet.is_estimate());
        match self.across {
            Across::Column(_) | Across::Names(_) if roles.along.is_empty() => Stroke::Level(side),
            Across::Column(_) if !sheet.is_estimate() => Stroke::Line,
            _ => side.map_or(Stroke::Points, Stroke::Limits),
        }
    }

    fn place(&mut self, row: &Cells, column: &str, roles: &Roles) -> f64 {
        let category = match (self.across, roles.along.first()) {
            (Across::Quantities, _) => names::of_column(column),
            (_, None) => return 0.0,
            (Across::Column(_), Some(&along)) => return row[along].number.unwrap_or(f64::NAN),
            (Across::Names(_), _) => {
                Text::joined(roles.along.iter().map(|&at| names::of_transition(&row[at].text)), ",")
            }
        };
        self.categories.insert_full(category).0 as f64
    }

    /// The ends of a bar. An interval with one end is open on the other side.
    fn limits(&mut self, y: f64, [lo, hi]: [Option<f64>; 2], se: Option<f64>) -> Option<[f64; 2]> {
        if lo.or(hi).is_some() {
            self.bars.insert(Bars::Intervals);
            return Some([lo.unwrap_or(f64::NEG_INFINITY), hi.unwrap_or(f64::INFINITY)]);
        }
        self.bars.extend(se.map(|_| Bars::StandardErrors));
        se.map(|se| [y - se, y + se])
    }

    fn subject(&self, sheet: &Sheet, row: &Cells, column: &str, roles: &Roles) -> Text {
        let labels: Vec<&str> = roles.subjects.iter().map(|&at| row[at].text.as_str()).collect();
        let several = self.columns.len() > 1;
        let label = names::of_transition;
        match (column, &labels[..]) {
            _ if *self.across == Across::Quantities => match roles.conditions[..] {
                [] if sheet.is_fit() && !self.columns.contains(&"sigma") => Text::default(),
                [] if sheet.is_fit() => "fit".into(),
                [] => (if sheet.is_estimate() { "estimate" } else { "exact" }).into(),
                _ => Text::default(),
            },
            ("probability", [first, second]) => {
                Text::formula("*P*(").then(label(second)).then(" | ").then(label(first)).then(")")
            }
            ("frequency", [first, _]) => Text::formula("*P*(").then(label(first)).then(")"),
            (_, []) if !several && !roles.conditions.is_empty() => Text::default(),
            (_, []) if !several && roles.along.is_empty() && !sheet.is_estimate() => "exact".into(),
            ("sigma", []) if sheet.is_fit() && several => names::of_column(column).then(" of the fit"),
            (_, []) => names::of_column(column),
            _ if several => names::of_column(column).then(" of ").then(names::bracketed(&labels)),
            _ => names::bracketed(&labels),
        }
    }

    /// The colour of the series' pair or quantity. Where the quantities stand along the axis, colours tell the tables apart.
    fn colour(&self, row: &Cells, column: &str, roles: &Roles) -> Option<usize> {
        let labels: Vec<&str> = roles.subjects.iter().map(|&at| row[at].text.as_str()).collect();
        match self.across {
            Across::Quantities => None,
            _ if labels.is_empty() => names::colour_of_column(column),
            _ => names::colour_of_pair(&labels),
        }
    }

    /// The series with the rows that share an x as their mean and standard deviation. One doubted row taints the mean.
    fn averaged(&mut self, mut series: Series) -> Series {
        let mut points = std::mem::take(&mut series.points);
        points.sort_by(|a, b| a.x.total_cmp(&b.x));
        for same in points.chunk_by(|a, b| a.x == b.x) {
            let doubt = same.iter().find_map(|point| point.doubt);
            let values: Vec<f64> = same.iter().map(|point| point.y).filter(|y| !y.is_nan()).collect();
            if values.iter().all(|&y| y == values[0]) {
                series.points.push(Point { doubt, ..*same.iter().find(|point| !point.y.is_nan()).unwrap_or(&same[0]) });
                continue;
            }
            let mean = values.iter().sum::<f64>() / values.len() as f64;
            let sd = (values.iter().map(|y| (y - mean).powi(2)).sum::<f64>() / (values.len() - 1) as f64).sqrt();
            series.points.push(Point { x: same[0].x, y: mean, limits: Some([mean - sd, mean + sd]), doubt });
            if !matches!(series.stroke, Stroke::Level(_)) {
                // A mean of limits is no limit.
                series.stroke = Stroke::Points;
                self.bars.insert(Bars::Scatter);
            }
        }
        if series.stroke == Stroke::Line && series.points.len() == 1 {
            series.stroke = Stroke::Points;
        }
        series
    }

    /// What the lines, points, bars and arrows stand for.
    fn note(&self) -> String {
        let has = |wanted: fn(Stroke) -> bool| self.series.iter().any(|series| wanted(series.stroke));
        let mut parts = Vec::new();
        if has(Stroke::has_markers) && has(|stroke| stroke == Stroke::Line) {
            parts.push("lines: exact; points: estimates".to_owned());
        }
        parts.extend(self.levels.iter().map(|what| format!("level lines: {what}")));
        let bars =
            if self.bars.contains(&Bars::Scatter) { vec![Bars::Scatter] } else { Vec::from_iter(self.bars.clone()) };
        if has(|stroke| stroke == Stroke::Points) {
            parts.extend(bars.into_iter().map(|bars| format!("bars: {}", bars.words())));
        }
        let mut points = self.series.iter().flat_map(|series| &series.points);
        if has(|stroke| matches!(stroke, Stroke::Limits(_))) || points.any(|point| is_open_ended(point.limits)) {
            parts.push("arrows: one-sided limits".to_owned());
        }
        parts.join("; ")
    }
}
