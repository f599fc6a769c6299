//! A model's rates as functions of some chosen parameters, with their exact derivatives.

use std::collections::HashMap;

use anyhow::{Context, Result};
use nalgebra::DMatrix;

use super::definition::Model;
use super::formula::expression::{Expression, unset};
use super::formula::program::Dual;

/// A model in which some parameters vary, and those defined from them follow. Its rates are those of the topology's
/// links, in order.
pub struct Compiled<'a> {
    model: &'a Model,
    varied: Vec<String>,
    /// All other parameters, each after those that it needs.
    derived: Vec<(&'a str, &'a Expression)>,
}

impl Model {
    /// Prepares to evaluate the rates at any values of the `varied` parameters.
    pub fn compile(&self, varied: &[&str]) -> Result<Compiled<'_>> {
        varied.iter().try_for_each(|name| self.check_parameter(name))?;
        let derived = self.definitions_in_order(varied)?;
        Ok(Compiled { model: self, varied: varied.iter().map(|&name| name.to_owned()).collect(), derived })
    }
}

impl Compiled<'_> {
    /// The value that the model gives to one varied parameter. Others need none, unless it is defined from them.
    pub fn value(&self, parameter: usize) -> Result<f64> {
        let (model, wanted) = (self.model, self.varied[parameter].as_str());
        let mut known = HashMap::new();
        for (name, definition) in model.definitions_in_order(&[])? {
            match definition.value(&|other| known.get(other).copied()) {
                result if name == wanted => return result.with_context(|| format!("{}, #set {name}", model.name)),
                Ok(value) => _ = known.insert(name, value),
                Err(_) => {}
            }
        }
        Err(model.blame(unset(wanted)))
    }

    /// The values that it gives to all of them.
    #[cfg(test)]
    pub fn values(&self) -> Result<Vec<f64>> {
        (0..self.varied.len()).map(|parameter| self.value(parameter)).collect()
    }

    /// Each link's rate at these values, which may be zero.
    pub fn rates(&self, values: &[f64]) -> Result<Vec<f64>> {
        let distinct = self.evaluate(values, None)?;
        Ok(self.model.edges.iter().map(|edge| distinct[edge.rate as usize].value).collect())
    }

    /// The derivatives of the rates, with a row for each link and a column for each varied parameter.
    pub fn jacobian(&self, values: &[f64]) -> Result<DMatrix<f64>> {
        let edges = &self.model.edges;
        let mut jacobian = DMatrix::zeros(edges.len(), self.varied.len());
        for parameter in 0..self.varied.len() {
            let distinct = self.evaluate(values, Some(parameter))?;
            for (link, edge) in edges.iter().enumerate() {
                jacobian[(link, parameter)] = distinct[edge.rate as usize].slope;
            }
        }
        Ok(jacobian)
    }

    /// The value of each of these parameters, and its derivative by the varied parameter `along`.
    pub fn parameters(&self, values: &[f64], along: Option<usize>, names: &[String]) -> Result<Vec<[f64; 2]>> {
        let known = self.all_parameters(values, along)?;
        let find = |name: &String| known.get(name.as_str()).ok_or_else(|| self.model.blame(unset(name)));
        names.iter().map(|name| find(name).map(|dual| [dual.value, dual.slope])).collect()
    }

    /// The model's distinct rates, with their derivatives by the parameter `along`.
    fn evaluate(&self, values: &[f64], along: Option<usize>) -> Result<Vec<Dual>> {
        let known = self.all_parameters(values, along)?;
        self.model.rates.evaluate(&self.model.name, &|name| known.get(name).copied())
    }

    fn all_parameters(&self, values: &[f64], along: Option<usize>) -> Result<HashMap<&str, Dual>> {
        assert_eq!(values.len(), self.varied.len(), "each varied parameter needs one value");
        let model = self.model;
        let mut known: HashMap<&str, Dual> = HashMap::with_capacity(values.len() + self.derived.len());
        for (parameter, (name, &value)) in self.varied.iter().zip(values).enumerate() {
            known.insert(name, Dual { value, slope: f64::from(along == Some(parameter)) });
        }
        for (name, definition) in &self.derived {
            let result = definition.with_slope(&|other| known.get(other).copied());
            known.insert(name, result.with_context(|| format!("{}, #set {name}", model.name))?);
        }
        Ok(known)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;
    use crate::labels::Reverses;
    use crate::table::Source;

    const TEXT: &str = "#set k = 2*pow(a, b)\n#set a = 3\n#set b = 2\n#set zero = 0\nfrom,to,rate,label\n\
                        A,B,a - 3 + sqrt(zero),x+\nB,A,k/(1+b),x-\nA,B,exp(-a)*sqrt(b),y+\nB,A,ln(a)+log10(b),y-\n\
                        A,B,1.5,\nB,A,b,\n";

    fn read(text: impl Into<Vec<u8>>) -> Model {
        let source = Source::new("test", Box::new(Cursor::new(text.into()))).unwrap();
        Model::open(source).unwrap()
    }

    #[test]
    fn derivatives_match_central_differences() {
        let model = read(TEXT);
        let compiled = model.compile(&["a", "b"]).unwrap();
        assert_eq!(compiled.values().unwrap(), [3.0, 2.0]);
        let jacobian = compiled.jacobian(&[3.5, 1.7]).unwrap();
        for (parameter, [da, db]) in [[1e-5, 0.0], [0.0, 1e-5]].into_iter().enumerate() {
            let above = compiled.rates(&[3.5 + da, 1.7 + db]).unwrap();
            let below = compiled.rates(&[3.5 - da, 1.7 - db]).unwrap();
            for link in 0..6 {
                let difference = (above[link] - below[link]) / 2e-5;
                assert!((jacobian[(link, parameter)] - difference).abs() < 1e-8, "{link} by {parameter}");
            }
        }
    }

    #[test]
    fn a_zero_rate_renumbers_nothing() {
        let model = read(TEXT);
        let rates = model.compile(&[]).unwrap().rates(&[]).unwrap();
        assert_eq!(rates[..2], [0.0, 6.0]);
        let topology = model.topology();
        let network = topology.network(&rates);
        assert_eq!(network.labels, ["x+", "x-", "y+", "y-"]);
        assert_eq!((network.transitions.len(), network.transitions[0].label), (5, Some(1)));
        let sides = topology.pairings(&Reverses::default()).unwrap().into_iter().map(|pairing| pairing.sides);
        assert_eq!(Vec::from_iter(sides), [[[0], [1]], [[2], [3]], [[4], [5]]]);
    }

    #[test]
    fn a_changed_model_reads_back_with_the_new_rates() {
        let (model, factors, mut text) = (read(TEXT), [1.0, 0.3, 7e-9, 0.0, 2.0, 4.0], Vec::new());
        model.write_changed(&[("a".to_owned(), 4.25)], &factors, &mut text).unwrap();
        let before = model.compile(&["a"]).unwrap().rates(&[4.25]).unwrap();
        let after = read(text).compile(&[]).unwrap().rates(&[]).unwrap();
        assert_eq!(after, Vec::from_iter(before.iter().zip(factors).map(|(rate, factor)| rate * factor)));
    }
}
