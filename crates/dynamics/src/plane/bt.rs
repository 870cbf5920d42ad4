//! Curves of Bogdanov-Takens points in three parameters.

use super::slice::{CURVE_STEP, LINE_STEP, Slice, turning_points};
use crate::diagram::assemble;
use crate::special::{Doubt, SpecialKind};
use crate::survey::Network;
use crate::track::Seed;
use crate::{Curve, Diagram, Kind, Layout, Survey};

pub struct BtDiagram {
    /// The Bogdanov-Takens curves with their degenerate points.
    pub diagram: Diagram,
    /// At a few values of the third parameter, the fold and Hopf curves in the plane of the first two.
    pub slices: Vec<(f64, Vec<Curve>)>,
}

/// For a survey with three axes. The curves are seeded in planes across the third axis and in the
/// remaining faces of the box of ranges.
pub fn bt_curves(survey: &Survey, layout: &Layout) -> BtDiagram {
    let lines = survey.lines(LINE_STEP);
    let across = survey.levels[2].iter().map(|&level| (2, level));
    let sides = (0..2).flat_map(|j| survey.space.axes[j].range.map(|end| (j, end)));
    let backdrop = Layout { marks: Vec::new(), ..layout.clone() };
    let search = |(j, value): (usize, f64)| {
        let plane = [[1, 2], [0, 2], [0, 1]][j];
        let wanted = |kind| matches!(kind, Kind::Fold | Kind::Hopf);
        let layout = Layout { points: if j == 2 { layout.points } else { 2 }, ..backdrop.clone() };
        let turning = turning_points(survey, plane, Some((j, value)));
        let slice = Slice::new(survey, &lines, &turning, plane, Some((j, value)), &wanted);
        (j, value, slice.diagram(survey, &wanted, &layout))
    };
    let planes = survey.space.context.each(across.chain(sides).collect(), search);

    let mut network = Network::new(Kind::Bt.locus(&[0, 1, 2]), CURVE_STEP);
    for special in planes
        .iter()
        .flat_map(|plane| &plane.2.special)
        .filter(|special| matches!(special.kind, SpecialKind::Bt))
    {
        let u = special.at.point.iter().copied().chain([0.0]).collect();
        network.atlas.pending.push_back(Seed {
            u,
            tangent: None,
            certain: !special.doubts.contains(&Doubt::OnBranch),
        });
    }
    network.grow(&survey.space);
    let mut diagram = assemble(survey, &[&network], &|_| true, layout);
    let mut slices = Vec::new();
    for (j, value, plane) in planes {
        diagram.coverage.absorb(plane.coverage);
        slices.extend((j == 2).then_some((value, plane.curves)));
    }
    BtDiagram { diagram, slices }
}
