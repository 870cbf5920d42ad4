//! The solutions that leave an equilibrium, and those that part the basins at a saddle.

use bifurc_dynamics::equilibria::Eigenvalues;
use bifurc_dynamics::field::Linearizer;
use bifurc_dynamics::linalg::{Bordered, Spectrum};

use super::frame::Frame;
use super::{Launch, Role};

/// How far along its eigenvector a separatrix starts, as a part of the frame. It misses the manifold by the
/// square of this, and the flow then draws it in.
const OFFSET: f64 = 1e-5;
/// The same for a solution that spirals out, which would take long to get away from closer by.
const SPIRAL_OFFSET: f64 = 0.02;
/// The same for a solution that circles or spirals in, and so claims room on all sides.
const FOCUS_OFFSET: f64 = 0.3;
/// Relative to an eigenvalue: inverse iteration this far from it is regular, and gains as many digits in each round.
const SHIFT: f64 = 1e-9;
/// Relative to its size: what two such rounds leave of a component that is zero.
const RESIDUE: f64 = 1e-18;

/// Both halves of each invariant manifold of `equilibrium` that is a curve; and, if it repels in more
/// directions than one or is a focus or a centre, a solution from beside it.
pub fn from(frame: &Frame, equilibrium: &[f64]) -> Vec<Launch> {
    let (field, mut launches) = (frame.field, Vec::new());
    let mut linear = Linearizer::new(field);
    let spectrum =
        linear.move_to(equilibrium).then(|| Eigenvalues::of(&linear, &mut Spectrum::new(field.pattern())));
    let Some(Eigenvalues(eigenvalues)) = spectrum.flatten() else { return launches };
    let sizes = sizes(frame, equilibrium);
    let real_parts =
        |sign: f64| eigenvalues.iter().map(|value| value.re).filter(|re| sign * re > 0.0).collect();
    let (unstable, stable): (Vec<f64>, Vec<f64>) = (real_parts(1.0), real_parts(-1.0));
    // Of a large spectrum only the right end is known.
    let is_saddle = !unstable.is_empty() && !stable.is_empty() && eigenvalues.len() == field.dimension();
    let curves = [(Role::UnstableSeparatrix, &unstable, true), (Role::StableSeparatrix, &stable, is_saddle)];
    for (role, rates, is_wanted) in curves {
        if let (&[rate], true) = (&rates[..], is_wanted)
            && let Some(vector) = eigenvector(frame, linear.jacobian(), rate, &sizes)
        {
            launches.extend(
                [OFFSET, -OFFSET].map(|part| Launch::new(role, displaced(equilibrium, &vector, part))),
            );
        }
    }
    if unstable.len() > 1 {
        launches.push(Launch::new(Role::Flow, beside(frame, equilibrium, SPIRAL_OFFSET)));
    } else if unstable.is_empty() && eigenvalues.iter().any(|value| value.im != 0.0) {
        launches.push(Launch::new(Role::Flow, beside(frame, equilibrium, FOCUS_OFFSET)));
    }
    launches
}

/// A state about `part` of the frame away from `state`, in no special direction.
pub fn beside(frame: &Frame, state: &[f64], part: f64) -> Vec<f64> {
    displaced(state, &generic_direction(&sizes(frame, state)), part)
}

fn sizes(frame: &Frame, state: &[f64]) -> Vec<f64> {
    frame.state_scales().zip(state).map(|(scale, &value)| scale.size_near(value)).collect()
}

fn displaced(state: &[f64], direction: &[f64], part: f64) -> Vec<f64> {
    state.iter().zip(direction).map(|(value, direction)| value + part * direction).collect()
}

/// Positive, so that it points into a domain of populations.
fn generic_direction(sizes: &[f64]) -> Vec<f64> {
    sizes.iter().zip(1..).map(|(size, index)| size * (0.6 + 0.4 * f64::from(index).sin())).collect()
}

/// By inverse iteration, for a simple real `eigenvalue`. Its largest component, relative to `sizes`, is ±1.
fn eigenvector(frame: &Frame, jacobian: &[f64], eigenvalue: f64, sizes: &[f64]) -> Option<Vec<f64>> {
    let mut shifted = Bordered::<f64>::new(frame.field.pattern(), 0);
    shifted.factor(jacobian, eigenvalue * (1.0 + SHIFT), sizes).then_some(())?;
    let mut vector = generic_direction(sizes);
    for _ in 0..3 {
        shifted.solve(&mut vector);
        let length = vector.iter().zip(sizes).map(|(x, size)| x.abs() / size).fold(0.0, f64::max);
        length.is_normal().then_some(())?;
        vector.iter_mut().for_each(|x| *x /= length);
    }
    // A separatrix in an invariant face must start exactly in it.
    Some(vector.iter().zip(sizes).map(|(&x, size)| if x.abs() < RESIDUE * size { 0.0 } else { x }).collect())
}
