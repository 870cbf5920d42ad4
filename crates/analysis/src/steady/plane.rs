//! Curves in a parameter plane, and the regions between them.

use bifurc_dynamics::equilibria::{Effort, Eigenvalues};
use bifurc_dynamics::plane::{self, Plane, bt_curves};
use bifurc_dynamics::special::SpecialKind;
use bifurc_dynamics::{Diagram, Kind, Layout, Survey};
use bifurc_report::{Census, Command, CurveKind, Outcome, Polygon, Region};

use super::convert::polyline;
use super::study::Study;
use crate::audit::Audited;
use crate::model::refusal;
use crate::{Error, Model, Options, cycles};

/// Regions are cut along curves of at least this many points, however few are reported.
const REGION_POINTS: usize = 100;

/// Every curve of one kind in the model's plane, with its points of codimension two.
///
/// For [`CurveKind::Bt`], the Bogdanov-Takens curves as the third parameter [`Options::vary`] moves; without
/// one, the plane's Bogdanov-Takens points and the curves that leave them.
pub fn trace(model: &Model, kind: CurveKind, options: &Options) -> Result<Outcome, Error> {
    if let Some(name) = options.vary.as_ref().filter(|_| kind != CurveKind::Bt) {
        return Err(refusal(format!(
            "--vary {name}: only `trace bt` takes a third parameter; --plane chooses the two of a curve"
        )));
    }
    Study::of_plane(model, Command::Trace, options.vary.as_deref(), options)?
        .audited(|study| curves_of(study, kind))
}

fn curves_of(study: &Study, kind: CurveKind) -> Result<Outcome, Error> {
    let of_kind = |kind: Kind| {
        let survey = study.survey();
        study.present(&survey, &plane::curves(&survey, &|other| other == kind, &study.layout))
    };
    let mut outcome = match kind {
        CurveKind::Fold => of_kind(Kind::Fold),
        CurveKind::Hopf => of_kind(Kind::Hopf),
        CurveKind::Branch => of_kind(Kind::Branch),
        CurveKind::Bt if study.options.vary.is_some() => bt_in_space(study),
        CurveKind::Bt => bt_in_plane(study),
        CurveKind::CycleFold | CurveKind::PeriodDoubling | CurveKind::Torus | CurveKind::Homoclinic => {
            cycles::trace(study, kind)
        }
        _ => Err(refusal(format!("`{}` is no kind of curve in a plane", kind.name()))),
    }?;
    outcome.subject = Some(kind.name().replace('_', "-"));
    Ok(outcome)
}

fn bt_in_plane(study: &Study) -> Result<Outcome, Error> {
    let survey = study.survey();
    let mut diagram = plane::curves(&survey, &|kind| !matches!(kind, Kind::Border(_)), &study.layout);
    let Diagram { curves, special, .. } = &mut diagram;
    let passes = |curve: &bifurc_dynamics::Curve, point: &[f64]| {
        curve.points.iter().any(|at| survey.space.distance(&at.point, point) < 1e-6)
    };
    curves.retain(|curve| {
        special
            .iter()
            .any(|special| matches!(special.kind, SpecialKind::Bt) && passes(curve, &special.at.point))
    });
    special.retain(|special| curves.iter().any(|curve| passes(curve, &special.at.point)));
    study.present(&survey, &diagram)
}

fn bt_in_space(study: &Study) -> Result<Outcome, Error> {
    let survey = study.survey();
    let found = bt_curves(&survey, &study.layout);
    let (mut outcome, mut converter) = (study.present(&survey, &found.diagram)?, study.converter());
    for (value, curves) in &found.slices {
        for curve in curves {
            let mut curve = converter.curve(curve);
            curve.fixed = [(&outcome.axes[2].name, *value)].into_iter().collect();
            outcome.curves.push(curve);
        }
    }
    Ok(outcome)
}

/// All fold, Hopf and branch curves in the model's plane, their points of codimension two, and the regions
/// between them with the equilibria that live in each. [`Options::cycles`] adds the curves and counts of cycles.
pub fn diagram(model: &Model, options: &Options) -> Result<Outcome, Error> {
    Study::of_plane(model, Command::Diagram, None, options)?.refined(&whole_plane)
}

fn whole_plane(study: &Study) -> Result<Audited, Error> {
    let (survey, options) = (study.survey(), study.options);
    let traced = Plane::new(&survey, &|_| true);
    let diagram = traced.diagram(&study.layout);
    let mut outcome = study.present(&survey, &diagram)?;
    let finer = (study.layout.points < REGION_POINTS)
        .then(|| traced.diagram(&Layout { points: REGION_POINTS, ..Layout::default() }));
    let mut polylines: Vec<_> =
        finer.as_ref().unwrap_or(&diagram).curves.iter().map(|curve| polyline(&study.field, curve)).collect();
    if options.cycles {
        polylines.extend(cycles::add_to_diagram(study, &survey, &mut outcome)?);
    }
    let dimension = study.field.dimension();
    outcome.regions =
        plane::regions(&survey, &polylines).into_iter().map(|found| region(found, dimension)).collect();
    if options.cycles {
        cycles::count_in_regions(study, &survey, &mut outcome);
    }
    study.audit(outcome, Some(&|at| count_at(&survey, at)))
}

/// The equilibria at a point of the plane, and whether it is proved that there is no other.
pub(crate) fn count_at(survey: &Survey, parameters: [f64; 2]) -> Option<(Census, bool)> {
    let (found, field) = (survey.search.at(&parameters, Effort::Seeding), survey.space.field);
    let eigenvalues: Vec<_> = found.points.iter().map(|point| Eigenvalues::at(field, point)).collect();
    found.continuum.is_none().then(|| (census(&eigenvalues, field.dimension()), found.gap.is_none()))
}

fn region(mut found: plane::Region, dimension: usize) -> Region {
    let holes = found.rings.split_off(1.min(found.rings.len()));
    let polygon = Polygon::new(found.rings.pop().unwrap_or_default(), holes);
    let mut region =
        Region::new(polygon, found.sample, found.equilibria.map(|all| census(&all, dimension)), None);
    region.complete = found.complete;
    region
}

fn census(equilibria: &[Option<Eigenvalues>], dimension: usize) -> Census {
    let mut census = Census::default();
    for eigenvalues in equilibria {
        *match eigenvalues.as_ref().filter(|all| all.is_hyperbolic()).map(Eigenvalues::unstable) {
            None => &mut census.other,
            Some(0) => &mut census.stable,
            Some(count) if count == dimension => &mut census.unstable,
            Some(_) => &mut census.saddle,
        } += 1;
    }
    census
}
