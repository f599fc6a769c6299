//! Files as labs and spreadsheets save them.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};

use crate::support::{ROOT, Row, Shell, parse};

const IN_LOGS: &str = "cd \"$ROOT\"/tests/data/logs;";

fn listed(name: &str) -> Vec<Row> {
    parse(&std::fs::read_to_string(format!("{ROOT}/tests/data/logs/{name}")).unwrap())
}

fn sorted(pairs: &[Row]) -> Vec<(&str, &str, u64)> {
    let mut pairs: Vec<_> =
        pairs.iter().map(|pair| (pair.text("first"), pair.text("second"), pair.number("wait").to_bits())).collect();
    pairs.sort_unstable();
    pairs
}

#[test]
fn each_layout_gives_its_pairs() {
    for case in listed("cases.csv") {
        let pairs = Shell::new().rows(&format!("{IN_LOGS} itt-events {} | itt-pairs", case.text("args")));
        assert_eq!(sorted(&pairs), sorted(&listed(case.text("expected"))), "{}", case.text("args"));
    }
}

#[test]
fn each_bad_file_is_refused_with_a_remedy() {
    for case in listed("refusals.csv") {
        Shell::new().refuses(&format!("{IN_LOGS} {}", case.text("command")), 1, &[case.text("says"), "; "]);
    }
}

/// A clean table, saved again in many ways.
fn resaved(clean: &str) -> Vec<Vec<u8>> {
    let (header, rows) = clean.split_once('\n').unwrap();
    let (first_row, other_rows) = rows.split_once('\n').unwrap();
    let each_line = |change: &dyn Fn(&str) -> String| String::from_iter(clean.lines().map(|line| change(line) + "\n"));
    let texts = [
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        clean.trim_end().to_owned(),
        clean.replace(',', ";").replace('.', ","),
        clean.replace(',', "\t"),
        clean.replace(',', "   "),
        clean.replace(',', " , "),
        clean.replace('-', "−"),
        format!("\u{FEFF}{clean}"),
        format!("Experiment 7, day 2\n\n# a comment\n{clean}"),
        format!("{}\n{rows}", header.to_uppercase()),
        format!("{header}\n{first_row}\n\n,,\n{header}\n{other_rows},,\n"),
        each_line(&|line| format!("{line},")),
        each_line(&|line| format!("\"{}\"", line.replace(',', "\",\""))),
        format!("note,{header}\n{}", String::from_iter(rows.lines().map(|row| format!("\"a, \"\"b\"\"\nc\",{row}\n")))),
    ];
    let mut gzip = GzEncoder::new(Vec::new(), Compression::default());
    gzip.write_all(clean.as_bytes()).unwrap();
    let utf16 = |bytes: fn(u16) -> [u8; 2]| format!("\u{FEFF}{clean}").encode_utf16().flat_map(bytes).collect();
    let encoded = [
        gzip.finish().unwrap(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        [b"\xB5 \xE9\n", clean.as_bytes()].concat(),
    ];
    texts.into_iter().map(String::into_bytes).chain(encoded).collect()
}

#[test]
fn a_table_saved_another_way_gives_the_same_result() {
    let shell = Shell::new();
    let events = "itt-sim two-edges --events 300 --seed 1";
    let tables = [
        (events.to_owned(), "itt-epr"),
        (format!("{events} | itt-pairs"), "itt-epr"),
        (
            "printf 'from,to,rate,label\\n1,2,1.5,+\\n2,1,0.25,-\\n2,3,2e-1,\\n3,2,1,\\n3,1,2,\\n1,3,1,\\n'".to_owned(),
            "itt-exact epr",
        ),
    ];
    for (source, tool) in tables {
        let clean = shell.ok(&source).stdout;
        let expected = shell.with("table", &clean).ok(&format!("{tool} table")).stdout;
        for (way, bytes) in resaved(&clean).iter().enumerate() {
            assert_eq!(shell.with("table", bytes).ok(&format!("{tool} table")).stdout, expected, "{source}, way {way}");
        }
    }
}

#[test]
fn a_spreadsheets_footer_is_named_with_a_remedy_that_works() {
    let shell = Shell::new();
    for (log, footer) in [("state,dwell\n0,1\n1,2\n2,1\n0,3\n", "Total"), ("transition,wait\n+,1\n-,2\n+,1\n", "mean:")]
    {
        let clean = shell.with("log", log).ok("itt-events log | itt-pairs --stats");
        assert!(!clean.stderr.contains("sums up"), "{}", clean.stderr);
        let remedy = format!("--gap {footer}");
        let warned = shell.with("log", format!("{log}{footer},7\n")).ok("itt-events log");
        assert!(warned.stderr.contains(&remedy), "{}", warned.stderr);
        assert_eq!(shell.ok(&format!("itt-events log {remedy} | itt-pairs --stats")).stdout, clean.stdout);
    }
}

#[test]
fn levels_merge_and_the_ends_of_runs_are_no_waits() {
    let shell = Shell::new();
    let outcome = shell.with("log", "state,dwell\n0,9\n1,1\n1.0,2\n2,0\n0,4\n1,9\n").ok("itt-events log | itt-pairs");
    assert_eq!(outcome.stdout, "run,first,second,wait\n1,0>1,1>2,3\n1,1>2,2>0,0\n1,2>0,0>1,4\n");
    assert!(outcome.stderr.contains("4 events in 1 run; 1 row merged"), "{}", outcome.stderr);
    shell.with("log", "position\n0\n0\n8\n8\n8\n0\n8\n");
    assert_eq!(
        shell.ok("itt-events log --dt 2 --unit ms").stdout,
        "run,transition,time_s\n1,+,0.004\n1,-,0.01\n1,+,0.012\n"
    );
}

#[test]
fn molecules_are_not_joined_in_silence() {
    let shell = Shell::new();
    let runs = |text: &str, flags: &str| {
        shell.with("log", text).row(&format!("itt-events log {flags} | itt-epr")).number("runs")
    };
    let dwells = |prefix: &str| format!("{prefix}A,1\n{prefix}B,2\n{prefix}C,3\n");
    assert_eq!(
        runs(&format!("movie,molecule,state,dwell\n{}", ["1,1,", "1,2,", "2,1,"].map(dwells).concat()), ""),
        3.0
    );
    let joined = [
        (format!("thing,state,dwell\n{}", ["x,", "y,"].map(dwells).concat()), "--run", "thing"),
        (format!("state,dwell\n{}", dwells("")).repeat(2), "--split", "blank"),
        (format!("state,dwell\n{0}# the next one\n{0}", dwells("")), "--split", "comment"),
    ];
    for (text, flag, value) in joined {
        assert_eq!(runs(&text, &format!("{flag} {value}")), 2.0);
        assert!(!shell.ok(&format!("itt-events log {flag} {value}")).stderr.contains("warning"));
        shell.warned("itt-events log", flag);
    }
    shell.warned("itt-events log --dt 0.1", "--unit");
    shell.warned("itt-events log --gap a", "no row holds");
}

#[test]
fn long_logs_keep_their_runs_and_gaps() {
    let shell = Shell::new();
    let block = |run: &str| {
        String::from_iter(
            (0..10_000).map(|time| format!("{run},{},{time}\n", if time % 1000 == 999 { "?" } else { "+" })),
        )
    };
    shell.with("log", format!("run,transition,time\n{}{}\n{}", block("a"), block("b"), block("b")));
    let result = shell.row("itt-events log --gap '?' --split blank | itt-epr");
    assert_eq!(["runs", "pairs", "duration"].map(|column| result.number(column)), [30.0, 29_940.0, 29_940.0]);
    shell.refuses("sed 20002d log | itt-pairs", 1, &["line 20002", "goes back"]);
}

#[test]
fn doubt_is_not_resolved_by_guessing() {
    let shell = Shell::new();
    shell.with("log", "step,dwell\n8,1\n-8,2\n").refuses(
        "itt-events log",
        1,
        &["`step`, `dwell`", "--wait COL", "--dwell COL"],
    );
    shell.with("log", "1,2\n3,4\n").refuses("itt-events log", 1, &["no header", "--state COL"]);
    shell.with("log", b"PK\x03\x04 and so on").refuses("itt-events log", 1, &["workbook", "CSV"]);
    shell.with("log", "molecule,state,dwell\n1,A,1\nNaN,B,2\n").refuses(
        "itt-events log",
        1,
        &["line 3", "name the run"],
    );
    shell.with("log", "").refuses("itt-epr log", 1, &["empty"]);
}

#[test]
fn input_past_a_limit_is_refused() {
    let shell = Shell::new();
    shell.refuses("yes x | tr -d '\\n' | itt-epr", 1, &["1 MiB"]);
    shell.refuses(
        "(echo transition,time; yes +,1 | head -n 99999; yes x | tr -d '\\n') | itt-epr",
        1,
        &["line 100001", "1 MiB"],
    );
    shell.refuses("(echo state; seq 1000000) | itt-events --dt 1", 1, &["1,024", "continuous"]);
    shell.with("m", format!("from,to,rate\n1,2,{}1{}\n", "(".repeat(9999), ")".repeat(9999))).refuses(
        "itt-exact states m",
        1,
        &["64"],
    );
    shell.refuses("itt-track track-cell --cells 1e9 --seed 1", 1, &["10 million"]);
}

#[test]
fn every_layout_that_knows_its_ends_writes_them() {
    let shell = Shell::new();
    let cases = [
        ("run,state,dwell\na,0,1\na,1,2\nb,1,5\n", "", "a,0>1,1 a,(end),3 b,(end),5"),
        ("state\n0\n1\n1\n?\n0\n", "--dt 2 --gap '?'", "1,0>1,2 1,(end),6 2,(end),2"),
        ("time,state\n10,0\n11,0\n12,1\n14,?\n15,0\n17,0\n", "--gap '?'", "1,0>1,2 1,(end),4 2,(end),2"),
        ("transition,time\n+,2\n(end),3\n(end),4\n-,1\n(end),6\n", "", "1,+,2 1,(end),3 2,(end),4 3,-,1 3,(end),6"),
        ("run,transition,wait\na,+,2\na,(end),3\na,-,1\na,(end),0\n", "", "a,+,2 a,(end),5 a:2,-,1 a:2,(end),1"),
    ];
    for (log, flags, rows) in cases {
        let outcome = shell.with("log", log).ok(&format!("itt-events log --ends {flags}"));
        assert_eq!(outcome.stdout.lines().skip(1).collect::<Vec<_>>().join(" "), rows, "{log}");
    }
    let unknown = shell.with("log", "transition,time\n+,2\n-,3\n").ok("itt-events log --ends");
    assert!(!unknown.stdout.contains("(end)") && unknown.stderr.contains("when observation stopped"));
}

#[test]
fn no_pair_spans_the_end_of_a_run() {
    let shell = Shell::new();
    shell.with("log", "transition,time\n+,1\n+,2\n(end),3\n-,5\n+,9\n(end),9\n");
    assert_eq!(shell.ok("itt-events log | itt-pairs").stdout, "run,first,second,wait\n1,+,+,1\n2,-,+,4\n");
}
