//! Damages a sample of each format at random. The reader must give rows, or a message that names the file.
//!
//! `FUZZ_CASES=100000 cargo test --lib damaged` tries this many for each sample.

use std::io::{Cursor, Read, Write};
use std::panic::catch_unwind;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::common::archive;
use crate::table::origin::{Origin, ReadRequest};
use crate::table::read::reader::Table;
use crate::table::read::source::Source;

const QUICK_CASES: u64 = 150;
/// Sizes and counts at which arithmetic goes wrong, in binary and as text, and the bytes that give text its structure.
const TOKENS: [&[u8]; 14] = [
    b"\0\0\0\0",
    b"\xFF\xFF\xFF\x7F",
    b"\xFF\xFF\xFF\xFF",
    b"\0\0\0\x80",
    b"\0\0\xC0\x7F",
    b"0",
    b"99999999999999999999",
    b"\"",
    b"[",
    b"}",
    b",",
    b"\r",
    b"\n#",
    "é".as_bytes(),
];

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/data/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn damage(bytes: &mut Vec<u8>, rng: &mut ChaCha8Rng) {
    for _ in 0..rng.random_range(1..=3) {
        let start = rng.random_range(0..=bytes.len());
        let token = TOKENS[rng.random_range(0..TOKENS.len())];
        let (removed, inserted) = match rng.random_range(0..10) {
            0 => (bytes.len(), Vec::new()),
            1 => (rng.random_range(1..20), Vec::new()),
            2 => (0, bytes[start..].iter().take(40).copied().collect()),
            3 => (0, token.to_vec()),
            4..7 => (token.len(), token.to_vec()),
            _ => (1, vec![rng.random()]),
        };
        bytes.splice(start..bytes.len().min(start + removed), inserted);
    }
}

/// Damages one member of an archive, and packs it again, so that no checksum gives it away.
fn damage_member(bytes: &mut Vec<u8>, rng: &mut ChaCha8Rng) {
    let mut old = archive::open(bytes).unwrap();
    let mut new = ZipWriter::new(Cursor::new(Vec::new()));
    let chosen = rng.random_range(0..old.len());
    for (place, name) in archive::names(&mut old).unwrap().into_iter().enumerate() {
        let mut content = Vec::new();
        old.by_index(place).unwrap().read_to_end(&mut content).unwrap();
        if place == chosen || name == "content.xml" {
            damage(&mut content, rng);
        }
        new.start_file(name, SimpleFileOptions::default().compression_method(CompressionMethod::Stored)).unwrap();
        new.write_all(&content).unwrap();
    }
    *bytes = new.finish().unwrap().into_inner();
}

fn count_rows(bytes: Vec<u8>, request: ReadRequest) -> anyhow::Result<usize> {
    let source = Source::open("sample", Box::new(Cursor::new(bytes)), Origin::new(request, false))?;
    let mut rows = 0;
    Table::open(source, &|column| ["state", "dwell"].contains(&column.key.as_str()))?.rows(|row| {
        rows += 1;
        row.decimal(1).ok();
        Ok(())
    })?;
    Ok(rows)
}

#[test]
fn damaged_files_give_rows_or_a_message() {
    let cases = std::env::var("FUZZ_CASES").map_or(QUICK_CASES, |cases| cases.parse().unwrap());
    let scn = [&[103, 13, 2].map(i32::to_le_bytes).concat()[..], &1_f32.to_le_bytes().repeat(2), &[0, 0, 5, 0, 0, 8]];
    let samples = [
        (sample("formats/by-rows.npy"), None),
        (sample("formats/records.npy"), None),
        (sample("formats/arrays.npz"), Some("time,state")),
        (sample("formats/plain.mat"), None),
        (sample("formats/packed.mat"), Some("t,state")),
        (sample("formats/book.ods"), None),
        (sample("formats/book.xlsx"), None),
        (sample("formats/book.xls"), None),
        (sample("logs/segments.dwt"), None),
        (sample("logs/events.csv.gz"), None),
        (scn.concat(), None),
        (br#"{"a":1,"b":[{"state":"\u00e9\"","dwell":1e3},{"state":null,"dwell":[1,{}]}]}"#.to_vec(), None),
        (br#"{"state":{"0":1,"1":2},"dwell":{"0":1.5,"1":NaN}}"#.to_vec(), None),
        (br#"{"columns":["state","dwell"],"data":[[1,2],[3,4]]}"#.to_vec(), None),
        (b"title\n\nstate,dwell,,\n,ms\nA,\"1,000.5\",,note\n#B,2\nC,00:01\n".to_vec(), None),
        (b"\"u\" \"v\"\n\"1\" 0 1\n\"2\" 1 2\n".to_vec(), None),
    ];
    for (place, (sample, variable)) in samples.into_iter().enumerate() {
        let request = ReadRequest { variable: variable.map(str::to_owned), ..ReadRequest::default() };
        assert!(count_rows(sample.clone(), request.clone()).unwrap() > 1, "sample {place}");
        let mut refused = 0;
        for seed in 0..cases {
            let (mut bytes, mut rng) = (sample.clone(), ChaCha8Rng::seed_from_u64(seed));
            let is_archive = archive::first_name(&bytes).is_some();
            if is_archive && seed % 3 > 0 {
                damage_member(&mut bytes, &mut rng)
            } else {
                damage(&mut bytes, &mut rng)
            }
            let request = ReadRequest { transpose: seed % 8 == 0, ..request.clone() };
            let outcome = catch_unwind(|| count_rows(bytes, request));
            if let Err(error) = outcome.unwrap_or_else(|_| panic!("sample {place}, seed {seed}")) {
                assert!(format!("{error:#}").starts_with("sample"), "sample {place}, seed {seed}: {error:#}");
                refused += 1;
            }
        }
        assert!(refused > 0, "no damage to sample {place} was noticed");
    }
}
