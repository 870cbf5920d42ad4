//! Chooses the method and the absolute tolerances from the solution so far.
//!
//! Errors are relative to each variable's own size, since an epidemic's next wave grows from its trough.
//! An absolute tolerance only keeps the solver from chasing rounding noise or underflow.

use super::rates::Rates;
use super::solver::Method;

/// A variable is followed down to this fraction of its greatest size.
pub(super) const DEPTH: f64 = 1e-200;
/// A variable that starts at 0 is followed from this fraction of the least of the other initial values.
const ONSET: f64 = 1e-30;
pub(super) const LEAST_TOLERANCE: f64 = 1e-290;
/// How far a variable's size may drift from its scale in an implicit leg.
const DRIFT: f64 = 1e5;
/// The most variables for the implicit method, whose three matrices then take 600 MB.
const MOST_IMPLICIT: usize = 5000;
const POWER_ITERATIONS: usize = 24;

pub struct Gauge {
    pub method: Method,
    pub absolute_tolerances: Vec<f64>,
    pub scales: Vec<f64>,
    /// The longest step between the last two reviews.
    pub step: f64,
    tolerance: f64,
    onset: f64,
    /// Each variable's greatest size, ever and since the last review.
    peaks: Vec<f64>,
    sizes: Vec<f64>,
    longest_step: f64,
    /// Reviews in a row that found the explicit method held back by stiffness.
    stiff_reviews: usize,
}

impl Gauge {
    /// `rates` must be at `start`.
    pub fn new(start: &[f64], span: f64, tolerance: f64, rates: &mut Rates) -> Self {
        let sizes: Vec<f64> = start.iter().map(|value| value.abs()).collect();
        let least = sizes.iter().copied().filter(|&size| size > 0.0).fold(1.0, f64::min);
        let step = 0.01 / spectral_radius(rates, start.len()).max(10.0 / span);
        let mut gauge = Self {
            method: Method::Explicit,
            absolute_tolerances: Vec::new(),
            scales: Vec::new(),
            step,
            tolerance,
            onset: ONSET * least,
            peaks: sizes.clone(),
            sizes,
            longest_step: 0.0,
            stiff_reviews: 0,
        };
        let tolerances = gauge.wanted_tolerances(rates);
        gauge.adopt(tolerances);
        gauge
    }

    pub fn observe(&mut self, step: f64, state: &[f64]) {
        self.longest_step = self.longest_step.max(step);
        self.sizes.iter_mut().zip(state).for_each(|(size, value)| *size = size.max(value.abs()));
    }

    /// Looks back over the steps since the last review, with `rates` at the last of them and `remaining`
    /// time to go. True if it changed a choice, so that a new leg must begin.
    pub fn review(&mut self, rates: &mut Rates, remaining: f64) -> bool {
        if self.longest_step > 0.0 {
            self.step = std::mem::take(&mut self.longest_step);
        }
        self.peaks.iter_mut().zip(&self.sizes).for_each(|(peak, size)| *peak = peak.max(*size));
        let (method, tolerances) = (self.wanted_method(rates, remaining), self.wanted_tolerances(rates));
        let apart = |a: f64, b: f64, factor: f64| a > factor * b || b > factor * a;
        let is_outdated = |i: usize| {
            let relative = self.tolerance * self.sizes[i];
            apart(tolerances[i] + relative, self.absolute_tolerances[i] + relative, 10.0)
                || method == Method::Implicit && apart(self.scale(i, tolerances[i]), self.scales[i], DRIFT)
        };
        let changes = method != self.method || (0..self.sizes.len()).any(is_outdated);
        if changes {
            self.method = method;
            self.adopt(tolerances);
        }
        self.sizes.fill(0.0);
        changes
    }

    /// Whether the variable, at `value`, is lost in the errors of its own past.
    pub fn has_vanished(&self, variable: usize, value: f64) -> bool {
        value.abs() < self.tolerance * self.peaks[variable]
    }

    fn scale(&self, variable: usize, absolute_tolerance: f64) -> f64 {
        (self.sizes[variable] + absolute_tolerance / self.tolerance).log2().round().exp2()
    }

    fn adopt(&mut self, tolerances: Vec<f64>) {
        self.scales = tolerances.iter().enumerate().map(|(i, &tolerance)| self.scale(i, tolerance)).collect();
        self.absolute_tolerances = tolerances;
    }

    fn wanted_method(&mut self, rates: &mut Rates, remaining: f64) -> Method {
        let dimension = self.sizes.len();
        // A step that resolves a mode e^(λt) has hλ near tolerance^(1/5); stability ends near hλ = 3.3.
        let stiffness =
            self.step * spectral_radius(rates, dimension) / (100.0 * self.tolerance.powf(0.2)).min(2.5);
        self.stiff_reviews = if stiffness > 1.0 { self.stiff_reviews + 1 } else { 0 };
        // The implicit method must earn its start and its dense matrices.
        let is_worth_it =
            remaining / self.step > 200.0 + 10.0 * dimension as f64 && dimension <= MOST_IMPLICIT;
        match self.method {
            Method::Explicit if self.stiff_reviews >= 2 && is_worth_it => Method::Implicit,
            Method::Implicit if stiffness < 0.05 => Method::Explicit,
            method => method,
        }
    }

    /// Noise in a rate moves its variable for a few steps, or until the variable has relaxed if that is
    /// sooner, and is then noise in the rates that use that variable.
    fn wanted_tolerances(&self, rates: &mut Rates) -> Vec<f64> {
        let noise = rates.noise();
        let entries = rates.jacobian();
        let mut memory = vec![4.0 * self.step; noise.len()];
        for (row, _, slope) in entries.clone().filter(|(row, column, _)| row == column) {
            memory[row] = memory[row].min(1.0 / slope.abs());
        }
        let own: Vec<f64> = noise.iter().zip(&memory).map(|(noise, memory)| noise * memory).collect();
        let mut tolerances = own.clone();
        for (row, column, slope) in entries {
            tolerances[row] = tolerances[row].max(slope.abs() * own[column] * memory[row]);
        }
        for ((tolerance, &peak), size) in tolerances.iter_mut().zip(&self.peaks).zip(&self.sizes) {
            // Noise that does no harm now may well shrink with its variable.
            let noise = if *tolerance > 0.1 * self.tolerance * size { *tolerance } else { 0.0 };
            let floor = if peak * self.tolerance >= self.onset { DEPTH * peak } else { self.onset };
            *tolerance = noise.max(floor).max(LEAST_TOLERANCE);
        }
        tolerances
    }
}

/// The size of the Jacobian's largest eigenvalue, roughly: the mean growth in the power method, once the
/// first half of it has worn off the choice of units.
fn spectral_radius(rates: &mut Rates, dimension: usize) -> f64 {
    let entries = rates.jacobian();
    let mut vector: Vec<f64> = (1..=dimension).map(|i| ((i * i) as f64).sin()).collect();
    let (mut image, mut log_growth) = (vec![0.0; dimension], 0.0);
    for iteration in 0..POWER_ITERATIONS {
        image.fill(0.0);
        entries.clone().for_each(|(row, column, slope)| image[row] += slope * vector[column]);
        let size = image.iter().fold(0.0, |size: f64, value| size.max(value.abs()));
        if !size.is_normal() {
            return 0.0;
        }
        vector.iter_mut().zip(&image).for_each(|(component, image)| *component = image / size);
        if iteration >= POWER_ITERATIONS / 2 {
            log_growth += size.ln();
        }
    }
    (log_growth / (POWER_ITERATIONS / 2) as f64).exp()
}
