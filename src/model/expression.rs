//! Rate expressions: `+ - * / ^`, `exp`, `ln` and `sqrt`, where `-2^2` is −4.

use std::str::FromStr;

use anyhow::{Context, Error, Result, anyhow, bail};

use crate::table::cell::{ascii_minus, quoted};

const DEPTH_LIMIT: usize = 64;

/// A parsed expression.
#[derive(Clone, Debug)]
pub struct Expression {
    text: Box<str>,
    /// In postfix order, so that a long sum needs no recursion.
    steps: Box<[Step]>,
}

#[derive(Clone, Debug)]
enum Step {
    Number(f64),
    Name(Box<str>),
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
}

impl Expression {
    /// The text, with decimal points and an ASCII minus.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The parameters that it mentions.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.steps.iter().filter_map(|step| if let Step::Name(name) = step { Some(&**name) } else { None })
    }

    /// Its value, which must be finite, with parameters from `lookup`.
    pub fn value(&self, lookup: &dyn Fn(&str) -> Option<f64>) -> Result<f64> {
        let mut stack: Vec<f64> = Vec::new();
        for step in &self.steps {
            let mut pop = || stack.pop().expect("the parser puts operands before their operator");
            let value = match step {
                Step::Number(number) => *number,
                Step::Name(name) => lookup(name).ok_or_else(|| {
                    anyhow!("the parameter `{name}` has no value; add a line `#set {name} = VALUE` or give --set {name}=VALUE")
                })?,
                Step::Unary(function) => function(pop()),
                Step::Binary(function) => {
                    let right = pop();
                    function(pop(), right)
                }
            };
            stack.push(value);
        }
        stack.pop().filter(|value| value.is_finite()).ok_or_else(|| {
            anyhow!(
                "{} has no finite value; look for an overflow, a division by zero or a negative root",
                quoted(&self.text)
            )
        })
    }
}

/// Whether `text` can name a parameter.
pub(super) fn is_name(text: &str) -> bool {
    !text.is_empty() && name_length(text) == text.len()
}

fn name_length(text: &str) -> usize {
    if text.starts_with(|c: char| c.is_numeric()) {
        return 0;
    }
    text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len())
}

impl FromStr for Expression {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        // No function takes two arguments, so a comma can only be a decimal mark.
        let text = ascii_minus(text.trim()).replace(',', ".");
        let mut parser = Parser { rest: &text, steps: Vec::new() };
        let parsed = parser.sum(0).and_then(|()| match parser.rest.trim() {
            "" => Ok(()),
            rest => bail!("expected one of + - * / ^ before {}", quoted(rest)),
        });
        parsed.with_context(|| format!("in the expression {}", quoted(&text)))?;
        Ok(Self { steps: parser.steps.into(), text: text.into() })
    }
}

struct Parser<'a> {
    rest: &'a str,
    steps: Vec<Step>,
}

/// An operator's sign and what it does.
type Operator = (char, fn(f64, f64) -> f64);

impl Parser<'_> {
    fn eat(&mut self, sign: char) -> bool {
        self.rest.trim_start().strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn chain(
        &mut self,
        depth: usize,
        operators: [Operator; 2],
        operand: fn(&mut Self, usize) -> Result<()>,
    ) -> Result<()> {
        operand(self, depth)?;
        while let Some((_, function)) = operators.into_iter().find(|(sign, _)| self.eat(*sign)) {
            operand(self, depth)?;
            self.steps.push(Step::Binary(function));
        }
        Ok(())
    }

    fn sum(&mut self, depth: usize) -> Result<()> {
        self.chain(depth, [('+', |a, b| a + b), ('-', |a, b| a - b)], Self::product)
    }

    fn product(&mut self, depth: usize) -> Result<()> {
        self.chain(depth, [('*', |a, b| a * b), ('/', |a, b| a / b)], Self::power)
    }

    fn power(&mut self, depth: usize) -> Result<()> {
        if depth > DEPTH_LIMIT {
            bail!("it is nested past the limit of 64 levels deep; give its parts names with #set");
        }
        if self.eat('-') {
            self.power(depth + 1)?;
            self.steps.push(Step::Unary(|x| -x));
        } else if self.eat('+') {
            self.power(depth + 1)?;
        } else {
            self.atom(depth)?;
            if self.eat('^') {
                self.power(depth + 1)?;
                self.steps.push(Step::Binary(f64::powf));
            }
        }
        Ok(())
    }

    fn atom(&mut self, depth: usize) -> Result<()> {
        self.rest = self.rest.trim_start();
        let (name, after) = self.rest.split_at(name_length(self.rest));
        self.rest = after;
        if self.eat('(') {
            self.sum(depth + 1)?;
            if !self.eat(')') {
                bail!("a `(` is not closed; expected `)` or an operator at {}", quoted(self.rest));
            }
            self.steps.extend(match name {
                "" => None,
                "exp" => Some(Step::Unary(f64::exp)),
                "ln" => Some(Step::Unary(f64::ln)),
                "sqrt" => Some(Step::Unary(f64::sqrt)),
                _ => bail!("there is no function {}; use exp, ln or sqrt, and * for a product", quoted(name)),
            });
        } else if name.is_empty() {
            let Ok((number, length)) = fast_float2::parse_partial(self.rest) else {
                bail!(
                    "expected a number, a name or `(` at {}",
                    if self.rest.is_empty() { "its end".into() } else { quoted(self.rest) }
                );
            };
            self.rest = &self.rest[length..];
            self.steps.push(Step::Number(number));
        } else {
            self.steps.push(Step::Name(name.into()));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn value(text: &str) -> Result<f64> {
        text.parse::<Expression>()?.value(&|name| (name == "k_1").then_some(3.0))
    }

    #[test]
    fn precedence_is_that_of_mathematics() {
        let cases = [
            ("-2^2", -4.0),
            ("2^3^2", 512.0),
            ("2^-1", 0.5),
            ("1-2-3", -4.0),
            ("8/4/2", 1.0),
            ("2*-k_1 + 1", -5.0),
            ("sqrt(16)^2*exp(ln(1))", 16.0),
            ("0,5e1 \u{2212} .5", 4.5),
        ];
        for (text, expected) in cases {
            assert_eq!(value(text).unwrap(), expected, "{text}");
        }
    }

    #[test]
    fn faults_are_named() {
        let cases = [
            ("2k_1", "before `k_1`"),
            ("(1", "not closed"),
            ("log(2)", "no function"),
            ("1/0", "finite"),
            ("", "its end"),
        ];
        for (text, cause) in cases {
            assert!(format!("{:#}", value(text).unwrap_err()).contains(cause), "{text}");
        }
    }

    #[test]
    fn depth_is_limited_and_length_is_not() {
        let nested = |levels| format!("{}1{}", "(".repeat(levels), ")".repeat(levels));
        assert_eq!(value(&nested(64)).unwrap(), 1.0);
        for deep in [nested(65), "-".repeat(100_000), "2^".repeat(100_000)] {
            assert!(format!("{:#}", value(&deep).unwrap_err()).contains("64 levels"));
        }
        assert_eq!(value(&format!("{}1", "1+".repeat(200_000))).unwrap(), 200_001.0);
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(3000))]

        #[test]
        fn any_text_gives_a_finite_value_or_an_error(
            text in "([-+*/^(). ,e0-9]|k_1|exp|ln|sqrt|\\PC){0,30}",
            bytes in prop::collection::vec(any::<u8>(), 0..30),
        ) {
            for text in [text, String::from_utf8_lossy(&bytes).into_owned()] {
                prop_assert!(value(&text).map_or(true, f64::is_finite));
            }
        }
    }
}
