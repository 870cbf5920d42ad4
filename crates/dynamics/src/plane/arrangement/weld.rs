//! Makes curves that are meant to meet, or to coincide, share their vertices exactly.

use super::segments::{Point, SegmentTree, distance};

/// Points this close are one point.
const TOLERANCE: f64 = 2e-6;
/// A polyline that turns by more than this at a vertex has a corner or a cusp there.
const CORNER_RADIANS: f64 = 0.6;

pub fn weld(polylines: &[Vec<Point>]) -> Vec<Vec<Point>> {
    let curves: Vec<Vec<Point>> = polylines
        .iter()
        .flat_map(|points| points.split(|point| !point.iter().all(|x| x.is_finite())))
        .map(|points| points.iter().map(|point| point.map(onto_frame)).collect())
        .collect();
    insert_touching_vertices(&merge_vertices(curves))
}

fn onto_frame(coordinate: f64) -> f64 {
    let edge = [0.0, 1.0].into_iter().find(|edge| (coordinate - edge).abs() <= TOLERANCE);
    edge.unwrap_or(coordinate.clamp(-1.0, 2.0))
}

/// Moves each vertex to the first vertex that is close to it and has not moved itself.
fn merge_vertices(mut curves: Vec<Vec<Point>>) -> Vec<Vec<Point>> {
    let tree = SegmentTree::new(&curves, |points| vec![TOLERANCE; points.len()]);
    for curve in 0..curves.len() {
        let (vertices, mut moved) = (curves[curve].clone(), None);
        tree.near(&vertices, |position, segment| {
            for (end, other) in segment.ends.into_iter().enumerate() {
                let place = (segment.place.0, segment.place.1 + end);
                let settled = place < (curve, position) && curves[place.0][place.1] == other;
                if settled && moved != Some(position) && distance(vertices[position], other) <= TOLERANCE {
                    (curves[curve][position], moved) = (other, Some(position));
                }
            }
        });
    }
    curves.iter_mut().for_each(Vec::dedup);
    curves
}

/// Bends each segment through the vertices that lie on the arc it stands for.
fn insert_touching_vertices(curves: &[Vec<Point>]) -> Vec<Vec<Point>> {
    let tree = SegmentTree::new(curves, reaches);
    let mut stops: Vec<Vec<(usize, f64, Point)>> = curves
        .iter()
        .map(|points| points.iter().enumerate().map(|(k, &point)| (k, 0.0, point)).collect())
        .collect();
    for vertices in curves {
        tree.near(vertices, |position, segment| {
            let vertex = vertices[position];
            if segment.ends.contains(&vertex) {
                return;
            }
            let (along, offset) = segment.project(vertex);
            // An arc leaves its chord as a parabola does.
            let allowed = TOLERANCE + 4.0 * along * (1.0 - along) * (segment.reach - TOLERANCE);
            if offset <= allowed && 0.0 < along && along < 1.0 {
                stops[segment.place.0].push((segment.place.1, along, vertex));
            }
        });
    }
    let joined = |mut stops: Vec<(usize, f64, Point)>| {
        stops.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        stops.into_iter().map(|(_, _, point)| point).collect()
    };
    stops.into_iter().map(joined).collect()
}

/// How far the smooth curve through `points` may be from each of its chords. An arc of curvature
/// κ rises κL²/8 above a chord of length L; half as much again allows for κ changing along it.
fn reaches(points: &[Point]) -> Vec<f64> {
    let curvatures: Vec<f64> = (0..points.len()).map(|vertex| curvature(points, vertex)).collect();
    let reach = |(position, ends): (usize, &[Point])| {
        // Beside an inflection the curvature at the chord's own ends says too little.
        let around = &curvatures[position.saturating_sub(2)..points.len().min(position + 4)];
        TOLERANCE
            + 1.5 * around.iter().copied().fold(0.0, f64::max) * distance(ends[0], ends[1]).powi(2) / 8.0
    };
    points.windows(2).enumerate().map(reach).collect()
}

/// The curvature at a vertex; zero at an end or a corner.
fn curvature(points: &[Point], position: usize) -> f64 {
    let Some(&[a, b, c]) = position.checked_sub(1).and_then(|before| points.get(before..before + 3)) else {
        return 0.0;
    };
    let (into, out) = ([b[0] - a[0], b[1] - a[1]], [c[0] - b[0], c[1] - b[1]]);
    let turn = (into[0] * out[1] - into[1] * out[0]).abs().atan2(into[0] * out[0] + into[1] * out[1]);
    if turn < CORNER_RADIANS { 2.0 * turn / (distance(a, b) + distance(b, c)) } else { 0.0 }
}
