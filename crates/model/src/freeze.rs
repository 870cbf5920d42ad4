//! Turning variables, time and initial values into parameters, and frozen variables back.

use bifurc_expr::{Expr, ExprMap};

use crate::link::substitute_all;
use crate::names::Kind;
use crate::{Cause, Error, Model, Parameter, Place};

const INITIAL: &str = "initial.";

impl Model {
    /// Whether `name` has to become a parameter before it can vary.
    pub fn needs_freezing(&self, name: &str) -> bool {
        match self.names.find(&self.graph, name.trim()) {
            Some(found) => matches!(found.kind, Kind::Variable | Kind::Time),
            None => name.trim().starts_with(INITIAL),
        }
    }

    /// Declares the parameter `initial.x`, if `name` is that and it is new.
    pub(crate) fn expose_initial(&mut self, name: &Place) -> Result<(), Error> {
        let is_new = |_: &&str| self.spelling(name.text()).is_none();
        let Some(variable) = name.text().strip_prefix(INITIAL).filter(is_new) else { return Ok(()) };
        let index = self.variable_index(variable).map_err(|error| error.at(&name.of(variable)))?;
        let own = &self.variables[index];
        let (spelled, initial) = (format!("{INITIAL}{}", own.name), own.initial);
        let value = initial.ok_or_else(|| {
            let error = name.error(format!("`{}` has no initial value", own.name)).because(Cause::BadValue);
            error.help(format!("give it one with `--initial {}=VALUE`", own.name))
        })?;
        if self.spelling(&spelled).is_none() {
            let parameter = self.declare_unchecked(Kind::Parameter, &spelled, name.clone());
            self.parameters[parameter].value = value;
            self.variables[index].initial = Some(self.parameters[parameter].symbol);
        }
        Ok(())
    }

    /// Sets an initial value, through `initial.x` if that is a parameter.
    pub(crate) fn set_initial(&mut self, index: usize, value: Expr) {
        match self.parameter_index(&format!("{INITIAL}{}", self.variables[index].name)) {
            Ok(parameter) => self.parameters[parameter].value = value,
            Err(_) => self.variables[index].initial = Some(value),
        }
    }

    /// Makes the variable or time `name` a parameter. Returns its index if it is left without a value.
    pub(crate) fn freeze(&mut self, name: &Place, value: Option<Expr>) -> Result<Option<usize>, Error> {
        let found = self.names.find(&self.graph, name.text()).map(|found| (found.kind, found.symbol));
        if let Some((Kind::Time, symbol)) = found {
            let spelled = self.graph.text(symbol);
            self.notes.push(format!("Time is frozen: {spelled} is a parameter."));
            self.parameters.push(Parameter::new(spelled, symbol, value.unwrap_or(Expr::ZERO), name.clone()));
            self.time = self.graph.symbol(&self.free_name("t"));
            self.renumber();
            return Ok(None);
        }
        if let Some(held) = self.frozen.iter_mut().find(|held| Some(held.symbol) == found.map(|own| own.1)) {
            held.initial = value.or(held.initial);
            let index = self.parameter_index(name.text())?;
            self.parameters[index].value = value.unwrap_or(self.parameters[index].value);
            return Ok(None);
        }
        let index = self.variable_index(name.text()).map_err(|error| error.at(name))?;
        if self.variables.len() == 1 {
            return Err(name.error("with this frozen, no variable is left"));
        }
        let mut variable = self.remove_variable(index);
        variable.initial = value.or(variable.initial);
        let (spelled, symbol) = (variable.name.clone(), variable.symbol);
        self.notes.push(format!("{spelled} is frozen: it is a parameter, and its equation is left out."));
        let count = self.invariants.len();
        self.invariants.retain(|own| !self.graph.symbols(&[own.left, own.right]).contains(&symbol));
        if self.invariants.len() < count {
            self.notes.push(format!("The invariants that hold {spelled} are left out with it."));
        }
        let mut parameter =
            Parameter::new(spelled, symbol, variable.initial.unwrap_or(Expr::ZERO), name.clone());
        let ends = variable.domain.lower.zip(variable.domain.upper).map(<[Expr; 2]>::from);
        parameter.frozen_domain = ends;
        let lacking = variable.initial.is_none().then_some(self.parameters.len());
        self.parameters.push(parameter);
        self.frozen.push(variable);
        self.renumber();
        Ok(lacking)
    }

    /// Gives the parameter `name`, if it is a frozen variable without a range, its domain as one.
    pub(crate) fn range_from_domain(&mut self, name: &Place) {
        if let Ok(index) = self.parameter_index(name.text()) {
            let own = &mut self.parameters[index];
            own.written_range =
                own.written_range.take().or(own.frozen_domain.map(|ends| (ends, name.clone())));
        }
    }

    /// Gives a frozen variable that has no value the middle of its range.
    pub(crate) fn value_from_range(&mut self, index: usize) -> Result<(), Error> {
        let own = &mut self.parameters[index];
        match own.written_range {
            _ if own.overridden => {}
            Some(([lower, upper], _)) => {
                let (sum, two) = (self.graph.add(lower, upper), self.graph.integer(2));
                own.value = self.graph.div(sum, two);
            }
            None => {
                let name = &own.name;
                let error = own.place.error(format!("`{name}` has no initial value at which to freeze it"));
                let help = format!("use `--freeze {name}=VALUE`, or `--range {name}=LOW:HIGH` to vary it");
                return Err(error.because(Cause::BadValue).help(help));
            }
        }
        Ok(())
    }

    /// The model in which the frozen variables move again, after the others. `None` if there is none.
    /// It is for simulation, so it has no plane and no claims.
    pub fn thawed(&self) -> Option<Self> {
        let mut whole = (!self.frozen.is_empty()).then(|| self.clone())?;
        let mut values = self.exact_values();
        values.retain(|symbol, _| self.frozen.iter().any(|held| held.symbol == *symbol));
        whole.parameters.retain(|own| !values.contains_key(&own.symbol));
        whole.variables.append(&mut whole.frozen);
        whole.put_in(&values);
        (whole.plane, whole.claims) = (None, Vec::new());
        whole.renumber();
        Some(whole)
    }

    /// Replaces symbols in all that must be written in parameters alone.
    fn put_in(&mut self, values: &ExprMap<Expr>) {
        let states = self.variables.iter_mut().flat_map(|own| own.domain.ends_mut().chain(&mut own.initial));
        let slots = self.parameters.iter_mut().map(|own| &mut own.value).chain(states);
        substitute_all(&mut self.graph, slots, values);
    }

    /// Takes a variable out of the list, with the claims that scale by it. The names are then out of date.
    pub(crate) fn remove_variable(&mut self, index: usize) -> crate::Variable {
        let variable = self.variables.remove(index);
        self.infected.retain(|&other| other != index);
        for claim in self.claims.extract_if(.., |claim| claim.unit == Some(index)) {
            self.notes.push(format!("The claim “{}” is left out with {}.", claim.name, variable.name));
        }
        let units = self.claims.iter_mut().filter_map(|claim| claim.unit.as_mut());
        self.infected.iter_mut().chain(units).for_each(|other| *other -= usize::from(*other > index));
        variable
    }
}
