//! Models as people write them: matrices, and lists without a header or with theirs in an odd place.

use super::assert_quiet;
use crate::support::Shell;

#[test]
fn every_form_of_a_rate_matrix_gives_the_same_transitions() {
    let shell = Shell::new();
    let transitions = |matrix: &str| {
        let outcome = shell.with("model", matrix).ok("itt-exact show model");
        assert_quiet(&outcome);
        let rows = outcome.stdout.lines().filter(|line| !line.starts_with('#')).skip(1);
        let mut rows: Vec<String> = rows.map(|row| row.replace('A', "1").replace('B', "2").replace('C', "3")).collect();
        rows.sort();
        rows.join(" ")
    };
    for matrix in [
        "-4,4,0\n2,-5,3\n2.5,1,-3.5\n",
        "-4 2 2.5\n4 -5 1\n0 3 -3.5\n",
        "A,B,C\n-4,4,\n2,-5,3\n2.5,1,-3.5\n",
        "A,-4,4,0\nB,2,-5,3\nC,2.5,1,-3.5\n",
        "from/to;A;B;C\nA;-4;4;0\nB;2;-5;3\nC;2,5;1;-3,5\n",
        "Rates\n\n,A,B,C\nA,-4,2,2.5\nB,4,-5,1\nC,0,3,-3.5\n",
        "\"A\" \"B\" \"C\"\n\"A\" -4 4 0\n\"B\" 2 -5 3\n\"C\" 2.5 1 -3.5\n",
        "[[-4,4,0],[2,-5,3],[2.5,1,-3.5]]",
        r#"{"A":[-4,2,2.5],"B":[4,-5,1],"C":[0,3,-3.5]}"#,
    ] {
        assert_eq!(transitions(matrix), "1,2,4, 2,1,2, 2,3,3, 3,1,2.5, 3,2,1,", "{matrix}");
    }
    assert_eq!(transitions("#set k = 2\n-k,k\n3*k,-3*k\n"), "1,2,k, 2,1,3*k,");
}

#[test]
fn a_large_matrix_is_read_to_its_end() {
    let entry = |from: usize, to: usize| match (300 + to - from) % 300 {
        0 => "-3",
        1 => "2",
        299 => "1",
        _ => "0",
    };
    let row = |from| (0..300).map(|to| entry(from, to)).collect::<Vec<_>>().join(",") + "\n";
    let shell = Shell::new();
    let result = shell.with("model", String::from_iter((0..300).map(row))).rows("itt-exact show model | grep -v '^#'");
    assert_eq!(result.len(), 600);
    shell.refuses("sed '$d' model | itt-exact show -", 1, &["300 columns, but 299 rows"]);
}

#[test]
fn a_matrix_that_does_not_show_its_direction_is_named() {
    let shell = Shell::new();
    for (matrix, cause) in [
        (",A,B\nA,,1\nB,2,\n", "no diagonal"),
        ("0,1,0,2\n1,0,3,0\n0,2,0,1\n5,0,1,0\n", "no diagonal"),
        ("-1,4,1\n2,-5,3\n2.5,1,-3.5\n", "neither"),
        ("0.8,0.1,0.1\n0.2,0.7,0.1\n0.1,0.3,0.6\n", "probabilities"),
        (",A,B\nA,(1),1\nB,2,(2)\n", "diagonal"),
        (",B,A\nA,-1,1\nB,2,-2\n", "one order"),
    ] {
        shell.with("model", matrix).refuses("itt-exact show model", 1, &["matrix", cause]);
    }
    let both = shell.with("model", "-3,2,1\n1,-3,2\n2,1,-3\n").ok("itt-exact show model");
    assert!(both.stderr.contains("both the rows and the columns") && both.stdout.contains("1,2,2,"));
}

#[test]
fn no_transition_is_taken_for_a_header_or_a_title() {
    let shell = Shell::new();
    assert_eq!(shell.with("model", "0,1,2\n1,2,2.0\n2,0,1.0\n").rows("itt-exact show model").len(), 3);
    shell.with("model", "A,B,1\nfrom,to,rate\nB,A,2\nA,B,3\n").refuses("itt-exact show model", 1, &["line 1"]);
    shell.with("model", "source,target,k\nA,B,1\nB,A,2\n").refuses("itt-exact show model", 1, &["from,to,rate"]);
}
