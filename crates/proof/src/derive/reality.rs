//! Whether a component has real points: elimination works over the complex numbers, and cannot tell.

use std::time::Duration;

use bifurc_algebra::{Budget, RationalFunction, attempt};
use bifurc_expr::Expr;

use super::Sheet;
use super::readable::weight;
use crate::locus::Component;
use crate::ring::Sign;
use crate::verify::solver::{Case, Fact, Finding, Role, Signs, Solver, Span, Unknown};

/// A heavier relation is not given to the solver, which makes its task weaker but never wrong.
const MAX_WEIGHT: usize = 400;
const WORK: u64 = 1_000_000;

fn signs(sign: Sign) -> Signs {
    let each = [
        (sign.may_be_negative(), Signs::NEGATIVE),
        (sign.may_be_zero(), Signs::ZERO),
        (sign.may_be_positive(), Signs::POSITIVE),
    ];
    each.into_iter().filter(|entry| entry.0).fold(Signs::NONE, |all, entry| all | entry.1)
}

impl Sheet<'_> {
    /// False only if the component is proved to have no real point with the assumed signs.
    pub fn may_be_real(&mut self, component: &Component) -> bool {
        if self.inequalities(component).is_none() {
            return false;
        }
        let equations =
            component.equations.iter().map(|equation| ((&equation.polynomial).into(), Sign::ZERO));
        let nonzero = component.nonzero.iter().map(|factor| (factor.into(), Sign::ANY.without_zero()));
        let mut relations: Vec<(RationalFunction, Sign)> =
            equations.chain(component.constraints.iter().cloned()).chain(nonzero).collect();
        relations.retain(|relation| weight(&relation.0) <= MAX_WEIGHT);
        let ring = &mut self.exact.ring;
        let facts: Vec<Fact> = relations
            .iter()
            .map(|(function, sign)| Fact::new(ring.expression(function), signs(*sign)))
            .collect();
        let mut unknowns = Vec::new();
        for symbol in ring.graph.symbols(&facts.iter().map(|fact| fact.expr).collect::<Vec<Expr>>()) {
            let is_varied = self.exact.system.varied.iter().any(|varied| varied.symbol == symbol);
            let sign = ring.convert(symbol).map_or(Sign::ANY, |variable| ring.sign(&variable));
            let role = if is_varied { Role::Parameter } else { Role::State };
            unknowns.push(Unknown::new(symbol, role, Span::of_signs(signs(sign))));
        }
        let case = Case { unknowns, facts, ..Case::default() };
        // The solver's work is bounded, and the deadline is kept by the budget that this runs in.
        let solve = || Solver::new(&mut ring.graph, Budget::new(Duration::MAX)).solve(&case, 0);
        case.facts.is_empty() || !matches!(attempt(WORK, solve), Some(Finding::Nothing(_)))
    }
}
