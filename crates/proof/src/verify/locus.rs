//! The points of each kind as equations and inequalities, and their figures as expressions.

use bifurc_algebra::{Field, Function, Scalar};
use bifurc_dynamics::VectorField;
use bifurc_dynamics::normal_form::{
    bogdanov_takens, cusp_coefficient, first_lyapunov, fold_coefficient, second_lyapunov,
};
use bifurc_expr::{Expr, ExprMap};
use bifurc_model::PointKind;

use super::linear::{Linearisation, length_squared};
use super::pencil::Coefficients;
use super::reading::Figure;
use super::solver::{Case, Fact, Role, Signs, Span, Unknown};
use super::term::{SharedGraph, Term};

/// A part of a set of points, on which each figure has one formula.
#[derive(Clone, Default)]
pub struct Piece {
    pub case: Case,
    /// By the figure's symbol.
    pub figures: ExprMap<Expr>,
}

impl Piece {
    /// The points that are in both.
    pub fn meet(&self, other: &Self) -> Self {
        let mut both = self.clone();
        both.case.absorb(&other.case);
        both.figures.extend(&other.figures);
        both
    }
}

impl From<Case> for Piece {
    fn from(case: Case) -> Self {
        Self { case, figures: ExprMap::default() }
    }
}

/// The intersection of two unions.
pub fn meet_all(first: &[Piece], second: &[Piece]) -> Vec<Piece> {
    bifurc_algebra::spend(100 * first.len() * second.len());
    if first.len() * second.len() > 4096 {
        bifurc_algebra::Exhausted::Size.raise();
    }
    first.iter().flat_map(|a| second.iter().map(|b| a.meet(b))).collect()
}

pub struct Locus<'g> {
    pub graph: SharedGraph<'g>,
    pub field: &'g VectorField,
    pub kind: PointKind,
    /// The frequency, an unknown, at a Hopf point; else zero.
    omega: Term<'g>,
    /// Made when first needed, since it is costly for large systems.
    linearisation: Option<Linearisation<'g>>,
}

impl<'g> Locus<'g> {
    pub fn new(graph: SharedGraph<'g>, field: &'g VectorField, kind: PointKind) -> Self {
        let is_oscillating = matches!(kind, PointKind::Hopf | PointKind::Bautin);
        let omega =
            Term::Node(graph, if is_oscillating { graph.borrow_mut().symbol("#omega") } else { Expr::ZERO });
        Self { graph, field, kind, omega, linearisation: None }
    }

    pub fn linear(&mut self) -> &mut Linearisation<'g> {
        self.linearisation.get_or_insert_with(|| Linearisation::new(self.graph, self.field, &self.omega))
    }

    /// The lower coefficients of the monic factors of the characteristic polynomial that define the kind.
    fn critical_factors(&self) -> Vec<Vec<Term<'g>>> {
        let zero = Term::integer(0);
        match self.kind {
            PointKind::Equilibrium | PointKind::Endemic => vec![],
            PointKind::Fold | PointKind::Branch | PointKind::Cusp => vec![vec![zero]],
            PointKind::Bt => vec![vec![zero]; 2],
            PointKind::Hopf | PointKind::Bautin => vec![vec![self.omega.powi(2), zero]],
        }
    }

    /// Monic polynomials whose product is the characteristic polynomial on the locus.
    pub fn spectrum(&mut self) -> Vec<Coefficients<'g>> {
        let mut rest = self.linear().characteristic.clone();
        let mut factors = Vec::new();
        for mut lower in self.critical_factors() {
            rest = rest.divided(&lower).0;
            lower.push(Term::integer(1));
            factors.push(Coefficients(lower));
        }
        factors.extend((rest.degree() > 0).then_some(rest));
        factors
    }

    /// That the Jacobian has the critical eigenvalues of the kind. Bautin and cusp points also need
    /// [`Self::charts`].
    pub fn critical(&mut self) -> Case {
        let (graph, mut case) = (self.graph, Case::default());
        for lower in self.critical_factors().into_iter().take(1) {
            let mut remainder = self.linear().characteristic.divided(&lower).1;
            remainder.extend((self.kind == PointKind::Bt).then(|| self.linear().characteristic.get(1)));
            case.facts.extend(remainder.iter().map(|term| Fact::zero(term.expr(graph))));
        }
        if !self.omega.is_zero() {
            let omega =
                Unknown::new(self.omega.expr(graph), Role::Auxiliary, Span::of_signs(Signs::POSITIVE));
            case.unknowns.push(Unknown { limit: Some(self.linear().spectral_bound()), ..omega });
        }
        case
    }

    /// What tells a fold from a crossing of branches, in the parameters `unfolding`.
    pub fn unfolded(&mut self, unfolding: &[Expr]) -> Case {
        let (graph, mut case) = (self.graph, Case::default());
        let pushes: Vec<Term> =
            unfolding.iter().flat_map(|&parameter| self.linear().push(parameter)).collect();
        if self.kind == PointKind::Branch {
            case.facts.extend(pushes.iter().map(|push| Fact::zero(push.expr(graph))));
        } else if !pushes.is_empty() {
            let size = Term::sum(pushes.iter().map(|push| push.powi(2)));
            case.deferred.push(Fact::new(size.expr(graph), Signs::NON_ZERO));
        }
        case
    }

    /// For each of the model's variables, a common multiple of its squared component in the critical eigenvector.
    pub fn component_sizes(&mut self) -> Vec<Term<'g>> {
        let omega = self.omega.clone();
        self.linear().component_rows(&omega).iter().map(|row| length_squared(row)).collect()
    }

    /// Splits the locus by a component of the critical eigenvector that can be scaled to 1: the largest
    /// one of a real vector, which fixes its sign, and the first that is not zero of a complex one.
    /// At Bautin and cusp points each part also has the equation of the coefficient that vanishes.
    pub fn charts(&mut self) -> Vec<(usize, Case)> {
        let (graph, omega) = (self.graph, self.omega.clone());
        let rows = self.linear().component_rows(&omega);
        let sizes = self.component_sizes();
        let units: Vec<usize> =
            if omega.is_zero() { (0..rows.len()).collect() } else { self.field.system().kept.clone() };
        let mut charts = Vec::new();
        for (position, &unit) in units.iter().enumerate() {
            let mut facts = Vec::new();
            if omega.is_zero() {
                for other in (0..rows.len()).filter(|&other| other != unit) {
                    let signs = if other < unit { Signs::POSITIVE } else { Signs::NON_NEGATIVE };
                    facts.push(Fact::new((sizes[unit].clone() - sizes[other].clone()).expr(graph), signs));
                }
            } else {
                let earlier = units[..position].iter().flat_map(|&earlier| &rows[earlier]);
                facts.extend(
                    earlier.flat_map(|entry| [&entry.re, &entry.im]).map(|part| Fact::zero(part.expr(graph))),
                );
                // The last chart takes the points without a single eigenvector, where figures are undefined.
                facts.extend(
                    (position + 1 < units.len()).then(|| Fact::new(sizes[unit].expr(graph), Signs::NON_ZERO)),
                );
            }
            let vanishing = match self.kind {
                PointKind::Bautin => self.coefficient(&Figure::L1, unit, false),
                PointKind::Cusp => self.coefficient(&Figure::FoldA, unit, false),
                _ => None,
            };
            facts.extend(vanishing.map(Fact::zero));
            charts.push((unit, Case { deferred: facts, ..Case::default() }));
        }
        charts
    }

    pub fn omega(&self) -> Expr {
        self.omega.expr(self.graph)
    }

    pub fn speed(&mut self, parameter: Expr) -> Expr {
        let omega = self.omega.clone();
        self.linear().speed(&omega, parameter).expr(self.graph)
    }

    /// A normal-form coefficient for the eigenvector whose component `unit` is 1, or for that vector
    /// scaled to length 1. `None` for other figures.
    pub fn coefficient(&mut self, figure: &Figure, unit: usize, is_normalised: bool) -> Option<Expr> {
        let omega = self.omega.clone();
        let linear = self.linear();
        let (value, vector) = if matches!(figure, Figure::BtA | Figure::BtB) {
            let chain = linear.jordan_chain(unit);
            let [a, b] = bogdanov_takens(linear, &chain);
            (if *figure == Figure::BtA { a } else { b }, chain.q0)
        } else {
            let mode = linear.mode(&omega, unit);
            let value = match figure {
                Figure::L1 => first_lyapunov(linear, &mode)?,
                Figure::L2 => second_lyapunov(linear, &mode)?,
                Figure::FoldA => fold_coefficient(linear, &mode),
                Figure::CuspC => cusp_coefficient(linear, &mode)?,
                _ => return None,
            };
            (value, mode.q)
        };
        let square = linear.whole_length_squared(&vector);
        let scale = match figure.homogeneity() {
            _ if !is_normalised => Term::integer(1),
            1 => square.apply(Function::Sqrt),
            power => square.powi(power / 2),
        };
        Some((value / scale).expr(self.graph))
    }
}
