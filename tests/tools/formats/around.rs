//! What programs and people put above, beside and between a table's rows.

use super::{PAIRS, assert_reads, assert_reads_and_warns, read};
use crate::support::Shell;

const ROWS: &str = "0,1\n1,2.5\n2,4\n0,1\n";

#[test]
fn a_preamble_of_any_shape_is_passed_over() {
    let shell = Shell::new();
    let settings: String = (0..300).map(|number| format!("setting {number},{number}.5\n")).collect();
    let preambles =
        [&settings, "Trial,demo\n\nDay,2000-01-02 03:04:05\nname,value\nroom,7\n\n", &"# remark\n".repeat(9000)];
    for preamble in preambles {
        assert_reads(shell.with("a", format!("{preamble}note,state,dwell\nx,0,1\nx,1,2.5\nx,2,4\nx,0,1\n")), "a");
        shell.with("b", format!("{preamble}Time,Cage,Act\n0,x,0\n1,x,1\n3.5,x,2\n7.5,x,0\n"));
        assert_reads(&shell, "b --state Act --time Time");
    }
    let longer: String = (0..3000).map(|number| format!("setting {number},1\n")).collect();
    shell.with("long", format!("{longer}state,dwell\n{ROWS}")).refuses("itt-events long", 1, &["--header-line"]);
    assert_reads(&shell, "long --header-line 3001");
    assert_reads(shell.with("c", format!("7,7\n8,8\nu,v\n{ROWS}")), "c --header-line 3 --state u --dwell v --quiet");
}

#[test]
fn titles_are_told_from_rows_without_known_names() {
    let shell = Shell::new();
    for titles in ["My experiment\n", "Time,10:30:00\n", "Time,10:30:00\nu,v\n"] {
        assert_reads(shell.with("a", format!("{titles}0,9\n1,2.5\n2,4\n0,1\n")), "a --state 1 --dwell 2");
    }
    shell.with("b", "gain,2\nrate,10\nu,v\nA,7\nB,7\nC,7\nA,7\n");
    assert_eq!(read(&shell, "b --state 1 --dt 1").0, "A>B B>C 1; B>C C>A 1");
    shell.with("c", "A,1\nB,oops\nC,7\nA,7\nB,7\n").refuses("itt-events c --state 1 --dwell 2", 1, &["line 2"]);
    shell.with("unused", "u;v\nNA;A\n2;B\n2;A\n2;B\n").with("decimals", "x\n0,5\n1,5\n0,5\n1,5\n");
    assert_eq!(read(&shell, "unused --state 2 --dt 1").0, "A>B B>A 1; B>A A>B 1");
    assert_eq!(read(&shell, "decimals --state 1 --dt 1").0, "0.5>1.5 1.5>0.5 1; 1.5>0.5 0.5>1.5 1");
    shell.with("setting", "Duration,20\nA,1\nB,2\nA,1\n").with("whole", "Monday\n0;9\n1;2\n2;4\n0;1\n");
    assert!(read(&shell, "setting --state 1 --dwell 2").1.contains("--header-line 1"));
    assert_eq!(read(&shell, "whole --state 1 --dwell 2").0, "0>1 1>2 2; 1>2 2>0 4");
    shell.with("d", "My experiment\nstate\nA\nB\nA\nB\n");
    assert_eq!(read(&shell, "d --state 1 --dt 1").0, "A>B B>A 1; B>A A>B 1");
    shell.with("e", "Monday\nwhere\nA\nB\nA\nB\n");
    assert!(read(&shell, "e --state 1 --dt 1").1.contains("--header-line 2"));
}

#[test]
fn a_row_of_units_gives_the_unit() {
    let shell = Shell::new();
    let rows = "0,1000\n1,2500\n2,4000\n0,1000\n";
    for units in [",ms", "-,[ms]", "(),(ms)", "class,msec\n,after filtering"] {
        assert_reads(shell.with("a", format!("state,dwell\n{units}\n{rows}")), "a");
        assert_reads(shell.with("b", format!("u,v\n{units}\n{rows}")), "b --state 1 --dwell 2");
    }
    assert_reads(shell.with("c", format!("state,dwell\n-,ms\n{rows}").replace(',', " ")), "c");
    shell.with("twice", format!("state,dwell\n,ms\n{rows}").repeat(2));
    assert_eq!(read(&shell, "twice --split blank").0, format!("{PAIRS}; {PAIRS}"));
    shell.with("d", format!("state,dwell_s\n,ms\n{rows}")).refuses("itt-events d", 1, &["`dwell_s`", "`ms`"]);
    for (damaged, words) in [("A,oops", "line 2"), ("A,ms", "line 2"), ("C,NA", "no value")] {
        shell.with("e", format!("state,dwell\n{damaged}\nB,1\nA,2\n")).refuses("itt-events e", 1, &[words]);
    }
}

#[test]
fn pandas_numbers_are_no_row() {
    let shell = Shell::new();
    assert_reads(shell.with("a", "0,1\n0.0,1.0\n1.0,2.5\n2.0,4.0\n0.0,1.0\n"), "a --state 1 --dwell 2");
    assert_reads(shell.with("b", ",0,1\n0,0,1\n1,1,2.5\n2,2,4\n3,0,1\n"), "b --state 2 --dwell 3");
    // Here the first line could be either.
    assert_reads_and_warns(shell.with("c", ROWS), "c --state 1 --dwell 2", "--header-line 0");
    assert_reads(&shell, "c --state 1 --dwell 2 --header-line 0");
    assert_reads(shell.with("d", "0,1\n1,0\n2.5,1\n4,2\n1,0\n"), "d --dwell 1 --state 2 --header-line 1");
}

#[test]
fn r_names_its_rows() {
    let shell = Shell::new();
    let table = "\"state\" \"dwell\"\n\"1\" 0 1\n\"2\" 1 2.5\n\"3\" 2 4\n\"4\" 0 1\n";
    for separator in [" ", "\t", ",", ";"] {
        assert_reads(shell.with("a", table.replace(' ', separator)), "a");
    }
    assert_reads(shell.with("b", table.replace("state", "V1").replace("dwell", "V2")), "b --state V1 --dwell V2");
    assert_reads_and_warns(shell.with("c", table.replace('"', "")), "c", "one name too few");
    // Rows that end in a separator, or have decimal commas, are wider than their header too.
    assert_eq!(read(shell.with("d", "time\tstate\n1\tA\t\n2\tB\t\n3\tC\t\n"), "d").0, "A>B B>C 1");
    shell.with("e", "time,state\n1,5,A\n2,5,B\n3,5,C\n").refuses("itt-events e", 1, &["decimal comma"]);
}

#[test]
fn our_tables_come_back_from_r() {
    let shell = Shell::new();
    shell.ok("itt-sim dynein --events 2e3 --seed 1 | itt-kld > kld; sed -e 's/,,/,NA,/g' -e 's/,,/,NA,/g' kld > r; grep -q NA r");
    assert_eq!(shell.row("itt-epr r"), shell.row("itt-epr kld"));
}

#[test]
fn notes_beside_the_table_are_not_read() {
    let shell = Shell::new();
    let tables =
        ["state,dwell\n0,1,,mean,2.1\n1,2.5\n2,4\n0,1\n", "state,dwell,\n0,1,\n1,2.5,checked\n2,4,\n0,1,\n,,the end\n"];
    for table in tables {
        assert_reads_and_warns(shell.with("a", table), "a", "taken for notes");
    }
    assert_reads(shell.with("b", format!("state,dwell,,mean,2.1\n{ROWS}")), "b");
    for split in ["state,dwell,\n0,1,\n1,2,5\n", "dwell,state,\n1,A,\n2,5,B,\n"] {
        shell.with("c", split).refuses("itt-events c", 1, &["line 3", "decimal comma"]);
    }
}

#[test]
fn a_second_header_is_refused() {
    let shell = Shell::new();
    for header in ["dwell,state", "molecule,state,dwell", "state,lifetime", "level,duration"] {
        shell.with("a", format!("state,dwell\n{ROWS}\n{header}\n{ROWS}")).refuses(
            "itt-events a",
            1,
            &["line 7", "file of its own"],
        );
    }
    // With --dt, no cell has to be a number.
    shell.with("b", "frame,state\n1,A\n2,B\nstate,n\nA,3\n").refuses(
        "itt-events b --dt 1",
        1,
        &["line 4", "second header"],
    );
    shell.with("c", format!("trial,time\n1,7\n\nstate,dwell,molecule\n{}", ROWS.replace('\n', ",m\n")));
    assert_reads_and_warns(&shell, "c", "line 1 seems to head another table");
}

#[test]
fn a_hash_starts_a_name_only_if_every_row_has_one() {
    let shell = Shell::new();
    assert_reads(shell.with("a", "molecule,state,dwell\n# day 2\n#1,0,1\n#1,1,2.5\n#1,2,4\n#1,0,1\n"), "a");
    let disabled = "#7,7\n".repeat(9000);
    assert_reads_and_warns(shell.with("b", format!("state,dwell\n{disabled}{ROWS}")), "b", "line 2 looks like a row");
}

#[test]
fn names_keep_their_spaces() {
    let shell = Shell::new();
    for header in ["stage", "sleep stage"] {
        shell.with("a", format!("{header}\nlight sleep\ndeep sleep\ndeep sleep\nwake\n"));
        assert_eq!(read(&shell, "a --state 1 --dt 1").0, "light sleep>deep sleep deep sleep>wake 2");
    }
    shell.with("b", "mouse,stage\nm,light sleep\nm,deep sleep\nm,wake\n");
    assert_eq!(read(&shell, "b --state stage --dt 1").0, "light sleep>deep sleep deep sleep>wake 1");
}

#[test]
fn thousands_are_read_where_they_are_certain() {
    let shell = Shell::new();
    for [long, longer] in [["2,500.0", "4,000.00"], ["2.500,0", "4.000,00"], ["2'500", "4\u{202F}000.0"]] {
        assert_reads(shell.with("a", format!("state;dwell_ms\n0;5\n1;{long}\n2;{longer}\n0;5\n")), "a");
    }
    for [certain, other] in [["2,500.0", "4,5"], ["2.500,0", "4.000"]] {
        shell.with("b", format!("state\tdwell\n0\t{certain}\n1\t{other}\n")).refuses(
            "itt-events b",
            1,
            &["line 3", other],
        );
    }
}

#[test]
fn doubled_line_endings_are_no_blank_rows() {
    let shell = Shell::new();
    let trace = format!("state\n{}", "0\n1\n1\n2\n".repeat(30_000));
    shell.with("plain", &trace).with("doubled", trace.replace('\n', "\r\r\n"));
    assert!(read(&shell, "doubled --dt 1") == read(&shell, "plain --dt 1"));
}

#[test]
fn a_pipe_that_ends_within_a_line_is_doubted() {
    let shell = Shell::new();
    shell.ok("itt-sim ring --events 5e4 --seed 1 > whole; printf %s \"$(cat whole)\" > cut");
    assert!(shell.ok("cat cut | itt-pairs").stderr.contains("within line 50001"));
    for command in ["cat whole | itt-pairs", "itt-pairs cut", "itt-pairs < cut", "gzip < cut | itt-pairs"] {
        assert_eq!(shell.ok(command).stderr, "", "{command}");
    }
}
