//! Intervals with exact ends, each open, closed or infinite.

use bifurc_algebra::{Interval, Rational, Rounding, Scalar};

use super::Signs;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct End {
    pub value: Rational,
    pub open: bool,
}

/// `None` is an infinite end.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub lower: Option<End>,
    pub upper: Option<End>,
}

impl Span {
    /// The numbers with the given signs, but for a gap at zero.
    pub fn of_signs(signs: Signs) -> Self {
        let mut span = Self::default();
        span.restrict(&Rational::ZERO, signs);
        span
    }

    /// A span with short ends that holds `range`.
    pub fn around(range: Interval) -> Self {
        let end = |end: f64, rounding| {
            // Underflow leaves ends such as 1e-308, which would only swell the fractions.
            let exact = Rational::from_f64(end)?;
            Some(End { value: exact.rounded((exact.decimal_exponent() - 2).max(-30), rounding), open: false })
        };
        Self { lower: end(range.lo(), Rounding::Down), upper: end(range.hi(), Rounding::Up) }
    }

    /// The signs of `x - value` for `x` in the span.
    pub fn compared_with(&self, value: &Rational) -> Signs {
        let allowed = |end: &Option<End>, inside: Signs| match end {
            Some(end) if end.value == *value && !end.open => inside | Signs::ZERO,
            Some(end) if !Signs::from(value.cmp(&end.value)).meets(inside) => inside,
            _ => Signs::ANY,
        };
        allowed(&self.lower, Signs::POSITIVE) & allowed(&self.upper, Signs::NEGATIVE)
    }

    pub fn as_point(&self) -> Option<&Rational> {
        self.lower.as_ref().filter(|_| self.lower == self.upper).map(|end| &end.value)
    }

    pub fn signs(&self) -> Signs {
        self.compared_with(&Rational::ZERO)
    }

    /// Keeps the `x` for which `x - value` has one of `signs`, as far as a span can.
    /// Some `x` must be left.
    pub fn restrict(&mut self, value: &Rational, signs: Signs) {
        let present = self.compared_with(value);
        let left = present & signs;
        let end = Some(End { value: value.clone(), open: !left.meets(Signs::ZERO) });
        if !left.meets(Signs::NEGATIVE) && present.meets(Signs::NON_POSITIVE) {
            self.lower.clone_from(&end);
        }
        if !left.meets(Signs::POSITIVE) && present.meets(Signs::NON_NEGATIVE) {
            self.upper = end;
        }
    }

    /// Each finite end, with the signs of `x - end` inside.
    pub fn ends(&self) -> impl Iterator<Item = (&Rational, Signs)> {
        [(&self.lower, Signs::POSITIVE), (&self.upper, Signs::NEGATIVE)].into_iter().filter_map(
            |(end, side)| {
                end.as_ref().map(|end| (&end.value, if end.open { side } else { side | Signs::ZERO }))
            },
        )
    }

    pub fn enclosure(&self) -> Interval {
        let end = |end: &Option<End>| {
            end.as_ref().map_or(Interval::ENTIRE, |end| Interval::rational(&end.value, ()))
        };
        Interval::new(end(&self.lower).lo(), end(&self.upper).hi())
    }
}
