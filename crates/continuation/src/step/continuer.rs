//! The predictor-corrector loop, with step control.

use super::system::length;
use super::{Corrector, DefiningSystem, Limit, Node, Point, Segment};
use crate::tolerance::{BASELINE, ON_LIMIT, ROUNDING};

/// Step lengths in the system's metric. They belong to a kind of curve, never to a model.
#[derive(Clone, Copy, Debug)]
pub struct StepSize {
    pub first: f64,
    pub largest: f64,
    pub smallest: f64,
    /// The relative error of a prediction that the control aims for.
    pub prediction_error: f64,
}

/// Why a continuer takes no further step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The last node lies on the limit of this unknown.
    Limit(usize),
    /// Not even the smallest step could be corrected.
    Stalled,
}

/// The turn of the tangent in one step that the control aims for, in radians.
const TURN: f64 = 0.2;
const MAX_ATTEMPTS: usize = 80;

/// Follows a curve from a corrected node, in the direction of its tangent.
pub struct Continuer<'a> {
    corrector: Corrector,
    limits: &'a [Limit],
    sizes: StepSize,
    previous: Option<Node>,
    current: Node,
    step: f64,
    weights: Vec<f64>,
    scratch: Vec<f64>,
    is_remeshed: bool,
    stop: Option<Stop>,
}

impl<'a> Continuer<'a> {
    pub fn new(start: Node, limits: &'a [Limit], sizes: StepSize) -> Self {
        Self {
            corrector: Corrector::default(),
            limits,
            sizes,
            previous: None,
            current: start,
            step: sizes.first,
            weights: Vec::new(),
            scratch: Vec::new(),
            is_remeshed: false,
            stop: None,
        }
    }

    pub fn current(&self) -> &Node {
        &self.current
    }

    /// Where the last step began, in the same discretisation as [`Continuer::current`].
    pub fn previous(&self) -> &Node {
        self.previous.as_ref().unwrap_or(&self.current)
    }

    /// [`Self::previous`], if the system rewrote that node before the last step.
    pub fn remeshed(&self) -> Option<&Node> {
        self.previous.as_ref().filter(|_| self.is_remeshed)
    }

    /// Makes the next step no longer than `length`.
    pub fn shorten(&mut self, length: f64) {
        self.step = self.step.min(length);
    }

    /// Takes the last step back, and makes the next no longer than `length`.
    pub fn retract(&mut self, length: f64) {
        if let Some(previous) = self.previous.take() {
            (self.current, self.stop) = (previous, None);
        }
        self.shorten(length);
    }

    /// Takes one step, or says why there is none.
    pub fn advance(&mut self, system: &mut impl DefiningSystem) -> Result<&Node, Stop> {
        if let Some(stop) = self.stop {
            return Err(stop);
        }
        let is_rewritten = system.adapt(&mut self.current);
        // A step that was taken back leaves its start as it was rewritten.
        self.is_remeshed = is_rewritten || (self.is_remeshed && self.previous.is_none());
        if is_rewritten {
            self.previous = None;
            let mut corrected = self.current.clone();
            if self.corrector.correct(system, &mut corrected) {
                self.current = corrected;
            }
        }
        self.weights.resize(self.current.u.len(), 0.0);
        system.weights(&self.current.u, &mut self.weights);
        let speed = length(&self.current.tangent, &self.weights);
        self.current.tangent.iter_mut().for_each(|t| *t /= speed);
        for _ in 0..MAX_ATTEMPTS {
            if self.step < self.sizes.smallest {
                break;
            }
            if let Some(next) = self.attempt(system) {
                self.previous = Some(std::mem::replace(&mut self.current, next));
                return Ok(&self.current);
            }
            if let Some(stop) = self.stop {
                return Err(stop);
            }
        }
        self.stop = Some(Stop::Stalled);
        Err(Stop::Stalled)
    }

    /// Tries the current step length, and sets the next.
    fn attempt(&mut self, system: &mut impl DefiningSystem) -> Option<Node> {
        let mut next = self.predict(self.step);
        let mut landing = self.first_limit_crossed(&next.u);
        if landing.is_none() {
            let prediction = Point::from_slice(&next.u);
            if !self.corrector.correct(system, &mut next) {
                self.step *= 0.4;
                return None;
            }
            if !self.accept(system, &prediction, &next) {
                return None;
            }
            landing = self.first_limit_crossed(&next.u);
        }
        let Some((unknown, bound, fraction)) = landing else { return Some(next) };
        let heads_out = self.current.tangent[unknown] * (next.u[unknown] - bound) > 0.0;
        if fraction * self.step < ON_LIMIT && (heads_out || self.step < BASELINE) {
            self.stop = Some(Stop::Limit(unknown));
            return None;
        }
        next = Segment::new(&self.current, &next, &self.weights).at(fraction);
        next.u[unknown] = bound;
        let prediction = Point::from_slice(&next.u);
        let step = self.step;
        let landed = fraction * step >= ON_LIMIT
            && self.corrector.correct_holding(system, &mut next, unknown)
            && self.first_limit_crossed(&next.u).is_none()
            && self.accept(system, &prediction, &next);
        self.step = step * fraction.max(0.2) * 0.6;
        self.stop = landed.then_some(Stop::Limit(unknown));
        landed.then_some(next)
    }

    fn predict(&self, step: f64) -> Node {
        if let Some(previous) = &self.previous {
            let behind = Segment::new(previous, &self.current, &self.weights);
            if step < 3.0 * behind.length() {
                return behind.at(1.0 + step / behind.length());
            }
        }
        let mut next = self.current.clone();
        next.u.iter_mut().zip(&self.current.tangent).for_each(|(u, t)| *u += step * t);
        next
    }

    /// The unknown, its bound, and how far along the way to `u` it is reached.
    fn first_limit_crossed(&self, u: &[f64]) -> Option<(usize, f64, f64)> {
        let crossings = self.limits.iter().filter_map(|limit| {
            let (from, to) = (self.current.u[limit.unknown], u[limit.unknown]);
            let bound = to.max(limit.range[0]).min(limit.range[1]);
            // A curve that runs along a limit is inside it.
            let outside = (to - bound).abs() * self.weights[limit.unknown] > ROUNDING;
            outside.then(|| (limit.unknown, bound, ((bound - from) / (to - from)).max(0.0)))
        });
        crossings.min_by(|a, b| a.2.total_cmp(&b.2))
    }

    /// Judges a step by how far the corrector moved and how much the tangent turned: either being
    /// large is how a jump to another curve shows.
    fn accept(&mut self, system: &impl DefiningSystem, prediction: &[f64], next: &Node) -> bool {
        let weights = &self.weights;
        let speed = length(&next.tangent, weights);
        self.scratch.resize(3 * weights.len(), 0.0);
        let (error, rest) = self.scratch.split_at_mut(weights.len());
        let (change, reach) = rest.split_at_mut(weights.len());
        let [u, tangent, from, before] = [&next.u[..], &next.tangent, &self.current.u, &self.current.tangent];
        for i in 0..weights.len() {
            (error[i], change[i]) = (u[i] - prediction[i], tangent[i] / speed - before[i]);
            reach[i] = u[i].abs().max(from[i].abs());
        }
        let relative = system.prediction_error(reach, error, weights) / self.sizes.prediction_error;
        let sideways = length(error, weights) / (0.5 * TURN * self.step);
        let excess = relative.cbrt().max(length(change, weights) / TURN).max(sideways);
        let accepted = excess < 1.8;
        let factor = if excess.is_nan() { 0.25 } else { (0.9 / excess).clamp(0.25, 2.5) };
        self.step = (self.step * factor).min(self.sizes.largest);
        accepted
    }
}
