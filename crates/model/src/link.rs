//! Puts definitions and values in, and checks what can only be checked then.

use bifurc_expr::{Expr, ExprMap, Graph, Tape};

use crate::{Bounds, Error, Model, Place, limits};

/// A symbol, the expression that it stands for, and where that is written.
pub(crate) type Binding<'a> = (Expr, Expr, &'a Place);

/// What each symbol stands for once all the others are put in.
pub(crate) fn resolve(graph: &mut Graph, bindings: &[Binding]) -> Result<ExprMap<Expr>, Error> {
    let is_constant = |binding: &&Binding| graph.as_constant(binding.1).is_some();
    let mut resolved: ExprMap<Expr> =
        bindings.iter().filter(is_constant).map(|&(symbol, value, _)| (symbol, value)).collect();
    let open: ExprMap<&Binding> =
        bindings.iter().filter(|binding| !is_constant(binding)).map(|binding| (binding.0, binding)).collect();
    // A depth-first search. `path` holds the symbols being resolved, with those that each still waits for.
    let mut path: Vec<(Expr, Vec<Expr>)> = Vec::new();
    let mut entered: ExprMap<usize> = ExprMap::default();
    for &(root, ..) in bindings {
        let mut next = Some(root);
        while next.is_some() || !path.is_empty() {
            if let Some(symbol) =
                next.filter(|symbol| open.contains_key(symbol) && !resolved.contains_key(symbol))
            {
                if let Some(start) = entered.insert(symbol, path.len()) {
                    let cycle = path[start..].iter().map(|step| step.0).chain([symbol]);
                    let names: Vec<&str> = cycle.filter_map(|symbol| graph.name(symbol)).collect();
                    return Err(open[&symbol].2.error(format!("circular definition: {}", names.join(" → "))));
                }
                path.push((symbol, graph.symbols(&[open[&symbol].1])));
            }
            next = path.last_mut().and_then(|step| step.1.pop());
            if next.is_none()
                && let Some((symbol, _)) = path.pop()
            {
                let value = graph.substitute(&[open[&symbol].1], &resolved)[0];
                check_size(graph, open[&symbol].2)?;
                resolved.insert(symbol, value);
            }
        }
    }
    Ok(resolved)
}

pub(crate) fn check_size(graph: &Graph, place: &Place) -> Result<(), Error> {
    if graph.size() > limits::OPERATIONS {
        return Err(
            place.error(format!("written out, the model has more than {} operations", limits::OPERATIONS))
        );
    }
    Ok(())
}

/// The values of constant expressions.
pub(crate) fn numbers(graph: &Graph, constants: &[Expr]) -> Vec<f64> {
    let rationals = constants.iter().map(|&constant| graph.as_constant(constant).map(|value| value.to_f64()));
    let rationals: Option<Vec<f64>> = rationals.collect();
    rationals.unwrap_or_else(|| Tape::new(graph, &[], constants).evaluator(()).run(&[]).to_vec())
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
                return Err(parameter.place.error(format!(
                    "the value of `{}` is {}",
                    parameter.name,
                    not_finite(number)
                )));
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
                    .error(format!("the initial value of `{name}` is {}", not_finite(initial))));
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
