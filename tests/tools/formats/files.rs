//! Each file format gives the rows of the plain table, or says why not.

use std::io::{Cursor, Write};

use flate2::{Compression, GzBuilder};
use zip::write::SimpleFileOptions;

use super::{PAIRS, assert_reads, assert_reads_and_warns, read, with_samples};
use crate::support::Shell;

const TABLE: &str = "state,dwell\n0,1\n1,2.5\n2,4\n0,1\n";

#[test]
fn workbooks_are_known_by_their_content() {
    let shell = with_samples();
    for book in ["book.xlsx", "book.xls", "book.ods"] {
        shell.ok(&format!("cat {book} > data; gzip < data > packed"));
        assert_reads(&shell, "data");
        assert_reads(&shell, "- --sheet dwells < packed");
        // xlwt stored whole seconds only.
        let pairs = if book == "book.xls" { PAIRS.replace("2.5", "2") } else { PAIRS.to_owned() };
        assert_eq!(read(&shell, "data --state state --time stamp").0, pairs, "{book}");
        shell.refuses("itt-events data --sheet Steps", 1, &["`Steps`", "`Dwells`"]);
        shell.refuses("itt-events data --state state --dwell note", 1, &["line 4"]);
        shell.refuses("head -c 1200 data | itt-events", 1, &["cut off"]);
    }
}

#[test]
fn arrays_are_read_in_any_order_of_bytes_and_indices() {
    let shell = with_samples();
    for file in ["by-rows.npy", "by-columns.npy", "plain.mat", "two-rows.npy --transpose"] {
        assert_reads(&shell, &format!("{file} --state 1 --dwell 2"));
    }
    for arguments in ["records.npy", "arrays.npz --variable time,state", "packed.mat --variable t,state"] {
        assert_reads(&shell, arguments);
    }
    shell.refuses("itt-events arrays.npz", 1, &["--variable", "`gain`"]);
    shell.refuses("itt-events arrays.npz --variable time,gain", 1, &["one length"]);
    shell.refuses("itt-events packed.mat --variable z", 1, &["real numbers"]);
    shell.refuses("itt-events objects.npy", 1, &["pickled"]);
    shell.refuses("cat by-rows.npy by-rows.npy | itt-events", 1, &["several arrays"]);
}

#[test]
fn json_is_read_in_each_of_its_shapes() {
    let shell = Shell::new();
    let records = r#"{"state":0,"dwell":1},{"dwell":2.5,"state":1},{"state":2,"dwell":4},{"state":0,"dwell":1}"#;
    let rows = "[0,1],[1,2.5],[2,4],[0,1]";
    let shapes = [
        format!("[{records}]"),
        records.replace("},", "}\n"),
        format!(r#"{{"gain":2,"events":[{records}]}}"#),
        format!(r#"[["state","dwell"],{rows}]"#),
        format!(r#"{{"columns":["state","dwell"],"index":[0,1,2,3],"data":[{rows}]}}"#),
        r#"{"state":[0,1,2,0],"dwell":[1,2.5,4,1]}"#.to_owned(),
        r#"{"state":{"0":0,"1":1,"2":2,"3":0},"dwell":{"0":1,"1":2.5,"2":4,"3":1}}"#.to_owned(),
    ];
    shapes.iter().for_each(|json| assert_reads(shell.with("a", json), "a"));
    assert_reads(shell.with("b", format!("[{rows}]")), "b --state 1 --dwell 2");
    shell.with("c", format!("[{records}")).refuses("itt-events c", 1, &["cut off"]);
    shell.with("d", "[0,1,null,2]").refuses("itt-events d --state 1 --dt 1", 1, &["line 3"]);
    shell.with("e", "[".repeat(100_000)).refuses("itt-events e", 1, &["not valid JSON"]);
}

/// A file of SCAN, from each interval's milliseconds, amplitude and flags.
fn scn(count: i32, intervals: &[(f32, i16, u8)]) -> Vec<u8> {
    let mut bytes = [-103, 155, count].map(i32::to_le_bytes).concat();
    bytes.resize(154, 0);
    bytes.extend(intervals.iter().flat_map(|interval| interval.0.to_le_bytes()));
    bytes.extend(intervals.iter().flat_map(|interval| interval.1.to_le_bytes()));
    bytes.extend(intervals.iter().map(|interval| interval.2));
    bytes
}

#[test]
fn an_unusable_interval_of_scan_is_a_gap() {
    let intervals =
        [(1., 0, 0), (0.5, -9, 0), (0.25, -4, 2), (3., 0, 0), (7., 0, 8), (1., 5, 0), (2., 0, 0), (1., 5, 0)];
    let shell = Shell::new();
    shell.with("a.DAT", scn(8, &intervals));
    assert_eq!(read(&shell, "a.DAT").0, "shut>open open>shut 0.00075; open>shut shut>open 0.002");
}

fn archive(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn no_declared_size_is_trusted() {
    let header = "{'descr': '<f8', 'fortran_order': False, 'shape': (2147483647,), }\n";
    let npy = [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), &[0; 64]].concat();
    let repeated = format!(
        "<office:body><table:table><table:table-row table:number-rows-repeated=\"16000000\">\
         <table:table-cell table:number-columns-repeated=\"16000\" office:value=\"{}\"/>\
         </table:table-row></table:table></office:body>",
        "1".repeat(1000)
    );
    let files = [
        (scn(i32::MAX, &[(1., 0, 0)]), "declares 2147483647"),
        (archive(&[("a.npy", &npy)]), "limit"),
        (npy, "limit"),
        (archive(&[("content.xml", repeated.as_bytes())]), "limit"),
    ];
    for (bytes, words) in files {
        Shell::new().with("a", bytes).refuses("ulimit -v 2000000 || true; itt-events a --threads 1", 1, &[words]);
    }
}

#[test]
fn other_files_are_named_with_a_remedy() {
    let files: [(&[u8], [&str; 2]); 7] = [
        (b"// day 2\n[{\"a\":1}]", ["JSON", "remove"]),
        (b"\x89HDF\r\n\x1A\n", ["HDF5", "h5py"]),
        (b"MATLAB 7.3 MAT-file", ["7.3", "-v7"]),
        (b"PAR1\x15\0", ["Parquet", "to_csv"]),
        (b"\x80\x04\x95\0\0", ["pickle", "numpy.save"]),
        (&archive(&[("a.csv", TABLE.as_bytes())]), ["zip", "unpack"]),
        (b"\x01\x02\0\xF3\xF4\xF5", ["binary", "CSV"]),
    ];
    files.iter().for_each(|(bytes, words)| Shell::new().with("a.csv", bytes).refuses("itt-epr a.csv", 1, words));
}

fn bgzip_member(text: &str) -> Vec<u8> {
    let mut member = GzBuilder::new().extra(*b"BC\x02\0\0\0").write(Vec::new(), Compression::fast());
    member.write_all(text.as_bytes()).unwrap();
    member.finish().unwrap()
}

#[test]
fn gzip_may_be_padded_but_not_cut() {
    let shell = Shell::new();
    let members = [bgzip_member(&TABLE[..18]), bgzip_member(&TABLE[18..])].concat();
    assert_reads(shell.with("whole", [members.clone(), bgzip_member(""), vec![0; 500]].concat()), "whole");
    assert_reads_and_warns(shell.with("unmarked", &members), "unmarked", "end mark");
    shell.with("cut", &members[..members.len() - 9]).refuses("itt-events cut", 1, &["cut off"]);
}

#[test]
fn flags_that_a_format_ignores_are_reported() {
    let shell = with_samples();
    assert_reads_and_warns(shell.with("a", TABLE), "a --sheet 1", "--sheet is ignored");
    assert_reads_and_warns(&shell, "book.xlsx --variable x", "--variable is ignored");
    assert_reads_and_warns(&shell, "records.npy --header-line 3", "--header-line is ignored");
    shell.with("b", "Segment: 1 Dwells: 4\n0 1000\n1 2500\n2 4000\n0 1000\n");
    assert_reads_and_warns(&shell, "b --transpose", "--transpose is ignored");
}
