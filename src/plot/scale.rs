//! Where a value lies along an axis, and the ticks that show it.

use anyhow::{Result, bail};

use super::Axis;
use crate::table::rounded;

/// An axis with known ends.
pub(super) struct Scale {
    log: bool,
    /// The ends, as logarithms on a logarithmic axis.
    ends: [f64; 2],
    /// Places from 0 to 1, and their labels.
    pub ticks: Vec<(f64, String)>,
    pub label: String,
}

impl Scale {
    /// Fits the axis to its range, or to `values` with a share of its length to spare at each end.
    pub fn new(axis: &Axis, values: impl Iterator<Item = f64>, spare: f64) -> Result<Self> {
        let (log, label) = (axis.log == Some(true), axis.label.clone().unwrap_or_default());
        let along = |value: f64| if log { value.log10() } else { value };
        let values = values.filter(|&value| axis.admits(value)).map(along);
        let [low, high] =
            values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)]);
        let ends = match axis.range {
            _ if !axis.categories.is_empty() => [-0.5, axis.categories.len() as f64 - 0.5],
            Some(range) if range.iter().all(|&end| axis.admits(end)) && along(range[0]) < along(range[1]) => {
                range.map(along)
            }
            Some(_) => {
                bail!("the range of `{label}` does not fit its axis; a logarithmic one must lie above zero (see --log)")
            }
            None if low > high => bail!(
                "no value of `{label}` can be drawn: all are empty, infinite, out of range, or not positive on a logarithmic axis"
            ),
            None if high - low <= 1e-9 * high.abs() + 1e-290 => {
                let half = if log || high.abs() < 1e-280 { 1.0 } else { 0.1 * high.abs() };
                [low - half, high + half]
            }
            None => [low - spare * (high - low), high + spare * (high - low)],
        };
        let mut scale = Self { log, ends, ticks: Vec::new(), label };
        let named = axis.categories.iter().enumerate().map(|(at, name)| (at as f64, name.clone()));
        let ticks = if axis.categories.is_empty() { scale.round_values() } else { named.collect() };
        scale.ticks = ticks.into_iter().map(|(value, text)| (scale.place(value), text)).collect();
        scale
            .ticks
            .retain_mut(|(place, _)| (-1e-9..1.0 + 1e-9).contains(&std::mem::replace(place, place.clamp(0.0, 1.0))));
        Ok(scale)
    }

    /// From 0 at one end to 1 at the other. What is infinitely far lies merely far.
    pub fn place(&self, value: f64) -> f64 {
        let along = if self.log && !value.is_nan() { value.max(0.0).log10() } else { value };
        ((along - self.ends[0]) / (self.ends[1] - self.ends[0])).clamp(-1e6, 1e6)
    }

    fn round_values(&self) -> Vec<(f64, String)> {
        let [low, high] = self.ends;
        let plain = |value: f64| (value, written(value));
        if self.log && high - low > 2.0 {
            let stride = ((high - low) / 8.0).ceil() as i32;
            let powers = (low.floor() as i32..=high.ceil() as i32).filter(|power| power % stride == 0);
            return powers.map(|power| (10f64.powi(power), format!("10{}", raised(power)))).collect();
        }
        if self.log && high - low > 0.8 {
            let decades = (low.floor() as i32..=high.ceil() as i32).map(|power| 10f64.powi(power));
            return decades.flat_map(|decade| [1.0, 2.0, 5.0].map(|digit| plain(digit * decade))).collect();
        }
        let [low, high] = if self.log { self.ends.map(|end| 10f64.powf(end)) } else { self.ends };
        let least = (high - low) / 7.0;
        let decade = 10f64.powf(least.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .into_iter()
            .map(|digit| digit * decade)
            .find(|&step| step >= least)
            .unwrap_or(10.0 * decade);
        (0..10).map(|at| plain(((low / step).floor() + f64::from(at)) * step)).collect()
    }
}

/// A tick's number, with a power of ten where that is shorter.
fn written(value: f64) -> String {
    let plain = rounded(value, 12);
    let scientific = format!("{:e}", plain.parse().unwrap_or(value));
    let power = scientific
        .split_once('e')
        .and_then(|(digits, power)| Some(format!("{digits}×10{}", raised(power.parse().ok()?))));
    power.filter(|_| value != 0.0 && !(0.99e-4..1e6).contains(&value.abs())).unwrap_or(plain).replace('-', "−")
}

fn raised(power: i32) -> String {
    let digits = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    power.to_string().chars().map(|sign| sign.to_digit(10).map_or('⁻', |digit| digits[digit as usize])).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(log: bool, values: [f64; 2]) -> Vec<String> {
        let scale = Scale::new(&Axis::new("x", log), values.into_iter(), 0.0).unwrap();
        scale.ticks.into_iter().map(|(_, label)| label).collect()
    }

    #[test]
    fn ticks_are_round_and_inside() {
        assert_eq!(labels(false, [-0.1, 0.31]), ["−0.1", "0", "0.1", "0.2", "0.3"]);
        assert_eq!(labels(true, [0.01, 20.0]), ["10⁻²", "10⁻¹", "10⁰", "10¹"]);
        assert_eq!(labels(true, [1.5, 30.0]), ["2", "5", "10", "20"]);
    }
}
