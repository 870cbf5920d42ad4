//! A second line of defence: before `proved` or `empty` stands, an attempt to refute it.
//!
//! It takes its points from the corners of the ranges and from the numeric engine ([`search`]), and judges them
//! on the [`original`] equations. So it shares with the proof neither the reduction nor the posing of the set.

mod original;
mod search;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;
use std::time::Duration;

use bifurc_algebra::{Budget, Field, attempt};
use bifurc_dynamics::VectorField;
use bifurc_model::Expected as Verdict;

use super::decision::{Decision, place};
use super::problem::Problem;
use super::reading::free_name;
use super::refine::locate_point;
use super::wording::{counted, noun};
use super::{Approximation, Sample, Statement};
use crate::value::Value;
use original::{Original, Point, Truth};

/// The points that are enclosed where doubles cannot tell, as for an equality, and where they object.
const MOST_UNCLEAR: usize = 2;
const MOST_SUSPECT: usize = 8;
/// The work that enclosing one may take, and its digits.
const WORK: u64 = 5_000_000;
const DIGITS: usize = 40;

/// A point of the set that contradicts the verdict.
struct Found(Point, Truth);

struct Examiner<'a> {
    problem: &'a Problem<'a>,
    original: Original<'a>,
    verdict: Verdict,
    /// Of the system that the claim's eigenvalues are those of.
    dimension: usize,
    /// The points of the set at which the relation was seen to hold, or to be within rounding of it.
    agreed: usize,
    /// The points that were enclosed because doubles could not tell, and because they objected.
    enclosed: [usize; 2],
}

/// The decision, or `undecided` if a point contradicts it. It must not run inside a budget, whose counters
/// belong to a thread that the numeric engine may lend to other work.
pub fn confirm(statement: &Statement, mut decision: Decision) -> Decision {
    if !matches!(decision.verdict, Verdict::Proved | Verdict::Empty) {
        return decision;
    }
    let (problem, dimension) = (&statement.problem, statement.settings[0].field.dimension());
    let original = Original::new(problem, dimension < problem.model.variables.len());
    let mut examiner =
        Examiner { problem, original, verdict: decision.verdict, dimension, agreed: 0, enclosed: [0; 2] };
    let Err(Found(point, truth)) = examiner.search() else {
        let count = counted(examiner.agreed, "point", "points");
        decision
            .evidence
            .extend((examiner.agreed > 0).then(|| format!("The original equations agree at {count}.")));
        return decision;
    };
    let parameters =
        examiner.original.free.iter().map(|&i| (&problem.model.parameters[i].name, &point.parameters[i]));
    let state = problem.model.variables.iter().map(|own| &own.name).zip(&point.state);
    let place = place(parameters.chain(state).map(|(name, value)| (name, value.ball().to_f64())));
    let finding = match (decision.verdict, truth) {
        (Verdict::Empty, _) => "",
        (_, Truth::Undefined) => ", where the relation is undefined",
        _ => ", where the relation is false",
    };
    let reason = format!(
        "There is a conflict: the verdict was \"{}\", but the original equations have this {}{finding}: {place}.",
        decision.verdict.name(),
        noun(problem.claim.at)
    );
    Decision { is_conflict: true, ..Decision::undecided(reason) }
}

impl Examiner<'_> {
    /// What the verdict says of a point of the set, put to the test.
    fn test(&self, point: &Point) -> Truth {
        if self.verdict == Verdict::Empty { Truth::False } else { self.original.says(point) }
    }

    /// For a point that is proved to be of the claim's kind.
    fn judge(&mut self, mut point: Point) -> Result<(), Found> {
        self.count_unstable(&mut point);
        if self.original.contains(&point) != Truth::True {
            return Ok(());
        }
        match self.test(&point) {
            truth @ (Truth::False | Truth::Undefined) => return Err(Found(point, truth)),
            _ => self.agreed += usize::from(self.original.is_evaluated(&point)),
        }
        Ok(())
    }

    /// For a point in doubles, which is enclosed if it may contradict the verdict.
    fn screen(
        &mut self,
        field: &VectorField,
        mut rough: Point,
        approximation: &Approximation,
    ) -> Result<(), Found> {
        self.count_unstable(&mut rough);
        let (is_inside, truth) = (self.original.contains(&rough), self.test(&rough));
        if is_inside == Truth::False || truth == Truth::True {
            self.agreed += usize::from(is_inside == Truth::True);
            return Ok(());
        }
        let is_suspect = usize::from(truth != Truth::Unclear && is_inside == Truth::True);
        if self.enclosed[is_suspect] == [MOST_UNCLEAR, MOST_SUSPECT][is_suspect] {
            return Ok(());
        }
        self.enclosed[is_suspect] += 1;
        let budget = Budget::new(Duration::MAX);
        let locate =
            || attempt(WORK, || locate_point(self.problem.model, field, approximation, DIGITS, budget));
        let Ok(Some(Some(sample))) = budget.run(locate) else { return Ok(()) };
        self.sharpened(rough, sample, field.dimension()).map_or(Ok(()), |point| self.judge(point))
    }

    /// The point with the balls of its enclosure.
    fn sharpened(&self, rough: Point, sample: Sample, dimension: usize) -> Option<Point> {
        let values =
            |balls: Vec<(String, _)>| balls.into_iter().map(|(name, ball)| (name, Value::Enclosed(ball)));
        let moved: Vec<Value> = values(sample.parameters).map(|own| own.1).collect();
        let parameters = match moved.len() {
            0 => rough.parameters,
            _ => self.original.parameters(|k, _| moved.get(k).cloned().unwrap_or(Value::UNKNOWN))?,
        };
        let state: Vec<Value> = values(sample.state).map(|own| own.1).collect();
        let figures = values(sample.figures).filter(|_| dimension == self.dimension).collect();
        (state.len() == rough.state.len()).then_some(Point { parameters, state, figures })
    }

    /// Adds `unstable` to the eigenvalues, or takes them away if they are not all there in their order.
    fn count_unstable(&self, point: &mut Point) {
        let part = |rank: usize| {
            point.figures.iter().find(|own| own.0 == format!("re({rank})")).map(|own| own.1.clone())
        };
        let parts: Option<Vec<Value>> = (1..=self.dimension).map(part).collect();
        let is_falling = |pair: &[Value]| (pair[0].clone() - pair[1].clone()).sign() != Some(Ordering::Less);
        let Some(parts) = parts.filter(|parts| parts.windows(2).all(is_falling)) else {
            return point.figures.retain(|own| !own.0.starts_with("re(") && !own.0.starts_with("im("));
        };
        let count: Option<i64> = parts.iter().map(|part| Some(i64::from(part.sign()?.is_gt()))).sum();
        point
            .figures
            .extend(count.map(|count| (free_name(self.problem.model, "unstable"), Value::integer(count))));
    }
}
