//! Where a value lies along an axis, and the ticks that show it.

use anyhow::{Result, bail};

use super::chart::{Axis, Spacing};
use super::text::Text;
use crate::table::rounded;

/// How far outside the axis rounding may put a value that lies at its end.
pub(super) const SLACK: f64 = 1e-9;
/// The digits that round numbers start with.
const ROUND: [f64; 3] = [1.0, 2.0, 5.0];

pub(crate) struct Tick {
    /// From 0 at one end of the axis to 1 at the other.
    pub place: f64,
    pub label: Text,
}

/// An axis with known ends.
pub(crate) struct AxisScale {
    spacing: Spacing,
    /// The ends, after `Spacing::apply`.
    ends: [f64; 2],
    pub ticks: Vec<Tick>,
    pub label: Text,
}

/// Whether a place lies on its axis.
pub(super) fn is_inside(place: f64) -> bool {
    (-SLACK..=1.0 + SLACK).contains(&place)
}

/// The least and the greatest of some values, in the wrong order if there are none.
pub(super) fn extent(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)])
}

impl AxisScale {
    /// Fits the axis to its range, or to `values` with a share of its length to spare at each end.
    /// The ticks divide it into about `parts` at most.
    pub fn new(axis: &Axis, values: impl Iterator<Item = f64>, spare: f64, parts: u32) -> Result<Self> {
        let ends = ends(axis, values, spare)?;
        let mut scale = Self { spacing: axis.spacing, ends, ticks: Vec::new(), label: axis.label.clone() };
        let ticks = match axis.spacing {
            _ if !axis.categories.is_empty() => (0..).map(f64::from).zip(axis.categories.iter().cloned()).collect(),
            Spacing::Linear => scale.numbered(even_steps(ends, parts)),
            Spacing::Log => scale.log_ticks(parts),
            Spacing::SquareRoot => scale.numbered(scale.root_values(parts)),
        };
        for (value, label) in ticks {
            let place = scale.place(value);
            if is_inside(place) {
                scale.ticks.push(Tick { place: place.clamp(0.0, 1.0), label });
            }
        }
        Ok(scale)
    }

    /// From 0 at one end to 1 at the other. What is infinitely far lies merely far.
    pub fn place(&self, value: f64) -> f64 {
        ((self.spacing.apply(value) - self.ends[0]) / (self.ends[1] - self.ends[0])).clamp(-1e6, 1e6)
    }

    /// The places of 1 to 9 in each decade of a logarithmic axis, unless they would run together.
    pub fn minor_ticks(&self) -> Vec<f64> {
        if self.spacing != Spacing::Log || self.ends[1] - self.ends[0] > 6.0 {
            return Vec::new();
        }
        let values = powers(self.ends).flat_map(|power| (1..10).map(move |digit| f64::from(digit) * 10f64.powi(power)));
        values.map(|value| self.place(value)).filter(|&place| is_inside(place)).collect()
    }

    /// Ticks at these values. If one of them is shorter with a power of ten, all get one.
    fn numbered(&self, mut values: Vec<f64>) -> Vec<(f64, Text)> {
        values.retain(|&value| is_inside(self.place(value)));
        let with_powers = values.iter().any(|&value| value != 0.0 && !(0.99e-4..1e6).contains(&value.abs()));
        values.into_iter().map(|value| (value, written(value, with_powers))).collect()
    }

    fn log_ticks(&self, parts: u32) -> Vec<(f64, Text)> {
        let ends = self.ends;
        let decades = ends[1] - ends[0];
        let holds_two_powers = ends[1].floor() > ends[0].ceil();
        if decades > 2.0 || holds_two_powers && 3.0 * decades > f64::from(parts) {
            let stride = (decades / f64::from(parts + 1)).ceil() as i32;
            let shown = powers(ends).filter(|power| power % stride == 0);
            shown.map(|power| (10f64.powi(power), power_of_ten(power))).collect()
        } else if decades > 0.8 {
            // That is wide enough to hold two of 1, 2 and 5.
            self.numbered(powers(ends).flat_map(|power| ROUND.map(|digit| digit * 10f64.powi(power))).collect())
        } else {
            self.numbered(even_steps(ends.map(|end| 10f64.powf(end)), parts))
        }
    }

    /// The ticks of a square-root axis: zero, one near the top, the roundest values, and others where a gap is left.
    fn root_values(&self, parts: u32) -> Vec<f64> {
        let top = self.ends[1].powi(2).log10().floor() as i32;
        let highest = [8.0, 6.0, 5.0, 4.0, 3.0, 2.0, 1.5, 1.0].map(|digit| digit * 10f64.powi(top));
        let highest = highest.into_iter().find(|&value| is_inside(self.place(value)));
        let mut values: Vec<f64> = highest.into_iter().chain([0.0]).collect();
        for digit in [1.0, 5.0, 2.0, 3.0, 4.0] {
            for value in (top - 2..=top).rev().map(|power| digit * 10f64.powi(power)) {
                let is_clear =
                    |&other: &f64| (self.place(value) - self.place(other)).abs() > 0.8 / f64::from(parts + 1);
                if is_inside(self.place(value)) && values.iter().all(is_clear) {
                    values.push(value);
                }
            }
        }
        values.sort_unstable_by(f64::total_cmp);
        values
    }
}

fn ends(axis: &Axis, values: impl Iterator<Item = f64>, spare: f64) -> Result<[f64; 2]> {
    let label = &axis.label.plain;
    if !axis.categories.is_empty() {
        return Ok([-0.5, axis.categories.len() as f64 - 0.5]);
    }
    if let Some(range) = axis.range {
        let ends = range.map(|end| axis.spacing.apply(end));
        if !(range.iter().all(|&end| axis.admits(end)) && ends[0] < ends[1]) {
            bail!("the range of `{label}` does not fit its axis; a logarithmic one must lie above zero (see --log)");
        }
        return Ok(ends);
    }
    let [low, high] = extent(values.filter(|&value| axis.admits(value)).map(|value| axis.spacing.apply(value)));
    if low > high {
        bail!(
            "no value of `{label}` can be drawn: all are empty, infinite, out of range, or not positive on a logarithmic axis"
        );
    }
    let differ_only_by_rounding = high - low <= 1e-9 * high.abs() + 1e-290;
    let margin = match axis.spacing {
        _ if !differ_only_by_rounding => spare * (high - low),
        Spacing::Linear if high.abs() > 1e-280 => 0.1 * high.abs(),
        _ => 1.0,
    };
    Ok([if axis.spacing == Spacing::SquareRoot { 0.0 } else { low - margin }, high + margin])
}

/// The powers of ten around a logarithmic axis.
fn powers([low, high]: [f64; 2]) -> std::ops::RangeInclusive<i32> {
    low.floor() as i32..=high.ceil() as i32
}

/// The multiples of a round step, from just below one end to beyond the other.
fn even_steps([low, high]: [f64; 2], parts: u32) -> Vec<f64> {
    let least = (high - low) / f64::from(parts);
    let decade = 10f64.powf(least.log10().floor());
    let step = ROUND.into_iter().map(|digit| digit * decade).find(|&step| step >= least).unwrap_or(10.0 * decade);
    (0..parts + 3).map(|at| ((low / step).floor() + f64::from(at)) * step).collect()
}

fn written(value: f64, with_power: bool) -> Text {
    let plain = rounded(value, 12);
    if with_power
        && value != 0.0
        && let Some((digits, power)) = format!("{:e}", plain.parse().unwrap_or(value)).split_once('e')
        && let Ok(power) = power.parse()
    {
        return Text::from(digits.replace('-', "−")).then("×").then(power_of_ten(power));
    }
    plain.replace('-', "−").into()
}

fn power_of_ten(power: i32) -> Text {
    let digits = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raised: String =
        power.to_string().chars().map(|sign| sign.to_digit(10).map_or('⁻', |digit| digits[digit as usize])).collect();
    Text::formula(&format!("10^{{{power}}}").replace('-', "−")).or_plain(format!("10{raised}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(spacing: Spacing, values: [f64; 2]) -> Vec<String> {
        let scale = AxisScale::new(&Axis::new("x", spacing), values.into_iter(), 0.0, 7).unwrap();
        scale.ticks.into_iter().map(|tick| tick.label.plain).collect()
    }

    #[test]
    fn ticks_are_round_and_inside() {
        assert_eq!(labels(Spacing::Linear, [-0.1, 0.31]), ["−0.1", "0", "0.1", "0.2", "0.3"]);
        assert_eq!(labels(Spacing::Log, [0.01, 20.0]), ["10⁻²", "10⁻¹", "10⁰", "10¹"]);
        assert_eq!(labels(Spacing::Log, [1.5, 30.0]), ["2", "5", "10", "20"]);
        assert_eq!(labels(Spacing::Log, [3e-5, 3e-4]), ["5×10⁻⁵", "1×10⁻⁴", "2×10⁻⁴"]);
        // √100 − √50 is less than a tenth of √900, so 50 would crowd 100.
        assert_eq!(labels(Spacing::SquareRoot, [3.0, 900.0]), ["0", "10", "40", "100", "200", "300", "500", "800"]);
    }
}
