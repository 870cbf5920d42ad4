//! Statements about eigenvalues, as conditions on the characteristic polynomial.

use bifurc_algebra::Field;
use bifurc_expr::Expr;

use super::locus::{Locus, Piece};
use super::solver::{Case, Counts, Fact, Role, RootCount, Signs, Span, Unknown};
use super::term::Term;

impl Locus<'_> {
    /// The points with one of these numbers of unstable eigenvalues.
    pub fn with_unstable(&mut self, counts: Counts) -> Case {
        let count = RootCount::new(self.graph, &self.spectrum(), [counts, Counts::within(..)]);
        Case { counts: vec![count], ..Case::default() }
    }

    /// The points where the real part of the eigenvalue of that rank, less `line`, has one of `signs`.
    pub fn with_real_part(&mut self, rank: usize, line: Expr, signs: Signs) -> Vec<Case> {
        if signs == Signs::NON_ZERO {
            return signs.each().flat_map(|sign| self.with_real_part(rank, line, sign)).collect();
        }
        let (fewer, enough, any) = (Counts::within(..rank), Counts::within(rank..), Counts::within(..));
        let allowed = match signs {
            Signs::POSITIVE => [enough, any],
            Signs::NON_NEGATIVE => [any, enough],
            Signs::ZERO => [fewer, enough],
            Signs::NON_POSITIVE => [fewer, any],
            _ => [any, fewer],
        };
        let line = Term::Node(self.graph, line);
        let shifted: Vec<_> = self.spectrum().iter().map(|factor| factor.shifted(&line)).collect();
        vec![Case { counts: vec![RootCount::new(self.graph, &shifted, allowed)], ..Case::default() }]
    }

    /// Pieces that cover the locus, in which the eigenvalue of that rank is `re + i im`, a new unknown.
    /// It is a real root or one of a pair, in one of the factors, and the other roots are counted from it.
    pub fn eigenvalue(&mut self, rank: usize) -> Vec<(Piece, [Expr; 2])> {
        let (graph, factors, limit) = (self.graph, self.spectrum(), Some(self.linear().spectral_bound()));
        let [re, im] = ["re", "im"].map(|part| graph.borrow_mut().symbol(&format!("#{part}{rank}")));
        let unknown =
            |symbol, signs| Unknown { limit, ..Unknown::new(symbol, Role::Auxiliary, Span::of_signs(signs)) };
        let (real, imaginary) = (Term::Node(graph, re), Term::Node(graph, im));
        let mut pieces = Vec::new();
        for index in 0..factors.len() {
            // Of a pair, the one above the axis comes first.
            for (side, ahead) in
                [(0, rank.checked_sub(1)), (1, rank.checked_sub(1)), (-1, rank.checked_sub(2))]
            {
                let mut others: Vec<_> = factors.iter().map(|factor| factor.shifted(&real)).collect();
                let divisor = if side == 0 {
                    vec![Term::integer(0)]
                } else {
                    vec![imaginary.powi(2), Term::integer(0)]
                };
                let Some(ahead) = ahead.filter(|_| divisor.len() <= others[index].degree()) else { continue };
                let remainder;
                (others[index], remainder) = others[index].divided(&divisor);
                let mut unknowns = vec![unknown(re, Signs::ANY)];
                unknowns.extend((side != 0).then(|| unknown(im, Signs::POSITIVE)));
                let case = Case {
                    unknowns,
                    facts: remainder.iter().map(|term| Fact::zero(term.expr(graph))).collect(),
                    counts: vec![RootCount::new(
                        graph,
                        &others,
                        [Counts::within(..=ahead), Counts::within(ahead..)],
                    )],
                    ..Case::default()
                };
                pieces.push((case.into(), [re, (Term::integer(side) * imaginary.clone()).expr(graph)]));
            }
        }
        pieces
    }
}
