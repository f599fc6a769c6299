//! Which of the record's levels each of the model's is, and so where its mean signal and its noise start.

use anyhow::{Result, bail};

use super::record::SampleRecord;
use crate::model::{Model, signal_names};
use crate::table::cell::{listed, loose_number};
use crate::table::rounded;

/// Every order of the levels that have neither a number nor a mean is tried. Four have 24 orders.
const MOST_UNORDERED: usize = 4;

/// For each possible order of the levels, the starts of the signal's parameters that the model does not define.
pub fn starts(model: &Model, record: &SampleRecord) -> Result<Vec<Vec<(String, f64)>>> {
    let levels = model.levels()?;
    let given: Vec<Option<f64>> = levels.names().iter().map(|name| model.value_of(&signal_names(name)[0])).collect();
    let found: Vec<f64> = record.levels().iter().map(|level| level.mean).collect();
    let [low, high] = record.range();
    if given.iter().any(Option::is_some) && !given.iter().flatten().any(|mean| (low..=high).contains(mean)) {
        bail!(
            "{}: its levels' means lie outside the range of the samples, {} to {}; give them in the signal's unit, \
             or leave them out",
            model.name,
            rounded(low, 3),
            rounded(high, 3)
        );
    }
    let Some(orders) = orders(levels.names(), &given, &found) else {
        bail!(
            "{}: nothing tells which of its levels {} has which of the signals {}; number the levels from the lowest \
             signal up, or give each a parameter mean_LEVEL",
            model.name,
            listed(levels.names()),
            found.iter().map(|&mean| rounded(mean, 3)).collect::<Vec<_>>().join(", ")
        );
    };
    let of_order = |order: Vec<usize>| {
        let mut starts = Vec::new();
        for (name, level) in levels.names().iter().zip(order.into_iter().map(|place| record.levels()[place])) {
            starts.extend(signal_names(name).into_iter().zip([level.mean, level.noise]));
        }
        starts.retain(|(name, _)| !model.defines(name));
        starts
    };
    Ok(orders.into_iter().map(of_order).collect())
}

/// The name and the value of each level's mean, once the model has these `values`.
pub fn means(model: &Model, values: &[(String, f64)]) -> Result<Vec<(String, f64)>> {
    let fitted = model.with_values(values);
    let names = model.levels()?.names().iter().map(|level| signal_names(level)[0].clone()).collect::<Vec<_>>();
    Ok(names.into_iter().filter_map(|name| fitted.value_of(&name).map(|mean| (name, mean))).collect())
}

/// Each way to give the levels places among the rising means that were `found`, unless there are too many.
fn orders(names: &[String], given: &[Option<f64>], found: &[f64]) -> Option<Vec<Vec<usize>>> {
    let mut places: Vec<usize> = (0..found.len()).collect();
    let mut order = vec![0; names.len()];
    let mut keys = given.to_vec();
    let mut open: Vec<usize> = (0..names.len()).collect();
    if given.contains(&None) {
        open.retain(|&level| given[level].is_none());
        for (level, mean) in given.iter().enumerate().filter_map(|(level, mean)| Some((level, (*mean)?))) {
            places.sort_by(|&a, &b| (found[b] - mean).abs().total_cmp(&(found[a] - mean).abs()));
            order[level] = places.pop()?;
        }
        places.sort_unstable();
        keys = names.iter().map(|name| loose_number(name).map(|number| number.to_f64())).collect();
    }
    let is_ordered = open.iter().all(|&level| keys[level].is_some());
    if !is_ordered && open.len() > MOST_UNORDERED {
        return None;
    }
    open.sort_by(|&a, &b| keys[a].unwrap_or(0.0).total_cmp(&keys[b].unwrap_or(0.0)));
    let arrangements = if is_ordered { vec![places] } else { permutations(&places) };
    let complete = |arrangement: Vec<usize>| {
        open.iter().zip(arrangement).for_each(|(&level, place)| order[level] = place);
        order.clone()
    };
    Some(arrangements.into_iter().map(complete).collect())
}

fn permutations(items: &[usize]) -> Vec<Vec<usize>> {
    let mut all = Vec::from_iter(items.is_empty().then(Vec::new));
    for (at, &first) in items.iter().enumerate() {
        let rest = [&items[..at], &items[at + 1..]].concat();
        all.extend(permutations(&rest).into_iter().map(|tail| [vec![first], tail].concat()));
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    fn orders_of(names: [&str; 3], given: [Option<f64>; 3]) -> Vec<Vec<usize>> {
        orders(&names.map(str::to_owned), &given, &[0.2, 0.5, 0.8]).unwrap()
    }

    #[test]
    fn given_means_come_first_then_numbers_then_every_order() {
        assert_eq!(orders_of(["10", "2", "9"], [None; 3]), [[2, 0, 1]]);
        assert_eq!(orders_of(["0", "1", "2"], [Some(0.9), None, None]), [[2, 0, 1]]);
        assert_eq!(orders_of(["a", "b", "c"], [Some(3.0), Some(2.0), Some(0.6)]), [[2, 1, 0]]);
        assert_eq!(orders_of(["a", "b", "c"], [None, Some(0.4), None]), [[0, 1, 2], [2, 1, 0]]);
        assert_eq!(orders_of(["a", "b", "c"], [None; 3]).len(), 6);
    }
}
