//! The engine on curves `f(x, y) = 0` whose course is known, with no model behind them.

use bifurc_algebra::Vector;
use bifurc_continuation::{
    Atlas, Context, Control, CurveProblem, DefiningSystem, Ending, Limit, Node, Origin, Point, Root, Sample,
    Seeded, Start, Step, StepSize, Tracer, Track,
};

/// `f` with its gradient.
type Equation = fn(f64, f64) -> [f64; 3];

struct Curve {
    equation: Equation,
    test: fn(f64, f64) -> f64,
    /// The domain is `y` below this.
    ceiling: f64,
    matrix: [[f64; 2]; 2],
}

#[derive(Clone, Debug)]
struct At(Node, f64);

impl Sample for At {
    type Locus = ();
    type Test = ();
    type Name = ();
    type End = Ending;
    type Identity = [f64];

    fn node(&self) -> &Node {
        &self.0
    }

    fn node_mut(&mut self) -> &mut Node {
        &mut self.0
    }

    fn identity(&self) -> &[f64] {
        &self.0.u
    }

    fn read(&self, (): ()) -> f64 {
        self.1
    }
}

impl Curve {
    fn det(&self) -> f64 {
        let [[a, b], [c, d]] = self.matrix;
        a * d - b * c
    }
}

impl DefiningSystem for Curve {
    fn unknowns(&self) -> usize {
        2
    }

    fn linearize(&mut self, u: &[f64], row: &[f64], residual: &mut [f64]) -> bool {
        let [f, by_x, by_y] = (self.equation)(u[0], u[1]);
        (residual[0], self.matrix) = (f, [[by_x, by_y], [row[0], row[1]]]);
        self.det().is_normal()
    }

    fn solve(&mut self, x: &mut [f64]) {
        let [[a, b], [c, d]] = self.matrix;
        (x[0], x[1]) = ((d * x[0] - b * x[1]) / self.det(), (a * x[1] - c * x[0]) / self.det());
    }

    fn determinant(&self) -> Option<(f64, f64)> {
        Some((self.det().signum(), self.det().abs().ln()))
    }

    fn weights(&self, _: &[f64], weights: &mut [f64]) {
        weights.fill(1.0);
    }
}

impl CurveProblem for Curve {
    type Sample = At;

    fn locus(&self) {}

    fn control(&self) -> Control {
        let sizes = StepSize { first: 0.02, largest: 0.1, smallest: 1e-12, prediction_error: 2e-3 };
        Control { sizes, steps: 1000, shortest_split: 1e-7, splits: 500 }
    }

    fn limits(&self) -> Vec<Limit> {
        vec![Limit { unknown: 0, range: [-2.0, 2.0] }]
    }

    fn scale(&self, _: usize, _: f64) -> f64 {
        1.0
    }

    fn sample(&mut self, node: Node) -> At {
        let value = (self.test)(node.u[0], node.u[1]);
        At(node, value)
    }

    fn resume(&mut self, _: &At) {}

    fn end(&mut self, ending: Ending, _: &[At]) -> Ending {
        ending
    }

    fn margins(&mut self, node: &Node) -> Vector<f64> {
        Vector::from_slice(&[self.ceiling - node.u[1]])
    }

    fn meets(tracer: &mut Tracer<Self>, step: Step<At>, point: &[f64]) -> Option<f64> {
        tracer.fraction_at(step, point)
    }

    fn is_same(&self, sample: &At, point: &[f64]) -> bool {
        sample.0.u[..] == *point
    }

    fn tests(&self, _: [&At; 2]) -> Vector<()> {
        Vector::from_slice(&[()])
    }

    fn name(&mut self, _: &Track<At>, _: &Root<At>) -> Option<()> {
        Some(())
    }
}

impl Seeded for Curve {
    type Seed = [f64; 2];

    fn start(tracer: &mut Tracer<Self>, &[x, y]: &[f64; 2], _: &[Track<At>]) -> Start<At> {
        let [_, by_x, by_y] = (tracer.problem.equation)(x, y);
        let mut node = Node { u: Point::from_slice(&[x, y]), tangent: Point::from_slice(&[by_y, -by_x]) };
        match tracer.corrector.correct(&mut tracer.problem, &mut node) {
            true => Start::At(Origin::through(tracer.problem.sample(node))),
            false => Start::Failed,
        }
    }

    fn admit(
        _: &mut Tracer<Self>,
        _: &[f64; 2],
        _: &mut Track<At>,
        _: &[Track<At>],
    ) -> Option<Vec<[f64; 2]>> {
        Some(Vec::new())
    }
}

fn curve(equation: Equation) -> Curve {
    Curve { equation, test: |_, _| 1.0, ceiling: 10.0, matrix: [[1.0, 0.0], [0.0, 1.0]] }
}

fn grow(tracer: &mut Tracer<Curve>, seeds: &[[f64; 2]]) -> Atlas<At, [f64; 2]> {
    let mut atlas = Atlas { pending: seeds.iter().copied().collect(), ..Atlas::default() };
    atlas.grow(tracer);
    atlas
}

fn tracks(curve: Curve, seeds: &[[f64; 2]]) -> Vec<Track<At>> {
    grow(&mut Tracer::new(curve, &Context::default()), seeds).tracks
}

const CIRCLE: Equation = |x, y| [x * x + y * y - 1.0, 2.0 * x, 2.0 * y];
const LINE: Equation = |x, y| [y - x, -1.0, 1.0];

#[test]
fn a_circle_closes_and_is_followed_once() {
    let context = Context::default();
    let mut tracer = Tracer::new(curve(CIRCLE), &context);
    let atlas = grow(&mut tracer, &[[1.1, 0.0], [-0.6, 0.7], [0.0, -1.0], [0.0, 0.0]]);
    assert_eq!((atlas.tracks.len(), atlas.tracks[0].ends, atlas.failed.len()), (1, [Ending::Closed; 2], 1));
    // Both lie in the step in which the circle turns.
    let marks = tracer.crossings(&atlas.tracks[0], 1, 0.999_999);
    assert_eq!(marks.len(), 2);
    for (node, _) in marks.iter().filter_map(|mark| mark.known.as_deref()) {
        assert!(node.u[1] == 0.999_999 && (node.u[0].hypot(node.u[1]) - 1.0).abs() < 1e-14);
    }
}

#[test]
fn a_curve_ends_exactly_on_a_limit_and_on_a_face() {
    let track = &tracks(Curve { ceiling: 1.25, ..curve(LINE) }, &[[0.1, 0.1]])[0];
    let [(first, from), (last, to)] = track.tips();
    assert_eq!((*first, from.0.u[0], *last), (Ending::Limit(0), -2.0, Ending::Face(0)));
    assert!((to.0.u[1] - 1.25).abs() < 1e-14);
}

#[test]
fn five_zeros_within_one_step_are_found() {
    const ZEROS: [f64; 5] = [0.311, 0.312, 0.3125, 0.33, 0.3301];
    let test = |x: f64, _| ZEROS.iter().map(|zero| x - zero).product();
    let events = &tracks(Curve { test, ..curve(LINE) }, &[[-1.0, -1.0]])[0].events;
    assert_eq!(events.len(), 5);
    assert!(events.iter().zip(ZEROS).all(|(event, zero)| (event.sample.0.u[0] - zero).abs() < 1e-12));
}

#[test]
fn a_change_of_sign_across_a_band_of_rounding_is_one_zero_and_is_doubted() {
    let test = |x: f64, _| if x.abs() < 0.2 { 0.0 } else { x };
    let track = &tracks(Curve { test, ..curve(LINE) }, &[[-1.0, -1.0]])[0];
    assert_eq!((track.events.len(), track.unresolved.len()), (1, 1));
}

#[test]
fn a_crossing_is_passed_and_a_near_miss_is_not() {
    let crossing = &tracks(curve(|x, y| [y * y - x * x, -2.0 * x, 2.0 * y]), &[[-1.03, -1.03]])[0];
    assert!(crossing.samples.iter().all(|at| (at.0.u[0] - at.0.u[1]).abs() < 1e-9));
    assert!(matches!(&crossing.junctions[..], [junction] if junction.node.u[0].abs() < 1e-10));
    let miss = &tracks(curve(|x, y| [y * y - x * x - 1e-10, -2.0 * x, 2.0 * y]), &[[-1.03, -1.03]])[0];
    assert!(miss.samples.iter().all(|at| at.0.u[1] < 0.0) && miss.junctions.is_empty());
    assert_eq!(miss.ends, [Ending::Limit(0); 2]);
}

#[test]
fn a_cancelled_run_follows_nothing_and_says_so() {
    let context = Context::default();
    context.cancellation.cancel();
    let atlas = grow(&mut Tracer::new(curve(CIRCLE), &context), &[[1.0, 0.0]]);
    assert_eq!((atlas.tracks.len(), atlas.unfollowed.len()), (0, 1));
}
