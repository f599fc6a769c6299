//! The words that several reports share.

use crate::table::rounded;

/// A p-value, to two digits.
pub fn chance(p: f64) -> String {
    if p < 1e-300 { "< 1e-300".to_owned() } else { rounded(p, 2) }
}
