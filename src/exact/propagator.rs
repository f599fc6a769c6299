//! exp(tS) with relative accuracy in every entry, however stiff the chain.
//!
//! With u above every escape rate, S + u has no negative entry, and neither has any term of
//!
//!   exp(tS) = exp(−ut) Σ tⁿ (S + u)ⁿ / n!   (uniformisation; Jensen 1953).
//!
//! That gives a short step, and squaring gives the longer ones. Squaring would double the rounding error each time, so
//! each column is rescaled to hold, with what it has lost, exactly 1. The `exp` of `nalgebra` loses accuracy silently
//! as rate × time grows.
//!
//! A fit uses `numeric::leaking_chain` instead, which carries derivatives and an exponent for each entry. This one has
//! neither, so that it reaches thousands of states, and it also follows what has left by each exit.

use std::collections::VecDeque;

use nalgebra::DMatrix;

use super::absorbing::Absorbing;
use super::size_limits::TINY;

/// How many of the longest steps are kept: the quadrature halves a panel up to 14 times.
pub(super) const WINDOW: usize = 15;
/// Entries are rescaled when the largest leaves this range, long before a product of two could underflow.
const UNSCALED: std::ops::Range<f64> = 1e-10..1e10;
/// Where one step leaves less than this, the smaller entries have underflowed, and all count as gone.
const NOTHING_LEFT: f64 = 1e-250;
/// Entries near the subnormal range are dropped: they have few digits, and make products slow.
const NEARLY_SUBNORMAL: f64 = 1e-305;
/// exp of this is zero, even after division by the rarest pair's share.
const LOG_OF_NOTHING: f64 = -2000.0;
/// A matrix product is about this many times as fast for each entry as following a list of moves.
const DENSE_GAIN: usize = 16;

/// Where the chain is, with a column for each start.
#[derive(Clone)]
pub(super) struct Occupancy {
    /// The probability of each state, over exp(`log_scale`).
    pub inside: DMatrix<f64>,
    pub log_scale: f64,
    /// What has left by each outlet, or no rows if that is not followed.
    pub gone: DMatrix<f64>,
}

impl Occupancy {
    /// At time zero.
    pub fn new(inside: DMatrix<f64>, outlets: usize) -> Self {
        Self { gone: DMatrix::zeros(outlets, inside.ncols()), inside, log_scale: 0.0 }
    }

    /// The log of a value that was computed from `inside`, conditional on a pair of this `share`.
    pub fn log_of(&self, value: f64, share: f64) -> f64 {
        if value < TINY { f64::NEG_INFINITY } else { (value / share).ln() + self.log_scale }
    }

    /// Where a step, which is the occupancy of all states, takes this.
    fn after(&self, step: &Self) -> Self {
        let mut gone = self.gone.clone();
        if !gone.is_empty() {
            gone.gemm(self.log_scale.exp(), &step.gone, &self.inside, 1.0);
        }
        let mut next = Self { inside: &step.inside * &self.inside, log_scale: self.log_scale + step.log_scale, gone };
        let top = next.inside.max();
        if top < NOTHING_LEFT {
            next.inside.fill(0.0);
        } else if !UNSCALED.contains(&top) {
            next.inside /= top;
            next.log_scale += top.ln();
        }
        next
    }

    /// Rescales each column so that what is inside and what has gone add up to 1.
    fn conserve(mut self) -> Self {
        let (scale, total) = (self.log_scale.exp(), self.gone.nrows() - 1);
        for (mut inside, mut gone) in self.inside.column_iter_mut().zip(self.gone.column_iter_mut()) {
            let mass = scale * inside.sum() + gone[total];
            inside.apply(|entry| *entry = if *entry < NEARLY_SUBNORMAL { 0.0 } else { *entry / mass });
            gone /= mass;
        }
        self
    }
}

/// Steps whose lengths are powers of two. They must be asked for in roughly rising order.
pub(super) struct Propagator<'a> {
    chain: &'a Absorbing,
    /// The rates of each outlet from each state. The last is the whole leak.
    outlets: DMatrix<f64>,
    /// The power of two whose inverse exceeds every escape rate.
    pub base: i32,
    /// What that inverse leaves over each escape rate.
    idle: Vec<f64>,
    /// The moves and idling as a matrix, where that is faster.
    dense: Option<DMatrix<f64>>,
    steps: VecDeque<Occupancy>,
    next_level: i32,
}

impl<'a> Propagator<'a> {
    /// Follows what leaves by each row of `exits`.
    pub fn new(chain: &'a Absorbing, exits: DMatrix<f64>) -> Self {
        let (size, escape) = (chain.size(), chain.escape());
        let base = -(escape.iter().copied().fold(0.0, f64::max).log2().floor() as i32) - 1;
        let idle: Vec<f64> = escape.iter().map(|rate| 2f64.powi(-base) - rate).collect();
        let dense = (size > DENSE_GAIN && DENSE_GAIN * chain.moves.len() > size * size).then(|| {
            let mut matrix = DMatrix::from_diagonal(&idle.clone().into());
            chain.moves.iter().for_each(|&(from, to, rate)| matrix[(to, from)] += rate);
            matrix
        });
        let total = exits.nrows();
        let mut outlets = exits.insert_row(total, 0.0);
        outlets.row_mut(total).copy_from_slice(&chain.leak);
        Self { chain, outlets, base, idle, dense, steps: VecDeque::new(), next_level: base }
    }

    /// The occupancy a time 2^`level` later.
    pub fn advance(&mut self, from: &Occupancy, level: i32) -> Occupancy {
        if level < self.base {
            return self.series(from, 2f64.powi(level));
        }
        while self.next_level <= level {
            let size = self.chain.size();
            let step = match self.steps.back() {
                Some(half) => half.after(half),
                None => self
                    .series(&Occupancy::new(DMatrix::identity(size, size), self.outlets.nrows()), 2f64.powi(self.base)),
            };
            self.steps.push_back(step.conserve());
            self.next_level += 1;
            if self.steps.len() > WINDOW {
                self.steps.pop_front();
            }
        }
        from.after(&self.steps[self.steps.len() - (self.next_level - level) as usize])
    }

    /// The occupancy at each of these times.
    pub fn at(&mut self, start: &DMatrix<f64>, times: &[f64]) -> Vec<Occupancy> {
        let start = Occupancy::new(start.clone(), self.outlets.nrows());
        let mut occupancies: Vec<Occupancy> =
            times.iter().map(|time| self.series(&start, time % 2f64.powi(self.base))).collect();
        let longest = times.iter().copied().fold(0.0, f64::max);
        for level in (self.base..).take_while(|&level| 2f64.powi(level) <= longest) {
            // Once a step leaves nothing, all longer ones are the same.
            let spent =
                self.steps.back().is_some_and(|step| step.log_scale < LOG_OF_NOTHING || step.inside.max() == 0.0);
            let length = 2f64.powi(level);
            for (occupancy, time) in occupancies.iter_mut().zip(times) {
                if spent && *time >= length {
                    *occupancy = self.advance(occupancy, self.next_level - 1);
                } else if time % (2.0 * length) >= length {
                    *occupancy = self.advance(occupancy, level);
                }
            }
            if spent {
                break;
            }
            self.advance(&start, level);
        }
        occupancies
    }

    /// A step no longer than 2^`base`, summed until no entry changes.
    fn series(&self, from: &Occupancy, time: f64) -> Occupancy {
        let uniform = 2f64.powi(-self.base);
        let mut sum = Occupancy::new(from.inside.clone(), from.gone.nrows());
        let (mut term, mut next) = (sum.clone(), from.inside.clone());
        for order in 1.. {
            let factor = time / f64::from(order);
            if !term.gone.is_empty() {
                term.gone.gemm(factor, &self.outlets, &term.inside, factor * uniform);
            }
            self.jump(&term.inside, factor, &mut next);
            std::mem::swap(&mut term.inside, &mut next);
            if !(accumulate(&mut sum.inside, &term.inside) | accumulate(&mut sum.gone, &term.gone)) {
                break;
            }
        }
        let decay = (-uniform * time).exp();
        let gone = sum.gone * (decay * from.log_scale.exp()) + &from.gone;
        Occupancy { inside: sum.inside * decay, log_scale: from.log_scale, gone }
    }

    /// Writes `factor` · (S + u) · `from`.
    fn jump(&self, from: &DMatrix<f64>, factor: f64, into: &mut DMatrix<f64>) {
        if let Some(matrix) = &self.dense {
            return into.gemm(factor, matrix, from, 0.0);
        }
        let size = self.chain.size();
        let (olds, news, idle) = (from.as_slice(), into.as_mut_slice(), &self.idle[..size]);
        for column in 0..from.ncols() {
            let (old, new) = (&olds[column * size..][..size], &mut news[column * size..][..size]);
            for state in 0..size {
                new[state] = factor * idle[state] * old[state];
            }
            self.chain.moves.iter().for_each(|&(from, to, rate)| new[to] += factor * rate * old[from]);
        }
    }
}

/// Adds a term, and tells whether it mattered to any entry.
fn accumulate(sum: &mut DMatrix<f64>, term: &DMatrix<f64>) -> bool {
    let (sums, terms, mut matters) = (sum.as_mut_slice(), term.as_slice(), false);
    for at in 0..sums.len().min(terms.len()) {
        // A tenth of a rounding error, or a term that is about to underflow.
        matters |= terms[at] > 1e-17 * sums[at] + 1e-307;
        sums[at] += terms[at];
    }
    matters
}
