//! Chooses the columns that can check a table's rows.

use super::check::{RowLength, Sequence};
use super::rule::{
    FEWEST_TO_AGREE, RowSpan, StampRule, advance, advances, best_rule, frame_rule, in_order_of_time, median,
    mostly_rises, rounded_rule, sharpened,
};
use super::tolerance::{ColumnPrecision, Tolerance};
use crate::diagnostic::Warning;
use crate::events::layout::column_names;
use crate::events::layout::column_names::{DWELL, TIME};
use crate::events::layout::roles::{Layout, What, When};
use crate::events::lint::ColumnName;
use crate::events::options::{EventOptions, Split};
use crate::events::time::column::TimeColumn;
use crate::table::cell::quoted;
use crate::table::{Column, Decimal, Table, rounded};

/// Stamps that software sets on each frame are this far from the camera's own rate at most.
const OTHER_FRAME: f64 = 0.05;

/// Looks at a table's first rows for a check that suits it.
pub struct SequenceSearch<'a> {
    pub table: &'a Table,
    pub layout: &'a Layout,
    pub options: &'a EventOptions,
    /// From `Layout::successive_rows`.
    pub successive: &'a [[usize; 2]],
    /// Gains one if the columns disagree.
    pub warnings: Vec<Warning>,
}

impl SequenceSearch<'_> {
    pub fn sequence(&mut self) -> Option<Sequence> {
        let (start, end) = (self.unused(column_names::names_a_start), self.unused(column_names::names_an_end));
        let clock =
            self.unused(column_names::names_a_frame).or(self.unused(|column| column_names::is_among(TIME, column)));
        let dwell = self.unused(|column| column_names::is_among(DWELL, column));
        let bounds = match self.layout.when {
            When::Time(time) if self.layout.what.is_level() => Some(time).zip(end),
            When::End(end) => start.or(clock).zip(Some(end)),
            When::Dwell(_) if self.layout.what.is_level() => start.zip(end),
            _ => None,
        };
        if let Some(between) = bounds.and_then(|(start, end)| self.between(start, end)) {
            return Some(between);
        }
        match self.layout.when {
            When::Frame(_) => self.frames(clock.or(start).or(end)?),
            When::Dwell(lengths) | When::Wait(lengths) => self.with_lengths(start.or(end).or(clock)?, lengths),
            When::Time(_) | When::End(_) if !self.layout.what.is_level() => None,
            When::Time(stamps) | When::End(stamps) => match dwell {
                Some(lengths) => self.with_lengths(stamps, lengths),
                None => self.even_stamps(stamps),
            },
        }
    }

    fn unused(&self, is_named: fn(&Column) -> bool) -> Option<usize> {
        self.layout.unused.iter().copied().find(|&column| is_named(&self.table.columns[column]))
    }

    fn times(&self, column: usize) -> TimeColumn {
        let times = TimeColumn::new(self.table, column, None);
        let format = self.options.date_format.as_deref().filter(|_| !times.holds_numbers());
        let mut formatted = TimeColumn::new(self.table, column, format);
        if self.table.sample(column).take(1).all(|text| formatted.parse(text).is_ok()) { formatted } else { times }
    }

    /// A check without a rule yet, and the sample's rows as it sees them.
    fn begin(&self, stamps: usize, length: RowLength, witness: usize) -> (Sequence, Vec<Option<RowSpan>>) {
        let witness = self.layout.unused.contains(&witness).then(|| ColumnName::new(self.table, witness));
        let mut sequence = Sequence {
            stamps: self.times(stamps),
            length,
            rule: None,
            tolerance: None,
            time_per_length: 1.0,
            witness,
            ends_runs: true,
        };
        let spans = self.table.sample_rows().map(|cells| {
            sequence.span_from(|times| times.parse(cells.get(times.column).map_or("", String::as_str)).ok())
        });
        let spans = spans.collect();
        (sequence, spans)
    }

    fn pairs(&self, spans: &[Option<RowSpan>]) -> Vec<[RowSpan; 2]> {
        let pairs = self.successive.iter().filter_map(|&[before, row]| Some([spans[before]?, spans[row]?]));
        pairs.filter(|pair| pair.iter().all(|span| span.length.is_finite())).collect()
    }

    /// Starts and ends share a unit, so they show holes even if no two rows touch.
    fn between(&self, start: usize, end: usize) -> Option<Sequence> {
        let witness = if self.layout.unused.contains(&start) { start } else { end };
        let (mut sequence, spans) = self.begin(start, RowLength::Until(self.times(end)), witness);
        let pairs = self.pairs(&spans);
        // Positions or states before and after a step may have these names too.
        if pairs.is_empty() || spans.iter().flatten().any(|span| span.length < 0.0) || !advances(&pairs) {
            return None;
        }
        let touching = rounded_rule(&pairs, false, 1.0, 0.0);
        let offset = median(pairs.iter().map(|pair| touching.excess(pair)))?;
        let inclusive = StampRule { offset, ..touching };
        // An inclusive end lies one frame before the next start, and no row is shorter than a frame.
        let is_one_frame = spans.iter().flatten().all(|span| span.length == 0.0 || span.length > 0.5 * offset);
        let is_inclusive = offset > 0.0 && is_one_frame && inclusive.fits_most(&pairs);
        let agree = pairs.len() >= FEWEST_TO_AGREE || offset == 1.0;
        sequence.rule = Some(sharpened(if is_inclusive && agree { inclusive } else { touching }, &pairs));
        sequence.tolerance = sequence.rule.and_then(|rule| Tolerance::learn(rule, &pairs, None));
        if let Some(column) = self.layout.when.column().filter(|_| !self.layout.when.is_stamped()) {
            let dwells = self.begin(start, RowLength::Column(self.times(column)), witness).1;
            let ratios = dwells.iter().zip(&spans).filter_map(|(dwell, span)| Some((*dwell)?.length / (*span)?.length));
            sequence.time_per_length = median(ratios).unwrap_or(1.0);
        }
        Some(sequence)
    }

    fn with_lengths(&mut self, stamps: usize, lengths: usize) -> Option<Sequence> {
        let is_stamped = self.layout.when.is_stamped();
        let witness = if is_stamped { lengths } else { stamps };
        let (mut sequence, spans) = self.begin(stamps, RowLength::Column(self.times(lengths)), witness);
        let pairs = self.pairs(&spans);
        if !advances(&pairs) {
            return None;
        }
        let scale = self.unit(lengths).zip(self.unit(stamps)).map_or(1.0, |(lengths, stamps)| lengths / stamps);
        let are_ends = column_names::names_an_end(&self.table.columns[stamps])
            || matches!(self.layout.when, When::End(_) | When::Wait(_));
        let precision = self.precision(lengths);
        let resolution = precision.finest();
        let rule = best_rule(&pairs, are_ends, scale, resolution)
            .or_else(|| best_rule(&in_order_of_time(&spans)?, are_ends, scale, resolution));
        let Some(rule) = rule else {
            return self.falls_back_on_order(&pairs, [stamps, lengths], witness).then_some(sequence);
        };
        if is_stamped && rule.stamps_are_ends != matches!(self.layout.when, When::End(_)) {
            let (meaning, flag) = if rule.stamps_are_ends { ("ends", "--end") } else { ("starts", "--time") };
            let [stamps, lengths] = [stamps, lengths].map(|column| ColumnName::new(self.table, column));
            let cause = format!(
                "beside the lengths in {}, column {} holds the time when each row's state {meaning}, \
                 and read otherwise it fakes dissipation",
                lengths.quoted, stamps.quoted
            );
            let remedy = format!("give itt-events {flag} {} instead", stamps.typed);
            self.warnings.push(Warning::new(cause).remedy(remedy).of_kind("ends taken for starts"));
        }
        sequence.rule = Some(rule);
        sequence.tolerance = Tolerance::learn(rule, &pairs, Some(precision));
        Some(sequence)
    }

    /// Warns of stamps that do not advance by the lengths, and says whether their order can still be checked.
    fn falls_back_on_order(&mut self, pairs: &[[RowSpan; 2]], [stamps, lengths]: [usize; 2], witness: usize) -> bool {
        // Beside steps, a column of starts that often falls holds positions.
        if !self.layout.what.is_level() && !mostly_rises(pairs) {
            return false;
        }
        let cause = format!(
            "column {} does not advance by the lengths in {}, so the rows may not follow one another",
            quoted(&self.table.title(stamps)),
            quoted(&self.table.title(lengths))
        );
        let remedy = format!(
            "name molecules with itt-events --run COL, or give --ignore {} if that column means something else",
            self.table.typed(witness)
        );
        self.warnings.push(Warning::new(cause).remedy(remedy).of_kind("stamps that do not match the dwells"));
        let header = &self.table.columns[stamps];
        let are_times = matches!(self.layout.what, What::State(_))
            && (column_names::names_a_start(header) || column_names::names_an_end(header));
        (are_times || mostly_rises(pairs)) && !self.layout.when.is_stamped() && self.layout.what.is_level()
    }

    /// Each row is one frame, and this unused column counts or times them.
    fn frames(&mut self, column: usize) -> Option<Sequence> {
        let (mut sequence, spans) = self.begin(column, RowLength::Frame, column);
        let pairs = self.pairs(&spans);
        let When::Frame(dt) = self.layout.when else { return None };
        // Frames in falling order would turn the record's arrow of time round.
        let Some(mut rule) = frame_rule(&pairs) else { return advances(&pairs).then_some(sequence) };
        // Stamps that are multiples of the frame were not rounded.
        rule.is_rounded &= (rule.scale / dt.to_f64() - 1.0).abs() > f64::EPSILON;
        let ColumnName { quoted: title, typed } = ColumnName::new(self.table, column);
        if column_names::names_a_frame(&self.table.columns[column]) && pairs.iter().any(|pair| advance(pair) == 1.0) {
            rule = StampRule { scale: 1.0, slack: 0.5, ..rule };
        } else if !rule.fits_most(&pairs) {
            let text = format!(
                "--dt makes each row one frame, but column {title} does not advance evenly; \
                 if it says when each row is, give --time {typed} instead"
            );
            self.warnings.push(Warning::new(text).of_kind("uneven frames"));
            return Some(sequence).filter(|_| mostly_rises(&pairs));
        }
        if let Some((unit, dt_unit)) = self.unit(column).zip(self.layout.unit) {
            let (found, given) = (rule.scale * unit, dt.times(dt_unit).to_f64());
            let last_digit = if rule.is_rounded { unit * self.precision(column).finest() } else { 0.0 };
            let text = format!(
                "by column {title} a frame lasts {} s, and by --dt {} s; correct --dt, or give --time {typed} instead",
                rounded(found, 3),
                rounded(given, 3)
            );
            let differs = (found - given).abs() > OTHER_FRAME * given + last_digit.min(given);
            self.warnings.extend(differs.then(|| Warning::new(text).of_kind("another frame than --dt")));
        }
        (sequence.rule, sequence.time_per_length) = (Some(rule), dt.to_f64());
        Some(sequence)
    }

    /// A sampled trace has evenly spaced stamps, and repeats its levels or counts its frames. A list of changes does not.
    fn even_stamps(&self, column: usize) -> Option<Sequence> {
        let (mut sequence, spans) = self.begin(column, RowLength::Frame, column);
        let pairs = self.pairs(&spans);
        let rule = frame_rule(&pairs)?;
        let is_even = 4 * StampRule { is_rounded: false, ..rule }.count_fits(&pairs) >= 3 * pairs.len();
        let levels: Vec<&str> = self.table.sample(self.layout.what.columns()[0]).collect();
        let repeats = self.successive.iter().filter(|&&[before, row]| levels[before] == levels[row]).count();
        let is_varied = matches!(self.layout.what, What::Position(_)) || !self.options.thresholds.is_empty();
        let counts_frames = self.unused(column_names::names_a_frame).is_some();
        sequence.ends_runs = counts_frames || self.options.split.contains(&Split::Hole);
        (sequence.rule, sequence.time_per_length) = (Some(rule), rule.scale);
        let is_sampled = 4 * repeats >= pairs.len() || sequence.ends_runs || is_varied;
        (is_even && is_sampled && pairs.len() >= FEWEST_TO_AGREE).then_some(sequence)
    }

    fn unit(&self, column: usize) -> Option<f64> {
        let unit = match self.layout.when.column() == Some(column) {
            true => self.layout.unit,
            false if self.times(column).holds_numbers() => self.table.columns[column].unit,
            false => Some(Decimal::ONE),
        };
        unit.map(Decimal::to_f64)
    }

    fn precision(&self, column: usize) -> ColumnPrecision {
        let mut times = self.times(column);
        ColumnPrecision::of(self.table.sample(column).filter_map(|text| times.parse(text).ok()))
    }
}
