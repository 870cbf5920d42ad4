//! Where to cut a box. The choice affects the speed of a cover, and never its result.

use bifurc_algebra::Interval;
use bifurc_expr::{Expr, Graph, Node};

use super::Fact;
use super::contract::Survivor;

/// Contraction already deals with an unknown that enters only linearly, so it is seldom worth a cut.
const LINEAR_WEIGHT: f64 = 0.02;

pub struct Bisector<'a> {
    hull: &'a [Interval],
    /// The unknowns that the facts use.
    active: &'a [usize],
    /// For each fact, the unknowns in which it is not linear.
    bent: Vec<Vec<usize>>,
}

impl<'a> Bisector<'a> {
    pub fn new(
        graph: &Graph,
        symbols: &[Expr],
        facts: &[Fact],
        hull: &'a [Interval],
        active: &'a [usize],
    ) -> Self {
        let bent = |fact: &Fact| {
            let nonlinear = nonlinear_symbols(graph, &[fact.expr]);
            active.iter().copied().filter(|&i| nonlinear.contains(&symbols[i])).collect()
        };
        Self { hull, active, bent: facts.iter().map(bent).collect() }
    }

    /// Cuts the side that adds most to the spread of the open facts, where the part that is not linear is
    /// shared out by the sides' sizes. Every fourth cut takes the longest side, so that none is left out.
    /// `None` if the box is down to rounding errors.
    pub fn halves(&self, survivor: &Survivor, depth: usize) -> Option<[Vec<Interval>; 2]> {
        let sides = &survivor.sides;
        let sizes: Vec<f64> =
            sides.iter().zip(self.hull).map(|(&side, &whole)| relative_size(side, whole)).collect();
        let mut influence = survivor.influence.linear.clone();
        for (bent, rest) in self.bent.iter().zip(&survivor.influence.rest) {
            let total = bent.iter().fold(f64::MIN_POSITIVE, |total, &i| total + sizes[i]);
            bent.iter().for_each(|&i| influence[i] += rest * sizes[i] / total);
        }
        let merit = |&i: &usize| {
            let is_linear = sides[i].is_bounded() && !self.bent.iter().any(|bent| bent.contains(&i));
            let merit = if depth % 4 == 3 { sizes[i] } else { influence[i] + 0.1 * sizes[i] };
            if is_linear { LINEAR_WEIGHT * merit } else { merit }
        };
        let divisible = self.active.iter().copied().filter(|&i| {
            let side = sides[i];
            side.mignitude() < 1e150
                && (!side.is_bounded() || side.width() > 1e-13 * side.magnitude() + 1e-150)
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
pub fn relative_size(side: Interval, whole: Interval) -> f64 {
    if whole.is_bounded() {
        side.width() / whole.width().max(f64::MIN_POSITIVE)
    } else if side.is_bounded() {
        side.width() / (2.0 * side.magnitude()).max(1.0)
    } else {
        1.0 / (2.0 + side.mignitude()).log2()
    }
}
