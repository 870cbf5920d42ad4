//! The family on which an extinct variable comes in, as when a species can invade a cycle of the others.
//!
//! Even while it is rare it may rise and fall by many orders of magnitude, so its first guess is a logarithm.

use std::sync::Arc;

use bifurc_dynamics::VectorField;
use bifurc_dynamics::continuation::{Corrector, Node};

use super::CORRECTION;
use crate::cycle::Cycle;
use crate::cycle::collocation::{Condition, CycleSystem, GAUSS};

/// The variable's logarithm grows by less than this in one period of the branch point.
const NEUTRAL: f64 = 1e-3;

pub struct Invasion<'a> {
    field: &'a VectorField,
    origin: &'a Cycle,
    parameter: usize,
    pub variable: usize,
    /// The logarithm of the rare variable at each node, up to a constant.
    course: Vec<f64>,
}

impl<'a> Invasion<'a> {
    /// `None` unless the multiplier 1 of the branch point `origin` is that of an extinct variable.
    pub fn at(field: &'a VectorField, origin: &'a Cycle, parameter: usize) -> Option<Self> {
        let mut system = CycleSystem::new(field, Condition::Family(parameter), Arc::clone(&origin.frame));
        system.condense(&origin.node.u).then_some(())?;
        let variable = (0..field.dimension())
            .find(|&i| origin.frame.chart.is_extinct(i) && system.growths(i).sum::<f64>().abs() < NEUTRAL)?;
        let (mut course, mut level) = (Vec::new(), 0.0);
        for growth in system.growths(variable) {
            course.extend(GAUSS.nodes.iter().map(|node| level + node * growth));
            level += growth;
        }
        Some(Self { field, origin, parameter, variable, course })
    }

    /// The face of the domain that keeps the variable from having this sign.
    pub fn barred(&self, sign: f64) -> Option<usize> {
        let (domain, upper) = (self.field.domain(), sign > 0.0);
        let bound = domain.bounds(&self.origin.parameters)[self.variable][usize::from(upper)];
        let mut faces = domain.faces().iter();
        faces.position(|face| face.state == Some(self.variable) && face.upper == upper && bound == 0.0)
    }

    /// The node at which the variable peaks at about this signed part of its size, with the system that corrected it.
    pub fn attempt(&self, share: f64) -> Option<(CycleSystem<'a>, Node)> {
        let (frame, mut node) = (&self.origin.frame, self.origin.node.clone());
        let positions: Vec<usize> = frame.layout.positions(self.variable, node.u.len()).collect();
        let peak = (0..positions.len()).max_by(|&a, &b| self.course[a].total_cmp(&self.course[b]))?;
        let shift = (share.abs() * frame.sizes[self.variable]).ln() - self.course[peak];
        positions.iter().zip(&self.course).for_each(|(&k, level)| node.u[k] = level + shift);
        node.tangent.fill(0.0);
        // Variables that this one feeds come in with it.
        let chart = frame.chart.with_logarithm(self.variable, share.signum());
        let chart = chart.with_absent(self.field, |i| chart.is_absent(i));
        let (condition, mut guess) = (Condition::Family(self.parameter), node.u.clone());
        let mut system = CycleSystem::new(self.field, condition, Arc::new(frame.next(chart, &guess)));
        Corrector::default().correct_holding(&mut system, &mut node, positions[peak]).then_some(())?;
        positions.iter().for_each(|&k| guess[k] = node.u[k]);
        (system.distance(&guess, &node.u) < CORRECTION).then_some((system, node))
    }
}

/// On how many sides of the branch point `origin` the domain lets an extinct variable come in.
pub fn open_sides(field: &VectorField, origin: &Cycle, parameter: usize) -> usize {
    let count =
        |invasion: Invasion| [1.0, -1.0].into_iter().filter(|&sign| invasion.barred(sign).is_none()).count();
    Invasion::at(field, origin, parameter).map_or(0, count)
}
