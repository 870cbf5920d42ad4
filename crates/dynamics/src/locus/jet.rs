//! The field and its derivatives at one point.

use bifurc_algebra::{Complex, Vector};
use bifurc_expr::FormEvaluator;

use super::taylor::Taylor;
use crate::Space;
use crate::field::Linearizer;

pub(crate) struct Jet<'a> {
    pub space: &'a Space<'a>,
    pub linear: Linearizer<'a>,
    /// The scale of each entry of the point.
    pub scales: Vector<f64>,
    /// The column and the row that border the Jacobian, then a direction in the parameters.
    pub borders: Vec<f64>,
    taylor: Option<Taylor<'a>>,
    taylor_is_here: bool,
    gradient: Option<FormEvaluator<'a, f64, Complex>>,
    gradient_is_here: bool,
}

impl<'a> Jet<'a> {
    pub fn new(space: &'a Space<'a>) -> Self {
        Self {
            space,
            linear: Linearizer::new(space.field),
            scales: Vector::from_elem(1.0, space.width()),
            borders: Vec::new(),
            taylor: None,
            taylor_is_here: false,
            gradient: None,
            gradient_is_here: false,
        }
    }

    /// A jet at `point`, with generic borders.
    pub fn at(space: &'a Space<'a>, point: &[f64]) -> Option<Self> {
        let mut jet = Self::new(space);
        jet.move_to(point)?;
        jet.reset_borders();
        Some(jet)
    }

    pub fn move_to(&mut self, point: &[f64]) -> Option<()> {
        for (i, scale) in self.scales.iter_mut().enumerate() {
            *scale = self.space.scale(i, point[i]);
        }
        (self.taylor_is_here, self.gradient_is_here) = (false, false);
        self.linear.move_to(point).then_some(())
    }

    /// Borders that are at right angles to no null vector, except by accident.
    pub fn reset_borders(&mut self) {
        let n = self.space.dimension();
        let column = (0..n).map(|i| generic(i) * self.scales[i]);
        let row = (0..n).map(|i| generic(n + i) / self.scales[i]);
        self.borders = column.chain(row).chain(self.space.axes.iter().map(|_| 0.0)).collect();
    }

    /// The expansion of the field about this point.
    pub fn taylor(&mut self) -> &mut Taylor<'a> {
        let taylor = self.taylor.get_or_insert_with(|| Taylor::new(self.space));
        if !std::mem::replace(&mut self.taylor_is_here, true) {
            taylor.move_to(&self.linear, &self.scales);
        }
        taylor
    }

    /// The gradient of `wᵀ Df v` by the point. A `v` as long as the state moves no parameter.
    pub fn gradient(&mut self, w: &[Complex], v: &[Complex]) -> &[Complex] {
        let gradient = self.gradient.get_or_insert_with(|| self.space.field.gradient().evaluator(()));
        if !std::mem::replace(&mut self.gradient_is_here, true) {
            gradient.move_to(self.linear.point());
        }
        gradient.apply(&[w, v, &[Complex::default(); 3][..self.scales.len() - v.len()]])
    }

    pub fn real_gradient(&mut self, w: &[f64], v: &[f64]) -> Vector<f64> {
        self.gradient(&complex(w), &complex(v)).iter().map(|entry| entry.re).collect()
    }

    /// The length of a direction in scaled units.
    pub fn length(&self, direction: impl IntoIterator<Item = f64>) -> f64 {
        direction.into_iter().zip(&self.scales).map(|(d, scale)| (d / scale).powi(2)).sum::<f64>().sqrt()
    }

    /// The length of a gradient or left vector in scaled units.
    pub fn dual_length(&self, covector: impl IntoIterator<Item = f64>) -> f64 {
        covector.into_iter().zip(&self.scales).map(|(w, scale)| (w * scale).powi(2)).sum::<f64>().sqrt()
    }
}

/// A fixed sequence in [0.5, 1.5] without pattern, since models have symmetries.
pub(super) fn generic(index: usize) -> f64 {
    0.5 + (((index + 1) * (index + 3)) as f64 * 0.618_033_988_749_895).fract()
}

pub(super) fn complex(vector: &[f64]) -> Vector<Complex> {
    vector.iter().map(|&entry| Complex::real(entry)).collect()
}
