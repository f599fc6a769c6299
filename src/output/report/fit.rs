//! The report on a fit.

use super::words::chance;
use crate::fit::{Figure, Finding, RUNS_DIFFER};
use crate::output::findings::fit::without;
use crate::output::order;
use crate::output::tables::fit::FitRow;
use crate::table::{aligned, rounded};

/// What a report needs besides the fits.
pub struct FitContext {
    /// The intervals' level.
    pub level: f64,
    /// Whether times are seconds.
    pub seconds: bool,
    /// How to draw the fit; empty if no command does.
    pub drawing: String,
}

impl FitContext {
    fn unit(&self) -> &'static str {
        if self.seconds { "k_B per second" } else { "k_B per unit time" }
    }

    fn percent(&self) -> String {
        format!("{}%", rounded(100.0 * self.level, 10))
    }
}

/// A full report on a single fit, or a line on each condition of many.
pub fn of_fits(lines: &[FitRow], terms: &FitContext) -> String {
    let lines = &order::by_conditions(lines, |line| line.conditions.texts())[..];
    let first = lines[0];
    let is_single = lines.iter().all(|line| std::ptr::eq(line.fit, first.fit));
    let parts = match lines {
        [line] => vec![verdict(line, terms), parameters(lines, terms), facts(line, true)],
        _ if is_single => {
            vec![by_condition(lines, terms) + &caveats(first).concat(), parameters(lines, terms), facts(first, false)]
        }
        _ => return by_condition(lines, terms) + "These are separate fits. --format csv gives their parameters.\n",
    };
    let title = first.conditions.describe();
    let title = if lines.len() == 1 && !title.is_empty() { format!("At {title}\n\n") } else { String::new() };
    let parts: Vec<String> = parts.into_iter().filter(|part| !part.is_empty()).collect();
    let drawing = if terms.drawing.is_empty() { String::new() } else { format!("\n{}\n", terms.drawing) };
    format!("{title}{}{drawing}", parts.join("\n"))
}

fn interval(figure: &Figure) -> String {
    match figure.limits {
        None => String::new(),
        Some([low, high]) if high.is_infinite() && (low == 0.0 || low == -high) => "any value".to_owned(),
        Some([low, high]) if high.is_infinite() => format!("{} or more", rounded(low, 4)),
        Some([low, high]) if low.is_infinite() => format!("{} or less", rounded(high, 4)),
        Some([low, high]) => format!("{} to {}", rounded(low, 4), rounded(high, 4)),
    }
}

/// The best value, or the one limit if the record sets only one: the value is then wherever the search stopped.
fn estimate(figure: &Figure) -> String {
    let Some([low, high]) = figure.limits.filter(|[low, high]| low < high) else { return rounded(figure.value, 4) };
    match figure.is_limited {
        [true, true] => rounded(figure.value, 4),
        [true, false] => format!("at least {}", rounded(low, 4)),
        [false, true] => format!("at most {}", rounded(high, 4)),
        [false, false] => "undetermined".to_owned(),
    }
}

/// A line on each thing that has widened the intervals.
fn caveats(FitRow { fit, .. }: &FitRow) -> Vec<String> {
    let mut caveats = Vec::new();
    for finding in &fit.findings {
        if let Finding::SpareStates { states, .. } = finding {
            caveats.push(format!(
                "The record fits about as well with {}. The intervals allow for that.\n",
                without(states)
            ));
        }
    }
    if fit.p_runs.is_some_and(|p| p < RUNS_DIFFER) {
        caveats
            .push("The runs differ. The estimates are averages, and the intervals allow for the scatter.\n".to_owned());
    }
    caveats
}

/// Why none of a fit's figures may be quoted.
fn failure(FitRow { fit, outcome, .. }: &FitRow) -> Option<&'static str> {
    if outcome.findings.iter().any(|finding| matches!(finding, Finding::Misfit { runs_differ: false, .. })) {
        return Some("The model does not describe the record, so do not quote these figures.");
    }
    (!fit.converged).then_some("The search did not reach a maximum, so do not quote these figures.")
}

fn verdict(line: &FitRow, terms: &FitContext) -> String {
    let mut sentences = match failure(line) {
        Some(reason) => vec![reason.to_owned()],
        None => statement(line, terms),
    };
    sentences.extend(line.bound.map(|bound| match bound {
        0.0 => "Without a model, the record shows no dissipation.".to_owned(),
        _ => format!("Without a model, the record shows at least {} {}.", rounded(bound, 4), terms.unit()),
    }));
    let caveats = if failure(line).is_none() { caveats(line).concat() } else { String::new() };
    sentences.join("\n") + "\n" + &caveats
}

fn statement(FitRow { outcome, doubt, .. }: &FitRow, terms: &FitContext) -> Vec<String> {
    let (sigma, unit) = (&outcome.sigma, terms.unit());
    let confidence = format!("with {} confidence", terms.percent());
    let range = if sigma.is_limited == [true; 2] { interval(sigma) } else { estimate(sigma) };
    let figure = match sigma.limits {
        _ if sigma.value.is_infinite() => {
            "A transition has no reverse, so the entropy production is infinite.".to_owned()
        }
        None => format!("At the model's values, the entropy production is {} {unit}.", rounded(sigma.value, 4)),
        Some([_, 0.0]) => "The scheme is in detailed balance by construction, so it produces no entropy.".to_owned(),
        Some([0.0, _]) if outcome.p_equilibrium.is_some_and(|p| p < 1.0 - terms.level) => {
            "The record rejects equilibrium, but its runs differ too much to set a lower limit on the entropy production."
                .to_owned()
        }
        Some([0.0, high]) if high.is_infinite() => {
            "The record is consistent with equilibrium, and with any entropy production.".to_owned()
        }
        Some([0.0, high]) => {
            format!(
                "The entropy production is consistent with zero, and at most {} {unit}, {confidence}.",
                rounded(high, 4)
            )
        }
        Some(_) if matches!(doubt, Some(Finding::Unconfirmed)) => format!(
            "If the detector is exactly as given, the entropy production is {range} {unit},\n\
             {confidence}. A filter, or a camera that averages, can give as much at equilibrium."
        ),
        Some(_) => format!("The entropy production is {range} {unit}, {confidence}."),
    };
    let proviso = if outcome.findings.iter().any(|finding| matches!(finding, Finding::Misfit { .. })) {
        "That holds only if the scheme does, and the pooled runs do not fit it: test it on each run before you quote this."
    } else {
        "That holds only if the scheme does: states that it lacks may dissipate more, or less."
    };
    vec![figure, proviso.to_owned()]
}

/// The free parameters, and `sigma` if there is one condition. A rate that conditions change has a line for each.
fn parameters(lines: &[&FitRow], terms: &FitContext) -> String {
    let mut rows = Vec::from_iter((lines.len() == 1).then(|| ("sigma".to_owned(), &lines[0].outcome.sigma)));
    for (at, (name, first)) in lines[0].outcome.parameters.iter().enumerate() {
        let each = lines.iter().map(|line| (line.conditions.describe(), &line.outcome.parameters[at].1));
        if each.clone().all(|(_, figure)| figure.value == first.value) {
            rows.push((name.clone(), first));
        } else {
            rows.extend(each.map(|(conditions, figure)| (format!("{name} at {conditions}"), figure)));
        }
    }
    if lines[0].fit.free == 0 {
        return String::new();
    }
    let mut table =
        vec![["", "estimate", "standard error", &format!("{} interval", terms.percent())].map(str::to_owned).to_vec()];
    for (name, figure) in &rows {
        let se = figure.se.map_or("*".to_owned(), |se| rounded(se, 2));
        table.push(vec![name.replace(char::is_control, " "), estimate(figure), se, interval(figure)]);
    }
    let is_marked = rows.iter().any(|(_, figure)| figure.se.is_none());
    aligned(&table)
        + if is_marked { "* not determined by the record, or at an edge: quote only the interval\n" } else { "" }
}

fn facts(FitRow { fit, outcome, .. }: &FitRow, with_tests: bool) -> String {
    let test = |p: Option<f64>| p.filter(|_| with_tests).map(chance);
    let facts = [
        ("pairs", fit.samples.is_none().then(|| fit.pairs.to_string()), "of successive events"),
        ("samples", fit.samples.map(|samples| samples.to_string()), "of the raw signal"),
        ("exposure", outcome.exposure.map(|time| rounded(time, 6)), "the time over which each averages"),
        ("loglik", Some(format!("{:.3}", fit.loglik)), "the log-likelihood"),
        ("free", Some(fit.free.to_string()), "parameters"),
        ("rank", Some(fit.rank.to_string()), "combinations of them that are identifiable"),
        ("bic", Some(format!("{:.1}", fit.bic())), "of several schemes, prefer the lowest"),
        ("converged", Some(fit.converged.to_string()), "whether the search reached a maximum"),
        ("p_fit", test(outcome.p_fit), "small if the model does not describe the record"),
        ("p_equilibrium", test(outcome.p_equilibrium), "small if it fits clearly worse under detailed balance"),
        ("p_runs", fit.p_runs.map(chance), "small if the runs differ from each other"),
    ];
    let rows = facts.into_iter().filter_map(|(name, value, text)| Some(vec![name.to_owned(), value?, text.to_owned()]));
    aligned(&rows.collect::<Vec<_>>())
}

fn by_condition(lines: &[&FitRow], terms: &FitContext) -> String {
    let limits = format!("{} interval", terms.percent());
    let names = lines[0].conditions.cells().map(|(name, _)| name);
    let header = names.chain(["sigma", &limits, "bound", "p_fit", "p_equilibrium", "converged"]);
    let mut table: Vec<Vec<String>> = vec![header.map(str::to_owned).collect()];
    for FitRow { conditions, fit, outcome, bound, .. } in lines {
        let mut row: Vec<String> = conditions.cells().map(|(_, value)| value.readable()).collect();
        row.extend([estimate(&outcome.sigma), interval(&outcome.sigma)]);
        let known =
            [bound.map(|bound| rounded(bound, 4)), outcome.p_fit.map(chance), outcome.p_equilibrium.map(chance)];
        row.extend(known.map(Option::unwrap_or_default));
        row.push(fit.converged.to_string());
        table.push(row);
    }
    format!(
        "{}\nsigma is the entropy production in {}, and holds only if the scheme does.\n\
         bound is a lower limit that needs no model.\n",
        aligned(&table),
        terms.unit()
    )
}
