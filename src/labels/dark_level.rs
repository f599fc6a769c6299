//! The test for a dark level: one that ends observation, as bleaching does, and so fakes a current into it.
//!
//! In a stationary state, driven or not, as many runs end in a level as start in it. Among N runs, each count n is
//! binomial, with the variance n (1 − n / N).

/// The excess of ends over starts, in standard errors, that chance gives about once in a thousand records.
const STANDARD_ERRORS: f64 = 3.0;
/// A dye that blinks leaves its dark level often, but this share of the runs still ends there.
const NEARLY_ALL: f64 = 0.8;

/// How often a record meets a level.
#[derive(Clone, Copy, Default)]
pub struct LevelVisits {
    /// The jumps into it.
    pub entered: u64,
    /// The jumps out of it.
    pub left: u64,
    /// The runs that start in it.
    pub first: u64,
    /// The runs that end in it.
    pub last: u64,
}

impl LevelVisits {
    fn is_dark(&self, runs: f64) -> bool {
        if self.left == 0 {
            return self.entered > 0;
        }
        let [entered, first, last] = [self.entered, self.first, self.last].map(|count| count as f64);
        let is_mostly_last = last > entered / 2.0 || last > NEARLY_ALL * runs;
        // The one keeps a few runs that all agree from counting as certain.
        let variance = last * (1.0 - last / runs) + first * (1.0 - first / runs) + 1.0;
        is_mostly_last && last - first > STANDARD_ERRORS * variance.sqrt()
    }
}

/// The place of the level that is never left, or that comes last in far more runs than it starts.
pub fn dark_level(levels: &[LevelVisits]) -> Option<usize> {
    let runs: u64 = levels.iter().map(|level| level.last).sum();
    (0..levels.len()).filter(|&level| levels[level].is_dark(runs as f64)).max_by_key(|&level| levels[level].last)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn dark_among(counts: [[u64; 4]; 2]) -> Option<usize> {
        dark_level(&counts.map(|[entered, left, first, last]| LevelVisits { entered, left, first, last }))
    }

    #[test]
    fn bleaching_and_blinking_are_dark_and_a_long_lived_level_is_not() {
        assert_eq!(dark_among([[500, 550, 50, 0], [50, 0, 0, 50]]), Some(1));
        assert_eq!(dark_among([[500, 545, 48, 3], [545, 500, 2, 47]]), Some(1));
        assert_eq!(dark_among([[60, 63, 6, 3], [63, 60, 44, 47]]), None);
    }
}
