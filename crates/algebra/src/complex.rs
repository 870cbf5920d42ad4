//! Complex numbers over any [`Field`]. `num-complex` asks for `Num`, with equality and remainders,
//! which enclosures and rational functions cannot honestly give.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::Field;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Complex<S = f64> {
    pub re: S,
    pub im: S,
}

impl<S: Field> Complex<S> {
    #[inline(always)]
    pub fn new(re: S, im: S) -> Self {
        Self { re, im }
    }

    #[inline(always)]
    pub fn real(re: S) -> Self {
        Self { re, im: S::integer(0) }
    }

    #[inline(always)]
    pub fn imaginary(im: S) -> Self {
        Self { re: S::integer(0), im }
    }

    #[inline(always)]
    pub fn conj(&self) -> Self {
        Self { re: self.re.clone(), im: -self.im.clone() }
    }

    #[inline(always)]
    pub fn norm_squared(&self) -> S {
        self.re.powi(2) + self.im.powi(2)
    }
}

impl Complex<f64> {
    #[inline(always)]
    pub fn abs(self) -> f64 {
        let squared = self.norm_squared();
        if squared.is_normal() { squared.sqrt() } else { self.re.hypot(self.im) }
    }
}

impl<S: Field> From<S> for Complex<S> {
    #[inline(always)]
    fn from(re: S) -> Self {
        Self::real(re)
    }
}

impl<S: Field> Add for Complex<S> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::new(self.re + other.re, self.im + other.im)
    }
}

impl<S: Field> Sub for Complex<S> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::new(self.re - other.re, self.im - other.im)
    }
}

impl<S: Field> Mul for Complex<S> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let re = self.re.clone() * other.re.clone() - self.im.clone() * other.im.clone();
        Self::new(re, self.re * other.im + self.im * other.re)
    }
}

impl<S: Field> Div for Complex<S> {
    type Output = Self;
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        self * other.conj() / other.norm_squared()
    }
}

impl<S: Field> Mul<S> for Complex<S> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: S) -> Self {
        Self::new(self.re * factor.clone(), self.im * factor)
    }
}

impl<S: Field> Div<S> for Complex<S> {
    type Output = Self;
    #[inline(always)]
    fn div(self, divisor: S) -> Self {
        Self::new(self.re / divisor.clone(), self.im / divisor)
    }
}

impl<S: Field> Neg for Complex<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self::new(-self.re, -self.im)
    }
}

impl<S: Field> Field for Complex<S> {
    #[inline(always)]
    fn integer(value: i64) -> Self {
        Self::real(S::integer(value))
    }

    #[inline(always)]
    fn pivot_size(&self) -> f64 {
        self.re.pivot_size() + self.im.pivot_size()
    }

    #[inline(always)]
    fn accelerated<R>(work: impl FnOnce() -> R) -> R {
        S::accelerated(work)
    }
}
