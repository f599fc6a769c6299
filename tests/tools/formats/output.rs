//! Nothing is lost on the way out.

use crate::support::Shell;

const SIMULATE: &str = "itt-sim ring --events 99 --seed 1";

#[test]
fn an_input_that_is_replaced_is_kept() {
    for command in
        ["itt-pairs a -o a", "itt-pairs -o ./a < a", "ln -s a b; itt-pairs a -o b", "ln a b; itt-pairs b -o a"]
    {
        let shell = Shell::new();
        shell.ok(&format!("{SIMULATE} | tee original > a"));
        assert!(shell.ok(command).stderr.contains("a~"), "{command}");
        shell.ok("cmp original a~; itt-pairs original | cmp - a");
        shell.ok("itt-pairs a --stats -o a; cmp original a.~1~; itt-pairs original | cmp - a~");
    }
    let command = "itt-exact show ring > m; itt-exact epr m -o m; echo old > n; itt-exact epr ring -o n; ls";
    assert_eq!(Shell::new().ok(command).stdout, "m\nm~\nn\n");
}

#[test]
fn a_name_in_gz_compresses() {
    let outcome = Shell::new().ok(&format!("{SIMULATE} > a; {SIMULATE} -o a.csv.gz; gzip -dc a.csv.gz | cmp - a"));
    assert_eq!(outcome.stderr, "");
}

#[test]
fn an_extension_that_belies_the_content_gets_a_warning() {
    let shell = Shell::new();
    let warning = |arguments: &str| shell.ok(&format!("itt-exact {arguments}")).stderr;
    assert!(warning("epr ring -o a.json").contains("--format json"));
    assert!(warning("epr ring -o a.TSV.gz").contains("--format tsv"));
    assert!(warning("epr ring --format table -o a.csv").contains("--format csv"));
    assert!(warning("epr ring -o a.xlsx").contains("name it .csv"));
    for fitting in [
        "epr ring -o a.txt",
        "show ring -o a.csv",
        "epr ring --format json -o a.json",
        "epr ring --format tsv -o a.tsv",
    ] {
        assert_eq!(warning(fitting), "");
    }
}

#[test]
fn a_failure_reaches_a_named_pipe() {
    for (fifo, command, words) in
        [("f", "itt-pairs bad", "oops"), ("f.gz", "itt-pairs bad", "oops"), ("f", "itt-pairs --oops", "--oops")]
    {
        let shell = Shell::new();
        shell.ok(&format!("mkfifo {fifo}; (itt-sim ring --events 2e4 --seed 1; echo +,oops) > bad"));
        let command = format!("{command} -o {fifo} >/dev/null 2>&1 & itt-epr {fifo}");
        shell.refuses(&command, 1, &["an earlier tool failed", words]);
    }
}

#[test]
fn links_and_descriptors_are_written_through() {
    let shell = Shell::new();
    shell.ok(&format!("{SIMULATE} > truth"));
    shell.ok(&format!("mkdir d; ln -s new d/dangling; {SIMULATE} -o d/dangling; test -L d/dangling; cmp truth d/new"));
    shell.ok(&format!("echo old > one; ln one two; {SIMULATE} -o one; cmp truth two"));
    for (path, number) in [("/dev/stderr", 2), ("/dev/stdout", 1), ("/dev/fd/3", 3)] {
        shell.ok(&format!("echo old > log; {SIMULATE} -o {path} {number}>> log; (echo old; cat truth) | cmp - log"));
    }
    shell.refuses(&format!("ln -s loop loop; {SIMULATE} -o loop"), 1, &["circle"]);
}

#[test]
fn tsv_is_csv_with_tabs() {
    let shell = Shell::new();
    shell.ok(&format!("{SIMULATE} > a; itt-kld a --format tsv | itt-epr > again; itt-epr a | cmp - again"));
    for command in ["itt-epr a", "itt-kld a", "itt-pairs a --stats", "itt-exact epr ring", "itt-exact pairs ring"] {
        let [csv, tsv] = ["csv", "tsv"].map(|format| shell.ok(&format!("{command} --format {format}")).stdout);
        assert_eq!(tsv, csv.replace(',', "\t"), "{command}");
    }
}

#[test]
fn a_condition_is_a_string_in_json_and_a_swept_parameter_a_number() {
    let first = |command: &str| {
        let json = Shell::new().ok(&format!("{command} --format json")).stdout;
        serde_json::from_str::<serde_json::Value>(&json).unwrap()[0]["bias"].clone()
    };
    assert_eq!(first(&format!("{SIMULATE} --sweep bias=0.5:1:2 | itt-epr")), "0.5");
    assert_eq!(first("itt-exact epr ring --sweep bias=0.5:1:2"), 0.5);
}
