//! `p_fit`: does the model describe the record?
//!
//! The waiting times after each label are cut into ranges, two to each doubling. In each range, the count O of each
//! second label is compared with E = Σ (waiting times still running) × (the model's probability that they end so),
//! which also holds where the ends of runs censor waiting times. The deviance 2 Σ [O ln(O / E) − O + E] is then χ²,
//! with a degree of freedom for each cell less those that the fit has used (Hjort, Ann. Statist. 18, 1221).
//!
//! A second test looks for memory that the model does not have. It sorts the waiting times also by the event and the
//! waiting time before them, and expects of each class what the model's mean state in that class gives.

use std::collections::BTreeMap;

use super::high_precision::{PreciseKernel, log_sum};
use crate::fit::data::record::{Observed, Sample};
use crate::fit::kernels::pair_densities::Mixture;
use crate::numeric::chi_squared::chi_squared_tail;
use crate::pairs::bins;

/// Cells are joined until they expect this count, where the deviance is χ² to 2%.
const LEAST_EXPECTED: f64 = 10.0;
/// The part of the test's level that goes to the memory (Bonferroni).
const SHARE_OF_MEMORY: f64 = 0.2;
/// A range of waiting times is 2⁵ of the summary's 64 bins to a doubling.
const BINS_PER_RANGE: u32 = 32;

/// The p-value of a record to which `fitted` combinations of parameters were fitted. A very short one has none.
pub fn p_fit(model: &PreciseKernel, observed: &Observed, fitted: f64) -> Option<f64> {
    let mut by_label: Vec<Class> = (0..observed.labels).map(|label| Class::new(model, label)).collect();
    let mut p_memory = observed.p_memory;
    if observed.runs.is_empty() {
        for (&[first, second], samples) in &observed.waits {
            by_label[first].waits[second].clone_from(samples);
            by_label[first].state[0] = 1.0;
        }
    } else {
        let by_past = sort_by_past(model, observed);
        by_past.iter().for_each(|class| by_label[class.label].join(class));
        // The classes repeat the test of the pairs, in cells too wide to drown a memory in noise.
        p_memory = test(model, &by_past, 4 * BINS_PER_RANGE, fitted);
    }
    let p_pairs = test(model, &by_label, BINS_PER_RANGE, fitted)?;
    Some(p_memory.map_or(p_pairs, |p| (p / SHARE_OF_MEMORY).min(p_pairs / (1.0 - SHARE_OF_MEMORY)).min(1.0)))
}

/// Waiting times that follow one label.
struct Class {
    label: usize,
    /// The sum over the waiting times of the probabilities of the states in which they begin.
    state: Vec<f64>,
    /// The waiting times by their second label, and last those that a run's end has censored.
    waits: Vec<Vec<Sample>>,
}

impl Class {
    fn new(model: &PreciseKernel, label: usize) -> Self {
        let of_label = &model.entries.of_label;
        Self { label, state: vec![0.0; of_label[label].len()], waits: vec![Vec::new(); of_label.len() + 1] }
    }

    fn join(&mut self, other: &Self) {
        self.state.iter_mut().zip(&other.state).for_each(|(sum, part)| *sum += part);
        self.waits.iter_mut().zip(&other.waits).for_each(|(all, part)| all.extend(part));
    }
}

/// A class for each pair that a waiting time may follow, and for whether that pair's own was above its median.
fn sort_by_past(model: &PreciseKernel, observed: &Observed) -> Vec<Class> {
    let medians: BTreeMap<[usize; 2], f64> = observed.waits.iter().map(|(pair, all)| (*pair, median(all))).collect();
    let mut classes = BTreeMap::new();
    for run in &observed.runs {
        let (mut waits, mut past) = (run.waits(observed.labels), None);
        let mut sort = |logs: &[f64]| {
            let Some((pair @ [first, second], wait)) = waits.next() else { return };
            let class = classes.entry((first, past)).or_insert_with(|| Class::new(model, first));
            let total: f64 = logs.iter().map(|log| log.exp()).sum();
            class.state.iter_mut().zip(logs).for_each(|(sum, log)| *sum += log.exp() / total);
            class.waits[second].push(Sample { wait, weight: 1.0 });
            past = Some((first, wait > medians[&pair]));
        };
        // A record that is impossible has been refused before.
        model.follow(run, &mut sort).ok();
    }
    classes.into_values().collect()
}

fn median(samples: &[Sample]) -> f64 {
    let mut left = 0.5 * samples.iter().map(|sample| sample.weight).sum::<f64>();
    let middle = samples.iter().find(|sample| {
        left -= sample.weight;
        left <= 0.0
    });
    middle.map_or(0.0, |sample| sample.wait)
}

/// Counts, as seen and as the model expects them.
#[derive(Clone, Copy, Default)]
struct Cell {
    observed: f64,
    expected: f64,
}

impl Cell {
    fn join(&mut self, other: Self) {
        self.observed += other.observed;
        self.expected += other.expected;
    }

    /// Divided by its mean, 1 + 1 / 6E, as that excess would add up over hundreds of cells (Williams, Biometrika 63, 33).
    fn deviance(&self) -> f64 {
        let log_ratio = if self.observed > 0.0 { (self.observed / self.expected).ln() } else { 0.0 };
        2.0 * (self.observed * log_ratio - self.observed + self.expected)
            / (1.0 + 1.0 / (6.0 * self.expected.max(LEAST_EXPECTED)))
    }
}

fn test(model: &PreciseKernel, classes: &[Class], bins_per_range: u32, fitted: f64) -> Option<f64> {
    // Behind a detector, the doublings count from its dead time.
    let origin = model.grid.pieces[0].origin;
    let ranges: Vec<u32> = model.grid.times().map(|time| bins::of(time - origin) / bins_per_range).collect();
    let (mut cells, mut rare) = (Vec::<Cell>::new(), Cell::default());
    for class in classes.iter().filter(|class| class.waits.iter().any(|waits| !waits.is_empty())) {
        for intervals in life_table(model, class) {
            let (earlier, mut open) = (cells.len(), Cell::default());
            for (node, interval) in intervals.into_iter().enumerate() {
                open.join(interval);
                if ranges[node] != ranges[node + 1] && open.expected >= LEAST_EXPECTED {
                    cells.push(std::mem::take(&mut open));
                }
            }
            cells[earlier..].last_mut().unwrap_or(&mut rare).join(open);
        }
    }
    if rare.expected >= 1.0 || rare.observed > 0.0 {
        cells.push(rare);
    }
    // Where the cells are few, the fit has drawn on much that they do not show, and has used up fewer of them.
    let degrees_of_freedom = (cells.len() as f64 - fitted).max(0.5 * cells.len() as f64);
    (degrees_of_freedom >= 1.0).then(|| chi_squared_tail(cells.iter().map(Cell::deviance).sum(), degrees_of_freedom))
}

/// For each second label, a cell for each interval from one node up to, but without, the next.
fn life_table(model: &PreciseKernel, class: &Class) -> Vec<Vec<Cell>> {
    let (times, end): (Vec<f64>, _) = (model.grid.times().collect(), class.waits.len() - 1);
    let mut cells = vec![vec![Cell::default(); times.len() - 1]; end + 1];
    for (cells, samples) in cells.iter_mut().zip(&class.waits) {
        for sample in samples {
            // A waiting time of whole frames or ticks may lie a little below its node.
            let passed = times.partition_point(|&time| time <= sample.wait * (1.0 + 1e-13) + 0.25 * model.grid.frame);
            cells[passed.clamp(1, times.len() - 1) - 1].observed += sample.weight;
        }
    }
    let rows = model.entries.rows_of(class.label).into_iter();
    let mut mixture = Mixture::new(&model.table, rows.zip(class.state.chunks(1)));
    let mut log_density = |second: usize, node: usize| {
        let mut log = [0.0];
        mixture.set_log(&mut log, node, model.entries.columns(second));
        log[0]
    };
    let mut log_survival = log_density(end, times.len() - 1);
    let mut upper: Vec<f64> = (0..end).map(|second| log_density(second, times.len() - 1)).collect();
    let (mut running, mut log_masses) = (0.0, vec![0.0; end]);
    for node in (0..times.len() - 1).rev() {
        // The trapezium rule, for an integral or for a sum over frames.
        // Two pieces may share a time, up to rounding.
        let (length, frame) = ((times[node + 1] - times[node]).max(0.0), model.grid.frame);
        let log_weights = [0.5 * (length + frame), 0.5 * (length - frame).max(0.0)].map(f64::ln);
        for second in 0..end {
            let lower = log_density(second, node);
            log_masses[second] = log_sum(log_weights[0] + lower, log_weights[1] + upper[second]);
            log_survival = log_sum(log_survival, log_masses[second]);
            upper[second] = lower;
        }
        running += cells.iter().map(|cells| cells[node].observed).sum::<f64>();
        let at_risk = running - 0.5 * cells[end][node].observed;
        for second in (0..end).filter(|&second| log_masses[second].is_finite()) {
            cells[second][node].expected = at_risk * (log_masses[second] - log_survival).exp();
        }
    }
    cells.truncate(end);
    cells
}
