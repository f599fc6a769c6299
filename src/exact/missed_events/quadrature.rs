//! Integrals over the waiting times, or sums over their frames, by one rule.
//!
//! Time is cut into blocks on which the densities are smooth. On each, the trapezium rule's error is a series in the
//! square of its step (Euler and Maclaurin). Romberg's method extrapolates that to a step of 0 for an integral, and
//! here also to a step of one frame for a sum. The weights are fixed, since all pairs and moments share the nodes,
//! whereas `exact::divergence` builds Romberg's table row by row until its one integrand has converged.

use super::resolution::Resolution;

/// The steps of the finest trapezium rule on a whole block, and on a small part of one.
const MOST_STEPS: usize = 64;
const FEWEST_STEPS: usize = 8;
/// A density has a kink at each multiple of the dead time. After this many, none can be detected.
const KINKS: usize = 16;
/// Blocks shrink to 2^−this towards the shortest waiting time, where a divergence has a logarithmic singularity, and
/// towards each later kink, where a fast state leaves a sharp feature.
const HALVINGS_AT_START: i32 = 40;
const HALVINGS_AT_KINK: i32 = 12;

/// The edges of the blocks, as excesses over the shortest waiting time, from 0 to at least `horizon`.
pub(super) fn edges(resolution: Resolution, horizon: f64) -> Vec<f64> {
    let (dead_time, mut edges) = (resolution.shortest(), Vec::new());
    for kink in 0..KINKS {
        let halvings = if kink == 0 { HALVINGS_AT_START } else { HALVINGS_AT_KINK };
        edges.push(kink as f64 * dead_time);
        edges.extend((-halvings..0).map(|power| (kink as f64 + 2_f64.powi(power)) * dead_time));
    }
    let mut octave = KINKS as f64 * dead_time;
    edges.push(octave);
    while octave < horizon {
        edges.extend([1.25, 1.5, 1.75, 2.0].map(|factor| factor * octave));
        octave *= 2.0;
    }
    if resolution.has_frames() {
        edges.iter_mut().for_each(|edge| *edge = edge.floor());
        edges.dedup();
    }
    edges
}

/// Rising times and their weights for a part of a block of this length. Of frames, the last is left out.
pub(super) fn nodes(resolution: Resolution, [start, end]: [f64; 2], block: f64) -> Vec<(f64, f64)> {
    let length = end - start;
    let steps =
        ((2.0 * MOST_STEPS as f64 * length / block) as usize).next_power_of_two().clamp(FEWEST_STEPS, MOST_STEPS);
    let (step, target) =
        if resolution.has_frames() { ((length / steps as f64).floor(), 1.0) } else { (length / steps as f64, 0.0) };
    let mut nodes = Vec::new();
    if step > 0.0 {
        let mut weights = romberg(steps, target / step);
        // The trapezium rule counts half of the first frame and half of the one after the last.
        weights[0] += 0.5 * target / step;
        weights[steps] -= 0.5 * target / step;
        nodes.extend(weights.iter().enumerate().map(|(node, weight)| (start + node as f64 * step, weight * step)));
    }
    if resolution.has_frames() {
        let covered = steps as f64 * step;
        nodes.extend((0..(length - covered) as usize).map(|frame| (start + covered + frame as f64, 1.0)));
    }
    nodes
}

/// The weights of trapezium rules with strides 1, 2, 4, …, extrapolated to the stride `target`.
fn romberg(steps: usize, target: f64) -> Vec<f64> {
    let strides: Vec<usize> = (0..=steps.ilog2()).map(|power| 1 << power).collect();
    let square = |stride: usize| (stride * stride) as f64;
    let mut weights = vec![0.0; steps + 1];
    for &stride in &strides {
        let others = strides.iter().filter(|&&other| other != stride);
        let lagrange: f64 =
            others.map(|&other| (target * target - square(other)) / (square(stride) - square(other))).product();
        for node in (0..=steps).step_by(stride) {
            weights[node] += lagrange * stride as f64 * if node == 0 || node == steps { 0.5 } else { 1.0 };
        }
    }
    weights
}
