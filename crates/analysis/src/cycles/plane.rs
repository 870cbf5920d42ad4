//! The bifurcation curves of cycles in a parameter plane.
//!
//! They are seeded by the bifurcations of families: those along a grid of lines across the plane, and those
//! of the Hopf points beside each point of codimension two, since a curve that begins there may be short.

use std::collections::BTreeSet;

use bifurc_dynamics::{Diagram, Kind, Layout, Survey, plane, sweep_through};
use bifurc_orbits::cycle::{Bifurcation, Cycle, End, Families, Guide, Landmark, LandmarkKind, Line, Loci};
use bifurc_report::{CurveKind, CycleCensus, Outcome, Region};
use rayon::prelude::*;

use super::convert::Presenter;
use super::{check_size, line, resize};
use crate::Error;
use crate::steady::Study;

/// The lines, and the probes on each, as fractions of an axis.
const LEVELS: [f64; 5] = [0.0, 0.2371, 0.5137, 0.7683, 1.0];
const PROBES: [f64; 3] = [0.1327, 0.5107, 0.8741];
/// How many points of a Hopf curve lie between a point of codimension two and the families beside it.
const BESIDE: [usize; 3] = [1, 4, 16];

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
    let mut steady = steady_curves(study, &survey);
    let found = find(study, &survey, &steady, &|other| other == kind);
    let ends: Vec<&End> =
        found.iter().flat_map(|(_, loci)| &loci.curves).flat_map(|curve| curve.ends()).collect();
    let landmarks = line::landmarks(&steady);
    steady.curves.clear();
    steady.special.retain(|special| line::landmark(special).is_some_and(|at| ends.contains(&&End::At(at))));
    let mut outcome = study.present(&survey, &steady)?;
    present(study, &mut outcome, &found, &landmarks);
    Ok(outcome)
}

/// Adds the curves of all kinds, and returns their courses in the plane.
pub(crate) fn add_to_diagram(
    study: &Study,
    survey: &Survey,
    outcome: &mut Outcome,
) -> Result<Vec<Vec<[f64; 2]>>, Error> {
    check_size(study)?;
    let (steady, known) = (steady_curves(study, survey), outcome.curves.len());
    present(study, outcome, &find(study, survey, &steady, &|_| true), &line::landmarks(&steady));
    let course = |curve: &bifurc_report::Curve| {
        curve.points.iter().map(|point| [0, 1].map(|j| point.parameters.values()[j])).collect()
    };
    Ok(outcome.curves[known..].iter().map(course).collect())
}

/// Counts the cycles at each region's sample, on the families along both lines through it.
pub(crate) fn count_in_regions(study: &Study, survey: &Survey, outcome: &mut Outcome) {
    study.options.progress.report("Counting cycles", 0, 0);
    outcome.regions.par_iter_mut().for_each(|region| {
        let mut cycles: Vec<Cycle> = Vec::new();
        for parameter in [0, 1] {
            let landmarks = line::landmarks(&sweep_through(survey, parameter, &region.sample));
            let probes =
                (parameter == 0 && !study.options.local).then(|| line::probe(survey, region.sample.to_vec()));
            let line = Line { parameter, landmarks, probes: probes.into_iter().collect(), generations: 1 };
            let families = Families::find(&study.field, &line, &[]);
            cycles.extend(families.cycles_at(&study.field, parameter, region.sample[parameter]));
        }
        let cycles = Cycle::distinct(&study.field, cycles);
        let mut census = CycleCensus::default();
        census.stable = cycles.iter().filter(|cycle| cycle.is_stable()).count();
        census.unstable = cycles.len() - census.stable;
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

/// The Hopf curves with the points of codimension two, at a spacing that does not depend on `--points`.
fn steady_curves(study: &Study, survey: &Survey) -> Diagram {
    let layout = Layout { unit: study.layout.unit, ..Layout::default() };
    plane::curves(survey, &|kind| kind == Kind::Hopf, &layout)
}

fn find(
    study: &Study,
    survey: &Survey,
    steady: &Diagram,
    wanted: &(dyn Fn(CurveKind) -> bool + Sync),
) -> Vec<(CurveKind, Loci)> {
    let (field, progress) = (&study.field, &study.options.progress);
    progress.report("Following cycles", 0, 0);
    let mut lines: Vec<Line> = grid(study)
        .into_par_iter()
        .map(|(parameter, through)| across(study, survey, parameter, &through))
        .collect();
    let landmarks = line::landmarks(steady);
    let organisers = landmarks.iter().filter(|landmark| offspring(landmark.kind).is_some_and(wanted));
    lines.extend(organisers.flat_map(|organiser| beside(survey, steady, organiser)));
    let families: Vec<(usize, Families)> =
        lines.par_iter().map(|line| (line.parameter, Families::find(field, line, &[]))).collect();
    progress.report("Tracing the bifurcations of cycles", 0, 0);
    let guide = Guide { landmarks: &landmarks, marks: &study.layout.marks };
    let of_kind = |&(kind, bifurcation): &(CurveKind, Bifurcation)| {
        let mut loci = Loci::find(field, bifurcation, &families, guide);
        resize(study, &mut loci.curves);
        (kind, loci)
    };
    KINDS.par_iter().filter(|(kind, _)| wanted(*kind)).map(of_kind).collect()
}

/// The kind of curve that begins at a point of codimension two.
fn offspring(kind: LandmarkKind) -> Option<CurveKind> {
    match kind {
        LandmarkKind::BogdanovTakens | LandmarkKind::DoubleThreshold => Some(CurveKind::Homoclinic),
        LandmarkKind::Bautin => Some(CurveKind::CycleFold),
        LandmarkKind::ZeroHopf | LandmarkKind::DoubleHopf => Some(CurveKind::Torus),
        _ => None,
    }
}

/// Each line as the parameter that varies and a point on it: through the spec's own values, then the grid's.
fn grid(study: &Study) -> Vec<(usize, [f64; 2])> {
    let axes = &study.axes;
    let own =
        [0, 1].map(|j| study.field.system().varied[j].value.max(axes[j].range[0]).min(axes[j].range[1]));
    let mut lines = vec![(0, own), (1, own)];
    for (parameter, level) in [0, 1].into_iter().flat_map(|j| LEVELS.map(|level| (j, level))) {
        let mut through = own;
        through[1 - parameter] = axes[1 - parameter].at(level);
        lines.extend((through != own && !study.options.local).then_some((parameter, through)));
    }
    lines
}

fn across(study: &Study, survey: &Survey, parameter: usize, through: &[f64; 2]) -> Line {
    let sweep = sweep_through(survey, parameter, through);
    let values =
        if study.options.local { Vec::new() } else { line::probe_values(survey, &sweep, parameter, &PROBES) };
    let probe = |value| {
        let mut parameters = through.to_vec();
        parameters[parameter] = value;
        line::probe(survey, parameters)
    };
    Line {
        parameter,
        landmarks: line::landmarks(&sweep),
        probes: values.into_iter().map(probe).collect(),
        generations: 1,
    }
}

/// Lines across the Hopf curves near `organiser`, each with just that Hopf point.
fn beside(survey: &Survey, steady: &Diagram, organiser: &Landmark) -> Vec<Line> {
    let (space, mut lines) = (&survey.space, Vec::new());
    for curve in &steady.curves {
        let passes = curve
            .points
            .iter()
            .enumerate()
            .filter(|(_, at)| space.distance(&at.point, &organiser.point) < 1e-6);
        let indices = passes.flat_map(|(index, _)| {
            BESIDE.into_iter().flat_map(move |by| [index.checked_sub(by), Some(index + by)])
        });
        for at in indices.filter_map(|index| curve.points.get(index?)) {
            let (Some(omega), &[first, second]) = (at.omega.filter(|&omega| omega > 0.0), &at.speed[..])
            else {
                continue;
            };
            let scale = |j: usize| space.scale(space.dimension() + j, at.point[space.dimension() + j]);
            let parameter = usize::from((second * scale(1)).abs() > (first * scale(0)).abs());
            let landmarks = vec![Landmark::hopf(at.point.to_vec(), omega, at.l1)];
            lines.push(Line { parameter, landmarks, probes: Vec::new(), generations: 0 });
        }
    }
    lines
}

fn present(study: &Study, outcome: &mut Outcome, found: &[(CurveKind, Loci)], landmarks: &[Landmark]) {
    let mut presenter = Presenter::new(study, outcome);
    for (kind, loci) in found {
        loci.curves.iter().for_each(|curve| presenter.add_curve(*kind, curve));
        presenter.report_loci(*kind, loci);
        // Whether a torus curve begins at a zero-Hopf point depends on its coefficients.
        let parents = landmarks
            .iter()
            .filter(|at| offspring(at.kind) == Some(*kind) && at.kind != LandmarkKind::ZeroHopf);
        for parent in parents {
            if !loci.curves.iter().any(|curve| curve.ends().contains(&&End::At(parent.clone()))) {
                presenter.report_childless(*kind, parent);
            }
        }
    }
    outcome.notes.push(
        "The curves of cycles were seeded along lines across the plane and beside the points of codimension two; there may be others."
            .into(),
    );
    outcome.label_special_points();
}
