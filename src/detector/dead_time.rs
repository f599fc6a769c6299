//! A dead time τ: every dwell shorter than τ is removed.
//!
//! A stretch of such dwells lies between two long ones. If those are in the same level, they merge. If not, the change
//! goes to the stretch's end, which is the rule of Colquhoun and Sigworth (Single-Channel Recording, 1995, chapter 19),
//! or to its middle, which commutes with reversing the record.

use super::change::{Change, Level, is_less};
use super::settings::Place;
use crate::table::Decimal;

/// The stretch of short dwells since a run's last long one. It is a single instant after one change.
#[derive(Clone, Copy)]
struct ShortDwells {
    start: Decimal,
    end: Decimal,
    /// The level of the long dwell before it.
    before: Level,
    /// The level of the dwell after it, whose length is not known yet.
    after: Level,
}

/// The dead time in one run.
#[derive(Clone)]
pub struct DeadTimeFilter {
    length: Decimal,
    place: Place,
    open: Option<ShortDwells>,
}

impl DeadTimeFilter {
    /// Before the run's first change.
    pub fn new(length: Decimal, place: Place) -> Self {
        Self { length, place, open: None }
    }

    /// Takes the next change, which may confirm an earlier one.
    pub fn push(&mut self, change: Change) -> Option<Change> {
        if let Some(stretch) = &mut self.open
            && is_less(change.time.minus(stretch.end), self.length)
        {
            (stretch.end, stretch.after) = (change.time, change.to);
            return None;
        }
        let confirmed = self.finish();
        self.open = Some(ShortDwells { start: change.time, end: change.time, before: change.from, after: change.to });
        confirmed
    }

    /// Takes the present dwell as long.
    pub fn finish(&mut self) -> Option<Change> {
        const HALF: Decimal = Decimal::new(5, -1);
        let stretch = self.open.take().filter(|stretch| stretch.before != stretch.after)?;
        let time = match self.place {
            Place::Middle => stretch.start.plus(stretch.end.minus(stretch.start).times(HALF)),
            Place::End => stretch.end,
        };
        Some(Change { time, from: stretch.before, to: stretch.after })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// Whole times, and the levels left and entered.
    type Record = Vec<(i64, Level, Level)>;

    /// The reported times are doubled, so that middles are whole too.
    fn resolved(record: &Record, length: i64, place: Place) -> Record {
        let mut stage = DeadTimeFilter::new(Decimal::new(length.into(), 0), place);
        let changes = record.iter().map(|&(time, from, to)| Change { time: Decimal::new(time.into(), 0), from, to });
        let mut seen: Vec<Change> = changes.filter_map(|change| stage.push(change)).collect();
        seen.extend(stage.finish());
        seen.iter().map(|change| ((2.0 * change.time.to_f64()) as i64, change.from, change.to)).collect()
    }

    fn reversed(record: &Record) -> Record {
        record.iter().rev().map(|&(time, from, to)| (-time, to, from)).collect()
    }

    #[test]
    fn the_usual_rule_does_not_commute_with_reversal() {
        let record = vec![(0, 0, 1), (1, 1, 2)];
        assert_eq!(resolved(&record, 2, Place::End), [(2, 0, 2)]);
        assert_eq!(reversed(&resolved(&reversed(&record), 2, Place::End)), [(0, 0, 2)]);
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(1000))]

        #[test]
        fn the_middle_commutes_with_reversal_and_leaves_no_short_dwell(
            dwells in prop::collection::vec((0..12_i64, 1..4_i64), 0..40),
            length in 0..10_i64,
        ) {
            let (mut record, mut time, mut level) = (Record::new(), 0, 0);
            for (dwell, turn) in dwells {
                record.push((time + dwell, level, (level + turn) % 4));
                (time, level) = (time + dwell, (level + turn) % 4);
            }
            let seen = resolved(&record, length, Place::Middle);
            prop_assert_eq!(reversed(&seen), resolved(&reversed(&record), length, Place::Middle));
            for pair in seen.windows(2) {
                prop_assert!(pair[1].0 - pair[0].0 >= 2 * length && pair[0].2 == pair[1].1);
            }
        }
    }
}
