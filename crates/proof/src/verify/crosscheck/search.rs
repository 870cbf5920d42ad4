//! Points to try a claim on. The numeric engine proposes them, and fractions or balls confirm them.

use bifurc_algebra::{Ball, Complex, Field, Rational, Scalar};
use bifurc_dynamics::equilibria::{Effort, Eigenvalues, Search};
use bifurc_dynamics::special::{Special, SpecialKind};
use bifurc_dynamics::{Axis, Layout, Survey, VectorField, plane, sweep};
use bifurc_expr::Expr;
use bifurc_model::{PointKind, System};

use super::original::{BITS, Point, between};
use super::{Examiner, Found};
use crate::value::{Value, evaluate};
use crate::verify::Approximation;
use crate::verify::reading::free_name;

/// A double of the engine is taken to be right to this share of its size, and of its neighbours'.
const ACCURACY: f64 = 1e-7;
/// Larger models are tried in the middle of the ranges only, and far larger ones not at all.
const LARGE: usize = 16;
const LARGEST: usize = 200;
/// The columns of an orthogonal array: any two parameters meet in all four corners within eight rows.
const COLUMNS: [u32; 7] = [1, 2, 4, 7, 3, 5, 6];
/// The states that are tried at each choice of parameters, for a claim about all.
const STATES: u32 = 8;

/// 0 or 1, for parameter or variable `column` in the corner `row`.
fn side(row: u32, column: usize) -> i64 {
    i64::from((row & COLUMNS[column % COLUMNS.len()]).count_ones() % 2)
}

/// A share of a range that is all but 0 or 1.
fn near(side: i64) -> Rational {
    Rational::new(1 + side * 1022, 1024)
}

impl Examiner<'_> {
    /// Stops at the first conflict.
    pub(super) fn search(&mut self) -> Result<(), Found> {
        let size = self.original.model.variables.len();
        let corners = if size > LARGE || self.original.free.is_empty() {
            0
        } else {
            1 << self.original.free.len().min(3)
        };
        match self.problem.claim.at {
            _ if size > LARGEST => Ok(()),
            None | Some(PointKind::Equilibrium | PointKind::Endemic) => {
                self.try_parameters(|_| Rational::new(1, 2))?;
                (0..corners).try_for_each(|row| self.try_parameters(|k| side(row, k).into()))
            }
            Some(_) if corners == 0 => Ok(()),
            Some(kind) => self.try_bifurcations(kind),
        }
    }

    /// All parameters at these shares of the ranges, and the system in which those but `varied` are fixed there.
    /// It is reduced anew, so no reduction for the whole range is relied on.
    fn system_at(&self, share: impl Fn(usize) -> Rational, varied: &[usize]) -> Option<(Vec<Value>, System)> {
        let parameters = self.original.parameters(|k, ends| between(ends, &share(k)))?;
        let mut model = self.problem.restricted.clone();
        for &index in &self.original.free {
            let Value::Exact(value, _) = &parameters[index] else { return None };
            model.parameters[index].value = model.graph.constant(value.clone());
        }
        Some((parameters, model.system(varied).ok()?))
    }

    fn try_parameters(&mut self, share: impl Fn(usize) -> Rational) -> Result<(), Found> {
        let Some((parameters, system)) = self.system_at(share, &[]) else { return Ok(()) };
        let whole = |system: &System, state: &[Value]| {
            let coordinates: Vec<Expr> = system.coordinates.iter().map(|own| own.value).collect();
            let state = evaluate(&system.graph, &system.state, state, &coordinates, BITS);
            Point { parameters: parameters.clone(), state, figures: Vec::new() }
        };
        if self.problem.claim.at.is_none() {
            return (0..=STATES).try_for_each(|row| self.judge(whole(&system, &inner_state(&system, row))));
        }
        let field = VectorField::new(system);
        let found = Search::new(&field, &[], false).at(&[], Effort::Seeding);
        for point in found.points.iter().chain(&found.continuum) {
            let exact = whole(field.system(), &point.iter().map(|&x| simple_fraction(x)).collect::<Vec<_>>());
            let is_exact = self.original.is_solution(&exact);
            if is_exact {
                self.judge(exact.clone())?;
            }
            let mut rough = if is_exact { exact } else { whole(field.system(), &roughly(point)) };
            if field.dimension() == self.dimension {
                rough.figures = Eigenvalues::at(&field, point).map_or(Vec::new(), |own| spectrum(&own.0));
            }
            if !is_exact || self.problem.reading.mentions.iter().any(|own| own.figure.is_spectral()) {
                self.screen(&field, rough, &self.approximation(PointKind::Equilibrium, point, None))?;
            }
        }
        Ok(())
    }

    fn approximation(&self, kind: PointKind, point: &[f64], omega: Option<f64>) -> Approximation {
        let unit = self.problem.claim.unit;
        Approximation { kind, degeneracy: None, point: point.to_vec(), omega, fixed: None, unit }
    }

    /// Sweeps through the middle of the ranges and along two edges, or traces a plane for a kind that needs one.
    fn try_bifurcations(&mut self, kind: PointKind) -> Result<(), Found> {
        let free = self.original.free.clone();
        let Ok(field) = self.problem.restricted.system(&free).map(VectorField::new) else { return Ok(()) };
        let codimension =
            if matches!(kind, PointKind::Fold | PointKind::Branch | PointKind::Hopf) { 1 } else { 2 };
        let slices = match free.len().checked_sub(codimension) {
            None => 0,
            Some(0) => 1,
            Some(_) => 3 / codimension,
        };
        for (slice, share) in [Rational::new(1, 2), near(0), near(1)].into_iter().enumerate().take(slices) {
            let varied: Vec<usize> = free.iter().copied().cycle().skip(slice).take(codimension).collect();
            let Some((parameters, system)) = self.system_at(|_| share.clone(), &varied) else { continue };
            let slice = VectorField::new(system);
            for special in special_points(&slice).iter().filter(|special| kind_of(special) == Some(kind)) {
                let moved = &special.at.point[slice.dimension()..];
                let value = |index: &usize| match varied.iter().position(|own| own == index) {
                    Some(position) => moved[position],
                    None => parameters[*index].ball().to_f64(),
                };
                let state = slice.whole_state().evaluator::<f64>(()).run(&special.at.point).to_vec();
                let kept = field.system().kept.iter().map(|&index| state[index]);
                self.try_special(
                    &field,
                    kind,
                    special,
                    &kept.chain(free.iter().map(value)).collect::<Vec<_>>(),
                )?;
            }
        }
        Ok(())
    }

    /// `point` is one of `field`, which has all the free parameters: a crossing in one may be a fold in another.
    fn try_special(
        &mut self,
        field: &VectorField,
        kind: PointKind,
        special: &Special,
        point: &[f64],
    ) -> Result<(), Found> {
        let (values, at) = (roughly(point), &special.at);
        let coordinates: Vec<Expr> = field.system().coordinates.iter().map(|own| own.value).collect();
        let state = evaluate(&field.system().graph, field.symbols(), &values, &coordinates, BITS);
        let Some(parameters) = self.original.parameters(|k, _| values[field.dimension() + k].clone()) else {
            return Ok(());
        };
        let figures = [("omega", at.omega), ("l1", at.l1.filter(|_| self.problem.claim.unit.is_none()))];
        let figures = figures.into_iter().filter_map(|(name, value)| {
            Some((free_name(self.original.model, name), roughly(&[value?]).remove(0)))
        });
        let omega = at.omega.filter(|_| matches!(kind, PointKind::Hopf | PointKind::Bautin));
        let rough = Point { parameters, state, figures: figures.collect() };
        self.screen(field, rough, &self.approximation(kind, point, omega))
    }
}

/// Those of a field with one or two varied parameters.
fn special_points(field: &VectorField) -> Vec<Special> {
    let ranges = field.system().varied.iter().filter_map(|own| own.range);
    let axes: Vec<Axis> = ranges.map(|range| Axis { range, log: false }).collect();
    let (is_line, layout) = (axes.len() == 1, Layout { points: 2, ..Layout::default() });
    let context = Default::default();
    let survey = Survey::new(field, axes, false, &context);
    if is_line { sweep(&survey, &layout) } else { plane::curves(&survey, &|_| true, &layout) }.special
}

fn kind_of(special: &Special) -> Option<PointKind> {
    Some(match special.kind {
        SpecialKind::Fold => PointKind::Fold,
        SpecialKind::Hopf(_) => PointKind::Hopf,
        SpecialKind::Branch(_) => PointKind::Branch,
        SpecialKind::Bt => PointKind::Bt,
        SpecialKind::Cusp { .. } => PointKind::Cusp,
        SpecialKind::Bautin { .. } => PointKind::Bautin,
        _ => return None,
    })
}

/// A reduced state close to a corner of the domain, or for the last row well inside it.
fn inner_state(system: &System, row: u32) -> Vec<Value> {
    let value = |(position, &index): (usize, &usize)| {
        let domain = system.coordinates[index].domain;
        let end = |end: Option<Expr>| Some(evaluate(&system.graph, &[], &[], &[end?], BITS).remove(0));
        let far = Value::integer(if row == STATES { 3 } else { 1000 });
        let ends = match (end(domain.lower), end(domain.upper)) {
            (Some(lower), Some(upper)) => [lower, upper],
            (Some(lower), None) => [lower.clone(), lower + far],
            (None, Some(upper)) => [upper.clone() - far, upper],
            (None, None) => [-far.clone(), far],
        };
        let share =
            if row == STATES { Rational::new(1, 3 + position as i64) } else { near(side(row, position)) };
        between(&ends, &share)
    };
    system.kept.iter().enumerate().map(value).collect()
}

/// Balls that are likely to hold what these doubles stand for.
fn roughly(numbers: &[f64]) -> Vec<Value> {
    let largest = numbers.iter().fold(0.0, |largest: f64, x| largest.max(x.abs()));
    let ball = |&x: &f64| {
        Ball::from_f64(x, BITS).widened(&Ball::from_f64(ACCURACY * (x.abs() + ACCURACY * largest), BITS))
    };
    numbers.iter().map(ball).map(Value::Enclosed).collect()
}

/// The figures `re(k)` and `im(k)`.
fn spectrum(eigenvalues: &[Complex<f64>]) -> Vec<(String, Value)> {
    let names = (1..=eigenvalues.len()).flat_map(|rank| ["re", "im"].map(|part| format!("{part}({rank})")));
    names.zip(roughly(&eigenvalues.iter().flat_map(|own| [own.re, own.im]).collect::<Vec<_>>())).collect()
}

/// The first convergent of the continued fraction that is close to `x`.
fn simple_fraction(x: f64) -> Value {
    let Some(mut rest) = Rational::from_f64(x) else { return Value::UNKNOWN };
    let (mut above, mut below) = ([Rational::ZERO, Rational::ONE], [Rational::ONE, Rational::ZERO]);
    // The convergents of a double end within a hundred steps.
    for _ in 0..100 {
        let whole = rest.floor();
        for pair in [&mut above, &mut below] {
            *pair = [pair[1].clone(), &(&whole * &pair[1]) + &pair[0]];
        }
        let is_close = ((&above[1] / &below[1]).to_f64() - x).abs() <= ACCURACY * ACCURACY * (1.0 + x.abs());
        match (rest - whole).inverse() {
            Some(next) if !is_close => rest = next,
            _ => break,
        }
    }
    Value::rational(&(&above[1] / &below[1]), BITS)
}
