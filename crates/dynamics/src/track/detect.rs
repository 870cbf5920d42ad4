//! Finding the zeros of test functions along a track.
//!
//! Stability is watched through the real parts of the eigenvalues, sorted: each is continuous, and none
//! vanishes at a neutral saddle. Steps are split wherever two zeros could hide in one.

use bifurc_algebra::{Complex, Vector};

use super::{End, Track, Walker};
use crate::Space;
use crate::continuation::{Node, Zero, locate};
use crate::equilibria::{Eigenvalues, lies_on_continuum};
use crate::locus::{Degeneracy, Kind, Sample, SteadySystem};

/// Steps are not split below this length, nor more often than this along one track.
const SHORTEST: f64 = 1e-7;
const MAX_SPLITS: usize = 2000;
/// An eigenvalue counts as zero if it is this small against its own size nearby.
const TINY: f64 = 1e-5;
const NEARBY: f64 = 0.02;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Test {
    /// This entry of the tangent: an equilibrium branch turns.
    Turn(usize),
    Own(Degeneracy),
    /// The real part of this eigenvalue, counted from the right among those not prescribed.
    Rank(usize),
    /// A stand-in for the determinant. In a conservative system a centre becomes a saddle with no real
    /// part changing its sign.
    Determinant,
}

impl Test {
    #[inline]
    pub fn read(self, sample: &Sample) -> f64 {
        match self {
            Self::Turn(entry) => sample.node.tangent[entry],
            Self::Own(which) => sample.tests[which as usize].signal(),
            Self::Rank(rank) => eigenvalue(sample, rank).map_or(f64::NAN, |value| value.re),
            Self::Determinant => sample.others.as_ref().map_or(f64::NAN, |others| {
                let size: f64 = others.sizes().iter().take(2).product();
                if others.unstable().is_multiple_of(2) { size } else { -size }
            }),
        }
    }
}

/// A large system lists only its rightmost eigenvalues, the last of which bounds the rest.
fn eigenvalue(sample: &Sample, rank: usize) -> Option<Complex> {
    let values = &sample.others.as_ref()?.0;
    values.get(rank).or(values.last()).copied()
}

fn unstable(sample: &Sample) -> Option<usize> {
    sample.others.as_ref().map(|others| others.unstable())
}

/// A zero of a test function.
#[derive(Clone, Debug)]
pub(crate) struct Event {
    pub test: Test,
    pub sample: Sample,
    /// It lies between this sample of the track and the next.
    pub step: usize,
    /// The frequency of the eigenvalue that crosses, or zero if that is real.
    pub omega: f64,
    /// How many eigenvalues are zero here, beyond those that the kind of curve prescribes.
    pub zeros: usize,
}

impl Event {
    /// On a fold curve, whether a second zero eigenvalue shares the eigenvector of the first. Where the point is
    /// a sample of the track, rounding decides which of the two test functions shows it.
    pub fn is_jordan(&self) -> bool {
        let overlap = self.sample.tests[Degeneracy::Multiplicity as usize].value;
        self.test == Test::Own(Degeneracy::Multiplicity)
            || (matches!(self.test, Test::Rank(_)) && overlap.abs() < 1e-6)
    }
}

pub(super) fn detect(walker: &mut Walker, track: &mut Track) {
    let own: Vector<Test> = match track.locus.kind {
        Kind::Border(_) => return,
        Kind::Equilibrium => {
            [Test::Turn(walker.system.site.space.dimension() + track.locus.free[0])].into_iter().collect()
        }
        _ => Degeneracy::ALL.map(Test::Own).into_iter().collect(),
    };
    let space = walker.system.site.space;
    if track.is_continuum(space) || track.is_in_continuum(space) {
        return;
    }
    approach_bt_ends(walker, track);
    refine(walker, &mut track.samples, &own);
    for step in 0..track.samples.len() {
        let mut events = isolated_zeros(&track.samples, step, &own);
        events.extend(zeros_at_end(space, track, step, &own));
        if let [from, to, ..] = &track.samples[step..] {
            let mut found = sign_changes(walker, [from, to], step, &own);
            found.sort_by(|a, b| a.0.total_cmp(&b.0));
            events.extend(found.into_iter().map(|found| found.1));
        }
        // Where a rate is zero at the end of its range, the equilibria are often not isolated.
        let is_tip = |event: &Event| {
            event.omega == 0.0 && track.tips().iter().any(|tip| tip.1.node.u == event.sample.node.u)
        };
        events.retain(|event| !is_tip(event) || !lies_on_continuum(space, &event.sample.node.u));
        events.retain(|event| !is_pole_of_l1(space, track, event));
        for mut event in events {
            event.zeros = count_zeros(space, &track.samples, &event);
            track.events.push(event);
        }
    }
}

/// The samples a little way along the track on both sides of `event`.
fn sides<'a>(space: &Space, samples: &'a [Sample], event: &Event) -> impl Iterator<Item = &'a Sample> {
    let is_away = |sample: &&Sample| space.distance(&event.sample.node.u, &sample.node.u) > NEARBY;
    let (before, after) = samples.split_at(event.step + 1);
    [before.iter().rev().find(is_away).or(samples.first()), after.iter().find(is_away).or(samples.last())]
        .into_iter()
        .flatten()
}

fn count_zeros(space: &Space, samples: &[Sample], event: &Event) -> usize {
    let sizes = |sample: &Sample| sample.others.as_ref().map(Eigenvalues::sizes).unwrap_or_default();
    let usual: Vec<Vector<f64>> = sides(space, samples, event).map(sizes).collect();
    let is_tiny = |&(k, size): &(usize, f64)| {
        usual.iter().any(|usual| usual.get(k).is_some_and(|usual| size <= TINY * usual))
    };
    sizes(&event.sample).into_iter().enumerate().take_while(is_tiny).count()
}

/// Where two thresholds meet, the frequency of a Hopf curve may touch zero. There `l1` changes its sign through
/// infinity, at no Bautin point. That zero of the test function is multiple, and so located poorly.
fn is_pole_of_l1(space: &Space, track: &Track, event: &Event) -> bool {
    let kappa = |sample: &Sample| sample.node.u[space.width()];
    // Towards the end of a range a frequency may well fall that far, with a rate.
    let is_at_end = |&(end, tip): &(End, &Sample)| {
        matches!(end, End::Range(_)) && space.distance(&tip.node.u, &event.sample.node.u) < NEARBY
    };
    let tiny = if track.tips().iter().any(is_at_end) { TINY } else { 1e-3 };
    track.locus.kind == Kind::Hopf
        && matches!(event.test, Test::Own(_))
        && sides(space, &track.samples, event).any(|usual| kappa(&event.sample) <= tiny * tiny * kappa(usual))
}

/// `l1` is undefined at a Bogdanov-Takens point, so the step to one gets a sample just short of it.
fn approach_bt_ends(walker: &mut Walker, track: &mut Track) {
    for (side, fraction) in [(1, 0.999), (0, 0.001)] {
        let Some(last_step) = track.samples.len().checked_sub(2).filter(|_| track.ends[side] == End::Bt)
        else {
            continue;
        };
        split(walker, &mut track.samples, side * last_step, fraction);
    }
}

fn split(walker: &mut Walker, samples: &mut Vec<Sample>, step: usize, fraction: f64) -> bool {
    let node = walker.point_between(&samples[step], &samples[step + 1], fraction);
    node.map(|node| samples.insert(step + 1, walker.system.sample(node))).is_some()
}

fn refine(walker: &mut Walker, samples: &mut Vec<Sample>, own: &[Test]) {
    let length = |walker: &mut Walker, pair: &[Sample]| walker.segment(&pair[0].node, &pair[1].node).length();
    let mut lengths: Vec<f64> = samples.windows(2).map(|pair| length(walker, pair)).collect();
    let (mut step, mut splits) = (0, 0);
    while step < lengths.len() && splits < MAX_SPLITS {
        let ranks = unstable(&samples[step])
            .into_iter()
            .flat_map(|count| count.saturating_sub(1)..=count)
            .map(Test::Rank);
        let suspect = lengths[step] > SHORTEST
            && (own.iter().copied().chain(ranks).any(|test| may_hide_zeros(samples, &lengths, step, test))
                || eigenvalues_trade_places(&samples[step], &samples[step + 1]));
        if suspect && split(walker, samples, step, 0.47) {
            let halves = [0, 1].map(|half| length(walker, &samples[step + half..]));
            lengths.splice(step..=step, halves);
            splits += 1;
            step = step.saturating_sub(1);
        } else {
            step += 1;
        }
    }
}

/// Whether the neighbouring steps suggest more zeros in this one than its ends show.
///
/// Around a pair of zeros the function's size is convex, so it stays above the lines through the
/// neighbouring steps. Where those lines stay positive, there is no such pair.
fn may_hide_zeros(samples: &[Sample], lengths: &[f64], step: usize, test: Test) -> bool {
    let (from, to, length) = (test.read(&samples[step]), test.read(&samples[step + 1]), lengths[step]);
    let slope = |step: usize| {
        let length = lengths.get(step)?;
        Some((test.read(&samples[step + 1]) - test.read(&samples[step])) / length)
            .filter(|slope| slope.is_finite())
    };
    let (before, after) = (step.checked_sub(1).and_then(slope), slope(step + 1));
    if from * to < 0.0 {
        // Three zeros show as a flat step between steep ones.
        let here = (to - from) / length;
        return before.zip(after).is_some_and(|(before, after)| before / here > 2.5 && after / here > 2.5);
    }
    if !(from * to > 0.0) || before.or(after).is_none() {
        return false;
    }
    // How far into the step each line reaches zero, if it heads there; with a margin, as few dips are convex.
    let reach = |value: f64, slope: Option<f64>| {
        slope.map_or(0.0, |slope| if value * slope < 0.0 { -value / slope } else { f64::INFINITY })
    };
    let (entering, leaving) = (reach(from, before), reach(to, after.map(|slope| -slope)));
    if before.is_some() && after.is_some() {
        entering + leaving < 1.5 * length
    } else {
        // With one line only, a function that merely flattens out towards an end must not count.
        entering + leaving < 0.9 * length
    }
}

/// Whether one eigenvalue may have crossed to the right as another crossed to the left.
fn eigenvalues_trade_places(from: &Sample, to: &Sample) -> bool {
    let (Some(before), Some(after)) = (&from.others, &to.others) else { return false };
    let crosses = |value: &Complex, others: &[Complex]| {
        let nearest = others
            .iter()
            .min_by(|a, b| (**a - *value).norm_squared().total_cmp(&(**b - *value).norm_squared()));
        nearest.is_some_and(|other| other.re < 0.0)
    };
    let leaves = |here: &[Complex], there: &[Complex]| {
        here.iter().any(|value| value.re > 0.0 && crosses(value, there))
    };
    leaves(&before.0, &after.0) && leaves(&after.0, &before.0)
}

/// Zeros that fall exactly on a sample, as at the end of a range. A test that stays zero has none.
fn isolated_zeros(samples: &[Sample], step: usize, own: &[Test]) -> Vec<Event> {
    let sample = &samples[step];
    let neighbours =
        || [step.checked_sub(1), Some(step + 1)].into_iter().flatten().filter_map(|other| samples.get(other));
    let on_axis = sample.others.iter().flat_map(|others| others.0.iter().enumerate());
    let ranks =
        on_axis.filter(|(_, value)| value.re == 0.0 && value.im >= 0.0).map(|(rank, _)| Test::Rank(rank));
    let is_isolated = |test: &Test| {
        test.read(sample) == 0.0
            && samples.len() > 1
            && neighbours().all(|other| test.read(other).abs() > 0.0)
    };
    let step = step.min(samples.len().saturating_sub(2));
    let event =
        |test| Event { test, sample: sample.clone(), step, omega: frequency(test, sample, 0.0), zeros: 0 };
    own.iter().copied().chain(ranks).filter(is_isolated).map(event).collect()
}

/// Zeros within rounding of an end of a range, where no sign change can show them. Users do end ranges
/// on thresholds.
fn zeros_at_end(space: &Space, track: &Track, index: usize, own: &[Test]) -> Vec<Event> {
    let (samples, last) = (&track.samples, track.samples.len() - 1);
    let is_end = |side: usize| index == side * last && matches!(track.ends[side], End::Range(_));
    if !is_end(0) && !is_end(1) {
        return Vec::new();
    }
    let sample = &samples[index];
    let inwards = (1..=last).map(|offset| &samples[if index == 0 { offset } else { last - offset }]);
    let mut inwards = inwards.map(|other| (other, space.distance(&sample.node.u, &other.node.u)));
    let Some((other, distance)) = inwards.find(|other| other.1 > 1e-4) else { return Vec::new() };
    let ranks =
        unstable(sample).into_iter().flat_map(|count| count.saturating_sub(1)..=count).map(Test::Rank);
    let vanishes = |test: &Test| test.read(sample).abs() < 1e-10 * test.read(other).abs() / distance;
    let event = |test| Event {
        test,
        sample: sample.clone(),
        step: index.min(last - 1),
        omega: frequency(test, sample, 0.0),
        zeros: 0,
    };
    own.iter().copied().chain(ranks).filter(vanishes).map(event).collect()
}

/// The events in one step, each with how far along it lies.
fn sign_changes(walker: &mut Walker, ends: [&Sample; 2], step: usize, own: &[Test]) -> Vec<(f64, Event)> {
    let changes = |test: &Test| test.read(ends[0]) * test.read(ends[1]) < 0.0;
    let mut tests: Vector<Test> = own.iter().copied().filter(changes).collect();
    let mut zero_is_known =
        tests.iter().any(|test| matches!(test, Test::Turn(_) | Test::Own(Degeneracy::Multiplicity)));
    let own_zero = zero_is_known;
    if let (Some(before), Some(after)) = (unstable(ends[0]), unstable(ends[1])) {
        // Of several eigenvalues that cross as a branch turns, any one may be that of the turn.
        zero_is_known &= before.abs_diff(after) == 1 || walker.system.kind != Kind::Equilibrium;
        for rank in (before.min(after)..before.max(after)).filter(|&rank| changes(&Test::Rank(rank))) {
            let parts = ends.map(|end| eigenvalue(end, rank).map_or(0.0, |value| value.im));
            let is_conjugate = parts[0] < 0.0 && parts[1] < 0.0;
            // A real eigenvalue that crosses with the curve's own test needs no second search.
            let is_explained = parts == [0.0; 2] && std::mem::take(&mut zero_is_known);
            if !is_conjugate && !is_explained {
                tests.push(Test::Rank(rank));
            }
        }
    }
    if tests.is_empty() && walker.system.kind == Kind::Equilibrium && changes(&Test::Determinant) {
        tests.push(Test::Determinant);
    }
    let event = |test: Test| {
        let values = ends.map(|end| test.read(end));
        let read = |system: &mut SteadySystem, node: &Node| match test {
            _ if system.has_come_apart(node) => f64::NAN,
            Test::Turn(entry) => node.tangent[entry],
            Test::Own(which) => system.sample(node.clone()).tests[which as usize].value,
            Test::Rank(_) | Test::Determinant => test.read(&system.sample(node.clone())),
        };
        walker.system.resume_at(ends[0]);
        let nodes = ends.map(|end| &end.node);
        let found = locate(&mut walker.system, &mut walker.corrector, nodes, values, Zero::Singular, read);
        let sample = walker.system.sample(found.node);
        let is_pole = test.read(&sample).abs() > 0.1 * values[0].abs().max(values[1].abs());
        let size = |end: &Sample| {
            if let Test::Rank(rank) = test { eigenvalue(end, rank).map_or(0.0, Complex::abs) } else { 0.0 }
        };
        let omega = frequency(test, &sample, size(ends[0]).max(size(ends[1])));
        let repeats = own_zero
            && matches!(test, Test::Rank(_))
            && omega == 0.0
            && walker.system.kind != Kind::Equilibrium;
        (!is_pole && !repeats).then_some((found.fraction, Event { test, sample, step, omega, zeros: 0 }))
    };
    tests.into_iter().filter_map(event).collect()
}

/// Rounding turns a double zero into a tiny pair, so a frequency counts only against the `size` nearby.
fn frequency(test: Test, sample: &Sample, size: f64) -> f64 {
    let Test::Rank(rank) = test else { return 0.0 };
    eigenvalue(sample, rank).map(|value| value.im.abs()).filter(|&omega| omega > TINY * size).unwrap_or(0.0)
}
