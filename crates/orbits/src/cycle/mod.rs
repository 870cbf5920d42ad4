//! Limit cycles: their families over one parameter, and the curves of their bifurcations over two.

mod collocation;
mod curve;
mod describe;
mod families;
mod floquet;
mod landmark;
mod loci;
mod saddle;
mod seed;

use bifurc_model::Varied;

pub use curve::{Curve, End, Guide};
pub use describe::{Cycle, Event};
pub use families::{Families, Line};
pub use floquet::Multipliers;
pub use landmark::{Landmark, LandmarkKind};
pub use loci::{Bifurcation, Loci};
pub use saddle::Saddle;
pub use seed::Probe;
pub(crate) use seed::Simulator;

/// Collocation costs the cube of the number of variables; with more than this a family would take minutes.
pub const MAX_VARIABLES: usize = 40;

/// The change of a parameter that counts as large: its range, or less near the small end of a wide one.
fn parameter_scale(varied: &Varied, value: f64) -> f64 {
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
fn parameter_distance(varied: &[Varied], a: &[f64], b: &[f64]) -> f64 {
    let terms = varied.iter().zip(a.iter().zip(b));
    terms.map(|(varied, (&a, b))| ((a - b) / parameter_scale(varied, a)).powi(2)).sum::<f64>().sqrt()
}

/// Whether a mark, or an end of the range, lies strictly between two values of a parameter.
fn is_stop_between(
    varied: &[Varied],
    marks: &[(usize, f64)],
    parameter: usize,
    [from, to]: [f64; 2],
) -> bool {
    let marks = marks.iter().filter(|mark| mark.0 == parameter).map(|mark| mark.1);
    marks.chain(varied[parameter].range.into_iter().flatten()).any(|stop| (stop - from) * (stop - to) < 0.0)
}
