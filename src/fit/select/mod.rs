//! `itt-fit auto`: a scheme from the record alone, and the least entropy production of any network that fits.
//! `docs/auto.md` gives the reasoning.
//!
//! The labels allow a [`Family`] of networks. A [`SizeLadder`] holds the best of each size, of which BIC selects one. The
//! [`Selection`] adds the least dissipation of all networks that fit about as well and have a few states more.

mod candidate;
mod equilibrium;
mod events;
mod family;
mod fitter;
mod ladder;
mod least_dissipation;
mod proposals;
mod samples;

use anyhow::{Result, bail};
pub use candidate::Candidate;
use equilibrium::EquilibriumTest;
pub use equilibrium::{Peak, Signature};
pub use events::{EventData, is_detector_evident};
pub use family::Family;
use fitter::{FitData, Fitter};
use ladder::BestOfSize;
use least_dissipation::{LeastOfSize, Minimiser};
use proposals::Proposals;
pub use samples::SampleData;

use crate::fit::Extent;
use crate::model::Model;
use crate::numeric::chi_squared::chi_squared_with_tail;

/// The most rates of any network in the search, as in any other fit.
const MOST_RATES: usize = 200;
/// BIC and the test of the fit are limits for many observations. With fewer pairs than this, neither can be relied on.
pub const FEWEST_PAIRS: f64 = 100.0;
/// A difference in BIC from which the evidence is strong (Kass and Raftery, J. Am. Stat. Assoc. 90, 773).
pub const STRONG_EVIDENCE: f64 = 6.0;
/// Shared labels are tried below this `p_fit`. One sound record in a hundred fails the usual test by chance, and a search
/// through the order of a million events would take it an hour.
const BEYOND_CHANCE: f64 = 1e-4;
/// By default the ladder goes this far beyond one state for each level.
const DEFAULT_GROWTH: usize = 7;

/// How to search.
#[derive(Clone, Copy)]
pub struct SearchSettings {
    /// The most states of the selected scheme, if the user has said.
    pub most_states: Option<usize>,
    /// How many more the networks of the lower limit may have.
    pub spare: usize,
    /// How many times the whole search is made, each time with the next seed.
    pub repeats: u64,
    /// The seed of the random starts.
    pub seed: u64,
    /// The confidence level of the lower limit.
    pub level: f64,
}

/// The part of the search that begins.
#[derive(Clone, Copy)]
pub enum Phase {
    /// The best scheme of this number of states.
    Scheme(usize),
    /// The least dissipation with this number of states.
    LeastDissipation(usize),
    /// The test of detailed balance.
    Equilibrium,
}

/// The best scheme of each size.
pub struct SizeLadder<'a> {
    family: Family,
    data: &'a dyn FitData,
    search: SearchSettings,
    most_states: usize,
    refinements: usize,
    rungs: Vec<BestOfSize>,
}

/// The outcome of a search.
#[derive(Clone)]
pub struct Selection {
    /// The networks that were searched.
    pub family: Family,
    /// The length of the record.
    pub extent: Extent,
    /// The best scheme of each size, the smallest first.
    pub rungs: Vec<BestOfSize>,
    /// The scheme of lowest BIC among those that fit, or among all if none does.
    pub selected: BestOfSize,
    /// The spare states of the lower limit.
    pub spare: usize,
    /// Whether BIC was still falling at the largest size allowed.
    pub is_cut_short: bool,
    /// The p-value of the hypothesis that all runs are alike, if there are several.
    pub p_runs: Option<f64>,
    /// What follows about the dissipation, if a scheme fits.
    pub dissipation: Option<Dissipation>,
}

/// What all networks that fit have in common.
#[derive(Clone)]
pub struct Dissipation {
    /// The entropy production of the selected scheme.
    pub sigma: f64,
    /// The least entropy production at the selected size and at each larger one that was searched.
    pub least: Vec<f64>,
    /// The last of those, or 0 unless equilibrium is rejected.
    pub sigma_lo: f64,
    /// The p-value of detailed balance, with the spare states.
    pub p_equilibrium: f64,
    /// What rejects equilibrium, in a record of two levels.
    pub signatures: Vec<Signature>,
    /// A peak of the selected scheme that does not reject it behind a dead time, with the equilibrium that fits as well.
    pub mimicked_peak: Option<(Peak, Candidate)>,
}

impl<'a> SizeLadder<'a> {
    /// Fits larger and larger schemes of a family.
    pub fn new(
        family: Family,
        data: &'a dyn FitData,
        search: SearchSettings,
        progress: &dyn Fn(Phase),
    ) -> Result<Self> {
        Self::grown(family, data, search, None, progress)
    }

    /// The ladder of other networks or another detector for the same record, as far as it can compete with this one.
    pub fn rival<'b>(&self, family: Family, data: &'b dyn FitData, progress: &dyn Fn(Phase)) -> Result<SizeLadder<'b>> {
        SizeLadder::grown(family, data, self.search, Some(self.selected()), progress)
    }

    fn grown(
        family: Family,
        data: &'a dyn FitData,
        search: SearchSettings,
        rival: Option<&BestOfSize>,
        progress: &dyn Fn(Phase),
    ) -> Result<Self> {
        let most_states = search.most_states(&family)?;
        let mut fitter = Fitter { data, family: &family, refinements: 0 };
        let mut proposals = Proposals::new(&family, search.seed);
        let begin = |states| progress(Phase::Scheme(states));
        let rungs = ladder::grow(&mut fitter, &mut proposals, most_states, rival, &begin)?;
        Ok(Self { refinements: fitter.refinements, most_states, family, data, search, rungs })
    }

    /// The scheme that it selects.
    fn selected(&self) -> &BestOfSize {
        ladder::preferred(&self.rungs)
    }

    /// Whether its scheme alone describes the record, or else has a much lower BIC than that of another ladder.
    pub fn is_clearly_better_than(&self, other: &SizeLadder) -> bool {
        let [own, other] = [self.selected(), other.selected()];
        if own.fits() == other.fits() { own.bic < other.bic - STRONG_EVIDENCE } else { own.fits() }
    }

    /// Whether every scheme clearly fails although more states have ceased to help, with each label on a single transition.
    pub fn may_need_shared_labels(&self) -> bool {
        let is_refuted = |rung: &BestOfSize| rung.goodness.p_fit.is_some_and(|p| p < BEYOND_CHANCE);
        !self.family.shares_labels && self.rungs.iter().all(is_refuted) && self.selected().states() < self.most_states
    }

    /// Whether the noise of samples is not as assumed, although a scheme describes their jumps.
    pub fn has_other_noise(&self) -> bool {
        self.selected().fits() && self.selected().goodness.symptom.is_some()
    }

    /// Goes on to the least dissipation, and repeats the search from other starts if that is wanted.
    pub fn conclude(&self, progress: &dyn Fn(Phase)) -> Result<Selection> {
        let mut repeated = Vec::new();
        for repeat in 1..self.search.repeats {
            let search = SearchSettings { seed: self.search.seed.wrapping_add(repeat), ..self.search };
            repeated.push(Self::new(self.family.clone(), self.data, search, progress)?);
        }
        let ladders: Vec<&SizeLadder> = std::iter::once(self).chain(&repeated).collect();
        Ok(lowest_limit(&ladders, |ladder| ladder.selection(progress))?.1)
    }

    /// Its own scheme, with the least dissipation if that fits.
    fn selection(&self, progress: &dyn Fn(Phase)) -> Result<Selection> {
        let selected = self.selected().clone();
        let scatter = self.fitter().scatter(&selected.fitted.network, self.search.level)?;
        let mut selection = Selection {
            family: self.family.clone(),
            extent: self.data.extent(),
            rungs: self.rungs.clone(),
            is_cut_short: selected.states() == self.most_states,
            selected,
            spare: self.search.spare,
            p_runs: scatter.p_value,
            dissipation: None,
        };
        if selection.selected.fits() {
            selection.dissipation = Some(self.dissipation(scatter.inflation, &mut selection.rungs, progress)?);
        }
        Ok(selection)
    }

    fn fitter(&self) -> Fitter<'_> {
        Fitter { data: self.data, family: &self.family, refinements: self.refinements }
    }

    /// The least dissipation and the test of equilibrium, with critical values raised by the factor `inflation`.
    /// Sizes that the ladder has not reached are added to `rungs`.
    fn dissipation(
        &self,
        inflation: f64,
        rungs: &mut Vec<BestOfSize>,
        progress: &dyn Fn(Phase),
    ) -> Result<Dissipation> {
        let selected = self.selected();
        let scheme = &selected.fitted.network;
        if scheme.cycles(&self.family) == 0 || selected.fitted.sigma == 0.0 {
            return Ok(Dissipation {
                sigma: 0.0,
                least: vec![0.0],
                sigma_lo: 0.0,
                p_equilibrium: 1.0,
                signatures: Vec::new(),
                mimicked_peak: None,
            });
        }
        let fitter = self.fitter();
        let mut proposals = Proposals::new(&self.family, self.search.seed);
        let alpha = 1.0 - self.search.level;
        // Spare states gain by fitting noise, so the fall is measured from the selected scheme and not from their maximum.
        let threshold = selected.loglik - 0.5 * inflation * chi_squared_with_tail(alpha, 1.0);
        let least = self.least_of_each_size(threshold, &mut proposals, progress)?;
        for network in least.iter().map(|size| &size.networks[0]) {
            if rungs.iter().all(|rung| rung.states() != network.states()) {
                rungs.extend(BestOfSize::near(&fitter, network));
            }
        }

        progress(Phase::Equilibrium);
        let equilibrium = EquilibriumTest::new(&fitter, &mut proposals, selected, &least, inflation)?;
        let sigma_lo = if equilibrium.p_value < alpha { least[least.len() - 1].sigma } else { 0.0 };
        let has_two_levels = self.family.has_levels() && self.family.visible.len() == 1;
        let may_be_mimicked = has_two_levels && equilibrium.p_value >= alpha && self.data.dead_time().is_some();
        let peak = may_be_mimicked.then(|| equilibrium::peaks(scheme).next()).flatten();
        Ok(Dissipation {
            sigma: selected.fitted.sigma,
            least: least.iter().map(|size| size.sigma).collect(),
            sigma_lo,
            p_equilibrium: equilibrium.p_value,
            signatures: if sigma_lo > 0.0 && has_two_levels {
                equilibrium.signatures(&fitter, selected, alpha)
            } else {
                Vec::new()
            },
            mimicked_peak: peak.map(|peak| (peak, equilibrium.network)),
        })
    }

    /// The least dissipation with ln L above `threshold`, at the selected size and with each spare state, until it is 0.
    fn least_of_each_size(
        &self,
        threshold: f64,
        proposals: &mut Proposals,
        progress: &dyn Fn(Phase),
    ) -> Result<Vec<LeastOfSize>> {
        let minimiser = Minimiser { fitter: self.fitter(), threshold };
        let selected = self.selected();
        progress(Phase::LeastDissipation(selected.states()));
        let fits: Vec<&Candidate> = [&selected.fitted.network].into_iter().chain(&selected.complete).collect();
        let mut least = vec![minimiser.at_first_size(proposals, &fits, selected.fitted.sigma)?];
        for states in (selected.states() + 1..).take(self.search.spare) {
            let smaller = &least[least.len() - 1];
            if smaller.sigma == 0.0 {
                break;
            }
            progress(Phase::LeastDissipation(states));
            let fits = self.rungs.iter().find(|rung| rung.states() == states).map_or(&[][..], |rung| &rung.complete);
            least.push(minimiser.at_next_size(proposals, smaller, fits)?);
        }
        Ok(least)
    }
}

/// Of the ladders that no other clearly beats, the one whose conclusion has the lowest `sigma_lo`, with its place.
pub fn lowest_limit(
    ladders: &[&SizeLadder],
    conclude: impl Fn(&SizeLadder) -> Result<Selection>,
) -> Result<(usize, Selection)> {
    let mut contenders = Vec::new();
    for (place, ladder) in ladders.iter().enumerate() {
        if !ladders.iter().any(|other| other.is_clearly_better_than(ladder)) {
            contenders.push((place, conclude(ladder)?));
        }
    }
    let sigma_lo = |selection: &Selection| selection.dissipation.as_ref().map_or(0.0, |found| found.sigma_lo);
    let lowest = contenders.into_iter().min_by(|a, b| sigma_lo(&a.1).total_cmp(&sigma_lo(&b.1)));
    Ok(lowest.expect("no ladder is better than the best"))
}

impl Selection {
    /// Whether the whole record would hold less than one jump of some transition of the selected scheme. Its rate is then
    /// 0 as far as the fit can tell, and the scheme's entropy production is arbitrary.
    pub fn has_vanishing_rate(&self) -> bool {
        let mut fluxes = self.selected.fitted.network.fluxes().unwrap_or_default().into_iter().flatten();
        fluxes.any(|flux| flux * self.extent.duration < 1.0)
    }
}

impl Family {
    /// A model that needs the record in the same form as every candidate does, and numbers its labels alike.
    pub fn specimen(&self) -> Result<Model> {
        let smallest = Candidate::smallest(self, 1.0);
        let larger = Proposals::new(self, 0).splits(&[&smallest], usize::from(self.shares_labels)).pop();
        larger.unwrap_or(smallest).model(self)
    }
}

impl SearchSettings {
    /// The largest size of the ladder that leaves room for the spare states.
    pub fn most_states(&self, family: &Family) -> Result<usize> {
        let fewest = family.classes.len();
        let wanted = self.most_states.unwrap_or(fewest + DEFAULT_GROWTH);
        if wanted < fewest {
            bail!("the record has {fewest} levels, so a scheme needs more than {wanted} states");
        }
        let feasible = (fewest..=wanted).take_while(|states| family.most_rates(states + self.spare) <= MOST_RATES);
        let Some(most) = feasible.last() else {
            bail!(
                "with {} spare states, a network for these {} pairs of labels has more than the {MOST_RATES} rates that \
                 can be fitted; allow fewer spare states, merge labels, or give a scheme",
                self.spare,
                family.visible.len()
            );
        };
        Ok(most)
    }
}
