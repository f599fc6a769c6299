//! What a file holds and the readers leave out is named, and so is a table that belongs elsewhere.

use super::assert_quiet;
use crate::support::Shell;

#[test]
fn a_guess_about_the_first_lines_is_told() {
    let shell = Shell::new();
    shell.with("log", "state,dwell\nZ,(long)\nA,1\nB,2\nA,3\n").warned("itt-events log", "line 2 is skipped");
    assert_quiet(&shell.with("log", "state,dwell\n-,(ms)\nA,1\nB,2\nA,3\n").ok("itt-events log"));
    shell.with("log", "Z\nA\nB\nA\nB\n").warned("itt-events log --state 1 --dt 1", "--header-line 0");
    assert_quiet(&shell.ok("itt-events log --state Z --dt 1"));
    shell.with("log", "0 5\nSegment: 1\n0 1\n1 2\n").warned("itt-events log", "above the first `Segment:`");
}

#[test]
fn any_error_value_of_a_spreadsheet_is_no_state_and_no_comment() {
    let shell = Shell::new();
    for error in ["#SPILL!", "#CALC!", "#GETTING_DATA", "#DIV/0!", "#WERT!", "#NV", "#¿NOMBRE?", "#ЗНАЧ!", "Err:502"]
    {
        shell.with("log", format!("state,dwell\nA,1\nB,2\n{error},4\nA,5\n"));
        shell.refuses("itt-events log", 1, &["line 4", "--gap"]);
    }
    assert_quiet(&shell.with("log", "#NOTE! this is prose\nstate,dwell\nA,1\nB,2\n").ok("itt-events log"));
}

#[test]
fn an_index_or_a_nested_value_in_json_is_named() {
    let shell = Shell::new();
    let split = |index| format!(r#"{{"columns":["state","dwell"],"index":{index},"data":[[0,1],[1,2],[2,4]]}}"#);
    assert_quiet(&shell.with("log", split("[5,6,7]")).ok("itt-events log"));
    for log in [
        &split("[0,1,0]"),
        &split(r#"[["a",0],["a",1],["b",0]]"#),
        r#"{"state":{"0":0,"1":1,"7":2},"dwell":{"0":1,"1":2,"7":4}}"#,
        r#"{"0":{"state":0,"dwell":1},"2":{"state":1,"dwell":1}}"#,
    ] {
        shell.with("log", log).warned("itt-events log", "reset_index()");
    }
    shell.with("log", r#"[{"state":0,"dwell":1,"of":{"molecule":1}},{"state":1,"dwell":1,"of":{"molecule":2}}]"#);
    shell.warned("itt-events log", "nested");
    shell.with("log", r#"{"m1":{"state":[0,1],"dwell":[1,2]},"m2":{"state":[1,0],"dwell":[1,2]}}"#);
    shell.refuses("itt-events log", 1, &["nested", "`m1`, `m2`"]);
    assert_quiet(&shell.ok("itt-events log --variable m2"));
}

#[test]
fn each_kind_of_workbook_tells_of_hidden_rows_and_formulas_without_results() {
    for extension in ["xls", "ods"] {
        let outcome = Shell::new().ok(&format!("itt-events \"$ROOT\"/tests/data/formats/unfinished.{extension}"));
        assert!(
            outcome.stderr.contains("hidden rows, from line 3") && outcome.stderr.contains("formula"),
            "{}",
            outcome.stderr
        );
    }
}

#[test]
fn a_pipe_in_the_wrong_order_is_named() {
    let shell = Shell::new();
    shell.ok("itt-sim ring --events 300 --seed 1 -o events");
    for result in ["itt-epr events", "itt-cycles events", "itt-pairs --stats events", "itt-exact density ring"] {
        for tool in ["itt-pairs", "itt-events", "itt-fit ring"] {
            shell.refuses(&format!("{result} | {tool}"), 1, &["this is a result"]);
        }
    }
    shell.refuses("itt-epr events | itt-exact epr -", 1, &["this is a result"]);
    shell.refuses("itt-exact show ring | itt-epr", 1, &["this is a model", "itt-sim"]);
}

#[test]
fn many_files_give_one_account() {
    let shell = Shell::new();
    for file in 0..5 {
        shell.with(&format!("{file}.csv"), "state,dwell\nA,1\nB,2\nA,1\n");
    }
    let stderr = shell.with("5.csv", "time,state\n0,A\n1,B\n").ok("itt-events *.csv").stderr;
    assert!(stderr.contains("0.csv and 4 more files: read as") && stderr.contains("10 events in 5 runs"), "{stderr}");
    assert_eq!(stderr.matches("read as").count(), 2, "{stderr}");
}
