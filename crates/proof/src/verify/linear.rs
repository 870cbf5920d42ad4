//! The linearisation at a symbolic point, its critical eigenvectors and the normal-form formulas on them.
//!
//! Everything comes from the characteristic polynomial `χ` and the adjugate `M` of `λ - A`: the resolvent
//! is `M/χ`, and at a simple eigenvalue `M/χ'` is the projector `q pᵀ`.

use bifurc_algebra::{Complex, Field, Function, Scalar, dot};
use bifurc_dynamics::VectorField;
use bifurc_dynamics::normal_form::{ComplexVector, Expansion, JordanChain, Mode};
use bifurc_expr::{Expr, ExprMap, Form};

use super::pencil::{Coefficients, Minors};
use super::term::{SharedGraph, Term};

type Number<'g> = Complex<Term<'g>>;
type Matrix<'g> = Vec<ComplexVector<Term<'g>>>;

pub struct Linearisation<'g> {
    graph: SharedGraph<'g>,
    field: &'g VectorField,
    /// The entries of the Jacobian other than zero.
    pub entries: Vec<Expr>,
    minors: Minors<'g>,
    pub characteristic: Coefficients<'g>,
    /// At a Hopf point: ω, and the `Q` of `χ = (λ² + ω²) Q`. Dividing by the two factors in turn shows the
    /// powers of ω in a formula, and with them its sign at the end of a Hopf curve.
    pair: Option<(Term<'g>, Coefficients<'g>)>,
}

impl<'g> Linearisation<'g> {
    /// `omega` is zero but at a Hopf point.
    pub fn new(graph: SharedGraph<'g>, field: &'g VectorField, omega: &Term<'g>) -> Self {
        let system = field.system();
        let rows = graph.borrow_mut().jacobian(&system.rates, &system.state);
        let entry = |i: usize, j| {
            Term::Node(graph, rows[i].iter().find(|entry| entry.0 == j).map_or(Expr::ZERO, |entry| entry.1))
        };
        let mut minors = Minors::pencil(rows.len(), entry);
        let entries = rows.iter().flatten().map(|entry| entry.1).collect();
        let characteristic = minors.determinant();
        let pair = (!omega.is_zero())
            .then(|| (omega.clone(), characteristic.divided(&[omega.powi(2), Term::integer(0)]).0));
        Self { graph, field, entries, characteristic, minors, pair }
    }

    /// `vector / χ(iμ)`, where μ is `frequency`.
    fn over_value(&self, vector: &[Number<'g>], frequency: &Term<'g>) -> ComplexVector<Term<'g>> {
        match &self.pair {
            Some((omega, rest)) => over(
                &over(vector, &(omega.powi(2) - frequency.powi(2)).into()),
                &rest.at_imaginary(frequency),
            ),
            None => over(vector, &self.characteristic.at_imaginary(frequency)),
        }
    }

    /// `vector / χ'` at the critical eigenvalue.
    fn over_slope(&self, vector: &[Number<'g>]) -> ComplexVector<Term<'g>> {
        let Some((omega, rest)) = &self.pair else { return over(vector, &self.characteristic.get(1).into()) };
        let turned =
            |entry: Number<'g>| Complex::new(entry.im, -entry.re) / (Term::integer(2) * omega.clone());
        over(vector, &rest.at_imaginary(omega)).into_iter().map(turned).collect()
    }

    /// A bound of every eigenvalue's absolute value.
    pub fn spectral_bound(&self) -> Expr {
        Term::sum(self.entries.iter().map(|&entry| Term::Node(self.graph, entry).apply(Function::Abs)))
            .expr(self.graph)
    }

    /// The matrix of `value` of each entry of the adjugate.
    fn adjugate(&mut self, value: impl Fn(&Coefficients<'g>) -> Number<'g>) -> Matrix<'g> {
        let size = self.minors.size();
        (0..size).map(|i| (0..size).map(|j| value(&self.minors.adjugate(i, j))).collect()).collect()
    }

    fn apply(&self, form: &Form, arguments: &[&[Number<'g>]]) -> ComplexVector<Term<'g>> {
        let point: Vec<Term> =
            self.field.symbols().iter().map(|&symbol| Term::Node(self.graph, symbol)).collect();
        let mut evaluator = form.evaluator::<Term, Number>(self.graph);
        evaluator.move_to(&point);
        evaluator.apply(arguments).into()
    }

    /// The squared length of a vector of the reduced state, in all the model's variables.
    pub fn whole_length_squared(&self, vector: &[Number<'g>]) -> Term<'g> {
        length_squared(&self.apply(self.field.lift(), &[vector]))
    }

    /// The matrix with a row for each of the model's variables.
    fn lifted(&self, matrix: &Matrix<'g>) -> Matrix<'g> {
        let column = |j: usize| {
            self.apply(self.field.lift(), &[&matrix.iter().map(|row| row[j].clone()).collect::<Vec<_>>()])
        };
        let columns: Matrix = (0..matrix.len()).map(column).collect();
        (0..self.field.system().coordinates.len())
            .map(|i| columns.iter().map(|column| column[i].clone()).collect())
            .collect()
    }

    /// For each of the model's variables, a vector whose length is proportional to the absolute value of
    /// that component of the eigenvector for `iω`.
    pub fn component_rows(&mut self, omega: &Term<'g>) -> Matrix<'g> {
        let adjugate = self.adjugate(|entry| entry.at_imaginary(omega));
        self.lifted(&adjugate)
    }

    /// The eigenvectors for `iω`, with component `unit` of the right one equal to 1.
    pub fn mode(&mut self, omega: &Term<'g>, unit: usize) -> Mode<Term<'g>> {
        let adjugate = self.adjugate(|entry| entry.at_imaginary(omega));
        let row = self.lifted(&adjugate).swap_remove(unit);

        Mode { omega: omega.clone(), q: times(&adjugate, &dual(&row)), p: self.over_slope(&row) }
    }

    /// The chain at a double zero. There `M/χ = q0 p1ᵀ/λ² + (q0 p0ᵀ + q1 p1ᵀ)/λ + ...`.
    pub fn jordan_chain(&mut self, unit: usize) -> JordanChain<Term<'g>> {
        let (first, second) = (self.characteristic.get(2), self.characteristic.get(3));
        let nilpotent = self.adjugate(|entry| (entry.get(0) / first.clone()).into());
        let projector = self.adjugate(|entry| {
            ((entry.get(1) - entry.get(0) / first.clone() * second.clone()) / first.clone()).into()
        });
        let (p1, row) =
            (self.lifted(&nilpotent).swap_remove(unit), self.lifted(&projector).swap_remove(unit));
        let dual = dual(&p1);
        let overlap = dot(&row, &dual);
        let p0 = row.into_iter().zip(&p1).map(|(entry, p1)| entry - overlap.clone() * p1.clone()).collect();
        JordanChain { q0: times(&nilpotent, &dual), q1: times(&projector, &dual), p0, p1 }
    }

    /// `M(0) ∂f/∂p`. Divided by `χ(0)` it is the equilibrium's velocity in the parameter; at a zero
    /// eigenvalue it vanishes just if the parameter does not unfold the singularity.
    pub fn push(&mut self, parameter: Expr) -> Vec<Term<'g>> {
        let direction = [(parameter, Expr::ONE)].into_iter().collect();
        let slopes = self.graph.borrow_mut().directional(&self.field.system().rates, &direction);
        let slopes: Vec<Number> =
            slopes.into_iter().map(|slope| Term::Node(self.graph, slope).into()).collect();
        times(&self.adjugate(|entry| entry.get(0).into()), &slopes)
            .into_iter()
            .map(|entry| entry.re)
            .collect()
    }

    /// `d Re λ/dp` along the equilibria, at the eigenvalue `iω`.
    pub fn speed(&mut self, omega: &Term<'g>, parameter: Expr) -> Term<'g> {
        let push: Vec<Number> = self.push(parameter).into_iter().map(Complex::real).collect();
        let velocity =
            self.over_value(&push, &Term::integer(0)).into_iter().map(|entry| entry.re.expr(self.graph));
        let mut direction: ExprMap<Expr> = self.field.system().state.iter().copied().zip(velocity).collect();
        direction.insert(parameter, Expr::ONE);
        let coefficients = self.characteristic.exprs(self.graph);
        let changes = self.graph.borrow_mut().directional(&coefficients, &direction);
        let change = Coefficients(changes.into_iter().map(|change| Term::Node(self.graph, change)).collect());
        -self.over_slope(&[change.at_imaginary(omega)]).remove(0).re
    }
}

impl<'g> Expansion<Term<'g>> for Linearisation<'g> {
    fn form(&mut self, arguments: &[&[Number<'g>]]) -> ComplexVector<Term<'g>> {
        self.apply(self.field.written_form(arguments.len()), arguments)
    }

    fn resolvent(&mut self, omega: Option<&Term<'g>>, b: &mut [Number<'g>]) -> Option<()> {
        let omega = omega.cloned().unwrap_or(Term::integer(0));
        let product = times(&self.adjugate(|entry| entry.at_imaginary(&omega)), b);
        b.clone_from_slice(&self.over_value(&product, &omega));
        Some(())
    }

    fn resolvent_off(&mut self, mode: &Mode<Term<'g>>, b: &mut [Number<'g>]) -> Option<()> {
        // Off the eigenvector both M b and χ vanish at iω, so l'Hôpital's rule gives the resolvent.
        let along = dot(&mode.p, b);
        let off: Vec<Number> =
            b.iter().zip(&mode.q).map(|(b, q)| b.clone() - along.clone() * q.clone()).collect();
        let product = times(&self.adjugate(|entry| entry.derivative().at_imaginary(&mode.omega)), &off);
        b.clone_from_slice(&self.over_slope(&product));
        Some(())
    }
}

pub fn length_squared<'g>(vector: &[Number<'g>]) -> Term<'g> {
    Term::sum(vector.iter().map(Complex::norm_squared))
}

/// The shortest vector whose product with `row` is 1.
fn dual<'g>(row: &[Number<'g>]) -> ComplexVector<Term<'g>> {
    let length = length_squared(row);
    row.iter().map(|entry| entry.conj() / length.clone()).collect()
}

fn times<'g>(matrix: &Matrix<'g>, vector: &[Number<'g>]) -> ComplexVector<Term<'g>> {
    matrix.iter().map(|row| dot(row, vector)).collect()
}

fn over<'g>(vector: &[Number<'g>], divisor: &Number<'g>) -> ComplexVector<Term<'g>> {
    let divide = |entry: &Number<'g>| {
        if divisor.im.is_zero() {
            entry.clone() / divisor.re.clone()
        } else {
            entry.clone() / divisor.clone()
        }
    };
    vector.iter().map(divide).collect()
}
