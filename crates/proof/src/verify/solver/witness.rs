//! Points that are proved to satisfy a case.
//!
//! The unknowns that the equations leave free get short decimals, the others are enclosed by Newton's
//! method in balls, and every inequality is decided on those balls.

use bifurc_algebra::{Ball, Interval, Rational, Rounding, Scalar};
use bifurc_expr::{Expr, ExprMap, Tape};

use super::bisect::relative_size;
use super::newton::{Equations, Pivots};
use super::{Case, Fact, Signs, Solver};
use crate::value::{Value, evaluate};

/// The precision is quadrupled this often before a sign is given up on.
const REFINEMENTS: u32 = 2;
/// The work of an operation on balls, where one on affine forms is 1.
const BALL_COST: usize = 4;

pub enum Attempt {
    /// The unknowns of the problem as posed.
    Found(Vec<Ball>),
    /// The box holds one zero of the equations at most, and a fact fails there.
    Cleared,
    /// A solution of a relaxed case that is none of the problem, so that the relaxation is of no use.
    Spurious,
    Failed,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Truth {
    Fails,
    Unclear,
    Holds,
}

/// Looks for solutions in the boxes of one cover.
pub struct Candidates<'a> {
    case: &'a Case,
    facts: &'a [Fact],
    /// Begins with the facts' expressions.
    tape: &'a Tape,
    /// The unknowns that the facts use.
    active: &'a [usize],
    equations: Option<Equations>,
    cleared: Vec<Vec<Interval>>,
    /// Zeros at which no precision decided the facts.
    hopeless: usize,
}

impl<'a> Candidates<'a> {
    pub fn new(case: &'a Case, facts: &'a [Fact], tape: &'a Tape, active: &'a [usize]) -> Self {
        Self { case, facts, tape, active, equations: None, cleared: Vec::new(), hopeless: 0 }
    }

    pub fn is_cleared(&self, sides: &[Interval]) -> bool {
        self.cleared
            .iter()
            .any(|cleared| sides.iter().zip(cleared).all(|(side, &outer)| side.is_subset_of(outer)))
    }

    /// Whether the box has contracted onto what may be an isolated zero.
    pub fn may_isolate(&self, sides: &[Interval], hull: &[Interval]) -> bool {
        self.facts.iter().filter(|fact| fact.is_equation()).count() >= self.active.len()
            && self.active.iter().all(|&i| relative_size(sides[i], hull[i]) < 1e-7)
    }

    pub fn attempt(&mut self, solver: &mut Solver, sides: &[Interval]) -> Attempt {
        let equations = self.equations.take().unwrap_or_else(|| {
            let residuals: Vec<Expr> =
                self.facts.iter().filter(|fact| fact.is_equation()).map(|fact| fact.expr).collect();
            Equations::new(solver.graph, &self.case.symbols(), &residuals)
        });
        solver.work += 2 * equations.cost() + self.tape.cost();
        let attempt = self.search(solver, &equations, sides).unwrap_or(Attempt::Failed);
        self.equations = Some(equations);
        attempt
    }

    fn search(&mut self, solver: &mut Solver, equations: &Equations, sides: &[Interval]) -> Option<Attempt> {
        let mut exact: Vec<Rational> =
            sides.iter().map(|&side| short_decimal(side)).collect::<Option<_>>()?;
        let mut point: Vec<f64> = exact.iter().map(Rational::to_f64).collect();
        let scale =
            |(side, x): (&Interval, &f64)| side.width().min(1.0 + 1e3 * x.abs()) + 1e-12 * x.abs() + 1e-200;
        let pivots = equations.pivots(&point, &sides.iter().zip(&point).map(scale).collect::<Vec<_>>());
        let is_isolated = pivots.columns.len() == self.active.len();
        (is_isolated || pivots.rows.len() == equations.count()).then_some(())?;
        equations.approach(&pivots, &mut point)?;

        let nearby: Vec<Interval> =
            point.iter().map(|&x| Interval::point(x) * Interval::new(1.0 - 1e-12, 1.0 + 1e-12)).collect();
        let region: Vec<Interval> = (0..sides.len())
            .map(|i| if pivots.columns.contains(&i) { doubled(sides[i].hull(nearby[i])) } else { sides[i] })
            .collect();
        let is_only_zero = is_isolated && equations.is_injective(&pivots, &region);
        if !is_only_zero && !self.is_plausible(&nearby) {
            return None;
        }
        for &column in &pivots.columns {
            exact[column] = Rational::from_f64(point[column])?;
        }
        for round in 0..=REFINEMENTS {
            let bits = solver.bits << (2 * round);
            solver.work += BALL_COST * (bits / 128) * (4 * equations.cost() + self.tape.cost());
            let mut balls: Vec<Ball> = exact.iter().map(|value| Ball::rational(value, bits)).collect();
            pivots.columns.iter().for_each(|&column| balls[column] = balls[column].midpoint());
            if equations.enclose(&pivots, &mut balls, bits).is_none() {
                continue;
            }
            let candidate = Candidate { case: self.case, pivots: &pivots, exact: &exact, balls, bits };
            let unsolved = self.unsolved_facts(solver, &pivots);
            match candidate.truth(solver, &unsolved) {
                Truth::Holds => return Some(candidate.conclude(solver)),
                Truth::Fails => {
                    let is_inside = |&i: &usize| candidate.balls[i].to_interval().is_subset_of(region[i]);
                    (is_only_zero && pivots.columns.iter().all(is_inside)).then_some(())?;
                    self.cleared.push(region);
                    return Some(Attempt::Cleared);
                }
                Truth::Unclear => {}
            }
        }
        self.hopeless += 1;
        (is_only_zero || self.hopeless > 3).then_some(Attempt::Spurious)
    }

    /// A cheap filter before the work in balls.
    fn is_plausible(&self, nearby: &[Interval]) -> bool {
        let mut evaluator = self.tape.evaluator::<Interval>(());
        let mut ranges = self.facts.iter().zip(evaluator.run(nearby));
        self.case.hull().iter().zip(nearby).all(|(side, &x)| side.intersect(x).is_some())
            && ranges.all(|(fact, &range)| fact.is_equation() || Signs::from(range).meets(fact.signs))
    }

    /// The unknowns' bounds, and the facts other than the equations that were solved.
    fn unsolved_facts(&self, solver: &mut Solver, pivots: &Pivots) -> Vec<Fact> {
        let (equations, mut facts): (Vec<Fact>, Vec<Fact>) =
            self.facts.iter().partition(|fact| fact.is_equation());
        facts.extend((0..equations.len()).filter(|row| !pivots.rows.contains(row)).map(|row| equations[row]));
        // An unknown that no fact uses must not be what clears a box.
        let active = self.active.iter().map(|&index| &self.case.unknowns[index]);
        facts.extend(active.flat_map(|unknown| unknown.bounds(solver.graph)));
        facts
    }
}

/// A proved zero of the equations.
struct Candidate<'a> {
    case: &'a Case,
    pivots: &'a Pivots,
    /// Exact for the unknowns that are no pivots.
    exact: &'a [Rational],
    balls: Vec<Ball>,
    bits: usize,
}

impl Candidate<'_> {
    /// Encloses `exprs`, with the free unknowns put in exactly, so that what is zero comes out as zero.
    fn evaluate(&self, solver: &mut Solver, exprs: &[Expr]) -> Vec<Ball> {
        let symbols = self.case.symbols();
        let mut values =
            Tape::new(solver.graph, &symbols, exprs).evaluator(self.bits).run(&self.balls).to_vec();
        let free = (0..symbols.len()).filter(|index| !self.pivots.columns.contains(index));
        let constants: ExprMap<Expr> =
            free.map(|i| (symbols[i], solver.graph.constant(self.exact[i].clone()))).collect();
        for (value, &expr) in
            values.iter_mut().zip(exprs).filter(|(value, _)| value.is_known() && value.sign().is_none())
        {
            if solver.graph.substitute(&[expr], &constants) == [Expr::ZERO] {
                *value = Ball::rational(&Rational::ZERO, self.bits);
            }
        }
        values
    }

    fn truth(&self, solver: &mut Solver, facts: &[Fact]) -> Truth {
        let values = self.evaluate(solver, &facts.iter().map(|fact| fact.expr).collect::<Vec<_>>());
        facts.iter().zip(&values).map(|(fact, value)| truth(fact, value)).min().unwrap_or(Truth::Holds)
    }

    /// The unknowns of the problem as posed, whose balls are `point`, as fractions where they are such.
    /// On the edge of a root's domain, as for `sqrt(3*x - 1)`, no ball could show that there is a value.
    fn exactly(&self, solver: &Solver, point: &[Ball]) -> Vec<Value> {
        let own = |index: usize| match self.pivots.columns.contains(&index) {
            true => Value::Enclosed(self.balls[index].clone()),
            false => Value::rational(&self.exact[index], self.bits),
        };
        let own: Vec<Value> = (0..self.balls.len()).map(own).collect();
        let values = evaluate(solver.graph, &self.case.symbols(), &own, &self.case.history.values, self.bits);
        let sharper = |(value, ball): (Value, &Ball)| match value {
            Value::Exact(..) => value,
            _ => Value::Enclosed(ball.clone()),
        };
        values.into_iter().zip(point).map(sharper).collect()
    }

    /// Takes a solution of the case back to the problem as posed.
    fn conclude(&self, solver: &mut Solver) -> Attempt {
        let mut facts = self.case.history.dropped.clone();
        facts.extend(self.case.unknowns.iter().flat_map(|unknown| unknown.bounds(solver.graph)));
        if self.case.history.unchecked
            || !self.case.counts.is_empty()
            || self.truth(solver, &facts) != Truth::Holds
        {
            return Attempt::Spurious;
        }
        // Exact algebra cancels common factors, so it remains to see that the original facts are defined here.
        let point = self.evaluate(solver, &self.case.history.values);
        let original: Vec<Fact> = solver.problem.all_facts().collect();
        let exprs: Vec<Expr> = original.iter().map(|fact| fact.expr).collect();
        let values = evaluate(
            solver.graph,
            &solver.problem.symbols(),
            &self.exactly(solver, &point),
            &exprs,
            self.bits,
        );
        let is_sound =
            |(fact, value): (&Fact, Value)| value.is_known() && truth(fact, &value.ball()) != Truth::Fails;
        let holds = point.iter().all(Ball::is_known) && original.iter().zip(values).all(is_sound);
        if holds { Attempt::Found(point) } else { Attempt::Failed }
    }
}

fn truth(fact: &Fact, value: &Ball) -> Truth {
    match Signs::from(value) {
        signs if !value.is_known() || (signs.meets(fact.signs) && !signs.implies(fact.signs)) => {
            Truth::Unclear
        }
        signs if signs.implies(fact.signs) => Truth::Holds,
        _ => Truth::Fails,
    }
}

fn doubled(side: Interval) -> Interval {
    side + Interval::new(-0.5, 0.5) * Interval::point(side.width() + 1e-30)
}

/// A decimal with few digits near the middle of `side`.
fn short_decimal(side: Interval) -> Option<Rational> {
    let middle = Rational::from_f64(side.mid())?;
    match Rational::from_f64(side.width() / 4.0) {
        Some(room) if !room.is_zero() => Some(middle.rounded(room.decimal_exponent(), Rounding::Nearest)),
        _ => Some(middle),
    }
}
