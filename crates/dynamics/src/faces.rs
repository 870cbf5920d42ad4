//! Where a curve stands with respect to the faces of the domain.

use bifurc_algebra::Vector;
use bifurc_continuation::tolerance::FACE;
use bifurc_expr::Evaluator;

use crate::Space;
use crate::tolerance::{COPY, SINKING, SUNK};

pub(crate) struct Faces<'a> {
    space: &'a Space<'a>,
    margins: Evaluator<'a>,
    scales: Vec<f64>,
}

impl<'a> Faces<'a> {
    pub fn new(space: &'a Space<'a>) -> Self {
        Self {
            space,
            margins: space.field.domain().margins().evaluator(()),
            scales: vec![0.0; space.dimension()],
        }
    }

    /// The distance of `point` from each face in scaled units, positive inside.
    pub fn margins(&mut self, point: &[f64]) -> impl Iterator<Item = f64> {
        self.scales.iter_mut().enumerate().for_each(|(i, scale)| *scale = self.space.scale(i, point[i]));
        let scales = &self.scales[..];
        let faces = self.space.field.domain().faces();
        self.margins.run(point).iter().zip(faces).map(move |(margin, face)| margin / face.size(scales))
    }

    pub fn margin(&mut self, face: usize, point: &[f64]) -> f64 {
        self.margins(point).nth(face).unwrap_or(f64::NAN)
    }

    pub fn contain(&mut self, point: &[f64]) -> bool {
        // Mostly no margin is negative, and then their scales do not matter.
        self.margins.run(point).iter().all(|&margin| margin >= 0.0)
            || self.margins(point).all(|margin| margin >= -FACE)
    }

    /// The face into which a curve sinks between two points without crossing it: an invariant one, whose
    /// own equilibria the curve could soon not be told from.
    pub fn sunk_into(&mut self, before: &[f64], after: &[f64]) -> Option<usize> {
        let near: Vector<usize> = self
            .margins(after)
            .enumerate()
            .filter(|&(_, margin)| 0.0 < margin && margin < SUNK)
            .map(|near| near.0)
            .collect();
        near.into_iter().find(|&face| {
            self.space.field.domain().faces()[face].state.is_some() && self.margin(face, before) >= SUNK && {
                let mut on_face = after.to_vec();
                self.snap(&mut on_face, SINKING);
                // Whatever is tiny must stay so by itself. If something else feeds it, it is a real amount.
                let mut rates = self.space.field.rates().evaluator::<f64>(());
                rates
                    .run(&on_face)
                    .iter()
                    .zip(on_face.iter().zip(after))
                    .all(|(&rate, (a, b))| a == b || rate == 0.0)
            }
        })
    }

    /// Whether the field is undefined once the variables that are all but zero are so, as a ratio of two populations
    /// is where both vanish. Rounding gives such a point any Jacobian, and branches of its own.
    pub fn is_singular(&self, point: &[f64]) -> bool {
        let is_tiny = |&i: &usize| point[i].abs() < COPY * self.space.scale(i, point[i]);
        let mut tiny = (0..self.space.dimension()).filter(is_tiny).peekable();
        tiny.peek().is_some() && {
            let mut limit = point.to_vec();
            tiny.for_each(|i| limit[i] = 0.0);
            !self.space.field.rates().evaluator::<f64>(()).run(&limit).iter().all(|rate| rate.is_finite())
        }
    }

    /// Moves a point that is within `reach` of faces onto them, so that none is reported outside.
    pub fn snap(&mut self, point: &mut [f64], reach: f64) {
        let near: Vector<usize> = self
            .margins(point)
            .enumerate()
            .filter(|&(_, margin)| margin != 0.0 && margin < reach)
            .map(|near| near.0)
            .collect();
        for index in near {
            let face = self.space.field.domain().faces()[index];
            if let Some(i) = face.state {
                point[i] +=
                    if face.upper { self.margins.outputs()[index] } else { -self.margins.outputs()[index] };
            }
        }
    }
}
