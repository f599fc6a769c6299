//! The findings of a fit in words, with the flags that help.

use crate::diagnostic::Warning;
use crate::exact::missed_events::Resolution;
use crate::fit::finding::{CoarserDetector, Failure, Finding, SpareState, Symptom};
use crate::table::cell::{listed, quoted};
use crate::table::rounded;

/// A finding as a warning. Those of one kind in many conditions share a line.
pub fn warning(finding: &Finding) -> Warning {
    // These lists are given in full: a reader must be able to tell of each name whether it is among them.
    let all = |names: &[String]| names.join(", ");
    match finding {
        Finding::NotConverged => Warning::new("the search stopped before it reached a maximum, so do not quote this fit")
            .remedy("free fewer parameters, or start from the model that --save writes"),
        Finding::OneStartConverged(starts) => {
            Warning::new(format!("only one of {starts} starts reached this maximum, so a higher one may exist"))
                .remedy(format!("try --starts {}", (4 * starts).min(100_000)))
        }
        Finding::SeveralMaxima { count, spanned } => Warning::new(format!(
            "{count} distinct maxima fit about equally well; the estimates are those of the best, and {}",
            if *spanned { "the intervals span them all" } else { "only --intervals profile spans the others" }
        )),
        Finding::ProfileNotConverged(names) => Warning::new(format!(
            "the profile likelihood of {} did not converge, so an interval may be too wide",
            all(names)
        )),
        Finding::NumericalFailure(failure) => of_failure(*failure),
        Finding::Unidentifiable { names, rank, free } => Warning::new(format!(
            "such a record determines only {rank} combinations of the {free} free parameters, and not {}",
            all(names)
        ))
        .remedy("these are not identifiable, so quote only their intervals"),
        Finding::Unlimited(names) => Warning::new(format!(
            "this record does not determine {}: it sets one confidence limit or none, so quote no more than that",
            all(names)
        )),
        Finding::AtEdge(names) => Warning::new(format!(
            "the best fit lies at the edge of the range of {}, which may be 0 or infinity",
            all(names)
        ))
        .remedy("a parameter keeps its sign unless --free gives it a range"),
        Finding::Idle(names) => Warning::new(format!("the rate of {} is 0 in the model and stays so", listed(names)))
            .remedy("give it a value to fit it"),
        Finding::SpareStates { states, loss } => Warning::new(format!(
            "the record does not need every state: with {}, loglik is only {loss:.1} lower",
            without(states)
        ))
        .remedy("the estimates partly fit noise, so quote only the intervals, which allow for that")
        .of_kind("spare states"),
        Finding::UnvisitedLevels(levels) => Warning::new(format!(
            "the record never enters the level {}, so the rates out of it mean nothing",
            listed(levels)
        ))
        .remedy("check that the record and the model name their levels alike, or take it out of the model"),
        Finding::RunsDiffer { p, is_allowed_for } => {
            let cause = format!("the runs differ significantly (p_runs = {})", rounded(*p, 2));
            Warning::new(cause).of_kind("runs differ").remedy(if *is_allowed_for {
                "the estimates are averages over them, and the intervals allow for their scatter"
            } else {
                "the intervals are too narrow, as a summary does not keep the runs apart, so give events or pairs"
            })
        }
        Finding::LevelsMatched(means) => {
            let flags = means.iter().map(|(name, mean)| format!("--set {name}={}", rounded(*mean, 4)));
            Warning::new("the levels have neither numbers nor means, so their order is the one that fits best").remedy(
                format!("check it, and state it with {}", flags.collect::<Vec<_>>().join(" ")),
            )
        }
        Finding::UnclearExposure { frame } => Warning::new(
            "the record does not show whether the detector averages over its frames, and the estimates depend on that",
        )
        .remedy(format!("give --exposure {} if it does, and --exposure 0 if not", rounded(*frame, FRAME_DIGITS))),
        Finding::Misfit { p, symptom: Some(symptom), .. } => of_symptom(*p, *symptom),
        Finding::Misfit { p, runs_differ, has_levels, symptom: None } => of_misfit(*p, *runs_differ, *has_levels),
        Finding::OneWay => {
            Warning::new("a transition of the model has no reverse, so sigma is infinite whatever the record")
        }
        Finding::CoarserDetector(detector) => of_detector(detector),
        Finding::Unconfirmed => Warning::new(
            "without a model the record shows no dissipation. The fitted dissipation is real only if --dead-time and \
             --frame describe your detector exactly. Behind a filter, or a camera that averages over its frames, an \
             equilibrium can fit like this, with a good p_fit. Claim dissipation only if it outlasts a dead time two \
             and three times as long, and a control at equilibrium shows none",
        ),
        Finding::BelowBound => Warning::new(
            "the bound that needs no model lies above the whole interval of sigma, so the scheme probably lacks a cycle",
        )
        .remedy("quote the bound"),
    }
}

/// How a scheme does without some states, as in "`b` merged with `a` and `c` left out".
pub fn without(states: &[SpareState]) -> String {
    let of_state = |state: &SpareState| match &state.merged_with {
        Some(other) => format!("{} merged with {}", quoted(&state.name), quoted(other)),
        None => format!("{} left out", quoted(&state.name)),
    };
    states.iter().map(of_state).collect::<Vec<_>>().join(" and ")
}

fn of_failure(failure: Failure) -> Warning {
    let cause = match failure {
        Failure::Grid(error) => format!(
            "the likelihood that was maximised is off by {} even on the finest grid, so the estimates and their \
             intervals may be off too",
            rounded(error, 2)
        ),
        Failure::BalanceTest => {
            "no fit in detailed balance could be computed, so p_equilibrium is empty and sigma_lo is given as 0".into()
        }
        Failure::Covariance => {
            "the curvature at the maximum could not be inverted, so there are no standard errors".into()
        }
    };
    Warning::new(format!("numerical failure: {cause}"))
        .remedy("free fewer parameters, or keep extreme ones within a range")
}

fn of_misfit(p: f64, runs_differ: bool, has_levels: bool) -> Warning {
    let cause = format!("the model does not describe the record (p_fit = {})", rounded(p, 2));
    if runs_differ {
        return Warning::new(format!("{cause}, but runs that differ can do that alone"))
            .remedy(format!("to test the scheme, {EACH_RUN_APART}"))
            .of_kind("misfit of runs that differ");
    }
    let flags = if has_levels { "--dead-time, --frame, --keep" } else { "--keep" };
    Warning::new(format!("{cause}, so its rates and sigma mean little"))
        .remedy(format!("the fault may lie in the scheme, or in the detector ({flags})"))
        .of_kind("misfit")
}

fn of_symptom(p: f64, symptom: Symptom) -> Warning {
    let (cause, remedy) = match symptom {
        Symptom::Filter { correlation, bin } => (
            format!(
                "successive residuals are correlated by {}, as behind a filter, which biases the rates and can fake dissipation",
                rounded(correlation, 2)
            ),
            format!("average the samples with itt-signal --bin {bin} --samples, and fit those"),
        ),
        Symptom::MoreLevels(count) => (
            format!("they show {count} levels, and the model has fewer"),
            "add the others to the model, or cut out a dark level with itt-signal --gap LEVEL --samples".to_owned(),
        ),
        Symptom::Baseline => (
            "the residuals keep their sign for long, as if the baseline drifted, the runs' levels differed or a level were missing".to_owned(),
            "look at the traces with itt-plot; itt-signal corrects each baseline, so its events may fit".to_owned(),
        ),
        Symptom::Kinetics => (
            "the jumps depend on the past in another way than the scheme allows".to_owned(),
            "the scheme may lack a state or a transition".to_owned(),
        ),
        Symptom::Noise => (
            "the noise is not Gaussian with one width in each level".to_owned(),
            "look for a missing level, outliers or runs of unequal brightness; itt-plot --run RUN draws each run's histogram".to_owned(),
        ),
    };
    let kind = format!("misfit of samples, {:?}", std::mem::discriminant(&symptom));
    Warning::new(format!("the model does not describe the samples (p_fit = {}): {cause}", rounded(p, 2)))
        .remedy(remedy)
        .of_kind(kind)
}

/// Each file may have a run 1, and `itt-events` gives those names of their own.
const EACH_RUN_APART: &str = "fit each run apart, with --by run on the output of one itt-events for all files";

fn of_detector(detector: &CoarserDetector) -> Warning {
    let CoarserDetector { shown, has_other_frames, is_fit_ideal, runs, has_levels } = detector;
    let subject = match runs.len() {
        0 => "the record has".to_owned(),
        1 => format!("the run {} has", listed(runs)),
        _ => format!("the runs {} have", listed(runs)),
    };
    let cause = if *has_other_frames {
        let frame = rounded(shown.unit(), FRAME_DIGITS);
        format!("{subject} many waiting times at multiples of {frame}, which points to frames that the fit ignores")
    } else {
        let shortest = rounded(shown.shortest() * shown.unit(), 3);
        let amount = if *is_fit_ideal && runs.is_empty() { "few" } else { "no" };
        let limit = if runs.len() > 1 { "up to" } else { "about" };
        format!("{subject} {amount} waiting times shorter than {limit} {shortest}, as if the detector missed them")
    };
    let flags = flags_of(*shown);
    let remedy = if !has_levels {
        "a fit can allow for that only if the labels name levels, so rely on the bound of itt-epr".to_owned()
    } else if runs.is_empty() {
        format!("give {flags}")
    } else if *is_fit_ideal {
        format!("to learn the flags that it needs, {EACH_RUN_APART}")
    } else if *has_other_frames {
        // The other runs would be refused with longer frames.
        "put each run's frame time in a condition, and give its name as --frame NAME".to_owned()
    } else {
        format!("give {flags} for all runs, or put each run's dead time in a condition, and give its name instead")
    };
    Warning::new(format!("{cause}. That can fake or hide dissipation")).remedy(remedy)
}

/// With these digits of the frame time, a dwell of 10,000 frames is still within a tenth of a frame.
const FRAME_DIGITS: usize = 6;

/// The flags of `itt-fit` that describe a detector.
fn flags_of(resolution: Resolution) -> String {
    match resolution {
        Resolution::DeadTime(time) => {
            // Rounded down, it would leave a gap before the shortest dwell.
            let digit = 10f64.powf(time.log10().floor() - 2.0);
            format!("--dead-time {}", rounded((time / digit - 1e-6).ceil() * digit, 3))
        }
        Resolution::Frames { frame, needed: 1 } => format!("--frame {}", rounded(frame, FRAME_DIGITS)),
        Resolution::Frames { frame, needed } => {
            // A multiple of the frame as printed, since a trifle more would count as one frame more.
            let printed = rounded(frame, FRAME_DIGITS);
            let dead_time = needed as f64 * printed.parse().unwrap_or(frame);
            format!("--frame {printed} --dead-time {}", rounded(dead_time, 2 * FRAME_DIGITS))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_suggested_dead_time_is_never_short_and_adds_no_frame() {
        assert_eq!(flags_of(Resolution::DeadTime(0.120_04)), "--dead-time 0.121");
        assert_eq!(flags_of(Resolution::DeadTime(0.05)), "--dead-time 0.05");
        let frames = Resolution::Frames { frame: 1.0 / 30.0, needed: 2 };
        assert_eq!(flags_of(frames), "--frame 0.0333333 --dead-time 0.0666666");
    }
}
