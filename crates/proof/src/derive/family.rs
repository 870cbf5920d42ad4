//! Families of equilibria, and the equations that pick a kind of point out of each.

use bifurc_algebra::{Field, Polynomial, RationalFunction, attempt, dot};
use bifurc_expr::Expr;

use super::Sheet;
use super::readable::weight;
use super::stability::{horner, monic};
use crate::characteristic::Characteristic;
use crate::locus::{Component, Kind, Strategy};

/// Equilibria that weigh less than this are not worth solving in another order.
const LIGHT: usize = 200;
/// The most variables that are each tried as the one to be solved for last.
const MAX_ORDERS: usize = 8;

/// Equilibria with all that enters linearly solved for.
pub(super) struct Family {
    pub component: Component,
    /// The points sought are those where one of these lists vanishes. `None` if they are too large.
    conditions: Option<Vec<Vec<RationalFunction>>>,
}

impl Sheet<'_> {
    /// The equilibria, solved in the order that gives the shortest result; `None` if none fits the effort.
    pub fn solve_equilibria(&mut self, strategy: Strategy) -> Option<Vec<Component>> {
        let size = |components: &[Component]| -> usize {
            let equations =
                components.iter().flat_map(|c| &c.equations).map(|e| 2 * weight(&(&e.polynomial).into()));
            equations.chain(components.iter().flat_map(|c| &c.solved).map(|entry| weight(&entry.1))).sum()
        };
        let unsolved =
            |components: &[Component]| components.iter().map(|c| c.equations.len()).max().unwrap_or(0);
        let cost = |components: &[Component]| (unsolved(components), size(components));
        let mut best: Option<Vec<Component>> = None;
        for last in [None].into_iter().chain(self.exact.state.clone().into_iter().map(Some).take(MAX_ORDERS))
        {
            if best.as_ref().is_some_and(|best| unsolved(best) == 0 || cost(best) < (1, LIGHT)) {
                break;
            }
            let strategy = Strategy { last, ..strategy.clone() };
            if let Some(found) = attempt(self.effort / 32, || self.exact.equilibria(&[], &strategy))
                && best.as_ref().is_none_or(|best| (unsolved(&found), size(&found) * 3 / 2) < cost(best))
            {
                best = Some(found);
            }
        }
        best.or_else(|| attempt(self.effort, || self.exact.equilibria(&[], &strategy)))
    }

    /// The families on which the field is differentiable and a point of this kind can be isolated.
    pub fn families(&mut self, kind: Kind) -> Vec<Family> {
        let strategy = Strategy { codimension: kind.codimension(), linear_only: true, ..Strategy::default() };
        let Some(components) = self.solve_equilibria(strategy) else {
            return vec![Family { component: Component::default(), conditions: None }];
        };
        let mut families = Vec::new();
        for component in components {
            let work = self.effort / if self.exact.transcendental_atoms().is_empty() { 4 } else { 32 };
            match attempt(work, || self.kind_conditions(kind, &component)) {
                Some(None) if self.exact.is_on_a_corner(&component) => {
                    self.note("Equilibria at which the field is not differentiable are left out.");
                }
                Some(None) => self
                    .leave_open("Equilibria at which the field may not be differentiable were not examined."),
                Some(Some(lists))
                    if kind != Kind::Hopf && lists[0][0].is_zero() && self.is_generic(&component) =>
                {
                    self.note("Equilibria that have a zero eigenvalue for all parameters, as in a continuum, are left out.");
                }
                conditions => families.push(Family { component, conditions: conditions.flatten() }),
            }
        }
        families
    }

    /// Whether the component asks nothing of the parameters alone.
    fn is_generic(&self, component: &Component) -> bool {
        component.equations.iter().all(|equation| self.exact.has_state(&(&equation.polynomial).into()))
    }

    /// The unknowns that have no formula.
    pub fn unsolved(&self, component: &Component) -> Vec<usize> {
        let unknowns = self.exact.state.iter().chain(component.roots()).copied();
        unknowns.filter(|&unknown| component.solved.iter().all(|entry| entry.0 != unknown)).collect()
    }

    /// The one equation in one unknown to which a family is reduced, if no other family can meet it.
    /// The Jacobian's determinant is then that equation's slope, times factors that do not vanish.
    fn reduced_equation<'c>(&self, component: &'c Component) -> Option<(&'c Polynomial, usize)> {
        match (&component.equations[..], &self.unsolved(component)[..]) {
            ([only], &[unknown]) if !component.may_meet_another && self.is_generic(component) => {
                Some((&only.polynomial, unknown))
            }
            _ => None,
        }
    }

    /// `None` if the field is not differentiable on the component.
    fn kind_conditions(&mut self, kind: Kind, component: &Component) -> Option<Vec<Vec<RationalFunction>>> {
        let jacobian = self.exact.jacobian_on(component)?;
        let is_smooth = self.exact.smooth_rates(component, 1)? == self.exact.system.rates;
        let slope = match self.reduced_equation(component).filter(|_| is_smooth) {
            Some((equation, unknown)) => {
                Some(self.exact.ring.derivative(equation, unknown, component.roots())?)
            }
            None => None,
        };
        if let (Kind::Singular, Some(slope)) = (kind, &slope) {
            return Some(vec![vec![slope.clone()]]);
        }
        let mut coefficients = Characteristic::of(&jacobian).coefficients;
        coefficients
            .iter_mut()
            .for_each(|coefficient| *coefficient = self.surely_shortened(component, coefficient));
        if kind != Kind::Hopf {
            let mut lowest: Vec<_> = coefficients.into_iter().rev().take(kind.codimension()).collect();
            lowest[0] = slope.unwrap_or_else(|| lowest[0].clone());
            return Some(vec![lowest]);
        }
        // A conjugate pair belongs to one real factor. The indeterminate of ω stands in for λ here.
        let lambda = self.exact.omega;
        let split = attempt(self.effort / 32, || {
            let whole = horner(&coefficients, lambda).factored();
            let factors = whole.factors().filter(|(factor, _)| factor.contains(lambda));
            let is_safe = |factor: &Polynomial| {
                let initial = RationalFunction::from(&factor.initial(lambda)).factored();
                initial.factors().all(|(part, _)| whole.factors().any(|known| known.0 == part && known.1 < 0))
            };
            factors
                .map(|(factor, _)| is_safe(factor).then(|| monic(factor, lambda)))
                .collect::<Option<Vec<_>>>()
        });
        let factors = split.flatten().unwrap_or_else(|| vec![coefficients]);
        // The real part of a factor at iω, and its imaginary part over ω.
        let square = -RationalFunction::variable(self.exact.omega_squared);
        let parts = |factor: &Vec<RationalFunction>| {
            let part = |first| {
                let terms = factor.iter().rev().skip(first).step_by(2).rev();
                terms.fold(RationalFunction::integer(0), |sum, next| sum * square.clone() + next.clone())
            };
            vec![part(0), part(1)]
        };
        Some(factors.iter().map(parts).collect())
    }

    /// The components of a locus on a family, as far as the signs of factors leave them real points.
    pub fn components(&mut self, kind: Kind, family: &Family, solvable: &[usize]) -> Option<Vec<Component>> {
        let mut components = Vec::new();
        for conditions in family.conditions.as_ref()? {
            components.extend(self.exact.locus(kind, &family.component, conditions, solvable));
        }
        components.retain(|component| self.inequalities(component).is_some());
        Some(components)
    }

    /// Branches cross where no parameter moves the field out of the Jacobian's range: `adj(J) ∂f/∂p = 0`.
    pub fn is_crossing(&mut self, family: &Component, component: &Component) -> Option<bool> {
        if self.is_explicit(family) {
            return Some(true);
        }
        let reduced = self.reduced_equation(family);
        let adjugate = match reduced {
            Some(_) => Vec::new(),
            None => Characteristic::of(&self.exact.jacobian_on(family)?).adjugate.pop()?,
        };
        for parameter in self.exact.parameters.clone() {
            let direction = [(self.exact.ring.meaning(parameter), Expr::ONE)].into_iter().collect();
            let tests = match reduced {
                Some((equation, _)) => {
                    vec![self.exact.ring.derivative(equation, parameter, family.roots())?]
                }
                None => {
                    let rates = self.exact.smooth_rates(family, 1)?;
                    let slopes = self.exact.ring.graph.directional(&rates, &direction);
                    let slopes = slopes.iter().map(|&slope| self.exact.value_on(family, slope));
                    let Some(slopes) = slopes.collect::<Option<Vec<_>>>() else { continue };
                    adjugate.iter().map(|row| dot(row, &slopes)).collect()
                }
            };
            if !tests.iter().all(|test| component.vanishes(&mut self.exact.ring, test)) {
                return Some(false);
            }
        }
        Some(true)
    }

    /// Whether the family is one equilibrium with a formula in the parameters, which cannot fold.
    pub fn is_explicit(&self, family: &Component) -> bool {
        family.equations.is_empty() && self.unsolved(family).is_empty()
    }

    /// The parameters that have a range.
    pub fn ranged(&self) -> Vec<usize> {
        let varied = self.exact.parameters.iter().zip(&self.exact.system.varied);
        varied.filter(|(_, varied)| varied.range.is_some()).map(|(&parameter, _)| parameter).collect()
    }
}
