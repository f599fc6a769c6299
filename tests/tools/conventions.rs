//! What every tool does about output, failure and users' text.

use crate::support::Shell;

#[test]
fn a_closed_pipe_is_a_quiet_success() {
    let shell = Shell::new();
    shell.ok("itt-sim ring --events 1e5 --seed 1 > log; itt-sim ring --events 60 --runs 800 --seed 1 > runs");
    let commands = [
        "itt-sim ring --events 1e12 --seed 1",
        "itt-sim ring --events 1e12 --seed 1 --threads 1",
        "itt-events log --quiet",
        "itt-pairs log",
        "itt-pairs runs --by run --summary",
        "itt-kld runs --by run --quiet",
        "itt-epr runs --by run --quiet --format json",
        "itt-exact density ring",
        "itt-track track-cell --cells 1e4 --seed 1",
        "itt-plot log",
    ];
    for command in commands {
        let outcome = shell.ok(&format!("({command}; echo $? >&2) | head -n 1"));
        assert_eq!((outcome.stderr.as_str(), outcome.stdout.lines().count()), ("0\n", 1), "{command}");
    }
}

#[test]
fn a_bad_line_deep_in_a_log_fails_the_whole_pipe() {
    let shell = Shell::new();
    shell.ok("itt-sim ring --events 2e5 --seed 1 | sed '150000s/,.*/,oops/' > log");
    for threads in [1, 2] {
        let command = format!("itt-pairs log --threads {threads} | itt-kld | itt-epr");
        shell.refuses(&command, 1, &["itt-epr: ", "log, line 150000", "oops"]);
        assert_eq!(shell.run(&command).stdout.lines().count(), 1);
    }
    for tool in [
        "itt-events",
        "itt-plot",
        "itt-plot --join",
        "itt-sim - --events 1",
        "itt-exact epr -",
        "itt-track - --sequence AB",
    ] {
        shell.refuses(&format!("itt-exact show nothing 2>/dev/null | {tool}"), 1, &["no such file"]);
    }
}

#[test]
fn bad_usage_exits_with_2() {
    let shell = Shell::new();
    let commands = [
        "itt-sim ring",
        "itt-sim ring --events 1.5",
        "itt-sim ring --events 1 --sweep bias=0:1:2:log",
        "itt-sim ring --events 1 --sweep bias=0:1:2 --set bias=1",
        "itt-events --time 1 --wait 2",
        "itt-epr --level 95",
        "itt-epr - -",
        "itt-kld --reverse a=b --reverse a=c",
        "itt-pairs --format json",
        "itt-exact density ring --times -1",
        "itt-track track-cell --sequence ABC",
        "itt-plot -o picture.png",
    ];
    commands.iter().for_each(|command| shell.refuses(command, 2, &[]));
}

#[test]
fn the_output_file_is_replaced_only_on_success() {
    let shell = Shell::new();
    shell.with("out", "old\n").refuses(
        "printf 'transition,time\\n+,2\\n-,3\\n+,1\\n' | itt-pairs -o out",
        1,
        &["line 4"],
    );
    assert_eq!(shell.ok("cat out; ls -A").stdout, "old\nout\n");
    assert_eq!(
        shell.ok("itt-sim ring --events 1e12 --seed 1 -o out & sleep 0.2; kill $!; cat out; ls -A").stdout,
        "old\nout\n"
    );
    let through_link =
        shell.ok("ln -s out link; itt-sim ring --events 3 --seed 1 -o link; itt-pairs link -o link; cat out").stdout;
    assert_eq!((through_link.lines().next(), through_link.lines().count()), (Some("first,second,wait"), 3));
    shell.refuses("itt-exact epr ring -o missing/out", 1, &["no such folder"]);
}

#[test]
fn text_stays_text() {
    let shell = Shell::new();
    shell.with(
        "log",
        "by_who,transition,time\n\"@a,\"\"b\"\"\",=1+,0\n\"@a,\"\"b\"\"\",=1-,1\n\"@a,\"\"b\"\"\",=1+,3\n",
    );
    assert_eq!(shell.ok("itt-pairs log | itt-pairs").stdout.lines().nth(1), Some("\"'@a,\"\"b\"\"\",'=1+,'=1-,1"));
    let json: serde_json::Value =
        serde_json::from_str(&shell.ok("itt-pairs log | itt-kld | itt-epr --format json").stdout).unwrap();
    assert_eq!((json[0]["who"].as_str(), json[0]["forward"].as_str()), (Some("@a,\"b\""), Some("=1+")));
    assert!(json[0]["affinity"].is_null());
}

#[test]
fn infinity_is_a_string_in_json() {
    let json = Shell::new().ok("itt-sim dynein --events 1e4 --seed 1 | itt-epr --format json").stdout;
    assert_eq!(serde_json::from_str::<serde_json::Value>(&json).unwrap()[0]["sigma_visible_hi"], "inf");
}

#[test]
fn units_are_converted_named_and_not_mixed() {
    let shell = Shell::new();
    shell.with("ms", "Transition,Time (ms)\n+,0\n-,250\n+,500\n").with("bare", "transition,time\n+,0\n-,250\n+,500\n");
    assert_eq!(shell.row("itt-pairs ms | itt-kld | itt-epr").number("traffic"), 4.0);
    assert!(shell.ok("itt-pairs ms | itt-kld | itt-epr --format table").stdout.contains("per second"));
    assert!(shell.ok("itt-epr bare --format table").stdout.contains("per unit time"));
    shell.refuses("itt-epr ms bare", 1, &["bare", "unit"]);
}

#[test]
fn quiet_silences_warnings() {
    let shell = Shell::new();
    assert!(shell.ok("itt-exact epr double-dot").stderr.contains("need not be a bound"));
    assert_eq!(shell.ok("itt-exact epr double-dot --quiet").stderr, "");
}
