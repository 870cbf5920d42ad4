//! Equilibria in closed form, or as the roots of what is left when the rest is solved.

use bifurc_algebra::{
    Exhausted, Field, Function, Polynomial, Rational, RationalFunction, RealRoot, attempt, spend,
};
use bifurc_expr::{Comparison, Expr, Relation};

use super::Sheet;
use super::conditions::relation_of;
use super::readable::{factored, summands};
use super::sheet::numbered;
use crate::locus::{Component, Equation, Strategy};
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
    /// The dimension of a family at fixed parameters.
    fn freedom(&self, component: &Component) -> usize {
        self.unsolved(component).len().saturating_sub(component.equations.len())
    }

    /// The equilibria for all but exceptional parameters, the simplest first.
    pub fn listed_equilibria(&mut self) -> Vec<Listed> {
        let linear_only = Strategy { linear_only: true, ..Strategy::default() };
        let solved =
            self.solve_equilibria(Strategy::default()).or_else(|| self.solve_equilibria(linear_only));
        let mut components = solved.unwrap_or_else(|| Exhausted::Size.raise());
        components.retain(|component| self.may_be_real(component));
        // A point that the cases set apart may lie on a continuum.
        let continua: Vec<Component> = components.iter().filter(|c| self.freedom(c) > 0).cloned().collect();
        components.retain(|component| {
            !continua.iter().any(|continuum| {
                let equations = continuum.equations.iter().map(|equation| equation.polynomial.clone());
                let mut relations = continuum.solved.iter().map(relation_of).chain(equations);
                self.freedom(component) < self.freedom(continuum)
                    && relations.all(|relation| component.vanishes(&mut self.exact.ring, &(&relation).into()))
            })
        });
        let zeros = |component: &Component| component.solved.iter().filter(|entry| entry.1.is_zero()).count();
        components.sort_by_key(|component| (component.equations.len(), std::cmp::Reverse(zeros(component))));
        let mut next = 1;
        let list = |component: Component| {
            let quadratic = match (&component.equations[..], &self.unsolved(&component)[..]) {
                ([Equation { polynomial, leader: Some(leader) }], [_]) => {
                    let coefficients = <[Polynomial; 3]>::try_from(polynomial.coefficients(*leader)).ok();
                    coefficients.map(|all| (*leader, all.map(|coefficient| (&coefficient).into())))
                }
                _ => None,
            };
            let first = next;
            next += if quadratic.is_some() { 2 } else { 1 };
            Listed { component, first, quadratic }
        };
        components.into_iter().map(list).collect()
    }

    /// `values` are those of the parameters that are symbols.
    pub fn equilibria(&mut self, values: &[Expr]) {
        let families = self.listed_equilibria();
        for family in &families {
            match &family.quadratic {
                Some((leader, coefficients)) => self.quadratic_pair(family, *leader, coefficients),
                None => self.implicit_family(family, values),
            }
        }
        if families.is_empty() {
            self.note("There is no equilibrium, unless the parameters take exceptional values.");
        } else {
            self.note("The list is complete, but for exceptional parameters such as those that make a denominator zero.");
        }
        self.note_signs();
    }

    /// Defines `x_number` for each variable whose value is known, and returns the reduced state. `named`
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
        let values: Vec<Option<Expr>> = coordinates.iter().map(define).collect();
        self.exact.system.kept.iter().map(|&kept| values[kept].unwrap_or(coordinates[kept].value)).collect()
    }

    /// The rates that the solved values do not make zero, as they are written, at the named `state`.
    pub fn open_rates(&mut self, component: &Component, state: &[Expr]) -> Vec<Expr> {
        let system = self.exact.system;
        let mut rates = system.rates.clone();
        rates.retain(|&rate| !self.exact.value_on(component, rate).is_some_and(|value| value.is_zero()));
        self.graph().substitute(&rates, &system.state.iter().copied().zip(state.iter().copied()).collect())
    }

    /// Puts a description on the last formula, and the conditions under which its equilibrium exists.
    fn close_equilibrium(&mut self, description: String, conditions: Vec<Relation>) {
        if let Some(last) = self.result.formulas.last_mut() {
            last.description = description;
        }
        self.attach(conditions);
    }

    /// The real roots of an allowed sign in words, if the parameters' `values` leave only `leader`.
    fn real_roots(&mut self, polynomial: &Polynomial, leader: usize, values: &[Expr]) -> Option<String> {
        let mut function = RationalFunction::from(polynomial);
        for (&parameter, &value) in self.exact.parameters.iter().zip(values) {
            function = function.substitute(parameter, &self.exact.ring.convert(value)?)?;
        }
        let write = |mut root: RealRoot| {
            // An interval that ends at zero says nothing of the root's size, so this may take several rounds.
            let wanted =
                |root: &RealRoot| root.lower().abs().max(root.upper().abs()) / Rational::from(1 << 40);
            while root.upper() - root.lower() > wanted(&root) {
                root.refine(&wanted(&root));
            }
            let rounded: f64 = format!("{:.9e}", root.lower().to_f64()).parse().unwrap_or(f64::NAN);
            rounded.to_string()
        };
        let mut roots = function.numerator().real_roots().filter(|_| function.contains(leader))?;
        let may_be_negative = self.exact.ring.sign(&RationalFunction::variable(leader)).may_be_negative();
        roots.retain(|root| may_be_negative || !root.lower().is_negative());
        let roots: Vec<String> = roots.into_iter().map(write).collect();
        Some(if roots.is_empty() { "none".into() } else { roots.join(", ") })
    }

    fn implicit_family(&mut self, family: &Listed, values: &[Expr]) {
        let Listed { component, first, .. } = family;
        let count = component.equations.len();
        let before = self.result.formulas.len();
        let state = self.define_state(component, *first, None);
        let rates = self.open_rates(component, &state);
        for (index, Equation { polynomial, leader }) in component.equations.iter().rev().enumerate() {
            let (value, role) = match *leader {
                Some(leader) => {
                    let unknown = self.text(self.exact.ring.meaning(leader));
                    let coefficients: Vec<_> =
                        polynomial.coefficients(leader).iter().rev().map(RationalFunction::from).collect();
                    let roots =
                        attempt(self.effort / 16, || self.real_roots(polynomial, leader, values)).flatten();
                    let roots = roots.map_or_else(String::new, |roots| {
                        format!(" (its admissible roots at the given parameters: {roots})")
                    });
                    (self.in_powers(&coefficients, leader), format!("a polynomial in {unknown}{roots}"))
                }
                None => {
                    self.note_uneliminated();
                    let expanded = self.readable(&polynomial.into());
                    let is_clearer = |&&rate: &&Expr| {
                        rates.len() == 1 && count == 1 && self.length(rate) < self.length(expanded)
                    };
                    (
                        *rates.first().filter(is_clearer).unwrap_or(&expanded),
                        "an equation in the state".into(),
                    )
                }
            };
            self.define(
                &numbered(&format!("P_{first}"), index, count),
                value,
                format!("{role}, zero at {}", family.title()),
            );
        }
        let conditions = self.sign_conditions(component);
        let free = self.freedom(component);
        let continuum = format!("a continuum of dimension {free}");
        if before == self.result.formulas.len() {
            self.note("Every state is an equilibrium.");
        } else if count > 0 {
            self.attach(conditions);
            if free > 0 {
                self.note(format!("Family {first} is {continuum}."));
            }
        } else {
            let title = family.title();
            self.close_equilibrium(
                if free > 0 { format!("{title}: {continuum}") } else { title },
                conditions,
            );
        }
    }

    /// The polynomial in `variable` with these coefficients, by descending powers.
    pub fn in_powers(&mut self, coefficients: &[RationalFunction], variable: usize) -> Expr {
        let mut terms = Vec::new();
        for (coefficient, exponent) in coefficients.iter().zip((0..coefficients.len()).rev()) {
            let (coefficient, power) =
                (self.readable(coefficient), self.exact.ring.power(variable, exponent));
            let term = self.graph().mul(coefficient, power);
            terms.extend(summands(self.graph(), term));
        }
        self.graph().sum(terms)
    }

    fn quadratic_pair(&mut self, family: &Listed, leader: usize, [c, b, a]: &[RationalFunction; 3]) {
        // x = (-b ± sqrt(b² - 4ac))/(2a), with the square factors taken out of the root.
        let product = RationalFunction::integer(4) * a.clone() * c.clone();
        let (outside, inside) = split_square(&(b.powi(2) - product.clone()));
        let [square, product] = [b.powi(2), product].map(|term| self.readable(&(term / outside.powi(2))));
        let (difference, simplified) = (self.graph().sub(square, product), self.readable(&inside));
        let radicand =
            if self.length(difference) < self.length(simplified) { difference } else { simplified };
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

/// `outside` and `inside`, with `function = outside² inside` and as little inside as is easily found.
pub(super) fn split_square(function: &RationalFunction) -> (RationalFunction, RationalFunction) {
    let function = factored(function);
    let denominator = function.coefficient().denominator();
    let whole = function.coefficient().numerator() * denominator.clone();
    let mut number = Rational::ONE;
    for base in (2..100).map(Rational::from) {
        while !whole.is_zero() && (&whole / &(&number * &base).powi(2)).is_integer() {
            spend(1 + whole.bits() / 16);
            number = number * base.clone();
        }
    }
    let halves =
        function.factors().map(|(factor, exponent)| RationalFunction::from(factor).powi(exponent / 2));
    let outside = halves.fold(RationalFunction::from(number / denominator), |product, half| product * half);
    (outside.clone(), function / outside.powi(2))
}
