//! The warnings of `itt-epr` and `itt-kld`, and the commands that they suggest.

use std::mem::discriminant;

use crate::diagnostic::{Warning, shell_word};
use crate::estimate::{Estimate, Finding};
use crate::table::rounded;

/// A blurred frame can look like a dwell, so a fit on frames takes only dwells of at least this number.
const LEAST_FRAMES: f64 = 2.0;

/// What the user has asked for already, and need not be told to try.
#[derive(Clone, Copy, Default)]
pub struct Asked {
    pub dead_time: bool,
    /// Whether `--ladder` is given, or a flag that excludes it.
    pub ladder: bool,
    /// Whether the input is a table of divergences, whose dead time only `itt-kld` can change.
    pub of_divergences: bool,
    /// Whether the result is a report, which points to a fit itself.
    pub report: bool,
}

/// A fit that builds its own scheme, through a detector with this blind time and perhaps these frames.
///
/// There is none behind a detector unless the record is of levels: `itt-fit` knows no dead time for steps.
pub fn fit_command(blind: Option<(f64, Option<f64>)>, is_of_levels: bool) -> Option<String> {
    let flags = match blind {
        None => String::new(),
        Some(_) if !is_of_levels => return None,
        Some((time, None)) => format!(" --dead-time {}", rounded(time, 2)),
        Some((time, Some(frame))) => {
            let frames = (time / frame).round().max(LEAST_FRAMES);
            // Half a frame less, so that no rounding moves a dwell across it.
            format!(" --frame {} --dead-time {}", rounded(frame, 7), rounded((frames - 0.5) * frame, 4))
        }
    };
    Some(format!("itt-fit auto{flags}"))
}

/// That command for an estimate's record.
pub fn fit_for(estimate: &Estimate) -> Option<String> {
    fit_command(estimate.blind.map(|blind| (blind.time, blind.frame)), estimate.is_of_levels)
}

/// The warnings about an estimate.
pub fn of_estimate(estimate: &Estimate, asked: Asked) -> impl Iterator<Item = Warning> {
    estimate.findings.iter().map(move |finding| {
        let warning = worded(finding);
        match *finding {
            Finding::Blind { is_doubtful, ignores_currents } => {
                blind(estimate, asked, is_doubtful, ignores_currents).of_kind(format!("blind {is_doubtful}"))
            }
            Finding::TwoLevels => warning.remedy(for_two_levels(estimate, asked)),
            Finding::Unresolved => warning.remedy(format_args!("record more events; or {}", if_ideal(asked))),
            Finding::Triggered => warning.remedy(remedy_for_ends(estimate)),
            _ => warning,
        }
    })
}

/// What to do about runs that end otherwise than they begin. Only a record of levels can have a dark one.
pub fn remedy_for_ends(estimate: &Estimate) -> String {
    let dark = if estimate.is_of_levels { ", or a dark last level (`itt-events --gap LEVEL`)" } else { "" };
    format!("leave out the start of each run (`itt-events --window START:`){dark}")
}

/// Driving makes the density of a level's dwell times rise, as a detector does, and that rise is all the evidence there is.
fn for_two_levels(estimate: &Estimate, asked: Asked) -> String {
    let Some(command) = fit_for(estimate) else { return "a third level or repeated steps are needed".to_owned() };
    let mut text = "a kinetic scheme can".to_owned();
    if !asked.report {
        text += &format!(": pipe the events through `{command}`");
    }
    if let Some(blind) = estimate.blind.filter(|blind| !asked.dead_time && blind.frame.is_none()) {
        text += &format!(
            ". Dwells below about {} are scarce, which a detector can cause, and so can driving. Give the fit your \
             detector's own dead time in place of this one, or none if the record is ideal",
            rounded(blind.time, 2)
        );
    }
    text
}

fn if_ideal(asked: Asked) -> String {
    let tool = if asked.of_divergences { "itt-kld " } else { "" };
    format!("if you know that the record is ideal, give `{tool}--dead-time 0`")
}

fn blind(estimate: &Estimate, asked: Asked, is_doubtful: bool, ignores_currents: bool) -> Warning {
    let time = rounded(estimate.blind.map_or(0.0, |blind| blind.time), 2);
    let cause = match asked.dead_time {
        true => format!("a detector with the time scale {time} can fake dissipation and hide it"),
        false => {
            format!("the detector seems blind below about {time} (blind_time), which can fake dissipation and hide it")
        }
    };
    let consequence = if ignores_currents {
        "Among more than three levels it can fake any current, so the verdict and the bound leave the currents out"
    } else if is_doubtful {
        "It could explain all that this record shows, so quote none of the sigma_* columns"
    } else {
        "Quote the bound, and not the sigma_* columns"
    };
    let text = format!("{cause}. {consequence}");
    let mut steps = Vec::new();
    if estimate.ladder.is_some() && !asked.ladder {
        steps.push("`--ladder` lists the evidence at each dead time".to_owned());
    }
    if estimate.ladder.is_none() && estimate.is_of_levels {
        steps.push("a ladder of dead times would judge it better, but needs up to 32 levels, and the events themselves or a summary of version 3".to_owned());
    }
    if !asked.dead_time && estimate.blind.is_some_and(|blind| blind.frame.is_none()) {
        steps.push(if_ideal(asked));
    }
    let fit = fit_for(estimate).filter(|_| is_doubtful && !asked.report);
    steps.extend(fit.map(|command| format!("for a fit through the detector, pipe the events through `{command}`")));
    steps.into_iter().reduce(|all, step| format!("{all}; {step}")).into_iter().fold(Warning::new(text), Warning::remedy)
}

/// A finding in words, of one kind with those that differ only in their figures and names.
pub fn worded(finding: &Finding) -> Warning {
    let warning = match finding {
        Finding::Ties { share } => Warning::new(format_args!(
            "up to {:.1}% of the values are tied, which makes the Pérez-Cruz estimate wrong",
            100.0 * share
        ))
        .remedy("use the default, `--method ratio`, which is safe with ties"),
        Finding::NarrowWaits => Warning::new(
            "some pair's waiting times vary by less than 2%, and the bins are 1% wide, so their divergence may come out low",
        )
        .remedy("subtract any fixed delay from them"),
        Finding::Disjoint => Warning::new(
            "much of one sample lies outside the range of the one it is compared with, so the divergence is only \
             a lower estimate and has no upper limit",
        )
        .remedy("record more events, or check for a dead time"),
        Finding::Memory { p, has_lumped, short_runs } => Warning::new(format_args!(
            "the record has memory: the next event depends on more than the last (p_memory = {p:.1e}). Labels probably \
             cover several transitions, or events were missed{}. sigma_visible, sigma_tur and efficiency_max may then fail",
            if *short_runs { ", or the runs are too short" } else { "" }
        ))
        .remedy(format_args!("quote {}bound, which allows for this", if *has_lumped { "sigma_lumped_lo, or " } else { "" })),
        Finding::Unseen { pairs, count } => Warning::new(format_args!(
            "the reverse of {pairs} was never seen, and is counted as seen once (unseen = {count}). The estimate is \
             likely too low and has no upper limit"
        ))
        .remedy("quote only the limits: bound, and for a motor bound_per_step and efficiency_bound"),
        Finding::AbsentReverse { labels } => Warning::new(format_args!(
            "the reverse {labels} never occurs, so what follows it is unknown: sigma_l, sigma_t, sigma_visible and \
             sigma_lumped are left empty. If it would have been detected, sigma_tur and sigma_counts (which counts it \
             as seen once) still bound the dissipation; if not, nothing does"
        )),
        Finding::Stray { labels, count, visible } => stray(labels, *count, visible.as_deref()),
        Finding::DarkLevel { level, is_left } => Warning::new(format_args!(
            "the level {level} {}, as a dark level does after bleaching. That looks like dissipation, so the verdict and \
             the bound leave out the last pair of each run",
            if *is_left { "mostly comes last in a run" } else { "ends runs and is never left" }
        ))
        .remedy(format_args!("if it is no state of the system, end the runs there: `itt-events {}`", flag("--gap", level))),
        Finding::Blind { .. } => Warning::new("the detector seems blind to short waiting times"),
        Finding::Unresolved => Warning::new(
            "all the evidence lies in the shortest dwells, and this record is too short or too noisy to tell whether a \
             filter shaped them, so quote none of the sigma_* columns",
        ),
        Finding::OneWayJumps { labels } => Warning::new(format_args!(
            "the reverse of {labels} never occurs, which leaves sigma_visible empty. A detector can make such jumps, and \
             the verdict allows for that"
        )),
        Finding::RunsDiffer { p } => Warning::new(format_args!(
            "the runs differ from each other more than chance allows (p_runs = {p:.1e}). The estimates are averages over \
             them, and the intervals count runs and not events, so more runs help more than longer ones"
        ))
        .remedy("`--by run` shows each, given the events"),
        Finding::OpposedRuns => Warning::new(
            "some runs seem to walk in the opposite direction to the others, so their currents cancel and the estimates are too low",
        )
        .remedy("compare them with `--by run`, and turn round the steps of those that were recorded backward"),
        Finding::ShortRuns { events } => Warning::new(format_args!(
            "the runs are short ({events:.1} events each) and their ends censor long waiting times, so every rate is too \
             high, by an amount that the events alone do not tell. More runs do not cure this"
        ))
        .remedy("`itt-events --ends` does"),
        Finding::Triggered => Warning::new(
            "the runs begin differently from how they end, as after a trigger, so the record is not stationary. \
             That alone could explain how it differs from its time reverse",
        ),
        Finding::TwoLevels => Warning::new(
            "the record only goes back and forth between two alternating levels, so every pair is its own reverse. \
             Such a record cannot show dissipation by this method, however large it is",
        ),
    };
    warning.of_kind(format!("estimate {:?}", discriminant(finding)))
}

/// A flag with a value that may look like a flag itself, as the level `-1` does.
pub fn flag(name: &str, value: &str) -> String {
    format!("{name}{}{}", if value.starts_with('-') { '=' } else { ' ' }, shell_word(value))
}

fn stray(labels: &str, count: u64, other_edges: Option<&[String]>) -> Warning {
    let how_often = if count == 1 { "once".to_owned() } else { format!("{count} times") };
    let how = other_edges.map_or(" or mend its row".to_owned(), |edges| {
        format!(": `itt-events {}`", edges.iter().map(|edge| flag("--visible", edge)).collect::<Vec<_>>().join(" "))
    });
    Warning::new(format_args!(
        "{labels} occurs only {how_often}, and its reverse never occurs, which leaves sigma_visible empty"
    ))
    .remedy(format_args!("if that is a stray jump or a misread level, hide it{how}"))
}

/// The warning that `weak` detections among `count` results may be chance.
pub fn chance_detections(weak: usize, count: usize, level: f64) -> Warning {
    let risk = 1.0 - level;
    Warning::new(format_args!(
        "among {count} results, chance alone makes up to about {} detections, and {weak} here may be such",
        rounded(risk * count as f64, 2)
    ))
    .remedy(format_args!(
        "to pick out single ones, give `--level {}`",
        rounded(1.0 - risk / count as f64, 3 + count.ilog10() as usize)
    ))
}

/// Why no efficiency is given, if none is.
pub fn no_efficiency(work: f64, current: Option<f64>) -> Option<&'static str> {
    match current {
        None => Some("an efficiency needs exactly one visible edge, so its cells are empty"),
        Some(current) if work * current <= 0.0 => Some(
            "no work is done, as --work times the current is not positive, so the efficiency is empty; check --forward",
        ),
        Some(_) => None,
    }
}
