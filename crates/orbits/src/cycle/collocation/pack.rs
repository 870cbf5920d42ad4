//! The collocation equations of eight intervals, one to a lane, solved for the states at their collocation
//! points.

use std::ops::Range;

use bifurc_algebra::{LANES, LaneLu, Lanes, Real, Truth, vectorized};

use super::scheme::{DEGREE, NODES, Scheme};
use super::{Chart, Flow};

/// The greatest logarithm of a growth across one interval. Its square must stay finite.
const STEEPEST: f64 = 300.0;

/// With `D` the scheme's slopes, `h = exp(τ)` the duration, `x` the state at the start and `X` the
/// *stages*, the equations `Σ D[i][k] X[k] - h f(X[i], p) = 0` are linearised to
/// `δX = M⁻¹ b + S (δτ, δx, δp)`. The columns of `S` are its *inputs*.
pub struct Pack {
    dimension: usize,
    inputs: usize,
    pub durations: Lanes,
    /// The weights of the nodes in the state at the end, by the scheme of the last factorisation.
    pub end: [f64; NODES],
    /// The state at the start, then at each stage.
    pub nodes: Vec<Lanes>,
    /// The jet of the field at each stage.
    jets: Vec<Lanes>,
    /// `M` and `S`.
    lu: LaneLu<Lanes>,
    /// Row by row, the derivatives of the state at the end by the inputs.
    transfers: Vec<Lanes>,
}

impl Pack {
    /// With `free` parameters among the inputs.
    pub fn new(flow: &Flow, free: usize) -> Self {
        let n = flow.layout.dimension;
        let inputs = 1 + n + free;
        Self {
            dimension: n,
            inputs,
            durations: Lanes::ZERO,
            end: [0.0; NODES],
            nodes: vec![Lanes::ZERO; NODES * n],
            jets: vec![Lanes::ZERO; DEGREE * flow.jet_length()],
            lu: LaneLu::new(DEGREE * n, inputs),
            transfers: vec![Lanes::ZERO; n * inputs],
        }
    }

    #[inline(always)]
    pub fn jet(&self, stage: usize) -> &[Lanes] {
        let length = self.jets.len() / DEGREE;
        &self.jets[stage * length..][..length]
    }

    /// The Jacobian at a stage, row by row.
    #[inline(always)]
    pub fn jacobian(&self, stage: usize) -> &[Lanes] {
        &self.jet(stage)[self.dimension..][..self.dimension * self.dimension]
    }

    /// Evaluates the field at the stages, factors `M` and finds `S` for the parameters `free`. False if that
    /// fails in any lane.
    pub fn factor(&mut self, flow: &mut Flow, scheme: &Scheme, parameters: &[f64], free: &[usize]) -> bool {
        let (n, length) = (self.dimension, flow.jet_length());
        self.end = scheme.end;
        let mut stages = self.nodes[n..].chunks_exact(n).zip(self.jets.chunks_exact_mut(length));
        if !stages.all(|(state, jet)| flow.evaluate(state, parameters, jet)) {
            return false;
        }
        vectorized(
            #[inline(always)]
            || {
                self.assemble(scheme, flow.chart(), free);
                let regular = self.lu.factor().all();
                self.find_transfers(scheme, flow.chart());
                regular
            },
        )
    }

    #[inline(always)]
    fn assemble(&mut self, scheme: &Scheme, chart: &Chart, free: &[usize]) {
        let (n, h) = (self.dimension, self.durations);
        for (stage, jet) in self.jets.chunks_exact(self.jets.len() / DEGREE).enumerate() {
            let slopes = &scheme.slopes[stage + 1];
            for i in 0..n {
                let row = self.lu.row_mut(stage * n + i);
                row.fill(Lanes::ZERO);
                let (row, sides) = row.split_at_mut(DEGREE * n);
                for k in 0..DEGREE {
                    row[k * n + i] = slopes[k + 1].into();
                }
                let coupled = if chart.is_extinct(i) { 0 } else { n };
                for (entry, &slope) in row[stage * n..].iter_mut().zip(&jet[n + i * n..][..coupled]) {
                    *entry = *entry - h * slope;
                }
                (sides[0], sides[1 + i]) = (h * jet[i], (-slopes[0]).into());
                for (side, parameter) in sides[1 + n..].iter_mut().zip(free) {
                    *side = h * jet[(1 + n + parameter) * n + i];
                }
            }
        }
    }

    #[inline(always)]
    fn find_transfers(&mut self, scheme: &Scheme, chart: &Chart) {
        for (i, row) in self.transfers.chunks_exact_mut(self.inputs).enumerate() {
            row.fill(Lanes::ZERO);
            row[1 + i] = scheme.end[0].into();
            for stage in 0..DEGREE {
                for (entry, &response) in row.iter_mut().zip(self.lu.solutions(stage * self.dimension + i)) {
                    *entry = *entry + response * scheme.end[stage + 1];
                }
            }
        }
        // The mesh need not resolve the growth of an extinct variable, but its logarithm is an integral.
        for i in (0..self.dimension).filter(|&i| chart.is_extinct(i)) {
            let growth = self.integrated_trace(scheme, i..i + 1);
            self.transfers[i * self.inputs + 1 + i] =
                growth.each(|growth| growth.clamp(-STEEPEST, STEEPEST).exp());
        }
    }

    /// The derivatives of component `i` at the intervals' ends by the inputs.
    #[inline(always)]
    pub fn transfers(&self, i: usize) -> &[Lanes] {
        &self.transfers[i * self.inputs..][..self.inputs]
    }

    /// Adds `S` times the leading `inputs` to `stages`.
    #[inline(always)]
    pub fn add_response(&self, inputs: &[Lanes], stages: &mut [Lanes]) {
        for (index, stage) in stages.iter_mut().enumerate() {
            for (&response, &input) in self.lu.solutions(index).iter().zip(inputs) {
                *stage = *stage + response * input;
            }
        }
    }

    /// Adds `row` times `S` to `inputs`.
    #[inline(always)]
    pub fn add_pullback(&self, row: &[Lanes], inputs: &mut [Lanes]) {
        for (index, &entry) in row.iter().enumerate() {
            for (input, &response) in inputs.iter_mut().zip(self.lu.solutions(index)) {
                *input = *input + entry * response;
            }
        }
    }

    pub fn matrix(&self) -> &LaneLu<Lanes> {
        &self.lu
    }

    /// Component `i` of a combination of the nodes, taken relative to the first so that a small cycle far
    /// from the origin keeps its digits.
    #[inline(always)]
    pub fn combine(&self, coefficients: &[f64; NODES], i: usize) -> Lanes {
        let mut sum = Lanes::ZERO;
        for k in 1..NODES {
            sum = sum + (self.nodes[k * self.dimension + i] - self.nodes[i]) * coefficients[k];
        }
        sum
    }

    /// The integral over each interval of the Jacobian's diagonal entries for these variables, by the
    /// `scheme` that the pack was factored with.
    pub fn integrated_trace(&self, scheme: &Scheme, variables: Range<usize>) -> Lanes {
        let mut mean = Lanes::ZERO;
        for stage in 0..DEGREE {
            let diagonal = variables.clone().map(|i| self.jacobian(stage)[i * (self.dimension + 1)]);
            mean =
                mean + diagonal.fold(Lanes::ZERO, |trace, entry| trace + entry) * scheme.weights[stage + 1];
        }
        mean * self.durations
    }

    /// About the greatest `|hλ|` of each interval, from the diagonal of the Jacobian, which does not depend on units.
    pub fn stiffness(&self) -> [f64; LANES] {
        let diagonal = self.jacobian(DEGREE / 2).iter().step_by(self.dimension + 1);
        let most = diagonal.fold(Lanes::ZERO, |most, entry| entry.abs().larger(most));
        (most * self.durations).0
    }
}
