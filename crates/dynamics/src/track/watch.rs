//! The test functions along a curve of equilibria, and what their zeros are.
//!
//! Stability is watched through the real parts of the eigenvalues, sorted: each is continuous, and none
//! vanishes at a neutral saddle.

use bifurc_algebra::{Complex, Vector, dot};
use bifurc_continuation::tolerance::SHORTEST_JUNCTION;
use bifurc_continuation::{Junction, Root};

use super::{End, Event, Track};
use crate::Space;
use crate::equilibria::lies_on_continuum;
use crate::locus::{Auxiliary, Critical, Degeneracy, Locus, Sample, unfolding};
use crate::tolerance::{JORDAN, TOUCHED, VANISHED};

/// In scaled units: how far along the curve the usual size of an eigenvalue is taken.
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
    /// The determinant of the defining system, which the tracer watches: another branch crosses.
    Crossing,
}

impl Test {
    #[inline]
    pub fn read(self, sample: &Sample) -> f64 {
        match self {
            Self::Turn(entry) => sample.node.tangent[entry],
            Self::Own(which) => sample.tests[which as usize].signal(),
            Self::Rank(rank) => sample.others.as_ref().map_or(f64::NAN, |others| others.rate(rank)),
            Self::Crossing => f64::NAN,
            Self::Determinant => sample.others.as_ref().map_or(f64::NAN, |others| {
                let size: f64 = others.moduli().iter().take(2).product();
                if others.unstable().is_multiple_of(2) { size } else { -size }
            }),
        }
    }
}

/// A large system lists only its rightmost eigenvalues, the last of which bounds the rest.
fn eigenvalue(sample: &Sample, rank: usize) -> Option<Complex> {
    let values = &sample.others.as_ref()?.values;
    values.get(rank).or(values.last()).copied()
}

fn unstable(sample: &Sample) -> Option<usize> {
    sample.others.as_ref().map(|others| others.unstable())
}

/// What the eigenvalues are at a zero of a test function.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Eigenvalue {
    /// The frequency of the one that crosses, or zero if that is real.
    pub omega: f64,
    /// How many are zero here, beyond those that the kind of curve prescribes.
    pub zeros: usize,
    /// Whether another curve crosses here. Test functions then vanish for that reason, and are located poorly.
    pub at_junction: bool,
}

/// On a fold curve, whether a second zero eigenvalue shares the eigenvector of the first. Where the point is
/// a sample of the track, rounding decides which of the two test functions shows it.
pub(crate) fn is_jordan(event: &Event) -> bool {
    let overlap = event.sample.tests[Degeneracy::Multiplicity as usize].value;
    event.test == Test::Own(Degeneracy::Multiplicity)
        || (matches!(event.test, Test::Rank(_)) && overlap.abs() < JORDAN)
}

pub(super) fn tests(space: &Space, locus: &Locus, ends: [&Sample; 2]) -> Vector<Test> {
    let mut tests = Vector::new();
    if locus.is_branch() {
        tests.push(Test::Turn(space.dimension() + locus.free[0]));
    } else {
        tests.extend(Degeneracy::ALL.map(Test::Own));
    }
    if let [Some(from), Some(to)] = ends.map(|end| end.others.as_ref()) {
        tests.extend(from.ranks_towards(to).map(Test::Rank));
    }
    tests
}

pub(super) fn select(locus: &Locus, ends: [&Sample; 2], changing: &mut Vector<Test>) {
    let mut zero_is_known = changing.iter().any(|&test| has_zero_eigenvalue(test));
    if let (Some(before), Some(after)) = (unstable(ends[0]), unstable(ends[1])) {
        // Of several eigenvalues that cross as a branch turns, any one may be that of the turn.
        zero_is_known &= before.abs_diff(after) == 1 || !locus.is_branch();
    }
    changing.retain(|test| {
        let Test::Rank(rank) = *test else { return true };
        let parts = ends.map(|end| eigenvalue(end, rank).map_or(0.0, |value| value.im));
        let is_conjugate = parts[0] < 0.0 && parts[1] < 0.0;
        // A real eigenvalue that crosses with the curve's own test needs no second search.
        let is_explained = parts == [0.0; 2] && std::mem::take(&mut zero_is_known);
        !is_conjugate && !is_explained
    });
    if changing.is_empty() && locus.is_branch() && changes(Test::Determinant, ends) {
        changing.push(Test::Determinant);
    }
}

fn has_zero_eigenvalue(test: Test) -> bool {
    matches!(test, Test::Turn(_) | Test::Crossing | Test::Own(Degeneracy::Multiplicity))
}

fn changes(test: Test, ends: [&Sample; 2]) -> bool {
    test.read(ends[0]) * test.read(ends[1]) < 0.0
}

pub(super) fn name(space: &Space, track: &Track, root: &Root<Sample>) -> Option<Eigenvalue> {
    let ends = track.step(root.step).map(|step| step.ends).filter(|&ends| changes(root.test, ends));
    let mut omega = 0.0;
    if let Test::Rank(rank) = root.test {
        let (value, size) =
            (eigenvalue(&root.sample, rank)?, |end| eigenvalue(end, rank).map_or(0.0, Complex::abs));
        // Rounding turns a double zero into a tiny pair, so a frequency counts only against the size nearby.
        if value.im.abs() > VANISHED * ends.map_or(0.0, |ends| size(ends[0]).max(size(ends[1]))) {
            omega = value.im.abs();
        }
        let repeats = |ends| omega == 0.0 && changes(Test::Own(Degeneracy::Multiplicity), ends);
        (!ends.map_or(value.im < 0.0, repeats)).then_some(())?;
    }
    // Where a rate is zero at the end of its range, the equilibria are often not isolated.
    let is_tip = omega == 0.0 && track.tips().iter().any(|tip| tip.1.node.u == root.sample.node.u);
    let is_void =
        (is_tip && lies_on_continuum(space, &root.sample.node.u)) || is_pole_of_l1(space, track, root);
    let is_here =
        |junction: &Junction| space.distance(&junction.node.u, &root.sample.node.u) < SHORTEST_JUNCTION;
    let at_junction = track.junctions.iter().any(is_here) || meets_branch_curve(space, track, root);
    (!is_void).then(|| Eigenvalue { omega, zeros: count_zeros(space, &track.samples, root), at_junction })
}

/// The first samples on both sides of `event` that are further from it than `reach`, or else the ends.
fn sides<'a>(
    space: &Space,
    samples: &'a [Sample],
    event: &Root<Sample>,
    reach: f64,
) -> impl Iterator<Item = &'a Sample> {
    let is_away = |sample: &&Sample| space.distance(&event.sample.node.u, &sample.node.u) > reach;
    let (before, after) = samples.split_at(event.step + 1);
    [before.iter().rev().find(is_away).or(samples.first()), after.iter().find(is_away).or(samples.last())]
        .into_iter()
        .flatten()
}

fn count_zeros(space: &Space, samples: &[Sample], event: &Root<Sample>) -> usize {
    let sizes = |sample: &Sample| sample.others.as_ref().map(|others| others.moduli()).unwrap_or_default();
    let usual: Vec<Vector<f64>> = sides(space, samples, event, NEARBY).map(sizes).collect();
    let is_tiny = |&(k, size): &(usize, f64)| {
        usual.iter().any(|usual| usual.get(k).is_some_and(|usual| size <= VANISHED * usual))
    };
    sizes(&event.sample).into_iter().enumerate().take_while(is_tiny).count()
}

/// Where two thresholds meet, the frequency of a Hopf curve may touch zero. There `l1` changes its sign through
/// infinity, at no Bautin point. That zero of the test function is multiple, and so located poorly.
fn is_pole_of_l1(space: &Space, track: &Track, event: &Root<Sample>) -> bool {
    let kappa = |sample: &Sample| sample.node.u[space.width()];
    // Towards the end of a range a frequency may well fall that far, with a rate.
    let is_at_end = |&(end, tip): &(&End, &Sample)| {
        matches!(end, End::Range(_)) && space.distance(&tip.node.u, &event.sample.node.u) < NEARBY
    };
    let tiny = if track.tips().iter().any(is_at_end) { VANISHED } else { TOUCHED };
    track.locus.has(Auxiliary::Frequency)
        && matches!(event.test, Test::Own(_))
        && sides(space, &track.samples, event, NEARBY)
            .any(|usual| kappa(&event.sample) <= tiny * tiny * kappa(usual))
}

/// Where a fold curve meets a branch curve, `a` vanishes as at a cusp. But so does the push of the parameters on the
/// critical mode, which therefore turns round. The branch curve solves the fold's equations twice over, so their
/// determinant keeps its sign there.
fn meets_branch_curve(space: &Space, track: &Track, root: &Root<Sample>) -> bool {
    let locus = &track.locus;
    let is_fold = locus.definition.critical == Critical::Zero && locus.definition.auxiliary.is_none();
    is_fold && root.test == Test::Own(Degeneracy::Leading) && {
        let mut pushes = sides(space, &track.samples, root, SHORTEST_JUNCTION)
            .filter_map(|side| unfolding(space, side, &locus.free));
        pushes.next().zip(pushes.next()).is_some_and(|(before, after)| dot(&before, &after) < 0.0)
    }
}
