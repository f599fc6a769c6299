//! The advice of the readers.

use super::{Advice, FILE, FILE_NAME, STATES};
use crate::support::Shell;

/// A column's title that a shell would split and run, as it stands in a file and as it is typed.
const TITLE: &str = "it's $(touch ran)";
const TYPED_TITLE: &str = r"'it'\''s $(touch ran)'";

/// Writes a log, with the awkward states for `A`, `B` and `C`, and the awkward title for `X`.
fn shell_with(log: &str) -> Shell {
    let name = |cell| match cell {
        "A" => STATES[0],
        "B" => STATES[1],
        "C" => STATES[2],
        "X" => TITLE,
        _ => cell,
    };
    let lines = log.split('/').map(|line| line.split(',').map(name).collect::<Vec<_>>().join(",") + "\n");
    let shell = Shell::new();
    shell.with(FILE_NAME, String::from_iter(lines));
    shell
}

/// Checks that each suggestion for a log, whose lines end in `/`, settles the message that made it.
///
/// The flags before a `|` stay, and those after it give way to the suggestion. `--flag COL = 2` fills a placeholder.
#[track_caller]
fn check(log: &str, flags: &str, suggestions: &[&str]) {
    let shell = shell_with(log);
    let kept = flags.split('|').next().unwrap();
    for suggestion in suggestions {
        let mut advice = Advice::of(&shell, &format!("itt-events {FILE} {}", flags.replace('|', "")));
        let (start, filling) = suggestion.split_once(" = ").unzip();
        let start = match start.zip(filling) {
            Some((start, value)) => {
                let (flags, _placeholder) = start.rsplit_once(' ').unwrap();
                advice = advice.filling(start, &format!("{flags} {value}"));
                format!("{flags} {value}")
            }
            None => (*suggestion).to_owned(),
        };
        advice.is_settled_by(&start, &format!("itt-events {FILE} {kept} {{}}"));
    }
}

#[test]
fn states_that_are_none_become_gaps() {
    let flicker = "A,1/B,2/".repeat(12);
    check(&format!("state,dwell/{flicker}C,9"), "", &["--gap"]);
    check(&format!("state,dwell/{flicker}C,36"), "", &["--gap"]);
    check(&format!("state,dwell/{}B,9", "C,1/A,1/".repeat(12)), "", &["--gap"]);
    check("state,dwell/A,1/B,2/C,1/?,1/B,5", "", &["--gap"]);
    check("state,dwell/A,1/B,2/C,1/Grand total,7", "", &["--gap"]);
    for missing in ["", "#REF!", "<NA>"] {
        check(&format!("state,dwell/A,1/B,2/{missing},1/B,5"), "", &["--gap"]);
    }
    check("state,dwell/A,1/B,2/C,-1/B,5/A,1", "", &["--gap STATE = '$(touch ran)'"]);
    check("time,state,X/0,A,START/1,A,STOP/2,B,START/3,C,START/3,B,STOP", "", &["--gap", "--ignore"]);
}

#[test]
fn columns_are_named_as_they_must_be_typed() {
    let molecules = "m,A,1/m,B,2/m,C,1/n,A,1/n,B,2/n,C,1";
    check(&format!("X,state,dwell/{molecules}"), "", &["--run", "--ignore"]);
    check(&format!("-x,state,dwell/{molecules}"), "", &["--run", "--ignore"]);
    check(&format!("X,state,dwell,X/{molecules}"), "", &["--run"]);
    check("X,state,dwell/m,A,1/,B,2/n,A,1/,B,2", &format!("--run {TYPED_TITLE}"), &["--fill"]);
    check("X,state,dwell/1,A,1/,B,2/2,A,1/,B,2", &format!("--by {TYPED_TITLE}"), &["--fill"]);
    check("animal name,state,dwell/m,A,1/,B,2/n,A,1/,B,2", "", &["--fill"]);
    check("Event No.,state,dwell/1,A,1/2,B,1/3,C,1/8,A,1/9,B,1", "", &["--ignore"]);
    check("state,dwell,end of trace/A,1,0/B,1,1/C,1,0/A,1,0", "", &["--ignore"]);
    check("state,state,dwell/A,B,1/B,C,1", "|--state state", &["--state 1"]);
}

#[test]
fn times_are_read_as_advised() {
    check("start (s),state,dwell (s)/0,A,1/1,B,1/5,C,1/6,A,1", "", &["--ignore"]);
    check("start (s),state,dwell (s)/0,A,1/1,B,1/2,C,1/0,A,1/1,B,1", "", &["--ignore", "--split reset"]);
    check("start (s),state,dwell (s)/0,A,1/7,B,2/9,C,5/30,A,1/32,B,1", "", &["--ignore"]);
    check("X,state,dwell/1,A,1/3,B,2/8,C,5/9,A,1/12,B,3", "|--time 1", &["--end"]);
    check("end (s),state/1,A/3,B/8,C", "|--time 1", &["--end"]);
    check("time,state/0,A/1,B/0,A/1,C", "", &["--split reset"]);
    check("time,state/23:59:58,A/23:59:59,B/00:00:01,C", "", &["--split reset"]);
    check("time,state/0,A/1,A/2,A/3,B/4,B/9,B/10,C", "", &["--split hole"]);
    check("time (s),state/0,A/1,A/9,B/11,B/30,C/70,C", "|--dt 1", &["--time"]);
    check("time (s),state/0,A/1,A/2,B/3,B", "|--dt 5 --unit s", &["--time"]);
    check("state,N frames/A,3/B,1/C,2", "|--dt 1", &["--dwell 'N frames' --unit X = 0.1"]);
    check("time,state/45720.5,A/45720.51389,B/45721.25,C", "", &["--unit"]);
    check("time,state/20250330005955,A/20250330005959,B/20250330010002,C", "", &["--date-format", "--unit UNIT = us"]);
    check("time,state/12:30,A/12:31,B/12:45,C", "", &["--date-format"]);
    let shell = Shell::new();
    shell.with("log", "time,state\n03/04/2025 10:00:00,A\n03/04/2025 10:00:01,B\n");
    Advice::of(&shell, "itt-events log").is_settled_by("--date-format", "itt-events log {}");
}

#[test]
fn runs_and_layouts_are_read_as_advised() {
    check("state,dwell/A,1/B,2//A,1/C,2", "", &["--split blank"]);
    check("state,dwell/A,1/B,2/# next/A,1/C,2", "", &["--split comment"]);
    check(&format!("state,dwell/C,50/{}C,50", "A,1/B,2/C,1/".repeat(8)), "", &["--ends"]);
    check("0,1/1,2/2,5/1,1", "--state 1 --dwell 2", &["--header-line 1", "--header-line 0"]);
    check("C/A/B/A/B", "--state 1 --dt 1", &["--header-line 1", "--header-line 0"]);
    check("X,dwell/A,1/B,2", "--dwell dwell", &["--state COL = 1"]);
    check("state,X/A,1/B,2", "", &["--dwell COL = 2", "--time COL = 2", "--dt X = 1"]);
    check("step,wait/8,1/8,1/16,1/8,1/-16,1/8,1", "", &["--step-size X = 8"]);
    check("state,dwell/0.2,1/0.8,1/0.21,1/0.8,1", "", &["--thresholds X,Y = 0.5"]);
}

#[test]
fn files_are_named_as_they_must_be_typed() {
    let shell = Shell::new();
    shell.ok(&format!(
        "mkdir {FILE}; for c in 1 5; do printf 'state,dwell\\nA,1\\nB,2\\n' > {FILE}/\"$c uM.csv\"; done"
    ));
    let files = Advice::of(&shell, &format!("itt-events {FILE}/")).text;
    let files = files.lines().next().unwrap().split_once("as in ").unwrap().1;
    let result = Advice::of(&shell, &format!("itt-events {files}"))
        .is_settled_by("--path-tag", &format!("itt-events {files} {{}}"));
    assert!(result.stdout.starts_with("by_NAME,run"), "{}", result.stdout);

    shell.with("log", r#"{"it's":[[0,1],[1,2]],"other":[[1,1],[0,2]]}"#);
    let advice = Advice::of(&shell, "itt-events log").filling("--variable NAME,", r"--variable 'it'\''s',");
    advice.is_settled_by("--variable", "itt-events log --state 1 --dwell 2 {}");
}
