//! How far stamps should advance from one row to the next, and how that is learnt from a table's first rows.

use crate::table::Decimal;

/// Clocks jitter and drift by up to this part of a row's length, or of the usual length. `Tolerance` measures how much.
const SLIGHT: f64 = 0.02;
/// This many rows must agree on a scale or an offset that no header states.
pub(super) const FEWEST_TO_AGREE: usize = 3;

/// When a row is, and how long it lasts.
#[derive(Clone, Copy)]
pub struct RowSpan {
    pub stamp: Decimal,
    pub(super) length: f64,
}

impl RowSpan {
    /// A row that lasts one frame.
    pub fn frame(stamp: Decimal) -> Self {
        Self { stamp, length: 1.0 }
    }
}

/// How far the stamps should advance.
#[derive(Clone, Copy)]
pub(super) struct StampRule {
    pub stamps_are_ends: bool,
    pub scale: f64,
    pub offset: f64,
    /// The error that is always allowed.
    pub slack: f64,
    /// Whether the error of rounded numbers is allowed too.
    pub is_rounded: bool,
}

impl StampRule {
    /// The length that should lie between two stamps.
    pub fn length(&self, [before, row]: &[RowSpan; 2]) -> f64 {
        if self.stamps_are_ends { row.length } else { before.length }
    }

    #[inline]
    pub fn excess(&self, pair: &[RowSpan; 2]) -> f64 {
        advance(pair) - self.scale * self.length(pair) - self.offset
    }

    #[inline]
    pub fn fits(&self, pair: &[RowSpan; 2]) -> bool {
        let error = self.excess(pair).abs() - self.slack;
        error <= 0.0 || (self.is_rounded && error <= self.rounding(pair))
    }

    fn rounding(&self, pair: &[RowSpan; 2]) -> f64 {
        pair[0].stamp.resolution().max(pair[1].stamp.resolution()) + SLIGHT * self.scale * self.length(pair)
    }

    pub fn count_fits(&self, pairs: &[[RowSpan; 2]]) -> usize {
        pairs.iter().filter(|pair| self.fits(pair)).count()
    }

    pub fn fits_most(&self, pairs: &[[RowSpan; 2]]) -> bool {
        2 * self.count_fits(pairs) >= pairs.len()
    }
}

#[inline]
pub(super) fn advance([before, row]: &[RowSpan; 2]) -> f64 {
    row.stamp.minus(before.stamp).to_f64()
}

/// A column that stays the same within each run, such as the time when its molecule was found, checks nothing. Nor
/// does one that only marks each run's first or last row.
pub(super) fn advances(pairs: &[[RowSpan; 2]]) -> bool {
    let is_a_mark = |span: &RowSpan| span.stamp.is_zero() || span.stamp.is_one();
    pairs.iter().any(|pair| advance(pair) != 0.0) && !pairs.iter().flatten().all(is_a_mark)
}

/// Stamps go back at each new molecule, but a column that does so in one row of five holds something else.
pub(super) fn mostly_rises(pairs: &[[RowSpan; 2]]) -> bool {
    5 * pairs.iter().filter(|pair| advance(pair) < 0.0).count() <= pairs.len()
}

/// A table that was sorted by another column shows its rule only so. Positions, which recur, have no such order.
pub(super) fn in_order_of_time(spans: &[Option<RowSpan>]) -> Option<Vec<[RowSpan; 2]>> {
    let mut spans: Vec<RowSpan> = spans.iter().flatten().copied().filter(|span| span.length.is_finite()).collect();
    spans.sort_by(|a, b| a.stamp.to_f64().total_cmp(&b.stamp.to_f64()));
    let pairs: Vec<[RowSpan; 2]> = spans.windows(2).map(|pair| [pair[0], pair[1]]).collect();
    let ties = pairs.iter().filter(|pair| advance(pair) == 0.0).count();
    (2 * ties < pairs.len()).then_some(pairs)
}

pub(super) fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len().saturating_sub(1) / 2).copied()
}

pub(super) fn rounded_rule(pairs: &[[RowSpan; 2]], stamps_are_ends: bool, scale: f64, resolution: f64) -> StampRule {
    let usual_length = median(pairs.iter().map(|pair| pair[0].length)).unwrap_or(0.0);
    StampRule {
        stamps_are_ends,
        scale,
        offset: 0.0,
        slack: scale * (SLIGHT * usual_length + resolution),
        is_rounded: true,
    }
}

/// The rule that most rows fit, if there is one. The stated scale and the expected kind of stamp win a tie.
pub(super) fn best_rule(
    pairs: &[[RowSpan; 2]],
    are_ends: bool,
    stated_scale: f64,
    resolution: f64,
) -> Option<StampRule> {
    let mut rules = Vec::new();
    for stamps_are_ends in [are_ends, !are_ends] {
        let stated = rounded_rule(pairs, stamps_are_ends, stated_scale, resolution);
        if stamps_are_ends == are_ends || pairs.len() >= FEWEST_TO_AGREE {
            rules.push(stated);
        }
        let scale = median(pairs.iter().map(|pair| advance(pair) / stated.length(pair))).filter(|&scale| scale > 0.0);
        let found = scale.map(|scale| rounded_rule(pairs, stamps_are_ends, scale, resolution));
        let offset = median(pairs.iter().map(|pair| stated.excess(pair))).filter(|offset| offset.abs() == 1.0);
        let others = found.into_iter().chain(offset.map(|offset| StampRule { offset, ..stated }));
        rules.extend(others.filter(|rule| rule.count_fits(pairs) >= FEWEST_TO_AGREE && rule.fits_most(pairs)));
    }
    // Where many rows were filtered out, few of the others touch, but none overlaps.
    rules.retain(|rule| {
        let never_early = pairs.iter().all(|pair| rule.excess(pair) > 0.0 || rule.fits(pair));
        rule.fits_most(pairs) || (never_early && rule.count_fits(pairs) >= FEWEST_TO_AGREE.max(pairs.len() / 10))
    });
    let merit = |rule: &StampRule| rule.count_fits(pairs) + exact(*rule).count_fits(pairs);
    let best = rules.into_iter().rev().max_by_key(merit)?;
    Some(sharpened(best, pairs))
}

/// Allows only for the error of doubles.
fn exact(rule: StampRule) -> StampRule {
    StampRule { slack: 1e-6 * rule.slack, is_rounded: false, ..rule }
}

/// Counts of frames fit exactly, and then show the loss of a single one. Rounded stamps would err both ways.
pub(super) fn sharpened(rule: StampRule, pairs: &[[RowSpan; 2]]) -> StampRule {
    let are_counts = pairs.iter().flatten().all(|span| span.stamp.last_place() == 0 && span.length.fract() == 0.0);
    let errs_one_way = pairs.iter().all(|pair| rule.excess(pair) >= 0.0 || !rule.fits(pair));
    let mostly_exact = 4 * exact(rule).count_fits(pairs) >= 3 * rule.count_fits(pairs);
    if are_counts && errs_one_way && mostly_exact && rule.scale == 1.0 { exact(rule) } else { rule }
}

/// A stamp may be off by half a frame, and by its last digit unless it is a count.
pub(super) fn frame_rule(pairs: &[[RowSpan; 2]]) -> Option<StampRule> {
    let frame = median(pairs.iter().map(advance).filter(|&step| step > 0.0))?;
    let is_rounded = pairs.iter().flatten().any(|span| span.stamp.to_f64().fract() != 0.0);
    Some(StampRule { stamps_are_ends: false, scale: frame, offset: 0.0, slack: 0.5 * frame, is_rounded })
}
