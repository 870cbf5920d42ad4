//! Telling a crossing of curves from a jump between two that come close.
//!
//! Along one regular curve the determinant of the Jacobian, bordered by the tangent, keeps its sign (Allgower and
//! Georg, *Introduction to Numerical Continuation Methods*, chapters 2 and 8). A step in which it changes has
//! passed a singular point, or has landed on another curve.

use crate::step::length;
use crate::tolerance::NARROWEST_GAP;
use crate::{CurveProblem, Located, Node, Point, Segment, Tracer, Zero, locate};

/// A residual counts if it is this many times that of a corrected point.
const ABOVE_ROUNDING: f64 = 30.0;

/// What a step has passed.
pub(super) enum Passed {
    /// A crossing, at this fraction of the step.
    Junction(f64, Box<Node>),
    /// A gap between two curves, which begins this far along it.
    Gap(f64),
}

impl<P: CurveProblem> Tracer<'_, P> {
    /// At `node`, if the problem gives one.
    pub(super) fn determinant(&mut self, node: &Node) -> Option<(f64, f64)> {
        self.problem.determinant()?;
        self.corrector.linearize(&mut self.problem, node).1.then(|| self.problem.determinant())?
    }

    /// Judges a step whose `determinants` at the ends differ in their signs.
    pub(super) fn judge_step(&mut self, ends: [&Node; 2], determinants: [(f64, f64); 2]) -> Passed {
        let unit = determinants[0].1.max(determinants[1].1);
        let value = |(sign, logarithm): (f64, f64)| sign * (logarithm - unit).exp().max(f64::MIN_POSITIVE);
        let mut scratch = self.corrector.clone();
        let test = |problem: &mut P, node: &Node| {
            let is_regular = scratch.linearize(problem, node).1;
            problem.determinant().filter(|_| is_regular).map_or(0.0, value)
        };
        let found = locate(
            &mut self.problem,
            &mut self.corrector,
            ends,
            determinants.map(value),
            Zero::Singular,
            test,
        );
        self.weights.resize(ends[0].u.len(), 0.0);
        self.problem.weights(&ends[0].u, &mut self.weights);
        let step = Segment::new(ends[0], ends[1], &self.weights).length();
        if self.problem.crosses(&found.node, step).unwrap_or_else(|| !self.leaves_residual(&found)) {
            tracing::debug!(at = ?found.node.u, "another curve crosses");
            Passed::Junction(found.fraction, Box::new(found.node))
        } else {
            tracing::debug!(near = ?found.node.u, step, "refused a step that jumps to another curve");
            Passed::Gap(found.fraction * step)
        }
    }

    /// Whether the point between the ends of a bracket is clearly on no curve.
    ///
    /// Two curves that pass each other at the distance `γ` leave a residual of order `γ²` there. At the distance
    /// `d` the Jacobian has a singular value of order `d`, so a solve with it turns that into a length `γ²/d`.
    fn leaves_residual(&mut self, found: &Located) -> bool {
        let [from, to] = &found.bracket;
        let mut residuals = [&found.node, from, to]
            .map(|node| Point::from_slice(self.corrector.linearize(&mut self.problem, node).0));
        if !self.corrector.linearize(&mut self.problem, from).1 {
            return false;
        }
        let [between, first, second] = residuals.each_mut().map(|residual| {
            self.problem.solve(residual);
            length(residual, &self.weights)
        });
        let reach = 0.5 * Segment::new(from, to, &self.weights).length();
        between > ABOVE_ROUNDING * first.max(second) && between * reach > NARROWEST_GAP * NARROWEST_GAP
    }
}
