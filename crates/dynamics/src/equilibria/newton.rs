//! Finding one equilibrium from a guess, in doubles.

use bifurc_algebra::{Interval, dot};
use nalgebra::{DMatrix, DVector};

use crate::field::{Inspector, Linearizer, blurred};
use crate::linalg::Bordered;
use crate::{Space, VectorField};

/// Singular values below this share of the largest count as zero.
const RANK_TOLERANCE: f64 = 1e-9;

/// Whether the equilibrium `point` has others all along some direction.
pub(crate) fn lies_on_continuum(space: &Space, point: &[f64]) -> bool {
    let sizes: Vec<f64> = (0..space.dimension()).map(|i| 100.0 * space.scale(i, 0.0)).collect();
    Newton::new(space.field, &sizes).lies_on_continuum(&point[..space.width()], |_, _| true)
}

/// The equilibrium that Newton's method reaches from `point`, given a guess at the size of each variable.
pub fn correct(field: &VectorField, sizes: &[f64], point: &[f64]) -> Option<Vec<f64>> {
    Newton::new(field, sizes).solve(point.to_vec(), &[])
}

pub(super) struct Newton<'a> {
    field: &'a VectorField,
    linear: Linearizer<'a>,
    matrix: Bordered<'a, f64>,
    inspector: Option<Inspector<'a>>,
    /// A guess at the size of each variable.
    sizes: &'a [f64],
}

impl<'a> Newton<'a> {
    pub fn new(field: &'a VectorField, sizes: &'a [f64]) -> Self {
        let sizes = &sizes[..field.dimension()];
        Self {
            field,
            linear: Linearizer::new(field),
            matrix: Bordered::new(field.pattern(), 0),
            inspector: None,
            sizes,
        }
    }

    fn scales(&self, point: &[f64], floor: f64) -> Vec<f64> {
        point.iter().zip(self.sizes).map(|(x, size)| x.abs() + floor * size).collect()
    }

    /// The largest change in a variable between two points, relative to that variable.
    pub fn distance(&self, a: &[f64], b: &[f64]) -> f64 {
        let scales = self.scales(a, 1e-7);
        scales.iter().zip(a.iter().zip(b)).fold(0.0, |far, (scale, (a, b))| far.max((a - b).abs() / scale))
    }

    /// Rounding scatters the copies of a multiple root widely, but the field vanishes between them too.
    pub fn is_same_root(&mut self, a: &[f64], b: &[f64]) -> bool {
        let between: Vec<f64> = a.iter().zip(b).map(|(a, b)| 0.6 * a + 0.4 * b).collect();
        let near = self
            .scales(a, 1e-2)
            .iter()
            .zip(a.iter().zip(b))
            .all(|(scale, (a, b))| (a - b).abs() < 1e-2 * scale);
        self.distance(a, b) < 1e-6 || (near && self.is_root(&between))
    }

    /// Whether the terms of each rate cancel at `point`.
    pub fn balances(&mut self, point: &[f64]) -> bool {
        self.inspector.get_or_insert_with(|| Inspector::new(self.field)).balances(point)
    }

    /// `point` with zero for its smallest variables, if the rates balance then. Newton's method only creeps
    /// towards a multiple root at zero.
    pub fn without_remnants(&mut self, point: &[f64]) -> Option<Vec<f64>> {
        [1e-20, 1e-14, 1e-11, 1e-8].into_iter().find_map(|share| {
            let clean = self.without_dust(point, share);
            (clean != point && self.is_root(&clean) && self.balances(&clean)).then_some(clean)
        })
    }

    fn without_dust(&self, point: &[f64], share: f64) -> Vec<f64> {
        let mut clean = point.to_vec();
        clean
            .iter_mut()
            .zip(self.sizes)
            .filter(|(x, size)| x.abs() < share * **size)
            .for_each(|(x, _)| *x = 0.0);
        clean
    }

    /// Whether each rate is no more than rounding `point` could change it by. That holds beside a pole too.
    fn is_root(&mut self, point: &[f64]) -> bool {
        if !self.linear.move_to(point) {
            return false;
        }
        let scales = self.scales(point, 1e-7);
        let small = |row: usize| self.linear.rates()[row].abs() <= 1e-12 * self.row_size(row, &scales);
        (0..scales.len()).all(small) || {
            let point: Vec<Interval> = point.iter().copied().map(blurred).collect();
            let mut rates = self.field.rates().evaluator::<Interval>(());
            rates.run(&point).iter().all(|rate| rate.contains(0.0) && rate.is_continuous())
        }
    }

    fn row_size(&self, row: usize, scales: &[f64]) -> f64 {
        self.field
            .pattern()
            .row(row)
            .map(|(at, column)| self.linear.jacobian()[at].abs() * scales[column])
            .sum()
    }

    /// Damped Newton steps with Deuflhard's monotonicity test, which does not depend on units. Roots
    /// in `known` repel the iteration (Farrell, Birkisson and Funke, SIAM J. Sci. Comput. 37, 2015).
    pub fn solve(&mut self, mut point: Vec<f64>, known: &[Vec<f64>]) -> Option<Vec<f64>> {
        let mut trial = point.clone();
        for _ in 0..60 {
            let scales = self.scales(&point, 1e-3);
            let norm =
                |step: &[f64]| step.iter().zip(&scales).map(|(d, s)| (d / s).powi(2)).sum::<f64>().sqrt();
            let Some(step) = self.step(&point, 0.0, &scales) else { break };
            let size = norm(&step);
            let stretch = if size < 1e-3 { 1.0 } else { self.deflation(&point, &step, known) };
            let mut damping = stretch;
            let accepted = (0..12).any(|_| {
                (0..step.len()).for_each(|i| trial[i] = point[i] - damping * step[i]);
                damping *= 0.4;
                self.linear.move_to(&trial) && {
                    let mut simplified = self.linear.rates().to_vec();
                    self.matrix.solve(&mut simplified);
                    size < 1e-8 || norm(&simplified) < size * if stretch == 1.0 { 1.0 } else { 4.0 }
                }
            });
            if !accepted {
                break;
            }
            point.copy_from_slice(&trial);
            if size < 1e-12 {
                break;
            }
        }
        self.settle(point)
    }

    /// The factor by which deflation with `Π (1 + 1/|x - root|²)` changes the Newton step `-step`.
    fn deflation(&self, point: &[f64], step: &[f64], known: &[Vec<f64>]) -> f64 {
        let slope = |root: &Vec<f64>| {
            let scales = self.scales(root, 1e-2);
            let away: Vec<f64> = (0..step.len()).map(|i| (point[i] - root[i]) / scales[i]).collect();
            let along: f64 = (0..step.len()).map(|i| away[i] * step[i] / scales[i]).sum();
            let squared = dot(&away, &away);
            2.0 * along / (squared * (1.0 + squared))
        };
        let factor = 1.0 / (1.0 - known.iter().map(slope).sum::<f64>());
        if factor.is_finite() { factor.clamp(-4.0, 4.0) } else { 1.0 }
    }

    /// `(A - shift)⁻¹ f`.
    fn step(&mut self, point: &[f64], shift: f64, scales: &[f64]) -> Option<Vec<f64>> {
        (self.linear.move_to(point) && self.matrix.factor(self.linear.jacobian(), shift, scales)).then(|| {
            let mut step = self.linear.rates().to_vec();
            self.matrix.solve(&mut step);
            step
        })
    }

    /// Follows the flow by implicit Euler steps that grow until they are Newton's. Large steps damp
    /// oscillations, so this also finds the equilibrium inside a cycle.
    pub fn relax(&mut self, mut point: Vec<f64>) -> Option<Vec<f64>> {
        self.linear.move_to(&point).then_some(())?;
        let scales = self.scales(&point, 1e-3);
        let fastest =
            (0..scales.len()).map(|row| self.row_size(row, &scales) / scales[row]).fold(0.0, f64::max);
        let mut shift = if fastest > 0.0 { fastest } else { 1.0 };
        let mut trial = point.clone();
        for _ in 0..1000 {
            let scales = self.scales(&point, 1e-3);
            let change = self.step(&point, shift, &scales).map_or(f64::NAN, |step| {
                (0..step.len()).for_each(|i| trial[i] = point[i] - step[i]);
                step.iter().zip(&scales).fold(0.0, |far: f64, (d, s)| far.max(d.abs() / s))
            });
            if change < 0.5 && self.linear.move_to(&trial) {
                point.copy_from_slice(&trial);
                shift *= (change / 0.2).clamp(0.25, 1.5);
                if change < 1e-9 && shift < 1e-12 * fastest {
                    break;
                }
            } else {
                shift *= 4.0;
            }
        }
        self.solve(point, &[])
    }

    /// Least-squares steps, which converge where the Jacobian is singular.
    pub fn project(&mut self, mut point: Vec<f64>) -> Option<Vec<f64>> {
        for _ in 0..100 {
            let scales = self.scales(&point, 1e-3);
            let (matrix, residual) = self.scaled(&point, &scales)?;
            let svd = matrix.try_svd(true, true, f64::EPSILON, 1000)?;
            let step = svd.solve(&residual, RANK_TOLERANCE * svd.singular_values.max()).ok()?;
            let damping = 1.0 / step.amax().max(1.0);
            (0..scales.len()).for_each(|i| point[i] -= damping * step[i] * scales[i]);
            if step.amax() < 1e-14 {
                break;
            }
        }
        self.settle(point)
    }

    /// Whether a root has another that `counts` at a short distance along its kernel: the sign of a continuum.
    pub fn lies_on_continuum(&mut self, root: &[f64], counts: impl Fn(&mut Self, &[f64]) -> bool) -> bool {
        let scales = self.scales(root, 1e-2);
        let svd = self
            .scaled(root, &scales)
            .and_then(|(matrix, _)| matrix.try_svd(false, true, f64::EPSILON, 1000));
        let Some((values, Some(directions))) = svd.map(|svd| (svd.singular_values, svd.v_t)) else {
            return false;
        };
        (0..scales.len()).filter(|&k| values[k] <= RANK_TOLERANCE * values.max()).any(|k| {
            [0.02, -0.02].into_iter().any(|reach: f64| {
                let mut guess = root.to_vec();
                (0..scales.len()).for_each(|i| guess[i] += reach * directions[(k, i)] * scales[i]);
                self.project(guess).is_some_and(|other| {
                    let along: f64 = (0..scales.len())
                        .map(|i| directions[(k, i)] * (other[i] - root[i]) / scales[i])
                        .sum();
                    (along / reach - 1.0).abs() < 0.1 && counts(self, &other)
                })
            })
        })
    }

    /// The Jacobian and the field with columns and rows scaled to order one.
    fn scaled(&mut self, point: &[f64], scales: &[f64]) -> Option<(DMatrix<f64>, DVector<f64>)> {
        let n = scales.len();
        (!self.field.pattern().is_large() && self.linear.move_to(point)).then_some(())?;
        let (mut matrix, mut residual) = (DMatrix::zeros(n, n), DVector::zeros(n));
        for row in 0..n {
            let size = self.row_size(row, scales).max(f64::MIN_POSITIVE);
            residual[row] = (self.linear.rates()[row] / size).clamp(-1e100, 1e100);
            for (at, column) in self.field.pattern().row(row) {
                matrix[(row, column)] = self.linear.jacobian()[at] * scales[column] / size;
            }
        }
        matrix.iter().all(|entry| entry.is_finite()).then_some((matrix, residual))
    }

    /// The root at `point`, if there is one, with rounding dust set to zero where that keeps it a root.
    fn settle(&mut self, point: Vec<f64>) -> Option<Vec<f64>> {
        let clean = self.without_dust(&point, 1e-14);
        [clean, point].into_iter().find(|point| point.iter().all(|x| x.is_finite()) && self.is_root(point))
    }
}
