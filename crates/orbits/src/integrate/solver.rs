//! One smooth leg by diffsol. All of its generic code is instantiated here, once.

use std::cell::{RefCell, RefMut};
use std::ops::ControlFlow;

use bifurc_dynamics::linalg::Pattern;
use diffsol::{
    Bdf, BdfState, ConstantOp, DenseMatrix, DiffsolError, Matrix, NalgebraContext, NalgebraMat, NalgebraVec,
    NonLinearOp, NonLinearOpJacobian, OdeBuilder, OdeEquations, OdeEquationsRef, OdeSolverMethod,
    OdeSolverState, OdeSolverStopReason, Op, RkState, UnitCallable, Vector, VectorCommon,
};

use super::Step;
use super::newton::NewtonMatrix;
use super::rates::Rates;

type Column = NalgebraVec<f64>;
type Square = NalgebraMat<f64>;

/// Each rejection at least halves the step, so this many span the range of doubles.
const REJECTIONS: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// The Runge-Kutta pair of orders 5 and 4 of Tsitouras (2011).
    Explicit,
    /// Backward differentiation formulas of orders 1 to 5.
    Implicit,
}

pub struct Leg<'a> {
    pub method: Method,
    /// Of the Jacobian.
    pub pattern: &'a Pattern,
    pub start: &'a [f64],
    /// The times of the start and the end, in either order.
    pub times: [f64; 2],
    pub first_step: f64,
    pub longest_step: f64,
    pub tolerance: f64,
    pub absolute_tolerances: &'a [f64],
    /// Powers of two near the variables' sizes. Without them pivoting lets the rounding errors of large
    /// variables into small ones.
    pub scales: &'a [f64],
}

pub enum LegEnd {
    Reached,
    Asked,
    Failed,
}

/// Integrates `leg`. The solvers' own time runs forwards from 0, so that short steps late on stay resolved.
pub fn run(leg: &Leg, rates: &RefCell<Rates>, visit: &mut dyn FnMut(&Step) -> ControlFlow<()>) -> LegEnd {
    let direction = (leg.times[1] - leg.times[0]).signum();
    let equations = Equations { leg, rates, direction, context: NalgebraContext::default() };
    solve(&equations, visit).unwrap_or(LegEnd::Failed)
}

fn solve(
    equations: &Equations,
    visit: &mut dyn FnMut(&Step) -> ControlFlow<()>,
) -> Result<LegEnd, DiffsolError> {
    let leg = equations.leg;
    let absolute = leg.absolute_tolerances.iter().zip(leg.scales).map(|(tolerance, scale)| tolerance / scale);
    let builder = OdeBuilder::<Square>::new().rtol(leg.tolerance).atol(absolute);
    let mut problem = builder.build_from_eqn(Problem(equations))?;
    let options = &mut problem.ode_options;
    options.max_number_timesteps = usize::MAX;
    options.max_error_test_failures = REJECTIONS;
    options.max_nonlinear_solver_failures = REJECTIONS / 20;
    options.min_timestep = f64::MIN_POSITIVE;
    let first_step = leg.first_step.min(leg.longest_step).min(equations.span());
    match leg.method {
        Method::Explicit => {
            problem.ode_options.max_timestep_growth = Some(5.0);
            let mut state = RkState::new(&problem, 4)?;
            *state.as_mut().h = first_step;
            march(problem.tsit45_solver(state)?, equations, visit)
        }
        Method::Implicit => {
            let mut state = BdfState::new(&problem, 1)?;
            // The formulas start at order 1, whose error is the square of the step.
            *state.as_mut().h = first_step * leg.tolerance.powf(0.3);
            march(Bdf::<_, _>::new(&problem, state, NewtonMatrix::new(leg.pattern))?, equations, visit)
        }
    }
}

fn march<'a>(
    mut solver: impl OdeSolverMethod<'a, Problem<'a>>,
    equations: &Equations,
    visit: &mut dyn FnMut(&Step) -> ControlFlow<()>,
) -> Result<LegEnd, DiffsolError> {
    let (leg, span) = (equations.leg, equations.span());
    let between = RefCell::new(solver.state().y.clone());
    let mut state = leg.start.to_vec();
    // diffsol has no bound on the step, but it does halt at a given time.
    let halts = (span / leg.longest_step).ceil().max(1.0) as usize;
    for halt in 1..=halts {
        solver.set_stop_time(span * (halt as f64 / halts as f64))?;
        let mut reason = OdeSolverStopReason::InternalTimestep;
        // The visitor counts the steps.
        while reason != OdeSolverStopReason::TstopReached {
            let start = solver.state().t;
            reason = solver.step()?;
            let end = solver.state().t;
            equations.unscale(solver.state().y, &mut state);
            if !(end > start && state.iter().all(|value| value.is_finite())) {
                return Ok(LegEnd::Failed);
            }
            let dense = |fraction: f64, output: &mut [f64]| {
                let between = &mut *between.borrow_mut();
                match solver
                    .interpolate_inplace((start + fraction * (end - start)).clamp(start, end), between)
                {
                    Ok(()) if fraction < 1.0 => equations.unscale(between, output),
                    _ => output.copy_from_slice(&state),
                }
            };
            let times = [start, end].map(|time| equations.model_time(time));
            if visit(&Step { times, state: &state, length: end - start, dense: &dense }).is_break() {
                return Ok(LegEnd::Asked);
            }
        }
    }
    Ok(LegEnd::Reached)
}

/// The leg's equations, in scaled variables and the solvers' own time.
struct Equations<'a, 'b> {
    leg: &'a Leg<'a>,
    rates: &'a RefCell<Rates<'b>>,
    direction: f64,
    context: NalgebraContext,
}

impl<'b> Equations<'_, 'b> {
    fn span(&self) -> f64 {
        (self.leg.times[1] - self.leg.times[0]).abs()
    }

    fn model_time(&self, time: f64) -> f64 {
        let [start, end] = self.leg.times;
        if time >= self.span() { end } else { start + self.direction * time }
    }

    fn unscale(&self, scaled: &Column, state: &mut [f64]) {
        for ((value, scaled), scale) in state.iter_mut().zip(scaled.inner().as_slice()).zip(self.leg.scales) {
            *value = scaled * scale;
        }
    }

    fn rates_at(&self, scaled: &Column, time: f64) -> RefMut<'_, Rates<'b>> {
        let mut rates = self.rates.borrow_mut();
        self.unscale(scaled, rates.move_to(self.model_time(time)));
        rates
    }
}

/// What diffsol needs of the equations. It hides the lifetimes of [`Equations`] from diffsol's traits.
trait Scaled {
    fn context(&self) -> &NalgebraContext;
    fn dimension(&self) -> usize;
    fn start(&self, output: &mut [f64]);
    fn rates(&self, state: &Column, time: f64, output: &mut [f64]);
    fn jacobian(&self, state: &Column, time: f64, entry: &mut dyn FnMut(usize, usize, f64));
}

impl Scaled for Equations<'_, '_> {
    fn context(&self) -> &NalgebraContext {
        &self.context
    }

    fn dimension(&self) -> usize {
        self.leg.start.len()
    }

    fn start(&self, output: &mut [f64]) {
        for ((output, value), scale) in output.iter_mut().zip(self.leg.start).zip(self.leg.scales) {
            *output = value / scale;
        }
    }

    fn rates(&self, state: &Column, time: f64, output: &mut [f64]) {
        self.rates_at(state, time).evaluate(output);
        output.iter_mut().zip(self.leg.scales).for_each(|(rate, scale)| *rate *= self.direction / scale);
    }

    fn jacobian(&self, state: &Column, time: f64, entry: &mut dyn FnMut(usize, usize, f64)) {
        let scales = self.leg.scales;
        for (row, column, value) in self.rates_at(state, time).jacobian() {
            entry(row, column, self.direction * value * scales[column] / scales[row]);
        }
    }
}

/// To diffsol this is the problem, its right-hand side and its initial state.
#[derive(Clone, Copy)]
struct Problem<'a>(&'a dyn Scaled);

impl Op for Problem<'_> {
    type T = f64;
    type V = Column;
    type M = Square;
    type C = NalgebraContext;

    fn context(&self) -> &NalgebraContext {
        self.0.context()
    }

    fn nstates(&self) -> usize {
        self.0.dimension()
    }

    fn nout(&self) -> usize {
        self.0.dimension()
    }

    fn nparams(&self) -> usize {
        0
    }
}

impl NonLinearOp for Problem<'_> {
    fn call_inplace(&self, state: &Column, time: f64, output: &mut Column) {
        self.0.rates(state, time, output.inner_mut().as_mut_slice());
    }
}

impl NonLinearOpJacobian for Problem<'_> {
    fn jac_mul_inplace(&self, state: &Column, time: f64, direction: &Column, output: &mut Column) {
        self.jacobian(state, time).gemv(1.0, direction, 0.0, output);
    }

    fn jacobian_inplace(&self, state: &Column, time: f64, output: &mut Square) {
        DenseMatrix::fill(output, 0.0);
        self.0.jacobian(state, time, &mut |row, column, value| output.set_index(row, column, value));
    }
}

impl ConstantOp for Problem<'_> {
    fn call_inplace(&self, _time: f64, output: &mut Column) {
        self.0.start(output.inner_mut().as_mut_slice());
    }
}

impl OdeEquationsRef<'_> for Problem<'_> {
    type Rhs = Self;
    type Init = Self;
    type Mass = UnitCallable<Square>;
    type Root = UnitCallable<Square>;
    type Out = UnitCallable<Square>;
    type Reset = UnitCallable<Square>;
}

impl OdeEquations for Problem<'_> {
    fn rhs(&self) -> Self {
        *self
    }

    fn init(&self) -> Self {
        *self
    }

    fn mass(&self) -> Option<UnitCallable<Square>> {
        None
    }

    fn set_params(&mut self, _: &Column) {}

    fn get_params(&self, _: &mut Column) {}
}
