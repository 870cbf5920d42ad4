//! Keeps dashed lines dashed where they coincide.
//!
//! Symmetric solutions often project on the same line. Drawn twice, one's dashes would fill the other's gaps,
//! and an unstable branch would look stable.

use std::collections::HashSet;

use super::geometry::{Position, between, distance};
use crate::plot::style::{Dash, Pen};

/// The pixels that each pen has passed through.
#[derive(Default)]
pub(super) struct DashedLines(Vec<(Pen, HashSet<[i32; 2]>)>);

impl DashedLines {
    /// The parts of `line` that do not run along an earlier line of the same pen, or along itself.
    pub(super) fn uncovered(&mut self, line: &[Position], pen: Pen) -> Vec<Vec<Position>> {
        /// Samples are half a pixel apart and are judged in stretches, so that a crossing hides nothing.
        const STRETCH: usize = 12;
        if pen.dash == Dash::Solid {
            return vec![line.to_vec()];
        }
        let index = self.0.iter().position(|(known, _)| *known == pen).unwrap_or_else(|| {
            self.0.push((pen, HashSet::new()));
            self.0.len() - 1
        });
        let visited = &mut self.0[index].1;
        let mut samples: Vec<Position> = line.first().copied().into_iter().collect();
        for pair in line.windows(2) {
            let steps = (2.0 * distance(pair[0], pair[1])).ceil();
            samples.extend((1..=steps as usize).map(|step| between(pair[0], pair[1], step as f64 / steps)));
        }
        // The offset keeps the round coordinates of level lines off the pixels' edges.
        let pixel = |sample: &Position| sample.map(|coordinate| (coordinate + 0.371) as i32);
        let mut parts = vec![Vec::new()];
        for stretch in samples.chunks(STRETCH) {
            let covered = stretch.iter().filter(|sample| visited.contains(&pixel(sample))).count();
            match parts.last_mut() {
                Some(part) if 3 * covered < 2 * STRETCH => part.extend_from_slice(stretch),
                _ => parts.push(Vec::new()),
            }
            visited.extend(stretch.iter().map(pixel));
        }
        parts.retain(|part| part.len() > 1);
        parts
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plot::style::INK;

    #[test]
    fn a_retraced_line_is_drawn_once_and_a_crossing_line_in_full() {
        let mut lines = DashedLines::default();
        let mut length = |line: &[Position]| -> f64 {
            let parts = lines.uncovered(line, Pen::solid(INK, 2.0).with(Dash::Dashed));
            parts.iter().flat_map(|part| part.windows(2)).map(|pair| distance(pair[0], pair[1])).sum()
        };
        assert!((length(&[[0.0, 0.0], [80.0, 60.0], [0.0, 0.0]]) - 100.0).abs() < 12.0);
        assert!((length(&[[0.0, 60.0], [80.0, 0.0]]) - 100.0).abs() < 1e-9);
    }
}
