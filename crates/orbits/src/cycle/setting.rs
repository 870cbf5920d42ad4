//! What the curves of one search share, and the scales of their parameters.

use bifurc_continuation::Context;
use bifurc_dynamics::VectorField;
use bifurc_model::Varied;

use super::Singularity;

/// Relative to a parameter's scale: the error of its value at a cycle. Within it, a cycle is on the end of a range.
pub const PARAMETER_ERROR: f64 = 1e-9;

#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub field: &'a VectorField,
    pub context: &'a Context,
    /// Where a curve may end.
    pub singularities: &'a [Singularity],
    /// Varied parameters, by index, and values at which a cycle is wanted.
    pub marks: &'a [(usize, f64)],
}

impl Setting<'_> {
    pub fn scale(&self, parameter: usize, value: f64) -> f64 {
        parameter_scale(&self.field.system().varied[parameter], value)
    }

    /// Whether a mark, or an end of the range, lies strictly between two values of a parameter.
    pub fn is_stop_between(&self, parameter: usize, [from, to]: [f64; 2]) -> bool {
        let marks = self.marks.iter().filter(|mark| mark.0 == parameter).map(|mark| mark.1);
        let range = self.field.system().varied[parameter].range;
        marks.chain(range.into_iter().flatten()).any(|stop| (stop - from) * (stop - to) < 0.0)
    }

    /// The nearest value in the range of a parameter.
    pub fn clamped(&self, parameter: usize, value: f64) -> f64 {
        let range = self.field.system().varied[parameter].range;
        range.map_or(value, |[lower, upper]| value.max(lower).min(upper))
    }
}

/// The change of a parameter that counts as large: its range, or less near the small end of a wide one.
pub fn parameter_scale(varied: &Varied, value: f64) -> f64 {
    match varied.range {
        Some([lower, upper]) if lower * upper > 0.0 => {
            (upper - lower).min(4.0 * value.abs().max(lower.abs().min(upper.abs())))
        }
        Some([lower, upper]) => upper - lower,
        None if value == 0.0 => 1.0,
        None => value.abs(),
    }
}

/// The distance between two sets of parameters, each relative to its scale.
pub fn parameter_distance(varied: &[Varied], a: &[f64], b: &[f64]) -> f64 {
    let terms = varied.iter().zip(a.iter().zip(b));
    terms.map(|(varied, (&a, b))| ((a - b) / parameter_scale(varied, a)).powi(2)).sum::<f64>().sqrt()
}
