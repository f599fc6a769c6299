//! A model's graph behind a detector: all that is known of a fit before a record is read.

use std::sync::Arc;

use anyhow::{Result, bail};

use crate::diagnostic::Obstacle;
use crate::exact::missed_events::Resolution;
use crate::fit::data::impose_dead_time::Rule;
use crate::fit::data::timing::Timing;
use crate::fit::kernels::Kernel;
use crate::fit::kernels::grid::Demand;
use crate::fit::kernels::ideal_kernel::IdealKernel;
use crate::fit::kernels::missed_event_kernel::MissedEventKernel;
use crate::fit::kernels::pair_densities::PairDensities;
use crate::labels::state_name;
use crate::labels::{Reverses, arrow};
use crate::model::{Levels, Link, Model, Pairing, Topology};
use crate::numeric::dual_numbers::Duals;
use crate::table::cell::{listed, quoted};

/// The work grows as the cube of the states, times the free parameters.
const STATE_LIMIT: usize = 200;

/// The detector that made a record.
#[derive(Default)]
pub struct AssumedDetector {
    /// The labels that are seen only with some probability.
    pub keep: Vec<(String, f64)>,
    /// Whether some efficiencies are to be fitted.
    pub fits_keep: bool,
    /// Its dead time and frames, which cannot go with missed events.
    pub resolution: Option<Resolution>,
    /// Where conditions have times of their own, which then replace those of `resolution`.
    pub by_condition: Option<Timing>,
}

/// A model and the detector through which it is seen.
pub struct Scheme<'a> {
    /// The model.
    pub model: &'a Model,
    /// Its graph.
    pub topology: Topology<'a>,
    /// Its edges.
    pub pairings: Vec<Pairing>,
    /// The detector. Its transitions are the model's, and then any that `missed_links` adds.
    pub kernel: Arc<dyn Kernel>,
    /// The names of the kernel's labels.
    pub labels: Vec<String>,
    /// The probability that each label is seen, or nothing if all are.
    pub efficiencies: Vec<f64>,
    /// The dead time and frames, if there are any.
    pub rule: Option<Rule>,
    /// Where conditions have times of their own, which then replace those of `rule` and `kernel`.
    pub by_condition: Option<Timing>,
}

/// A hidden twin of each visible link, for the events that are missed.
///
/// With efficiency p, J becomes p J and S gains (1 − p) J.
pub fn missed_links(links: &[Link]) -> impl Iterator<Item = Link> {
    links.iter().filter(|link| link.label.is_some()).map(|link| Link { label: None, ..*link })
}

impl<'a> Scheme<'a> {
    /// Refuses a model that is too large, falls apart or shows nothing.
    pub fn new(model: &'a Model, reverses: &Reverses, detector: &AssumedDetector) -> Result<Self> {
        let topology = model.topology();
        let states = topology.states.len();
        if states > STATE_LIMIT {
            bail!("{}: its {states} states are more than the {STATE_LIMIT} that can be fitted; lump some", model.name);
        }
        let graph = topology.network(&vec![1.0; topology.links.len()]);
        graph.check_visible().and_then(|()| graph.check_connected()).map_err(|error| model.blame(error))?;

        let pairings = topology.pairings(reverses)?;
        if let Some(resolution) = detector.resolution {
            let levels = Levels::new(&graph).map_err(|error| model.blame(error))?;
            resolution.check_size(&levels).map_err(|error| model.blame(error))?;
            let (labels, rule) = (levels.labels(), Some(Rule::new(&levels, resolution)));
            let kernel = Arc::new(MissedEventKernel::new(states, topology.links.clone(), levels, resolution));
            return Ok(Self {
                model,
                topology,
                pairings,
                kernel,
                labels,
                efficiencies: Vec::new(),
                rule,
                by_condition: detector.by_condition.clone(),
            });
        }
        let labels: Vec<String> = topology.labels.iter().map(|&label| label.to_owned()).collect();
        let (mut links, mut efficiencies) = (topology.links.clone(), Vec::new());
        if detector.fits_keep || !detector.keep.is_empty() {
            links.extend(missed_links(&topology.links));
            efficiencies = vec![1.0; labels.len()];
        }
        for (name, efficiency) in &detector.keep {
            let Some(label) = labels.iter().position(|label| label == name) else {
                bail!(Obstacle::UnknownKeptLabel.because(format!(
                    "{}: there is no label {}, as the labels are {}",
                    model.name,
                    quoted(name),
                    listed(&labels)
                )));
            };
            efficiencies[label] = *efficiency;
        }
        let kernel = Arc::new(IdealKernel::new(states, links, labels.len()));
        Ok(Self { model, topology, pairings, kernel, labels, efficiencies, rule: None, by_condition: None })
    }

    /// The levels that the labels name, or why they name none.
    pub fn levels(&self) -> Result<Levels> {
        Levels::new(&self.topology.network(&vec![1.0; self.topology.links.len()]))
    }

    /// The kernel for a record that has this dead time and these frames.
    pub fn kernel_for(&self, resolution: Option<Resolution>) -> Arc<dyn Kernel> {
        let Topology { states, links, .. } = &self.topology;
        match resolution.filter(|_| self.by_condition.is_some()).and_then(|own| Some((own, self.levels().ok()?))) {
            Some((own, levels)) => Arc::new(MissedEventKernel::new(states.len(), links.clone(), levels, own)),
            None => self.kernel.clone(),
        }
    }

    /// Whether events come as they happen, under the model's labels.
    pub fn is_direct(&self) -> bool {
        self.rule.is_none()
    }

    /// The number of a record's label. A change of level may be written with any arrow.
    pub fn label(&self, name: &str) -> Option<usize> {
        let change = arrow(name).filter(|_| !self.is_direct());
        let name = change.map_or(name.to_owned(), |(from, _, to)| format!("{}>{}", state_name(from), state_name(to)));
        self.labels.iter().position(|label| *label == name)
    }

    /// Whether the likelihood needs the events in their order, and not just the waiting times of each pair.
    pub fn needs_order(&self) -> bool {
        !self.is_direct() || !self.kernel.entries().are_single()
    }

    /// For each first and second label, whether some rates let one follow the other: at once, and at all.
    pub fn successions(&self) -> Vec<Vec<Succession>> {
        let (labels, links) = (self.labels.len(), &self.topology.links);
        let mut all = vec![vec![Succession::AtOnce; labels]; labels];
        if let Some(rule) = &self.rule {
            for (first, row) in all.iter_mut().enumerate() {
                (0..labels)
                    .filter(|&second| !rule.can_follow([first, second]))
                    .for_each(|second| row[second] = Succession::Never);
            }
            return all;
        }
        let twins = if self.efficiencies.is_empty() { 0 } else { missed_links(links).count() };
        let mut rates = Duals::zeros(links.len() + twins, 1);
        (0..rates.count()).for_each(|link| rates[link][0] = 1.0);
        let grid = self.kernel.grid(&Demand { waits: &[(1.0, 1.0)], fineness: 1, tick: None });
        let Some(table) = self.kernel.tabulate(&rates, &grid) else { return all };
        let densities = PairDensities::new(self.kernel.entries(), &table, grid.nodes());
        for (first, row) in all.iter_mut().enumerate() {
            for (second, succession) in row.iter_mut().enumerate() {
                // The first node is at time 0.
                match [0, 1].map(|node| densities.log([first, second], node)[0].is_finite()) {
                    [true, _] => {}
                    [false, true] => *succession = Succession::Later,
                    [false, false] => *succession = Succession::Never,
                }
            }
        }
        all
    }

    /// The name of each link's rate: `FROM>TO`, with the label or a number behind it for parallel ones.
    pub fn rate_names(&self) -> Vec<String> {
        let Topology { states, file_labels, links, .. } = &self.topology;
        let mut parallels = std::collections::HashMap::<_, Vec<usize>>::new();
        links.iter().enumerate().for_each(|(at, link)| parallels.entry((link.from, link.to)).or_default().push(at));
        let name = |(at, link): (usize, &Link)| {
            let (jump, parallel) =
                (format!("{}>{}", states[link.from], states[link.to]), &parallels[&(link.from, link.to)]);
            let alike: Vec<usize> =
                parallel.iter().copied().filter(|&other| links[other].file_label == link.file_label).collect();
            match link.file_label {
                _ if parallel.len() == 1 => jump,
                Some(label) if alike.len() == 1 => format!("{jump}:{}", file_labels[usize::from(label)]),
                _ if parallel[0] == at || alike.len() == 1 => jump,
                _ => format!("{jump}:{}", 1 + parallel.partition_point(|&other| other < at)),
            }
        };
        links.iter().enumerate().map(name).collect()
    }
}

/// When one label can follow another.
#[derive(Clone, Copy, PartialEq)]
pub enum Succession {
    /// After any waiting time.
    AtOnce,
    /// Only after hidden transitions, which take some time.
    Later,
    /// Only with other events between them.
    Never,
}
