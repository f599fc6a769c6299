//! `make accuracy`: how far the estimates fall from the truth, and how often intervals and tests are right.
//!
//! It prints the tables of `docs/accuracy/`, and fails if a target is missed. Arguments choose among the studies, as in
//! `cargo bench --bench accuracy -- fit`, or `cargo test --bench accuracy -- fit` with the tests' build.

mod auto;
mod calibration;
mod cycles;
mod detector;
mod estimates;
mod fit;
mod records;
mod signal;
mod study;
#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/support/mod.rs"]
mod support;

use std::process::ExitCode;

use study::Study;

type Run = fn(&mut Study);

const STUDIES: [(&str, Run); 8] = [
    ("estimates", estimates::run),
    ("records", records::run),
    ("cycles", cycles::run),
    ("fit", fit::run),
    ("calibration", calibration::run),
    ("detector", detector::run),
    ("auto", auto::run),
    ("signal", signal::run),
];

fn main() -> ExitCode {
    let chosen: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    if let Some(unknown) = chosen.iter().find(|name| STUDIES.iter().all(|(study, _)| study != name)) {
        eprintln!("there is no study `{unknown}`; choose from {:?}", STUDIES.map(|(name, _)| name));
        return ExitCode::FAILURE;
    }
    let mut study = Study { shell: support::Shell::new(), missed: Vec::new() };
    for (name, run) in STUDIES {
        if chosen.is_empty() || chosen.iter().any(|choice| choice == name) {
            run(&mut study);
        }
    }
    study.missed.iter().for_each(|target| eprintln!("missed: {target}"));
    ExitCode::from(u8::from(!study.missed.is_empty()))
}
