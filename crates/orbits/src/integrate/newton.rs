//! The linear systems of the implicit method.
//!
//! diffsol's sparse solver works on a matrix type of its own, for which all of diffsol would be compiled a
//! second time. This one reads the dense matrix, and factors it sparsely if it is large.

use std::cell::RefCell;

use bifurc_dynamics::linalg::{Bordered, Pattern};
use diffsol::{DenseMatrix, LaError, Matrix, NalgebraContext, NalgebraMat, NalgebraVec, Vector};
use diffsol_la::error::LinearSolverError;
use diffsol_la::{LinearOp, LinearSolver};

/// Solves with `I - c·J`, where `J` has a given pattern. diffsol wants a default, which solves nothing.
#[derive(Default)]
pub struct NewtonMatrix<'a>(Option<Factors<'a>>);

struct Factors<'a> {
    pattern: &'a Pattern,
    matrix: NalgebraMat<f64>,
    factors: RefCell<Bordered<'a, f64>>,
    is_regular: bool,
}

impl<'a> NewtonMatrix<'a> {
    pub fn new(pattern: &'a Pattern) -> Self {
        let matrix = NalgebraMat::zeros(pattern.size(), pattern.size(), NalgebraContext::default());
        Self(Some(Factors { pattern, matrix, factors: Bordered::new(pattern, 0).into(), is_regular: false }))
    }

    fn factors(&self) -> Result<&RefCell<Bordered<'a, f64>>, LaError> {
        let regular = self.0.as_ref().filter(|known| known.is_regular);
        Ok(&regular.ok_or(LinearSolverError::LuSolveFailed)?.factors)
    }
}

impl LinearSolver<NalgebraMat<f64>> for NewtonMatrix<'_> {
    fn set_linearisation<C: LinearOp<M = NalgebraMat<f64>>>(&mut self, operator: &C) {
        let Some(Factors { pattern, matrix, factors, is_regular }) = &mut self.0 else { return };
        operator.matrix_inplace(matrix);
        // The pattern need not hold the diagonal, so the identity is taken out and put back as a shift.
        let entry = |row: usize, column: usize| matrix.get_index(row, column) - f64::from(row == column);
        let rows = (0..pattern.size()).map(|row| pattern.row(row).map(move |(_, column)| (row, column)));
        let values: Vec<f64> = rows.flatten().map(|(row, column)| entry(row, column)).collect();
        *is_regular = factors.get_mut().factor(&values, -1.0, &vec![1.0; pattern.size()]);
    }

    fn set_sparsity<C: LinearOp<M = NalgebraMat<f64>>>(&mut self, _: &C) {}

    fn solve_in_place(&self, vector: &mut NalgebraVec<f64>) -> Result<(), LaError> {
        self.factors()?.borrow_mut().solve(vector.inner_mut().as_mut_slice());
        Ok(())
    }

    fn solve_transpose_in_place(&self, vector: &mut NalgebraVec<f64>) -> Result<(), LaError> {
        self.factors()?.borrow_mut().solve_transposed(vector.inner_mut().as_mut_slice());
        Ok(())
    }
}
