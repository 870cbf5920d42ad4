//! The fold condition: a zero eigenvalue.

use bifurc_algebra::{Vector, dot};

use super::jet::complex;
use super::{Condition, Equations, Jet, Kernel, Reading, Sample};
use crate::Space;
use crate::linearisation::FlowSpectrum;
use crate::normal_form::Mode;
use crate::tolerance::{NEGLIGIBLE, ROUNDING, ZERO_EIGENVALUE};
use bifurc_continuation::Node;

impl Condition for Kernel<'_, f64> {
    fn evaluate(&mut self, jet: &mut Jet, _: &[f64], equations: Equations) -> Option<()> {
        self.solve(jet, 0.0)?;
        equations.values[0] = self.g();
        let gradient = jet.real_gradient(self.w(), self.v());
        equations.gradients[0].iter_mut().zip(gradient).for_each(|(entry, slope)| *entry = -slope);
        Some(())
    }

    fn renew(&mut self, jet: &mut Jet, _: &Node) -> Option<()> {
        self.solve(jet, 0.0)?;
        Kernel::renew(self, jet, |&entry| entry)
    }

    /// `wᵀv` and `wᵀB(v, v)`, neither of which has a pole where the other vanishes.
    fn tests(&mut self, jet: &mut Jet, _: Option<&FlowSpectrum>) -> [Reading; 3] {
        let (v, w) = unit_vectors(self, jet);
        let gradient = jet.real_gradient(&w, &v);
        let overlap: f64 = v.iter().zip(&w).map(|(v, w)| (v * w).abs()).sum();
        let noise = NEGLIGIBLE * jet.dual_length(gradient.iter().copied());
        [
            Reading { value: dot(&w, &v), noise: 10.0 * ROUNDING[0] * overlap },
            Reading { value: dot(&gradient, &v), noise },
            Reading::NONE,
        ]
    }

    fn mode(&mut self, jet: &mut Jet, _: &[f64]) -> Option<Mode<f64>> {
        self.solve(jet, 0.0)?;
        Some(mode(self, jet))
    }
}

/// The null vectors of the last solve, of unit length in scaled units.
pub(super) fn unit_vectors(kernel: &Kernel<f64>, jet: &Jet) -> (Vector<f64>, Vector<f64>) {
    let (right, left) = (jet.length(kernel.v().iter().copied()), jet.dual_length(kernel.w().iter().copied()));
    (kernel.v().iter().map(|v| v / right).collect(), kernel.w().iter().map(|w| w / left).collect())
}

pub(super) fn mode(kernel: &Kernel<f64>, jet: &Jet) -> Mode<f64> {
    let (v, mut w) = unit_vectors(kernel, jet);
    let overlap = dot(&w, &v);
    w.iter_mut().for_each(|w| *w /= overlap);
    Mode { omega: 0.0, q: complex(&v), p: complex(&w) }
}

/// The kernel of a jet whose borders are generic; `None` unless the zero eigenvalue has one eigenvector.
pub(super) fn fresh_kernel<'a>(jet: &mut Jet<'a>) -> Option<Kernel<'a, f64>> {
    let mut kernel = Kernel::new(jet.space);
    kernel.solve(jet, 0.0)?;
    Kernel::renew(&kernel, jet, |&entry| entry)?;
    kernel.solve(jet, 0.0).map(|()| kernel)
}

/// The eigenvectors of the zero eigenvalue at a jet whose borders are generic.
pub(crate) fn zero_mode(jet: &mut Jet) -> Option<Mode<f64>> {
    fresh_kernel(jet).map(|kernel| mode(&kernel, jet))
}

/// How strongly the parameters `free` unfold a zero eigenvalue: `|wᵀ f_p|` against the second
/// derivatives. It is about the scaled distance to a crossing of branches, and zero at one.
pub(crate) fn transversality(jet: &mut Jet, free: &[usize]) -> Option<f64> {
    let n = jet.space.dimension();
    let (v, w) = unit_vectors(&fresh_kernel(jet)?, jet);
    let push: f64 = free.iter().map(|&j| dot(&w, jet.linear.by_parameter(j)).abs() * jet.scales[n + j]).sum();
    let gradient = jet.real_gradient(&w, &v);
    // In a face both may vanish, and rounding must not give their ratio a value.
    Some(push / (jet.dual_length(gradient) + ZERO_EIGENVALUE * jet.space.rate))
}

/// `wᵀ f_p` in scaled units for the parameters `free`, with `w` oriented as the borders of `sample` have it.
pub(crate) fn unfolding(space: &Space, sample: &Sample, free: &[usize]) -> Option<Vector<f64>> {
    let (mut jet, mut kernel) = (Jet::at(space, &sample.node.u)?, Kernel::<f64>::new(space));
    jet.borders = sample.borders.to_vec();
    kernel.solve(&jet, 0.0)?;
    let push = |&j: &usize| dot(kernel.w(), jet.linear.by_parameter(j)) * jet.scales[space.dimension() + j];
    Some(free.iter().map(push).collect())
}
