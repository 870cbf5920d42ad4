//! The collocation equations with their Jacobian, condensed to a [`Chain`] in the durations and the states
//! at the mesh points. All of it is in scaled coordinates, so that pivoting does not depend on units.

use super::block::end_value;
use super::chain::Chain;
use super::scheme::{DEGREE, GAUSS};
use super::{Block, Flow, Frame, Layout, Profile, add_scaled, dot};

/// The equations come in one record for each interval: the phase condition at its end, continuity
/// there, and collocation. After them comes one dense row for each free unknown of the head.
pub struct Jacobian {
    layout: Layout,
    /// The free parameters, then the angle if it is free.
    free: Vec<usize>,
    /// Only the first `intervals` are in use; the others keep their storage.
    blocks: Vec<Block>,
    intervals: usize,
    pub chain: Chain,
    /// The dense rows, each laid out like the unknowns.
    rows: Vec<Vec<f64>>,
    condensed: Vec<f64>,
    stages: Vec<f64>,
}

impl Jacobian {
    pub fn new(layout: Layout, free: Vec<usize>) -> Self {
        let (chain, rows) = (Chain::new(layout.dimension + 1, free.len()), vec![Vec::new(); free.len()]);
        let (blocks, condensed, stages) = Default::default();
        Self { layout, free, blocks, intervals: 0, chain, rows, condensed, stages }
    }

    pub fn blocks(&self) -> &[Block] {
        &self.blocks[..self.intervals]
    }

    pub fn free_parameters(&self) -> &[usize] {
        self.free.strip_suffix(&[self.layout.angle()]).unwrap_or(&self.free)
    }

    /// Evaluates the field along `profile`, factors the blocks and fills in the links.
    pub fn condense(&mut self, flow: &mut Flow, frame: &Frame, profile: Profile) -> bool {
        let d = self.layout.dimension + 1;
        self.intervals = profile.intervals();
        if self.blocks.len() < self.intervals {
            self.blocks.resize_with(self.intervals, || Block::new(flow));
        }
        self.chain.reset(self.intervals);
        let (parameters, gauss) = (&self.free[..self.free_parameters().len()], &*GAUSS);
        for (j, block) in self.blocks[..self.intervals].iter_mut().enumerate() {
            block.duration = profile.duration(j);
            let mut jets = block.jets.chunks_exact_mut(flow.jet_length()).zip(1..);
            if !jets.all(|(jet, node)| flow.evaluate(profile.node(j, node), profile.parameters(), jet))
                || !block.factor(gauss, parameters)
            {
                return false;
            }
            let (phase, link) = (frame.phase_row(j), self.chain.link_mut(j, 0));
            link[0] = phase[0];
            link[d..2 * d].copy_from_slice(&phase[1..]);
            for i in 1..d {
                let link = self.chain.link_mut(j, i);
                for column in 0..d + parameters.len() {
                    link[if column < d { column } else { column + d }] = block.transfer(gauss, i - 1, column);
                }
                link[d + i] = -1.0;
            }
        }
        self.rows.iter_mut().for_each(|row| row.resize(profile.u.len(), 0.0));
        true
    }

    /// Writes the records of the residual at the profile that was last condensed.
    pub fn residual(&self, frame: &Frame, profile: Profile, residual: &mut [f64]) {
        let (n, gauss, scales) = (self.layout.dimension, &*GAUSS, &frame.scales.uniform[..]);
        for (j, (record, block)) in
            residual.chunks_exact_mut(self.layout.stride()).zip(self.blocks()).enumerate()
        {
            record[0] = frame.phase_residual(profile, j);
            let (gap, stages) = record[1..].split_at_mut(n);
            let (start, next) = (profile.node(j, 0), profile.node(j + 1, 0));
            profile.combine(j, &gauss.end, gap);
            (0..n).for_each(|i| gap[i] = (gap[i] - (next[i] - start[i])) / scales[i]);
            for (stage, defect) in stages.chunks_exact_mut(n).enumerate() {
                let rates = block.jet(stage);
                profile.combine(j, &gauss.slopes[stage + 1], defect);
                (0..n).for_each(|i| defect[i] = defect[i] / scales[i] - block.duration * rates[i]);
            }
        }
    }

    /// The dense rows, to be filled in between `condense` and `factor`, and the blocks.
    pub fn rows_mut(&mut self) -> (&mut [Vec<f64>], &[Block]) {
        (&mut self.rows, &self.blocks[..self.intervals])
    }

    pub fn factor(&mut self) -> bool {
        let (d, parameters) = (self.layout.dimension + 1, self.free_parameters().len());
        for (index, row) in self.rows.iter().enumerate() {
            let (states, border) = self.chain.row_mut(index).split_at_mut(self.intervals * d);
            border.iter_mut().zip(&self.free).for_each(|(entry, &unknown)| *entry = row[unknown]);
            let records = Profile::new(self.layout, row).records().zip(&self.blocks);
            for (condensed, (record, block)) in states.chunks_exact_mut(d).zip(records) {
                let through = |column| dot(&record[d..], block.response(column));
                (0..d).for_each(|column| condensed[column] = record[column] + through(column));
                (0..parameters).for_each(|column| border[column] += through(d + column));
            }
        }
        self.chain.factor()
    }

    /// Takes the records of a right-hand side and the values of the dense rows, and writes the solution
    /// to `out`, laid out like the unknowns.
    pub fn solve(&mut self, records: &[f64], dense: &[f64], out: &mut [f64]) {
        let Self { layout, intervals, .. } = *self;
        let (d, size) = (layout.dimension + 1, DEGREE * layout.dimension);
        self.condensed.resize(self.chain.unknowns(), 0.0);
        self.stages.resize(intervals * size, 0.0);
        let (links, border) = self.condensed.split_at_mut(intervals * d);
        border.copy_from_slice(dense);
        for (j, record) in records.chunks_exact(layout.stride()).enumerate() {
            let (link, stages) = (&mut links[j * d..][..d], &mut self.stages[j * size..][..size]);
            link.copy_from_slice(&record[..d]);
            stages.copy_from_slice(&record[d..]);
            if stages.iter().any(|&entry| entry != 0.0) {
                self.blocks[j].solve(stages);
                (1..d).for_each(|i| link[i] -= end_value(&GAUSS, stages, i - 1));
                for (entry, row) in border.iter_mut().zip(&self.rows) {
                    *entry -= dot(&Profile::new(layout, row).record(j)[d..], stages);
                }
            }
        }
        self.chain.solve(&mut self.condensed);
        let (states, border) = self.condensed.split_at(intervals * d);
        let (head, records) = out.split_at_mut(layout.head());
        head.fill(0.0);
        self.free.iter().zip(border).for_each(|(&unknown, &change)| head[unknown] = change);
        for (j, record) in records.chunks_exact_mut(layout.stride()).enumerate() {
            let (state, stages) = record.split_at_mut(d);
            state.copy_from_slice(&states[j * d..][..d]);
            stages.fill(0.0);
            self.blocks[j].add_response(0, state, stages);
            self.blocks[j].add_response(d, &border[..self.free_parameters().len()], stages);
            add_scaled(stages, 1.0, &self.stages[j * size..][..size]);
        }
    }

    /// The sign of the determinant, up to a factor that is the same for all profiles on one mesh.
    pub fn is_determinant_negative(&self) -> bool {
        let signs = self.blocks().iter().map(Block::is_determinant_negative);
        signs.fold(self.chain.is_determinant_negative(), |all, one| all != one)
    }
}
