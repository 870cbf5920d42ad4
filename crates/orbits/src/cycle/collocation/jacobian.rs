//! The collocation equations with their Jacobian, condensed to a [`Chain`] in the durations and the states
//! at the mesh points. All of it is in scaled coordinates, so that pivoting does not depend on units.

use std::ops::Range;

use bifurc_algebra::{LANES, Lanes, vectorized};

use super::chain::Chain;
use super::scheme::{DAMPED, DEGREE, GAUSS, Scheme};
use super::{Flow, Frame, Layout, Pack, Profile};

/// Gauss collocation damps a fast mode by about `exp(-84/|hλ|)`. Below this sum of `1/|hλ|` over the intervals, a
/// whole turn takes less than a tenth off it.
const UNDAMPED: f64 = 1e-3;

/// The equations come in one record for each interval: the phase condition at its end, continuity
/// there, and collocation. After them comes one dense row for each free unknown of the head.
pub struct Jacobian {
    layout: Layout,
    /// The free parameters, then the angle if it is free.
    free: Vec<usize>,
    /// Interval `j` is lane `j % LANES` of pack `j / LANES`, and spare lanes repeat the last interval. Packs
    /// beyond those in use keep their storage.
    packs: Vec<Pack>,
    intervals: usize,
    pub chain: Chain,
    /// The dense rows, each laid out like the unknowns.
    rows: Vec<Vec<f64>>,
    /// The same pack by pack, and within a pack row by row.
    packed_rows: Vec<Lanes>,
    /// One record for each pack.
    records: Vec<Lanes>,
    inputs: Vec<Lanes>,
    condensed: Vec<f64>,
}

/// The interval in a lane of a pack, out of `count` intervals.
#[inline(always)]
pub fn interval_in(pack: usize, lane: usize, count: usize) -> usize {
    (pack * LANES + lane).min(count - 1)
}

/// For each of `count` intervals, the integral of the Jacobian's diagonal entries for these variables.
pub fn integrated_traces(packs: &[Pack], count: usize, variables: Range<usize>) -> impl Iterator<Item = f64> {
    packs.iter().flat_map(move |pack| pack.integrated_trace(&GAUSS, variables.clone()).0).take(count)
}

impl Jacobian {
    pub fn new(layout: Layout, free: Vec<usize>) -> Self {
        let (chain, rows) = (Chain::new(layout.dimension + 1, free.len()), vec![Vec::new(); free.len()]);
        let (packs, packed_rows, records, inputs, condensed) = Default::default();
        Self { layout, free, packs, intervals: 0, chain, rows, packed_rows, records, inputs, condensed }
    }

    pub fn intervals(&self) -> usize {
        self.intervals
    }

    pub fn forget(&mut self) {
        self.intervals = 0;
    }

    pub fn packs(&self) -> &[Pack] {
        &self.packs[..self.intervals.div_ceil(LANES)]
    }

    fn free_parameters(&self) -> usize {
        self.free.len() - usize::from(self.free.ends_with(&[self.layout.angle()]))
    }

    /// Evaluates the field along `profile`, factors the packs and fills in the links.
    pub fn condense(&mut self, flow: &mut Flow, frame: &Frame, profile: Profile) -> bool {
        self.condense_by(&GAUSS, flow, frame, profile) && {
            let stiffnesses = self.packs().iter().flat_map(Pack::stiffness).take(self.intervals);
            !(stiffnesses.map(f64::recip).sum::<f64>() < UNDAMPED)
                || self.condense_by(&DAMPED, flow, frame, profile)
        }
    }

    fn condense_by(&mut self, scheme: &Scheme, flow: &mut Flow, frame: &Frame, profile: Profile) -> bool {
        let (d, count, free) = (self.layout.dimension + 1, profile.intervals(), self.free_parameters());
        let used = count.div_ceil(LANES);
        self.intervals = count;
        self.packs.resize_with(used.max(self.packs.len()), || Pack::new(flow, free));
        self.records.resize(used * self.layout.stride(), Lanes::ZERO);
        self.inputs.resize(d + free, Lanes::ZERO);
        self.chain.reset(count);
        for (index, pack) in self.packs[..used].iter_mut().enumerate() {
            pack.durations = Lanes::from_fn(|lane| profile.duration(interval_in(index, lane, count)));
            Lanes::gather(&mut pack.nodes, |lane| &profile.record(interval_in(index, lane, count))[1..]);
            if !pack.factor(flow, scheme, profile.parameters(), &self.free[..free]) {
                return false;
            }
            for (j, lane) in (index * LANES..count).zip(0..LANES) {
                let (phase, link) = (frame.phase_row(j), self.chain.link_mut(j, 0));
                link[0] = phase[0];
                link[d..2 * d].copy_from_slice(&phase[1..]);
                for i in 1..d {
                    let (link, transfers) = (self.chain.link_mut(j, i), pack.transfers(i - 1).split_at(d));
                    Lanes::scatter(transfers.0, lane, link);
                    Lanes::scatter(transfers.1, lane, &mut link[2 * d..]);
                    link[d + i] = -1.0;
                }
            }
        }
        // Of an extinct variable only the determinant's sign matters, which rounding would lose in a deep trough.
        for i in (0..d - 1).filter(|&i| flow.chart().is_extinct(i)) {
            let mean = self.growths(i).sum::<f64>() / count as f64;
            (0..count).for_each(|j| self.chain.link_mut(j, 1 + i)[1 + i] = mean.clamp(-1.0, 1.0).exp());
        }
        self.rows.iter_mut().for_each(|row| row.resize(profile.u.len(), 0.0));
        true
    }

    pub fn growths(&self, variable: usize) -> impl Iterator<Item = f64> {
        integrated_traces(self.packs(), self.intervals, variable..variable + 1)
    }

    /// Writes the records of the residual at the profile that was last condensed.
    pub fn residual(&mut self, frame: &Frame, profile: Profile, residual: &mut [f64]) {
        let (n, stride, gauss) = (self.layout.dimension, self.layout.stride(), &*GAUSS);
        let packed = &mut self.records[..stride];
        for (index, (records, pack)) in residual.chunks_mut(LANES * stride).zip(&self.packs).enumerate() {
            Lanes::gather(&mut packed[1..=n], |lane| {
                profile.node(interval_in(index, lane, self.intervals) + 1, 0)
            });
            vectorized(
                #[inline(always)]
                || {
                    for (i, scale) in frame.scales.uniform.iter().enumerate() {
                        let shrink = 1.0 / scale;
                        packed[1 + i] =
                            (pack.combine(&pack.end, i) - (packed[1 + i] - pack.nodes[i])) * shrink;
                        for stage in 0..DEGREE {
                            let slope = pack.combine(&gauss.slopes[stage + 1], i) * shrink;
                            packed[1 + (1 + stage) * n + i] = slope - pack.durations * pack.jet(stage)[i];
                        }
                    }
                },
            );
            for (lane, record) in records.chunks_exact_mut(stride).enumerate() {
                Lanes::scatter(packed, lane, record);
                record[0] = frame.phase_residual(profile, index * LANES + lane);
            }
        }
    }

    /// The dense rows, to be filled in between `condense` and `factor`, and the packs.
    pub fn rows_mut(&mut self) -> (&mut [Vec<f64>], &[Pack]) {
        (&mut self.rows, &self.packs[..self.intervals.div_ceil(LANES)])
    }

    pub fn factor(&mut self) -> bool {
        let (d, stride, count) = (self.layout.dimension + 1, self.layout.stride(), self.intervals);
        self.packed_rows.resize(self.records.len() * self.rows.len(), Lanes::ZERO);
        for (number, row) in self.rows.iter().enumerate() {
            let (states, border) = self.chain.row_mut(number).split_at_mut(count * d);
            border.iter_mut().zip(&self.free).for_each(|(entry, &unknown)| *entry = row[unknown]);
            let row = Profile::new(self.layout, row);
            for (index, (states, pack)) in states.chunks_mut(LANES * d).zip(&self.packs).enumerate() {
                let packed = &mut self.packed_rows[(index * self.rows.len() + number) * stride..][..stride];
                Lanes::gather(packed, |lane| row.record(interval_in(index, lane, count)));
                self.inputs[..d].copy_from_slice(&packed[..d]);
                self.inputs[d..].fill(Lanes::ZERO);
                vectorized(
                    #[inline(always)]
                    || pack.add_pullback(&packed[d..], &mut self.inputs),
                );
                for (lane, state) in states.chunks_exact_mut(d).enumerate() {
                    Lanes::scatter(&self.inputs, lane, state);
                    border.iter_mut().zip(&self.inputs[d..]).for_each(|(entry, part)| *entry += part.0[lane]);
                }
            }
        }
        self.chain.factor()
    }

    /// Takes the records of a right-hand side and the values of the dense rows, and writes the solution
    /// to `out`, laid out like the unknowns.
    pub fn solve(&mut self, records: &[f64], dense: &[f64], out: &mut [f64]) {
        let (d, stride, count) = (self.layout.dimension + 1, self.layout.stride(), self.intervals);
        self.condensed.clear();
        self.condensed.resize(count * d, 0.0);
        self.condensed.extend_from_slice(dense);
        if records.iter().any(|&entry| entry != 0.0) {
            self.condense_side(records);
        } else {
            self.records.fill(Lanes::ZERO);
        }
        self.chain.solve(&mut self.condensed);
        let (states, border) = self.condensed.split_at(count * d);
        let (head, out) = out.split_at_mut(self.layout.head());
        head.fill(0.0);
        self.free.iter().zip(border).for_each(|(&unknown, &change)| head[unknown] = change);
        self.inputs[d..].iter_mut().zip(border).for_each(|(input, &change)| *input = change.into());
        let parts = out.chunks_mut(LANES * stride).zip(self.records.chunks_exact_mut(stride));
        for (index, (out, packed)) in parts.enumerate() {
            Lanes::gather(&mut self.inputs[..d], |lane| &states[interval_in(index, lane, count) * d..]);
            packed[..d].copy_from_slice(&self.inputs[..d]);
            vectorized(
                #[inline(always)]
                || self.packs[index].add_response(&self.inputs, &mut packed[d..]),
            );
            out.chunks_exact_mut(stride)
                .enumerate()
                .for_each(|(lane, out)| Lanes::scatter(packed, lane, out));
        }
    }

    /// Solves for the stages alone, and takes what they contribute out of the links and the dense rows.
    fn condense_side(&mut self, records: &[f64]) {
        let (n, stride, count) = (self.layout.dimension, self.layout.stride(), self.intervals);
        let (d, end) = (n + 1, self.packs[0].end);
        let (links, border) = self.condensed.split_at_mut(count * d);
        let parts = links.chunks_mut(LANES * d).zip(self.records.chunks_exact_mut(stride));
        for (index, (links, packed)) in parts.enumerate() {
            Lanes::gather(packed, |lane| &records[interval_in(index, lane, count) * stride..]);
            let (link, stages) = packed.split_at_mut(d);
            self.packs[index].matrix().solve(stages);
            let rows = self.packed_rows[index * border.len() * stride..].chunks_exact(stride);
            vectorized(
                #[inline(always)]
                || {
                    for (state, &weight) in stages.chunks_exact(n).zip(&end[1..]) {
                        for (entry, &x) in link[1..].iter_mut().zip(state) {
                            *entry = *entry - x * weight;
                        }
                    }
                    for (entry, row) in border.iter_mut().zip(rows) {
                        let mut sum = Lanes::ZERO;
                        for (&a, &b) in row[d..].iter().zip(&*stages) {
                            sum = sum + a * b;
                        }
                        *entry -= sum.0[..links.len() / d].iter().sum::<f64>();
                    }
                },
            );
            links.chunks_exact_mut(d).enumerate().for_each(|(lane, out)| Lanes::scatter(link, lane, out));
        }
    }

    /// The sign of the determinant, up to a factor that is the same for all profiles on one mesh.
    pub fn is_determinant_negative(&self) -> bool {
        let packs = self.packs().iter().enumerate();
        let negative = packs
            .flat_map(|(index, pack)| pack.matrix().negative().lanes().map(move |lane| index * LANES + lane));
        self.chain.is_determinant_negative() != (negative.filter(|&j| j < self.intervals).count() % 2 == 1)
    }
}
