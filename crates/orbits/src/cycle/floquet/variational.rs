//! The transfer matrices of the variational equation round a cycle.
//!
//! Collocation gives them for nothing where an interval resolves every mode. A mesh that fits the orbit
//! need not do so, and Gauss collocation turns a fast decay or growth into none, so such an interval is
//! crossed again in steps of Radau IIA. Those damp a fast decay too little, so their result is an upper bound, and
//! they are made shorter wherever that touches a multiplier that is not negligible.

use bifurc_algebra::{Complex, LANES, Lanes, Real, Truth};
use bifurc_dynamics::linalg::Spectrum;

use super::product::{Polar, Product};
use crate::cycle::collocation::{DEGREE, Flow, GAUSS, Pack, Profile, RADAU, interval_in, normalize};

/// The greatest `|hλ|` of one step. The exponent of such a mode is then right to about 1e-6.
const RESOLVED: f64 = 3.0;
/// The decay across one interval that is resolved in any case.
const DECAY: f64 = 12.0;
/// Beyond this `|hλ|`, the field magnifies the orbit's error more than differentiating the orbit does.
const VERY_STIFF: f64 = 100.0;
const MAX_STEPS: f64 = 40_000.0;
/// The logarithm of a multiplier that is as good as zero.
pub const NEGLIGIBLE: f64 = -10.0;
/// A step scales a mode that it does not resolve by less than 0.05. This leaves room for the mode to turn.
const DAMPED: f64 = 0.1;
/// The least and the greatest factor by which the steps of an interval are multiplied in one go.
const REFINEMENT: [f64; 2] = [4.0, 32.0];

/// The extremes of the eigenvalues `z = hλ` on one interval.
#[derive(Clone, Copy, Default)]
struct Stiffness {
    decay: f64,
    /// The decay of the second fastest mode.
    next_decay: f64,
    /// The greatest `|z|` among the modes that do not die out within the interval.
    lasting: f64,
}

impl Stiffness {
    fn include(&mut self, eigenvalues: &[Complex], duration: f64) {
        if let [.., next, _] = eigenvalues {
            self.next_decay = self.next_decay.max(-next.re * duration);
        }
        for &eigenvalue in eigenvalues {
            let z = eigenvalue * duration;
            self.decay = self.decay.max(-z.re);
            if z.re > -DECAY {
                self.lasting = self.lasting.max(z.abs());
            }
        }
    }
}

/// A stretch of the cycle with a transfer matrix of its own: an interval, or one of its `parts`.
#[derive(Clone, Copy)]
struct Leg {
    interval: usize,
    part: f64,
    parts: f64,
    very_stiff: bool,
}

impl Leg {
    /// The fraction of the interval that has passed at the fraction `s` of the leg.
    fn at(self, s: f64) -> f64 {
        (self.part + s) / self.parts
    }
}

pub struct Variational<'a> {
    /// By how much the steps are shorter than they must be.
    pub fineness: f64,
    spectrum: Spectrum<'a>,
    product: Product,
    stiffness: Vec<Stiffness>,
    /// For each interval, the number of its legs.
    parts: Vec<f64>,
    legs: Vec<Leg>,
    /// For each leg, whether some mode all but dies out in it.
    damping: Vec<bool>,
    /// The positions of the legs that are crossed again.
    stiff: Vec<usize>,
    steps: Option<Pack>,
    entries: Vec<Lanes>,
    /// The state in each lane, one after the other.
    states: Vec<f64>,
    state: Vec<Lanes>,
    jet: Vec<Lanes>,
}

impl<'a> Variational<'a> {
    pub fn new(flow: &Flow<'a>) -> Self {
        let pattern = flow.field.pattern();
        Self {
            fineness: 1.0,
            spectrum: Spectrum::new(pattern),
            product: Product::default(),
            stiffness: Vec::new(),
            parts: Vec::new(),
            legs: Vec::new(),
            damping: Vec::new(),
            stiff: Vec::new(),
            steps: None,
            entries: vec![Lanes::ZERO; pattern.len()],
            states: vec![0.0; LANES * pattern.size()],
            state: vec![Lanes::ZERO; pattern.size()],
            jet: vec![Lanes::ZERO; flow.jet_length()],
        }
    }

    /// The eigenvalue of the direction of the flow, and the others by decreasing modulus.
    pub fn eigenvalues(
        &mut self,
        flow: &mut Flow,
        packs: &[Pack],
        profile: Profile,
    ) -> Option<(f64, Vec<Polar>)> {
        self.stiffness.clear();
        for pack in packs {
            let stiffness = self.measure(flow, pack)?;
            self.stiffness.extend(stiffness);
        }
        self.stiffness.truncate(profile.intervals());
        self.parts.clear();
        let parts =
            |z: &Stiffness| (self.fineness * z.lasting.max(z.decay.min(DECAY)) / RESOLVED).ceil().max(1.0);
        self.parts.extend(self.stiffness.iter().map(parts));
        // Each round adds steps, of which there is a greatest number.
        loop {
            self.transfers(flow, packs, profile)?;
            let eigenvalues = self.product.eigenvalues()?;
            if !self.refine() {
                return Some(eigenvalues);
            }
        }
    }

    /// See [`Product::defect`].
    pub fn defect(&self) -> f64 {
        self.product.defect()
    }

    /// Gives more legs to the intervals in which a mode that matters may have decayed faster than they resolve;
    /// false if there are none.
    fn refine(&mut self) -> bool {
        let mut is_refined = false;
        for (position, leg) in self.legs.iter().enumerate() {
            if self.damping[position] && self.product.least_scaling(position, NEGLIGIBLE) < DAMPED {
                let Stiffness { decay, next_decay, .. } = self.stiffness[leg.interval];
                let wanted = (self.fineness * next_decay / RESOLVED)
                    .clamp(REFINEMENT[0] * leg.parts, REFINEMENT[1] * leg.parts);
                self.parts[leg.interval] = wanted.min(self.fineness * decay / RESOLVED).ceil();
                is_refined = true;
            }
        }
        is_refined
    }

    fn transfers(&mut self, flow: &mut Flow, packs: &[Pack], profile: Profile) -> Option<()> {
        self.divide()?;
        self.product.reset(profile.layout.dimension, self.legs.len(), |i| flow.chart().block(i));
        self.find_directions(flow, profile)?;
        for (position, leg) in self.legs.iter().enumerate().filter(|(_, leg)| leg.parts == 1.0) {
            copy_transfer(
                &packs[leg.interval / LANES],
                leg.interval % LANES,
                self.product.factor_mut(position),
            );
        }
        self.cross_stiff_legs(flow, packs, profile)?;
        self.product.smooth_directions(&self.damping);
        Some(())
    }

    /// Divides the intervals into legs.
    fn divide(&mut self) -> Option<()> {
        self.legs.clear();
        self.damping.clear();
        self.stiff.clear();
        let mut before = self.stiffness[self.stiffness.len() - 1];
        for (interval, &here) in self.stiffness.iter().enumerate() {
            let (Stiffness { decay, lasting, .. }, parts) = (here, self.parts[interval]);
            let very_stiff = decay.max(lasting).max(before.decay) > VERY_STIFF;
            (self.stiff.len() as f64 + parts <= MAX_STEPS).then_some(())?;
            for part in 0..parts as usize {
                self.stiff.extend((parts > 1.0).then_some(self.legs.len()));
                self.legs.push(Leg { interval, part: part as f64, parts, very_stiff });
                self.damping.push(decay > 2.0 * RESOLVED * parts);
            }
            before = here;
        }
        Some(())
    }

    /// Gives each factor the direction of the flow at the start of its leg.
    fn find_directions(&mut self, flow: &mut Flow, profile: Profile) -> Option<()> {
        let (n, count) = (profile.layout.dimension, self.legs.len());
        for (index, legs) in self.legs.chunks(LANES).enumerate() {
            if !legs.iter().all(|leg| leg.very_stiff) {
                let leg = |lane: usize| self.legs[interval_in(index, lane, count)];
                sample(profile, &leg, 0.0, &mut self.states, &mut self.state);
                flow.evaluate(&self.state, profile.parameters(), &mut self.jet).then_some(())?;
            }
            for (lane, leg) in legs.iter().enumerate() {
                let direction = &mut self.product.factor_mut(index * LANES + lane)[..n];
                if leg.very_stiff {
                    profile.combine(leg.interval, &GAUSS.slope_basis(leg.at(0.0)), direction);
                    direction.iter_mut().zip(flow.scales()).for_each(|(slope, scale)| *slope /= scale);
                } else {
                    Lanes::scatter(&self.jet, lane, direction);
                }
                normalize(direction);
            }
        }
        Some(())
    }

    fn cross_stiff_legs(&mut self, flow: &mut Flow, packs: &[Pack], profile: Profile) -> Option<()> {
        let n = profile.layout.dimension;
        for (index, positions) in self.stiff.chunks(LANES).enumerate() {
            let steps = self.steps.get_or_insert_with(|| Pack::new(flow, 0));
            let leg = |lane: usize| self.legs[self.stiff[interval_in(index, lane, self.stiff.len())]];
            steps.durations = Lanes::from_fn(|lane| duration(packs, leg(lane).interval) / leg(lane).parts);
            for (stage, &node) in steps.nodes.chunks_exact_mut(n).zip(&RADAU.nodes).skip(1) {
                sample(profile, &leg, node, &mut self.states, stage);
            }
            steps.factor(flow, &RADAU, profile.parameters(), &[]).then_some(())?;
            for (lane, &position) in positions.iter().enumerate() {
                copy_transfer(steps, lane, self.product.factor_mut(position));
            }
        }
        Some(())
    }

    fn measure(&mut self, flow: &Flow, pack: &Pack) -> Option<[Stiffness; LANES]> {
        let (n, pattern) = (flow.layout.dimension, flow.field.pattern());
        let mut stiffness = [Stiffness::default(); LANES];
        for stage in [1, DEGREE - 2] {
            let jacobian = pack.jacobian(stage);
            let row_sums =
                jacobian.chunks_exact(n).map(|row| row.iter().fold(Lanes::ZERO, |sum, x| sum + x.abs()));
            let suspect = !(pack.durations * row_sums.fold(Lanes::ZERO, Lanes::larger))
                .at_most(RESOLVED / self.fineness);
            if !suspect.any() {
                continue;
            }
            for i in 0..n {
                pattern.row(i).for_each(|(position, k)| self.entries[position] = jacobian[i * n + k]);
            }
            let mut left = suspect;
            self.spectrum.compute_lanes(&self.entries, suspect, &mut |lane, eigenvalues, _| {
                stiffness[lane].include(eigenvalues, pack.durations.0[lane]);
                left.set(lane, false);
            });
            (!left.any()).then_some(())?;
        }
        Some(stiffness)
    }
}

fn duration(packs: &[Pack], interval: usize) -> f64 {
    packs[interval / LANES].durations.0[interval % LANES]
}

/// Writes to `state` the states at the fraction `s` of each lane's leg, by way of `scratch`.
fn sample(profile: Profile, leg: &impl Fn(usize) -> Leg, s: f64, scratch: &mut [f64], state: &mut [Lanes]) {
    let n = state.len();
    for (lane, out) in scratch.chunks_exact_mut(n).enumerate() {
        match (leg(lane).interval, leg(lane).at(s)) {
            (interval, 0.0) => out.copy_from_slice(profile.node(interval, 0)),
            (interval, fraction) => profile.state(interval, fraction, out),
        }
    }
    Lanes::gather(state, |lane| &scratch[lane * n..]);
}

/// Writes the matrix of a factor, which follows its direction.
fn copy_transfer(pack: &Pack, lane: usize, factor: &mut [f64]) {
    let n = factor.len().isqrt();
    for (i, row) in factor[n..].chunks_exact_mut(n).enumerate() {
        Lanes::scatter(&pack.transfers(i)[1..], lane, row);
    }
}
