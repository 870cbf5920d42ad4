//! The segments of polylines, in a tree of bounding boxes.

use std::ops::Range;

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
}

impl Segment {
    /// The fraction of the way along the segment that is nearest to `point`, and the distance there.
    pub fn project(&self, point: Point) -> (f64, f64) {
        let [[x, y], end] = self.ends;
        let (dx, dy) = (end[0] - x, end[1] - y);
        let along = ((point[0] - x) * dx + (point[1] - y) * dy) / (dx * dx + dy * dy).max(f64::MIN_POSITIVE);
        let along = along.clamp(0.0, 1.0);
        (along, distance(point, [x + along * dx, y + along * dy]))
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
            lower: [0, 1].map(|axis| self.lower[axis].min(other.lower[axis])),
            upper: [0, 1].map(|axis| self.upper[axis].max(other.upper[axis])),
        }
    }

    fn squared_distance(&self, point: Point) -> f64 {
        let gap = |axis: usize| (self.lower[axis] - point[axis]).max(point[axis] - self.upper[axis]).max(0.0);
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
    /// `reach` gets a polyline and the position of a segment in it.
    pub fn new(polylines: &[Vec<Point>], reach: fn(&[Point], usize) -> f64) -> Self {
        let mut segments = Vec::new();
        for (curve, points) in polylines.iter().enumerate() {
            segments.extend(points.windows(2).enumerate().map(|(position, ends)| Segment {
                ends: [ends[0], ends[1]],
                place: (curve, position),
                reach: reach(points, position),
            }));
        }
        let leaves = segments.len().div_ceil(LEAF).next_power_of_two();
        let mut boxes = vec![Bounds::EMPTY; 2 * leaves];
        for (index, segment) in segments.iter().enumerate() {
            let leaf = &mut boxes[leaves + index / LEAF];
            *leaf = leaf.union(Bounds::around(&segment.ends, segment.reach));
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

    /// Visits, in order, at least the segments that have `point` within their reach.
    pub fn near(&self, point: Point, visit: &mut impl FnMut(&Segment)) {
        self.near_under(1, point, visit);
    }

    fn near_under(&self, node: usize, point: Point, visit: &mut impl FnMut(&Segment)) {
        if self.boxes[node].squared_distance(point) > 0.0 {
            return;
        }
        match self.leaf(node) {
            Some(range) => self.segments[range].iter().for_each(visit),
            None => {
                [2 * node, 2 * node + 1].into_iter().for_each(|child| self.near_under(child, point, visit))
            }
        }
    }

    /// The distance from `point` to the nearest segment.
    pub fn clearance(&self, point: Point) -> f64 {
        self.clearance_under(1, point, f64::INFINITY)
    }

    fn clearance_under(&self, node: usize, point: Point, mut best: f64) -> f64 {
        if let Some(range) = self.leaf(node) {
            return self.segments[range].iter().map(|segment| segment.project(point).1).fold(best, f64::min);
        }
        let mut children =
            [2 * node, 2 * node + 1].map(|child| (self.boxes[child].squared_distance(point), child));
        if children[1].0 < children[0].0 {
            children.swap(0, 1);
        }
        for (squared_distance, child) in children {
            if squared_distance < best * best {
                best = self.clearance_under(child, point, best);
            }
        }
        best
    }
}
