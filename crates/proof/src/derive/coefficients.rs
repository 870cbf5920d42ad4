//! The first Lyapunov coefficient and the Bogdanov-Takens coefficients: in closed form where a short
//! one is found, else as an exact sequence of named formulas.

use bifurc_algebra::{Complex, Field, Function, Rational, RationalFunction, attempt, dot};
use bifurc_dynamics::normal_form::{bogdanov_takens, first_lyapunov};
use bifurc_expr::{Comparison, Expr, Relation};

use super::equilibria::split_square;
use super::expansion::{Local, Pivot, at};
use super::family::Family;
use super::loci::hopf_test;
use super::readable::weight;
use super::sheet::{larger, numbered};
use super::{Error, Sheet};
use crate::characteristic::Characteristic;
use crate::locus::{Component, Kind, reduce};
use crate::ring::Sign;

/// The share of the effort that one way of solving the locus may take, and the most ways that are tried.
const SHARE: u64 = 40;
const MAX_WAYS: usize = 16;
/// A closed form of greater weight is no help to a reader.
const MAX_WEIGHT: usize = 900;

/// `[l1]` or `[a, b]`, for an eigenvector with one component 1.
struct Values {
    coefficients: Vec<RationalFunction>,
    /// The whole null vector, if `a` and `b` are still to be scaled to its length.
    direction: Option<Vec<RationalFunction>>,
}

/// A component of the locus, and the closed forms on it if they were found.
type Solved = (Component, Option<Values>);

fn compute(local: &mut Local, kind: Kind, pivot: Pivot, to_unit_length: bool) -> Option<Values> {
    let values = if kind == Kind::Hopf {
        let mode = local.hopf_mode(pivot)?;
        let mut l1 = first_lyapunov(local, &mode)?;
        if to_unit_length {
            let squares = local.whole(&mode.q).into_iter().map(|entry| entry.norm_squared());
            l1 = l1 * local.settle("qq", squares.reduce(|sum, square| sum + square)?).inverse()?;
        }
        Values { coefficients: vec![l1], direction: None }
    } else {
        let chain = local.jordan_chain(pivot)?;
        let direction =
            to_unit_length.then(|| local.whole(&chain.q0).into_iter().map(|entry| entry.re).collect());
        Values { coefficients: bogdanov_takens(local, &chain).into(), direction }
    };
    (!local.failed).then_some(values)
}

impl Sheet<'_> {
    pub fn coefficients(&mut self, kind: Kind, unit: Option<usize>) -> Result<(), Error> {
        self.require_parameters(kind)?;
        let families = if self.dimension() < 2 { Vec::new() } else { self.families(kind) };
        let found: Vec<Option<Vec<Solved>>> =
            families.iter().map(|family| self.best_way(kind, family, unit)).collect();
        let is_complete = found.iter().all(Option::is_some);
        let mut solved: Vec<Solved> = found.into_iter().flatten().flatten().collect();
        solved.retain(|entry| self.may_be_real(&entry.0));
        let (count, order) = (solved.len(), if kind == Kind::Hopf { 3 } else { 2 });
        solved.retain(|entry| self.exact.smooth_rates(&entry.0, order).is_some());
        if solved.len() < count {
            self.leave_open(&format!(
                "Points on a kink of the field have no coefficient here: it needs derivatives of order {order}."
            ));
        }
        let before = solved.len();
        let work = self.effort / SHARE;
        solved.retain(|(component, values)| {
            values.is_some()
                || attempt(work, || self.pivots(kind, component, None))
                    .flatten()
                    .is_none_or(|pivots| !pivots.is_empty())
        });
        if solved.len() < before {
            self.note("Points at which the critical eigenvalue has more than one eigenvector are left out.");
        }
        if is_complete && solved.is_empty() {
            self.note_absence(kind)?;
            self.note_signs();
            return Ok(());
        }
        let count = solved.len() + usize::from(!is_complete);
        if count > 1 || solved.first().is_none_or(|only| only.1.is_none()) {
            let components: Vec<&Component> = solved.iter().map(|entry| &entry.0).collect();
            self.in_steps(kind, &components, unit)?;
        }
        for (index, (component, values)) in solved.iter().enumerate() {
            if let Some(values) = values {
                self.write_closed(kind, component, values, &numbered("", index, count));
                self.note_signs();
            }
        }
        let scale = match unit {
            Some(unit) => format!("its {} component is 1", self.exact.system.coordinates[unit].name),
            None if kind == Kind::Hopf => "its length is 1".into(),
            None => "its length is 1 and its largest component is positive".into(),
        };
        self.note(format!("The critical eigenvector is scaled so that {scale}."));
        Ok(())
    }

    /// The locus on a family, solved for whichever parameters make the coefficients shortest.
    fn best_way(&mut self, kind: Kind, family: &Family, unit: Option<usize>) -> Option<Vec<Solved>> {
        let (ranged, all) = (self.ranged(), self.exact.parameters.clone());
        let singles = ranged.iter().chain(all.iter().filter(|parameter| !ranged.contains(parameter)));
        let mut ways = vec![all.clone(), ranged.clone(), Vec::new()];
        ways.extend(singles.map(|&parameter| vec![parameter]));
        let mut best: Option<Vec<Solved>> = None;
        for (round, way) in
            ways.iter().enumerate().take(MAX_WAYS).filter(|(k, way)| !ways[..*k].contains(way))
        {
            // The search for a short form goes on only while there are signs that one exists.
            if round > 4
                && best.as_ref().is_none_or(|best| best.iter().all(|entry| entry.1.is_none()))
                && self.dimension() > 3
            {
                break;
            }
            let work = self.effort / SHARE;
            let Some(components) = attempt(work, || self.components(kind, family, way)).flatten() else {
                continue;
            };

            let close = |component: Component| {
                let values = attempt(work, || self.closed(kind, &component, unit)).flatten();
                (component, values)
            };
            let solved: Vec<Solved> = components.into_iter().map(close).collect();
            if solved.is_empty() {
                return Some(solved);
            }
            if best.as_ref().is_none_or(|best| self.cost(&solved) < self.cost(best)) {
                best = Some(solved);
            }
        }
        best
    }

    /// Closed forms count most, then few components, then short formulas that do without the state.
    fn cost(&self, solved: &[Solved]) -> (usize, usize, usize) {
        let forms = solved.iter().filter_map(|entry| entry.1.as_ref());
        let all = forms
            .clone()
            .flat_map(|values| values.coefficients.iter().chain(values.direction.iter().flatten()));
        let sizes = all.map(|value| weight(value) * if self.exact.has_state(value) { 10 } else { 4 });
        let conditions = solved.iter().flat_map(|entry| &entry.0.solved).map(|(_, value)| weight(value));
        (solved.len() - forms.count(), solved.len(), sizes.chain(conditions).sum())
    }

    fn closed(&mut self, kind: Kind, component: &Component, unit: Option<usize>) -> Option<Values> {
        let pivot = self.pivots(kind, component, unit)?.into_iter().next()?;
        let order = if kind == Kind::Hopf { 3 } else { 2 };
        let mut values =
            compute(&mut Local::new(self, Some(component), order)?, kind, pivot, unit.is_none())?;
        let equations = self.equations_with_omega(component)?;
        let square = component
            .restrict(&mut self.exact.ring, &RationalFunction::variable(self.exact.omega_squared))?;
        let one = self.shortened(component, &square) / RationalFunction::variable(self.exact.omega).powi(2);
        for value in values.coefficients.iter_mut().chain(values.direction.iter_mut().flatten()) {
            let plain = self.shortened(component, &reduce(value, &equations)?);
            // Powers of ω may stand for factors of its square.
            let powers: &[i32] = if kind == Kind::Hopf { &[0, -1, 1, 2] } else { &[0] };
            let forms = powers.iter().map(|&power| plain.clone() * one.powi(power));
            let height = |form: &RationalFunction| {
                form.factors().map(|power| power.1.unsigned_abs() as usize).sum::<usize>()
            };
            *value = forms.min_by_key(|form| 2 * weight(form) + height(form))?;
        }
        (values.coefficients.iter().map(weight).sum::<usize>() <= MAX_WEIGHT).then_some(values)
    }

    /// The pivots whose entries of the adjugate do not vanish on the component, the simplest first.
    fn pivots(&mut self, kind: Kind, component: &Component, unit: Option<usize>) -> Option<Vec<Pivot>> {
        let adjugate = Characteristic::of(&self.exact.jacobian_on(component)?).adjugate;
        let omega = RationalFunction::variable(self.exact.omega);
        let lambda = Complex::imaginary(if kind == Kind::Hopf { omega } else { RationalFunction::default() });
        let equations = self.equations_with_omega(component)?;
        let mut found = Vec::new();
        for (coordinate, own) in self.exact.system.coordinates.iter().enumerate() {
            if unit.is_some_and(|unit| unit != coordinate) {
                continue;
            }
            let gradient = self.exact.derivatives(&[own.value]).concat();
            let gradient: Vec<_> =
                gradient.iter().map(|&g| self.exact.value_on(component, g)).collect::<Option<_>>()?;
            for column in 0..self.dimension() {
                let of_power = |matrix: &Vec<Vec<RationalFunction>>| {
                    Complex::real(dot(
                        &gradient,
                        &matrix.iter().map(|row| row[column].clone()).collect::<Vec<_>>(),
                    ))
                };
                let entry = at(&lambda, adjugate.iter().map(of_power));
                let (re, im) = (reduce(&entry.re, &equations)?, reduce(&entry.im, &equations)?);
                if !re.is_zero() || !im.is_zero() {
                    let is_complex = !re.is_zero() && !im.is_zero();
                    found.push(((is_complex, weight(&re) + weight(&im)), Pivot { coordinate, column }));
                }
            }
        }
        found.sort_by_key(|entry| entry.0);
        Some(found.into_iter().map(|entry| entry.1).collect())
    }

    /// One pivot for all the components, as far as that can be checked.
    fn common_pivot(
        &mut self,
        kind: Kind,
        components: &[&Component],
        unit: Option<usize>,
    ) -> Result<Pivot, Error> {
        let mut pivots =
            self.pivots(kind, &Component::default(), unit).ok_or_else(Self::not_differentiable)?;
        let mut is_used = components.is_empty();
        for component in components {
            let Some(valid) = attempt(self.effort / SHARE, || self.pivots(kind, component, unit)).flatten()
            else {
                is_used = true;
                continue;
            };
            if pivots.iter().any(|pivot| valid.contains(pivot)) {
                pivots.retain(|pivot| valid.contains(pivot));
                is_used = true;
            } else if components.len() > 1 {
                self.note("The steps divide by zero on some part of the locus, where the eigenvector has other zeros.");
            }
        }
        pivots.first().copied().filter(|_| is_used).ok_or_else(|| match unit {
            Some(unit) => Error::Input(format!(
                "--unit {0}: the critical eigenvector has no {0} component",
                self.exact.system.coordinates[unit].name
            )),
            None => Error::NoResult(
                "the critical eigenvalue has more than one eigenvector, so the coefficient is not defined"
                    .into(),
            ),
        })
    }

    /// The coefficients at any point of the kind, as a sequence of formulas in the state.
    fn in_steps(&mut self, kind: Kind, components: &[&Component], unit: Option<usize>) -> Result<(), Error> {
        let pivot = self.common_pivot(kind, components, unit)?;
        let order = if kind == Kind::Hopf { 3 } else { 2 };
        let mut local = Local::new(self, None, order).ok_or_else(Self::not_differentiable)?;
        let mut tests: Vec<RationalFunction> = local.coefficients.iter().rev().take(2).cloned().collect();
        if let Some((square, test)) = hopf_test(&local.coefficients).filter(|_| kind == Kind::Hopf) {
            let square = local.sheet.readable(&square);
            let omega = local.sheet.graph().call(Function::Sqrt, square);
            local.sheet.define_omega(omega);
            tests = vec![test];
        }
        let values = compute(&mut local, kind, pivot, unit.is_none()).ok_or_else(Self::not_differentiable)?;
        self.write_values(kind, &values, "");
        let zero = |test: &RationalFunction| Relation {
            left: self.readable(test),
            comparison: Comparison::Equal,
            right: Expr::ZERO,
        };
        let conditions = tests.iter().map(zero).collect();
        self.attach(conditions);
        self.note(
            "The steps are exact, and hold at every equilibrium of this kind at which no denominator is zero. \
             J, B and C with the names of variables are partial derivatives; r and i mark real and imaginary parts.",
        );
        if components.len() <= 1 {
            self.note("No short closed form was found; with fewer symbols (--keep) there may be one.");
        }
        Ok(())
    }

    fn write_closed(&mut self, kind: Kind, component: &Component, values: &Values, suffix: &str) {
        let mut rest = component.clone();
        let mut values =
            Values { coefficients: values.coefficients.clone(), direction: values.direction.clone() };
        if let Some(at) = rest.solved.iter().position(|entry| entry.0 == self.exact.omega_squared) {
            rest.first_forms.remove(at);
            let square = self.shortened(component, &rest.solved.remove(at).1);
            let (outside, inside) = split_square(&square);
            let is_rational = inside.as_constant().is_some_and(Rational::is_one)
                && self.exact.ring.sign(&outside) == Sign::POSITIVE;
            let written = self.readable(if is_rational { &outside } else { &square });
            let value = if is_rational { written } else { self.graph().call(Function::Sqrt, written) };
            let mut omega = RationalFunction::variable(self.exact.omega);
            if suffix.is_empty() {
                self.define_omega(value);
            } else {
                let name =
                    self.define(&format!("omega{suffix}"), value, "the frequency on one part of the locus");
                omega = self.indeterminate(name, Sign::POSITIVE);
            }
            let l1 = &mut values.coefficients[0];
            *l1 = l1
                .substitute(self.exact.omega, if is_rational { &outside } else { &omega })
                .unwrap_or_default();
        }
        self.write_values(kind, &values, suffix);
        let conditions = self.conditions(&rest, &[]);
        self.attach(conditions);
    }

    fn write_values(&mut self, kind: Kind, values: &Values, suffix: &str) {
        let scale =
            values.direction.as_ref().map_or(Expr::ONE, |direction| self.signed_length(direction, suffix));
        let names: &[(&str, &str)] = match kind {
            Kind::Hopf => &[(
                "l1",
                "the first Lyapunov coefficient: supercritical where it is negative, subcritical where it is positive",
            )],
            _ => &[("bt_a", ""), ("bt_b", "the coefficients of the normal form x' = y, y' = a x² + b x y")],
        };
        for ((name, description), value) in names.iter().zip(&values.coefficients) {
            let value = self.readable(value);
            let scaled = self.graph().div(value, scale);
            self.define(&format!("{name}{suffix}"), scaled, *description);
        }
    }

    /// The length of a vector, with the sign of its largest component.
    fn signed_length(&mut self, direction: &[RationalFunction], suffix: &str) -> Expr {
        let entries: Vec<Expr> =
            direction.iter().filter(|entry| !entry.is_zero()).map(|e| self.readable(e)).collect();
        let is_positive = direction.iter().all(|entry| !self.exact.ring.sign(entry).may_be_negative());
        let graph = self.graph();
        let squares: Vec<Expr> = entries.iter().map(|&entry| graph.powi(entry, 2)).collect();
        let sum = graph.sum(squares);
        let mut length = graph.call(Function::Sqrt, sum);
        if !is_positive {
            // The largest component has the sign of the greatest plus the least.
            let negated: Vec<Expr> = entries.iter().map(|&entry| graph.neg(entry)).collect();
            let [top, bottom] =
                [entries, negated].map(|side| side.into_iter().reduce(|a, b| larger(graph, a, b)));
            let lean = graph.sub(top.unwrap_or(Expr::ONE), bottom.unwrap_or(Expr::ZERO));
            let lean = self.define(
                &format!("lean{suffix}"),
                lean,
                "has the sign of the null vector's largest component",
            );
            let size = self.graph().call(Function::Abs, lean);
            let signed = self.graph().mul(length, lean);
            length = self.graph().div(signed, size);
        }
        if length == Expr::ONE {
            length
        } else {
            self.define(&format!("length{suffix}"), length, "scales the null vector")
        }
    }
}
