//! The numbers that a matrix can hold.

use std::fmt::Debug;
use std::ops::Mul;

use bifurc_algebra::Field;

use super::Complex;

/// A real or a complex double.
pub trait Entry:
    Field + Copy + Debug + PartialEq + From<f64> + Mul<f64, Output = Self> + Send + Sync
{
    const ZERO: Self;

    /// The modulus, to within a factor of √2; not finite if the number is not.
    fn size(self) -> f64;

    /// `1/self`, without overflow or underflow on the way.
    fn inverse(self) -> Self;
}

impl Entry for f64 {
    const ZERO: Self = 0.0;

    #[inline]
    fn size(self) -> f64 {
        self.abs()
    }

    #[inline]
    fn inverse(self) -> Self {
        1.0 / self
    }
}

impl Entry for Complex {
    const ZERO: Self = Self { re: 0.0, im: 0.0 };

    #[inline]
    fn size(self) -> f64 {
        self.re.abs() + self.im.abs()
    }

    #[inline]
    fn inverse(self) -> Self {
        let squared = self.norm_squared();
        if (1e-200..1e200).contains(&squared) {
            return self.conj() * (1.0 / squared);
        }
        let unit = self / self.size();
        unit.conj() / unit.norm_squared() / self.size()
    }
}
