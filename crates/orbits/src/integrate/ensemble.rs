//! Eight solutions of a smooth autonomous system, one to a lane, by the explicit pair of Tsitouras
//! (Computers & Mathematics with Applications 62, 2011, 770-775).
//!
//! A search by simulation follows dozens of solutions of a few equations, where a general solver spends nine
//! tenths of its time outside the arithmetic. Each lane has its own steps, and does not depend on the others.
//! One that this method does not suit says so, and is for [`Flow::integrate`](super::Flow::integrate).

use bifurc_algebra::{LANES, Lanes, Mask, Real, vectorized};
use bifurc_expr::{Evaluator, Tape};
use diffsol::Tableau;

use super::driver::HUGE;
use super::gauge::{DEPTH, LEAST_TOLERANCE};

const STAGES: usize = 7;
/// Beyond this `|hλ|`, stability holds a step back rather than accuracy.
const STIFF: f64 = 2.5;

pub struct Ensemble<'a> {
    rates: Evaluator<'a, Lanes>,
    tableau: Tableau<f64>,
    tolerance: f64,
    /// The state of a stage, then the parameters.
    point: Vec<Lanes>,
    state: Vec<Lanes>,
    peaks: Vec<Lanes>,
    /// Stage by stage. The last is the rate at the step's end.
    slopes: Vec<Lanes>,
    /// The state of the last stage but one, which is at the step's end too.
    penultimate: Vec<Lanes>,
    /// The states at equal parts of the last step, the last of them at its end.
    samples: Vec<Lanes>,
    time: Lanes,
    /// Negative for a solution backwards in time.
    length: Lanes,
}

/// One attempt at a step in every lane.
pub struct Attempt<'a> {
    pub accepted: Mask,
    pub stiff: Mask,
    /// The times at the start and the end.
    pub times: [Lanes; 2],
    pub samples: &'a [Lanes],
}

impl<'a> Ensemble<'a> {
    /// `rates` takes a point, which is a state and then parameters. Each of the one to eight `starts` is such
    /// a point with the length of a first step. A step is sampled in `parts` parts.
    pub fn new(rates: &'a Tape, starts: &[(&[f64], f64)], tolerance: f64, parts: usize) -> Self {
        debug_assert!(starts.len() <= LANES);
        let start = |lane: usize| starts[lane.min(starts.len() - 1)];
        let (mut rates, mut point) = (rates.evaluator(()), vec![Lanes::ZERO; start(0).0.len()]);
        Lanes::gather(&mut point, |lane| start(lane).0);
        let slopes = rates.run(&point).repeat(STAGES);
        let state = point[..slopes.len() / STAGES].to_vec();
        Self {
            rates,
            tableau: Tableau::tsit45(),
            tolerance,
            point,
            peaks: state.iter().map(|x| x.abs()).collect(),
            slopes,
            penultimate: state.clone(),
            samples: state.repeat(parts),
            state,
            time: Lanes::ZERO,
            length: Lanes::from_fn(|lane| start(lane).1),
        }
    }

    pub fn attempt(&mut self) -> Attempt<'_> {
        let start = self.time;
        let (accepted, stiff) = vectorized(
            #[inline(always)]
            || {
                self.take_stages();
                let (error, stiff) = self.judge();
                let accepted = error.at_most(1.0);
                self.sample();
                self.advance(accepted, error);
                (accepted, stiff)
            },
        );
        Attempt { accepted, stiff, times: [start, self.time], samples: &self.samples }
    }

    /// Component `i` of a combination of the leading slopes, times the step.
    #[inline(always)]
    fn combine(&self, weights: &[f64], i: usize) -> Lanes {
        let mut sum = Lanes::ZERO;
        for (stage, &weight) in weights.iter().enumerate() {
            sum = sum + self.slopes[stage * self.state.len() + i] * weight;
        }
        sum * self.length
    }

    #[inline(always)]
    fn take_stages(&mut self) {
        let n = self.state.len();
        for stage in 1..STAGES {
            if stage == STAGES - 1 {
                self.penultimate.copy_from_slice(&self.point[..n]);
            }
            for i in 0..n {
                self.point[i] = self.state[i] + self.combine(&self.tableau.stage_coeffs(stage)[..stage], i);
            }
            self.slopes[stage * n..][..n].copy_from_slice(self.rates.run(&self.point));
        }
    }

    /// The mean square of the error over its tolerance, and whether stability limits the step. The last two
    /// stages are at the same time, so their rates differ by about the Jacobian's largest eigenvalue times the
    /// difference of their states. Errors are relative to each variable's size.
    #[inline(always)]
    fn judge(&self) -> (Lanes, Mask) {
        let n = self.state.len();
        let [mut error, mut rates_apart, mut states_apart] = [Lanes::ZERO; 3];
        for i in 0..n {
            let size = self.point[i].abs().larger(self.state[i].abs());
            let floor = (self.peaks[i] * DEPTH).larger(LEAST_TOLERANCE.into());
            let weight = Lanes::pick(
                size.below(HUGE),
                Lanes::from(1.0) / (size * self.tolerance + floor),
                f64::NAN.into(),
            );
            let own = self.combine(self.tableau.d().as_slice(), i) * weight;
            let rates = (self.slopes[(STAGES - 1) * n + i] - self.slopes[(STAGES - 2) * n + i])
                * self.length
                * weight;
            let states = (self.point[i] - self.penultimate[i]) * weight;
            error = error + own * own;
            (rates_apart, states_apart) = (rates_apart + rates * rates, states_apart + states * states);
        }
        (error * (1.0 / n as f64), (states_apart * (STIFF * STIFF)).below(rates_apart))
    }

    /// By Hermite's cubic.
    #[inline(always)]
    fn sample(&mut self) {
        let n = self.state.len();
        let parts = self.samples.len() / n;
        for i in 0..n {
            let chord = self.point[i] - self.state[i];
            let first = self.slopes[i] * self.length - chord;
            let last = self.slopes[(STAGES - 1) * n + i] * self.length - chord;
            for part in 1..parts {
                let s = part as f64 / parts as f64;
                let bulge = (first * (1.0 - s) - last * s) * (s * (1.0 - s));
                self.samples[(part - 1) * n + i] = self.state[i] + chord * s + bulge;
            }
            self.samples[(parts - 1) * n + i] = self.point[i];
        }
    }

    #[inline(always)]
    fn advance(&mut self, accepted: Mask, squared_error: Lanes) {
        let n = self.state.len();
        for i in 0..n {
            self.state[i] = Lanes::pick(accepted, self.point[i], self.state[i]);
            self.slopes[i] = Lanes::pick(accepted, self.slopes[(STAGES - 1) * n + i], self.slopes[i]);
            self.peaks[i] = self.state[i].abs().larger(self.peaks[i]);
        }
        self.time = Lanes::pick(accepted, self.time + self.length, self.time);
        // The error to the power 3/16 stands in for its fifth root, which has no vector instruction.
        let eighth = squared_error.sqrt().sqrt().sqrt().sqrt();
        let factor = Lanes::from(0.9) / (eighth * eighth.sqrt());
        self.length = self.length * factor.larger(0.2.into()).smaller(5.0.into());
    }
}

#[cfg(test)]
mod tests {
    use bifurc_dynamics::VectorField;
    use bifurc_model::Model;

    use super::*;

    /// The times and states of one lane after 300 attempts, and how many of its steps were stiff.
    fn follow(equations: &str, starts: &[(&[f64], f64)], lane: usize) -> (Vec<(f64, [f64; 2])>, usize) {
        let spec = format!(r#"Model(parameters: {{ "k": 1 }}, equations: {{ {equations} }})"#);
        let field = VectorField::new(Model::from_text("model.ron", &spec).unwrap().system(&[0]).unwrap());
        let (mut ensemble, mut found, mut stiff) =
            (Ensemble::new(field.rates(), starts, 1e-8, 2), Vec::new(), 0);
        for _ in 0..300 {
            let attempt = ensemble.attempt();
            if attempt.accepted.has(lane) {
                let [start, end] = attempt.times.map(|time| time.0[lane]);
                let state = |part: usize| [0, 1].map(|i| attempt.samples[2 * part + i].0[lane]);
                found.extend([(start.midpoint(end), state(0)), (end, state(1))]);
                stiff += usize::from(attempt.stiff.has(lane));
            }
        }
        (found, stiff)
    }

    #[test]
    fn each_lane_follows_its_own_oscillator_in_its_own_direction() {
        let equations = r#""x": "-k*y", "y": "k*x""#;
        let starts: [(&[f64], f64); 3] =
            [(&[1.0, 0.0, 1.0], 1e-3), (&[1.0, 0.0, 40.0], 1.0), (&[1.0, 0.0, 3.0], -1e-2)];
        for (lane, start) in starts.iter().enumerate() {
            let (found, stiff) = follow(equations, &starts, lane);
            assert_eq!(found, follow(equations, &[*start], 0).0);
            assert!(stiff == 0 && found[found.len() - 1].0 * start.0[2] * start.1.signum() > 10.0);
            for (time, [x, y]) in found {
                let (sin, cos) = (start.0[2] * time).sin_cos();
                assert!((x - cos).hypot(y - sin) < 3e-6, "lane {lane} at {time}");
            }
        }
    }

    #[test]
    fn stiffness_is_noticed() {
        let (found, stiff) = follow(r#""x": "-x", "y": "k*(x - y)""#, &[(&[1.0, 0.5, 1e5], 1e-7)], 0);
        assert!(stiff > found.len() / 4, "{stiff} of {} steps", found.len() / 2);
    }
}
