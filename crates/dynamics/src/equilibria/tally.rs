//! What the interval search of all cases comes to: the certified roots, each once, and what is left open.

use bifurc_algebra::Interval;
use bifurc_expr::Evaluator;

use super::certify::{Candidate, Certifier, Root, Verdict, representative};
use super::exclusion::Exclusion;
use super::krawczyk::Cell;
use super::problem::Problem;
use super::prune::Pruned;
use super::{Effort, Gap};

/// The undecided boxes of one case from which Newton's method is started.
const PROBES: usize = 24;

#[derive(Default)]
pub(super) struct Found {
    pub roots: Vec<Root>,
    /// Points in boxes that were not decided.
    pub probes: Vec<Vec<f64>>,
    pub gap: Option<Gap>,
}

/// Takes boxes of a problem's unknowns to enclosures of whole points.
pub(super) struct Lift<'a> {
    problem: &'a Problem,
    /// Made when first needed, since most cases leave no box.
    state: Option<Evaluator<'a, Interval>>,
}

impl<'a> Lift<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self { problem, state: None }
    }

    pub fn of(&mut self, extent: &[Interval], cell: &[Interval]) -> Vec<Interval> {
        let state = self.state.get_or_insert_with(|| self.problem.state.evaluator(()));
        state.run(&self.problem.point(extent, cell)).to_vec()
    }
}

/// The account of one search.
pub(super) struct Tally<'a> {
    extent: &'a [Interval],
    effort: Effort,
    /// Where each of the roots has come from.
    origins: Vec<Candidate<'a>>,
    pub found: Found,
}

impl<'a> Tally<'a> {
    pub fn new(extent: &'a [Interval], effort: Effort, gap: Option<Gap>) -> Self {
        Self { extent, effort, origins: Vec::new(), found: Found { gap, ..Found::default() } }
    }

    pub fn add_root(&mut self, candidate: Candidate<'a>, lift: &mut Lift, certifier: &mut Certifier) {
        let enclosure = lift.of(self.extent, &candidate.root.tight);
        let verdict = match certifier.of_case(candidate, enclosure, self.extent) {
            Verdict::Root(root) => {
                self.repetition(candidate, &root, certifier).unwrap_or(Verdict::Root(root))
            }
            other => other,
        };
        let gap: fn(Vec<f64>) -> Gap = match verdict {
            Verdict::Root(root) => {
                self.origins.push(candidate);
                return self.found.roots.push(root);
            }
            Verdict::Excluded(_proof) => return,
            Verdict::Open => Gap::Undecided,
            Verdict::Conflict => Gap::Conflict,
        };
        let point = representative(&lift.of(self.extent, &candidate.root.tight), self.extent);
        self.found.probes.push(point.clone());
        self.found.gap.get_or_insert(gap(point));
    }

    /// `None` if `root` is new.
    fn repetition(&self, candidate: Candidate, root: &Root, certifier: &Certifier) -> Option<Verdict> {
        self.found.roots.iter().zip(&self.origins).find_map(|(known, &origin)| {
            let overlap = Exclusion::same_seed(&known.enclosure, &root.enclosure)?;
            let is_exact = |own: &Root| own.enclosure.iter().all(|range| range.width() == 0.0);
            if self.effort == Effort::Seeding || (is_exact(known) && is_exact(root)) {
                return Some(Verdict::Excluded(overlap));
            }
            certifier.compare([origin, candidate], self.extent)
        })
    }

    /// The boxes that the search left undecided are a gap, unless the model's own equations exclude them all.
    pub fn add_undecided(&mut self, pruned: &Pruned, lift: &mut Lift, certifier: &mut Certifier) {
        let extent = self.extent;
        let mut open_point = |cell: &Cell| {
            let enclosure = lift.of(extent, cell);
            certifier.excludes(&enclosure, extent).is_none().then(|| representative(&enclosure, extent))
        };
        let is_bounded = |cell: &&Cell| cell.iter().all(|range| range.is_bounded());
        let gap = match pruned.undecided.iter().filter(is_bounded).find_map(&mut open_point) {
            Some(_) if pruned.out_of_budget => Gap::Budget,
            Some(point) => Gap::Undecided(point),
            None => {
                let mut far = pruned.undecided.iter().filter(|cell| !is_bounded(cell));
                self.found.gap =
                    self.found.gap.take().or_else(|| far.find_map(open_point).map(|_| Gap::Unbounded));
                return;
            }
        };
        self.found.gap.get_or_insert(gap);
        for cell in pruned.undecided.iter().step_by(pruned.undecided.len().div_ceil(PROBES)) {
            let centre: Cell = cell.iter().map(|range| Interval::point(range.mid())).collect();
            let enclosure = lift.of(extent, &centre);
            if certifier.is_outside(&enclosure, extent).is_none() {
                self.found.probes.push(representative(&enclosure, extent));
            }
        }
    }
}
