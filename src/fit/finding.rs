//! The doubts about a fit, as values and in words.

use std::fmt;

use crate::table::cell::listed;
use crate::table::rounded;

/// Something that a reader of the result must know.
#[derive(Clone, PartialEq)]
pub enum Warning {
    /// The climb stopped short of a maximum.
    NotConverged,
    /// Only one of so many starts reached the best fit.
    OneStartConverged(usize),
    /// No record of this kind determines these.
    Unidentifiable { names: Vec<String>, rank: usize, free: usize },
    /// This record leaves these without one limit, or both.
    Unlimited(Vec<String>),
    /// The best fit has these at an edge of their ranges.
    AtEdge(Vec<String>),
    /// So many distinct maxima fit alike.
    SeveralMaxima { count: usize, spanned: bool },
    /// The profiles of these could not be followed to their ends.
    ProfileNotConverged(Vec<String>),
    /// These rates are 0 in the model, which no factor changes.
    Idle(Vec<String>),
    /// The model does not describe the record.
    Misfit(f64),
    /// Some transition has no reverse.
    OneWay,
    /// The waits are multiples of this time.
    Tied(f64),
    /// The detector loses events that are closer than this.
    Blind(f64),
    /// Equilibrium is rejected only through the detector's model: without one, the record shows nothing.
    Unconfirmed,
    /// The scheme dissipates less than the record shows without one.
    BelowBound,
}

/// All names: a reader must be able to tell of each whether it is among them.
fn all(names: &[String]) -> String {
    names.join(", ")
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NotConverged => write!(
                f,
                "the search stopped before it reached a maximum, so do not quote this fit; \
                 free fewer parameters, or start from the model that --save writes"
            ),
            Self::OneStartConverged(starts) => {
                write!(
                    f,
                    "only one of {starts} starts reached this maximum, so a higher one may exist; try more --starts"
                )
            }
            Self::Unidentifiable { names, rank, free } => write!(
                f,
                "such a record determines only {rank} combinations of the {free} free parameters, and not {}; \
                 their values are one choice among many that fit alike, so quote only their limits",
                all(names)
            ),
            Self::Unlimited(names) => write!(
                f,
                "this record does not determine {}: it sets one limit or none, so quote no more than that",
                all(names)
            ),
            Self::AtEdge(names) => write!(
                f,
                "the best fit lies at the edge of the range of {}, which may be 0 or infinity; \
                 a parameter keeps its sign unless --free gives it a range",
                all(names)
            ),
            Self::SeveralMaxima { count, spanned } => write!(
                f,
                "{count} distinct maxima fit alike; the values are those of the best, and {}",
                if *spanned { "the intervals span them all" } else { "only --intervals profile spans the others" }
            ),
            Self::ProfileNotConverged(names) => {
                write!(f, "the profile of {} could not be followed to its end, so a limit may be too wide", all(names))
            }
            Self::Idle(names) => {
                write!(f, "the rate of {} is 0 in the model and stays so; give it a value to fit it", listed(names))
            }
            Self::Misfit(p) => write!(
                f,
                "the model does not describe the record (p_fit = {}), so its rates and sigma mean little; \
                 the fault may lie in the scheme, in the detector (--dead-time, --frame, --keep), \
                 or in molecules that differ (p_runs of itt-epr)",
                rounded(*p, 2)
            ),
            Self::OneWay => {
                write!(f, "a transition of the model has no reverse, so sigma is infinite whatever the record")
            }
            Self::Tied(tick) => write!(
                f,
                "many waits are tied at multiples of {0}, which points to frames; \
                 the fit takes them as exact unless it is given --frame {0}",
                rounded(*tick, 6)
            ),
            Self::Blind(time) => write!(
                f,
                "the record lacks waits shorter than about {0}, as if the detector were blind to them; \
                 that can fake or hide dissipation, so give itt-fit --dead-time {0} or longer",
                rounded(*time, 3)
            ),
            Self::Unconfirmed => write!(
                f,
                "without a model the record shows no dissipation, so this fit's rests on the detector being exactly \
                 as given. Behind a filter, or a camera that averages over its frames, an equilibrium can fit like \
                 this, with a good p_fit. Claim dissipation only if it outlasts a --dead-time two and three times \
                 as long, and a control at equilibrium shows none"
            ),
            Self::BelowBound => write!(
                f,
                "the bound that needs no model lies above the whole interval of sigma, so the scheme probably \
                 lacks a cycle; quote the bound"
            ),
        }
    }
}
