//! Eight doubles that go through a formula side by side.
//!
//! An interpreted tape or a loop over a tiny matrix spends most of its time on bookkeeping, which the lanes
//! share. Each lane is rounded exactly as a lone double is, so no result depends on the processor.

mod interval;
mod lu;
mod mask;

use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::atomic::{Ordering, compiler_fence};

pub use interval::LaneInterval;
pub use lu::{LaneEntry, LaneLu};
pub use mask::Mask;

use crate::range::LARGEST;
use crate::{Field, Function, Rational, Real, Scalar, Switch, Use, Vector, WideFormula};

pub const LANES: usize = 8;

/// The array of `$value` for each `$lane`, written out so that it needs no optimiser to be fast.
macro_rules! each {
    ($lane:ident => $value:expr) => {
        each!($lane => $value; 0 1 2 3 4 5 6 7)
    };
    ($lane:ident => $value:expr; $($index:literal)*) => {
        [$({
            let $lane = $index;
            $value
        }),*]
    };
}
use each;

/// Runs `work` with the widest vector instructions that this processor has. Only code that is inlined gets
/// them, so mark the closure `#[inline(always)]`.
#[inline(always)]
pub fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(64))]
pub struct Lanes(pub [f64; LANES]);

impl Lanes {
    pub const ZERO: Self = Self([0.0; LANES]);

    #[inline(always)]
    pub fn from_fn(mut value: impl FnMut(usize) -> f64) -> Self {
        Self(each!(lane => value(lane)))
    }

    /// Sets entry `i` of `target` to entry `i` of the slice that `source` gives for each lane.
    #[inline]
    pub fn gather<'a>(target: &mut [Self], source: impl Fn(usize) -> &'a [f64]) {
        let sources = each!(lane => &source(lane)[..target.len()]);
        for (i, entry) in target.iter_mut().enumerate() {
            *entry = Self(each!(lane => sources[lane][i]));
        }
    }

    /// Copies one lane of `source` to `target`.
    #[inline]
    pub fn scatter(source: &[Self], lane: usize, target: &mut [f64]) {
        target.iter_mut().zip(source).for_each(|(entry, lanes)| *entry = lanes.0[lane]);
    }
}

impl From<f64> for Lanes {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self([value; LANES])
    }
}

/// No instruction, but it keeps the optimiser from vectorising a loop over lanes across its rounds. That would
/// tear the lanes apart with gathers, and take several times as long.
#[inline(always)]
fn keep_together() {
    compiler_fence(Ordering::SeqCst);
}

macro_rules! arithmetic {
    ($($operator:ident $method:ident $sign:tt),*) => {$(
        impl $operator for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                keep_together();
                Self(each!(lane => self.0[lane] $sign other.0[lane]))
            }
        }

        impl $operator<f64> for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                keep_together();
                Self(each!(lane => self.0[lane] $sign other))
            }
        }
    )*};
}
arithmetic!(Add add +, Sub sub -, Mul mul *, Div div /);

impl Neg for Lanes {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(each!(lane => -self.0[lane]))
    }
}

impl Field for Lanes {
    #[inline(always)]
    fn integer(value: i64) -> Self {
        Self::from(value as f64)
    }

    /// That of the best lane.
    fn pivot_size(&self) -> f64 {
        self.0.iter().map(Field::pivot_size).fold(0.0, f64::max)
    }

    #[inline(always)]
    fn powi(&self, exponent: i32) -> Self {
        match exponent {
            2 => *self * *self,
            3 => *self * *self * *self,
            _ => Self(self.0.map(|x| x.powi(exponent))),
        }
    }

    #[inline(always)]
    fn accelerated<R>(work: impl FnOnce() -> R) -> R {
        vectorized(work)
    }
}

impl Scalar for Lanes {
    type Precision = ();

    fn rational(value: &Rational, (): ()) -> Self {
        value.to_f64().into()
    }

    fn pi((): ()) -> Self {
        std::f64::consts::PI.into()
    }

    fn apply(&self, function: Function) -> Self {
        match function {
            Function::Share => *self / (*self + 1.0),
            _ => Self(self.0.map(|x| x.apply(function))),
        }
    }

    fn pow(&self, exponent: &Self) -> Self {
        Self::from_fn(|lane| self.0[lane].powf(exponent.0[lane]))
    }

    fn switch(&self, switch: Switch, other: &Self) -> Self {
        Self::from_fn(|lane| self.0[lane].switch(switch, &other.0[lane]))
    }

    fn select(&self, then: &Self, otherwise: &Self) -> Self {
        Self::from_fn(|lane| self.0[lane].select(&then.0[lane], &otherwise.0[lane]))
    }

    #[inline(always)]
    fn watch(&self, usage: Use, alarm: &mut Self) {
        let size = self.abs();
        *alarm = Self::pick(size.below(LARGEST) & !size.below(usage.least()), *alarm, 1.0.into());
    }

    #[inline(always)]
    fn is_raised(&self) -> bool {
        self.0.iter().fold(0, |bits, lane| bits | lane.to_bits()) != 0
    }

    fn correct(&self, formula: &dyn WideFormula, inputs: &[Self], outputs: &mut [Self]) {
        for lane in (0..LANES).filter(|&lane| self.0[lane].is_raised()) {
            let of_lane = |values: &[Self]| values.iter().map(|value| value.0[lane]).collect::<Vector<f64>>();
            let mut own = of_lane(outputs);
            self.0[lane].correct(formula, &of_lane(inputs), &mut own);
            outputs.iter_mut().zip(own).for_each(|(output, value)| output.0[lane] = value);
        }
    }
}

impl Real for Lanes {
    type Truth = Mask;

    #[inline(always)]
    fn each(self, function: impl Fn(f64) -> f64) -> Self {
        Self(each!(lane => function(self.0[lane])))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(each!(lane => self.0[lane].abs()))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(each!(lane => self.0[lane].sqrt()))
    }

    #[inline(always)]
    fn copysign(self, sign: Self) -> Self {
        Self(each!(lane => self.0[lane].copysign(sign.0[lane])))
    }

    #[inline(always)]
    fn larger(self, other: Self) -> Self {
        Self(each!(lane => self.0[lane].larger(other.0[lane])))
    }

    #[inline(always)]
    fn smaller(self, other: Self) -> Self {
        Self(each!(lane => self.0[lane].smaller(other.0[lane])))
    }

    #[inline(always)]
    fn below(self, other: impl Into<Self>) -> Mask {
        let other = other.into();
        Mask(each!(lane => -i64::from(self.0[lane] < other.0[lane])))
    }

    #[inline(always)]
    fn at_most(self, other: impl Into<Self>) -> Mask {
        let other = other.into();
        Mask(each!(lane => -i64::from(self.0[lane] <= other.0[lane])))
    }

    #[inline(always)]
    fn equals(self, other: impl Into<Self>) -> Mask {
        let other = other.into();
        Mask(each!(lane => -i64::from(self.0[lane] == other.0[lane])))
    }

    #[inline(always)]
    fn pick(mask: Mask, then: Self, otherwise: Self) -> Self {
        Self(each!(lane => {
            let bits = mask.0[lane] as u64;
            f64::from_bits(then.0[lane].to_bits() & bits | otherwise.0[lane].to_bits() & !bits)
        }))
    }
}
