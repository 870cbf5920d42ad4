//! The curves in a parameter plane on which cycles bifurcate.

use bifurc_continuation::{Atlas, Origin, Seeded, Start, Tracer};
use rayon::prelude::*;

use super::collocation::{Condition, Multiplier};
use super::families::Traced;
use super::problem::{CycleProblem, retraces, tracer};
use super::{Curve, Cycle, End, Event, Setting, Singularity, SingularityKind, Track, seed};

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
    fn on(self, family: &Track) -> Vec<&Cycle> {
        let events = |wanted| {
            family.events.iter().filter(move |event| event.name == wanted).map(|event| &event.sample)
        };
        let is_homoclinic = |end: &End| matches!(end, End::At(at) if at.kind == SingularityKind::Homoclinic);
        match self {
            Self::Fold => events(Event::Fold).collect(),
            Self::PeriodDoubling => events(Event::PeriodDoubling).collect(),
            Self::Torus => events(Event::Torus).collect(),
            Self::Homoclinic => {
                family.tips().into_iter().filter(|tip| is_homoclinic(tip.0)).map(|tip| tip.1).collect()
            }
        }
    }

    /// Whether a curve of this kind may begin at such a point.
    pub(super) fn may_begin_at(self, kind: SingularityKind) -> bool {
        use SingularityKind::{Bautin, BogdanovTakens, DoubleHopf, DoubleThreshold, ZeroHopf};
        matches!(
            (self, kind),
            (Self::Homoclinic, BogdanovTakens | DoubleThreshold)
                | (Self::Fold, Bautin)
                | (Self::Torus, ZeroHopf | DoubleHopf)
        )
    }
}

/// The curves of one kind.
#[derive(Clone, Debug)]
pub struct Loci {
    pub curves: Vec<Curve>,
    /// Bifurcations of families that lie on none of the curves, since none could be started there.
    pub failed: Vec<Cycle>,
    /// Those that lie beyond the limits on the search.
    pub unfollowed: Vec<Cycle>,
    /// Points at which a curve must begin, though none was traced to them.
    pub childless: Vec<Singularity>,
}

/// A bifurcation of a family, and the parameter that is constant along that family.
struct Seed<'a> {
    cycle: &'a Cycle,
    held: usize,
}

/// A search for loci keeps nothing but the lifetime of its seeds.
struct Search<'a>(std::marker::PhantomData<&'a Cycle>);

impl Loci {
    /// Traces the curves through the bifurcations of one kind on `lines`. The field must have two varied parameters.
    pub(super) fn find(setting: Setting, kind: Bifurcation, lines: &[Traced], points: Option<usize>) -> Self {
        let (mut atlas, mut tracer) =
            (Atlas::default(), tracer(setting, kind.condition(), Search(std::marker::PhantomData)));
        for line in lines {
            let cycles = line.atlas.tracks.iter().flat_map(|family| kind.on(family));
            atlas.pending.extend(cycles.map(|cycle| Seed { cycle, held: 1 - line.parameter }));
        }
        atlas.grow(&mut tracer);
        let Atlas { tracks, failed, unfollowed, .. } = atlas;
        let [failed, unfollowed] = [failed, unfollowed].map(|seeds| {
            seeds
                .into_iter()
                .map(|seed| seed.cycle)
                .filter(|cycle| !tracer.knows(&tracks, cycle))
                .cloned()
                .collect()
        });
        // Whether a torus curve begins at a zero-Hopf point depends on its coefficients.
        let is_childless = |parent: &&Singularity| {
            let mut ends = tracks.iter().flat_map(|track| &track.ends);
            kind.may_begin_at(parent.kind)
                && parent.kind != SingularityKind::ZeroHopf
                && !ends.any(|end| matches!(end, End::At(at) if at == *parent))
        };
        let childless = setting.singularities.iter().filter(is_childless).cloned().collect();
        let curves = tracks.par_iter().map(|track| Curve::new(setting, track, points)).collect();
        Self { curves, failed, unfollowed, childless }
    }
}

impl<'s> Seeded for CycleProblem<'_, Search<'s>> {
    type Seed = Seed<'s>;

    /// Simple cycles first: theirs are the curves that matter most, and the cheapest.
    fn rank(seed: &Seed) -> u64 {
        seed.cycle.profile().intervals().ilog2().into()
    }

    fn start(tracer: &mut Tracer<Self>, seed: &Seed, known: &[Track]) -> Start<Cycle> {
        let fineness = tracer.context.fineness();
        if known.len() >= MAX_CURVES * fineness || tracer.problem.system.work > MAX_WORK * fineness as u64 {
            return Start::Unfollowed;
        }
        if tracer.knows(known, seed.cycle) {
            return Start::Void;
        }
        let CycleProblem { setting, system, .. } = &tracer.problem;
        let start = seed::on_locus(setting.field, seed.cycle, system.condition, seed.held);
        let is_in_range =
            |cycle: &Cycle| (0..2).all(|j| setting.clamped(j, cycle.parameters[j]) == cycle.parameters[j]);
        match start {
            Some(start) if is_in_range(&start) => Start::At(Origin::through(start)),
            Some(_) => Start::Void,
            None => Start::Failed,
        }
    }

    fn admit(
        tracer: &mut Tracer<Self>,
        _: &Seed,
        track: &mut Track,
        known: &[Track],
    ) -> Option<Vec<Seed<'s>>> {
        (!retraces(tracer, track, known)).then(Vec::new)
    }
}
