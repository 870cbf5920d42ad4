//! Branch and prune: covers a case with boxes until none can hold a solution, or one is proved to.

use std::collections::VecDeque;

use bifurc_algebra::{Exhausted, Interval};
use bifurc_expr::{Expr, Tape};

use super::bisect::Bisector;
use super::contract::Contractor;
use super::witness::{Attempt, Candidates};
use super::{Case, Fact, Finding, Solver};

/// Bounds the memory of the queue.
const MOST_SIDES: usize = 1 << 22;
/// The work on one box is cubic in the unknowns, and the clock is read only between boxes.
const MOST_UNKNOWNS: usize = 250;

impl Solver<'_> {
    /// Searches breadth first, so that the boxes gather where the facts come closest to holding.
    pub(super) fn cover(&mut self, case: &Case, allowance: usize) -> Finding {
        let facts: Vec<Fact> = case.all_facts().collect();
        let symbols = case.symbols();
        let mut outputs: Vec<Expr> = facts.iter().map(|fact| fact.expr).collect();
        let used = self.graph.symbols(&outputs);
        if symbols.len() > MOST_UNKNOWNS {
            Exhausted::Size.raise();
        }
        // A tape takes any other symbol for undefined, which would exclude every box.
        if !used.iter().all(|symbol| symbols.contains(symbol)) {
            return Finding::Stuck(None);
        }
        let active: Vec<usize> = (0..symbols.len()).filter(|&i| used.contains(&symbols[i])).collect();
        let limited: Vec<usize> = (0..symbols.len()).filter(|&i| case.unknowns[i].limit.is_some()).collect();
        outputs.extend(case.unknowns.iter().filter_map(|unknown| unknown.limit));
        let tape = Tape::new(self.graph, &symbols, &outputs);
        let cost = tape.cost() + facts.len() * symbols.len() + 20;
        let mut contractor =
            Contractor { evaluator: tape.evaluator(()), facts: &facts, limited: &limited, runs: 0 };
        let mut candidates = Candidates::new(case, &facts, &tape, &active);

        let hull = case.hull();
        let bisector = Bisector::new(self.graph, &symbols, &facts, &hull, &active);
        let mut queue = VecDeque::from([(hull.clone(), 0)]);
        let (mut boxes, mut next_attempt) = (0, 0);
        let limit = self.work + allowance.max(4 * cost);
        while let Some((sides, depth)) = queue.pop_front() {
            if self.work > limit || queue.len() * symbols.len() > MOST_SIDES || self.is_spent() {
                self.was_cut_short = true;
                return self.stuck_in(case, &sides);
            }
            boxes += 1;
            let survivor = contractor.contract(sides);
            self.work += cost * std::mem::take(&mut contractor.runs);
            let Some(survivor) = survivor.filter(|survivor| !candidates.is_cleared(&survivor.sides)) else {
                continue;
            };
            let halves = bisector.halves(&survivor, depth);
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
        Finding::Nothing(super::Grounds { cases: 0, boxes })
    }

    /// Gives up, naming a point of the box in the unknowns of the problem as posed.
    fn stuck_in(&self, case: &Case, sides: &[Interval]) -> Finding {
        let middle: Vec<f64> = sides.iter().map(|side| side.mid()).collect();
        let near =
            Tape::new(self.graph, &case.symbols(), &case.history.values).evaluator(()).run(&middle).to_vec();
        let is_inside = near
            .iter()
            .zip(self.problem.hull())
            .all(|(&value, side)| value.is_finite() && side.contains(value));
        Finding::Stuck(is_inside.then_some(near))
    }
}
