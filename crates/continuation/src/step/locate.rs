//! Finding the zero of a test function between two nodes.
//!
//! The zero is found on the interpolating cubic, and the bracket is then closed in from both sides.
//! No point is ever corrected at the zero itself, so this works where the defining system is singular.

use super::system::cosine;
use super::{Corrector, DefiningSystem, Node, Segment};
use crate::tolerance::{CONVERGED, REGULAR_BRACKET, ROUNDING, SINGULAR_BRACKET};

/// Whether the defining system is regular at the zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Zero {
    Regular,
    /// Other curves may cross there, so the corrector has to keep its distance.
    Singular,
}

#[derive(Clone, Debug)]
pub struct Located {
    pub node: Node,
    /// Corrected nodes on either side.
    pub bracket: [Node; 2],
    /// How far along the original step the zero lies, from 0 to 1.
    pub fraction: f64,
}

const MAX_ROUNDS: usize = 40;
const SHRINK: f64 = 0.004;

/// Locates a zero of `test`, which has the `values` of opposite signs at the two `ends`.
pub fn locate<S: DefiningSystem + ?Sized>(
    system: &mut S,
    corrector: &mut Corrector,
    ends: [&Node; 2],
    mut values: [f64; 2],
    zero: Zero,
    mut test: impl FnMut(&mut S, &Node) -> f64,
) -> Located {
    let mut weights = vec![0.0; ends[0].u.len()];
    system.weights(&ends[0].u, &mut weights);
    let length = Segment::new(ends[0], ends[1], &weights).length();
    // A short step means a sharp bend, which the cubic follows only on a yet shorter one.
    let nearest =
        (SHRINK * length).min(if zero == Zero::Regular { REGULAR_BRACKET } else { SINGULAR_BRACKET });
    let narrow = 4.0 * nearest;
    let (mut bracket, mut span) = (ends.map(Node::clone), [0.0, 1.0]);
    let mut round = 0;
    loop {
        round += 1;
        let segment = Segment::new(&bracket[0], &bracket[1], &weights);
        let last = segment.length() <= narrow || round == MAX_ROUNDS;
        let tolerance = if last { 0.1 * ROUNDING / segment.length().max(CONVERGED) } else { 0.2 * SHRINK };
        let s = find_zero(values, tolerance, |s| test(system, &segment.at(s)));
        let located = || Located {
            node: segment.at(s),
            bracket: bracket.clone(),
            fraction: span[0] + s * (span[1] - span[0]),
        };
        if last {
            return located();
        }
        let mut sides = [(0.0, bracket[0].clone(), values[0]), (1.0, bracket[1].clone(), values[1])];
        for direction in [-1.0, 1.0] {
            // Near a crossing the corrector may land on the other curve, which shows in the tangent.
            let strict = if zero == Zero::Singular { 0.998 } else { 0.7 };
            for (widening, least_cosine) in [(1.0, strict), (6.0, strict), (40.0, 0.7)] {
                let at = s + direction * widening * SHRINK.max(nearest / segment.length());
                if !(sides[0].0 < at && at < sides[1].0) {
                    break;
                }
                let mut node = segment.at(at);
                let guess = node.tangent.clone();
                if corrector.correct(system, &mut node)
                    && cosine(&guess, &node.tangent, &weights) > least_cosine
                {
                    let value = test(system, &node);
                    if !value.is_nan() {
                        sides[usize::from((value < 0.0) != (values[0] < 0.0))] = (at, node, value);
                        break;
                    }
                }
            }
        }
        if sides[0].0 == 0.0 && sides[1].0 == 1.0 {
            round = MAX_ROUNDS - 1;
        }
        span = [0, 1].map(|k| span[0] + sides[k].0 * (span[1] - span[0]));
        values = [sides[0].2, sides[1].2];
        bracket = sides.map(|side| side.1);
    }
}

/// A zero in [0, 1] by false position, with the weights of Anderson and Björck (BIT 13, 1973).
fn find_zero(values: [f64; 2], tolerance: f64, mut function: impl FnMut(f64) -> f64) -> f64 {
    let (mut old, mut new) = ((0.0, values[0]), (1.0, values[1]));
    for iteration in 0..60 {
        let secant = (old.0 * new.1 - new.0 * old.1) / (new.1 - old.1);
        let s = if secant.is_finite() && iteration % 6 != 5 { secant } else { 0.5 * (old.0 + new.0) };
        if iteration > 0
            && (s - new.0).abs() < tolerance
            && (iteration > 2 || new.1.abs() < 0.1 * values[0].abs().min(values[1].abs()))
        {
            return s;
        }
        let value = function(s);
        if value == 0.0 || value.is_nan() {
            return s;
        }
        if (value < 0.0) == (new.1 < 0.0) {
            let damping = 1.0 - value / new.1;
            old.1 *= if damping > 0.0 { damping } else { 0.5 };
        } else {
            old = new;
        }
        new = (s, value);
    }
    new.0
}
