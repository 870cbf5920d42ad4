//! Constants that are not rational as written: their doubles, and the switches between them.
//!
//! In doubles `log10(1000)` is below 3. So a switch is settled by enclosures, a tie by exact algebra, and what
//! neither decides stays in the graph.

use std::cmp::Ordering;

use bifurc_algebra::{Ball, Function, Interval, Rational, Switch};
use rustc_hash::FxHashSet;

use crate::{Expander, Expr, ExprMap, Graph, Node, Tape};

const PRECISIONS: [usize; 3] = [256, 1024, 4096];
/// A fraction of more bits than this lies in a ball of the first precision by chance.
const GUESSED_BITS: usize = 200;
/// The logarithm of a number is split at its prime factors below this.
const LARGEST_PRIME: i64 = 1000;

impl Graph {
    /// The doubles of constant expressions, right to a few units in the last place however they cancel.
    pub fn numbers(&self, constants: &[Expr]) -> Vec<f64> {
        let rationals = constants.iter().map(|&constant| self.as_constant(constant).map(Rational::to_f64));
        if let Some(rationals) = rationals.collect() {
            return rationals;
        }
        let tape = Tape::new(self, &[], constants);
        let mut values = tape.evaluator::<f64>(()).run(&[]).to_vec();
        let mut enclosures = tape.evaluator::<Interval>(());
        let mut settled: Option<(Self, Vec<Expr>)> = None;
        for (index, &enclosure) in enclosures.run(&[]).iter().enumerate() {
            if !enclosure.is_empty() && !is_sharp(enclosure) {
                let (graph, constants) = settled.get_or_insert_with(|| {
                    let mut graph = self.clone();
                    let constants = graph.settle_switches(constants);
                    (graph, constants)
                });
                let mut balls = PRECISIONS.into_iter().map(|bits| graph.ball(constants[index], bits));
                values[index] = balls
                    .find(|ball| is_sharp(ball.to_interval()))
                    .map_or(values[index], |ball| ball.to_f64() + 0.0);
            }
        }
        values
    }

    /// `roots` without the switches between constants, as far as they can be decided with certainty.
    pub fn settle_switches(&mut self, roots: &[Expr]) -> Vec<Expr> {
        let order = self.reachable(roots);
        if !order.iter().any(|&expr| self.node(expr).is_switch()) {
            return roots.to_vec();
        }
        let (mut settled, mut constants) = (ExprMap::default(), FxHashSet::default());
        for expr in order {
            let node = self.node(expr);
            let mut new = self.rebuild(node, |operand| settled[&operand]).unwrap_or(expr);
            let is_constant = |operand: Expr| constants.contains(&operand);
            let has_constant_operands = node.operands().iter().all(|operand| is_constant(settled[operand]));
            let chosen = match self.node(new) {
                _ if !node.is_switch() => None,
                Node::Select(condition, then, otherwise) if is_constant(condition) => self
                    .compare(condition, Expr::ZERO)
                    .map(|order| if order.is_eq() { otherwise } else { then }),
                Node::Switch(switch, a, b) if has_constant_operands => self.settle(switch, a, b),
                Node::Call(Function::Floor, a) if has_constant_operands => self.floor(a),
                _ => None,
            };
            new = chosen.unwrap_or(new);
            if (has_constant_operands && self.name(expr).is_none()) || self.as_constant(new).is_some() {
                constants.insert(new);
            }
            settled.insert(expr, new);
        }
        roots.iter().map(|root| settled[root]).collect()
    }

    fn ball(&self, constant: Expr, bits: usize) -> Ball {
        Tape::new(self, &[], &[constant]).evaluator::<Ball>(bits).run(&[])[0].clone()
    }

    fn settle(&mut self, switch: Switch, a: Expr, b: Expr) -> Option<Expr> {
        let order = self.compare(a, b)?;
        let (holds, then, otherwise) = match switch {
            Switch::Min => (order.is_le(), a, b),
            Switch::Max => (order.is_ge(), a, b),
            Switch::Less => (order.is_lt(), Expr::ONE, Expr::ZERO),
            Switch::LessOrEqual => (order.is_le(), Expr::ONE, Expr::ZERO),
            Switch::Equal => (order.is_eq(), Expr::ONE, Expr::ZERO),
        };
        Some(if holds { then } else { otherwise })
    }

    fn floor(&mut self, constant: Expr) -> Option<Expr> {
        let exact = self.recognised(constant);
        let mut bounds = PRECISIONS.into_iter().filter_map(|bits| self.ball(exact, bits).bounds());
        let whole = bounds.find(|[lower, upper]| upper - lower < Rational::ONE)?[1].floor();
        let (at, below) = (self.constant(whole.clone()), self.constant(whole - Rational::ONE));
        Some(if self.compare(exact, at)?.is_lt() { below } else { at })
    }

    /// The order of two constants, if it can be decided.
    pub fn compare(&mut self, a: Expr, b: Expr) -> Option<Ordering> {
        let gap = self.sub(a, b);
        self.ball(gap, PRECISIONS[0]).sign().or_else(|| {
            let [a, b] = [a, b].map(|side| self.recognised(side));
            let gap = self.sub(a, b);
            if self.are_equal(a, b) {
                return Some(Ordering::Equal);
            }
            PRECISIONS.into_iter().find_map(|bits| self.ball(gap, bits).sign())
        })
    }

    /// `constant` with each part that is proved to be a fraction, or a fraction of π, written as one.
    fn recognised(&mut self, constant: Expr) -> Expr {
        let mut known = ExprMap::default();
        for expr in self.reachable(&[constant]) {
            let new = self.rebuild(self.node(expr), |operand| known[&operand]);
            known.insert(expr, new.map_or(expr, |new| self.simplest_form(new).unwrap_or(new)));
        }
        known[&constant]
    }

    fn simplest_form(&mut self, expr: Expr) -> Option<Expr> {
        let (pi, node) = (self.pi(), self.node(expr));
        // At multiples of π/12 the circular functions have few values, and those lie far apart.
        let is_twelfth = |graph: &Self, share: Expr| {
            graph.as_constant(share).is_some_and(|share| (share * &Rational::from(12)).is_integer())
        };
        match node {
            Node::Constant(_) | Node::Pi => None,
            Node::Call(Function::Sin | Function::Cos | Function::Tan, angle) => {
                let share = Expander::default().exact_quotient(self, angle, pi)?;
                self.guess(expr).filter(|&value| is_twelfth(self, share) && is_twelfth(self, value))
            }
            Node::Call(function @ (Function::Asin | Function::Acos | Function::Atan), value) => {
                let size = self.as_constant(value)?.abs();
                let is_half = size == Rational::new(1, 2) && function != Function::Atan;
                let twelfths = (self.numbers(&[expr])[0] * 12.0 / std::f64::consts::PI).round();
                let share = self.constant(Rational::new(twelfths as i64, 12));
                (is_half || size.is_zero() || size.is_one()).then(|| self.mul(share, pi))
            }
            _ => self.guess(expr).filter(|&value| self.are_equal(expr, value)),
        }
    }

    /// The first convergent of the continued fraction that lies in an enclosure of `constant`.
    fn guess(&mut self, constant: Expr) -> Option<Expr> {
        let [lower, upper] = self.ball(constant, PRECISIONS[0]).bounds()?;
        (&upper - &lower < Rational::new(1, 1 << 40)).then_some(())?;
        Some(self.constant(upper.convergent_within([&lower, &upper], GUESSED_BITS)?))
    }

    /// Whether the two, or their logarithms, multiply out to the same sum of logarithms of primes and the like.
    fn are_equal(&mut self, a: Expr, b: Expr) -> bool {
        let (mut expanded, mut expander) = (ExprMap::default(), Expander::default());
        let signs = [a, b].map(|side| self.ball(side, PRECISIONS[0]));
        if !signs.iter().all(Ball::is_known) {
            return false;
        }
        for expr in self.reachable(&[a, b]) {
            let new = match self.node(expr) {
                Node::Call(Function::Log, argument) => self.log_of_size(expanded[&argument]),
                node => self.rebuild(node, |operand| expanded[&operand]),
            };
            expanded.insert(expr, new.unwrap_or(expr));
        }
        let mut pairs = vec![[expanded[&a], expanded[&b]]];
        if signs[0].sign().is_some_and(Ordering::is_ne) && signs[0].sign() == signs[1].sign() {
            pairs.extend(
                self.log_of_size(expanded[&a]).zip(self.log_of_size(expanded[&b])).map(<[Expr; 2]>::from),
            );
        }
        pairs.into_iter().any(|[a, b]| {
            let gap = self.sub(a, b);
            expander.expand(self, &[gap]).pop().is_some_and(|gap| expander.vanishes(gap))
        })
    }

    /// `log |constant|` as a sum, for a constant other than zero.
    fn log_of_size(&mut self, constant: Expr) -> Option<Expr> {
        let (mut pending, mut sum) = (vec![(constant, Expr::ONE)], Expr::ZERO);
        for _ in 0..GUESSED_BITS {
            let Some((product, weight)) = pending.pop() else { return Some(sum) };
            for (factor, power) in self.factors(product)? {
                let power = self.integer(power.into());
                let weight = self.mul(power, weight);
                let log = match (self.node(factor), self.as_constant(factor).map(Rational::abs)) {
                    (Node::Call(Function::Exp, exponent), _) => exponent,
                    (Node::Call(Function::Sqrt, base), _) => {
                        let two = self.integer(2);
                        pending.push((base, self.div(weight, two)));
                        continue;
                    }
                    (Node::Pow(base, exponent), _) => {
                        pending.push((base, self.mul(weight, exponent)));
                        continue;
                    }
                    (_, Some(size)) if !size.is_zero() => {
                        let [top, bottom] =
                            [size.numerator(), size.denominator()].map(|part| self.log_of_whole(part));
                        self.sub(top, bottom)
                    }
                    _ => {
                        let size = self.call(Function::Abs, factor);
                        self.call(Function::Log, size)
                    }
                };
                let term = self.mul(weight, log);
                sum = self.add(sum, term);
            }
        }
        None
    }

    fn log_of_whole(&mut self, mut whole: Rational) -> Expr {
        let mut parts = Vec::new();
        for divisor in (2..LARGEST_PRIME).map(Rational::from) {
            while (&whole / &divisor).is_integer() {
                whole = &whole / &divisor;
                parts.push(divisor.clone());
            }
        }
        parts.into_iter().chain([whole]).fold(Expr::ZERO, |sum, part| {
            let part = self.constant(part);
            let log = self.call(Function::Log, part);
            self.add(sum, log)
        })
    }
}

fn is_sharp(enclosure: Interval) -> bool {
    enclosure.is_continuous() && enclosure.width() <= 1e-14 * enclosure.mignitude() + f64::MIN_POSITIVE
}
