//! The likelihood of samples in a fit's coordinates, against finite differences.

use std::io::Cursor;

use super::*;
use crate::fit::Free;
use crate::labels::Reverses;
use crate::signal::likelihood::tests::ring_trace;
use crate::signal::{Samples, Trace};
use crate::table::{Decimal, Source};

/// Two levels of one noise, with a hidden state, a free parameter, and a mean that depends on it too.
const MODEL: &str = "#set k = 2\n#set mean_0 = 0.05*k\n#set mean_1 = 0.9\n#set noise_0 = 0.25\n#set noise_1 = 1.1*noise_0\n\
                     from,to,rate,label\na,b,k,0>1\nb,a,1,1>0\nb,c,0.5*k,\nc,b,2,\n";

#[test]
fn the_score_agrees_with_finite_differences() {
    let model = Model::open(Source::new("test", Box::new(Cursor::new(MODEL))).unwrap()).unwrap();
    let traces =
        [1, 2].map(|seed| Trace { name: String::new(), values: ring_trace(&[0.0, 1.0], [0.1, 0.1], 0.2, 800, seed) });
    let samples = Samples { group: 0, frame: Decimal::new(1, -1), traces: traces.to_vec() };
    let record = SampleRecord::new(&[&samples], Some(2)).unwrap();
    let free = ["k", "b>a", "c>b", "mean_1", "noise_0"].map(|name| Free { name: name.to_owned(), range: None });
    let setup = Setup { reverses: &Reverses::default(), free: &free, set: vec![Vec::new()] };
    for exposure in [Exposure::WholeFrame, Exposure::Time(0.03), Exposure::Time(0.0)] {
        let checked = record.with_likelihood(&model, &setup, exposure, |problem, likelihood| {
            let at = |moved: usize, change: f64| {
                let x = problem.place(|at, parameter| parameter.start + if at == moved { change } else { 0.0 });
                likelihood.evaluate(&x, Approximation::Full(0)).unwrap()
            };
            for (coordinate, score) in at(0, 0.0).score.iter().enumerate() {
                let slope = (at(coordinate, 1e-4).value - at(coordinate, -1e-4).value) / 2e-4;
                assert!(slope.abs() > 0.1 && (score - slope).abs() < 0.01, "{coordinate}: {score} against {slope}");
            }
            problem.parameters.len()
        });
        assert_eq!(checked.unwrap(), 5);
    }
}
