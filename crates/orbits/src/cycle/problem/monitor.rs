//! The test functions of a family.
//!
//! Bifurcations are detected by the multipliers, which stay meaningful where the parameter is constant to rounding.

use bifurc_algebra::{Complex, Vector};

use crate::cycle::collocation::RANGE_LENGTH;
use crate::cycle::{Cycle, Multipliers, Setting};

/// A component of the unit tangent. Below it, the direction in which the parameter moves is not known.
pub const VERTICAL: f64 = 1e-5;
/// A multiplier is clear of a value if it is this many of its errors away.
pub const CLEAR: f64 = 10.0;
/// Within this distance from 1, the test of a multiplier is about linear in it.
const SMOOTH_GAP: f64 = 0.1;
/// Bounds on a factor of a test, so that neither its square overflows nor a product of two tests underflows.
const FACTOR: [f64; 2] = [1e-30, 1e100];
/// Beyond this logarithm `asinh` is a logarithm to rounding.
const ASYMPTOTIC: f64 = 30.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    /// A multiplier is 1.
    PlusOne,
    /// A multiplier is -1.
    MinusOne,
    /// Two multipliers have the product 1: at a torus point, or at a neutral saddle cycle.
    Pair,
    /// This parameter turns, though no multiplier is seen to pass 1: at the tip of a pitchfork, or at a fold with a
    /// branch point beside it.
    Turn(usize),
    /// The same function, which stands for that branch point.
    BesideTurn(usize),
}

/// The value of a test, which is a product that may be too large for a double.
#[derive(Clone, Copy)]
pub struct Product {
    sign: f64,
    pub logarithm: f64,
    /// The size of the smallest factor.
    pub nearest: f64,
    /// Whether its sign is known.
    pub is_clear: bool,
}

impl Product {
    /// The smallest factor with the sign of all, and bounded, so that a multiplier which races off is no bend.
    fn bounded(self) -> f64 {
        self.sign / (1.0 + 1.0 / self.nearest.max(FACTOR[0]))
    }

    /// Linear up to `exp(logarithm)` and logarithmic beyond, so that the secant method works both where
    /// multipliers race along a line and where they grow exponentially.
    pub fn relative_to(self, logarithm: f64) -> f64 {
        let excess = self.logarithm - logarithm;
        let size = if excess > ASYMPTOTIC { excess + std::f64::consts::LN_2 } else { excess.exp().asinh() };
        self.sign * size.max(FACTOR[0])
    }
}

impl Test {
    /// NaN if the cycle's multipliers cannot be trusted.
    pub fn read(self, cycle: &Cycle) -> f64 {
        match self {
            Self::Turn(parameter) | Self::BesideTurn(parameter) => cycle.node.tangent[parameter],
            _ => self.of(cycle).map_or(f64::NAN, Product::bounded),
        }
    }

    pub fn of(self, cycle: &Cycle) -> Option<Product> {
        cycle.multipliers.as_ref().map(|multipliers| self.product(multipliers))
    }

    pub fn changes_sign(self, ends: [&Cycle; 2]) -> bool {
        self.read(ends[0]) * self.read(ends[1]) < 0.0
    }

    pub fn product(self, multipliers: &Multipliers) -> Product {
        let bounded = |(z, error): (&Complex, &f64)| {
            let shrink = (FACTOR[1] / z.re.abs().max(z.im.abs())).min(1.0);
            (*z * shrink, error * shrink)
        };
        let all = || multipliers.spectrum.values.iter().zip(&multipliers.spectrum.errors).map(bounded);
        let mut product = Product { sign: 1.0, logarithm: 0.0, nearest: f64::INFINITY, is_clear: true };
        let mut include = |z: Complex, error: f64, critical: f64| {
            let factor = (z - Complex::real(critical)).abs();
            product.logarithm += factor.max(FACTOR[0]).ln();
            product.nearest = product.nearest.min(factor);
            product.is_clear &= factor > CLEAR * error;
            if z.im == 0.0 && (z.re - critical) * critical > 0.0 {
                product.sign = -product.sign;
            }
        };
        for (i, (z, error)) in all().enumerate() {
            match self {
                Self::PlusOne => include(z, error, 1.0),
                Self::MinusOne => include(z, error, -1.0),
                Self::Pair => all().skip(i + 1).for_each(|(other, its_error)| {
                    include(z * other, error * other.abs() + its_error * z.abs(), 1.0);
                }),
                Self::Turn(_) | Self::BesideTurn(_) => {}
            }
        }
        product
    }
}

/// The parameter's component of the unit tangent.
pub fn speed(setting: Setting, parameter: usize, cycle: &Cycle) -> f64 {
    cycle.node.tangent[parameter] * RANGE_LENGTH / setting.scale(parameter, cycle.parameters[parameter])
}

/// The tests that are more than noise at one end at least.
pub fn tests(setting: Setting, parameter: usize, ends: [&Cycle; 2]) -> Vector<Test> {
    let is_felt = |test: &Test| {
        ends.iter().any(|end| match test {
            Test::Turn(_) => speed(setting, parameter, end).abs() > VERTICAL,
            Test::Pair if setting.field.dimension() == 2 => false,
            _ => test.of(end).is_some_and(|product| product.is_clear),
        })
    };
    let all = [Test::PlusOne, Test::MinusOne, Test::Pair, Test::Turn(parameter)];
    let mut tests: Vector<Test> =
        all.into_iter().filter(|_| !ends.iter().any(|end| end.is_in_tail)).filter(is_felt).collect();
    // A multiplier that stays near 1 shows every turn more smoothly than the tangent does.
    let is_near_one = |end: &&Cycle| end.multipliers.as_ref().is_some_and(|known| known.gap() < SMOOTH_GAP);
    if ends.iter().all(is_near_one) && !Test::Turn(parameter).changes_sign(ends) {
        tests.retain(|test| *test != Test::Turn(parameter));
    }
    // At the tip of a pitchfork a multiplier touches 1. Splitting the step would close in on that singular point.
    if tests.contains(&Test::Turn(parameter))
        && Test::Turn(parameter).changes_sign(ends)
        && !Test::PlusOne.changes_sign(ends)
    {
        tests.retain(|test| *test != Test::PlusOne);
    }
    tests
}

/// Leaves out the turn at a fold and the neutral saddles, and adds what may lie beside any other turn.
pub fn select(ends: [&Cycle; 2], changing: &mut Vector<Test>) {
    let passes_one = changing.contains(&Test::PlusOne);
    changing.retain(|test| match test {
        Test::Turn(_) => !passes_one,
        Test::Pair => change_in_stability(ends) > 0,
        _ => true,
    });
    if let Some(&Test::Turn(parameter)) = changing.last() {
        changing.push(Test::BesideTurn(parameter));
    }
}

/// Whether more multipliers may have crossed the unit circle than the tests show.
pub fn is_unexplained(ends: [&Cycle; 2]) -> bool {
    let [Some(from), Some(to)] = ends.map(|end| end.multipliers.as_ref().filter(|_| !end.is_in_tail)) else {
        return false;
    };
    let tests = [(Test::PlusOne, 1), (Test::MinusOne, 1), (Test::Pair, 2)];
    let explained: usize =
        tests.iter().filter(|(test, _)| test.changes_sign(ends)).map(|entry| entry.1).sum();
    let in_doubt = from.neutral(0) + to.neutral(0);
    change_in_stability(ends) > explained + in_doubt || from.spectrum.trades_places_with(&to.spectrum)
}

/// By how much the number of multipliers outside the unit circle differs, as far as that is known.
fn change_in_stability(ends: [&Cycle; 2]) -> usize {
    let outside = |known: &Multipliers| known.spectrum.values.iter().filter(|z| z.abs() > 1.0).count();
    let [from, to] = ends.map(|end| end.multipliers.as_ref().map(outside));
    from.zip(to).map_or(0, |(from, to)| from.abs_diff(to))
}
