//! Characteristic polynomials, adjugates and Hurwitz determinants, without division.

use bifurc_algebra::{Field, dot};

pub type Matrix<S> = Vec<Vec<S>>;

/// `det(λ - A)` and `adj(λ - A)`, each by descending powers of λ.
#[derive(Clone, Debug)]
pub struct Characteristic<S> {
    /// `1, a1, ..., an`.
    pub coefficients: Vec<S>,
    pub adjugate: Vec<Matrix<S>>,
}

impl<S: Field> Characteristic<S> {
    /// By the recurrence of Faddeev and LeVerrier.
    pub fn of(matrix: &[Vec<S>]) -> Self {
        let n = matrix.len();
        let mut coefficients = vec![S::integer(1)];
        let mut adjugate: Vec<Matrix<S>> = Vec::new();
        let mut product = vec![vec![S::integer(0); n]; n];
        for k in 1..=n {
            for i in 0..n {
                product[i][i] = product[i][i].clone() + coefficients[k - 1].clone();
            }
            let columns: Matrix<S> =
                (0..n).map(|j| product.iter().map(|row| row[j].clone()).collect()).collect();
            adjugate.push(product);
            // The last product is a multiple of the identity, so one entry of it will do.
            if k == n {
                coefficients.push(-dot(&matrix[0], &columns[0]));
                break;
            }
            product =
                matrix.iter().map(|row| columns.iter().map(|column| dot(row, column)).collect()).collect();
            let trace = (0..n).fold(S::integer(0), |sum, i| sum + product[i][i].clone());
            coefficients.push(trace / S::integer(-(k as i64)));
        }
        Self { coefficients, adjugate }
    }
}

/// The leading minors `H0 = 1, H1, ..., H(n-1)` of the Hurwitz matrix of `1, a1, ..., an`.
pub fn hurwitz_determinants<S: Field>(coefficients: &[S]) -> Vec<S> {
    let entry = |row: usize, column: usize| {
        let index = (2 * column + 1).checked_sub(row);
        index.and_then(|index| coefficients.get(index)).cloned().unwrap_or_else(|| S::integer(0))
    };
    let minor = |size: usize| {
        let negated: Matrix<S> = (0..size).map(|i| (0..size).map(|j| -entry(i, j)).collect()).collect();
        Characteristic::of(&negated).coefficients.swap_remove(size)
    };
    (0..coefficients.len().saturating_sub(1)).map(minor).collect()
}

#[cfg(test)]
mod tests {
    use bifurc_algebra::Rational;

    use super::*;

    #[test]
    fn gives_the_polynomial_of_a_companion_matrix_and_its_minors() {
        let rows = [[0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [-7, -5, -3, -2]];
        let matrix: Matrix<Rational> = rows.iter().map(|row| row.map(Rational::from).to_vec()).collect();
        let Characteristic { coefficients, adjugate } = Characteristic::of(&matrix);
        assert_eq!(coefficients, [1, 2, 3, 5, 7].map(Rational::from));
        assert_eq!(adjugate[3][0], [5, 3, 2, 1].map(Rational::from));
        // H2 = a1 a2 - a3, and H3 = a3 H2 - a1² a4.
        assert_eq!(hurwitz_determinants(&coefficients), [1, 2, 1, -23].map(Rational::from));
    }
}
