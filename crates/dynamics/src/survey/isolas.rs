//! Looking for small closed sets of equilibria, in any coordinates.
//!
//! Newton's method with the parameters free and steps of least norm is drawn to such a set from afar, as to a double
//! root: slowly. Where that shows, the set's centre is solved for, and the second derivatives there give its size.

use bifurc_algebra::dot;
use bifurc_continuation::Point;
use nalgebra::{Matrix2, Vector2};

use super::Survey;
use crate::Axis;
use crate::field::Linearizer;
use crate::linalg::Bordered;
use crate::tolerance::SAME_POINT;
use crate::track::{Centre, Seed};

const STARTS: usize = 16;
/// If so many all wander about, the domain is too wide for this search.
const TRIAL_STARTS: usize = 4;
const MAX_STEPS: usize = 24;
/// The longest step, as a part of the domain and the ranges.
const STRIDE: f64 = 0.3;
/// A step is slow if it is shorter than the first, and yet more than the second part of the one before. Towards a
/// double root each is half.
const SHORT: f64 = 0.1;
const SLOW: f64 = 0.3;
/// A centre is sought after so many slow steps, and at once after the second number.
const PATIENCE: [usize; 2] = [2, 8];
/// How often the centre in one parameter of a plane is sought from that in the other.
const MAX_TURNS: usize = 8;

impl Survey<'_> {
    /// Seeds on closed branches, each with the parameter that varies along it. The one or two parameters `free`
    /// take any value, and the others those of `through`.
    pub(crate) fn isola_seeds(&self, free: &[usize], through: &[f64]) -> Vec<(usize, Seed)> {
        let space = &self.space;
        if self.is_local || space.field.pattern().is_large() {
            return Vec::new();
        }
        let (mut linear, mut matrix) =
            (Linearizer::new(space.field), Bordered::new(space.field.pattern(), 0));
        let (mut centres, mut seeds): (Vec<Point>, _) = (Vec::new(), Vec::new());
        let mut has_arrived = false;
        for index in 0..STARTS * space.context.fineness() {
            if index == TRIAL_STARTS * space.context.fineness() && !has_arrived {
                break;
            }
            let Some((mut point, slow)) =
                self.descend(self.start(index, free, through), free, &mut linear, &mut matrix)
            else {
                continue;
            };
            has_arrived = true;
            if slow < PATIENCE[0] {
                continue;
            }
            for &parameter in free.iter().cycle().take(if free.len() > 1 { MAX_TURNS } else { 1 }) {
                let Some(centre) = Centre::near(space, parameter, &point) else { break };
                let is_known = centres.iter().any(|known| space.distance(known, &centre.point) < SAME_POINT);
                // With real directions it is a crossing of branches, or nearly one.
                if is_known || !centre.crossing.directions.is_empty() || !space.within_ranges(&centre.point) {
                    break;
                }
                point.clone_from(&centre.point);
                centres.push(point.clone());
                let radius = (-2.0 * centre.value(space).mid() / centre.crossing.bend).sqrt();
                if radius > 0.0 {
                    let [across, along] = centre.crossing.basis;
                    let u: Point = point.iter().zip(&across).map(|(x, d)| x + radius * d).collect();
                    seeds.push((parameter, Seed { tangent: Some(along), ..Seed::guess(&u) }));
                    break;
                }
            }
        }
        seeds
    }

    /// The `index`-th point of a low-discrepancy sequence in the domain and the ranges of `free`.
    fn start(&self, index: usize, free: &[usize], through: &[f64]) -> Point {
        let (space, n) = (&self.space, self.space.dimension());
        // Multiples of the square roots of numbers that have no rational ratio.
        let share = |i: usize| (0.5 + index as f64 * (f64::from(2 + 4 * i as u32)).sqrt()).fract();
        let mut parameters = through.to_vec();
        for &j in free {
            let axis = space.axes[j];
            parameters[j] = Axis { log: axis.log || axis.spans_decades(), ..axis }.at(share(n + j));
        }
        let (bounds, initial) =
            (space.field.domain().bounds(&parameters), space.field.initial_state(&parameters));
        let state = (0..n).map(|i| {
            let ([lower, upper], reach) = (bounds[i], 2.0 * self.search.sizes()[i]);
            let middle = initial[i].unwrap_or(0.0).max(lower).min(upper);
            let [lower, upper] = [lower.max(middle - reach), upper.min(middle + reach)];
            // Every other start keeps to the middle of the domain, which is mostly drawn around what matters.
            lower + (upper - lower) * if index.is_multiple_of(2) { 0.35 + 0.3 * share(i) } else { share(i) }
        });
        state.chain(parameters.iter().copied()).collect()
    }

    /// Where steps of least norm lead from `point`, and how many of them were slow; `None` if they wander about.
    fn descend(
        &self,
        mut point: Point,
        free: &[usize],
        linear: &mut Linearizer,
        matrix: &mut Bordered<f64>,
    ) -> Option<(Point, usize)> {
        let (space, sizes, n) = (&self.space, self.search.sizes(), self.space.dimension());
        let (mut previous, mut slow) = (f64::INFINITY, 0);
        for _ in 0..MAX_STEPS {
            (linear.move_to(&point) && matrix.factor(linear.jacobian(), 0.0, sizes)).then_some(())?;
            let mut solve = |b: &[f64], factor: f64| -> Point {
                let mut x = Point::from_slice(b);
                matrix.solve(&mut x);
                x.iter().zip(sizes).map(|(x, size)| x * factor / size).collect()
            };
            // In scaled units the step is `y - Z d` in the state and `d` in the parameters.
            let scales = [0, 1].map(|k| free.get(k).map_or(0.0, |&j| space.scale(n + j, point[n + j])));
            let y = solve(linear.rates(), 1.0);
            let z = [0, 1].map(|k| solve(linear.by_parameter(free[k.min(free.len() - 1)]), scales[k]));
            let normal = Matrix2::from_fn(|a, b| dot(&z[a], &z[b]) + f64::from(a == b));
            let d = normal.try_inverse()? * Vector2::new(dot(&z[0], &y), dot(&z[1], &y));
            let step: Point = (0..n).map(|i| y[i] - z[0][i] * d[0] - z[1][i] * d[1]).collect();
            let length = (dot(&step, &step) + d.norm_squared()).sqrt();
            length.is_finite().then_some(())?;
            slow += usize::from(length < SHORT && length > SLOW * previous);
            if length < SAME_POINT || slow == PATIENCE[1] {
                return Some((point, slow));
            }
            let damping = (STRIDE / length).min(1.0);
            (0..n).for_each(|i| point[i] -= damping * step[i] * sizes[i]);
            for (k, &j) in free.iter().enumerate() {
                let [lower, upper] = space.axes[j].range;
                point[n + j] = (point[n + j] - damping * d[k] * scales[k]).max(lower).min(upper);
            }
            previous = length;
        }
        (slow >= PATIENCE[0]).then_some((point, slow))
    }
}
