//! Places for labels that cover neither each other nor, where that can be avoided, a line.

use std::f64::consts::TAU;

use super::geometry::{Position, Rect, between, distance, distance_to_segment, edges};

/// The side of a cell of the grid on which lines are recorded.
const CELL: f64 = 3.0;

/// What has been drawn in a panel.
pub(super) struct Occupancy {
    frame: Rect,
    cells: [usize; 2],
    inked: Vec<bool>,
    taken: Vec<Rect>,
}

impl Occupancy {
    pub(super) fn new(frame: Rect) -> Self {
        let cells = frame.size().map(|length| (length / CELL) as usize + 1);
        Self { frame, cells, inked: vec![false; cells[0] * cells[1]], taken: Vec::new() }
    }

    fn cell(&self, point: Position) -> [usize; 2] {
        [0, 1].map(|axis| (((point[axis] - self.frame.min[axis]) / CELL) as usize).min(self.cells[axis] - 1))
    }

    /// Records a line inside the frame, which labels should avoid.
    pub(super) fn ink(&mut self, line: &[Position]) {
        for pair in line.windows(2) {
            let steps = (2.0 * distance(pair[0], pair[1]) / CELL) as usize + 1;
            for step in 0..=steps {
                let [column, row] = self.cell(between(pair[0], pair[1], step as f64 / steps as f64));
                self.inked[row * self.cells[0] + column] = true;
            }
        }
    }

    /// Records an area that no label may cover.
    pub(super) fn take(&mut self, rect: Rect) {
        self.taken.push(rect);
    }

    fn is_free(&self, rect: &Rect) -> bool {
        self.frame.contains(rect.min)
            && self.frame.contains(rect.max)
            && !self.taken.iter().any(|other| other.meets(rect))
    }

    fn ink_under(&self, rect: &Rect) -> usize {
        let ([left, top], [right, bottom]) = (self.cell(rect.min), self.cell(rect.max));
        let row =
            |row: usize| self.inked[row * self.cells[0]..][left..=right].iter().filter(|&&ink| ink).count();
        (top..=bottom).map(row).sum()
    }

    /// Takes the best free place for a label of `size` near `anchor`, if there is any.
    pub(super) fn place_beside(&mut self, anchor: Position, size: [f64; 2]) -> Option<Rect> {
        const DIRECTIONS: usize = 16;
        let mut best: Option<(f64, Rect)> = None;
        for gap in [7.0, 17.0, 28.0, 42.0, 60.0, 85.0, 120.0] {
            for direction in 0..DIRECTIONS {
                // From the upper right, which is where a reader looks first.
                let (sin, cos) = (TAU * (0.125 + direction as f64 / DIRECTIONS as f64)).sin_cos();
                let offset = |towards: f64, length: f64| {
                    gap * towards + length / 2.0 * (1.5 * towards).clamp(-1.0, 1.0)
                };
                let rect =
                    Rect::around([anchor[0] + offset(sin, size[0]), anchor[1] - offset(cos, size[1])], size);
                if !self.is_free(&rect) {
                    continue;
                }
                // A label next to another marker, or a leader through one, would seem to be that marker's.
                let leader = rect.nearest(anchor);
                let others = self.taken.iter().filter(|other| !other.contains(anchor));
                let confusing = |other: &&Rect| {
                    let is_nearer =
                        distance(rect.nearest(other.centre()), other.centre()) < gap.min(11.0) + 2.0;
                    is_nearer
                        || other.meets(&rect.grown(3.0))
                        || (1..8).any(|k| other.contains(between(anchor, leader, f64::from(k) / 8.0)))
                };
                let cost = gap
                    + 5.0 * self.ink_under(&rect) as f64
                    + 15.0 * others.filter(confusing).count() as f64
                    + 0.05 * direction as f64;
                if best.is_none_or(|(least, _)| cost < least) {
                    best = Some((cost, rect));
                }
            }
        }
        let (_, rect) = best?;
        self.ink(&[anchor, rect.nearest(anchor)]);
        self.take(rect.grown(1.0));
        Some(rect)
    }

    /// Takes the free place for a label of `size` that lies deepest inside `rings`, if it fits there.
    pub(super) fn place_inside(&mut self, rings: &[Vec<Position>], size: [f64; 2]) -> Option<Rect> {
        const ROWS: usize = 40;
        let [top, bottom] = crate::number::extent(rings.first()?.iter().map(|point| point[1]))?;
        let sides = || rings.iter().flat_map(|ring| edges(ring));
        let mut best: Option<(f64, Rect)> = None;
        for row in 1..ROWS {
            let y = top + (bottom - top) * row as f64 / ROWS as f64;
            let crossing = sides().filter(|(from, to)| (from[1] < y) != (to[1] < y));
            let mut crossings: Vec<f64> =
                crossing.map(|(from, to)| between(from, to, (y - from[1]) / (to[1] - from[1]))[0]).collect();
            crossings.sort_by(f64::total_cmp);
            for span in crossings.chunks_exact(2) {
                let rect = Rect::around([(span[0] + span[1]) / 2.0, y], size);
                let depth = sides()
                    .map(|(from, to)| distance_to_segment(rect.centre(), from, to))
                    .fold(f64::MAX, f64::min);
                let fits = span[1] - span[0] > size[0] && depth > 0.6 * size[1];
                let score = depth - 1e-3 * row.abs_diff(ROWS / 2) as f64;
                if fits
                    && best.is_none_or(|(most, _)| score > most)
                    && self.is_free(&rect)
                    && self.ink_under(&rect) == 0
                {
                    best = Some((score, rect));
                }
            }
        }
        let (_, rect) = best?;
        self.take(rect);
        Some(rect)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FRAME: Rect = Rect { min: [0.0, 0.0], max: [400.0, 300.0] };

    #[test]
    fn labels_of_one_crowded_corner_do_not_overlap() {
        let mut occupancy = Occupancy::new(FRAME);
        let placed: Vec<Rect> =
            (0..8).map(|_| occupancy.place_beside([4.0, 5.0], [28.0, 12.0]).unwrap()).collect();
        for (index, rect) in placed.iter().enumerate() {
            assert!(FRAME.contains(rect.min) && FRAME.contains(rect.max));
            assert!(placed[..index].iter().all(|other| !other.meets(rect)));
        }
    }

    #[test]
    fn a_tag_stays_out_of_a_hole_and_out_of_a_sliver() {
        let hole = Rect::around([200.0, 150.0], [200.0, 150.0]);
        let rings = [FRAME.corners().to_vec(), hole.corners().to_vec()];
        assert!(!Occupancy::new(FRAME).place_inside(&rings, [20.0, 12.0]).unwrap().meets(&hole));
        let sliver = Rect::around([200.0, 150.0], [300.0, 4.0]).corners().to_vec();
        assert_eq!(Occupancy::new(FRAME).place_inside(&[sliver], [20.0, 12.0]), None);
    }
}
