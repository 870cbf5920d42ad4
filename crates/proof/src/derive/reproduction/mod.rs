//! The basic reproduction number: the spectral radius of the next-generation matrix `F V⁻¹`
//! (van den Driessche and Watmough, Mathematical Biosciences 180, 2002).
//!
//! [`split`] says which [`terms`] are new infections, [`free_state`] finds the disease-free equilibria, and
//! [`generation`] chooses one and checks that the two give a threshold. [`radius`], [`sensitivity`] and
//! [`immunity`] work on the result.

mod free_state;
mod generation;
mod immunity;
mod radius;
mod sensitivity;
mod split;
mod terms;

use bifurc_expr::{Expr, ExprMap, Graph};
use bifurc_model::Model;

use super::sheet::{larger, numbered};
use super::{Derivation, Error, NamedMatrix, Sheet, parts};
use generation::{CONTINUUM, Generation, Slopes};

/// R0 as a formula in the parameters.
pub struct Threshold {
    pub value: Expr,
    /// It is R0 only where none of these is negative.
    pub premises: Vec<Expr>,
}

/// A split and a disease-free equilibrium that meet the conditions of the method.
struct Method<'a> {
    /// Its graph holds the split.
    model: &'a Model,
    sheet: Sheet<'a>,
    split: &'a [Expr],
    generation: Generation,
    /// The parameters that are symbols and are written in others, with their values.
    followers: ExprMap<Expr>,
}

/// Runs `use_it` on the first split that is admissible. A total that the initial state fixes may contradict
/// `disease_free`, and then the unreduced system is taken.
fn with_method<T>(
    model: &Model,
    varied: &[usize],
    effort: u64,
    use_it: impl FnOnce(Method) -> Result<T, Error>,
) -> Result<T, Error> {
    if model.infected.is_empty() {
        return Err(Error::Input(
            "R0 needs the infected variables: list them in the spec, as in `infected: [\"I\"]`".into(),
        ));
    }
    let (graph, splits) = split::candidates(model);
    let mut model = model.clone();
    model.graph = graph;
    let parameters = || varied.iter().map(|&index| &model.parameters[index]);
    for mut system in [model.system(varied)?, model.unreduced_system(varied)?] {
        let slopes: Vec<Slopes> =
            splits.iter().map(|split| Slopes::new(&model, &mut system, split)).collect();
        let infected = model.infected.iter().map(|&index| model.variables[index].symbol);
        let given = model.variables.iter().filter_map(|x| Some(system.graph.sub(x.symbol, x.disease_free?)));
        let fixed: Vec<Expr> = infected.chain(given).collect();
        let fixed = system.express(&fixed);
        let mut followers: ExprMap<Expr> =
            parameters().map(|own| (own.symbol, system.express(&[own.value])[0])).collect();
        followers.retain(|_, value| !system.graph.symbols(&[*value]).is_empty());

        let mut sheet = Sheet::new(&system, effort);
        let states = sheet.free_states(&fixed, &parameters().map(|own| own.exact).collect::<Vec<_>>());
        let mut refusal = None;
        for (split, slopes) in splits.iter().zip(&slopes).filter(|_| !states.is_empty()) {
            match Generation::choose(&mut sheet, &model, slopes, &states) {
                Ok(generation) => {
                    return use_it(Method { model: &model, sheet, split, generation, followers });
                }
                Err(error) => refusal = refusal.or(Some(error)),
            }
        }
        refusal.map_or(Ok(()), Err)?;
    }
    Err(Error::Input(
        "there is no equilibrium with the `infected` variables at zero and the `disease_free` values".into(),
    ))
}

/// R0 in the parameters at the indices `varied`, in a superset of the model's graph. It must be called
/// inside a budget.
pub fn reproduction_number(model: &Model, varied: &[usize]) -> Result<(Graph, Threshold), Error> {
    with_method(model, varied, 0, |method| {
        let Method { model, mut sheet, generation, .. } = method;
        let radii = sheet.radii(&generation.next)?;
        let premises = generation.premises(&mut sheet, model);
        let mut exprs: Vec<Expr> =
            premises.iter().map(|premise| sheet.exact.ring.expression(premise)).collect();
        exprs.push(largest(sheet.graph(), radii));
        for &root in generation.state.roots.iter().rev() {
            exprs = sheet.graph().substitute(&exprs, &[root].into_iter().collect());
        }
        let value = exprs.pop().unwrap_or(Expr::ZERO);
        if sheet.holds_state(&[value]) && generation.state.component.equations.is_empty() {
            return Err(Error::Input(format!("R0 {CONTINUUM}")));
        }
        if sheet.holds_state(&[&exprs[..], &[value]].concat()) {
            return Err(Error::NoResult("the disease-free equilibrium has no closed form".into()));
        }
        Ok((sheet.exact.ring.graph, Threshold { value, premises: exprs }))
    })
}

pub(super) fn derive(model: &Model, varied: &[usize], effort: u64) -> Result<Derivation, Error> {
    with_method(model, varied, effort, |mut method| {
        let names = method.define_roots();
        method.describe();
        method.define_r0()?;
        let Derivation { formulas, matrices, .. } = &mut method.sheet.result;
        let entries = matrices.iter_mut().flat_map(|matrix| matrix.rows.iter_mut().flatten());
        for slot in formulas.iter_mut().flat_map(parts::slots).chain(entries) {
            *slot = method.sheet.exact.ring.graph.substitute(&[*slot], &names)[0];
        }
        Ok(method.sheet.finish())
    })
}

fn largest(graph: &mut Graph, radii: Vec<Expr>) -> Expr {
    radii.into_iter().reduce(|a, b| larger(graph, a, b)).unwrap_or(Expr::ZERO)
}

impl Sheet<'_> {
    fn holds_state(&self, exprs: &[Expr]) -> bool {
        self.exact.ring.graph.symbols(exprs).iter().any(|symbol| self.exact.system.state.contains(symbol))
    }
}

impl Method<'_> {
    /// Gives a formula to each variable that is a root of a quadratic, and returns their names.
    fn define_roots(&mut self) -> ExprMap<Expr> {
        let define = |&(symbol, root): &(Expr, Expr)| {
            let variable = self.sheet.text(symbol);
            (symbol, self.sheet.define(&format!("{variable}_0"), root, format!("{variable} without disease")))
        };
        self.generation.state.roots.iter().map(define).collect()
    }

    /// Shows the matrices and the split.
    fn describe(&mut self) {
        let Self { model, sheet, generation, .. } = self;
        let names: Vec<&str> =
            model.infected.iter().map(|&index| model.variables[index].name.as_str()).collect();
        for ((name, role), matrix) in
            [("F", "new infections"), ("V", "transfers")].into_iter().zip(&generation.matrices)
        {
            let rows =
                matrix.iter().map(|row| row.iter().map(|entry| sheet.readable(entry)).collect()).collect();
            let description =
                format!("{role} at the disease-free equilibrium, in the order {}", names.join(", "));
            sheet.result.matrices.push(NamedMatrix { name: name.into(), description, rows });
        }
        let terms = names.iter().zip(self.split).filter(|(_, terms)| **terms != Expr::ZERO);
        let terms: Vec<String> =
            terms.map(|(name, &terms)| format!("{} in the equation of {name}", sheet.text(terms))).collect();
        sheet.note(match &terms[..] {
            [] => {
                "No term was found to be a new infection; `new_infections` in the spec can name them.".into()
            }
            _ => format!("Taken as new infections: {}.", terms.join("; ")),
        });
        if generation.is_unstable {
            let warning = "This disease-free equilibrium is unstable even without disease, so R0 < 1 does not make it stable.";
            sheet.result.warnings.push(warning.into());
        }
        let entries: Vec<Expr> = generation
            .matrices
            .iter()
            .flatten()
            .flatten()
            .map(|entry| sheet.exact.ring.expression(entry))
            .collect();
        if generation.state.values(sheet, &entries).iter().all(|entry| entry.is_known()) {
            sheet.note(
                "At the given parameters F is not negative and V is an M-matrix, as the method demands.",
            );
        } else if generation.next.iter().flatten().any(|entry| sheet.exact.has_state(entry)) {
            sheet.result.warnings.push(match generation.state.component.equations.len() {
                0 => format!("R0 {CONTINUUM}."),
                _ => "The disease-free equilibrium has no closed form, so R0 is in terms of it, and the conditions of the method were not checked.".into(),
            });
        }
    }

    fn define_r0(&mut self) -> Result<(), Error> {
        let Self { sheet, generation: Generation { state, next, .. }, .. } = self;
        let radii = sheet.radii(next)?;
        let mut names = radii.clone();
        for (index, name) in names.iter_mut().enumerate().filter(|_| radii.len() > 1) {
            *name = sheet.define(&numbered("R0", index, radii.len()), *name, "");
        }
        let value = largest(sheet.graph(), names);
        let name = sheet.define("R0", value, "the basic reproduction number: the spectral radius of F V⁻¹");
        let conditions = sheet.conditions(&state.component, &[]);
        sheet.attach(conditions);
        let sizes = state.values(sheet, &radii).into_iter().map(|value| value.ball().to_f64());
        let Some((size, leading)) = sizes.zip(radii.iter().copied()).max_by(|a, b| a.0.total_cmp(&b.0))
        else {
            return Ok(());
        };
        match immunity::power(self.model, self.split, next) {
            Ok(power) => {
                let graph = sheet.graph();
                let raised = graph.powi(name, power as i32);
                let inverse = graph.div(Expr::ONE, raised);
                let threshold = graph.sub(Expr::ONE, inverse);
                let who = match (power, next.len()) {
                    (1, 1) => String::new(),
                    (1, _) => " of every group".into(),
                    _ => format!(" of one of the {power} populations that infect each other in turn"),
                };
                sheet.define(
                    "herd_immunity",
                    threshold,
                    format!("the fraction{who} that must be immune, where R0 > 1"),
                );
            }
            Err(reason) => {
                sheet.note(format!("The herd immunity threshold does not follow from R0: {reason}."))
            }
        }
        if radii.len() > 1 && size.is_nan() {
            sheet.note("There are no sensitivities: which part of R0 is the largest is not known.");
        } else {
            sheet.sensitivities(
                &state.component,
                &self.followers,
                leading,
                (radii.len() == 1).then_some(name),
            );
        }
        Ok(())
    }
}
