//! Floquet multipliers that stay right for long and for stiff cycles.

mod product;
mod variational;

use bifurc_algebra::Complex;

use super::collocation::{Flow, Pack, Profile, integrated_traces};
use product::Polar;
use variational::Variational;

/// Multipliers are not trusted if the trivial one is further than this from 1.
const TRUSTED: f64 = 1e-2;
/// The logarithm of the greatest modulus that is reported.
const GREATEST: f64 = 690.0;

#[derive(Clone, Debug)]
pub struct Multipliers {
    /// The multiplier along the flow as it was computed. Its distance from 1 is a check on the others.
    pub trivial: f64,
    /// By decreasing modulus.
    pub others: Vec<Complex>,
}

impl Multipliers {
    /// How far from the unit circle a multiplier must be for its side to be known.
    pub(super) fn noise(&self) -> f64 {
        1e-9 + (self.trivial - 1.0).abs().min(1e-6)
    }

    /// The number outside the unit circle, not counting the `critical` ones that are nearest to it.
    pub fn unstable(&self, critical: usize) -> usize {
        let mut exponents: Vec<f64> = self.others.iter().map(|multiplier| multiplier.abs().ln()).collect();
        exponents.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
        exponents.iter().skip(critical).filter(|&&exponent| exponent > self.noise()).count()
    }

    /// The multiplier in the upper half-plane that is nearest to the unit circle.
    pub(super) fn nearest_complex(&self) -> Option<Complex> {
        let upper = self.others.iter().copied().filter(|multiplier| multiplier.im > 0.0);
        upper.min_by(|a, b| a.abs().ln().abs().total_cmp(&b.abs().ln().abs()))
    }

    /// The distance from 1 of the nontrivial multiplier that is nearest to it.
    pub(super) fn gap(&self) -> f64 {
        self.others.iter().map(|&multiplier| (multiplier - Complex::real(1.0)).abs()).fold(f64::MAX, f64::min)
    }
}

/// Computes the multipliers of one cycle after another.
pub(super) struct Floquet<'a> {
    variational: Variational<'a>,
}

impl<'a> Floquet<'a> {
    pub fn new(flow: &Flow<'a>) -> Self {
        Self { variational: Variational::new(flow) }
    }

    /// The logarithm of the factor by which solutions beside `profile` move away from it in one turn. It need not
    /// be a cycle, but must nearly close. `None` if the direction of the flow is not nearly kept.
    pub fn expansion(&mut self, flow: &mut Flow, packs: &[Pack], profile: Profile) -> Option<f64> {
        if profile.layout.dimension == 2 {
            return Some(divergence_integral(packs, profile));
        }
        let (trivial, others) = self.variational.transfers(flow, packs, profile)?.eigenvalues()?;
        others.first().filter(|_| (trivial - 1.0).abs() < 0.2).map(|greatest| greatest.exponent)
    }

    /// The multipliers of the cycle at which `packs` were factored; `None` if they fail their check.
    pub fn multipliers(&mut self, flow: &mut Flow, packs: &[Pack], profile: Profile) -> Option<Multipliers> {
        let volume = divergence_integral(packs, profile);
        let (trivial, mut others) = match profile.layout.dimension {
            2 => (1.0, vec![Polar { exponent: volume, phase: Complex::real(1.0) }]),
            _ => self.variational.transfers(flow, packs, profile)?.eigenvalues()?,
        };
        // By Liouville's formula the product of all is exp(∫ div f), which gives the smallest to full
        // accuracy however stiff its decay.
        if let [rest @ .., smallest] = &mut others[..]
            && smallest.phase.im == 0.0
        {
            let exponent = volume - rest.iter().map(|other| other.exponent).sum::<f64>();
            if exponent.max(smallest.exponent) < -10.0 && exponent < smallest.exponent + 1.0 {
                smallest.exponent = exponent;
                smallest.phase.re =
                    rest.iter().filter(|other| other.phase.im == 0.0).map(|other| other.phase.re).product();
            }
        }
        let others = others.iter().map(|polar| polar.phase * polar.exponent.min(GREATEST).exp()).collect();
        ((trivial - 1.0).abs() < TRUSTED && volume.is_finite()).then_some(Multipliers { trivial, others })
    }
}

fn divergence_integral(packs: &[Pack], profile: Profile) -> f64 {
    integrated_traces(packs, profile.intervals(), 0..profile.layout.dimension).sum()
}
