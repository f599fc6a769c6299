//! The scripts in `examples/`, with stand-ins for GNU parallel and Slurm that run the jobs one after another.

use crate::support::{Shell, parse};

const PARALLEL: &str = r#"for job; do :; done
while read -r stream; do sh -c "$(printf %s "$job" | sed "s/{}/$stream/g")" </dev/null || exit 1; done"#;

const SBATCH: &str = r#"tasks=1
for job; do case $job in 1-*) tasks=${job#1-};; esac; done
for task in $(seq "$tasks"); do SLURM_ARRAY_TASK_ID=$task sh -c "$job" >&2 || exit 1; done
echo 1"#;

/// Dies at the end of a line, where the next tool can see nothing wrong.
const KILLED: &str = "printf 'transition,time\\n+,1\\n-,2\\n+,4\\n'; kill -9 $$";

const SCRIPTS: [&str; 2] =
    ["sh \"$ROOT\"/examples/parallel.sh 3 500 > result.csv", "sh \"$ROOT\"/examples/slurm.sh 3 500 > jobs"];

fn with_programs(programs: &[(&str, &str)]) -> Shell {
    let shell = Shell::new();
    for (name, text) in [("parallel", PARALLEL), ("sbatch", SBATCH)].iter().chain(programs) {
        shell.with(name, format!("#!/bin/sh\n{text}\n")).ok(&format!("chmod +x {name}"));
    }
    shell
}

#[test]
fn all_streams_make_one_result() {
    // This xargs, like any given a long list, runs its command several times.
    let xargs = ("xargs", "while read -r name; do \"$@\" \"$name\" || exit 1; done");
    for script in SCRIPTS {
        let result = parse(&with_programs(&[xargs]).ok(&format!("PATH=$PWD:$PATH; {script}; cat result.csv")).stdout);
        assert_eq!((result.len(), result[0].number("runs"), result[0].number("pairs")), (1, 3.0, 3.0 * 499.0));
    }
}

#[test]
fn a_killed_stream_fails_the_script() {
    for script in SCRIPTS {
        let shell = with_programs(&[("itt-sim", KILLED)]);
        let outcome = shell.run(&format!("PATH=$PWD:$PATH; {script}"));
        assert!(outcome.status == Some(1) && outcome.stderr.contains("stream 1 failed"), "{}", outcome.stderr);
        shell.ok("test -z \"$(grep -s pairs, result.csv)\"; test ! -e summaries/1.csv");
    }
}
