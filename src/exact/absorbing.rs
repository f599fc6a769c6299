//! A chain that leaks, and its linear equations (s − S) x = b.
//!
//! S is the paper's survival matrix (section "Framework"). Gaussian elimination would find each pivot by subtracting
//! from a diagonal. Here it is the sum of the state's leak and its remaining rates out, which is the same number
//! (Grassmann, Taksar and Heyman, Oper. Res. 33, 1107). So every entry of x keeps its relative accuracy, which the
//! factorisations of `nalgebra` do not give.

use crate::model::Graph;

/// The generator `S`, kept as its off-diagonal rates and its leaks so that no diagonal is ever subtracted from.
#[derive(Clone)]
pub(super) struct Absorbing {
    /// Source, target and rate.
    pub moves: Vec<(usize, usize, f64)>,
    /// Each state's rate of leaving the chain.
    pub leak: Vec<f64>,
}

impl Absorbing {
    /// Leaves out moves from a state to itself, which change nothing.
    pub fn new(moves: impl Iterator<Item = (usize, usize, f64)>, leak: Vec<f64>) -> Self {
        Self { moves: moves.filter(|(from, to, _)| from != to).collect(), leak }
    }

    pub fn size(&self) -> usize {
        self.leak.len()
    }

    /// Each state's total rate out.
    pub fn escape(&self) -> Vec<f64> {
        let mut escape = self.leak.clone();
        self.moves.iter().for_each(|&(from, _, rate)| escape[from] += rate);
        escape
    }

    /// The moves as arrows, and the same reversed.
    pub fn graphs(&self) -> [Graph; 2] {
        let arrows = || self.moves.iter().map(|&(from, to, _)| (from, to));
        [Graph::new(self.size(), arrows()), Graph::new(self.size(), arrows().map(|(from, to)| (to, from)))]
    }

    /// The chain on some states, given in order. Moves to the others become leaks.
    pub fn restricted(&self, states: &[usize]) -> Self {
        let mut part = Self { moves: Vec::new(), leak: states.iter().map(|&state| self.leak[state]).collect() };
        for &(from, to, rate) in &self.moves {
            let Ok(from) = states.binary_search(&from) else { continue };
            match states.binary_search(&to) {
                Ok(to) => part.moves.push((from, to, rate)),
                Err(_) => part.leak[from] += rate,
            }
        }
        part
    }

    /// The similar chain in the gauge `h`, which must be what `Solver::rewards` makes of `source`.
    ///
    /// This is Doob's transform: rate(i → j) becomes rate(i → j) · h(j) / h(i), and the diagonal stays.
    pub fn gauged(&self, h: &[f64], source: &[f64]) -> Self {
        Self {
            moves: self.moves.iter().map(|&(from, to, rate)| (from, to, rate * (h[to] / h[from]))).collect(),
            leak: source.iter().zip(h).map(|(source, h)| source / h).collect(),
        }
    }

    /// Factorises `s − S`. Every state must lead to a leak, unless `s` is positive.
    pub fn solver(&self, s: f64) -> Solver {
        let size = self.size();
        let mut factors = vec![0.0; size * size];
        self.moves.iter().for_each(|&(from, to, rate)| factors[from * size + to] += rate);
        let mut leak: Vec<f64> = self.leak.iter().map(|leak| leak + s).collect();
        for k in 0..size {
            let (done, rest) = factors.split_at_mut((k + 1) * size);
            let (pivot, onward) = done[k * size + k..].split_first_mut().expect("the row holds its diagonal");
            *pivot = leak[k] + onward.iter().sum::<f64>();
            for (i, row) in (k + 1..).zip(rest.chunks_exact_mut(size)).filter(|(_, row)| row[k] > 0.0) {
                let share = row[k] / *pivot;
                row[k] = share;
                row[k + 1..].iter_mut().zip(&*onward).for_each(|(entry, rate)| *entry += share * rate);
                leak[i] += share * leak[k];
            }
        }
        Solver { size, factors }
    }
}

/// Triangular factors, row by row, with the pivots on the diagonal.
pub(super) struct Solver {
    size: usize,
    factors: Vec<f64>,
}

impl Solver {
    fn rows(&self) -> impl DoubleEndedIterator<Item = (usize, &[f64])> {
        self.factors.chunks_exact(self.size).enumerate()
    }

    /// The expected total, from each state until the chain leaks, of a reward earned at these rates.
    pub fn rewards(&self, rates: &[f64]) -> Vec<f64> {
        let mut totals = rates.to_vec();
        for (k, row) in self.rows() {
            totals[k] += dot(&row[..k], &totals[..k]);
        }
        for (k, row) in self.rows().rev() {
            totals[k] = (totals[k] + dot(&row[k + 1..], &totals[k + 1..])) / row[k];
        }
        totals
    }

    /// Turns a starting distribution into the expected time spent in each state.
    pub fn occupy(&self, times: &mut [f64]) {
        for (k, row) in self.rows() {
            let time = times[k] / row[k];
            times[k] = time;
            add_multiple(&mut times[k + 1..], &row[k + 1..], time);
        }
        for (k, row) in self.rows().rev() {
            let time = times[k];
            add_multiple(&mut times[..k], &row[..k], time);
        }
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add_multiple(sums: &mut [f64], row: &[f64], factor: f64) {
    sums.iter_mut().zip(row).for_each(|(sum, entry)| *sum += factor * entry);
}
