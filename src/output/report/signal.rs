//! The account that `itt-signal` gives of what it read and assigned, and its warnings.

use crate::signal::Samples;
use crate::signal::read::SampleAccount;

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// What was read.
pub fn reading(account: &SampleAccount, groups: &[Samples]) -> String {
    let count = groups.iter().map(Samples::count).sum();
    let runs = groups.iter().map(|samples| samples.traces.len()).sum();
    let mut text = format!("read as {}: {} in {}", account.layout, counted(count, "sample"), counted(runs, "run"));
    let others = [
        (account.gaps, "row", "taken as gaps"),
        (account.holes, "hole", "in the stamps"),
        (account.outside, "row", "outside the window"),
        (account.left_over, "row", "left over by --bin"),
    ];
    for (count, noun, fate) in others.into_iter().filter(|(count, ..)| *count > 0) {
        text += &format!("; {} {fate}", counted(count, noun));
    }
    text
}
