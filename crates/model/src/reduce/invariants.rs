//! Declared invariants: each is solved for one variable, and shown to be kept by the flow.

use bifurc_expr::{Expander, Expr, ExprMap, Tape};

use super::Reducer;
use crate::link::numbers;
use crate::{Error, Invariant, System};

impl Reducer<'_> {
    pub(super) fn use_invariants(&mut self, system: &mut System) -> Result<(), Error> {
        if self.model.invariants.is_empty() {
            return Ok(());
        }
        let flow: ExprMap<Expr> = system.state.iter().copied().zip(system.rates.iter().copied()).collect();
        let gaps: Vec<Expr> =
            self.model.invariants.iter().map(|own| system.graph.sub(own.left, own.right)).collect();
        let gaps = system.express(&gaps);
        let mut expander = Expander::default();
        for (invariant, &gap) in self.model.invariants.iter().zip(&gaps) {
            if system.graph.symbols(&[gap]).contains(&self.model.time) {
                return Err(invariant.place.error("an invariant cannot depend on time"));
            }
            let remaining = system.express(&[gap])[0];
            if !vanishes(&mut expander, system, remaining) {
                let remaining = multiplied_out(&mut expander, system, remaining);
                self.solve(system, invariant, remaining, &mut expander)?;
            }
        }
        // The invariants may hold only together, so their rates are taken on the set that all of them fix.
        let drifts = system.graph.directional(&gaps, &flow);
        for (invariant, drift) in self.model.invariants.iter().zip(system.express(&drifts)) {
            if !vanishes(&mut expander, system, drift) {
                let drift = multiplied_out(&mut expander, system, drift);
                let help = format!(
                    "where it holds, its two sides drift apart at the rate {}",
                    system.graph.text(drift)
                );
                return Err(invariant.place.error("the equations do not keep this relation").help(help));
            }
        }
        self.note_initial_mismatch(system, &gaps);
        Ok(())
    }

    /// Drops a variable that enters `gap = 0` linearly, as in `slope*x + rest`.
    fn solve(
        &mut self,
        system: &mut System,
        invariant: &Invariant,
        gap: Expr,
        expander: &mut Expander,
    ) -> Result<(), Error> {
        let used = system.graph.symbols(&[gap]);
        let mut candidates = self.dropping_order(system);
        candidates.retain(|&position| used.binary_search(&system.state[position]).is_ok());
        if candidates.is_empty() {
            return Err(invariant
                .place
                .error("no state satisfies this relation together with those before it"));
        }
        let mut choices = Vec::new();
        for position in candidates {
            let symbol = system.state[position];
            let slope = system.graph.derivative(gap, symbol);
            let rest = system.graph.substitute(&[gap], &[(symbol, Expr::ZERO)].into_iter().collect())[0];
            let product = system.graph.mul(slope, symbol);
            let line = system.graph.add(product, rest);
            let error = system.graph.sub(gap, line);
            // The slope must not vanish on the set: it is free of the state, or `rest` is a constant other than 0.
            let moving = system.graph.dependents(&[slope], &system.state).contains(&slope);
            let is_bound = rest != Expr::ZERO && system.graph.as_constant(rest).is_some();
            let linear =
                !system.graph.symbols(&[slope]).contains(&symbol) && vanishes(expander, system, error);
            if (is_bound || !moving) && linear && !vanishes(expander, system, slope) {
                let divisor =
                    Some(slope).filter(|&slope| !is_bound && system.graph.as_constant(slope).is_none());
                let is_risky = divisor.is_some_and(|divisor| self.ranges.may_vanish(&system.graph, divisor));
                choices.push((is_risky, position, [slope, rest], divisor));
                if !is_risky {
                    break;
                }
            }
        }
        let Some((_, position, [slope, rest], divisor)) = choices.into_iter().min_by_key(|choice| choice.0)
        else {
            let error = invariant.place.error("this invariant cannot be solved for a variable");
            return Err(
                error.help("some variable must enter it linearly, with a coefficient that cannot vanish")
            );
        };
        let negated = system.graph.neg(rest);
        let quotient = system.graph.div(negated, slope);
        let value = multiplied_out(expander, system, quotient);
        let (name, relation) = (&self.model.variables[system.kept[position]].name, invariant.place.text());
        system.notes.push(format!("The invariant {relation} is used to drop {name}."));
        system.drop_variables(&[(system.state[position], value)].into_iter().collect());
        self.divisors.extend(divisor);
        Ok(())
    }

    fn note_initial_mismatch(&self, system: &mut System, gaps: &[Expr]) {
        let initial: Option<Vec<Expr>> =
            system.coordinates.iter().map(|coordinate| coordinate.initial).collect();
        let Some(initial) = initial else { return };
        let initial = system.graph.substitute(&initial, &self.model.exact_values());
        let mut point = numbers(&system.graph, &initial);
        let size: f64 = point.iter().map(|value| value.abs()).sum();
        point.extend(system.varied.iter().map(|varied| varied.value));
        let inputs: Vec<Expr> =
            self.model.state().into_iter().chain(system.varied.iter().map(|varied| varied.symbol)).collect();
        let tape = Tape::new(&system.graph, &inputs, gaps);
        for (invariant, gap) in self.model.invariants.iter().zip(tape.evaluator(()).run(&point)) {
            if gap.abs() > 1e-9 * size {
                let relation = invariant.place.text();
                system
                    .notes
                    .push(format!("The initial state does not satisfy {relation}; the invariant is used."));
            }
        }
    }
}

fn multiplied_out(expander: &mut Expander, system: &mut System, expr: Expr) -> Expr {
    let expansion = expander.expand(&system.graph, &[expr]).remove(0);
    expander.collect(&mut system.graph, &expansion)
}

fn vanishes(expander: &mut Expander, system: &System, expr: Expr) -> bool {
    let expansion = expander.expand(&system.graph, &[expr]).remove(0);
    expander.vanishes(expansion)
}
