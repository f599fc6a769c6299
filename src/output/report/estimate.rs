//! The report on an estimate from data: the verdict and the bound first, and then what they rest on.

use anyhow::Result;

use super::words::chance;
use crate::entropy::efficiency;
use crate::estimate::{Bound, Doubt, Estimate, Measured, Verdict};
use crate::output::columns::{self, Quantity, meaning};
use crate::output::findings::estimate::{fit_for, remedy_for_ends};
use crate::output::order::by_conditions;
use crate::pairs::ladder::rung_of;
use crate::table::{Format, Frame, Record, Value, aligned, rounded};

/// Above this p-value, a detection is one that chance gives now and then to a lab with many records.
const WEAK_EVIDENCE: f64 = 0.005;

/// Up to this number of results get a full report each, and more a line each.
pub const FULL_REPORTS: usize = 2;

/// What a report needs besides the estimates.
#[derive(Clone, Copy)]
pub struct Terms {
    /// The intervals' level.
    pub level: f64,
    /// Whether times are seconds.
    pub seconds: bool,
}

/// An estimate under its conditions.
#[derive(Clone, Copy)]
pub struct Judged<'a> {
    pub conditions: &'a Record,
    pub estimate: &'a Estimate,
    /// The work in a forward step there.
    pub work: Option<f64>,
}

impl Terms {
    fn per(self) -> &'static str {
        if self.seconds { "per second" } else { "per unit time" }
    }

    fn unit(self) -> &'static str {
        if self.seconds { "seconds" } else { "units of time" }
    }

    fn percent(self) -> String {
        format!("{}%", rounded(100.0 * self.level, 10))
    }
}

/// A full report on each of a few estimates, or a line on each of many.
pub fn of_estimates(rows: &[Judged], terms: Terms) -> Result<String> {
    let rows = by_conditions(rows.iter().copied(), |row| row.conditions.texts());
    if rows.len() <= FULL_REPORTS {
        let titled = |&row: &Judged| match row.conditions.describe() {
            title if title.is_empty() => full(row, terms),
            title => format!("At {title}\n\n{}", full(row, terms)),
        };
        return Ok(rows.iter().map(titled).collect::<Vec<_>>().join("\n"));
    }
    let mut text = Vec::new();
    Frame(rows.iter().map(|&row| row.conditions.before(line(row, terms))).collect()).write(Format::Table, &mut text)?;
    let of_motors = match rows.iter().any(|row| row.work.is_some()) {
        true => {
            "It is at least `bound_per_step`, in k_B, for each net step, so the efficiency is at most `efficiency_bound`.\n"
        }
        false => "",
    };
    Ok(format!(
        "{}\nThe entropy production is at least `bound`, in k_B {}, with {} confidence.\n{of_motors}--format csv gives every column.\n",
        String::from_utf8_lossy(&text),
        terms.per(),
        terms.percent()
    ))
}

fn line(Judged { estimate, work, .. }: Judged, terms: Terms) -> Record {
    let short = |value: Option<f64>| value.map(|value| rounded(value, 4));
    let record = Record::default()
        .with("pairs", estimate.pairs)
        .with("verdict", &*estimate.verdict.map_or("unknown".to_owned(), |verdict| verdict.to_string()));
    let of_bound = |record: Record| {
        record
            .with("bound", short(estimate.bound.map(|bound| bound.value)).as_deref())
            .with("bound_from", estimate.bound.and_then(|bound| bound.from))
    };
    let record = match work {
        Some(work) => of_bound(
            record
                .with("efficiency_bound", short(estimate.efficiency_bound(work)).as_deref())
                .with("bound_per_step", short(estimate.bound.and_then(|bound| bound.per_step)).as_deref()),
        ),
        None => of_bound(record)
            .with("sigma_visible", short(estimate.sigmas.visible.map(|sigma| sigma.value)).as_deref())
            .with(format!("{} interval", terms.percent()), estimate.sigmas.visible.map(interval).as_deref()),
    };
    record.with("p_reversible", &*chance(estimate.p_reversible))
}

fn most_efficient(estimate: &Estimate, work: f64) -> Option<f64> {
    efficiency(estimate.sigmas.visible?.value, work, estimate.rates.current?.value)
}

fn interval(measured: Measured) -> String {
    let Some(limits) = measured.interval else { return "none by this method".to_owned() };
    match (limits.lo.is_finite(), limits.hi.is_finite()) {
        (true, true) => format!("{} to {}", rounded(limits.lo, 4), rounded(limits.hi, 4)),
        (true, false) => format!("{} or more", rounded(limits.lo, 4)),
        (false, true) => format!("{} or less", rounded(limits.hi, 4)),
        (false, false) => "any value".to_owned(),
    }
}

/// `p = 0.03` or `p < 1e-300`.
fn p_is(p: f64) -> String {
    let text = chance(p);
    if text.starts_with('<') { format!("p {text}") } else { format!("p = {text}") }
}

/// The words that lead to a fit, and its command; nothing where no fit suits the record.
fn to_a_fit(words: &str, estimate: &Estimate) -> String {
    let is_guessed = estimate.blind.is_some_and(|blind| blind.frame.is_none());
    let caution = "\n\nThat dead time is a guess, which can be far too long and hide the evidence. Replace it by your detector's own.";
    let proviso = if is_guessed { caution } else { "" };
    let text = fit_for(estimate).map(|command| format!("\n{words} Pipe the events through\n\n    {command}{proviso}"));
    text.unwrap_or_default()
}

fn headline(Judged { estimate, work, .. }: Judged, terms: Terms) -> String {
    let p = p_is(estimate.p_reversible);
    match (estimate.verdict, estimate.bound) {
        (Some(Verdict::Detected), Some(bound)) => detected(estimate, bound, work, terms),
        (Some(Verdict::Doubtful(Doubt::Blind)), _) => format!(
            "Doubtful: the record differs from its time reverse ({p}), but its detector is\n\
             blind below about {} {}, and that could explain it ({} for the rest).\nThe bound is 0.{}",
            rounded(estimate.blind.map_or(0.0, |blind| blind.time), 2),
            terms.unit(),
            p_is(estimate.p_verdict),
            to_a_fit("A fit can allow for the detector.", estimate)
        ),
        (Some(Verdict::Doubtful(Doubt::Unresolved)), _) => format!(
            "Doubtful: the record differs from its time reverse ({p}), but only in dwells so short\n\
             that an unnoticed filter could have shaped them ({} for the rest). The bound is 0.",
            p_is(estimate.p_verdict)
        ),
        (Some(Verdict::Doubtful(Doubt::Ends)), _) => format!(
            "Doubtful: the runs end otherwise than they begin, and that could explain how the\n\
             record differs from its time reverse ({} for the rest). The bound is 0.\n\
             To check, {}.",
            p_is(estimate.p_verdict),
            remedy_for_ends(estimate).replace(", ", ",\n")
        ),
        (Some(Verdict::CannotShow), _) => format!(
            "This record cannot show dissipation: it only alternates between two levels.{}",
            to_a_fit("A kinetic scheme can.", estimate)
        ),
        (Some(_), _) => format!(
            "No dissipation is detected: the record may well be time-reversible ({p}).\n\
             The estimate is consistent with zero, and the bound is 0.\n\
             That does not prove equilibrium: hidden transitions may still dissipate."
        ),
        (None, _) => format!(
            "There is no verdict: divergences of version 1 do not tell whether the detector was\n\
             blind. Compute them again with itt-kld. The test of time reversal gives {p}."
        ),
    }
}

fn detected(estimate: &Estimate, bound: Bound, work: Option<f64>, terms: Terms) -> String {
    let behind = match (bound.dead_time, estimate.blind) {
        (Some(time), _) => format!(" at the dead time {}", rounded(time, 2)),
        (None, Some(_)) => " less what the detector could fake".to_owned(),
        (None, None) => String::new(),
    };
    let mut text = format!(
        "Dissipation is detected: the record differs from its time reverse ({}).\n\
         The entropy production is at least {} k_B {}\n(bound, from {}{behind}, with {} confidence).",
        p_is(estimate.p_verdict),
        rounded(bound.value, 4),
        terms.per(),
        bound.from.unwrap_or_default(),
        terms.percent()
    );
    if let Some(per_step) = bound.per_step {
        text += &format!("\nThat is at least {} k_B for each net step (bound_per_step).", rounded(per_step, 4));
    }
    if let Some(limit) = work.and_then(|work| estimate.efficiency_bound(work)) {
        text += &format!("\nThe efficiency is at most {} (efficiency_bound).", rounded(limit, 4));
    }
    if estimate.p_verdict > WEAK_EVIDENCE {
        text += "\nThe evidence is weak: a longer record would settle it.";
    }
    if estimate.has_memory() && estimate.blind.is_none() {
        text += "\nThe record has memory, so sigma_visible and sigma_tur may be no bounds.";
    }
    text
}

fn full(row: Judged, terms: Terms) -> String {
    let estimate = row.estimate;
    let mut parts = vec![headline(row, terms) + "\n"];
    parts.extend(dead_times(estimate, terms));
    parts.extend([sigmas(estimate, terms), rates(estimate, terms), facts(estimate, row.work, terms)]);
    if estimate.verdict == Some(Verdict::Detected) {
        let has_frames = estimate.blind.is_some_and(|blind| blind.frame.is_some());
        let better = if has_frames { "Better still, give it the raw trace from `itt-signal --samples`.\n" } else { "" };
        parts.extend(
            fit_for(estimate)
                .map(|command| format!("A fit often finds more of the dissipation: `{command}`\n{better}")),
        );
    }
    parts.join("\n")
}

/// How the evidence changes from the record as it stands to the dead times that the verdict rests on.
fn dead_times(estimate: &Estimate, terms: Terms) -> Option<String> {
    let ladder = estimate.ladder.as_ref().filter(|_| estimate.verdict != Some(Verdict::CannotShow))?;
    let blind = estimate.blind?;
    let [shortest, longest] = blind.dead_times?;
    let mut times = vec![0.0, shortest, longest];
    times.dedup();
    let titles = [&format!("dead time, {}", terms.unit()), "p-value of no current", "  beyond what a filter leaves"];
    let mut lines = titles.map(|title| vec![title.to_owned()]);
    for time in times {
        let rung = ladder.rung(rung_of(time));
        lines[0].push(rounded(time, 2));
        lines[1].push(chance(rung.test().p));
        lines[2].push(if time >= shortest { chance(rung.discounted(blind.altered).test().p) } else { String::new() });
    }
    Some(aligned(&lines))
}

fn sigmas(estimate: &Estimate, terms: Terms) -> String {
    let header = [format!("k_B {}", terms.per()), "estimate".to_owned(), format!("{} interval", terms.percent())];
    let mut lines = vec![header.to_vec()];
    for &Quantity { name, meaning, .. } in columns::entropy_rates() {
        let Some((_, sigma)) = estimate.sigmas.named().into_iter().find(|(known, _)| *known == name) else { continue };
        let value = sigma.map_or("unknown".to_owned(), |sigma| rounded(sigma.value, 4));
        lines.push(vec![name.to_owned(), value, sigma.map(interval).unwrap_or_default(), meaning.to_owned()]);
    }
    let caution = match (estimate.verdict, estimate.blind) {
        (Some(Verdict::Doubtful(_)), _) => {
            "These are of the record as it stands, with its faults, and bound nothing here.\n"
        }
        (Some(Verdict::Detected), Some(_)) => {
            "These are of the record as it stands, with its faults. Quote only the bound above.\n"
        }
        (_, Some(_)) => "These are of the record as it stands, with its faults. Quote none of them.\n",
        _ => "",
    };
    format!("{}{caution}", aligned(&lines))
}

fn rates(estimate: &Estimate, terms: Terms) -> String {
    let rates = &estimate.rates;
    let named = [("traffic", Some(rates.traffic)), ("current", rates.current), ("affinity", rates.affinity)];
    let line = |(name, measured): (&str, Option<Measured>)| {
        let measured = measured?;
        let limits = measured.interval.map(|_| interval(measured)).unwrap_or_default();
        Some(vec![name.to_owned(), rounded(measured.value, 4), limits, meaning(name, terms.per())])
    };
    aligned(&named.into_iter().filter_map(line).collect::<Vec<_>>())
}

fn facts(estimate: &Estimate, work: Option<f64>, terms: Terms) -> String {
    let (per, unit) = (terms.per(), terms.unit());
    let runs = format!("in {} run{}", estimate.runs, if estimate.runs == 1 { "" } else { "s" });
    let short = |value: Option<f64>| value.map(|value| rounded(value, 4));
    let efficiency = work.and_then(|work| most_efficient(estimate, work));
    let facts = [
        ("pairs", Some(estimate.pairs.to_string()), format!("of successive events, {runs}")),
        ("duration", short(Some(estimate.duration)), unit.to_owned()),
        ("observed", short(estimate.observed), format!("{unit}, with the waiting times that the runs' ends censor")),
        (
            "blind_time",
            short(estimate.blind.map(|blind| blind.time)),
            format!("{unit}; shorter dwells are lost or moved"),
        ),
        ("forward", estimate.forward.as_deref().map(|label| Value::from(label).readable()), meaning("forward", per)),
        (
            "p_reversible",
            Some(chance(estimate.p_reversible)),
            "small if the record differs from its time reverse".into(),
        ),
        ("p_memory", estimate.p_memory.map(chance), "small if events depend on more than the last one".into()),
        ("p_runs", estimate.p_runs.map(chance), "small if the runs differ from each other".into()),
        (
            "unseen",
            (estimate.unseen > 0).then(|| estimate.unseen.to_string()),
            "pairs whose reverse never occurred".into(),
        ),
        ("efficiency_max", short(efficiency), meaning("efficiency_max", per)),
    ];
    let line = |(name, value, text): (&str, Option<String>, String)| Some(vec![name.to_owned(), value?, text]);
    aligned(&facts.into_iter().filter_map(line).collect::<Vec<_>>())
}
