//! Starting curves of equilibria from seeds.

use bifurc_continuation::{Origin, Seeded, Start, Tracer};

use crate::locus::Sample;
use crate::tolerance::{BESIDE_SINGULAR, END_AT_POINT};
use crate::track::{Seed, SteadyProblem, Track, is_in_continuum};

impl Seeded for SteadyProblem<'_> {
    type Seed = Seed;

    fn start(tracer: &mut Tracer<Self>, seed: &Seed, known: &[Track]) -> Start<Sample> {
        // A known curve may pass through a singular point, where no corrector converges.
        if (seed.certain || seed.tangent.is_none()) && tracer.knows(known, &seed.u) {
            return Start::Void;
        }
        let (space, problem) = (tracer.problem.space, &mut tracer.problem);
        tracing::debug!(locus = ?problem.system.locus, at = ?seed.u, certain = seed.certain, "trying a seed");
        let start = problem.system.start(&mut tracer.corrector, &seed.u, seed.tangent.as_deref());
        let reach = if seed.certain { BESIDE_SINGULAR } else { 0.1 };
        let Some(start) = start.filter(|start| space.distance(&start.u, &seed.u) < reach) else {
            return if seed.certain { Start::Failed } else { Start::Void };
        };
        let rules = problem.system.locus.kind.rules();
        let is_ghost = !seed.certain && problem.faces.is_singular(&start.u);
        if !is_ghost
            && space.within_ranges(&start.u)
            && problem.faces.contain(&start.u)
            && rules.starts(problem, &start)
        {
            Start::At(Origin::through(problem.system.sample_step(start)))
        } else {
            Start::Void
        }
    }

    fn admit(tracer: &mut Tracer<Self>, seed: &Seed, track: &mut Track, _: &[Track]) -> Option<Vec<Seed>> {
        let (space, rules) = (tracer.problem.space, track.locus.kind.rules());
        tracer.problem.continua.extend(is_in_continuum(space, track).then(|| track.middle().node.u.clone()));
        // Where another curve crosses, test functions have multiple zeros, and the point is known all the same.
        let junctions =
            || track.events.iter().filter(|event| event.name.at_junction).map(|event| &event.sample.node.u);
        track
            .unresolved
            .retain(|sample| junctions().all(|u| space.distance(u, &sample.node.u) > BESIDE_SINGULAR));
        // Singular points solve the equations of curves that do not pass there.
        let first = &track.samples[0].node.u;
        let is_stub = track.samples.iter().all(|sample| space.distance(first, &sample.node.u) < END_AT_POINT);
        ((seed.certain || !is_stub) && rules.keeps(space, seed, track)).then(|| rules.offshoots(space, track))
    }
}
