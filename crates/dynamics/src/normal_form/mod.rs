//! Normal-form coefficients, each written once for any scalar: doubles give the number, balls an
//! enclosure, rational functions the closed form.
//!
//! The formulas follow Kuznetsov, *Elements of Applied Bifurcation Theory*, 3rd edition, sections 5.4
//! and 8.7. A left eigenvector is stored already conjugated, so `<p, x>` is the plain sum `dot(p, x)`.

mod hopf;
mod interaction;
mod steady;

use bifurc_algebra::{Complex, Field, Vector, dot};

pub use hopf::{cubic_coefficient, first_lyapunov, second_lyapunov};
pub use interaction::{DoubleHopf, ZeroHopf, double_hopf, zero_hopf};
pub use steady::{JordanChain, bogdanov_takens, cusp_coefficient, fold_coefficient};

pub type ComplexVector<S> = Vector<Complex<S>>;

/// The Taylor expansion of a field about an equilibrium, with Jacobian `A`.
pub trait Expansion<S: Field> {
    /// The derivative form with as many arguments as are given, from two (`B`) to five (`E`).
    fn form(&mut self, arguments: &[&[Complex<S>]]) -> ComplexVector<S>;

    /// Overwrites `b` with `(iω - A)⁻¹ b`; `None` for `omega` means ω = 0. Fails if that is singular.
    fn resolvent(&mut self, omega: Option<&S>, b: &mut [Complex<S>]) -> Option<()>;

    /// Overwrites `b` with the `h` for which `(iω - A) h = b - <p, b> q` and `<p, h> = 0`.
    fn resolvent_off(&mut self, mode: &Mode<S>, b: &mut [Complex<S>]) -> Option<()>;
}

/// A critical eigenvalue `iω` with `A q = iω q`, `Aᵀ p = iω p` and `dot(p, q) = 1`. For a fold, ω = 0.
#[derive(Clone, Debug)]
pub struct Mode<S> {
    pub omega: S,
    pub q: ComplexVector<S>,
    pub p: ComplexVector<S>,
}

/// A sum of derivative forms with whole coefficients, which is what every formula here is made of.
type Terms<'a, S> = [(i64, &'a [&'a [Complex<S>]])];

fn sum<S: Field>(field: &mut impl Expansion<S>, terms: &Terms<S>) -> ComplexVector<S> {
    let mut total = field.form(terms[0].1);
    if terms[0].0 != 1 {
        total.iter_mut().for_each(|entry| *entry = entry.clone() * S::integer(terms[0].0));
    }
    for (factor, arguments) in &terms[1..] {
        for (entry, term) in total.iter_mut().zip(&field.form(arguments)) {
            *entry = entry.clone() + term.clone() * S::integer(*factor);
        }
    }
    total
}

/// `<p, sum of terms>`.
fn project<S: Field>(field: &mut impl Expansion<S>, p: &[Complex<S>], terms: &Terms<S>) -> Complex<S> {
    dot(p, &sum(field, terms))
}

/// `(iω - A)⁻¹ (sum of terms)`.
fn response<S: Field>(
    field: &mut impl Expansion<S>,
    omega: Option<&S>,
    terms: &Terms<S>,
) -> Option<ComplexVector<S>> {
    let mut h = sum(field, terms);
    field.resolvent(omega, &mut h)?;
    Some(h)
}

fn conjugate<S: Field>(vector: &[Complex<S>]) -> ComplexVector<S> {
    vector.iter().map(Complex::conj).collect()
}
