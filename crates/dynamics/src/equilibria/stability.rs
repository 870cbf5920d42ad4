//! An equilibrium's eigenvalues and type.

use bifurc_algebra::{Complex, Vector};

use crate::VectorField;
use crate::field::Linearizer;
use crate::linalg::Spectrum;
use crate::linearisation::{FlowSpectrum, spectrum_at};

/// Eigenvalues from the right, with real parts that are within their errors set to zero. A large system has
/// only its rightmost ones.
#[derive(Clone, Debug, Default)]
pub struct Eigenvalues(pub Vector<Complex>);

impl From<&FlowSpectrum> for Eigenvalues {
    #[inline]
    fn from(spectrum: &FlowSpectrum) -> Self {
        Self(
            spectrum
                .values
                .iter()
                .enumerate()
                .map(|(rank, value)| Complex::new(spectrum.rate(rank), value.im))
                .collect(),
        )
    }
}

impl Eigenvalues {
    /// At the point of `linear`; `None` where the field is not differentiable.
    pub fn of(linear: &Linearizer, solver: &mut Spectrum) -> Option<Self> {
        spectrum_at(linear, solver, &[]).as_ref().map(Self::from)
    }

    pub fn at(field: &VectorField, point: &[f64]) -> Option<Self> {
        let mut linear = Linearizer::new(field);
        linear.move_to(point).then_some(())?;
        Self::of(&linear, &mut Spectrum::new(field.pattern()))
    }

    pub fn unstable(&self) -> usize {
        self.0.iter().filter(|value| value.re > 0.0).count()
    }

    pub fn is_hyperbolic(&self) -> bool {
        self.0.iter().all(|value| value.re != 0.0)
    }

    /// Such as `stable focus`, or `saddle 1-2` for one unstable and two stable directions. In a
    /// `node-focus` some eigenvalues are complex, but the one nearest to the imaginary axis is real.
    pub fn type_name(&self, dimension: usize) -> String {
        let unstable = self.unstable();
        let slowest = self.0.iter().min_by(|a, b| a.re.abs().total_cmp(&b.re.abs()));
        let shape = match (
            slowest.is_some_and(|value| value.im != 0.0),
            self.0.iter().any(|value| value.im != 0.0),
        ) {
            (true, _) => "focus",
            (false, true) => "node-focus",
            (false, false) => "node",
        };
        match unstable {
            0 if !self.is_hyperbolic() => "non-hyperbolic".to_owned(),
            _ if !self.is_hyperbolic() => "unstable, non-hyperbolic".to_owned(),
            0 => format!("stable {shape}"),
            _ if unstable == dimension => format!("unstable {shape}"),
            _ if dimension == 2 => "saddle".to_owned(),
            _ => format!("saddle {unstable}-{}", dimension - unstable),
        }
    }
}
