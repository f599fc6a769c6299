//! Assignments of simulated traces, whose levels are known.

use proptest::prelude::*;

use super::decoding::remove_passages;
use super::*;
use crate::signal::likelihood::tests::ring_trace;

const MEANS: [f64; 3] = [0.0, 1.0, 2.0];

fn traces(all: impl IntoIterator<Item = Vec<f64>>) -> Vec<Trace> {
    all.into_iter().map(|values| Trace { name: String::new(), values }).collect()
}

/// A changed sample, from the molecule's number, the time and the true sample.
type Fault = fn(f64, usize, f64) -> f64;

/// Twenty molecules.
fn molecules(change: Fault) -> Vec<Trace> {
    traces((0..20).map(|number| {
        let values = ring_trace(&MEANS, [0.06, 0.02], 0.2, 1000, number);
        values.iter().enumerate().map(|(time, &value)| change(number as f64, time, value)).collect()
    }))
}

#[test]
fn scale_outliers_brightness_and_drift_change_few_samples() {
    let clean = assign(&molecules(|_, _, value| value), None).unwrap();
    assert!(clean.levels.iter().zip(MEANS).all(|(level, mean)| (level.mean - mean).abs() < 0.02));
    assert!(clean.findings.is_empty());
    let faults: [(&str, Fault); 5] = [
        ("scale", |_, _, value| 1.8e-10 + 1e-12 * value),
        ("outliers", |_, time, value| if time % 200 == 7 { 1e6 } else { value }),
        ("brightness", |number, _, value| (value + 1.0) * (0.6 + 0.05 * number)),
        ("offsets", |number, _, value| value + (3.0 * number).sin()),
        ("drift", |_, time, value| value + 1e-3 * time as f64),
    ];
    for (name, fault) in faults {
        let found = assign(&molecules(fault), None).unwrap();
        let changed = found.paths.iter().flatten().zip(clean.paths.iter().flatten()).filter(|(a, b)| a != b).count();
        assert!(found.levels.len() == 3 && changed < 300, "{name}: {} levels, {changed} changed", found.levels.len());
    }
}

#[test]
fn blurred_jumps_make_no_level_of_their_own() {
    let found = assign(&traces([ring_trace(&[0.0, 1.0], [0.15, 0.15], 0.05, 20_000, 1)]), None).unwrap();
    assert_eq!(found.levels.len(), 2);
}

#[test]
fn very_little_noise_is_reported_as_it_is() {
    let found = assign(&traces([ring_trace(&[0.0, 1.0], [0.002, 0.002], 0.002, 20_000, 1)]), None).unwrap();
    assert!(found.levels.iter().all(|level| (level.noise / 0.002 - 1.0).abs() < 0.1));
}

#[test]
fn noise_alone_is_one_level() {
    let found = assign(&traces([ring_trace(&[5.0], [0.1, 0.1], 1.0, 5000, 1)]), None);
    assert_eq!(found.err(), Some(Unusable::OneLevel));
}

#[test]
fn only_brief_passages_are_removed() {
    let mut path = [0, 0, 1, 2, 3, 3, 2, 2, 2, 1, 2];
    remove_passages(&mut path, 2, |time, _| time == 2);
    assert_eq!(path, [0, 0, 0, 3, 3, 3, 2, 2, 2, 1, 2]);
}

proptest! {
    #![proptest_config(crate::seeded_cases(12))]

    #[test]
    fn a_trace_played_backwards_gives_its_levels_backwards(
        seed in 0..1000_u64,
        lengths in prop::collection::vec(300..30_000_usize, 1..4),
        noise in 0.1..0.35,
        memory in prop_oneof![Just(0.0), 0.3..0.7],
        drift in 0.0..1.0,
    ) {
        let forward = traces(lengths.iter().zip(seed..).map(|(&length, seed)| {
            let mut filtered = 0.0;
            let values = ring_trace(&MEANS, [0.1, 0.02], noise, length, seed).into_iter().enumerate();
            values.map(|(time, value)| {
                filtered = memory * filtered + (1.0 - memory) * value;
                filtered + drift * time as f64 / length as f64
            }).collect()
        }));
        let backward = traces(forward.iter().map(|trace| trace.values.iter().rev().copied().collect()));
        let [forward, mut backward] = [forward, backward].map(|traces| assign(&traces, None).unwrap().paths);
        backward.iter_mut().for_each(|path| path.reverse());
        prop_assert!(forward == backward);
    }
}
