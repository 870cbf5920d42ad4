//! Clipping and thinning of lines, in pixels from the top left.

pub(super) type Position = [f64; 2];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Rect {
    pub(super) min: Position,
    pub(super) max: Position,
}

impl Rect {
    pub(super) fn around([x, y]: Position, [width, height]: [f64; 2]) -> Self {
        Self { min: [x - width / 2.0, y - height / 2.0], max: [x + width / 2.0, y + height / 2.0] }
    }

    pub(super) fn size(&self) -> [f64; 2] {
        [self.max[0] - self.min[0], self.max[1] - self.min[1]]
    }

    pub(super) fn centre(&self) -> Position {
        between(self.min, self.max, 0.5)
    }

    pub(super) fn grown(&self, margin: f64) -> Self {
        Self { min: self.min.map(|edge| edge - margin), max: self.max.map(|edge| edge + margin) }
    }

    pub(super) fn corners(&self) -> [Position; 4] {
        [self.min, [self.max[0], self.min[1]], self.max, [self.min[0], self.max[1]]]
    }

    pub(super) fn contains(&self, point: Position) -> bool {
        (0..2).all(|axis| (self.min[axis]..=self.max[axis]).contains(&point[axis]))
    }

    pub(super) fn meets(&self, other: &Self) -> bool {
        (0..2).all(|axis| self.min[axis] < other.max[axis] && other.min[axis] < self.max[axis])
    }

    pub(super) fn nearest(&self, point: Position) -> Position {
        [0, 1].map(|axis| point[axis].max(self.min[axis]).min(self.max[axis]))
    }

    /// The fractions of the way from `from` to `to` between which the segment is inside (Liang and Barsky).
    fn visible(&self, from: Position, to: Position) -> Option<[f64; 2]> {
        let [mut enter, mut leave] = [0.0f64, 1.0f64];
        for axis in 0..2 {
            let step = to[axis] - from[axis];
            if !step.is_finite() || (step == 0.0 && !(self.min[axis]..=self.max[axis]).contains(&from[axis]))
            {
                return None;
            }
            if step != 0.0 {
                let [a, b] = [self.min[axis], self.max[axis]].map(|edge| (edge - from[axis]) / step);
                [enter, leave] = [enter.max(a.min(b)), leave.min(a.max(b))];
            }
        }
        (enter <= leave).then_some([enter, leave])
    }

    /// The pieces of a polyline that are inside. It also breaks at points that are not finite.
    pub(super) fn clip_line(&self, points: &[Position]) -> Vec<Vec<Position>> {
        let mut pieces: Vec<Vec<Position>> = Vec::new();
        let mut joined = false;
        for pair in points.windows(2) {
            let visible = self.visible(pair[0], pair[1]);
            if let Some(fractions) = visible {
                let [start, end] = fractions.map(|fraction| between(pair[0], pair[1], fraction));
                match pieces.last_mut() {
                    Some(piece) if joined => piece.push(end),
                    _ => pieces.push(vec![start, end]),
                }
            }
            joined = visible.is_some_and(|[_, leave]| leave == 1.0);
        }
        pieces
    }

    /// The part of a polygon that is inside (Sutherland and Hodgman).
    pub(super) fn clip_ring(&self, mut ring: Vec<Position>) -> Vec<Position> {
        ring.retain(|point| point.iter().all(|coordinate| coordinate.is_finite()));
        for (axis, sign, edge) in
            [(0, 1.0, self.min), (1, 1.0, self.min), (0, -1.0, self.max), (1, -1.0, self.max)]
        {
            let depth = |point: Position| sign * (point[axis] - edge[axis]);
            let mut kept = Vec::with_capacity(ring.len());
            for (from, to) in edges(&ring) {
                if depth(from) >= 0.0 {
                    kept.push(from);
                }
                if (depth(from) >= 0.0) != (depth(to) >= 0.0) {
                    kept.push(between(from, to, depth(from) / (depth(from) - depth(to))));
                }
            }
            ring = kept;
        }
        ring
    }
}

/// The sides of a closed ring.
pub(super) fn edges(ring: &[Position]) -> impl Iterator<Item = (Position, Position)> {
    ring.iter().copied().zip(ring.iter().copied().cycle().skip(1))
}

pub(super) fn between(from: Position, to: Position, fraction: f64) -> Position {
    [0, 1].map(|axis| from[axis] + fraction * (to[axis] - from[axis]))
}

pub(super) fn distance(a: Position, b: Position) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

pub(super) fn distance_to_segment(point: Position, from: Position, to: Position) -> f64 {
    let [dx, dy] = [to[0] - from[0], to[1] - from[1]];
    let along = ((point[0] - from[0]) * dx + (point[1] - from[1]) * dy) / (dx * dx + dy * dy).max(1e-300);
    distance(point, between(from, to, along.clamp(0.0, 1.0)))
}

/// The polyline without the points that move it by less than `tolerance` (Douglas and Peucker).
pub(super) fn simplified(points: &[Position], tolerance: f64) -> Vec<Position> {
    // The method is quadratic on long oscillations, so it works on windows.
    const WINDOW: usize = 512;
    let Some(last) = points.len().checked_sub(1) else { return Vec::new() };
    let mut kept = vec![points[0]];
    let windows = (0..last).step_by(WINDOW).rev();
    let mut pending: Vec<_> = windows.map(|start| (start, last.min(start + WINDOW))).collect();
    while let Some((start, end)) = pending.pop() {
        let gaps = (start + 1..end)
            .map(|index| (index, distance_to_segment(points[index], points[start], points[end])));
        match gaps.max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((farthest, gap)) if gap > tolerance => pending.extend([(farthest, end), (start, farthest)]),
            _ => kept.push(points[end]),
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    const UNIT: Rect = Rect { min: [0.0, 0.0], max: [1.0, 1.0] };

    #[test]
    fn a_line_breaks_where_it_leaves_or_is_undefined() {
        let line =
            [[0.5, 0.5], [1.5, 0.5], [1.5, 0.25], [0.5, 0.25], [f64::NAN, 0.0], [0.0, 0.0], [0.0, 1.0]];
        let pieces = [[[0.5, 0.5], [1.0, 0.5]], [[1.0, 0.25], [0.5, 0.25]], [[0.0, 0.0], [0.0, 1.0]]];
        assert_eq!(UNIT.clip_line(&line), pieces);
    }

    #[test]
    fn a_clipped_triangle_has_the_area_of_the_overlap() {
        let ring = UNIT.clip_ring(vec![[-1.0, -1.0], [2.5, -1.0], [-1.0, 2.5]]);
        let area: f64 = edges(&ring).map(|(a, b)| (a[0] * b[1] - a[1] * b[0]) / 2.0).sum();
        assert!((area - 0.875).abs() < 1e-12, "{area}");
    }

    #[test]
    fn a_simplified_line_stays_within_the_tolerance() {
        let wave: Vec<Position> =
            (0..3000).map(|i| f64::from(i) / 10.0).map(|x| [x, 40.0 * (x / 20.0).sin()]).collect();
        let kept = simplified(&wave, 0.1);
        assert!(kept.len() < 150, "{}", kept.len());
        for &point in &wave {
            assert!(kept.windows(2).any(|pair| distance_to_segment(point, pair[0], pair[1]) <= 0.1));
        }
    }
}
