//! The table of divergences, which carries all that `itt-epr` needs. `docs/formats.md` describes its columns.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, bail};

use super::{Divergence, Divergences, Evidence, Interval, Method, PairRow, with_errors};
use crate::events::{Alphabet, Catalog, Reverses};
use crate::pairs::named;
use crate::table::cell::{canonical, quoted};
use crate::table::{Record, Row, Table};

const VERSION: u64 = 1;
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

/// Whether a table holds divergences from data.
pub fn holds(table: &Table) -> bool {
    table.has_all(&["first", "second", "count", "kld"])
}

/// The cells of a row that a person wants to see, with the divergence called `name`.
pub fn brief(table: &Divergences, row: &PairRow, name: &'static str) -> Record {
    let record = named(row.pair.map(|label| table.alphabet.names[label].as_str())).with("count", row.count);
    with_errors(record.with(name, row.kld.map(|kld| kld.value)), name, row.kld.and_then(|kld| kld.interval))
}

/// All cells of each row.
pub fn full(table: &Divergences, unit: Option<&str>) -> Vec<Record> {
    let (alphabet, pairs) = (&table.alphabet, table.pairs());
    let cells = |row: &PairRow| {
        let mut record = brief(table, row, "kld");
        for (name, value) in WAITS.into_iter().zip([row.total, row.sd, row.skewness, row.kurtosis]) {
            record = record.with(name, value);
        }
        for ([_, reverse, sign], label) in LABELS.into_iter().zip(row.pair) {
            record = record
                .with(reverse, alphabet.names[alphabet.reverse[label]].as_str())
                .with(sign, f64::from(alphabet.sign[label]));
        }
        let evidence = row.kld.and_then(|kld| kld.evidence).map(Evidence::to_array);
        for (at, name) in EVIDENCE.into_iter().enumerate() {
            record = record.with(name, evidence.map(|values| values[at]));
        }
        let record = record.with("method", table.method.name).with("pairs", pairs).with("runs", table.runs);
        record.with("p_memory", table.p_memory).with("unit", unit).with("version", VERSION)
    };
    table.rows.iter().map(cells).collect()
}

/// What every row of a group repeats.
#[derive(Clone, Copy, PartialEq)]
struct Totals {
    method: &'static Method,
    pairs: u64,
    runs: u64,
    p_memory: Option<f64>,
}

/// One group's rows as read.
pub struct Stored {
    file: String,
    totals: Totals,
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
    let columns = names.map(place).collect::<Result<BTreeMap<&str, usize>>>()?;
    let (file, conditions) = (table.name.clone(), catalog.group_columns(&table)?);
    table.rows(|row| {
        let cells = Cells { row, columns: &columns };
        let totals = cells.totals()?;
        catalog.note_unit("this row", row.text(columns["unit"]) == "s")?;
        let new = || Stored { file: file.clone(), totals, rows: BTreeMap::new(), reverses: BTreeSet::new() };
        let stored = groups.entry(catalog.group(&conditions, row)?).or_insert_with(new);
        for [label, reverse, sign] in LABELS {
            let (label, reverse) = (cells.label(label), cells.label(reverse));
            stored.reverses.insert(if row.number(columns[sign])? < 0.0 { (reverse, label) } else { (label, reverse) });
        }
        if stored.totals != totals || stored.rows.insert([cells.label("first"), cells.label("second")], cells.pair_row()?).is_some() {
            bail!("divergences of two records cannot be merged; merge their summaries (itt-pairs --summary), or keep them apart with itt-kld --tag");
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

    fn totals(&self) -> Result<Totals> {
        let count = |name| self.row.count(self.columns[name]);
        if count("version").context("the row is cut off or damaged")? != VERSION {
            bail!("the table has format version {}, which this itt cannot read; upgrade itt", count("version")?);
        }
        let method = Method::named(&self.label("method"))
            .with_context(|| format!("{} is no method; {REMEDY}", quoted(&self.label("method"))))?;
        Ok(Totals {
            method,
            pairs: count("pairs")?,
            runs: count("runs")?,
            p_memory: self.row.optional(self.columns["p_memory"])?,
        })
    }

    fn pair_row(&self) -> Result<PairRow> {
        let optional = |name| self.row.optional(self.columns[name]);
        let [total, sd, skewness, kurtosis] = self.numbers(WAITS)?;
        let count = self.row.count(self.columns["count"])?;
        if count == 0 || total < 0.0 || sd < 0.0 {
            bail!("no waits have this count, total and spread; {REMEDY}");
        }
        let errors = optional("kld_se")?.zip(optional("kld_lo")?).zip(optional("kld_hi")?);
        let interval = errors.map(|((se, lo), hi)| Interval { se, lo, hi });
        let evidence = optional(EVIDENCE[0])?.map(|_| self.numbers(EVIDENCE)).transpose()?.map(Evidence::from_array);
        // Only a pair whose reverse never occurred has no divergence, and then it has no errors either.
        let given = optional("kld")?.is_some() || interval.is_some() || evidence.is_some();
        let kld =
            given.then(|| self.numbers(["kld"])).transpose()?.map(|[value]| Divergence { value, interval, evidence });
        Ok(PairRow { pair: [0; 2], count, total, sd, skewness, kurtosis, kld })
    }
}

impl Stored {
    /// The divergences, if they are whole and were computed under these `reverses`.
    pub fn restore(self, reverses: &Reverses) -> Result<Divergences> {
        let Self { file, totals, rows, reverses: stored } = self;
        let found = rows.values().fold(0_u64, |sum, row| sum.saturating_add(row.count));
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
        Ok(Divergences { alphabet, rows, runs: totals.runs, p_memory: totals.p_memory, method: totals.method })
    }
}
