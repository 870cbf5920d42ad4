//! The segments of polylines, in a tree of bounding boxes.

use std::ops::Range;

use bifurc_algebra::Real;

pub type Point = [f64; 2];

pub fn distance(a: Point, b: Point) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

#[derive(Clone, Copy, Debug)]
pub struct Segment {
    pub ends: [Point; 2],
    /// The polyline, and the position of `ends[0]` in it.
    pub place: (usize, usize),
    /// How far from the segment a point may be and still be found by [`SegmentTree::near`].
    pub reach: f64,
    bounds: Bounds,
}

impl Segment {
    /// The fraction of the way along the segment that is nearest to `point`, and the distance there.
    pub fn project(&self, point: Point) -> (f64, f64) {
        let (along, squared) = self.project_squared(point);
        (along, squared.sqrt())
    }

    #[inline]
    fn project_squared(&self, point: Point) -> (f64, f64) {
        let [[x, y], end] = self.ends;
        let (dx, dy) = (end[0] - x, end[1] - y);
        let along =
            ((point[0] - x) * dx + (point[1] - y) * dy) / (dx * dx + dy * dy).larger(f64::MIN_POSITIVE);
        let along = along.clamp(0.0, 1.0);
        (along, (point[0] - (x + along * dx)).powi(2) + (point[1] - (y + along * dy)).powi(2))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub lower: Point,
    pub upper: Point,
}

impl Bounds {
    const EMPTY: Self = Self { lower: [f64::INFINITY; 2], upper: [f64::NEG_INFINITY; 2] };

    pub fn around(points: &[Point], margin: f64) -> Self {
        let padded =
            |point: &Point| Self { lower: point.map(|x| x - margin), upper: point.map(|x| x + margin) };
        points.iter().map(padded).fold(Self::EMPTY, Self::union)
    }

    fn union(self, other: Self) -> Self {
        Self {
            lower: [0, 1].map(|axis| self.lower[axis].smaller(other.lower[axis])),
            upper: [0, 1].map(|axis| self.upper[axis].larger(other.upper[axis])),
        }
    }

    #[inline]
    fn meets(&self, other: &Self) -> bool {
        let meets =
            |axis: usize| (self.lower[axis] <= other.upper[axis]) & (other.lower[axis] <= self.upper[axis]);
        meets(0) & meets(1)
    }

    fn squared_distance(&self, point: Point) -> f64 {
        let gap =
            |axis: usize| (self.lower[axis] - point[axis]).larger(point[axis] - self.upper[axis]).larger(0.0);
        gap(0) * gap(0) + gap(1) * gap(1)
    }
}

/// Segments in a leaf of the tree.
const LEAF: usize = 8;

/// Neighbours along a curve are neighbours in the plane, so halving by position needs no sorting.
pub struct SegmentTree {
    segments: Vec<Segment>,
    /// A binary heap with the root at 1, whose second half holds the leaves.
    boxes: Vec<Bounds>,
}

impl SegmentTree {
    /// `reaches` gives one for each segment of a polyline.
    pub fn new(polylines: &[Vec<Point>], reaches: fn(&[Point]) -> Vec<f64>) -> Self {
        let mut segments = Vec::with_capacity(polylines.iter().map(Vec::len).sum());
        for (curve, points) in polylines.iter().enumerate() {
            segments.extend(points.windows(2).zip(reaches(points)).enumerate().map(
                |(position, (ends, reach))| Segment {
                    ends: [ends[0], ends[1]],
                    place: (curve, position),
                    reach,
                    bounds: Bounds::around(ends, reach),
                },
            ));
        }
        let leaves = segments.len().div_ceil(LEAF).next_power_of_two();
        let mut boxes = vec![Bounds::EMPTY; 2 * leaves];
        for (index, segment) in segments.iter().enumerate() {
            let leaf = &mut boxes[leaves + index / LEAF];
            *leaf = leaf.union(segment.bounds);
        }
        for node in (1..leaves).rev() {
            boxes[node] = boxes[2 * node].union(boxes[2 * node + 1]);
        }
        Self { segments, boxes }
    }

    /// The segments of `node`, if it is a leaf.
    fn leaf(&self, node: usize) -> Option<Range<usize>> {
        let first = node.checked_sub(self.boxes.len() / 2)? * LEAF;
        Some(first.min(self.segments.len())..(first + LEAF).min(self.segments.len()))
    }

    /// Visits the position of each point of `polyline` with, in order, at least the segments that have it within
    /// their reach. Neighbouring points share one descent of the tree.
    pub fn near(&self, polyline: &[Point], mut visit: impl FnMut(usize, &Segment)) {
        let mut found = Vec::new();
        for (chunk, points) in polyline.chunks(LEAF).enumerate() {
            found.clear();
            self.collect(1, &Bounds::around(points, 0.0), &mut found);
            for (offset, &point) in points.iter().enumerate() {
                let here = Bounds { lower: point, upper: point };
                found
                    .iter()
                    .filter(|segment| segment.bounds.meets(&here))
                    .for_each(|segment| visit(chunk * LEAF + offset, segment));
            }
        }
    }

    fn collect<'a>(&'a self, node: usize, bounds: &Bounds, found: &mut Vec<&'a Segment>) {
        if let Some(range) = self.leaf(node) {
            return found.extend(self.segments[range].iter().filter(|segment| segment.bounds.meets(bounds)));
        }
        for child in [2 * node, 2 * node + 1] {
            if self.boxes[child].meets(bounds) {
                self.collect(child, bounds, found);
            }
        }
    }

    /// The distance from `point` to the nearest segment, if that is greater than `floor`.
    pub fn clearance(&self, point: Point, floor: f64) -> Option<f64> {
        self.clearance_under(1, point, f64::INFINITY, floor * floor).map(f64::sqrt)
    }

    /// In squares.
    fn clearance_under(&self, node: usize, point: Point, mut best: f64, floor: f64) -> Option<f64> {
        if let Some(range) = self.leaf(node) {
            let distances = self.segments[range].iter().map(|segment| segment.project_squared(point).1);
            return Some(distances.fold(best, f64::smaller)).filter(|&best| best > floor);
        }
        let mut children =
            [2 * node, 2 * node + 1].map(|child| (self.boxes[child].squared_distance(point), child));
        if children[1].0 < children[0].0 {
            children.swap(0, 1);
        }
        for (squared_distance, child) in children {
            if squared_distance < best {
                best = self.clearance_under(child, point, best, floor)?;
            }
        }
        Some(best)
    }
}
