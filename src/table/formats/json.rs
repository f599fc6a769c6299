//! Tables in JSON: a list of values, of rows or of records; one of those on each line; or an object of columns.
//! That covers each `orient` of pandas' `to_json`, though `columns` and `index` only where the index holds numbers.

use std::borrow::Cow;

use anyhow::{Result, bail};
use bstr::ByteSlice;
use indexmap::{IndexMap, IndexSet};

use super::common::choice;
use super::common::json_syntax::{Json, JsonKind};
use super::common::text_buffer::TextBuffer;
use super::{FileFormat, whole};
use crate::table::Bytes;
use crate::table::cell::{self, listed, quoted};
use crate::table::upstream::check_upstream;

/// More are no columns, but data that stand where names should.
const MOST_KEYS: usize = 10_000;

const FLATTEN: &str = "export one flat table, with a row for each event or frame and a column that names its molecule";

/// An object's values by their keys.
type Members<'a> = IndexMap<Cow<'a, str>, Json<'a>>;

pub struct Reader;

impl FileFormat for Reader {
    fn name(&self) -> &'static str {
        "JSON"
    }

    /// A text table may begin with a bracket too, as in `[Data]`, but that closes on its line, above other lines.
    fn recognises(&self, head: &[u8]) -> bool {
        let lines = cell::without_mark(head).split(|byte| matches!(byte, b'\n' | b'\r')).map(<[u8]>::trim_ascii);
        let mut lines = lines.filter(|line| !line.is_empty());
        let opens = |line: &[u8]| matches!(line[0], b'[' | b'{');
        let Some(first) = lines.next().filter(|line| opens(line)) else { return false };
        let count = |brackets: &[u8]| first.iter().filter(|byte| brackets.contains(byte)).count();
        count(b"[{") > count(b"]}") || lines.all(|line| opens(line) || line == b"\x1A")
    }

    fn read(&self, bytes: Bytes, grid: &mut TextBuffer) -> Result<()> {
        let bytes = whole(bytes)?;
        check_upstream(&bytes)?;
        let text = cell::decode(cell::without_mark(&bytes).trim_end_with(|last| last == '\u{1A}'));
        let count = Json::check(&text)?;
        let mut values = Json::values(&text);
        if count > 1 {
            // Results that were joined with `cat` are lists of records, one after another.
            let is_result =
                |list: Json| list.kind() == JsonKind::List && list.items().all(|item| item.kind() == JsonKind::Object);
            return match values.clone().all(is_result) {
                true => write_list(&values.flat_map(Json::items), grid),
                false => write_list(&values, grid),
            };
        }
        match values.next() {
            Some(object) if object.kind() == JsonKind::Object => write_object(object, grid),
            Some(list) => write_list(&list.items(), grid),
            None => Ok(()),
        }
    }
}

fn members(object: Json<'_>) -> Result<Members<'_>> {
    let mut members = Members::new();
    for (key, value) in object.members() {
        if members.insert(key.clone(), value).is_some() {
            bail!("an object has the key {} twice; rename or remove one", quoted(&key));
        }
    }
    Ok(members)
}

/// Writes one row for each item.
fn write_list<'a>(items: &(impl Iterator<Item = Json<'a>> + Clone), grid: &mut TextBuffer) -> Result<()> {
    let Some(first) = items.clone().next() else { bail!("the list is empty; export it again with its rows") };
    let unlike = |item: Json| item.kind() != first.kind() && (item.is_nested() || first.is_nested());
    if let Some(place) = items.clone().position(unlike) {
        bail!("item {} of the list is not of the first one's kind; give all as values, lists or records", place + 1);
    }
    match first.kind() {
        JsonKind::Object => write_records(&mut items.clone(), &mut items.clone(), grid),
        JsonKind::List => {
            // A first row of strings may be a header, which is then found as in any table.
            if first.items().any(|value| value.kind() != JsonKind::Text) {
                let width = items.clone().map(|row| row.items().count()).max().unwrap_or(0);
                if width <= MOST_KEYS {
                    grid.name_columns(vec![""; width]);
                }
            }
            items.clone().try_for_each(|row| write_row(&mut row.items().map(Some), grid))
        }
        JsonKind::Text | JsonKind::Bare => {
            grid.name_columns([""]);
            items.clone().try_for_each(|value| write_row(&mut [Some(value)].into_iter(), grid))
        }
    }
}

/// The records come twice: once to find all keys, which become the columns, and once for their values.
fn write_records<'a>(
    records: &mut dyn Iterator<Item = Json<'a>>,
    again: &mut dyn Iterator<Item = Json<'a>>,
    grid: &mut TextBuffer,
) -> Result<()> {
    let mut keys = IndexSet::new();
    for (key, _) in records.flat_map(Json::members) {
        keys.insert(key);
        if keys.len() > MOST_KEYS {
            bail!("its records have more than 10,000 different keys; give each record the same ones");
        }
    }
    grid.name_columns(&keys);
    for record in again {
        let members = members(record)?;
        write_row(&mut keys.iter().map(|key| members.get(key).copied()), grid)?;
    }
    Ok(())
}

/// Finds the table in an object: its members are the columns or the rows, or one of them holds it all.
fn write_object(object: Json, grid: &mut TextBuffer) -> Result<()> {
    let mut members = members(object)?;
    if grid.origin.request.variable.is_none() {
        if let (Some(titles), Some(rows)) = (members.get("columns"), members.get("data")) {
            if let Some(place) = rows.items().position(|row| row.kind() != JsonKind::List) {
                bail!("item {} of `data` is no row, but a nested record or a single value; {FLATTEN}", place + 1);
            }
            check_index(&mut members.get("index").into_iter().flat_map(|index| index.items()).map(Json::text), grid);
            grid.name_columns(titles.items().map(|title| name_of_column(title.text())).take(MOST_KEYS));
            return rows.items().try_for_each(|row| write_row(&mut row.items().map(Some), grid));
        }
        if let (Some(_), Some(records)) = (members.get("schema"), members.get("data")) {
            return write_list(&records.items(), grid);
        }
        if members.keys().all(|key| is_index(key)) && !members.values().any(|&value| is_column(value)) {
            check_index(&mut members.keys().cloned(), grid);
            return write_list(&members.values().copied(), grid);
        }
    }
    // Single values beside the lists describe the record, and are no part of its table.
    members.retain(|_, value| value.is_nested());
    let all_columns = members.values().all(|&value| is_column(value));
    if members.is_empty() {
        bail!("this JSON object holds no list; export a list of rows or records, as with to_json(orient='records')");
    }
    let is_record = |value: &Json| value.kind() == JsonKind::Object && !is_column(*value);
    if grid.origin.request.variable.is_none() && members.len() > 1 && members.values().all(is_record) {
        bail!(
            "it holds nested records under {}; {FLATTEN}, as with reset_index().to_json(orient='records'), \
             or choose one with itt-events --variable NAME",
            listed(members.keys())
        );
    }
    if grid.origin.request.variable.is_some() || !all_columns {
        let names: Vec<String> = members.keys().map(|key| key.to_string()).collect();
        let chosen = choice::variables(grid, &names)?;
        members = chosen.into_iter().map(|place| (names[place].clone().into(), members[place])).collect();
    }
    match members.first() {
        Some((_, &only)) if members.len() == 1 && !is_column(only) => match only.kind() {
            JsonKind::Object => write_object(only, grid),
            _ => write_list(&only.items(), grid),
        },
        _ => write_columns(&members, grid),
    }
}

fn is_index(key: &str) -> bool {
    key.parse::<f64>().is_ok()
}

/// pandas numbers the columns that have no names, from 0, while flags count from 1.
fn name_of_column(title: Cow<'_, str>) -> Cow<'_, str> {
    if title.parse::<u32>().is_ok() { "".into() } else { title }
}

/// Whether it is a list of single values, or an object of them under the numbers of their rows.
fn is_column(value: Json) -> bool {
    match value.kind() {
        JsonKind::List => !value.items().any(Json::is_nested),
        JsonKind::Object => value.members().all(|(key, value)| is_index(&key) && !value.is_nested()),
        JsonKind::Text | JsonKind::Bare => false,
    }
}

/// The numbers of a column's rows; none for a list.
fn keys(column: Json<'_>) -> impl Iterator<Item = Cow<'_, str>> {
    column.members().map(|(key, _)| key).take_while(move |_| column.kind() == JsonKind::Object)
}

/// The labels of the rows are not read. Unless they only count the rows, they may show molecules, times or missing rows,
/// or that a program sorted them as text, which puts row 10 before row 2.
fn check_index(labels: &mut dyn Iterator<Item = Cow<str>>, grid: &TextBuffer) {
    let mut numbers = labels.map(|label| label.parse::<i64>().ok());
    let Some(first) = numbers.next() else { return };
    if first.is_none_or(|first| !numbers.zip(1..).all(|(number, row)| number == first.checked_add(row))) {
        let text = "the index does more than count the rows, but is left out, and the rows are read in the file's order; \
                    if it holds molecules, times or the order, make it a column with reset_index() before to_json";
        grid.origin.warn("an index", text);
    }
}

/// Short lists end in empty cells, as the runs of a wide table do.
fn write_columns(columns: &Members, grid: &mut TextBuffer) -> Result<()> {
    if columns.len() > MOST_KEYS {
        bail!("it has more than 10,000 columns; give a list of records");
    }
    if let Some((name, _)) =
        columns.iter().find(|&(_, &column)| !is_column(column) || !keys(column).eq(keys(columns[0])))
    {
        bail!("{} does not have the first column's rows; export the table as a list of records", quoted(name));
    }
    check_index(&mut keys(columns[0]), grid);
    grid.name_columns(columns.keys().cloned().map(name_of_column));
    let mut values: Vec<_> = (columns.values())
        .map(|column| {
            let keys_between = usize::from(column.kind() == JsonKind::Object);
            column.items().skip(keys_between).step_by(1 + keys_between).fuse()
        })
        .collect();
    loop {
        let row: Vec<Option<Json>> = values.iter_mut().map(Iterator::next).collect();
        if row.iter().all(Option::is_none) {
            return Ok(());
        }
        write_row(&mut row.into_iter(), grid)?;
    }
}

/// `null` is an empty cell. A row with nothing else is still a row, and no blank line to pass over.
fn write_row(values: &mut dyn Iterator<Item = Option<Json>>, grid: &mut TextBuffer) -> Result<()> {
    let is_null = |value: &Json| value.kind() == JsonKind::Bare && value.text() == "null";
    let mut values = values.map(|value| value.filter(|value| !is_null(value))).peekable();
    let mut is_blank = true;
    while let Some(value) = values.next() {
        if value.is_some_and(Json::is_nested) {
            grid.warn_once("nested JSON", |line| {
                format!(
                    "line {line} holds a nested list or record, which is read as one cell; if it holds data, {FLATTEN}"
                )
            });
        }
        let text = value.map(Json::text).unwrap_or_default();
        is_blank &= text.trim().is_empty();
        grid.text(if is_blank && values.peek().is_none() { "NaN" } else { &text })?;
    }
    grid.end_row()
}
