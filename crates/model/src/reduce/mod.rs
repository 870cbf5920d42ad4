//! From a [`Model`] to its [`System`].

mod conservation;
mod invariants;
mod laws;
mod null_space;
mod ranges;
mod residue;
mod smoothness;
mod values;

use bifurc_expr::{Expr, ExprMap};

use crate::error::printable;
use crate::link::substitute_all;
use crate::{Cause, Error, Model, System};
use ranges::Ranges;

/// Drops variables, and keeps account of what it divides by.
struct Reducer<'a> {
    model: &'a Model,
    ranges: Ranges,
    /// Indices of the variables to drop last.
    keep: &'a [usize],
    divisors: Vec<Expr>,
}

impl Model {
    /// The field to analyse when the parameters at the indices `varied` move and all others keep
    /// their values, or follow the varied ones that they are written in.
    pub fn system(&self, varied: &[usize]) -> Result<System, Error> {
        let (mut system, mut divisors) = self.reduction(varied, &[])?;
        let ranges = Ranges::new(self, &system);
        divisors.retain(|&divisor| ranges.may_vanish(&system.graph, divisor));
        for divisor in divisors {
            let divisor = printable(&system.graph.text(divisor));
            system.notes.push(format!(
                "The reduction divides by {divisor}, so the results do not cover parameters at which that is zero."
            ));
        }
        Ok(system)
    }

    /// The system, and the functions of the varied parameters that must not be zero for its reduction to hold.
    /// The variables at the indices `keep` are dropped only if no other can be.
    pub fn reduction(&self, varied: &[usize], keep: &[usize]) -> Result<(System, Vec<Expr>), Error> {
        let mut system = self.unreduced_system(varied)?;
        let mut reducer =
            Reducer { model: self, ranges: Ranges::new(self, &system), keep, divisors: Vec::new() };
        reducer.use_invariants(&mut system).map_err(|error| error.because(Cause::Invariant))?;
        reducer.use_conservation_laws(&mut system);
        if system.state.is_empty() {
            let error =
                Error::new("nothing is left to analyse: invariants and conservation laws fix every variable");
            return Err(error.because(Cause::Invariant).help(system.notes.join(" ")));
        }
        reducer.divisors.sort_unstable();
        reducer.divisors.dedup();
        Ok((system, reducer.divisors))
    }

    /// Like [`Model::system`], with every variable kept.
    pub fn unreduced_system(&self, varied: &[usize]) -> Result<System, Error> {
        if let Some(at) = (0..varied.len()).find(|&at| varied[..at].contains(&varied[at])) {
            return Err(Error::new(format!("`{}` cannot be varied twice", self.parameters[varied[at]].name)));
        }
        let mut system = self.with_values(varied);
        self.check_smooth(&system)?;
        let values: Vec<Expr> = system.definitions.iter().map(|definition| definition.value).collect();
        let timed = system.graph.dependents(&values, &[self.time]);
        system.definitions.retain(|definition| !timed.contains(&definition.value));
        Ok(system)
    }
}

impl System {
    /// Takes variables out of the state. Their `values` are in the variables that stay.
    fn drop_variables(&mut self, values: &ExprMap<Expr>) {
        let stays = |position: &usize| !values.contains_key(&self.state[*position]);
        let positions: Vec<usize> = (0..self.state.len()).filter(stays).collect();
        self.kept = positions.iter().map(|&position| self.kept[position]).collect();
        self.rates = positions.iter().map(|&position| self.rates[position]).collect();
        self.state = positions.iter().map(|&position| self.state[position]).collect();

        let coordinates = self.coordinates.iter_mut().map(|coordinate| &mut coordinate.value);
        let definitions = self.definitions.iter_mut().map(|definition| &mut definition.value);
        let slots =
            self.rates.iter_mut().chain(coordinates).chain(definitions).chain(self.replaced.values_mut());
        substitute_all(&mut self.graph, slots, values);
        self.replaced.extend(values);
    }
}
