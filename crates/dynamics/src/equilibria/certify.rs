//! Whether a candidate is an equilibrium of the model's own equations, inside the domain, and known to its digits.
//!
//! A root of a case is an equilibrium wherever those equations are defined. So is a regular root of the reduced
//! field. Intervals mostly settle that at once; balls and then exact algebra take what they leave.

use bifurc_algebra::{Ball, Interval, Rational, Scalar};
use bifurc_expr::{Evaluator, Expr, Graph};

use super::Effort;
use super::elimination::Case;
use super::enclose::{Enclosure, RESOLUTION, Square, intervals};
use super::exact::{Exact, Failure};
use super::exclusion::Exclusion;
use super::problem::Problem;
use super::prune::Isolated;
use crate::VectorField;
use crate::field::UnreducedEvaluator;

const PRECISIONS: [usize; 2] = [256, 1024];
/// The test of a point takes a dense inverse.
pub const MAX_CERTIFIED: usize = 400;
/// Rounding scatters the copies of a multiple root this far from it, relative to its size.
const SCATTER: f64 = 1e-5;
const SIMPLE_BITS: usize = 128;
/// No result shows more definitions than this.
const MAX_DEFINITIONS: usize = 32;

/// A certified equilibrium.
#[derive(Clone, Debug)]
pub(super) struct Root {
    pub point: Vec<f64>,
    pub enclosure: Vec<Interval>,
    /// See [`Standing::quantities`](super::Standing::quantities).
    pub quantities: Option<Vec<f64>>,
}

impl Root {
    /// Whether it is proved to be none of the `others`.
    pub fn is_apart_from(&self, others: &[Self]) -> bool {
        others.iter().all(|other| Exclusion::disjoint(&other.enclosure, &self.enclosure).is_some())
    }
}

pub(super) enum Verdict {
    Root(Root),
    Excluded(Exclusion),
    Open,
    /// It solves what the search made of the equations, but not those themselves.
    Conflict,
}

/// The only root of a case in some box.
#[derive(Clone, Copy)]
pub(super) struct Candidate<'a> {
    pub graph: &'a Graph,
    pub case: &'a Case,
    pub problem: &'a Problem,
    pub root: &'a Isolated,
}

pub(super) struct Certifier<'a> {
    field: &'a VectorField,
    /// For each entry of a point.
    sizes: &'a [f64],
    effort: Effort,
    rates: UnreducedEvaluator<'a, Interval>,
    margins: Evaluator<'a, Interval>,
}

impl<'a> Certifier<'a> {
    pub fn new(field: &'a VectorField, sizes: &'a [f64], effort: Effort) -> Self {
        let (rates, margins) = (UnreducedEvaluator::new(field, ()), field.domain().margins().evaluator(()));
        Self { field, sizes, effort, rates, margins }
    }

    /// A proof that an `enclosure` of whole points holds no equilibrium within `extent` and the domain.
    pub fn excludes(&mut self, enclosure: &[Interval], extent: &[Interval]) -> Option<Exclusion> {
        self.is_outside(enclosure, extent).or_else(|| Exclusion::nonzero(self.rates.run(enclosure)))
    }

    pub fn is_outside(&mut self, enclosure: &[Interval], extent: &[Interval]) -> Option<Exclusion> {
        Exclusion::disjoint(enclosure, extent).or_else(|| Exclusion::outside(self.margins.run(enclosure)))
    }

    /// Whether the rates are finite all over `enclosure`, which they are not around a pole or a 0/0.
    pub fn is_bounded_on(&mut self, enclosure: &[Interval]) -> bool {
        self.rates.run(enclosure).iter().all(|rate| rate.is_bounded())
    }

    /// The verdict on a `candidate`, whose whole point lies in `enclosure`.
    pub fn of_case(
        &mut self,
        candidate: Candidate,
        enclosure: Vec<Interval>,
        extent: &[Interval],
    ) -> Verdict {
        let (rough, is_final) = self.in_intervals(enclosure, extent);
        let precise = |bits| {
            let unknowns = self.unknowns(candidate, extent, bits)?;
            let state = candidate.problem.state.evaluator(bits).run(&unknowns).to_vec();
            self.in_balls(&state, extent, bits).or_else(|| {
                let mut exact =
                    Exact::new(self.field, candidate.graph, &candidate.case.equations, &unknowns, bits);
                self.exactly(&mut exact, &candidate.case.state, extent, bits)
            })
        };
        if is_final { rough } else { PRECISIONS.into_iter().find_map(precise).unwrap_or(rough) }
    }

    /// The verdict on a regular root of the field near `point`, if intervals show that there is one.
    pub fn of_regular(&mut self, point: &[f64], extent: &[Interval]) -> Option<Verdict> {
        (self.field.dimension() <= MAX_CERTIFIED).then_some(())?;
        let enclosure = Square::of_field(self.field).enclose::<Interval>(point, self.sizes, ())?;
        let centre: Vec<f64> = enclosure.iter().map(|range| range.mid()).collect();
        let (rough, is_final) = self.in_intervals(enclosure, extent);
        Some(if is_final { rough } else { self.of_ill_conditioned(&centre, extent).unwrap_or(rough) })
    }

    /// The same where it takes balls.
    pub fn of_ill_conditioned(&self, point: &[f64], extent: &[Interval]) -> Option<Verdict> {
        (self.field.dimension() <= MAX_CERTIFIED).then_some(())?;
        let state = Square::of_field(self.field).enclose::<Ball>(point, self.sizes, PRECISIONS[0])?;
        self.in_balls(&state, extent, PRECISIONS[0])
    }

    /// The verdict on the simple fractions near `point`, if the equations hold there exactly.
    pub fn of_rational(&self, point: &[f64], extent: &[Interval]) -> Option<Verdict> {
        let (n, bits) = (self.field.dimension(), PRECISIONS[0]);
        let simplest = |&x: &f64| {
            let [lower, upper] = [-SCATTER, SCATTER].map(|share| Rational::from_f64(x + share * x.abs()));
            Rational::from_f64(x)?.convergent_within([&lower?, &upper?], SIMPLE_BITS)
        };
        let fractions: Vec<Rational> = point[..n].iter().map(simplest).collect::<Option<_>>()?;
        let parameters = point[n..].iter().map(|&value| Ball::from_f64(value, bits));
        let balls: Vec<Ball> =
            fractions.iter().map(|own| Ball::rational(own, bits)).chain(parameters).collect();
        let mut rates = UnreducedEvaluator::new(self.field, bits);
        rates.run(&balls).iter().all(|rate| rate.sign().is_none_or(|sign| sign.is_eq())).then_some(())?;

        let mut exact = Exact::new(self.field, &self.field.system().graph, &[], &balls, bits);
        let mut state: Vec<Expr> = fractions.into_iter().map(|own| exact.graph.constant(own)).collect();
        state.extend(&self.field.symbols()[n..]);
        let state = exact.compose(&state, &[], &[]).ok()?;
        let rates = exact.rates(&state).ok()?;
        rates.into_iter().all(|rate| exact.sign(rate).is_some_and(|sign| sign.is_eq())).then_some(())?;
        self.locate(&balls, extent, bits)
    }

    /// Of two equilibria whose enclosures meet: `Excluded` if the second is the first, and `Open` if that cannot
    /// be told. `None` if they differ.
    pub fn compare(&self, [first, second]: [Candidate; 2], extent: &[Interval]) -> Option<Verdict> {
        if std::ptr::eq(first.case, second.case)
            && let Some(exclusion) = Exclusion::repeated(&second.root.tight, &first.root.basin)
        {
            return Some(Verdict::Excluded(exclusion));
        }
        let bits = PRECISIONS[1];
        let [Some(a), Some(b)] = [first, second].map(|own| self.unknowns(own, extent, bits)) else {
            return Some(Verdict::Open);
        };
        let [here, there] =
            [(first, &a), (second, &b)].map(|(own, at)| own.problem.state.evaluator(bits).run(at).to_vec());
        let differs = |(a, b): (Ball, Ball)| (a - b).sign().is_some_and(|sign| sign.is_ne());
        (!here.into_iter().zip(there).any(differs)).then(|| {
            let same = self.solves(second, &b, first, bits).or_else(|| self.solves(first, &a, second, bits));
            same.map_or(Verdict::Open, Verdict::Excluded)
        })
    }

    /// A proof that the root of `own`, whose unknowns are `at`, is that of `other`.
    fn solves(&self, own: Candidate, at: &[Ball], other: Candidate, bits: usize) -> Option<Exclusion> {
        let mut exact = Exact::new(self.field, own.graph, &own.case.equations, at, bits);
        let state = exact.compose(&own.case.state, &[], &[]).ok()?;
        let mut zeros = exact.compose(&other.case.equations, self.field.symbols(), &state).ok()?;
        let lifted = exact.compose(&other.case.state, self.field.symbols(), &state).ok()?;
        zeros.extend(lifted.into_iter().zip(&state).map(|(a, &b)| exact.graph.sub(a, b)));
        zeros.into_iter().all(|zero| exact.sign(zero).is_some_and(|sign| sign.is_eq())).then_some(())?;
        let unknowns: Vec<Interval> =
            other.case.unknowns.iter().map(|&i| exact.ball(state[i]).interval()).collect();
        Exclusion::repeated(&unknowns, &other.root.basin)
    }

    /// A whole point in which the unknowns of `candidate` are narrow balls.
    fn unknowns(
        &self,
        Candidate { problem, root, .. }: Candidate,
        extent: &[Interval],
        bits: usize,
    ) -> Option<Vec<Ball>> {
        let start: Vec<f64> = problem.point(extent, &root.tight).iter().map(|range| range.mid()).collect();
        let point = Square::of_problem(problem).enclose::<Ball>(&start, self.sizes, bits)?;
        let found: Vec<Interval> = problem.unknowns.iter().map(|&i| point[i].interval()).collect();
        Exclusion::repeated(&found, &root.basin).map(|_| point)
    }

    /// The verdict on a root in `enclosure`, and whether more precision could add nothing to it.
    fn in_intervals(&mut self, enclosure: Vec<Interval>, extent: &[Interval]) -> (Verdict, bool) {
        if let Some(exclusion) = self.is_outside(&enclosure, extent) {
            return (Verdict::Excluded(exclusion), true);
        }
        let rates = self.rates.run(&enclosure);
        let is_defined = rates.iter().chain(&enclosure).all(|value| value.is_continuous());
        match Exclusion::nonzero(rates) {
            Some(_) if is_defined => (Verdict::Conflict, true),
            Some(exclusion) => (Verdict::Excluded(exclusion), true),
            None if is_defined && self.is_narrow(&enclosure, Effort::Seeding) => {
                let is_inside = self.margins.outputs().iter().all(|margin| margin.lo() >= 0.0);
                let is_final = self.effort == Effort::Seeding
                    || (is_inside
                        && self.is_narrow(&enclosure, self.effort)
                        && self.gives_quantities(&enclosure));
                (root(enclosure, extent, None), is_final)
            }
            None => (Verdict::Open, false),
        }
    }

    fn in_balls(&self, state: &[Ball], extent: &[Interval], bits: usize) -> Option<Verdict> {
        let mut rates = UnreducedEvaluator::new(self.field, bits);
        let rates = rates.run(state);
        rates.iter().chain(state).all(Ball::is_known).then_some(())?;
        if rates.iter().any(|rate| rate.sign().is_some_and(|sign| sign.is_ne())) {
            return Some(Verdict::Conflict);
        }
        self.locate(state, extent, bits)
    }

    fn exactly(
        &self,
        exact: &mut Exact,
        state: &[Expr],
        extent: &[Interval],
        bits: usize,
    ) -> Option<Verdict> {
        let mut defined = || -> Result<Vec<Expr>, Failure> {
            let state = exact.compose(state, &[], &[])?;
            exact.rates(&state).map(|_| state)
        };
        match defined() {
            Ok(state) => {
                self.locate(&state.into_iter().map(|own| exact.ball(own)).collect::<Vec<_>>(), extent, bits)
            }
            Err(failure) => failure.map(Verdict::Excluded),
        }
    }

    /// The verdict on an equilibrium in the balls `state`, if they are narrow enough.
    fn locate(&self, state: &[Ball], extent: &[Interval], bits: usize) -> Option<Verdict> {
        let mut margins = self.field.domain().margins().evaluator::<Ball>(bits);
        let enclosure = intervals(state);
        match Exclusion::barely_outside(margins.run(state)) {
            Some(exclusion) => Some(Verdict::Excluded(exclusion)),
            None => self.is_narrow(&enclosure, Effort::Thorough).then(|| {
                let value = |ball: &Ball| match ball.sign() {
                    None if ball.is_known() => 0.0,
                    _ => ball.to_f64(),
                };
                root(enclosure, extent, Some(self.quantities(state, bits).iter().map(value).collect()))
            }),
        }
    }

    fn quantities<S: Scalar>(&self, point: &[S], precision: S::Precision) -> Vec<S> {
        let has_few = self.field.system().definitions.len() <= MAX_DEFINITIONS;
        let tapes = [self.field.whole_state()].into_iter().chain(has_few.then(|| self.field.definitions()));
        tapes.flat_map(|tape| tape.evaluator(precision).run(point).to_vec()).collect()
    }

    /// Whether no dropped variable and no definition loses its digits to cancellation.
    fn gives_quantities(&self, enclosure: &[Interval]) -> bool {
        self.quantities(enclosure, ())
            .iter()
            .all(|value| value.width() <= 1e-10 * value.mignitude() + f64::MIN_POSITIVE)
    }

    fn is_narrow(&self, enclosure: &[Interval], effort: Effort) -> bool {
        let (relative, least) = if effort == Effort::Thorough { (1e-11, RESOLUTION) } else { (1e-7, 1e-12) };
        let mut entries = enclosure.iter().zip(self.sizes);
        entries.all(|(range, size)| {
            let is_tiny = range.width() <= least * size && (effort == Effort::Seeding || range.contains(0.0));
            is_tiny || range.width() <= relative * range.mignitude() + f64::MIN_POSITIVE
        })
    }
}

fn root(enclosure: Vec<Interval>, extent: &[Interval], quantities: Option<Vec<f64>>) -> Verdict {
    match Exclusion::disjoint(&enclosure, extent) {
        Some(exclusion) => Verdict::Excluded(exclusion),
        None => Verdict::Root(Root { point: representative(&enclosure, extent), enclosure, quantities }),
    }
}

/// The doubles that stand for a narrow enclosure: zero or a face where it holds one, else its middle.
pub(super) fn representative(enclosure: &[Interval], extent: &[Interval]) -> Vec<f64> {
    let entry = |(&range, &allowed): (&Interval, &Interval)| {
        let common = range.intersect(allowed).unwrap_or(range);
        let mut round = [0.0, allowed.lo(), allowed.hi()].into_iter();
        round.find(|&value| value.is_finite() && common.contains(value)).unwrap_or(common.mid())
    };
    enclosure.iter().zip(extent).map(entry).collect()
}
