//! Placing the reported points on a track.

use rayon::prelude::*;

use super::{Curve, Layout};
use crate::Space;
use crate::continuation::Node;
use crate::special::{CurvePoint, Describer};
use crate::track::{Track, Walker};

/// The points that one task computes. It is fixed, so that results do not depend on the threads.
const BATCH: usize = 50;

/// A place on a track, with its node if that is known.
struct Station<'a> {
    step: usize,
    fraction: f64,
    node: Option<&'a Node>,
}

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
    let batch = |stations: &[Station]| {
        let (mut walker, mut describer) =
            (Walker::new(space, &track.locus), Describer::new(space, layout.unit));
        walker.enter(track);
        let describe = |station: &Station| {
            let from = &samples[station.step];
            let placed;
            let node = match station.node {
                Some(node) => {
                    walker.system.resume_at(from);
                    node
                }
                None => {
                    placed = walker.point_between(from, &samples[station.step + 1], station.fraction)?;
                    &placed
                }
            };
            Some(describer.describe(&mut walker.system, &node.u))
        };
        let mut points = Vec::with_capacity(stations.len());
        points.extend(stations.iter().filter_map(describe));
        points
    };
    let batches: Vec<Vec<CurvePoint>> = stations.par_chunks(BATCH).map(batch).collect();
    let mut points = Vec::with_capacity(stations.len());
    batches.into_iter().for_each(|batch| points.extend(batch));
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
