//! The approach to a period doubling from the side of the doubled cycles.
//!
//! There the two halves of the cycle coincide, and the twice-run cycles of the other family cross the curve.
//! A step that lands near the crossing may change over to them, so the curve stops short and extrapolates.

use super::Step;
use crate::cycle::collocation::{Frame, Profile, dot};

/// How far the step's curve is from where the halves of its cycles coincide, in units of that step and from
/// its end, if it is heading there.
pub fn steps_left(step: &Step) -> Option<f64> {
    // In the plane an orbit cannot wind twice.
    (step.frame.layout.dimension > 2).then_some(())?;
    let [from, to] = step.ends.each_ref().map(|end| asymmetry(&step.frame, &end.u));
    let (before, mixed, after) = (dot(&from, &from), dot(&from, &to), dot(&to, &to));
    let left = (mixed - after) / (before - 2.0 * mixed + after);
    let miss = after + left * (after - mixed);
    (left > -1.0 && (after < before || mixed < 0.0) && miss < 0.05 * before.max(after)).then_some(left)
}

/// The difference between each mesh point and the state half a period later, relative to the cycle's swing.
fn asymmetry(frame: &Frame, u: &[f64]) -> Vec<f64> {
    let (profile, n) = (Profile::new(frame.layout, u), frame.layout.dimension);
    let (times, scales) = (profile.times(), frame.step_scales(profile).uniform);
    let mut differences = vec![0.0; profile.intervals() * n];
    for (j, difference) in differences.chunks_exact_mut(n).enumerate() {
        profile.state_at(&times, times[j] + 0.5 * times[times.len() - 1], difference);
        for (i, own) in profile.node(j, 0).iter().enumerate() {
            difference[i] = (difference[i] - own) / scales[i];
        }
    }
    differences
}
