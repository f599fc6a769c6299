//! One line for each kind of warning, however many files deserve it.

use indexmap::IndexMap;

/// A reason to look at a file again.
pub(super) struct Warning {
    /// A few words that are the same for every file with this fault.
    pub kind: String,
    /// The cause and the remedy.
    pub text: String,
}

/// The kinds of warning that have been given, and the later files that deserved them too.
#[derive(Default)]
pub(super) struct Warnings(IndexMap<String, Vec<String>>);

impl Warnings {
    /// The line to print, if this is the first warning of its kind.
    pub fn first(&mut self, file: &str, warning: Warning) -> Option<String> {
        if let Some(later) = self.0.get_mut(&warning.kind) {
            later.push(file.to_owned());
            return None;
        }
        self.0.insert(warning.kind, Vec::new());
        Some(format!("{file}: {}", warning.text))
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
