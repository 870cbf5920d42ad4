//! Are the eigenvalues those of the equations? Has each point the critical ones of its kind, and no others?
//!
//! The points of curves are screened by sums that cost as much as a Jacobian. Special points, isolated equilibria, a few
//! points of each curve and those that fail the screen are then examined one eigenvalue at a time.

use bifurc_algebra::{Complex, LANES, Lanes, Real, Vector, vectorized};
use bifurc_expr::Evaluator;
use bifurc_report::number::{BRIEF, number};
use bifurc_report::{Code, CurveKind, Point, Special, SpecialKind};

use crate::course::{coordinates, distance};
use crate::findings::{Findings, Part};
use crate::inquiry::{Inquiry, MOST_POINTS, spread, whereabouts};
use crate::linearisation::{Errors, Linearisation};

/// How many points of a curve are examined: of any, and of those that fail the screen.
const EXAMINED: [usize; 2] = [2, 6];
/// How many eigenvalues of a point are examined besides the critical ones, from the imaginary axis outwards.
/// For a small system, and for a large one.
const NEAREST: [usize; 2] = [3, 2];
/// An eigenvalue must be right to this part of its modulus, plus [`SIGN`] of its real part.
const MODULUS: f64 = 1e-6;
const SIGN: f64 = 1e-2;

pub(crate) fn check(inquiry: &Inquiry, findings: &mut Findings) {
    let outcome = inquiry.outcome;
    let (mut linear, mut screen) = (Linearisation::new(inquiry), Screen::new(inquiry));
    for (part, points) in inquiry.parts() {
        let (special, curve) = match part {
            Part::Special(index) => (Some(&outcome.special[index]), outcome.special[index].curve),
            Part::Curve(index) => (None, Some(outcome.curves[index].kind)),
            _ => (None, None),
        };
        let kind = curve.map(kind_along).or(special.map(|special| special.kind)).unwrap_or(SpecialKind::Mark);
        let listed: Vec<&Point> =
            spread(points, MOST_POINTS).filter(|point| point.eigenvalues.is_some()).collect();
        let mut suspects = screen.misfits(&listed);
        for &point in &listed {
            let Tally { unstable, is_plain } = tally(point, &critical(kind, point));
            // Where more is critical than the kind tells, the count leaves that out too.
            let is_excused = || match special {
                Some(special) if matches!(special.kind, SpecialKind::Fold | SpecialKind::Hopf) => {
                    is_degenerate(special)
                }
                _ => is_bifurcation(inquiry, point),
            };
            if point.unstable.is_some_and(|count| count != unstable) && !is_excused() {
                findings.doubt(part, Code::WrongSpectrum, || {
                    format!(
                        "The count of unstable eigenvalues{} is not that of their list",
                        whereabouts(part, point)
                    )
                });
            }
            suspects.extend((!is_plain).then_some(point));
        }
        let suspects = if listed.len() > 1 { &suspects[..] } else { &[] };
        for point in spread(&listed, EXAMINED[0]).chain(spread(suspects, EXAMINED[1])) {
            if linear.move_to(point)
                && let Some((code, text)) = examine(inquiry, &mut linear, kind, point, special)
            {
                findings.doubt(part, code, || text + &whereabouts(part, point));
            }
        }
    }
}

/// The kind that all points of a curve have. A mark stands for any point with nothing critical.
fn kind_along(curve: CurveKind) -> SpecialKind {
    match curve {
        CurveKind::Fold => SpecialKind::Fold,
        CurveKind::Hopf => SpecialKind::Hopf,
        CurveKind::Branch => SpecialKind::Branch,
        CurveKind::Bt => SpecialKind::Bt,
        _ => SpecialKind::Mark,
    }
}

/// The imaginary parts of the eigenvalues that a point of this kind has on the imaginary axis.
#[inline]
fn critical(kind: SpecialKind, point: &Point) -> Vector<f64> {
    use SpecialKind::{Bautin, Branch, Bt, Cusp, DoubleHopf, Fold, FoldBranch, Hopf, Snic, ZeroHopf};
    let (zeros, frequencies) = match kind {
        Fold | Branch | Cusp | FoldBranch | Snic => (1, [None; 2]),
        Bt => (2, [None; 2]),
        Hopf | Bautin => (0, [point.omega, None]),
        ZeroHopf => (1, [point.omega, None]),
        DoubleHopf => (0, [point.omega1, point.omega2]),
        _ => (0, [None; 2]),
    };
    let mut all = Vector::from_elem(0.0, zeros);
    for omega in frequencies.into_iter().flatten() {
        all.push(omega);
        all.push(-omega);
    }
    all
}

/// For each of the `critical` eigenvalues in turn, the position of the nearest one in `listed` that is left.
#[inline]
fn partners(listed: &[[f64; 2]], critical: &[f64]) -> Vector<usize> {
    let mut taken = Vector::new();
    for omega in critical {
        let (mut nearest, mut least) = (None, f64::INFINITY);
        for (index, [re, im]) in listed.iter().enumerate() {
            let miss = re.abs() + (im - omega).abs();
            if miss < least && !taken.contains(&index) {
                (nearest, least) = (Some(index), miss);
            }
        }
        taken.extend(nearest);
    }
    taken
}

struct Tally {
    /// Without the critical eigenvalues.
    unstable: usize,
    /// Whether the critical eigenvalues are plainly on the axis, and no other is.
    is_plain: bool,
}

#[inline]
fn tally(point: &Point, critical: &[f64]) -> Tally {
    let listed = point.eigenvalues.as_deref().unwrap_or_default();
    let partners = partners(listed, critical);
    let mut tally = Tally { unstable: 0, is_plain: partners.len() == critical.len() };
    for (index, &[re, im]) in listed.iter().enumerate() {
        match partners.iter().position(|&partner| partner == index) {
            Some(k) => tally.is_plain &= re.abs() + (im - critical[k]).abs() <= MODULUS * im.abs(),
            None => {
                tally.unstable += usize::from(re > 0.0);
                tally.is_plain &= re != 0.0;
            }
        }
    }
    tally
}

fn is_bifurcation(inquiry: &Inquiry, point: &Point) -> bool {
    let here = coordinates(inquiry, point, false);
    inquiry
        .bifurcations()
        .any(|(_, special)| distance(&coordinates(inquiry, &special.point, false), &here) < 1e-5)
}

/// Whether a special point itself says that it is not the usual one of its kind.
pub(crate) fn is_degenerate(special: &Special) -> bool {
    let is_usual = match (special.kind, special.type_name.as_deref()) {
        (SpecialKind::Branch, finer) => matches!(finer, Some("transcritical" | "pitchfork")),
        (SpecialKind::Bt, finer) => finer.is_none(),
        (kind, _) => kind != SpecialKind::FoldBranch,
    };
    !is_usual || special.coded_warnings().any(|(code, _)| code == Code::Degenerate)
}

fn examine(
    inquiry: &Inquiry,
    linear: &mut Linearisation,
    kind: SpecialKind,
    point: &Point,
    special: Option<&Special>,
) -> Option<(Code, String)> {
    let (listed, critical) = (point.eigenvalues.as_deref()?, critical(kind, point));
    let (partners, value) =
        (partners(listed, &critical), |i: usize| Complex::new(listed[i][0], listed[i][1]));
    let is_usual =
        special.is_some_and(|special| special.kind != SpecialKind::Mark && !is_degenerate(special));
    for (k, &omega) in critical.iter().enumerate().filter(|(_, omega)| **omega >= 0.0) {
        let (target, slack) = (Complex::imaginary(omega), MODULUS * omega);
        // The listed value is this one, or cannot be told from it. That is what counts a double zero twice.
        let is_listed = partners.get(k).is_some_and(|&partner| {
            (value(partner) - target).abs() <= slack
                || linear.may_have((value(partner) + target) * 0.5, slack, Errors::OfPoint)
        });
        if !is_listed || !linear.may_have(target, slack, Errors::OfPoint) {
            let which = if k > 0 && critical[k - 1] == omega { "second " } else { "" };
            return Some((Code::NotCritical, format!("There is no {which}eigenvalue {}", written(target))));
        }
        if is_usual
            && omega > 0.0
            && critical.contains(&0.0)
            && linear.may_have(target * 0.5, 0.0, Errors::OfRounding)
        {
            return Some((Code::NotCritical, "The frequency is zero within rounding".into()));
        }
    }
    let mut others: Vector<Complex> =
        (0..listed.len()).filter(|i| !partners.contains(i)).map(value).filter(|z| !(z.im < 0.0)).collect();
    others.sort_by(|a, b| a.re.abs().total_cmp(&b.re.abs()));
    // The eigenvalues are those at the listed state, unless a point of a curve has been moved onto a special one.
    let is_moved = special.is_some() || is_bifurcation(inquiry, point);
    let errors = if is_moved { Errors::OfPoint } else { Errors::OfRounding };
    for &z in others.iter().take(NEAREST[usize::from(inquiry.equations.solver.is_some())]) {
        if !linear.may_have(z, MODULUS * z.abs() + SIGN * z.re.abs(), errors) {
            return Some((Code::WrongSpectrum, format!("{} is listed, but is no eigenvalue", written(z))));
        }
        // On a continuum every point has a zero eigenvalue. In a plane, a branch point is where two kinds meet.
        let is_expected = inquiry.outcome.isolated == Some(false)
            || (kind == SpecialKind::Branch && inquiry.axes.len() > 1);
        if z.re == 0.0 && is_usual && !is_expected && !critical.is_empty() {
            return Some((Code::ExtraCritical, format!("A further eigenvalue {} is critical", written(z))));
        }
    }
    None
}

fn written(z: Complex) -> String {
    let [re, im] = [z.re, z.im].map(|part| number(part, BRIEF));
    if z.im == 0.0 { re } else { format!("{re} ± {im}i") }
}

/// Compares the traces of `J` and `J²` with the sums of the listed eigenvalues and of their squares.
struct Screen<'a> {
    inquiry: &'a Inquiry<'a>,
    evaluator: Option<Evaluator<'a, Lanes>>,
    /// The positions of the entries `(i, j)` and `(j, i)` for `i ≤ j`, where the Jacobian has both.
    mirrored: Vec<[usize; 2]>,
}

impl<'a> Screen<'a> {
    fn new(inquiry: &'a Inquiry<'a>) -> Self {
        let (equations, entries) = (inquiry.equations, &inquiry.equations.entries);
        let mirror = |(k, &(i, j)): (usize, &(usize, usize))| {
            Some([k, entries.binary_search(&(j, i)).ok().filter(|_| i <= j)?])
        };
        // A large system lists too few of its eigenvalues.
        let is_used = equations.solver.is_none() && !inquiry.outcome.curves.is_empty();
        let mirrored = entries.iter().enumerate().take_while(|_| is_used).filter_map(mirror).collect();
        Self { inquiry, evaluator: is_used.then(|| equations.linear.evaluator(())), mirrored }
    }

    fn misfits<'p>(&mut self, points: &[&'p Point]) -> Vec<&'p Point> {
        let (Some(evaluator), 2..) = (&mut self.evaluator, points.len()) else { return Vec::new() };
        let (kept, mut misfits) = (&self.inquiry.equations.system.kept, Vec::new());
        let mut inputs = vec![Lanes::ZERO; kept.len() + self.inquiry.axes.len()];
        for together in points.chunks(LANES) {
            let point = |lane: usize| together[lane.min(together.len() - 1)];
            let states: [&[f64]; LANES] = std::array::from_fn(|lane| point(lane).state.values());
            for (input, &variable) in inputs.iter_mut().zip(kept) {
                *input = Lanes::from_fn(|lane| states[lane][variable]);
            }
            Lanes::gather(&mut inputs[kept.len()..], |lane| point(lane).parameters.values());
            let entries = &evaluator.run(&inputs)[kept.len()..];
            let [trace, of_square] = vectorized(
                #[inline(always)]
                || {
                    self.mirrored.iter().fold([Lanes::ZERO; 2], |[trace, of_square], &[k, mirror]| {
                        let product = entries[k] * entries[mirror];
                        match k == mirror {
                            true => [trace + entries[k], of_square + product],
                            false => [trace, of_square + product * 2.0],
                        }
                    })
                },
            );
            for (lane, &point) in together.iter().enumerate() {
                let (mut first, mut second, mut size) = (trace.0[lane], of_square.0[lane], 0.0);
                for [re, im] in point.eigenvalues.iter().flatten() {
                    (first, second, size) =
                        (first - re, second - re * re + im * im, size + re * re + im * im);
                }
                let fits = Real::larger(first * first / MODULUS, second.abs()) <= MODULUS * size;
                misfits.extend((!fits).then_some(point));
            }
        }
        misfits
    }
}
