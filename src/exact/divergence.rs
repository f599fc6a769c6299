//! Kullback–Leibler divergences between the waiting times of two pairs (the paper's section "Inference of entropy
//! production"):
//!
//!   D[p ‖ q] = ∫ p ln(p / q) dt = ∫ (p ln(p / q) − p + q) dt.
//!
//! The second integrand is never negative, and is of second order where p is near q. It is integrated by Romberg's
//! rule on panels that double in length, so that every node is one of the propagator's steps from the last.

use std::collections::HashMap;

use anyhow::{Result, bail};
use indexmap::IndexMap;
use nalgebra::DMatrix;

use super::propagator::{Occupancy, Propagator, WINDOW};
use super::waiting_times::{ExactWaits, Wait, WeightedStates};

/// The first panel starts this many halvings below the shortest time scale, so that 1e-12 of the mass lies before it.
const HEAD: i32 = 40;
/// The last ends by 2 to this power, just inside the range of a double.
const LAST_LEVEL: i32 = 1000;
/// Past the shortest time scale a density can oscillate, so a panel has at least 2⁴ steps before it may count as
/// converged.
const LEAST_HALVINGS: i32 = 4;
/// The tolerance of one panel: a hundred of them keep the promised 1e-7.
const RELATIVE: f64 = 1e-9;
/// A divergence below this is rounding.
const ABSOLUTE: f64 = 1e-20;
/// The rounding of ln(p / q), which moves a divergence D by about this times √D.
const LOG_ROUNDING: f64 = 1e-13;
/// Each density must integrate to 1 within a tenth of the promised accuracy, as a check on the whole method.
const MASS_TOLERANCE: f64 = 1e-8;
/// A node with less mass adds under `ABSOLUTE`, whatever its log-ratio is.
const NEGLIGIBLE_MASS: f64 = 1e-30;
/// The tail is left out once its rough estimate is this far inside the tolerance.
const TAIL_MARGIN: f64 = 1e-3;
const INACCURATE: &str = "a divergence cannot be computed to the stated accuracy";

/// A pair, and the pair that it is compared with.
type Couple = [[usize; 2]; 2];
/// Of one couple: the divergence each way, and the two densities as a check.
type Terms = [f64; 4];
/// The places of the two densities among them.
const MASSES: std::ops::Range<usize> = 2..4;

/// The divergence of each couple's first pair from its second, where both can occur.
pub fn divergences(waits: &ExactWaits, couples: impl Iterator<Item = Couple>) -> Result<HashMap<Couple, f64>> {
    let mut found = HashMap::new();
    let mut groups: IndexMap<[usize; 2], IndexMap<Couple, [Wait; 2]>> = IndexMap::new();
    for mut couple in couples.filter(|couple| couple.iter().all(|pair| waits.waits.contains_key(pair))) {
        couple.sort_by_key(|pair| (waits.waits[pair].family, *pair));
        let both = couple.map(|pair| waits.waits[&pair]);
        // From one state, every waiting time is the same exponential.
        if couple[0] == couple[1]
            || (both[0].family == both[1].family && waits.families[both[0].family].chain.size() == 1)
        {
            found.extend([(couple, 0.0), ([couple[1], couple[0]], 0.0)]);
        } else {
            groups.entry(both.map(|wait| wait.family)).or_default().insert(couple, both);
        }
    }
    for ([first, second], members) in groups {
        let families = [first, second].into_iter().take(if first == second { 1 } else { 2 });
        let totals = Quadrature::new(
            families.map(|index| &waits.families[index]).collect(),
            members.values().copied().collect(),
        )
        .run()?;
        for (&[p, q], total) in members.keys().zip(totals) {
            let [forth, back] = [total[0], total[1]].map(|kld| if kld < ABSOLUTE { 0.0 } else { kld });
            found.extend([([p, q], forth), ([q, p], back)]);
        }
    }
    Ok(found)
}

/// Couples whose first pairs are of one family, and whose second pairs are of the same or one other.
struct Quadrature<'a> {
    families: Vec<&'a WeightedStates>,
    propagators: Vec<Propagator<'a>>,
    couples: Vec<[Wait; 2]>,
    totals: Vec<Terms>,
}

impl<'a> Quadrature<'a> {
    fn new(families: Vec<&'a WeightedStates>, couples: Vec<[Wait; 2]>) -> Self {
        let propagators = families
            .iter()
            .map(|family| Propagator::new(&family.chain, DMatrix::zeros(0, family.chain.size())))
            .collect();
        Self { families, propagators, totals: vec![[0.0; 4]; couples.len()], couples }
    }

    fn run(mut self) -> Result<Vec<Terms>> {
        let base = self.propagators.iter().map(|propagator| propagator.base).min().unwrap_or(0);
        let start: Vec<Occupancy> =
            self.families.iter().map(|family| Occupancy::new(family.starts.clone(), 0)).collect();
        let mut left = self.advance(&start, base - HEAD);
        let mut head = self.totals.clone();
        self.add(&left, 2f64.powi(base - HEAD), &mut head)?;
        self.totals = head;
        for level in base - HEAD..LAST_LEVEL {
            let right = self.advance(&left, level);
            self.panel(&left, &right, level, if level < base { 1 } else { LEAST_HALVINGS })?;
            if level >= base && self.is_spent(&right) {
                if self.totals.iter().all(|total| total[MASSES].iter().all(|mass| (mass - 1.0).abs() < MASS_TOLERANCE))
                {
                    return Ok(self.totals);
                }
                break;
            }
            left = right;
        }
        bail!("{INACCURATE}: its densities do not integrate to 1; narrow the range of rates")
    }

    fn advance(&mut self, from: &[Occupancy], level: i32) -> Vec<Occupancy> {
        self.propagators
            .iter_mut()
            .zip(from)
            .map(|(propagator, occupancy)| propagator.advance(occupancy, level))
            .collect()
    }

    /// Adds the integrals from 2^`level` to twice that, halving the step at least `least` times.
    fn panel(&mut self, left: &[Occupancy], right: &[Occupancy], level: i32, least: i32) -> Result<()> {
        let mut trapezoid = vec![[0.0; 4]; self.couples.len()];
        self.add(left, 2f64.powi(level - 1), &mut trapezoid)?;
        self.add(right, 2f64.powi(level - 1), &mut trapezoid)?;
        let mut row = vec![trapezoid];
        for depth in 1..WINDOW as i32 {
            let mut finer: Vec<Terms> = row[0].iter().map(|terms| terms.map(|term| 0.5 * term)).collect();
            let mut node = self.advance(left, level - depth);
            for index in 0..1 << (depth - 1) {
                if index > 0 {
                    node = self.advance(&node, level - depth + 1);
                }
                self.add(&node, 2f64.powi(level - depth), &mut finer)?;
            }
            let next = extrapolated(finer, &row);
            let (old, new) = (&row[row.len() - 1], &next[row.len()]);
            if depth >= least && self.has_settled(old, new) {
                for (total, part) in self.totals.as_flattened_mut().iter_mut().zip(new.as_flattened()) {
                    *total += part;
                }
                return Ok(());
            }
            row = next;
        }
        bail!("{INACCURATE}: its densities oscillate too finely near time {:.1e}", 2f64.powi(level))
    }

    /// Whether two estimates of a panel agree in every term.
    fn has_settled(&self, old: &[Terms], new: &[Terms]) -> bool {
        for ((total, old), new) in self.totals.iter().zip(old).zip(new) {
            for term in 0..total.len() {
                // The divergences are judged against their size so far, and the masses against a tenth of theirs.
                let size = if MASSES.contains(&term) { 0.1 } else { (total[term] + new[term]).abs() };
                let agrees = (new[term] - old[term]).abs() <= RELATIVE * size + LOG_ROUNDING * size.sqrt() + ABSOLUTE;
                if !agrees {
                    return false;
                }
            }
        }
        true
    }

    /// For each couple, the logs of its two conditional densities.
    fn log_densities(&self, at: &[Occupancy]) -> impl Iterator<Item = [f64; 2]> {
        let joint: Vec<_> =
            self.families.iter().zip(at).map(|(family, occupancy)| &family.exits * &occupancy.inside).collect();
        self.couples.iter().map(move |couple| {
            let sides = [(0, couple[0]), (at.len() - 1, couple[1])];
            sides.map(|(side, wait)| at[side].log_of(joint[side][wait.place], wait.share))
        })
    }

    /// Adds one node, with its weight, to the sums of each couple.
    fn add(&self, at: &[Occupancy], weight: f64, sums: &mut [Terms]) -> Result<()> {
        for (logs, sums) in self.log_densities(at).zip(sums) {
            let (x, [p, q]) = (logs[0] - logs[1], logs.map(|log| weight * log.exp()));
            if !x.is_finite() {
                if p + q > NEGLIGIBLE_MASS {
                    bail!("{INACCURATE}: one density is below the range of double precision where the other is not");
                }
                continue;
            }
            sums.iter_mut().zip([integrand(p, q, x), integrand(q, p, -x), p, q]).for_each(|(sum, term)| *sum += term);
        }
        Ok(())
    }

    /// Whether what has not left yet is too little to matter.
    fn is_spent(&self, at: &[Occupancy]) -> bool {
        self.couples.iter().zip(self.log_densities(at)).zip(&self.totals).all(|((couple, logs), total)| {
            let remaining = survival(&at[0], couple[0]) + survival(&at[at.len() - 1], couple[1]);
            let log_ratio = Some((logs[0] - logs[1]).abs()).filter(|x| x.is_finite()).unwrap_or(0.0);
            remaining * (1.0 + log_ratio) < TAIL_MARGIN * (RELATIVE * total[0].min(total[1]).min(1.0) + ABSOLUTE)
        })
    }
}

/// An upper limit on the share of a pair's waiting times that are not over yet.
fn survival(occupancy: &Occupancy, wait: Wait) -> f64 {
    let (_, start) = wait.place;
    occupancy.inside.column(start).sum() / wait.share * occupancy.log_scale.exp()
}

/// The next row of Romberg's table, from the trapezoid rule with half the step and the row before.
fn extrapolated(trapezoid: Vec<Terms>, coarser_row: &[Vec<Terms>]) -> Vec<Vec<Terms>> {
    let mut row = vec![trapezoid];
    for (order, coarser) in coarser_row.iter().enumerate() {
        let gain = 1.0 / (4f64.powi(order as i32 + 1) - 1.0);
        let improved = row[order]
            .iter()
            .zip(coarser)
            .map(|(fine, coarse)| std::array::from_fn(|term| fine[term] + gain * (fine[term] - coarse[term])));
        row.push(improved.collect());
    }
    row
}

/// p ln(p / q) − p + q, given x = ln(p / q). For a small x the three terms cancel, and `exp_m1` keeps the digits.
fn integrand(p: f64, q: f64, x: f64) -> f64 {
    if x.abs() < 0.1 { p * (x + (-x).exp_m1()) } else { p * x - p + q }
}
