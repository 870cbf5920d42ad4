//! Zeros of a system of equations: found in doubles, then proved to exist in balls.

use bifurc_algebra::{Affine, Ball, Field, Interval, Lu, Scalar};
use bifurc_expr::{Expr, Graph, Tape};

const NEWTON_STEPS: usize = 24;

/// A square part of a system: equation `rows[i]` is solved for unknown `columns[i]`.
#[derive(Clone, Debug, Default)]
pub struct Pivots {
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
}

pub struct Equations {
    count: usize,
    unknowns: usize,
    /// The residuals, then the Jacobian row by row.
    tape: Tape,
}

impl Equations {
    pub fn new(graph: &mut Graph, symbols: &[Expr], residuals: &[Expr]) -> Self {
        let (count, unknowns) = (residuals.len(), symbols.len());
        let mut outputs = residuals.to_vec();
        outputs.resize(count * (1 + unknowns), Expr::ZERO);
        for (row, entries) in graph.jacobian(residuals, symbols).into_iter().enumerate() {
            for (column, entry) in entries {
                outputs[count + row * unknowns + column] = entry;
            }
        }
        Self { count, unknowns, tape: Tape::new(graph, symbols, &outputs) }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn cost(&self) -> usize {
        self.tape.cost()
    }

    /// The position among the outputs of entry `(i, j)` of the square part.
    fn entry(&self, pivots: &Pivots, i: usize, j: usize) -> usize {
        self.count + pivots.rows[i] * self.unknowns + pivots.columns[j]
    }

    /// The largest regular part near `point`, by complete pivoting with the unknowns measured in `scales`.
    pub fn pivots(&self, point: &[f64], scales: &[f64]) -> Pivots {
        let mut evaluator = self.tape.evaluator::<f64>(());
        let jacobian = evaluator.run(point)[self.count..].chunks(self.unknowns.max(1));
        let balanced = |row: &[f64]| {
            let scaled: Vec<f64> = row.iter().zip(scales).map(|(entry, scale)| entry * scale).collect();
            let size: f64 = scaled.iter().map(Field::pivot_size).sum();
            scaled.into_iter().map(|entry| entry / size).collect::<Vec<f64>>()
        };
        let mut rows: Vec<Vec<f64>> = jacobian.map(balanced).collect();
        let mut pivots = Pivots::default();
        loop {
            let open = (0..rows.len()).filter(|row| !pivots.rows.contains(row));
            let entries = open.flat_map(|row| (0..self.unknowns).map(move |column| (row, column)));
            let size = |&(row, column): &(usize, usize)| rows[row][column].pivot_size();
            let best = entries.filter(|entry| size(entry) > 0.0).max_by(|a, b| size(a).total_cmp(&size(b)));
            let Some((row, column)) = best else { return pivots };
            let pivot_row = rows[row].clone();
            for other in &mut rows {
                let multiplier = other[column] / pivot_row[column];
                other.iter_mut().zip(&pivot_row).for_each(|(entry, above)| *entry -= multiplier * above);
                other[column] = 0.0;
            }
            pivots.rows.push(row);
            pivots.columns.push(column);
        }
    }

    /// Newton's correction from the residuals and the Jacobian in two runs of the tape.
    fn step<S: Scalar>(&self, pivots: &Pivots, residuals: &[S], jacobian: &[S]) -> Option<Vec<S>> {
        let mut step: Vec<S> = pivots.rows.iter().map(|&row| residuals[row].clone()).collect();
        Lu::of(step.len(), |i, j| jacobian[self.entry(pivots, i, j)].clone())?.solve(&mut step);
        Some(step)
    }

    /// Moves the pivot unknowns of `point` close to a zero. A proposal only.
    pub fn approach(&self, pivots: &Pivots, point: &mut [f64]) -> Option<()> {
        let mut evaluator = self.tape.evaluator::<f64>(());
        for _ in 0..NEWTON_STEPS {
            let outputs = evaluator.run(point);
            let mut settled = true;
            for (&column, step) in pivots.columns.iter().zip(self.step(pivots, outputs, outputs)?) {
                point[column] -= step;
                settled &= step.abs() <= 1e-9 * point[column].abs() + 1e-30;
            }
            if settled {
                return Some(());
            }
        }
        None
    }

    /// Narrows the pivot unknowns of `point` to balls that are proved to hold a zero, for any values
    /// of the others in their balls.
    ///
    /// If `x - F'(X)⁻¹ F(x)` lies inside the box `X` around `x`, it holds the only zero in `X`
    /// (Neumaier, *Interval Methods for Systems of Equations*, chapter 5).
    pub fn enclose(&self, pivots: &Pivots, point: &mut [Ball], bits: usize) -> Option<()> {
        let mut evaluator = self.tape.evaluator::<Ball>(bits);
        let fraction = -(bits as i64) / 4;
        for _ in 0..NEWTON_STEPS {
            let at_middle = evaluator.run(point).to_vec();
            let step = self.step(pivots, &at_middle, &at_middle)?;
            let mut around = point.to_vec();
            let mut settled = true;
            for (&column, step) in pivots.columns.iter().zip(&step) {
                let size =
                    point[column].apply(bifurc_algebra::Function::Abs) + Ball::integer(1).scaled(fraction);
                around[column] = point[column].clone().widened(&size.scaled(2 * fraction));
                settled &= (point[column].clone() + step.scaled(8)).is_interior_to(&around[column]);
            }
            if !settled {
                for (&column, step) in pivots.columns.iter().zip(step) {
                    point[column] = (point[column].clone() - step.midpoint()).midpoint();
                }
                continue;
            }
            let over_box = evaluator.run(&around);
            pivots.rows.iter().all(|&row| over_box[row].is_known()).then_some(())?;
            for (&column, step) in pivots.columns.iter().zip(self.step(pivots, &at_middle, over_box)?) {
                point[column] = point[column].clone() - step;
                point[column].is_interior_to(&around[column]).then_some(())?;
            }
            return Some(());
        }
        None
    }

    /// Whether the square part is one-to-one on `region`: every matrix in its Jacobian's enclosure is regular.
    pub fn is_injective(&self, pivots: &Pivots, region: &[Interval]) -> bool {
        let outputs: Vec<Interval> =
            self.tape.evaluator(()).run(&Affine::coordinates(region)).iter().map(Affine::range).collect();
        let size = pivots.rows.len();
        let entry = |i, j| outputs[self.entry(pivots, i, j)];
        let is_smooth = |i: usize| {
            outputs[pivots.rows[i]].is_continuous() && (0..size).all(|j| entry(i, j).is_continuous())
        };
        let Some(middle) = Lu::of(size, |i, j| entry(i, j).mid()).filter(|_| (0..size).all(is_smooth)) else {
            return false;
        };
        let inverse_row = |i: usize| {
            let mut row: Vec<f64> = (0..size).map(|j| f64::from(i == j)).collect();
            middle.solve_transposed(&mut row);
            row
        };
        let inverse: Vec<Vec<f64>> = (0..size).map(inverse_row).collect();
        let preconditioned = |i: usize, j| {
            (0..size).fold(Interval::point(0.0), |sum, k| sum + Interval::point(inverse[i][k]) * entry(k, j))
        };
        Lu::of(size, preconditioned).is_some()
    }
}
