//! Locating and naming the bifurcations of a family.
//!
//! Each must show again on a mesh twice as fine, and is located there.

use bifurc_continuation::{CurveProblem, Finding, Located, Node, Step, Zero, locate};

use super::CycleProblem;
use super::monitor::{self, Test};
use crate::cycle::setting::PARAMETER_ERROR;
use crate::cycle::{Cycle, Event, Track};

type Tracer<'t, 'a, S> = bifurc_continuation::Tracer<'t, CycleProblem<'a, S>>;

/// The part of its step by which the finer mesh may move a zero out of that step.
const SHIFT: f64 = 0.2;
/// A component of the unit tangent. Above it, the direction in which the parameter moves is beyond doubt.
const SLOPED: f64 = 1e-2;
/// At a branch point, the determinant changes its sign within this part of a step.
const TIP: f64 = 0.05;
/// Scaled length. A zero that could not be bracketed more closely than this has not been located.
const BRACKET: f64 = 2e-3;
/// A multiplier that is this near to its critical value has been located. Rounding alone leaves it further off.
const CRITICAL: f64 = 1e-3;
/// A multiplier that passes 1 by less than this may only touch it, as far as the errors beside a branch point let one tell.
const TOUCHING: f64 = 1e-5;
const MAX_HALVINGS: usize = 4;
/// The parts of a step at which the multipliers are looked at on each side of a turn, one after the other.
const BESIDE_TURN: [f64; 2] = [0.03, 0.003];

/// The bifurcation behind a change of sign in `step`; `None` if it could not be located.
pub fn find<S>(
    tracer: &mut Tracer<S>,
    step: Step<Cycle>,
    test: Test,
    parameter: usize,
) -> Option<Finding<Cycle>> {
    let is_turn = matches!(test, Test::Turn(_) | Test::BesideTurn(_));
    let is_blind = step.ends.iter().any(|end| end.multipliers.is_none());
    // With no multiplier passing through 1 and no crossing, a turn is an error of collocation.
    if is_turn && !is_blind && !is_crossed(tracer, step, [0.0, 1.0]) {
        return Some(Finding::Spurious);
    }
    let mut span = [0.0, 1.0];
    let mut ends = refined(tracer, step, span)?;
    if !test.changes_sign(ends.each_ref()) {
        let [from, to] = ends.each_ref().map(|end| test.read(end).abs());
        span = if from < to { [-SHIFT, SHIFT] } else { [1.0 - SHIFT, 1.0 + SHIFT] };
        ends = refined(tracer, step, span)?;
    }
    if !test.changes_sign(ends.each_ref()) || (is_turn && Test::PlusOne.changes_sign(ends.each_ref())) {
        return (is_turn || test == Test::Pair).then_some(Finding::Spurious);
    }
    let mut test = test;
    if is_turn
        && let Some((turn, fraction, between)) = beyond_one(tracer, Step::new(ends.each_ref()), parameter)
    {
        tracing::debug!(fraction, "a multiplier passes 1 twice in one step");
        let dropped = usize::from((turn < fraction) == matches!(test, Test::Turn(_)));
        (span[dropped], ends[dropped], test) =
            (span[0] + fraction * (span[1] - span[0]), between, Test::PlusOne);
    } else if matches!(test, Test::BesideTurn(_)) {
        return Some(Finding::Spurious);
    }
    Some(match locate_and_name(tracer, Step::new(ends.each_ref()), test, parameter)? {
        Finding::Zero(fraction, cycle) => {
            Finding::Zero((span[0] + fraction * (span[1] - span[0])).clamp(0.0, 1.0), cycle)
        }
        other => other,
    })
}

/// The same for a step on the finer mesh.
fn locate_and_name<S>(
    tracer: &mut Tracer<S>,
    fine: Step<Cycle>,
    test: Test,
    parameter: usize,
) -> Option<Finding<Cycle>> {
    // A fold must turn, which says more than a determinant that may be lost in rounding.
    let [from, to] = fine.ends.map(|end| monitor::speed(tracer.problem.setting, parameter, end));
    let runs_on = from * to > 0.0 && from.abs().min(to.abs()) > SLOPED;
    let is_crossing = matches!(test, Test::PlusOne | Test::Turn(_)) && is_crossed(tracer, fine, [0.0, 1.0]);
    let event = match test {
        Test::MinusOne => Event::PeriodDoubling,
        Test::Pair => Event::Torus,
        _ if is_crossing || runs_on => Event::Branch,
        _ => Event::Fold,
    };
    let zero = if event == Event::Branch { Zero::Singular } else { Zero::Regular };
    let Located { mut node, fraction, bracket } = locate_in(tracer, fine, test, zero)?;
    (zero == Zero::Singular || tracer.problem.system.distance(&bracket[0].u, &bracket[1].u) < BRACKET)
        .then_some(())?;
    // A fold and a crossing elsewhere in the step look the same from its ends.
    let around = [-TIP, TIP].map(|offset| (fraction + offset).clamp(0.0, 1.0));
    (!is_crossing || is_crossed(tracer, fine, around)).then_some(())?;

    let (setting, value) = (tracer.problem.setting, node.u[parameter]);
    node.u[parameter] = setting.clamped(parameter, value);
    if (node.u[parameter] - value).abs() > PARAMETER_ERROR * setting.scale(parameter, value) {
        return Some(Finding::Spurious);
    }
    let sample = if event == Event::Branch { CycleProblem::sample_at_crossing } else { CycleProblem::sample };
    let mut cycle = sample(&mut tracer.problem, node).with_event(event);
    match is_critical(&cycle, test) {
        Some(true) => {}
        Some(false) if matches!(test, Test::Turn(_)) => return (!is_crossing).then_some(Finding::Spurious),
        _ if test == Test::Pair => return cycle.multipliers.map(|_| Finding::Spurious),
        // The ends of the step prove it, but rounding makes the multiplier jump across its critical value.
        _ => cycle.multipliers = None,
    }
    Some(Finding::Zero(fraction, cycle))
}

/// Whether the cycle has the multiplier that `test` stands for, if that is known.
fn is_critical(cycle: &Cycle, test: Test) -> Option<bool> {
    let multipliers = cycle.multipliers.as_ref()?;
    let miss = match test {
        Test::Pair => multipliers.nearest_complex().map_or(1.0, |value| (value.abs() - 1.0).abs()),
        Test::Turn(_) => multipliers.gap(),
        _ => test.product(multipliers).nearest,
    };
    Some(miss < CRITICAL + multipliers.worst_error())
}

/// The cycles at two fractions of `step`, on a mesh twice as fine.
fn refined<S>(tracer: &mut Tracer<S>, step: Step<Cycle>, fractions: [f64; 2]) -> Option<[Cycle; 2]> {
    let segment = tracer.segment(step);
    let mut nodes = fractions.map(|fraction| segment.at(fraction));
    tracer.problem.system.bisect(&mut nodes);
    let [from, to] = nodes.map(|mut node| {
        tracer.corrector.correct(&mut tracer.problem, &mut node).then(|| tracer.problem.sample_step(node))
    });
    Some([from?, to?])
}

fn locate_in<S>(tracer: &mut Tracer<S>, step: Step<Cycle>, test: Test, zero: Zero) -> Option<Located> {
    tracer.problem.resume(step.frame);
    let (problem, corrector) = (&mut tracer.problem, &mut tracer.corrector);
    if let Test::Turn(parameter) = test {
        let speeds = step.nodes.map(|node| node.tangent[parameter]);
        return Some(locate(problem, corrector, step.nodes, speeds, zero, |_, node| node.tangent[parameter]));
    }
    let [from, to] = [test.of(step.ends[0])?, test.of(step.ends[1])?];
    let unit = from.logarithm.min(to.logarithm).max(from.logarithm.max(to.logarithm).min(0.0));
    let measure = |problem: &mut CycleProblem<S>, node: &Node| {
        let multipliers = problem
            .system
            .condense(&node.u)
            .then(|| problem.describer.multipliers(&mut problem.system, node));
        multipliers.flatten().map_or(f64::NAN, |multipliers| test.product(&multipliers).relative_to(unit))
    };
    Some(locate(problem, corrector, step.nodes, [from, to].map(|end| end.relative_to(unit)), zero, measure))
}

/// Whether another family crosses between two fractions of `step`.
fn is_crossed<S>(tracer: &mut Tracer<S>, step: Step<Cycle>, fractions: [f64; 2]) -> bool {
    let segment = tracer.segment(step);
    let [before, after] =
        fractions.map(|fraction| tracer.problem.system.determinant_sign(&segment.at(fraction)));
    before != after
}

/// Where the stability changes across samples without multipliers, looks for trusted ones nearer to them, between
/// which the bifurcation may then show.
pub fn narrow_blind_spots<S>(tracer: &mut Tracer<S>, track: &mut Track) {
    for _ in 0..MAX_HALVINGS {
        let known = track.samples.iter().enumerate().filter(|(_, cycle)| !cycle.is_in_tail);
        let known: Vec<(usize, usize)> = known
            .filter_map(|(index, cycle)| Some((index, cycle.multipliers.as_ref()?.unstable(0))))
            .collect();
        for [before, after] in known.array_windows().rev() {
            if after.0 > before.0 + 1 && before.1 != after.1 {
                tracing::debug!(step = before.0, "the stability changes where multipliers cannot be trusted");
                tracer.split(track, after.0 - 1, 0.5);
                tracer.split(track, before.0, 0.5);
            }
        }
    }
}

/// The fraction of `step` at which it turns, and a cycle beside that, with its fraction, at which a multiplier is on
/// the other side of 1 than at both ends.
///
/// Where the parameter turns, a multiplier is 1. If the step's ends do not show that, it has either touched 1, at the
/// tip of a pitchfork, or crossed it twice, however close together.
fn beyond_one<S>(tracer: &mut Tracer<S>, step: Step<Cycle>, parameter: usize) -> Option<(f64, f64, Cycle)> {
    let side = Test::PlusOne.of(step.ends[0]).and(Test::PlusOne.of(step.ends[1]))?.relative_to(0.0).signum();
    let turn = locate_in(tracer, step, Test::Turn(parameter), Zero::Singular)?.fraction;
    // The test on a linear scale, negative beyond 1, and the cycle if it is clearly so.
    let mut probe = |fraction: f64| {
        let node = tracer.node_at(step, fraction)?;
        let cycle = tracer.problem.sample_step(node);
        let product = Test::PlusOne.of(&cycle)?;
        let value = side * product.relative_to(0.0).sinh();
        let is_beyond =
            value < 0.0 && product.is_clear && product.nearest > TOUCHING && (0.0..1.0).contains(&fraction);
        Some((value, is_beyond.then_some((turn, fraction, cycle))))
    };
    BESIDE_TURN.into_iter().find_map(|offset| {
        let [before, after] = [probe(turn - offset)?, probe(turn + offset)?];
        // The lowest point of the parabola through these two and the zero at the turn.
        let (slope, bend) = (after.0 - before.0, after.0 + before.0);
        let lowest = || {
            (slope * slope > 8.0 * TOUCHING * bend).then(|| probe(turn - 0.5 * offset * slope / bend)?.1)?
        };
        before.1.or(after.1).or_else(lowest)
    })
}
