//! Conditions that files have in their paths, such as `atp/10uM/m1.xlsx`.

use std::collections::BTreeSet;
use std::str::FromStr;

use anyhow::{Result, bail};
use regex_lite::Regex;

use crate::diagnostic::Warning;
use crate::table::cell::{listed, quoted};

/// A number and a unit of concentration, force or voltage.
const QUANTITY: &str = r"([0-9]+(?:\.[0-9]+)?)([ _-]?(?:[muµμnp]M|pN|mV))";

/// A condition's name, and the pattern whose first group is its value.
#[derive(Clone)]
pub struct PathTag {
    pub(super) name: String,
    pattern: Regex,
}

impl FromStr for PathTag {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parts = text.split_once('=').filter(|(name, pattern)| !name.trim().is_empty() && !pattern.is_empty());
        let (name, pattern) = parts.ok_or("write it as NAME=REGEX, such as 'ATP=([0-9.]+)uM'")?;
        let pattern = Regex::new(pattern).map_err(|error| format!("this is no regular expression: {error}"))?;
        Ok(Self { name: name.trim().to_owned(), pattern })
    }
}

impl std::fmt::Display for PathTag {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{}={}", self.name, self.pattern)
    }
}

impl PathTag {
    /// The first group that matches, or the whole match if there are no groups. It comes with any doubt about it.
    pub(super) fn value(&self, path: &str) -> Result<(String, Option<Warning>)> {
        let mut values = self.pattern.captures_iter(path).filter_map(|groups| {
            groups.iter().skip(usize::from(groups.len() > 1)).flatten().find(|group| !group.as_str().is_empty())
        });
        let Some(value) = values.next() else {
            bail!(
                "{path}: --path-tag finds no {} in this path; rename the file, or change the pattern {}",
                self.name,
                quoted(self.pattern.as_str())
            );
        };
        let is_digit = |c: char| c.is_ascii_digit();
        let (before, after) = (&path[..value.start()], &path[value.end()..]);
        let is_cut = before.strip_suffix(['.', ',']).unwrap_or(before).ends_with(is_digit)
            || after.strip_prefix(['.', ',']).unwrap_or(after).starts_with(is_digit);
        let doubt = if is_cut && value.as_str().chars().all(is_digit) {
            Some("which is only part of a number there; allow a decimal point, as in ([0-9.]+)".to_owned())
        } else {
            let other = values.find(|other| other.as_str() != value.as_str());
            other.map(|other| format!("though {} matches too; make the pattern longer", quoted(other.as_str())))
        };
        let text = |doubt| format!("--path-tag takes {} = {} from the path, {doubt}", self.name, value.as_str());
        Ok((value.as_str().to_owned(), doubt.map(|doubt| Warning::new(text(doubt)).of_kind("a doubtful --path-tag"))))
    }
}

/// Warns if the paths of files that are pooled name several concentrations, forces or voltages.
pub(super) fn pooled_conditions(paths: &[String]) -> Option<Warning> {
    let quantity = Regex::new(QUANTITY).ok()?;
    let found: Vec<_> = paths.iter().map(|path| quantity.captures(path)).collect::<Option<_>>()?;
    let distinct: BTreeSet<&str> = found.iter().map(|groups| &groups[0]).collect();
    (distinct.len() > 1).then(|| {
        let cause = format!("the paths name {}, but all files are pooled as one condition", listed(&distinct));
        Warning::new(cause).remedy(format!("to keep them apart, give --path-tag 'NAME=([0-9.]+){}'", &found[0][2]))
    })
}
