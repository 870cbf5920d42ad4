//! Chains legs into a solution, and finds out why one cannot go on.

use std::cell::{RefCell, RefMut};
use std::ops::ControlFlow::{self, Break, Continue};

use super::gauge::Gauge;
use super::rates::Rates;
use super::solver::{self, Leg, LegEnd, Method};
use super::{Ending, Flow, Request, Step, Stop};

const STEPS_PER_REVIEW: usize = 64;
/// Reviews in a row at which time may stand still, as it does in the fastest jump of a stiff model.
const STAGNANT_REVIEWS: usize = 100;
/// A size whose square is still a double.
pub(super) const HUGE: f64 = 1e150;
/// With explicit time or jumps, the error control cannot see what lies ahead, so at least this many steps
/// are taken.
const LEAST_STEPS: f64 = 256.0;
/// Places in each step at which the jumps are checked.
const PROBES: usize = 4;
/// Switchings in a row, with next to no time between them, that count as endless.
const CHATTER: usize = 200;

type Visitor<'a> = dyn FnMut(&Step) -> ControlFlow<()> + 'a;

/// Why a leg ends before its time.
enum Pause {
    Switched,
    Reviewed,
    Stuck,
    Stop(Stop),
}

struct Driver<'a> {
    flow: &'a Flow,
    request: Request<'a>,
    rates: &'a RefCell<Rates<'a>>,
    gauge: Gauge,
    /// Where the solution has got to.
    now: Ending,
    reviewed_at: f64,
    stagnant_reviews: usize,
    /// The state when time last moved.
    last_moving_state: Vec<f64>,
    rescued_at: Option<f64>,
    switched_at: f64,
    quick_switchings: usize,
}

pub fn integrate(flow: &Flow, request: Request, visit: &mut Visitor) -> Ending {
    let state = request.start[..flow.dimension].to_vec();
    let mut rates = Rates::new(flow, request.start);
    rates.hold();
    let gauge = Gauge::new(&state, request.duration.abs(), request.tolerance, &mut rates);
    let mut driver = Driver {
        flow,
        request,
        rates: &RefCell::new(rates),
        gauge,
        reviewed_at: 0.0,
        stagnant_reviews: 0,
        last_moving_state: state.clone(),
        rescued_at: None,
        switched_at: 0.0,
        quick_switchings: 0,
        now: Ending { stop: Stop::Finished, time: 0.0, state, steps: 0, stiff_steps: 0 },
    };
    // Each leg takes a step from the budget, or is rescued at a later time than the last.
    while driver.now.time != request.duration && flow.dimension > 0 {
        if let Break(stop) = driver.leg(visit) {
            return Ending { stop, ..driver.now };
        }
    }
    Ending { time: request.duration, ..driver.now }
}

impl<'a> Driver<'a> {
    fn rates_here(&self) -> RefMut<'a, Rates<'a>> {
        let mut rates = self.rates.borrow_mut();
        rates.move_to(self.now.time).copy_from_slice(&self.now.state);
        rates
    }

    /// The rates here, unless one is undefined.
    fn velocity(&self) -> ControlFlow<Stop, Vec<f64>> {
        let (mut rates, mut velocity) = (self.rates_here(), self.now.state.clone());
        rates.fault = None;
        rates.evaluate(&mut velocity);
        rates.fault.take().map_or(Continue(velocity), Break)
    }

    fn leg(&mut self, visit: &mut Visitor) -> ControlFlow<Stop> {
        let (flow, duration) = (self.flow, self.request.duration);
        let parameters = &self.request.start[flow.dimension..flow.clock];
        let is_foreseeable = flow.is_autonomous && flow.switches.jumps().is_empty();
        let (start, tolerances, scales) =
            (self.now.state.clone(), self.gauge.absolute_tolerances.clone(), self.gauge.scales.clone());
        let leg = Leg {
            // The Jacobian of the sliding motion is not known.
            method: if self.rates.borrow().is_sliding() { Method::Explicit } else { self.gauge.method },
            pattern: &flow.pattern,
            start: &start,
            times: [self.now.time, flow.switches.next_change(parameters, self.now.time, duration)],
            first_step: self.gauge.step,
            longest_step: if is_foreseeable { f64::INFINITY } else { duration.abs() / LEAST_STEPS },
            tolerance: self.request.tolerance,
            absolute_tolerances: &tolerances,
            scales: &scales,
        };
        if let Break(stop) = self.velocity() {
            return self.rescue(stop);
        }
        let mut pause = Pause::Stuck;
        let end = solver::run(&leg, self.rates, &mut |step| {
            self.now.stiff_steps += usize::from(leg.method == Method::Implicit);
            self.accept(step, visit).map_break(|reason| pause = reason)
        });
        match (end, pause) {
            (LegEnd::Reached, _) | (LegEnd::Asked, Pause::Reviewed) => Continue(()),
            (LegEnd::Asked, Pause::Switched) => self.cross(),
            (LegEnd::Asked, Pause::Stop(stop)) => Break(stop),
            (LegEnd::Failed, _) | (LegEnd::Asked, Pause::Stuck) => {
                let stop = self.diagnose();
                self.rescue(stop)
            }
        }
    }

    /// Takes in the part of `whole` that lies before any switching.
    fn accept(&mut self, whole: &Step, visit: &mut Visitor) -> ControlFlow<Pause> {
        let switching = self.first_switching(whole);
        let part = switching.unwrap_or(1.0);
        self.now.steps += 1;
        self.now.time = whole.time_at(part);
        match switching {
            Some(part) => whole.interpolate(part, &mut self.now.state),
            None => self.now.state.copy_from_slice(whole.state),
        }
        self.gauge.observe(whole.length, &self.now.state);
        let dense = |fraction: f64, state: &mut [f64]| whole.interpolate(part * fraction, state);
        let times = [whole.times[0], self.now.time];
        if visit(&Step { times, state: &self.now.state, length: part * whole.length, dense: &dense })
            .is_break()
        {
            return Break(Pause::Stop(Stop::Asked));
        }
        if self.now.time == self.request.duration {
            return Break(Pause::Stop(Stop::Finished));
        }
        if let Some(variable) = self.now.state.iter().position(|value| value.abs() > HUGE) {
            return Break(Pause::Stop(self.growth(variable)));
        }
        if self.now.steps >= self.request.max_steps {
            return Break(Pause::Stop(Stop::Budget));
        }
        let review =
            if self.now.steps.is_multiple_of(STEPS_PER_REVIEW) { self.review() } else { Continue(()) };
        if switching.is_some() { Break(Pause::Switched) } else { review }
    }

    /// The fraction of `step` just past the first change of a jump, if there is one.
    fn first_switching(&self, step: &Step) -> Option<f64> {
        if self.flow.switches.jumps().is_empty() {
            return None;
        }
        let mut rates = self.rates.borrow_mut();
        let mut has_switched = |fraction: f64| {
            step.interpolate(fraction, rates.move_to(step.time_at(fraction)));
            rates.has_switched()
        };
        let mut after =
            (1..=PROBES).map(|probe| probe as f64 / PROBES as f64).find(|&at| has_switched(at))?;
        let mut before = after - 1.0 / PROBES as f64;
        for _ in 0..f64::MANTISSA_DIGITS {
            let middle = before.midpoint(after);
            *(if has_switched(middle) { &mut after } else { &mut before }) = middle;
        }
        Some(after)
    }

    fn cross(&mut self) -> ControlFlow<Stop> {
        let is_quick = (self.now.time - self.switched_at).abs() <= 1e-10 * self.request.duration.abs();
        self.quick_switchings = if is_quick { self.quick_switchings + 1 } else { 0 };
        self.switched_at = self.now.time;
        self.rates_here().cross();
        if self.quick_switchings < CHATTER { Continue(()) } else { Break(Stop::Chatter) }
    }

    fn review(&mut self) -> ControlFlow<Pause> {
        let time = self.now.time;
        if (time - self.reviewed_at).abs() > 1e-13 * time.abs() {
            self.stagnant_reviews = 0;
            self.last_moving_state.clone_from(&self.now.state);
            self.rates.borrow_mut().fault = None;
        } else {
            self.stagnant_reviews += 1;
        }
        self.reviewed_at = time;
        let mut rates = self.rates_here();
        let changes = self.gauge.review(&mut rates, (self.request.duration - time).abs());
        match changes {
            _ if self.stagnant_reviews >= STAGNANT_REVIEWS => Break(Pause::Stuck),
            true => Break(Pause::Reviewed),
            false => Continue(()),
        }
    }

    /// Tells blow-up from mere growth by the time in which the variable now doubles.
    fn growth(&self, variable: usize) -> Stop {
        let rate = self.velocity().continue_value().map_or(f64::INFINITY, |velocity| velocity[variable]);
        let is_explosive = (rate / self.now.state[variable] * self.now.time).abs() > 1e6;
        if is_explosive { Stop::BlowUp { variable } } else { Stop::Overflow { variable } }
    }

    /// The variable that changes fastest for its size.
    fn fastest_variable(&self) -> ControlFlow<Stop, usize> {
        let (state, velocity) = (&self.now.state, self.velocity()?);
        let pace = |i: usize| (velocity[i] / (state[i].abs() + self.gauge.absolute_tolerances[i])).abs();
        Continue((0..state.len()).max_by(|&i, &j| pace(i).total_cmp(&pace(j))).unwrap_or(0))
    }

    /// Why the solver makes no headway.
    fn diagnose(&self) -> Stop {
        let fault = self.rates.borrow_mut().fault.take();
        let variable = match self.fastest_variable() {
            Continue(variable) => variable,
            Break(stop) => return stop,
        };
        let has_grown = self.now.state[variable].abs() > 1.5 * self.last_moving_state[variable].abs();
        match fault {
            _ if has_grown && self.stagnant_reviews > 0 => Stop::BlowUp { variable },
            Some(fault) => fault,
            None => Stop::Singular { variable },
        }
    }

    /// Tries once more with the explicit method, and with the variables that have died out set to 0:
    /// `x' = -sqrt(x)` reaches 0 and stays there, and a solver must not step across.
    fn rescue(&mut self, stop: Stop) -> ControlFlow<Stop> {
        let time = self.now.time;
        let is_repeat = self.rescued_at.is_some_and(|before| (time - before).abs() <= 1e-9 * time.abs());
        if is_repeat || matches!(stop, Stop::BlowUp { .. }) {
            return Break(stop);
        }
        self.rescued_at = Some(time);
        self.stagnant_reviews = 0;
        let fastest = self.fastest_variable().continue_value();
        for (variable, value) in self.now.state.iter_mut().enumerate() {
            let is_noise = value.abs() < 100.0 * self.gauge.absolute_tolerances[variable];
            if is_noise || fastest == Some(variable) && self.gauge.has_vanished(variable, *value) {
                *value = 0.0;
            }
        }
        self.gauge.method = Method::Explicit;
        self.rates_here().hold();
        Continue(())
    }
}
