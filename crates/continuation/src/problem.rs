//! What differs between kinds of curve.

use std::fmt::Debug;

use bifurc_algebra::Vector;

use crate::{DefiningSystem, Limit, Node, Root, Step, StepSize, Tracer, Track, Zero};

/// What is stored of a point of a curve. It names the types of a [`Track`], which so outlives its problem.
pub trait Sample: Clone {
    /// Which set of points a track is a piece of.
    type Locus: Clone + Debug;
    /// The name of a test function.
    type Test: Copy + PartialEq + Debug;
    /// What is known of a zero of one.
    type Name: Clone + Debug;
    /// Why a curve ends.
    type End: Clone + Debug;
    /// What tells one point from another.
    type Identity: ?Sized;

    fn node(&self) -> &Node;

    fn node_mut(&mut self) -> &mut Node;

    fn identity(&self) -> &Self::Identity;

    /// The value of a test function: zero if that is within its error, and NaN if it is not known.
    fn read(&self, test: Self::Test) -> f64;
}

pub type Tests<S> = Vector<<S as Sample>::Test>;

/// How finely a kind of curve is followed, and the bounds on that work. None of it depends on the model.
#[derive(Clone, Copy, Debug)]
pub struct Control {
    pub sizes: StepSize,
    /// In each half of a curve.
    pub steps: usize,
    /// Steps are not split below this length, nor more often than `splits` along one track.
    pub shortest_split: f64,
    pub splits: usize,
}

/// The ends that the engine finds by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// On the limit of this unknown.
    Limit(usize),
    /// On this face of the domain.
    Face(usize),
    Closed,
    /// The steps are used up, or the run was stopped.
    Budget,
    Stalled,
}

/// How a curve goes on after a step.
pub enum Course<S: Sample> {
    Onwards,
    /// With a next step of at most this length.
    Within(f64),
    /// The step has changed over to another curve, and is taken again with this length.
    Refused(f64),
    /// The curve ends with this step.
    Ends(S::End),
    /// The step is no part of the curve, which has stalled before it.
    Astray,
    /// The curve ends at a limit that no step can reach, and that was solved for or extrapolated.
    EndsAt(S, S::End),
}

/// What lies behind a test function's change of sign in a step.
pub enum Finding<S> {
    /// A zero, at this fraction of the step.
    Zero(f64, S),
    /// A pole, or an error of the discretisation.
    Spurious,
    /// The step is split for another try. If that fails too, the track says so.
    Unresolved,
}

/// A kind of curve: its defining system, its test functions, its domain and its ends.
pub trait CurveProblem: DefiningSystem + Sized {
    type Sample: Sample;

    fn locus(&self) -> <Self::Sample as Sample>::Locus;

    fn control(&self) -> Control;

    /// Bounds on unknowns that mean the same in every discretisation, such as the ranges of parameters.
    fn limits(&self) -> Vec<Limit>;

    /// A large change of such an unknown, where it has `value`.
    fn scale(&self, unknown: usize, value: f64) -> f64;

    /// Evaluates the test functions at `node`, which is in the present discretisation.
    fn sample(&mut self, node: Node) -> Self::Sample;

    /// The same while stepping. What steers nothing may be left to [`Self::complete`], which gets whole tracks.
    fn sample_step(&mut self, node: Node) -> Self::Sample {
        self.sample(node)
    }

    fn complete(&mut self, _samples: &mut [Self::Sample]) {}

    /// Takes up the borders, mesh or phase condition that `sample` has.
    fn resume(&mut self, sample: &Self::Sample);

    /// False for a solution of the defining system that is no point of the curve.
    fn is_genuine(&self, _node: &Node) -> bool {
        true
    }

    /// Whether another curve truly crosses at `near`, within a step of this length, where the determinant vanishes.
    /// With `None` the engine judges by the residual there.
    fn crosses(&mut self, _near: &Node, _step: f64) -> Option<bool> {
        None
    }

    /// Whether the determinant falls fast only towards a zero, so that steps may be judged by its slope. That of a
    /// large system has too many factors.
    fn has_tame_determinant(&self) -> bool {
        false
    }

    /// The test whose zeros are the crossings that it confirms, if they are to be events.
    fn crossing_test(&self) -> Option<<Self::Sample as Sample>::Test> {
        None
    }

    /// Sees each new `step`, which ends with the last of `samples`: the half of the curve so far.
    fn review(
        _tracer: &mut Tracer<Self>,
        _step: Step<Self::Sample>,
        _samples: &[Self::Sample],
    ) -> Course<Self::Sample> {
        Course::Onwards
    }

    /// Names the end of a half whose last point is the last of `samples`.
    fn end(&mut self, ending: Ending, samples: &[Self::Sample]) -> <Self::Sample as Sample>::End;

    /// The distance of `node` from each face of the domain in scaled units, positive inside.
    fn margins(&mut self, _node: &Node) -> Vector<f64> {
        Vector::new()
    }

    /// Whether `sample`, which is in the present discretisation, lies in the domain.
    fn contains(&mut self, sample: &Self::Sample) -> bool {
        self.margins(sample.node()).iter().all(|&margin| !(margin < -crate::tolerance::FACE))
    }

    /// The sample at `exit`, where the curve reaches a face in the step from `inner`.
    fn sample_on_face(&mut self, exit: Node, _inner: &Self::Sample) -> Self::Sample {
        self.sample(exit)
    }

    /// How far along `step` the curve passes through a point, if it does: see [`Tracer::fraction_at`] and
    /// [`Tracer::crossings_in`]. It is how a curve is known to close, and a seed to be on a known curve.
    fn meets(
        tracer: &mut Tracer<Self>,
        step: Step<Self::Sample>,
        point: &<Self::Sample as Sample>::Identity,
    ) -> Option<f64>;

    /// Whether two samples are one point.
    fn is_same(&self, sample: &Self::Sample, point: &<Self::Sample as Sample>::Identity) -> bool;

    /// Readies a track for the search for zeros. False if its test functions mean nothing.
    fn prepare(_tracer: &mut Tracer<Self>, _track: &mut Track<Self::Sample>) -> bool {
        true
    }

    /// The test functions that may vanish between two samples, or at one of them.
    fn tests(&self, ends: [&Self::Sample; 2]) -> Tests<Self::Sample>;

    /// Whether more has changed between two samples than their test functions show, so that the step must be split.
    fn is_suspect(&self, _ends: [&Self::Sample; 2]) -> bool {
        false
    }

    /// Leaves, of the tests that change their sign between two samples, one for each zero.
    fn select(&self, _ends: [&Self::Sample; 2], _changing: &mut Tests<Self::Sample>) {}

    /// A test function at `node`, not rounded to zero.
    fn measure(&mut self, test: <Self::Sample as Sample>::Test, node: &Node) -> f64 {
        self.sample(node.clone()).read(test)
    }

    /// Finds the zero of a test function that changes its sign in `step`.
    fn find(
        tracer: &mut Tracer<Self>,
        step: Step<Self::Sample>,
        test: <Self::Sample as Sample>::Test,
    ) -> Finding<Self::Sample> {
        tracer.zero_of(step, test, Zero::Singular)
    }

    /// Says what a zero is; `None` if it is no bifurcation.
    fn name(
        &mut self,
        track: &Track<Self::Sample>,
        root: &Root<Self::Sample>,
    ) -> Option<<Self::Sample as Sample>::Name>;
}
