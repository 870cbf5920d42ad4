//! Axes: their ranges, their mappings and their ticks.
//!
//! plotters' own tick search has no common factor, no measure of its labels and no scale that is logarithmic on
//! both sides of zero, so it is handed finished ticks.

use super::text::{self, numeral};
use crate::number::{extent, number};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Mapping {
    Linear,
    Log,
    /// Linear near zero, and logarithmic on either side beyond this power of ten.
    Symmetric(f64),
}

impl Mapping {
    fn apply(self, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::Log => value.ln(),
            Self::Symmetric(knee) => (2.0 * value / knee).asinh(),
        }
    }

    fn invert(self, position: f64) -> f64 {
        match self {
            Self::Linear => position,
            Self::Log => position.exp(),
            Self::Symmetric(knee) => knee * position.sinh() / 2.0,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Scale {
    /// Typeset.
    pub(super) title: String,
    pub(super) range: [f64; 2],
    pub(super) mapping: Mapping,
}

/// The marks of an axis, at fractions of its length.
#[derive(Clone, Default)]
pub(super) struct Ticks {
    pub(super) major: Vec<(f64, String)>,
    pub(super) minor: Vec<f64>,
    /// The scale's title, with any factor that was taken out of the labels.
    pub(super) title: String,
}

/// Beyond these sizes differences and powers of ten overflow or lose their digits.
const SIZES: [f64; 2] = [1e-280, 1e280];

impl Scale {
    /// Whether `range` can be the range of a scale with this mapping.
    pub(super) fn allows([low, high]: [f64; 2], mapping: Mapping) -> bool {
        let size = low.abs().max(high.abs());
        high - low > 1e-13 * size
            && (SIZES[0]..SIZES[1]).contains(&size)
            && (mapping != Mapping::Log || low > 0.0)
    }

    /// The scale that shows `values` with a margin. It is linear if a logarithmic one could show none of them.
    pub(super) fn fitted(title: String, values: &[f64], mapping: Mapping) -> Self {
        let usable = values.iter().copied().filter(|value| value.abs() < SIZES[1] / 1e10);
        let (mapping, [low, high]) = match extent(usable.clone().filter(|&value| value > SIZES[0] * 1e10)) {
            Some([low, high]) if mapping == Mapping::Log => (mapping, [low.max(1e-40 * high), high]),
            None if mapping == Mapping::Log => (Mapping::Linear, extent(usable).unwrap_or_default()),
            _ => (mapping, extent(usable).unwrap_or_default()),
        };
        let size = low.abs().max(high.abs());
        let range = if size < SIZES[0] {
            [-1.0, 1.0]
        } else if high - low < 1e-10 * size {
            // Constant up to rounding, which must not be blown up into a shape.
            [low - 0.1 * size, high + 0.1 * size]
        } else {
            let [low, high] = [low, high].map(|end| mapping.apply(end));
            let margin = 0.05 * (high - low);
            [low - margin, high + margin].map(|end| mapping.invert(end))
        };
        Self { title, range, mapping }
    }

    /// Where `value` lies between the ends, as 0 to 1. NaN if it has no place.
    pub(super) fn fraction(&self, value: f64) -> f64 {
        let [low, high] = self.range.map(|end| self.mapping.apply(end));
        ((self.mapping.apply(value) - low) / (high - low)).clamp(-1e9, 1e9)
    }

    /// Whether `value` lies between the ends, up to rounding.
    pub(super) fn shows(&self, value: f64) -> bool {
        (-1e-5..=1.0 + 1e-5).contains(&self.fraction(value))
    }

    /// Ticks for an axis of `length`. Labels of font size `size` lie along it if it is `horizontal`.
    pub(super) fn ticks(&self, length: f64, size: f64, horizontal: bool) -> Ticks {
        let room = if horizontal { 5.0 } else { 2.4 } * size;
        let mut ticks = Ticks::default();
        for count in (2..=((length / room) as usize).clamp(3, 10)).rev() {
            ticks = self.about(count);
            let half = |label: &str| {
                if horizontal { text::width(label, size) / 2.0 + 0.5 * size } else { 0.7 * size }
            };
            let apart = |pair: &[(f64, String)]| {
                (pair[1].0 - pair[0].0) * length >= half(&pair[0].1) + half(&pair[1].1)
            };
            if ticks.major.windows(2).all(apart) {
                break;
            }
        }
        ticks
    }

    /// At most about `count` labelled ticks.
    fn about(&self, count: usize) -> Ticks {
        let [low, high] = self.range;
        let powers = match self.mapping {
            Mapping::Log if high > 9.0 * low => Some(self.logarithmic(count)),
            Mapping::Symmetric(knee) => Some(self.symmetric(count, knee)),
            _ => None,
        };
        powers.filter(|ticks| ticks.major.len() >= 2).unwrap_or_else(|| self.linear(count))
    }

    fn place(&self, value: f64) -> Option<f64> {
        Some(self.fraction(value)).filter(|at| (-1e-9..=1.0 + 1e-9).contains(at)).map(|at| at.clamp(0.0, 1.0))
    }

    fn linear(&self, count: usize) -> Ticks {
        let [low, high] = self.range;
        let least_step = (high - low) / count as f64 * (1.0 - 1e-9);
        let mut place = least_step.log10().floor() as i32;
        let digit = [1, 2, 5].into_iter().find(|&digit| f64::from(digit) * 10f64.powi(place) >= least_step);
        place += i32::from(digit.is_none());
        let digit = f64::from(digit.unwrap_or(1));
        let step = digit * 10f64.powi(place);

        let order = low.abs().max(high.abs()).log10().floor() as i32;
        let is_short = (-2..=5).contains(&order) || (order < 0 && place >= -5);
        let factor = if is_short { 0 } else { order };
        let decimals = (factor - place).max(0) as usize;
        let indices = (low / step).floor() as i64..=(high / step).ceil() as i64;
        let tick = |index: i64| {
            let shown = index as f64 * digit * 10f64.powi(place - factor);
            let label = if index == 0 { "0".to_owned() } else { numeral(&format!("{shown:.decimals$}")) };
            Some((self.place(index as f64 * step)?, label))
        };
        let mut title = self.title.clone();
        if factor != 0 {
            title += &format!("  (×{})", numeral(&format!("1e{factor}")));
        }
        Ticks { major: indices.take(64).filter_map(tick).collect(), minor: Vec::new(), title }
    }

    fn logarithmic(&self, count: usize) -> Ticks {
        let [low, high] = self.range.map(f64::log10);
        let decades = high - low;
        let stride = (decades / count as f64).ceil().max(1.0) as i32;
        let labelled: &[i32] = if 3.0 * decades <= count as f64 + 1.0 { &[1, 2, 5] } else { &[1] };
        let in_full = low > -4.5 && high < 5.5;
        let mut ticks = Ticks { title: self.title.clone(), ..Ticks::default() };
        for exponent in low.floor() as i32..=high.ceil() as i32 {
            for digit in 1..=9 {
                let Some(at) = self.place(f64::from(digit) * 10f64.powi(exponent)) else { continue };
                if exponent % stride == 0 && labelled.contains(&digit) {
                    ticks.major.push((at, power(digit, exponent, in_full)));
                } else if decades <= 6.0 || (digit == 1 && decades <= 40.0) {
                    ticks.minor.push(at);
                }
            }
        }
        ticks
    }

    fn symmetric(&self, count: usize, knee: f64) -> Ticks {
        let first = knee.log10().round() as i32;
        let last = self.range[0].abs().max(self.range[1].abs()).log10().floor() as i32;
        let every = |stride: usize| {
            let mut major: Vec<_> = self.place(0.0).map(|at| (at, "0".to_owned())).into_iter().collect();
            // The first tick is as far from 0 as from the next.
            for exponent in (first + stride as i32 - 1..=last).step_by(stride) {
                let label = |sign| power(sign, exponent, first + stride as i32 > -3 && last <= 4);
                let tick =
                    |sign: i32| Some((self.place(f64::from(sign) * 10f64.powi(exponent))?, label(sign)));
                major.extend([-1, 1].into_iter().filter_map(tick));
            }
            major.sort_by(|a, b| a.0.total_cmp(&b.0));
            major
        };
        let major = (1..40).map(every).find(|major| major.len() <= count + 1).unwrap_or_default();
        Ticks { major, minor: Vec::new(), title: self.title.clone() }
    }
}

/// The label of `digit × 10^exponent`.
fn power(digit: i32, exponent: i32, in_full: bool) -> String {
    numeral(&if in_full {
        number(f64::from(digit) * 10f64.powi(exponent), 1)
    } else {
        format!("{digit}e{exponent}")
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn labels(range: [f64; 2], mapping: Mapping) -> String {
        let ticks = Scale { title: String::new(), range, mapping }.ticks(420.0, 12.0, true);
        let words = ticks.major.into_iter().map(|tick| tick.1).chain([ticks.title]);
        text::plain(&words.collect::<Vec<_>>().join(" ")).trim_end().to_owned()
    }

    #[test]
    fn ticks_are_round_at_any_scale() {
        assert_eq!(labels([0.0, 0.0004], Mapping::Linear), "0 0.0001 0.0002 0.0003 0.0004");
        assert_eq!(labels([0.0, 100000.0], Mapping::Linear), "0 20000 40000 60000 80000 100000");
        assert_eq!(labels([-1e-7, 3e-7], Mapping::Linear), "−1 0 1 2 3   (×10−7)");
        assert_eq!(labels([0.1, 10.0], Mapping::Log), "0.1 0.2 0.5 1 2 5 10");
        assert_eq!(labels([1e-12, 1.0], Mapping::Log), "10−12 10−10 10−8 10−6 10−4 10−2 100");
        assert_eq!(labels([-20.0, 300.0], Mapping::Symmetric(1.0)), "−10 −1 0 1 10 100");
        assert_eq!(labels([-20.0, 20.0], Mapping::Symmetric(1e-5)), "−100 −10−2 −10−4 0 10−4 10−2 100");
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn fitted_scales_hold_their_values_and_have_ticks(
            centre in -1.0..1.0f64, size in -200..200i32, spread in -14..3i32, log: bool,
        ) {
            let values = [centre, centre + 10f64.powi(spread)].map(|value| value * 10f64.powi(size));
            let scale = Scale::fitted(String::new(), &values, if log { Mapping::Log } else { Mapping::Linear });
            prop_assert!(Scale::allows(scale.range, scale.mapping));
            prop_assert!((0.0..=1.0).contains(&scale.fraction(values[1])));
            let major = scale.ticks(400.0, 12.0, false).major;
            prop_assert!((3..=12).contains(&major.len()), "{major:?}");
            prop_assert!(major.windows(2).all(|pair| pair[0].0 < pair[1].0 && pair[0].1 != pair[1].1));
        }
    }
}
