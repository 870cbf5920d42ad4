//! One defining system for every kind of curve of equilibria.

use bifurc_algebra::{Complex, LANES, Lanes, Mask, Vector};

use super::jet::generic;
use super::{Auxiliary, Condition, Equations, Jet, Locus, Reading};
use crate::Space;
use crate::field::LaneLinearizer;
use crate::linalg::{Bordered, Spectrum};
use crate::linearisation::{FlowSpectrum, estimate, spectrum_at};
use crate::normal_form::Mode;
use crate::tolerance::{COPY, POLISHED, UNFOLDING};
use bifurc_continuation::tolerance::STAGNANT;
use bifurc_continuation::{Corrector, DefiningSystem, Limit, Node, Point};

/// A node with its test functions, and the borders from which work near it can resume.
#[derive(Clone, Debug)]
pub(crate) struct Sample {
    pub node: Node,
    pub borders: Point,
    auxiliary_scale: f64,
    pub tests: [Reading; 3],
    /// The eigenvalues that the kind of curve does not prescribe.
    pub others: Option<FlowSpectrum>,
}

pub(crate) struct SteadySystem<'a> {
    pub jet: Jet<'a>,
    pub locus: Locus,
    /// An ordinary size of the auxiliary unknown.
    pub auxiliary_scale: f64,
    /// The weight of each variable, such that a large system's state counts as much as a small one's.
    share: f64,
    /// The unknowns beyond the state that move, which border the Jacobian.
    moving: Vector<usize>,
    condition: Box<dyn Condition + 'a>,
    matrix: Bordered<'a, f64>,
    spectrum: Option<Spectrum<'a>>,
    gradients: [Vec<f64>; 2],
    by_auxiliary: Vec<f64>,
    scales: Vec<f64>,
}

impl<'a> SteadySystem<'a> {
    pub fn new(space: &'a Space<'a>, locus: &Locus) -> Self {
        let (n, auxiliary) = (space.dimension(), locus.definition.auxiliary);
        let mut moving: Vector<usize> = locus.free.iter().map(|j| n + j).collect();
        moving.extend(
            auxiliary.filter(|&auxiliary| auxiliary != Auxiliary::NoFrequency).map(|_| space.width()),
        );
        let gradient = vec![0.0; space.width() + usize::from(auxiliary.is_some())];
        Self {
            jet: Jet::new(space),
            locus: locus.clone(),
            auxiliary_scale: if locus.has(Auxiliary::Unfolding) {
                space.rate
            } else {
                space.rate * space.rate
            },
            share: (2.0 / n as f64).sqrt().min(1.0),
            condition: (locus.definition.condition)(space, locus),
            matrix: Bordered::new(space.field.pattern(), moving.len()),
            spectrum: None,
            gradients: [gradient.clone(), gradient],
            by_auxiliary: vec![0.0; n],
            scales: vec![0.0; n + moving.len()],
            moving,
        }
    }

    /// The ends of the ranges, and `κ = 0` where a Hopf curve meets a Bogdanov-Takens point.
    pub fn limits(&self) -> Vec<Limit> {
        let space = self.jet.space;
        let limit = |&unknown: &usize| match space.axes.get(unknown - space.dimension()) {
            Some(axis) => Some(Limit { unknown, range: axis.range }),
            None => (self.locus.has(Auxiliary::Frequency))
                .then_some(Limit { unknown, range: [0.0, f64::INFINITY] }),
        };
        self.moving.iter().filter_map(limit).collect()
    }

    /// A large change of an unknown, where it has `value`.
    pub fn scale(&self, unknown: usize, value: f64) -> f64 {
        let space = self.jet.space;
        if unknown < space.width() { space.scale(unknown, value) } else { self.auxiliary_scale }
    }

    /// Fits the borders to `u` from nothing, by inverse iteration.
    fn prime(&mut self, u: &[f64]) -> Option<Node> {
        self.jet.move_to(u)?;
        let moves = |i: usize| i < self.jet.space.dimension() || self.moving.contains(&i);
        let guess = |i: usize| {
            self.jet.scales.get(i).map_or(0.0, |scale| f64::from(moves(i)) * generic(i + 7) * scale)
        };
        let node = Node { u: Point::from_slice(u), tangent: (0..u.len()).map(guess).collect() };
        if !self.locus.is_branch() {
            self.jet.reset_borders();
            self.condition.renew(&mut self.jet, &node)?;
            self.condition.renew(&mut self.jet, &node)?;
        }
        Some(node)
    }

    /// The node of the curve nearest to `u`, at right angles to `tangent` if one is known.
    pub fn start(&mut self, corrector: &mut Corrector, u: &[f64], tangent: Option<&[f64]>) -> Option<Node> {
        let mut node = self.prime(u)?;
        if let Some(tangent) = tangent {
            node.tangent.iter_mut().zip(tangent.iter().chain(&[0.0])).for_each(|(entry, &t)| *entry = t);
        }
        corrector.correct(self, &mut node).then_some(())?;
        for limit in self.limits() {
            // A seed on a limit stays exactly on it.
            let i = limit.unknown;
            if limit.range.contains(&u[i]) && (node.u[i] - u[i]).abs() < COPY * self.scale(i, u[i]) {
                node.u[i] = u[i];
            }
        }
        if self.locus.has(Auxiliary::Frequency) {
            let last = u.len() - 1;
            let speed = self.jet.length(node.tangent[..last].iter().copied());
            let scale = node.u[last].abs() + (node.tangent[last] / speed).abs();
            self.auxiliary_scale = if scale.is_normal() { scale } else { self.auxiliary_scale };
        }
        Some(node)
    }

    /// Whether `node` solves the equations of a branch curve only by their unfolding, and so is no equilibrium.
    /// Curves of such points pass through double zeros.
    pub fn has_come_apart(&self, node: &Node) -> bool {
        self.locus.has(Auxiliary::Unfolding)
            && node.u[self.jet.space.width()].abs() > UNFOLDING[1] * self.jet.space.rate
    }

    /// Newton's method for a system with as many equations as unknowns: an isolated special point. Gives it with
    /// the relative size of the last step.
    pub fn polish(&mut self, u: &[f64]) -> Option<(Point, f64)> {
        let mut u = self.prime(u)?.u;
        if self.locus.has(Auxiliary::Frequency) && u[u.len() - 1] > 0.0 {
            self.auxiliary_scale = u[u.len() - 1];
        }
        let mut step = vec![0.0; u.len() + 1];
        let mut previous = f64::INFINITY;
        for _ in 0..12 {
            self.assemble(&u, None, &mut step)?;
            self.solve_gathered(&mut step[..u.len()]);
            u.iter_mut().zip(&step).for_each(|(u, step)| *u -= step);
            let size = self.relative_error(&u, &step[..u.len()], &[]);
            if size < POLISHED || (size < STAGNANT && size > 0.5 * previous) {
                return Some((u, size));
            }
            previous = size;
        }
        None
    }

    /// Evaluates the test functions at `node`, and fits the borders to it.
    pub fn sample(&mut self, node: Node) -> Sample {
        let mut sample = self.blank(node);
        let u = &sample.node.u;
        if self.jet.move_to(u).is_some() && self.locus.definition.is_watched {
            let critical = self.locus.definition.critical.values(u[u.len() - 1]);
            sample.others = self.spectrum(&critical).map(|all| all.without(&critical));
            if self.condition.renew(&mut self.jet, &sample.node).is_some() {
                sample.tests = self.condition.tests(&mut self.jet, sample.others.as_ref());
            }
        }
        sample.borders = Point::from_slice(&self.jet.borders);
        sample
    }

    /// The same for the steps of a track. On a branch of equilibria the eigenvalues are all that is tested and
    /// steer nothing, so they are left to [`Self::complete`].
    pub fn sample_step(&mut self, node: Node) -> Sample {
        if self.defers() { self.blank(node) } else { self.sample(node) }
    }

    /// Computes what [`Self::sample_step`] has left out, eight samples at a time.
    pub fn complete(&mut self, samples: &mut [Sample]) {
        if !self.defers() {
            return;
        }
        let field = self.jet.space.field;
        let (mut linear, mut points) = (LaneLinearizer::new(field), vec![Lanes::ZERO; field.symbols().len()]);
        for samples in samples.chunks_mut(LANES) {
            Lanes::gather(&mut points, |lane| &samples[lane.min(samples.len() - 1)].node.u);
            linear.move_to(&points);
            let wanted = linear.smooth & Mask::first(samples.len());
            let spectrum = self.spectrum.get_or_insert_with(|| Spectrum::new(field.pattern()));
            spectrum.compute_lanes(linear.jacobian(), wanted, &mut |lane, values, noise| {
                samples[lane].others =
                    Some(estimate(values, noise)).filter(|all| all.blurred(&[]).is_empty());
            });
            for sample in samples.iter_mut().filter(|sample| sample.others.is_none()) {
                *sample = self.sample(sample.node.clone());
            }
        }
    }

    fn blank(&self, node: Node) -> Sample {
        let auxiliary_scale = self.auxiliary_scale;
        Sample { node, borders: Point::new(), auxiliary_scale, tests: [Reading::NONE; 3], others: None }
    }

    fn defers(&self) -> bool {
        self.locus.is_branch() && !self.jet.space.field.pattern().is_large()
    }

    pub fn resume(&mut self, sample: &Sample) {
        self.auxiliary_scale = sample.auxiliary_scale;
        self.jet.borders.clear();
        self.jet.borders.extend_from_slice(&sample.borders);
    }

    /// At the jet's point, where the `critical` eigenvalues are known.
    pub fn spectrum(&mut self, critical: &[Complex]) -> Option<FlowSpectrum> {
        let pattern = self.jet.space.field.pattern();
        spectrum_at(&self.jet.linear, self.spectrum.get_or_insert_with(|| Spectrum::new(pattern)), critical)
    }

    /// The critical eigenvectors at `u`, to which the jet must have been moved.
    pub fn mode(&mut self, u: &[f64]) -> Option<Mode<f64>> {
        self.condition.mode(&mut self.jet, u)
    }

    fn assemble(&mut self, u: &[f64], last_row: Option<&[f64]>, residual: &mut [f64]) -> Option<()> {
        let (n, width) = (self.jet.space.dimension(), self.jet.space.width());
        let conditions = self.locus.definition.conditions;
        self.jet.move_to(u)?;
        let (rates, values) = residual.split_at_mut(n);
        rates.copy_from_slice(self.jet.linear.rates());
        let (values, by_auxiliary, gradients) =
            (&mut values[..conditions], &mut self.by_auxiliary, &mut self.gradients);
        self.condition.evaluate(&mut self.jet, u, Equations { rates, by_auxiliary, values, gradients })?;
        self.scales[..n].copy_from_slice(&self.jet.scales[..n]);
        for (border, &unknown) in self.moving.iter().enumerate() {
            let column =
                if unknown < width { self.jet.linear.by_parameter(unknown - n) } else { &self.by_auxiliary };
            self.matrix.column_mut(border).copy_from_slice(column);
            self.scales[n + border] = self.jet.scales.get(unknown).copied().unwrap_or(self.auxiliary_scale);
        }
        for (border, gradient) in
            self.gradients[..conditions].iter().map(Vec::as_slice).chain(last_row).enumerate()
        {
            let (state, corner) = self.matrix.row_mut(border).split_at_mut(n);
            state.copy_from_slice(&gradient[..n]);
            corner.iter_mut().zip(&self.moving).for_each(|(entry, &unknown)| *entry = gradient[unknown]);
        }
        self.matrix.factor(self.jet.linear.jacobian(), 0.0, &self.scales).then_some(())
    }

    /// The largest error of an unknown relative to that unknown, with `deep` as in [`Space::fine_scale`].
    fn worst_share(&self, u: &[f64], error: &[f64], deep: bool) -> f64 {
        let space = self.jet.space;
        let scale = |i: usize| {
            if i < space.width() {
                space.fine_scale(i, u[i], deep)
            } else {
                u[i].abs() + self.auxiliary_scale
            }
        };
        let relative = error.iter().enumerate().map(|(i, error)| error.abs() / scale(i));
        relative.fold(0.0, |worst, error| if error > worst || error.is_nan() { error } else { worst })
    }

    /// Solves for a right-hand side without gaps, and spreads the solution over all unknowns.
    fn solve_gathered(&mut self, b: &mut [f64]) {
        let n = self.jet.space.dimension();
        self.matrix.solve(&mut b[..self.scales.len()]);
        let mut corner = [0.0; 4];
        corner[..self.moving.len()].copy_from_slice(&b[n..self.scales.len()]);
        b[n..].fill(0.0);
        self.moving.iter().zip(corner).for_each(|(&unknown, value)| b[unknown] = value);
    }
}

impl DefiningSystem for SteadySystem<'_> {
    fn unknowns(&self) -> usize {
        self.gradients[0].len()
    }

    fn linearize(&mut self, u: &[f64], row: &[f64], residual: &mut [f64]) -> bool {
        self.assemble(u, Some(row), residual).is_some()
    }

    fn solve(&mut self, b: &mut [f64]) {
        b[self.scales.len() - 1] = b[b.len() - 1];
        self.solve_gathered(b);
    }

    /// On a branch curve the direction that borders the system may turn round, and the sign with it. Where the field
    /// is not differentiable, the Jacobian is only a stand-in.
    fn determinant(&self) -> Option<(f64, f64)> {
        (!self.locus.has(Auxiliary::Unfolding) && self.jet.linear.is_differentiable())
            .then(|| self.matrix.log_determinant())
    }

    fn weights(&self, u: &[f64], weights: &mut [f64]) {
        let (space, (point, auxiliary)) = (self.jet.space, weights.split_at_mut(self.jet.space.width()));
        for (i, (weight, &value)) in point.iter_mut().zip(u).enumerate() {
            *weight = if i < space.dimension() { self.share } else { 1.0 } / space.scale(i, value);
        }
        // The point decides the auxiliary, so that has little say in the length of a step.
        auxiliary
            .iter_mut()
            .for_each(|weight| *weight = 0.05 / (u[space.width()].abs() + self.auxiliary_scale));
    }

    fn relative_error(&self, u: &[f64], error: &[f64], _: &[f64]) -> f64 {
        self.worst_share(u, error, false)
    }

    /// Down to far smaller sizes, so that a small variable cannot slip to a branch on which it is zero.
    fn prediction_error(&self, reach: &[f64], error: &[f64], _: &[f64]) -> f64 {
        self.worst_share(reach, error, true)
    }
}
