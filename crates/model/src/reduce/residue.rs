//! Integers modulo a prime.

use std::ops::{Add, Div, Mul, Neg, Sub};

use bifurc_algebra::{Field, Rational};

/// 2^61 - 1.
const PRIME: i64 = (1 << 61) - 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Residue(i64);

impl Residue {
    /// One of a fixed sequence with no algebraic pattern, by the mixing function of SplitMix64.
    pub fn scattered(index: usize) -> Self {
        let mixed = |bits: u64, shift: u32, factor: u64| (bits ^ bits >> shift).wrapping_mul(factor);
        let bits = (index as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        Self::integer(mixed(mixed(bits, 30, 0xbf58_476d_1ce4_e5b9), 27, 0x94d0_49bb_1331_11eb) as i64)
    }

    /// A fraction with this residue: the right one if its parts are below the prime's square root
    /// (Wang's rational reconstruction).
    pub fn smallest_fraction(self) -> Rational {
        let (remainder, multiple) = self.euclid(1 << 30);
        Rational::new(remainder, multiple)
    }

    /// The first remainder up to `bound` in Euclid's algorithm on the prime and this, and what multiple of this it is.
    fn euclid(self, bound: i64) -> (i64, i64) {
        let (mut older, mut newer) = ((PRIME, 0), (self.0, 1));
        while newer.0 > bound {
            let quotient = older.0 / newer.0;
            (older, newer) = (newer, (older.0 - quotient * newer.0, older.1 - quotient * newer.1));
        }
        newer
    }

    /// `None` if the prime divides the denominator.
    pub fn of(value: &Rational) -> Option<Self> {
        let reduced = |integer: Rational| {
            let prime = Rational::from(PRIME);
            let small =
                integer.to_i64().or_else(|| (&integer - &((&integer / &prime).floor() * prime)).to_i64());
            small.map(Self::integer)
        };
        let (top, bottom) = (reduced(value.numerator())?, reduced(value.denominator())?);
        (bottom.0 != 0).then(|| top / bottom)
    }
}

impl Field for Residue {
    fn integer(value: i64) -> Self {
        Self(value.rem_euclid(PRIME))
    }

    fn pivot_size(&self) -> f64 {
        f64::from(self.0 != 0)
    }
}

impl Add for Residue {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::integer(self.0 + other.0)
    }
}

impl Sub for Residue {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::integer(self.0 - other.0)
    }
}

impl Neg for Residue {
    type Output = Self;
    fn neg(self) -> Self {
        Self::integer(-self.0)
    }
}

impl Mul for Residue {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        // 2^61 is 1, so the high and low halves of the product are simply added.
        let product = i128::from(self.0) * i128::from(other.0);
        Self::integer((product >> 61) as i64 + (product as i64 & PRIME))
    }
}

impl Div for Residue {
    type Output = Self;
    fn div(self, divisor: Self) -> Self {
        self.mul(Self::integer(divisor.euclid(1).1))
    }
}
