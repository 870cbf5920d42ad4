//! Curves of Bogdanov-Takens points, in three parameters.

use super::{Rules, points};
use crate::locus::{Auxiliary, Critical, Definition, Degeneracy, HopfSolver, Locus, SteadySystem};
use crate::special::{BtDegeneracy, CurvePoint, Describer, Special, SpecialKind, bogdanov_takens, finite};
use crate::track::{Event, Test};

pub(super) struct BogdanovTakens;

impl Rules for BogdanovTakens {
    fn definition(&self) -> &'static Definition {
        &Definition {
            conditions: 2,
            condition: |space, _| Box::new(HopfSolver::new(space, true)),
            auxiliary: Some(Auxiliary::NoFrequency),
            critical: Critical::Pair,
            is_watched: true,
        }
    }

    fn special(&self, describer: &mut Describer, _: &Locus, event: &Event) -> Option<Special> {
        let point = &event.sample.node.u[..describer.space.width()];
        let which = match event.test {
            _ if event.name.omega > 0.0 => BtDegeneracy::Hopf,
            Test::Own(Degeneracy::Leading) => BtDegeneracy::Cusp,
            Test::Own(Degeneracy::Next) => BtDegeneracy::Bautin,
            _ => {
                return points::plain(
                    describer,
                    point,
                    3,
                    SpecialKind::DegenerateBt(BtDegeneracy::TripleZero),
                );
            }
        };
        Some(Special {
            kind: SpecialKind::DegenerateBt(which),
            doubts: Vec::new(),
            ..bogdanov_takens(describer, point)?
        })
    }

    fn figures(&self, describer: &mut Describer, system: &mut SteadySystem, _: &[f64], at: &mut CurvePoint) {
        system.jet.reset_borders();
        if let Some((scaled, Some(factor))) = describer.bt_figures(&mut system.jet) {
            [at.a, at.b] = scaled.map(|scaled| finite(scaled * factor));
        }
    }
}
