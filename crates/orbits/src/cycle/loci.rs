//! The curves in a parameter plane on which cycles bifurcate.

use bifurc_dynamics::VectorField;

use super::collocation::{Condition, Multiplier};
use super::{Curve, Cycle, End, Event, Families, Guide, LandmarkKind, seed};

/// No more curves of one kind are traced beyond this number of them, or this work in rough multiplications.
const MAX_CURVES: usize = 40;
const MAX_WORK: u64 = 6_000_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bifurcation {
    Fold,
    PeriodDoubling,
    Torus,
    Homoclinic,
}

impl Bifurcation {
    fn condition(self) -> Condition {
        match self {
            Self::Fold => Condition::Critical(Multiplier::One),
            Self::PeriodDoubling => Condition::Critical(Multiplier::MinusOne),
            Self::Torus => Condition::Critical(Multiplier::Complex),
            Self::Homoclinic => Condition::Homoclinic,
        }
    }

    /// The cycles of a family at which it has this bifurcation.
    fn on(self, family: &Curve) -> Vec<&Cycle> {
        let is_homoclinic =
            |end: &End| matches!(end, End::At(landmark) if landmark.kind == LandmarkKind::Homoclinic);
        match self {
            Self::Fold => family.events(Event::Fold).collect(),
            Self::PeriodDoubling => family.events(Event::PeriodDoubling).collect(),
            Self::Torus => family.events(Event::Torus).collect(),
            Self::Homoclinic => family.cycles_ending(is_homoclinic).collect(),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Loci {
    pub curves: Vec<Curve>,
    /// Bifurcations of families that lie on none of the curves, since none could be started there.
    pub failed: Vec<Cycle>,
    /// Those that lie beyond the limits on the search.
    pub unfollowed: Vec<Cycle>,
}

impl Loci {
    /// Traces the curves through the bifurcations of one kind on `lines`, each of which is the index of the
    /// parameter that varies on it, and its families. The field must have two varied parameters.
    pub fn find(field: &VectorField, kind: Bifurcation, lines: &[(usize, Families)], guide: Guide) -> Self {
        let (mut loci, condition) = (Self::default(), kind.condition());
        let on_lines = lines
            .iter()
            .flat_map(|(varied, families)| families.curves.iter().map(move |family| (1 - varied, family)));
        let mut found: Vec<(usize, &Cycle)> = on_lines
            .flat_map(|(held, family)| kind.on(family).into_iter().map(move |cycle| (held, cycle)))
            .collect();
        // Simple cycles first: theirs are the curves that matter most, and the cheapest.
        found.sort_by_key(|(_, cycle)| cycle.profile().intervals().ilog2());
        let mut missed = Vec::new();
        for (held, cycle) in found {
            if loci.holds(field, cycle, held) {
                continue;
            }
            if loci.curves.len() == MAX_CURVES
                || loci.curves.iter().map(|curve| curve.work).sum::<u64>() > MAX_WORK
            {
                loci.unfollowed.push(cycle.clone());
                continue;
            }
            match seed::on_locus(field, cycle, condition, held) {
                Some(start) if loci.holds(field, &start, held) => {}
                Some(start) => {
                    loci.add(field, Curve::trace(field, seed::through(start, condition, held), guide))
                }
                None => missed.push((held, cycle)),
            }
        }
        missed.retain(|(held, cycle)| !loci.holds(field, cycle, *held));
        loci.failed = missed.into_iter().map(|(_, cycle)| cycle.clone()).collect();
        loci
    }

    /// A seed just beyond the last cycle of a known curve leads back along that curve.
    fn add(&mut self, field: &VectorField, curve: Curve) {
        let is_known = |part: usize| {
            let cycle = curve.cycles().nth(curve.cycles().count() * part / 4);
            cycle.is_some_and(|cycle| [0, 1].into_iter().any(|held| self.holds(field, cycle, held)))
        };
        if !(1..4).all(is_known) {
            self.curves.push(curve);
        }
    }

    fn holds(&self, field: &VectorField, cycle: &Cycle, held: usize) -> bool {
        self.curves.iter().any(|curve| curve.holds(field, cycle, held))
    }
}
