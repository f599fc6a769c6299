//! What all studies share: a folder to run the tools in, tables to print, and the targets that were missed.

use crate::support::{Row, Shell};

pub struct Study {
    pub shell: Shell,
    pub missed: Vec<String>,
}

impl Study {
    /// A figure as a cell, noted if it lies outside its target.
    pub fn cell(&mut self, what: &str, value: f64, digits: usize, [least, most]: [f64; 2]) -> String {
        if (least..=most).contains(&value) {
            return format!("{value:.digits$}");
        }
        self.missed.push(format!("{what}: {value} is outside {least} to {most}"));
        format!("**{value:.digits$}**")
    }
}

/// The mean of a value over rows.
pub fn mean(rows: &[Row], value: impl Fn(&Row) -> f64) -> f64 {
    rows.iter().map(value).sum::<f64>() / rows.len() as f64
}

/// The percentage of rows of which something holds.
pub fn share(rows: &[Row], holds: impl Fn(&Row) -> bool) -> f64 {
    100.0 * mean(rows, |row| f64::from(holds(row)))
}

/// The median of a value over rows or trials.
pub fn median<T>(items: &[T], value: impl Fn(&T) -> f64) -> f64 {
    let mut values: Vec<f64> = items.iter().map(value).collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Whether a column's interval holds the truth.
pub fn covers(row: &Row, column: &str, truth: f64) -> bool {
    (row.number(&format!("{column}_lo"))..=row.number(&format!("{column}_hi"))).contains(&truth)
}

/// The percentage of rows in which a test rejects at 5%.
pub fn alarms(rows: &[Row], test: &str) -> f64 {
    share(rows, |row| row.number(test) < 0.05)
}

/// Begins a table.
pub fn heading(title: &str, columns: &[&str]) {
    println!("\n## {title}\n\n| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}
