//! The bifurcation curves of cycles in a parameter plane, and the cycles of its regions.

use std::collections::BTreeSet;

use bifurc_dynamics::{Diagram, Survey};
use bifurc_orbits::cycle::search::singularity;
use bifurc_orbits::cycle::{Bifurcation, End, Loci};
use bifurc_report::{CurveKind, CycleCensus, Outcome, Region};
use rayon::prelude::*;

use super::convert::Presenter;
use super::{check_size, search};
use crate::Error;
use crate::steady::Study;

/// A region below this part of the plane is not listed if a larger one holds the same things.
const CRUMB: f64 = 1e-6;

const KINDS: [(CurveKind, Bifurcation); 4] = [
    (CurveKind::CycleFold, Bifurcation::Fold),
    (CurveKind::PeriodDoubling, Bifurcation::PeriodDoubling),
    (CurveKind::Torus, Bifurcation::Torus),
    (CurveKind::Homoclinic, Bifurcation::Homoclinic),
];

/// The curves of one kind, with the points of codimension two at which they end.
pub(crate) fn trace(study: &Study, kind: CurveKind) -> Result<Outcome, Error> {
    check_size(study)?;
    let survey = study.survey();
    let (mut steady, found) = find(study, &survey, &|other| other == kind);
    let ends: Vec<&End> =
        found.iter().flat_map(|(_, loci)| &loci.curves).flat_map(|curve| &curve.ends).collect();
    steady.curves.clear();
    steady.special.retain(|special| singularity(special).is_some_and(|at| ends.contains(&&End::At(at))));
    let mut outcome = study.present(&survey, &steady)?;
    present(study, &mut outcome, &found);
    Ok(outcome)
}

/// Adds the curves of all kinds, and returns their courses in the plane.
pub(crate) fn add_to_diagram(
    study: &Study,
    survey: &Survey,
    outcome: &mut Outcome,
) -> Result<Vec<Vec<[f64; 2]>>, Error> {
    check_size(study)?;
    let known = outcome.curves.len();
    present(study, outcome, &find(study, survey, &|_| true).1);
    let course = |curve: &bifurc_report::Curve| {
        curve.points.iter().map(|point| [0, 1].map(|j| point.parameters.values()[j])).collect()
    };
    Ok(outcome.curves[known..].iter().map(course).collect())
}

/// Counts the cycles at each region's sample, on the families along both lines through it.
pub(crate) fn count_in_regions(study: &Study, survey: &Survey, outcome: &mut Outcome) {
    study.options.progress.report("Counting cycles", 0, 0);
    outcome.regions.par_iter_mut().for_each(|region| {
        let mut census = CycleCensus::default();
        for cycle in search(study, survey).cycles_through(region.sample) {
            match cycle.multipliers.map(|known| [known.unstable(0), known.neutral(0)]) {
                Some([0, 0]) => census.stable += 1,
                Some([0, _]) => census.neutral += 1,
                _ => census.unstable += 1,
            }
        }
        region.set_cycles(census);
    });
    // Where two curves are tangent, their chords cut crumbs off the strip between them. Larger regions come first.
    let mut seen = BTreeSet::new();
    outcome.regions.retain(|region| seen.insert(region.description.clone()) || area(study, region) > CRUMB);
}

/// The part of the plane inside a region's outline.
fn area(study: &Study, region: &Region) -> f64 {
    let corners = region.polygon.outer.iter().map(|corner| [0, 1].map(|j| study.axes[j].fraction(corner[j])));
    let twice: f64 =
        corners.clone().zip(corners.cycle().skip(1)).map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum();
    0.5 * twice.abs()
}

/// The Hopf curves, and the curves of the kinds that are `wanted`.
fn find(
    study: &Study,
    survey: &Survey,
    wanted: &dyn Fn(CurveKind) -> bool,
) -> (Diagram, Vec<(CurveKind, Loci)>) {
    let (search, (kinds, bifurcations)): (_, (Vec<_>, Vec<_>)) =
        (search(study, survey), KINDS.into_iter().filter(|(kind, _)| wanted(*kind)).unzip());
    let steady = search.hopf_curves();
    study.options.progress.report("Following cycles", 0, 0);
    let found = search.loci(&steady, &bifurcations);
    (steady, kinds.into_iter().zip(found).collect())
}

fn present(study: &Study, outcome: &mut Outcome, found: &[(CurveKind, Loci)]) {
    let mut presenter = Presenter::new(study, outcome);
    for (kind, loci) in found {
        loci.curves.iter().for_each(|curve| presenter.add_curve(*kind, curve));
        presenter.report_loci(*kind, loci);
    }
    outcome.notes.push(
        "The curves of cycles were seeded along lines across the plane and beside the points of codimension two; there may be others."
            .into(),
    );
    outcome.label_special_points();
}
