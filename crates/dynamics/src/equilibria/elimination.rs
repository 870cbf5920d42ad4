//! Splits `f = 0` into cases with fewer unknowns, by factors and by unknowns that enter linearly.
//!
//! Every equilibrium in the domain solves at least one case. A case may have further solutions, where
//! the field is undefined, so each is checked against the field afterwards.

use bifurc_algebra::{Field, Interval};
use bifurc_expr::{Expr, Graph, Tape};

use super::exclusion::Exclusion;
use super::expand::numerator;
use super::structure::{Usage, factors, split_power, usage};
use crate::VectorField;

/// Past these, the remaining equations go to the interval search as they are.
const MAX_CASES: usize = 4096;
const MAX_NODES: usize = 400_000;
const MAX_SIGN_BOXES: usize = 64;

#[derive(Clone, Debug)]
pub(super) struct Case {
    /// Indices into a point.
    pub unknowns: Vec<usize>,
    pub equations: Vec<Expr>,
    /// A whole point in the unknowns.
    pub state: Vec<Expr>,
    /// Unknowns whose vanishing another case covers.
    nonzero: Vec<usize>,
    /// Whether the equations were multiplied out after the last unknown went.
    expanded: bool,
}

impl Case {
    /// `f = 0` itself.
    pub fn of(field: &VectorField) -> Self {
        Self {
            unknowns: (0..field.dimension()).collect(),
            equations: field.equations().to_vec(),
            state: field.symbols().to_vec(),
            nonzero: Vec::new(),
            expanded: false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    AsWritten,
    /// Whenever nothing more can be done, the equations are multiplied out.
    Expanded,
    /// Also divides by some slopes that are not proved to stay away from zero, and so may lose solutions.
    Hopeful,
}

pub(super) struct Elimination<'a> {
    pub graph: Graph,
    field: &'a VectorField,
    /// An enclosure of every point: the domain, then the parameters.
    extent: &'a [Interval],
    method: Method,
    /// Whether it has divided by something that may vanish, so that the cases may not cover all solutions.
    pub has_assumed: bool,
}

/// What becomes of a case.
enum Step {
    /// Simpler cases that together cover it.
    Split(Case, Vec<Case>),
    Excluded(Exclusion),
}

impl From<Case> for Step {
    fn from(case: Case) -> Self {
        Self::Split(case, Vec::new())
    }
}

impl<'a> Elimination<'a> {
    pub fn new(graph: Graph, field: &'a VectorField, extent: &'a [Interval], method: Method) -> Self {
        Self { graph, field, extent, method, has_assumed: false }
    }

    /// The cases into which `case` falls.
    pub fn split(&mut self, case: Case) -> Vec<Case> {
        let mut pending = vec![case];
        let mut finished = Vec::new();
        // Each step removes an unknown or a factor, or adds nodes, so the node budget bounds the loop.
        while let Some(mut case) = pending.pop() {
            case.equations.retain(|&equation| equation != Expr::ZERO);
            let in_budget = self.graph.size() < MAX_NODES && pending.len() + finished.len() < MAX_CASES;
            match in_budget.then(|| self.simplify(&case)).flatten() {
                Some(Step::Split(first, others)) => pending.extend(others.into_iter().rev().chain([first])),
                Some(Step::Excluded(_proof)) => {}
                None => finished.push(case),
            }
        }
        finished
    }

    /// `None` if there is nothing to do.
    fn simplify(&mut self, case: &Case) -> Option<Step> {
        let symbols: Vec<Expr> = case.unknowns.iter().map(|&i| self.field.symbols()[i]).collect();
        let usages = usage(&self.graph, &case.equations, &symbols);
        for (&equation, usage) in case.equations.iter().zip(&usages) {
            if usage.used == 0
                && let Some(exclusion) = self.never_vanishes(equation)
            {
                return Some(Step::Excluded(exclusion));
            }
        }
        self.split_product(case)
            .or_else(|| self.split_unknown(case, &usages))
            .or_else(|| self.eliminate(case, &symbols, &usages))
            .or_else(|| self.expand(case).map(Step::from))
    }

    fn expand(&mut self, case: &Case) -> Option<Case> {
        (self.method == Method::Expanded && !case.expanded).then(|| {
            let equations = case
                .equations
                .iter()
                .map(|&equation| numerator(&mut self.graph, equation).unwrap_or(equation));
            Case { equations: equations.collect(), expanded: true, ..case.clone() }
        })
    }

    fn split_product(&mut self, case: &Case) -> Option<Step> {
        case.equations.iter().enumerate().find_map(|(row, &equation)| {
            let factors = factors(&self.graph, equation);
            let with = |&factor: &Expr| {
                let mut case = case.clone();
                case.equations[row] = factor;
                case
            };
            (factors != [equation]).then(|| match factors.split_first() {
                Some((first, others)) => Step::Split(with(first), others.iter().map(with).collect()),
                None => with(&Expr::ONE).into(),
            })
        })
    }

    /// Takes a power of an unknown out of a sum, and treats that unknown's vanishing apart.
    fn split_unknown(&mut self, case: &Case, usages: &[Usage]) -> Option<Step> {
        for (row, &equation) in case.equations.iter().enumerate() {
            for position in members(usages[row].used) {
                let unknown = case.unknowns[position];
                let (x, range) = (self.field.symbols()[unknown], self.extent[unknown]);
                if equation == x {
                    let covered = Exclusion::covered(unknown, &case.nonzero).map(Step::Excluded);
                    return Some(covered.unwrap_or_else(|| self.put(case, position, Expr::ZERO).into()));
                }
                let Some((_, cofactor)) = split_power(&mut self.graph, equation, x, range.lo() >= 0.0) else {
                    continue;
                };
                let mut divided = case.clone();
                divided.equations[row] = cofactor;
                let at_zero = Exclusion::nonzero(&[range]).or(Exclusion::covered(unknown, &case.nonzero));
                if at_zero.is_some() {
                    return Some(divided.into());
                }
                divided.nonzero.push(unknown);
                return Some(Step::Split(self.put(case, position, Expr::ZERO), vec![divided]));
            }
        }
        None
    }

    /// Solves one equation `slope · x + rest = 0` for `x`, preferring short equations and constant slopes.
    fn eliminate(&mut self, case: &Case, symbols: &[Expr], usages: &[Usage]) -> Option<Step> {
        let mut candidates = Vec::new();
        for (row, usage) in usages.iter().enumerate() {
            for position in members(usage.used & !usage.nonlinear) {
                let harm = usages.iter().filter(|other| other.nonlinear >> position & 1 == 1).count();
                let spread = usages.iter().filter(|other| other.used >> position & 1 == 1).count();
                candidates.push(((usage.used.count_ones(), harm, spread), row, position));
            }
        }
        candidates.sort_unstable();
        let mut chosen = None;
        for (_, row, position) in candidates {
            let slope = self.graph.derivative(case.equations[row], symbols[position]);
            let safe = self.never_vanishes(slope).or_else(|| self.nonzero_power(case, slope)).is_some();
            // Without a domain only a variable's own rate is trusted unproved, as with gating variables.
            let own_rate = self.method == Method::Hopeful
                && slope != Expr::ZERO
                && self.is_own_rate(case, row, position);
            if safe || (own_rate && chosen.is_none()) {
                chosen = Some((row, position, slope, safe));
            }
            if safe {
                break;
            }
        }
        let (row, position, slope, safe) = chosen?;
        self.has_assumed |= !safe;
        let at_zero = [(symbols[position], Expr::ZERO)].into_iter().collect();
        let rest = self.graph.substitute(&[case.equations[row]], &at_zero)[0];
        let quotient = self.graph.div(rest, slope);
        let value = self.graph.neg(quotient);
        if value == Expr::ZERO
            && let Some(exclusion) = Exclusion::covered(case.unknowns[position], &case.nonzero)
        {
            return Some(Step::Excluded(exclusion));
        }
        let mut solved = case.clone();
        solved.equations.remove(row);
        Some(self.put(&solved, position, value).into())
    }

    /// A proof that `slope` vanishes only with unknowns whose vanishing another case covers.
    fn nonzero_power(&mut self, case: &Case, slope: Expr) -> Option<Exclusion> {
        let mut rest = slope;
        for &unknown in &case.nonzero {
            let split = split_power(
                &mut self.graph,
                rest,
                self.field.symbols()[unknown],
                self.extent[unknown].lo() >= 0.0,
            );
            rest = split.map_or(rest, |split| split.1);
        }
        (rest != slope).then(|| self.never_vanishes(rest))?
    }

    fn is_own_rate(&mut self, case: &Case, row: usize, position: usize) -> bool {
        let system = self.field.system();
        let current = system.state.iter().copied().zip(case.state.iter().copied()).collect();
        let rate = self.graph.substitute(&[self.field.equations()[case.unknowns[position]]], &current)[0];
        factors(&self.graph, rate).contains(&case.equations[row])
    }

    fn put(&mut self, case: &Case, position: usize, value: Expr) -> Case {
        let mut next = case.clone();
        next.expanded = false;
        let unknown = next.unknowns.remove(position);
        let roots = [&case.equations[..], &case.state[..]].concat();
        let replacement = [(self.field.symbols()[unknown], value)].into_iter().collect();
        next.equations = self.graph.substitute(&roots, &replacement);
        next.state = next.equations.split_off(case.equations.len());
        next
    }

    /// A proof by a few bisections that `expr` has no zero in the extent.
    fn never_vanishes(&self, expr: Expr) -> Option<Exclusion> {
        if let Some(value) = self.graph.as_constant(expr) {
            return Exclusion::nonzero(&[Interval::integer((!value.is_zero()).into())]);
        }
        let symbols = self.graph.symbols(&[expr]);
        let range =
            |symbol| self.field.symbols().iter().position(|other| other == symbol).map(|i| self.extent[i]);
        let tape = Tape::new(&self.graph, &symbols, &[expr]);
        let mut evaluator = tape.evaluator::<Interval>(());
        let whole: Vec<Interval> =
            symbols.iter().map(|symbol| range(symbol).unwrap_or(Interval::ENTIRE)).collect();
        let mut pending = vec![(0, whole)];
        for _ in 0..MAX_SIGN_BOXES {
            let (depth, mut part) = pending.pop()?;
            match Exclusion::nonzero(evaluator.run(&part)) {
                // The last part is reached only if all others have their proofs.
                Some(exclusion) if pending.is_empty() => return Some(exclusion),
                Some(_proof) => {}
                None if part.is_empty() || depth > 4 * part.len() => return None,
                None => {
                    let axis = depth % part.len();
                    let range = part[axis];
                    for half in [[range.lo(), range.mid()], [range.mid(), range.hi()]] {
                        part[axis] = Interval::new(half[0], half[1]);
                        pending.push((depth + 1, part.clone()));
                    }
                }
            }
        }
        None
    }
}

fn members(set: u64) -> impl Iterator<Item = usize> {
    (0..(u64::BITS - set.leading_zeros()) as usize).filter(move |i| set >> i & 1 == 1)
}
