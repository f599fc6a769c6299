//! Cuts paths to the unit square, by the method of Liang and Barsky.
//!
//! A segment from + s (to − from) lies between two opposite sides for one range of s. It is inside where the ranges
//! of both axes and 0 ≤ s ≤ 1 overlap.

use crate::plot::scale::SLACK;

/// A place in the unit square.
pub type Spot = [f64; 2];

/// The parts of a path within the square. A place that is not a number is a gap.
pub fn clipped(path: impl IntoIterator<Item = Spot>) -> Vec<Vec<Spot>> {
    let (path, mut parts): (Vec<Spot>, Vec<Vec<Spot>>) = (path.into_iter().collect(), Vec::new());
    let mut joined = false;
    for ends in path.windows(2) {
        let (from, to) = (ends[0], ends[1]);
        let [mut enter, mut leave] = [0.0_f64, 1.0];
        for axis in 0..2 {
            let [a, b] = [-SLACK, 1.0 + SLACK].map(|side| (side - from[axis]) / (to[axis] - from[axis]));
            (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
        }
        let visible = enter <= leave && !ends.as_flattened().iter().any(|place| place.is_nan());
        let at = |share: f64| [0, 1].map(|axis| (from[axis] + share * (to[axis] - from[axis])).clamp(0.0, 1.0));
        match parts.last_mut() {
            Some(part) if visible && joined => part.push(at(leave)),
            _ if visible => parts.push(vec![at(enter), at(leave)]),
            _ => {}
        }
        joined = visible && leave == 1.0;
    }
    parts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_is_cut_at_the_edges_and_at_gaps() {
        let path = [[0.0, 0.5], [0.5, 1.5], [1.0, 0.5], [f64::NAN, 0.0], [0.25, 0.25], [0.25, 0.5]];
        let parts = clipped(path);
        let expected = [[[0.0, 0.5], [0.25, 1.0]], [[0.75, 1.0], [1.0, 0.5]], [[0.25, 0.25], [0.25, 0.5]]];
        assert_eq!(parts.iter().map(Vec::len).collect::<Vec<_>>(), [2, 2, 2]);
        assert!(
            parts
                .concat()
                .as_flattened()
                .iter()
                .zip(expected.as_flattened().as_flattened())
                .all(|(a, b)| (a - b).abs() < 1e-8)
        );
    }
}
