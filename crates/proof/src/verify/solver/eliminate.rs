//! Uses up equations: splits them by their factors, solves those that are linear in an unknown, and
//! reduces by the rest. Whatever is divided by gets a case of its own in which it is zero.

use bifurc_algebra::{Polynomial, attempt};
use bifurc_expr::Expr;

use super::case::Reduction;
use super::simplify::Simplified;
use super::{Case, Fact, Role, Signs, Solver, Strategy};

impl Solver<'_> {
    /// A product is zero if its first factor is, or if that is not and the rest is.
    pub(super) fn split_equation(&mut self, state: &Simplified) -> Option<Vec<Case>> {
        let (factors, _) = state.products.iter().find(|(_, signs)| *signs == Signs::ZERO)?;
        let (first, _) =
            *factors.iter().min_by_key(|(factor, _)| self.expander.polynomial(*factor).term_count())?;
        Some([Signs::NON_ZERO, Signs::ZERO].map(|signs| state.case.with([Fact::new(first, signs)])).into())
    }

    /// The unknowns in which `polynomial` is a polynomial, as their indices and indeterminates.
    pub(super) fn plain_unknowns(&self, case: &Case, polynomial: &Polynomial) -> Vec<(usize, usize)> {
        let (plain, others) = self.sorted_leaves(case, polynomial);
        let hidden = self.graph.symbols(&others);
        plain.into_iter().filter(|&(index, _)| !hidden.contains(&case.unknowns[index].symbol)).collect()
    }

    /// The leaves that are unknowns, as their indices and indeterminates, and the other leaves.
    pub(super) fn sorted_leaves(
        &self,
        case: &Case,
        polynomial: &Polynomial,
    ) -> (Vec<(usize, usize)>, Vec<Expr>) {
        let (mut unknowns, mut others) = (Vec::new(), Vec::new());
        for indeterminate in polynomial.variables() {
            let leaf = self.expander.leaf(indeterminate);
            match case.unknowns.iter().position(|unknown| unknown.symbol == leaf) {
                Some(index) => unknowns.push((index, indeterminate)),
                None => others.push(leaf),
            }
        }
        (unknowns, others)
    }

    pub(super) fn solve_linear(&mut self, state: &Simplified) -> Option<Vec<Case>> {
        let mut choices = Vec::new();
        for equation in state.equations() {
            let polynomial = self.expander.polynomial(equation);
            for (index, indeterminate) in self.plain_unknowns(&state.case, &polynomial) {
                if polynomial.degree(indeterminate) == 1 {
                    let is_parameter = state.case.unknowns[index].role == Role::Parameter;
                    let is_second_best = is_parameter != (self.strategy == Strategy::ParametersFirst);
                    choices.push(((is_second_best, polynomial.term_count()), equation, index, indeterminate));
                }
            }
        }
        let best = choices.iter().map(|choice| choice.0).min()?;
        choices.retain(|choice| choice.0 == best);
        let (_, equation, index, indeterminate) =
            choices.into_iter().min_by_key(|&(_, equation, _, indeterminate)| {
                let slope = self.expander.polynomial(equation).initial(indeterminate);
                (self.signs_of_polynomial(state, &slope).meets(Signs::ZERO), slope.term_count())
            })?;
        let polynomial = self.expander.polynomial(equation);
        let value = self.expander.quotient(
            self.graph,
            &-&polynomial.reductum(indeterminate),
            &polynomial.initial(indeterminate),
        );
        let mut solved = state.without(equation);
        let degenerate = self.guard_initial(state, equation, indeterminate, &mut solved);
        solved.eliminate(self.graph, index, value);
        Some([solved].into_iter().chain(degenerate).collect())
    }

    /// States in `regular` that the equation's leading coefficient is not zero, and gives the case in which it is.
    fn guard_initial(
        &mut self,
        state: &Simplified,
        equation: Expr,
        indeterminate: usize,
        regular: &mut Case,
    ) -> Option<Case> {
        let polynomial = self.expander.polynomial(equation);
        let parts = [polynomial.initial(indeterminate), polynomial.reductum(indeterminate)];
        let [initial, rest] = parts.map(|part| self.expander.multiple(self.graph, &part));
        regular.facts.push(Fact::new(initial, Signs::NON_ZERO));
        let may_vanish = self.signs_of(state, initial).meets(Signs::ZERO);
        may_vanish.then(|| state.without(equation).with([Fact::zero(initial), Fact::zero(rest)]))
    }

    /// The index and indeterminate of an auxiliary unknown `x`, if the factor is `a x² + b`.
    pub(super) fn as_square(&self, case: &Case, factor: Expr) -> Option<(usize, usize)> {
        let polynomial = self.expander.polynomial(factor);
        self.sorted_leaves(case, &polynomial).0.into_iter().find(|&(index, x)| {
            case.unknowns[index].role == Role::Auxiliary
                && polynomial.degree(x) == 2
                && !polynomial.reductum(x).contains(x)
        })
    }

    /// What the equations `a x² + b = 0` say about `a b`. At the end of a Hopf curve, where `b` tends to
    /// zero with ω, no enclosure could tell its sign.
    pub(super) fn signs_from_squares(&mut self, state: &Simplified) -> Vec<Fact> {
        let mut facts = Vec::new();
        for equation in state.equations() {
            let Some((index, x)) = self.as_square(&state.case, equation) else { continue };
            let polynomial = self.expander.polynomial(equation);
            let [a, b] = [polynomial.initial(x), polynomial.reductum(x)]
                .map(|part| self.expander.multiple(self.graph, &part));
            let signs =
                -(self.signs_of(state, a).power(2) * state.case.unknowns[index].span.signs().power(2));
            facts.push(Fact::new(self.graph.mul(a, b), signs));
        }
        facts
    }

    /// One step towards a triangular set: takes the pseudo-remainders of the facts by an equation, in
    /// the first of its unknowns. Equations in the last unknowns go first, so that the steps end.
    pub(super) fn reduce(&mut self, state: &Simplified, reduction: Reduction) -> Option<Vec<Case>> {
        let mut divisors = Vec::new();
        for equation in state.equations() {
            let square = self.as_square(&state.case, equation).filter(|_| reduction == Reduction::Squares);
            let polynomial = self.expander.polynomial(equation);
            let rank = |&(index, _): &(usize, usize)| (state.case.unknowns[index].role, index);
            if let Some(main) = self.sorted_leaves(&state.case, &polynomial).0.into_iter().min_by_key(rank)
                && (reduction == Reduction::All || square == Some(main))
            {
                divisors.push((std::cmp::Reverse(rank(&main)), polynomial.degree(main.1), equation, main.1));
            }
        }
        divisors.sort_unstable();
        for (_, degree, equation, indeterminate) in divisors {
            let mut factors: Vec<Expr> =
                state.products.iter().flat_map(|(factors, _)| factors).map(|power| power.0).collect();
            factors.extend(state.known.keys());
            factors.retain(|&factor| {
                factor != equation && self.expander.polynomial(factor).degree(indeterminate) >= degree
            });
            let remainders: Vec<(Expr, Expr)> = factors
                .into_iter()
                .filter_map(|factor| Some((factor, self.remainder(factor, equation, indeterminate)?)))
                .collect();
            if remainders.is_empty() {
                continue;
            }
            let image =
                |factor| remainders.iter().find(|pair| pair.0 == factor).map_or(factor, |pair| pair.1);
            let mut facts: Vec<Fact> =
                state.known.iter().map(|(&factor, &signs)| Fact::new(image(factor), signs)).collect();
            for (factors, signs) in &state.products {
                let powers: Vec<Expr> = factors
                    .iter()
                    .map(|&(factor, exponent)| self.graph.powi(image(factor), exponent))
                    .collect();
                facts.push(Fact::new(self.graph.product(powers), *signs));
            }
            let mut reduced = Case { facts, ..state.case.clone() };
            let degenerate = self.guard_initial(state, equation, indeterminate, &mut reduced);
            let mut cases: Vec<Case> = [reduced].into_iter().chain(degenerate).collect();
            cases.iter_mut().for_each(|case| case.history.reduction = reduction);
            return Some(cases);
        }
        None
    }

    /// An expression of lower degree with the sign of `factor` wherever `equation` holds and keeps its degree.
    fn remainder(&mut self, factor: Expr, equation: Expr, indeterminate: usize) -> Option<Expr> {
        let (dividend, divisor) = (self.expander.polynomial(factor), self.expander.polynomial(equation));
        let result = attempt(self.effort.expansion, || dividend.pseudo_remainder(&divisor, indeterminate));
        self.was_cut_short |= result.is_none();
        let (remainder, power) = result?;
        let [remainder, initial] =
            [remainder, divisor.initial(indeterminate)].map(|part| self.expander.multiple(self.graph, &part));
        Some(if power % 2 == 1 { self.graph.div(remainder, initial) } else { remainder })
    }
}
