//! `itt-detector`, and exact values and fits through a detector.

mod exact;
mod fits;
mod records;

/// Commands that hold the arguments of a reference table run where its models and samples are.
const IN_DATA: &str = "cd \"$ROOT/tests/data/detector\"";

/// The model and its `--set`, and the detector's flags, of a row of a reference table.
fn model_and_flags(arguments: &str) -> (&str, &str) {
    let start = ["--frame", "--dead-time"].iter().filter_map(|flag| arguments.find(flag)).min();
    arguments.split_at(start.unwrap_or(arguments.len()))
}
