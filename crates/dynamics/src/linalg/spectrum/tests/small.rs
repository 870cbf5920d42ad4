use std::f64::consts::TAU;

use bifurc_algebra::{Lanes, Mask};
use nalgebra::DMatrix;

use crate::linalg::random::Random;
use crate::linalg::{Complex, Pattern, Spectrum};

fn spectrum(size: usize, values: &[f64]) -> Vec<Complex> {
    Spectrum::new(&Pattern::dense(size)).compute(values).unwrap().to_vec()
}

pub(super) fn assert_same(found: &[Complex], expected: impl IntoIterator<Item = Complex>, tolerance: f64) {
    let mut left = found.to_vec();
    for z in expected {
        let nearest = (0..left.len()).min_by(|&i, &j| (left[i] - z).abs().total_cmp(&(left[j] - z).abs()));
        let nearest = left.swap_remove(nearest.unwrap());
        assert!((nearest - z).abs() <= tolerance, "{nearest:?} is not {z:?}");
    }
    assert!(left.is_empty());
}

#[test]
fn agrees_with_nalgebra_in_any_units() {
    let random = &mut Random(1);
    for size in (1..=12).cycle().take(600).chain([40]) {
        let values = random.vector(size * size);
        let expected = DMatrix::from_row_slice(size, size, &values).complex_eigenvalues();
        let units: Vec<f64> = random.vector(size).iter().map(|x| (30.0 * x).exp()).collect();
        let time = (300.0 * random.uniform()).exp();
        let scaled = (0..size * size).map(|at| time * values[at] * units[at / size] / units[at % size]);
        let found = spectrum(size, &scaled.collect::<Vec<_>>());
        assert!(found.is_sorted_by(|a, b| a.re >= b.re));
        assert!((0..size).all(|i| found[i].im <= 0.0 || found[i + 1] == found[i].conj()));
        assert_same(&found, expected.iter().map(|z| Complex::new(z.re, z.im) * time), 1e-12 * time);
    }
}

#[test]
fn a_slow_pair_keeps_its_digits_beside_a_fast_decay() {
    // The companion matrix of (x² + ω²)(x + 14)(x + 0.3).
    let (omega, sum, product) = (0.005, 14.3, 4.2);
    let squared = omega * omega;
    let mut values = vec![-sum, -(product + squared), -sum * squared, -product * squared];
    values.extend((0..12).map(|at| f64::from(at % 5 == 0)));
    assert!((spectrum(4, &values)[0] - Complex::imaginary(omega)).abs() < 1e-14 * omega);
}

#[test]
fn a_reducible_matrix_gives_its_diagonal_exactly() {
    let found = spectrum(3, &[-14.0, 0.0, 5.0, 7.0, 1e-30, 3.0, 0.0, 0.0, 0.0]);
    assert_eq!(found, [1e-30, 0.0, -14.0].map(Complex::real));
}

#[test]
fn a_cyclic_permutation_converges() {
    for size in 2..20 {
        let values: Vec<f64> =
            (0..size * size).map(|at| f64::from((at / size + 1) % size == at % size)).collect();
        let roots = (0..size).map(|k| TAU * k as f64 / size as f64).map(|t| Complex::new(t.cos(), t.sin()));
        assert_same(&spectrum(size, &values), roots, 1e-13);
    }
}

#[test]
fn matrices_of_small_integers_converge_and_keep_their_trace() {
    // These are full of multiple and defective eigenvalues.
    let random = &mut Random(2);
    for size in (2..=6).cycle().take(50_000) {
        let values: Vec<f64> = random.vector(size * size).iter().map(|x| x.round()).collect();
        let sum: f64 = spectrum(size, &values).iter().map(|z| z.re).sum();
        assert!((sum - values.iter().step_by(size + 1).sum::<f64>()).abs() < 1e-13, "{values:?}");
    }
}

#[test]
fn refuses_what_is_not_finite() {
    assert!(Spectrum::new(&Pattern::dense(2)).compute(&[1.0, f64::NAN, 0.0, 1.0]).is_none());
}

#[test]
fn lanes_agree_with_one_matrix_at_a_time() {
    let random = &mut Random(7);
    // From all but equal matrices to unrelated ones, with an odd zero, a lane of NaN and one that is not wanted.
    for (size, spread) in
        (1..=7).flat_map(|size| [1e-4, 0.05, 3.0].map(|spread| (size, spread))).cycle().take(210)
    {
        let mut values: Vec<Lanes> = random
            .vector(size * size)
            .into_iter()
            .map(|x| Lanes::from_fn(|_| x + spread * random.uniform()))
            .collect();
        (values[size - 1].0[2], values[0].0[5]) = (0.0, f64::NAN);
        let (pattern, mut lanes, mut single) = (Pattern::dense(size), Vec::new(), vec![0.0; size * size]);
        Spectrum::new(&pattern).compute_lanes(&values, Mask::first(7), &mut |lane, found, noise| {
            Lanes::scatter(&values, lane, &mut single);
            assert!(found.is_sorted_by(|a, b| a.re >= b.re) && noise < 1e-14);
            assert_same(found, spectrum(size, &single), 1e-11);
            lanes.push(lane);
        });
        assert_eq!(lanes, [0, 1, 2, 3, 4, 6]);
    }
}
