//! The report of `itt-fit auto`: the finding, the ladder of sizes, the selected scheme, and what is assumed.

use super::words::chance;
use crate::fit::select::{Candidate, Dissipation, Peak, Phase, Selection, Signature};
use crate::model::marked_rate;
use crate::output::tables::auto::{DataKind, SelectionRow};
use crate::table::cell::listed;
use crate::table::{aligned, rounded};

/// What a report needs besides the selections.
pub struct AutoTerms {
    /// The confidence level.
    pub level: f64,
    /// Whether times are seconds.
    pub seconds: bool,
    /// The spare states of the lower limit.
    pub spare: usize,
    /// The file of the selected scheme, as it is typed in a shell.
    pub saved: Option<String>,
}

impl AutoTerms {
    fn unit(&self) -> &'static str {
        if self.seconds { "k_B per second" } else { "k_B per unit time" }
    }
}

/// What the progress line says.
pub fn of_phase(phase: Phase) -> String {
    match phase {
        Phase::Scheme(states) => format!("fitting schemes of {}", count(states, "state")),
        Phase::LeastDissipation(states) => format!("seeking the least dissipation with {}", count(states, "state")),
        Phase::Equilibrium => "testing equilibrium".to_owned(),
    }
}

/// A full report on one condition, or a line on each of many.
pub fn of_selections(lines: &[SelectionRow], terms: &AutoTerms) -> String {
    let [line] = lines else { return by_condition(lines, terms) };
    let selection = &line.selection;
    let title = line.conditions.describe();
    let mut parts = Vec::from_iter((!title.is_empty()).then(|| format!("At {title}\n")));
    match &selection.dissipation {
        None => parts.extend([misfit(line, terms), ladder(selection)]),
        Some(dissipation) => parts.extend([
            finding(line, dissipation, terms),
            ladder(selection),
            scheme(line, dissipation, terms),
            assumptions(line, terms),
            drawing(terms),
        ]),
    }
    parts.join("\n")
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

fn misfit(line: &SelectionRow, terms: &AutoTerms) -> String {
    let largest = line.selection.rungs.iter().map(|rung| rung.states()).max().unwrap_or(0);
    format!(
        "No scheme of up to {} describes the record, so there is no entropy production to quote from one.\n{}",
        count(largest, "state"),
        of_bound(line, terms)
    )
}

fn of_bound(line: &SelectionRow, terms: &AutoTerms) -> String {
    match line.bound() {
        None => String::new(),
        Some(0.0) => "The bound that needs no model is 0.\n".to_owned(),
        Some(bound) => {
            let is_higher = line.selection.dissipation.as_ref().is_some_and(|found| found.sigma_lo < bound);
            let advice = if is_higher { " That is higher, so quote it." } else { "" };
            format!("Without a model, the record shows at least {} {}.{advice}\n", rounded(bound, 4), terms.unit())
        }
    }
}

fn finding(line: &SelectionRow, dissipation: &Dissipation, terms: &AutoTerms) -> String {
    let selection = &line.selection;
    let size = count(selection.selected.states() + terms.spare, "state");
    let p_value = chance(dissipation.p_equilibrium);
    let slow = if line.rate_limit_reached().is_some() { " and no rate above the frame rate" } else { "" };
    let mut text = if dissipation.sigma_lo > 0.0 {
        format!(
            "The entropy production is at least {} {}, with {}% confidence, if the network has at most {size}{slow}.\n\
             No network of that size in equilibrium was found to fit (p_equilibrium {p_value}).\n",
            rounded(dissipation.sigma_lo, 4),
            terms.unit(),
            rounded(100.0 * terms.level, 10),
        )
    } else if dissipation.p_equilibrium < 1.0 - terms.level {
        format!(
            "No network of at most {size} in equilibrium was found to fit (p_equilibrium {p_value}), but the search sets \
             no lower limit above 0.\n"
        )
    } else if let Some((peak, _)) = dissipation.mimicked_peak {
        format!(
            "The record does not decide whether the system is in equilibrium (p_equilibrium {p_value}).\n\
             The dwell times {}. The driven scheme below gives such a peak. But a network in\n\
             equilibrium, also below, fits as well: by chance, or by a flicker too fast for the detector.\n\
             A longer record with a shorter dead time may tell them apart.\n",
            of_peak(peak, selection, terms)
        )
    } else {
        format!(
            "The record is consistent with equilibrium: a network of at most {size} fits it with no dissipation \
             (p_equilibrium {p_value}).\nThat does not prove equilibrium, since hidden cycles may dissipate unseen.\n"
        )
    };
    for signature in &dissipation.signatures {
        text += &of_signature(signature, line, terms);
    }
    if dissipation.sigma_lo > 0.0 && selection.selected.goodness.symptom.is_some() {
        text += "The scheme describes the jumps but not the noise. State that caveat when you quote the limit.\n";
    }
    if dissipation.sigma_lo > 0.0 && matches!(line.kind, DataKind::Events { doubts_detector: true, .. }) {
        text += "A detector that misses or rounds brief dwells can fake this: quote it only once the warning is dealt with.\n";
    }
    if line.is_unconfirmed() {
        text += "Claim dissipation only if it outlasts a dead time two and three times as long, and a control shows none.\n";
    }
    text + &of_bound(line, terms)
}

fn of_peak(Peak { class, time }: Peak, selection: &Selection, terms: &AutoTerms) -> String {
    let unit = if terms.seconds { " s" } else { "" };
    format!("{} are most frequent near {}{unit}", selection.family.describe_level(class), rounded(time, 2))
}

fn of_signature(signature: &Signature, line: &SelectionRow, terms: &AutoTerms) -> String {
    match *signature {
        Signature::Peak(peak) => {
            let contrast = match line.kind {
                DataKind::Events { has_dead_time: true, .. } => "no such equilibrium mimics that through the dead time",
                _ => "in equilibrium their density could only fall",
            };
            format!(
                "A peak in the dwell times shows it: those {}, and {contrast}.\n",
                of_peak(peak, &line.selection, terms)
            )
        }
        Signature::Distribution => {
            "The dwell times show it: they are no mixture of decaying exponentials, as they would be in equilibrium.\n"
                .to_owned()
        }
        Signature::Order => {
            "The order of the dwell times shows it: in equilibrium their sequence would look the same backwards.\n"
                .to_owned()
        }
    }
}

fn ladder(selection: &Selection) -> String {
    let selected = &selection.selected;
    let least = selection.dissipation.as_ref().map(|found| &found.least);
    let has_other_noise = selection.rungs.iter().any(|rung| rung.goodness.symptom.is_some());
    let p_fit = if has_other_noise { "p_fit of jumps" } else { "p_fit" };
    let header = ["states", "BIC above lowest", p_fit, if least.is_some() { "least sigma" } else { "" }];
    let mut table = vec![header.map(str::to_owned).to_vec()];
    let lowest = selection.rungs.iter().map(|rung| rung.bic).fold(f64::INFINITY, f64::min);
    for rung in &selection.rungs {
        // The search stops at a size whose least is 0.
        let sigma = least
            .zip(rung.states().checked_sub(selected.states()))
            .and_then(|(least, spare)| least.get(spare).or(least.last().filter(|last| **last == 0.0)));
        table.push(vec![
            rung.states().to_string(),
            format!("{:.1}", rung.bic - lowest),
            rung.goodness.p_scheme.map(chance).unwrap_or_default(),
            sigma.map(|sigma| rounded(*sigma, 4)).unwrap_or_default(),
            if least.is_some() && rung.states() == selected.states() { "selected" } else { "" }.to_owned(),
        ]);
    }
    aligned(&table)
}

/// A table of a network's edges, of those that it would cross at least `fewest_jumps` times in the record.
fn edges(line: &SelectionRow, network: &Candidate, fewest_jumps: f64) -> String {
    let family = &line.selection.family;
    let limit = line.rate_limit_reached();
    let names = network.state_names(family);
    let mut table = vec![["from", "to", "rate", "rate back", "net flux", "label"].map(str::to_owned).to_vec()];
    for (edge, fluxes) in network.edges.iter().zip(network.fluxes().unwrap_or_default()) {
        if (fluxes[0] + fluxes[1]) * line.selection.extent.duration < fewest_jumps {
            continue;
        }
        // Each edge is written along its net flux. One that no cycle passes through has only rounding errors.
        let net = fluxes[0] - fluxes[1];
        let net = if net.abs() < 1e-9 * fluxes[0] { 0.0 } else { net };
        let [forth, back] = if net < 0.0 { [1, 0] } else { [0, 1] };
        let row = [
            names[edge.ends[forth]].clone(),
            names[edge.ends[back]].clone(),
            marked_rate(edge.rates[forth], 4, limit),
            marked_rate(edge.rates[back], 4, limit),
            rounded(net.abs(), 3),
            network.labels(family, edge)[forth].to_owned(),
        ];
        table.push(row.map(|cell| cell.replace(char::is_control, " ")).to_vec());
    }
    aligned(&table)
}

fn scheme(line: &SelectionRow, dissipation: &Dissipation, terms: &AutoTerms) -> String {
    let selection = &line.selection;
    let (family, network) = (&selection.family, &selection.selected.fitted.network);
    let sigma = match dissipation.sigma {
        0.0 => "carries no current, and so produces no entropy".to_owned(),
        _ if selection.has_vanishing_rate() => {
            "has a reverse rate near 0, so its own entropy production means nothing".to_owned()
        }
        _ if dissipation.sigma_lo == 0.0 => {
            "carries a current, but other rates fit too, so do not quote that".to_owned()
        }
        sigma => format!("produces {} {}", rounded(sigma, 4), terms.unit()),
    };
    let mut text = format!("The selected scheme {sigma}.\n{}", edges(line, network, 0.0));
    if !network.values.is_empty() {
        text += &network
            .values
            .iter()
            .map(|(name, value)| format!("{name} = {}", rounded(*value, 4)))
            .collect::<Vec<_>>()
            .join(", ");
        text += "\n";
    }
    text += "Other schemes may give the same record, with other rates and another entropy production.\n";
    let shared = network.shared_labels(family);
    if !shared.is_empty() {
        text += &format!(
            "Several transitions seem to share each of these labels, as do their reverses: {}.\n",
            listed(shared)
        );
    }
    if let Some((_, in_balance)) = &dissipation.mimicked_peak {
        text += &format!("\nThis network in equilibrium fits as well.\n{}", edges(line, in_balance, 1.0));
    }
    text
}

fn assumptions(line: &SelectionRow, terms: &AutoTerms) -> String {
    let selection = &line.selection;
    let mut all = vec![format!(
        "The record comes from one stationary Markov network of at most {}. A larger one may dissipate less.",
        count(selection.selected.states() + terms.spare, "state")
    )];
    if !selection.family.shares_labels {
        all.push("Each label is a single transition.".to_owned());
    }
    all.push(match line.kind {
        DataKind::Events { has_dead_time: true, .. } => "The detector is exactly as given.".to_owned(),
        DataKind::Events { .. } => "The detector adds no events, and misses none but by a given efficiency.".to_owned(),
        DataKind::Samples { exposure, .. } => {
            format!(
                "Each level has one mean and Gaussian noise, and the detector's exposure is {}.",
                rounded(exposure, 4)
            )
        }
    });
    if matches!(line.kind, DataKind::Samples { rate_limit: Some(_), .. }) {
        all.push(
            "No rate exceeds the frame rate. A faster flicker could not be told from this record's noise.".to_owned(),
        );
    }
    all.push("The search, which starts from many networks, has found the one that dissipates least.".to_owned());
    format!("What is assumed:\n{}", all.iter().map(|line| format!("  {line}\n")).collect::<String>())
}

fn drawing(terms: &AutoTerms) -> String {
    let (how, file) =
        terms.saved.as_deref().map_or((", add --save scheme.csv and run", "scheme.csv"), |file| ("", file));
    format!(
        "To draw the scheme with its fluxes, for Graphviz{how}:\n  itt-exact show {file} --format dot -o scheme.dot\n"
    )
}

fn by_condition(lines: &[SelectionRow], terms: &AutoTerms) -> String {
    let names = lines[0].conditions.cells().map(|(name, _)| name);
    let header = names.chain(["states", "p_fit", "p_equilibrium", "sigma_lo", "bound"]);
    let mut table: Vec<Vec<String>> = vec![header.map(str::to_owned).collect()];
    for line @ SelectionRow { conditions, selection, .. } in lines {
        let mut row: Vec<String> = conditions.cells().map(|(_, value)| value.readable()).collect();
        let dissipation = selection.dissipation.as_ref();
        row.extend([
            selection.selected.states().to_string(),
            selection.selected.goodness.p_fit.map(chance).unwrap_or_default(),
            dissipation.map(|found| chance(found.p_equilibrium)).unwrap_or_default(),
            dissipation.map_or("no scheme fits".to_owned(), |found| rounded(found.sigma_lo, 4)),
            line.bound().map(|bound| rounded(bound, 4)).unwrap_or_default(),
        ]);
        table.push(row);
    }
    format!(
        "{}\nsigma_lo is the least entropy production, in {}, of any network that fits and has at most {} more than the\n\
         selected scheme. bound is a lower limit that needs no model. A single condition gets a full report.\n",
        aligned(&table),
        terms.unit(),
        count(terms.spare, "state")
    )
}
