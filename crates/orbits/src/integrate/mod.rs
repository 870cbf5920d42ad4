//! Solutions of initial value problems, stiff or not, with or without time and switches.
//!
//! A solution is a chain of *legs*. Within a leg the method, the absolute tolerances and the side of every
//! switch are fixed, so the library's solvers only ever see a smooth problem.

mod driver;
mod ensemble;
mod gauge;
mod newton;
mod rates;
mod solver;
mod switches;
#[cfg(test)]
mod tests;

use std::ops::ControlFlow;

use bifurc_dynamics::linalg::Pattern;
use bifurc_expr::{Expr, Graph, Tape};
use bifurc_model::System;

pub(crate) use ensemble::Ensemble;
use switches::Switches;

/// The equations `state' = rates`, compiled for integration.
///
/// Its tapes take the state, the parameters, the time, and then the value of each jump of `switches`.
pub struct Flow {
    dimension: usize,
    /// The position of the time among the inputs.
    clock: usize,
    rates: Tape,
    /// `rates` with its jumps evaluated, not given.
    live_rates: Tape,
    /// The entries of `pattern`.
    jacobian: Tape,
    pattern: Pattern,
    switches: Switches,
    is_autonomous: bool,
}

/// An initial value problem. Time starts at 0.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    /// The state, then the parameters.
    pub start: &'a [f64],
    /// Negative for a solution backwards in time.
    pub duration: f64,
    /// The error allowed in a step, relative to each variable's own size.
    pub tolerance: f64,
    pub max_steps: usize,
}

/// One accepted step.
pub struct Step<'a> {
    /// The times at which it starts and ends.
    pub times: [f64; 2],
    /// The state at its end.
    pub state: &'a [f64],
    /// Its length, which the difference of `times` loses to rounding when it is tiny.
    length: f64,
    dense: &'a dyn Fn(f64, &mut [f64]),
}

impl Step<'_> {
    /// Writes the state at `fraction`, from 0 to 1, of the way through the step.
    pub fn interpolate(&self, fraction: f64, state: &mut [f64]) {
        (self.dense)(fraction, state);
    }

    pub fn time_at(&self, fraction: f64) -> f64 {
        let [start, end] = self.times;
        if fraction == 1.0 { end } else { start + fraction * (end - start) }
    }
}

/// Why a solution ends. Variables and equations are positions in the state.
#[derive(Clone, Debug, PartialEq)]
pub enum Stop {
    /// The whole duration is done.
    Finished,
    /// The visitor asked for it.
    Asked,
    /// The steps are used up.
    Budget,
    /// A variable becomes infinite in finite time.
    BlowUp { variable: usize },
    /// A variable grows too large for floating point, in no finite time to infinity.
    Overflow { variable: usize },
    /// A right-hand side is NaN or infinite at `state`, which the solution runs into.
    Undefined { equation: usize, value: f64, state: Vec<f64> },
    /// The steps shrink to nothing, though the state stays finite. This variable changes fastest.
    Singular { variable: usize },
    /// Switches flip back and forth without end.
    Chatter,
}

/// The end of a solution.
#[derive(Clone, Debug)]
pub struct Ending {
    pub stop: Stop,
    pub time: f64,
    pub state: Vec<f64>,
    pub steps: usize,
    /// Of `steps`, those taken by the implicit method.
    pub stiff_steps: usize,
}

impl Flow {
    /// `rates` may use the symbols `state`, `parameters` and `time`.
    pub fn new(graph: &mut Graph, state: &[Expr], parameters: &[Expr], time: Expr, rates: &[Expr]) -> Self {
        let point = [state, parameters, &[time]].concat();
        let switches = Switches::new(graph, &point, state.len(), rates);
        let inputs = [&point, switches.jumps()].concat();
        let rows = graph.jacobian(rates, state);
        let columns: Vec<Vec<usize>> =
            rows.iter().map(|row| row.iter().map(|entry| entry.0).collect()).collect();
        let entries: Vec<Expr> = rows.iter().flatten().map(|entry| entry.1).collect();
        Self {
            dimension: state.len(),
            clock: point.len() - 1,
            rates: Tape::new(graph, &inputs, rates),
            live_rates: Tape::new(graph, &point, rates),
            jacobian: Tape::new(graph, &inputs, &entries),
            pattern: Pattern::new(&columns),
            switches,
            is_autonomous: !graph.symbols(rates).contains(&time),
        }
    }

    /// The flow of the reduced state, with the varied parameters as its parameters.
    pub fn of(system: &System) -> Self {
        let mut graph = system.graph.clone();
        let time = graph.fresh_symbol("time");
        let parameters: Vec<Expr> = system.varied.iter().map(|varied| varied.symbol).collect();
        let rates = system.stabilise(&mut graph, &system.rates);
        Self::new(&mut graph, &system.state, &parameters, time, &rates)
    }

    /// The instructions in one evaluation of the rates.
    pub fn cost(&self) -> usize {
        self.rates.cost()
    }

    /// Whether the rates have no jumps.
    pub fn is_smooth(&self) -> bool {
        self.switches.jumps().is_empty()
    }

    /// Solves `request`, and shows each step to `visit`, which may end the solution there.
    pub fn integrate(&self, request: Request, visit: &mut dyn FnMut(&Step) -> ControlFlow<()>) -> Ending {
        driver::integrate(self, request, visit)
    }
}
