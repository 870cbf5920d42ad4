//! Does each point satisfy the original equations, inside the domain and the ranges?

use bifurc_algebra::{Interval, LANES, LaneInterval, Lanes, Real, Truth, vectorized};
use bifurc_expr::Evaluator;
use bifurc_report::number::{BRIEF, number};
use bifurc_report::{Code, End, Point};

use crate::findings::{Findings, Part};
use crate::inquiry::{ABSOLUTE, Domain, Inquiry, RELATIVE, extents, is_steady, whereabouts};

/// A cycle may overshoot a face by this part of its swing.
const SWING: f64 = 1e-10;

pub(crate) fn check(inquiry: &Inquiry, findings: &mut Findings) {
    let (mut domain, mut steady) = (inquiry.domain(), Vec::new());
    for (part, points) in inquiry.parts() {
        findings.points += points.len();
        for point in points {
            check_bounds(inquiry, &mut domain, part, point, findings);
            if is_steady(point) {
                steady.push((part, point));
            }
        }
    }
    check_rates(inquiry, &steady, findings);
}

fn check_bounds(inquiry: &Inquiry, domain: &mut Domain, part: Part, point: &Point, findings: &mut Findings) {
    let parameters = point.parameters.values();
    for (index, (axis, &value)) in inquiry.axes.iter().zip(parameters).enumerate() {
        let beyond = (axis.range[0] - value).max(value - axis.range[1]);
        if !(beyond <= inquiry.parameter_floor(index) + ABSOLUTE * value.abs()) {
            let text = || format!("{} = {} is outside its range", axis.name, number(value, 12));
            findings.doubt(part, Code::OutsideRange, text);
        }
    }
    let [least, greatest] = extents(point);
    let values = least.iter().zip(greatest);
    for (variable, (&[lower, upper], (&low, &high))) in domain.at(parameters).iter().zip(values).enumerate() {
        if lower <= low && high <= upper {
            continue;
        }
        let (value, bound) = if high <= upper { (low, lower) } else { (high, upper) };
        if !((value - bound).abs() <= inquiry.state_error(variable, value) + SWING * (high - low)) {
            findings.doubt(part, Code::OutsideDomain, || {
                let (name, at) = (&inquiry.outcome.variables[variable], whereabouts(part, point));
                format!(
                    "{name} reaches {}{at}, beyond its bound {}",
                    number(value, BRIEF),
                    number(bound, BRIEF)
                )
            });
        }
    }
}

/// Each rate must be bounded, and have a zero, on the box of a point's errors.
fn check_rates(inquiry: &Inquiry, points: &[(Part, &Point)], findings: &mut Findings) {
    let (tape, count) = (inquiry.equations.original, inquiry.sizes.len());
    let of_state = inquiry.sizes.iter().map(|size| ABSOLUTE * size);
    let floors: Vec<f64> =
        of_state.chain((0..inquiry.axes.len()).map(|j| inquiry.parameter_floor(j))).collect();
    let (mut evaluator, mut single) = (tape.evaluator::<LaneInterval>(()), None);
    let mut centres = vec![Lanes::ZERO; floors.len()];
    let mut boxes = vec![LaneInterval::from(Interval::ENTIRE); floors.len()];
    for together in points.chunks(LANES) {
        let point = |lane: usize| together[lane.min(together.len() - 1)].1;
        Lanes::gather(&mut centres[..count], |lane| point(lane).state.values());
        Lanes::gather(&mut centres[count..], |lane| point(lane).parameters.values());
        vectorized(
            #[inline(always)]
            || {
                for ((side, &centre), &floor) in boxes.iter_mut().zip(&centres).zip(&floors) {
                    let radius = centre.abs() * RELATIVE + floor;
                    *side = LaneInterval::between(centre - radius, centre + radius);
                }
            },
        );
        let rates = evaluator.run(&boxes);
        let passes = vectorized(
            #[inline(always)]
            || {
                let finite = centres.iter().fold(Lanes::ZERO, |sum, &centre| sum + centre * 0.0).finite();
                rates
                    .iter()
                    .fold(finite, |all, rate| all & rate.holds_zero() & (rate.hi() - rate.lo()).finite())
            },
        );
        if passes.all() {
            continue;
        }
        for lane in (!passes).lanes().filter(|&lane| lane < together.len()) {
            let rates: Vec<Interval> = rates.iter().map(|rate| rate.lane(lane)).collect();
            let single = single.get_or_insert_with(|| tape.evaluator(()));
            judge(inquiry, single, together[lane], &rates, findings);
        }
    }
}

fn judge(
    inquiry: &Inquiry,
    evaluator: &mut Evaluator<Interval>,
    (part, point): (Part, &Point),
    rates: &[Interval],
    findings: &mut Findings,
) {
    let values = [point.state.values(), point.parameters.values()].concat();
    let at = || whereabouts(part, point);
    if values.iter().any(|value| !value.is_finite()) {
        return findings.doubt(part, Code::OffEquations, || format!("The state{} is not finite", at()));
    }
    for (variable, rate) in rates.iter().enumerate() {
        let name = &inquiry.outcome.variables[variable];
        if rate.is_bounded() && !rate.is_empty() {
            if !rate.contains(0.0) {
                let text = || format!("The rate of {name}{} is {}, not 0", at(), number(rate.mid(), 3));
                return findings.doubt(part, Code::OffEquations, text);
            }
            continue;
        }
        // A pole is near. The point is clear of it if its own digits, with no absolute error, show the zero.
        let is_clear = |part: &f64| {
            let boxes: Vec<Interval> =
                values.iter().map(|x| Interval::new(x - part * x.abs(), x + part * x.abs())).collect();
            let rate = evaluator.run(&boxes)[variable];
            rate.is_bounded() && rate.contains(0.0)
        };
        if ![RELATIVE, 1e-11, 1e-14].iter().any(is_clear) && !is_singular_end(inquiry, part, point) {
            let text =
                || format!("The equation of {name} has a pole or 0/0{}, so this is no equilibrium", at());
            return findings.doubt(part, Code::SingularField, text);
        }
    }
}

/// Whether `point` is the limit at which a curve ends, and the curve itself says that it is singular.
fn is_singular_end(inquiry: &Inquiry, part: Part, point: &Point) -> bool {
    let Part::Curve(index) = part else { return false };
    let curve = &inquiry.outcome.curves[index];
    let tips = [curve.points.first(), curve.points.last()].into_iter().zip(curve.ends);
    tips.into_iter().any(|(tip, end)| {
        (end == End::Singular || point.eigenvalues.is_none())
            && tip.is_some_and(|tip| std::ptr::eq(tip, point))
    })
}
