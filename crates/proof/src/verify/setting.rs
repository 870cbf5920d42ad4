//! A claim in the symbols of a system.
//!
//! A reduction may divide by something that vanishes in the ranges. There another variable is dropped, so a
//! claim has one setting for each *chart* of its invariant set, and a last one for what no chart reaches.

use std::collections::{BTreeSet, VecDeque};

use bifurc_dynamics::VectorField;
use bifurc_expr::{Expr, ExprMap, Graph};
use bifurc_model::{Claim, Error, Model, PointKind, System};

use super::gaps::{Gap, gaps, own_gaps, put_in};
use super::problem::Problem;
use super::reading::{Figure, Reading};
use super::region::is_ruled_out;
use super::set;
use super::solver::{Fact, Signs};
use crate::followers::{self, resolved};

const MOST_CHARTS: usize = 8;

pub struct Setting<'a> {
    pub model: &'a Model,
    pub claim: &'a Claim,
    pub field: VectorField,
    /// The parameters at which this setting is to be used.
    pub chart: Vec<Fact>,
    /// Whether no reduction holds there, so that the system is not reduced and has too many points.
    pub is_remainder: bool,
    /// In the system's symbols.
    pub reading: Reading,
    /// The parameters that the claim leaves free, by index, with their ranges. An end may be in earlier ones.
    pub free: Vec<(usize, [Expr; 2])>,
    /// The parameters in which a fold is told from a crossing of branches.
    pub unfolding: Vec<Expr>,
    /// All the parameters by which the field is differentiated.
    pub moved: Vec<Expr>,
    /// The values of the parameters that are fixed, but are symbols so that they can be differentiated by.
    pub pinned: ExprMap<Expr>,
    /// R0 if the claim uses it, and what must not be negative for it to be one.
    pub reproduction_number: Option<Expr>,
    pub premises_of_r0: Vec<Expr>,
    /// Like `pinned`, but each value may be in the other pinned parameters.
    followers: ExprMap<Expr>,
    /// The claim's expressions and operations as they were read, and what stands for their symbols here.
    written: [Vec<Expr>; 2],
    images: ExprMap<Expr>,
}

impl<'a> Setting<'a> {
    /// Settings whose charts cover the ranges. The graph of each is a superset of those before it.
    pub fn all(problem: &Problem<'a>) -> Result<Vec<Self>, Error> {
        let (mut own, mut settings) = (problem.restricted.clone(), Vec::new());
        let mut failed: Vec<Fact> = Vec::new();
        // The variables to keep, in each reduction that is still to be tried.
        let mut queue = VecDeque::from([Vec::new()]);
        // The normal of `curl` is scaled by the variable that was dropped, so it has one chart only.
        let has_curl =
            problem.reading.mentions.iter().any(|mention| matches!(mention.figure, Figure::Curl(_)));
        for _ in 0..if has_curl { 1 } else { MOST_CHARTS } {
            let Some(keep) = queue.pop_front() else { break };
            let (mut system, divisors) = own.reduction(&problem.varied, &keep)?;
            check_figures(problem, &system)?;
            let singular = vanishing(problem, &mut system, &divisors);
            if singular.is_some_and(|singular| failed.contains(&singular)) {
                continue;
            }
            let dropped: Vec<usize> = (0..system.coordinates.len())
                .filter(|index| system.kept.binary_search(index).is_err())
                .collect();
            let choices =
                dropped.chunks(dropped.len().max(1)).chain(dropped.chunks(1).filter(|_| dropped.len() > 1));
            queue.extend(choices.take(MOST_CHARTS).map(|more| [&keep, more].concat()));
            let chart = failed.iter().copied().chain(singular.map(Fact::negated)).collect();
            let setting = Self::new(problem, system, chart, false);
            own.graph = setting.field.system().graph.clone();
            settings.push(setting);
            let Some(singular) = singular else { return Ok(settings) };
            failed.push(singular);
        }
        settings.push(Self::new(problem, own.unreduced_system(&problem.varied)?, failed, true));
        Ok(settings)
    }

    fn new(problem: &Problem<'a>, mut system: System, chart: Vec<Fact>, is_remainder: bool) -> Self {
        let (followers, pinned) = pins(problem, &mut system);
        let mut reading = problem.reading.clone();
        let written =
            [reading.exprs_mut().into_iter().map(|slot| *slot).collect(), reading.operations.clone()];
        reading.exprs_mut().into_iter().for_each(|slot| *slot = system.express(&[*slot])[0]);
        let symbols = system.graph.symbols(&written.concat());
        let images = system.express(&symbols);
        let images = symbols.into_iter().zip(system.graph.substitute(&images, &pinned)).collect();
        let threshold = problem.reproduction_number.as_ref();
        let symbols =
            |indices: &[usize]| indices.iter().map(|&i| problem.model.parameters[i].symbol).collect();
        Self {
            model: problem.model,
            claim: problem.claim,
            chart,
            is_remainder,
            reading,
            free: problem.free.clone(),
            unfolding: symbols(&problem.unfolding),
            moved: symbols(&problem.moved),
            pinned,
            reproduction_number: threshold.map(|threshold| system.express(&[threshold.value])[0]),
            premises_of_r0: threshold.map_or(Vec::new(), |threshold| system.express(&threshold.premises)),
            followers,
            written,
            images,
            field: VectorField::new(system),
        }
    }

    /// The parameters that move when `parameter` does, each with its rate.
    pub fn direction(&self, graph: &mut Graph, parameter: Expr) -> Vec<(Expr, Expr)> {
        followers::direction(graph, &self.followers, parameter)
    }

    /// Where the claim is undefined as it is written, though no longer once it is simplified: `a/x` is 0 for a = 0.
    pub fn lost_gaps(&self, graph: &mut Graph) -> Vec<Gap> {
        let [exprs, operations] = &self.written;
        let mut anywhere = |roots: &[Expr]| -> BTreeSet<Gap> {
            graph.reachable(roots).into_iter().flat_map(|expr| own_gaps(graph, expr)).collect()
        };
        let unread = &anywhere(operations) - &anywhere(exprs);
        let simplified = graph.substitute(exprs, &self.images);
        let (before, after) = (gaps(graph, exprs), gaps(graph, &simplified));
        let mut put = |gaps: Vec<Gap>| -> BTreeSet<Gap> {
            gaps.iter().filter_map(|gap| put_in(graph, gap, &self.images)).collect()
        };
        (&put(before.into_iter().chain(unread).collect()) - &put(after)).into_iter().collect()
    }
}

/// The values of the symbols that are not free: in each other, and in the free ones alone.
fn pins(problem: &Problem, system: &mut System) -> (ExprMap<Expr>, ExprMap<Expr>) {
    let fixed = problem.varied.iter().map(|&index| &problem.restricted.parameters[index]);
    let followers: ExprMap<Expr> = fixed
        .filter(|own| own.range.is_none())
        .map(|own| (own.symbol, system.express(&[own.value])[0]))
        .collect();
    (followers.clone(), resolved(&mut system.graph, followers))
}

/// That one of the divisors is zero, unless this is ruled out in the ranges.
fn vanishing(problem: &Problem, system: &mut System, divisors: &[Expr]) -> Option<Fact> {
    let (_, pinned) = pins(problem, system);
    let graph = &mut system.graph;
    let free = problem.free.iter().map(|&(index, ends)| (problem.model.parameters[index].symbol, ends));
    let ranges = set::ranges(graph, free);
    let mut divisors = graph.substitute(divisors, &pinned);
    divisors.retain(|&divisor| !is_ruled_out(graph, &ranges, Fact::zero(divisor)));
    (!divisors.is_empty()).then(|| Fact::new(graph.product(divisors), Signs::ZERO))
}

/// Refuses what this system does not have.
fn check_figures(Problem { model, claim, reading, .. }: &Problem, system: &System) -> Result<(), Error> {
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
