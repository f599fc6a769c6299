//! QuB's `.dwt` files: segments of `class dwell` rows, in milliseconds.

use anyhow::{Context, Result, bail};

use super::convert::Converter;
use super::layout::{What, When};
use super::{Account, Catalog, Event, Layout, Options};
use crate::table::{Decimal, Row, Table};

pub(super) fn is_dwt(table: &Table) -> bool {
    table.has_line_starting("Segment:")
}

pub(super) fn read(
    table: Table,
    options: &Options,
    catalog: &mut Catalog,
    sink: impl FnMut(&Catalog, &Event) -> Result<()>,
) -> Result<Account> {
    let table = table.into_words();
    let name = table.name.clone();
    let unit = options.unit.or(Some(Decimal::new(1, -3)));
    let layout =
        Layout { what: What::State(0), when: When::Dwell(1), run: Vec::new(), unit, unit_column: None, dates: false };
    catalog.has_runs = true;
    let mut converter = Converter::new(&table, layout, options, catalog, sink)?;
    (converter.in_parts, converter.account.layout) = (true, "QuB dwells".to_owned());
    let mut segment: Option<Segment> = None;
    let mut titles = 0;
    let mut skipped = table.rows(|row| {
        if row.text(0).starts_with("Segment:") {
            converter.end_run()?;
            return segment.replace(Segment::begin(row)?).map_or(Ok(()), Segment::check);
        }
        let Some(segment) = &mut segment else {
            titles += 1;
            return Ok(());
        };
        if row.width() != 2 {
            bail!(
                "a row of a .dwt file holds a class and a dwell, but this has {} cells; export it again",
                row.width()
            );
        }
        segment.found += 1;
        converter.row(row).map(drop)
    })?;
    segment.map_or(Ok(()), Segment::check).context(name.clone())?;
    (skipped.first_break, skipped.first_comment, skipped.lines) = (None, None, skipped.lines + titles);
    converter.finish(&name, &skipped)
}

struct Segment {
    announced: Option<u64>,
    found: u64,
}

impl Segment {
    fn begin(row: &Row) -> Result<Self> {
        let count = (0..row.width()).find(|&i| row.text(i) == "Dwells:").map(|i| row.count(i + 1));
        Ok(Self { announced: count.transpose()?, found: 0 })
    }

    fn check(self) -> Result<()> {
        match self.announced {
            Some(announced) if announced != self.found => bail!(
                "a segment announces {announced} dwells and holds {}; the file is cut off or edited, so export it again",
                self.found
            ),
            _ => Ok(()),
        }
    }
}
