//! A system's field as rational functions, and the equations of each kind of point.

use bifurc_algebra::{RationalFunction, attempt, spend};
use bifurc_expr::{Expr, ExprMap};
use bifurc_model::System;

use super::decompose::{Case, Decomposer};
use super::{Component, Strategy};
use crate::characteristic::Matrix;
use crate::kinks::{Corner, kinks};
use crate::ring::{Ring, Sign};

const SEALING_WORK: u64 = 200_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A zero eigenvalue: a fold, or a crossing of branches.
    Singular,
    /// A pair ±iω with ω > 0.
    Hopf,
    /// A double zero eigenvalue.
    BogdanovTakens,
}

impl Kind {
    pub fn codimension(self) -> usize {
        if self == Self::BogdanovTakens { 2 } else { 1 }
    }
}

/// A parameter is taken to be positive if its value is and its range holds no negative number. A
/// variable is taken not to be negative if its domain says so; other bounds are not used.
pub struct ExactSystem<'a> {
    pub system: &'a System,
    pub ring: Ring,
    /// The indeterminates of the parameters, which come first, and of the reduced state.
    pub parameters: Vec<usize>,
    pub state: Vec<usize>,
    pub omega: usize,
    pub omega_squared: usize,
    coordinate_signs: Vec<Sign>,
}

impl<'a> ExactSystem<'a> {
    pub fn new(system: &'a System) -> Self {
        let mut ring = Ring::new(system.graph.clone());

        let declare = |varied: &bifurc_model::Varied| {
            let is_positive = varied.value > 0.0 && varied.range.is_none_or(|range| range[0] >= 0.0);
            ring.declare(varied.symbol, if is_positive { Sign::POSITIVE } else { Sign::ANY })
        };
        let parameters = system.varied.iter().map(declare).collect();
        let mut signs = ring.clone();
        let sign = |coordinate: &bifurc_model::Coordinate| {
            let lower = coordinate.domain.lower.and_then(|lower| signs.convert(lower));
            if lower.is_some_and(|lower| !signs.sign(&lower).may_be_negative()) {
                Sign::NON_NEGATIVE
            } else {
                Sign::ANY
            }
        };
        let coordinate_signs: Vec<Sign> = system.coordinates.iter().map(sign).collect();
        let state = system
            .state
            .iter()
            .zip(&system.kept)
            .map(|(&x, &k)| ring.declare(x, coordinate_signs[k]))
            .collect();
        let omega = ring.graph.fresh_symbol("omega");
        let square = ring.graph.powi(omega, 2);
        let [omega, omega_squared] = [omega, square].map(|expr| ring.declare(expr, Sign::POSITIVE));
        let mut exact = Self { system, ring, parameters, state, omega, omega_squared, coordinate_signs };
        attempt(SEALING_WORK, || exact.seal_rates());
        exact
    }

    /// A definition that is transcendental and positive, such as a gating rate, has no zeros to be found
    /// in its parts. As one atom it keeps its name in the results.
    fn seal_rates(&mut self) {
        let mut open = self.ring.clone();
        let is_rate = |&value: &Expr| {
            open.convert(value).is_some_and(|function| {
                let is_transcendental = |&atom: &usize| {
                    open.relation(atom).is_none()
                        && open.symbols_under(atom).iter().any(|x| self.state.contains(x))
                };
                open.sign(&function) == Sign::POSITIVE && function.variables().iter().any(is_transcendental)
            })
        };
        let mut rates: Vec<Expr> =
            self.system.definitions.iter().map(|definition| definition.value).filter(is_rate).collect();
        rates.sort_unstable();
        rates.into_iter().for_each(|rate| self.ring.seal(rate));
    }

    /// The derivatives of `functions` by the reduced state, as expressions.
    pub fn derivatives(&mut self, functions: &[Expr]) -> Matrix<Expr> {
        let dense = |entries: Vec<(usize, Expr)>| {
            let mut row = vec![Expr::ZERO; self.state.len()];
            entries.into_iter().for_each(|(column, entry)| row[column] = entry);
            row
        };
        spend(functions.len() * self.state.len() * 8);
        self.ring.graph.jacobian(functions, &self.system.state).into_iter().map(dense).collect()
    }

    /// `expr` with the solved values of `component` put in.
    pub fn value_on(&mut self, component: &Component, expr: Expr) -> Option<RationalFunction> {
        let function = self.ring.convert(expr)?;
        component.apply(&mut self.ring, &function)
    }

    /// Rates that are smooth on the component, and have the field's derivatives there up to `order`.
    /// `None` if the field was not shown to have those.
    pub fn smooth_rates(&mut self, component: &Component, order: usize) -> Option<Vec<Expr>> {
        let System { rates, state, .. } = self.system;
        let mut kinks = kinks(&mut self.ring.graph, rates, state, order, &ExprMap::default());
        kinks.retain(|kink| self.vanishes_on(component, kink.argument));
        if kinks.is_empty() {
            return Some(rates.clone());
        }
        let corner = Corner::new(&mut self.ring.graph, rates, &kinks);
        let sufficient = corner.sufficient(&mut self.ring.graph, state, order);
        let holds = sufficient.into_iter().all(|slope| self.vanishes_on(component, slope));
        holds.then(|| corner.smooth_part(&mut self.ring.graph))
    }

    /// Whether it is proved that the field has no Jacobian on the component, but for exceptional points of it.
    pub fn is_on_a_corner(&mut self, component: &Component) -> bool {
        let System { rates, state, .. } = self.system;
        let mut kinks = kinks(&mut self.ring.graph, rates, state, 1, &ExprMap::default());
        kinks.retain(|kink| self.vanishes_on(component, kink.argument));
        let is_known = kinks.iter().all(|kink| self.ring.graph.as_constant(kink.exponent).is_some());
        let necessary =
            Corner::new(&mut self.ring.graph, rates, &kinks).necessary(&mut self.ring.graph, state);
        is_known && necessary.into_iter().any(|slope| !self.vanishes_on(component, slope))
    }

    fn vanishes_on(&mut self, component: &Component, expr: Expr) -> bool {
        self.ring.convert(expr).is_some_and(|function| component.vanishes(&mut self.ring, &function))
    }

    /// `None` if the field was not shown to be differentiable on the component.
    pub fn jacobian_on(&mut self, component: &Component) -> Option<Matrix<RationalFunction>> {
        let rates = self.smooth_rates(component, 1)?;
        let rows = self.derivatives(&rates);
        rows.iter().map(|row| row.iter().map(|&entry| self.value_on(component, entry)).collect()).collect()
    }

    /// Whether the function depends on the state, be it through an atom.
    pub fn has_state(&self, function: &RationalFunction) -> bool {
        let symbols = self.ring.symbols_in(std::slice::from_ref(function));
        symbols.iter().any(|symbol| self.state.contains(symbol) || *symbol == self.omega_squared)
    }

    /// The atoms of the field that depend on the state and are not roots, which no algebra eliminates.
    pub fn transcendental_atoms(&mut self) -> Vec<usize> {
        self.state_atoms().into_iter().filter(|&atom| self.ring.relation(atom).is_none()).collect()
    }

    fn state_atoms(&mut self) -> Vec<usize> {
        let values = self.system.rates.iter().filter_map(|&rate| self.ring.convert(rate));
        let mut atoms: Vec<usize> = values.flat_map(|value| value.variables()).collect();
        atoms.sort_unstable();
        atoms.dedup();
        atoms.retain(|&atom| self.ring.is_atom(atom) && self.has_state(&RationalFunction::variable(atom)));
        atoms
    }

    /// The equilibria at which no variable has a sign that its domain forbids, and the `fixed`
    /// expressions are zero.
    pub fn equilibria(&mut self, fixed: &[Expr], strategy: &Strategy) -> Vec<Component> {
        let mut start = || {
            let mut case = Case::default();
            if self.transcendental_atoms().is_empty() {
                case.known.roots = self.state_atoms();
            }
            for root in case.known.roots.clone() {
                case.require_zero(&self.ring, &(&self.ring.relation(root)?).into())?;
            }
            for (coordinate, &sign) in self.system.coordinates.iter().zip(&self.coordinate_signs) {
                let value = self.ring.convert(coordinate.value)?;
                case.require_sign(&self.ring, value, sign)?;
            }
            for &expr in fixed.iter().chain(&self.system.rates) {
                let function = self.ring.convert(expr)?;
                case.require_defined(&self.ring, &function);
                case.require_zero(&self.ring, &function)?;
            }
            Some(case)
        };
        start().map_or_else(Vec::new, |case| self.decompose(case, None, strategy))
    }

    /// The points on a `family` of equilibria at which the `conditions` of a kind vanish.
    pub fn locus(
        &mut self,
        kind: Kind,
        family: &Component,
        conditions: &[RationalFunction],
        solvable: &[usize],
    ) -> Vec<Component> {
        let mut case = Case::reopen(family.clone());
        for condition in conditions {
            case.require_defined(&self.ring, condition);
            if case.require_zero(&self.ring, condition).is_none() {
                return Vec::new();
            }
        }
        let strategy =
            Strategy { solvable: solvable.to_vec(), codimension: kind.codimension(), ..Strategy::default() };
        self.decompose(case, (kind == Kind::Hopf).then_some(self.omega_squared), &strategy)
    }

    fn decompose(&mut self, case: Case, extra: Option<usize>, strategy: &Strategy) -> Vec<Component> {
        let unknowns: Vec<usize> = self.state.iter().chain(&case.known.roots).copied().chain(extra).collect();
        Decomposer { ring: &mut self.ring, unknowns: &unknowns, strategy }.run(case)
    }
}
