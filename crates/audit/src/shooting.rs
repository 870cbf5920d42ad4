//! One period of a cycle by integration, beside seven neighbours that show how far the outcome can be trusted.
//!
//! The method is the linearly implicit Euler rule with polynomial extrapolation. It serves stiff cycles and
//! others alike, and keeps its order with any matrix for the Jacobian, so the eight solutions share one.

use bifurc_algebra::{LANES, Lanes, Lu, Real};
use bifurc_expr::Evaluator;
use bifurc_report::Point;

use crate::inquiry::Inquiry;

/// The order of the extrapolation.
const ORDER: usize = 8;
/// Fewer steps would not show the shape of an orbit.
const FEWEST_STEPS: f64 = 20.0;
/// The error of a step, and the distance of the neighbours at the start, as parts of a variable's scale.
const TOLERANCE: f64 = 1e-7;
const OFFSET: f64 = 1e-6;
/// Once the neighbours are this far away, errors grow too much for the solution to tell anything.
const SCATTERED: f64 = 1e-2;
/// A cycle must return to within this part of its swing, besides what the neighbours show.
const RETURN: f64 = 1e-3;
/// The extremes must be right to this part of the swing.
const EXTREME: f64 = 1e-2;
/// A step strays from its chord by less than this part of the swing.
const SAG: f64 = 0.1;
/// The lane of the neighbour that is pushed at every step. A canard forgets where it began, and then magnifies
/// errors that come later.
const JOLTED: usize = LANES - 1;
/// The bound on the work for one cycle, in operations on lanes.
const WORK: usize = 5_000_000;

pub(crate) struct Shooter<'a> {
    inquiry: &'a Inquiry<'a>,
    rates: Evaluator<'a, Lanes>,
    linear: Evaluator<'a>,
    lu: Lu<Lanes>,
    /// The state and the varied parameters within a step.
    point: Vec<Lanes>,
    increment: Vec<Lanes>,
    /// The last row of the extrapolation table, from the most accurate entry.
    table: [Vec<Lanes>; ORDER],
}

/// The solution from a cycle's state, in the reduced state.
pub(crate) struct Shot<'a> {
    kept: &'a [usize],
    /// Each variable's swing, or what stands for it if it has next to none.
    swings: Vec<f64>,
    /// Whether a variable keeps its sign. It may then fall by many decades, and keeps its digits.
    is_one_sided: Vec<bool>,
    /// 1, or -1 in reversed time.
    direction: f64,
    /// The solution is in the first lane.
    start: Vec<Lanes>,
    end: Vec<Lanes>,
    /// The state after each step.
    path: Vec<f64>,
    /// The greatest distance that a neighbour has had.
    spread: f64,
}

impl<'a> Shooter<'a> {
    pub fn new(inquiry: &'a Inquiry<'a>) -> Self {
        let (equations, n) = (inquiry.equations, inquiry.equations.system.kept.len());
        Self {
            inquiry,
            rates: equations.rates.evaluator(()),
            linear: equations.linear.evaluator(()),
            lu: Lu::new(n),
            point: Vec::new(),
            increment: vec![Lanes::ZERO; n],
            table: std::array::from_fn(|_| vec![Lanes::ZERO; n]),
        }
    }

    /// `None` if the cycle is too sensitive, or takes too many steps.
    pub fn shoot(&mut self, cycle: &Point) -> Option<Shot<'a>> {
        let (mut shot, period) = (Shot::new(self.inquiry, cycle), cycle.period?);
        let n = shot.start.len();
        self.point =
            shot.start.iter().copied().chain(cycle.parameters.values().iter().map(|&p| p.into())).collect();
        let cost = ORDER * (n * n * n / 3 + ORDER * (n * n + self.inquiry.equations.rates.cost() + 20) / 2);
        let (mut left, mut step) = (period, period);
        for _ in 0..WORK / cost {
            step = step.min(period / FEWEST_STEPS).min(left);
            let error =
                if self.step(&shot.end, shot.direction * step) { self.error(&shot) } else { f64::MAX };
            if error <= 1.0 {
                shot.advance(&self.table[0]);
                left -= step;
                if shot.spread > SCATTERED || left <= 0.0 {
                    return (shot.spread <= SCATTERED).then_some(shot);
                }
            }
            step *= (0.8 * error.powf(-1.0 / ORDER as f64)).clamp(0.1, 4.0);
        }
        None
    }

    /// Fills the table for a step of `length` from `state`. False if a matrix is singular.
    fn step(&mut self, state: &[Lanes], length: f64) -> bool {
        let Self { inquiry, rates, linear, lu, point, increment, table } = self;
        let n = state.len();
        point[..n].copy_from_slice(state);
        let jacobian = &linear.run(&point.iter().map(|x| x.0[0]).collect::<Vec<f64>>())[n..];
        for parts in 1..=ORDER {
            let (h, matrix) = (length / parts as f64, lu.entries_mut());
            matrix.fill(Lanes::ZERO);
            for (&(i, j), &entry) in inquiry.equations.entries.iter().zip(jacobian) {
                matrix[i * n + j] = if entry.is_finite() { -entry } else { 0.0 }.into();
            }
            matrix.iter_mut().step_by(n + 1).for_each(|entry| *entry = *entry + 1.0 / h);
            if !lu.factor() {
                return false;
            }
            point[..n].copy_from_slice(state);
            for _ in 0..parts {
                increment.copy_from_slice(rates.run(point));
                lu.solve(increment);
                point.iter_mut().zip(&*increment).for_each(|(x, &by)| *x = *x + by);
            }
            // Neville's scheme, for an error that is a power series in h.
            table[parts - 1].copy_from_slice(&point[..n]);
            for coarser in (1..parts).rev() {
                let ((rough, fine), weight) =
                    (table.split_at_mut(coarser), coarser as f64 / (parts - coarser) as f64);
                for (rough, &fine) in rough[coarser - 1].iter_mut().zip(&fine[0]) {
                    *rough = fine + (fine - *rough) * weight;
                }
            }
        }
        true
    }

    /// The error of the last step as a part of the tolerance: that of the solution, and of the neighbours'
    /// distances from it, which follow modes that the cycle itself does not excite.
    fn error(&self, shot: &Shot) -> f64 {
        let of_variable = |i: usize| {
            let (new, errors) = (self.table[0][i], self.table[0][i] - self.table[1][i]);
            let scale = shot.scale(i, shot.end[i].0[0].abs().max(new.0[0].abs()));
            let apart =
                (errors - errors.0[0]).abs() / ((new - new.0[0]).abs() + OFFSET * scale + f64::MIN_POSITIVE);
            let own = errors.0[0].abs() / (TOLERANCE * scale + f64::MIN_POSITIVE);
            own + 1e4 * apart.0[..JOLTED].iter().sum::<f64>() / JOLTED as f64
        };
        let errors = (0..shot.end.len()).map(of_variable);
        errors.fold(0.0, |most: f64, error| if error.is_finite() { most.max(error) } else { f64::MAX })
    }
}

impl<'a> Shot<'a> {
    fn new(inquiry: &Inquiry<'a>, cycle: &Point) -> Self {
        let kept = &inquiry.equations.system.kept;
        let (min, max) = (cycle.min.values(), cycle.max.values());
        let swing = |&i: &usize| (max[i] - min[i]).max(1e-2 * max[i].abs()).max(1e-6 * inquiry.sizes[i]);
        let is_one_sided = |i: &usize| max[*i].min(-min[*i]) < 1e-2 * (max[*i] - min[*i]);
        let moduli = || cycle.multipliers.iter().map(|[re, im]| re.hypot(*im));
        let repels = moduli().any(|modulus| modulus > 10.0) && moduli().all(|modulus| modulus > 0.5);
        let mut shot = Self {
            kept,
            swings: kept.iter().map(swing).collect(),
            is_one_sided: kept.iter().map(is_one_sided).collect(),
            direction: if repels { -1.0 } else { 1.0 },
            start: Vec::new(),
            end: Vec::new(),
            path: kept.iter().map(|&i| cycle.state.values()[i]).collect(),
            spread: 0.0,
        };
        // Each neighbour differs in one variable, or in every sixth.
        let neighbours = |(i, &x): (usize, &f64)| {
            Lanes::from_fn(|lane| {
                x + f64::from(lane == 1 + i % (JOLTED - 1)) * OFFSET * shot.scale(i, x.abs())
            })
        };
        shot.start = shot.path.iter().enumerate().map(neighbours).collect();
        shot.end = shot.start.clone();
        shot
    }

    /// What the errors of a variable are measured against, where it has this magnitude.
    fn scale(&self, state: usize, magnitude: f64) -> f64 {
        if self.is_one_sided[state] { magnitude.min(self.swings[state]) } else { self.swings[state] }
    }

    fn advance(&mut self, state: &[Lanes]) {
        self.end.copy_from_slice(state);
        self.path.extend(state.iter().map(|x| x.0[0]));
        for (x, swing) in state.iter().zip(&self.swings) {
            self.spread = ((*x - x.0[0]).abs() / *swing).0.into_iter().fold(self.spread, f64::max);
        }
        for (i, x) in state.iter().enumerate() {
            let erratic = ((self.path.len() + i).pow(2) as f64).sin();
            self.end[i].0[JOLTED] += erratic * 0.1 * OFFSET * self.scale(i, x.0[0].abs());
        }
    }

    /// The variable with the greatest of `misses`, as a part of its swing, if that is more than can be excused.
    fn worst(&self, allowed: f64, misses: impl Fn(usize) -> f64) -> Option<(usize, f64)> {
        let parts = self.swings.iter().enumerate().map(|(i, swing)| (i, misses(i) / swing));
        parts.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|worst| worst.1 > allowed + 10.0 * self.spread)
    }

    /// The variable that is furthest from where it began, if the solution has not returned.
    pub fn miss(&self) -> Option<(usize, f64)> {
        self.worst(RETURN, |i| (self.end[i].0[0] - self.start[i].0[0]).abs())
    }

    /// The variable whose extremes are furthest from those that `cycle` lists, if they are wrong.
    pub fn wrong_extent(&self, cycle: &Point) -> Option<(usize, f64)> {
        self.worst(EXTREME, |i| {
            let of_side = |side: f64, listed: f64| {
                let heights: Vec<f64> =
                    self.path[i..].iter().step_by(self.kept.len()).map(|x| side * x).collect();
                let top = (0..heights.len()).max_by(|&a, &b| heights[a].total_cmp(&heights[b])).unwrap_or(0);
                // Between the ends of steps the solution rises by less than it does over the two on either side.
                let steps = heights.len() - 1;
                let around = (0..5).map(|k| heights[(top + 2 * steps + k - 2) % steps]);
                let (excess, hidden) =
                    (heights[top] - side * listed, heights[top] - around.fold(f64::MAX, f64::min));
                excess.max(-excess - hidden)
            };
            of_side(-1.0, cycle.min.values()[self.kept[i]])
                .max(of_side(1.0, cycle.max.values()[self.kept[i]]))
        })
    }

    /// The trace of the monodromy matrix by the neighbours and by the listed multipliers, if they disagree.
    pub fn wrong_trace(&self, cycle: &Point) -> Option<(f64, f64)> {
        let n = self.kept.len();
        (n < JOLTED && cycle.multipliers.len() == n && self.spread < 0.1 * SCATTERED).then_some(())?;
        let diagonal = (0..n).map(|i| {
            (self.end[i].0[i + 1] - self.end[i].0[0]) / (self.start[i].0[i + 1] - self.start[i].0[0])
        });
        let listed = cycle
            .multipliers
            .iter()
            .map(|&[re, im]| if self.direction > 0.0 { re } else { re / re.hypot(im) / re.hypot(im) });
        let size: f64 = diagonal.clone().chain(listed.clone()).map(f64::abs).sum();
        let (found, listed) = (diagonal.sum::<f64>(), listed.sum::<f64>());
        // Differences have an error of second order in the neighbours' distance.
        let error = (1e-3 + 100.0 * self.spread) * self.spread / OFFSET;
        ((found - listed).abs() > 0.03 * size + error).then_some((found, listed))
    }

    /// Whether the state of `other` lies on this solution, as far as the chords of its steps show.
    pub fn passes(&self, other: &Point) -> bool {
        let (n, state) = (self.kept.len(), other.state.values());
        self.path.chunks(n).zip(self.path.chunks(n).skip(1)).any(|(from, to)| {
            (0..n).all(|i| {
                let off = (2.0 * state[self.kept[i]] - from[i] - to[i]).abs() - (from[i] - to[i]).abs();
                off <= 2.0 * SAG * self.swings[i]
            })
        })
    }
}
