//! The right-hand side during one solution, with its jumps held.

use bifurc_algebra::{Interval, dot};
use bifurc_expr::Evaluator;

use super::switches::changed;
use super::{Flow, Stop};

pub struct Rates<'a> {
    flow: &'a Flow,
    /// The state, the parameters, the time and the held jumps.
    inputs: Vec<f64>,
    held: Evaluator<'a>,
    live: Evaluator<'a>,
    enclosed: Evaluator<'a, Interval>,
    jacobian: Evaluator<'a>,
    jumps: Evaluator<'a>,
    sliding: Option<Sliding<'a>>,
    /// The last time a right-hand side was not finite.
    pub fault: Option<Stop>,
}

/// Motion along a switch that the fields of both sides point into. Its rate is the mixture of the two that
/// is tangent to the switch: Filippov, *Differential Equations with Discontinuous Righthand Sides*, §4.
struct Sliding<'a> {
    /// Like [`Rates::inputs`], with the jumps of the other side.
    inputs: Vec<f64>,
    other: Evaluator<'a>,
    normal: Evaluator<'a>,
    /// The other side's part of the mixture at the last evaluation. Sliding ends when it leaves (0, 1).
    share: f64,
}

impl<'a> Rates<'a> {
    pub fn new(flow: &'a Flow, start: &[f64]) -> Self {
        let mut inputs = start[..flow.clock].to_vec();
        inputs.resize(flow.clock + 1 + flow.switches.jumps().len(), 0.0);
        Self {
            flow,
            inputs,
            held: flow.rates.evaluator(()),
            live: flow.live_rates.evaluator(()),
            enclosed: flow.rates.evaluator(()),
            jacobian: flow.jacobian.evaluator(()),
            jumps: flow.switches.values.evaluator(()),
            sliding: None,
            fault: None,
        }
    }

    /// Sets the time, and gives the state to be overwritten.
    pub fn move_to(&mut self, time: f64) -> &mut [f64] {
        self.inputs[self.flow.clock] = time;
        &mut self.inputs[..self.flow.dimension]
    }

    pub fn evaluate(&mut self, output: &mut [f64]) {
        output.copy_from_slice(self.held.run(&self.inputs));
        if let Some(sliding) = &mut self.sliding {
            sliding.mix(&self.inputs[..=self.flow.clock], output);
        }
        let state = &self.inputs[..self.flow.dimension];
        if output.iter().all(|rate| rate.is_finite()) || !state.iter().all(|value| value.is_finite()) {
            return;
        }
        // A held branch may be undefined beyond its switch, as in `if(x > 0, sqrt(x), 0)`.
        output.copy_from_slice(self.live.run(&self.inputs));
        if let Some(equation) = output.iter().position(|rate| !rate.is_finite()) {
            self.fault = Some(Stop::Undefined { equation, value: output[equation], state: state.to_vec() });
        }
    }

    /// Rows, columns and values. An infinite slope, as of `sqrt(x)` at 0, is left out: the Jacobian only
    /// steers Newton's method, and the error control does not rest on it.
    pub fn jacobian(&mut self) -> impl Iterator<Item = (usize, usize, f64)> + Clone {
        let (values, pattern) = (self.jacobian.run(&self.inputs), &self.flow.pattern);
        (0..pattern.size())
            .flat_map(move |row| pattern.row(row).map(move |(entry, column)| (row, column, values[entry])))
            .filter(|entry| entry.2.is_finite())
    }

    /// How far rounding can move each rate.
    pub fn noise(&mut self) -> Vec<f64> {
        let blurred = |(position, &value): (usize, &f64)| {
            let is_exact = position > self.flow.clock;
            let blur = if is_exact { 0.0 } else { value.abs() * f64::EPSILON };
            Interval::new(value - blur, value + blur)
        };
        let inputs: Vec<Interval> = self.inputs.iter().enumerate().map(blurred).collect();
        let width =
            |rate: &Interval| if rate.is_bounded() && rate.is_continuous() { rate.width() } else { 0.0 };
        self.enclosed.run(&inputs).iter().map(width).collect()
    }

    pub fn is_sliding(&self) -> bool {
        self.sliding.is_some()
    }

    /// Whether the held jumps, or the sliding, have ceased to be right here.
    pub fn has_switched(&mut self) -> bool {
        let first = self.flow.clock + 1;
        let (values, held) = (self.jumps.run(&self.inputs), &self.inputs[first..]);
        let Some(sliding) = &mut self.sliding else {
            return values.iter().zip(held).any(|(&value, &held)| changed(value, held));
        };
        let mut sides = values.iter().zip(held).zip(&sliding.inputs[first..]);
        sides.any(|((&value, &held), &other)| changed(value, held) && changed(value, other))
            || !sliding.goes_on(&self.inputs[..first], self.held.run(&self.inputs))
    }

    /// Holds the jumps at their values here.
    pub fn hold(&mut self) {
        self.sliding = None;
        let values = self.jumps.run(&self.inputs);
        self.inputs[self.flow.clock + 1..].copy_from_slice(values);
    }

    /// Holds the jumps of the side just entered, and slides if that side pushes back.
    pub fn cross(&mut self) {
        let (first, inputs) = (self.flow.clock + 1, self.inputs.clone());
        self.hold();
        let mut jumps = self.inputs[first..].iter().zip(&inputs[first..]);
        let Some(jump) = jumps.position(|(&now, &before)| changed(now, before)) else { return };
        let normal = self.flow.switches.normals[jump].evaluator(());
        let mut sliding = Sliding { inputs, other: self.held.clone(), normal, share: f64::NAN };
        if sliding.goes_on(&self.inputs[..first], self.held.run(&self.inputs)) {
            self.sliding = Some(sliding);
        }
    }
}

impl Sliding<'_> {
    /// Replaces `rates`, those of the held side at `point`, with the mixture.
    fn mix(&mut self, point: &[f64], rates: &mut [f64]) {
        self.inputs[..point.len()].copy_from_slice(point);
        let (other, normal) = (self.other.run(&self.inputs), self.normal.run(point));
        let (by_state, by_time) = normal.split_at(rates.len());
        let [here, there] = [&*rates, other].map(|side| dot(by_state, side) + by_time[0]);
        self.share = here / (here - there);
        rates.iter_mut().zip(other).for_each(|(rate, other)| *rate += self.share * (other - *rate));
    }

    fn goes_on(&mut self, point: &[f64], rates: &[f64]) -> bool {
        self.mix(point, &mut rates.to_vec());
        0.0 < self.share && self.share < 1.0
    }
}
