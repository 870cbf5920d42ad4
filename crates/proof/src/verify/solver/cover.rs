//! Branch and prune: covers a case with boxes until none can hold a solution, or one is proved to.

use std::collections::VecDeque;

use bifurc_algebra::Interval;
use bifurc_expr::{Expr, Graph, Node, Tape};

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
        let bent = nonlinear_symbols(self.graph, &outputs[..facts.len()]);
        // Contraction already deals with an unknown that enters linearly.
        let weights: Vec<(usize, f64)> =
            active.iter().map(|&i| (i, if bent.contains(&symbols[i]) { 1.0 } else { 0.02 })).collect();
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
            let halves = bisect(&survivor, &hull, &weights, depth);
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
        let is_inside = near
            .iter()
            .zip(self.problem.hull())
            .all(|(&value, side)| value.is_finite() && side.contains(value));
        Finding::Stuck(is_inside.then_some(near))
    }
}

/// The symbols that enter `roots` other than through sums and constant multiples.
fn nonlinear_symbols(graph: &Graph, roots: &[Expr]) -> Vec<Expr> {
    let is_constant = |expr| graph.as_constant(expr).is_some();
    let is_linear = |expr| match graph.node(expr) {
        Node::Add(..) | Node::Sub(..) | Node::Neg(_) | Node::Symbol(_) => true,
        Node::Mul(a, b) => is_constant(a) || is_constant(b),
        Node::Div(_, b) => is_constant(b),
        _ => false,
    };
    let mut bent = graph.reachable_above(roots, |expr| !is_linear(expr));
    bent.retain(|&expr| !is_linear(expr));
    graph.symbols(&bent)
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
    weights: &[(usize, f64)],
    depth: usize,
) -> Option<[Vec<Interval>; 2]> {
    let sides = &survivor.sides;
    let merit = |&(i, weight): &(usize, f64)| {
        let size = relative_size(sides[i], hull[i]);
        if !sides[i].is_bounded() {
            size
        } else if depth % 3 == 2 {
            weight * size
        } else {
            weight * (survivor.influence[i] + 0.1 * size)
        }
    };
    let divisible = weights.iter().copied().filter(|&(i, _)| {
        let side = sides[i];
        side.mignitude() < 1e150 && (!side.is_bounded() || side.width() > 1e-13 * side.magnitude() + 1e-150)
    });
    let (index, _) = divisible.max_by(|a, b| merit(a).total_cmp(&merit(b)))?;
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
