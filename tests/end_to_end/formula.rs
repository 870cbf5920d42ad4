//! The values of formulas that the program prints, at 80 digits.

use std::collections::{BTreeMap, BTreeSet};

use bifurc_algebra::Ball;
use bifurc_expr::{AnyName, Graph, Tape};
use serde_json::Value;

const BITS: usize = 270;

/// Numbers by name.
#[derive(Default)]
pub struct Scope(BTreeMap<String, Ball>);

impl Scope {
    /// The numbers of some JSON objects, taken as the decimals that are written. Later ones win.
    pub fn of(objects: &[&Value]) -> Self {
        let entries = objects.iter().filter_map(|object| object.as_object()).flatten();
        let decimal = |number: &Value| Self::default().evaluate(&number.to_string()).unwrap();
        Self(entries.map(|(name, number)| (name.clone(), decimal(number))).collect())
    }

    /// `None` if a name has no value, or the formula is undefined.
    pub fn evaluate(&self, formula: &str) -> Option<Ball> {
        let mut graph = Graph::new();
        let expr = graph.parse(formula, &mut AnyName).unwrap();
        let symbols = graph.symbols(&[expr]);
        let inputs: Option<Vec<Ball>> =
            symbols.iter().map(|&symbol| self.0.get(graph.name(symbol)?).cloned()).collect();
        let value = Tape::new(&graph, &symbols, &[expr]).evaluator::<Ball>(BITS).run(&inputs?)[0].clone();
        value.is_known().then_some(value)
    }
}

pub fn to_f64(value: &Ball) -> f64 {
    value.midpoint().to_interval().mid()
}

fn formulas(result: &Value) -> impl Iterator<Item = (&str, &str)> {
    let all = result["formulas"].as_array().expect("formulas").iter();
    all.map(|formula| (formula["name"].as_str().unwrap(), formula["formula"].as_str().unwrap()))
}

/// The value of the formula `name` of `result` at `point`. It may use the formulas before it.
pub fn value_at(result: &Value, name: &str, point: &Value) -> f64 {
    let mut scope = Scope::of(&[&result["parameters"], point]);
    for (defined, formula) in formulas(result) {
        let value = scope.evaluate(formula);
        if defined == name {
            return to_f64(&value.unwrap_or_else(|| panic!("{name} has no value at {point}")));
        }
        scope.0.extend(value.map(|value| (defined.to_owned(), value)));
    }
    panic!("there is no formula named {name}")
}

/// The characters, spaces apart, of the formula `name` and of those that it uses.
pub fn length(result: &Value, name: &str) -> usize {
    let texts: BTreeMap<&str, &str> = formulas(result).collect();
    let (mut used, mut pending) = (BTreeSet::new(), vec![name]);
    while let Some(name) = pending.pop() {
        if texts.contains_key(name) && used.insert(name) {
            pending.extend(texts[name].split(|c: char| !c.is_alphanumeric() && c != '_'));
        }
    }
    used.iter().map(|name| texts[name].chars().filter(|&c| c != ' ').count()).sum()
}
