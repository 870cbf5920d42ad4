//! Where one rate of a planar field is zero, by marching squares with each crossing solved for.

use std::collections::BTreeMap;

use super::frame::Frame;
use super::sketch::{Lens, Sketch};

const CELLS: usize = 240;
/// The grid keeps this far inside the frame, whose edge is often a nullcline and has no sign.
const INSET: f64 = 1e-9;
const BISECTIONS: usize = 40;

type Corner = [usize; 2];
/// The side of a cell between two corners, the lesser first.
type Side = [Corner; 2];

fn place(corner: Corner) -> [f64; 2] {
    corner.map(|index| INSET + (1.0 - 2.0 * INSET) * index as f64 / CELLS as f64)
}

/// The nullclines of `variable`, of the reduced state.
pub fn of(frame: &Frame, variable: usize) -> Vec<Sketch> {
    let mut rates = frame.field.rates().evaluator::<f64>(());
    let mut rate = |place: [f64; 2]| rates.run(&frame.state_at(&place))[variable];
    let grid: Vec<Vec<f64>> =
        (0..=CELLS).map(|i| (0..=CELLS).map(|j| rate(place([i, j]))).collect()).collect();
    // A rate that is zero everywhere has no line to show.
    if grid.iter().flatten().all(|&rate| rate == 0.0) {
        return Vec::new();
    }
    let mut lines: Vec<Vec<[f64; 2]>> = Vec::new();
    for chain in chains(links(&grid)) {
        let roots: Vec<Option<[f64; 2]>> =
            chain.iter().map(|side| root(side.map(place), &mut rate)).collect();
        lines.extend(roots.split(Option::is_none).map(|run| run.iter().flatten().copied().collect()));
    }
    for (axis, level) in [(0, 0.0), (0, 1.0), (1, 0.0), (1, 1.0)] {
        let along = (0..=CELLS).map(|index| index as f64 / CELLS as f64);
        let edge: Vec<[f64; 2]> = along.map(|x| if axis == 0 { [level, x] } else { [x, level] }).collect();
        // The field may be undefined at a corner.
        if edge[1..CELLS].iter().all(|&place| rate(place) == 0.0) {
            lines.push(edge);
        }
    }
    let mut lens = Lens::new(frame);
    let states = |line: &Vec<[f64; 2]>| line.iter().map(|place| frame.state_at(place)).collect::<Vec<_>>();
    lines.iter().map(|line| Sketch::through(&states(line), &mut lens)).collect()
}

/// For each side on which the rate changes sign, the one or two sides to which its line goes on.
fn links(grid: &[Vec<f64>]) -> BTreeMap<Side, Vec<Side>> {
    let mut links: BTreeMap<Side, Vec<Side>> = BTreeMap::new();
    for (i, j) in (0..CELLS).flat_map(|i| (0..CELLS).map(move |j| (i, j))) {
        let corners = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]];
        let values = corners.map(|[i, j]| grid[i][j]);
        if values.iter().any(|value| value.is_nan()) {
            continue;
        }
        let changes = |&k: &usize| (values[k] > 0.0) != (values[(k + 1) % 4] > 0.0);
        let side = |k: usize| [corners[k].min(corners[(k + 1) % 4]), corners[k].max(corners[(k + 1) % 4])];
        let mut sides: Vec<Side> = (0..4).filter(changes).map(side).collect();
        // With four crossings, the two corners that differ from the middle are cut off.
        if sides.len() == 4 && (values.iter().sum::<f64>() > 0.0) != (values[0] > 0.0) {
            sides.rotate_right(1);
        }
        for pair in sides.chunks_exact(2) {
            links.entry(pair[0]).or_default().push(pair[1]);
            links.entry(pair[1]).or_default().push(pair[0]);
        }
    }
    links
}

/// The linked sides in order: first the lines that have ends, then the loops.
fn chains(mut links: BTreeMap<Side, Vec<Side>>) -> Vec<Vec<Side>> {
    let mut starts: Vec<Side> = links.keys().copied().collect();
    starts.sort_by_key(|side| links[side].len());
    let walk = |start: Side| {
        let mut chain = vec![start];
        while let Some(neighbours) = links.remove(&chain[chain.len() - 1]) {
            let previous = chain.len().checked_sub(2).map(|index| chain[index]);
            chain.extend(neighbours.into_iter().find(|&side| Some(side) != previous));
        }
        chain
    };
    starts.into_iter().map(walk).filter(|chain| chain.len() > 1).collect()
}

/// The zero between two places where the rate differs in sign; none if it changes sign through a pole.
fn root(mut ends: [[f64; 2]; 2], rate: &mut impl FnMut([f64; 2]) -> f64) -> Option<[f64; 2]> {
    let [first, second] = ends.map(&mut *rate);
    for _ in 0..BISECTIONS {
        let middle = [0, 1].map(|axis| ends[0][axis].midpoint(ends[1][axis]));
        ends[usize::from((rate(middle) > 0.0) != (first > 0.0))] = middle;
    }
    ends.into_iter().all(|end| rate(end).abs() <= 0.5 * (first - second).abs()).then_some(ends[0])
}
