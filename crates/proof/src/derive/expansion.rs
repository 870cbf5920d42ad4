//! The Taylor expansion of the field in exact functions, on which the normal-form formulas run.
//!
//! On a component every result is reduced by the component's equations, which ends in a closed form.
//! Without one, every result gets a name, which ends in a sequence of short formulas. Eigenvectors and
//! resolvents come from the adjugate of `λ - A`, so nothing is divided by but what must be.

use bifurc_algebra::{Complex, Field, RationalFunction, dot};
use bifurc_dynamics::normal_form::{ComplexVector, Expansion, JordanChain, Mode};

use super::Sheet;
use super::forms::Partial;
use crate::characteristic::{Characteristic, Matrix};
use crate::locus::{Component, Equation, reduce};

type Exact = RationalFunction;
type Column = ComplexVector<Exact>;

/// In a sequence, an intermediate result with more terms than this gets a name too.
const MAX_UNNAMED_TERMS: usize = 7;
/// Up to this dimension the adjugate is written in the Jacobian's entries alone, and so has its zeros.
const MAX_EXPANDED_DIMENSION: usize = 5;

/// The eigenvector is read off one column of the adjugate, and scaled so that one of the model's
/// variables has the component 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Pivot {
    pub coordinate: usize,
    pub column: usize,
}

pub(super) struct Local<'s, 'a> {
    pub sheet: &'s mut Sheet<'a>,
    /// The equations to reduce by, the one of ω first; `None` for a sequence.
    equations: Option<Vec<Equation>>,
    jacobian: Matrix<Exact>,
    /// `1, a1, ..., an` of the characteristic polynomial.
    pub coefficients: Vec<Exact>,
    /// The same, in the form that the adjugate is built from.
    recurrence: Vec<Exact>,
    /// The derivatives of the model's variables by the reduced state.
    gradients: Matrix<Exact>,
    partials: Vec<Partial<Exact>>,
    /// The vectors that have names, to describe the forms that are taken of them.
    vectors: Vec<(String, Column)>,
    steps: usize,
    divisors: usize,
    forms: usize,
    /// Something was undefined on the component, so no result may be used.
    pub failed: bool,
}

impl<'s, 'a> Local<'s, 'a> {
    /// With the derivatives up to `order`, on a component or else in named steps.
    pub fn new(sheet: &'s mut Sheet<'a>, component: Option<&Component>, order: usize) -> Option<Self> {
        let system = sheet.exact.system;
        let enter = |sheet: &mut Sheet, name: &str, expr| match component {
            Some(component) => reduce(&sheet.exact.value_on(component, expr)?, &component.equations),
            None => sheet.named_if_long(name, expr),
        };
        let rates = sheet.exact.smooth_rates(component.unwrap_or(&Component::default()), order)?;
        let n = sheet.dimension();
        let mut jacobian = vec![vec![Exact::default(); n]; n];
        let mut partials = Vec::new();
        for (order, stem) in (1..=order).zip(["J", "B", "C"]) {
            for Partial { row, by, value } in sheet.partials(&rates, order) {
                let value = enter(sheet, &sheet.partial_name(stem, row, &by), value)?;
                match by[..] {
                    [column] => jacobian[row][column] = value,
                    _ => partials.push(Partial { row, by, value }),
                }
            }
        }
        let coordinates: Vec<_> = system.coordinates.iter().map(|coordinate| coordinate.value).collect();
        let mut gradients = Vec::new();
        for row in sheet.exact.derivatives(&coordinates) {
            gradients.push(row.into_iter().map(|entry| enter(sheet, "slope", entry)).collect::<Option<_>>()?);
        }
        let expanded = Characteristic::of(&jacobian).coefficients;
        let equations = match component {
            Some(component) => Some(sheet.equations_with_omega(component)?),
            None => None,
        };
        let coefficients: Vec<Exact> = match &equations {
            Some(equations) => expanded.iter().map(|a| reduce(a, equations)).collect::<Option<_>>()?,
            None => sheet.define_coefficients(&expanded),
        };
        let recurrence =
            if equations.is_none() && n <= MAX_EXPANDED_DIMENSION { expanded } else { coefficients.clone() };
        Some(Self {
            sheet,
            equations,
            jacobian,
            coefficients,
            recurrence,
            gradients,
            partials,
            vectors: Vec::new(),
            steps: 0,
            divisors: 0,
            forms: 0,
            failed: false,
        })
    }

    /// Reduces a value, or names it unless it is as short as a name.
    pub fn settle(&mut self, name: &str, value: Exact) -> Exact {
        match &self.equations {
            Some(equations) => reduce(&value, equations).unwrap_or_else(|| {
                self.failed = true;
                Exact::default()
            }),
            None if value.term_count() <= 1 => value,
            None => self.sheet.define_function(name, &value, ""),
        }
    }

    /// Reduces a value, or names it if it is long.
    fn step(&mut self, value: Exact) -> Exact {
        if self.equations.is_none() && value.term_count() <= MAX_UNNAMED_TERMS {
            return value;
        }
        self.steps += 1;
        self.settle(&format!("t{}", self.steps), value)
    }

    fn complex_step(&mut self, value: Complex<Exact>) -> Complex<Exact> {
        Complex::new(self.step(value.re), self.step(value.im))
    }

    /// The real and imaginary parts are named `<stem>r<suffix>` and `<stem>i<suffix>`.
    fn settle_complex(
        &mut self,
        stem: &str,
        suffix: &str,
        value: Complex<Exact>,
        is_real: bool,
    ) -> Complex<Exact> {
        let re = self.settle(&format!("{stem}{}{suffix}", if is_real { "" } else { "r" }), value.re);
        Complex::new(re, self.settle(&format!("{stem}i{suffix}"), value.im))
    }

    fn settle_vector(&mut self, stem: &str, description: &str, vector: Column) -> Column {
        let is_real = vector.iter().all(|entry| entry.im.is_zero());
        let before = self.sheet.result.formulas.len();
        let settle = |(position, entry)| {
            self.settle_complex(stem, &format!("_{}", self.sheet.variable_name(position)), entry, is_real)
        };
        let settled: Column = vector.into_iter().enumerate().map(settle).collect();
        if self.equations.is_none() {
            let formulas = &mut self.sheet.result.formulas[before..];
            formulas
                .last_mut()
                .into_iter()
                .for_each(|last| last.description = format!("{stem}: {description}"));
            self.vectors.push((stem.into(), settled.clone()));
        }
        settled
    }

    fn label(&self, vector: &[Complex<Exact>]) -> String {
        let conjugate: Column = vector.iter().map(Complex::conj).collect();
        let own = self.vectors.iter().find(|known| *known.1 == *vector).map(|known| known.0.clone());
        let mirrored = || {
            self.vectors.iter().find(|known| known.1 == conjugate).map(|known| format!("conj {}", known.0))
        };
        own.or_else(mirrored).unwrap_or_else(|| "b".into())
    }

    /// `vector / divisor`; `None` if the divisor is zero.
    fn divided(&mut self, vector: Column, divisor: Complex<Exact>) -> Option<Column> {
        let inverse = if divisor.im.is_zero() {
            Complex::real(divisor.re.inverse()?)
        } else {
            self.divisors += 1;
            let divisor = self.settle_complex(&format!("d{}", self.divisors), "", divisor, false);
            divisor.conj() * self.step(divisor.norm_squared()).inverse()?
        };
        Some(vector.into_iter().map(|entry| self.complex_step(entry) * inverse.clone()).collect())
    }

    /// The coefficients of `adj(λ - A) b`, or of its transpose, by descending powers of λ.
    fn adjugate_times(&mut self, b: &[Complex<Exact>], transposed: bool) -> Vec<Column> {
        let n = b.len();
        let mut powers: Vec<Column> = vec![b.iter().cloned().collect()];
        for k in 1..n {
            let entry = |i: usize| {
                let at = |j: usize| if transposed { &self.jacobian[j][i] } else { &self.jacobian[i][j] };
                let terms = (0..n).map(|j| powers[k - 1][j].clone() * at(j).clone());
                terms.fold(b[i].clone() * self.recurrence[k].clone(), |sum, term| sum + term)
            };
            let next: Column = (0..n).map(entry).collect();
            let is_expanded = self.equations.is_none() && n <= MAX_EXPANDED_DIMENSION;
            powers.push(if is_expanded {
                next
            } else {
                next.into_iter().map(|entry| self.complex_step(entry)).collect()
            });
        }
        powers
    }

    fn adjugate_at(&mut self, lambda: &Complex<Exact>, b: &[Complex<Exact>], transposed: bool) -> Column {
        let powers = self.adjugate_times(b, transposed);
        (0..b.len()).map(|i| at(lambda, powers.iter().map(|power| power[i].clone()))).collect()
    }

    fn gradient(&self, coordinate: usize) -> Column {
        self.gradients[coordinate].iter().cloned().map(Complex::real).collect()
    }

    fn basis_vector(&self, position: usize) -> Column {
        (0..self.jacobian.len()).map(|i| Complex::integer(i64::from(i == position))).collect()
    }

    /// The components of a vector for all the model's variables, the dropped ones too.
    pub fn whole(&self, vector: &[Complex<Exact>]) -> Column {
        (0..self.gradients.len()).map(|coordinate| dot(&self.gradient(coordinate), vector)).collect()
    }

    /// The critical mode, from `adj(iω - A) = P'(iω) q pᵀ` with `P` the characteristic polynomial.
    pub fn hopf_mode(&mut self, pivot: Pivot) -> Option<Mode<Exact>> {
        let omega = Exact::variable(self.sheet.exact.omega);
        let (lambda, unit) = (Complex::imaginary(omega.clone()), self.gradient(pivot.coordinate));
        let column = self.adjugate_at(&lambda, &self.basis_vector(pivot.column), false);
        let scale = self.complex_step(dot(&unit, &column));
        let mut q = self.divided(column, scale)?;
        if let Some(position) = self.sheet.exact.system.kept.iter().position(|&kept| kept == pivot.coordinate)
        {
            q[position] = Complex::integer(1);
        }
        let q = self.settle_vector("q", "the eigenvector, with J q = i omega q", q);
        let n = self.jacobian.len();
        let slopes =
            (0..n).map(|k| Complex::real(self.coefficients[k].clone() * Exact::integer((n - k) as i64)));
        let slope = at(&lambda, slopes);
        let (slope, row) = (self.complex_step(slope), self.adjugate_at(&lambda, &unit, true));
        let p = self.divided(row, slope)?;
        let p = self.settle_vector("p", "the left eigenvector, with p J = i omega p and p q = 1", p);
        Some(Mode { omega, q, p })
    }

    /// The chain at a double zero, from `(λ - A)⁻¹ = q0 p1ᵀ/λ² + (q0 p0ᵀ + q1 p1ᵀ)/λ + ...`.
    /// The pivot's component of `q1` is zero.
    pub fn jordan_chain(&mut self, pivot: Pivot) -> Option<JordanChain<Exact>> {
        let n = self.jacobian.len();
        // With P = λ² (r0 + r1 λ + ...), the two leading terms of the resolvent applied to a vector.
        let inverse = self.coefficients[n.checked_sub(2)?].inverse()?;
        let r1 = n.checked_sub(3).map_or_else(Exact::default, |k| self.coefficients[k].clone());
        let leading = |local: &mut Self, b: Column, transposed| -> [Column; 2] {
            let powers = local.adjugate_times(&b, transposed);
            let double: Column = powers[n - 1].iter().map(|entry| entry.clone() * inverse.clone()).collect();
            let simple = powers[n - 2]
                .iter()
                .zip(&double)
                .map(|(m, d)| (m.clone() - d.clone() * r1.clone()) * inverse.clone());
            [double.clone(), simple.collect()]
        };
        let [p1, p0] = leading(self, self.gradient(pivot.coordinate), true);
        let p1 = self.settle_vector("p1", "the left null vector, with p1 J = 0 and p1 q1 = 1", p1);
        let p0 = self.settle_vector("p0", "with p0 J = p1 and p0 q1 = 0", p0);
        let [double, simple] = leading(self, self.basis_vector(pivot.column), false);
        let q0 = self.divided(double, p1[pivot.column].clone())?;
        let q0 = self.settle_vector("q0", "the null vector, with J q0 = 0", q0);
        let rest =
            simple.into_iter().zip(&q0).map(|(entry, q0)| entry - q0.clone() * p0[pivot.column].clone());
        let q1 = self.divided(rest.collect(), p1[pivot.column].clone())?;
        let q1 = self.settle_vector("q1", "with J q1 = q0", q1);
        Some(JordanChain { q0, q1, p0, p1 })
    }
}

/// The polynomial with these coefficients, by descending powers, at `lambda`.
pub(super) fn at(
    lambda: &Complex<Exact>,
    coefficients: impl Iterator<Item = Complex<Exact>>,
) -> Complex<Exact> {
    coefficients.fold(Complex::integer(0), |sum, next| sum * lambda.clone() + next)
}

impl Expansion<Exact> for Local<'_, '_> {
    fn form(&mut self, arguments: &[&[Complex<Exact>]]) -> Column {
        let mut sums: Column = vec![Complex::integer(0); self.jacobian.len()].into();
        for partial in self.partials.iter().filter(|partial| partial.by.len() == arguments.len()) {
            let product = |order: Vec<usize>| {
                order
                    .iter()
                    .zip(arguments)
                    .fold(Complex::integer(1), |product: Complex<Exact>, (&k, u)| product * u[k].clone())
            };
            let symmetric =
                partial.orders().into_iter().map(product).fold(Complex::integer(0), |sum, term| sum + term);
            sums[partial.row] = sums[partial.row].clone() + symmetric * partial.value.clone();
        }
        let labels: Vec<String> = arguments.iter().map(|argument| self.label(argument)).collect();
        self.forms += 1;
        let description = format!("{}({})", if arguments.len() == 2 { "B" } else { "C" }, labels.join(", "));
        self.settle_vector(&format!("f{}", self.forms), &description, sums)
    }

    fn resolvent(&mut self, omega: Option<&Exact>, b: &mut [Complex<Exact>]) -> Option<()> {
        let lambda = Complex::imaginary(omega.cloned().unwrap_or_default());
        let determinant = at(&lambda, self.coefficients.iter().cloned().map(Complex::real));
        let (determinant, column) = (self.complex_step(determinant), self.adjugate_at(&lambda, b, false));
        let solution = self.divided(column, determinant)?;
        let (stem, matrix) = if omega.is_some() { ("h20", "(2 i omega - J)") } else { ("h11", "-J") };
        let description = format!("the solution of {matrix} {stem} = {}", self.label(b));
        b.clone_from_slice(&self.settle_vector(stem, &description, solution));
        Some(())
    }

    /// No coefficient that is derived in closed form goes off a critical mode.
    fn resolvent_off(&mut self, _: &Mode<Exact>, _: &mut [Complex<Exact>]) -> Option<()> {
        None
    }
}

impl Sheet<'_> {
    /// The component's equations, after the one that ties ω to its square there.
    pub fn equations_with_omega(&mut self, component: &Component) -> Option<Vec<Equation>> {
        let square = component.restrict(&mut self.exact.ring, &Exact::variable(self.exact.omega_squared))?;
        let polynomial = (Exact::variable(self.exact.omega).powi(2) - square).numerator();
        Some([&[Equation { polynomial, leader: Some(self.exact.omega) }], &component.equations[..]].concat())
    }
}
