//! The Floquet multipliers of one cycle, with their errors.

use bifurc_algebra::Complex;
use bifurc_continuation::{Map, Spectrum};

/// Multipliers are trusted if the error of each is below this part of its modulus, or of 1 if that is more.
const TRUSTED: f64 = 1e-2;

#[derive(Clone, Debug)]
pub struct Multipliers {
    /// The multiplier along the flow as it was computed. Its distance from 1 is a check on the others.
    pub trivial: f64,
    /// The others.
    pub spectrum: Spectrum<Map>,
}

impl Multipliers {
    /// The number outside the unit circle, not counting the `critical` ones that are nearest to it.
    pub fn unstable(&self, critical: usize) -> usize {
        self.rates(critical).filter(|&rate| rate > 0.0).count()
    }

    /// The same for the number on the unit circle, within their errors.
    pub fn neutral(&self, critical: usize) -> usize {
        self.rates(critical).filter(|&rate| rate == 0.0).count()
    }

    fn rates(&self, critical: usize) -> impl Iterator<Item = f64> {
        let mut rates: Vec<f64> =
            (0..self.spectrum.values.len()).map(|rank| self.spectrum.rate(rank)).collect();
        rates.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
        rates.into_iter().skip(critical)
    }

    pub(in crate::cycle) fn is_trusted(&self) -> bool {
        (self.trivial - 1.0).abs() < TRUSTED && self.worst_error() < TRUSTED
    }

    /// The greatest error, relative to the multiplier's modulus or to 1.
    pub(in crate::cycle) fn worst_error(&self) -> f64 {
        self.all().map(|(value, error)| error / value.abs().max(1.0)).fold(0.0, f64::max)
    }

    /// The multiplier that is nearest to a real number, with its error.
    pub(in crate::cycle) fn nearest(&self, to: f64) -> (Complex, f64) {
        let distance = |value: Complex| (value - Complex::real(to)).abs();
        self.all().min_by(|a, b| distance(a.0).total_cmp(&distance(b.0))).unwrap_or_default()
    }

    /// The multiplier in the upper half-plane that is nearest to the unit circle.
    pub(in crate::cycle) fn nearest_complex(&self) -> Option<Complex> {
        let upper = self.spectrum.values.iter().copied().filter(|multiplier| multiplier.im > 0.0);
        upper.min_by(|a, b| a.abs().ln().abs().total_cmp(&b.abs().ln().abs()))
    }

    /// The distance from 1 of the nontrivial multiplier that is nearest to it.
    pub(in crate::cycle) fn gap(&self) -> f64 {
        (self.nearest(1.0).0 - Complex::real(1.0)).abs()
    }

    fn all(&self) -> impl Iterator<Item = (Complex, f64)> {
        self.spectrum.values.iter().copied().zip(self.spectrum.errors.iter().copied())
    }
}
