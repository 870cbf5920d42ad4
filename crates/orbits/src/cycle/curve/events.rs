//! The bifurcations within one step of a family.
//!
//! They are detected by the multipliers, which stay meaningful where the parameter is constant to rounding,
//! and each must show again on a mesh twice as fine, where it is then located.

use bifurc_algebra::Complex;
use bifurc_dynamics::continuation::{Corrector, Node, Zero};

use super::Step;
use crate::cycle::collocation::CycleSystem;
use crate::cycle::describe::Describer;
use crate::cycle::{Cycle, Event, Multipliers};

/// The step on the finer mesh is longer by this part at each end, so that it still holds a zero near an end.
const OVERLAP: f64 = 1e-3;
/// Below this component of the unit tangent, the direction in which the parameter moves is not known.
const VERTICAL: f64 = 1e-5;
/// Above this one, it is beyond doubt.
const SLOPED: f64 = 1e-2;
/// At the tip of a pitchfork, the turn and the crossing lie within this part of a step.
const TIP: f64 = 0.05;
/// How often a step is halved when its tests do not explain a change of stability, or a zero is not located.
const MAX_DEPTH: usize = 5;

/// A function of the multipliers that changes sign at a bifurcation.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Test {
    PlusOne,
    MinusOne,
    /// Two multipliers have the product 1: at a torus point, or at a neutral saddle cycle.
    Pair,
}

/// The value of a test, which is a product that may be too large for a double.
#[derive(Clone, Copy)]
struct Value {
    sign: f64,
    logarithm: f64,
    /// The relative size of the smallest factor.
    nearest: f64,
}

impl Value {
    /// Linear up to `exp(logarithm)` and logarithmic beyond, so that the secant method works both where
    /// multipliers race along a line and where they grow exponentially.
    fn relative_to(self, logarithm: f64) -> f64 {
        let excess = self.logarithm - logarithm;
        self.sign * if excess > 30.0 { excess + std::f64::consts::LN_2 } else { excess.exp().asinh() }
    }
}

impl Test {
    fn value(self, multipliers: &Multipliers) -> Value {
        let bounded = |z: &Complex| if z.abs() > 1e100 { *z * (1e100 / z.abs()) } else { *z };
        let all = || multipliers.others.iter().map(bounded).enumerate();
        let mut value = Value { sign: 1.0, logarithm: 0.0, nearest: 1.0 };
        let mut include = |z: Complex, critical: f64| {
            let factor = (z - Complex::real(critical)).abs();
            value.logarithm += factor.max(f64::MIN_POSITIVE).ln();
            value.nearest = value.nearest.min(factor);
            if z.im == 0.0 && (z.re - critical) * critical > 0.0 {
                value.sign = -value.sign;
            }
        };
        for (i, z) in all() {
            match self {
                Self::PlusOne => include(z, 1.0),
                Self::MinusOne => include(z, -1.0),
                Self::Pair => all().skip(i + 1).for_each(|(_, other)| include(z * other, 1.0)),
            }
        }
        value
    }
}

/// The nontrivial multipliers at the two ends of a step.
type Ends<'a> = [Option<&'a Multipliers>; 2];

/// The test's values at the ends, if it changes sign by more than noise.
fn change(test: Test, multipliers: Ends) -> Option<[Value; 2]> {
    let [from, to] = [multipliers[0]?, multipliers[1]?];
    let values = [from, to].map(|end| test.value(end));
    let clear = values[0].nearest + values[1].nearest > 10.0 * from.noise().max(to.noise());
    let possible = test != Test::Pair || from.unstable(0) != to.unstable(0);
    (clear && possible && values[0].sign != values[1].sign).then_some(values)
}

pub struct Detector<'a, 'b> {
    pub system: &'b mut CycleSystem<'a>,
    pub describer: &'b mut Describer<'a>,
    pub parameter: usize,
}

impl Detector<'_, '_> {
    /// The bifurcations in `step`, each with the fraction of the step at which it lies.
    pub fn events(&mut self, step: &Step, multipliers: Ends) -> Vec<(f64, Cycle)> {
        self.search(step, multipliers, MAX_DEPTH)
    }

    fn search(&mut self, step: &Step, multipliers: Ends, depth: usize) -> Vec<(f64, Cycle)> {
        let changes =
            [Test::PlusOne, Test::MinusOne, Test::Pair].map(|test| change(test, multipliers).is_some());
        let explained: usize =
            changes.iter().zip([1, 1, 2]).map(|(&changes, count)| usize::from(changes) * count).sum();
        let is_blind = multipliers.iter().any(Option::is_none);
        let jump = multipliers[0]
            .zip(multipliers[1])
            .map_or(0, |(from, to)| from.unstable(0).abs_diff(to.unstable(0)));
        if jump <= explained.max(1) || depth == 0 {
            if explained == 0 && !(self.turn(step).is_some() && (is_blind || self.is_crossed(step))) {
                return Vec::new();
            }
            if let Some(found) = self.confirm(step) {
                let coarse = |fraction: f64| (fraction * (1.0 + 2.0 * OVERLAP) - OVERLAP).clamp(1e-9, 1.0);
                return found.into_iter().map(|(fraction, cycle)| (coarse(fraction), cycle)).collect();
            }
        }
        let Some(middle) = step.node_at(self.system, 0.5).filter(|_| depth > 0) else {
            // Something changes here that cannot be named. A cycle without multipliers says so.
            let node = Some(step.ends[1].clone()).filter(|node| self.system.condense(&node.u));
            let unknown =
                node.map(|node| Cycle { multipliers: None, ..self.describer.cycle(self.system, node) });
            return unknown.map(|cycle| (1.0, cycle)).into_iter().collect();
        };
        let between = self.describer.multipliers(self.system, &middle);
        let halves = [[step.ends[0].clone(), middle.clone()], [middle, step.ends[1].clone()]];
        let halves = halves.map(|ends| Step::new(self.system, ends));
        let first = self.search(&halves[0], [multipliers[0], between.as_ref()], depth - 1).into_iter();
        let second = self.search(&halves[1], [between.as_ref(), multipliers[1]], depth - 1).into_iter();
        let first = first.map(|(fraction, cycle)| (0.5 * fraction, cycle));
        first.chain(second.map(|(fraction, cycle)| (0.5 + 0.5 * fraction, cycle))).collect()
    }

    /// The parameter's speed at the ends, if it clearly changes sign.
    fn turn(&mut self, step: &Step) -> Option<[f64; 2]> {
        let speeds = step.ends.each_ref().map(|end| end.tangent[self.parameter]);
        ((speeds[0] < 0.0) != (speeds[1] < 0.0)).then_some(())?;
        step.enter(self.system);
        let weight = self.system.metric(&step.ends[0].u)[self.parameter];
        ((speeds[0] - speeds[1]).abs() * weight > VERTICAL).then_some(speeds)
    }

    /// Whether the parameter clearly moves the same way at both ends of a step that has been entered.
    fn runs_on(&self, step: &Step) -> bool {
        let weight = self.system.metric(&step.ends[0].u)[self.parameter];
        let [from, to] = step.ends.each_ref().map(|end| end.tangent[self.parameter] * weight);
        from * to > 0.0 && from.abs().min(to.abs()) > SLOPED
    }

    /// Whether another family crosses within the step.
    fn is_crossed(&mut self, step: &Step) -> bool {
        step.enter(self.system);
        self.system.orientation(&step.ends[0]) != self.system.orientation(&step.ends[1])
    }

    fn is_crossed_near(&mut self, step: &Step, fraction: f64) -> bool {
        let segment = step.segment(self.system);
        let [before, after] = [-TIP, TIP].map(|offset| segment.at((fraction + offset).clamp(0.0, 1.0)));
        self.system.orientation(&before) != self.system.orientation(&after)
    }

    fn confirm(&mut self, coarse: &Step) -> Option<Vec<(f64, Cycle)>> {
        let segment = coarse.segment(self.system);
        let mut ends = [-OVERLAP, 1.0 + OVERLAP].map(|fraction| segment.at(fraction));
        self.system.bisect(&mut ends);
        let mut multipliers = [None, None];
        for (side, node) in ends.iter_mut().enumerate() {
            Corrector::default().correct(self.system, node).then_some(())?;
            multipliers[side] = self.describer.multipliers(self.system, node);
        }
        let (step, multipliers) = (Step::new(self.system, ends), multipliers.each_ref().map(Option::as_ref));
        let passes_one = change(Test::PlusOne, multipliers).is_some();
        // A fold must turn, which says more than a determinant that may be lost in rounding.
        let crossed = self.is_crossed(&step) || (passes_one && self.runs_on(&step));
        let (plus_one, zero) =
            if crossed { (Event::Branch, Zero::Singular) } else { (Event::Fold, Zero::Regular) };
        let mut found = Vec::new();
        let turn = self.turn(&step);
        // With no multiplier passing through 1, a turn is the tip of a pitchfork or else an error of collocation.
        let is_blind = multipliers.iter().any(Option::is_none);
        if let Some(speeds) = turn.filter(|_| !passes_one && (crossed || is_blind)) {
            let parameter = self.parameter;
            let located = step.locate(self.system, speeds, zero, |_, node| node.tangent[parameter]);
            let (fraction, cycle) = self.describe(located?, plus_one);
            // A fold and a crossing elsewhere in the step look the same from its ends.
            (!crossed || self.is_crossed_near(&step, fraction)).then_some(())?;
            found.extend(
                cycle
                    .multipliers
                    .as_ref()
                    .is_none_or(|known| known.gap() < 1e-2)
                    .then_some((fraction, cycle)),
            );
        }
        for (test, event, zero) in [
            (Test::PlusOne, plus_one, zero),
            (Test::MinusOne, Event::PeriodDoubling, Zero::Regular),
            (Test::Pair, Event::Torus, Zero::Regular),
        ] {
            let Some(values) = change(test, multipliers) else { continue };
            let unit = values[0]
                .logarithm
                .min(values[1].logarithm)
                .max(values[0].logarithm.max(values[1].logarithm).min(0.0));
            let located = step.locate(
                self.system,
                values.map(|value| value.relative_to(unit)),
                zero,
                |system, node| {
                    let multipliers =
                        system.condense(&node.u).then(|| self.describer.multipliers(system, node));
                    multipliers
                        .flatten()
                        .map_or(f64::NAN, |multipliers| test.value(&multipliers).relative_to(unit))
                },
            );
            found.extend(
                Some(self.describe(located?, event)).filter(|found| test != Test::Pair || is_torus(&found.1)),
            );
        }
        Some(found)
    }

    fn describe(&mut self, (fraction, node): (f64, Node), event: Event) -> (f64, Cycle) {
        (fraction, self.describer.cycle(self.system, node).with_event(event))
    }
}

fn is_torus(cycle: &Cycle) -> bool {
    let nearest = cycle.multipliers.as_ref().and_then(Multipliers::nearest_complex);
    nearest.is_some_and(|multiplier| (multiplier.abs() - 1.0).abs() < 1e-4)
}
