//! Brings what is not rational within reach of polynomials: roots become unknowns, kinks split a case
//! in two, and powers and logarithms are taken apart by their laws.

use bifurc_algebra::{Function, Rational, Switch};
use bifurc_expr::{Expr, ExprMap, Node};

use super::case::Reduction;
use super::simplify::Simplified;
use super::{Case, Fact, Role, Signs, Solver, Span};

/// A root of higher order, or a higher power of a root, would make the polynomials too large.
const HIGHEST_ROOT: i64 = 6;
const HIGHEST_POWER: i64 = 40;
/// The widest range of exponents whose whole numbers each get a case.
const MOST_POWERS: f64 = 10.0;

impl Solver<'_> {
    /// Rewrites the innermost node that has a rule. Only nodes outside the branches of a selection are
    /// looked at, because only those are sure to be defined wherever their fact is.
    pub(super) fn rewrite(&mut self, state: &Simplified) -> Option<Vec<Case>> {
        let roots: Vec<Expr> = state.case.facts.iter().map(|fact| fact.expr).collect();
        let nodes =
            self.graph.reachable_above(&roots, |expr| matches!(self.graph.node(expr), Node::Select(..)));
        self.work += nodes.len();
        nodes.iter().find_map(|&expr| {
            if let Some((base, _)) = self.as_root(expr) {
                return Some(vec![self.name_root(&state.case, base, &nodes)]);
            }
            let branches = self.branches(state, expr)?;
            let branch = |(facts, value): (Vec<Fact>, Expr)| {
                let mut case = state.case.clone();
                case.replace(self.graph, expr, value);
                case.history.kept.extend((value == expr).then_some(expr));
                case.with(facts)
            };
            Some(branches.into_iter().map(branch).collect())
        })
    }

    /// The base and the exponent, if that is a simple fraction.
    fn as_root(&self, expr: Expr) -> Option<(Expr, Rational)> {
        let (base, exponent) = match self.graph.node(expr) {
            Node::Call(Function::Sqrt, base) => (base, Rational::new(1, 2)),
            Node::Pow(base, exponent) => (base, self.graph.as_constant(exponent)?.clone()),
            _ => return None,
        };
        let is_simple = exponent.denominator() <= HIGHEST_ROOT.into()
            && exponent.numerator().abs() <= HIGHEST_POWER.into();
        (is_simple && !exponent.is_integer()).then_some((base, exponent))
    }

    /// Writes the roots of `base` among `nodes` as powers of one new unknown.
    fn name_root(&mut self, case: &Case, base: Expr, nodes: &[Expr]) -> Case {
        let roots = nodes
            .iter()
            .filter_map(|&node| Some((node, self.as_root(node).filter(|root| root.0 == base)?.1)));
        let roots: Vec<(Expr, Rational)> = roots.collect();
        let order = roots
            .iter()
            .fold(Rational::ONE, |order, (_, exponent)| (exponent * &order).denominator() * order);
        let whole = |value: Rational| value.to_i64().unwrap_or(1) as i32;
        let exponent = self.graph.constant(&Rational::ONE / &order);
        let root = self.graph.pow(base, exponent);
        let range = case.range(self.graph, root);
        let span = if range.is_bounded() { Span::around(range) } else { Span::of_signs(Signs::NON_NEGATIVE) };
        let mut case = case.clone();
        let symbol = case.introduce(self.graph, root, Role::Auxiliary, span);
        let powers: ExprMap<Expr> = roots
            .iter()
            .map(|(node, exponent)| (*node, self.graph.powi(symbol, whole(exponent * &order))))
            .collect();
        case.substitute(self.graph, &powers);
        let power = self.graph.powi(symbol, whole(order));
        case.with([Fact::zero(self.graph.sub(power, base))])
    }

    /// Cases that exhaust the points where `expr` is defined, each with its value there.
    fn branches(&mut self, state: &Simplified, expr: Expr) -> Option<Vec<(Vec<Fact>, Expr)>> {
        let either = |test, signs: Signs, then, otherwise| {
            Some(vec![(vec![Fact::new(test, signs)], then), (vec![Fact::new(test, !signs)], otherwise)])
        };
        let changed = |value: Expr| (value != expr).then(|| vec![(Vec::new(), value)]);
        match self.graph.node(expr) {
            Node::Call(Function::Abs, a) => either(a, Signs::NON_NEGATIVE, a, self.graph.neg(a)),
            Node::Call(Function::AbsSlope, a) => {
                let sides = [(Signs::POSITIVE, 1), (Signs::NEGATIVE, -1)];
                Some(
                    sides.map(|(signs, slope)| (vec![Fact::new(a, signs)], self.graph.integer(slope))).into(),
                )
            }
            Node::Select(condition, a, b) => either(condition, Signs::NON_ZERO, a, b),
            Node::Switch(switch, a, b) => {
                let (signs, then, otherwise) = match switch {
                    Switch::Min => (Signs::NON_POSITIVE, a, b),
                    Switch::Max => (Signs::NON_NEGATIVE, a, b),
                    Switch::Less => (Signs::NEGATIVE, Expr::ONE, Expr::ZERO),
                    Switch::LessOrEqual => (Signs::NON_POSITIVE, Expr::ONE, Expr::ZERO),
                    Switch::Equal => (Signs::ZERO, Expr::ONE, Expr::ZERO),
                };
                either(self.graph.sub(a, b), signs, then, otherwise)
            }
            Node::Pow(base, exponent) if !state.case.history.kept.contains(&expr) => {
                let log = self.graph.call(Function::Log, base);
                let product = self.graph.mul(exponent, log);
                let mut branches = vec![
                    (vec![Fact::new(base, Signs::POSITIVE)], self.graph.call(Function::Exp, product)),
                    (vec![Fact::zero(base), Fact::new(exponent, Signs::POSITIVE)], Expr::ZERO),
                    (vec![Fact::zero(base), Fact::zero(exponent)], Expr::ONE),
                ];
                if self.graph.as_constant(exponent).is_none_or(Rational::is_integer) {
                    branches.extend(self.powers_of_negative(&state.case, expr, [base, exponent]));
                }
                Some(branches)
            }
            Node::Call(Function::Log, argument) => {
                let value = self.log_of_factors(state, argument).filter(|&value| value != expr)?;
                Some(vec![(vec![Fact::new(argument, Signs::POSITIVE)], value)])
            }
            Node::Call(Function::Exp, argument) => changed(self.exp_of_terms(&state.case, argument)?),
            _ => None,
        }
    }

    /// A negative base has whole powers only: a branch for each, or one that keeps `power` if they are many.
    fn powers_of_negative(
        &mut self,
        case: &Case,
        power: Expr,
        [base, exponent]: [Expr; 2],
    ) -> Vec<(Vec<Fact>, Expr)> {
        let (is_negative, range) = (Fact::new(base, Signs::NEGATIVE), case.range(self.graph, exponent));
        let is_few = range.is_continuous()
            && range.magnitude() <= HIGHEST_POWER as f64
            && range.width() <= MOST_POWERS;
        if !is_few || case.range(self.graph, base).lo() >= 0.0 {
            return vec![(vec![is_negative], power)];
        }
        let branch = |whole: i32| {
            let number = self.graph.integer(whole.into());
            (vec![is_negative, Fact::zero(self.graph.sub(exponent, number))], self.graph.powi(base, whole))
        };
        (range.lo().ceil() as i32..=range.hi().floor() as i32).map(branch).collect()
    }

    /// The logarithm as a sum over the factors, if the sign of each is known.
    fn log_of_factors(&mut self, state: &Simplified, argument: Expr) -> Option<Expr> {
        let product = self.product(argument).filter(|product| !product.coefficient.is_zero())?;
        let numbers = prime_powers(&product.coefficient.abs());
        let mut powers: Vec<(Expr, i32)> =
            numbers.into_iter().map(|(number, power)| (self.graph.constant(number), power)).collect();
        for &(factor, exponent) in &product.factors {
            powers.push(match self.signs_of_factor(state, factor) & Signs::NON_ZERO {
                Signs::POSITIVE => (factor, exponent),
                Signs::NEGATIVE => (self.graph.neg(factor), exponent),
                _ => return None,
            });
        }
        let mut sum = Expr::ZERO;
        for (base, exponent) in powers {
            let log = match self.graph.node(base) {
                Node::Call(Function::Exp, inner) => inner,
                _ => self.graph.call(Function::Log, base),
            };
            let exponent = self.graph.integer(exponent.into());
            let term = self.graph.mul(exponent, log);
            sum = self.graph.add(sum, term);
        }
        Some(sum)
    }

    /// The exponential of a polynomial, as a product over its terms. Thus `x^p`,
    /// `x^(p - 1)` and `(x y)^(2 p)` are all written with `x^p` and `y^p`.
    fn exp_of_terms(&mut self, case: &Case, argument: Expr) -> Option<Expr> {
        let product = self.product(argument)?;
        let (polynomial, divisor) = self.expander.multiplied_out(argument, self.effort.expansion)?;
        let logged = |indeterminate: usize| match self.graph.node(self.expander.leaf(indeterminate)) {
            Node::Call(Function::Log, base) => Some(base),
            _ => None,
        };
        let bases: ExprMap<Expr> = polynomial
            .variables()
            .into_iter()
            .filter_map(|k| Some((self.expander.leaf(k), logged(k)?)))
            .collect();
        // A plain exponential encloses best as it is written, so it waits until enclosures have failed.
        if bases.is_empty() && !product.factors.is_empty() && case.history.reduction == Reduction::None {
            return None;
        }
        let mut value = Expr::ONE;
        for (powers, coefficient) in polynomial.terms() {
            let powers: Vec<Expr> = powers
                .iter()
                .map(|&(k, power)| self.graph.powi(self.expander.leaf(k), power as i32))
                .collect();
            let (monomial, coefficient) = (self.graph.product(powers), &coefficient / &divisor);
            let whole =
                coefficient.floor().to_i64().filter(|whole| whole.abs() <= HIGHEST_POWER).unwrap_or(0);
            let base =
                bases.get(&monomial).copied().unwrap_or_else(|| self.graph.call(Function::Exp, monomial));
            let fraction = self.graph.constant(coefficient - whole.into());
            let rest = self.graph.mul(fraction, monomial);
            let parts = [value, self.graph.powi(base, whole as i32), self.graph.call(Function::Exp, rest)];
            value = self.graph.product(parts);
        }
        Some(value)
    }
}

/// A positive fraction as powers of small primes and of what is left of its two parts.
fn prime_powers(value: &Rational) -> Vec<(Rational, i32)> {
    let mut powers = Vec::new();
    for (mut rest, sign) in [(value.numerator(), 1), (value.denominator(), -1)] {
        for divisor in (2..200).map(Rational::from) {
            let mut power = 0;
            while (&rest / &divisor).is_integer() {
                rest = &rest / &divisor;
                power += sign;
            }
            powers.extend((power != 0).then_some((divisor, power)));
        }
        powers.extend((!rest.is_one()).then_some((rest, sign)));
    }
    powers
}
