//! Floquet multipliers that stay right for long and for stiff cycles, or say that they do not.

mod multipliers;
mod product;
mod variational;

use bifurc_algebra::Complex;
use bifurc_continuation::Spectrum;

use super::collocation::{Flow, Pack, Profile, integrated_traces};
pub use multipliers::Multipliers;
use product::Polar;
use variational::{NEGLIGIBLE, Variational};

/// The least relative error of a multiplier, and that of `∫ div f` relative to `∫ |div f|`. It is the error of
/// collocation at the mesh points.
const LEAST_ERROR: f64 = 3e-8;
/// Bounds on the relative error of one transfer matrix. Beside a saddle or in a stiff stretch the direction of the
/// flow is less accurate than the matrices, and its defect overstates their error.
const FACTOR_ERROR: [f64; 2] = [1e-11, 1e-7];
/// The logarithm of the greatest modulus that is reported.
const GREATEST: f64 = 690.0;
/// A loop nearly keeps the direction of the flow if its trivial multiplier is this near to 1.
const NEARLY_CLOSED: f64 = 0.2;

/// Computes the multipliers of one cycle after another.
pub(super) struct Floquet<'a> {
    variational: Variational<'a>,
}

impl<'a> Floquet<'a> {
    pub fn new(flow: &Flow<'a>) -> Self {
        Self { variational: Variational::new(flow) }
    }

    /// Whether fast modes get twice as many steps, as they need where a multiplier locates a bifurcation.
    pub fn set_precise(&mut self, is_precise: bool) {
        self.variational.fineness = if is_precise { 2.0 } else { 1.0 };
    }

    /// The logarithm of the factor by which solutions beside `profile` move away from it in one turn. It need not
    /// be a cycle, but must nearly close. `None` if the direction of the flow is not nearly kept.
    pub fn expansion(&mut self, flow: &mut Flow, packs: &[Pack], profile: Profile) -> Option<f64> {
        if profile.layout.dimension == 2 {
            return Some(divergences(packs, profile).sum());
        }
        let (trivial, others) = self.variational.eigenvalues(flow, packs, profile)?;
        others.first().filter(|_| (trivial - 1.0).abs() < NEARLY_CLOSED).map(|greatest| greatest.exponent)
    }

    /// The multipliers of the cycle at which `packs` were factored, whether or not they can be trusted.
    pub fn multipliers(&mut self, flow: &mut Flow, packs: &[Pack], profile: Profile) -> Option<Multipliers> {
        let (volume, variation) =
            divergences(packs, profile).fold((0.0, 0.0), |(sum, size), part| (sum + part, size + part.abs()));
        let (trivial, mut others, factor_error) = if profile.layout.dimension == 2 {
            (
                1.0,
                vec![Polar { exponent: volume, phase: Complex::real(1.0), condition: variation }],
                LEAST_ERROR,
            )
        } else {
            let (trivial, others) = self.variational.eigenvalues(flow, packs, profile)?;
            // A slow mode is what is left when the fast terms have cancelled, and so has their rounding.
            let rounding = 0.1 * f64::EPSILON * packs.iter().flat_map(Pack::stiffness).fold(0.0, f64::max);
            (trivial, others, self.variational.defect().clamp(FACTOR_ERROR[0], FACTOR_ERROR[1]) + rounding)
        };
        // By Liouville's formula the product of all is exp(∫ div f), which gives the smallest to full
        // accuracy however stiff its decay.
        if let [rest @ .., smallest] = &mut others[..]
            && smallest.phase.im == 0.0
        {
            let exponent = volume - rest.iter().map(|other| other.exponent).sum::<f64>();
            if exponent.max(smallest.exponent) < NEGLIGIBLE && exponent < smallest.exponent + 1.0 {
                smallest.exponent = exponent;
                smallest.phase.re =
                    rest.iter().filter(|other| other.phase.im == 0.0).map(|other| other.phase.re).product();
            }
        }
        let modulus = |polar: &Polar| polar.exponent.min(GREATEST).exp();
        let error = |polar: &Polar| {
            modulus(polar) * (LEAST_ERROR + (trivial - 1.0).abs() + factor_error * polar.condition)
        };
        let values = others.iter().map(|polar| polar.phase * modulus(polar)).collect();
        let spectrum = Spectrum::new(values, others.iter().map(error).collect());
        (volume.is_finite() && trivial.is_finite()).then_some(Multipliers { trivial, spectrum })
    }
}

/// The integral of `div f` over each interval.
fn divergences(packs: &[Pack], profile: Profile) -> impl Iterator<Item = f64> {
    integrated_traces(packs, profile.intervals(), 0..profile.layout.dimension)
}
