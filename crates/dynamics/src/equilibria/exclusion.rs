//! The proofs by which a case, a box or a root leaves the search.
//!
//! Each stage must say what becomes of all that it is given: it is handed on, it is left open, which makes the
//! search incomplete, or it is dropped with an [`Exclusion`]. Only the tests in this module make one.

use std::cmp::Ordering;

use bifurc_algebra::{Ball, Interval, LaneInterval, Lanes, Mask, Real};

/// A proof that a set holds no equilibrium of the domain, or none that is not found elsewhere.
#[derive(Clone, Copy, Debug)]
pub(super) struct Exclusion(());

impl Exclusion {
    fn only_if(is_proved: bool) -> Option<Self> {
        is_proved.then_some(Self(()))
    }

    /// One of the `values`, all of which vanish at an equilibrium, does not, or is defined nowhere.
    pub fn nonzero(values: &[Interval]) -> Option<Self> {
        Self::only_if(values.iter().any(|value| !value.contains(0.0)))
    }

    /// One of the `margins` to the faces of the domain is negative, or defined nowhere.
    pub fn outside(margins: &[Interval]) -> Option<Self> {
        Self::only_if(margins.iter().any(|margin| margin.hi() < 0.0))
    }

    /// The same in balls, which tell apart what doubles do not.
    pub fn barely_outside(margins: &[Ball]) -> Option<Self> {
        Self::only_if(margins.iter().any(|margin| margin.sign() == Some(Ordering::Less)))
    }

    /// Two boxes, each of which holds all the equilibria in question, do not meet.
    pub fn disjoint(first: &[Interval], second: &[Interval]) -> Option<Self> {
        Self::only_if(first.iter().zip(second).any(|(a, &b)| a.intersect(b).is_none()))
    }

    /// An operation of the field is undefined, since its operand has none of the `allowed` signs.
    pub fn undefined(sign: Ordering, allowed: &[Ordering]) -> Option<Self> {
        Self::only_if(!allowed.contains(&sign))
    }

    /// The `unknown` vanishes, and is among those whose vanishing another case `covers`.
    pub fn covered(unknown: usize, covers: &[usize]) -> Option<Self> {
        Self::only_if(covers.contains(&unknown))
    }

    /// A solution of some equations lies in the `basin` in which a known root is their only one.
    pub fn repeated(solution: &[Interval], basin: &[Interval]) -> Option<Self> {
        Self::only_if(solution.iter().zip(basin).all(|(own, &basin)| own.is_subset_of(basin)))
    }

    /// Two narrow enclosures meet, so that one seed serves for both.
    pub fn same_seed(first: &[Interval], second: &[Interval]) -> Option<Self> {
        Self::only_if(Self::disjoint(first, second).is_none())
    }
}

/// An [`Exclusion`] or none for each of eight boxes.
#[derive(Clone, Copy)]
pub(super) struct Exclusions(Mask);

impl Exclusions {
    pub const NONE: Self = Self(Mask::NONE);

    /// With those of [`Exclusion::nonzero`], in the lanes where `value` is `valid`.
    #[inline(always)]
    pub fn or_nonzero(self, value: &LaneInterval, valid: Mask) -> Self {
        Self(self.0 | (valid & !value.holds_zero()))
    }

    /// With those of [`Exclusion::outside`].
    #[inline(always)]
    pub fn or_outside(self, margin: &LaneInterval) -> Self {
        Self(self.0 | margin.hi().below(Lanes::ZERO))
    }

    #[inline(always)]
    pub fn remaining(self) -> Mask {
        !self.0
    }

    #[inline(always)]
    pub fn of(&self, lane: usize) -> Option<Exclusion> {
        Exclusion::only_if(self.0.has(lane))
    }
}
