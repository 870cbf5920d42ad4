//! Interval branch-and-prune with Krawczyk's test: each box is proved to hold no root or exactly one, or is
//! left undecided.
//!
//! Boxes wait in two queues, for the screening and for Krawczyk's operator, and leave them eight at a time.
//! Searches of one problem at several parameters share the queues, which keeps the lanes full.

use std::collections::VecDeque;

use bifurc_algebra::{Interval, LANES, Mask, Vector};

use super::exclusion::Exclusion;
use super::krawczyk::{Cell, Place, Step, Tester};
use super::problem::Problem;

/// A root in a `tight` box, which is the only one in a larger `basin`.
pub(super) struct Isolated {
    pub tight: Cell,
    pub basin: Cell,
}

#[derive(Default)]
pub(super) struct Pruned {
    /// One root may occur several times.
    pub roots: Vec<Isolated>,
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
/// A box on which doubles overflow counts as this many more.
const WIDE_COST: usize = 12;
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
    /// The box holds the only root of this basin, and has been narrowed this often.
    Tighten(Box<Cell>, u8),
}

/// What becomes of a box.
#[must_use]
enum Fate {
    Excluded(Exclusion),
    Screen(Cell, Aim),
    Map(Cell, Aim),
    Unsettled(Cell, Sequel),
    Root(Isolated),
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
    extents: &'a [&'a [Interval]],
    tester: Tester<'a>,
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
            extents,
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

    /// Lets this many narrow boxes have their centres evaluated in balls.
    pub fn allow_balls(&mut self, count: usize) {
        self.tester.spare_balls = count;
    }

    /// Searches breadth first, so that a hopeless corner cannot use up the boxes that the rest needs.
    pub fn run(&mut self) -> Vec<Pruned> {
        let mut batch: Vec<Task> = Vec::with_capacity(LANES);
        // The budget bounds the boxes, and each box has a bounded number of tasks.
        while !self.to_screen.is_empty() || !self.to_map.is_empty() {
            let maps = self.to_map.len() >= LANES || self.to_screen.is_empty();
            let queue = if maps { &mut self.to_map } else { &mut self.to_screen };
            batch.extend(queue.drain(..queue.len().min(LANES)));
            let task = |lane: usize| &batch[lane.min(batch.len() - 1)];
            let places: [Place; LANES] =
                std::array::from_fn(|lane| (task(lane).extent, &task(lane).cell[..]));
            let (extents, count) = (places.map(|place| place.0), batch.len());
            let wide_runs = self.tester.wide_runs();
            if maps {
                let (mut tighten, mut resists) = (Mask::NONE, Mask::NONE);
                for (lane, task) in batch.iter().enumerate() {
                    match &task.aim {
                        Aim::Examine => resists.set(lane, true),
                        Aim::Verify(trial) => resists.set(lane, trial.widenings > 1),
                        Aim::Tighten(..) => tighten.set(lane, true),
                    }
                }
                self.tester.krawczyk(&places, tighten, resists);
                for (lane, Task { extent, cell, aim }) in batch.drain(..).enumerate() {
                    self.pass_on(extent, self.after_mapping(cell, aim, lane));
                }
            } else {
                let (empty, continuous) = self.tester.screen(&places);
                for (lane, task) in batch.drain(..).enumerate() {
                    let (extent, excluded) = (task.extent, empty.of(lane).map(Fate::Excluded));
                    self.pass_on(
                        extent,
                        excluded.unwrap_or_else(|| self.after_screening(task, continuous[lane])),
                    );
                }
            }
            if self.tester.wide_runs() > wide_runs {
                extents[..count].iter().for_each(|&extent| self.found[extent].boxes += WIDE_COST);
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

    #[inline]
    fn pass_on(&mut self, extent: usize, fate: Fate) {
        match fate {
            Fate::Excluded(_proof) => {}
            Fate::Screen(cell, aim) => self.to_screen.push_back(Task { extent, cell, aim }),
            Fate::Map(cell, aim) => self.to_map.push_back(Task { extent, cell, aim }),
            Fate::Root(root) => self.found[extent].roots.push(root),
            Fate::Unsettled(cell, Sequel::Again) => self.enqueue(extent, cell),
            Fate::Unsettled(cell, Sequel::Split(None)) => self.found[extent].undecided.push(cell),
            Fate::Unsettled(mut cell, Sequel::Split(Some(axis))) => {
                let (range, at) = (cell[axis], self.split_point(cell[axis], axis));
                let mut lower = Cell::from_slice(&cell);
                (lower[axis], cell[axis]) = (Interval::new(range.lo(), at), Interval::new(at, range.hi()));
                self.enqueue(extent, lower);
                self.enqueue(extent, cell);
            }
        }
    }

    fn after_screening(&self, Task { extent, cell, aim }: Task, continuous: bool) -> Fate {
        let bounded = cell.iter().all(|range| range.is_bounded());
        match aim {
            _ if cell.is_empty() && self.problem.is_square() => {
                Fate::Root(Isolated { tight: cell, basin: Cell::new() })
            }
            _ if continuous && bounded && !cell.is_empty() => Fate::Map(cell, aim),
            Aim::Verify(trial) => Fate::Unsettled(trial.inner, trial.sequel),
            _ if !bounded && let Some(exclusion) = self.tail_exclusion(extent, cell[0]) => {
                Fate::Excluded(exclusion)
            }
            _ => self.split(cell, None),
        }
    }

    fn after_mapping(&self, cell: Cell, aim: Aim, lane: usize) -> Fate {
        match (aim, self.tester.step(lane)) {
            (Aim::Examine | Aim::Verify(_), Step::Empty(exclusion)) => Fate::Excluded(exclusion),
            (Aim::Examine, Step::NoProgress) => self.split(cell, Some(lane)),
            (Aim::Examine, Step::Image(image)) => self.narrow(&cell, image, lane),
            (Aim::Verify(_), Step::Image(image))
                if image.iter().zip(&cell).all(|(new, &old)| new.is_interior_to(old)) =>
            {
                Fate::Map(image, Aim::Tighten(Box::new(cell), 0))
            }
            (Aim::Verify(trial), Step::Image(image)) if trial.widenings < MAX_WIDENINGS => {
                self.widen(image, trial)
            }
            (Aim::Verify(trial), _) => Fate::Unsettled(trial.inner, trial.sequel),
            (Aim::Tighten(basin, rounds), Step::Image(image)) => self.tighten(cell, image, basin, rounds),
            (Aim::Tighten(basin, _), _) => Fate::Root(Isolated { tight: cell, basin: *basin }),
        }
    }

    fn split(&self, cell: Cell, lane: Option<usize>) -> Fate {
        let axis = self.axis_to_split(&cell, lane);
        Fate::Unsettled(cell, Sequel::Split(axis))
    }

    fn narrow(&self, cell: &[Interval], image: Cell, lane: usize) -> Fate {
        let contracts = image.iter().zip(cell).all(|(&new, &old)| span(new) <= 0.5 * span(old));
        let common = match intersection(cell, image) {
            Ok(common) => common,
            Err(exclusion) => return Fate::Excluded(exclusion),
        };
        let halved =
            (0..cell.len()).any(|j| self.can_split(cell, j) && span(common[j]) < 0.3 * span(cell[j]));
        let sequel =
            if halved { Sequel::Again } else { Sequel::Split(self.axis_to_split(&common, Some(lane))) };
        if contracts || (0..cell.len()).all(|j| !self.can_split(&common, j)) {
            self.widen(Cell::from_slice(&common), Box::new(Trial { inner: common, widenings: 0, sequel }))
        } else {
            Fate::Unsettled(common, sequel)
        }
    }

    fn widen(&self, mut cell: Cell, mut trial: Box<Trial>) -> Fate {
        for (j, range) in cell.iter_mut().enumerate() {
            let margin = 0.2 * span(*range) + 1e-14 * range.magnitude() + SMALLEST * self.sizes[j];
            *range = range.hull(trial.inner[j]) + Interval::new(-margin, margin);
        }
        trial.widenings += 1;
        Fate::Screen(cell, Aim::Verify(trial))
    }

    fn tighten(&self, root: Cell, image: Cell, basin: Box<Cell>, rounds: u8) -> Fate {
        let Ok(common) = intersection(&root, image) else {
            return Fate::Root(Isolated { tight: root, basin: *basin });
        };
        let floor = |j: usize| 4e-15 * common[j].magnitude() + SMALLEST * self.sizes[j];
        let gains = |j: usize| span(common[j]) < 0.9 * span(root[j]) && span(common[j]) > floor(j);
        if rounds < MAX_TIGHTENINGS && (0..root.len()).any(gains) {
            Fate::Map(common, Aim::Tighten(basin, rounds + 1))
        } else {
            Fate::Root(Isolated { tight: common, basin: *basin })
        }
    }

    fn tail_exclusion(&self, extent: usize, range: Interval) -> Option<Exclusion> {
        let tail = self.problem.tail.as_ref().filter(|_| !range.contains(0.0))?;
        let point = self.problem.point(self.extents[extent], &[Interval::point(1.0) / range]);
        Exclusion::nonzero(tail.evaluator::<Interval>(()).run(&point))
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

fn intersection(cell: &[Interval], mut image: Cell) -> Result<Cell, Exclusion> {
    if let Some(exclusion) = Exclusion::disjoint(cell, &image) {
        return Err(exclusion);
    }
    image.iter_mut().zip(cell).for_each(|(new, old)| *new = old.intersect(*new).unwrap_or(*old));
    Ok(image)
}
