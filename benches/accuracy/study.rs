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

/// Begins a table.
pub fn heading(title: &str, columns: &[&str]) {
    println!("\n## {title}\n\n| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}
