//! The family on which absent variables come in, as when a species can invade a cycle of the others.
//!
//! Even while it is rare it may rise and fall by many orders of magnitude, so its first guess is in logarithms.

use std::sync::Arc;

use bifurc_continuation::{Corrector, Node};
use bifurc_dynamics::VectorField;
use bifurc_dynamics::field::Linearizer;
use nalgebra::{DMatrix, DVector};

use super::CORRECTION;
use crate::cycle::Cycle;
use crate::cycle::collocation::{Condition, CycleSystem, GAUSS, NODES, WIDE};

/// An invader's logarithm grows by less than this in one period of the branch point: by the quadrature of the
/// collocation for one variable, and by the midpoint rule for several.
const NEUTRAL: [f64; 2] = [1e-3, 0.2];
/// A matrix that is squared this often keeps nothing but its leading eigenvector.
const SQUARINGS: usize = 40;

/// A rare variable, and its logarithm at each node up to a constant.
type Course = (usize, Vec<f64>);

pub struct Invasion<'a> {
    field: &'a VectorField,
    origin: &'a Cycle,
    parameter: usize,
    /// The first of the variables that come in. All have one sign.
    pub variable: usize,
    courses: Vec<Course>,
}

impl<'a> Invasion<'a> {
    /// `None` unless the multiplier 1 of the branch point `origin` is that of absent variables which need logarithms.
    pub fn at(field: &'a VectorField, origin: &'a Cycle, parameter: usize) -> Option<Self> {
        let courses = alone(field, origin, parameter).or_else(|| together(field, origin))?;
        Some(Self { field, origin, parameter, variable: courses.first()?.0, courses })
    }

    /// The face of the domain that keeps the variables from having this sign.
    pub fn barred(&self, sign: f64) -> Option<usize> {
        let (domain, upper) = (self.field.domain(), sign > 0.0);
        let bounds = domain.bounds(&self.origin.parameters);
        let is_rare = |state: usize| self.courses.iter().any(|course| course.0 == state);
        domain.faces().iter().position(|face| {
            face.upper == upper
                && face.state.is_some_and(|i| is_rare(i) && bounds[i][usize::from(upper)] == 0.0)
        })
    }

    /// The node at which the first variable peaks at about this signed part of its size, with the system that
    /// corrected it.
    pub fn attempt(&self, share: f64) -> Option<(CycleSystem<'a>, Node)> {
        let (frame, mut node) = (&self.origin.frame, self.origin.node.clone());
        let positions = |variable: usize| frame.layout.positions(variable, self.origin.node.u.len());
        let (peak, top) =
            positions(self.variable).zip(&self.courses[0].1).max_by(|a, b| a.1.total_cmp(b.1))?;
        let (shift, mut chart) = ((share.abs() * frame.sizes[self.variable]).ln() - top, frame.chart.clone());
        for (variable, levels) in &self.courses {
            positions(*variable).zip(levels).for_each(|(k, level)| node.u[k] = level + shift);
            chart = chart.with_logarithm(*variable, share.signum());
        }
        node.tangent.fill(0.0);
        // Variables that these feed come in with them.
        let chart = chart.with_absent(self.field, |i| chart.is_absent(i));
        let (condition, mut guess) = (Condition::Family(self.parameter), node.u.clone());
        let mut system = CycleSystem::new(self.field, condition, Arc::new(frame.next(chart, &guess)));
        Corrector::default().correct_holding(&mut system, &mut node, peak).then_some(())?;
        self.courses.iter().flat_map(|course| positions(course.0)).for_each(|k| guess[k] = node.u[k]);
        (system.distance(&guess, &node.u) < CORRECTION).then_some((system, node))
    }
}

/// The course of a neutral variable with a face of its own, which is the integral of its growth rate.
fn alone(field: &VectorField, origin: &Cycle, parameter: usize) -> Option<Vec<Course>> {
    let mut system = CycleSystem::new(field, Condition::Family(parameter), Arc::clone(&origin.frame));
    system.condense(&origin.node.u).then_some(())?;
    let variable = (0..field.dimension())
        .find(|&i| origin.frame.chart.is_extinct(i) && system.growths(i).sum::<f64>().abs() < NEUTRAL[0])?;
    let (mut levels, mut level) = (Vec::new(), 0.0);
    for growth in system.growths(variable) {
        levels.extend(GAUSS.nodes.iter().map(|node| level + node * growth));
        level += growth;
    }
    Some(vec![(variable, levels)])
}

/// The courses of variables that vanish only together, along their leading mode, if that is neutral and positive.
fn together(field: &VectorField, origin: &Cycle) -> Option<Vec<Course>> {
    let chart = &origin.frame.chart;
    let group: Vec<usize> =
        (0..field.dimension()).filter(|&i| chart.is_absent(i) && !chart.is_extinct(i)).collect();
    (!group.is_empty()).then_some(())?;
    let steps = transfers(field, origin, &group)?;
    let normalized = |matrix: DMatrix<f64>| &matrix / matrix.amax();
    let identity = DMatrix::identity(group.len(), group.len());
    let monodromy = steps.iter().fold(identity, |product, step| normalized(step * product));
    let mut mode: DVector<f64> =
        (0..SQUARINGS).fold(monodromy, |power, _| normalized(&power * &power)).column_sum();
    mode /= mode.amax();
    let present = (0..group.len()).filter(|&k| mode[k] != 0.0);
    let mut courses: Vec<(usize, Vec<f64>)> = present.map(|k| (k, Vec::new())).collect();
    let mut level = 0.0;
    for step in &steps {
        courses.iter_mut().for_each(|(k, levels)| levels.push(level + mode[*k].ln()));
        mode = step * mode;
        level += mode.amax().ln();
        mode /= mode.amax();
    }
    let is_wide = |levels: &[f64]| levels.iter().any(|level| (level - levels[0]).abs() > 0.5 * WIDE.ln());
    let is_positive = courses.iter().flat_map(|course| &course.1).all(|level| level.is_finite());
    (level.abs() < NEUTRAL[1] && is_positive && courses.iter().any(|course| is_wide(&course.1)))
        .then(|| courses.into_iter().map(|(k, levels)| (group[k], levels)).collect())
}

/// The matrices that take small values of the variables in `group` from each node to the next, by the midpoint rule.
fn transfers(field: &VectorField, origin: &Cycle, group: &[usize]) -> Option<Vec<DMatrix<f64>>> {
    let (profile, mut linearizer, mut point) = (origin.profile(), Linearizer::new(field), origin.point());
    let transfer = |(interval, node): (usize, usize)| {
        let (from, to) = (GAUSS.nodes[node], GAUSS.nodes.get(node + 1).copied().unwrap_or(1.0));
        profile.state(interval, from.midpoint(to), &mut point[..field.dimension()]);
        origin.frame.chart.to_values(&mut point);
        linearizer.move_to(&point).then_some(())?;
        let exponent = DMatrix::from_fn(group.len(), group.len(), |i, k| {
            let entry = field.pattern().row(group[i]).find(|entry| entry.1 == group[k]);
            entry.map_or(0.0, |(position, _)| linearizer.jacobian()[position])
                * (to - from)
                * profile.duration(interval)
        });
        exponent.iter().all(|entry| entry.is_finite()).then(|| exponent.exp())
    };
    (0..profile.intervals())
        .flat_map(|interval| (0..NODES).map(move |node| (interval, node)))
        .map(transfer)
        .collect()
}

/// On how many sides of the branch point `origin` the domain lets absent variables come in.
pub fn open_sides(field: &VectorField, origin: &Cycle, parameter: usize) -> usize {
    let count =
        |invasion: Invasion| [1.0, -1.0].into_iter().filter(|&sign| invasion.barred(sign).is_none()).count();
    Invasion::at(field, origin, parameter).map_or(0, count)
}
