//! The engine's tolerances, each with its reason and the scale that it is relative to.
//!
//! A *scaled length* is one in the defining system's metric, where 1 is a large change. A *relative error* is one
//! by [`DefiningSystem::relative_error`](crate::DefiningSystem::relative_error), where 1 means no correct digit.

/// Relative error. After a Newton step this small, the error left is about its square.
pub const CONVERGED: f64 = 1e-8;
/// Relative error. Rounding may keep the Newton steps of an ill-conditioned system from shrinking below this.
pub const STAGNANT: f64 = 1e-6;
/// Relative error. Points that differ by less are one, without a look at the equations.
pub const IDENTICAL: f64 = 1e-7;
/// Relative error. A point this near to the cubic of a step is on the curve, which needs no correction to tell.
pub const ON_INTERPOLANT: f64 = 1e-6;
/// Relative error. The same for a corrected point that was slid along its tangent, which leaves a second-order error.
pub const ON_CURVE: f64 = 1e-5;

/// Scaled length: the rounding of an unknown, with a margin for its last Newton step.
pub const ROUNDING: f64 = 1e-14;
/// Scaled length. No step is this short, so a curve that is this near to a limit is on it.
pub const ON_LIMIT: f64 = 1e-13;
/// Scaled length. A curve that runs within a face may stray from it by this much through rounding.
pub const FACE: f64 = 1e-10;
/// Scaled length. Branches cross on faces, and a zero there is located this much beyond at worst.
pub const BEYOND_FACE: f64 = 1e-7;
/// Scaled length. A curve that stalls this near to a limit has reached it: models are often singular there, as
/// where a rate is zero.
pub const NEAR_LIMIT: f64 = 1e-6;
/// Scaled length. Below it a chord is mostly rounding, and says less about direction than the tangents.
pub const SHORT_CHORD: f64 = 1e-5;
/// Scaled length: the shortest over which a slope or a direction is measured, well above [`SHORT_CHORD`].
pub const BASELINE: f64 = 1e-4;
/// Scaled length. A zero that a slope puts this near to the end of a range is on it. Users do end ranges on
/// thresholds, which they give to about so many digits.
pub const ZERO_AT_END: f64 = 1e-10;
/// Scaled lengths: how near to a zero the corrector goes, if the system is regular there and if it is singular.
/// The cubic between is then right to rounding, and the corrector's condition still leaves it eleven digits.
pub const REGULAR_BRACKET: f64 = 2.5e-7;
pub const SINGULAR_BRACKET: f64 = 2.5e-4;
/// Scaled length. Steps across a junction are not split below it: nearer than a quarter of this, rounding bends a
/// pitchfork into a fold, as it does by the cube root of its own size.
pub const SHORTEST_JUNCTION: f64 = 4e-4;
/// Scaled length. The residual tells no narrower gap between two curves from a crossing, as it falls with its square.
pub const NARROWEST_GAP: f64 = 1e-6;
/// Scaled length: the most by which a curve leaves the cubic of one of its steps.
pub const OFF_INTERPOLANT: f64 = 0.01;

/// The least cosine between the tangent at a guess and that at its correction, if both are of one curve.
pub const ALIGNED: f64 = 0.995;

/// A growth rate is known well enough if its error is below this part of it, or below [`SHARP_VALUE`] of its
/// characteristic value. Other values are refined one by one, which costs as much as the whole spectrum.
pub const SHARP_RATE: f64 = 1e-5;
pub const SHARP_VALUE: f64 = 1e-9;
