//! Puts definitions and values in, and checks what can only be checked then.

use bifurc_expr::{Expr, ExprMap, Graph};

use crate::names::Kind;
use crate::{Bounds, Cause, Error, Model, Place};

/// A symbol, the expression that it stands for, and where that is written.
pub(crate) type Binding<'a> = (Expr, Expr, &'a Place);

/// The items `0..count`, each after those that it `needs`; or a cycle, which ends as it starts.
pub(crate) fn dependency_order(
    count: usize,
    needs: impl Fn(usize) -> Vec<usize>,
) -> Result<Vec<usize>, Vec<usize>> {
    let (mut order, mut entered, mut done) =
        (Vec::with_capacity(count), vec![false; count], vec![false; count]);
    // A depth-first search. `path` holds the items under way, with those that each still waits for.
    let mut path = vec![(count, (0..count).rev().collect::<Vec<_>>())];
    while let Some((item, waiting)) = path.last_mut() {
        match waiting.pop() {
            Some(next) if done[next] => {}
            Some(next) if entered[next] => {
                return Err(path
                    .iter()
                    .map(|step| step.0)
                    .skip_while(|&item| item != next)
                    .chain([next])
                    .collect());
            }
            Some(next) => {
                entered[next] = true;
                path.push((next, needs(next)));
            }
            None if *item == count => break,
            None => {
                done[*item] = true;
                order.extend(path.pop().map(|step| step.0));
            }
        }
    }
    Ok(order)
}

pub(crate) fn circular<'a>(names: impl Iterator<Item = &'a str>, place: &Place) -> Error {
    place
        .error(format!("circular definition: {}", names.collect::<Vec<_>>().join(" → ")))
        .because(Cause::Circular)
}

/// What each symbol stands for once all the others are put in.
pub(crate) fn resolve(graph: &mut Graph, bindings: &[Binding]) -> Result<ExprMap<Expr>, Error> {
    let (constant, open): (Vec<Binding>, Vec<Binding>) =
        bindings.iter().partition(|own| graph.as_constant(own.1).is_some());
    let mut resolved: ExprMap<Expr> =
        constant.into_iter().map(|(symbol, value, _)| (symbol, value)).collect();
    let positions: ExprMap<usize> = open.iter().map(|binding| binding.0).zip(0..).collect();
    let needs = |at: usize| {
        graph.symbols(&[open[at].1]).iter().filter_map(|used| positions.get(used).copied()).collect()
    };
    let order = dependency_order(open.len(), needs)
        .map_err(|cycle| circular(cycle.iter().filter_map(|&at| graph.name(open[at].0)), open[cycle[0]].2))?;
    for (symbol, written, place) in order.into_iter().map(|at| open[at]) {
        resolved.insert(symbol, graph.substitute(&[written], &resolved)[0]);
        graph.check_size().map_err(|why| place.error(why))?;
    }
    Ok(resolved)
}

/// The values of constant expressions.
pub(crate) fn numbers(graph: &Graph, constants: &[Expr]) -> Vec<f64> {
    graph.numbers(constants)
}

/// Substitutes in place, with one walk for all the expressions.
pub(crate) fn substitute_all<'a>(
    graph: &mut Graph,
    slots: impl IntoIterator<Item = &'a mut Expr>,
    values: &ExprMap<Expr>,
) {
    let slots: Vec<&mut Expr> = slots.into_iter().collect();
    let before: Vec<Expr> = slots.iter().map(|slot| **slot).collect();
    slots.into_iter().zip(graph.substitute(&before, values)).for_each(|(slot, after)| *slot = after);
}

impl Bounds {
    pub(crate) fn ends_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        self.lower.iter_mut().chain(&mut self.upper)
    }
}

/// Checks that constant `ends` enclose an interval; `what` names it.
pub(crate) fn check_interval(graph: &Graph, ends: Bounds, what: &str, place: &Place) -> Result<(), Error> {
    let number = |end: Option<Expr>| end.map(|end| numbers(graph, &[end])[0]);
    match (number(ends.lower), number(ends.upper)) {
        (Some(end), _) | (_, Some(end)) if !end.is_finite() => {
            Err(place.error(format!("an end of {what} is not a finite number")))
        }
        (Some(lower), Some(upper)) if lower == upper => {
            Err(place.error(format!("{what} is empty: both ends are {lower}")))
        }
        (Some(lower), Some(upper)) if lower > upper => Err(place
            .error(format!("{what} is reversed: {lower} is above {upper}"))
            .help("write the lower end first")),
        _ => Ok(()),
    }
    .map_err(|error| error.because(Cause::BadValue))
}

impl Model {
    /// Fills in the values of definitions and the rates, from what was written.
    pub(crate) fn link_definitions(&mut self) -> Result<(), Error> {
        let bindings: Vec<Binding> =
            self.definitions.iter().map(|own| (own.symbol, own.written, &own.place)).collect();
        let values = resolve(&mut self.graph, &bindings)?;
        self.definitions.iter_mut().for_each(|definition| definition.value = values[&definition.symbol]);
        self.variables.iter_mut().for_each(|variable| variable.rate = variable.written);
        if !values.is_empty() {
            substitute_all(
                &mut self.graph,
                self.variables.iter_mut().map(|variable| &mut variable.rate),
                &values,
            );
        }
        Ok(())
    }

    /// Links a model whose parameters and initial values may be written in any of its names, each
    /// of which then means its value at time 0.
    pub(crate) fn link_at_start(&mut self) -> Result<(), Error> {
        self.link_definitions()?;
        let initial =
            self.variables.iter().map(|own| (own.symbol, own.initial.unwrap_or(Expr::ZERO), &own.place));
        let mut bindings: Vec<Binding> = initial.collect();
        bindings.extend(bindings.first().map(|first| (self.time, Expr::ZERO, first.2)));
        let written =
            self.parameters.iter().map(|own| own.value).chain(bindings.iter().map(|binding| binding.1));
        let used = self.graph.symbols(&written.collect::<Vec<_>>());
        if used
            .iter()
            .any(|&symbol| self.names.of_symbol(symbol).is_some_and(|own| own.kind == Kind::Definition))
        {
            bindings.extend(self.definitions.iter().map(|own| (own.symbol, own.written, &own.place)));
        }
        let start = resolve(&mut self.graph, &bindings)?;
        self.variables.iter_mut().for_each(|variable| variable.initial = Some(start[&variable.symbol]));
        substitute_all(
            &mut self.graph,
            self.parameters.iter_mut().map(|parameter| &mut parameter.value),
            &start,
        );
        self.evaluate_parameters()
    }

    /// The constant expression for each parameter's symbol.
    pub(crate) fn exact_values(&self) -> ExprMap<Expr> {
        self.parameters.iter().map(|parameter| (parameter.symbol, parameter.exact)).collect()
    }

    /// Works out the parameters and their ranges, and checks all that depends on their values.
    pub(crate) fn evaluate_parameters(&mut self) -> Result<(), Error> {
        let bindings: Vec<Binding> =
            self.parameters.iter().map(|own| (own.symbol, own.value, &own.place)).collect();
        let values = resolve(&mut self.graph, &bindings)?;
        let exact: Vec<Expr> = self.parameters.iter().map(|parameter| values[&parameter.symbol]).collect();
        let numbers = numbers(&self.graph, &exact);
        for (parameter, (exact, number)) in self.parameters.iter_mut().zip(exact.into_iter().zip(numbers)) {
            (parameter.exact, parameter.number) = (exact, number);
            if !number.is_finite() {
                return Err(parameter
                    .place
                    .error(format!("the value of `{}` is {}", parameter.name, not_finite(number)))
                    .because(Cause::BadValue));
            }
            if let Some((written, place)) = &parameter.written_range {
                let ends = self.graph.substitute(written, &values);
                let bounds = Bounds { lower: Some(ends[0]), upper: Some(ends[1]) };
                check_interval(&self.graph, bounds, &format!("the range of `{}`", parameter.name), place)?;
                parameter.range = Some([ends[0], ends[1]]);
            }
        }
        self.check_states(&values)
    }

    fn check_states(&mut self, values: &ExprMap<Expr>) -> Result<(), Error> {
        let mut domains: Vec<Bounds> = self.variables.iter().map(|variable| variable.domain).collect();
        let mut initial: Vec<Expr> =
            self.variables.iter().map(|variable| variable.initial.unwrap_or(Expr::ZERO)).collect();
        substitute_all(
            &mut self.graph,
            domains.iter_mut().flat_map(Bounds::ends_mut).chain(&mut initial),
            values,
        );
        for ((variable, domain), initial) in
            self.variables.iter().zip(domains).zip(numbers(&self.graph, &initial))
        {
            let name = &variable.name;
            if let Some(place) = &variable.domain_place {
                check_interval(&self.graph, domain, &format!("the domain of `{name}`"), place)?;
            }
            if !initial.is_finite() {
                return Err(variable
                    .place
                    .error(format!("the initial value of `{name}` is {}", not_finite(initial)))
                    .because(Cause::BadValue));
            }
        }
        Ok(())
    }

    /// Sets the plane to two parameters, each given with the place where it is named.
    pub(crate) fn set_plane(&mut self, named: [(usize, Place); 2]) -> Result<(), Error> {
        for (index, place) in &named {
            let name = &self.parameters[*index].name;
            if self.parameters[*index].written_range.is_none() {
                let error = place.error(format!("`{name}` is in the plane but has no range"));
                return Err(
                    error.help(format!("give it one in the spec's `ranges`, as in `\"{name}\": (0, 1)`"))
                );
            }
        }
        if named[0].0 == named[1].0 {
            return Err(named[1].1.error("the plane needs two different parameters"));
        }
        self.plane = Some(named.map(|(index, _)| index));
        Ok(())
    }
}

pub(crate) fn not_finite(number: f64) -> &'static str {
    if number.is_nan() { "undefined (NaN)" } else { "infinite, or too large for a double" }
}
