//! Fractions as decimal text, rounded in a stated direction.

use crate::{Field, Rational};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    Down,
    Nearest,
    Up,
}

impl Rational {
    /// The `e` with `10^e <= |self| < 10^(e + 1)`, and 0 for zero.
    pub fn decimal_exponent(&self) -> i32 {
        let size = self.abs();
        let estimate =
            (size.numerator().bits() as f64 - size.denominator().bits() as f64) * std::f64::consts::LOG10_2;
        let candidates = (-2..=1).rev().map(|offset| estimate.floor() as i32 + offset);
        candidates.into_iter().find(|&exponent| Self::from(10).powi(exponent) <= size).unwrap_or(0)
    }

    /// The neighbouring multiple of `10^exponent`.
    pub fn rounded(&self, exponent: i32, rounding: Rounding) -> Self {
        let unit = Self::from(10).powi(exponent);
        let units = self / &unit;
        let count = match rounding {
            Rounding::Down => units.floor(),
            Rounding::Nearest => (units + Self::new(1, 2)).floor(),
            Rounding::Up => -(-units).floor(),
        };
        count * unit
    }

    /// At most `digits` significant digits: trailing zeros are left out only where the text is exact.
    pub fn to_decimal(&self, digits: usize, rounding: Rounding) -> String {
        let last_place = |value: &Self| value.decimal_exponent() + 1 - digits.max(1) as i32;
        let rounded = self.rounded(last_place(self), rounding);
        if rounded.is_zero() {
            return "0".to_owned();
        }
        let mut figures = (rounded.abs() / Self::from(10).powi(last_place(&rounded))).to_string();
        if rounded == *self {
            figures.truncate(figures.trim_end_matches('0').len());
        }
        let with_point = |figures: &str, whole: usize| match figures.split_at(whole) {
            (whole, "") => whole.to_owned(),
            (whole, fraction) => format!("{whole}.{fraction}"),
        };
        let text = match rounded.decimal_exponent() {
            exponent @ -4..0 => format!("0.{}{figures}", "0".repeat(exponent.unsigned_abs() as usize - 1)),
            exponent @ 0.. if (exponent as usize) < digits => {
                let whole = exponent as usize + 1;
                with_point(&format!("{figures:0<whole$}"), whole)
            }
            exponent => format!("{}e{exponent}", with_point(&figures, 1)),
        };
        if rounded.is_negative() { format!("-{text}") } else { text }
    }
}

#[cfg(test)]
mod tests {
    use super::Rounding::{Down, Nearest, Up};
    use super::*;

    #[test]
    fn rounds_in_the_stated_direction() {
        for (numerator, denominator, digits, rounding, text) in [
            (2, 3, 4, Down, "0.6666"),
            (2, 3, 4, Nearest, "0.6667"),
            (-2, 3, 4, Down, "-0.6667"),
            (-2, 3, 4, Up, "-0.6666"),
            (99_999, 100, 3, Up, "1.00e3"),
            (1200, 1, 10, Up, "1200"),
            (1, 8, 10, Down, "0.125"),
            (1, 3_000_000, 2, Nearest, "3.3e-7"),
            (1, 1000, 5, Up, "0.001"),
            (0, 1, 5, Down, "0"),
        ] {
            assert_eq!(Rational::new(numerator, denominator).to_decimal(digits, rounding), text);
        }
    }
}
