//! Newton's method on the equations of a branch of equilibria, a fold curve or a Hopf curve, in eight lanes.

use bifurc_algebra::{Complex, LaneEntry, LaneLu, Lanes, Mask, Real, Truth, Vector, vectorized};

use super::jet::{LaneJet, write_jacobian};
use crate::Space;
use crate::locus::hopf::hopf_equations;
use crate::locus::{Critical, Kind, Locus};
use crate::normal_form::Mode;
use crate::tolerance::{LEAST_FREQUENCY, STILL};
use bifurc_continuation::tolerance::{ALIGNED, CONVERGED};

/// From a guess between two samples, two steps are the rule.
const MAX_ITERATIONS: usize = 4;

pub(crate) struct LaneSystem<'a> {
    pub jet: LaneJet<'a>,
    pub kind: Kind,
    pub critical: Critical,
    /// The guess, and after [`Self::correct`] the points.
    pub u: Vec<Lanes>,
    /// The tangent at the guess, the metric, and the borders of a [`Kernel`](crate::locus::Kernel).
    pub tangent: Vec<Lanes>,
    pub weights: Vec<Lanes>,
    pub borders: Vec<Lanes>,
    auxiliary_scale: f64,
    /// The unknowns that move: the state, and then those that border the Jacobian.
    moving: Vec<usize>,
    /// With the residual and the tangent's right-hand side.
    matrix: LaneLu<Lanes>,
    kernel: LaneLu<Complex<Lanes>>,
    /// The kernel's `v` and `w`, each followed by `g`.
    right: Vec<Complex<Lanes>>,
    left: Vec<Complex<Lanes>>,
    gradients: [Vec<Lanes>; 2],
    scales: Vec<Lanes>,
}

impl<'a> LaneSystem<'a> {
    /// `None` for a kind of curve or a size of model that has no such system.
    pub fn new(space: &'a Space<'a>, locus: &Locus, auxiliary_scale: f64) -> Option<Self> {
        let (n, kind) = (space.dimension(), locus.kind);
        (matches!(kind, Kind::Equilibrium | Kind::Fold | Kind::Hopf) && !space.field.pattern().is_large())
            .then_some(())?;
        let auxiliary = (kind == Kind::Hopf).then_some(space.width());
        let moving: Vec<usize> = (0..n).chain(locus.free.iter().map(|j| n + j)).chain(auxiliary).collect();
        let unknowns = vec![Lanes::ZERO; space.width() + auxiliary.iter().len()];
        let order = if kind == Kind::Equilibrium { 0 } else { n + 1 };
        Some(Self {
            jet: LaneJet::new(space),
            kind,
            critical: locus.definition.critical,
            u: unknowns.clone(),
            tangent: unknowns.clone(),
            weights: unknowns.clone(),
            borders: vec![Lanes::ZERO; 2 * order.saturating_sub(1)],
            auxiliary_scale,
            matrix: LaneLu::new(moving.len(), 2),
            kernel: LaneLu::new(order, 1),
            right: vec![Complex::default(); order],
            left: vec![Complex::default(); order],
            gradients: [unknowns.clone(), unknowns],
            scales: vec![Lanes::ZERO; moving.len()],
            moving,
        })
    }

    /// Moves the guesses onto the curve at right angles to their tangents, and the jet to them. Lanes in which
    /// that fails or strays are no longer sound.
    pub fn correct(&mut self) {
        self.jet.sound = Mask::ALL;
        vectorized(
            #[inline(always)]
            || {
                let mut converged = Mask::NONE;
                for _ in 0..MAX_ITERATIONS {
                    self.assemble();
                    self.jet.sound = self.jet.sound & self.matrix.factor();
                    converged = self.take_step();
                    if (converged | !self.jet.sound).all() {
                        break;
                    }
                }
                self.jet.sound = self.jet.sound & converged & self.is_aligned();
                self.jet.move_to(&self.u);
            },
        );
    }

    /// The frequency on a Hopf curve, and otherwise zero.
    #[inline(always)]
    pub fn omega(&self) -> Lanes {
        self.u.get(self.jet.point.len()).map_or(Lanes::ZERO, |kappa| kappa.sqrt())
    }

    /// The critical eigenvectors after [`Self::correct`], with `q` of unit length in the scaled state.
    #[inline(always)]
    pub fn mode(&mut self) -> Mode<Lanes> {
        self.solve_kernel();
        let n = self.right.len() - 1;
        let mut mode = Mode {
            omega: self.omega(),
            q: Vector::from_slice(&self.right[..n]),
            p: Vector::from_slice(&self.left[..n]),
        };
        let (shrink, mut overlap) = (self.jet.length(&mode.q).inverse(), Complex::default());
        for (q, &p) in mode.q.iter_mut().zip(&mode.p) {
            *q = *q * shrink;
            overlap = overlap + p * *q;
        }
        let inverse = overlap.inverse();
        for p in &mut mode.p {
            *p = *p * inverse;
        }
        mode
    }

    fn solve_kernel(&mut self) {
        vectorized(
            #[inline(always)]
            || {
                let (n, omega, jet) = (self.right.len() - 1, self.omega(), &mut self.jet);
                write_jacobian((jet.space, &jet.linear), 1.0, &mut self.kernel);
                for i in 0..n {
                    let row = self.kernel.row_mut(i);
                    (row[i].im, row[n].re) = (-omega, self.borders[i]);
                    self.kernel.row_mut(n)[i] = self.borders[n + i].into();
                    (self.left[i], self.scales[i]) = (Complex::default(), jet.scales[i]);
                }
                let one = Complex::real(1.0.into());
                self.kernel.row_mut(n)[n..].copy_from_slice(&[Complex::default(), one]);
                (self.left[n], self.scales[n]) = (one, jet.space.rate.into());
                self.kernel.weigh(&self.scales);
                jet.sound = jet.sound & self.kernel.factor();
                if self.kind == Kind::Hopf {
                    jet.sound = jet.sound & Lanes::from(LEAST_FREQUENCY * jet.space.rate).below(omega);
                }
                for i in 0..=n {
                    self.right[i] = self.kernel.solutions(i)[0];
                }
                self.kernel.solve_transposed(&mut self.left);
            },
        );
    }

    /// The values of the conditions, whose gradients it fills in.
    #[inline(always)]
    fn conditions(&mut self) -> [Lanes; 2] {
        let Some(n) = self.right.len().checked_sub(1) else { return [Lanes::ZERO; 2] };
        self.solve_kernel();
        let (omega, (v, w, g)) = (self.omega(), (&self.right[..n], &self.left[..n], self.right[n]));
        let slopes = self.jet.gradient(w, v);
        if self.kind == Kind::Hopf {
            return hopf_equations(omega, g, [v, w, slopes], &mut self.gradients);
        }
        for (entry, slope) in self.gradients[0].iter_mut().zip(slopes) {
            *entry = -slope.re;
        }
        [g.re, Lanes::ZERO]
    }

    #[inline(always)]
    fn assemble(&mut self) {
        self.jet.move_to(&self.u);
        let values = self.conditions();
        let (jet, n, order) = (&self.jet, self.jet.space.dimension(), self.moving.len());
        write_jacobian((jet.space, &jet.linear), 1.0, &mut self.matrix);
        for (column, &unknown) in self.moving.iter().enumerate() {
            self.scales[column] = jet.scales.get(unknown).copied().unwrap_or(self.auxiliary_scale.into());
            if (n..jet.point.len()).contains(&unknown) {
                for (i, &slope) in jet.linear.by_parameter(unknown - n).iter().enumerate() {
                    self.matrix.row_mut(i)[column] = slope;
                }
            }
            for row in n..order - 1 {
                self.matrix.row_mut(row)[column] = self.gradients[row - n][unknown];
            }
            self.matrix.row_mut(order - 1)[column] =
                self.tangent[unknown] * self.weights[unknown] * self.weights[unknown];
        }
        for (row, &value) in jet.linear.rates().iter().chain(&values).take(order - 1).enumerate() {
            self.matrix.row_mut(row)[order..].copy_from_slice(&[value, Lanes::ZERO]);
        }
        self.matrix.row_mut(order - 1)[order..].copy_from_slice(&[Lanes::ZERO, 1.0.into()]);
        self.matrix.weigh(&self.scales);
    }

    /// Returns the lanes in which the step was small enough to be the last.
    #[inline(always)]
    fn take_step(&mut self) -> Mask {
        let (space, mut converged) = (self.jet.space, Mask::ALL);
        for (row, &i) in self.moving.iter().enumerate() {
            let (before, step) = (self.u[i], self.matrix.solutions(row)[0]);
            let after = before - step;
            let scale = if i < space.width() {
                space.fine_scale(i, after, false)
            } else {
                after.abs() + self.auxiliary_scale
            };
            // A curve within an invariant face stays exactly in it.
            let stays = before.equals(0.0) & step.abs().below(scale * STILL);
            self.u[i] = Lanes::pick(stays, before, after);
            converged = converged & step.abs().below(scale * CONVERGED);
        }
        converged
    }

    /// Whether the curve runs the way the guess did, as another curve would not.
    #[inline(always)]
    fn is_aligned(&self) -> Mask {
        let [mut inner, mut guessed, mut found] = [Lanes::ZERO; 3];
        for (row, &i) in self.moving.iter().enumerate() {
            let (guess, tangent) =
                (self.tangent[i] * self.weights[i], self.matrix.solutions(row)[1] * self.weights[i]);
            (inner, guessed, found) =
                (inner + guess * tangent, guessed + guess * guess, found + tangent * tangent);
        }
        ((guessed * found).sqrt() * ALIGNED).below(inner)
    }
}
