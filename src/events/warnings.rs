//! One line for each kind of warning, however many files deserve it.

use std::collections::HashSet;

use indexmap::IndexMap;

/// A reason to look at a file again.
pub(crate) struct Warning {
    /// A few words that are the same for every file with this fault.
    kind: String,
    /// The cause and the remedy.
    pub text: String,
}

impl Warning {
    pub fn new(kind: impl Into<String>, text: impl Into<String>) -> Self {
        Self { kind: kind.into(), text: text.into() }
    }
}

/// A flag's value as it must be typed in a shell.
pub(super) fn typed(value: &str) -> String {
    let is_plain = !value.is_empty() && value.chars().all(|c| c.is_alphanumeric() || "_.".contains(c));
    if is_plain { value.to_owned() } else { format!("'{}'", value.replace('\'', r"'\''")) }
}

/// The kinds of warning that have been given, and the later files that deserved them too.
#[derive(Default)]
pub(super) struct Warnings(IndexMap<String, Vec<String>>);

impl Warnings {
    /// The lines to print about a file: one for each kind that no earlier file had.
    pub fn first_of_each(&mut self, file: &str, mut warnings: Vec<Warning>) -> Vec<String> {
        let mut kinds = HashSet::new();
        warnings.retain(|warning| kinds.insert(warning.kind.clone()));
        let mut lines = Vec::new();
        for warning in warnings {
            if let Some(later) = self.0.get_mut(&warning.kind) {
                later.push(file.to_owned());
            } else {
                self.0.insert(warning.kind, Vec::new());
                lines.push(format!("{file}: {}", warning.text));
            }
        }
        lines
    }

    /// One line for all the warnings that were held back.
    pub fn repeats(&self) -> Option<String> {
        let mut parts = Vec::new();
        for (kind, files) in &self.0 {
            match files.len() {
                0 => {}
                1..=3 => parts.push(format!("{kind} in {}", files.join(", "))),
                count => parts.push(format!("{kind} in {} and {} more files", files[0], count - 1)),
            }
        }
        (!parts.is_empty()).then(|| format!("other files have the same: {}", parts.join("; ")))
    }
}
