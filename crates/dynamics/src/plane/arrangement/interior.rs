//! A point well inside a face.
//!
//! The usual quadtree search (polylabel) needs cells as small as a face is thin, and the faces between
//! tangent curves are very thin. Lines across a face find its middle at any width.

use super::segments::{Bounds, Point, SegmentTree};
use super::{GRID, edges};

/// Lines across the face, in each direction.
const LINES: usize = 11;
/// A face with less room than this comes from rounding crossings to the grid.
const THINNEST: f64 = 2.0 / GRID;
const CLIMBING_STEPS: usize = 16;

/// The point of the face `rings` that is furthest from `borders`, roughly; none if it is too thin.
pub fn deepest_point(rings: &[Vec<Point>], borders: &SegmentTree) -> Option<Point> {
    let bounds = Bounds::around(rings.first()?, 0.0);
    let mut candidates = Vec::new();
    for axis in 0..2 {
        for line in 0..LINES {
            let fraction = (line as f64 + 0.5) / LINES as f64;
            let level = bounds.lower[axis] + fraction * (bounds.upper[axis] - bounds.lower[axis]);
            candidates.extend(span_middles(rings, axis, level));
        }
    }
    let mut best = deepest(candidates, borders, THINNEST)?;
    // A step shorter than the clearance cannot leave the face.
    let mut step = best.1 / 2.0;
    for _ in 0..CLIMBING_STEPS {
        let ([x, y], slant) = (best.0, step * std::f64::consts::FRAC_1_SQRT_2);
        let moves = [[step, 0.0], [0.0, step], [slant, slant], [slant, -slant]];
        let around = moves.into_iter().flat_map(|[dx, dy]| [[x + dx, y + dy], [x - dx, y - dy]]);
        match deepest(around, borders, best.1) {
            Some(next) => best = next,
            None => step /= 2.0,
        }
    }
    Some(best.0)
}

/// The point with the most room, and that room, if it is more than `floor`. Of equals, the last.
fn deepest(
    points: impl IntoIterator<Item = Point, IntoIter: DoubleEndedIterator>,
    borders: &SegmentTree,
    floor: f64,
) -> Option<(Point, f64)> {
    points.into_iter().rfold(None, |best: Option<(Point, f64)>, point| {
        borders.clearance(point, best.map_or(floor, |best| best.1)).map(|room| (point, room)).or(best)
    })
}

/// The middles of the stretches inside the face on the line where coordinate `axis` is `level`.
fn span_middles(rings: &[Vec<Point>], axis: usize, level: f64) -> Vec<Point> {
    let other = 1 - axis;
    let mut crossings = Vec::new();
    for ring in rings {
        let crossing = edges(ring).filter(|(a, b)| (a[axis] < level) != (b[axis] < level));
        crossing.for_each(|(a, b)| {
            crossings.push(a[other] + (level - a[axis]) / (b[axis] - a[axis]) * (b[other] - a[other]))
        });
    }
    crossings.sort_by(f64::total_cmp);
    let middle = |span: &[f64]| {
        let mut point = [level; 2];
        point[other] = span[0].midpoint(span[1]);
        point
    };
    crossings.chunks_exact(2).filter(|span| span[0] < span[1]).map(middle).collect()
}
