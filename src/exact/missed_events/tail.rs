//! Long dwells. One fixed matrix advances the solution by a dead time, and its squares reach any time.
//!
//! The solution at the end of a stretch is a row: the probabilities of the states of the level that is seen, and the
//! coefficients of the entries into other levels during that stretch.

use super::dwell::Span;
use crate::numeric::dual_matrix::DualMatrix;

/// Squaring doubles the error in the total probability, which would swamp a slow decay. From this square on, where it
/// is about 1e-13, it is removed each time.
const CONSERVE_FROM: usize = 10;
/// Matrices are rescaled below this, so that their products stay far from underflow.
const RESCALE_BELOW: f64 = 1e-20;

/// The equations of one stretch.
pub(super) struct Advance {
    /// From one row to the next.
    pub matrix: DualMatrix,
    /// A column that gives the probability that a row holds.
    pub held: DualMatrix,
    /// A column that gives the probability that it loses in the next stretch, as its entries are accepted.
    pub lost: DualMatrix,
}

/// A matrix times the exponential of a number.
#[derive(Clone)]
struct Scaled {
    matrix: DualMatrix,
    log_scale: f64,
}

impl Scaled {
    fn times(&self, right: &Self) -> Self {
        let (matrix, log_scale) = (&self.matrix * &right.matrix, self.log_scale + right.log_scale);
        match matrix.largest() {
            top if top.is_normal() && !(RESCALE_BELOW..1.0 / RESCALE_BELOW).contains(&top) => {
                Self { matrix: matrix.scaled(1.0 / top), log_scale: log_scale + top.ln() }
            }
            _ => Self { matrix, log_scale },
        }
    }
}

/// The solution from some stretch on.
pub(super) struct Tail {
    start: Scaled,
    /// The advances by 1, 2, 4, … stretches.
    squares: Vec<Scaled>,
    held: DualMatrix,
    /// What a row still holds one stretch later.
    held_next: DualMatrix,
    /// What a row loses in the longest of the advances.
    lost: DualMatrix,
    /// The stretch that was last asked for, and the solution there.
    stretch: f64,
    rows: Scaled,
    span: Option<Span>,
}

impl Tail {
    /// From these rows on, one for each state of the level.
    pub fn new(start: DualMatrix, Advance { matrix, held, lost }: Advance) -> Self {
        let (start, held_next) = (Scaled { matrix: start, log_scale: 0.0 }, &matrix * &held);
        let squares = vec![Scaled { matrix, log_scale: 0.0 }];
        Self { rows: start.clone(), start, squares, held, held_next, lost, stretch: 0.0, span: None }
    }

    /// The solution this number of stretches after the first.
    pub fn span(&mut self, stretch: f64) -> &Span {
        if stretch != self.stretch {
            self.advance_to(stretch);
            self.span = None;
        }
        let Scaled { matrix: rows, log_scale } = &self.rows;
        self.span.get_or_insert_with(|| Span {
            entries: rows.slice(rows.rows(), rows.columns() - rows.rows()),
            survival: rows * &self.held_next,
            log_scale: *log_scale,
        })
    }

    fn advance_to(&mut self, stretch: f64) {
        if stretch < self.stretch {
            (self.stretch, self.rows) = (0.0, self.start.clone());
        }
        let mut left = stretch - std::mem::replace(&mut self.stretch, stretch);
        while left >= 1.0 {
            let mut doublings = left.log2() as usize;
            // The logarithm may have been rounded up to a whole number.
            doublings -= usize::from(2_f64.powi(doublings as i32) > left);
            while self.squares.len() <= doublings {
                self.square();
            }
            self.rows = self.rows.times(&self.squares[doublings]);
            left -= 2_f64.powi(doublings as i32);
        }
    }

    fn square(&mut self) {
        let half = &self.squares[self.squares.len() - 1];
        self.lost.add(half.log_scale.exp(), &(&half.matrix * &self.lost));
        let mut square = half.times(half);
        if self.squares.len() >= CONSERVE_FROM && square.log_scale == 0.0 {
            self.conserve(&mut square.matrix);
        }
        self.squares.push(square);
    }

    /// Makes what each row holds and has lost add up, by adding a little of the solution that survives best.
    fn conserve(&self, square: &mut DualMatrix) {
        let later = &self.start.matrix * square;
        let (before, after) = (&self.start.matrix * &self.held, &later * &self.held);
        let survival = |row: usize| after.value(row, 0) / before.value(row, 0);
        // Once half has gone, the decay is no longer slow, and a correction would cost the tail its digits.
        let slow = (0..later.rows()).filter(|&row| survival(row) > 0.5);
        let Some(best) = slow.max_by(|&a, &b| after.value(a, 0).total_cmp(&after.value(b, 0))) else { return };
        let mut missing = self.held.clone();
        missing.add(-1.0, &(&*square * &self.held));
        missing.add(-1.0, &self.lost);
        square.add(1.0 / after.value(best, 0), &(&missing * &later.pick_rows(&[best])));
    }
}
