//! Telling whether two cycles are one, whatever their meshes and phases: by parameters, period and extremes.

use bifurc_dynamics::VectorField;

use super::{Cycle, parameter_scale};

/// By how much two computations of one cycle may differ.
#[derive(Clone, Copy)]
pub(super) struct Likeness {
    /// Relative to each parameter's scale.
    parameters: f64,
    /// Relative to the period.
    period: f64,
    /// Relative to each variable's swing.
    extremes: f64,
}

/// For cycles that were solved for, each on a mesh of its own: a hundred times the errors of collocation.
const SAME: Likeness = Likeness { parameters: 1e-6, period: 1e-4, extremes: 5e-4 };
/// For the point of a curve that is nearest to a cycle. The errors of the extremes move that point along the curve,
/// and they are all that tells a family from the one off which it has just branched.
pub(super) const ON_CURVE: Likeness = Likeness { parameters: 1e-5, period: 1e-4, extremes: 1e-4 };
/// For a branch point. On the family that turns there, the state is known to the root of the parameter's error.
const SAME_CROSSING: Likeness = Likeness { extremes: 1e-2, ..SAME };

/// A variable that hardly moves is measured against these parts of its size: the first as far as the others move.
const STILL: [f64; 2] = [0.1, 1e-4];

/// How far a cycle is from a given one: in each parameter, in the period, and in each extreme.
pub(super) struct Offsets {
    pub entries: Vec<f64>,
    parameters: usize,
}

impl Offsets {
    pub fn is_within(&self, likeness: Likeness) -> bool {
        let tolerance = |index: usize| match index.cmp(&self.parameters) {
            std::cmp::Ordering::Less => likeness.parameters,
            std::cmp::Ordering::Equal => likeness.period,
            std::cmp::Ordering::Greater => likeness.extremes,
        };
        self.entries.iter().enumerate().all(|(index, offset)| offset.abs() < tolerance(index))
    }
}

impl Cycle {
    /// Of the cycle with these parameters, period and `extents` of the model's variables. A homoclinic orbit has
    /// no period to compare.
    pub(super) fn offsets(
        &self,
        field: &VectorField,
        parameters: &[f64],
        period: f64,
        extents: &[[f64; 2]],
    ) -> Offsets {
        let (system, sizes) = (field.system(), &self.frame.sizes);
        let by_parameter = system.varied.iter().zip(self.parameters.iter().zip(parameters));
        let mut entries: Vec<f64> = by_parameter
            .map(|(varied, (&own, other))| (other - own) / parameter_scale(varied, own))
            .collect();
        entries.push(if self.saddle.is_some() { 0.0 } else { (period / self.period).ln() });
        let activity = (0..sizes.len()).map(|i| self.swing(field, i) / sizes[i]).fold(0.0, f64::max);
        for (i, &kept) in system.kept.iter().enumerate() {
            let unit = self.swing(field, i) + (STILL[0] * activity + STILL[1]) * sizes[i];
            entries.extend([0, 1].map(|side| (extents[kept][side] - self.extents[kept][side]) / unit));
        }
        Offsets { entries, parameters: parameters.len() }
    }

    pub(super) fn offsets_of(&self, field: &VectorField, other: &Self) -> Offsets {
        let period = if other.saddle.is_some() { self.period } else { other.period };
        self.offsets(field, &other.parameters, period, &other.extents)
    }

    /// Whether the two are the same cycle, or the same homoclinic orbit.
    pub fn is_same(&self, field: &VectorField, other: &Self) -> bool {
        let is_crossing = [self, other].iter().all(|cycle| cycle.event == Some(super::Event::Branch));
        let likeness = if is_crossing { SAME_CROSSING } else { SAME };
        // Each has its own idea of the size of a variable that vanishes.
        [[self, other], [other, self]].iter().any(|[a, b]| a.offsets_of(field, b).is_within(likeness))
    }

    /// Whether it is two turns of `simple`.
    pub(super) fn is_double_of(&self, field: &VectorField, simple: &Self) -> bool {
        simple.offsets(field, &self.parameters, 0.5 * self.period, &self.extents).is_within(SAME)
    }

    /// Each of `cycles` once.
    pub fn distinct(field: &VectorField, cycles: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut distinct: Vec<Self> = Vec::new();
        for cycle in cycles {
            if !distinct.iter().any(|known| known.is_same(field, &cycle)) {
                distinct.push(cycle);
            }
        }
        distinct
    }
}
