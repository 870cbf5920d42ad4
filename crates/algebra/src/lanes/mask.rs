//! A truth value for each lane.

use std::ops::{BitAnd, BitOr, BitXor, Not};

use super::{LANES, each};
use crate::Truth;

/// All bits of a lane are set where it is true, as vector comparisons leave them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(align(64))]
pub struct Mask(pub(super) [i64; LANES]);

impl Mask {
    pub const ALL: Self = Self([-1; LANES]);
    pub const NONE: Self = Self([0; LANES]);

    /// The first `count` lanes.
    #[inline]
    pub fn first(count: usize) -> Self {
        Self(each!(lane => -i64::from(count > lane)))
    }

    #[inline(always)]
    pub fn has(&self, lane: usize) -> bool {
        self.0[lane] != 0
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, value: bool) {
        self.0[lane] = -i64::from(value);
    }

    /// The lanes that are true.
    pub fn lanes(self) -> impl Iterator<Item = usize> {
        (0..LANES).filter(move |&lane| self.has(lane))
    }
}

impl Truth for Mask {
    #[inline(always)]
    fn any(self) -> bool {
        // Seen through, this turns the vector comparisons behind the mask into eight scalar ones.
        let [a, b, c, d, e, f, g, h] = std::hint::black_box(&self).0;
        (a | b | c | d | e | f | g | h) != 0
    }

    #[inline(always)]
    fn all(self) -> bool {
        !(!self).any()
    }
}

macro_rules! logic {
    ($($operator:ident $method:ident $sign:tt),*) => {$(
        impl $operator for Mask {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(each!(lane => self.0[lane] $sign other.0[lane]))
            }
        }
    )*};
}
logic!(BitAnd bitand &, BitOr bitor |, BitXor bitxor ^);

impl Not for Mask {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        Self(each!(lane => !self.0[lane]))
    }
}
