//! What may vary in a fit, and the coordinate in which the search moves each such thing.

/// A parameter without a range may move e²⁵ times, 11 decades, from its start. Beyond that it counts as 0 or infinite.
const REACH: f64 = 25.0;
/// An efficiency stays this far below 1, where the rate of missed events would vanish and take its derivative along.
const NEARLY_ALL: f64 = 1e-9;

/// What a free parameter does.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// It multiplies the rate of this link.
    Factor(usize),
    /// It is the compiled model's parameter at this place.
    Named(usize),
    /// It is the probability that this label is seen.
    Keep(usize),
}

/// A parameter's value as a function of its coordinate x.
#[derive(Clone, Copy)]
pub enum Scale {
    /// This sign times eˣ.
    Logarithmic(f64),
    /// This unit times x.
    Linear(f64),
}

impl Scale {
    /// The value at a coordinate.
    pub fn value(self, x: f64) -> f64 {
        match self {
            Self::Logarithmic(sign) => sign * x.exp(),
            Self::Linear(unit) => unit * x,
        }
    }

    /// Its derivative.
    pub fn slope(self, x: f64) -> f64 {
        match self {
            Self::Logarithmic(_) => self.value(x),
            Self::Linear(unit) => unit,
        }
    }
}

/// One free parameter.
#[derive(Clone)]
pub struct Parameter {
    /// Its column's name.
    pub name: String,
    /// What it does.
    pub role: Role,
    /// How it follows from its coordinate.
    pub scale: Scale,
    /// The coordinate of the model's value.
    pub start: f64,
    /// A coordinate at which it should matter to the record: the way back from either extreme.
    pub typical: f64,
    /// The least and the greatest coordinate.
    pub bounds: [f64; 2],
    /// The values for which those stand: the ends of the user's range, or else 0 or an infinity.
    pub edges: [f64; 2],
    /// A change of the coordinate that changes no rate more than about e times.
    pub stride: f64,
}

impl Parameter {
    /// A factor on a rate, for a record of this number of pairs and this duration.
    pub fn factor(name: String, link: usize, rate: f64, pairs: f64, duration: f64) -> Self {
        // At the least, the whole record would hold 1e-5 such jumps. At the greatest, the shortest waiting time, which
        // is about the mean over the number of pairs, would hold a thousand.
        let [least, greatest] = [1e-5 / duration, 1e3 * pairs * pairs / duration].map(|limit| (limit / rate).ln());
        Self {
            name,
            role: Role::Factor(link),
            scale: Scale::Logarithmic(1.0),
            start: 0.0,
            typical: (pairs / duration / rate).ln(),
            bounds: [least.min(-0.2 * REACH), greatest.max(0.2 * REACH)],
            edges: [0.0, f64::INFINITY],
            stride: 1.0,
        }
    }

    /// A parameter of the model's expressions. `sensitivity` is the greatest |∂ ln rate / ∂ value|.
    ///
    /// It keeps its sign, unless it starts at 0 or its range holds both.
    pub fn named(name: String, place: usize, value: f64, range: Option<[f64; 2]>, sensitivity: f64) -> Self {
        let [low, high] = range.unwrap_or(match value {
            0.0 => [f64::NEG_INFINITY, f64::INFINITY],
            ..0.0 => [f64::NEG_INFINITY, 0.0],
            _ => [0.0, f64::INFINITY],
        });
        let (scale, start, edges, ends) = if value == 0.0 || (low < 0.0 && high > 0.0) {
            let unit = if sensitivity > 0.0 { 1.0 / sensitivity } else { 1.0 };
            (Scale::Linear(unit), value / unit, [low, high], [low / unit, high / unit])
        } else {
            let edges = if value > 0.0 { [low, high] } else { [high, low] };
            (Scale::Logarithmic(value.signum()), value.abs().ln(), edges, edges.map(|edge| edge.abs().ln()))
        };
        let or_reach = |end: f64| if end.is_finite() { end } else { start + REACH.copysign(end) };
        let stride = 1.0 / (sensitivity * scale.slope(start).abs()).max(1.0);
        Self { name, role: Role::Named(place), scale, start, typical: start, bounds: ends.map(or_reach), edges, stride }
    }

    /// The efficiency with which a label is detected.
    pub fn keep(name: String, label: usize, efficiency: f64) -> Self {
        let start = efficiency.ln().clamp(-REACH, -NEARLY_ALL);
        Self {
            name,
            role: Role::Keep(label),
            scale: Scale::Logarithmic(1.0),
            start,
            typical: 0.0,
            bounds: [start - REACH, -NEARLY_ALL],
            edges: [0.0, 1.0],
            // Few detectors miss more than half of the events.
            stride: 0.2,
        }
    }

    /// A factor or an efficiency, kept within a range of values that are `unit` times its own.
    pub fn within(mut self, range: Option<[f64; 2]>, unit: f64) -> Self {
        let Some(range) = range else { return self };
        self.edges = range.map(|end| end / unit);
        let [low, high] = self.edges.map(f64::ln);
        let high = if matches!(self.role, Role::Keep(_)) { high.min(-NEARLY_ALL) } else { high };
        self.bounds = [if low.is_finite() { low.min(high) } else { self.bounds[0].min(high - 1.0) }, high];
        (self.start, self.typical) = (self.clamp(self.start), self.clamp(self.typical));
        self
    }

    /// The value at a coordinate, or the edge for which a coordinate beyond the bounds stands.
    pub fn value_or_edge(&self, x: f64) -> f64 {
        match self.bounds {
            [low, _] if x <= low => self.edges[0],
            [_, high] if x >= high => self.edges[1],
            _ => self.scale.value(x),
        }
    }

    /// The nearest coordinate within the bounds.
    pub fn clamp(&self, x: f64) -> f64 {
        x.clamp(self.bounds[0], self.bounds[1])
    }

    /// Whether a bound only stands for a value that no coordinate reaches.
    pub fn is_open(&self, side: usize) -> bool {
        self.edges[side].is_infinite() || (self.edges[side] == 0.0 && matches!(self.scale, Scale::Logarithmic(_)))
    }
}
