//! All branches of equilibria over one parameter.

use crate::diagram::assemble;
use crate::equilibria::Effort;
use crate::faces::Faces;
use crate::special::{Branching, CurvePoint, Special, SpecialKind};
use crate::survey::Line;
use crate::tolerance::{BESIDE_SINGULAR, SAME_POINT};
use crate::track::Seed;
use crate::{Curve, Diagram, Kind, Layout, Space, Survey};

/// The branches of a survey with one axis, with their folds, Hopf points and crossings.
pub fn sweep(survey: &Survey, layout: &Layout) -> Diagram {
    let further = || {
        let isolas =
            survey.isola_seeds(&[0], &survey.space.axes[0].range[..1]).into_iter().map(|found| found.1);
        survey.own_seeds().into_iter().chain(isolas).collect::<Vec<_>>()
    };
    let (mut lines, further) = rayon::join(|| survey.lines(largest_step(survey)), further);
    lines[0].network.atlas.pending.extend(further);
    lines[0].network.grow(&survey.space);
    let networks: Vec<_> = lines.iter().map(|line| &line.network).collect();
    let mut diagram = assemble(survey, &networks, &|_| true, layout);
    let lone =
        diagram.special.iter().filter(|special| lacks_a_branch(&survey.space, special, &diagram.curves));
    diagram.coverage.lost.extend(lone.map(|special| (Kind::Equilibrium, special.at.point.clone())));
    diagram
}

/// Whether only one branch passes a plain crossing that lies inside the domain and the range.
fn lacks_a_branch(space: &Space, special: &Special, curves: &[Curve]) -> bool {
    let point = &special.at.point;
    let is_here = |at: &CurvePoint| space.distance(point, &at.point) < BESIDE_SINGULAR;
    // A curve that crosses itself comes near twice.
    let passes = |curve: &Curve| {
        let stretches = curve.points.chunk_by(|a, b| is_here(a) == is_here(b));
        stretches.filter(|stretch| is_here(&stretch[0])).count()
    };
    matches!(special.kind, SpecialKind::Branch(Branching::Transcritical { .. } | Branching::Pitchfork { .. }))
        && special.doubts.is_empty()
        && (SAME_POINT..1.0 - SAME_POINT).contains(&space.axes[0].fraction(point[space.dimension()]))
        && Faces::new(space).margins(point).all(|margin| margin > SAME_POINT)
        && curves.iter().map(passes).sum::<usize>() < 2
}

/// The branches of a survey with any number of axes, along the line on which only `parameter` differs from
/// `through`. They are meant for their special points, and have few others.
pub fn sweep_through(survey: &Survey, parameter: usize, through: &[f64]) -> Diagram {
    let mut line = Line::new(parameter, through, largest_step(survey));
    let place = |&level: &f64| [&through[..parameter], &[level], &through[parameter + 1..]].concat();
    let places: Vec<_> = survey.levels[parameter].iter().chain([&through[parameter]]).map(place).collect();
    for found in survey.search.at_each(&places, Effort::Seeding, &|| ()) {
        line.network.atlas.pending.extend(found.points.iter().map(|point| Seed::exact(point)));
    }
    line.network.grow(&survey.space);
    assemble(survey, &[&line.network], &|_| true, &Layout { points: 2, ..Layout::default() })
}

/// Each step of a large system costs a search for eigenvalues.
fn largest_step(survey: &Survey) -> f64 {
    if survey.space.field.pattern().is_large() { 0.1 } else { 0.04 }
}
