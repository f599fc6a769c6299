//! The report on what a record proves about the hidden network.

use super::words::chance;
use crate::cycles::{Affinity, EdgeProofs, Finding, Limits, Proofs};
use crate::labels::arrow;
use crate::output::findings::cycles::fit_for;
use crate::output::findings::estimate::flag;
use crate::output::order::by_conditions;
use crate::table::cell::{listed, quoted};
use crate::table::{Record, rounded};

/// Lines are wrapped to fit a terminal of the classic size.
const WIDTH: usize = 79;

/// A few sentences on each condition's states and on each of its edges.
pub fn of_proofs(results: &[(Record, Proofs)], level: f64, unit: &str) -> String {
    let mut paragraphs = Vec::new();
    for (conditions, proofs) in by_conditions(results, |(conditions, _)| conditions.texts()) {
        let title = conditions.describe();
        paragraphs.extend((!title.is_empty()).then(|| format!("At {title}")));
        let why_empty = proofs.findings.iter().find(|finding| finding.voids_limits());
        let (repeated, others): (Vec<_>, Vec<_>) = proofs.edges.iter().partition(|edge| edge.repeats > 0);
        paragraphs.extend(repeated.into_iter().map(|edge| of_edge(edge, why_empty, level, unit)));
        paragraphs.extend((!others.is_empty()).then(|| without_repeats(&others, proofs.edges.len())));
        paragraphs.push(of_states(proofs.states_lo));
        paragraphs.extend(
            fit_for(proofs)
                .map(|command| format!("A fit estimates their number: pipe the events through\n\n    {command}")),
        );
    }
    paragraphs.push(format!(
        "Limits hold at {}% confidence. Affinities are in k_B, and positive in the direction of an edge's first label. \
         They assume one transition for each label and no missed events, and belong to the cycles that pass no other \
         visible edge.",
        rounded(100.0 * level, 10)
    ));
    paragraphs.iter().map(|paragraph| wrapped(paragraph)).collect::<Vec<_>>().join("\n")
}

fn of_states(states_lo: Option<u64>) -> String {
    match states_lo {
        None => "The states cannot be counted: the detector's blind time would look like more of them.".to_owned(),
        Some(2) => "The record requires only 2 states, but there may be many more.".to_owned(),
        Some(states) => format!("The network has at least {states} states."),
    }
}

/// `edges` have no repeats, out of `all` that are visible.
fn without_repeats(edges: &[&EdgeProofs], all: usize) -> String {
    let text = format!(
        "No event of {} was followed by the same again, nor was its reverse, so no cycle shows there. There may be none, \
         or it may be too rare, or hidden behind shared labels.",
        listed(edges.iter().map(|edge| edge.labels[0].as_str()))
    );
    match arrow(&edges[0].labels[0]).filter(|_| all > 1) {
        Some((from, _, to)) => format!(
            "{text} One that passes other visible edges shows once those are left out, as by\n\n    itt-events {}",
            flag("--visible", &format!("{from}:{to}"))
        ),
        None => text,
    }
}

fn of_edge(edge: &EdgeProofs, why_empty: Option<&Finding>, level: f64, unit: &str) -> String {
    let [forward, backward] = edge.labels.each_ref().map(|label| quoted(label));
    let text = match (edge.affinity, edge.limits) {
        (None, _) => "No affinity can be found without events in both directions.".to_owned(),
        (Some(affinity), Some(limits)) if limits.p_one_cycle < 1.0 - level => {
            format!("{} Together they show an affinity of {}.", of_limits(limits, level), of_affinity(affinity))
        }
        (Some(affinity), Some(limits)) => {
            format!("{} If it is the only cycle, its affinity is {}.", of_limits(limits, level), of_affinity(affinity))
        }
        (Some(affinity), None) => {
            let reason = match why_empty {
                Some(Finding::Blind { time, .. }) => {
                    format!("the detector seems blind to waiting times below about {}{unit}", rounded(*time, 2))
                }
                Some(Finding::Memory { short_runs: true }) => {
                    "the order of events has memory, from shared labels, missed events or the runs' being short"
                        .to_owned()
                }
                _ => "labels seem to cover several transitions, or events were missed".to_owned(),
            };
            format!(
                "Nothing is proved about its cycles, because {reason}. The apparent affinity is {}.",
                of_affinity(affinity)
            )
        }
    };
    let doubt = if edge.repeats_at_once {
        " But it repeats with no delay, so its label may cover several transitions, and then none of this is proved."
    } else {
        ""
    };
    format!("The edge {forward}, {backward} has {} repeats. {text}{doubt}", edge.repeats)
}

fn of_affinity(Affinity { value, lo, hi, .. }: Affinity) -> String {
    match (lo.is_finite(), hi.is_finite()) {
        (true, true) => format!("{} ({} to {})", rounded(value, 3), at_least(lo), at_most(hi)),
        (true, false) => format!("at least {}", at_least(lo)),
        _ => format!("at most {}", at_most(hi)),
    }
}

fn of_limits(Limits { max_lo, min_hi, p_one_cycle }: Limits, level: f64) -> String {
    let (p, least, most) = (chance(p_one_cycle), at_least(max_lo), at_most(min_hi));
    let p = if p.starts_with('<') { format!("p_one_cycle {p}") } else { format!("p_one_cycle = {p}") };
    let (forward, backward) = (max_lo > 0.0, min_hi < 0.0);
    if forward && backward {
        return format!(
            "There are several cycles, one driven forward and one backward ({p}). The first has an affinity of at least \
             {least}, and the second of at most {most}."
        );
    }
    let number = if p_one_cycle < 1.0 - level {
        format!("There are several cycles, of different affinities ({p}).")
    } else {
        format!("The waiting times show no second cycle ({p}), which does not prove that there is none.")
    };
    let limits_cross = max_lo > min_hi;
    let direction = match (forward, backward) {
        (true, _) if limits_cross => {
            format!("One is driven forward, with an affinity of at least {least}, and another has at most {most}.")
        }
        (_, true) if limits_cross => {
            format!("One is driven backward, with an affinity of at most {most}, and another has at least {least}.")
        }
        (true, _) => format!("A cycle is driven forward, with an affinity of at least {least}."),
        (_, true) => format!("A cycle is driven backward, with an affinity of at most {most}."),
        _ => "No direction of driving is proved for a cycle through it.".to_owned(),
    };
    format!("{number} {direction}")
}

/// A lower limit to three digits, rounded down so that it still holds.
fn at_least(limit: f64) -> String {
    rounded(rounded_down(limit), 3)
}

/// An upper limit, rounded up.
fn at_most(limit: f64) -> String {
    rounded(-rounded_down(-limit), 3)
}

fn rounded_down(value: f64) -> f64 {
    let step = 10f64.powf(value.abs().log10().floor() - 2.0);
    if value.is_normal() { (value / step).floor() * step } else { value }
}

fn wrapped(paragraph: &str) -> String {
    // What follows an empty line is a command, which must stay whole.
    if let Some((words, command)) = paragraph.split_once("\n\n") {
        return format!("{}\n{command}\n", wrapped(words));
    }
    let mut lines = vec![String::new()];
    for word in paragraph.split(' ') {
        match lines.last_mut() {
            Some(line) if line.is_empty() => line.push_str(word),
            Some(line) if line.chars().count() + word.chars().count() < WIDTH => line.extend([" ", word]),
            _ => lines.push(word.to_owned()),
        }
    }
    lines.join("\n") + "\n"
}
