//! What a picture needs to know of the tools' tables: which kind one is, and which of its columns are conditions.

use indexmap::IndexSet;

use super::sheet::{Cells, Pair, Sheet, bare, key};
use crate::output::columns::{self, Side};
use crate::output::order;
use crate::plot::names::is_entropy_rate;

/// The first column of each of our other tables, and one more. Those before it are conditions or swept parameters.
const FIRST_COLUMNS: [[&str; 2]; 11] = [
    ["dead_time", "p_current"],
    ["pairs", "loglik"],
    ["first", "second"],
    ["first", "survival"],
    ["time", "cdf"],
    ["tilt", "scgf"],
    ["state", "probability"],
    ["from", "flux"],
    ["kld", "count_p"],
    ["edge", "repeats"],
    ["edge", "length"],
];
/// The own columns of histograms and densities, which are no conditions wherever a spreadsheet has moved them.
const OF_WAITS: [&str; 7] = ["second", "lo", "hi", "count", "time", "density", "cdf"];
/// A fit with a smaller `p_fit` is marked. At this level a sweep of good fits seldom has a marked one.
const POOR_FIT: f64 = 0.01;

/// Where the truth lies, if the column is a one-sided limit.
pub fn side_of(column: &str) -> Option<Side> {
    columns::find(column)?.truth
}

impl Sheet {
    /// The conditions and swept parameters.
    pub fn conditions(&self) -> Vec<usize> {
        let first = FIRST_COLUMNS.iter().find(|names| self.has(&names[..])).and_then(|[first, _]| self.column(first));
        let is_condition = |&column: &usize| match first {
            _ if bare(&self.titles[column]) != self.titles[column] => true,
            Some(first) => column < first && !(self.is_of_waits() && OF_WAITS.contains(&self.keys[column].as_str())),
            None => self.is_result() && !is_of_result(&self.keys[column]),
        };
        (0..self.titles.len()).filter(is_condition).collect()
    }

    /// The conditions that have more than one value.
    pub fn varying_conditions(&self) -> Vec<usize> {
        self.conditions().into_iter().filter(|&column| self.varies(column)).collect()
    }

    /// Puts the rows in the order of their conditions, and then of these further columns.
    pub fn sort_by_conditions(&mut self, more: &[String]) {
        let mut columns = self.varying_conditions();
        columns.extend(more.iter().filter_map(|name| self.find(name)));
        let values = |row: &Cells| columns.iter().map(|&column| row[column].text.clone()).collect();
        self.rows = order::by_conditions(std::mem::take(&mut self.rows), values);
    }

    /// Whether it is from `itt-epr` or `itt-exact epr`.
    pub fn is_result(&self) -> bool {
        self.has(&["traffic", "sigma_l"])
    }

    /// Whether it is from `itt-fit`.
    pub fn is_fit(&self) -> bool {
        self.has(&["loglik", "sigma"])
    }

    /// Whether it is from `itt-epr --ladder`.
    pub fn is_ladder(&self) -> bool {
        self.has(&["dead_time", "p_current"])
    }

    /// Drops a ladder's dead time of zero, which has no place on its logarithmic axis and hardly differs from the next.
    pub fn start_ladder_above_zero(&mut self) {
        if let Some(column) = self.column("dead_time").filter(|&column| self.is_ladder() && self.varies(column)) {
            self.rows.retain(|row| row[column].number != Some(0.0));
        }
    }

    /// Whether it is from `itt-cycles` or `itt-exact cycles`.
    pub fn is_of_cycles(&self) -> bool {
        self.has(&["edge", "affinity"])
    }

    /// Whether it holds histograms or densities of pairs.
    pub fn is_of_waits(&self) -> bool {
        self.has(&["first", "second", "density"]) && (self.has(&["lo", "hi", "count"]) || self.has(&["time"]))
    }

    /// Whether it comes from data, not from a model.
    pub fn is_estimate(&self) -> bool {
        self.has(&["count"]) || self.has(&["pairs"]) || self.titles.iter().any(|title| title.ends_with("_se"))
    }

    /// Whether it is one exact result, at which the current vanishes.
    pub fn is_stall(&self) -> bool {
        let [row] = &self.rows[..] else { return false };
        let [current, traffic] = ["current", "traffic"].map(|name| self.number_in(row, name).unwrap_or(None));
        // The search for the stall stops well below this share of the traffic.
        self.has(&["sigma"]) && current.zip(traffic).is_some_and(|(current, traffic)| current.abs() < 1e-9 * traffic)
    }

    /// Whether its times are seconds.
    pub fn in_seconds(&self) -> bool {
        self.rows.iter().all(|row| self.text_in(row, "unit") == "s")
    }

    /// The free parameters of a fit.
    pub fn parameters(&self) -> Vec<&str> {
        let with_interval = self.titles.iter().filter_map(|title| title.strip_suffix("_lo"));
        with_interval.filter(|&name| name != "sigma" && self.titles.iter().any(|title| title == name)).collect()
    }

    /// Why a row's value in this column must not be read as a finding, if there is a reason.
    pub fn doubt(&self, row: &Cells, column: &str) -> Option<&'static str> {
        if self.is_ladder() {
            return (self.text_in(row, "judged") == "0").then_some("not used for the verdict");
        }
        // The bound beside a fit holds whatever the model.
        if self.is_fit() && column != "bound" {
            let fails = self.number_in(row, "p_fit").unwrap_or(None).is_some_and(|p| p < POOR_FIT);
            return match self.text_in(row, "converged") {
                text if text.eq_ignore_ascii_case("false") => Some("the fit did not converge"),
                _ => fails.then_some("the model does not fit"),
            };
        }
        let shows_driving = is_entropy_rate(column)
            || ["current", "affinity", "efficiency", "p_reversible"].iter().any(|start| column.starts_with(start));
        match self.text_in(row, "verdict") {
            "doubtful" if shows_driving => Some("doubtful, not a detection"),
            "cannot show" if shows_driving => Some("the record cannot show dissipation"),
            _ => None,
        }
    }
}

fn is_of_result(column_key: &str) -> bool {
    let is_of =
        |name: &str| column_key.strip_prefix(&key(name)).is_some_and(|end| ["", "se", "lo", "hi"].contains(&end));
    columns::OF_EPR.iter().map(|quantity| quantity.name).any(is_of)
}

/// Reasons to doubt that these tables belong in one picture.
pub fn mismatches(sheets: &[Sheet]) -> Vec<String> {
    let mut warnings = Vec::new();
    let with_unit = sheets.iter().filter(|sheet| sheet.has(&["unit"]));
    let in_seconds: IndexSet<bool> =
        with_unit.flat_map(|sheet| sheet.rows.iter().map(|row| sheet.text_in(row, "unit") == "s")).collect();
    if in_seconds.len() > 1 {
        warnings
            .push("some rows are in seconds and others in no known unit; check that they are comparable".to_owned());
    }
    let mut pairs: Vec<IndexSet<Pair>> =
        sheets.iter().map(|sheet| sheet.rows.iter().filter_map(|row| sheet.pair(row)).collect()).collect();
    pairs.retain(|pairs| !pairs.is_empty());
    let some_share_no_pair = pairs.iter().any(|these| pairs.iter().any(|those| these.is_disjoint(those)));
    if some_share_no_pair && sheets.iter().any(|sheet| !sheet.is_estimate()) {
        warnings.push(
            "the tables have no pair in common; give the model the record's labels, as with --visible".to_owned(),
        );
    }
    warnings
}
