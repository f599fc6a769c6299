//! The `--visible` choice of edges, for models and logs alike.

use std::fmt;
use std::str::FromStr;

use super::numbering::state_name;

/// Which jumps are seen.
#[derive(Clone, Debug)]
pub enum Visible {
    /// Every jump.
    All,
    /// Both directions between two states.
    Edge(String, String),
    /// One direction.
    Jump(String, String),
}

impl Visible {
    /// Whether the jump between these states is seen.
    pub fn shows(&self, from: &str, to: &str) -> bool {
        match self {
            Self::All => true,
            Self::Edge(a, b) => (a == from && b == to) || (a == to && b == from),
            Self::Jump(a, b) => a == from && b == to,
        }
    }
}

impl FromStr for Visible {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let states = |mark| {
            let (a, b) = text.split_once(mark)?;
            Some((state_name(a.trim()), state_name(b.trim()))).filter(|(a, b)| !a.is_empty() && !b.is_empty())
        };
        match (states('>'), states(':')) {
            _ if text.eq_ignore_ascii_case("all") => Ok(Self::All),
            (Some((a, b)), _) => Ok(Self::Jump(a, b)),
            (_, Some((a, b))) => Ok(Self::Edge(a, b)),
            _ => Err("give two states as A:B, one direction as 'A>B', or all"),
        }
    }
}

impl fmt::Display for Visible {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::All => write!(f, "all"),
            Self::Edge(a, b) => write!(f, "{a}:{b}"),
            Self::Jump(a, b) => write!(f, "{a}>{b}"),
        }
    }
}
