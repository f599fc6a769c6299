//! The report on an estimate from data.

use anyhow::Result;

use super::words::{MEANINGS, chance, meaning};
use crate::entropy::efficiency;
use crate::estimate::{Estimate, Sigma, Warning};
use crate::table::{Format, Frame, Record, Value, aligned, rounded};

/// What a report needs besides the estimates.
#[derive(Clone, Copy)]
pub struct Terms {
    /// The intervals' level.
    pub level: f64,
    /// Whether times are seconds.
    pub seconds: bool,
    /// The work in a forward step.
    pub work: Option<f64>,
}

impl Terms {
    fn per(self) -> &'static str {
        if self.seconds { "per second" } else { "per unit time" }
    }

    fn percent(self) -> String {
        format!("{}%", rounded(100.0 * self.level, 10))
    }
}

/// A full report on each of a few estimates, or a line on each of many.
pub fn of_estimates(rows: &[(&Record, &Estimate)], terms: Terms) -> Result<String> {
    if rows.len() <= 2 {
        let titled = |(conditions, estimate): &(&Record, &Estimate)| match conditions.describe() {
            title if title.is_empty() => full(estimate, terms),
            title => format!("At {title}\n\n{}", full(estimate, terms)),
        };
        return Ok(rows.iter().map(titled).collect::<Vec<_>>().join("\n"));
    }
    let line = |(conditions, estimate): &(&Record, &Estimate)| {
        let (name, bound) = headline(estimate);
        let record = Record::default()
            .with("pairs", estimate.pairs)
            .with("bound", name)
            .with("estimate", &*rounded(bound.value, 4));
        let record = record.with(format!("{} interval", terms.percent()), &*interval(bound));
        let record =
            record.with("p_reversible", &*chance(estimate.p_reversible)).with("dissipation", finding(estimate, terms));
        conditions.before(
            terms
                .work
                .into_iter()
                .fold(record, |record, work| record.with("efficiency_max", most_efficient(estimate, work))),
        )
    };
    let mut text = Vec::new();
    Frame(rows.iter().map(line).collect()).write(Format::Table, &mut text)?;
    let legend = format!(
        "Estimates are lower bounds on the entropy production, in k_B {}.\n--format csv gives every column.",
        terms.per()
    );
    Ok(format!("{}\n{legend}\n", String::from_utf8_lossy(&text)))
}

fn has_memory(estimate: &Estimate) -> bool {
    estimate.warnings.iter().any(|warning| matches!(warning, Warning::Memory { .. }))
}

/// The bound to quote.
fn headline(estimate: &Estimate) -> (&'static str, Sigma) {
    match (estimate.sigma_visible, estimate.sigma_lumped) {
        (_, Some(lumped)) if has_memory(estimate) => ("sigma_lumped", lumped),
        (Some(visible), _) => ("sigma_visible", visible),
        _ => ("sigma_counts", estimate.sigma_counts),
    }
}

fn most_efficient(estimate: &Estimate, work: f64) -> Option<f64> {
    efficiency(estimate.sigma_visible?.value, work, estimate.current?)
}

fn finding(estimate: &Estimate, terms: Terms) -> &'static str {
    match estimate.p_reversible < 1.0 - terms.level {
        _ if estimate.warnings.contains(&Warning::TwoLevels) => "cannot be seen",
        true => "detected",
        false => "not detected",
    }
}

fn interval(sigma: Sigma) -> String {
    match sigma.interval {
        None => "none by this method".to_owned(),
        Some(limits) if limits.hi.is_infinite() => format!("{} or more", rounded(limits.lo, 4)),
        Some(limits) => format!("{} to {}", rounded(limits.lo, 4), rounded(limits.hi, 4)),
    }
}

fn verdict(estimate: &Estimate, terms: Terms) -> String {
    let ((name, bound), per) = (headline(estimate), terms.per());
    let test = match finding(estimate, terms) {
        "detected" => "Dissipation is detected: the record differs from its time reverse.",
        "not detected" => {
            "No dissipation is detected: the record may well be time-reversible.\n\
             That does not prove equilibrium: hidden transitions may still dissipate."
        }
        _ => return "This record cannot show dissipation: it only alternates between two levels.".to_owned(),
    };
    let size = match bound.interval {
        Some(limits) if limits.lo > 0.0 => {
            format!(
                "The entropy production is at least {} k_B {per}\n({name}_lo, with {} confidence).",
                rounded(limits.lo, 4),
                terms.percent()
            )
        }
        Some(_) => format!("The estimate is consistent with zero: {name} = {} k_B {per}.", rounded(bound.value, 4)),
        None => format!(
            "The estimate is {name} = {} k_B {per}.\nUse --method ratio for an interval.",
            rounded(bound.value, 4)
        ),
    };
    let memory = "\nThe record has memory, so sigma_visible and sigma_tur may be no bounds.";
    format!("{test}\n{size}{}", if has_memory(estimate) { memory } else { "" })
}

fn full(estimate: &Estimate, terms: Terms) -> String {
    let per = terms.per();
    let mut sigmas = vec![vec![format!("k_B {per}"), "estimate".to_owned(), format!("{} interval", terms.percent())]];
    for (name, meaning) in MEANINGS {
        let Some((_, sigma)) = estimate.sigmas().into_iter().find(|(own, _)| *own == name) else { continue };
        let zero = sigma.and_then(|sigma| sigma.interval).is_some_and(|limits| limits.lo == 0.0);
        let mark = if zero { " *" } else { "" };
        let value = sigma.map_or("unknown".to_owned(), |sigma| rounded(sigma.value, 4));
        sigmas.push(vec![name.to_owned(), value, sigma.map(interval).unwrap_or_default() + mark, meaning.to_owned()]);
    }
    let runs = format!("in {} run{}", estimate.runs, if estimate.runs == 1 { "" } else { "s" });
    let short = |value: Option<f64>| value.map(|value| rounded(value, 4));
    let facts = [
        ("pairs", Some(estimate.pairs.to_string()), format!("of successive events, {runs}")),
        (
            "duration",
            short(Some(estimate.duration)),
            if terms.seconds { "seconds" } else { "units of time" }.to_owned(),
        ),
        ("traffic", short(Some(estimate.traffic)), meaning("traffic", per)),
        ("forward", estimate.forward.as_deref().map(|label| Value::from(label).readable()), meaning("forward", per)),
        ("current", short(estimate.current), meaning("current", per)),
        ("affinity", short(estimate.affinity), meaning("affinity", per)),
        (
            "p_reversible",
            Some(chance(estimate.p_reversible)),
            "small if the record differs from its time reverse".to_owned(),
        ),
        ("p_memory", estimate.p_memory.map(chance), "small if events depend on more than the last one".to_owned()),
        (
            "unseen",
            Some(estimate.unseen.to_string()).filter(|_| estimate.unseen > 0),
            "pairs whose reverse never occurred".to_owned(),
        ),
        (
            "efficiency_max",
            short(terms.work.and_then(|work| most_efficient(estimate, work))),
            meaning("efficiency_max", per),
        ),
    ];
    let facts: Vec<Vec<String>> =
        facts.into_iter().filter_map(|(name, value, text)| Some(vec![name.to_owned(), value?, text])).collect();
    let footnote = if sigmas.iter().any(|line| line[2].ends_with('*')) { "* consistent with zero\n" } else { "" };
    format!("{}\n\n{}{footnote}\n{}", verdict(estimate, terms), aligned(&sigmas), aligned(&facts))
}
