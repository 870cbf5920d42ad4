//! A special point in the making: its eigenvalues, and the doubts about it.

use bifurc_algebra::Complex;

use super::{CurvePoint, Describer, Doubt, Special, SpecialKind};
use crate::equilibria::Eigenvalues;
use crate::linalg::Spectrum;
use crate::linearisation::spectrum_at;
use crate::locus::Jet;
use crate::tolerance::{VANISHING, ZERO_EIGENVALUE};

pub(crate) struct Draft<'a> {
    /// Its borders are generic, or were fitted here.
    pub jet: Jet<'a>,
    pub at: CurvePoint,
    pub doubts: Vec<Doubt>,
}

impl<'a> Draft<'a> {
    /// At a point with that many zero eigenvalues, and a pair at each of the frequencies.
    pub fn new(describer: &mut Describer<'a>, u: &[f64], zeros: usize, omegas: &[f64]) -> Option<Self> {
        let space = describer.space;
        let mut at = describer.bare(u);
        let jet = Jet::at(space, &at.point)?;
        let pairs = omegas.iter().flat_map(|&omega| [omega, -omega]).map(Complex::imaginary);
        let critical: Vec<Complex> = pairs.chain((0..zeros).map(|_| Complex::default())).collect();
        let spectrum = spectrum_at(&jet.linear, &mut Spectrum::new(space.field.pattern()), &critical);
        at.eigenvalues = spectrum.as_ref().map(Eigenvalues::from);
        let others = spectrum.map(|all| Eigenvalues::from(&all.without(&critical)));
        at.unstable = others.as_ref().map(Eigenvalues::unstable);
        let mut draft = Self { jet, at, doubts: Vec::new() };
        let on_axis = |value: &Complex| value.re.abs() <= ZERO_EIGENVALUE * value.im.abs();
        draft.doubt_if(others.is_some_and(|others| others.0.iter().any(on_axis)), Doubt::MoreCritical);
        Some(draft)
    }

    pub fn doubt_if(&mut self, condition: bool, doubt: Doubt) {
        self.doubts.extend(condition.then_some(doubt));
    }

    /// The rate that coefficients are measured against. In a large system that is the rate of the leading
    /// modes, since the Jacobian's entries grow without bound as a grid is refined.
    pub fn rate(&self) -> f64 {
        const LEADING: usize = 8;
        let space = self.jet.space;
        let listed = self.at.eigenvalues.iter().filter(|_| space.field.pattern().is_large());
        let leading = listed.flat_map(|all| all.0.iter().take(LEADING)).map(|value| value.abs());
        leading.reduce(f64::max).map_or(space.rate, |rate| rate.min(space.rate))
    }

    /// Checks a non-degeneracy condition on a coefficient in scaled units, whose ordinary size is `unit`.
    pub fn check(&mut self, name: &'static str, scaled: f64, unit: f64) {
        self.doubt_if(!scaled.is_finite(), Doubt::Undefined(name));
        self.doubt_if(scaled.abs() <= VANISHING * unit, Doubt::Vanishes(name));
    }

    pub fn finish(self, kind: SpecialKind) -> Special {
        Special { kind, at: self.at, on: Vec::new(), doubts: self.doubts }
    }
}
