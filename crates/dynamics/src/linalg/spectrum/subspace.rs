//! An orthonormal basis of long real vectors.

use bifurc_algebra::vectorized;

use crate::linalg::{Complex, Entry};

#[derive(Clone, Debug)]
pub(super) struct Subspace {
    length: usize,
    /// One vector after another.
    vectors: Vec<f64>,
}

impl Subspace {
    pub(super) fn new(length: usize) -> Self {
        Self { length, vectors: Vec::new() }
    }

    pub(super) fn dimension(&self) -> usize {
        self.vectors.len() / self.length
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &[f64]> {
        self.vectors.chunks_exact(self.length)
    }

    /// Adds the vector with these coordinates to `sum`.
    pub(super) fn accumulate(&self, coordinates: impl IntoIterator<Item = f64>, sum: &mut [f64]) {
        vectorized(
            #[inline(always)]
            || {
                for (vector, coordinate) in self.iter().zip(coordinates) {
                    if coordinate != 0.0 {
                        add_multiple(sum, coordinate, vector);
                    }
                }
            },
        );
    }

    /// Takes from `vector` its part in the subspace.
    fn project_out(&self, vector: &mut [f64]) {
        vectorized(
            #[inline(always)]
            || {
                for basis in self.iter() {
                    add_multiple(vector, -dot(basis, vector), basis);
                }
            },
        );
    }

    /// Takes from a complex vector its part in the subspace, and scales what is left to about unit size.
    pub(super) fn deflate(&self, vector: &mut [Complex]) {
        let [mut re, mut im] = split(vector);
        self.project_out(&mut re);
        self.project_out(&mut im);
        let inverse = 1.0 / re.iter().chain(&im).fold(f64::MIN_POSITIVE, |largest, x| largest.max(x.abs()));
        (0..vector.len()).for_each(|i| vector[i] = Complex::new(re[i], im[i]) * inverse);
    }

    /// Grows by the real and the imaginary part of `vector`.
    pub(super) fn extend(&mut self, vector: &[Complex]) {
        for part in split(vector) {
            self.push(part);
        }
    }

    /// Grows by `vector`, unless that is zero, not finite or in the subspace already.
    pub(super) fn push(&mut self, mut vector: Vec<f64>) {
        let mut norm = dot(&vector, &vector).sqrt();
        // A second pass is enough, and is needed only after cancellation (Kahan and Parlett).
        for _ in 0..2 {
            self.project_out(&mut vector);
            let before = std::mem::replace(&mut norm, dot(&vector, &vector).sqrt());
            if norm > 0.5 * before && norm.is_normal() {
                return self.vectors.extend(vector.iter().map(|x| x * norm.inverse()));
            }
        }
    }

    /// Becomes its own subspace with these coordinates.
    pub(super) fn restrict(&mut self, coordinates: &Self) {
        let mut vectors = vec![0.0; coordinates.dimension() * self.length];
        for (vector, coordinates) in vectors.chunks_exact_mut(self.length).zip(coordinates.iter()) {
            self.accumulate(coordinates.iter().copied(), vector);
        }
        self.vectors = vectors;
    }

    /// Multiplies each component of every vector by a factor.
    pub(super) fn rescale(&mut self, factors: &[f64]) {
        let old = std::mem::replace(self, Self::new(self.length));
        old.iter()
            .for_each(|vector| self.push(vector.iter().zip(factors).map(|(x, factor)| x * factor).collect()));
    }
}

fn split(vector: &[Complex]) -> [Vec<f64>; 2] {
    [vector.iter().map(|z| z.re).collect(), vector.iter().map(|z| z.im).collect()]
}

#[inline(always)]
fn add_multiple(sum: &mut [f64], factor: f64, vector: &[f64]) {
    for (sum, x) in sum.iter_mut().zip(vector) {
        *sum += factor * x;
    }
}

/// With eight running sums, which the compiler keeps in vector registers.
#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|i| sums[i] += a[i] * b[i]);
    }
    sums.iter().sum::<f64>() + bifurc_algebra::dot(a_rest, b_rest)
}
