//! Evenly spaced flow lines in the plane.
//!
//! After Jobard and Lefer (1997), *Creating evenly-spaced streamlines of arbitrary density*: a line starts
//! well away from all others, and ends when it comes close to one. Here closeness is a shared cell.

use super::frame::Frame;
use super::sketch::{Place, Sketch};
use super::tracer::Tracer;
use crate::integrate::Flow;

const CELLS: usize = 64;
/// A line starts in a cell that has this many free ones on every side.
const ROOM: usize = 2;
/// A line through fewer cells is not drawn.
const SHORTEST: usize = 8;
/// A line may come back to a cell that it was in this few cells ago.
const RECENT: usize = 4;

fn cell(place: Place) -> usize {
    let [column, row] = [place[0], place[1]].map(|x| ((x * CELLS as f64) as usize).min(CELLS - 1));
    row * CELLS + column
}

/// Flow lines for the room that `drawn` leave.
pub fn fill<'a>(flow: &Flow, frame: &Frame, drawn: impl Iterator<Item = &'a Sketch>) -> Vec<Sketch> {
    let mut is_taken = vec![false; CELLS * CELLS];
    drawn.flat_map(Sketch::places).for_each(|place| is_taken[cell(place)] = true);
    let (mut tracer, mut lines) = (Tracer::new(flow, frame), Vec::new());
    let near = |index: usize| index.saturating_sub(ROOM)..(index + ROOM + 1).min(CELLS);
    // The stride is coprime to the number of cells, and visits them all in a scattered order.
    for seed in (0..CELLS * CELLS).map(|turn| (turn * 1567 + 1000) % (CELLS * CELLS)) {
        let (column, row) = (seed % CELLS, seed / CELLS);
        if near(row).any(|row| near(column).any(|column| is_taken[row * CELLS + column])) {
            continue;
        }
        let start = frame.state_at(&[column, row].map(|index| (index as f64 + 0.5) / CELLS as f64));
        let (line, cells) = through(&start, &mut tracer, &is_taken);
        is_taken[seed] = true;
        if cells.len() >= SHORTEST {
            cells.into_iter().for_each(|cell| is_taken[cell] = true);
            lines.push(line);
        }
    }
    lines
}

/// The line through `start` and its cells, backwards and then forwards until it meets a line or itself.
fn through(start: &[f64], tracer: &mut Tracer, is_taken: &[bool]) -> (Sketch, Vec<usize>) {
    let (mut line, mut cells) = (Sketch::default(), Vec::new());
    for direction in [-1.0, 1.0] {
        tracer.follow(start, direction, &mut |state, spot, lens| {
            line.push(state, spot, lens);
            let (here, (old, recent)) =
                (cell(spot.place), cells.split_at(cells.len().saturating_sub(RECENT)));
            if recent.contains(&here) {
                return spot.is_visible;
            }
            let is_free = spot.is_visible && !is_taken[here] && !old.contains(&here);
            cells.push(here);
            is_free
        });
        if direction < 0.0 {
            line.reverse(start, &mut tracer.lens);
            cells.reverse();
        }
    }
    (line, cells)
}
