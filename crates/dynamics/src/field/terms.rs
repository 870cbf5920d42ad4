//! Which parts of the equations vanish at a point that is known only to rounding, and what follows from that:
//! whether the rates balance there, and how smooth they are.
//!
//! A small residual says little, since it is small beside the slope next to a pole, and small in itself where
//! a term has underflowed. A sum vanishes if its terms cancel, and a product if a factor does.

use bifurc_algebra::{Ball, Function, Switch};
use bifurc_expr::{Evaluator, Expr, ExprMap, Graph, Node, Tape};

use super::VectorField;

/// A sum below this share of its terms counts as zero.
const CANCELLED: f64 = 1e-8;
/// But only if moving the variables by about this share changes it many times over: `1 - x/(1 + x)` cancels
/// all the way to infinity, and vanishes nowhere.
const NUDGE: f64 = 1e-3;
const BITS: usize = 256;

/// The nodes of the equations, operands first.
pub(super) struct Terms {
    /// Each with the positions of its operands; for a variable, with its index in the state.
    nodes: Vec<(Node, [usize; 2], Option<usize>)>,
    /// The position of each rate.
    rates: Vec<usize>,
    values: Tape,
}

impl Terms {
    pub fn new(graph: &Graph, symbols: &[Expr], rates: &[Expr]) -> Self {
        let order = graph.reachable(rates);
        let positions: ExprMap<usize> = order.iter().copied().zip(0..).collect();
        let variables: ExprMap<usize> = symbols.iter().copied().zip(0..rates.len()).collect();
        let entry = |expr: &Expr| {
            let (node, operands) = (graph.node(*expr), graph.node(*expr).operands());
            let operands = [operands.first(), operands.last()].map(|own| own.map_or(0, |own| positions[own]));
            (node, operands, variables.get(expr).copied())
        };
        Self {
            nodes: order.iter().map(entry).collect(),
            rates: rates.iter().map(|rate| positions[rate]).collect(),
            values: Tape::new(graph, symbols, &order),
        }
    }
}

/// A node at a point.
#[derive(Clone, Copy, Default)]
struct Term {
    value: f64,
    /// The sum of the sizes of what it adds up.
    gross: f64,
    vanishes: bool,
}

/// A node at a distance `h` from a point.
#[derive(Clone, Copy)]
struct Growth {
    moves: bool,
    /// It is `O(h^order)`.
    order: f64,
    /// It differs from a smooth function by `O(h^smoothness)`.
    smoothness: f64,
}

/// Looks into the equations at one point after another.
pub struct Inspector<'a> {
    terms: &'a Terms,
    values: Evaluator<'a>,
    here: Vec<Term>,
}

impl<'a> Inspector<'a> {
    pub fn new(field: &'a VectorField) -> Self {
        Self { terms: field.terms(), values: field.terms().values.evaluator(()), here: Vec::new() }
    }

    /// Whether each rate vanishes at `point`, and no divisor does.
    pub fn balances(&mut self, point: &[f64]) -> bool {
        self.move_to(point, |_| 0.0);
        self.is_balanced()
    }

    /// The same in balls, for where doubles lose the digits of a term.
    pub fn balances_precisely(&mut self, point: &[f64]) -> bool {
        let mut balls = self.terms.values.evaluator::<Ball>(BITS);
        let [values, nudged] = [point, &self.nudged(point, |_| 0.0)].map(|point| {
            let point: Vec<Ball> = point.iter().map(|&x| Ball::from_f64(x, BITS)).collect();
            let value =
                |ball: &Ball| if ball.is_known() && ball.sign().is_none() { 0.0 } else { ball.to_f64() };
            balls.run(&point).iter().map(value).collect::<Vec<f64>>()
        });
        self.take([&values, &nudged], |_| 0.0);
        self.is_balanced()
    }

    fn is_balanced(&self) -> bool {
        let is_singular = |position: usize| self.is_singular(position);
        self.terms.rates.iter().all(|&rate| self.here[rate].vanishes)
            && !(0..self.here.len()).any(is_singular)
    }

    /// The rates differ from smooth ones by `O(h^s)` at a distance `h` from `point`, for this `s`. So they have
    /// the Taylor coefficients of every order below it: `v*abs(v)` has `s = 2`, and a slope but no curvature.
    ///
    /// `scale` gives the size of each variable. Those for which `rests` holds stay zero, if their own rates let them.
    pub fn smoothness(
        &mut self,
        point: &[f64],
        scale: impl Fn(usize) -> f64,
        rests: impl Fn(usize) -> bool,
    ) -> f64 {
        self.move_to(point, &scale);
        let rates = &self.terms.rates;
        let mut held: Vec<bool> =
            (0..rates.len()).map(|i| point[i].abs() <= CANCELLED * scale(i) && rests(i)).collect();
        // Each round but the last releases a variable.
        loop {
            let growth = self.growth(&held);
            let escapes = |&i: &usize| held[i] && growth[rates[i]].order < f64::INFINITY;
            match (0..rates.len()).find(escapes) {
                Some(i) => held[i] = false,
                None => {
                    return rates.iter().map(|&rate| growth[rate].smoothness).fold(f64::INFINITY, f64::min);
                }
            }
        }
    }

    /// Each variable moves by another share, so that no difference of two stays as it is.
    fn nudged(&self, point: &[f64], scale: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut nudged = point.to_vec();
        for (i, x) in nudged.iter_mut().enumerate().take(self.terms.rates.len()) {
            *x +=
                NUDGE * (0.5 + (i as f64 * std::f64::consts::SQRT_2).fract()) * (*x + scale(i).copysign(*x));
        }
        nudged
    }

    fn move_to(&mut self, point: &[f64], scale: impl Fn(usize) -> f64) {
        let [values, nudged] =
            [point, &self.nudged(point, &scale)].map(|point| self.values.run(point).to_vec());
        self.take([&values, &nudged], scale);
    }

    fn take(&mut self, [values, nudged]: [&[f64]; 2], scale: impl Fn(usize) -> f64) {
        self.here.clear();
        for ((&(node, operands, variable), &value), nudged) in self.terms.nodes.iter().zip(values).zip(nudged)
        {
            let [a, b] = operands.map(|operand| self.here.get(operand).copied().unwrap_or_default());
            let gross = match node {
                Node::Add(..) | Node::Sub(..) => a.gross + b.gross,
                Node::Neg(_) => a.gross,
                _ => value.abs(),
            };
            let crosses = !(value.abs() > 0.1 * (nudged - value).abs());
            let is_below =
                |size: f64| size > 0.0 && size.is_finite() && value.abs() <= CANCELLED * size && crosses;
            let vanishes = match node {
                Node::Constant(_) | Node::Symbol(_) | Node::Pi => {
                    value == 0.0 || variable.is_some_and(|i| is_below(scale(i)))
                }
                Node::Add(..) | Node::Sub(..) => (a.vanishes && b.vanishes) || is_below(gross),
                Node::Mul(..) => a.vanishes || b.vanishes,
                Node::Neg(_) | Node::Div(..) | Node::PowInt(_, 1..) => a.vanishes,
                Node::PowInt(..) => false,
                Node::Pow(..) => a.vanishes && b.value > 0.0,
                Node::Call(Function::Sin | Function::Tan, _) => a.vanishes || is_below(a.value.abs()),
                Node::Call(Function::Cos, _) => is_below(a.value.abs()),
                Node::Call(Function::Log | Function::Log10 | Function::Acos, _) => is_below(1.0),
                Node::Call(function, _) => a.vanishes && function.vanishes_at_zero(),
                Node::Switch(..) | Node::Select(..) => value == 0.0,
            };
            self.here.push(Term { value, gross, vanishes });
        }
    }

    /// Whether a node has a pole or a 0/0 here.
    fn is_singular(&self, position: usize) -> bool {
        let (node, operands, _) = self.terms.nodes[position];
        let [a, b] = operands.map(|operand| self.here[operand]);
        match node {
            Node::Div(..) => b.vanishes,
            Node::PowInt(_, ..0) | Node::Call(Function::Log | Function::Log10, _) => a.vanishes,
            Node::Pow(..) => a.vanishes && b.value < 0.0,
            Node::Call(Function::Share | Function::Log1p, _) => (1.0 + a.value).abs() <= CANCELLED,
            Node::Call(Function::Tan, _) => (self.here[position].value * a.value).abs() * CANCELLED >= 1.0,
            _ => false,
        }
    }

    /// That of each node, where the variables that are `held` stay zero.
    fn growth(&self, held: &[bool]) -> Vec<Growth> {
        const SMOOTH: f64 = f64::INFINITY;
        let mut all: Vec<Growth> = Vec::with_capacity(self.here.len());
        for (position, &(node, operands, variable)) in self.terms.nodes.iter().enumerate() {
            let least = f64::from(self.here[position].vanishes);
            let moves = variable.is_some_and(|i| !held[i]);
            if node.operands().is_empty() || operands.iter().all(|&operand| !all[operand].moves) {
                let order = if moves || least == 0.0 { least } else { f64::INFINITY };
                all.push(Growth { moves, order, smoothness: SMOOTH });
                continue;
            }
            let ([a, b], [first, second]) =
                (operands.map(|own| all[own]), operands.map(|own| self.here[own]));
            // A power of a base that vanishes; `kink` is the order of what the power itself breaks.
            let power = |exponent: f64, kink: f64| match a.order {
                f64::INFINITY => (a.order, SMOOTH),
                order => (exponent * order, (a.smoothness + (exponent - 1.0) * order).min(kink * order)),
            };
            let (order, smoothness) = match node {
                _ if self.is_singular(position) => (0.0, 0.0),
                Node::Add(..) | Node::Sub(..) => {
                    let smoothness = a.smoothness.min(b.smoothness);
                    (a.order.min(b.order).max(least.min(smoothness)), smoothness)
                }
                Node::Mul(..) => (a.order + b.order, (a.smoothness + b.order).min(b.smoothness + a.order)),
                Node::Div(..) => (a.order, a.smoothness.min(b.smoothness + a.order)),
                Node::Neg(_) => (a.order, a.smoothness),
                Node::PowInt(_, exponent) if first.vanishes => {
                    let (base, inner, _) = self.terms.nodes[operands[0]];
                    let undoes_abs = exponent % 2 == 0 && matches!(base, Node::Call(Function::Abs, _));
                    let (order, smoothness) = power(exponent.into(), SMOOTH);
                    (order, if undoes_abs { all[inner[0]].smoothness } else { smoothness })
                }
                Node::Pow(..) if first.vanishes => power(
                    second.value,
                    if second.value.fract() == 0.0 && !b.moves { SMOOTH } else { second.value },
                ),
                Node::Call(Function::Sqrt, _) if first.vanishes => power(0.5, 0.5),
                Node::Call(Function::Abs, _) if first.vanishes => power(1.0, 1.0),
                Node::Call(Function::Asin | Function::Acos, _) if 1.0 - first.value.abs() <= CANCELLED => {
                    (0.0, 0.5)
                }
                Node::Call(function, _) if first.vanishes && function.vanishes_at_zero() => {
                    (a.order, a.smoothness)
                }
                Node::Switch(Switch::Min | Switch::Max, ..)
                    if (first.value - second.value).abs() <= CANCELLED * (first.gross + second.gross) =>
                {
                    (0.0, a.smoothness.min(b.smoothness).min(1.0))
                }
                Node::Switch(Switch::Min | Switch::Max, ..) => (0.0, a.smoothness.min(b.smoothness)),
                _ if node.is_switch() => (0.0, 0.0),
                _ => (least.min(a.smoothness), a.smoothness.min(b.smoothness)),
            };
            all.push(Growth { moves: true, order, smoothness });
        }
        all
    }
}
