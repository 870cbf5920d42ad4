//! Exact rationals, polynomials, intervals and balls.
//!
//! Everything is exposed through this crate's own types, so that the arithmetic behind them can be
//! exchanged without touching a caller.

mod affine;
mod ball;
mod budget;
mod complex;
mod decimal;
#[cfg(test)]
mod enclosure_tests;
mod exprel;
mod fraction;
mod interval;
mod lanes;
mod linear;
mod polynomial;
mod range;
mod rational;
mod real;
mod scalar;
mod sigmoid;
mod wide;

pub use affine::Affine;
pub use ball::Ball;
pub use budget::{Budget, Exhausted, attempt, spend, stoppable, work_done};
pub use complex::Complex;
pub use decimal::Rounding;
pub use fraction::RationalFunction;
pub use interval::Interval;
pub use lanes::{LANES, LaneEntry, LaneInterval, LaneLu, Lanes, Mask, vectorized};
pub use linear::{Lu, Vector, dot};
pub use polynomial::{Polynomial, RealRoot};
pub use range::{Mantissa, Use, WideFormula};
pub use rational::Rational;
pub use real::{Real, Truth};
pub use scalar::{Field, Function, Scalar, Switch};
pub use sigmoid::Sigmoid;
pub use wide::Wide;
