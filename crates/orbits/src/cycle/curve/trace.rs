//! Following a curve in one direction until it ends.

use std::sync::Arc;

use bifurc_dynamics::VectorField;
use bifurc_dynamics::continuation::{Continuer, Node, StepSize, Stop, Zero};

use super::ends::Watch;
use super::events::Detector;
use super::{End, Guide, Half, Seed, Step, face, halving};
use crate::cycle::collocation::{Condition, CycleSystem};
use crate::cycle::describe::Describer;
use crate::cycle::{Cycle, Event, Saddle};

const SIZES: StepSize = StepSize { first: 0.01, largest: 0.14, smallest: 1e-7, prediction_error: 0.01 };
/// The distances from a period doubling at which the doubled family stops: if a multiplier is already near 1, so
/// that no other bifurcation lies between, and in any case.
const HALVING: [f64; 2] = [6e-3, 3e-4];
/// The part of that distance that a step may cover.
const APPROACH: f64 = 0.6;
/// The part of its saddle's slowest rate that a homoclinic orbit may lose in a step, so that the period keeps up.
const SLOWING: f64 = 0.25;
const MAX_STEPS: usize = 1500;
/// In rough multiplications: about half a minute.
const MAX_WORK: u64 = 30_000_000_000;

pub fn follow(field: &VectorField, seed: &Seed, start: &Cycle, guide: Guide, work: &mut u64) -> Half {
    let new_system = || CycleSystem::new(field, seed.condition, Arc::clone(&start.frame));
    let mut inspector =
        Inspector { field, seed, guide, system: new_system(), describer: Describer::new(field) };
    let (mut system, mut watch) = (new_system(), Watch::new(field, seed.condition, guide, start));
    let limits = system.limits();
    let mut continuer = Continuer::new(start.node.clone(), &limits, SIZES);
    let mut half = Half::empty(End::Budget);
    let marked = guide.marks.iter().any(|&(parameter, value)| start.parameters[parameter] == value);
    half.cycles.push((0.0, Cycle { event: start.event.or(marked.then_some(Event::Mark)), ..start.clone() }));
    let (mut before, mut last) = (start.clone(), start.clone());
    half.end = loop {
        let node = &continuer.current().u;
        if half.steps.len() == MAX_STEPS || system.work > MAX_WORK || system.is_overtaxed(node) {
            break watch.end([&before, &last], true).unwrap_or(End::Budget);
        }
        let node = match continuer.advance(&mut system) {
            Ok(node) => node.clone(),
            Err(Stop::Limit(unknown)) if unknown < start.parameters.len() => break End::Range(unknown),
            Err(Stop::Limit(angle)) => break End::Resonance(last.node.u[angle].cos().round()),
            Err(Stop::Stalled) => break watch.end([&before, &last], true).unwrap_or(End::Stalled),
        };
        let cycle = inspector.describer.cycle(&mut system, node.clone());
        let step = Step::new(&system, [continuer.previous().clone(), node]);
        if let Some(rate) = last.saddle.as_ref().map(Saddle::rate) {
            // Past a saddle-node the long cycles go on, along the fold curve, but they are not homoclinic orbits.
            let Some(next) = cycle.saddle.as_ref().map(Saddle::rate) else {
                break watch.end([&before, &last], true).unwrap_or(End::Stalled);
            };
            if next < rate {
                continuer.shorten(SLOWING * step.length * next / (rate - next));
            }
        }
        let (found, mut end) = inspector.inspect(&step, [&last, &cycle], half.steps.len());
        for (fraction, cycle) in found {
            // Neighbouring steps overlap a little in their search for bifurcations.
            let mut recent = half.cycles.iter().rev().take(4);
            if cycle.event.is_none()
                || end.is_some()
                || !recent.any(|(_, old)| old.event == cycle.event && old.is_same(field, &cycle))
            {
                half.cycles.push((half.steps.len() as f64 + fraction, cycle));
            }
        }
        if let Some(left) = halving::steps_left(&step).filter(|_| end.is_none()) {
            continuer.shorten(APPROACH * left * step.length);
            let is_clear = cycle.multipliers.as_ref().is_none_or(|multipliers| multipliers.gap() < 0.5);
            if left * step.length < HALVING[usize::from(!is_clear)] && left < 2.0 {
                let last = inspector.extrapolate(&step, left);
                let reach = half.steps.len() as f64 + 1.0 + left;
                // A step that passes the period doubling has taken it for a branch point.
                let margin = |cycle: &Cycle| if cycle.event == Some(Event::Branch) { 0.1 } else { 0.0 };
                half.cycles.retain(|(position, cycle)| position + margin(cycle) < reach);
                half.cycles.extend(last.map(|cycle| (reach, cycle)));
                end = Some(End::PeriodDoubling);
            }
        }
        half.steps.push(step);
        if let (None, Condition::Family(parameter)) = (&end, seed.condition)
            && let Some((neutral, face)) = face::end_ahead(field, [&last, &cycle], parameter, guide)
        {
            half.cycles.push((half.steps.len() as f64 + 0.5, neutral));
            break face;
        }
        if let Some(end) = end.or_else(|| watch.end([&last, &cycle], false)) {
            break end;
        }
        before = std::mem::replace(&mut last, cycle);
    };
    *work += system.work + inspector.system.work;
    half
}

/// Looks into each step with a system of its own, so that the continuer's is not disturbed.
struct Inspector<'a> {
    field: &'a VectorField,
    seed: &'a Seed,
    guide: Guide<'a>,
    system: CycleSystem<'a>,
    describer: Describer<'a>,
}

impl Inspector<'_> {
    /// The cycles of the step that belong to the curve, in order, and the curve's end if it lies in the step.
    fn inspect(
        &mut self,
        step: &Step,
        [from, to]: [&Cycle; 2],
        index: usize,
    ) -> (Vec<(f64, Cycle)>, Option<End>) {
        let mut found = Vec::new();
        if let Condition::Family(parameter) = self.seed.condition {
            let mut detector =
                Detector { system: &mut self.system, describer: &mut self.describer, parameter };
            found = detector.events(step, [from, to].map(|cycle| cycle.multipliers.as_ref()));
        }
        for &(parameter, value) in self.guide.marks {
            let mut marks = step.crossings(&mut self.system, &mut self.describer, parameter, value);
            // A new mesh moves the start of a step a little from the end of the one before.
            let offsets = [from.parameters[parameter] - value, step.ends[0].u[parameter] - value];
            if offsets[0] != 0.0 && offsets[0].signum() * offsets[1] <= 0.0 {
                let node = step.node_holding(&mut self.system, 0.0, parameter, value);
                marks.extend(node.map(|node| (0.0, self.describer.cycle(&mut self.system, node))));
            }
            found
                .extend(marks.into_iter().map(|(fraction, cycle)| (fraction, cycle.with_event(Event::Mark))));
        }
        let closure = if index > 1 { self.closure(step, &found) } else { None };
        let cuts = [self.exit(step, to), closure].into_iter().flatten();
        let (reach, last, end) = match cuts.min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((fraction, cycle, end)) => (fraction, cycle, Some(end)),
            None => (1.0, to.clone(), None),
        };
        // A bifurcation or a mark on the very end takes the place of the last cycle.
        found.retain(|(fraction, cycle)| *fraction <= reach || cycle.is_same(self.field, &last));
        found.iter_mut().for_each(|entry| entry.0 = entry.0.min(reach));
        if !found
            .iter()
            .any(|entry| entry.0 == reach && last.event.is_none_or(|event| entry.1.event == Some(event)))
        {
            found.push((reach, last));
        }
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        (found, end)
    }

    /// Where the cycle first touches a face of the domain, if `to` is beyond one.
    fn exit(&mut self, step: &Step, to: &Cycle) -> Option<(f64, Cycle, End)> {
        let mut face = self.describer.face_crossed(to)?;
        let mut exit = None;
        for _ in self.field.domain().faces() {
            let values = step.ends.each_ref().map(|end| self.describer.margin(&step.frame, &end.u, face));
            let margin = |_: &mut CycleSystem, node: &Node| self.describer.margin(&step.frame, &node.u, face);
            // A family meets an invariant face at a branch point.
            let located =
                (values[0] > 0.0).then(|| step.locate(&mut self.system, values, Zero::Singular, margin));
            let (fraction, node) =
                located.flatten().or_else(|| Some((0.0, step.node_at(&mut self.system, 0.0)?)))?;
            let cycle = self.describer.cycle(&mut self.system, node);
            let earlier = self.describer.face_crossed(&cycle).filter(|&other| other != face);
            exit = Some((fraction, cycle, End::Domain(face)));
            let Some(other) = earlier else { break };
            face = other;
        }
        exit
    }

    /// Where the curve is back at its start.
    fn closure(&mut self, step: &Step, found: &[(f64, Cycle)]) -> Option<(f64, Cycle, End)> {
        let start = self.seed.origin.as_ref().unwrap_or(&self.seed.starts[0]);
        let mut candidates = match self.seed.anchor {
            Some(anchor) => {
                step.crossings(&mut self.system, &mut self.describer, anchor, start.parameters[anchor])
            }
            None => found.iter().filter(|(_, cycle)| cycle.event == Some(Event::Branch)).cloned().collect(),
        };
        candidates.retain(|(_, cycle)| self.seed.behind.is_none() && cycle.is_same(self.field, start));
        candidates.first().map(|(fraction, _)| (*fraction, start.clone(), End::Closed))
    }

    /// The cycle at the period doubling that lies this many steps ahead.
    fn extrapolate(&mut self, step: &Step, left: f64) -> Option<Cycle> {
        let node = step.segment(&mut self.system).at(1.0 + left);
        self.system.condense(&node.u).then(|| self.describer.cycle(&mut self.system, node))
    }
}
