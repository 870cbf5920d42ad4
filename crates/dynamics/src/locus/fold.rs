//! The fold condition: a zero eigenvalue.

use bifurc_algebra::{Vector, dot};

use super::site::complex;
use super::{Condition, Equations, Kernel, Reading, Site};
use crate::continuation::Node;
use crate::equilibria::Eigenvalues;
use crate::normal_form::Mode;

/// A coefficient this far below its neighbours in the Taylor series is taken to vanish.
pub(super) const NEGLIGIBLE: f64 = 1e-9;

impl Condition for Kernel<'_, f64> {
    fn evaluate(&mut self, site: &mut Site, _: &[f64], equations: Equations) -> Option<()> {
        self.solve(site, 0.0)?;
        equations.values[0] = self.g();
        let gradient = site.real_gradient(self.w(), self.v());
        equations.gradients[0].iter_mut().zip(gradient).for_each(|(entry, slope)| *entry = -slope);
        Some(())
    }

    fn renew(&mut self, site: &mut Site, _: &Node) -> Option<()> {
        self.solve(site, 0.0)?;
        Kernel::renew(self, site, |&entry| entry)
    }

    /// `wᵀv` and `wᵀB(v, v)`, neither of which has a pole where the other vanishes.
    fn tests(&mut self, site: &mut Site, _: Option<&Eigenvalues>) -> [Reading; 3] {
        let (v, w) = unit_vectors(self, site);
        let gradient = site.real_gradient(&w, &v);
        let overlap: f64 = v.iter().zip(&w).map(|(v, w)| (v * w).abs()).sum();
        let noise = NEGLIGIBLE * site.dual_length(gradient.iter().copied());
        [
            Reading { value: dot(&w, &v), noise: 1e-13 * overlap },
            Reading { value: dot(&gradient, &v), noise },
            Reading::NONE,
        ]
    }

    fn mode(&mut self, site: &mut Site, _: &[f64]) -> Option<Mode<f64>> {
        self.solve(site, 0.0)?;
        Some(mode(self, site))
    }
}

/// The null vectors of the last solve, of unit length in scaled units.
pub(super) fn unit_vectors(kernel: &Kernel<f64>, site: &Site) -> (Vector<f64>, Vector<f64>) {
    let (right, left) =
        (site.length(kernel.v().iter().copied()), site.dual_length(kernel.w().iter().copied()));
    (kernel.v().iter().map(|v| v / right).collect(), kernel.w().iter().map(|w| w / left).collect())
}

pub(super) fn mode(kernel: &Kernel<f64>, site: &Site) -> Mode<f64> {
    let (v, mut w) = unit_vectors(kernel, site);
    let overlap = dot(&w, &v);
    w.iter_mut().for_each(|w| *w /= overlap);
    Mode { omega: 0.0, q: complex(&v), p: complex(&w) }
}

/// The kernel of a site whose borders are generic; `None` unless the zero eigenvalue has one eigenvector.
pub(super) fn fresh_kernel<'a>(site: &mut Site<'a>) -> Option<Kernel<'a, f64>> {
    let mut kernel = Kernel::new(site.space);
    kernel.solve(site, 0.0)?;
    Kernel::renew(&kernel, site, |&entry| entry)?;
    kernel.solve(site, 0.0).map(|()| kernel)
}

/// The eigenvectors of the zero eigenvalue at a site whose borders are generic.
pub(crate) fn zero_mode(site: &mut Site) -> Option<Mode<f64>> {
    fresh_kernel(site).map(|kernel| mode(&kernel, site))
}

/// How strongly the parameters `free` unfold a zero eigenvalue: `|wᵀ f_p|` against the second
/// derivatives. It is about the scaled distance to a crossing of branches, and zero at one.
pub(crate) fn transversality(site: &mut Site, free: &[usize]) -> Option<f64> {
    let n = site.space.dimension();
    let (v, w) = unit_vectors(&fresh_kernel(site)?, site);
    let push: f64 =
        free.iter().map(|&j| dot(&w, site.linear.by_parameter(j)).abs() * site.scales[n + j]).sum();
    let gradient = site.real_gradient(&w, &v);
    Some(if push == 0.0 { 0.0 } else { push / site.dual_length(gradient) })
}
