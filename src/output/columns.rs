//! Each result column's name, unit, symbol and meaning, once. The writers, the reports and `itt-plot` read them here.
//!
//! The symbols are those of Harunari, Dutta, Polettini and Roldán, with `*italic*` and `_{subscript}`.

use Unit::{Efficiency, Entropy, EntropyRate, Nats, Number, Rate, Text, Time};

/// What a column is measured in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// k_B per unit of time.
    EntropyRate,
    /// k_B, for each step or cycle.
    Entropy,
    /// Events per unit of time.
    Rate,
    /// The record's unit of time.
    Time,
    /// A Kullback–Leibler divergence, with natural logarithms.
    Nats,
    /// Work over free energy.
    Efficiency,
    /// A count, a probability or another pure number.
    Number,
    /// No number.
    Text,
}

/// Where the truth lies, seen from a one-sided confidence limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// The column is a lower limit.
    Above,
    /// The column is an upper limit.
    Below,
}

/// One column of a result.
#[derive(Clone, Copy, Debug)]
pub struct Quantity {
    /// Its title in CSV and JSON.
    pub name: &'static str,
    /// What it is measured in.
    pub unit: Unit,
    /// Its label in a picture; empty where the name serves.
    pub symbol: &'static str,
    /// What a report says beside its value.
    pub meaning: &'static str,
    /// Where the truth lies, if it is a one-sided limit.
    pub truth: Option<Side>,
}

const fn column(name: &'static str, unit: Unit, symbol: &'static str, meaning: &'static str) -> Quantity {
    Quantity { name, unit, symbol, meaning, truth: None }
}

impl Quantity {
    const fn lower_limit(self) -> Self {
        Self { truth: Some(Side::Above), ..self }
    }

    const fn upper_limit(self) -> Self {
        Self { truth: Some(Side::Below), ..self }
    }
}

/// The columns of `itt-epr` and `itt-exact epr`, besides those of their confidence intervals.
pub const OF_EPR: &[Quantity] = &[
    column("pairs", Number, "", "pairs of successive events"),
    column("runs", Number, "", "unbroken stretches of the record"),
    column("duration", Time, "", "the sum of the waiting times"),
    column("traffic", Rate, "traffic ⟨*K*⟩", "visible events"),
    column("forward", Text, "", "the label that counts as a forward step"),
    column("current", Rate, "current *J*", "net forward steps"),
    column("affinity", Entropy, "affinity *A*", "k_B for each net forward step"),
    column("sigma", EntropyRate, "*σ*", "the true entropy production"),
    column("sigma_visible", EntropyRate, "*σ*_{ℒ}", "bound: sigma_l + sigma_t"),
    column("sigma_l", EntropyRate, "*σ*_{ℓ}", "  from the order of events"),
    column("sigma_t", EntropyRate, "*σ*_{t}", "  from their times"),
    column("sigma_lumped", EntropyRate, "*σ*_{lumped}", "bound for shared labels"),
    column("sigma_counts", EntropyRate, "*σ*_{counts}", "bound from counts alone"),
    column("sigma_tur", EntropyRate, "*σ*_{TUR}", "bound from fluctuations"),
    column("p_reversible", Number, "*p*_{reversible}", "p-value of time-reversal symmetry"),
    column("p_memory", Number, "*p*_{memory}", "p-value of a first-order chain of labels"),
    column("unseen", Number, "", "pairs whose reverse was never seen"),
    column("efficiency", Efficiency, "*η*", "work out over free energy in"),
    column(
        "efficiency_max",
        Efficiency,
        "bound from *σ*_{ℒ}",
        "the efficiency if sigma_visible were all; no confidence limit",
    ),
    column(
        "efficiency_max_tur",
        Efficiency,
        "bound from *σ*_{TUR}",
        "the efficiency if sigma_tur were all; no confidence limit",
    ),
    column("unit", Text, "", "the unit of time, if it is known"),
    column("verdict", Text, "", "whether the record shows dissipation"),
    column("bound", EntropyRate, "bound", "lower confidence limit of the entropy production").lower_limit(),
    column("bound_from", Text, "", "the estimate that gave the bound"),
    column("blind_time", Time, "blind time", "the time below which events are missing"),
    column("p_runs", Number, "*p*_{runs}", "p-value of runs that are all alike"),
    column("observed", Time, "", "the observation time"),
    column("bound_dead_time", Time, "dead time", "the dead time behind which the bound was counted"),
    column("bound_per_step", Entropy, "entropy production per step", "lower limit for each net step").lower_limit(),
    column("efficiency_bound", Efficiency, "efficiency *η*", "upper limit of the efficiency").upper_limit(),
];

/// The columns that only the other tools write.
const OF_OTHERS: &[Quantity] = &[
    column("kld", Nats, "divergence", "Kullback–Leibler divergence of a pair's waiting times from its reverse's"),
    column("kld_alternated", Nats, "alternated divergence", "the same for alternated steps"),
    column("changes", Number, "changes of level", "changes of level that outlast the dead time"),
    column("p_current", Number, "*p*_{current}", "p-value of no current around any cycle of levels"),
    column("judged", Number, "", "1 on the rungs that the verdict rests on"),
    column("loglik", Number, "ln *L*", "the maximum of the log-likelihood"),
    column("bic", Number, "BIC", "Bayesian information criterion"),
    column("p_fit", Number, "*p*_{fit}", "p-value of the fitted scheme"),
    column("p_equilibrium", Number, "*p*_{equilibrium}", "p-value of detailed balance"),
    column("samples", Number, "", "raw samples"),
    column("exposure", Time, "exposure", "the part of a frame over which the detector averages"),
    column("states", Number, "number of states", "states of the selected scheme"),
    column("affinity_max_lo", Entropy, "greatest affinity", "lower limit of the greatest affinity").lower_limit(),
    column("affinity_min_hi", Entropy, "least affinity", "upper limit of the least affinity").upper_limit(),
    column("states_lo", Number, "least number of states", "lower limit of the number of states").lower_limit(),
    column("p_one_cycle", Number, "*p*_{one cycle}", "p-value of a single cycle through the edge"),
    column("cdf", Number, "distribution function", "cumulative distribution function"),
    column("scgf", Number, "scaled cumulant generating function", "scaled cumulant generating function"),
    column("tail_rate", Number, "rate of the tail", "decay rate of the longest waiting times"),
    column("transform", Number, "Laplace transform", "Laplace transform of the density"),
];

/// The endings of the columns that hold a quantity's uncertainty, with their words.
pub const ENDINGS: [(&str, &str); 3] = [("_lo", "lower limit"), ("_hi", "upper limit"), ("_se", "standard error")];

/// The column of this name, if it is ours.
pub fn find(name: &str) -> Option<&'static Quantity> {
    OF_EPR.iter().chain(OF_OTHERS).find(|quantity| quantity.name == name)
}

/// The quantity that a column holds, with the words for its ending if it holds that quantity's uncertainty.
pub fn quantity_of(name: &str) -> Option<(&'static Quantity, Option<&'static str>)> {
    let of_interval =
        || ENDINGS.iter().find_map(|(ending, words)| Some((find(name.strip_suffix(ending)?)?, Some(*words))));
    find(name).map(|quantity| (quantity, None)).or_else(of_interval)
}

/// A column's unit, if it is ours.
pub fn unit_of(name: &str) -> Option<Unit> {
    quantity_of(name).map(|(quantity, _)| quantity.unit)
}

/// The rates of entropy production, in the order of a report.
pub fn entropy_rates() -> impl Iterator<Item = &'static Quantity> {
    OF_EPR.iter().filter(|quantity| quantity.unit == EntropyRate && quantity.truth.is_none())
}

/// What a column means, with its unit; rates are `per` the unit of time.
pub fn meaning(name: &str, per: &str) -> String {
    match find(name) {
        Some(Quantity { unit: EntropyRate, meaning, .. }) => format!("k_B {per}; {}", meaning.trim()),
        Some(Quantity { unit: Rate, meaning, .. }) => format!("{meaning} {per}"),
        Some(quantity) => quantity.meaning.to_owned(),
        None => String::new(),
    }
}
