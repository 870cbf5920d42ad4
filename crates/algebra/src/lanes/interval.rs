//! Eight intervals side by side.
//!
//! Where all ends are ordinary numbers, an operation rounds to nearest and moves each end outwards by a
//! relative amount, without asking whether it was exact. Anything else is left to [`Interval`], lane by lane.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{LANES, Lanes, Mask, vectorized};
use crate::{Field, Function, Interval, Rational, Real, Scalar, Switch, Truth, Use, Vector, WideFormula};

/// An end is ordinary if it is zero or of a size between these. A sum, product or quotient of two such ends
/// neither overflows nor underflows, so a zero that comes of them is exact.
const ORDINARY: [f64; 2] = [1e-140, 1e140];
/// Adding this multiple of its size to a normal double gives at least the next one (Rump, Zimmermann, Boldo
/// and Melquiond, BIT 49, 2009).
const NEXT: f64 = 0.5 * f64::EPSILON * (1.0 + f64::EPSILON);

const ALL_CONTINUOUS: u64 = (1 << LANES) - 1;
const ALL_ORDINARY: u64 = 1 << LANES;

/// It has no padding, and so no alignment: a wide copy of padding waits for the narrow store beside it.
#[derive(Clone, Copy, Debug)]
pub struct LaneInterval {
    ends: [[f64; LANES]; 2],
    /// A bit for each lane that is continuous, and [`ALL_ORDINARY`].
    flags: u64,
}

impl LaneInterval {
    #[inline(always)]
    pub fn from_fn(mut interval: impl FnMut(usize) -> Interval) -> Self {
        let (mut lo, mut hi, mut continuous) = (Lanes::ZERO, Lanes::ZERO, 0);
        for lane in 0..LANES {
            let interval = interval(lane);
            (lo.0[lane], hi.0[lane]) = (interval.lo(), interval.hi());
            continuous |= u64::from(interval.is_continuous()) << lane;
        }
        Self::new(lo, hi, continuous)
    }

    /// The intervals from `lo` to `hi`, which are in order.
    #[inline(always)]
    pub fn between(lo: Lanes, hi: Lanes) -> Self {
        Self::new(lo, hi, ALL_CONTINUOUS)
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Interval {
        Interval::from_parts(self.ends[0][lane], self.ends[1][lane], self.flags >> lane & 1 == 1)
    }

    pub fn set(&mut self, lane: usize, interval: Interval) {
        (self.ends[0][lane], self.ends[1][lane]) = (interval.lo(), interval.hi());
        let others = self.flags & !(1 << lane);
        *self = Self::new(self.lo(), self.hi(), others | u64::from(interval.is_continuous()) << lane);
    }

    #[inline(always)]
    pub fn holds_zero(&self) -> Mask {
        self.lo().at_most(0.0) & Lanes::ZERO.at_most(self.hi())
    }

    #[inline(always)]
    pub fn lo(&self) -> Lanes {
        Lanes(self.ends[0])
    }

    #[inline(always)]
    pub fn hi(&self) -> Lanes {
        Lanes(self.ends[1])
    }

    #[inline(always)]
    fn new(lo: Lanes, hi: Lanes, continuous: u64) -> Self {
        let (low, high) = (lo.abs(), hi.abs());
        let tiny =
            (low.below(ORDINARY[0]) & !low.equals(0.0)) | (high.below(ORDINARY[0]) & !high.equals(0.0));
        let mut flags = continuous & ALL_CONTINUOUS | ALL_ORDINARY;
        if (!(low + high).below(ORDINARY[1]) | tiny).any() {
            // As a branch this is predicted, where a flag would keep the next operation waiting.
            flags ^= std::hint::black_box(ALL_ORDINARY);
        }
        Self { ends: [lo.0, hi.0], flags }
    }

    #[inline(always)]
    fn is_ordinary_with(&self, other: &Self) -> bool {
        self.flags & other.flags & ALL_ORDINARY != 0
    }

    /// The result of an operation on `self` and `other`, from its ends as rounded to nearest.
    #[inline(always)]
    fn outwards(&self, other: &Self, lo: Lanes, hi: Lanes) -> Self {
        Self::new(lo - lo.abs() * NEXT, hi + hi.abs() * NEXT, self.flags & other.flags)
    }

    #[inline(always)]
    fn hull(&self, other: &Self, [a, b, c, d]: [Lanes; 4]) -> Self {
        self.outwards(other, a.smaller(b).smaller(c.smaller(d)), a.larger(b).larger(c.larger(d)))
    }

    /// All bits but those of the lanes that raise an alarm.
    #[inline(never)]
    fn calm_lanes(self, usage: Use) -> u64 {
        (0..LANES).fold(u64::MAX, |calm, lane| {
            let mut alarm = Interval::point(0.0);
            self.lane(lane).watch(usage, &mut alarm);
            calm ^ u64::from(alarm.is_raised()) << lane
        })
    }

    /// Lanes often repeat their neighbour, as padding or since only parameters enter, and are then not redone.
    #[inline(never)]
    fn by_lane([first, second]: &[Self; 2], operation: &dyn Fn(Interval, Interval) -> Interval) -> Self {
        let mut last: Option<([Interval; 2], Interval)> = None;
        Self::from_fn(|lane| {
            let operands = [first.lane(lane), second.lane(lane)];
            let known = last.filter(|last| last.0 == operands);
            last.insert(known.unwrap_or_else(|| (operands, operation(operands[0], operands[1])))).1
        })
    }
}

impl From<Interval> for LaneInterval {
    #[inline(always)]
    fn from(interval: Interval) -> Self {
        Self::new(
            interval.lo().into(),
            interval.hi().into(),
            if interval.is_continuous() { ALL_CONTINUOUS } else { 0 },
        )
    }
}

impl Neg for LaneInterval {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self { ends: [(-self.hi()).0, (-self.lo()).0], ..self }
    }
}

impl Add for LaneInterval {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        if self.is_ordinary_with(&other) {
            self.outwards(&other, self.lo() + other.lo(), self.hi() + other.hi())
        } else {
            Self::by_lane(&[self, other], &Interval::add)
        }
    }
}

impl Sub for LaneInterval {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for LaneInterval {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        if self.is_ordinary_with(&other) {
            self.hull(
                &other,
                [
                    self.lo() * other.lo(),
                    self.lo() * other.hi(),
                    self.hi() * other.lo(),
                    self.hi() * other.hi(),
                ],
            )
        } else {
            Self::by_lane(&[self, other], &Interval::mul)
        }
    }
}

impl Div for LaneInterval {
    type Output = Self;
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        if self.is_ordinary_with(&other) && Lanes::ZERO.below(other.lo() * other.hi()).all() {
            self.hull(
                &other,
                [
                    self.lo() / other.lo(),
                    self.lo() / other.hi(),
                    self.hi() / other.lo(),
                    self.hi() / other.hi(),
                ],
            )
        } else {
            Self::by_lane(&[self, other], &Interval::div)
        }
    }
}

impl Field for LaneInterval {
    #[inline(always)]
    fn integer(value: i64) -> Self {
        Interval::integer(value).into()
    }

    /// That of the best lane.
    fn pivot_size(&self) -> f64 {
        (0..LANES).map(|lane| self.lane(lane).pivot_size()).fold(0.0, f64::max)
    }

    #[inline(always)]
    fn powi(&self, exponent: i32) -> Self {
        if exponent == 2 && self.is_ordinary_with(self) {
            let (least, most) =
                (self.lo().larger(-self.hi()).larger(Lanes::ZERO), self.hi().larger(-self.lo()));
            self.outwards(self, least * least, most * most)
        } else {
            Self::by_lane(&[*self; 2], &|base, _| base.powi(exponent))
        }
    }

    #[inline(always)]
    fn accelerated<R>(work: impl FnOnce() -> R) -> R {
        vectorized(work)
    }
}

impl Scalar for LaneInterval {
    type Precision = ();

    fn rational(value: &Rational, (): ()) -> Self {
        Interval::rational(value, ()).into()
    }

    fn pi((): ()) -> Self {
        Interval::pi(()).into()
    }

    fn apply(&self, function: Function) -> Self {
        Self::by_lane(&[*self; 2], &|argument, _| argument.apply(function))
    }

    fn pow(&self, exponent: &Self) -> Self {
        Self::by_lane(&[*self, *exponent], &|base, exponent| base.pow(&exponent))
    }

    fn switch(&self, switch: Switch, other: &Self) -> Self {
        Self::by_lane(&[*self, *other], &|a, b| a.switch(switch, &b))
    }

    fn select(&self, then: &Self, otherwise: &Self) -> Self {
        Self::from_fn(|lane| self.lane(lane).select(&then.lane(lane), &otherwise.lane(lane)))
    }

    /// A lane's alarm is raised once it is not continuous.
    #[inline(always)]
    fn watch(&self, usage: Use, alarm: &mut Self) {
        if !self.is_ordinary_with(self) {
            alarm.flags &= self.calm_lanes(usage);
        }
    }

    #[inline(always)]
    fn is_raised(&self) -> bool {
        self.flags & ALL_CONTINUOUS != ALL_CONTINUOUS
    }

    fn correct(&self, formula: &dyn WideFormula, inputs: &[Self], outputs: &mut [Self]) {
        for lane in (0..LANES).filter(|&lane| self.lane(lane).is_raised()) {
            let of_lane =
                |values: &[Self]| values.iter().map(|value| value.lane(lane)).collect::<Vector<_>>();
            let mut own = of_lane(outputs);
            self.lane(lane).correct(formula, &of_lane(inputs), &mut own);
            outputs.iter_mut().zip(own).for_each(|(output, value)| output.set(lane, value));
        }
    }
}
