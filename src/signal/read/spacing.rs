//! The time between samples, from stamps that may be rounded or may jitter.

use crate::table::Decimal;

/// A step may differ from the usual one by this share. That allows for a camera's jitter, and not for a lost frame.
const JITTER: f64 = 0.25;
/// Two files have one frame time if their mean steps agree to this share, which changes no rate noticeably.
const SAME_FRAME: f64 = 1e-3;

/// How a stamp follows the one before it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum StampOrder {
    Even,
    GoesBack,
    /// Frames are missing.
    Hole,
    Uneven,
}

/// The steps between successive stamps so far.
#[derive(Clone, Copy, Default)]
pub struct StampSpacing {
    count: f64,
    sum: f64,
    least: f64,
    greatest: f64,
    /// The unbroken stretches that they come from. The errors of the stamps within one cancel.
    stretches: f64,
}

impl StampSpacing {
    /// A frame time that is given.
    pub fn exactly(step: f64) -> Self {
        Self { count: 1.0, sum: step, least: step, greatest: step, stretches: 1.0 }
    }

    /// Judges a step between stamps whose last digit is worth `resolution`, and counts it if it is even.
    pub fn judge(&mut self, step: f64, resolution: impl Fn() -> f64, starts_stretch: bool) -> StampOrder {
        if step <= 0.0 {
            return if step < 0.0 { StampOrder::GoesBack } else { StampOrder::Uneven };
        }
        if self.count == 0.0 {
            *self = Self::exactly(step);
            return StampOrder::Even;
        }
        let usual = self.mean();
        let deviation = (step - usual).abs();
        // Rounding lets steps differ by one last digit, but a step of twice the usual one is a lost frame.
        if deviation > JITTER * usual && (deviation > 1.001 * resolution() || deviation > 0.6 * usual.min(step)) {
            return if step > 1.5 * usual { StampOrder::Hole } else { StampOrder::Uneven };
        }
        self.merge(Self { stretches: f64::from(starts_stretch), ..Self::exactly(step) });
        StampOrder::Even
    }

    /// Whether no step has been seen.
    pub fn is_empty(&self) -> bool {
        self.count == 0.0
    }

    pub fn mean(&self) -> f64 {
        self.sum / self.count
    }

    /// How far the mean may be from the true frame time. The second term is the rounding of a long sum.
    fn uncertainty(&self) -> f64 {
        (self.greatest - self.least) * self.stretches / self.count + 1e-8 * self.mean()
    }

    /// The same in another unit.
    pub fn times(self, unit: f64) -> Self {
        Self { sum: self.sum * unit, least: self.least * unit, greatest: self.greatest * unit, ..self }
    }

    /// Whether both can come from one frame time.
    pub fn agrees_with(&self, other: &Self) -> bool {
        let allowed = SAME_FRAME * self.mean() + self.uncertainty() + other.uncertainty();
        self.is_empty() || other.is_empty() || (self.mean() - other.mean()).abs() <= allowed
    }

    pub fn merge(&mut self, other: Self) {
        if self.is_empty() {
            *self = other;
        } else if !other.is_empty() {
            self.count += other.count;
            self.sum += other.sum;
            self.least = self.least.min(other.least);
            self.greatest = self.greatest.max(other.greatest);
            self.stretches += other.stretches;
        }
    }

    /// The frame time: the mean step, in the fewest digits that its uncertainty allows.
    pub fn frame(&self) -> Option<Decimal> {
        let mean = Decimal::from_f64(self.mean()).filter(|_| !self.is_empty())?;
        let first = mean.first_place()?;
        let mut roundings = (0..12).map(|digits| mean.rounded_to(first - digits));
        roundings.find(|rounded| (rounded.to_f64() - self.mean()).abs() <= self.uncertainty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn judged(stamps: &[f64], resolution: f64) -> (StampSpacing, Vec<StampOrder>) {
        let mut spacing = StampSpacing::default();
        let steps = stamps.windows(2).map(|pair| spacing.judge(pair[1] - pair[0], || resolution, false)).collect();
        (spacing, steps)
    }

    #[test]
    fn rounded_stamps_give_the_frame_time() {
        for (frame, text) in [(0.0025, "0.0025"), (0.1, "0.1"), (1.0 / 30.0, "0.033333")] {
            let stamps: Vec<f64> = (0..2002).map(|index| (f64::from(index) * frame * 1e3).round() / 1e3).collect();
            let (spacing, steps) = judged(&stamps, 1e-3);
            assert!(steps.iter().all(|&step| step == StampOrder::Even));
            assert_eq!(spacing.frame().unwrap().to_string(), text);
        }
    }

    #[test]
    fn a_lost_frame_is_no_rounding() {
        use StampOrder::*;
        assert_eq!(judged(&[1.0, 2.0, 3.0, 5.0, 5.0, 1.0], 1.0).1, [Even, Even, Hole, Uneven, GoesBack]);
    }
}
