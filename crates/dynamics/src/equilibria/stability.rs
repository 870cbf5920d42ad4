//! An equilibrium's eigenvalues and type.

use bifurc_algebra::{Complex, Vector};

use crate::VectorField;
use crate::field::Linearizer;
use crate::linalg::Spectrum;

/// Real parts within this many rounding levels of zero have no sign.
const NOISE_MARGIN: f64 = 30.0;

/// Eigenvalues from the right, with real parts that are only rounding set to zero. A large system has
/// only its rightmost ones.
#[derive(Clone, Debug, Default)]
pub struct Eigenvalues(pub Vector<Complex>);

impl Eigenvalues {
    /// At the point of `linear`; `None` where the field is not differentiable.
    pub fn of(linear: &Linearizer, spectrum: &mut Spectrum) -> Option<Self> {
        linear.is_differentiable().then_some(())?;
        let values = Vector::from_slice(spectrum.compute(linear.jacobian())?);
        Some(Self::new(&values, spectrum.noise()))
    }

    /// From a computed spectrum and its rounding level.
    #[inline]
    pub(crate) fn new(values: &[Complex], noise: f64) -> Self {
        let mut values = Vector::from_slice(values);
        values
            .iter_mut()
            .filter(|value| value.re.abs() <= NOISE_MARGIN * noise)
            .for_each(|value| value.re = 0.0);
        Self(values)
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

    /// The absolute values, from the smallest.
    pub(crate) fn sizes(&self) -> Vector<f64> {
        let mut sizes: Vector<f64> = self.0.iter().map(|value| value.abs()).collect();
        sizes.sort_by(f64::total_cmp);
        sizes
    }

    /// Without the eigenvalues nearest to the `critical` ones.
    #[inline]
    pub fn without(&self, critical: &[Complex]) -> Self {
        let mut rest = Vector::from_slice(&self.0);
        for &target in critical {
            let (mut nearest, mut least) = (0, f64::INFINITY);
            for (i, &value) in rest.iter().enumerate() {
                if (value - target).norm_squared() < least {
                    (nearest, least) = (i, (value - target).norm_squared());
                }
            }
            if !rest.is_empty() {
                rest.remove(nearest);
            }
        }
        Self(rest)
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
