//! Which label undoes which, and which of the two is forward.

use std::cmp::Ordering;
use std::collections::HashMap;

use anyhow::{Result, bail};

use crate::table::Decimal;
use crate::table::cell::{listed, quoted};

/// Forward first.
const OPPOSITES: &[(&str, &str)] = &[
    ("forward", "backward"),
    ("forwards", "backwards"),
    ("forward", "back"),
    ("forward", "reverse"),
    ("fwd", "bwd"),
    ("up", "down"),
    ("left", "right"),
    ("in", "out"),
    ("cw", "ccw"),
    ("clockwise", "counterclockwise"),
    ("clockwise", "anticlockwise"),
    ("on", "off"),
    ("open", "close"),
    ("bind", "unbind"),
    ("plus", "minus"),
];

/// A label's reverse.
#[derive(Clone, Debug, PartialEq)]
pub struct Reverse {
    /// Its name, whether or not it occurs.
    pub name: String,
    /// Its place among the labels, if it occurs.
    pub index: Option<usize>,
    /// The label's own direction: 1 forward, −1 backward, 0 if it is its own reverse.
    pub sign: i8,
}

/// Labels that all have a reverse. Reverses that do not occur follow those that do.
#[derive(Clone)]
pub struct Alphabet {
    /// Each label's name.
    pub names: Vec<String>,
    /// Its reverse's place.
    pub reverse: Vec<usize>,
    /// Its direction: 1 forward, −1 backward, 0 if it is its own reverse.
    pub sign: Vec<i8>,
    /// How many of them occur.
    pub occurring: usize,
}

impl Alphabet {
    /// The pair that time reversal makes of a pair.
    pub fn reversed(&self, [first, second]: [usize; 2]) -> [usize; 2] {
        [self.reverse[second], self.reverse[first]]
    }

    /// The forward label of each edge.
    pub fn edges(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.names.len()).filter(|&label| self.sign[label] > 0)
    }

    /// The forward label, if there is exactly one edge.
    pub fn only_edge(&self) -> Option<usize> {
        self.edges().next().filter(|_| self.edges().count() == 1)
    }

    /// The reverses that do not occur.
    pub fn absent(&self) -> &[String] {
        &self.names[self.occurring..]
    }
}

/// The user's additions to the built-in rules.
#[derive(Clone, Default)]
pub struct Reverses {
    /// Pairs of a forward label and its reverse. Earlier ones win.
    pub declared: Vec<(String, String)>,
    /// Labels that count as forward whatever the rules say.
    pub forward: Vec<String>,
}

impl Reverses {
    /// The reverse of each label, where one is known.
    pub fn each(&self, labels: &[&str]) -> Result<Vec<Option<Reverse>>> {
        let mut spellings: HashMap<String, Vec<usize>> = HashMap::new();
        labels.iter().enumerate().for_each(|(i, label)| spellings.entry(fold(label)).or_default().push(i));
        let mut found = Vec::new();
        for label in labels {
            let mut reverse = match self.declared_for(label, labels) {
                None => by_the_rules(label, labels, &spellings)?,
                declared => declared,
            };
            if let Some(reverse) = reverse.as_mut().filter(|reverse| reverse.sign != 0) {
                let named = self.forward.iter().find(|name| name == label || **name == reverse.name);
                reverse.sign = named.map_or(reverse.sign, |name| if name == label { 1 } else { -1 });
            }
            found.push(reverse);
        }
        for (i, reverse) in found.iter().enumerate() {
            if let Some(Reverse { index: Some(j), name, .. }) = reverse
                && found[*j].as_ref().is_none_or(|back| back.index != Some(i))
            {
                bail!(
                    "{} would be the reverse of both {} and another label; pair the labels one to one with --reverse A=B",
                    quoted(name),
                    quoted(labels[i])
                );
            }
        }
        Ok(found)
    }

    /// The labels with their reverses; one without a known reverse is an error.
    pub fn alphabet(&self, labels: &[&str]) -> Result<Alphabet> {
        let found = self.each(labels)?;
        let unknown: Vec<&str> = labels.iter().zip(&found).filter(|(_, r)| r.is_none()).map(|(l, _)| *l).collect();
        if !unknown.is_empty() {
            bail!(
                "no reverse is known for {}; name it with --reverse A=B (A=A for a label that is its own reverse). \
                 If these are states, not transitions, read the file with itt-events --state COL",
                listed(unknown)
            );
        }
        let mut alphabet = Alphabet {
            names: labels.iter().map(|&label| label.to_owned()).collect(),
            reverse: vec![0; labels.len()],
            sign: found.iter().flatten().map(|reverse| reverse.sign).collect(),
            occurring: labels.len(),
        };
        for (label, reverse) in found.into_iter().flatten().enumerate() {
            alphabet.reverse[label] = reverse.index.unwrap_or(alphabet.names.len());
            if reverse.index.is_none() {
                alphabet.names.push(reverse.name);
                alphabet.reverse.push(label);
                alphabet.sign.push(-reverse.sign);
            }
        }
        Ok(alphabet)
    }

    /// Refuses a `--forward` that names none of these labels or their reverses.
    pub fn check_forward(&self, labels: &[&str]) -> Result<()> {
        let mut known: Vec<String> = labels.iter().map(|&label| label.to_owned()).collect();
        for label in labels {
            known.extend(self.each(&[label]).into_iter().flatten().flatten().map(|reverse| reverse.name));
        }
        match self.forward.iter().find(|name| !known.contains(name)) {
            Some(name) => bail!("--forward {} is none of the labels; choose from {}", quoted(name), listed(labels)),
            None => Ok(()),
        }
    }

    fn declared_for(&self, label: &str, labels: &[&str]) -> Option<Reverse> {
        let (forward, backward) = self.declared.iter().find(|(a, b)| a == label || b == label)?;
        let (name, sign) = if forward == label { (backward, i8::from(backward != label)) } else { (forward, -1) };
        Some(Reverse { name: name.clone(), index: labels.iter().position(|other| other == name), sign })
    }
}

/// The reverse that the built-in rules give. `spellings` holds the places of the labels, by their folded names.
fn by_the_rules(label: &str, labels: &[&str], spellings: &HashMap<String, Vec<usize>>) -> Result<Option<Reverse>> {
    let guesses = guesses(label);
    let mut present = Vec::new();
    for (name, sign) in &guesses {
        for &i in spellings.get(&fold(name)).into_iter().flatten() {
            present.push(Reverse { name: labels[i].to_owned(), index: Some(i), sign: *sign });
        }
    }
    if present.len() > 1 {
        bail!(
            "the reverse of {} could be any of {}; spell each label one way, or pair them with --reverse A=B",
            quoted(label),
            listed(present.iter().map(|reverse| &reverse.name))
        );
    }
    let absent = guesses.into_iter().next().map(|(name, sign)| Reverse { name, index: None, sign });
    Ok(present.pop().or(absent))
}

/// The same text for every spelling of a word or an arrow.
fn fold(label: &str) -> String {
    let lower = label.to_lowercase();
    if OPPOSITES.iter().any(|&(a, b)| lower == a || lower == b) {
        return lower;
    }
    arrow(label).map_or_else(|| label.to_owned(), |(from, _, to)| format!("{from}>{to}"))
}

/// The two states of `a>b`, `a->b` or `a→b`, and what stands between them.
pub fn arrow(label: &str) -> Option<(&str, &str, &str)> {
    ["→", "->", ">"].iter().find_map(|arrow| {
        let (from, to) = label.split_once(arrow)?;
        let (from, to) = (from.trim_end(), to.trim_start());
        (!from.is_empty() && !to.is_empty()).then(|| (from, &label[from.len()..label.len() - to.len()], to))
    })
}

/// What the rules would call the label's reverse, most likely first, with the label's sign.
fn guesses(label: &str) -> Vec<(String, i8)> {
    if let Some((from, between, to)) = arrow(label) {
        let sign = |from, to| state_order(to, from) as i8;
        let mut found = vec![(format!("{to}{between}{from}"), sign(from, to))];
        // In `a->b` the state may also be `a-`.
        if let Some((state, _)) = label.split_once('>').filter(|_| between == "->") {
            found.push((format!("{to}>{state}"), sign(state, to)));
        }
        return found;
    }
    let lower = label.to_lowercase();
    let words = OPPOSITES.iter().filter(|&&(a, b)| lower == a || lower == b);
    let mut found: Vec<(String, i8)> =
        words.map(|&(a, b)| if lower == a { (b.to_owned(), 1) } else { (a.to_owned(), -1) }).collect();
    let positive = |text: &str| Decimal::parse(text).is_some_and(|number| number.to_f64() > 0.0);
    if let Some(stem) = label.strip_prefix('-') {
        found.extend(positive(stem).then(|| (stem.to_owned(), -1)));
        found.push((format!("+{stem}"), -1));
    } else if let Some(stem) = label.strip_prefix('+').or(positive(label).then_some(label)) {
        found.push((format!("-{stem}"), 1));
    } else if let Some(stem) = label.strip_suffix('+') {
        found.push((format!("{stem}-"), 1));
    } else if let Some(stem) = label.strip_suffix('-') {
        found.push((format!("{stem}+"), -1));
    }
    found
}

fn state_order(a: &str, b: &str) -> Ordering {
    match (Decimal::parse(a), Decimal::parse(b)) {
        (Some(x), Some(y)) => x.to_f64().total_cmp(&y.to_f64()).then_with(|| a.cmp(b)),
        _ => a.cmp(b),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_documented_form_is_paired_forward_first() {
        let forms = [
            ["+", "-"],
            ["x+", "x-"],
            ["+x", "-x"],
            ["2", "-2"],
            ["+2", "-2"],
            ["2>10", "10>2"],
            ["-1>0", "0>-1"],
            ["a -> b", "b→a"],
            ["+>-", "->+"],
            ["a->b", "b>a-"],
            ["Forward", "BACKWARD"],
            ["left", "Right"],
            ["cw", "ccw"],
        ];
        for labels in forms {
            let found = Reverses::default().alphabet(&labels).unwrap();
            assert_eq!((found.reverse, found.sign), (vec![1, 0], vec![1, -1]), "{labels:?}");
        }
    }

    #[test]
    fn two_spellings_of_one_label_are_refused() {
        for labels in [["up", "Up", "down"], ["2", "+2", "-2"]] {
            assert!(Reverses::default().alphabet(&labels).err().unwrap().to_string().contains("--reverse"));
        }
    }

    #[test]
    fn the_user_overrides_the_rules() {
        let declared = vec![("red".into(), "green".into()), ("tick".into(), "tick".into())];
        let found = Reverses { declared, forward: vec!["-".into()] }.alphabet(&["green", "tick", "+"]).unwrap();
        assert_eq!(found.absent(), ["red", "-"]);
        assert_eq!((found.reverse, found.sign), (vec![3, 1, 4, 0, 2], vec![-1, 0, -1, 1, 1]));
    }
}
