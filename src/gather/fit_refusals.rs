//! Why a scheme cannot produce an event of the record, and the way on.

use anyhow::{Error, Result, anyhow, bail};
use indexmap::IndexSet;

use crate::diagnostic::shell_word;
use crate::fit::Scheme;
use crate::labels::{arrow, state_name};
use crate::model::Model;
use crate::table::cell::{listed, quoted};
use crate::table::rounded;

/// What a detector of levels does to a brief dwell, and the flags that allow for it.
const MISSED_DWELL: &str = "If a missed dwell lies in between, give --dead-time T with the shortest dwell that the \
                            detector resolves, and for a camera also --frame DT";

/// The levels that some labels name.
pub fn levels_of<'a>(labels: impl IntoIterator<Item = &'a String>) -> IndexSet<String> {
    labels.into_iter().filter_map(|label| arrow(label)).flat_map(|(from, _, to)| [from, to].map(state_name)).collect()
}

/// Refuses a scheme in which an event leads to a level that is never left, such as that of a bleached dye.
pub fn check_absorbing_level(model: &Model) -> Result<()> {
    let topology = model.topology();
    let mut can_leave = vec![false; topology.states.len()];
    topology.links.iter().filter(|link| link.from != link.to).for_each(|link| can_leave[link.from] = true);
    for link in topology.links.iter().filter(|link| link.from != link.to && !can_leave[link.to]) {
        if let Some((_, _, level)) = link.label.and_then(|label| arrow(topology.labels[label])) {
            bail!(
                "{}: {} is absorbing: no transition leaves it, so there is no stationary state. If it marks the end of \
                 observation, as after bleaching, take it out of the model and give itt-events --gap {}; otherwise add \
                 a way back",
                model.name,
                quoted(topology.states[link.to]),
                shell_word(&state_name(level))
            );
        }
    }
    Ok(())
}

/// A label that the scheme lacks.
pub fn unknown_label(scheme: &Scheme, label: &str) -> Error {
    let cause =
        format!("the model {} has no label {}, only {}", scheme.model.name, quoted(label), listed(&scheme.labels));
    let levels = levels_of(&scheme.labels);
    let ends = arrow(label).map(|(from, _, to)| [from, to].map(state_name)).filter(|_| scheme.levels().is_ok());
    let is_misspelt = |[from, to]: &[String; 2]| {
        scheme
            .labels
            .iter()
            .filter_map(|own| arrow(own))
            .any(|(a, _, b)| state_name(a) == *from && state_name(b) == *to)
    };
    match ends {
        Some([from, to]) if levels.contains(&from) && !levels.contains(&to) => anyhow!(
            "{cause}; add the level {} to the model. If it marks the end of observation, as after bleaching, give \
             itt-events --gap {}",
            quoted(&to),
            shell_word(&to)
        ),
        Some(ends) if ends.iter().all(|level| levels.contains(level)) && !is_misspelt(&ends) => {
            anyhow!("{cause}. {MISSED_DWELL}; otherwise add that transition")
        }
        _ => anyhow!("{cause}; label its transitions as in the record, or give --visible"),
    }
}

/// Two labels of which the second cannot come next after the first.
pub fn forbidden_pair(scheme: &Scheme, pair: [usize; 2]) -> Error {
    let [first, second] = pair.map(|label| &scheme.labels[label]);
    let is_broken =
        arrow(first).zip(arrow(second)).is_some_and(|((_, _, to), (from, _, _))| state_name(to) != state_name(from));
    let [first, second] = [quoted(first), quoted(second)];
    let cause = format!("the model {} cannot produce {second} next after {first}, at any rates", scheme.model.name);
    if !scheme.is_direct() {
        anyhow!(
            "{second} does not start in the level that {first} has entered; a dead time or frames need every \
             change of level, so give the whole record, and end the run at each gap"
        )
    } else if scheme.levels().is_ok() && !is_broken {
        anyhow!("{cause}. {MISSED_DWELL}; otherwise add the transitions that lead there")
    } else {
        anyhow!("{cause}; add the transitions that lead there, or give --free rates,keep if events were missed")
    }
}

/// Two events at one time, between which the scheme needs hidden transitions.
pub fn same_time(scheme: &Scheme, pair: [usize; 2]) -> Error {
    let [first, second] = pair.map(|label| quoted(&scheme.labels[label]));
    let of_camera = if scheme.levels().is_ok() { ", or give --frame DT if they are frames" } else { "" };
    anyhow!(
        "{first} and {second} have the same time, but the model {} needs hidden transitions between them; \
         record the times with more digits{of_camera}",
        scheme.model.name
    )
}

/// A waiting time that is no whole number of frames.
pub fn between_frames(wait: f64, frame: f64) -> Error {
    anyhow!(
        "the waiting time {} is no multiple of the frame {}, but {} of them; give --frame the record's own time between \
         frames, in its unit (seconds where that is known), or drop it if the record has none",
        rounded(wait, 7),
        rounded(frame, 7),
        rounded(wait / frame, 6)
    )
}
