//! A dead time τ, which is the unit of time here.
//!
//! While level A is seen, the probabilities x of the states, and the rates u of entering those of other levels, obey
//!
//! ```text
//! x′(t) = x(t) Q − u(t − 1) E,    u(t) = x(t) (Q − Q₀) outside A,    E = exp(Q₀),
//! ```
//!
//! and a waiting time of t + 1 ends at the rate u(t) E. Q₀ holds Q's blocks within levels. For two levels this is the
//! problem of Hawkes, Jalali and Colquhoun (Phil. Trans. R. Soc. A 332, 511).
//!
//! On each stretch of length 1, u is a Legendre series, and the equation is integrated exactly for that series
//! (Galerkin's method). That takes only the integrals ∫ Lₖ(t) exp(tQ) dt, so stiff or complex spectra do no harm. Fast
//! states leave sharp features at the start of the first few stretches, which are therefore cut into panels that
//! double in length.
//!
//! The subtraction leaves errors outside A, which would outlive a fast decay. So after each stretch, x there is
//! replaced by what it must be, the entries that have not yet left their level: ∫₀¹ u(t − s) exp(sQ₀) ds.

use anyhow::Result;

use super::dwell::{Acceptance, Dwell, Ending, Solution, Span, Visits};
use super::precision::Precision;
use super::tail::{Advance, Tail};
use crate::model::Levels;
use crate::numeric::dual_matrix::DualMatrix;
use crate::numeric::dual_numbers;
use crate::numeric::legendre::{self, Legendre, mirror_sign};
use crate::numeric::uniformisation;
use crate::numeric::uniformisation::JUMPS;

/// exp(tG) for a generator G, on panels whose lengths double up to 1.
struct PanelExponentials {
    jump_powers: Vec<DualMatrix>,
    /// Its value at the end of each panel.
    steps: Vec<DualMatrix>,
    /// Its Legendre series on each panel.
    series: Vec<Vec<DualMatrix>>,
}

impl PanelExponentials {
    fn new(generator: &DualMatrix, halvings: usize, legendre: &Legendre, terms: usize) -> Self {
        let jump_powers = uniformisation::jump_powers(generator, halvings, legendre.of_poisson[0].len());
        let steps = uniformisation::steps(&jump_powers, halvings);
        let shortest = legendre.of_poisson[..terms].iter().map(|weights| DualMatrix::mixture(weights, &jump_powers));
        let mut series: Vec<Vec<DualMatrix>> = vec![shortest.collect()];
        for rung in 0..halvings {
            let second_half: Vec<DualMatrix> = series[rung].iter().map(|term| &steps[rung] * term).collect();
            series.push(legendre.join(&series[rung], &second_half));
        }
        Self { jump_powers, steps, series }
    }
}

/// A network seen through a dead time.
pub(super) struct DeadTime<'a> {
    levels: &'a Levels,
    legendre: &'a Legendre,
    /// How many stretches are cut into panels.
    sharp_stretches: usize,
    halvings: usize,
    /// The rung of the shortest panels.
    lowest_rung: usize,
    /// Q − Q₀.
    changes: DualMatrix,
    of_network: PanelExponentials,
    within_levels: PanelExponentials,
    visits: Visits,
}

impl<'a> DeadTime<'a> {
    /// For the generator Q, in units of the dead time.
    pub fn new(q: DualMatrix, levels: &'a Levels, precision: &'a Precision) -> Result<Self> {
        let legendre = precision.legendre();
        let halvings = uniformisation::halvings(&q)?;
        let changes = q.masked(|from, to| !levels.are_alike(from, to));
        let of_network = PanelExponentials::new(&q, halvings, legendre, 2 * legendre.terms);
        let within_levels = PanelExponentials::new(
            &q.masked(|from, to| levels.are_alike(from, to)),
            halvings,
            legendre,
            legendre.terms,
        );
        let brief = &within_levels.series[halvings][0] * &changes;
        let visits = Visits { moves: q, brief, lasting: within_levels.steps[halvings].clone() };
        let sharp_stretches = if halvings == 0 { 1 } else { precision.sharp_stretches };
        let lowest_rung = halvings.saturating_sub(precision.panel_halvings);
        Ok(Self {
            levels,
            legendre,
            sharp_stretches,
            halvings,
            lowest_rung,
            changes,
            of_network,
            within_levels,
            visits,
        })
    }

    /// The length of the panels on a rung of the ladders.
    fn length(&self, rung: usize) -> f64 {
        0.5_f64.powi((self.halvings - rung) as i32)
    }

    /// The rung of each panel of a stretch: two of the shortest, and then each twice the one before.
    fn rungs(&self) -> impl Iterator<Item = usize> {
        std::iter::once(self.lowest_rung).chain(self.lowest_rung..self.halvings)
    }
}

impl Solution for DeadTime<'_> {
    fn visits(&self) -> &Visits {
        &self.visits
    }

    fn dwell(&self, level: usize) -> Box<dyn Dwell + '_> {
        let equations = Equations::new(self, level);
        let panels: Vec<Panel> = (self.lowest_rung..=self.halvings).map(|rung| equations.panel(rung)).collect();
        let (early, start) = equations.sharp_stretches(&panels);
        let tail = Tail::new(start, equations.advance(&panels[self.halvings - self.lowest_rung]));
        let after_jumps = self.of_network.jump_powers.iter().map(|power| power.pick_rows(equations.inside)).collect();
        let accepted = &equations.entering * &equations.acceptance.by_state;
        Box::new(Solved { equations, after_jumps, accepted, early, tail })
    }
}

/// The equations while one level is seen.
struct Equations<'a> {
    detector: &'a DeadTime<'a>,
    /// The level's states.
    inside: &'a [usize],
    /// The states by which other levels are entered.
    gates: Vec<usize>,
    /// From x to u.
    entering: DualMatrix,
    acceptance: Acceptance,
}

/// The equations on a panel of one length, as matrices that act on a row of probabilities and then coefficients.
struct Panel {
    /// From x at its start and u one stretch earlier, to x at its end and u on it.
    forward: DualMatrix,
    /// From earlier entries at its start and u on it, to those that have not left their level by its end.
    staying: DualMatrix,
}

impl<'a> Equations<'a> {
    fn new(detector: &'a DeadTime<'a>, level: usize) -> Self {
        let gates = detector.levels.gates_outside(level);
        let (entering, acceptance) = (detector.changes.pick_columns(&gates), Acceptance::new(&detector.visits, &gates));
        Self { detector, inside: detector.levels.states(level), gates, entering, acceptance }
    }

    fn states(&self) -> usize {
        self.entering.rows()
    }

    fn panel(&self, rung: usize) -> Panel {
        let DeadTime { legendre, of_network, within_levels, .. } = self.detector;
        let (states, layers, length) = (self.states(), self.entering.layers(), self.detector.length(rung));
        let place = |term: usize| states + term * self.gates.len();
        let size = place(legendre.terms);
        let (mut forward, mut staying) =
            (DualMatrix::zeros(size, size, layers), DualMatrix::zeros(size, states, layers));
        forward.add_block([0, 0], 1.0, &of_network.steps[rung]);
        staying.add_block([0, 0], 1.0, &within_levels.steps[rung]);
        let series = &of_network.series[rung];
        let after_acceptance: Vec<DualMatrix> = series.iter().map(|term| &self.acceptance.by_state * term).collect();
        let entries_after: Vec<DualMatrix> = after_acceptance.iter().map(|term| term * &self.entering).collect();
        for j in 0..legendre.terms {
            let until_end = length * mirror_sign(j);
            forward.add_block([0, place(j)], 1.0, &(&series[j] * &self.entering));
            forward.add_block([place(j), 0], -until_end, &after_acceptance[j]);
            for (k, weights) in legendre.of_correlation[j].iter().enumerate() {
                forward.add_block([place(j), place(k)], -length, &DualMatrix::mixture(weights, &entries_after));
            }
            staying.add_block([place(j), 0], until_end, &within_levels.series[rung][j].pick_rows(&self.gates));
        }
        Panel { forward, staying }
    }

    /// The spans of each panel of the first stretches, and the row with which the tail starts in the last of them.
    fn sharp_stretches(&self, panels: &[Panel]) -> (Vec<Vec<Span>>, DualMatrix) {
        let (detector, states, layers) = (self.detector, self.states(), self.entering.layers());
        let coefficients = detector.legendre.terms * self.gates.len();
        let mut x = DualMatrix::selecting(self.inside, states, layers);
        let mut earlier = vec![DualMatrix::zeros(self.inside.len(), coefficients, layers); detector.rungs().count()];
        let (mut stretches, mut inside) = (Vec::new(), x.pick_columns(self.inside));
        // The survival of a stretch's entries is known only in the next, so one more is solved than is kept.
        for stretch in 0..=detector.sharp_stretches {
            inside = x.pick_columns(self.inside);
            let (mut spans, mut staying) = (Vec::new(), DualMatrix::zeros(self.inside.len(), states, layers));
            for (rung, u) in detector.rungs().zip(&mut earlier) {
                let panel = &panels[rung - detector.lowest_rung];
                let row = &DualMatrix::beside([&x, &*u]) * &panel.forward;
                x = row.slice(0, states);
                spans.push(Span { entries: u.clone(), survival: x.row_sums(), log_scale: 0.0 });
                *u = row.slice(states, coefficients);
                staying = &DualMatrix::beside([&staying, &*u]) * &panel.staying;
            }
            x = x.masked(|_, state| detector.levels.are_alike(state, self.inside[0])).plus(&staying);
            if stretch > 0 {
                stretches.push(spans);
            }
        }
        let mut series = stretches[stretches.len() - 1].iter().map(|span| span.entries.slices(0, self.gates.len()));
        let first = series.next().unwrap_or_default();
        let whole = series.fold(first, |left, right| detector.legendre.join(&left, &right));
        let start = DualMatrix::beside([&inside].into_iter().chain(&whole));
        (stretches, start)
    }

    /// The ending after some share of a span of this length.
    fn ending(&self, span: &Span, share: f64, length: f64) -> Ending {
        span.ending(&legendre::values(share, self.detector.legendre.terms), &self.rest(share, length), &self.acceptance)
    }

    /// The integral of each polynomial over what is then left of the span.
    fn rest(&self, share: f64, length: f64) -> Vec<f64> {
        let mut rest = legendre::integrals_from(share, self.detector.legendre.terms);
        dual_numbers::scale(&mut rest, length);
        rest
    }

    /// The equations of a stretch that is one panel.
    fn advance(&self, whole: &Panel) -> Advance {
        let (states, size, layers) = (self.states(), whole.forward.rows(), self.entering.layers());
        let kept: Vec<usize> = self.inside.iter().copied().chain(states..size).collect();
        // The row leaves out x outside the level, which follows from u.
        let mut complete = DualMatrix::selecting(&kept, size, layers);
        complete.add_block([self.inside.len(), 0], 1.0, &whole.staying.pick_rows(&kept[self.inside.len()..]));
        let mut lost = DualMatrix::zeros(kept.len(), 1, layers);
        lost.add_block([self.inside.len(), 0], 1.0, &self.acceptance.total);
        let (matrix, held) = (&complete * &whole.forward.pick_columns(&kept), complete.slice(0, states).row_sums());
        Advance { matrix, held, lost }
    }
}

/// The dwells in one level.
struct Solved<'a> {
    equations: Equations<'a>,
    /// The level's rows of the powers of U.
    after_jumps: Vec<DualMatrix>,
    /// From x to the density.
    accepted: DualMatrix,
    early: Vec<Vec<Span>>,
    tail: Tail,
}

impl Solved<'_> {
    /// In the first stretch x = exp(tQ), which keeps the digits of a density that starts as a power of t.
    fn first_density(&self, time: f64) -> DualMatrix {
        let detector = self.equations.detector;
        let steps = time / detector.length(0);
        let weights = uniformisation::poisson(JUMPS * steps.fract(), self.after_jumps.len());
        let mut x = DualMatrix::mixture(&weights, &self.after_jumps);
        for rung in (0..detector.halvings).filter(|rung| (steps as usize >> rung) & 1 == 1) {
            x = &x * &detector.of_network.steps[rung];
        }
        &x * &self.accepted
    }
}

impl Dwell for Solved<'_> {
    fn at(&mut self, excess: f64) -> Ending {
        let (detector, stretch, phase) = (self.equations.detector, excess.floor(), excess.fract());
        let Some(spans) = self.early.get(stretch as usize) else {
            let span = self.tail.span(stretch + 1.0 - self.early.len() as f64);
            // Nearly all late nodes of a grid are whole dead times.
            if phase == 0.0 {
                return span.ending(
                    &detector.legendre.at_zero,
                    &detector.legendre.integrals,
                    &self.equations.acceptance,
                );
            }
            return self.equations.ending(span, phase, 1.0);
        };
        // Each panel but the first starts at its own length.
        let panel = (detector.lowest_rung..detector.halvings).filter(|&rung| detector.length(rung) <= phase).count();
        let length = detector.length(detector.lowest_rung + panel.saturating_sub(1));
        let span = &spans[panel];
        let share = (phase / length).fract();
        let Equations { acceptance, .. } = &self.equations;
        if stretch > 0.0 {
            return self.equations.ending(span, share, length);
        }
        let survival = span.survival_before(&self.equations.rest(share, length), acceptance);
        Ending { log_scale: 0.0, density: self.first_density(phase), survival }
    }
}
