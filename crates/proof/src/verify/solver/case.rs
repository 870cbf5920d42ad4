//! A system of equations and inequalities in real unknowns.

use bifurc_algebra::{Interval, Rational};
use bifurc_expr::{Expr, ExprMap, Graph, Tape};

use super::{Fact, RootCount, Span};

/// In the order in which unknowns are eliminated by default.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// A frequency, an eigenvalue or a root.
    Auxiliary,
    State,
    Parameter,
}

#[derive(Clone, Debug)]
pub struct Unknown {
    pub symbol: Expr,
    pub role: Role,
    pub span: Span,
    /// A bound of the absolute value that follows from the facts, for an unknown whose span has none.
    pub limit: Option<Expr>,
}

impl Unknown {
    pub fn new(symbol: Expr, role: Role, span: Span) -> Self {
        Self { symbol, role, span, limit: None }
    }

    /// The span, as facts.
    pub fn bounds(&self, graph: &mut Graph) -> Vec<Fact> {
        let bound = |(end, signs): (&Rational, _)| {
            let end = graph.constant(end.clone());
            Fact::new(graph.sub(self.symbol, end), signs)
        };
        self.span.ends().map(bound).collect()
    }
}

/// The points at which every unknown is in its span, and every fact and count holds.
#[derive(Clone, Debug, Default)]
pub struct Case {
    pub unknowns: Vec<Unknown>,
    pub facts: Vec<Fact>,
    /// Facts that may be too large to expand, so that enclosures are tried on them first.
    pub deferred: Vec<Fact>,
    pub counts: Vec<RootCount>,
    pub history: History,
}

/// The equations by which facts are reduced, among those that cannot be solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reduction {
    #[default]
    None,
    /// Those that give the square of an auxiliary unknown, such as ω.
    Squares,
    All,
}

/// How a case was reached from the problem as it was posed.
#[derive(Clone, Debug, Default)]
pub struct History {
    /// Facts that a relaxation gave up. A point found here solves the problem only if they hold too.
    pub(super) dropped: Vec<Fact>,
    /// The unknowns of the problem as it was posed, in terms of the present ones.
    pub(super) values: Vec<Expr>,
    /// Whether a relaxation gave up something that cannot be checked at a point.
    pub(super) unchecked: bool,
    pub(super) reduction: Reduction,
    /// Powers that were found to have a negative base, and stay as they are.
    pub(super) kept: Vec<Expr>,
}

impl Case {
    pub fn with(&self, facts: impl IntoIterator<Item = Fact>) -> Self {
        let mut case = self.clone();
        case.facts.extend(facts);
        case
    }

    /// Keeps the points that are in `other` too.
    pub fn absorb(&mut self, other: &Self) {
        self.unknowns.extend_from_slice(&other.unknowns);
        self.facts.extend(&other.facts);
        self.deferred.extend(&other.deferred);
        self.counts.extend_from_slice(&other.counts);
    }

    pub fn symbols(&self) -> Vec<Expr> {
        self.unknowns.iter().map(|unknown| unknown.symbol).collect()
    }

    pub(super) fn all_facts(&self) -> impl Iterator<Item = Fact> {
        self.facts.iter().chain(&self.deferred).copied()
    }

    /// Encloses the unknowns.
    pub(super) fn hull(&self) -> Vec<Interval> {
        self.unknowns.iter().map(|unknown| unknown.span.enclosure()).collect()
    }

    /// Encloses `expr` over the unknowns' spans.
    pub fn range(&self, graph: &Graph, expr: Expr) -> Interval {
        Tape::new(graph, &self.symbols(), &[expr]).evaluator(()).run(&self.hull())[0]
    }

    /// Replaces nodes everywhere.
    pub fn substitute(&mut self, graph: &mut Graph, replacements: &ExprMap<Expr>) {
        let facts = self.facts.iter_mut().chain(&mut self.deferred).chain(&mut self.history.dropped);
        let mut slots: Vec<&mut Expr> =
            facts.map(|fact| &mut fact.expr).chain(&mut self.history.values).collect();
        slots.extend(self.unknowns.iter_mut().filter_map(|unknown| unknown.limit.as_mut()));
        slots.extend(self.counts.iter_mut().flat_map(RootCount::exprs_mut));
        let roots: Vec<Expr> = slots.iter().map(|slot| **slot).collect();
        for (slot, new) in slots.into_iter().zip(graph.substitute(&roots, replacements)) {
            *slot = new;
        }
    }

    pub(super) fn replace(&mut self, graph: &mut Graph, old: Expr, new: Expr) {
        self.substitute(graph, &[(old, new)].into_iter().collect());
    }

    /// Puts `value` for the unknown of that index, whose bounds become facts about `value`.
    pub(super) fn eliminate(&mut self, graph: &mut Graph, index: usize, value: Expr) {
        let unknown = self.unknowns.remove(index);
        self.facts.extend(unknown.bounds(graph));
        self.replace(graph, unknown.symbol, value);
    }

    /// Widens an unknown to `span`, which must hold its own.
    pub(super) fn relax(&mut self, graph: &mut Graph, index: usize, span: Span) {
        if self.unknowns[index].span != span {
            self.history.dropped.extend(self.unknowns[index].bounds(graph));
            self.unknowns[index].span = span;
        }
    }

    /// A new unknown. Symbols are reused from case to case, so that equal formulas are expanded once.
    pub(super) fn introduce(&mut self, graph: &mut Graph, origin: Expr, role: Role, span: Span) -> Expr {
        let mut name = format!("#{}", origin.index());
        while self.unknowns.iter().any(|unknown| graph.name(unknown.symbol) == Some(&name)) {
            name.push('\'');
        }
        let symbol = graph.symbol(&name);
        self.unknowns.push(Unknown::new(symbol, role, span));
        symbol
    }
}
