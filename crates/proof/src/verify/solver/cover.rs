//! Branch and prune: covers a case with boxes until none can hold a solution, or one is proved to.

use std::collections::VecDeque;

use bifurc_algebra::Interval;
use bifurc_expr::{Expr, Tape};

use super::contract::{Contractor, Survivor};
use super::witness::{Attempt, Candidates};
use super::{Case, Fact, Finding, Solver};

/// Bounds the memory of the queue.
const MOST_BOXES: usize = 1 << 20;

impl Solver<'_> {
    /// Searches breadth first, so that the boxes gather where the facts come closest to holding.
    pub(super) fn cover(&mut self, case: &Case, allowance: usize) -> Finding {
        let facts: Vec<Fact> = case.all_facts().collect();
        let symbols = case.symbols();
        let mut outputs: Vec<Expr> = facts.iter().map(|fact| fact.expr).collect();
        let used = self.graph.symbols(&outputs);
        let active: Vec<usize> = (0..symbols.len()).filter(|&i| used.contains(&symbols[i])).collect();
        let limited: Vec<usize> = (0..symbols.len()).filter(|&i| case.unknowns[i].limit.is_some()).collect();
        outputs.extend(case.unknowns.iter().filter_map(|unknown| unknown.limit));
        let tape = Tape::new(self.graph, &symbols, &outputs);
        let cost = tape.cost() + facts.len() * symbols.len() + 20;
        let mut contractor =
            Contractor { evaluator: tape.evaluator(()), facts: &facts, limited: &limited, runs: 0 };
        let mut candidates = Candidates::new(case, &facts, &tape, &active);

        let hull = case.hull();
        let mut queue = VecDeque::from([(hull.clone(), 0)]);
        let (mut boxes, mut next_attempt) = (0, 0);
        let limit = self.work + allowance.max(4 * cost);
        while let Some((sides, depth)) = queue.pop_front() {
            if self.work > limit || queue.len() > MOST_BOXES || self.is_spent() {
                self.was_cut_short = true;
                return self.stuck_in(case, &sides);
            }
            boxes += 1;
            let survivor = contractor.contract(sides);
            self.work += cost * std::mem::take(&mut contractor.runs);
            let Some(survivor) = survivor.filter(|survivor| !candidates.is_cleared(&survivor.sides)) else {
                continue;
            };
            let halves = bisect(&survivor, &hull, &active, depth);
            if boxes >= next_attempt || halves.is_none() || candidates.may_isolate(&survivor.sides, &hull) {
                next_attempt = boxes + 1 + boxes / 6;
                match candidates.attempt(self, &survivor.sides) {
                    Attempt::Found(point) => return Finding::Point(point),
                    Attempt::Cleared => continue,
                    Attempt::Spurious => return self.stuck_in(case, &survivor.sides),
                    Attempt::Failed => {}
                }
            }
            let Some(halves) = halves else { return self.stuck_in(case, &survivor.sides) };
            queue.extend(halves.map(|half| (half, depth + 1)));
        }
        Finding::Nothing(super::Grounds { boxes, ..Default::default() })
    }

    /// Gives up, naming a point of the box in the unknowns of the problem as posed.
    fn stuck_in(&self, case: &Case, sides: &[Interval]) -> Finding {
        let middle: Vec<f64> = sides.iter().map(|side| side.mid()).collect();
        let near =
            Tape::new(self.graph, &case.symbols(), &case.history.values).evaluator(()).run(&middle).to_vec();
        Finding::Stuck(Some(near).filter(|near| near.iter().all(|value| value.is_finite())))
    }
}

/// The size of a side relative to the whole search, between 0 and 1.
pub(super) fn relative_size(side: Interval, whole: Interval) -> f64 {
    if whole.is_bounded() {
        side.width() / whole.width().max(f64::MIN_POSITIVE)
    } else if side.is_bounded() {
        side.width() / (2.0 * side.magnitude()).max(1.0)
    } else {
        1.0 / (2.0 + side.mignitude()).log2()
    }
}

/// Cuts the side with the most influence; every third cut takes the longest side, which guards against
/// an influence that is not linear. `None` if the box is down to rounding errors.
fn bisect(
    survivor: &Survivor,
    hull: &[Interval],
    active: &[usize],
    depth: usize,
) -> Option<[Vec<Interval>; 2]> {
    let sides = &survivor.sides;
    let merit = |&i: &usize| {
        let size = relative_size(sides[i], hull[i]);
        if depth % 3 == 2 || !sides[i].is_bounded() { size } else { survivor.influence[i] + 0.1 * size }
    };
    let divisible = active.iter().copied().filter(|&i| {
        let side = sides[i];
        side.mignitude() < 1e150 && (!side.is_bounded() || side.width() > 1e-13 * side.magnitude() + 1e-150)
    });
    let index = divisible.max_by(|a, b| merit(a).total_cmp(&merit(b)))?;
    let side = sides[index];
    let spans_decades = side.is_bounded() && side.mignitude() > 1e-9 * side.magnitude();
    let cut = if spans_decades && side.magnitude() > 16.0 * side.mignitude() {
        (side.magnitude().sqrt() * side.mignitude().sqrt()).copysign(side.lo())
    } else {
        side.mid()
    };
    Some([Interval::new(side.lo(), cut), Interval::new(cut, side.hi())].map(|half| {
        let mut sides = sides.clone();
        sides[index] = half;
        sides
    }))
}
