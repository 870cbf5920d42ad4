//! The transfer matrices of the variational equation round a cycle.
//!
//! Collocation gives them for nothing where an interval resolves every mode. A mesh that fits the orbit
//! need not do so, and Gauss collocation turns a fast decay or growth into none, so such an interval is
//! crossed again in steps of Radau IIA.

use bifurc_dynamics::linalg::Spectrum;

use super::product::Product;
use crate::cycle::collocation::{Block, DEGREE, Flow, GAUSS, Profile, RADAU};

/// The greatest `|hλ|` of one step. The exponent of such a mode is then right to about 1e-6.
const RESOLVED: f64 = 3.0;
/// The decay across one interval that is resolved in any case.
const DECAY: f64 = 12.0;
/// Beyond this `|hλ|`, the field magnifies the orbit's error more than differentiating the orbit does.
const VERY_STIFF: f64 = 100.0;
const MAX_STEPS: f64 = 40_000.0;

/// The extremes of the eigenvalues `z = hλ` on one interval.
#[derive(Clone, Copy, Default)]
struct Stiffness {
    decay: f64,
    /// The decay of the second fastest mode.
    next_decay: f64,
    growth: f64,
    /// The greatest `|z|` among the modes that do not die out within the interval.
    lasting: f64,
}

pub struct Variational<'a> {
    spectrum: Spectrum<'a>,
    product: Product,
    step: Block,
    stiffness: Vec<Stiffness>,
    /// For each factor of the product, whether some mode all but dies out in it.
    damping: Vec<bool>,
    entries: Vec<f64>,
    state: Vec<f64>,
    jet: Vec<f64>,
}

impl<'a> Variational<'a> {
    pub fn new(flow: &Flow<'a>) -> Self {
        let pattern = flow.field.pattern();
        Self {
            spectrum: Spectrum::new(pattern),
            product: Product::default(),
            step: Block::new(flow),
            stiffness: Vec::new(),
            damping: Vec::new(),
            entries: vec![0.0; pattern.len()],
            state: vec![0.0; pattern.size()],
            jet: vec![0.0; flow.jet_length()],
        }
    }

    pub fn transfers(&mut self, flow: &mut Flow, blocks: &[Block], profile: Profile) -> Option<&mut Product> {
        let n = profile.layout.dimension;
        self.stiffness.clear();
        for block in blocks {
            let stiffness = self.measure(flow, block)?;
            self.stiffness.push(stiffness);
        }
        // A decay matters only as far as growth elsewhere on the cycle can undo it, which it cannot for a mode
        // that is much the fastest everywhere.
        let growth: f64 = self.stiffness.iter().map(|stiffness| stiffness.growth).sum();
        let relevant = (10.0 * growth).min(2.0 * growth + 2000.0) / profile.period();
        let is_apart = self.stiffness.iter().all(|z| z.decay >= 3.0 * z.next_decay.max(z.growth));
        let mut budget = MAX_STEPS;
        self.product.clear(n);
        self.damping.clear();
        for (j, block) in blocks.iter().enumerate() {
            let Stiffness { decay, next_decay, lasting, .. } = self.stiffness[j];
            let undone = (if is_apart { next_decay } else { decay }).min(relevant * block.duration);
            let reach = lasting.max(decay.min(DECAY)).max(undone);
            let before = self.stiffness[(j + blocks.len() - 1) % blocks.len()];
            let very_stiff = decay.max(lasting).max(before.decay) > VERY_STIFF;
            if reach <= RESOLVED {
                self.find_direction(flow, profile, (j, 0.0), very_stiff)?;
                self.product.push(&self.jet[..n], |i, k| block.transfer(&GAUSS, i, k + 1));
                self.damping.push(false);
                continue;
            }
            let steps = (reach / RESOLVED).ceil();
            budget -= steps;
            (budget >= 0.0).then_some(())?;
            self.step.duration = block.duration / steps;
            for step in 0..steps as usize {
                for (jet, node) in self.step.jets.chunks_exact_mut(flow.jet_length()).zip(&RADAU.nodes[1..]) {
                    profile.state(j, (step as f64 + node) / steps, &mut self.state);
                    flow.evaluate(&self.state, profile.parameters(), jet).then_some(())?;
                }
                self.step.factor(&RADAU, &[]).then_some(())?;
                self.find_direction(flow, profile, (j, step as f64 / steps), very_stiff)?;
                self.product.push(&self.jet[..n], |i, k| self.step.transfer(&RADAU, i, k + 1));
                self.damping.push(decay > 2.0 * RESOLVED * steps);
            }
        }
        self.product.smooth_directions(&self.damping);
        Some(&mut self.product)
    }

    /// Leaves the direction of the flow, at a fraction of an interval, at the start of `self.jet`.
    fn find_direction(
        &mut self,
        flow: &mut Flow,
        profile: Profile,
        at: (usize, f64),
        very_stiff: bool,
    ) -> Option<()> {
        if very_stiff {
            profile.combine(at.0, &GAUSS.slope_basis(at.1), &mut self.jet);
            self.jet.iter_mut().zip(flow.scales()).for_each(|(slope, scale)| *slope /= scale);
            return Some(());
        }
        profile.state(at.0, at.1, &mut self.state);
        flow.evaluate(&self.state, profile.parameters(), &mut self.jet).then_some(())
    }

    fn measure(&mut self, flow: &Flow, block: &Block) -> Option<Stiffness> {
        let (n, pattern) = (flow.layout.dimension, flow.field.pattern());
        let mut stiffness = Stiffness::default();
        for stage in [1, DEGREE - 2] {
            let jacobian = &block.jet(stage)[n..][..n * n];
            let row_sums =
                jacobian.chunks_exact(n).map(|row| row.iter().map(|entry| entry.abs()).sum::<f64>());
            if block.duration * row_sums.fold(0.0, f64::max) <= RESOLVED {
                continue;
            }
            for i in 0..n {
                pattern.row(i).for_each(|(position, k)| self.entries[position] = jacobian[i * n + k]);
            }
            let eigenvalues = self.spectrum.compute(&self.entries)?;
            if let [.., next, _] = eigenvalues {
                stiffness.next_decay = stiffness.next_decay.max(-next.re * block.duration);
            }
            for &eigenvalue in eigenvalues {
                let z = eigenvalue * block.duration;
                stiffness.decay = stiffness.decay.max(-z.re);
                stiffness.growth = stiffness.growth.max(z.re);
                if z.re > -DECAY {
                    stiffness.lasting = stiffness.lasting.max(z.abs());
                }
            }
        }
        Some(stiffness)
    }
}
