//! Ways to restate a case whose inequalities are tight somewhere, so that no finite cover can close it.
//! Each gives cases of which one has a solution if the given case has.

use bifurc_algebra::{Function, Polynomial, Rational};
use bifurc_expr::{Expr, Node};

use super::case::Reduction;
use super::simplify::Simplified;
use super::span::End;
use super::{Case, Fact, Role, Signs, Solver, Span};

/// One way to go on.
#[derive(Clone, Copy)]
pub enum Move {
    Reduce,
    /// Makes the inequality about `factor` a face of the box.
    Straighten(Target),
    /// Looks only where the inequality about `factor` has its best chance.
    Minimise(Target),
    Compactify,
}

#[derive(Clone, Copy)]
pub struct Target {
    factor: Expr,
    unknown: usize,
    indeterminate: usize,
    /// Whether the unknown's span is widened to its half-line first, as a proof by hand would.
    widened: bool,
}

impl Solver<'_> {
    /// The moves worth trying, the likeliest first.
    pub(super) fn moves(&mut self, state: &Simplified) -> Vec<Move> {
        let case = &state.case;
        let in_equations = self
            .graph
            .symbols(&case.all_facts().filter(Fact::is_equation).map(|fact| fact.expr).collect::<Vec<_>>());
        let (mut faces, mut minima) = (Vec::new(), Vec::new());
        for (&factor, _) in state.known.iter().filter(|(_, signs)| signs.is_one_sided()) {
            let polynomial = self.expander.polynomial(factor);
            let (size, plain) = (polynomial.term_count(), self.plain_unknowns(case, &polynomial));
            for (unknown, indeterminate) in self.sorted_leaves(case, &polynomial).0 {
                let (degree, own) = (polynomial.degree(indeterminate), &case.unknowns[unknown]);
                let can_widen =
                    Span::of_signs(own.span.signs()) != own.span && own.span.signs().is_one_sided();
                for widened in [true, false].into_iter().filter(|&widened| can_widen || !widened) {
                    let (target, is_late) =
                        (Target { factor, unknown, indeterminate, widened }, can_widen && !widened);
                    if degree == 1 && plain.contains(&(unknown, indeterminate)) {
                        let slope = polynomial.initial(indeterminate);
                        if self.signs_of_polynomial(state, &slope).is_strict() {
                            faces.push(((is_late, size, slope.term_count()), Move::Straighten(target)));
                        }
                    }
                    if degree <= 3 && !in_equations.contains(&own.symbol) {
                        let rank = (is_late, own.role != Role::State, std::cmp::Reverse(size), degree != 2);
                        minima.push((rank, Move::Minimise(target)));
                    }
                }
            }
        }
        faces.sort_by_key(|face| face.0);
        minima.sort_by_key(|minimum| minimum.0);
        self.was_cut_short |= faces.len().max(minima.len()) > self.effort.breadth;
        let mut moves = vec![Move::Reduce];
        for k in 0..self.effort.breadth {
            moves.extend(
                faces.get(k).map(|face| face.1).into_iter().chain(minima.get(k).map(|minimum| minimum.1)),
            );
        }
        moves.push(Move::Compactify);
        moves
    }

    pub(super) fn make(&mut self, state: &Simplified, chosen: Move) -> Option<Vec<Case>> {
        match chosen {
            Move::Reduce => self.reduce(state, Reduction::All),
            Move::Straighten(target) => Some(vec![self.straighten(state, target)]),
            Move::Minimise(target) => self.minimise(state, target),
            Move::Compactify => self.compactify(&state.case).map(|case| vec![case]),
        }
    }

    fn widen(&mut self, case: &mut Case, target: Target) {
        if target.widened {
            case.relax(
                self.graph,
                target.unknown,
                Span::of_signs(case.unknowns[target.unknown].span.signs()),
            );
        }
    }

    /// For an inequality `x < B`, puts `x = lo + (B - lo) t` with `t` in [0, 1), or `x = B - t` if `x`
    /// has no lower end; likewise for `x > B`. So `R0 < 1` and a simplex become boxes.
    fn straighten(&mut self, state: &Simplified, target: Target) -> Case {
        let polynomial = self.expander.polynomial(target.factor);
        let (slope, rest) =
            (polynomial.initial(target.indeterminate), polynomial.reductum(target.indeterminate));
        let side = state.known[&target.factor] * self.signs_of_polynomial(state, &slope);
        let bound = self.expander.quotient(self.graph, &-&rest, &slope);
        let mut case = state.case.clone();
        self.widen(&mut case, target);
        let unknown = case.unknowns[target.unknown].clone();
        let is_below = side.meets(Signs::NEGATIVE);
        let at_bound = |value| Some(End { value, open: !side.meets(Signs::ZERO) });
        let value = if let Some(end) = if is_below { unknown.span.lower } else { unknown.span.upper } {
            let span =
                Span { lower: Some(End { value: Rational::ZERO, ..end }), upper: at_bound(Rational::ONE) };
            let share = case.introduce(self.graph, unknown.symbol, unknown.role, span);
            let start = self.graph.constant(end.value);
            let length = self.graph.sub(bound, start);
            let step = self.graph.mul(length, share);
            self.graph.add(start, step)
        } else {
            let span = Span { lower: at_bound(Rational::ZERO), upper: None };
            let slack = case.introduce(self.graph, unknown.symbol, unknown.role, span);
            if is_below { self.graph.sub(bound, slack) } else { self.graph.add(bound, slack) }
        };
        case.eliminate(self.graph, target.unknown, value);
        case
    }

    /// If `p < 0` for some value of an unknown, then also at an end of its span or where `p` is
    /// stationary in it. The other facts about that unknown are given up.
    fn minimise(&mut self, state: &Simplified, target: Target) -> Option<Vec<Case>> {
        let signs = state.known[&target.factor];
        let mut case = state.without(target.factor);
        self.widen(&mut case, target);
        let unknown = case.unknowns[target.unknown].clone();
        let ends = self.reachable_ends(state, target, &unknown.span)?;
        for facts in [&mut case.facts, &mut case.deferred] {
            case.history.dropped.extend(
                facts.extract_if(.., |fact| self.graph.symbols(&[fact.expr]).contains(&unknown.symbol)),
            );
        }
        case.unknowns.iter_mut().for_each(|unknown| unknown.limit = None);

        let slope = self.graph.derivative(target.factor, unknown.symbol);
        let mut inside = case.with([Fact::new(target.factor, signs), Fact::zero(slope)]);
        let span = &mut inside.unknowns[target.unknown].span;
        span.lower.iter_mut().chain(&mut span.upper).for_each(|end| end.open = true);
        let mut cases = vec![inside];
        for end in ends {
            // A weak inequality that holds inside and is not strict at an open end has its minimum inside.
            let mut on_end =
                case.with([Fact::new(target.factor, if end.open { signs & Signs::NON_ZERO } else { signs })]);
            on_end.relax(self.graph, target.unknown, Span::default());
            let value = self.graph.constant(end.value);
            on_end.eliminate(self.graph, target.unknown, value);
            cases.push(on_end);
        }
        Some(cases)
    }

    /// The ends at which the factor has a value; `None` unless it runs off to the side where its fact
    /// fails at the others. It may be a polynomial in the unknown `x` plus a multiple of `log(x)`.
    fn reachable_ends(&mut self, state: &Simplified, target: Target, span: &Span) -> Option<Vec<End>> {
        let polynomial = self.expander.polynomial(target.factor);
        let symbol = state.case.unknowns[target.unknown].symbol;
        let failing = -(state.known[&target.factor] & Signs::NON_ZERO);
        let mut others = self.sorted_leaves(&state.case, &polynomial).1;
        others.retain(|&leaf| self.graph.symbols(&[leaf]).contains(&symbol));
        let log_weight: Option<Polynomial> = match others[..] {
            [] => None,
            [leaf]
                if self.graph.node(leaf) == Node::Call(Function::Log, symbol)
                    && span.signs() == Signs::POSITIVE =>
            {
                let log = self.expander.indeterminate(leaf);
                let weight = polynomial.initial(log);
                (polynomial.degree(log) == 1 && !weight.contains(target.indeterminate)).then_some(())?;
                Some(weight)
            }
            _ => return None,
        };
        let leading = self.signs_of_polynomial(state, &polynomial.initial(target.indeterminate));
        let degree = polynomial.degree(target.indeterminate) as i32;
        let mut ends = Vec::new();
        for (end, side) in [(&span.lower, Signs::NEGATIVE), (&span.upper, Signs::POSITIVE)] {
            match (end, &log_weight) {
                (None, _) => (leading * side.power(degree) == failing).then_some(())?,
                (Some(end), Some(weight)) if end.value.is_zero() => {
                    (-self.signs_of_polynomial(state, weight) == failing).then_some(())?
                }
                (Some(end), _) => ends.push(end.clone()),
            }
        }
        Some(ends)
    }

    /// Maps every unbounded span to a bounded one. Clearing denominators then shows the signs at infinity.
    fn compactify(&mut self, case: &Case) -> Option<Case> {
        let used = self.graph.symbols(&case.all_facts().map(|fact| fact.expr).collect::<Vec<_>>());
        let mut compact = case.clone();
        let mut changed = false;
        for (index, unknown) in case.unknowns.iter().enumerate().rev() {
            let Span { lower, upper } = &unknown.span;
            if (lower.is_some() && upper.is_some())
                || unknown.limit.is_some()
                || !used.contains(&unknown.symbol)
            {
                continue;
            }
            // x = end + t/(1 - t²), where t runs from 0, or from -1 or 1 on a side without an end.
            let end = |own: &Option<End>, far: i64| {
                Some(own.as_ref().map_or(End { value: far.into(), open: true }, |own| End {
                    value: Rational::ZERO,
                    ..*own
                }))
            };
            let t = compact.introduce(
                self.graph,
                unknown.symbol,
                unknown.role,
                Span { lower: end(lower, -1), upper: end(upper, 1) },
            );
            let start = self
                .graph
                .constant(lower.as_ref().or(upper.as_ref()).map_or(Rational::ZERO, |end| end.value.clone()));
            let square = self.graph.powi(t, 2);
            let gap = self.graph.sub(Expr::ONE, square);
            let step = self.graph.div(t, gap);
            let value = self.graph.add(start, step);
            compact.eliminate(self.graph, index, value);
            changed = true;
        }
        changed.then_some(compact)
    }
}
