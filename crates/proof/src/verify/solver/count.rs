//! Conditions on how many roots of a polynomial lie right of the imaginary axis, turned into signs
//! by the Routh-Hurwitz theorem (Gantmacher, *The Theory of Matrices*, chapter XV).
//!
//! If no Hurwitz determinant `Δ` is zero, that number is the number of sign changes in
//! `1, Δ1, Δ2/Δ1, ..., Δn/Δ(n-1)`, whose last entry is the constant coefficient. Otherwise a small shift
//! of the roots to either side, and a smaller perturbation, makes them all non-zero and keeps the signs
//! of the others. So the counts with and without the roots on the axis are both among those that some
//! choice of the missing signs gives.

use std::ops::RangeBounds;

use bifurc_algebra::Field;
use bifurc_expr::Expr;

use super::simplify::Simplified;
use super::{Case, Fact, Signs, Solver};
use crate::verify::pencil::Coefficients;
use crate::verify::term::{SharedGraph, Term, with_terms};

/// A set of counts below 64.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts(u64);

impl FromIterator<usize> for Counts {
    fn from_iter<I: IntoIterator<Item = usize>>(counts: I) -> Self {
        Self(counts.into_iter().filter(|&count| count < 64).fold(0, |bits, count| bits | 1 << count))
    }
}

impl Counts {
    pub fn within(range: impl RangeBounds<usize>) -> Self {
        (0..64).filter(|count| range.contains(count)).collect()
    }

    fn each(self) -> impl Iterator<Item = usize> {
        (0..64).filter(move |count| self.0 >> count & 1 == 1)
    }

    fn plus(self, other: Self) -> Self {
        self.each().flat_map(|a| other.each().map(move |b| a + b)).collect()
    }
}

/// A monic factor of the polynomial.
#[derive(Clone, Debug)]
struct Block {
    /// From the constant one up, without the leading 1.
    coefficients: Vec<Expr>,
    is_factored: bool,
    /// The signs found so far: of the constant coefficient, which is not zero, then of `Δ1`, `Δ2`, ...
    signs: Vec<Signs>,
}

impl Block {
    fn new(coefficients: Vec<Expr>, is_factored: bool) -> Self {
        Self { coefficients, is_factored, signs: Vec::new() }
    }

    fn polynomial<'g>(&self, graph: SharedGraph<'g>) -> Coefficients<'g> {
        Coefficients(
            self.coefficients.iter().map(|&expr| Term::Node(graph, expr)).chain([Term::integer(1)]).collect(),
        )
    }

    /// The possible numbers of roots with positive real part, and with real part that is not negative.
    fn counts(&self) -> [Counts; 2] {
        let degree = self.coefficients.len();
        let Some((&constant, determinants)) = self.signs.split_first() else {
            return [Counts::within(..=degree); 2];
        };
        let are_positive = |signs: &[Signs]| signs.iter().all(|&sign| sign == Signs::POSITIVE);
        if self.signs.len() == degree
            && self.signs[degree - 1] == Signs::ZERO
            && are_positive(&self.signs[..degree - 1])
        {
            // One imaginary pair, and the rest to the left (Liu, Criterion of Hopf bifurcations without using eigenvalues, 1994).
            return [Counts::within(0..=0), Counts::within(2..=2)];
        }
        // The last determinant, the last entry of the sequence, and the changes up to it.
        let mut paths = vec![(Signs::POSITIVE, Signs::POSITIVE, 0)];
        for k in 0..degree - 1 {
            let choices =
                determinants.get(k).copied().filter(|sign| sign.is_strict()).unwrap_or(Signs::NON_ZERO);
            let extend = |&(last, entry, changes): &(Signs, Signs, usize)| {
                choices
                    .each()
                    .map(move |next| (next, next * last, changes + usize::from(next * last != entry)))
            };
            paths = paths.iter().flat_map(extend).collect();
            paths.sort_unstable();
            paths.dedup();
        }
        let right: Counts =
            paths.into_iter().map(|(_, entry, changes)| changes + usize::from(entry != constant)).collect();
        [right, right.each().filter(|&count| count > 0 || are_positive(&self.signs)).collect()]
    }
}

/// The condition that the roots of a product of monic polynomials are placed in a certain way.
#[derive(Clone, Debug)]
pub struct RootCount {
    blocks: Vec<Block>,
    /// The roots at zero that were divided out.
    zeros: usize,
    /// The allowed numbers of roots with positive real part, and with real part that is not negative.
    allowed: [Counts; 2],
}

impl RootCount {
    pub fn new(graph: SharedGraph, factors: &[Coefficients], allowed: [Counts; 2]) -> Self {
        let block =
            |factor: &Coefficients| Block::new(factor.exprs(graph)[..factor.degree()].to_vec(), false);
        Self { blocks: factors.iter().map(block).collect(), zeros: 0, allowed }
    }

    pub(super) fn exprs_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        self.blocks.iter_mut().flat_map(|block| &mut block.coefficients)
    }

    /// Whether the condition holds, if the signs so far decide that.
    fn truth(&self) -> Option<bool> {
        let start = [Counts::within(0..=0), Counts::within(self.zeros..=self.zeros)];
        let possible =
            self.blocks.iter().map(Block::counts).fold(start, |sum, own| [0, 1].map(|k| sum[k].plus(own[k])));
        let common = [0, 1].map(|k| Counts(possible[k].0 & self.allowed[k].0));
        if common.contains(&Counts::default()) { Some(false) } else { (common == possible).then_some(true) }
    }

    fn with_sign(&self, block: usize, sign: Signs) -> Self {
        let mut count = self.clone();
        let block = &mut count.blocks[block];
        if block.signs.is_empty() && sign == Signs::ZERO {
            block.coefficients.remove(0);
            count.zeros += 1;
        } else {
            block.signs.push(sign);
        }
        count
    }
}

impl Solver<'_> {
    /// Takes one step with the last count of the case: factors a polynomial, or splits by one sign.
    pub(super) fn split_count(&mut self, state: &Simplified) -> Option<Vec<Case>> {
        let mut case = state.case.clone();
        let mut count = case.counts.pop()?;
        if let Some(holds) = count.truth() {
            return Some(holds.then_some(case).into_iter().collect());
        }
        for block in std::mem::take(&mut count.blocks) {
            let factors = if block.is_factored { None } else { self.factor_block(&block) };
            count.blocks.extend(factors.unwrap_or_else(|| vec![Block { is_factored: true, ..block }]));
        }
        let open = (0..count.blocks.len())
            .filter(|&k| count.blocks[k].signs.len() < count.blocks[k].coefficients.len());
        let Some(index) = open.min_by_key(|&k| count.blocks[k].coefficients.len()) else {
            case.history.unchecked = true;
            return Some(vec![case]);
        };
        let block = &count.blocks[index];
        let test = match block.signs.len() {
            0 => block.coefficients[0],
            order => with_terms(self.graph, |graph| block.polynomial(graph).hurwitz(order).expr(graph)),
        };
        let (mut cases, mut settled) = (Vec::new(), Signs::NONE);
        for sign in self.signs_of(state, test).each() {
            let next = count.with_sign(index, sign);
            match next.truth() {
                Some(true) => settled = settled | sign,
                Some(false) => {}
                None => {
                    let mut open = case.with([Fact::new(test, sign)]);
                    open.counts.push(next);
                    cases.push(open);
                }
            }
        }
        Some(
            (settled != Signs::NONE)
                .then(|| case.with([Fact::new(test, settled)]))
                .into_iter()
                .chain(cases)
                .collect(),
        )
    }

    fn factor_block(&mut self, block: &Block) -> Option<Vec<Block>> {
        let lambda = self.graph.symbol("#λ");
        let whole = block.coefficients.iter().rev().fold(Expr::ONE, |sum, &coefficient| {
            let raised = self.graph.mul(sum, lambda);
            self.graph.add(raised, coefficient)
        });
        let (product, lambda) = (self.product(whole)?, self.expander.indeterminate(lambda));
        let mut blocks = Vec::new();
        for &(factor, exponent) in &product.factors {
            // The product is monic, so no leading coefficient vanishes where the coefficients are defined.
            let mut coefficients = self.expander.polynomial(factor).coefficients(lambda);
            let leading = coefficients.pop()?;
            let monic: Vec<Expr> =
                coefficients.iter().map(|own| self.expander.quotient(self.graph, own, &leading)).collect();
            blocks
                .extend((0..exponent).filter(|_| !monic.is_empty()).map(|_| Block::new(monic.clone(), true)));
        }
        Some(blocks)
    }
}
