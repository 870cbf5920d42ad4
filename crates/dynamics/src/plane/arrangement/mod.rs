//! The faces into which curves cut the unit square.
//!
//! Traced curves meet only to within their accuracy, so they are first welded together. `i_overlay`
//! then cuts the square along them in integers, where every predicate is exact.

mod interior;
mod segments;
#[cfg(test)]
mod tests;
mod weld;

use i_overlay::core::fill_rule::FillRule;
use i_overlay::i_float::int::point::IntPoint;
use i_overlay::string::slice::IntSlice;
use rayon::prelude::*;

use segments::{Point, SegmentTree};

/// Integer steps along a side of the square. Coordinates from -1 to 2 stay inside `i_overlay`'s range.
const GRID: f64 = (1 << 28) as f64;

const FRAME: [Point; 5] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.0, 0.0]];

/// A connected part of the square that no curve cuts in two.
#[derive(Clone, Debug, PartialEq)]
pub struct Face {
    /// The outer border, anticlockwise, then the holes, clockwise. A ring does not repeat its first point.
    pub rings: Vec<Vec<[f64; 2]>>,
    pub area: f64,
    /// A point of the face that is about as far from every curve as one can be.
    pub interior: [f64; 2],
}

/// The faces into which `polylines` cut the unit square, the largest first.
///
/// Points within 2e-6 of a curve or of the frame count as lying on it, and so do points between a
/// smooth curve and its chords: two samplings of one curve enclose nothing. A point that is not finite
/// breaks its polyline.
pub fn faces(polylines: &[Vec<[f64; 2]>]) -> Vec<Face> {
    let mut curves = weld::weld(polylines);
    let cuts: Vec<[IntPoint; 2]> = curves
        .iter()
        .flat_map(|curve| curve.windows(2))
        .map(|ends| [to_grid(ends[0]), to_grid(ends[1])])
        .filter(|[start, end]| start != end)
        .collect();
    let square: Vec<IntPoint> = FRAME[..4].iter().copied().map(to_grid).collect();
    curves.push(FRAME.to_vec());
    let borders = SegmentTree::new(&curves, |points| vec![0.0; points.len()]);
    let face = |shape: Vec<Vec<IntPoint>>| {
        let rings: Vec<Vec<Point>> =
            shape.into_iter().map(|ring| ring.into_iter().map(from_grid).collect()).collect();
        let interior = interior::deepest_point(&rings, &borders)?;
        Some(Face { area: rings.iter().map(|ring| signed_area(ring)).sum(), interior, rings })
    };
    let mut faces: Vec<Face> =
        square.slice_by_lines(&cuts, FillRule::NonZero).into_par_iter().filter_map(face).collect();
    faces.sort_by(|a, b| b.area.total_cmp(&a.area));
    faces
}

fn to_grid(point: Point) -> IntPoint {
    let [x, y] = point.map(|coordinate| (coordinate * GRID).round() as i32);
    IntPoint::new(x, y)
}

fn from_grid(point: IntPoint) -> Point {
    [point.x, point.y].map(|coordinate| f64::from(coordinate) / GRID)
}

fn edges(ring: &[Point]) -> impl Iterator<Item = (Point, Point)> {
    ring.array_windows().map(|&[a, b]| (a, b)).chain(ring.last().copied().zip(ring.first().copied()))
}

/// The shoelace formula; positive for an anticlockwise ring.
fn signed_area(ring: &[Point]) -> f64 {
    edges(ring).map(|(a, b)| (a[0] - b[0]) * (a[1] + b[1])).sum::<f64>() / 2.0
}
