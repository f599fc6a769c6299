//! Rate expressions: `+ - * / ^`, `**`, `exp`, `ln`, `log10`, `sqrt` and `pow`, where `-2^2` is −4.
//!
//! The parser is ours because `exmex` and `fasteval` read `-2^2` as 4, `evalexpr` is under the AGPL and `meval` is
//! unmaintained.

use std::str::FromStr;

use anyhow::{Context, Error, Result, anyhow, bail};
use indexmap::IndexSet;

use super::program::{Dual, Function, Instruction, Operator, Stack, Unset};
use crate::table::cell::{ascii_minus, quoted};

/// The parser recurses once for each level, and no formula that a person wrote is deeper.
const DEPTH_LIMIT: usize = 64;

/// A parsed expression.
#[derive(Clone, Debug)]
pub struct Expression {
    text: Box<str>,
    /// Their parameters are places in `names`.
    instructions: Vec<Instruction>,
    names: Vec<String>,
    /// A number such as `1,000`, whose comma was taken for a decimal mark.
    doubtful: Option<Box<str>>,
}

impl Expression {
    /// A finite number, in the fewest digits that read back exactly.
    pub fn number(value: f64) -> Self {
        let mut digits = zmij::Buffer::new();
        let text = digits.format(value).trim_end_matches(".0").into();
        Self { text, instructions: vec![Instruction::Number(value)], names: Vec::new(), doubtful: None }
    }

    /// The text, with decimal points and an ASCII minus.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The parameters that it mentions.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }

    /// Says so if a comma in it may have been meant to separate thousands.
    pub fn warning(&self) -> Option<String> {
        let number = self.doubtful.as_deref()?;
        let (decimal, whole) = (number.replace(',', "."), number.replace(',', ""));
        Some(format!(
            "the comma in `{number}` is read as a decimal mark; write {decimal} or {whole}, whichever is meant"
        ))
    }

    /// Its value, which must be finite, with parameters from `lookup`.
    pub fn value(&self, lookup: &dyn Fn(&str) -> Option<f64>) -> Result<f64> {
        Ok(self.with_slope(&|name| lookup(name).map(Dual::constant))?.value)
    }

    /// The same with its derivative.
    pub fn with_slope(&self, lookup: &dyn Fn(&str) -> Option<Dual>) -> Result<Dual> {
        let known: Vec<Option<Dual>> = self.names().map(lookup).collect();
        match Stack::default().run(&self.instructions, &known) {
            Ok(result) if result.value.is_finite() => Ok(result),
            Ok(_) => Err(not_finite(&self.text)),
            Err(Unset(number)) => Err(unset(&self.names[number as usize])),
        }
    }

    pub fn instructions(&self) -> &[Instruction] {
        &self.instructions
    }
}

/// The error for a parameter that is used but not set.
pub fn unset(name: &str) -> Error {
    anyhow!("the parameter `{name}` has no value; add a line `#set {name} = VALUE` or give --set {name}=VALUE")
}

/// The error for an expression that gives ∞ or NaN.
pub fn not_finite(text: &str) -> Error {
    anyhow!("{} has no finite value; look for an overflow, a division by zero or a negative root", quoted(text))
}

/// Whether `text` can name a parameter.
pub fn is_name(text: &str) -> bool {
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
        let mut text = ascii_minus(text.trim());
        let mut doubtful = None;
        for comma in decimal_commas(&text) {
            doubtful = doubtful.or_else(|| may_separate_thousands(&text, comma).map(Box::from));
            text.replace_range(comma..=comma, ".");
        }
        let mut parser = Parser { rest: &text, instructions: Vec::new(), names: IndexSet::new() };
        parser.whole().with_context(|| format!("in the expression {}", quoted(&text)))?;
        let names = parser.names.into_iter().map(str::to_owned).collect();
        Ok(Self { instructions: parser.instructions, names, doubtful, text: text.into() })
    }
}

/// The places of the commas that are decimal marks: all but those between the arguments of `pow`.
fn decimal_commas(text: &str) -> Vec<usize> {
    let (mut commas, mut opened_by_pow) = (Vec::new(), Vec::new());
    for (place, byte) in text.bytes().enumerate() {
        match byte {
            b'(' => opened_by_pow.push(text[..place].trim_end().ends_with("pow")),
            b')' => _ = opened_by_pow.pop(),
            b',' if opened_by_pow.last() != Some(&true) => commas.push(place),
            _ => {}
        }
    }
    commas
}

/// The number around a comma, if it has one to three digits before it, the first not 0, and three after it.
fn may_separate_thousands(text: &str, comma: usize) -> Option<&str> {
    let start = text[..comma].trim_end_matches(|c: char| c.is_ascii_digit()).len();
    let digits_after = text[comma + 1..].bytes().take_while(u8::is_ascii_digit).count();
    let is_grouped = (1..=3).contains(&(comma - start)) && !text[start..].starts_with('0') && digits_after == 3;
    is_grouped.then(|| &text[start..comma + 4])
}

/// Recursive descent, with one method for each level of precedence.
struct Parser<'a> {
    rest: &'a str,
    instructions: Vec<Instruction>,
    names: IndexSet<&'a str>,
}

impl Parser<'_> {
    /// Passes over `sign` if it comes next.
    fn eat(&mut self, sign: &str) -> bool {
        let after = self.rest.trim_start().strip_prefix(sign);
        self.rest = after.unwrap_or(self.rest);
        after.is_some()
    }

    fn eat_operator(&mut self, choices: [(&str, Operator); 2]) -> Option<Operator> {
        choices.into_iter().find(|(sign, _)| self.eat(sign)).map(|(_, operator)| operator)
    }

    /// What is still to be read, for a message.
    fn place(&self) -> String {
        if self.rest.is_empty() { "its end".into() } else { quoted(self.rest) }
    }

    fn whole(&mut self) -> Result<()> {
        self.sum(0)?;
        match self.rest.trim() {
            "" => Ok(()),
            rest if rest.starts_with('.') => bail!("a number has two marks; write it without thousands separators"),
            rest => bail!("expected one of + - * / ^ before {}", quoted(rest)),
        }
    }

    fn sum(&mut self, depth: usize) -> Result<()> {
        self.product(depth)?;
        while let Some(operator) = self.eat_operator([("+", Operator::Add), ("-", Operator::Subtract)]) {
            self.product(depth)?;
            self.instructions.push(Instruction::Operator(operator));
        }
        Ok(())
    }

    fn product(&mut self, depth: usize) -> Result<()> {
        self.power(depth)?;
        while let Some(operator) = self.eat_operator([("*", Operator::Multiply), ("/", Operator::Divide)]) {
            self.power(depth)?;
            self.instructions.push(Instruction::Operator(operator));
        }
        Ok(())
    }

    fn power(&mut self, depth: usize) -> Result<()> {
        if depth > DEPTH_LIMIT {
            bail!("it is nested past the limit of 64 levels deep; give its parts names with #set");
        }
        if self.eat("-") {
            self.power(depth + 1)?;
            self.instructions.push(Instruction::Function(Function::Negate));
        } else if self.eat("+") {
            self.power(depth + 1)?;
        } else {
            self.atom(depth)?;
            if self.eat("^") || self.eat("**") {
                self.power(depth + 1)?;
                self.instructions.push(Instruction::Operator(Operator::Power));
            }
        }
        Ok(())
    }

    fn atom(&mut self, depth: usize) -> Result<()> {
        self.rest = self.rest.trim_start();
        let (name, after) = self.rest.split_at(name_length(self.rest));
        self.rest = after;
        if self.eat("(") {
            return if name == "pow" { self.pow_call(depth + 1) } else { self.call(name, depth + 1) };
        }
        if name.is_empty() {
            let Ok((number, length)) = fast_float2::parse_partial(self.rest) else {
                bail!("expected a number, a name or `(` at {}", self.place());
            };
            self.rest = &self.rest[length..];
            self.instructions.push(Instruction::Number(number));
        } else {
            self.instructions.push(Instruction::Parameter(self.names.insert_full(name).0 as u32));
        }
        Ok(())
    }

    /// What follows a `(`, which belongs to a function unless `name` is empty.
    fn call(&mut self, name: &str, depth: usize) -> Result<()> {
        self.sum(depth)?;
        if !self.eat(")") {
            bail!("a `(` is not closed; expected `)` or an operator at {}", self.place());
        }
        let function = match name {
            "" => return Ok(()),
            "exp" => Function::Exp,
            "ln" => Function::Ln,
            "log10" => Function::Log10,
            "sqrt" => Function::Sqrt,
            _ => bail!("there is no function {}; use exp, ln, log10, sqrt or pow, and * for a product", quoted(name)),
        };
        self.instructions.push(Instruction::Function(function));
        Ok(())
    }

    fn pow_call(&mut self, depth: usize) -> Result<()> {
        for closing in [",", ")"] {
            self.sum(depth)?;
            if !self.eat(closing) {
                bail!(
                    "expected `{closing}` at {}: pow takes two arguments, with decimal points, and in a CSV file its \
                     cell needs quotes. Or write (a)^(b)",
                    self.place()
                );
            }
        }
        self.instructions.push(Instruction::Operator(Operator::Power));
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
            ("-2**2*3", -12.0),
            ("2**3**2", 512.0),
            ("pow(2,k_1) + pow (4, -0.5)", 8.5),
            ("pow(sqrt(6,25), 2)*1,5", 9.375),
            ("log10(1e-3)", -3.0),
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
            ("pow(2", "needs quotes"),
            ("pow(1,5, 2)", "decimal points"),
            ("1,000,000*k_1", "thousands"),
        ];
        for (text, cause) in cases {
            assert!(format!("{:#}", value(text).unwrap_err()).contains(cause), "{text}");
        }
    }

    #[test]
    fn only_a_comma_that_may_separate_thousands_draws_a_warning() {
        for (text, number) in [("1,000", "`1,000`"), ("0,5*exp(-12,345/k_1)", "`12,345`")] {
            assert!(text.parse::<Expression>().unwrap().warning().unwrap().contains(number), "{text}");
        }
        for text in ["1,5", "0,125", "1,0005", "1234,567", "pow(2,100)", "1.000"] {
            assert_eq!(text.parse::<Expression>().unwrap().warning(), None, "{text}");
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
            text in "([-+*/^(). ,e0-9]|k_1|exp|ln|sqrt|log10|pow|\\PC){0,30}",
            bytes in prop::collection::vec(any::<u8>(), 0..30),
        ) {
            for text in [text, String::from_utf8_lossy(&bytes).into_owned()] {
                prop_assert!(value(&text).map_or(true, f64::is_finite));
            }
        }
    }
}
