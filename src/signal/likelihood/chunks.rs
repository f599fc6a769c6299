//! Cuts a trace into chunks that the forward–backward algorithm can take apart: in any order, and in little memory.
//!
//! A chunk needs α at its start and β at its end. Mostly, a product G(y₁) ⋯ G(yₙ) has rank one to rounding after a few
//! dwells: the filter forgets its start (Le Gland and Mevel, Math. Control Signals Syst. 13, 63). The samples near a cut
//! then give α and β there. Where they do not, the vector is carried through the whole chunk.

use super::vectors::{Matrix, RESCALE_EVERY, normalise, row_times, times_column};

/// The most samples of a chunk. Its α then fit in the second cache.
pub const CHUNK: usize = 1 << 15;
/// The samples near a cut. Trying them costs a few percent of a chunk.
const NEAR_CUT: usize = 256;
/// Two vectors are equal to rounding if no entry differs by more than this share.
const ROUNDING: f64 = 1e-13;

/// Successive samples of a trace, with all that the others tell about them.
#[derive(Clone, Copy)]
pub struct Chunk<'a, const N: usize> {
    /// The place of the first in the trace.
    pub first_time: usize,
    pub nodes: &'a [u16],
    /// The probability of each state before the first, given the past.
    pub alpha: [f64; N],
    /// A multiple of the future's probability, given each state after the last.
    pub beta: [f64; N],
}

/// The chunks of a trace that begins with the probabilities `start`.
pub fn chunks<'a, const N: usize>(start: &[f64; N], matrices: &[Matrix<N>], trace: &'a [u16]) -> Vec<Chunk<'a, N>> {
    let new = |(number, nodes)| Chunk { first_time: number * CHUNK, nodes, alpha: *start, beta: [1.0; N] };
    let mut all: Vec<Chunk<N>> = trace.chunks(CHUNK).enumerate().map(new).collect();
    for later in 1..all.len() {
        let Chunk { alpha, nodes, .. } = all[later - 1];
        all[later].alpha = beyond(alpha, nodes.iter(), |alpha, node| row_times(alpha, &matrices[node]));
    }
    for later in (1..all.len()).rev() {
        let Chunk { beta, nodes, .. } = all[later];
        all[later - 1].beta = beyond(beta, nodes.iter().rev(), |beta, node| times_column(&matrices[node], beta));
    }
    all
}

/// What a `step` for each of the nodes makes of a vector, scaled to a sum of 1.
fn beyond<'a, const N: usize>(
    vector: [f64; N],
    nodes: impl ExactSizeIterator<Item = &'a u16> + Clone,
    step: impl Fn(&[f64; N], usize) -> [f64; N],
) -> [f64; N] {
    let through = |mut vector: [f64; N], skipped: usize| {
        for (time, &node) in nodes.clone().skip(skipped).enumerate() {
            vector = step(&vector, node.into());
            if time % RESCALE_EVERY == 0 {
                normalise(&mut vector);
            }
        }
        normalise(&mut vector);
        vector
    };
    // Any vector is a sum of those of single states. One that the samples rule out ends as NaN, and adds nothing.
    let of_state = |state: usize| std::array::from_fn(|at| f64::from(at == state));
    let skipped = nodes.len().saturating_sub(NEAR_CUT);
    let mut ends = (0..N).map(|state| through(of_state(state), skipped)).filter(|end| !end[0].is_nan());
    let are_equal = |a: &[f64; N], b: &[f64; N]| a.iter().zip(b).all(|(a, b)| (a - b).abs() <= ROUNDING * a);
    ends.next().filter(|first| ends.all(|other| are_equal(first, &other))).unwrap_or_else(|| through(vector, 0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_vectors_at_a_cut_are_those_of_a_chain_that_forgets_or_remembers() {
        // Samples that tell nothing leave two states to relax: p(t) = ½ + (p(0) − ½) (1 − 2k)ᵗ. A third is never entered.
        for rate in [0.3, 1e-2, 1e-5] {
            let matrices =
                [[[1.0 - rate, rate, 0.0], [rate, 1.0 - rate, 0.0], [0.0; 3]], [[1.0, 0.0, 0.0], [0.0; 3], [0.0; 3]]];
            // The last sample shows the first state.
            let trace = [vec![0; 2 * CHUNK + 10], vec![1]].concat();
            let relaxed = |samples: usize| 0.5 + 0.5 * (1.0_f64 - 2.0 * rate).powi(samples as i32);
            let found = chunks(&[1.0, 0.0, 0.0], &matrices, &trace);
            assert_eq!(found.iter().map(|chunk| chunk.nodes.len()).collect::<Vec<_>>(), [CHUNK, CHUNK, 11]);
            for cut in 1..3 {
                assert!((found[cut].alpha[0] - relaxed(cut * CHUNK)).abs() < 1e-10, "{rate}");
                assert!((found[cut - 1].beta[0] - relaxed((2 - cut) * CHUNK + 10)).abs() < 1e-10, "{rate}");
            }
        }
    }
}
