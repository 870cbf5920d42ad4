//! The characteristic polynomial and the Routh-Hurwitz conditions, in general and at each equilibrium.

use bifurc_algebra::{Field, Polynomial, RationalFunction, attempt};
use bifurc_expr::{Comparison, Expr, Relation};

use super::equilibria::Listed;
use super::readable::weight;
use super::sheet::{free_stem, numbered};
use super::{Error, Sheet};
use crate::characteristic::{Characteristic, Matrix, hurwitz_determinants};
use crate::locus::Component;
use crate::ring::Sign;

/// The work that a form may take which is only wanted if it is short, and the weight it may have.
const WORK: u64 = 500_000;
const MAX_WEIGHT: usize = 400;

impl Sheet<'_> {
    pub fn not_differentiable() -> Error {
        Error::NoResult("the field is nowhere differentiable at these parameter values".into())
    }

    /// `expr` as a function: itself if it is no more than a short product, else a new name for it.
    pub fn named_if_long(&mut self, name: &str, expr: Expr) -> Option<RationalFunction> {
        let expr = self.tidied(expr);
        if self.length(expr) <= 2 {
            let function = self.exact.ring.convert(expr)?;
            if function.factors().all(|(factor, _)| factor.term_count() == 1) {
                return Some(function);
            }
        }
        let symbol = self.define(name, expr, "");
        Some(self.indeterminate(symbol, Sign::ANY))
    }

    /// Defines the entries `J_x_y` that are not simple, of the Jacobian where the state is `state`.
    pub fn named_jacobian(&mut self, stem: &str, state: &[Expr]) -> Option<Matrix<RationalFunction>> {
        let n = self.dimension();
        let mut matrix = vec![vec![RationalFunction::default(); n]; n];
        let replacements = self.exact.system.state.iter().copied().zip(state.iter().copied()).collect();
        for partial in self.partials(&self.exact.system.rates, 1) {
            let entry = self.graph().substitute(&[partial.value], &replacements)[0];
            let name = self.partial_name(stem, partial.row, &partial.by);
            matrix[partial.row][partial.by[0]] = self.named_if_long(&name, entry)?;
        }
        Some(matrix)
    }

    /// Defines `a1, ..., an` of the characteristic polynomial, and returns the names after a 1.
    pub fn define_coefficients(&mut self, values: &[RationalFunction]) -> Vec<RationalFunction> {
        let stem = free_stem(&self.exact.ring.graph, &["a", "c", "A", "d", "e", "coefficient"]);
        let mut names = vec![RationalFunction::integer(1)];
        for (k, value) in values.iter().enumerate().skip(1) {
            let last = if k + 1 == values.len() {
                "the coefficients of det(λ - J), by descending powers of λ"
            } else {
                ""
            };
            names.push(self.define_function(&format!("{stem}{k}"), value, last));
        }
        names
    }

    /// The coefficients at any state: directly if that is short, else through the Jacobian's entries.
    fn general_coefficients(&mut self) -> Result<Vec<RationalFunction>, Error> {
        let direct =
            attempt(WORK, || self.exact.jacobian_on(&Component::default()).map(|j| Characteristic::of(&j)));
        let characteristic = match direct.flatten() {
            Some(direct) if direct.coefficients.iter().map(weight).sum::<usize>() <= MAX_WEIGHT => direct,
            _ => Characteristic::of(
                &self.named_jacobian("J", &self.exact.system.state).ok_or_else(Self::not_differentiable)?,
            ),
        };
        Ok(self.define_coefficients(&characteristic.coefficients))
    }

    /// The irreducible factors in `lambda`, with their multiplicities, of the polynomial at each family of
    /// equilibria where it is short.
    fn factors_at_equilibria(&mut self, lambda: usize) -> Vec<(Listed, Vec<(Polynomial, i32)>)> {
        let families = attempt(self.effort / 4, || self.listed_equilibria()).unwrap_or_default();
        let mut found = Vec::new();
        for family in families.into_iter().filter(|family| !family.component.solved.is_empty()) {
            let factor = || {
                let coefficients =
                    Characteristic::of(&self.exact.jacobian_on(&family.component)?).coefficients;
                let shorten = |coefficient| self.shortened(&family.component, coefficient);
                let whole = horner(&coefficients.iter().map(shorten).collect::<Vec<_>>(), lambda).factored();
                Some(whole.partition(|factor, _| factor.contains(lambda)).0)
                    .filter(|part| weight(part) <= MAX_WEIGHT)
            };
            if let Some(whole) = attempt(WORK, factor).flatten() {
                let mut factors: Vec<_> =
                    whole.factors().map(|(factor, power)| (factor.clone(), power)).collect();
                factors.sort_by_key(|(factor, _)| (factor.degree(lambda), factor.term_count()));
                found.push((family, factors));
            }
        }
        found
    }

    pub fn characteristic_polynomial(&mut self) -> Result<(), Error> {
        let symbol = self.symbol("lambda");
        let lambda = self.exact.ring.declare(symbol, Sign::ANY);
        let general = self.general_coefficients()?;
        let value = self.in_powers(&general, lambda);
        self.define("charpoly", value, "the characteristic polynomial, at any state");
        for (family, factors) in self.factors_at_equilibria(lambda) {
            let mut product = Expr::ONE;
            for (factor, multiplicity) in &factors {
                let sum = self.in_powers(&monic(factor, lambda), lambda);
                let power = self.graph().powi(sum, *multiplicity);
                product = self.graph().mul(product, power);
            }
            self.define(&format!("charpoly_{}", family.first), product, format!("at {}", family.title()));
            let conditions = self.conditions(&family.component, &[]);
            self.attach(conditions);
            self.note_signs();
        }
        Ok(())
    }

    pub fn hurwitz(&mut self) -> Result<(), Error> {
        let coefficients = self.general_coefficients()?;
        let stem = free_stem(&self.exact.ring.graph, &["H", "Delta"]);
        let mut names = Vec::new();
        for (k, determinant) in hurwitz_determinants(&coefficients).iter().enumerate().skip(1) {
            names.push(self.define_function(&format!("{stem}{k}"), determinant, ""));
        }
        let last = coefficients[coefficients.len() - 1].clone();
        let top = names.last().cloned().map_or(last.clone(), |below| below * last.clone());
        self.define_function(&format!("{stem}{}", self.dimension()), &top, "the Hurwitz determinants");
        let positive: Vec<Expr> = names.iter().chain([&last]).map(|name| self.readable(name)).collect();
        let conditions: Vec<String> =
            positive.iter().map(|&name| format!("{} > 0", self.text(name))).collect();
        self.note(format!(
            "All eigenvalues have negative real parts if and only if {}.",
            conditions.join(", ")
        ));

        let symbol = self.graph().fresh_symbol("lambda");
        let lambda = self.exact.ring.declare(symbol, Sign::ANY);
        for (family, factors) in self.factors_at_equilibria(lambda) {
            if let Some(tests) = attempt(WORK, || self.stability_tests(&family.component, &factors, lambda)) {
                self.report_stability(&family, tests.as_deref(), stem);
                self.note_signs();
            }
        }
        Ok(())
    }

    /// Products that are all positive just where the equilibrium is stable; `None` if it never is.
    fn stability_tests(
        &self,
        component: &Component,
        factors: &[(Polynomial, i32)],
        lambda: usize,
    ) -> Option<Vec<RationalFunction>> {
        let existence = self.inequalities(component).unwrap_or_default();
        let mut tests: Vec<RationalFunction> = Vec::new();
        for (factor, _) in factors {
            // The criterion of Liénard and Chipart: every other coefficient, and every other determinant.
            let coefficients = monic(factor, lambda);
            let determinants = hurwitz_determinants(&coefficients);
            let alternate =
                |list: &[RationalFunction]| list[1..].iter().rev().step_by(2).cloned().collect::<Vec<_>>();
            for quantity in [alternate(&coefficients), alternate(&determinants)].concat() {
                let mut test = self.sign_part(&self.shortened(component, &quantity));
                for (given, _) in &existence {
                    let rest = given.inverse().map(|inverse| inverse * test.clone());
                    test = rest.filter(|rest| rest.factors().all(|power| power.1 > 0)).unwrap_or(test);
                }
                if !self.exact.ring.sign(&test).may_be_positive() {
                    return None;
                }
                if test.as_constant().is_none() && !tests.contains(&test) {
                    tests.push(test);
                }
            }
        }
        Some(tests)
    }

    fn report_stability(&mut self, family: &Listed, tests: Option<&[RationalFunction]>, stem: &str) {
        let mut place = Vec::new();
        let conditions = self.conditions(&family.component, &[]);
        for Relation { left, right, .. } in
            conditions.iter().filter(|relation| relation.comparison == Comparison::Equal)
        {
            place.push(format!("{} = {}", self.text(*left), self.text(*right)));
        }
        let place = format!("At {} ({})", family.title(), place.join(", "));
        match tests {
            None => {
                self.note(format!("{place} some eigenvalue always has a real part that is not negative."))
            }
            Some([]) => self.note(format!(
                "{place} all eigenvalues have negative real parts, wherever it exists and is hyperbolic."
            )),
            Some(tests) => {
                for (index, test) in tests.iter().enumerate() {
                    let all = if tests.len() == 1 { "this is" } else { "these are all" };
                    let description =
                        format!("at {}, if hyperbolic: stable if and only if {all} positive", family.title());
                    let name = numbered(&format!("{stem}_E{}", family.first), index, tests.len());
                    self.define_function(
                        &name,
                        test,
                        if index + 1 == tests.len() { &description } else { "" },
                    );
                }
                self.attach(conditions);
            }
        }
    }
}

/// The polynomial in `variable` with these coefficients, by descending powers.
pub(super) fn horner(coefficients: &[RationalFunction], variable: usize) -> RationalFunction {
    let step = |sum: RationalFunction, next: &RationalFunction| {
        sum * RationalFunction::variable(variable) + next.clone()
    };
    coefficients.iter().fold(RationalFunction::default(), step)
}

/// The coefficients by descending powers of `variable`, divided by the first.
pub(super) fn monic(polynomial: &Polynomial, variable: usize) -> Vec<RationalFunction> {
    let scale = RationalFunction::from(&polynomial.initial(variable)).powi(-1);
    polynomial
        .coefficients(variable)
        .iter()
        .rev()
        .map(|next| RationalFunction::from(next) * scale.clone())
        .collect()
}
