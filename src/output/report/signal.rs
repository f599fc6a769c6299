//! The account that `itt-signal` gives of what it read and assigned, and its warnings.

use crate::diagnostic::Warning;
use crate::signal::levels::{Assignment, LEVEL_LIMIT};
use crate::signal::read::SampleAccount;
use crate::signal::steps::Staircases;
use crate::signal::{FEWEST_SAMPLES, Finding, Samples, Unusable};
use crate::table::cell::listed;
use crate::table::rounded;

/// More conditions than this would fill the screen.
const MOST_ACCOUNTS: usize = 3;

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

/// What stands before a line about these conditions.
pub fn heading(conditions: &str) -> String {
    if conditions.is_empty() { String::new() } else { format!("at {conditions}: ") }
}

/// What was assigned in one condition.
pub struct SignalAccount {
    pub place: String,
    pub text: String,
    /// The number of levels, unless steps were sought.
    pub levels: Option<usize>,
}

/// The accounts of the first few conditions, and the number of the others.
pub fn accounts(all: &[SignalAccount]) -> Vec<String> {
    let shown = if all.len() > MOST_ACCOUNTS + 1 { MOST_ACCOUNTS } else { all.len() };
    let mut texts: Vec<String> = all[..shown].iter().map(|each| heading(&each.place) + &each.text).collect();
    texts.extend((shown < all.len()).then(|| format!("and likewise in {} more conditions", all.len() - shown)));
    texts
}

/// Levels are numbered in each condition apart, so a name means the same in all only if none is missing.
pub fn unequal_levels(all: &[SignalAccount]) -> Option<Warning> {
    let most = all.iter().filter_map(|each| each.levels).max()?;
    let fewer: Vec<&str> =
        all.iter().filter(|each| each.levels != Some(most)).map(|each| each.place.as_str()).collect();
    let cause = format!(
        "fewer than the {most} levels of other conditions were found at {}, so their names differ",
        listed(&fewer)
    );
    (!fewer.is_empty())
        .then(|| Warning::new(cause).remedy(format!("if all have the same levels, give itt-signal --levels {most}")))
}

/// The levels that were found.
pub fn levels(found: &Assignment) -> String {
    let changes = found.paths.iter().flat_map(|path| path.windows(2)).filter(|pair| pair[0] != pair[1]).count();
    let mut text = format!("{} and {} between them", counted(found.levels.len(), "level"), counted(changes, "change"));
    if found.rise > 0 {
        text += &format!("; a passage of up to {} counts as the filter's rise", counted(found.rise, "sample"));
    }
    for (number, level) in found.levels.iter().enumerate() {
        // The mean is given to about a tenth of the noise, however far it lies from zero.
        let digits = ((level.mean / level.noise).abs().log10().ceil() + 2.0).clamp(1.0, 12.0);
        text += &format!(
            "\n  level {number}: mean {}, noise {}, {}% of the time",
            rounded(level.mean, digits as _),
            rounded(level.noise, 2),
            rounded(100.0 * level.occupancy, 2)
        );
    }
    text
}

/// The steps that were found.
pub fn steps(found: &Staircases) -> String {
    let all = found.steps.iter().flatten();
    let forward = all.clone().filter(|step| step.size > 0.0).count();
    let mut text = format!(
        "{} up and {} down, of usual size {} in noise of {}",
        counted(forward, "step"),
        all.count() - forward,
        rounded(found.usual_size, 3),
        rounded(found.noise, 2)
    );
    if found.dropped > 0 {
        text += &format!("; {} taken for the baseline's", counted(found.dropped, "small step"));
    }
    text
}

/// Why nothing can be assigned or fitted.
pub fn refusal(unusable: Unusable) -> String {
    match unusable {
        Unusable::TooShort(samples) => {
            format!("there are only {}, and at least {FEWEST_SAMPLES} are needed", counted(samples, "sample"))
        }
        Unusable::Constant => "the signal is constant; check the column that itt-signal --signal names".to_owned(),
        Unusable::Idealised => "the signal has no noise, so it seems to be idealised already; give it to itt-events \
                                with --state COL or --position COL"
            .to_owned(),
        Unusable::OneLevel => "the signal shows only one level; average its noise with itt-signal --bin N, state the \
                               number with --levels N, or if it is a motor's position, give --staircase"
            .to_owned(),
        Unusable::TooManyLevels(count) => format!(
            "the signal has {count} levels, and at most {LEVEL_LIMIT} can be assigned; \
             if it is a motor's position, give itt-signal --staircase"
        ),
    }
}

/// A finding in words.
pub fn warning(finding: &Finding) -> Warning {
    let (kind, cause, remedy) = match *finding {
        Finding::CorrelatedNoise { correlation, bin } => (
            "correlated noise",
            format!(
                "the noise of successive samples is correlated by {}, as behind a filter, so the briefest dwells are unreliable",
                rounded(correlation, 2)
            ),
            format!("check that your result holds with itt-signal --bin {bin}"),
        ),
        Finding::Overlap { lower, separation } => (
            "levels overlap",
            format!(
                "levels {lower} and {} are only {} standard deviations of the noise apart, and events are often missed or false",
                lower + 1,
                rounded(separation, 2)
            ),
            "average with itt-signal --bin N, give fewer --levels, or fit the samples with itt-fit".to_owned(),
        ),
        Finding::DarkLevel { level, last_in } => (
            "dark level",
            format!("level {level} ends {}, which looks like dissipation", counted(last_in as usize, "run")),
            format!("if it is no state of the system, as after bleaching, give itt-signal --gap {level}"),
        ),
        Finding::Drift(range) => (
            "drift",
            format!("a baseline that moves by {} within a trace was subtracted", rounded(range, 2)),
            "check the levels with itt-plot, or if this is a motor's position, give itt-signal --staircase".to_owned(),
        ),
        Finding::SmallSteps { size, noise } => (
            "small steps",
            format!(
                "steps of {} are hard to find in noise of {}, and brief dwells are often missed",
                rounded(size, 2),
                rounded(noise, 2)
            ),
            "check the steps with itt-plot".to_owned(),
        ),
        Finding::LargeSteps { share, usual } => (
            "large steps",
            format!("{}% of the steps are two or more of the usual size, but count as one", rounded(100.0 * share, 2)),
            format!("label them by their size with itt-signal --staircase --step-size {}", rounded(usual, 3)),
        ),
        Finding::OtherStepSize { usual } => (
            "other step size",
            format!("many steps are far from any multiple of --step-size, and the usual one is {}", rounded(usual, 3)),
            "check the size and its unit".to_owned(),
        ),
    };
    Warning::new(cause).remedy(remedy).of_kind(kind)
}
