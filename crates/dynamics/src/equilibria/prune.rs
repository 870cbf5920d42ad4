//! Interval branch-and-prune with Krawczyk's test (Neumaier, *Interval Methods for Systems of
//! Equations*, chapter 5): each box is proved to hold no root or exactly one, or is left undecided.

use std::collections::VecDeque;

use bifurc_algebra::{Interval, Lu, Vector};
use bifurc_expr::Evaluator;

use super::problem::Problem;

/// One interval for each unknown.
pub(super) type Cell = Vector<Interval>;

#[derive(Default)]
pub(super) struct Pruned {
    /// Tight boxes that each hold exactly one root. One root may be in several.
    pub roots: Vec<Cell>,
    pub undecided: Vec<Cell>,
    pub out_of_budget: bool,
}

/// A box narrower than this, relative to its position, is not split again.
const NARROWEST: f64 = 1e-12;
/// Nor is one this small relative to the whole extent, or a half-line that begins this far out.
const SMALLEST: f64 = 1e-30;
const FARTHEST: f64 = 1e15;

pub(super) struct Pruner<'a> {
    problem: &'a Problem,
    values: Evaluator<'a, Interval>,
    jacobian: Evaluator<'a, Interval>,
    point: Vec<Interval>,
    /// The size of each unknown's range, or a guess at the unknown's size.
    sizes: Vector<f64>,
    preconditioner: Lu<f64>,
}

enum Step {
    Empty,
    /// The image of Krawczyk's operator, which holds every root of the box.
    Image(Cell),
    NoProgress,
}

impl<'a> Pruner<'a> {
    /// `extent` encloses every point of interest, and `sizes` has an entry for each of its entries.
    pub fn new(problem: &'a Problem, extent: &[Interval], sizes: &[f64]) -> Self {
        Self {
            problem,
            values: problem.values.evaluator(()),
            jacobian: problem.jacobian.evaluator(()),
            point: extent.to_vec(),
            sizes: problem.unknowns.iter().map(|&i| sizes[i]).collect(),
            preconditioner: Lu::new(problem.unknowns.len()),
        }
    }

    /// Searches breadth first, so that a hopeless corner cannot use up the `boxes` that the rest needs.
    pub fn run(&mut self, boxes: usize) -> Pruned {
        let mut pruned = Pruned::default();
        let mut pending: VecDeque<Cell> =
            [self.problem.unknowns.iter().map(|&i| self.point[i]).collect()].into();
        for _ in 0..boxes {
            let Some(cell) = pending.pop_front() else { break };
            self.examine(cell, &mut pending, &mut pruned);
        }
        pruned.out_of_budget = !pending.is_empty();
        pruned.undecided.extend(pending);
        pruned
    }

    /// The whole point with `cell` put in.
    pub fn point_of(&mut self, cell: &[Interval]) -> &[Interval] {
        self.problem.unknowns.iter().zip(cell).for_each(|(&i, &range)| self.point[i] = range);
        &self.point
    }

    fn examine(&mut self, mut cell: Cell, pending: &mut VecDeque<Cell>, pruned: &mut Pruned) {
        let Some(continuous) = self.may_hold_root(&cell) else { return };
        if cell.is_empty() {
            return if self.problem.is_square() {
                pruned.roots.push(cell)
            } else {
                pruned.undecided.push(cell)
            };
        }
        let bounded = cell.iter().all(|range| range.is_bounded());
        if !bounded && self.tail_is_empty(cell[0]) {
            return;
        }
        let smooth = continuous && bounded;
        match if smooth { self.krawczyk(&cell) } else { Step::NoProgress } {
            Step::Empty => return,
            Step::NoProgress => {}
            Step::Image(image) => {
                let contracts = image.iter().zip(&cell).all(|(new, old)| new.width() <= 0.5 * old.width());
                let Some(common) = intersection(&cell, &image) else { return };
                let narrow = (0..cell.len()).all(|j| !self.can_split(&common, j));
                if (contracts || narrow)
                    && let Some(root) = self.verify(&common)
                {
                    return pruned.roots.extend(root);
                }
                let halved = (0..cell.len())
                    .any(|j| self.can_split(&cell, j) && common[j].width() < 0.3 * cell[j].width());
                cell = common;
                if halved {
                    return pending.push_back(cell);
                }
            }
        }
        let Some(axis) = self.axis_to_split(&cell, smooth) else { return pruned.undecided.push(cell) };
        let (range, at) = (cell[axis], self.split_point(cell[axis], axis));
        for half in [Interval::new(range.lo(), at), Interval::new(at, range.hi())] {
            cell[axis] = half;
            pending.push_back(cell.clone());
        }
    }

    /// `None` if the box has no root inside the domain; else whether the equations are continuous on it.
    fn may_hold_root(&mut self, cell: &[Interval]) -> Option<bool> {
        self.point_of(cell);
        let (equations, margins) = self.values.run(&self.point).split_at(self.problem.equations);
        let possible = equations.iter().all(|value| value.contains(0.0))
            && margins.iter().all(|margin| margin.hi() >= 0.0);
        possible.then(|| equations.iter().all(|value| value.is_continuous()))
    }

    fn tail_is_empty(&mut self, range: Interval) -> bool {
        let Some(tail) = self.problem.tail.as_ref().filter(|_| !range.contains(0.0)) else { return false };
        self.point_of(&[Interval::point(1.0) / range]);
        !tail.evaluator::<Interval>(()).run(&self.point)[0].contains(0.0)
    }

    /// `K = c - Y f(c) + (I - Y J)(X - c)`, with `c` the centre of the box `X`, `J` the Jacobian on it,
    /// and `Y` the inverse of that Jacobian's midpoint. The equations must be continuous on the box.
    fn krawczyk(&mut self, cell: &[Interval]) -> Step {
        let k = cell.len();
        self.point_of(cell);
        if !self.jacobian.run(&self.point).iter().all(|entry| entry.is_bounded() && !entry.is_empty()) {
            return Step::NoProgress;
        }
        let centre: Cell = cell.iter().map(|range| Interval::point(range.mid())).collect();
        let offset: Cell = cell.iter().zip(&centre).map(|(&range, &centre)| range - centre).collect();
        self.point_of(&centre);
        let (at_centre, jacobian) =
            (&self.values.run(&self.point)[..self.problem.equations], self.jacobian.outputs());
        for (&value, row) in at_centre.iter().zip(jacobian.chunks_exact(k)) {
            if !row
                .iter()
                .zip(&offset)
                .fold(value, |sum, (&slope, &offset)| sum + slope * offset)
                .contains(0.0)
            {
                return Step::Empty;
            }
        }
        if !self.problem.is_square() {
            return Step::NoProgress;
        }
        self.preconditioner
            .entries_mut()
            .iter_mut()
            .zip(jacobian)
            .for_each(|(entry, slope)| *entry = slope.mid());
        if !self.preconditioner.factor() {
            return Step::NoProgress;
        }
        let mut image = centre;
        for i in 0..k {
            let mut inverse_row: Vector<f64> = (0..k).map(|j| f64::from(i == j)).collect();
            self.preconditioner.solve_transposed(&mut inverse_row);
            if !inverse_row.iter().all(|entry| entry.is_finite()) {
                return Step::NoProgress;
            }
            let minus_row_times = |start: f64, column: &dyn Fn(usize) -> Interval| {
                (0..k)
                    .fold(Interval::point(start), |sum, l| sum - Interval::point(inverse_row[l]) * column(l))
            };
            let mut change = minus_row_times(0.0, &|l| at_centre[l]);
            for j in 0..k {
                change = change + minus_row_times(f64::from(i == j), &|l| jacobian[l * k + j]) * offset[j];
            }
            image[i] = image[i] + change;
        }
        Step::Image(image)
    }

    /// Tries to settle a box through a slightly larger one, which also catches a root on its edge.
    /// The inner `None` means that there is no root.
    fn verify(&mut self, cell: &[Interval]) -> Option<Option<Cell>> {
        let mut wider = Cell::from_slice(cell);
        for _ in 0..4 {
            for (j, range) in wider.iter_mut().enumerate() {
                let margin = 0.2 * range.width() + 1e-14 * range.magnitude() + SMALLEST * self.sizes[j];
                *range = range.hull(cell[j]) + Interval::new(-margin, margin);
            }
            let step = match self.may_hold_root(&wider) {
                None => Step::Empty,
                Some(true) => self.krawczyk(&wider),
                Some(false) => Step::NoProgress,
            };
            match step {
                Step::Empty => return Some(None),
                Step::NoProgress => return None,
                Step::Image(image) if image.iter().zip(&wider).all(|(new, &old)| new.is_interior_to(old)) => {
                    return Some(Some(self.tighten(image)));
                }
                Step::Image(image) => wider = image,
            }
        }
        None
    }

    fn tighten(&mut self, mut root: Cell) -> Cell {
        for _ in 0..60 {
            let Step::Image(image) = self.krawczyk(&root) else { break };
            let Some(common) = intersection(&root, &image) else { break };
            let floor = |j: usize| 4e-15 * common[j].magnitude() + SMALLEST * self.sizes[j];
            let gains = (0..root.len())
                .any(|j| common[j].width() < 0.9 * root[j].width() && common[j].width() > floor(j));
            root = common;
            if !gains {
                break;
            }
        }
        root
    }

    fn can_split(&self, cell: &[Interval], axis: usize) -> bool {
        let (range, size) = (cell[axis], self.sizes[axis]);
        if range.is_bounded() {
            range.width() > NARROWEST * range.magnitude() + SMALLEST * size
        } else {
            range.mignitude() < FARTHEST * size
        }
    }

    /// The unknown that contributes most to the equations' spread, or else the relatively widest.
    fn axis_to_split(&self, cell: &[Interval], has_jacobian: bool) -> Option<usize> {
        let k = cell.len();
        // A half-line counts for less the farther out it begins, so that the other unknowns get their turn.
        let width = |j: usize| {
            let reach = self.sizes[j] + cell[j].mignitude();
            if cell[j].is_bounded() { cell[j].width() / reach } else { 4.0 * (self.sizes[j] / reach).sqrt() }
        };
        let smear = |j: usize| -> f64 {
            let share = |row: &[Interval]| {
                let spread = |j: usize| row[j].magnitude() * cell[j].width();
                spread(j) / ((0..k).map(spread).sum::<f64>() + f64::MIN_POSITIVE)
            };
            self.jacobian.outputs().chunks_exact(k).map(share).sum()
        };
        let smears: Vector<f64> = (0..k).map(|j| if has_jacobian { smear(j) } else { f64::NAN }).collect();
        let informative =
            smears.iter().all(|smear| smear.is_finite()) && smears.iter().any(|&smear| smear > 0.0);
        let merit = |j: usize| if informative { smears[j] } else { width(j) };
        (0..k).filter(|&j| self.can_split(cell, j)).max_by(|&a, &b| merit(a).total_cmp(&merit(b)))
    }

    fn split_point(&self, range: Interval, axis: usize) -> f64 {
        let outwards = |end: f64| 4.0 * end.abs() + self.sizes[axis];
        match (range.lo().is_finite(), range.hi().is_finite()) {
            // Near a zero end the roots' magnitudes are unknown, so the cut is not in the middle.
            (true, true) if range.lo() == 0.0 => 0.21 * range.hi(),
            // Off centre, since symmetric models have roots at round numbers.
            (true, true) => range.lo() + 0.493 * (range.hi() - range.lo()),
            (true, false) => outwards(range.lo()),
            (false, true) => -outwards(range.hi()),
            (false, false) => -0.37 * self.sizes[axis],
        }
    }
}

fn intersection(a: &[Interval], b: &[Interval]) -> Option<Cell> {
    a.iter()
        .zip(b)
        .map(|(&a, &b)| a.intersect(b).map(|common| Interval::new(common.lo(), common.hi())))
        .collect()
}
