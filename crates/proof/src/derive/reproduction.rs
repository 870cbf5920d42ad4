//! The basic reproduction number: the spectral radius of the next-generation matrix `F V⁻¹`
//! (van den Driessche and Watmough, Mathematical Biosciences 180, 2002).

use bifurc_algebra::{Field, Function, Lu, Polynomial, Rational, RationalFunction, attempt};
use bifurc_expr::{Expr, Graph, Node, Tape};
use bifurc_model::{Model, System};

use super::readable::summands;
use super::sheet::{larger, numbered};
use super::stability::{horner, monic};
use super::{Derivation, Error, NamedMatrix, Sheet};
use crate::characteristic::{Characteristic, Matrix};
use crate::locus::{Component, Equation, Strategy, reduce};
use crate::ring::Sign;

/// The infected equations, split, in the symbols of a system.
struct Split {
    /// The new infections of each infected variable, as the model writes them.
    written: Vec<Expr>,
    /// `F` and `V`, row by row, at any state.
    matrices: [Vec<Expr>; 2],
    /// What is zero at the disease-free equilibrium.
    fixed: Vec<Expr>,
}

/// The next-generation method at one disease-free equilibrium.
struct Generation {
    equilibrium: Component,
    matrices: [Matrix<RationalFunction>; 2],
    /// The rows and columns of `F V⁻¹` that belong to variables with new infections.
    next: Matrix<RationalFunction>,
}

/// The added terms of a rate that are not linear in the state.
fn default_new_infections(model: &Model, graph: &mut Graph, written: Expr) -> Expr {
    let state: Vec<Expr> = model.variables.iter().map(|variable| variable.symbol).collect();
    let definitions =
        model.definitions.iter().map(|definition| (definition.symbol, definition.value)).collect();
    let mut terms = summands(graph, written);
    terms.retain(|&term| {
        let value = graph.substitute(&[term], &definitions);
        let slopes: Vec<Expr> =
            graph.jacobian(&value, &state).concat().into_iter().map(|entry| entry.1).collect();
        !matches!(graph.node(term), Node::Neg(_)) && graph.symbols(&slopes).iter().any(|x| state.contains(x))
    });
    graph.sum(terms)
}

fn split(model: &Model, system: &mut System) -> Split {
    let graph = &mut system.graph;
    let infected: Vec<_> = model.infected.iter().map(|&index| &model.variables[index]).collect();
    let is_given = infected.iter().any(|variable| variable.new_infections.is_some());
    let of_variable = |variable: &&bifurc_model::Variable| match variable.new_infections {
        Some(given) => given,
        None if is_given => Expr::ZERO,
        None => default_new_infections(model, graph, variable.written),
    };
    let written: Vec<Expr> = infected.iter().map(of_variable).collect();
    let definitions =
        model.definitions.iter().map(|definition| (definition.symbol, definition.value)).collect();
    let new = graph.substitute(&written, &definitions);
    let transfers: Vec<Expr> = new.iter().zip(&infected).map(|(&new, x)| graph.sub(new, x.rate)).collect();
    let slopes = [new, transfers].map(|terms| -> Vec<Expr> {
        let pairs =
            terms.iter().flat_map(|&term| infected.iter().map(move |variable| (term, variable.symbol)));
        pairs.map(|(term, symbol)| graph.derivative(term, symbol)).collect()
    });
    let given = model.variables.iter().filter_map(|x| Some(graph.sub(x.symbol, x.disease_free?)));
    let fixed: Vec<Expr> = infected.iter().map(|variable| variable.symbol).chain(given).collect();
    Split { written, matrices: slopes.map(|entries| system.express(&entries)), fixed: system.express(&fixed) }
}

/// Runs `use_it` on the next-generation matrix. A total that the initial state fixes may contradict
/// `disease_free`, and then the unreduced system is taken.
fn with_generation<T>(
    model: &Model,
    varied: &[usize],
    effort: u64,
    use_it: impl Fn(Sheet, &Split, Generation) -> Result<T, Error>,
) -> Result<T, Error> {
    if model.infected.is_empty() {
        return Err(Error::Input(
            "R0 needs the infected variables: list them in the spec, as in `infected: [\"I\"]`".into(),
        ));
    }
    for mut system in [model.system(varied)?, model.unreduced_system(varied)?] {
        let split = split(model, &mut system);
        let mut sheet = Sheet::new(&system, effort);
        let equilibria = sheet.exact.equilibria(&split.fixed, &Strategy::default());
        if !equilibria.is_empty() {
            let generation = sheet.choose_generation(&split, equilibria)?;
            return use_it(sheet, &split, generation);
        }
    }
    Err(Error::Input(
        "there is no equilibrium with the `infected` variables at zero and the `disease_free` values".into(),
    ))
}

/// R0 in the parameters at the indices `varied`, in a superset of the model's graph. It must be called
/// inside a budget.
pub fn reproduction_number(model: &Model, varied: &[usize]) -> Result<(Graph, Expr), Error> {
    with_generation(model, varied, 0, |mut sheet, _, generation| {
        if generation.next.iter().flatten().any(|entry| sheet.exact.has_state(entry)) {
            return Err(Error::Input(format!("R0 {CONTINUUM}")));
        }
        let radii = sheet.radii(&generation.next)?;
        let largest = radii.into_iter().reduce(|a, b| larger(sheet.graph(), a, b)).unwrap_or(Expr::ZERO);
        Ok((sheet.exact.ring.graph, largest))
    })
}

const CONTINUUM: &str =
    "depends on which disease-free equilibrium is meant; `disease_free` in the spec picks one";

pub(super) fn derive(model: &Model, varied: &[usize], effort: u64) -> Result<Derivation, Error> {
    with_generation(model, varied, effort, |mut sheet, split, generation| {
        sheet.describe_generation(model, split, &generation);
        let radii = sheet.radii(&generation.next)?;
        let mut names = radii.clone();
        if radii.len() > 1 {
            for (index, name) in names.iter_mut().enumerate() {
                *name = sheet.define(&numbered("R0", index, radii.len()), *name, "");
            }
        }
        let largest = names.into_iter().reduce(|a, b| larger(sheet.graph(), a, b)).unwrap_or(Expr::ZERO);
        let name = sheet.define("R0", largest, "the basic reproduction number: the spectral radius of F V⁻¹");
        let conditions = sheet.conditions(&generation.equilibrium, &[]);
        sheet.attach(conditions);
        if let Some(&leading) = radii.iter().max_by(|&&a, &&b| sheet.number(a).total_cmp(&sheet.number(b))) {
            let inverse = sheet.graph().div(Expr::ONE, name);
            let threshold = sheet.graph().sub(Expr::ONE, inverse);
            sheet.define("herd_immunity", threshold, "the fraction that must be immune, where R0 > 1");
            sheet.sensitivities(leading, if radii.len() == 1 { Some(name) } else { None });
        }
        Ok(sheet.finish())
    })
}

impl Sheet<'_> {
    fn generation(&mut self, split: &Split, equilibrium: Component) -> Result<Generation, Error> {
        let size = split.written.len();
        let [new, transfers] = split.matrices.each_ref().map(|entries| -> Option<Matrix<RationalFunction>> {
            entries
                .chunks(size)
                .map(|row| row.iter().map(|&e| self.exact.value_on(&equilibrium, e)).collect())
                .collect()
        });
        let (new, transfers) = new.zip(transfers).ok_or_else(|| {
            Error::NoResult(
                "R0 is not defined: the field is not differentiable at the disease-free equilibrium".into(),
            )
        })?;
        let lu = Lu::of(size, |i, j| transfers[i][j].clone()).ok_or_else(|| {
            Error::Input(
                "V is singular: with these new infections, some infected never leave. \
                 Give the terms that are new infections in the spec's `new_infections`"
                    .into(),
            )
        })?;
        let born: Vec<usize> =
            (0..size).filter(|&row| new[row].iter().any(|entry| !entry.is_zero())).collect();
        let row = |&row: &usize| {
            let mut entries = new[row].clone();
            lu.solve_transposed(&mut entries);
            born.iter().map(|&column| entries[column].clone()).collect()
        };
        Ok(Generation { next: born.iter().map(row).collect(), equilibrium, matrices: [new, transfers] })
    }

    /// An equilibrium at which nobody can be infected, such as an empty population, gives way to another.
    fn choose_generation(&mut self, split: &Split, equilibria: Vec<Component>) -> Result<Generation, Error> {
        let mut all: Vec<_> =
            equilibria.into_iter().map(|equilibrium| self.generation(split, equilibrium)).collect();
        let is_fertile =
            |found: &Result<Generation, Error>| found.as_ref().is_ok_and(|found| !found.next.is_empty());
        all.sort_by_key(|found| (!is_fertile(found), found.is_err()));
        if all.get(1).is_some_and(is_fertile) {
            return Err(Error::Input(format!(
                "there are several disease-free equilibria, and R0 {CONTINUUM}"
            )));
        }
        all.swap_remove(0)
    }

    /// The value at the model's parameters; NaN if the state is in it.
    fn number(&self, expr: Expr) -> f64 {
        let (graph, system) = (&self.exact.ring.graph, self.exact.system);
        let known = system.varied.iter().map(|varied| (varied.symbol, varied.value));
        let (symbols, values): (Vec<Expr>, Vec<f64>) =
            known.chain(system.state.iter().map(|&x| (x, f64::NAN))).unzip();
        Tape::new(graph, &symbols, &[expr]).evaluator::<f64>(()).run(&values)[0]
    }

    fn describe_generation(&mut self, model: &Model, split: &Split, generation: &Generation) {
        let names: Vec<&str> =
            model.infected.iter().map(|&index| model.variables[index].name.as_str()).collect();
        for ((name, role), matrix) in
            [("F", "new infections"), ("V", "transfers")].into_iter().zip(&generation.matrices)
        {
            let rows =
                matrix.iter().map(|row| row.iter().map(|entry| self.readable(entry)).collect()).collect();
            let description =
                format!("{role} at the disease-free equilibrium, in the order {}", names.join(", "));
            self.result.matrices.push(NamedMatrix { name: name.into(), description, rows });
        }
        let terms = names.iter().zip(&split.written).filter(|(_, terms)| **terms != Expr::ZERO);
        let terms: Vec<String> =
            terms.map(|(name, &terms)| format!("{} in the equation of {name}", self.text(terms))).collect();
        self.note(match &terms[..] {
            [] => {
                "No term was found to be a new infection; `new_infections` in the spec can name them.".into()
            }
            _ => format!("Taken as new infections: {}.", terms.join("; ")),
        });
        let entries: Vec<Expr> =
            generation.next.iter().flatten().map(|e| self.exact.ring.expression(e)).collect();
        if entries.iter().any(|&entry| self.number(entry) < 0.0) {
            self.result.warnings.push(
                "F V⁻¹ has a negative entry at these parameters, so R0 need not be a threshold.".into(),
            );
        }
        if generation.next.iter().flatten().any(|entry| self.exact.has_state(entry)) {
            self.result.warnings.push(format!("R0 {CONTINUUM}."));
        }
    }

    /// The largest root of each factor of the characteristic polynomial that may have a positive one.
    fn radii(&mut self, next: &Matrix<RationalFunction>) -> Result<Vec<Expr>, Error> {
        let symbol = self.graph().fresh_symbol("radius");
        let radius = self.exact.ring.declare(symbol, Sign::POSITIVE);
        let whole = horner(&Characteristic::of(next).coefficients, radius).factored();
        let may_vanish = |factor: &&Polynomial| {
            factor.contains(radius) && self.exact.ring.polynomial_sign(factor).may_be_zero()
        };
        let factors: Vec<&Polynomial> = whole.factors().map(|power| power.0).filter(may_vanish).collect();
        factors.into_iter().map(|factor| self.largest_root(factor, radius)).collect()
    }

    fn largest_root(&mut self, factor: &Polynomial, radius: usize) -> Result<Expr, Error> {
        let coefficients = monic(factor, radius);
        let degree = coefficients.len() - 1;
        let last = -coefficients[degree].clone();
        if coefficients[1..degree].iter().all(RationalFunction::is_zero) {
            let (base, exponent) =
                (self.readable(&last), self.graph().constant(Rational::new(1, degree as i64)));
            return Ok(if degree == 2 {
                self.graph().call(Function::Sqrt, base)
            } else {
                self.graph().pow(base, exponent)
            });
        }
        if degree > 2 {
            let polynomial = self.in_powers(&coefficients, radius);
            return Err(Error::NoResult(format!(
                "R0 has no closed form: it is the largest root of {}",
                self.text(polynomial)
            )));
        }
        let trace = -coefficients[1].clone();
        let discriminant = self.readable(&(trace.powi(2) + RationalFunction::integer(4) * last));
        let (trace, graph) = (self.readable(&trace), self.graph());
        let (root, two) = (graph.call(Function::Sqrt, discriminant), graph.integer(2));
        let sum = graph.add(trace, root);
        Ok(graph.div(sum, two))
    }

    /// The index `(p/R0) ∂R0/∂p` of each parameter that R0 depends on. `name` may stand for `radius`.
    fn sensitivities(&mut self, radius: Expr, name: Option<Expr>) {
        let used = self.exact.ring.graph.symbols(&[radius]);
        for varied in self.exact.system.varied.iter().filter(|varied| used.contains(&varied.symbol)) {
            let graph = self.graph();
            let slope = graph.derivative(radius, varied.symbol);
            let scaled = graph.mul(varied.symbol, slope);
            let forms = [radius]
                .into_iter()
                .chain(name)
                .map(|divisor| graph.div(scaled, divisor))
                .collect::<Vec<_>>();
            let forms: Vec<Expr> = forms.into_iter().map(|form| self.without_powers_of_roots(form)).collect();
            let value = forms.iter().copied().min_by_key(|&form| self.length(form)).unwrap_or(forms[0]);
            self.define(&format!("sensitivity_{}", varied.name), value, "");
        }
        self.note(format!(
            "sensitivity_p is (p/R0) ∂R0/∂p: the relative change of R0 for each relative change of p{}.",
            if name.is_some() { "" } else { ", where the part of R0 that is largest now is the largest" }
        ));
    }

    fn without_powers_of_roots(&mut self, expr: Expr) -> Expr {
        let simplify = || {
            let function = self.exact.ring.convert(expr)?;
            let tie =
                |atom| Some(Equation { polynomial: self.exact.ring.relation(atom)?, leader: Some(atom) });
            let equations: Vec<Equation> = function.variables().into_iter().filter_map(tie).collect();
            Some(self.readable(&reduce(&function, &equations)?))
        };
        attempt(1 << 21, simplify).flatten().unwrap_or(expr)
    }
}
