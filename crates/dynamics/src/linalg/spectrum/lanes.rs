//! The eigenvalues of eight matrices at once, which pays where they are alike, as along a curve.

use bifurc_algebra::{Complex, Lanes, Mask, Real, vectorized};

use super::{Spectrum, qr};

/// Lanes that have not split in one place after this many steps are taken one by one.
const MAX_STEPS: usize = 12;

#[derive(Clone, Debug, Default)]
pub(super) struct Scratch {
    single: Vec<f64>,
    values: Vec<Lanes>,
    matrix: Vec<Lanes>,
    found: Vec<Complex<Lanes>>,
}

/// Takes a lane, its eigenvalues as from [`Spectrum::compute`], and their [`Spectrum::noise`].
pub type Receiver<'a> = dyn FnMut(usize, &[Complex], f64) + 'a;

impl Spectrum<'_> {
    /// Hands to `receive` the spectrum of each `wanted` lane that has one.
    pub fn compute_lanes(&mut self, values: &[Lanes], wanted: Mask, receive: &mut Receiver) {
        let mut scratch = std::mem::take(&mut self.scratch);
        scratch.single.resize(values.len(), 0.0);
        let (together, norm) = self.iterate_together(values, wanted, &mut scratch).unwrap_or_default();
        for lane in wanted.lanes() {
            let is_known = if together.has(lane) {
                let found = scratch.found.iter().map(|z| Complex::new(z.re.0[lane], z.im.0[lane]));
                self.upper.clear();
                self.upper.extend(found.filter(|z| !(z.im < 0.0)));
                super::sort_rightmost_first(&mut self.upper);
                self.norm = norm.0[lane];
                self.list().is_some()
            } else {
                Lanes::scatter(values, lane, &mut scratch.single);
                self.compute(&scratch.single).is_some()
            };
            if is_known {
                receive(lane, &self.eigenvalues, self.noise());
            }
        }
        self.scratch = scratch;
    }

    /// The lanes that have their zeros where the first wanted one has, and their norms.
    fn iterate_together(
        &mut self,
        values: &[Lanes],
        wanted: Mask,
        scratch: &mut Scratch,
    ) -> Option<(Mask, Lanes)> {
        let first = wanted.lanes().next().filter(|_| !self.pattern.is_large())?;
        Lanes::scatter(values, first, &mut scratch.single);
        self.blocks.find(self.pattern, &scratch.single);
        scratch.matrix.resize(self.pattern.size().pow(2), Lanes::ZERO);
        scratch.values.resize(values.len(), Lanes::ZERO);
        scratch.found.clear();
        vectorized(
            #[inline(always)]
            || {
                let (mut alike, mut norm) = (wanted, Lanes::ZERO);
                for (value, &own) in values.iter().zip(&scratch.single) {
                    alike = alike & value.finite() & !(value.equals(0.0) ^ Lanes::from(own).equals(0.0));
                }
                if !alike.has(first) {
                    return None;
                }
                for ((copy, &value), &own) in scratch.values.iter_mut().zip(values).zip(&scratch.single) {
                    *copy = Lanes::pick(alike, value, own.into());
                }
                for block in self.blocks.iter() {
                    let matrix = &mut scratch.matrix[..block.len().pow(2)];
                    self.blocks.gather(block, self.pattern, &scratch.values, matrix);
                    norm = qr::within(MAX_STEPS, block.len(), matrix, &mut scratch.found)?.larger(norm);
                }
                Some((alike, norm))
            },
        )
    }
}
