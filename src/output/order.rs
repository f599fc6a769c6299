//! The order in which reports and pictures show conditions. Tables keep the order of the input.

use std::cmp::Ordering;

use indexmap::IndexSet;

use crate::table::cell::loose_number;

/// Where one value of a condition belongs. Numbers come before text.
#[derive(PartialEq, PartialOrd)]
enum Rank {
    Number(f64),
    /// How many other texts this condition took before.
    Text(usize),
}

/// Sorts items by their first condition, then by the second, and so on. `values` gives an item's value of each.
///
/// Numbers go by value, and other text in the order of its first appearance. Equal items keep their order.
pub fn by_conditions<T>(items: impl IntoIterator<Item = T>, values: impl Fn(&T) -> Vec<String>) -> Vec<T> {
    let mut texts: IndexSet<(usize, String)> = IndexSet::new();
    let mut ranked: Vec<(Vec<Rank>, T)> = Vec::new();
    for item in items {
        let ranks = values(&item).into_iter().enumerate().map(|(condition, value)| match loose_number(&value) {
            Some(number) => Rank::Number(number.to_f64()),
            None => Rank::Text(texts.insert_full((condition, value)).0),
        });
        ranked.push((ranks.collect(), item));
    }
    ranked.sort_by(|(a, _), (b, _)| a.partial_cmp(b).unwrap_or(Ordering::Equal));
    ranked.into_iter().map(|(_, item)| item).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sorted(rows: &str) -> String {
        by_conditions(rows.split(' '), |row| row.split('/').map(str::to_owned).collect()).join(" ")
    }

    #[test]
    fn numbers_go_by_value_and_text_by_first_appearance() {
        assert_eq!(sorted("10 wt 2 -1e3 mutant 0.5 wt"), "-1e3 0.5 2 10 wt wt mutant");
        assert_eq!(sorted("wt/10 mutant/10 wt/2 mutant/2"), "wt/2 wt/10 mutant/2 mutant/10");
    }
}
