//! Where things are among the unknowns of a cycle, and the piecewise polynomial that they stand for.

use bifurc_continuation::Point;
use bifurc_dynamics::VectorField;

use super::add_scaled;
use super::scheme::{GAUSS, NODES};

/// The unknowns are the varied parameters, the angle of a critical multiplier, and one *record* for
/// each mesh interval: the logarithm of its duration, then the state at each of its nodes.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub dimension: usize,
    pub parameters: usize,
}

impl Layout {
    pub fn of(field: &VectorField) -> Self {
        Self { dimension: field.dimension(), parameters: field.system().varied.len() }
    }

    /// The index of the angle.
    pub fn angle(self) -> usize {
        self.parameters
    }

    /// The number of unknowns before the first record.
    pub fn head(self) -> usize {
        self.parameters + 1
    }

    /// The length of a record.
    pub fn stride(self) -> usize {
        1 + NODES * self.dimension
    }

    /// Where the values of one variable are among `length` unknowns.
    pub fn positions(self, variable: usize, length: usize) -> impl Iterator<Item = usize> {
        let records = (self.head()..length).step_by(self.stride());
        records
            .flat_map(move |record| (record + 1 + variable..record + self.stride()).step_by(self.dimension))
    }

    /// The unknowns of the function that `state` gives by time, on the mesh with these `times`.
    pub fn discretize(self, head: &[f64], times: &[f64], mut state: impl FnMut(f64, &mut [f64])) -> Point {
        let mut u = Point::from_elem(0.0, self.head() + (times.len() - 1) * self.stride());
        u[..head.len()].copy_from_slice(head);
        for (record, ends) in u[self.head()..].chunks_exact_mut(self.stride()).zip(times.windows(2)) {
            let duration = ends[1] - ends[0];
            record[0] = duration.ln();
            for (values, node) in record[1..].chunks_exact_mut(self.dimension).zip(GAUSS.nodes) {
                state(ends[0] + node * duration, values);
            }
        }
        u
    }
}

/// A view of the unknowns, or of a tangent to them.
#[derive(Clone, Copy, Debug)]
pub struct Profile<'a> {
    pub layout: Layout,
    pub u: &'a [f64],
}

impl<'a> Profile<'a> {
    pub fn new(layout: Layout, u: &'a [f64]) -> Self {
        Self { layout, u }
    }

    pub fn parameters(self) -> &'a [f64] {
        &self.u[..self.layout.parameters]
    }

    pub fn intervals(self) -> usize {
        (self.u.len() - self.layout.head()) / self.layout.stride()
    }

    pub fn records(self) -> std::slice::ChunksExact<'a, f64> {
        self.u[self.layout.head()..].chunks_exact(self.layout.stride())
    }

    /// The record of an interval, counted round the cycle.
    #[inline]
    pub fn record(self, interval: usize) -> &'a [f64] {
        let stride = self.layout.stride();
        let start = self.layout.head() + interval * stride;
        let start = if start < self.u.len() { start } else { start + self.layout.head() - self.u.len() };
        &self.u[start..][..stride]
    }

    #[inline]
    pub fn duration(self, interval: usize) -> f64 {
        self.record(interval)[0].exp()
    }

    #[inline]
    pub fn node(self, interval: usize, node: usize) -> &'a [f64] {
        let n = self.layout.dimension;
        &self.record(interval)[1 + node * n..][..n]
    }

    /// The state at every node, in the order of time.
    pub fn nodes(self) -> impl Iterator<Item = &'a [f64]> {
        self.records().flat_map(move |record| record[1..].chunks_exact(self.layout.dimension))
    }

    pub fn period(self) -> f64 {
        self.records().map(|record| record[0].exp()).sum()
    }

    /// How fast the logarithm of the period changes along `tangent`.
    pub fn period_growth(self, tangent: &[f64]) -> f64 {
        let records = self.records().zip(Profile::new(self.layout, tangent).records());
        records.map(|(record, change)| record[0].exp() * change[0]).sum::<f64>() / self.period()
    }

    /// The mesh points, from 0 to the period.
    pub fn times(self) -> Vec<f64> {
        let mut times = Vec::with_capacity(self.intervals() + 1);
        times.push(0.0);
        self.records().for_each(|record| times.push(times[times.len() - 1] + record[0].exp()));
        times
    }

    /// The combination of an interval's nodes with the given coefficients, taken relative to the first
    /// node so that a small cycle far from the origin keeps its digits.
    #[inline]
    pub fn combine(self, interval: usize, coefficients: &[f64; NODES], out: &mut [f64]) {
        let n = self.layout.dimension;
        let nodes = &self.record(interval)[1..];
        let mut i = 0;
        while i < n {
            let (mut sum, mut k) = (0.0, 1);
            while k < NODES {
                sum += coefficients[k] * (nodes[k * n + i] - nodes[i]);
                k += 1;
            }
            out[i] = sum;
            i += 1;
        }
    }

    /// The state at the fraction `s` of an interval.
    pub fn state(self, interval: usize, s: f64, out: &mut [f64]) {
        self.combine(interval, &GAUSS.basis(s), out);
        add_scaled(out, 1.0, self.node(interval, 0));
    }

    /// The state at any time, given the mesh points.
    pub fn state_at(self, times: &[f64], time: f64, out: &mut [f64]) {
        let (interval, s) = position(times, time);
        self.state(interval, s, out);
    }

    /// The least and the greatest value of each component at the nodes.
    pub fn bounds(self) -> bifurc_algebra::Vector<[f64; 2]> {
        super::bounds(&self.u[self.layout.head()..], self.layout.stride(), 1, self.layout.dimension)
    }
}

/// The interval that holds `time`, taken modulo the period, and the fraction of it that has passed.
pub fn position(times: &[f64], time: f64) -> (usize, f64) {
    let intervals = times.len() - 1;
    let time = if (0.0..times[intervals]).contains(&time) { time } else { time.rem_euclid(times[intervals]) };
    let interval = times.partition_point(|&start| start <= time).clamp(1, intervals) - 1;
    (interval, (time - times[interval]) / (times[interval + 1] - times[interval]))
}
