//! Every entropy production of a network, and the point where it stalls.
//!
//! With ν(a) the stationary rate of label a, and ā its reverse (the paper's section "Inference of entropy production"):
//!
//!   sigma_l = Σ ν(a) P(b | a) ln[P(b | a) / P(ā | b̄)],   sigma_t = Σ ν(a) P(b | a) D[P(t | a, b) ‖ P(t | b̄, ā)].
//!
//! The sums themselves are in `entropy.rs`; this file supplies their exact terms.

use std::collections::HashMap;

use anyhow::{Result, bail};

use super::divergence::divergences;
use super::size_limits::SQUARED_ROUNDING;
use super::steady_state::Steady;
use super::uncertainty_relation;
use super::waiting_times::ExactWaits;
use crate::diagnostic::Obstacle;
use crate::entropy;
use crate::labels::{Alphabet, Reverses};
use crate::table::cell::{listed, quoted};
use crate::table::rounded;

/// The exact result. The names are those of `docs/method.md`; what is not defined is none.
#[derive(Default)]
pub struct Production {
    pub traffic: f64,
    pub forward: Option<String>,
    pub current: Option<f64>,
    pub affinity: Option<f64>,
    pub sigma: f64,
    pub sigma_l: Option<f64>,
    pub sigma_t: Option<f64>,
    pub sigma_visible: Option<f64>,
    pub sigma_counts: Option<f64>,
    pub sigma_lumped: Option<f64>,
    pub sigma_tur: Option<f64>,
    pub warnings: Vec<String>,
}

impl Production {
    /// Computes it.
    pub fn new(steady: &Steady, reverses: &Reverses) -> Result<Self> {
        let rates = steady.label_rates()?;
        let alphabet = reverses.alphabet(&steady.network.labels)?;
        let edges: Vec<[usize; 2]> = alphabet.edges().map(|edge| [edge, alphabet.reverse[edge]]).collect();
        let mut result = Self {
            traffic: rates.iter().sum(),
            forward: alphabet.only_edge().map(|edge| alphabet.names[edge].clone()),
            current: alphabet.only_edge().map(|_| steady.current(edges[0])),
            sigma: steady.channels(reverses)?.iter().fold(0.0, |sum, channel| sum + channel.sigma),
            sigma_tur: uncertainty_relation::sigma_tur(steady, &edges),
            warnings: check_labels(steady, &alphabet)?,
            ..Self::default()
        };
        if result.sigma_tur.is_none() {
            result.warnings.push("sigma_tur cannot be computed to the stated accuracy, and is left empty".to_owned());
        }
        if alphabet.absent().is_empty() {
            result.add_visible(&ExactWaits::between_labels(steady)?, &alphabet, &rates);
        }
        Ok(result)
    }

    fn add_visible(&mut self, waits: &ExactWaits, alphabet: &Alphabet, rates: &[f64]) {
        let log_flow = |pair: [usize; 2]| rates[pair[0]].ln() + waits.log_probability(pair);
        let above_rounding = |sigma: f64| if sigma > SQUARED_ROUNDING * self.traffic { sigma } else { 0.0 };
        let counts = above_rounding(entropy::sigma_counts(alphabet, rates));
        let logs = waits.pairs().map(|pair| [log_flow(pair), log_flow(alphabet.reversed(pair))]);
        let sigma_l = above_rounding(entropy::stationary_sigma_l(logs, counts));
        let couple = |pair| [pair, alphabet.reversed(pair)];
        match divergences(waits, waits.pairs().map(couple)) {
            Ok(found) => {
                let terms = waits.pairs().filter_map(|pair| Some((log_flow(pair).exp(), *found.get(&couple(pair))?)));
                self.sigma_t = Some(entropy::sigma_t(terms));
            }
            Err(cause) => self.warnings.push(format!("{cause}. sigma_t and its sums are left empty")),
        }
        self.sigma_visible = self.sigma_t.map(|sigma_t| sigma_l + sigma_t);
        self.sigma_lumped = self.sigma_visible.map(|visible| entropy::sigma_lumped(counts, visible));
        (self.sigma_l, self.sigma_counts) = (Some(sigma_l), Some(counts));
        let edge = alphabet.only_edge().filter(|_| alphabet.names.len() == 2);
        let affinity =
            edge.map(|edge| waits.log_probability([edge; 2]) - waits.log_probability([alphabet.reverse[edge]; 2]));
        self.affinity = affinity.filter(|affinity| !affinity.is_nan());
    }
}

/// Refuses a visible transition whose way back is hidden, and warns of labels that weaken the bounds.
fn check_labels(steady: &Steady, alphabet: &Alphabet) -> Result<Vec<String>> {
    let network = steady.network;
    let mut labels_of = HashMap::<_, Vec<Option<usize>>>::new();
    network.transitions.iter().for_each(|t| labels_of.entry((t.from, t.to)).or_default().push(t.label));
    let mut warnings = Vec::new();
    for (t, label) in network.visible() {
        let (back, reverse) = (labels_of.get(&(t.to, t.from)), alphabet.reverse[label]);
        let way_back_is_hidden = t.from != t.to && back.is_some_and(|labels| !labels.contains(&Some(reverse)));
        if way_back_is_hidden {
            let [label, reverse, from, to] =
                [&*alphabet.names[label], &alphabet.names[reverse], network.states[t.from], network.states[t.to]]
                    .map(quoted);
            let cause = format!(
                "the reverse of {label} is not visible: the step from {to} back to {from} is not labelled {reverse}"
            );
            if !alphabet.absent().is_empty() {
                bail!(Obstacle::HiddenReverse.because(format!("{cause}. Entropy production needs both directions")));
            }
            warnings = vec![format!("{cause}, so no sigma_* need be a bound")];
        }
    }
    if !alphabet.absent().is_empty() {
        warnings.push(format!(
            "the reverse {} is missing: the edge is one-way, so sigma is infinite and the sigmas that compare \
             with the reverse are left empty",
            listed(alphabet.absent())
        ));
    }
    let shared = network.shared_labels();
    if !shared.is_empty() {
        warnings.push(format!(
            "the labels {} are shared by several transitions, so sigma_visible need not be a bound; sigma_lumped is one",
            listed(shared)
        ));
    }
    Ok(warnings)
}

/// The current through the one visible edge.
pub fn edge_current(steady: &Steady, reverses: &Reverses) -> Result<f64> {
    steady.network.check_visible()?;
    let alphabet = reverses.alphabet(&steady.network.labels)?;
    match alphabet.only_edge() {
        Some(edge) => Ok(steady.current([edge, alphabet.reverse[edge]])),
        None => bail!(
            Obstacle::SeveralEdges
                .because(format!("a current needs exactly one visible edge, not {}", alphabet.edges().count()))
        ),
    }
}

/// Where a current that depends on a parameter changes sign, by bisection to the last digit.
pub fn stall([low, high]: [f64; 2], current: impl Fn(f64) -> Result<f64>) -> Result<f64> {
    let ends = [current(low)?, current(high)?];
    if ends == [0.0; 2] {
        bail!("the current vanishes at both ends of the range, so there is no single stall; check the model");
    }
    if ends[0].signum() == ends[1].signum() && !ends.contains(&0.0) {
        let [at_low, at_high] = ends.map(|current| rounded(current, 4));
        bail!(Obstacle::NoChangeOfSign.because(format!("the current is {at_low} at {low} and {at_high} at {high}")));
    }
    if let Some(end) = ends.iter().position(|&current| current == 0.0) {
        return Ok([low, high][end]);
    }
    crate::numeric::bisection::root(if ends[0] < 0.0 { [low, high] } else { [high, low] }, current)
}
