//! Placing the reported points on a track.

use rayon::prelude::*;

use bifurc_continuation::{Place, Step};

use super::points::PointSolver;
use super::{Curve, Layout};
use crate::Space;
use crate::locus::Sample;
use crate::special::CurvePoint;
use crate::tolerance::COPY;
use crate::track::Track;

/// The points that one task computes, in a small and in a large system. They are fixed, so that results do not
/// depend on the threads.
const BATCHES: [usize; 2] = [104, 50];

/// The curve along `track`: its ends, its events, the `marks`, and evenly spread points between them.
pub(super) fn resample(space: &Space, track: &Track, marks: &[Place<Sample>], layout: &Layout) -> Curve {
    let places = track.places(marks, layout.points, |step| measure(space, track, step));
    let mut points = Vec::new();
    points.resize_with(places.len(), CurvePoint::default);
    let is_large = space.field.pattern().is_large();
    let (batch, new) = (BATCHES[usize::from(is_large)], || PointSolver::new(space, track, layout.unit));
    places.par_chunks(batch).zip(points.par_chunks_mut(batch)).for_each_init(
        new,
        |solver, (places, points)| {
            // The last digits of a large spectrum depend on the ones before it.
            if is_large && solver.singles > 0 {
                *solver = new();
            }
            solver.compute(places, points);
        },
    );
    points.retain(|at| !at.point.is_empty());
    // An event or a mark at an end is that end.
    points.dedup_by(|later, earlier| space.distance(&earlier.point, &later.point) < COPY);
    Curve { kind: track.locus.kind, points, ends: track.ends }
}

/// A step's length in the plot, and a size that is larger for the track's short steps, which crowd where it bends.
fn measure(space: &Space, track: &Track, step: Step<Sample>) -> [f64; 2] {
    let [from, to] = step.nodes.map(|node| &node.u);
    let place = |u: &[f64], j: usize| space.axes[j].fraction(u[space.dimension() + j]);
    let drawn = track.locus.free.iter().map(|&j| (place(to, j) - place(from, j)).powi(2)).sum::<f64>().sqrt();
    // Steps that were split to tell special points apart are short, and need no more points.
    [drawn, space.distance(from, to).sqrt()]
}
