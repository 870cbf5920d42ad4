//! Branch curves, on which branches of equilibria cross.

use bifurc_continuation::Node;

use super::fold::Fold;
use super::singular::with_auxiliary;
use super::{Rules, Seeds, points};
use crate::Kind;
use crate::locus::{CROSSING, Definition, Degeneracy, Locus, SteadySystem};
use crate::special::{Branching, CurvePoint, Describer, Meeting, Special, SpecialKind, zero_and_pair};
use crate::tolerance::UNFOLDING;
use crate::track::{Event, SteadyProblem, Test};

pub(super) struct Branch;

impl Rules for Branch {
    fn definition(&self) -> &'static Definition {
        &CROSSING
    }

    fn starts(&self, problem: &mut SteadyProblem, start: &Node) -> bool {
        start.u[problem.space.width()].abs() < UNFOLDING[0] * problem.space.rate
    }

    fn seed(&self, seeds: &mut Seeds, _: &Locus, event: &Event) {
        let (point, omega) = (seeds.point(event), event.name.omega);
        if omega == 0.0 && matches!(event.test, Test::Own(_)) {
            seeds.add_beside(Kind::Fold, point);
        }
        if omega > 0.0 || event.test == Test::Own(Degeneracy::Multiplicity) {
            seeds.add_beside(Kind::Hopf, &with_auxiliary(point, omega * omega));
        }
    }

    fn special(&self, describer: &mut Describer, _: &Locus, event: &Event) -> Option<Special> {
        let point = &event.sample.node.u[..describer.space.width()];
        let (zeros, kind) = match event.test {
            _ if event.name.omega > 0.0 => return zero_and_pair(describer, point, event.name.omega, true),
            Test::Own(Degeneracy::Leading) => (1, SpecialKind::FoldBranch(Meeting::Transcritical)),
            Test::Own(Degeneracy::Next) => (1, SpecialKind::FoldBranch(Meeting::Pitchfork)),
            _ => (2, SpecialKind::Branch(Branching::Multiple)),
        };
        points::plain(describer, point, zeros, kind)
    }

    fn figures(&self, describer: &mut Describer, system: &mut SteadySystem, u: &[f64], at: &mut CurvePoint) {
        Fold.figures(describer, system, u, at);
    }

    /// It is zero all along a curve of pitchforks.
    fn needs_leading_coefficient(&self) -> bool {
        false
    }
}
