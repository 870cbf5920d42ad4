//! Equilibria in closed form, or as the roots of what is left when the rest is solved.

use bifurc_algebra::{Field, Function, Polynomial, Rational, RationalFunction, attempt};
use bifurc_expr::{Comparison, Expr, Relation};

use super::Sheet;
use super::readable::factored;
use crate::locus::{Component, Strategy};
use crate::ring::Sign;

/// A family of equilibria, and the numbers under which it is listed.
pub(super) struct Listed {
    pub component: Component,
    pub first: usize,
    /// The indeterminate and the coefficients, from the constant one up, of a quadratic that is solved.
    quadratic: Option<(usize, [RationalFunction; 3])>,
}

impl Listed {
    /// Such as `equilibria 2 and 3`.
    pub fn title(&self) -> String {
        match (&self.quadratic, self.component.equations.is_empty()) {
            (Some(_), _) => format!("equilibria {} and {}", self.first, self.first + 1),
            (None, true) => format!("equilibrium {}", self.first),
            (None, false) => format!("the equilibria of family {}", self.first),
        }
    }
}

impl Sheet<'_> {
    /// The equilibria for all but exceptional parameters, the simplest first.
    pub fn listed_equilibria(&mut self) -> Vec<Listed> {
        let mut strategy = Strategy::default();
        let mut components =
            attempt(self.effort, || self.exact.equilibria(&[], &strategy)).unwrap_or_else(|| {
                strategy.linear_only = true;
                self.exact.equilibria(&[], &strategy)
            });
        components.retain(|component| self.may_be_real(component));
        let zeros = |component: &Component| component.solved.iter().filter(|entry| entry.1.is_zero()).count();
        components.sort_by_key(|component| (component.equations.len(), std::cmp::Reverse(zeros(component))));
        let mut next = 1;
        let list = |component: Component| {
            let quadratic = match &component.equations[..] {
                [only]
                    if self
                        .exact
                        .ring
                        .symbols_in(&[(&only.polynomial).into()])
                        .iter()
                        .filter(|v| self.exact.state.contains(v))
                        .count()
                        == 1 =>
                {
                    only.leader.and_then(|leader| {
                        let coefficients: [Polynomial; 3] =
                            only.polynomial.coefficients(leader).try_into().ok()?;
                        Some((leader, coefficients.map(|coefficient| (&coefficient).into())))
                    })
                }
                _ => None,
            };
            let first = next;
            next += if quadratic.is_some() { 2 } else { 1 };
            Listed { component, first, quadratic }
        };
        components.into_iter().map(list).collect()
    }

    pub fn equilibria(&mut self) {
        let families = self.listed_equilibria();
        for family in &families {
            match &family.quadratic {
                Some((leader, coefficients)) => self.quadratic_pair(family, *leader, coefficients),
                None => self.implicit_family(family),
            }
        }
        if families.is_empty() {
            self.note("There is no equilibrium, unless the parameters take exceptional values.");
        } else {
            self.note("The list is complete, but for exceptional parameters such as those that make a denominator zero.");
        }
        self.note_signs();
    }

    /// Defines `x_number` for each variable whose value is known, and returns all the values. `named`
    /// is an indeterminate that has a formula already, and the name of that formula.
    pub fn define_state(
        &mut self,
        component: &Component,
        number: usize,
        named: Option<(usize, &RationalFunction)>,
    ) -> Vec<Expr> {
        let coordinates = &self.exact.system.coordinates;
        let define = |coordinate: &bifurc_model::Coordinate| {
            let mut value = self.exact.value_on(component, coordinate.value)?;
            value = self.shortened(component, &value);
            if let Some((leader, name)) = named {
                value = value.substitute(leader, name)?;
                if self.exact.ring.meaning(leader) == coordinate.value {
                    return Some(self.readable(name));
                }
            }
            let value = self.readable(&value);
            let is_free = self.exact.ring.graph.name(value) == Some(&coordinate.name);
            Some(if is_free {
                value
            } else {
                self.define(&format!("{}_{number}", coordinate.name), value, "")
            })
        };
        coordinates
            .iter()
            .map(define)
            .zip(coordinates)
            .map(|(value, own)| value.unwrap_or(own.value))
            .collect()
    }

    /// Puts a description on the last formula, and the conditions under which its equilibrium exists.
    fn close_equilibrium(&mut self, description: String, conditions: Vec<Relation>) {
        if let Some(last) = self.result.formulas.last_mut() {
            last.description = description;
        }
        self.attach(conditions);
    }

    fn implicit_family(&mut self, family: &Listed) {
        let Listed { component, first, .. } = family;
        let count = component.equations.len();
        for (index, equation) in component.equations.iter().rev().enumerate() {
            let value = match equation.leader {
                Some(leader) => self.in_powers(&equation.polynomial, leader),
                None => self.readable(&(&equation.polynomial).into()),
            };
            let role = equation.leader.map_or("no variable could be isolated in it".into(), |leader| {
                format!("its roots are the values of {}", self.text(self.exact.ring.meaning(leader)))
            });
            let name = super::sheet::numbered(&format!("P_{first}"), index, count);
            self.define(&name, value, format!("zero at {}; {role}", family.title()));
        }
        let before = self.result.formulas.len();
        self.define_state(component, *first, None);
        let free = (self.dimension() + component.root_count()).saturating_sub(component.solved.len() + count);
        let conditions = self.sign_conditions(component);
        match free {
            _ if before == self.result.formulas.len() => self.attach(conditions),
            0 => self.close_equilibrium(family.title(), conditions),
            _ => self.close_equilibrium(
                format!("{}: a continuum of dimension {free}", family.title()),
                conditions,
            ),
        }
        if component.equations.iter().any(|equation| equation.leader.is_none()) {
            self.note_uneliminated();
        }
    }

    /// By descending powers of `variable`, each with its coefficient made readable.
    pub fn in_powers(&mut self, polynomial: &Polynomial, variable: usize) -> Expr {
        let mut terms = Vec::new();
        for (exponent, coefficient) in polynomial.coefficients(variable).iter().enumerate().rev() {
            let (coefficient, power) =
                (self.readable(&coefficient.into()), self.exact.ring.power(variable, exponent));
            let term = self.graph().mul(coefficient, power);
            terms.extend(super::readable::summands(self.graph(), term));
        }
        self.graph().sum(terms)
    }

    fn quadratic_pair(&mut self, family: &Listed, leader: usize, [c, b, a]: &[RationalFunction; 3]) {
        // x = (-b ± sqrt(b² - 4ac))/(2a), with the square factors taken out of the root.
        let discriminant = factored(&(b.powi(2) - RationalFunction::integer(4) * a.clone() * c.clone()));
        let mut outside = RationalFunction::from(square_part(discriminant.coefficient()));
        for (factor, exponent) in discriminant.factors() {
            outside = outside * RationalFunction::from(factor).powi(exponent / 2);
        }
        let radicand = self.readable(&(discriminant / outside.powi(2)));
        let root = self.graph().call(Function::Sqrt, radicand);
        let root = match self.length(radicand) {
            ..8 => root,
            _ => {
                let name = self.define(&format!("D_{}", family.first), radicand, "the discriminant");
                self.indeterminate(name, Sign::NON_NEGATIVE);
                self.graph().call(Function::Sqrt, name)
            }
        };
        let Some(root_value) = self.exact.ring.convert(root) else { return };
        let real = Relation {
            left: self.graph().node(root).operands().first().copied().unwrap_or(radicand),
            comparison: Comparison::GreaterOrEqual,
            right: Expr::ZERO,
        };
        let own_sign = self.exact.ring.sign(&RationalFunction::variable(leader));
        let stem = self.exact.ring.graph.name(self.exact.ring.meaning(leader)).unwrap_or("root").to_owned();
        for (number, sign) in [(family.first, 1), (family.first + 1, -1)] {
            let numerator =
                RationalFunction::integer(sign) * outside.clone() * root_value.clone() - b.clone();
            let value = numerator / (RationalFunction::integer(2) * a.clone());
            if self.exact.ring.sign(&value).without_zero().meet(own_sign).is_none() {
                self.note(format!("Equilibrium {number} is left out: it is never inside the domain."));
                continue;
            }
            let is_open = self.exact.ring.sign(&value).may_be_negative() && !own_sign.may_be_negative();
            let written = self.readable(&value);
            let symbol = self.define(&format!("{stem}_{number}"), written, "");
            let name = self.indeterminate(symbol, own_sign);
            self.define_state(&family.component, number, Some((leader, &name)));

            let mut conditions = vec![real.clone()];
            conditions.extend(is_open.then(|| Relation { left: symbol, ..real.clone() }));
            let mut branch = family.component.clone();
            branch.equations.clear();
            for (function, _) in &mut branch.constraints {
                *function = function.substitute(leader, &name).unwrap_or_default();
            }
            conditions.extend(self.sign_conditions(&branch));
            self.close_equilibrium(format!("equilibrium {number}"), conditions);
        }
    }

    /// Says why the state is still in the formulas.
    pub fn note_uneliminated(&mut self) {
        let atoms = self.exact.transcendental_atoms();
        let under: Vec<usize> =
            atoms.iter().flat_map(|&atom| self.exact.ring.symbols_under(atom).to_vec()).collect();
        let hidden = (0..self.dimension()).filter(|&position| under.contains(&self.exact.state[position]));
        let names: Vec<&str> = hidden.map(|position| self.variable_name(position)).collect();
        if names.is_empty() {
            return self.note(
                "The state could not be eliminated within the budget, so it remains in the formulas. \
                 Fewer symbols (--keep) or more time (--timeout) may do it.",
            );
        }
        self.note(format!(
            "{} cannot be eliminated by algebra from inside an exponential, a real power or another \
             function, so the formulas are in terms of the state.",
            names.join(", ")
        ));
    }
}

/// A positive number whose square divides the whole number `value`: the part made of small primes.
fn square_part(value: &Rational) -> Rational {
    let mut part = Rational::ONE;
    for base in (2..100).map(Rational::from) {
        while !value.is_zero() && (value / &(&part * &base).powi(2)).is_integer() {
            part = part * base.clone();
        }
    }
    part
}
