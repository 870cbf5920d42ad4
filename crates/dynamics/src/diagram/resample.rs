//! Placing the reported points on a track.

use rayon::prelude::*;

use super::stations::{Station, Surveyor};
use super::{Curve, Layout};
use crate::Space;
use crate::continuation::Node;
use crate::special::CurvePoint;
use crate::track::{Track, Walker};

/// The points that one task computes, in a small and in a large system. They are fixed, so that results do not
/// depend on the threads.
const BATCHES: [usize; 2] = [104, 50];

/// The curve along `track`: its ends, its events, the `marks`, and evenly spread points between them.
pub(super) fn resample(space: &Space, track: &Track, marks: &[(usize, Node)], layout: &Layout) -> Curve {
    let mut walker = Walker::new(space, &track.locus);
    walker.enter(track);
    let samples = &track.samples;
    let mut stations = vec![Station { step: 0, fraction: 0.0, node: Some(&samples[0].node) }];
    if let Some(last) = samples.len().checked_sub(2) {
        let events = track.events.iter().map(|event| (event.step, &event.sample.node));
        for (step, node) in marks.iter().map(|(step, node)| (*step, node)).chain(events) {
            let fraction =
                walker.project(&samples[step].node, &samples[step + 1].node, &node.u).unwrap_or(0.5);
            stations.push(Station { step, fraction: fraction.clamp(0.0, 1.0), node: Some(node) });
        }
        stations.extend(spread(space, track, layout.points));
        stations.push(Station { step: last, fraction: 1.0, node: Some(&samples[last + 1].node) });
    }
    stations.sort_by(|a, b| a.step.cmp(&b.step).then(a.fraction.total_cmp(&b.fraction)));
    let mut points = Vec::new();
    points.resize_with(stations.len(), CurvePoint::default);
    let is_large = space.field.pattern().is_large();
    let (batch, new) = (BATCHES[usize::from(is_large)], || Surveyor::new(space, track, layout.unit));
    stations.par_chunks(batch).zip(points.par_chunks_mut(batch)).for_each_init(
        new,
        |surveyor, (stations, points)| {
            // The last digits of a large spectrum depend on the ones before it.
            if is_large && surveyor.singles > 0 {
                *surveyor = new();
            }
            surveyor.compute(stations, points);
        },
    );
    points.retain(|at| !at.point.is_empty());
    // An event or a mark at an end is that end.
    points.dedup_by(|later, earlier| space.distance(&earlier.point, &later.point) < 1e-11);
    Curve { kind: track.locus.kind, points, ends: track.ends }
}

/// Half the points go by length in the plot, and half by the track's own steps, which crowd where it bends.
fn spread<'a>(space: &Space, track: &Track, count: usize) -> Vec<Station<'a>> {
    let n = space.dimension();
    let place = |node: &Node, j: usize| space.axes[j].fraction(node.u[n + j]);
    let sizes = track.samples.windows(2).map(|pair| {
        let (from, to) = (&pair[0].node, &pair[1].node);
        let drawn =
            track.locus.free.iter().map(|&j| (place(to, j) - place(from, j)).powi(2)).sum::<f64>().sqrt();
        // Steps that were split to tell special points apart are short, and need no more points.
        (drawn, space.distance(&from.u, &to.u).sqrt())
    });
    let sizes: Vec<(f64, f64)> = sizes.collect();
    let totals = sizes
        .iter()
        .fold((f64::MIN_POSITIVE, f64::MIN_POSITIVE), |sum, size| (sum.0 + size.0, sum.1 + size.1));
    let shares: Vec<f64> = sizes.iter().map(|size| size.0 / totals.0 + size.1 / totals.1).collect();
    let spacing = shares.iter().sum::<f64>() / (count.max(2) - 1) as f64;
    let (mut stations, mut step, mut passed) = (Vec::with_capacity(count), 0, 0.0);
    for index in 1..count.saturating_sub(1) {
        let target = index as f64 * spacing;
        while step + 1 < shares.len() && passed + shares[step] < target {
            passed += shares[step];
            step += 1;
        }
        stations.push(Station { step, fraction: ((target - passed) / shares[step]).min(1.0), node: None });
    }
    stations
}
