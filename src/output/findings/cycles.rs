//! The warnings of `itt-cycles`.

use std::mem::discriminant;

use super::estimate::fit_command;
use crate::cycles::{Finding, Proofs};
use crate::diagnostic::Warning;
use crate::table::rounded;

const IF_IDEAL: &str = "if you know that the record is ideal, give `--dead-time 0`";

/// The fit that would say more about this record.
pub fn fit_for(proofs: &Proofs) -> Option<String> {
    fit_command(proofs.blind_time.map(|time| (time, proofs.frame)), proofs.is_of_levels)
}

/// The warnings about what one record proves. `unit` follows a time.
pub fn of_proofs(proofs: &Proofs, unit: &str) -> Vec<Warning> {
    let of_kind = |finding| worded(finding, proofs, unit).of_kind(format!("cycles {:?}", discriminant(finding)));
    proofs.findings.iter().map(of_kind).collect()
}

fn worded(finding: &Finding, proofs: &Proofs, unit: &str) -> Warning {
    match finding {
        Finding::Blind { time, is_stated } => {
            let warning = Warning::new(format_args!(
                "the detector seems blind to waiting times below about {}{unit}. That distorts them and makes them rise \
                 steeply, so p_one_cycle and the limits on affinities are left empty, and states_lo {}",
                rounded(*time, 2),
                if proofs.states_lo.is_some() { "counts only the levels" } else { "too" }
            ));
            let fit = fit_for(proofs).map(|command| format!("for a fit through the detector, pipe the events through `{command}`"));
            let ideal = (!is_stated && proofs.frame.is_none()).then(|| IF_IDEAL.to_owned());
            let remedies: Vec<String> = ideal.into_iter().chain(fit).collect();
            if remedies.is_empty() { warning } else { warning.remedy(remedies.join("; ")) }
        }
        Finding::SteepDwells { states } => Warning::new(format_args!(
            "some dwell times set in as steeply as through {states} states, but a filter does that too, so states_lo \
             counts only the levels"
        ))
        .remedy(IF_IDEAL),
        Finding::Memory { short_runs } => Warning::new(format_args!(
            "the next event depends on more than the last (see p_memory in itt-epr), so labels probably cover several \
             transitions, or events were missed. The waiting times then belong to no one edge, and p_one_cycle and the \
             limits on affinities are left empty; states_lo still holds{}",
            if *short_runs { ". Runs as short as these can also cause it" } else { "" }
        )),
        Finding::AtOnce { labels } => Warning::new(format_args!(
            "{labels} repeats with no delay that the record can show. Either the hidden steps between are very fast, or the \
             label covers several transitions in a row; p_one_cycle and the limits on affinities hold only in the first case"
        )),
        Finding::Untested => Warning::new(
            "the pairs do not follow one another in runs, so shared labels would go unnoticed; the limits on affinities \
             hold only if each label is one transition",
        ),
        Finding::OneWay { labels } => {
            Warning::new(format_args!("no event follows {labels}, so the affinity of that edge is left empty"))
                .remedy("record more events, or check that this direction can be detected")
        }
        Finding::Unseen { pairs } => Warning::new(format_args!(
            "the pair {pairs} was never seen, and counts as seen once in the affinity, which is then likely too near zero"
        ))
        .remedy("quote its finite limit"),
        Finding::ShortRuns { events } => Warning::new(format_args!(
            "the runs are short ({events:.1} events each), and their ends censor long waiting times, which shifts the \
             affinity. The limits allow for that, but not for runs with a single event"
        ))
        .remedy("`itt-events --ends` counts those too"),
    }
}
