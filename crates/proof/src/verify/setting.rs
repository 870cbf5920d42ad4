//! A claim in the symbols of its system: which parameters are free, and where the state may be.

use std::time::Duration;

use bifurc_algebra::{Budget, Exhausted, Interval, attempt};
use bifurc_dynamics::VectorField;
use bifurc_expr::{Expr, ExprMap, Graph, Relation};
use bifurc_model::{Claim, Error, Model, Overrides, PointKind, Restriction, System};

use super::reading::{Figure, Reading};
use super::solver::{Case, Fact, Role, Signs, Span, Unknown};
use crate::derive::{self, reproduction_number};

/// A few seconds' worth.
const R0_WORK: u64 = 30_000_000;

pub struct Setting<'a> {
    pub model: &'a Model,
    pub claim: &'a Claim,
    pub field: VectorField,
    /// In the system's symbols.
    pub reading: Reading,
    /// The parameters that the claim leaves free, by index, with their ranges.
    pub free: Vec<(usize, [Expr; 2])>,
    /// The parameters in which a fold is told from a crossing of branches.
    pub unfolding: Vec<Expr>,
    /// The values of the parameters that are fixed, but are symbols so that they can be differentiated by.
    pub pinned: ExprMap<Expr>,
    /// If the claim uses it: R0, or why it has no formula.
    pub reproduction_number: Option<Result<Expr, String>>,
}

impl<'a> Setting<'a> {
    pub fn new(model: &'a Model, claim: &'a Claim) -> Result<Self, Error> {
        let mut own = restricted(model, claim)?;
        let mut reading = Reading::new(model, claim, &mut own.graph)?;
        let free: Vec<_> =
            own.parameters.iter().enumerate().filter_map(|(index, own)| Some((index, own.range?))).collect();
        let unfolding = unfolding(model, claim, &free);
        let speeds = reading.mentions.iter().filter_map(|mention| match mention.figure {
            Figure::Speed(index) => Some(index),
            _ => None,
        });
        let mut varied: Vec<usize> =
            free.iter().map(|free| free.0).chain(unfolding.iter().copied()).chain(speeds).collect();
        varied.sort_unstable();
        varied.dedup();
        let uses_r0 = reading.mentions.iter().any(|mention| mention.figure == Figure::R0);
        let formula = uses_r0.then(|| formula_of_r0(&mut own, claim, &varied)).transpose()?;

        let mut system = own.system(&varied)?;
        check_figures(model, claim, &reading, &system)?;
        let pinned_parameters =
            varied.iter().map(|&index| &own.parameters[index]).filter(|own| own.range.is_none());
        let mut pinned: ExprMap<Expr> =
            pinned_parameters.map(|own| (own.symbol, system.express(&[own.value])[0])).collect();
        for _ in 0..pinned.len() {
            pinned = pinned
                .iter()
                .map(|(&symbol, &value)| (symbol, system.graph.substitute(&[value], &pinned)[0]))
                .collect();
        }
        express(&mut reading, &mut system);
        let reproduction_number = formula.map(|formula| formula.map(|r0| system.express(&[r0])[0]));
        let unfolding = unfolding.into_iter().map(|index| model.parameters[index].symbol).collect();
        Ok(Self {
            model,
            claim,
            field: VectorField::new(system),
            reading,
            free,
            unfolding,
            pinned,
            reproduction_number,
        })
    }

    /// The free parameters in their ranges and the state in the domain, which is open for a claim
    /// about every state.
    pub fn region(&self, graph: &mut Graph) -> Case {
        let ranges = self.free.iter().map(|&(index, ends)| (self.model.parameters[index].symbol, ends));
        region(graph, self.field.system(), ranges, self.claim.at.is_none())
    }
}

/// The parameters between their ends, and the state in the domain or its interior.
pub fn region(
    graph: &mut Graph,
    system: &System,
    ranges: impl Iterator<Item = (Expr, [Expr; 2])>,
    is_open: bool,
) -> Case {
    let mut case = Case::default();
    for (symbol, ends) in ranges {
        confine(graph, &mut case, symbol, Some(Role::Parameter), ends.map(Some), Signs::NON_NEGATIVE);
    }
    for (index, coordinate) in system.coordinates.iter().enumerate() {
        let role = system.kept.contains(&index).then_some(Role::State);
        let ends = [coordinate.domain.lower, coordinate.domain.upper];
        confine(
            graph,
            &mut case,
            coordinate.value,
            role,
            ends,
            if is_open { Signs::POSITIVE } else { Signs::NON_NEGATIVE },
        );
    }
    case
}

/// States that `value` lies between `ends`, and makes it an unknown if it has a role.
fn confine(
    graph: &mut Graph,
    case: &mut Case,
    value: Expr,
    role: Option<Role>,
    ends: [Option<Expr>; 2],
    inside: Signs,
) {
    for (end, signs) in ends.into_iter().zip([inside, -inside]) {
        case.facts.extend(end.map(|end| Fact::new(graph.sub(value, end), signs)));
    }
    // A cover needs numbers where the ends are formulas.
    let [lower, upper] = ends.map(|end| match end.map(|end| case.range(graph, end)) {
        Some(range) if range.is_continuous() => range,
        _ => Interval::ENTIRE,
    });
    let span = Span::around(Interval::new(lower.lo(), upper.hi().max(lower.lo())));
    case.unknowns.extend(role.map(|role| Unknown::new(value, role, span)));
}

/// The free parameters; failing those the ones that have a range; failing those all that are numbers.
fn unfolding(model: &Model, claim: &Claim, free: &[(usize, [Expr; 2])]) -> Vec<usize> {
    if !matches!(claim.at, Some(PointKind::Fold | PointKind::Branch | PointKind::Cusp)) {
        return Vec::new();
    }
    let all = || 0..model.parameters.len();
    let choices: [Vec<usize>; 3] = [
        free.iter().map(|free| free.0).collect(),
        all().filter(|&index| model.parameters[index].range.is_some()).collect(),
        all().filter(|&index| model.graph.symbols(&[model.parameters[index].value]).is_empty()).collect(),
    ];
    choices.into_iter().find(|choice| !choice.is_empty()).unwrap_or_default()
}

/// The model with the claim's `where`. A parameter that it fixes loses its range.
fn restricted(model: &Model, claim: &Claim) -> Result<Model, Error> {
    let assignment = |&(index, restriction): &(usize, Restriction)| match restriction {
        Restriction::Value(value) => {
            Some(format!("{}={}", model.parameters[index].name, model.graph.text(value)))
        }
        Restriction::Range(_) => None,
    };
    let overrides =
        Overrides { set: claim.restrictions.iter().filter_map(assignment).collect(), ..Overrides::default() };
    let mut own = model.clone();
    own.apply(&overrides)
        .map_err(|error| claim.place.error(format!("with this claim's `where`, {}", error.message())))?;
    for &(index, restriction) in &claim.restrictions {
        own.parameters[index].range = match restriction {
            Restriction::Value(_) => None,
            Restriction::Range(ends) => Some(ends),
        };
    }
    Ok(own)
}

/// R0, whose nodes are added to the model's graph, or why it has no formula.
fn formula_of_r0(model: &mut Model, claim: &Claim, varied: &[usize]) -> Result<Result<Expr, String>, Error> {
    let derived = Budget::new(Duration::MAX).run(|| attempt(R0_WORK, || reproduction_number(model, varied)));
    match derived.ok().flatten().unwrap_or(Err(Exhausted::Size.into())) {
        Ok((graph, formula)) => {
            model.graph = graph;
            Ok(Ok(formula))
        }
        Err(derive::Error::Model(error)) => Err(error),
        Err(derive::Error::Input(message)) => Err(claim.place.error(message)),
        Err(other) => Ok(Err(other.to_string())),
    }
}

/// Refuses what this system does not have.
fn check_figures(model: &Model, claim: &Claim, reading: &Reading, system: &System) -> Result<(), Error> {
    let size = system.state.len();
    if claim.at == Some(PointKind::Endemic) && model.infected.is_empty() {
        return Err(claim.place.error("a claim at \"endemic\" needs the spec's `infected`"));
    }
    for mention in &reading.mentions {
        let message = match mention.figure {
            Figure::RealPart(rank) | Figure::ImaginaryPart(rank) if rank > size => {
                format!("there is no eigenvalue {rank}: after its reduction the system has {size}")
            }
            Figure::Curl(_) if (system.coordinates.len(), size) != (3, 2) => {
                "`curl` needs three variables and one invariant or conservation law".to_owned()
            }
            _ => continue,
        };
        return Err(claim.place.error(message));
    }
    Ok(())
}

fn express(reading: &mut Reading, system: &mut System) {
    let mut slots: Vec<&mut Expr> = Vec::new();
    for Relation { left, right, .. } in [&mut reading.says].into_iter().chain(&mut reading.given) {
        slots.extend([left, right]);
    }
    for mention in &mut reading.mentions {
        match &mut mention.figure {
            Figure::Dulac(argument) | Figure::Lie(argument) => slots.push(argument),
            Figure::Curl(arguments) => slots.extend(arguments),
            _ => {}
        }
    }
    for slot in slots {
        *slot = system.express(&[*slot])[0];
    }
}
