//! Determinants of matrices of polynomials in λ, as expressions without a division.
//!
//! Expansion by minors needs no pivot, so one formula is valid on a whole locus. It follows the
//! matrix's zeros and adds no terms that only cancel, which keeps enclosures tight.

use std::rc::Rc;

use bifurc_algebra::{Complex, Exhausted, Field, spend};
use bifurc_expr::Expr;
use rustc_hash::FxHashMap;

use super::term::{SharedGraph, Term};

const MOST_MINORS: usize = 1 << 15;

/// A polynomial in λ, from the constant coefficient up.
#[derive(Clone, Debug, Default)]
pub struct Coefficients<'g>(pub Vec<Term<'g>>);

impl<'g> Coefficients<'g> {
    pub fn get(&self, power: usize) -> Term<'g> {
        self.0.get(power).cloned().unwrap_or(Term::integer(0))
    }

    pub fn exprs(&self, graph: SharedGraph) -> Vec<Expr> {
        self.0.iter().map(|term| term.expr(graph)).collect()
    }

    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    /// The value at `λ = iω`.
    pub fn at_imaginary(&self, omega: &Term<'g>) -> Complex<Term<'g>> {
        let [even, odd] = [0, 1].map(|first| {
            let coefficients = self.0.iter().skip(first).step_by(2).rev();
            coefficients.fold(Term::integer(0), |sum, next| next.clone() - sum * omega.powi(2))
        });
        Complex::new(even, odd * omega.clone())
    }

    pub fn derivative(&self) -> Self {
        Self(
            self.0.iter().zip(0..).skip(1).map(|(term, power)| Term::integer(power) * term.clone()).collect(),
        )
    }

    /// The quotient and the remainder by the monic polynomial whose lower coefficients are `divisor`.
    pub fn divided(&self, divisor: &[Term<'g>]) -> (Self, Vec<Term<'g>>) {
        let mut terms = self.0.clone();
        for top in (divisor.len()..terms.len()).rev() {
            for (lower, coefficient) in (top - divisor.len()..).zip(divisor) {
                terms[lower] = terms[lower].clone() - terms[top].clone() * coefficient.clone();
            }
        }
        (Self(terms.split_off(divisor.len().min(terms.len()))), terms)
    }

    /// The polynomial whose roots lie `shift` further to the left.
    pub fn shifted(&self, shift: &Term<'g>) -> Self {
        let mut rest = self.clone();
        let mut next = |_| {
            let remainder;
            (rest, remainder) = rest.divided(&[-shift.clone()]);
            remainder[0].clone()
        };
        Self(self.0.iter().map(&mut next).collect())
    }

    /// The Hurwitz determinant of that order, for a monic polynomial.
    pub fn hurwitz(&self, order: usize) -> Term<'g> {
        let entry = |i: usize, j: usize| {
            let power = (self.degree() + i).checked_sub(2 * j + 1);
            Self(power.map(|power| self.get(power)).into_iter().collect())
        };
        Minors::new(order, entry).determinant().get(0)
    }
}

/// A square matrix with the minors that were asked for so far.
pub struct Minors<'g> {
    size: usize,
    entries: Vec<Coefficients<'g>>,
    /// By the sets of rows and of columns, as bits.
    known: FxHashMap<(u64, u64), Rc<Coefficients<'g>>>,
}

impl<'g> Minors<'g> {
    fn new(size: usize, mut entry: impl FnMut(usize, usize) -> Coefficients<'g>) -> Self {
        if size >= u64::BITS as usize {
            Exhausted::Size.raise();
        }
        Self {
            size,
            entries: (0..size * size).map(|k| entry(k / size, k % size)).collect(),
            known: Default::default(),
        }
    }

    /// The matrix `λ - A`.
    pub fn pencil(size: usize, entry: impl Fn(usize, usize) -> Term<'g>) -> Self {
        Self::new(size, |i, j| {
            Coefficients([-entry(i, j)].into_iter().chain((i == j).then(|| Term::integer(1))).collect())
        })
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn determinant(&mut self) -> Coefficients<'g> {
        let all = (1 << self.size) - 1;
        Rc::unwrap_or_clone(self.minor(all, all))
    }

    /// Entry `(i, j)` of the adjugate.
    pub fn adjugate(&mut self, i: usize, j: usize) -> Coefficients<'g> {
        let all = (1 << self.size) - 1;
        let minor = self.minor(all ^ 1 << j, all ^ 1 << i);
        Coefficients(
            minor.0.iter().map(|term| if (i + j) % 2 == 1 { -term.clone() } else { term.clone() }).collect(),
        )
    }

    fn minor(&mut self, rows: u64, columns: u64) -> Rc<Coefficients<'g>> {
        if rows == 0 {
            return Rc::new(Coefficients(vec![Term::integer(1)]));
        }
        if let Some(minor) = self.known.get(&(rows, columns)) {
            return minor.clone();
        }
        if self.known.len() > MOST_MINORS {
            Exhausted::Size.raise();
        }
        let row = rows.trailing_zeros() as usize;
        let mut sum = Coefficients::default();
        for (position, column) in (0..self.size).filter(|column| columns >> column & 1 == 1).enumerate() {
            let entry = self.entries[row * self.size + column].clone();
            if entry.0.iter().all(Term::is_zero) {
                continue;
            }
            let minor = self.minor(rows ^ 1 << row, columns ^ 1 << column);
            spend(4 * minor.0.len());
            sum.0.resize(sum.0.len().max(entry.degree() + minor.0.len()), Term::integer(0));
            for (k, factor) in entry.0.iter().enumerate() {
                for (total, term) in sum.0[k..].iter_mut().zip(&minor.0) {
                    let product = factor.clone() * term.clone();
                    *total =
                        if position % 2 == 0 { total.clone() + product } else { total.clone() - product };
                }
            }
        }
        self.known.entry((rows, columns)).or_insert(Rc::new(sum)).clone()
    }
}
