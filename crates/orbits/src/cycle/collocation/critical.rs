//! The condition that a cycle has a multiplier on the unit circle, as a minimally augmented system.
//!
//! Let `K` be the condensed Jacobian at fixed parameters, with the last link closed by `z[N] = μ z[0]`.
//! It is singular when μ is a nontrivial multiplier. With borders `b` and `c`, the `g` of `K v + g b = 0`,
//! `<c, v> = 1` vanishes just then, and `dg = -<w, dK v>` with `w` from the transposed system (Doedel,
//! Govaerts and Kuznetsov, SIAM J. Numer. Anal. 41, 2003). A complex vector is stored as its real part and
//! its imaginary part, interval by interval.

use bifurc_algebra::{Complex, LANES, Lanes};

use super::chain::Chain;
use super::jacobian::{Jacobian, interval_in};
use super::scheme::{DEGREE, GAUSS};
use super::{Flow, Layout, Pack, Profile, generic_entry, normalize};

/// The critical multiplier μ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Multiplier {
    One,
    MinusOne,
    /// `exp(iθ)`, where the angle θ is an unknown.
    Complex,
}

impl Multiplier {
    pub fn value(self, angle: f64) -> Complex {
        match self {
            Self::One => Complex::real(1.0),
            Self::MinusOne => Complex::real(-1.0),
            Self::Complex => Complex::new(angle.cos(), angle.sin()),
        }
    }

    /// The number of real equations, and of real parts in a vector.
    pub fn parts(self) -> usize {
        if self == Self::Complex { 2 } else { 1 }
    }
}

pub struct Critical {
    multiplier: Multiplier,
    layout: Layout,
    chain: Chain,
    /// `c` and `b`; empty until they have been found for the current mesh.
    borders: [Vec<f64>; 2],
    /// `v` and `w`, each followed by `g`.
    solutions: [Vec<f64>; 2],
    /// The real and the imaginary part of `v` and of `w` at the stages of one pack, and of one interval.
    packed: [[Vec<Lanes>; 2]; 2],
    stages: [[Vec<f64>; 2]; 2],
    /// A part of `v` or `w` at the mesh points of one pack.
    ends: Vec<Lanes>,
    jet: Vec<f64>,
    gradient: Vec<f64>,
}

impl Critical {
    pub fn new(multiplier: Multiplier, flow: &Flow) -> Self {
        let (parts, layout) = (multiplier.parts(), flow.layout);
        let size = DEGREE * layout.dimension;
        Self {
            multiplier,
            layout,
            chain: Chain::new(parts * (layout.dimension + 1), parts),
            borders: Default::default(),
            solutions: Default::default(),
            packed: [(); 2].map(|()| [(); 2].map(|()| vec![Lanes::ZERO; size])),
            stages: [(); 2].map(|()| [(); 2].map(|()| vec![0.0; size])),
            ends: vec![Lanes::ZERO; layout.dimension + 1],
            jet: vec![0.0; flow.jet_length()],
            gradient: vec![0.0; layout.dimension + layout.parameters],
        }
    }

    pub fn forget_borders(&mut self) {
        self.borders.iter_mut().for_each(Vec::clear);
    }

    /// Takes the last null vectors as borders.
    pub fn renew_borders(&mut self) {
        for (border, solution) in self.borders.iter_mut().zip(&self.solutions) {
            let length = border.len();
            border.copy_from_slice(&solution[..length]);
            normalize(border);
        }
    }

    /// Writes `g` to `values` and its gradient to the leading dense rows of `jacobian`, which must have been
    /// condensed at `profile`.
    pub fn linearize(
        &mut self,
        flow: &mut Flow,
        jacobian: &mut Jacobian,
        profile: Profile,
        values: &mut [f64],
    ) -> bool {
        if self.multiplier == Multiplier::One && self.layout.dimension == 2 {
            values[0] = self.planar_exponent(flow, jacobian, profile);
            return true;
        }
        let (parts, angle) = (self.multiplier.parts(), profile.u[self.layout.angle()]);
        let length = profile.intervals() * parts * (self.layout.dimension + 1);
        let critical = self.multiplier.value(angle);
        let twist = [critical.re, critical.im];
        let solve = |this: &mut Self| (0..2).all(|side| this.solve(jacobian, twist, side));
        if self.borders[0].len() != length {
            // The multiplier of an extinct variable gives branch points, and none of these.
            let is_extinct = |i: usize| {
                (i % (self.layout.dimension + 1)).checked_sub(1).is_some_and(|i| flow.chart().is_extinct(i))
            };
            let entry = |i: usize, offset: usize| if is_extinct(i) { 0.0 } else { generic_entry(i + offset) };
            self.borders = [0, 7].map(|offset| (0..length).map(|i| entry(i, offset)).collect());
            if !solve(self) {
                self.forget_borders();
                return false;
            }
            self.renew_borders();
        }
        if !solve(self) {
            return false;
        }
        values[..parts].copy_from_slice(&self.solutions[0][length..]);
        self.differentiate(flow, jacobian, profile);
        if parts == 2 {
            let by_angle = self.by_angle(jacobian, twist);
            jacobian.rows_mut().0.iter_mut().zip(by_angle).for_each(|(row, g)| row[self.layout.angle()] = g);
        }
        true
    }

    /// In the plane the multiplier's logarithm is `∫ div f`. Unlike `g`, that stays well conditioned where the
    /// fold lies on a canard or all but on a homoclinic orbit.
    fn planar_exponent(&mut self, flow: &mut Flow, jacobian: &mut Jacobian, profile: Profile) -> f64 {
        let (rows, packs) = jacobian.rows_mut();
        let (row, mut exponent) = (&mut rows[0], 0.0);
        row.fill(0.0);
        for j in 0..profile.intervals() {
            let (pack, lane) = (&packs[j / LANES], j % LANES);
            let record = self.layout.head() + j * self.layout.stride();
            for node in 1..=DEGREE {
                Lanes::scatter(pack.jet(node - 1), lane, &mut self.jet);
                let place = [profile.node(j, node), profile.parameters(), &self.jet];
                self.gradient.fill(0.0);
                let diagonal = [[1.0, 0.0], [0.0, 1.0]]
                    .map(|axis| flow.add_gradient(place, &axis, (0.0, &axis), &mut self.gradient));
                let weight = pack.durations.0[lane] * GAUSS.weights[node];
                row[record] += weight * (diagonal[0] + diagonal[1]);
                super::add_scaled(&mut row[record + 1 + 2 * node..], weight, &self.gradient[..2]);
                super::add_scaled(row, weight, &self.gradient[2..]);
            }
            exponent += row[record];
        }
        exponent
    }

    /// Solves for `v` (side 0) or `w` (side 1).
    fn solve(&mut self, jacobian: &Jacobian, [cos, sin]: [f64; 2], side: usize) -> bool {
        let (parts, d, count) = (self.multiplier.parts(), self.layout.dimension + 1, jacobian.intervals());
        let size = parts * d;
        // Entry (i, k) of the real form of a link's A or B.
        let entry = |link: usize, second: bool, i: usize, k: usize| {
            let turn = if second && link == count - 1 {
                [[cos, -sin], [sin, cos]]
            } else {
                [[1.0, 0.0], [0.0, 1.0]]
            };
            turn[i / d][k / d] * jacobian.chain.link(link, i % d)[usize::from(second) * d + k % d]
        };
        self.chain.reset(count);
        for j in 0..count {
            // The transposed equation of z[j+1] joins w[j] and w[j+1].
            let own = (j + side) % count;
            for i in 0..size {
                let link = self.chain.link_mut(j, i);
                for k in 0..size {
                    (link[k], link[size + k]) = match side {
                        0 => (entry(j, false, i, k), entry(j, true, i, k)),
                        _ => (entry(j, true, k, i), entry(own, false, k, i)),
                    };
                }
                for part in 0..parts {
                    link[2 * size + part] = turned(&self.borders[1 - side][own * size..][..size], part, i);
                }
            }
        }
        for part in 0..parts {
            let row = self.chain.row_mut(part).chunks_exact_mut(size);
            for (row, border) in row.zip(self.borders[side].chunks_exact(size)) {
                (0..size).for_each(|i| row[i] = turned(border, part, i));
            }
        }
        let solution = &mut self.solutions[side];
        solution.clear();
        solution.resize(self.chain.unknowns(), 0.0);
        solution[count * size] = 1.0;
        let regular = self.chain.factor();
        if regular {
            self.chain.solve(solution);
        }
        regular
    }

    /// The gradient by states, durations and parameters. Only the collocation equations are not linear.
    fn differentiate(&mut self, flow: &mut Flow, jacobian: &mut Jacobian, profile: Profile) {
        let (layout, parts) = (self.layout, self.multiplier.parts());
        let (n, d) = (layout.dimension, layout.dimension + 1);
        let (rows, packs) = jacobian.rows_mut();
        rows[..parts].iter_mut().for_each(|row| row.fill(0.0));
        for j in 0..profile.intervals() {
            let (pack, lane) = (&packs[j / LANES], j % LANES);
            if lane == 0 {
                self.find_stages(pack, j / LANES, profile.intervals());
            }
            for (packed, stages) in self.packed.as_flattened().iter().zip(self.stages.as_flattened_mut()) {
                Lanes::scatter(packed, lane, stages);
            }
            let (record, duration) = (layout.head() + j * layout.stride(), pack.durations.0[lane]);
            for stage in 0..DEGREE {
                Lanes::scatter(pack.jet(stage), lane, &mut self.jet);
                let place = [profile.node(j, stage + 1), profile.parameters(), &self.jet];
                for (left, right) in [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().take(parts * parts) {
                    let (v, w) =
                        (&self.stages[0][right][stage * n..][..n], &self.stages[1][left][stage * n..][..n]);
                    self.gradient.fill(0.0);
                    let stretch = self.solutions[0][(j * parts + right) * d];
                    let value = flow.add_gradient(place, w, (stretch, v), &mut self.gradient);
                    // The real and the imaginary part of conj(w) v.
                    let factor = if left > right { -duration } else { duration };
                    let row = &mut rows[left ^ right];
                    row[record] += factor * value;
                    super::add_scaled(&mut row[record + d + stage * n..], factor, &self.gradient[..n]);
                    super::add_scaled(row, factor, &self.gradient[n..]);
                }
            }
        }
    }

    /// Extends `v` and `w` from the mesh points to the stages of the pack at `index`, out of `count` intervals.
    fn find_stages(&mut self, pack: &Pack, index: usize, count: usize) {
        let (parts, n, [v, w]) = (self.multiplier.parts(), self.layout.dimension, &mut self.packed);
        for part in 0..parts {
            let start = |lane: usize| (interval_in(index, lane, count) * parts + part) * (n + 1);
            Lanes::gather(&mut self.ends, |lane| &self.solutions[0][start(lane)..]);
            v[part].fill(Lanes::ZERO);
            pack.add_response(&self.ends, &mut v[part]);
            Lanes::gather(&mut self.ends, |lane| &self.solutions[1][start(lane)..]);
            for (position, entry) in w[part].iter_mut().enumerate() {
                *entry = self.ends[1 + position % n] * -pack.end[1 + position / n];
            }
            pack.matrix().solve_transposed(&mut w[part]);
        }
    }

    /// `dg/dθ = -conj(w[N-1]) B iμ v[0]`.
    fn by_angle(&self, jacobian: &Jacobian, [cos, sin]: [f64; 2]) -> [f64; 2] {
        let (d, last) = (self.layout.dimension + 1, jacobian.intervals() - 1);
        let (v, w) = (&self.solutions[0], &self.solutions[1][last * 2 * d..]);
        let (mut re, mut im) = (0.0, 0.0);
        for i in 0..d {
            let image = [0, d].map(|part| super::dot(&jacobian.chain.link(last, i)[d..2 * d], &v[part..]));
            re += w[i] * image[0] + w[d + i] * image[1];
            im += w[i] * image[1] - w[d + i] * image[0];
        }
        [sin * re + cos * im, sin * im - cos * re]
    }
}

/// An entry of `vector` (part 0) or of `i · vector` (part 1).
fn turned(vector: &[f64], part: usize, index: usize) -> f64 {
    let half = vector.len() / 2;
    match part {
        0 => vector[index],
        _ if index < half => -vector[index + half],
        _ => vector[index - half],
    }
}
