//! From the equilibria along a line of parameters to the places where its cycles are sought.

use bifurc_dynamics::equilibria::{Effort, Eigenvalues};
use bifurc_dynamics::special::{Special, SpecialKind};
use bifurc_dynamics::{Diagram, Kind, Survey};

use super::Search;
use crate::cycle::families::Line;
use crate::cycle::seed::Probe;
use crate::cycle::{Singularity, SingularityKind};

/// Where along a sweep simulations are run: near both ends, and at no round numbers.
const SWEEP_PROBES: [f64; 9] = [0.0113, 0.1327, 0.2519, 0.3761, 0.5107, 0.6337, 0.7583, 0.8741, 0.9887];
/// How many period doublings or branch points may lie between a sweep's family and one found directly.
const SWEEP_GENERATIONS: usize = 3;
/// Relative to the axis: special points that are closer than this are copies or mirror images of each other.
const NARROWEST: f64 = 1e-6;

/// The line of a survey with one axis.
pub(super) fn of_sweep(Search { survey, local, .. }: Search, sweep: &Diagram) -> Line {
    let own = survey.space.field.system().varied[0].value;
    let mut values = Vec::new();
    if !local {
        values = probe_values(survey, sweep, 0, &SWEEP_PROBES);
        let [lower, upper] = survey.space.axes[0].range;
        values.extend((lower < own && own < upper).then_some(own));
    }
    let probes = values.into_iter().map(|value| probe(survey, vec![value])).collect();
    Line { parameter: 0, singularities: singularities(sweep), probes, generations: SWEEP_GENERATIONS }
}

/// The values at these `fractions` of an axis, and one in each stretch between special points that has none.
pub(super) fn probe_values(
    survey: &Survey,
    sweep: &Diagram,
    parameter: usize,
    fractions: &[f64],
) -> Vec<f64> {
    let (axis, n) = (survey.space.axes[parameter], survey.space.dimension());
    let bifurcations = sweep.special.iter().filter(|special| !matches!(special.kind, SpecialKind::Mark(_)));
    let mut cuts: Vec<f64> =
        bifurcations.map(|special| axis.fraction(special.at.point[n + parameter])).collect();
    cuts.extend([0.0, 1.0]);
    cuts.sort_by(f64::total_cmp);
    let is_missed = |ends: &&[f64]| {
        ends[1] - ends[0] > NARROWEST && !fractions.iter().any(|f| (ends[0]..ends[1]).contains(f))
    };
    let middles = cuts.windows(2).filter(is_missed).map(|ends| 0.5 * (ends[0] + ends[1]));
    fractions.iter().copied().chain(middles).map(|fraction| axis.at(fraction)).collect()
}

pub(super) fn probe(survey: &Survey, parameters: Vec<f64>) -> Probe {
    let field = survey.space.field;
    let mut unstable = survey.search.at(&parameters, Effort::Seeding).points;
    unstable
        .retain(|point| Eigenvalues::at(field, point).is_none_or(|eigenvalues| eigenvalues.unstable() > 0));
    unstable.iter_mut().for_each(|point| point.truncate(field.dimension()));
    Probe { parameters, unstable }
}

/// The special points of equilibria at which curves of cycles begin or end.
pub(super) fn singularities(diagram: &Diagram) -> Vec<Singularity> {
    diagram.special.iter().filter_map(singularity).collect()
}

/// The same of one special point.
pub fn singularity(special: &Special) -> Option<Singularity> {
    let point = special.at.point.to_vec();
    let kind = match special.kind {
        SpecialKind::Hopf(_) => return Some(Singularity::hopf(point, special.at.omega?, special.at.l1)),
        SpecialKind::Fold => SingularityKind::Fold,
        SpecialKind::Bt => SingularityKind::BogdanovTakens,
        SpecialKind::Branch(_) if special.on.contains(&Kind::Hopf) => SingularityKind::DoubleThreshold,
        SpecialKind::Bautin { .. } => SingularityKind::Bautin,
        SpecialKind::ZeroHopf(_) => SingularityKind::ZeroHopf,
        SpecialKind::DoubleHopf { .. } => SingularityKind::DoubleHopf,
        _ => return None,
    };
    Some(Singularity::new(kind, point))
}
