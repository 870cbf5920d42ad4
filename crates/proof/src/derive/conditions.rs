//! A component in words a reader can check: shortest forms on it, and the relations that define it.

use bifurc_algebra::{Field, Polynomial, Rational, RationalFunction, attempt};
use bifurc_expr::{Comparison, Expr, Relation};

use super::Sheet;
use super::readable::{factored, weight};
use crate::locus::{Component, Equation, reduce};
use crate::ring::Sign;

/// The work that one try at a shorter form may take.
const WORK: u64 = 60_000;
/// A relation of greater weight is left out, and the reader is told.
const MAX_WEIGHT: usize = 1200;

/// The polynomial whose vanishing says that a variable has a value.
pub(super) fn relation_of((variable, value): &(usize, RationalFunction)) -> Polynomial {
    (RationalFunction::variable(*variable) - value.clone()).numerator().primitive()
}

/// `function` with no leader below the line, if the equation is quadratic in it.
fn rationalised(function: &RationalFunction, equation: &Equation) -> Option<RationalFunction> {
    let (leader, only) = (equation.leader?, std::slice::from_ref(equation));
    let [_, linear, quadratic] = &equation.polynomial.coefficients(leader)[..] else { return None };
    let (below, rest) = function.partition(|factor, exponent| exponent < 0 && factor.contains(leader));
    let below = below.inverse()?;
    let other_root = -RationalFunction::from(linear) / quadratic.into() - RationalFunction::variable(leader);
    let conjugate = RationalFunction::from(&below.numerator().substitute(
        leader,
        &other_root.numerator(),
        &other_root.denominator(),
    ));
    Some(reduce(&(rest * conjugate.clone()), only)? * reduce(&(below * conjugate), only)?.inverse()?)
}

impl Sheet<'_> {
    /// The shortest function found that equals `function` nearly everywhere on the component.
    pub fn shortened(&self, component: &Component, function: &RationalFunction) -> RationalFunction {
        self.shortest_on(component, function, false)
    }

    /// The shortest function found that equals `function` all over the component.
    pub fn surely_shortened(&self, component: &Component, function: &RationalFunction) -> RationalFunction {
        self.shortest_on(component, function, true)
    }

    fn shortest_on(
        &self,
        component: &Component,
        function: &RationalFunction,
        surely: bool,
    ) -> RationalFunction {
        if component.equations.is_empty() && surely {
            return function.clone();
        }
        let cost = |function: &RationalFunction| {
            weight(function) * if self.exact.has_state(function) { 3 } else { 2 }
        };
        let mut best = factored(function);
        for Equation { polynomial, .. } in &component.equations {
            let shared = polynomial.variables().into_iter().filter(|&variable| best.contains(variable));
            let forms = |leader: usize| {
                let initial = polynomial.initial(leader);
                if component.annuls(&initial)
                    || surely && component.sign(&self.exact.ring, &factored(&(&initial).into())).may_be_zero()
                {
                    return None;
                }
                let equation = Equation { polynomial: polynomial.clone(), leader: Some(leader) };
                let reduced = reduce(&best, std::slice::from_ref(&equation))?;
                let rational =
                    attempt(WORK / 2, || if surely { None } else { rationalised(&reduced, &equation) })
                        .flatten();
                Some(rational.iter().chain([&reduced]).map(RationalFunction::factored).collect::<Vec<_>>())
            };
            let candidates = shared.filter_map(|leader| attempt(WORK, || forms(leader)).flatten()).flatten();
            let keeps_state_out =
                |next: &RationalFunction| self.exact.has_state(&best) || !self.exact.has_state(next);
            if let Some(shorter) =
                candidates.filter(keeps_state_out).min_by_key(cost).filter(|s| cost(s) < cost(&best))
            {
                best = shorter;
            }
        }
        best
    }

    /// A product that has the sign of `function` wherever that is defined and not zero.
    pub fn sign_part(&self, function: &RationalFunction) -> RationalFunction {
        let sign = if function.coefficient().is_negative() { -1 } else { i64::from(!function.is_zero()) };
        function.factors().fold(RationalFunction::integer(sign), |product, (factor, exponent)| {
            let is_open = exponent % 2 != 0 && self.exact.ring.polynomial_sign(factor).may_be_negative();
            if is_open { product * factor.into() } else { product }
        })
    }

    /// The component's sign conditions that the assumed signs do not imply, as products that are
    /// positive or, if the flag is false, not negative. `None` if one of them cannot hold.
    pub fn inequalities(&self, component: &Component) -> Option<Vec<(RationalFunction, bool)>> {
        let mut found: Vec<(RationalFunction, bool)> = Vec::new();
        for (function, allowed) in &component.constraints {
            let function = self.shortened(component, function);
            component.sign(&self.exact.ring, &function).meet(*allowed)?;
            let product = self.sign_part(&function);
            if product.as_constant().is_none_or(Rational::is_negative) {
                match found.iter_mut().find(|known| known.0 == product) {
                    Some(known) => known.1 |= *allowed == Sign::POSITIVE,
                    None => found.push((product, *allowed == Sign::POSITIVE)),
                }
            }
        }
        Some(found)
    }

    /// `function` compared with zero, unless it is too long to be of use.
    fn against_zero(&mut self, function: &RationalFunction, comparison: Comparison) -> Option<Relation> {
        Some(Relation { left: self.if_short(function)?, comparison, right: Expr::ZERO })
    }

    fn if_short(&mut self, function: &RationalFunction) -> Option<Expr> {
        if weight(function) > MAX_WEIGHT {
            self.note(
                "Some side conditions are too long to print; with fewer symbols (--keep) they get shorter.",
            );
            return None;
        }
        Some(self.readable(function))
    }

    /// The inequalities of a component.
    pub fn sign_conditions(&mut self, component: &Component) -> Vec<Relation> {
        let inequalities = self.inequalities(component).unwrap_or_default();
        let relation = |(product, strict): &(RationalFunction, bool)| {
            self.against_zero(product, if *strict { Comparison::Greater } else { Comparison::GreaterOrEqual })
        };
        inequalities.iter().filter_map(relation).collect()
    }

    /// All the relations that define a component, but for the equations that are `shown` elsewhere.
    pub fn conditions(&mut self, component: &Component, shown: &[Polynomial]) -> Vec<Relation> {
        let mut solved: Vec<_> = component.solved.iter().zip(&component.first_forms).collect();
        solved.retain(|(entry, _)| !self.exact.ring.is_atom(entry.0) && !shown.contains(&relation_of(entry)));
        solved.sort_by_key(|(entry, _)| entry.0);
        let mut relations = Vec::new();
        for ((variable, value), first_form) in solved {
            let left = self.exact.ring.meaning(*variable);
            let value = self.shortened(component, value);
            let is_circular = self.exact.ring.symbols_in(std::slice::from_ref(first_form)).contains(variable);
            let is_shorter = !is_circular && 2 * weight(first_form) + 4 < weight(&value);
            let right =
                self.if_short(if is_shorter { first_form } else { &value }).filter(|&right| right != left);
            relations.extend(right.map(|right| Relation { left, comparison: Comparison::Equal, right }));
        }
        for equation in component.equations.iter().filter(|equation| !shown.contains(&equation.polynomial)) {
            relations.extend(self.against_zero(&(&equation.polynomial).into(), Comparison::Equal));
        }
        relations.extend(self.sign_conditions(component));
        relations
    }

    /// Whether the equations and the solved parameters of a component are short enough to be printed.
    pub fn is_printable(&self, component: &Component) -> bool {
        let values = component.solved.iter().filter(|entry| self.exact.parameters.contains(&entry.0));
        let equations = component.equations.iter().map(|equation| weight(&(&equation.polynomial).into()));
        values.map(|entry| weight(&entry.1)).chain(equations).all(|weight| weight <= MAX_WEIGHT)
    }

    /// Attaches relations to the latest formula.
    pub fn attach(&mut self, conditions: Vec<Relation>) {
        if let Some(formula) = self.result.formulas.last_mut() {
            formula.conditions.extend(conditions);
        }
    }
}
