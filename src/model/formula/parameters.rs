//! Named parameters, which may be defined from one another in any order.

use std::collections::{HashMap, HashSet};

use anyhow::{Result, bail};
use indexmap::{IndexMap, IndexSet};

use super::expression::Expression;

/// Each parameter's `#set` line.
pub type Definitions = IndexMap<String, Expression>;

/// The value of each parameter.
pub struct Parameters(pub HashMap<String, f64>);

impl Parameters {
    /// An expression's value.
    pub fn evaluate(&self, expression: &Expression) -> Result<f64> {
        expression.value(&|name| self.get(name))
    }

    pub fn get(&self, name: &str) -> Option<f64> {
        self.0.get(name).copied()
    }
}

/// The definitions of all parameters but the `given` ones, each after those that it needs.
pub fn in_order<'a>(definitions: &'a Definitions, given: &[&str]) -> Result<Vec<(&'a str, &'a Expression)>> {
    let mut settled: HashSet<&str> = given.iter().copied().collect();
    let mut order = Vec::new();
    // Each parameter on the path waits for the next. A long chain of them needs no recursion this way.
    let mut path: IndexSet<&str> = IndexSet::new();
    for start in definitions.keys() {
        path.insert(start);
        while let Some(&name) = path.last() {
            if !settled.contains(name) {
                let definition = &definitions[name];
                let needed =
                    definition.names().find(|other| definitions.contains_key(*other) && !settled.contains(other));
                if let Some(needed) = needed {
                    if !path.insert(needed) {
                        bail!("the parameter `{needed}` is defined from itself; give it a value");
                    }
                    continue;
                }
                settled.insert(name);
                order.push((name, definition));
            }
            path.pop();
        }
    }
    Ok(order)
}
