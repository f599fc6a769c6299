//! Expressions as instructions for a stack, which give a value and its derivative at once.
//!
//! Each number carries its slope along one direction in the parameters, and each operation applies the chain rule
//! (forward-mode differentiation). The ten rules are written out because a general crate gives 0 · ∞ = NaN for the
//! slope of a constant such as `sqrt(0)`.

use std::f64::consts::LN_10;

/// A value, and its derivative along one direction.
#[derive(Clone, Copy, Debug)]
pub struct Dual {
    pub value: f64,
    pub slope: f64,
}

impl Dual {
    pub fn constant(value: f64) -> Self {
        Self { value, slope: 0.0 }
    }

    /// The slope that this passes on to a function with the given derivative. A constant passes on none.
    fn chain(self, derivative: impl FnOnce() -> f64) -> f64 {
        if self.slope == 0.0 { 0.0 } else { self.slope * derivative() }
    }
}

/// One step of an expression in postfix order, in which a long sum needs no recursion.
#[derive(Clone, Copy, Debug)]
pub enum Instruction {
    Number(f64),
    /// The parameter with this number, in a list that the owner of the instructions keeps.
    Parameter(u32),
    Function(Function),
    Operator(Operator),
}

#[derive(Clone, Copy, Debug)]
pub enum Function {
    Negate,
    Exp,
    Ln,
    Log10,
    Sqrt,
}

#[derive(Clone, Copy, Debug)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

impl Function {
    fn apply(self, argument: Dual) -> Dual {
        let x = argument.value;
        let (value, slope) = match self {
            Self::Negate => (-x, -argument.slope),
            Self::Exp => (x.exp(), argument.chain(|| x.exp())),
            Self::Ln => (x.ln(), argument.chain(|| 1.0 / x)),
            Self::Log10 => (x.log10(), argument.chain(|| 1.0 / (x * LN_10))),
            Self::Sqrt => (x.sqrt(), argument.chain(|| 0.5 / x.sqrt())),
        };
        Dual { value, slope }
    }
}

impl Operator {
    fn apply(self, left: Dual, right: Dual) -> Dual {
        let (a, b) = (left.value, right.value);
        let (value, slope) = match self {
            Self::Add => (a + b, left.slope + right.slope),
            Self::Subtract => (a - b, left.slope - right.slope),
            Self::Multiply => (a * b, left.chain(|| b) + right.chain(|| a)),
            // A Fermi function far in its tail, such as 1/(1+exp(800)), is flat at zero.
            Self::Divide if b.is_infinite() => (a / b, 0.0),
            Self::Divide => (a / b, left.chain(|| 1.0 / b) - right.chain(|| a / b / b)),
            Self::Power => {
                let by_base = left.chain(|| if b == 0.0 { 0.0 } else { b * a.powf(b - 1.0) });
                let by_exponent = right.chain(|| if a == 0.0 { 0.0 } else { a.powf(b) * a.ln() });
                (a.powf(b), by_base + by_exponent)
            }
        };
        Dual { value, slope }
    }
}

/// The number of a parameter that has no value.
pub struct Unset(pub u32);

/// The working memory for running instructions, kept from one expression to the next.
#[derive(Default)]
pub struct Stack(Vec<Dual>);

impl Stack {
    /// The result of one expression, with the parameters' values in `known`.
    pub fn run(&mut self, instructions: &[Instruction], known: &[Option<Dual>]) -> Result<Dual, Unset> {
        self.0.clear();
        for instruction in instructions {
            let result = match *instruction {
                Instruction::Number(number) => Dual::constant(number),
                Instruction::Parameter(number) => known[number as usize].ok_or(Unset(number))?,
                Instruction::Function(function) => function.apply(self.pop()),
                Instruction::Operator(operator) => {
                    let right = self.pop();
                    operator.apply(self.pop(), right)
                }
            };
            self.0.push(result);
        }
        Ok(self.pop())
    }

    fn pop(&mut self) -> Dual {
        self.0.pop().expect("the parser puts operands before their operator")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With this step, a central difference errs by about 1e-10, from truncation and from rounding alike.
    const STEP: f64 = 1e-5;

    /// Checks the slope along a direction in which two arguments change at these speeds.
    #[track_caller]
    fn check_slope(apply: impl Fn(Dual, Dual) -> Dual, [da, db]: [f64; 2], name: impl std::fmt::Debug) {
        let at = |t: f64| apply(Dual { value: 1.7 + t * da, slope: da }, Dual { value: 0.6 + t * db, slope: db });
        let difference = (at(STEP).value - at(-STEP).value) / (2.0 * STEP);
        assert!((at(0.0).slope - difference).abs() < 1e-8, "{name:?}: {} for {difference}", at(0.0).slope);
    }

    #[test]
    fn each_rule_of_differentiation_matches_a_central_difference() {
        for function in [Function::Negate, Function::Exp, Function::Ln, Function::Log10, Function::Sqrt] {
            check_slope(|a, _| function.apply(a), [-0.8, 0.0], function);
        }
        for operator in [Operator::Add, Operator::Subtract, Operator::Multiply, Operator::Divide, Operator::Power] {
            for direction in [[1.3, 0.0], [0.0, -0.7], [0.4, 2.0]] {
                check_slope(|a, b| operator.apply(a, b), direction, operator);
            }
        }
    }

    #[test]
    fn limits_that_are_flat_have_no_slope() {
        let varied = |value| Dual { value, slope: 1.0 };
        assert_eq!(Function::Sqrt.apply(Dual::constant(0.0)).slope, 0.0);
        assert_eq!(Operator::Power.apply(varied(0.0), Dual::constant(0.0)).slope, 0.0);
        assert_eq!(Operator::Power.apply(Dual::constant(0.0), varied(2.0)).slope, 0.0);
        assert_eq!(Operator::Divide.apply(varied(1.0), Function::Exp.apply(varied(800.0))).slope, 0.0);
    }
}
