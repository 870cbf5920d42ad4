//! Points of a curve, and the cubic that joins two of them.

use super::Point;
use crate::tolerance::SHORT_CHORD;

/// A point of a curve with its tangent, of about unit length in the system's metric.
#[derive(Debug, PartialEq)]
pub struct Node {
    pub u: Point,
    pub tangent: Point,
}

/// The derived one would push the entries one at a time.
impl Clone for Node {
    fn clone(&self) -> Self {
        Self { u: Point::from_slice(&self.u), tangent: Point::from_slice(&self.tangent) }
    }
}

impl Node {
    pub fn reverse(&mut self) {
        self.tangent.iter_mut().for_each(|t| *t = -*t);
    }

    pub fn reversed(mut self) -> Self {
        self.reverse();
        self
    }
}

/// Hermite's cubic through two neighbouring nodes, whose error falls as the fourth power of its length.
#[derive(Clone, Copy, Debug)]
pub struct Segment<'a> {
    /// The unknowns and the tangent at each end.
    from: [&'a [f64]; 2],
    to: [&'a [f64]; 2],
    length: f64,
    /// What turns each end's tangent into the derivative by the cubic's own parameter.
    speeds: [f64; 2],
}

impl<'a> Segment<'a> {
    /// The segment parametrised by distance along its chord, in the metric `weights`.
    pub fn new(from: &'a Node, to: &'a Node, weights: &[f64]) -> Self {
        let (from, to) = ([&from.u[..], &from.tangent[..]], [&to.u[..], &to.tangent[..]]);
        let (mut squared, mut along) = (0.0, [0.0; 2]);
        for (i, weight) in weights.iter().enumerate() {
            let chord = (to[0][i] - from[0][i]) * weight;
            squared += chord * chord;
            along[0] += chord * from[1][i] * weight;
            along[1] += chord * to[1][i] * weight;
        }
        let length = squared.sqrt();
        let speeds = along.map(|along| if along > 0.1 * length { squared / along } else { length });
        Self { from, to, length, speeds }
    }

    pub fn length(&self) -> f64 {
        self.length
    }

    /// One unknown at the fraction `s` of the way; beyond [0, 1] the cubic extrapolates.
    pub fn value(&self, unknown: usize, s: f64) -> f64 {
        self.entry(unknown, s)[0]
    }

    /// The node at the fraction `s` of the way, not yet corrected.
    pub fn at(&self, s: f64) -> Node {
        let mut node = Node { u: Point::from_slice(self.from[0]), tangent: Point::from_slice(self.from[1]) };
        for (i, (u, tangent)) in node.u.iter_mut().zip(node.tangent.iter_mut()).enumerate() {
            [*u, *tangent] = self.entry(i, s);
        }
        node
    }

    /// One unknown of [`Self::at`], and its entry of the tangent.
    #[inline]
    pub fn entry(&self, i: usize, s: f64) -> [f64; 2] {
        let [start, slope, square, cube] = self.coefficients(i);
        let tangent = if self.length < SHORT_CHORD {
            self.from[1][i] + s * (self.to[1][i] - self.from[1][i])
        } else {
            (slope + s * (2.0 * square + 3.0 * s * cube)) / self.length
        };
        [start + s * (slope + s * (square + s * cube)), tangent]
    }

    #[inline]
    fn coefficients(&self, i: usize) -> [f64; 4] {
        let chord = self.to[0][i] - self.from[0][i];
        let (first, second) = (self.speeds[0] * self.from[1][i], self.speeds[1] * self.to[1][i]);
        [self.from[0][i], first, 3.0 * chord - 2.0 * first - second, first + second - 2.0 * chord]
    }
}
