//! The tolerances of curves of equilibria, each with its reason and the scale that it is relative to.
//!
//! A *scaled distance* is one by [`Space::distance`](crate::Space::distance), where 1 is a large change. A *rate* is
//! the model's ordinary one, [`Space::rate`](crate::Space::rate).

/// Scaled distance. Two findings this close are one point: interpolation alone places a singular one no better.
pub const SAME_POINT: f64 = 1e-6;
/// Scaled distance. A point that was solved for and its sample on the curve differ by no more.
pub const SAME_SAMPLE: f64 = 1e-9;
/// Scaled distance. Corrected copies of one point differ by no more, and a point this near to a limit is on it.
pub const COPY: f64 = 1e-11;
/// Scaled distance. A curve that ends on a face or at a limit is this near to the special point there.
pub const END_AT_POINT: f64 = 1e-5;
/// Scaled distance. Where its equations are singular a corrector keeps this far off, so curves stop short of such a
/// point by as much, and new ones start that far from it.
pub const BESIDE_SINGULAR: f64 = 1e-3;
/// Scaled distances from a crossing of branches. Below the first a zero eigenvalue that was located well is one.
/// Where a branch turns there, or two cross at a shallow angle, it is located no better than the second.
pub const AT_CROSSING: f64 = 1e-6;
pub const PERHAPS_CROSSING: f64 = 1e-2;
/// Scaled distance. Rounding a point to doubles feigns no gap as wide as this between two branches.
pub const LEAST_GAP: f64 = 1e-11;
/// Scaled distances from an invariant face. Nearer than the first a branch cannot be told from the face's own, and
/// variables that sink with it are then within the second.
pub const SUNK: f64 = 1e-8;
pub const SINKING: f64 = 1e-5;
/// Scaled distance. An entry that moves less along a whole curve, or in a Newton step, stands still.
pub const STILL: f64 = 1e-13;
/// Scaled distances from zero below which a variable, and a parameter, may be only rounding.
pub const DUST: [f64; 2] = [1e-16, 1e-14];
/// Of a unit direction in scaled units. A smaller slope against a face is the error of that direction.
pub const ALONG_FACE: f64 = 1e-7;

/// Relative error. After a Newton step this small, a special point is right to rounding.
pub const POLISHED: f64 = 1e-10;

/// Of the rate, or of the frequency at a Hopf point. A smaller eigenvalue, singular value or speed is zero: that is
/// how far rounding scatters a double one.
pub const ZERO_EIGENVALUE: f64 = 1e-8;
/// Of the same eigenvalue a little way along the curve. At a located zero it has fallen at least that far.
pub const VANISHED: f64 = 1e-5;
/// The same for a frequency that touches zero, which is a multiple zero of its test and located poorly.
pub const TOUCHED: f64 = 1e-3;
/// Of the rate. A Hopf point with a smaller frequency is a Bogdanov-Takens point.
pub const LEAST_FREQUENCY: f64 = 1e-12;
/// Of a frequency. Two findings of one point differ by less.
pub const SAME_FREQUENCY: f64 = 1e-4;
/// Of a ratio of frequencies, which are known to about ten digits at a double Hopf point.
pub const RESONANT: f64 = 1e-7;
/// Of the rate: the unfolding of a true point of a branch curve at its start, and after any step.
pub const UNFOLDING: [f64; 2] = [1e-9, 1e-7];

/// Of its neighbours in the Taylor series, or of the terms that it is the sum of. A smaller coefficient vanishes.
pub const NEGLIGIBLE: f64 = 1e-9;
/// Of the rate. In scaled units a smaller coefficient vanishes, where there are no neighbours to compare with.
pub const VANISHING: f64 = 1e-10;
/// Of its terms, or of the rate: the rounding of a sum of products of unit vectors, and of one that also took a solve.
pub const ROUNDING: [f64; 2] = [1e-14, 1e-12];
/// Of unit vectors in scaled units. Null vectors with a smaller product are those of a Jordan block.
pub const JORDAN: f64 = 1e-6;
