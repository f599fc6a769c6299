//! Which maximum is the highest by the exact likelihood.
//!
//! The search sees the likelihood on a grid, and may be drawn to a place where the grid's error flatters it. So each
//! maximum that may lead is evaluated exactly, the grid is refined while it errs, and the best place is never given up.

use anyhow::{Result, anyhow};

use super::fisher_scoring::LocalMaximum;
use super::multistart::{SAME_VALUE, maximise_again};
use super::objective::Objective;
use crate::fit::likelihood::Likelihood;
use crate::fit::problem::joint::Problem;

/// The best of all maxima that have been evaluated exactly.
pub struct Ranking {
    /// The error in ln L that the grid may have.
    tolerance: f64,
    /// That maximum, with its exact ln L.
    leader: Option<(LocalMaximum, f64)>,
}

impl Ranking {
    /// For a grid whose ln L may err by this much.
    pub fn new(tolerance: f64) -> Self {
        Self { tolerance, leader: None }
    }

    /// Puts the best maximum first, and returns its exact ln L. Maxima that only seem higher are dropped.
    pub fn settle(
        &mut self,
        problem: &Problem,
        likelihood: &mut dyn Likelihood,
        maxima: &mut Vec<LocalMaximum>,
    ) -> Result<f64> {
        loop {
            let (exact, grid_error) = self.rank(Objective::new(problem, likelihood), maxima)?;
            if grid_error <= self.tolerance || !likelihood.refine() {
                let top = maxima[0].value;
                maxima.retain(|maximum| maximum.value <= top + SAME_VALUE);
                return Ok(exact);
            }
            *maxima = maximise_again(Objective::new(problem, likelihood), maxima);
        }
    }

    /// Moves the best to the front. It returns its exact ln L, and the greatest error of the grid that was met.
    fn rank(&mut self, objective: Objective, maxima: &mut Vec<LocalMaximum>) -> Result<(f64, f64)> {
        let mut best: Result<(usize, f64)> = Err(anyhow!("the likelihood cannot be computed near the best fit"));
        let mut grid_error: f64 = 0.0;
        for (place, maximum) in maxima.iter().enumerate() {
            let highest = best.as_ref().map_or(f64::NEG_INFINITY, |(_, exact)| *exact);
            if maximum.value - highest < self.tolerance {
                break;
            }
            match objective.likelihood.exact(&maximum.point.x) {
                Ok(exact) => {
                    grid_error = grid_error.max((maximum.value - exact).abs());
                    best = if exact > highest { Ok((place, exact)) } else { best };
                }
                Err(error) => best = best.map_err(|_| error),
            }
        }
        if let Some((earlier, exact)) = &self.leader
            && !best.as_ref().is_ok_and(|(_, now)| *now > exact - SAME_VALUE)
            && let Some(point) = objective.at(earlier.point.x.clone())
        {
            grid_error = grid_error.max((point.loglik.value - exact).abs());
            best = Ok((maxima.len(), *exact));
            maxima.push(LocalMaximum { value: point.loglik.value, point, converged: earlier.converged });
        }
        let (place, exact) = best?;
        maxima[..=place].rotate_right(1);
        self.leader = Some((maxima[0].clone(), exact));
        Ok((exact, grid_error))
    }
}
