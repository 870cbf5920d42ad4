//! The places where a right-hand side is not smooth.
//!
//! A *jump* is a comparison or a floor. Its value is held for a whole leg, which ends where the true value
//! changes. A kink (`min`, `max`, `abs`) is left to the error control, unless time alone decides it.

use bifurc_algebra::{Function, Interval, Switch};
use bifurc_expr::{Expr, Graph, Node, Tape};

/// Enclosures that one search for the next change may compute.
const SEARCH_BUDGET: usize = 2000;

pub struct Switches {
    jumps: Vec<Expr>,
    /// Takes the state, the parameters and the time to the value of each jump.
    pub values: Tape,
    /// For each jump, the slopes by the state and the time of the function whose level it watches.
    pub normals: Vec<Tape>,
    /// Takes the parameters and the time to the side of each jump or kink that no variable moves.
    schedule: Option<Tape>,
}

impl Switches {
    /// `point` is the state, of size `dimension`, then the parameters, then the time.
    pub fn new(graph: &mut Graph, point: &[Expr], dimension: usize, rates: &[Expr]) -> Self {
        let (state, rest) = point.split_at(dimension);
        let moved = graph.dependents(rates, state);
        let movers = [state, &rest[rest.len() - 1..]].concat();
        let (mut jumps, mut normals, mut scheduled) = (Vec::new(), Vec::new(), Vec::new());
        for expr in graph.reachable(rates) {
            let (side, level) = match graph.node(expr) {
                Node::Switch(Switch::Less | Switch::LessOrEqual, a, b) => (expr, Some(graph.sub(b, a))),
                Node::Call(Function::Floor, a) => (expr, Some(a)),
                Node::Switch(Switch::Min | Switch::Max, a, b) => (graph.switch(Switch::Less, a, b), None),
                Node::Call(Function::Abs, a) => (graph.switch(Switch::Less, a, Expr::ZERO), None),
                _ => continue,
            };
            if let Some(level) = level {
                let gradient = graph.weighted_gradient(&[(Expr::ONE, level)], &movers);
                jumps.push(expr);
                normals.push(Tape::new(graph, point, &gradient));
            }
            if !moved.contains(&expr) {
                scheduled.push(side);
            }
        }
        let schedule = (!scheduled.is_empty()).then(|| Tape::new(graph, rest, &scheduled));
        Self { values: Tape::new(graph, point, &jumps), jumps, normals, schedule }
    }

    pub fn jumps(&self) -> &[Expr] {
        &self.jumps
    }

    /// The first time after `now` at which a switch that time alone decides has changed sides, or else
    /// `end`. Enclosures find it, so a pulse cannot be stepped over, however brief.
    pub fn next_change(&self, parameters: &[f64], now: f64, end: f64) -> f64 {
        let Some(schedule) = &self.schedule else { return end };
        let mut sides = schedule.evaluator::<f64>(());
        let mut sides_at = |time: f64| sides.run(&[parameters, &[time]].concat()).to_vec();
        let present = sides_at(now);
        let mut enclosures = schedule.evaluator::<Interval>(());
        let mut inputs: Vec<Interval> =
            parameters.iter().chain([&now]).copied().map(Interval::point).collect();
        let (mut clear, mut stride) = (now, end - now);
        for _ in 0..SEARCH_BUDGET {
            let next = if stride.abs() < (end - clear).abs() { clear + stride } else { end };
            inputs[parameters.len()] = Interval::new(clear.min(next), clear.max(next));
            let is_steady = enclosures.run(&inputs).iter().all(|side| !(side.lo() < side.hi()));
            let resolution = 4.0 * f64::EPSILON * (clear.abs() + f64::EPSILON * end.abs());
            if !is_steady && stride.abs() > resolution {
                stride /= 2.0;
            } else if next == end || differ(&sides_at(next), &present) {
                return next;
            } else {
                (clear, stride) = (next, 2.0 * stride);
            }
        }
        // The check after each step has to find it.
        end
    }
}

/// Whether a switch has changed sides. One that is undefined, in a branch not taken, has none.
pub fn changed(side: f64, before: f64) -> bool {
    side != before && !(side.is_nan() && before.is_nan())
}

fn differ(sides: &[f64], before: &[f64]) -> bool {
    sides.iter().zip(before).any(|(&side, &before)| changed(side, before))
}
