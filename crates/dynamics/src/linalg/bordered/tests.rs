use super::*;
use crate::linalg::Complex;
use crate::linalg::random::Random;

const SIZES: [usize; 11] = [1, 2, 3, 4, 5, 9, 30, 60, 61, 64, 150];

/// A ring with one far neighbour in each row, and no diagonal in every third row.
fn ring(size: usize) -> Pattern {
    let row = |i: usize| {
        let mut row = vec![(i + 1) % size, (i + size - 1) % size, i * 7 % size];
        row.extend((i % 3 != 2).then_some(i));
        row.sort_unstable();
        row.dedup();
        row
    };
    Pattern::new(&(0..size).map(row).collect::<Vec<_>>())
}

fn written_out<T: Entry>(system: &Bordered<T>, values: &[f64], shift: T) -> Vec<Vec<T>> {
    let (size, order) = (system.pattern.size(), system.pattern.size() + system.borders);
    let upper = (0..size).map(|i| {
        let mut row = vec![T::ZERO; size];
        system.pattern.row(i).for_each(|(position, j)| row[j] = T::from(values[position]));
        row[i] = row[i] - shift;
        row.extend(system.columns.iter().skip(i).step_by(size));
        row
    });
    upper.chain(system.rows.chunks(order).map(<[T]>::to_vec)).collect()
}

/// Solves on both sides, and checks that each residual is at the rounding level.
fn check_residuals<T: Entry>(system: &mut Bordered<T>, values: &[f64], shift: T, random: &mut Random) {
    let matrix = written_out(system, values, shift);
    let order = matrix.len();
    assert!(system.factor(values, shift, &vec![1.0; order]));
    let b: Vec<T> = random.vector(order).into_iter().map(T::from).collect();
    let (mut right, mut left) = (b.clone(), b.clone());
    system.solve(&mut right);
    system.solve_transposed(&mut left);
    let norm = matrix.iter().map(|row| row.iter().map(|entry| entry.size()).sum()).fold(0.0, f64::max);
    let bound = 2e-14 * norm * right.iter().chain(&left).map(|x| x.size()).fold(0.0, f64::max);
    for i in 0..order {
        let plain = (0..order).fold(b[i], |sum, j| sum - matrix[i][j] * right[j]);
        let transposed = (0..order).fold(b[i], |sum, j| sum - matrix[j][i] * left[j]);
        assert!(plain.size().max(transposed.size()) < bound, "order {order}: {plain:?} {transposed:?}");
    }
}

fn with_random_borders<'a, T: Entry>(
    pattern: &'a Pattern,
    count: usize,
    random: &mut Random,
) -> Bordered<'a, T> {
    let mut system = Bordered::new(pattern, count);
    for border in 0..count {
        system.column_mut(border).fill_with(|| T::from(random.uniform()));
        system.row_mut(border).fill_with(|| T::from(random.uniform()));
    }
    system
}

/// The second difference with reflecting ends, whose kernel is the constants.
fn singular_laplacian(size: usize) -> (Pattern, Vec<f64>) {
    let rows: Vec<Vec<usize>> = (0..size).map(|i| (i.max(1) - 1..size.min(i + 2)).collect()).collect();
    let entry = |i: usize, j: usize| if i == j { 1.0 - rows[i].len() as f64 } else { 1.0 };
    let values = (0..size).flat_map(|i| rows[i].iter().map(move |&j| entry(i, j))).collect();
    (Pattern::new(&rows), values)
}

#[test]
fn solves_real_and_complex_systems_on_both_sides() {
    let random = &mut Random(1);
    for (size, borders) in SIZES.into_iter().flat_map(|size| (0..=4).map(move |borders| (size, borders))) {
        let pattern = ring(size);
        let mut real = with_random_borders(&pattern, borders, random);
        let mut complex = with_random_borders(&pattern, borders, random);
        for _ in 0..3 {
            let values = random.vector(pattern.len());
            check_residuals(&mut real, &values, 0.3, random);
            check_residuals(&mut complex, &values, Complex::new(0.1, 0.7), random);
        }
    }
}

#[test]
fn a_border_makes_an_exactly_singular_matrix_regular() {
    let random = &mut Random(2);
    for size in SIZES {
        let (pattern, values) = singular_laplacian(size);
        assert!(!Bordered::new(&pattern, 0).factor(&values, 0.0, &vec![1.0; size]));
        check_residuals(&mut with_random_borders(&pattern, 1, random), &values, 0.0, random);
    }
}

#[test]
fn a_tiny_imaginary_shift_differentiates() {
    // With borders of ones, the last unknown is shift/size: the constants are an eigenvector.
    for size in SIZES {
        let (pattern, values) = singular_laplacian(size);
        let mut system = Bordered::<Complex>::new(&pattern, 1);
        system.column_mut(0).fill(1.0.into());
        system.row_mut(0)[..size].fill(1.0.into());
        assert!(system.factor(&values, Complex::imaginary(1e-30), &vec![1.0; size + 1]));
        let mut b = vec![Complex::ZERO; size + 1];
        b[size] = 1.0.into();
        system.solve(&mut b);
        assert!((b[size].im * 1e30 * size as f64 - 1.0).abs() < 1e-10, "{size}: {:?}", b[size]);
    }
}

#[test]
fn the_determinant_is_the_product_of_the_eigenvalues() {
    for size in SIZES {
        let (pattern, values) = singular_laplacian(size);
        let mut system = Bordered::new(&pattern, 0);
        for shift in [1e5, -0.77, -1.913, -3.1] {
            assert!(system.factor(&values, shift, &vec![1.0; size]));
            let factors =
                (0..size).map(|k| 2.0 * (std::f64::consts::PI * k as f64 / size as f64).cos() - 2.0 - shift);
            let (sign, logarithm) = system.log_determinant();
            assert_eq!(sign, factors.clone().map(f64::signum).product::<f64>());
            assert!((logarithm - factors.map(|factor| factor.abs().ln()).sum::<f64>()).abs() < 1e-9);
        }
    }
}

#[test]
fn units_do_not_change_a_single_digit() {
    let random = &mut Random(3);
    for size in SIZES {
        let pattern = ring(size);
        let (mut values, mut plain) = (random.vector(pattern.len()), random.vector(size));
        let units: Vec<f64> = random.vector(size).iter().map(|x| (40.0 * x).round().exp2()).collect();
        let mut scaled: Vec<f64> = plain.iter().zip(&units).map(|(b, unit)| b * unit).collect();
        let mut system = Bordered::new(&pattern, 0);
        assert!(system.factor(&values, 0.1, &vec![1.0; size]));
        system.solve(&mut plain);
        (0..size).for_each(|i| pattern.row(i).for_each(|(at, j)| values[at] *= units[i] / units[j]));
        let mut system = Bordered::new(&pattern, 0);
        assert!(system.factor(&values, 0.1, &units));
        system.solve(&mut scaled);
        assert!((0..size).all(|i| scaled[i] == plain[i] * units[i]));
    }
}

#[test]
fn an_invariant_face_gets_exact_zeros() {
    let random = &mut Random(4);
    for size in SIZES {
        let pattern = Pattern::dense(size);
        let in_face = |i: usize| i < size && i % 3 != 1;
        let mut values = random.vector(size * size);
        (0..size * size)
            .filter(|at| in_face(at / size) && !in_face(at % size))
            .for_each(|at| values[at] = 0.0);
        let mut system = with_random_borders::<f64>(&pattern, 1, random);
        let (mut right, mut left) = (random.vector(size + 1), random.vector(size + 1));
        (0..size).filter(|&i| in_face(i)).for_each(|i| (system.column_mut(0)[i], right[i]) = (0.0, 0.0));
        (0..=size).filter(|&i| !in_face(i)).for_each(|i| left[i] = 0.0);
        assert!(system.factor(&values, 0.0, &vec![1.0; size + 1]));
        system.solve(&mut right);
        system.solve_transposed(&mut left);
        assert!((0..=size).all(
            |i| (right[i] == 0.0) == in_face(i) && (pattern.is_large() || (left[i] == 0.0) != in_face(i))
        ));
    }
}

#[test]
fn refuses_what_is_not_finite() {
    for size in SIZES {
        let (pattern, mut values) = singular_laplacian(size);
        for bad in [f64::NAN, f64::INFINITY] {
            values[pattern.len() / 2] = bad;
            assert!(!Bordered::new(&pattern, 0).factor(&values, 1.0, &vec![1.0; size]));
        }
    }
}

#[test]
fn a_localised_null_vector_costs_neither_fill_nor_accuracy() {
    // A well of depth 3/2 in the second difference binds the mode 2^-|i - centre|, with eigenvalue 1/2.
    let (size, random) = (1000, &mut Random(5));
    let (pattern, plain) = singular_laplacian(size);
    for centre in [200, 500, 800] {
        let mut values = plain.clone();
        values[3 * centre] += 1.5;
        let mut system = with_random_borders(&pattern, 2, random);
        check_residuals(&mut system, &values, 0.5, random);
        let Factors::Sparse(lu) = &system.factors else { panic!("the matrix is large") };
        assert!(lu.stored_entries() < 15 * size, "{}", lu.stored_entries());
    }
}

#[test]
fn a_solution_does_not_depend_on_earlier_matrices() {
    let (pattern, random) = (ring(100), &mut Random(6));
    let fresh = with_random_borders::<f64>(&pattern, 2, random);
    let (mut used, mut values) = (fresh.clone(), random.vector(pattern.len()));
    for _ in 0..30 {
        values.iter_mut().for_each(|value| *value += 0.01 * random.uniform());
        let [first, second] = [&mut fresh.clone(), &mut used].map(|system| {
            let (mut right, mut left) = (vec![1.0; 102], vec![1.0; 102]);
            assert!(system.factor(&values, 0.0, &right));
            system.solve(&mut right);
            system.solve_transposed(&mut left);
            (right, left)
        });
        assert_eq!(first, second);
    }
}
