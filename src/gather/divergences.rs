//! The table of divergences, which carries all that `itt-epr` needs.
//!
//! | columns | meaning |
//! | --- | --- |
//! | `first,second,count` | the pair, and how often it occurred |
//! | `kld,kld_se,kld_lo,kld_hi` | its divergence from its reverse, empty if that never occurred |
//! | `wait_total,wait_sd,wait_skewness,wait_kurtosis` | the sum and shape of its waiting times |
//! | `first_reverse,first_sign,second_reverse,second_sign` | each label's reverse, and its direction: 1, −1, or 0 if it is its own reverse |
//! | `bias` | what was subtracted from `kld` |
//! | `rich,rich_bias,rich_terms,rich_pull` | the estimate, bias and effective terms of the richer fit behind the interval, and how far too low it may be |
//! | `influence_variance,influence_correlation` | the variance of the influence function, and its correlation with the waiting time |
//! | `chi2,chi2_df` | the test of equal densities |
//! | `method,pairs,runs,p_memory,unit,version` | the same in every row of a group; the format version is 3 |
//! | `last,run_products` | how many runs end with the pair; the sums over runs of its count times the duration, and times the count of each row up to its own |
//! | `tail_*` | with a blind time, or in a short record of levels: `kld` to `chi2_df` for the long waiting times alone |
//! | `uncut_*` | with ends: the count, mean and deviation corrected for censoring, and the factors on the count's variance and on `kld` |
//! | `blind_time,altered,passages,events,observed`, and the sums of `over_runs` | the same in every row; `altered` is the share of the briefest dwells that is lost, and `passages` is no longer used |
//! | `shortest_dead_time,longest_dead_time,frame` | with a blind time: the dead times that the verdict rests on, and the frame time |
//! | `ladder` | in a group's first row: the number of entries, and for each the rung, two levels and the loss, as in a summary |

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use anyhow::{Context, Result, bail};

use crate::estimate::Method;
use crate::estimate::aalen_johansen::Uncensored;
use crate::estimate::artefacts::ladder::Ladder;
use crate::estimate::artefacts::time_scale::Blind;
use crate::estimate::confidence_interval::Interval;
use crate::estimate::kld::evidence::{Divergence, Evidence};
use crate::estimate::table::{Corrections, Divergences, Observation, PairRow, Recording};
use crate::events::Catalog;
use crate::labels::{Alphabet, Reverses};
use crate::output::tables::estimate::with_errors;
use crate::output::tables::pairs::named;
use crate::pairs::ladder::{MOST_LEVELS, rung_of};
use crate::pairs::{RunSums, run_totals};
use crate::table::cell::{canonical, is_missing, quoted};
use crate::table::{Record, Row, Table};

/// Version 1 ends with the column `version`. It tells nothing of the detector or of the runs. Version 2 has no ladder.
const VERSION: u64 = 3;
const REMEDY: &str = "give itt-epr the whole table as itt-kld wrote it";
const WAITS: [&str; 4] = ["wait_total", "wait_sd", "wait_skewness", "wait_kurtosis"];
const EVIDENCE: [&str; 9] = [
    "bias",
    "rich",
    "rich_bias",
    "rich_terms",
    "rich_pull",
    "influence_variance",
    "influence_correlation",
    "chi2",
    "chi2_df",
];
/// For each label of the pair: its column, its reverse's and its direction's.
const LABELS: [[&str; 3]; 2] = [["first", "first_reverse", "first_sign"], ["second", "second_reverse", "second_sign"]];
const OTHERS: [&str; 11] =
    ["count", "kld", "kld_se", "kld_lo", "kld_hi", "method", "pairs", "runs", "p_memory", "unit", "version"];

/// The columns of version 2: a row's own, and then those that every row of a group repeats.
const OF_RUNS: [&str; 2] = ["last", "run_products"];
const OF_TAILS: [&str; 10] = [
    "tail_kld",
    "tail_bias",
    "tail_rich",
    "tail_rich_bias",
    "tail_rich_terms",
    "tail_rich_pull",
    "tail_influence_variance",
    "tail_influence_correlation",
    "tail_chi2",
    "tail_chi2_df",
];
const UNCENSORED: [&str; 5] = ["uncut_count", "uncut_mean", "uncut_sd", "uncut_inflation", "uncut_kld_factor"];
/// The last is no longer used, and keeps its place.
const BLIND: [&str; 3] = ["blind_time", "altered", "passages"];
const OBSERVATION: [&str; 2] = ["events", "observed"];
const RUN_SUMS: [&str; 5] = ["pairs_squared", "pairs_by_time", "time_squared", "block_changes", "block_squares"];

/// The columns of version 3. Only a group's first row holds its ladder.
const DEAD_TIMES: [&str; 2] = ["shortest_dead_time", "longest_dead_time"];
const FRAME: &str = "frame";
const LADDER: &str = "ladder";

/// Whether a table holds divergences from data.
pub fn holds(table: &Table) -> bool {
    table.has_all(&["first", "second", "count", "kld"])
}

/// The cells of a row that a person wants to see, with the divergence called `name`.
pub fn brief(table: &Divergences, row: &PairRow, name: &'static str) -> Record {
    let record = named(row.pair.map(|label| table.alphabet.names[label].as_str())).with("count", row.count as u64);
    let kld = row.kld.as_deref();
    with_errors(record.with(name, kld.map(|kld| kld.value)), name, kld.and_then(|kld| kld.interval))
}

/// Adds a cell for each name, empty where there are no values.
fn with_numbers<const N: usize>(record: Record, names: &[&'static str], values: Option<[f64; N]>) -> Record {
    names.iter().enumerate().fold(record, |record, (at, &name)| record.with(name, values.map(|values| values[at])))
}

/// All cells of each row.
pub fn full(table: &Divergences, unit: Option<&str>) -> Vec<Record> {
    let (alphabet, pairs) = (&table.alphabet, table.pairs() as u64);
    let cells = |(place, row): (usize, &PairRow)| {
        let waits = [row.total, row.sd, row.skewness, row.kurtosis];
        let mut record = with_numbers(brief(table, row, "kld"), &WAITS, Some(waits));
        for ([_, reverse, sign], label) in LABELS.into_iter().zip(row.pair) {
            record = record
                .with(reverse, alphabet.names[alphabet.reverse[label]].as_str())
                .with(sign, f64::from(alphabet.sign[label]));
        }
        record = with_numbers(record, &EVIDENCE, row.kld.as_ref().and_then(|kld| kld.evidence).map(Evidence::to_array));
        let record = record.with("method", table.method.name).with("pairs", pairs).with("runs", table.runs);
        let record = record.with("p_memory", table.p_memory).with("unit", unit).with("version", VERSION);
        let ladder = table.ladder().filter(|_| place == 0).map(|ladder| ladder_text(ladder));
        with_recording(with_corrections(record, row), table.recording.clone().unwrap_or_default())
            .with(LADDER, ladder.as_deref())
    };
    table.rows.iter().enumerate().map(cells).collect()
}

/// The number of entries, and then the rung, the two levels and the loss of each.
fn ladder_text(ladder: &Ladder) -> String {
    let entries = ladder.losses.iter().map(|((rung, [from, to]), loss)| format!(" {rung} {from} {to} {loss}"));
    ladder.losses.len().to_string() + &entries.collect::<String>()
}

fn read_ladder(text: &str) -> Option<Ladder> {
    let numbers: Vec<i64> = text.split_whitespace().map(|number| number.parse().ok()).collect::<Option<_>>()?;
    let (&length, entries) = numbers.split_first()?;
    let (entries, []) = entries.as_chunks() else { return None };
    let level = |number: i64| usize::try_from(number).ok().filter(|&level| level < MOST_LEVELS);
    let entry = |&[rung, from, to, loss]: &[i64; 4]| {
        let rung = u32::try_from(rung).ok().filter(|&rung| rung <= rung_of(f64::MAX) && from != to)?;
        Some(((rung, [level(from)?, level(to)?]), loss))
    };
    let losses: BTreeMap<_, _> = entries.iter().map(entry).collect::<Option<_>>()?;
    (losses.len() as i64 == length).then_some(Ladder { losses })
}

fn with_corrections(record: Record, row: &PairRow) -> Record {
    let Corrections { of_tails, uncensored, run_products } = row.corrections.as_deref().cloned().unwrap_or_default();
    // One cell holds them all, as their number follows the row's place.
    let products = run_products.iter().map(f64::to_string).collect::<Vec<_>>().join(" ");
    let mut record = record.with(OF_RUNS[0], row.last as u64);
    record = record.with(OF_RUNS[1], Some(products.as_str()).filter(|text| !text.is_empty()));
    record = with_numbers(record, &OF_TAILS[..1], of_tails.map(|kld| [kld.value]));
    record = with_numbers(record, &OF_TAILS[1..], of_tails.and_then(|kld| kld.evidence).map(Evidence::to_array));
    let uncensored = uncensored
        .map(|Uncensored { count, mean, sd, inflation, kld_factor }| [count, mean, sd, inflation, kld_factor]);
    with_numbers(record, &UNCENSORED, uncensored)
}

fn with_recording(mut record: Record, Recording { blind, run_sums, observation, .. }: Recording) -> Record {
    record =
        with_numbers(record, &BLIND[..2], blind.map(|blind| [blind.time, blind.altered])).with(BLIND[2], None::<f64>);
    record = with_numbers(record, &OBSERVATION, observation.map(|observation| [observation.events, observation.time]));
    record = with_numbers(record, &RUN_SUMS, run_sums.map(|mut sums| run_totals(&mut sums).map(|(_, value)| *value)));
    record = with_numbers(record, &DEAD_TIMES, blind.and_then(|blind| blind.dead_times));
    record.with(FRAME, blind.and_then(|blind| blind.frame))
}

/// What every row of a group repeats.
#[derive(Clone, PartialEq)]
struct Totals {
    method: &'static Method,
    pairs: u64,
    runs: u64,
    p_memory: Option<f64>,
    recording: Option<Recording>,
}

/// One group's rows as read.
pub struct Stored {
    file: String,
    totals: Totals,
    ladder: Option<Ladder>,
    rows: BTreeMap<[String; 2], PairRow>,
    /// Each label with its reverse, the forward one first.
    reverses: BTreeSet<(String, String)>,
}

/// Adds a table's rows to those of their groups.
pub fn read(table: Table, catalog: &mut Catalog, groups: &mut BTreeMap<usize, Stored>) -> Result<()> {
    let names = WAITS.iter().chain(&EVIDENCE).chain(LABELS.as_flattened()).chain(&OTHERS);
    let place = |&name: &&'static str| {
        Ok((
            name,
            table
                .find(name)?
                .with_context(|| format!("{}: the divergences lack the column `{name}`; {REMEDY}", table.name))?,
        ))
    };
    let mut columns = names.map(place).collect::<Result<BTreeMap<&str, usize>>>()?;
    let of_version_2 = [&OF_RUNS[..], &OF_TAILS, &UNCENSORED, &BLIND, &OBSERVATION, &RUN_SUMS].concat();
    // Their lack is an error only once a row says that it is of their version.
    let lacks = [of_version_2, [&DEAD_TIMES[..], &[FRAME, LADDER]].concat()].map(|later| {
        let found = later.iter().map(place).collect::<Result<Vec<_>>>();
        found.map(|found| columns.extend(found)).err().map(|error| error.to_string())
    });
    let (file, conditions) = (table.name.clone(), catalog.group_columns(&table)?);
    table.rows(|row| {
        let cells = Cells { row, columns: &columns };
        let totals = cells.totals(&lacks)?;
        catalog.note_unit("this row", row.text(columns["unit"]) == "s")?;
        let new = || Stored { file: file.clone(), totals: totals.clone(), ladder: None, rows: BTreeMap::new(), reverses: BTreeSet::new() };
        let stored = groups.entry(catalog.group(&conditions, row)?).or_insert_with(new);
        if let Some(text) = columns.get(LADDER).map(|&column| row.text(column)).filter(|text| !is_missing(text)) {
            stored.ladder = Some(read_ladder(&text).with_context(|| format!("the ladder is cut off or damaged; {REMEDY}"))?);
        }
        for [label, reverse, sign] in LABELS {
            let (label, reverse) = (cells.label(label), cells.label(reverse));
            stored.reverses.insert(if row.number(columns[sign])? < 0.0 { (reverse, label) } else { (label, reverse) });
        }
        if stored.totals != totals || stored.rows.insert([cells.label("first"), cells.label("second")], cells.pair_row(totals.recording.is_some())?).is_some() {
            bail!("divergences of two records cannot be merged; merge their summaries (itt-pairs --summary), or keep them apart with itt-kld --tag NAME=VALUE");
        }
        Ok(())
    })?;
    if groups.values().all(|stored| stored.file != file) {
        bail!("{file}: the table of divergences has no rows; {REMEDY}");
    }
    Ok(())
}

struct Cells<'a> {
    row: &'a Row<'a>,
    columns: &'a BTreeMap<&'a str, usize>,
}

impl Cells<'_> {
    fn label(&self, name: &str) -> String {
        canonical(&self.row.text(self.columns[name])).into_owned()
    }

    fn numbers<const N: usize>(&self, names: [&str; N]) -> Result<[f64; N]> {
        let mut values = [0.0; N];
        for (value, name) in values.iter_mut().zip(names) {
            *value = self.row.number(self.columns[name])?;
        }
        Ok(values)
    }

    /// None where the first of them is empty.
    fn optional_numbers<const N: usize>(&self, names: [&str; N]) -> Result<Option<[f64; N]>> {
        self.row.optional(self.columns[names[0]])?.map(|_| self.numbers(names)).transpose()
    }

    /// The same for numbers that are finite and not negative.
    fn optional_sizes<const N: usize>(&self, names: [&str; N]) -> Result<Option<[f64; N]>> {
        let sizes = self.optional_numbers(names)?;
        if sizes.iter().flatten().any(|size| !(0.0..f64::INFINITY).contains(size)) {
            bail!("no record has these values in `{}` and the columns after it; {REMEDY}", names[0]);
        }
        Ok(sizes)
    }

    /// `lacks` are the complaints about missing columns of versions 2 and 3.
    fn totals(&self, lacks: &[Option<String>; 2]) -> Result<Totals> {
        let count = |name| self.row.count(self.columns[name]);
        let version = count("version").context("the row is cut off or damaged")?;
        if !(1..=VERSION).contains(&version) {
            bail!("the table has format version {version}, which this itt cannot read; upgrade itt");
        }
        if let Some(lack) = lacks[..version as usize - 1].iter().flatten().next() {
            bail!("{lack}");
        }
        let recording = (version > 1).then(|| self.recording(count("runs")?, version)).transpose()?;
        let method = Method::named(&self.label("method"))
            .with_context(|| format!("{} is no method; {REMEDY}", quoted(&self.label("method"))))?;
        Ok(Totals {
            method,
            pairs: count("pairs")?,
            runs: count("runs")?,
            p_memory: self.row.optional(self.columns["p_memory"])?,
            recording,
        })
    }

    fn recording(&self, runs: u64, version: u64) -> Result<Recording> {
        let run_sums = self.optional_sizes(RUN_SUMS)?.map(|values| {
            let mut sums = RunSums { runs, ..RunSums::default() };
            run_totals(&mut sums).into_iter().zip(values).for_each(|((_, sum), value)| *sum = value);
            sums
        });
        let observation = self.optional_sizes(OBSERVATION)?.map(|[events, time]| Observation { events, time });
        if run_sums.as_ref().is_some_and(|sums| sums.pairs_squared < 1.0)
            || observation.is_some_and(|seen| seen.events * seen.time == 0.0)
        {
            bail!("no runs have these sums; {REMEDY}");
        }
        let sizes = self.optional_sizes([BLIND[0], BLIND[1]])?;
        let mut blind =
            sizes.map(|[time, altered]| Blind { time, altered: altered.min(1.0), dead_times: None, frame: None });
        if let Some(blind) = blind.as_mut().filter(|_| version > 2) {
            blind.dead_times =
                self.optional_sizes(DEAD_TIMES)?.map(|[shortest, longest]| [shortest.min(longest), longest]);
            blind.frame = self.optional_sizes([FRAME])?.map(|[frame]| frame);
        }
        Ok(Recording { blind, ladder: None, run_sums, observation })
    }

    fn corrections(&self) -> Result<Corrections> {
        let [value, evidence @ ..] = OF_TAILS;
        let evidence = self.optional_numbers(evidence)?.map(Evidence::from_array);
        let of_tails = self.optional_numbers([value])?.map(|[value]| Divergence { value, interval: None, evidence });
        let uncensored = self.optional_sizes(UNCENSORED)?.filter(|[count, ..]| *count > 0.0);
        let products = self.row.text(self.columns[OF_RUNS[1]]);
        let product = |text: &str| text.parse().ok().filter(|sum: &f64| sum.is_finite());
        Ok(Corrections {
            of_tails,
            uncensored: uncensored.map(|[count, mean, sd, inflation, kld_factor]| Uncensored {
                count,
                mean,
                sd,
                inflation,
                kld_factor,
            }),
            run_products: products
                .split_whitespace()
                .filter(|text| !is_missing(text))
                .map(product)
                .collect::<Option<_>>()
                .with_context(|| format!("`{}` holds other things than numbers; {REMEDY}", OF_RUNS[1]))?,
        })
    }

    fn pair_row(&self, has_corrections: bool) -> Result<PairRow> {
        let optional = |name| self.row.optional(self.columns[name]);
        let [total, sd, skewness, kurtosis] = self.numbers(WAITS)?;
        let count = self.row.count(self.columns["count"])?;
        if count == 0 || total < 0.0 || sd < 0.0 {
            bail!("no waits have this count, total and spread; {REMEDY}");
        }
        let errors = optional("kld_se")?.zip(optional("kld_lo")?).zip(optional("kld_hi")?);
        let interval = errors.map(|((se, lo), hi)| Interval { se, lo, hi });
        let evidence = self.optional_numbers(EVIDENCE)?.map(Evidence::from_array);
        // Only a pair whose reverse never occurred has no divergence, and then it has no errors either.
        let given = optional("kld")?.is_some() || interval.is_some() || evidence.is_some();
        let kld =
            given.then(|| self.numbers(["kld"])).transpose()?.map(|[value]| Divergence { value, interval, evidence });
        let (mut last, mut corrections) = (0.0, None);
        if has_corrections {
            last = self.row.count(self.columns[OF_RUNS[0]])?.min(count) as f64;
            corrections =
                Some(self.corrections()?).filter(|corrections| *corrections != Corrections::default()).map(Arc::new);
        }
        let (count, kld) = (count as f64, kld.map(Arc::new));
        Ok(PairRow { pair: [0; 2], count, last, total, sd, skewness, kurtosis, kld, corrections })
    }
}

impl Stored {
    /// The divergences, if they are whole and were computed under these `reverses`.
    pub fn restore(self, reverses: &Reverses) -> Result<Divergences> {
        let Self { file, totals, ladder, rows, reverses: stored } = self;
        let found = rows.values().fold(0_u64, |sum, row| sum.saturating_add(row.count as u64));
        if found != totals.pairs || !(1..=found).contains(&totals.runs) {
            bail!(
                "{file}: the rows count {found} of {} pairs, so the table is cut off or edited; {REMEDY}",
                totals.pairs
            );
        }
        let labels: Vec<&str> =
            rows.keys().flatten().map(String::as_str).collect::<BTreeSet<_>>().into_iter().collect();
        let declared = reverses.declared.iter().chain(&stored).cloned().collect();
        let agrees = |alphabet: &Alphabet| {
            let place = |name: &String| alphabet.names.iter().position(|known| known == name);
            stored.iter().all(|(a, b)| place(a).is_some_and(|a| Some(alphabet.reverse[a]) == place(b)))
        };
        let alphabet = Reverses { declared, forward: reverses.forward.clone() }.alphabet(&labels).ok().filter(agrees);
        let Some(alphabet) = alphabet else {
            bail!("{file}: the divergences were computed with other reverses; give --reverse to itt-kld");
        };
        let placed = |(names, row): (&[String; 2], &PairRow)| PairRow {
            pair: names.each_ref().map(|name| labels.partition_point(|label| *label < name.as_str())),
            ..row.clone()
        };
        let rows = rows.iter().map(placed).collect();
        let Totals { runs, p_memory, method, recording, .. } = totals;
        let recording = recording.map(|rest| Recording { ladder: ladder.map(Arc::new), ..rest });
        Ok(Divergences { alphabet, rows, runs, p_memory, method, recording })
    }
}
