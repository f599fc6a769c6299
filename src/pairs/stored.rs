//! Summaries as files: a CSV of records between a `version` row and an `end` row with a checksum.
//!
//! Summaries may be joined with `cat`. The columns are `summary,first,second,key,value`.
//!
//! | `summary` | `key` | `value` |
//! | --- | --- | --- |
//! | `version` | `s` if times are seconds | the format version, 3; the first row |
//! | `runs` | | how many runs have a pair |
//! | `unchained` | | 1 if some pair did not follow from the one before |
//! | `count`, `total`, `spread` | | the number of a pair's waiting times, their sum, and the sum of their squared distances from the mean |
//! | `bin` | a waiting time's bits as a double, shifted right by 46 | how many lie in that bin |
//! | `before` | a label | how often it came just before the pair |
//! | `measured` | `runs`, `detailed` | how many runs `over_runs` covers, and how many `by_time` and `by_count` do |
//! | `over_runs` | `pairs_squared`, `pairs_by_time`, `time_squared` | sums over the runs of n², nT and T², for n pairs in the time T |
//! | | `block_changes`, `block_squares` | how many blocks of 32 waiting times follow another, and the sum of their squared differences |
//! | `by_time`, `by_count` | for `by_count`, another pair's place among the `count` rows | the sum over runs of a pair's count times T, or times the other's count; for up to 100 distinct pairs |
//! | `shortest` | | the shortest waiting time above zero |
//! | `measured` | `ladder` | how many pairs the ladder of dead times covers; it needs a record of up to 32 levels |
//! | `lost`, `gained` | a rung: a dead time's bits, shifted right by 50 | how many fewer, or more, changes from the level `first` to `second` the next rung has |
//! | `ends` | `runs`, `with_pairs`, `time` | how many runs have an end, how many of them a pair, and the time watched outside pairs |
//! | `cut` | a bin | how many waiting times after the label `first` were censored there |
//! | `end` | | a CRC-32 of the cells of the rows above; the last row |
//!
//! Version 2 lacks the ladder and `shortest`. Version 1 lacks all rows from `measured` to `cut`.

use std::collections::HashSet;
use std::io::Write;

use anyhow::{Result, anyhow, bail};
use crc32fast::Hasher;

use super::bins;
use super::ladder::rung_of;
use super::runs::RunSums;
use super::summary::Summary;
use crate::events::{Catalog, GroupColumns};
use crate::table::cell::{canonical, quoted};
use crate::table::{Row, Table, Writer};

/// Version 2 lacks the ladder and the shortest waiting time. Version 1 also lacks the ends and the sums over runs.
const VERSION: f64 = 3.0;
const COLUMNS: [&str; 5] = ["summary", "first", "second", "key", "value"];
const REMEDY: &str = "make it again with itt-pairs --summary";

/// Whether a table holds summaries.
pub fn is_summary(table: &Table) -> bool {
    table.has_all(&COLUMNS)
}

/// Covers what the cells mean, not how they are spelled, so that other line endings or separators do no harm.
fn digest<'a>(checksum: &mut Hasher, texts: impl Iterator<Item = &'a str>, value: f64) {
    for text in texts {
        checksum.update(canonical(text).as_bytes());
        checksum.update(b"\n");
    }
    checksum.update(&value.to_le_bytes());
}

/// The sums over runs that belong to no pair, by their keys.
pub fn run_totals(sums: &mut RunSums) -> [(&'static str, &mut f64); 5] {
    [
        ("pairs_squared", &mut sums.pairs_squared),
        ("pairs_by_time", &mut sums.pairs_by_time),
        ("time_squared", &mut sums.time_squared),
        ("block_changes", &mut sums.block_changes),
        ("block_squares", &mut sums.block_squares),
    ]
}

/// Writes the summaries of all groups.
pub fn write_summary(summaries: &[Summary], catalog: &Catalog, sink: &mut dyn Write) -> Result<()> {
    let mut writer = Writer::new(sink);
    writer.texts(catalog.condition_columns()).texts(COLUMNS).end()?;
    let mut checksum = Hasher::new();
    let mut put = |group: usize, cells: [&str; 4], value: Option<f64>| {
        let value = value.unwrap_or_else(|| checksum.clone().finalize().into());
        digest(&mut checksum, catalog.condition_values(group).chain(cells), value);
        writer.texts(catalog.condition_values(group).chain(cells));
        if value.fract() == 0.0 && value < 1e15 { writer.texts([value.to_string()]) } else { writer.number(value) }
            .end()
    };
    put(0, ["version", "", "", catalog.unit().unwrap_or("")], Some(VERSION))?;
    for (group, summary) in summaries.iter().enumerate() {
        put(group, ["runs", "", "", ""], Some(summary.runs as f64))?;
        put(group, ["unchained", "", "", ""], Some(f64::from(summary.unchained)))?;
        let (sorted, mut sums) = (summary.sorted(&catalog.labels), summary.run_sums());
        put(group, ["measured", "", "", "runs"], Some(sums.runs as f64))?;
        put(group, ["measured", "", "", "detailed"], Some(sums.detailed_runs as f64))?;
        for (key, value) in run_totals(&mut sums) {
            put(group, ["over_runs", "", "", key], Some(*value))?;
        }
        if let Some(shortest) = summary.shortest {
            put(group, ["shortest", "", "", ""], Some(shortest))?;
        }
        if let Some(losses) = summary.ladder() {
            put(group, ["measured", "", "", "ladder"], Some(summary.pairs as f64))?;
            for (([from, to], rung), count) in losses {
                let record = if count > 0 { "lost" } else { "gained" };
                put(group, [record, &from, &to, &rung.to_string()], Some(count.abs() as f64))?;
            }
        }
        if summary.ends.runs > 0 {
            put(group, ["ends", "", "", "runs"], Some(summary.ends.runs as f64))?;
            put(group, ["ends", "", "", "with_pairs"], Some(summary.ends.with_pairs as f64))?;
            put(group, ["ends", "", "", "time"], Some(summary.ends.time))?;
        }
        let mut cuts: Vec<_> =
            summary.ends.cut.iter().map(|(&label, bins)| (catalog.labels.name(label), bins)).collect();
        cuts.sort_unstable_by_key(|(label, _)| *label);
        for (label, bins) in cuts {
            for (bin, count) in bins.iter() {
                put(group, ["cut", label, "", &bin.to_string()], Some(count as f64))?;
            }
        }
        for (place, &(pair, waits)) in sorted.iter().enumerate() {
            let [first, second] = pair.map(|label| catalog.labels.name(label));
            let mut put = |record, key: &str, value| put(group, [record, first, second, key], Some(value));
            put("count", "", waits.count as f64)?;
            put("total", "", waits.total)?;
            put("spread", "", waits.squares)?;
            for (bin, count) in waits.bins.iter() {
                put("bin", &bin.to_string(), count as f64)?;
            }
            for (label, count) in waits.before.iter() {
                put("before", catalog.labels.name(label as usize), count as f64)?;
            }
            let Some(&by_time) = sums.count_by_time.get(&pair) else { continue };
            put("by_time", "", by_time)?;
            for (other_place, &(other, _)) in sorted[..=place].iter().enumerate() {
                put("by_count", &other_place.to_string(), sums.product(pair, other))?;
            }
        }
    }
    put(0, ["end", "", "", ""], None)?;
    Ok(writer.flush()?)
}

/// Merges a table's summaries into `summaries`. `seen` holds the checksums so far, to warn of a copy.
pub fn read_summary(
    table: Table,
    catalog: &mut Catalog,
    summaries: &mut Vec<Summary>,
    seen: &mut HashSet<u32>,
) -> Result<Vec<String>> {
    let name = table.name.clone();
    let columns = COLUMNS.iter().map(|name| table.column(name)).collect::<Result<Vec<_>>>()?;
    let groups = catalog.group_columns(&table)?;
    let mut written = groups.0.clone();
    written.sort_unstable();
    written.extend(&columns[..4]);
    let mut reader = SummaryReader { catalog, summaries, groups, columns, moments: (0, 0.0), pairs: Vec::new() };
    let (mut open, mut closed, mut warnings) = (None::<Hasher>, 0, Vec::new());
    table.rows(|row| {
        let (record, value) = (row.text(reader.columns[0]), row.number(reader.columns[4]));
        let value = value.map_err(|error| error.context("the summary is cut off or corrupt"))?;
        match (&*record, open.take()) {
            ("version", None) if [1.0, 2.0, VERSION].contains(&value) => {
                reader.catalog.note_unit("this summary", row.text(reader.columns[3]) == "s")?;
                open = Some(Hasher::new());
            }
            ("version", None) => {
                bail!("the summary has format version {value}, which this itt cannot read; upgrade itt")
            }
            ("version", Some(_)) | (_, None) => bail!("a summary is cut off here, or lacks its start; {REMEDY}"),
            ("end", Some(checksum)) => {
                let checksum = checksum.finalize();
                if value != f64::from(checksum) {
                    bail!("the summary is corrupt: its checksum does not match; {REMEDY}");
                }
                if !seen.insert(checksum) {
                    warnings.push(format!("{name}: a summary is given twice, which makes the intervals too narrow"));
                }
                closed += 1;
            }
            (record, checksum) => {
                reader.merge(record, row, value).map_err(|error| error.context("the summary is corrupt"))?;
                open = checksum;
            }
        }
        if let Some(checksum) = &mut open {
            let texts: Vec<_> = written.iter().map(|&column| row.text(column)).collect();
            digest(checksum, texts.iter().map(|text| &**text), value);
        }
        Ok(())
    })?;
    if open.is_some() || closed == 0 {
        bail!("{name}: the summary is cut off before its `end` row; {REMEDY}");
    }
    Ok(warnings)
}

struct SummaryReader<'a> {
    catalog: &'a mut Catalog,
    summaries: &'a mut Vec<Summary>,
    groups: GroupColumns,
    columns: Vec<usize>,
    /// The count and total that the next `spread` row completes.
    moments: (u64, f64),
    /// The pairs of the present group so far, which `by_count` rows refer to by their places.
    pairs: Vec<[usize; 2]>,
}

impl SummaryReader<'_> {
    fn merge(&mut self, record: &str, row: &Row, value: f64) -> Result<()> {
        let summary = Summary::of(self.summaries, self.catalog.group(&self.groups, row)?);
        let (key, count) = (self.columns[3], || row.count(self.columns[4]));
        let mut label = |column| self.catalog.labels.read_label(row, column);
        let [first, second] = [self.columns[1], self.columns[2]];
        let is_bin = || row.count(key).is_ok_and(|bin| bin <= bins::of(f64::MAX).into());
        let senseless = || anyhow!("a {} record makes no sense here; {REMEDY}", quoted(record));
        match (record, &*row.text(key)) {
            _ if value < 0.0 => return Err(senseless()),
            ("runs", _) => {
                increase(&mut summary.runs, count()?);
                self.pairs.clear();
            }
            ("unchained", _) => summary.unchained |= value != 0.0,
            ("count", _) => self.moments.0 = count()?,
            ("total", _) => self.moments.1 = value,
            ("spread", _) if self.moments.0 > 0 => {
                let ((count, total), pair) = (std::mem::take(&mut self.moments), [label(first)?, label(second)?]);
                increase(&mut summary.pairs, count);
                summary.entry(pair[0], pair[1]).add_moments(count, total, value);
                self.pairs.push(pair);
            }
            ("bin", _) if is_bin() => {
                summary.entry(label(first)?, label(second)?).bins.add(row.count(key)? as u32, count()?)
            }
            ("before", _) => summary.entry(label(first)?, label(second)?).before.add(label(key)? as u32, count()?),
            ("measured", "runs") => increase(&mut summary.stored_runs.runs, count()?),
            ("measured", "detailed") => increase(&mut summary.stored_runs.detailed_runs, count()?),
            ("shortest", _) if value > 0.0 => summary.note_shortest(value),
            ("measured", "ladder") => increase(&mut summary.ladder.dwells, count()?),
            ("lost" | "gained", _) if row.count(key).is_ok_and(|rung| rung <= rung_of(f64::MAX).into()) => {
                let change = [first, second].map(|column| canonical(&row.text(column)).into_owned());
                let sum = summary.ladder.stored.entry((change, row.count(key)? as u32)).or_default();
                *sum = match record {
                    "lost" => sum.saturating_add_unsigned(count()?),
                    _ => sum.saturating_sub_unsigned(count()?),
                };
            }
            ("over_runs", key) => {
                let mut totals = run_totals(&mut summary.stored_runs).into_iter();
                *totals.find(|(name, _)| *name == key).ok_or_else(senseless)?.1 += value;
            }
            ("by_time", _) => {
                *summary.stored_runs.count_by_time.entry([label(first)?, label(second)?]).or_default() += value
            }
            ("by_count", _) => {
                let other = *self.pairs.get(row.count(key)? as usize).ok_or_else(senseless)?;
                summary.stored_runs.add_product([label(first)?, label(second)?], other, value);
            }
            ("ends", "runs") => increase(&mut summary.ends.runs, count()?),
            ("ends", "with_pairs") => increase(&mut summary.ends.with_pairs, count()?),
            ("ends", "time") => summary.ends.time += value,
            ("cut", _) if is_bin() => {
                summary.ends.cut.entry(label(first)?).or_default().add(row.count(key)? as u32, count()?)
            }
            _ => return Err(senseless()),
        }
        Ok(())
    }
}

/// A corrupt count must not overflow before the checksum has found it out.
fn increase(total: &mut u64, count: u64) {
    *total = total.saturating_add(count);
}
