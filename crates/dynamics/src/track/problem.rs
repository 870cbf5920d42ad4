//! A locus of equilibria as a problem for the curve engine.

use bifurc_algebra::Vector;
use bifurc_continuation::tolerance::{BEYOND_FACE, FACE, IDENTICAL};
use bifurc_continuation::{
    Control, Course, CurveProblem, DefiningSystem, Ending, Limit, Node, Point, Root, Step, StepSize,
};

use super::watch::{self, Eigenvalue, Test};
use super::{Centre, End, Track, is_continuum, is_in_continuum};
use crate::Space;
use crate::equilibria::lies_on_continuum;
use crate::faces::Faces;
use crate::locus::{Auxiliary, Locus, Sample, SteadySystem};
use crate::tolerance::STILL;

const CONTROL: Control = Control {
    sizes: StepSize { first: 0.02, largest: 0.06, smallest: 1e-12, prediction_error: 2e-3 },
    steps: 20_000,
    shortest_split: IDENTICAL,
    splits: 2000,
};

pub(crate) type Tracer<'a> = bifurc_continuation::Tracer<'a, SteadyProblem<'a>>;

pub(crate) struct SteadyProblem<'a> {
    pub space: &'a Space<'a>,
    pub system: SteadySystem<'a>,
    pub faces: Faces<'a>,
    pub largest_step: f64,
    /// Seeds that looked like folds or crossings, but lie on a continuum of equilibria.
    pub continua: Vec<Point>,
}

pub(crate) fn tracer<'a>(space: &'a Space<'a>, locus: &Locus) -> Tracer<'a> {
    let (system, faces) = (SteadySystem::new(space, locus), Faces::new(space));
    Tracer::new(
        SteadyProblem { space, system, faces, largest_step: CONTROL.sizes.largest, continua: Vec::new() },
        space.context,
    )
}

impl bifurc_continuation::Sample for Sample {
    type Locus = Locus;
    type Test = Test;
    type Name = Eigenvalue;
    type End = End;
    type Identity = [f64];

    fn node(&self) -> &Node {
        &self.node
    }

    fn node_mut(&mut self) -> &mut Node {
        &mut self.node
    }

    fn identity(&self) -> &[f64] {
        &self.node.u
    }

    #[inline]
    fn read(&self, test: Test) -> f64 {
        test.read(self)
    }
}

impl CurveProblem for SteadyProblem<'_> {
    type Sample = Sample;

    fn locus(&self) -> Locus {
        self.system.locus.clone()
    }

    fn control(&self) -> Control {
        let largest = self.largest_step;
        Control { sizes: StepSize { first: 0.3 * largest, largest, ..CONTROL.sizes }, ..CONTROL }
    }

    fn limits(&self) -> Vec<Limit> {
        self.system.limits()
    }

    fn scale(&self, unknown: usize, value: f64) -> f64 {
        self.system.scale(unknown, value)
    }

    fn sample(&mut self, node: Node) -> Sample {
        self.system.sample(node)
    }

    fn sample_step(&mut self, node: Node) -> Sample {
        self.system.sample_step(node)
    }

    fn complete(&mut self, samples: &mut [Sample]) {
        self.system.complete(samples);
    }

    fn resume(&mut self, sample: &Sample) {
        self.system.resume(sample);
    }

    fn is_genuine(&self, node: &Node) -> bool {
        !self.system.has_come_apart(node)
    }

    fn crosses(&mut self, near: &Node, step: f64) -> Option<bool> {
        let (space, locus) = (self.space, &self.system.locus);
        let centre = Centre::near(space, *locus.free.first().filter(|_| locus.is_branch())?, &near.u)?;
        // Newton's method may have gone to another centre, which says nothing of this step.
        let distance = space.distance(&near.u, &centre.point) / step;
        if centre.is_open(space) {
            (distance < 2.0).then_some(false)
        } else {
            (distance < 0.1 && centre.is_regular).then_some(true)
        }
    }

    fn has_tame_determinant(&self) -> bool {
        self.system.locus.is_branch() && !self.space.field.pattern().is_large()
    }

    fn crossing_test(&self) -> Option<Test> {
        self.system.locus.is_branch().then_some(Test::Crossing)
    }

    fn review(
        tracer: &mut bifurc_continuation::Tracer<Self>,
        step: Step<Sample>,
        _: &[Sample],
    ) -> Course<Sample> {
        let (problem, [from, to]) = (&mut tracer.problem, step.nodes);
        let end = problem.faces.sunk_into(&from.u, &to.u).map(End::Domain);
        end.or(problem.space.is_far_out(&to.u).then_some(End::Unbounded))
            .map_or(Course::Onwards, Course::Ends)
    }

    fn end(&mut self, ending: Ending, samples: &[Sample]) -> End {
        let (space, last) = (self.space, &samples[samples.len() - 1].node.u);
        // A Bogdanov-Takens point may lie exactly on the end of a range.
        let has_no_frequency = || {
            self.system.locus.has(Auxiliary::Frequency)
                && last[space.width()] < STILL * self.system.auxiliary_scale
                && !lies_on_continuum(space, last)
        };
        match ending {
            Ending::Limit(unknown) if unknown == space.width() || has_no_frequency() => End::Bt,
            Ending::Limit(unknown) => End::Range(unknown - space.dimension()),
            Ending::Face(face) => End::Domain(face),
            Ending::Closed => End::Closed,
            Ending::Budget => End::Budget,
            Ending::Stalled => End::Stalled,
        }
    }

    fn margins(&mut self, node: &Node) -> Vector<f64> {
        self.faces.margins(&node.u).collect()
    }

    fn contains(&mut self, sample: &Sample) -> bool {
        self.faces.contain(&sample.node.u)
    }

    fn sample_on_face(&mut self, mut exit: Node, inner: &Sample) -> Sample {
        if exit != inner.node {
            self.faces.snap(&mut exit.u, FACE);
        }
        if self.faces.is_singular(&exit.u) {
            // The limit itself is no equilibrium, so the curve ends just before it.
            let inwards = (0..self.space.width())
                .map(|i| {
                    (inner.node.u[i] - exit.u[i]) * exit.tangent[i] / self.space.scale(i, exit.u[i]).powi(2)
                })
                .sum::<f64>()
                .signum();
            exit.u.iter_mut().zip(&exit.tangent).for_each(|(u, t)| *u += inwards * BEYOND_FACE * t);
        }
        // Other curves often meet on the face, and borders fitted there would lead a corrector onto one of them.
        let mut sample = self.system.sample(exit);
        sample.borders.clone_from(&inner.borders);
        sample
    }

    fn meets(tracer: &mut bifurc_continuation::Tracer<Self>, step: Step<Sample>, u: &[f64]) -> Option<f64> {
        tracer.fraction_at(step, u)
    }

    fn is_same(&self, sample: &Sample, u: &[f64]) -> bool {
        let difference: Point = sample.node.u.iter().zip(u).map(|(a, b)| a - b).collect();
        self.relative_error(&sample.node.u, &difference, &[]) < IDENTICAL
    }

    fn prepare(tracer: &mut bifurc_continuation::Tracer<Self>, track: &mut Track) -> bool {
        let space = tracer.problem.space;
        if !track.locus.definition.is_watched || is_continuum(space, track) || is_in_continuum(space, track) {
            return false;
        }
        // `l1` is undefined at a Bogdanov-Takens point, so the step to one gets a sample just short of it.
        for (side, fraction) in [(1, 0.999), (0, 0.001)] {
            if let Some(last) = track.samples.len().checked_sub(2).filter(|_| track.ends[side] == End::Bt) {
                tracer.split(track, side * last, fraction);
            }
        }
        true
    }

    fn tests(&self, ends: [&Sample; 2]) -> Vector<Test> {
        watch::tests(self.space, &self.system.locus, ends)
    }

    fn is_suspect(&self, ends: [&Sample; 2]) -> bool {
        ends[0]
            .others
            .as_ref()
            .zip(ends[1].others.as_ref())
            .is_some_and(|(from, to)| from.trades_places_with(to))
    }

    fn select(&self, ends: [&Sample; 2], changing: &mut Vector<Test>) {
        watch::select(&self.system.locus, ends, changing);
    }

    fn measure(&mut self, test: Test, node: &Node) -> f64 {
        match test {
            Test::Turn(entry) => node.tangent[entry],
            Test::Own(which) => self.system.sample(node.clone()).tests[which as usize].value,
            _ => test.read(&self.system.sample(node.clone())),
        }
    }

    fn name(&mut self, track: &Track, root: &Root<Sample>) -> Option<Eigenvalue> {
        let name = watch::name(self.space, track, root);
        name.filter(|name| name.omega > 0.0 || !self.faces.is_singular(&root.sample.node.u))
    }
}

impl DefiningSystem for SteadyProblem<'_> {
    fn unknowns(&self) -> usize {
        self.system.unknowns()
    }

    fn linearize(&mut self, u: &[f64], row: &[f64], residual: &mut [f64]) -> bool {
        self.system.linearize(u, row, residual)
    }

    fn solve(&mut self, b: &mut [f64]) {
        self.system.solve(b);
    }

    fn determinant(&self) -> Option<(f64, f64)> {
        self.system.determinant()
    }

    fn weights(&self, u: &[f64], weights: &mut [f64]) {
        self.system.weights(u, weights);
    }

    fn relative_error(&self, u: &[f64], error: &[f64], weights: &[f64]) -> f64 {
        self.system.relative_error(u, error, weights)
    }

    fn prediction_error(&self, reach: &[f64], error: &[f64], weights: &[f64]) -> f64 {
        self.system.prediction_error(reach, error, weights)
    }
}
