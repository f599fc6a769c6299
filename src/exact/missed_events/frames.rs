//! Frames, which are the unit of time here. A change of level is accepted once it has lasted m of them.
//!
//! Let P = exp(Q), and let P₀ hold P's own blocks within levels. While level A is seen, other levels are entered with
//!
//! ```text
//! u(k) = x(k) (P − P₀) outside A,    x(k) = y(k) + Σⱼ u(k − 1 − j) P₀ʲ  for 0 ≤ j < m − 1,
//! ```
//!
//! where y(k + 1) is the part of x(k) P inside A. A waiting time of k + m frames has the probability u(k) P₀^(m−1). No
//! term is negative. The first stretches of m frames are followed frame by frame. Later ones are too, if m is small;
//! else u is smooth there, and a few polynomials in k describe it.

use anyhow::Result;

use super::dwell::{Acceptance, Dwell, Ending, Solution, Span, Visits};
use super::precision::Precision;
use super::tail::{Advance, Tail};
use crate::model::Levels;
use crate::numeric::dual_matrix::DualMatrix;
use crate::numeric::uniformisation;

/// A network seen in frames.
pub(super) struct Frames<'a> {
    levels: &'a Levels,
    /// How many stretches are followed frame by frame.
    sharp_stretches: usize,
    /// P − P₀.
    changes: DualMatrix,
    /// P₀ʲ for 0 ≤ j < m.
    stays: Vec<DualMatrix>,
    /// Orthonormal functions on a stretch, by function and frame.
    basis: Vec<Vec<f64>>,
    visits: Visits,
}

impl<'a> Frames<'a> {
    /// For the generator Q, in units of the frame, and m = `needed`.
    pub fn new(q: &DualMatrix, levels: &'a Levels, needed: usize, precision: &Precision) -> Result<Self> {
        let halvings = uniformisation::halvings(q)?;
        let jump_powers = uniformisation::jump_powers(q, halvings, precision.jumps);
        let moves = uniformisation::steps(&jump_powers, halvings).swap_remove(halvings);
        let changes = moves.masked(|from, to| !levels.are_alike(from, to));
        let stay = moves.masked(|from, to| levels.are_alike(from, to));
        let identity = DualMatrix::identity(q.rows(), q.layers());
        let stays: Vec<DualMatrix> =
            std::iter::successors(Some(identity), |power| Some(power * &stay)).take(needed).collect();
        let brief = &DualMatrix::mixture(&vec![1.0; needed - 1], &stays) * &changes;
        let visits = Visits { moves, brief, lasting: stays[needed - 1].clone() };
        let sharp_stretches = if needed <= precision.terms { 1 } else { precision.sharp_stretches };
        Ok(Self { levels, sharp_stretches, changes, stays, basis: basis(needed, precision.terms), visits })
    }
}

/// The single frames if they are few, or else the first polynomials that are orthonormal on them.
fn basis(frames: usize, terms: usize) -> Vec<Vec<f64>> {
    if frames <= terms {
        return (0..frames).map(|one| (0..frames).map(|frame| f64::from(frame == one)).collect()).collect();
    }
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut basis = vec![vec![(frames as f64).sqrt().recip(); frames]];
    for degree in 1..terms {
        let mut next: Vec<f64> =
            basis[degree - 1].iter().enumerate().map(|(frame, value)| frame as f64 * value).collect();
        // Gram and Schmidt's method, twice over, leaves only rounding.
        for lower in basis.iter().chain(&basis) {
            let overlap = dot(&next, lower);
            next.iter_mut().zip(lower).for_each(|(value, lower)| *value -= overlap * lower);
        }
        let norm = dot(&next, &next).sqrt();
        basis.push(next.iter().map(|value| value / norm).collect());
    }
    basis
}

impl Solution for Frames<'_> {
    fn visits(&self) -> &Visits {
        &self.visits
    }

    fn dwell(&self, level: usize) -> Box<dyn Dwell + '_> {
        let equations = FrameEquations::new(self, level);
        let (inside, layers) = (equations.inside.len(), self.changes.layers());
        let nothing = DualMatrix::zeros(inside, equations.outside.len(), layers);
        let before = Stretch { inside: DualMatrix::identity(inside, layers), entries: vec![nothing; self.stays.len()] };
        let (mut stretch, mut early) = (equations.next(&before).0, Vec::new());
        for _ in 1..self.sharp_stretches {
            let (next, survivals) = equations.next(&stretch);
            for (entries, survival) in std::mem::replace(&mut stretch, next).entries.into_iter().zip(survivals) {
                early.push(Span { entries, survival, log_scale: 0.0 });
            }
        }
        let tail = Tail::new(equations.row(&stretch), equations.advance());
        Box::new(FramedDwells { equations, early, tail })
    }
}

/// The solution on m frames.
struct Stretch {
    /// y just after them.
    inside: DualMatrix,
    /// u in each.
    entries: Vec<DualMatrix>,
}

/// The equations while one level is seen.
struct FrameEquations<'a> {
    detector: &'a Frames<'a>,
    inside: &'a [usize],
    outside: Vec<usize>,
    /// P₀ʲ outside the level.
    stays: Vec<DualMatrix>,
    /// From x, with the states inside first, to the next y and to u.
    step: DualMatrix,
    acceptance: Acceptance,
}

impl<'a> FrameEquations<'a> {
    fn new(detector: &'a Frames<'a>, level: usize) -> Self {
        let (inside, outside) = (detector.levels.states(level), detector.levels.states_outside(level));
        let stays = detector.stays.iter().map(|stay| stay.pick_rows(&outside).pick_columns(&outside)).collect();
        let step =
            DualMatrix::beside([&detector.visits.moves.pick_columns(inside), &detector.changes.pick_columns(&outside)]);
        let (step, acceptance) =
            (step.pick_rows(&[inside, &outside].concat()), Acceptance::new(&detector.visits, &outside));
        Self { detector, inside, outside, stays, step, acceptance }
    }

    /// The stretch after this one, and the probability that is left in each of its frames.
    fn next(&self, before: &Stretch) -> (Stretch, Vec<DualMatrix>) {
        let frames = self.stays.len();
        let nothing = DualMatrix::zeros(before.inside.rows(), self.outside.len(), self.step.layers());
        // For each frame, the entries before the stretch that are not yet accepted then, as they were at its start.
        let mut pending = vec![nothing.clone(); frames];
        for frame in (1..frames).rev() {
            pending[frame - 1] = (&before.entries[frame] * &self.stays[frames - 1 - frame]).plus(&pending[frame]);
        }
        let (mut inside, mut recent) = (before.inside.clone(), nothing);
        let (mut entries, mut survivals) = (Vec::<DualMatrix>::new(), Vec::new());
        for (pending, stay) in pending.iter().zip(&self.stays) {
            if let Some(last) = entries.last() {
                recent = (&recent * &self.stays[1]).plus(last);
            }
            let x = DualMatrix::beside([&inside, &(pending * stay).plus(&recent)]);
            let row = &x * &self.step;
            inside = row.slice(0, self.inside.len());
            entries.push(row.slice(self.inside.len(), self.outside.len()));
            survivals.push(x.row_sums());
        }
        (Stretch { inside, entries }, survivals)
    }

    /// A stretch as y and the coefficients of u.
    fn row(&self, stretch: &Stretch) -> DualMatrix {
        let series: Vec<DualMatrix> =
            self.detector.basis.iter().map(|function| DualMatrix::mixture(function, &stretch.entries)).collect();
        DualMatrix::beside([&stretch.inside].into_iter().chain(&series))
    }

    /// The value of each function of the basis in one frame.
    fn values(&self, frame: usize) -> Vec<f64> {
        self.detector.basis.iter().map(|function| function[frame]).collect()
    }

    fn advance(&self) -> Advance {
        let (inside, gates, frames) = (self.inside.len(), self.outside.len(), self.stays.len());
        let rows = DualMatrix::identity(inside + self.detector.basis.len() * gates, self.step.layers());
        let series = rows.slices(inside, gates);
        let entries: Vec<DualMatrix> =
            (0..frames).map(|frame| DualMatrix::mixture(&self.values(frame), &series)).collect();
        let lost = &DualMatrix::mixture(&vec![1.0; frames], &entries) * &self.acceptance.total;
        let first_accepted = &entries[0] * &self.acceptance.total;
        let (next, survivals) = self.next(&Stretch { inside: rows.slice(0, inside), entries });
        Advance { matrix: self.row(&next), held: first_accepted.plus(&survivals[0]), lost }
    }
}

/// The dwells in one level.
struct FramedDwells<'a> {
    equations: FrameEquations<'a>,
    /// A span for each of the first frames.
    early: Vec<Span>,
    tail: Tail,
}

impl Dwell for FramedDwells<'_> {
    fn at(&mut self, excess: f64) -> Ending {
        let equations = &self.equations;
        if let Some(span) = self.early.get(excess as usize) {
            return span.ending(&[1.0], &[0.0], &equations.acceptance);
        }
        let (late, frames) = (excess - self.early.len() as f64, equations.stays.len() as f64);
        let (frame, span) = ((late % frames) as usize, self.tail.span((late / frames).floor()));
        let rest: Vec<f64> =
            equations.detector.basis.iter().map(|function| function[frame + 1..].iter().sum()).collect();
        span.ending(&equations.values(frame), &rest, &equations.acceptance)
    }
}
