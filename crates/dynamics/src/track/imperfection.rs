//! Whether two branches cross, or only pass each other closely.
//!
//! Along the null vector the equations reduce to one, whose zeros are the branches. Where those nearly cross it has a
//! critical point, which Moore's system finds, and they cross if it vanishes there. That value is `wᵀf`. Being
//! stationary, it is right to the square of the point's error, so an enclosure of `f` at a point of doubles decides.

use bifurc_algebra::{Ball, Field, Interval, Vector};
use bifurc_continuation::Point;

use crate::locus::{CROSSING, Crossing, Jet, Locus, SteadySystem, crossing};
use crate::tolerance::{LEAST_GAP, POLISHED};
use crate::{Kind, Space};

/// Twice the digits of a double, and more for cancellation.
const BITS: usize = 192;
/// Doubles can follow two branches apart if the value is this many times its rounding.
const RESOLVED: f64 = 30.0;

/// A critical point of the reduced equation over one parameter: a crossing, the narrowest place between two branches,
/// or the centre of an isola.
pub(crate) struct Centre {
    pub point: Point,
    pub crossing: Crossing,
    /// The least gap that the error of `point` does not explain.
    floor: f64,
    /// Whether Newton's method converged to rounding, as it does unless the point is degenerate.
    pub is_regular: bool,
}

impl Centre {
    /// The one that Newton's method reaches from `guess`.
    pub fn near(space: &Space, parameter: usize, guess: &[f64]) -> Option<Self> {
        let locus =
            Locus { kind: Kind::Branch, definition: &CROSSING, free: Vector::from_slice(&[parameter]) };
        let guess: Point = guess[..space.width()].iter().copied().chain([0.0]).collect();
        let (mut point, error) = SteadySystem::new(space, &locus).polish(&guess)?;
        point.pop();
        let crossing = crossing(&mut Jet::at(space, &point)?, parameter)?;
        Some(Self { point, crossing, floor: LEAST_GAP + 100.0 * error, is_regular: error < POLISHED })
    }

    /// An enclosure of the reduced equation's value.
    pub fn value(&self, space: &Space) -> Interval {
        let point: Vec<Interval> = self.point.iter().map(|&x| Interval::point(x)).collect();
        let mut rates = space.field.rates().evaluator::<Interval>(());
        let terms =
            rates.run(&point).iter().zip(&self.crossing.left).map(|(&rate, &w)| rate * Interval::point(w));
        terms.fold(Interval::point(0.0), |sum, term| sum + term)
    }

    /// Whether the branches are proved not to meet, and are far enough apart to be followed one by one.
    pub fn is_open(&self, space: &Space) -> bool {
        let value = self.value(space);
        value.mignitude() > RESOLVED * value.width() && self.width(value).is_some()
    }

    /// About how far apart the branches pass, in scaled units, by multi-precision balls; `None` if they cross.
    pub fn gap(&self, space: &Space) -> Option<f64> {
        self.width(Interval::point(self.value(space).magnitude()))?;
        let point: Vec<Ball> = self.point.iter().map(|&x| Ball::from_f64(x, BITS)).collect();
        let mut rates = space.field.rates().evaluator::<Ball>(BITS);
        let terms = rates
            .run(&point)
            .iter()
            .zip(&self.crossing.left)
            .map(|(rate, &w)| rate.clone() * Ball::from_f64(w, BITS));
        self.width(terms.fold(Ball::integer(0), |sum, term| sum + term).to_interval())
    }

    fn width(&self, value: Interval) -> Option<f64> {
        Some((value.mignitude() / self.crossing.curvature).sqrt())
            .filter(|&gap| gap > self.floor && gap.is_finite())
    }
}
