//! exp(tS) with its derivatives, for a Markov chain that leaks, at many times t.
//!
//! Uniformisation (Jensen, Skand. Aktuarietidskr. 36, 87) writes it without a negative term, so that even an entry of
//! 1e-1000 keeps its digits:
//!
//! ```text
//! exp(tS) = Σ Poisson(m; λt) Uᵐ,    U = 1 + S / λ,    λ above every rate of escape.
//! ```
//!
//! The series takes about λt sparse products. Squaring a short step takes log₂(λt) dense ones. The cheaper is used.
//! For squaring, one more state collects what has leaked. Each row then sums to 1, and is rescaled to do so, or each
//! square would double the rounding error of a stiff chain.

use std::collections::VecDeque;

use super::dual_numbers::{self, Duals};
use super::dual_product::combine;
use super::scaled_matrix::ScaledMatrix;

/// With λ times the step at most 1, the series of a step has converged by this term.
const MOST_TERMS: usize = 24;
/// The series keeps no exponents of its own, and gives way to squaring once a probability falls below this.
const NEAR_UNDERFLOW: f64 = 1e-250;
/// A term of the series that is this small beside the greatest is lost in rounding.
const NEGLIGIBLE: f64 = 1e-17;
/// The rows are rescaled after this number of squares, which have made their error 16 times as large.
const SQUARES_PER_RESCALING: i32 = 4;

/// A transition.
pub struct Move<'a> {
    pub from: usize,
    /// None if it leaks.
    pub to: Option<usize>,
    /// Its rate, as a dual number.
    pub rate: &'a [f64],
}

/// A chain at one choice of rates.
pub struct LeakingChain<'a> {
    states: usize,
    moves: Vec<Move<'a>>,
    /// Each state's total rate of escape.
    escapes: Duals,
    /// λ.
    uniform: f64,
}

/// Receives the number of a time, and the matrix there.
type Visitor<'a> = &'a mut dyn FnMut(usize, &ScaledMatrix);

impl<'a> LeakingChain<'a> {
    /// With rates of this width.
    pub fn new(states: usize, moves: Vec<Move<'a>>, width: usize) -> Self {
        let mut escapes = Duals::zeros(states, width);
        moves.iter().for_each(|each| dual_numbers::add_scaled(&mut escapes[each.from], 1.0, each.rate));
        // The margin keeps the diagonal of U positive, and its subtraction costs one digit.
        let uniform = 1.125 * (0..states).map(|state| escapes[state][0]).fold(f64::MIN_POSITIVE, f64::max);
        Self { states, moves, escapes, uniform }
    }

    /// Visits some rows of exp(t · `unit` · S) · `right` at rising times t.
    ///
    /// Each time has few binary digits, and most steps between them are powers of two. `right` has a last row of zeros.
    pub fn propagate(&self, rows: &[usize], right: &ScaledMatrix, unit: f64, times: &[f64], visit: Visitor) {
        let jumps = self.uniform * unit * times[times.len() - 1];
        let (size, nodes) = (self.states as f64 + 1.0, times.len() as f64);
        let terms = self.terms(jumps) as f64;
        // In products of two dual numbers. A sparse one costs four dense ones, and some 25 squares are usual.
        let sparse_products = terms * 4.0 * (self.moves.len() + 2 * self.states) as f64;
        let cost_of_series = rows.len() as f64 * (sparse_products + nodes * terms * right.columns() as f64);
        let cost_of_squares = size * size * (25.0 * size + nodes * rows.len() as f64);
        let mut by_series = if cost_of_series > cost_of_squares { self.early_times(unit, times) } else { times.len() };
        if by_series > 0 && self.by_series(rows, right, unit, &times[..by_series], visit).is_none() {
            by_series = 0;
        }
        if by_series < times.len() {
            self.by_squares(rows, right, unit, &times[by_series..], &mut |node, cells| visit(by_series + node, cells));
        }
    }

    /// How many times of a large chain are left to the series even so. Before it has had time to jump to the farthest
    /// state, many entries need exponents of their own, which makes squares slow.
    fn early_times(&self, unit: f64, times: &[f64]) -> usize {
        let crossing = 2.0 * self.states as f64 / (self.uniform * unit);
        if self.states > MOST_TERMS { times.partition_point(|&time| time < crossing) } else { 0 }
    }

    /// How many terms the series needs: nine standard deviations above the mean, and a path to the farthest state.
    fn terms(&self, jumps: f64) -> usize {
        let mean = jumps + self.states as f64;
        (mean + 9.0 * mean.sqrt() + 0.5 * MOST_TERMS as f64) as usize
    }

    fn by_series(&self, rows: &[usize], right: &ScaledMatrix, unit: f64, times: &[f64], visit: Visitor) -> Option<()> {
        let terms = self.terms(self.uniform * unit * times[times.len() - 1]);
        let series: Vec<Vec<JumpSeries>> =
            rows.iter().map(|&row| self.series_of_row(row, right, terms)).collect::<Option<_>>()?;
        let mut log_factorials = vec![0.0; terms];
        (1..terms).for_each(|m| log_factorials[m] = log_factorials[m - 1] + (m as f64).ln());
        let mut cells = ScaledMatrix::zeros(rows.len(), right.columns(), self.escapes.width());
        let (mut log_weights, mut weights) = (Vec::new(), Vec::new());
        for (node, time) in times.iter().enumerate() {
            let jumps = self.uniform * unit * time;
            let log_jumps = jumps.ln();
            log_weights.clear();
            log_weights.push(-jumps);
            log_weights.extend((1..self.terms(jumps)).map(|m| m as f64 * log_jumps - jumps - log_factorials[m]));
            for (row, of_row) in series.iter().enumerate() {
                for (column, series) in of_row.iter().enumerate() {
                    let log_scale = series.sum(jumps, &log_weights, &mut weights, cells.entry_mut(row, column));
                    cells.set_log_scale(row, column, log_scale);
                }
            }
            visit(node, &cells);
        }
        Some(())
    }

    /// One row of Uᵐ · `right` for each m, by column.
    #[expect(clippy::needless_range_loop, reason = "m counts the terms within each column")]
    fn series_of_row(&self, row: usize, right: &ScaledMatrix, terms: usize) -> Option<Vec<JumpSeries>> {
        let width = self.escapes.width();
        let mut columns = vec![Duals::zeros(terms, width); right.columns()];
        let cells = (0..self.states).flat_map(|state| (0..right.columns()).map(move |column| (state, column)));
        let cells = cells.map(|(state, column)| (state, column, right.entry(state, column)));
        let cells = cells.filter(|(_, _, (_, dual))| dual[0] != 0.0);
        let cells: Vec<_> = cells.map(|(state, column, (log, dual))| (state, column, log.exp(), dual)).collect();
        let (mut here, mut next) = (Duals::zeros(self.states, width), Duals::zeros(self.states, width));
        here[row][0] = 1.0;
        let step = 1.0 / self.uniform;
        for m in 0..terms {
            for &(state, column, scale, dual) in &cells {
                dual_numbers::add_product(&mut columns[column][m], scale, &here[state], dual);
            }
            next.clone_from(&here);
            for state in 0..self.states {
                dual_numbers::add_product(&mut next[state], -step, &here[state], &self.escapes[state]);
            }
            for each in &self.moves {
                if let Some(to) = each.to {
                    dual_numbers::add_product(&mut next[to], step, &here[each.from], each.rate);
                }
            }
            std::mem::swap(&mut here, &mut next);
            if (0..self.states).any(|state| here[state][0] > 0.0 && here[state][0] < NEAR_UNDERFLOW) {
                return None;
            }
        }
        Some(columns.into_iter().map(JumpSeries::new).collect())
    }

    fn by_squares(&self, rows: &[usize], right: &ScaledMatrix, unit: f64, times: &[f64], visit: Visitor) {
        let finest = times.iter().filter(|&&time| time > 0.0).map(|&time| lowest_bit(time)).min().unwrap_or(0);
        let lowest = self.short_level(unit, finest, times.iter().copied().find(|&time| time > 0.0).unwrap_or(1.0));
        let [shortest] = self.short_step(unit * f64::from(lowest).exp2(), [&|_| 1.0]);
        let mut ladder = DoublingSteps { steps: VecDeque::from([shortest]), lowest };
        let mut here = ScaledMatrix::selecting(rows, self.states + 1, self.escapes.width());
        let mut next = here.clone();
        let mut cells = ScaledMatrix::zeros(rows.len(), right.columns(), self.escapes.width());
        let mut reached = 0.0;
        for (node, &time) in times.iter().enumerate() {
            while reached < time {
                let level = lowest_bit(time - reached);
                next.set_product(&here, ladder.step(level));
                std::mem::swap(&mut here, &mut next);
                reached += f64::from(level).exp2();
            }
            cells.set_product(&here, right);
            visit(node, &cells);
        }
    }

    /// The greatest level up to `wanted` at which the series serves for a step of `unit` · 2^level, where the steps
    /// will add up to at least `first_time` units.
    fn short_level(&self, unit: f64, wanted: i32, first_time: f64) -> i32 {
        let level = wanted.min(-(self.uniform * unit).log2().ceil() as i32);
        // Paths longer than the series has terms arise by squaring, which takes more steps than they have jumps.
        let size = self.states + 1;
        if size > MOST_TERMS / 2 { level.min(first_time.log2().floor() as i32 - size.ilog2() as i32) } else { level }
    }

    /// Mixtures of exp(tS) over t within a short step h, each given by its weight of the power (λhU)ᵐ / m!.
    ///
    /// The rows are scaled to sum to 1, which stands for the factor exp(−λh).
    fn short_step<const N: usize>(&self, step: f64, weights: [&dyn Fn(usize) -> f64; N]) -> [ScaledMatrix; N] {
        let (size, width) = (self.states + 1, self.escapes.width());
        let mut jumps = ScaledMatrix::zeros(size, size, width);
        (0..size).for_each(|state| jumps.entry_mut(state, state)[0] = self.uniform * step);
        for each in &self.moves {
            dual_numbers::add_scaled(jumps.entry_mut(each.from, each.to.unwrap_or(self.states)), step, each.rate);
            dual_numbers::add_scaled(jumps.entry_mut(each.from, each.from), -step, each.rate);
        }
        jumps.tidy();
        let mut power = ScaledMatrix::selecting(&Vec::from_iter(0..size), size, width);
        let mut next = power.clone();
        let mut sums = std::array::from_fn(|_| ScaledMatrix::zeros(size, size, width));
        let mut inverse_factorial = 1.0;
        for m in 0..=MOST_TERMS {
            let mut matters = false;
            for (sum, weight) in sums.iter_mut().zip(weights) {
                matters |= sum.add(weight(m) * inverse_factorial, &power);
            }
            if !matters || m == MOST_TERMS {
                break;
            }
            next.set_product(&jumps, &power);
            std::mem::swap(&mut power, &mut next);
            inverse_factorial /= (m + 1) as f64;
        }
        for sum in &mut sums {
            sum.normalise_rows();
            sum.tidy();
        }
        sums
    }

    /// ∫₀¹ exp(s · `length` · S) ds, and the same with the weight 1 − s.
    pub fn averages(&self, length: f64) -> [ScaledMatrix; 2] {
        let level = self.short_level(length, 0, 1.0);
        let step = length * f64::from(level).exp2();
        // ∫₀¹ sᵐ exp(x (1 − s)) ds = Σⱼ xʲ m! / (m + j + 1)!, and the weight 1 − s adds a factor (j + 1) / (m + j + 2).
        let x = self.uniform * step;
        let integral = |m: usize, is_ramp: bool| {
            let (mut term, mut sum) = (1.0 / (m + 1) as f64, 0.0);
            for j in 0..MOST_TERMS {
                sum += if is_ramp { term * (j + 1) as f64 / (m + j + 2) as f64 } else { term };
                term *= x / (m + j + 2) as f64;
            }
            sum
        };
        let [mut whole, mut mean, mut ramp] =
            self.short_step(step, [&|_| 1.0, &|m| integral(m, false), &|m| integral(m, true)]);
        // So far the ramp's weight is 2 (1 − s), which sums to 1. Over two steps it is a ramp and a box, then a ramp.
        for _ in level..0 {
            ramp = ScaledMatrix::mixture(&[(0.25, &ramp), (0.5, &mean), (0.25, &whole.times(&ramp))]);
            mean = ScaledMatrix::mixture(&[(0.5, &mean), (0.5, &whole.times(&mean))]);
            whole = whole.times(&whole);
            whole.normalise_rows();
        }
        [mean, ScaledMatrix::mixture(&[(0.5, &ramp)])]
    }
}

/// The exponent of the last binary digit of a positive number.
fn lowest_bit(number: f64) -> i32 {
    const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    let bits = number.to_bits();
    (bits >> FRACTION_BITS) as i32 - (f64::MAX_EXP - 1) - FRACTION_BITS.saturating_sub(bits.trailing_zeros()) as i32
}

/// The coefficients of one entry in the series over the number of jumps.
struct JumpSeries {
    terms: Duals,
    logs: Vec<f64>,
}

impl JumpSeries {
    fn new(terms: Duals) -> Self {
        let logs = (0..terms.count()).map(|m| terms[m][0].max(0.0).ln()).collect();
        Self { terms, logs }
    }

    /// Sets `sum` to the mixture with Poisson's weights for this mean, over a scale whose logarithm it returns.
    fn sum(&self, mean: f64, log_weights: &[f64], weights: &mut Vec<f64>, sum: &mut [f64]) -> f64 {
        let log_term = |m: usize| log_weights[m] + self.logs[m];
        let (mut peak, mut top) = (0, f64::NEG_INFINITY);
        for m in 0..log_weights.len() {
            if log_term(m) > top {
                (peak, top) = (m, log_term(m));
            }
        }
        let matters = |m: &usize| log_term(*m) > top + NEGLIGIBLE.ln();
        let first = (0..peak).find(matters).unwrap_or(peak);
        let last = (peak..log_weights.len()).rfind(matters).unwrap_or(peak);
        weights.clear();
        weights.push((log_weights[first] - log_weights[peak]).exp());
        (first..last).for_each(|m| weights.push(weights[m - first] * mean / (m + 1) as f64));
        sum.fill(0.0);
        combine(sum, weights.iter().enumerate().map(|(at, &weight)| (weight, &self.terms[first + at])));
        log_weights[peak]
    }
}

/// The steps exp(2^level S) for successive levels.
struct DoublingSteps {
    steps: VecDeque<ScaledMatrix>,
    lowest: i32,
}

impl DoublingSteps {
    /// A grid's steps shrink where its waiting times crowd, but by fewer halvings than this: 2⁶⁴ of them ask for 10.
    const KEPT: usize = 12;

    fn step(&mut self, level: i32) -> &ScaledMatrix {
        while self.lowest + self.steps.len() as i32 <= level {
            let spare = (self.steps.len() == Self::KEPT).then(|| self.steps.pop_front()).flatten();
            self.lowest += i32::from(spare.is_some());
            let half = &self.steps[self.steps.len() - 1];
            let mut whole = spare.unwrap_or_else(|| half.clone());
            whole.set_product(half, half);
            if (self.lowest + self.steps.len() as i32) % SQUARES_PER_RESCALING == 0 {
                whole.normalise_rows();
            }
            self.steps.push_back(whole);
        }
        &self.steps[(level - self.lowest) as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::checks::{assert_close, assert_derivatives, variables};

    const TIMES: [f64; 6] = [0.0, 0.125, 0.25, 0.75, 2.75, 18.75];

    /// States in a row, each left at its own rate. The last one leaks.
    fn in_a_row(rates: &Duals) -> LeakingChain<'_> {
        let states = rates.count();
        let step = |from: usize| Move { from, to: (from + 1 < states).then_some(from + 1), rate: &rates[from] };
        LeakingChain::new(states, (0..states).map(step).collect(), rates.width())
    }

    fn unscaled((log_scale, dual): (f64, &[f64])) -> Vec<f64> {
        dual.iter().map(|number| number * log_scale.exp()).collect()
    }

    /// The probability of having gone from the first state to the last, at each of the `TIMES`.
    fn in_last_state(rates: &Duals, by_series: bool) -> Vec<Vec<f64>> {
        let mut last = ScaledMatrix::zeros(rates.count() + 1, 1, rates.width());
        last.entry_mut(rates.count() - 1, 0)[0] = 1.0;
        let mut found = Vec::new();
        let mut keep = |_, cells: &ScaledMatrix| found.push(unscaled(cells.entry(0, 0)));
        match by_series {
            true => in_a_row(rates).by_series(&[0], &last, 1.0, &TIMES, &mut keep).unwrap(),
            false => in_a_row(rates).by_squares(&[0], &last, 1.0, &TIMES, &mut keep),
        }
        found
    }

    #[test]
    fn equal_rates_give_poissons_law_by_both_methods() {
        for (states, by_series) in [(3, true), (3, false), (30, true), (30, false)] {
            let found = in_last_state(&variables(&vec![2.0; states]), by_series);
            for (dual, time) in found.iter().zip(TIMES) {
                let powers: f64 = (1..states).map(|jumps| 2.0 * time / jumps as f64).product();
                assert_close(dual[0], powers * (-2.0 * time).exp(), 1e-11);
            }
        }
    }

    #[test]
    fn both_methods_have_their_derivatives() {
        for by_series in [true, false] {
            assert_derivatives(&[0.4, 3.0, 1.1], 1e-7, |rates| in_last_state(rates, by_series));
        }
    }

    #[test]
    fn squaring_keeps_the_slow_decay_of_a_stiff_chain() {
        let found = in_last_state(&variables(&[1e12, 0.5]), false);
        assert_close(found[5][0], (-0.5 * TIMES[5]).exp() / (1.0 - 0.5e-12), 1e-12);
    }

    #[test]
    fn the_averages_over_a_tick_have_their_closed_forms_and_derivatives() {
        let averages = |rates: &Duals, column: usize| -> Vec<Vec<f64>> {
            in_a_row(rates).averages(0.5).iter().map(|matrix| unscaled(matrix.entry(0, column))).collect()
        };
        for rate in [0.2, 9.0, 1e7] {
            let found = averages(&variables(&[rate, 3.0]), 0);
            let mean = -(-0.5 * rate).exp_m1() / (0.5 * rate);
            assert_close(found[0][0], mean, 1e-12);
            assert_close(found[1][0], (1.0 - mean) / (0.5 * rate), 1e-12);
            assert_derivatives(&[rate, 3.0], 1e-7, |rates| averages(rates, 1));
        }
    }
}
