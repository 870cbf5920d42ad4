//! Tracks that run inside a continuum of equilibria.

use super::Track;
use crate::Space;
use crate::equilibria::lies_on_continuum;
use crate::locus::{Critical, Sample};
use crate::tolerance::{STILL, ZERO_EIGENVALUE};

/// Whether the state moves while no parameter does.
pub(crate) fn is_continuum(space: &Space, track: &Track) -> bool {
    let first = &track.samples[0].node.u;
    let stays = |sample: &Sample| {
        (space.dimension()..space.width())
            .all(|i| (sample.node.u[i] - first[i]).abs() < STILL * space.scale(i, first[i]))
    };
    track.samples.iter().all(stays)
        && track.samples.iter().any(|sample| space.distance(first, &sample.node.u) > 0.01)
}

/// Whether a fold or branch curve runs inside a continuum of equilibria, with a second zero eigenvalue all
/// along. Its test functions are then only rounding.
pub(crate) fn is_in_continuum(space: &Space, track: &Track) -> bool {
    let is_double = |sample: &&Sample| {
        let mut others = sample.others.iter().flat_map(|others| &others.values);
        others.any(|value| value.norm_squared() <= (ZERO_EIGENVALUE * space.rate).powi(2))
    };
    track.locus.definition.critical == Critical::Zero
            && 4 * track.samples.iter().filter(is_double).count() > 3 * track.samples.len()
            // At such a singular point the check can fail by rounding, so it gets several tries.
            && (track.samples.iter().step_by(track.samples.len().div_ceil(16)))
                .any(|sample| lies_on_continuum(space, &sample.node.u))
}
