//! The claim on the model as it is written: no variable is dropped, and no value is put in or simplified.

use std::cmp::Ordering;

use bifurc_algebra::{Function, Rational, Scalar};
use bifurc_expr::{Expr, ExprMap, Graph, Node, Relation};
use bifurc_model::{Model, PointKind, Restriction};

use crate::value::{Value, evaluate};
use crate::verify::pose::facts_of;
use crate::verify::problem::Problem;
use crate::verify::reading::Figure;
use crate::verify::solver::{Fact, Signs};

pub const BITS: usize = 192;

/// Values of all the model's parameters and variables, and of some figures by name.
#[derive(Clone)]
pub struct Point {
    pub parameters: Vec<Value>,
    pub state: Vec<Value>,
    pub figures: Vec<(String, Value)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Truth {
    False,
    Undefined,
    Unclear,
    True,
}

pub struct Original<'a> {
    pub model: &'a Model,
    graph: Graph,
    /// Of the parameters, the variables and the figures.
    symbols: Vec<Expr>,
    /// For each parameter, the ends of its range, or its value twice.
    settings: Vec<[Expr; 2]>,
    /// The parameters that have a range, by index.
    pub free: Vec<usize>,
    rates: Vec<Expr>,
    /// What a point of the set satisfies, and what is zero there.
    conditions: Vec<Fact>,
    equations: Vec<Expr>,
    /// One of these is positive there, if there are any.
    infected: Vec<Expr>,
    says: Vec<Fact>,
    /// Whether the relation has no value wherever its formula has none: it holds no figure and no limit.
    is_literal: bool,
}

impl<'a> Original<'a> {
    pub fn new(problem: &Problem<'a>, is_reduced: bool) -> Self {
        let (model, claim, mut graph) = (problem.model, problem.claim, problem.restricted.graph.clone());
        let setting = |index: usize| match claim.restrictions.iter().rfind(|own| own.0 == index) {
            Some(&(_, Restriction::Value(value))) => [value; 2],
            Some(&(_, Restriction::Range(ends))) => ends,
            None => problem.restricted.parameters[index].range.unwrap_or([model.parameters[index].value; 2]),
        };
        let mut settings: Vec<[Expr; 2]> = (0..model.parameters.len()).map(setting).collect();
        let free: Vec<usize> =
            (0..settings.len()).filter(|&i| problem.restricted.parameters[i].range.is_some()).collect();
        let mut conditions = Vec::new();
        let mut confine = |graph: &mut Graph, value: Expr, ends: [Option<Expr>; 2], inside: Signs| {
            for (end, signs) in ends.into_iter().zip([inside, -inside]) {
                conditions.extend(end.map(|end| Fact::new(graph.sub(value, end), signs)));
            }
        };
        for &(index, ends) in &problem.free {
            let symbol = model.parameters[index].symbol;
            if graph.symbols(&settings[index]).contains(&symbol) {
                settings[index] = ends;
            }
            confine(&mut graph, symbol, settings[index].map(Some), Signs::NON_NEGATIVE);
        }
        for variable in &model.variables {
            let inside = if claim.at.is_some() { Signs::NON_NEGATIVE } else { Signs::POSITIVE };
            confine(&mut graph, variable.symbol, [variable.domain.lower, variable.domain.upper], inside);
        }

        let (state, rates): (Vec<Expr>, Vec<Expr>) =
            model.variables.iter().map(|x| (x.symbol, x.rate)).unzip();
        let rates = graph.remove_singularities(&rates);
        let figures = formulas(&mut graph, problem, [&state, &rates], is_reduced);
        let mut facts = |relation: &Relation| {
            let sides = graph.remove_singularities(&[relation.left, relation.right]);
            let sides = graph.substitute(&sides, &figures);
            let mut facts = facts_of(&mut graph, &relation.comparison, sides[0], sides[1]);
            facts.extend(sides.into_iter().map(|side| Fact::new(side, Signs::ANY)));
            facts
        };
        conditions.extend(problem.reading.given.iter().flat_map(&mut facts));
        let says = facts(&problem.reading.says);
        let mut equations: Vec<Expr> =
            model.invariants.iter().map(|own| graph.sub(own.left, own.right)).collect();
        equations.extend(rates.iter().filter(|_| claim.at.is_some()));
        let may_be_limit = |expr| {
            matches!(
                graph.node(expr),
                Node::Pow(..) | Node::Call(Function::Exp | Function::Sinh | Function::Tanh, _)
            )
        };
        let written = [problem.reading.says.left, problem.reading.says.right];
        let is_literal =
            problem.reading.mentions.is_empty() && !graph.reachable(&written).into_iter().any(may_be_limit);
        let infected = model.infected.iter().filter(|_| claim.at == Some(PointKind::Endemic));
        let symbols = model.parameters.iter().map(|own| own.symbol).chain(state.iter().copied());
        Self {
            model,
            symbols: symbols.chain(problem.reading.mentions.iter().map(|own| own.symbol)).collect(),
            infected: infected.map(|&index| state[index]).collect(),
            graph,
            settings,
            free,
            rates,
            conditions,
            equations,
            says,
            is_literal,
        }
    }

    /// All parameters, when `choose` gives the k-th free one from the ends of its range.
    pub fn parameters(&self, choose: impl Fn(usize, &[Value]) -> Value) -> Option<Vec<Value>> {
        let count = self.settings.len();
        let mut values = vec![Value::UNKNOWN; count];
        // Each round settles those that are written in the ones before.
        for _ in 0..=count {
            let ends =
                evaluate(&self.graph, &self.symbols[..count], &values, self.settings.as_flattened(), BITS);
            let before = values.iter().filter(|value| value.is_known()).count();
            for (index, ends) in ends.chunks(2).enumerate().filter(|own| own.1.iter().all(Value::is_known)) {
                values[index] =
                    self.free.binary_search(&index).map_or_else(|_| ends[0].clone(), |k| choose(k, ends));
            }
            match values.iter().filter(|value| value.is_known()).count() {
                known if known == count => return Some(values),
                known if known == before => break,
                _ => {}
            }
        }
        None
    }

    fn values(&self, point: &Point, exprs: &[Expr]) -> Vec<Value> {
        let figure = |&symbol: &Expr| {
            let name = self.graph.name(symbol).map(|name| name.trim_start_matches('?'));
            point
                .figures
                .iter()
                .find(|own| Some(own.0.as_str()) == name)
                .map_or(Value::UNKNOWN, |own| own.1.clone())
        };
        let mut inputs = [&point.parameters[..], &point.state].concat();
        inputs.extend(self.symbols[inputs.len()..].iter().map(figure));
        evaluate(&self.graph, &self.symbols, &inputs, exprs, BITS)
    }

    fn truth(&self, point: &Point, facts: &[Fact]) -> Truth {
        let values = self.values(point, &facts.iter().map(|fact| fact.expr).collect::<Vec<_>>());
        if values.iter().any(|value| matches!(value, Value::Undefined)) {
            return Truth::Undefined;
        }
        let truth = |(fact, value): (&Fact, &Value)| match value.sign().map_or(Signs::ANY, Signs::from) {
            signs if !signs.meets(fact.signs) => Truth::False,
            signs if signs.implies(fact.signs) && value.is_known() => Truth::True,
            _ => Truth::Unclear,
        };
        facts.iter().zip(&values).map(truth).min().unwrap_or(Truth::True)
    }

    /// Whether the equations hold exactly.
    pub fn is_solution(&self, point: &Point) -> bool {
        self.values(point, &self.equations).iter().all(|value| value.sign() == Some(Ordering::Equal))
    }

    /// Whether the point is in the claim's set, given that it is of the claim's kind if it solves the equations.
    pub fn contains(&self, point: &Point) -> Truth {
        let may_vanish = |value: &Value| value.is_known() && value.sign().is_none_or(Ordering::is_eq);
        let is_possible = self.values(point, &self.rates).iter().all(Value::is_known)
            && self.values(point, &self.equations).iter().all(may_vanish);
        let is_ill = self.infected.iter().map(|&x| self.truth(point, &[Fact::new(x, Signs::POSITIVE)])).max();
        match self.truth(point, &self.conditions).min(is_ill.unwrap_or(Truth::True)) {
            truth @ (Truth::Unclear | Truth::True) if is_possible => truth,
            _ => Truth::False,
        }
    }

    /// Whether the point has all that the relation needs.
    pub fn is_evaluated(&self, point: &Point) -> bool {
        self.values(point, &self.says.iter().map(|fact| fact.expr).collect::<Vec<_>>())
            .iter()
            .all(Value::is_known)
    }

    pub fn says(&self, point: &Point) -> Truth {
        match self.truth(point, &self.says) {
            Truth::Undefined if !self.is_literal => Truth::Unclear,
            truth => truth,
        }
    }
}

/// The figures that the model's own equations give at every state, by their symbols.
fn formulas(
    graph: &mut Graph,
    problem: &Problem,
    [state, rates]: [&[Expr]; 2],
    is_reduced: bool,
) -> ExprMap<Expr> {
    let (mut figures, flow) =
        (ExprMap::default(), state.iter().copied().zip(rates.iter().copied()).collect());
    let mut is_whole = true;
    for mention in &problem.reading.mentions {
        let value = match mention.figure {
            Figure::R0 => problem.reproduction_number.as_ref().map(|threshold| threshold.value),
            Figure::Lie(function) if is_whole => {
                let function = graph.substitute(&[function], &figures);
                Some(graph.directional(&function, &flow)[0])
            }
            Figure::Dulac(weight) if is_whole && !is_reduced => {
                let weight = graph.substitute(&[weight], &figures)[0];
                let slope = |(&variable, &rate): (&Expr, &Expr)| {
                    let flux = graph.mul(weight, rate);
                    graph.derivative(flux, variable)
                };
                let slopes: Vec<Expr> = state.iter().zip(rates).map(slope).collect();
                Some(graph.sum(slopes))
            }
            _ => None,
        };
        // A later derivative could be of this figure, and would take its symbol for a constant.
        is_whole &= value.is_some() || mention.figure.order() > 0;
        figures.extend(value.map(|value| (mention.symbol, value)));
    }
    figures
}

/// The number that lies a `share` of the way between two, as a fraction that is not outside them.
pub fn between(ends: &[Value], share: &Rational) -> Value {
    let at = |share: Rational| {
        ends[0].clone() + (ends[1].clone() - ends[0].clone()) * Value::rational(&share, BITS)
    };
    match at(share.clone()) {
        exact @ Value::Exact(..) => exact,
        _ => {
            let inner = (share * &Rational::new(999_998, 1_000_000)) + Rational::new(1, 1_000_000);
            Rational::from_f64(at(inner).ball().to_f64())
                .map_or(Value::UNKNOWN, |own| Value::rational(&own, BITS))
        }
    }
}
