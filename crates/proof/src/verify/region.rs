//! The set of a claim while it is narrowed down, which loses no point in silence.
//!
//! A [`Fact`] fails wherever its formula is undefined. For a formula of the user's that is what the claim
//! means. For one that the prover made, such as a Jacobian, it proves nothing: so a [`Region`] takes it only
//! with a [`Doubt`], and gives those points back as [`Part`]s that the verdict has to account for.

use std::collections::BTreeSet;

use bifurc_expr::{Expr, ExprMap, Graph};

use super::gaps::{Gap, complement, gaps, put_in, requirements};
use super::solver::{Case, Fact, Signs};

/// Why it is not known whether some points belong to the set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// An end of the domain is undefined.
    Domain,
    /// No variable can be dropped, because the weights of an invariant or a law vanish.
    Reduction,
    /// The field was not shown to have this many derivatives, or to lack them.
    Derivatives(usize),
    /// The derivative by a parameter, which tells a fold from a crossing, is undefined.
    Unfolding,
}

/// Points of the set or, with a doubt, points that may be. The latter can spoil a proof, but refute nothing.
pub struct Part {
    pub case: Case,
    pub doubt: Option<Doubt>,
}

#[must_use]
pub struct Region<'a> {
    /// The values of the symbols that are no unknowns.
    pinned: &'a ExprMap<Expr>,
    stated: Case,
    /// Where a stated formula is undefined.
    excluded: BTreeSet<Gap>,
    /// The prover's own conditions, in the order in which they apply.
    derived: Case,
    /// For each of those, the points that met all before it and that it could not judge.
    open: Vec<(Case, Gap, Doubt)>,
}

impl<'a> Region<'a> {
    pub fn new(pinned: &'a ExprMap<Expr>) -> Self {
        let (stated, derived) = Default::default();
        Self { pinned, stated, excluded: BTreeSet::new(), derived, open: Vec::new() }
    }

    /// Narrows by what the spec says. Where that is undefined, there is no point.
    pub fn state(&mut self, graph: &mut Graph, case: Case) {
        let exprs: Vec<Expr> = case.facts.iter().map(|fact| fact.expr).collect();
        self.excluded.extend(gaps(graph, &exprs));
        self.stated.absorb(&case.with(requirements(graph, &exprs)));
    }

    /// Narrows by conditions that are exact wherever `formulas` are defined.
    pub fn derive(&mut self, graph: &mut Graph, case: Case, formulas: &[Expr], doubt: Doubt) {
        let open = gaps(graph, formulas).into_iter().map(|gap| (self.derived.clone(), gap, doubt));
        self.open.extend(open.collect::<Vec<_>>());
        self.derived.absorb(&case.with(requirements(graph, formulas)));
    }

    /// Narrows to a property that follows from `sufficient`, and that no point without `necessary` has.
    pub fn bracket(&mut self, graph: &mut Graph, sufficient: &[Fact], necessary: &[Fact], doubt: Doubt) {
        let possible = self.derived.with(necessary.iter().copied());
        self.open.extend(complement(graph, sufficient).into_iter().map(|gap| (possible.clone(), gap, doubt)));
        self.derived.facts.extend(sufficient);
    }

    /// Parts that hold every point of the set. The first is the one without a doubt.
    pub fn parts(mut self, graph: &mut Graph) -> Vec<Part> {
        let meet = |own: &Case, doubt| {
            let mut case = self.stated.clone();
            case.absorb(own);
            Part { case, doubt }
        };
        let mut parts = vec![meet(&self.derived, None)];
        for (before, gap, doubt) in self.open.drain(..).filter(|open| !self.excluded.contains(&open.1)) {
            let Some(gap) = put_in(graph, &gap, self.pinned) else { continue };
            let part = meet(&before, Some(doubt));
            if !gap.iter().any(|&fact| is_ruled_out(graph, &part.case, fact)) {
                parts.push(Part { case: part.case.with(gap), ..part });
            }
        }
        parts
    }
}

/// Whether the case states the opposite, or an enclosure over its spans shows it.
pub fn is_ruled_out(graph: &Graph, case: &Case, fact: Fact) -> bool {
    let range = case.range(graph, fact.expr);
    case.facts.iter().any(|known| known.expr == fact.expr && !known.signs.meets(fact.signs))
        || range.is_continuous() && !range.is_empty() && !Signs::from(range).meets(fact.signs)
}

#[cfg(test)]
mod tests {
    use bifurc_expr::AnyName;

    use super::*;

    /// The facts that each doubtful part adds, when `derived = 0` is asked of the points with `stated = 0`.
    fn left_open(stated: &str, derived: &str) -> Vec<String> {
        let (mut graph, pinned) = (Graph::new(), ExprMap::default());
        let [stated, derived] = [stated, derived].map(|text| graph.parse(text, &mut AnyName).unwrap());
        let mut region = Region::new(&pinned);
        region.state(&mut graph, Case::default().with([Fact::zero(stated)]));
        region.derive(&mut graph, Case::default().with([Fact::zero(derived)]), &[derived], Doubt::Unfolding);
        let parts = region.parts(&mut graph);
        assert_eq!(parts[0].doubt, None);
        parts[1..].iter().map(|part| graph.text(part.case.facts.last().unwrap().expr)).collect()
    }

    #[test]
    fn points_where_a_derived_formula_is_undefined_are_given_back() {
        assert_eq!(left_open("x - y", "(x - 1)/(y - 2)"), ["y - 2"]);
    }

    #[test]
    fn points_where_a_stated_formula_is_undefined_are_no_points() {
        assert_eq!(left_open("x/(y - 2)", "1/(y - 2)^2"), [""; 0]);
        assert_eq!(left_open("log(x)", "1/x"), [""; 0]);
    }
}
