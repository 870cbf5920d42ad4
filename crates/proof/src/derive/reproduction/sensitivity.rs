//! The indices `(p/R0) dR0/dp`. The derivative is total: the disease-free state moves with `p`, and so do the
//! parameters that are written in it.

use bifurc_algebra::{Lu, RationalFunction, attempt};
use bifurc_expr::{Expr, ExprMap};

use crate::derive::Sheet;
use crate::followers::{direction, resolved};
use crate::locus::{Component, Equation, reduce};

/// The work that simplifying one index may take.
const WORK: u64 = 1 << 21;

impl Sheet<'_> {
    /// Defines the index of each parameter that `radius` depends on. `name` may stand for `radius`.
    pub(super) fn sensitivities(
        &mut self,
        state: &Component,
        followers: &ExprMap<Expr>,
        radius: Expr,
        name: Option<Expr>,
    ) {
        let Some(velocities) = self.velocities(state, radius) else {
            return self.note("There are no sensitivities: how the disease-free state moves was not found.");
        };
        let values = resolved(self.graph(), followers.clone());
        for varied in &self.exact.system.varied {
            let graph = self.graph();
            let mut slope = Expr::ZERO;
            for (moved, rate) in direction(graph, followers, varied.symbol) {
                let partial = graph.directional(&[radius], &velocities[&moved])[0];
                let term = graph.mul(rate, partial);
                slope = graph.add(slope, term);
            }
            if slope == Expr::ZERO {
                continue;
            }
            let scaled = graph.mul(varied.symbol, slope);
            let mut forms: Vec<Expr> =
                [radius].into_iter().chain(name).map(|below| graph.div(scaled, below)).collect();
            forms.extend((!values.is_empty()).then(|| graph.substitute(&forms[..1], &values)[0]));
            let forms: Vec<Expr> = forms.into_iter().map(|form| self.simplified(state, form)).collect();
            let value = forms.iter().copied().min_by_key(|&form| self.length(form)).unwrap_or(forms[0]);
            self.define(&format!("sensitivity_{}", varied.name), value, "");
        }
        self.note(format!(
            "sensitivity_p is (p/R0) dR0/dp: the relative change of R0 for each relative change of p{}.",
            if name.is_some() { "" } else { ", where the part of R0 that is largest now is the largest" }
        ));
        if !followers.is_empty() {
            self.note("In a sensitivity, the parameters that are written in p move with it.");
        }
    }

    /// For each parameter, the direction in which it and the unsolved variables move together, by the implicit
    /// function theorem. A variable that is free on a continuum stays.
    fn velocities(&mut self, state: &Component, radius: Expr) -> Option<ExprMap<ExprMap<Expr>>> {
        let has_state =
            self.exact.ring.graph.symbols(&[radius]).iter().any(|x| self.exact.system.state.contains(x));
        let equations = if has_state { &state.equations[..] } else { &[] };
        let leaders: Option<Vec<usize>> = equations.iter().map(|equation| equation.leader).collect();
        let unknowns = leaders.unwrap_or_else(|| self.unsolved(state));
        let ring = &mut self.exact.ring;
        (unknowns.len() == equations.len() && !unknowns.iter().any(|&own| ring.is_atom(own))).then_some(())?;
        let slopes = |ring: &mut crate::ring::Ring, by: usize| -> Option<Vec<RationalFunction>> {
            equations.iter().map(|equation| ring.derivative(&equation.polynomial, by, &[])).collect()
        };
        let columns: Vec<_> = unknowns.iter().map(|&unknown| slopes(ring, unknown)).collect::<Option<_>>()?;
        let lu = Lu::of(unknowns.len(), |i, j| -columns[j][i].clone())?;
        let velocity = |&parameter: &usize| {
            let mut rates = slopes(ring, parameter)?;
            lu.solve(&mut rates);
            let rates =
                unknowns.iter().zip(&rates).map(|(&own, rate)| (ring.meaning(own), ring.expression(rate)));
            let mut direction: ExprMap<Expr> = rates.collect();
            direction.insert(ring.meaning(parameter), Expr::ONE);
            Some((ring.meaning(parameter), direction))
        };
        self.exact.parameters.iter().map(velocity).collect()
    }

    /// Without powers of roots, and as short as the state's equations make it.
    fn simplified(&mut self, state: &Component, expr: Expr) -> Expr {
        let simplify = || {
            let function = self.exact.ring.convert(expr)?;
            let tie =
                |atom| Some(Equation { polynomial: self.exact.ring.relation(atom)?, leader: Some(atom) });
            let equations: Vec<Equation> = function.variables().into_iter().filter_map(tie).collect();
            let function = self.surely_shortened(state, &reduce(&function, &equations)?);
            Some(self.readable(&function))
        };
        attempt(WORK, simplify).flatten().unwrap_or(expr)
    }
}
