//! Families of cycles and curves of their bifurcations, as a problem for the curve engine.

mod junction;
mod limits;
mod monitor;
mod tail;
mod zeros;

use std::sync::Arc;

use bifurc_algebra::Vector;
use bifurc_continuation::tolerance::FACE;
use bifurc_continuation::{
    Control, Course, CurveProblem, DefiningSystem, Ending, Finding, Limit, Node, Root, Sample, Step,
    StepSize, Zero, locate,
};

use super::collocation::{Condition, CycleSystem, Frame, Profile, dot};
use super::describe::Describer;
use super::identity::ON_CURVE;
use super::{Cycle, End, Event, Saddle, Setting, Track};
use limits::Approach;
use monitor::Test;
pub(super) use tail::trim;

const CONTROL: Control = Control {
    sizes: StepSize { first: 0.01, largest: 0.14, smallest: 1e-7, prediction_error: 0.01 },
    steps: 1500,
    // Shorter steps differ by little more than two meshes do.
    shortest_split: 1e-4,
    splits: 200,
};
/// For one half of a curve, in rough multiplications: about half a minute.
const MAX_WORK: u64 = 30_000_000_000;
/// The part of its saddle's slowest rate that a homoclinic orbit may lose in a step, so that the period keeps up.
const SLOWING: f64 = 0.25;
/// Relative to its size: a variable that stays below this has vanished, as far as its branch point was located.
const IN_FACE: f64 = 1e-6;

pub(super) type Tracer<'a, S = ()> = bifurc_continuation::Tracer<'a, CycleProblem<'a, S>>;

/// `S` is what a search keeps from one curve to the next.
pub(super) struct CycleProblem<'a, S> {
    pub setting: Setting<'a>,
    pub system: CycleSystem<'a>,
    pub search: S,
    describer: Describer<'a>,
    /// The system's work when the present half of a curve was begun.
    work_before: u64,
}

pub(super) fn tracer<S>(setting: Setting, condition: Condition, search: S) -> Tracer<S> {
    let system = CycleSystem::new(setting.field, condition, Arc::new(Frame::blank(setting.field)));
    let describer = Describer::new(setting.field);
    Tracer::new(CycleProblem { setting, system, search, describer, work_before: 0 }, setting.context)
}

/// Whether `track` runs along the `known` ones, as it does if its seed lay just beyond the last cycle of one.
pub(super) fn retraces<S>(
    tracer: &mut bifurc_continuation::Tracer<CycleProblem<S>>,
    track: &Track,
    known: &[Track],
) -> bool {
    (1..4).all(|part| tracer.knows(known, &track.samples[track.samples.len() * part / 4]))
}

impl Sample for Cycle {
    type Locus = Condition;
    type Test = Test;
    type Name = Event;
    type End = End;
    type Identity = Self;

    fn node(&self) -> &Node {
        &self.node
    }

    fn node_mut(&mut self) -> &mut Node {
        &mut self.node
    }

    fn identity(&self) -> &Self {
        self
    }

    fn read(&self, test: Test) -> f64 {
        test.read(self)
    }
}

impl<S> CycleProblem<'_, S> {
    fn approach<'s>(&'s self, samples: &'s [Cycle], is_stalled: bool) -> Option<Approach<'s>> {
        Approach::new(self.setting, self.system.condition, samples, is_stalled)
    }

    /// Where the other family lies in a face, the variables that vanish are zero, and not the error of locating that.
    fn sample_at_crossing(&mut self, node: Node) -> Cycle {
        let (field, mut cycle) = (self.setting.field, self.sample(node));
        let frame = &cycle.frame;
        let face = frame.chart.with_absent(field, |i| cycle.peak(field, i) < IN_FACE * frame.sizes[i]);
        if face == frame.chart {
            return cycle;
        }
        face.clear_absent(frame.layout, &mut cycle.node.u);
        self.sample(cycle.node)
    }

    fn family(&self) -> Option<usize> {
        match self.system.condition {
            Condition::Family(parameter) => Some(parameter),
            _ => None,
        }
    }
}

impl<S> CurveProblem for CycleProblem<'_, S> {
    type Sample = Cycle;

    fn locus(&self) -> Condition {
        self.system.condition
    }

    fn control(&self) -> Control {
        CONTROL
    }

    fn limits(&self) -> Vec<Limit> {
        self.system.limits()
    }

    fn scale(&self, unknown: usize, value: f64) -> f64 {
        if unknown == self.system.layout().angle() { 1.0 } else { self.setting.scale(unknown, value) }
    }

    fn sample(&mut self, node: Node) -> Cycle {
        let is_defined = self.system.condense(&node.u);
        let cycle = self.sample_step(node);
        Cycle { multipliers: cycle.multipliers.filter(|_| is_defined), ..cycle }
    }

    /// A correction has just linearised the system there.
    fn sample_step(&mut self, node: Node) -> Cycle {
        self.describer.cycle(&mut self.system, node)
    }

    fn resume(&mut self, sample: &Cycle) {
        self.system.resume(&sample.frame);
    }

    fn review(
        tracer: &mut bifurc_continuation::Tracer<Self>,
        step: Step<Cycle>,
        samples: &[Cycle],
    ) -> Course<Cycle> {
        let (length, [from, to]) = (tracer.segment(step).length(), step.ends);
        let (problem, fineness) = (&mut tracer.problem, tracer.context.fineness() as u64);
        if samples.len() == 2 {
            problem.work_before = problem.system.work;
        }
        if problem.system.work - problem.work_before > MAX_WORK * fineness
            || problem.system.is_overtaxed(&to.node.u)
        {
            return Course::Ends(problem.end(Ending::Budget, samples));
        }
        let mut steps = f64::INFINITY;
        if let Some(parameter) = problem.family() {
            if junction::has_jumped(step) {
                return Course::Refused(0.25 * length);
            }
            if let Some((last, end)) = junction::reached(problem.setting, parameter, step) {
                return Course::EndsAt(last, end);
            }
            if junction::has_merged(step) {
                return Course::Ends(End::PeriodDoubling);
            }
            steps = junction::safe_steps(problem.setting, parameter, step);
        }
        match [from, to].map(|cycle| cycle.saddle.as_ref().map(Saddle::rate)) {
            // Past a saddle-node the long cycles go on, along the fold curve, but they are not homoclinic orbits.
            [Some(_), None] => return Course::Astray,
            [Some(rate), Some(next)] if next < rate => steps = SLOWING * next / (rate - next),
            _ => {}
        }
        let end = problem.approach(samples, false).and_then(|approach| approach.end());
        end.map_or(Course::Within(steps * length), Course::Ends)
    }

    fn end(&mut self, ending: Ending, samples: &[Cycle]) -> End {
        let (approach, angle) = (self.approach(samples, true), self.system.layout().angle());
        match ending {
            Ending::Limit(unknown) if unknown == angle => approach
                .and_then(|approach| approach.zero_hopf())
                .unwrap_or_else(|| End::Resonance(samples[samples.len() - 1].node.u[angle].cos().round())),
            Ending::Limit(parameter) => End::Range(parameter),
            Ending::Face(face) => End::Domain(face),
            Ending::Closed => End::Closed,
            Ending::Budget => approach.and_then(|approach| approach.end()).unwrap_or(End::Budget),
            Ending::Stalled => approach.and_then(|approach| approach.end()).unwrap_or(End::Stalled),
        }
    }

    fn margins(&mut self, node: &Node) -> Vector<f64> {
        let frame = self.system.frame();
        let extents = self.describer.extents(frame, &node.u);
        self.describer.margins(frame, &node.u[..frame.layout.parameters], &extents)
    }

    fn contains(&mut self, sample: &Cycle) -> bool {
        let margins = self.describer.margins(&sample.frame, &sample.parameters, &sample.extents);
        margins.iter().all(|&margin| !(margin < -FACE))
    }

    fn sample_on_face(&mut self, exit: Node, _: &Cycle) -> Cycle {
        self.sample_at_crossing(exit)
    }

    /// The cycle of the step whose offsets from `point` are at right angles to the step's must have none.
    fn meets(
        tracer: &mut bifurc_continuation::Tracer<Self>,
        step: Step<Cycle>,
        point: &Cycle,
    ) -> Option<f64> {
        let field = tracer.problem.setting.field;
        let ends = step.ends.map(|end| point.offsets_of(field, end));
        if let Some(side) = ends.iter().position(|end| end.is_within(ON_CURVE)) {
            return Some(side as f64);
        }
        let chord: Vec<f64> =
            ends[0].entries.iter().zip(&ends[1].entries).map(|(from, to)| to - from).collect();
        let values = ends.each_ref().map(|end| dot(&end.entries, &chord));
        let is_beside = ends.iter().all(|end| dot(&end.entries, &end.entries) < 2.0 * dot(&chord, &chord));
        (is_beside && values[0] < 0.0 && values[1] > 0.0).then_some(())?;
        let offsets = |problem: &mut Self, node: &Node| {
            let profile = Profile::new(problem.system.layout(), &node.u);
            let period = if step.frame.saddle.is_some() { point.period } else { profile.period() };
            point.offsets(
                field,
                profile.parameters(),
                period,
                &problem.describer.extents(problem.system.frame(), &node.u),
            )
        };
        tracer.problem.resume(step.frame);
        let along = |problem: &mut Self, node: &Node| dot(&offsets(problem, node).entries, &chord);
        let nearest =
            locate(&mut tracer.problem, &mut tracer.corrector, step.nodes, values, Zero::Singular, along);
        offsets(&mut tracer.problem, &nearest.node).is_within(ON_CURVE).then_some(nearest.fraction)
    }

    fn is_same(&self, sample: &Cycle, point: &Cycle) -> bool {
        point.offsets_of(self.setting.field, sample).is_within(ON_CURVE)
    }

    fn prepare(tracer: &mut bifurc_continuation::Tracer<Self>, track: &mut Track) -> bool {
        if tracer.problem.family().is_none() {
            return false;
        }
        tail::set_apart(tracer, track);
        zeros::narrow_blind_spots(tracer, track);
        true
    }

    fn tests(&self, ends: [&Cycle; 2]) -> Vector<Test> {
        self.family().map_or_else(Vector::new, |parameter| monitor::tests(self.setting, parameter, ends))
    }

    fn is_suspect(&self, ends: [&Cycle; 2]) -> bool {
        monitor::is_unexplained(ends)
    }

    fn select(&self, ends: [&Cycle; 2], changing: &mut Vector<Test>) {
        monitor::select(ends, changing);
    }

    fn find(tracer: &mut bifurc_continuation::Tracer<Self>, step: Step<Cycle>, test: Test) -> Finding<Cycle> {
        tracer.problem.describer.set_precise(true);
        let found = tracer.problem.family().and_then(|parameter| zeros::find(tracer, step, test, parameter));
        tracer.problem.describer.set_precise(false);
        found.unwrap_or(Finding::Unresolved)
    }

    fn name(&mut self, _: &Track, root: &Root<Cycle>) -> Option<Event> {
        root.sample.event
    }
}

impl<S> DefiningSystem for CycleProblem<'_, S> {
    fn unknowns(&self) -> usize {
        self.system.unknowns()
    }

    fn linearize(&mut self, u: &[f64], row: &[f64], residual: &mut [f64]) -> bool {
        self.system.linearize(u, row, residual)
    }

    fn solve(&mut self, b: &mut [f64]) {
        self.system.solve(b);
    }

    fn weights(&self, u: &[f64], weights: &mut [f64]) {
        self.system.weights(u, weights);
    }

    fn adapt(&mut self, node: &mut Node) -> bool {
        self.system.adapt(node)
    }
}
