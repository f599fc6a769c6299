//! The times at which a kernel is tabulated, and the interpolation between them.
//!
//! Time is cut into pieces on which the kernel is smooth. On each, Lagrange's polynomial through the nearest nodes
//! is taken in ln(t − origin), in which a density that starts as a power of the time has a straight logarithm.

/// The most nodes that one polynomial passes through.
pub const STENCIL: usize = 6;
/// A waiting time this close to a node, relative to its size, differs from it by rounding alone.
const SAME_TIME: f64 = 1e-13;

/// What a record asks of a grid.
pub struct Demand<'a> {
    /// The record's distinct waiting times in rising order, each with the number of waiting times up to and including
    /// it.
    pub waits: &'a [(f64, f64)],
    /// 1 for a first search, and a higher power of two for each closer look, up to 64.
    pub fineness: usize,
    /// The step to which the record's times were rounded, if that shows.
    pub tick: Option<f64>,
}

impl Demand<'_> {
    /// The time that the last node must reach: a little past the longest waiting time, which then lies between nodes.
    pub fn longest(&self) -> f64 {
        self.waits.last().map_or(0.0, |&(wait, _)| 1.25 * wait)
    }

    /// How far beyond `origin` the first node after it may lie: no further than the first waiting time does.
    ///
    /// Fine grids begin much earlier, as the test of the fit must see where waiting times are missing.
    pub fn first_offset(&self, origin: f64) -> f64 {
        let next = self.waits.partition_point(|&(wait, _)| wait <= origin * (1.0 + SAME_TIME));
        let offset = self.waits.get(next).map_or(origin.max(1.0), |&(wait, _)| wait - origin);
        if self.fineness >= 16 { offset / 1024.0 } else { offset }
    }

    /// How many nodes, a power of two, the doubling of t − `origin` that ends at `time` needs.
    ///
    /// The error of each waiting time falls as the sixth power of the spacing, and the errors of all waiting times add
    /// up.
    pub fn per_octave(&self, origin: f64, time: f64) -> usize {
        let waits_before = |time: f64| match self.waits.partition_point(|&(wait, _)| wait < time) {
            0 => 0.0,
            place => self.waits[place - 1].1,
        };
        let count = waits_before(time) - waits_before(origin);
        ((0.55 * count.powf(1.0 / STENCIL as f64)).ceil() as usize).next_power_of_two() * self.fineness
    }

    /// Offsets `unit` · 2ᵉ (1 + j / R) from `origin` that span `first` to `last`, none closer than `least_step`.
    ///
    /// Each step is `unit` times a power of two, so a propagator and its squares reach them all.
    pub fn offsets(&self, origin: f64, unit: f64, [first, last]: [f64; 2], least_step: f64) -> Vec<f64> {
        let mut octave = (first / unit).log2().floor().exp2();
        let mut offsets = vec![unit * octave];
        loop {
            let wanted = self.per_octave(origin, origin + 2.0 * unit * octave) as f64;
            let steps = wanted.min(unit * octave / least_step).max(1.0);
            for step in 1..=steps as usize {
                offsets.push(unit * (octave * (1.0 + step as f64 / steps)));
                if offsets[offsets.len() - 1] >= last {
                    return offsets;
                }
            }
            octave *= 2.0;
        }
    }
}

/// A stretch of time on which the kernel is smooth. It serves the waiting times from its first node to the next
/// piece's.
pub struct Piece {
    /// The time from which the offsets count.
    pub origin: f64,
    /// The nodes, rising. A first offset of 0 serves only waiting times that are exactly at the origin.
    pub offsets: Vec<f64>,
}

/// The nodes of a table, numbered through all pieces.
pub struct Grid {
    /// The pieces, in order. A waiting time before the first cannot occur, and a run's end there has the factor 1.
    pub pieces: Vec<Piece>,
    /// The length of a frame if waiting times are whole numbers of them, else 0.
    pub frame: f64,
    /// The `Demand::fineness` that it was made for, from which a kernel may choose its own accuracy.
    pub fineness: usize,
}

/// How to interpolate at one waiting time.
#[derive(Clone, Copy)]
pub struct Stencil {
    /// The first of the successive nodes.
    pub first: usize,
    /// Their weights. Those of nodes that play no part are 0.
    pub weights: [f64; STENCIL],
}

impl Grid {
    /// The time of each node.
    pub fn times(&self) -> impl Iterator<Item = f64> {
        self.pieces.iter().flat_map(|piece| piece.offsets.iter().map(|offset| piece.origin + offset))
    }

    /// How many nodes there are.
    pub fn nodes(&self) -> usize {
        self.pieces.iter().map(|piece| piece.offsets.len()).sum()
    }
}

/// A grid, prepared to give the stencils of many waiting times.
pub struct Stencils(Vec<PreparedGrid>);

struct PreparedGrid {
    origin: f64,
    offsets: Vec<f64>,
    /// The number of its first node.
    first_node: usize,
    /// ln offset, and for each stencil's first node the inverses of Lagrange's denominators.
    logs: Vec<f64>,
    inverses: Vec<[f64; STENCIL]>,
}

impl Stencils {
    /// Those of a grid.
    pub fn new(grid: &Grid) -> Self {
        let (mut pieces, mut first_node) = (Vec::new(), 0);
        for Piece { origin, offsets } in &grid.pieces {
            let logs: Vec<f64> = offsets.iter().map(|offset| offset.ln()).collect();
            let size = STENCIL.min(offsets.len() - usize::from(offsets[0] == 0.0)).max(1);
            let inverses = logs.windows(size).map(|nodes| {
                let denominator =
                    |i: usize| (0..size).filter(|&j| j != i).map(|j| nodes[j] - nodes[i]).product::<f64>();
                std::array::from_fn(|i| if i < size { 1.0 / denominator(i) } else { 0.0 })
            });
            let inverses = inverses.collect();
            pieces.push(PreparedGrid { origin: *origin, offsets: offsets.clone(), first_node, logs, inverses });
            first_node += offsets.len();
        }
        Self(pieces)
    }

    /// The stencil at a waiting time, or none before the first node.
    pub fn at(&self, wait: f64) -> Option<Stencil> {
        let slack = SAME_TIME * wait;
        let piece = self.0.iter().rfind(|piece| piece.origin + piece.offsets[0] <= wait + slack)?;
        let (offsets, offset) = (&piece.offsets, wait - piece.origin);
        let above = offsets.partition_point(|&node| node <= offset + slack).max(1);
        if offset - offsets[above - 1] <= slack {
            let mut weights = [0.0; STENCIL];
            weights[0] = 1.0;
            return Some(Stencil { first: piece.first_node + above - 1, weights });
        }
        let first = above.saturating_sub(STENCIL / 2).max(usize::from(offsets[0] == 0.0)).min(piece.inverses.len() - 1);
        let (log, mut distances, mut weights) = (offset.ln(), [1.0; STENCIL], piece.inverses[first]);
        let nodes = &piece.logs[first..];
        for i in 0..STENCIL.min(nodes.len()) {
            distances[i] = nodes[i] - log;
        }
        // Each numerator is the product of the distances before its node and of those after it.
        let (mut before, mut after) = (1.0, 1.0);
        for i in 0..STENCIL {
            weights[i] *= before;
            weights[STENCIL - 1 - i] *= after;
            (before, after) = (before * distances[i], after * distances[STENCIL - 1 - i]);
        }
        Some(Stencil { first: piece.first_node + first, weights })
    }
}
