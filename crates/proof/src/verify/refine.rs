//! Encloses a point that was found numerically, and its figures, to any number of digits.

use std::cell::RefCell;

use bifurc_algebra::{Ball, Budget, Field, Interval, Rational};
use bifurc_dynamics::VectorField;
use bifurc_expr::{Expr, ExprMap, Tape};
use bifurc_model::{Model, PointKind};

use super::bits_for;
use super::locus::Locus;
use super::reading::{Figure, free_name};
use super::sample::{Display, Sample};
use super::set::order_of;
use super::solver::{Case, End, Fact, Finding, Role, Signs, Solver, Span, Unknown};
use super::strata::strata;
use super::term::Term;

/// The true point must be this close to the numerical one, relative to each coordinate's size.
const REACH: f64 = 1e-6;
/// Above this size the characteristic polynomial costs too much for what is only an extra.
const LARGEST_SPECTRUM: usize = 10;
const LEVELS: u32 = 3;
const DOUBLINGS: u32 = 2;

/// What makes a point special besides its [`PointKind`].
#[derive(Clone, Copy, Debug)]
pub enum Degeneracy {
    /// A Hopf point with a zero eigenvalue.
    ZeroEigenvalue,
    /// A Hopf point with a second imaginary pair, of about this frequency.
    SecondPair(f64),
    /// A branch point whose quadratic coefficient is zero.
    Flat,
}

/// A point in doubles.
#[derive(Clone, Debug)]
pub struct Approximation {
    pub kind: PointKind,
    pub degeneracy: Option<Degeneracy>,
    /// The reduced state, then the varied parameters.
    pub point: Vec<f64>,
    /// At a Hopf point.
    pub omega: Option<f64>,
    /// A varied parameter, by position, whose value is given.
    pub fixed: Option<(usize, Rational)>,
    /// The variable whose component of the critical eigenvector is 1.
    pub unit: Option<usize>,
}

/// Balls around a point of the same kind near `approximation`, or why there are none.
pub fn enclose(
    model: &Model,
    field: &VectorField,
    approximation: &Approximation,
    digits: usize,
    budget: Budget,
) -> Result<Sample, String> {
    let found = budget.run(|| locate_point(model, field, approximation, digits, budget));
    found
        .map_err(|reason| reason.to_string())?
        .ok_or_else(|| "no such point was proved to exist close to it".to_owned())
}

/// Like [`enclose`], inside a run of `budget`.
pub(super) fn locate_point(
    model: &Model,
    field: &VectorField,
    approximation: &Approximation,
    digits: usize,
    budget: Budget,
) -> Option<Sample> {
    let (system, mut graph) = (field.system(), field.system().graph.clone());
    let (state, parameters) = field.symbols().split_at(field.dimension());
    let (shown, zero) = coefficients(approximation);
    let least = zero.map_or(order_of(Some(approximation.kind)), |figure| figure.order());
    let orders = shown.iter().map(|figure| figure.1.order());
    let most = orders.fold(least.max(1), usize::max);
    let around = surroundings(field, approximation);
    let strata = strata(&mut graph, &system.rates, state, most, &around, &ExprMap::default());
    // The point is most likely on all the kinks that are this close.
    strata.iter().rev().find_map(|stratum| {
        let smoothness = stratum.smoothness(&mut graph, &system.rates, [state, parameters], most);
        let smooth_field = smoothness.field(&graph, system);
        let is_new = |&order: &usize| {
            order == most || smoothness.sufficient[order] != smoothness.sufficient[order + 1]
        };
        (least..=most).rev().filter(is_new).find_map(|order| {
            let shared = RefCell::new(graph.clone());
            let locus = Locus::new(&shared, smooth_field.as_ref().unwrap_or(field), approximation.kind);
            let known = stratum.facts.iter().chain(&smoothness.sufficient[order]).copied();
            let case = around.with(known.chain(system.rates.iter().copied().map(Fact::zero)));
            let (case, display) = pose(model, locus, approximation, case, order);
            sharpen(&mut Solver::new(&mut shared.into_inner(), budget), &case, &display, digits)
        })
    })
}

/// A solution of the case, at a precision that is doubled until it has the digits.
fn sharpen(solver: &mut Solver, case: &Case, display: &Display, digits: usize) -> Option<Sample> {
    let mut best = None;
    for doubling in 0..=DOUBLINGS {
        solver.bits = bits_for(digits) << doubling;
        let Some(point) = locate(solver, case) else { break };
        let sample = best.insert(display.at(solver.graph, &case.symbols(), &point, solver.bits));
        let mut balls = sample.parameters.iter().chain(&sample.state).chain(&sample.figures);
        if balls.all(|(_, ball)| has_digits(ball, digits)) {
            break;
        }
    }
    best
}

/// Newton's method alone is enough for a regular point. Exact algebra serves where there are more equations
/// than unknowns, as at a branch point, and shows that a coordinate is exactly zero.
fn locate(solver: &mut Solver, case: &Case) -> Option<Vec<Ball>> {
    let point_of = |finding| match finding {
        Finding::Point(point) => Some(point),
        _ => None,
    };
    match point_of(solver.solve_directly(case)) {
        Some(point) if point.iter().all(|ball| ball.sign().is_some()) => Some(point),
        Some(point) => point_of(solver.solve(case, 0)).or(Some(point)),
        None => (0..=LEVELS).find_map(|level| point_of(solver.solve(case, level))),
    }
}

/// A ball around zero has no digit to show, so it counts as sharp when it is below the last one of 1.
fn has_digits(ball: &Ball, digits: usize) -> bool {
    ball.bounds().is_some_and(|[lower, upper]| {
        let size = if ball.sign().is_some() { lower.abs() } else { Rational::ONE };
        (upper - lower) * Rational::from(10).powi(digits as i32 + 2) <= size
    })
}

fn around(value: f64, floor: f64) -> Span {
    let range =
        Interval::point(value) + Interval::new(-1.0, 1.0) * Interval::point(REACH * value.abs().max(floor));
    let end = |end| Rational::from_f64(end).map(|value| End { value, open: false });
    Span { lower: end(range.lo()), upper: end(range.hi()) }
}

/// A small box around the point.
fn surroundings(field: &VectorField, approximation: &Approximation) -> Case {
    let size = field.dimension();
    let largest = approximation.point[..size].iter().fold(1e-6, |largest: f64, x| largest.max(x.abs()));
    let unknown = |(index, (&symbol, &value)): (usize, (&Expr, &f64))| {
        let (role, floor) =
            if index < size { (Role::State, 1e-3 * largest) } else { (Role::Parameter, 1e-6) };
        Unknown::new(symbol, role, around(value, floor))
    };
    let unknowns = field.symbols().iter().zip(&approximation.point).enumerate().map(unknown).collect();
    Case { unknowns, ..Case::default() }
}

/// Adds what defines the kind to a `case` of equilibria, at which the field has derivatives up to `order`.
fn pose(
    model: &Model,
    mut locus: Locus,
    approximation: &Approximation,
    mut case: Case,
    order: usize,
) -> (Case, Display) {
    let (graph, field) = (locus.graph, locus.field);
    let (system, size) = (field.system(), field.dimension());
    let parameters = &field.symbols()[size..];
    case.facts.extend(locus.critical().facts);
    // The box is small and the kind is known, so a fold need not be told from a crossing.
    if approximation.kind == PointKind::Branch {
        case.facts.extend(locus.unfolded(parameters).facts);
    }
    let mut guess: Vec<(Expr, f64)> =
        field.symbols().iter().copied().zip(approximation.point.iter().copied()).collect();
    let mut frequencies = Vec::from_iter(approximation.omega.map(|omega| (locus.omega(), omega)));
    if let Some((position, value)) = &approximation.fixed {
        let value = Term::Number(Some(value.clone()));
        case.facts.push(Fact::zero((Term::Node(graph, parameters[*position]) - value).expr(graph)));
    }
    let mut vanishing = Vec::new();
    match approximation.degeneracy {
        Some(Degeneracy::ZeroEigenvalue) => vanishing.push(locus.linear().characteristic.get(0)),
        Some(Degeneracy::SecondPair(value)) => {
            let second = graph.borrow_mut().symbol("#omega2");
            frequencies.push((second, value));
            let rest = locus.spectrum().pop().unwrap_or_default();
            vanishing = rest.divided(&[Term::Node(graph, second).powi(2), Term::integer(0)]).1;
        }
        _ => {}
    }
    case.facts.extend(vanishing.iter().map(|term| Fact::zero(term.expr(graph))));
    for &(symbol, value) in &frequencies {
        case.unknowns.push(Unknown::new(symbol, Role::Auxiliary, around(value, 0.0)));
        case.facts.push(Fact::new(symbol, Signs::POSITIVE));
    }
    guess.extend(&frequencies);

    let names: &[&str] = if frequencies.len() == 2 { &["omega1", "omega2"] } else { &["omega"] };
    let mut figures: Vec<(String, Expr)> =
        names.iter().zip(&frequencies).map(|(name, own)| (free_name(model, name), own.0)).collect();
    let (shown, zero) = coefficients(approximation);
    if !shown.is_empty() || zero.is_some() {
        let chart = largest_component(&mut locus, &guess);
        case.facts.extend(zero.and_then(|figure| locus.coefficient(&figure, chart, false)).map(Fact::zero));
        for (name, figure) in shown.iter().filter(|own| own.1.order() <= order) {
            let value =
                locus.coefficient(figure, approximation.unit.unwrap_or(chart), approximation.unit.is_none());
            figures.extend(value.map(|value| (free_name(model, name), value)));
        }
    }
    if approximation.kind == PointKind::Hopf && approximation.degeneracy.is_none() && order > 1 {
        figures.extend(
            system.varied.iter().map(|own| (format!("speed({})", own.name), locus.speed(own.symbol))),
        );
    }
    let has_spectrum = approximation.kind == PointKind::Equilibrium && order > 0 && size <= LARGEST_SPECTRUM;
    let display = Display {
        parameters: system.varied.iter().map(|own| (own.name.clone(), own.symbol)).collect(),
        state: system.coordinates.iter().map(|own| (own.name.clone(), own.value)).collect(),
        figures,
        characteristic: if has_spectrum { locus.linear().characteristic.exprs(graph) } else { Vec::new() },
    };
    (case, display)
}

/// The coefficients to show, and the one that is zero by definition.
fn coefficients(approximation: &Approximation) -> (&'static [(&'static str, Figure)], Option<Figure>) {
    match (approximation.kind, approximation.degeneracy) {
        (_, Some(Degeneracy::Flat)) => (&[], Some(Figure::FoldA)),
        (PointKind::Fold, None) => (&[("fold_a", Figure::FoldA)], None),
        (PointKind::Hopf, None) => (&[("l1", Figure::L1)], None),
        (PointKind::Bt, None) => (&[("bt_a", Figure::BtA), ("bt_b", Figure::BtB)], None),
        (PointKind::Cusp, None) => (&[("cusp_c", Figure::CuspC)], Some(Figure::FoldA)),
        (PointKind::Bautin, None) => (&[("l2", Figure::L2)], Some(Figure::L1)),
        _ => (&[], None),
    }
}

/// The first variable in which the critical eigenvector is largest, up to rounding.
fn largest_component(locus: &mut Locus, guess: &[(Expr, f64)]) -> usize {
    let sizes: Vec<Expr> = locus.component_sizes().iter().map(|size| size.expr(locus.graph)).collect();
    let (symbols, values): (Vec<Expr>, Vec<f64>) = guess.iter().copied().unzip();
    let sizes = Tape::new(&locus.graph.borrow(), &symbols, &sizes).evaluator::<f64>(()).run(&values).to_vec();
    let largest = sizes.iter().copied().fold(0.0, f64::max);
    sizes.iter().position(|&size| size >= (1.0 - 1e-9) * largest).unwrap_or(0)
}
