//! Decides whether equations and inequalities have a common real solution.
//!
//! Exact algebra splits a [`Case`] into cases that together hold all its solutions, and enclosures
//! close those that the algebra leaves. Doubles choose what to try, and never decide anything.

mod bisect;
mod case;
mod contract;
mod count;
mod cover;
mod eliminate;
mod expand;
mod newton;
mod positivity;
mod rewrite;
mod signs;
mod simplify;
mod span;
mod tight;
mod witness;

use bifurc_algebra::{Ball, Budget, Exhausted, Function, work_done};
use bifurc_expr::{Expr, Graph, Node};
use rustc_hash::FxHashMap;

pub use case::{Case, Role, Unknown};
pub use count::{Counts, RootCount};
pub use signs::{Fact, Signs};
pub use span::{End, Span};

use case::Reduction;
use expand::{Expander, Expansion};
use simplify::Simplified;

/// Bounds the recursion, and with it the stack.
const DEEPEST: usize = 120;

pub enum Finding {
    /// It is proved that there is no solution.
    Nothing(Grounds),
    /// Balls that are proved to hold a solution, one for each unknown.
    Point(Vec<Ball>),
    /// Neither, perhaps with a point near which the search gave up.
    Stuck(Option<Vec<f64>>),
}

/// The proof that a case has no solution, by its size. Only the solver can make one.
#[derive(Clone, Copy, Debug)]
pub struct Grounds {
    cases: usize,
    boxes: usize,
}

impl Grounds {
    /// The cases that exact algebra closed, and the boxes of the covers that closed the others.
    pub fn size(self) -> [usize; 2] {
        [self.cases, self.boxes]
    }

    /// The proof for a part of the case, which takes no further step.
    pub fn for_subset(self) -> Self {
        Self { cases: 0, boxes: 0 }
    }
}

impl std::ops::AddAssign for Grounds {
    fn add_assign(&mut self, other: Self) {
        self.cases += other.cases;
        self.boxes += other.boxes;
    }
}

/// Limits that are counted and not timed, so that a result does not depend on the machine.
/// The unit of work is about one operation on affine forms, or one product of two terms.
#[derive(Clone, Copy)]
struct Effort {
    total: usize,
    cover: usize,
    expansion: u64,
    /// The moves in a row, and the moves of one kind that are tried from one case.
    moves: usize,
    breadth: usize,
}

impl Effort {
    fn at(level: u32) -> Self {
        let unit = 40_000 << (2 * level);
        let level = level as usize;
        Self {
            total: 8 * unit,
            cover: unit,
            expansion: 2 * unit as u64,
            moves: 1 + level,
            breadth: 2 + level,
        }
    }
}

/// Which unknowns equations are solved for. Solving for states keeps the parameters' box; solving for
/// parameters often gives a locus without roots.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Strategy {
    StatesFirst,
    ParametersFirst,
    /// Leaves all but short facts as they are written. With many exponentials, expanding only adds terms.
    Sparingly,
}

/// Must be used inside [`Budget::run`].
pub struct Solver<'a> {
    pub graph: &'a mut Graph,
    /// The least precision of a solution's balls.
    pub bits: usize,
    /// Whether the last search met a limit, so that a higher level might do better.
    pub was_cut_short: bool,
    budget: Budget,
    expander: Expander,
    box_signs: FxHashMap<(Expr, Vec<(usize, Span)>), Signs>,
    problem: Case,
    level: u32,
    effort: Effort,
    strategy: Strategy,
    /// The work outside the polynomials, which count their own.
    work: usize,
    work_limit: usize,
}

impl<'a> Solver<'a> {
    pub fn new(graph: &'a mut Graph, budget: Budget) -> Self {
        Self {
            graph,
            bits: 128,
            was_cut_short: false,
            budget,
            expander: Expander::default(),
            box_signs: FxHashMap::default(),
            problem: Case::default(),
            level: 0,
            effort: Effort::at(0),
            strategy: Strategy::StatesFirst,
            work: 0,
            work_limit: 0,
        }
    }

    /// All the work so far.
    pub fn work(&self) -> usize {
        self.work + work_done() as usize
    }

    fn is_spent(&self) -> bool {
        if self.budget.is_spent() {
            Exhausted::Time.raise();
        }
        self.work() > self.work_limit
    }

    /// Each level may take four times the work of the one before.
    pub fn solve(&mut self, problem: &Case, level: u32) -> Finding {
        self.take_up(problem, level);
        let mut stuck = None;
        for (strategy, effort) in self.plan(problem, level) {
            (self.strategy, self.effort) = (strategy, effort);
            self.work_limit = self.work() + effort.total;
            let expands = strategy != Strategy::Sparingly;
            let allowance = Allowance { cover: effort.cover, moves: effort.moves, depth: DEEPEST, expands };
            match self.search(self.problem.clone(), allowance) {
                Finding::Stuck(near) => stuck = stuck.or(near),
                finding => return finding,
            }
        }
        Finding::Stuck(stuck)
    }

    /// The strategies to try in turn, the most effort going to the one that suits the problem.
    fn plan(&self, problem: &Case, level: u32) -> Vec<(Strategy, Effort)> {
        let long: Vec<Expr> =
            problem.facts.iter().map(|fact| fact.expr).filter(|&expr| self.is_long(expr)).collect();
        let is_transcendental =
            self.graph.reachable(&long).into_iter().any(|expr| match self.graph.node(expr) {
                Node::Call(function, _) => {
                    !matches!(function, Function::Sqrt | Function::Abs | Function::AbsSlope)
                }
                _ => false,
            });
        let has_choice = problem.all_facts().any(|fact| fact.is_equation())
            && problem.unknowns.iter().any(|unknown| unknown.role == Role::Parameter);
        let algebra = Effort::at(if is_transcendental { level.saturating_sub(2) } else { level });
        let mut plan = vec![(Strategy::StatesFirst, algebra)];
        let sparing = Effort { moves: 0, ..Effort::at(level) };
        if is_transcendental {
            plan.insert(0, (Strategy::Sparingly, Effort { cover: sparing.total, ..sparing }));
        } else if !long.is_empty() {
            plan.push((Strategy::Sparingly, sparing));
        }
        plan.extend(
            has_choice.then_some((Strategy::ParametersFirst, Effort { cover: algebra.cover / 4, ..algebra })),
        );
        plan
    }

    /// Without algebra, for a problem whose spans are already small.
    pub fn solve_directly(&mut self, problem: &Case) -> Finding {
        self.take_up(problem, 0);
        self.work_limit = usize::MAX;
        self.cover(&self.problem.clone(), self.effort.cover)
    }

    fn take_up(&mut self, problem: &Case, level: u32) {
        self.problem = problem.clone();
        self.problem.history.values = problem.symbols();
        let mut by_role: Vec<&Unknown> = problem.unknowns.iter().collect();
        by_role.sort_by_key(|unknown| unknown.role);
        by_role.into_iter().for_each(|unknown| _ = self.expander.indeterminate(unknown.symbol));
        if std::mem::replace(&mut self.level, level) < level {
            // A sign that was given up on deserves the greater effort.
            self.box_signs.retain(|_, signs| signs.is_strict());
        }
        self.effort = Effort::at(level);
        self.was_cut_short = false;
    }

    fn search(&mut self, case: Case, allowance: Allowance) -> Finding {
        if allowance.depth == 0 || self.is_spent() {
            self.was_cut_short |= allowance.depth > 0;
            return Finding::Stuck(None);
        }
        self.work += 300;
        let allowance = Allowance { depth: allowance.depth - 1, ..allowance };
        let Some(state) = self.simplify(case) else {
            return Finding::Nothing(Grounds { cases: 1, boxes: 0 });
        };
        if let Some(cases) = self.forced_step(&state) {
            return self.search_all(cases, allowance);
        }
        // What was too large to expand at a lower level is likely to be left to the cover again.
        let is_bulky =
            allowance.expands && state.case.deferred.iter().any(|fact| self.expander.has_failed(fact.expr));
        let covered = self.cover(&state.case, allowance.cover * if is_bulky { 6 } else { 1 });
        let near = match covered {
            Finding::Stuck(near) => near,
            finding => return finding,
        };
        let expanded = allowance.expands.then(|| self.expand_deferred(&state.case)).flatten();
        if let Some(cases) = expanded.or_else(|| self.split_signs(&state)) {
            return match self.search_all(cases, Allowance { cover: allowance.cover / 4, ..allowance }) {
                Finding::Stuck(later) => Finding::Stuck(near.or(later)),
                finding => finding,
            };
        }
        self.was_cut_short |= allowance.moves == 0;
        // Short sequences of moves are tried before long ones.
        let moves = if allowance.moves > 0 { self.moves(&state) } else { Vec::new() };
        let first = if allowance.moves == self.effort.moves { 0 } else { allowance.moves.saturating_sub(1) };
        for (left, &chosen) in
            (first..allowance.moves).flat_map(|left| moves.iter().map(move |chosen| (left, chosen)))
        {
            let Some(cases) = (!self.is_spent()).then(|| self.make(&state, chosen)).flatten() else {
                continue;
            };
            match self.search_all(
                cases,
                Allowance { cover: self.effort.cover / 64, moves: left, expands: false, ..allowance },
            ) {
                Finding::Stuck(_) => {}
                finding => return finding,
            }
        }
        self.was_cut_short |= self.is_spent();
        Finding::Stuck(near)
    }

    /// Goes on past a case that is stuck, because a later one may have a solution.
    fn search_all(&mut self, cases: Vec<Case>, mut allowance: Allowance) -> Finding {
        let mut total = Finding::Nothing(Grounds { cases: usize::from(cases.is_empty()), boxes: 0 });
        for case in cases {
            match (self.search(case, allowance), &mut total) {
                (Finding::Point(point), _) => return Finding::Point(point),
                (Finding::Nothing(own), Finding::Nothing(all)) => *all += own,
                (stuck, Finding::Nothing(_)) => (total, allowance.moves) = (stuck, 0),
                _ => {}
            }
        }
        total
    }

    /// A step that is always worth taking.
    fn forced_step(&mut self, state: &Simplified) -> Option<Vec<Case>> {
        self.rewrite(state)
            .or_else(|| self.split_equation(state))
            .or_else(|| self.solve_linear(state))
            .or_else(|| self.split_count(state))
            .or_else(|| self.reduce(state, state.case.history.reduction))
    }

    fn expand_deferred(&mut self, case: &Case) -> Option<Vec<Case>> {
        let (deferred, expanded): (Vec<Fact>, Vec<Fact>) =
            case.deferred.iter().partition(|fact| matches!(self.expand(fact.expr), Expansion::TooLarge(_)));
        let mut case = Case { deferred, ..case.with(expanded.iter().copied()) };
        case.history.reduction = case.history.reduction.max(Reduction::Squares);
        (!expanded.is_empty()).then(|| vec![case])
    }

    /// Splits by the sign of the smallest factor of a product.
    fn split_signs(&mut self, state: &Simplified) -> Option<Vec<Case>> {
        let factors = state.products.iter().flat_map(|(factors, _)| factors);
        let &(factor, exponent) =
            factors.min_by_key(|(factor, _)| self.expander.polynomial(*factor).term_count())?;
        let choices: Vec<Signs> = match exponent {
            2 => vec![Signs::NON_ZERO, Signs::ZERO],
            _ => self.signs_of_factor(state, factor).each().collect(),
        };
        Some(choices.into_iter().map(|signs| state.case.with([Fact::new(factor, signs)])).collect())
    }
}

/// What is left of the effort on one path of the search.
#[derive(Clone, Copy)]
struct Allowance {
    cover: usize,
    moves: usize,
    depth: usize,
    /// Whether deferred facts may be expanded. A move would only make them larger.
    expands: bool,
}
