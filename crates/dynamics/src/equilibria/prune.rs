//! Interval branch-and-prune with Krawczyk's test: each box is proved to hold no root or exactly one, or is
//! left undecided.
//!
//! Boxes wait in two queues, for the screening and for Krawczyk's operator, and leave them eight at a time.
//! Searches of one problem at several parameters share the queues, which keeps the lanes full.

use std::collections::VecDeque;

use bifurc_algebra::{Interval, LANES, Mask, Vector};

use super::krawczyk::{Cell, Place, Step, Tester};
use super::problem::Problem;

#[derive(Default)]
pub(super) struct Pruned {
    /// Tight boxes that each hold exactly one root. One root may be in several.
    pub roots: Vec<Cell>,
    pub undecided: Vec<Cell>,
    pub out_of_budget: bool,
    /// The boxes that were examined.
    pub boxes: usize,
}

/// A box narrower than this, relative to its position, is not split again.
const NARROWEST: f64 = 1e-12;
/// Nor is one this small relative to the whole extent, or a half-line that begins this far out.
const SMALLEST: f64 = 1e-30;
const FARTHEST: f64 = 1e15;
const MAX_WIDENINGS: u8 = 4;
const MAX_TIGHTENINGS: u8 = 60;

struct Task {
    /// Which of the extents the box lies in.
    extent: usize,
    cell: Cell,
    aim: Aim,
}

enum Aim {
    Examine,
    /// To settle a box through this slightly larger one, which also catches a root on its edge.
    Verify(Box<Trial>),
    /// The box holds exactly one root, and has been narrowed this often.
    Tighten(u8),
}

struct Trial {
    inner: Cell,
    widenings: u8,
    /// What becomes of `inner` if it cannot be settled.
    sequel: Sequel,
}

#[derive(Clone, Copy)]
enum Sequel {
    /// It has shrunk enough to be examined anew.
    Again,
    /// Along this axis, if there is one that can be.
    Split(Option<usize>),
}

pub(super) struct Pruner<'a> {
    problem: &'a Problem,
    pub tester: Tester<'a>,
    /// The size of each unknown's range, or a guess at the unknown's size.
    sizes: Vector<f64>,
    /// The boxes that each search may examine.
    budget: usize,
    to_screen: VecDeque<Task>,
    to_map: VecDeque<Task>,
    found: Vec<Pruned>,
}

impl<'a> Pruner<'a> {
    /// Each of the `extents` encloses the points of one search, and `sizes` has an entry for each entry of a
    /// point.
    pub fn new(problem: &'a Problem, extents: &'a [&'a [Interval]], sizes: &[f64], budget: usize) -> Self {
        let mut pruner = Self {
            problem,
            tester: Tester::new(problem, extents),
            sizes: problem.unknowns.iter().map(|&i| sizes[i]).collect(),
            budget,
            to_screen: VecDeque::new(),
            to_map: VecDeque::new(),
            found: extents.iter().map(|_| Pruned::default()).collect(),
        };
        for (extent, ranges) in extents.iter().enumerate() {
            pruner.enqueue(extent, problem.unknowns.iter().map(|&i| ranges[i]).collect());
        }
        pruner
    }

    /// Searches breadth first, so that a hopeless corner cannot use up the boxes that the rest needs.
    pub fn run(&mut self) -> Vec<Pruned> {
        let mut batch = Vec::with_capacity(LANES);
        // The budget bounds the boxes, and each box has a bounded number of tasks.
        while !self.to_screen.is_empty() || !self.to_map.is_empty() {
            let maps = self.to_map.len() >= LANES || self.to_screen.is_empty();
            let queue = if maps { &mut self.to_map } else { &mut self.to_screen };
            batch.extend(queue.drain(..queue.len().min(LANES)));
            let task = |lane: usize| &batch[lane.min(batch.len() - 1)];
            let places: [Place; LANES] =
                std::array::from_fn(|lane| (task(lane).extent, &task(lane).cell[..]));
            if maps {
                let mut tighten = Mask::NONE;
                (0..batch.len())
                    .for_each(|lane| tighten.set(lane, matches!(task(lane).aim, Aim::Tighten(_))));
                self.tester.krawczyk(&places, tighten);
                batch.drain(..).enumerate().for_each(|(lane, task)| self.after_mapping(task, lane));
            } else {
                let (possible, continuous) = self.tester.screen(&places);
                for (lane, task) in batch.drain(..).enumerate().filter(|&(lane, _)| possible.has(lane)) {
                    self.after_screening(task, continuous[lane]);
                }
            }
        }
        std::mem::take(&mut self.found)
    }

    fn enqueue(&mut self, extent: usize, cell: Cell) {
        let found = &mut self.found[extent];
        if found.boxes < self.budget {
            found.boxes += 1;
            self.to_screen.push_back(Task { extent, cell, aim: Aim::Examine });
        } else {
            found.out_of_budget = true;
            found.undecided.push(cell);
        }
    }

    fn after_screening(&mut self, task: Task, continuous: bool) {
        let bounded = task.cell.iter().all(|range| range.is_bounded());
        if task.cell.is_empty() {
            let found = &mut self.found[task.extent];
            if self.problem.is_square() { &mut found.roots } else { &mut found.undecided }.push(task.cell);
        } else if continuous && bounded {
            self.to_map.push_back(task);
        } else if let Aim::Verify(trial) = task.aim {
            self.go_on(task.extent, trial.inner, trial.sequel);
        } else if bounded || !self.tail_is_empty(task.extent, task.cell[0]) {
            let axis = self.axis_to_split(&task.cell, None);
            self.go_on(task.extent, task.cell, Sequel::Split(axis));
        }
    }

    fn after_mapping(&mut self, Task { extent, cell, aim }: Task, lane: usize) {
        match (aim, self.tester.step(lane)) {
            (Aim::Examine | Aim::Verify(_), Step::Empty) => {}
            (Aim::Examine, Step::NoProgress) => {
                let axis = self.axis_to_split(&cell, Some(lane));
                self.go_on(extent, cell, Sequel::Split(axis));
            }
            (Aim::Examine, Step::Image(image)) => self.narrow(extent, &cell, image, lane),
            (Aim::Verify(_), Step::Image(image))
                if image.iter().zip(&cell).all(|(new, &old)| new.is_interior_to(old)) =>
            {
                self.to_map.push_back(Task { extent, cell: image, aim: Aim::Tighten(0) });
            }
            (Aim::Verify(trial), Step::Image(image)) if trial.widenings < MAX_WIDENINGS => {
                self.widen(extent, image, trial)
            }
            (Aim::Verify(trial), _) => self.go_on(extent, trial.inner, trial.sequel),
            (Aim::Tighten(rounds), Step::Image(image)) => self.tighten(extent, cell, image, rounds),
            (Aim::Tighten(_), _) => self.found[extent].roots.push(cell),
        }
    }

    fn narrow(&mut self, extent: usize, cell: &[Interval], image: Cell, lane: usize) {
        let contracts = image.iter().zip(cell).all(|(&new, &old)| span(new) <= 0.5 * span(old));
        let Some(common) = intersection(cell, image) else { return };
        let halved =
            (0..cell.len()).any(|j| self.can_split(cell, j) && span(common[j]) < 0.3 * span(cell[j]));
        let sequel =
            if halved { Sequel::Again } else { Sequel::Split(self.axis_to_split(&common, Some(lane))) };
        if contracts || (0..cell.len()).all(|j| !self.can_split(&common, j)) {
            self.widen(
                extent,
                Cell::from_slice(&common),
                Box::new(Trial { inner: common, widenings: 0, sequel }),
            );
        } else {
            self.go_on(extent, common, sequel);
        }
    }

    fn widen(&mut self, extent: usize, mut cell: Cell, mut trial: Box<Trial>) {
        for (j, range) in cell.iter_mut().enumerate() {
            let margin = 0.2 * span(*range) + 1e-14 * range.magnitude() + SMALLEST * self.sizes[j];
            *range = range.hull(trial.inner[j]) + Interval::new(-margin, margin);
        }
        trial.widenings += 1;
        self.to_screen.push_back(Task { extent, cell, aim: Aim::Verify(trial) });
    }

    fn tighten(&mut self, extent: usize, root: Cell, image: Cell, rounds: u8) {
        let Some(common) = intersection(&root, image) else { return self.found[extent].roots.push(root) };
        let floor = |j: usize| 4e-15 * common[j].magnitude() + SMALLEST * self.sizes[j];
        let gains = |j: usize| span(common[j]) < 0.9 * span(root[j]) && span(common[j]) > floor(j);
        if rounds < MAX_TIGHTENINGS && (0..root.len()).any(gains) {
            self.to_map.push_back(Task { extent, cell: common, aim: Aim::Tighten(rounds + 1) });
        } else {
            self.found[extent].roots.push(common);
        }
    }

    fn go_on(&mut self, extent: usize, mut cell: Cell, sequel: Sequel) {
        match sequel {
            Sequel::Again => self.enqueue(extent, cell),
            Sequel::Split(None) => self.found[extent].undecided.push(cell),
            Sequel::Split(Some(axis)) => {
                let (range, at) = (cell[axis], self.split_point(cell[axis], axis));
                let mut lower = Cell::from_slice(&cell);
                (lower[axis], cell[axis]) = (Interval::new(range.lo(), at), Interval::new(at, range.hi()));
                self.enqueue(extent, lower);
                self.enqueue(extent, cell);
            }
        }
    }

    fn tail_is_empty(&mut self, extent: usize, range: Interval) -> bool {
        let Some(tail) = self.problem.tail.as_ref().filter(|_| !range.contains(0.0)) else { return false };
        let point = self.tester.point_of((extent, &[Interval::point(1.0) / range]));
        !tail.evaluator::<Interval>(()).run(point)[0].contains(0.0)
    }

    fn can_split(&self, cell: &[Interval], axis: usize) -> bool {
        let (range, size) = (cell[axis], self.sizes[axis]);
        if range.is_bounded() {
            span(range) > NARROWEST * range.magnitude() + SMALLEST * size
        } else {
            range.mignitude() < FARTHEST * size
        }
    }

    /// The unknown that contributes most to the equations' spread, if the Jacobian of the box is in a `lane`,
    /// or else the relatively widest.
    fn axis_to_split(&self, cell: &[Interval], lane: Option<usize>) -> Option<usize> {
        let k = cell.len();
        let mut smears = Vector::from_elem(0.0, k);
        if let Some(lane) = lane.filter(|_| k > 1) {
            for row in self.tester.jacobian().chunks_exact(k) {
                let spread = |j: usize| row[j].lane(lane).magnitude() * span(cell[j]);
                let total = (0..k).map(spread).sum::<f64>() + f64::MIN_POSITIVE;
                smears.iter_mut().enumerate().for_each(|(j, smear)| *smear += spread(j) / total);
            }
        }
        // A half-line counts for less the farther out it begins, so that the other unknowns get their turn.
        let width = |j: usize| {
            let reach = self.sizes[j] + cell[j].mignitude();
            if cell[j].is_bounded() { span(cell[j]) / reach } else { 4.0 * (self.sizes[j] / reach).sqrt() }
        };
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

/// The width, not rounded upwards: it only steers the search.
fn span(range: Interval) -> f64 {
    (range.hi() - range.lo()).max(0.0)
}

fn intersection(cell: &[Interval], mut image: Cell) -> Option<Cell> {
    for (new, old) in image.iter_mut().zip(cell) {
        *new = old.intersect(*new)?;
    }
    Some(image)
}
