use std::collections::BTreeMap;
use std::f64::consts::PI;

use super::super::balance::Balanced;
use super::super::count::census;
use super::super::{qr, sort_rightmost_first};
use super::small::assert_same;
use crate::linalg::random::Random;
use crate::linalg::{Complex, Pattern, Spectrum};

/// A matrix with its eigenvalues, one of each conjugate pair.
#[derive(Default)]
struct Case {
    entries: BTreeMap<(usize, usize), f64>,
    eigenvalues: Vec<Complex>,
}

impl Case {
    fn add(&mut self, row: usize, column: usize, value: f64) {
        *self.entries.entry((row, column)).or_default() += value;
    }

    fn size(&self) -> usize {
        self.entries.keys().map(|&(row, _)| row + 1).max().unwrap()
    }

    fn pattern(&self) -> Pattern {
        let mut rows = vec![Vec::new(); self.size()];
        self.entries.keys().for_each(|&(row, column)| rows[row].push(column));
        Pattern::new(&rows)
    }

    fn values(&self) -> Vec<f64> {
        self.entries.values().copied().collect()
    }

    fn solved_densely(mut self) -> Self {
        let size = self.size();
        let mut matrix = vec![0.0; size * size];
        self.entries.iter().for_each(|(&(row, column), &value)| matrix[row * size + column] = value);
        self.eigenvalues.clear();
        qr::eigenvalues(size, &mut matrix, &mut self.eigenvalues).unwrap();
        self
    }

    /// Two species on a square grid with fixed edges, whose eigenvalues are those of one 2 × 2 matrix for
    /// each sine mode.
    fn grid(side: usize, dimensions: u32, length: f64, reaction: [f64; 4], diffusion: [f64; 2]) -> Self {
        let (mut case, stiffness) = (Self::default(), ((side + 1) as f64 / length).powi(2));
        for cell in 0..side.pow(dimensions) {
            (0..4).for_each(|at| case.add(2 * cell + at / 2, 2 * cell + at % 2, reaction[at]));
            let mut mode = reaction;
            for (stride, species) in (0..dimensions).flat_map(|axis| [0, 1].map(|s| (side.pow(axis), s))) {
                let (place, row, rate) =
                    (cell / stride % side, 2 * cell + species, stiffness * diffusion[species]);
                case.add(row, row, -2.0 * rate);
                if place > 0 {
                    case.add(row, row - 2 * stride, rate);
                    case.add(row - 2 * stride, row, rate);
                }
                mode[3 * species] -=
                    4.0 * rate * (0.5 * PI * (place + 1) as f64 / (side + 1) as f64).sin().powi(2);
            }
            qr::eigenvalues(2, &mut mode, &mut case.eigenvalues).unwrap();
        }
        case
    }

    fn brusselator(side: usize, dimensions: u32, length: f64) -> Self {
        Self::grid(side, dimensions, length, [4.45, 4.0, -5.45, -4.0], [0.008, 0.004])
    }
}

fn with_conjugates(upper: &[Complex]) -> Vec<Complex> {
    upper.iter().flat_map(|z| [*z, z.conj()].into_iter().take(1 + usize::from(z.im != 0.0))).collect()
}

/// Follows a family of matrices, and returns the mean number of factorisations and how often the dense
/// method had to step in.
fn follow(steps: usize, tolerance: f64, family: impl Fn(f64) -> Case) -> (usize, usize) {
    let pattern = family(0.0).pattern();
    let (mut spectrum, mut dense) = (Spectrum::new(&pattern), 0);
    for step in 0..steps {
        let mut case = family(step as f64 / steps as f64);
        sort_rightmost_first(&mut case.eigenvalues);
        let expected = with_conjugates(&case.eigenvalues);
        let found = spectrum.compute(&case.values()).unwrap();
        let unstable = expected.partition_point(|z| z.re > -tolerance);
        assert!(found.len() > unstable, "step {step}: {found:?}");
        assert_same(&found[..unstable], expected[..unstable].to_vec(), tolerance);
        assert!(
            found
                .iter()
                .all(|&z| expected.iter().any(|&other| (z - other).abs() < tolerance * z.abs().max(1.0)))
        );
        dense += usize::from(found.len() == expected.len());
    }
    let factorisations: usize = spectrum.large_blocks.iter().map(|block| block.matrix.factorisations).sum();
    (factorisations / steps, dense)
}

#[test]
fn the_work_on_a_diffusion_chain_does_not_grow_with_its_length() {
    for side in [100, 1000] {
        let (factorisations, dense) = follow(40, 1e-9, |t| Case::brusselator(side, 1, 0.3 + 0.9 * t));
        assert!(factorisations <= 10 && dense == 0, "{factorisations} {dense}");
    }
}

#[test]
fn a_square_has_double_eigenvalues() {
    assert_eq!(follow(20, 1e-10, |t| Case::brusselator(14, 2, 0.5 + 1.5 * t)).1, 0);
}

#[test]
fn a_turing_instability_is_real_and_starts_at_a_short_wave() {
    let family = |t: f64| Case::grid(150, 1, 40.0, [2.0 + 1.5 * t, 4.0, -3.0 - 1.5 * t, -4.0], [1.0, 8.0]);
    assert_eq!(follow(10, 1e-10, family).1, 0);
}

#[test]
fn a_species_that_does_not_diffuse_piles_eigenvalues_up_near_the_axis() {
    let family = |t: f64| Case::grid(200, 1, 10.0, [t - 0.5, -1.0, 0.08, -0.064], [1.0, 0.0]);
    assert_eq!(follow(20, 1e-10, family).1, 0);
}

#[test]
fn a_fast_oscillation_far_from_the_slow_modes_is_not_missed() {
    let family = |t: f64| {
        let mut case = Case::brusselator(60, 1, 0.4);
        for (row, column, value) in [(120, 121, 300.0), (121, 120, -300.0), (120, 7, 0.1), (7, 120, 0.1)] {
            case.add(row, column, value);
        }
        case.add(120, 120, if t < 0.5 { -200.0 } else { 1e-3 });
        case.solved_densely()
    };
    assert_eq!(follow(4, 1e-10, family).1, 0);
}

#[test]
fn units_and_convection_are_scaled_away() {
    let family = |t: f64| {
        let mut case = Case::brusselator(100, 1, 0.5 + t);
        for (&(row, column), value) in &mut case.entries {
            *value *= 1e9_f64.powi(row as i32 % 2 - column as i32 % 2)
                * 1.5_f64.powi(row as i32 / 2 - column as i32 / 2);
        }
        case
    };
    assert_eq!(follow(10, 1e-10, family).1, 0);
}

#[test]
fn moving_eigenvectors_are_followed() {
    let family = |t: f64| {
        let mut case = Case::brusselator(60, 1, 0.8 + 0.5 * t);
        for cell in 0..60 {
            let bump = (0.1 * cell as f64 + 3.0 * t).sin();
            case.add(2 * cell, 2 * cell, 0.5 * bump);
            case.add(2 * cell + 1, 2 * cell, -0.5 * bump);
        }
        case.solved_densely()
    };
    assert_eq!(follow(30, 1e-10, family).1, 0);
}

#[test]
fn random_networks_agree_with_the_dense_method() {
    for (seed, size) in [(1, 64), (2, 100), (3, 140)] {
        follow(12, 1e-10, |t| {
            let (mut case, mut random) = (Case::default(), Random(seed));
            for row in 0..size {
                case.add(row, row, -1.5 + t + 0.5 * random.uniform());
                for column in [
                    row + 1,
                    (1e6 * random.uniform().abs()) as usize,
                    (1e6 * random.uniform().abs()) as usize,
                ] {
                    case.add(row, column % size, random.uniform());
                }
            }
            case.solved_densely()
        });
    }
}

#[test]
fn a_spectrum_that_is_mostly_unstable_goes_to_the_dense_method() {
    assert_eq!(follow(3, 1e-9, |t| Case::brusselator(70, 1, 20.0 + t)).1, 3);
}

#[test]
fn blocks_are_merged() {
    follow(5, 1e-10, |t| {
        let (mut case, other) = (Case::brusselator(40, 1, 0.5 + t), Case::brusselator(50, 1, 1.2 - t));
        other.entries.iter().for_each(|(&(row, column), &value)| case.add(row + 80, column + 80, value));
        case.add(3, 100, 5.0);
        case.add(180, 180, t - 0.3);
        case.eigenvalues.extend(other.eigenvalues.into_iter().chain([Complex::real(t - 0.3)]));
        case
    });
}

#[test]
fn the_count_is_right_however_near_the_line_is_to_a_double_eigenvalue() {
    let mut case = Case::brusselator(8, 2, 1.3);
    sort_rightmost_first(&mut case.eigenvalues);
    let mut matrix = Balanced::new(&case.pattern(), &(0..128).collect::<Vec<_>>());
    matrix.update(&case.values());
    let all = with_conjugates(&case.eigenvalues);
    for (index, distance) in (0..8).flat_map(|index| [1e-1, -1e-2, 1e-4, -1e-7, 1e-9].map(|d| (index, d))) {
        let line = case.eigenvalues[index].re + distance;
        let right = all.partition_point(|z| z.re > line) as isize;
        assert_eq!(census(&mut matrix, line, &[]).unwrap().missing, right, "{line}");
    }
}
