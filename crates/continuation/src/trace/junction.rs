//! Telling a crossing of curves from a jump between two that come close.
//!
//! Along one regular curve the determinant of the Jacobian, bordered by the tangent, keeps its sign (Allgower and
//! Georg, *Introduction to Numerical Continuation Methods*, chapters 2 and 8). A step in which it changes has
//! passed a singular point, or has landed on another curve.

use crate::step::length;
use crate::tolerance::NARROWEST_GAP;
use crate::{CurveProblem, Junction, Limit, Located, Node, Point, Segment, Tracer, Zero, locate};

/// A residual counts if it is this many times that of a corrected point.
const ABOVE_ROUNDING: f64 = 30.0;

/// The part of the way to a gap, or to an expected crossing, that a step may cover.
const APPROACH: f64 = 0.6;

/// A crossing may be near if a step covers this part of the way to the expected one, or changes the determinant by as
/// much. At the tip of a pitchfork it is at half that way.
const NEARING: f64 = 0.25;
/// How far the middle of a step along one curve may be from its cubic, as a part of its length: step control bounds
/// the error of an extrapolation, which is 64 times as large. Then the same for the logarithm of the determinant,
/// which lets a step cover half the way to a simple zero.
const SMOOTH: [f64; 2] = [0.005, 0.06];
/// Towards a zero of order `k` the expected distance falls by `1/k` of each step.
const SIMPLE: f64 = 0.7;

/// What is known of the determinant behind the last sample.
pub(super) struct Guard {
    /// Its sign, and the logarithm of its size.
    determinant: Option<(f64, f64)>,
    outlook: Outlook,
}

/// Where the determinant's slope in the last step takes it.
#[derive(Clone, Copy)]
enum Outlook {
    Unknown,
    /// To zero at this distance, which is infinite if it grows.
    Zero(f64),
    /// The same, but that zero recedes: it is a multiple one, which is best passed in one step, or none at all.
    Fading(f64),
}

impl Outlook {
    fn after(self, step: f64, ahead: f64) -> Self {
        match self {
            Self::Zero(before) | Self::Fading(before)
                if ahead.is_finite() && before - ahead < SIMPLE * step =>
            {
                Self::Fading(ahead)
            }
            _ => Self::Zero(ahead),
        }
    }
}

impl<P: CurveProblem> Tracer<'_, P> {
    pub(super) fn begin_guard(&mut self, first: &Node) -> Guard {
        let is_known =
            self.problem.determinant().is_some() && self.corrector.linearize(&mut self.problem, first).1;
        Guard { determinant: self.problem.determinant().filter(|_| is_known), outlook: Outlook::Unknown }
    }

    /// Judges a step that has just been corrected. Gives the crossing that it passes, if any; or, if it may have left
    /// the curve or the limits, the length to try instead.
    pub(super) fn guard(
        &mut self,
        guard: &mut Guard,
        ends: [&Node; 2],
        limits: &[Limit],
    ) -> Result<Option<Junction>, f64> {
        let next = self.problem.determinant();
        if let Some(distance) = self.excursion(ends, limits) {
            tracing::debug!(distance, "refused a step that leaves a limit and comes back");
            return Err(distance);
        }
        let (mut junction, mut outlook) = (None, Outlook::Unknown);
        if let Some((before, after)) = guard.determinant.zip(next) {
            let step = self.chord(ends);
            if before.0 != after.0 {
                junction = Some(self.junction(ends, [before, after], step)?);
            } else if self.problem.has_tame_determinant() {
                let logarithms = [before.1, after.1];
                if let Some(length) = self.may_have_turned_off(guard.outlook, ends, logarithms, step) {
                    tracing::debug!(step, "refused a step that may have turned off at a crossing");
                    return Err(APPROACH * length);
                }
                outlook = guard.outlook.after(step, step / (before.1 - after.1).exp_m1().max(0.0));
            }
        }
        *guard = Guard { determinant: next, outlook };
        Ok(junction)
    }

    /// A step that turns off onto a crossing curve keeps the determinant's sign, but puts a corner into the curve and
    /// into the `logarithms` of that determinant. Gives a length within which the crossing would then lie.
    fn may_have_turned_off(
        &mut self,
        outlook: Outlook,
        [from, to]: [&Node; 2],
        logarithms: [f64; 2],
        step: f64,
    ) -> Option<f64> {
        (step > NARROWEST_GAP).then_some(())?;
        match outlook {
            Outlook::Fading(_) => return None,
            Outlook::Zero(ahead) if step > ahead => return Some(ahead.max(NARROWEST_GAP)),
            Outlook::Zero(ahead)
                if step < NEARING * ahead && (logarithms[0] - logarithms[1]).abs() < NEARING =>
            {
                return None;
            }
            _ => {}
        }
        let guess = Segment::new(from, to, &self.weights).at(0.5);
        let mut middle = guess.clone();
        let is_smooth = self.corrector.correct(&mut self.problem, &mut middle) && {
            let shift: Point = middle.u.iter().zip(&guess.u).map(|(a, b)| a - b).collect();
            let bend = |(_, logarithm): (f64, f64)| (logarithm - 0.5 * (logarithms[0] + logarithms[1])).abs();
            length(&shift, &self.weights) < SMOOTH[0] * step
                && self.problem.determinant().is_none_or(|determinant| bend(determinant) < SMOOTH[1])
        };
        (!is_smooth).then_some(step)
    }

    /// The scaled length of the step between two nodes in the present discretisation.
    pub(super) fn chord(&mut self, [from, to]: [&Node; 2]) -> f64 {
        self.weights.resize(from.u.len(), 0.0);
        self.problem.weights(&from.u, &mut self.weights);
        Segment::new(from, to, &self.weights).length()
    }

    /// The crossing in a `step` whose `determinants` at the ends differ in their signs, unless it is a gap.
    fn junction(
        &mut self,
        ends: [&Node; 2],
        determinants: [(f64, f64); 2],
        step: f64,
    ) -> Result<Junction, f64> {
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
        let verdict = self.problem.crosses(&found.node, step);
        if verdict.unwrap_or_else(|| !self.leaves_residual(&found)) {
            tracing::debug!(at = ?found.node.u, "another curve crosses");
            Ok(Junction { node: found.node, step: 0, fraction: found.fraction, is_simple: verdict.is_some() })
        } else {
            tracing::debug!(near = ?found.node.u, step, "refused a step that jumps to another curve");
            Err(APPROACH * found.fraction * step)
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
