//! Exact sparse elimination. The libraries for sparse matrices work in floating point only.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use bifurc_algebra::Field;

/// The entries other than zero, by index.
pub(super) type Sparse<T> = Vec<(usize, T)>;

/// The most work in one elimination, in updates of a residue; a fraction counts once for each bit.
const MAX_WORK: f64 = 5e7;

fn is_zero<T: Field>(value: &T) -> bool {
    value.pivot_size() == 0.0
}

fn entry<T>(vector: &Sparse<T>, index: usize) -> Option<&T> {
    vector.binary_search_by_key(&index, |entry| entry.0).ok().map(|at| &vector[at].1)
}

fn scale_to_one<T: Field>(vector: &mut Sparse<T>, index: usize) {
    let Some(inverse) = entry(vector, index).map(|pivot| T::integer(1) / pivot.clone()) else { return };
    vector.iter_mut().for_each(|entry| entry.1 = entry.1.clone() * inverse.clone());
}

/// Clears the entry `index` of `vector` with a multiple of `pivot_row`, whose entry there is 1.
/// `filled` is told of each entry that is new.
fn eliminate<T: Field>(
    vector: &mut Sparse<T>,
    pivot_row: &Sparse<T>,
    index: usize,
    mut filled: impl FnMut(usize),
) {
    let Some(factor) = entry(vector, index).cloned() else { return };
    let mut old =
        std::mem::replace(vector, Vec::with_capacity(vector.len() + pivot_row.len())).into_iter().peekable();
    for (column, value) in pivot_row {
        vector.extend(std::iter::from_fn(|| old.next_if(|entry| entry.0 < *column)));
        let product = factor.clone() * value.clone();
        let difference = match old.next_if(|entry| entry.0 == *column) {
            Some((_, present)) => present - product,
            None => {
                filled(*column);
                -product
            }
        };
        vector.extend((!is_zero(&difference)).then_some((*column, difference)));
    }
    vector.extend(old);
}

/// A basis of the vectors that are orthogonal to all `rows`. Short rows and rare unknowns are
/// taken first, which keeps the rows sparse. `None` if it takes too much work.
pub(super) fn null_space<T: Field>(mut rows: Vec<Sparse<T>>, unknowns: usize) -> Option<Vec<Sparse<T>>> {
    let mut users = vec![Vec::new(); unknowns];
    for (index, row) in rows.iter_mut().enumerate() {
        row.retain(|entry| !is_zero(&entry.1));
        row.iter().for_each(|entry| users[entry.0].push(index));
    }
    let mut queue: BinaryHeap<_> =
        rows.iter().enumerate().map(|(index, row)| Reverse((row.len(), index))).collect();
    let (mut pivots, mut work) = (Vec::new(), 0.0);
    while let Some(Reverse((length, index))) = queue.pop() {
        let rarest = rows[index].iter().map(|entry| entry.0).min_by_key(|&unknown| users[unknown].len());
        let Some(unknown) = rarest.filter(|_| rows[index].len() == length) else { continue };
        let mut row = std::mem::take(&mut rows[index]);
        scale_to_one(&mut row, unknown);
        // The longer an exact number is, the worse a pivot it makes.
        let cost: f64 = row.iter().map(|entry| entry.1.pivot_size().recip()).sum();
        for user in std::mem::take(&mut users[unknown]) {
            work += cost + rows[user].len() as f64;
            if work > MAX_WORK {
                return None;
            }
            eliminate(&mut rows[user], &row, unknown, |filled| users[filled].push(user));
            queue.push(Reverse((rows[user].len(), user)));
        }
        pivots.push((unknown, row));
        if pivots.len() == unknowns {
            return Some(Vec::new());
        }
    }
    Some(back_substitute(pivots, unknowns))
}

/// One solution for each unknown that is no pivot.
fn back_substitute<T: Field>(pivots: Vec<(usize, Sparse<T>)>, unknowns: usize) -> Vec<Sparse<T>> {
    // Each unknown as a combination of the free ones.
    let mut values: Vec<BTreeMap<usize, T>> =
        (0..unknowns).map(|free| [(free, T::integer(1))].into()).collect();
    for (pivot, row) in pivots.into_iter().rev() {
        let mut value = BTreeMap::new();
        for (unknown, weight) in row.iter().filter(|entry| entry.0 != pivot) {
            for (&free, share) in &values[*unknown] {
                let sum = value.entry(free).or_insert_with(|| T::integer(0));
                *sum = sum.clone() - weight.clone() * share.clone();
            }
        }
        value.retain(|_, share| !is_zero(share));
        values[pivot] = value;
    }
    let mut basis = vec![Vec::new(); unknowns];
    for (unknown, value) in values.into_iter().enumerate() {
        value.into_iter().for_each(|(free, share)| basis[free].push((unknown, share)));
    }
    basis.retain(|vector| !vector.is_empty());
    basis
}

/// Independent `vectors` in reduced echelon form, each with its pivot, taking pivots in `order`.
pub(super) fn echelon<T: Field>(mut vectors: Vec<Sparse<T>>, order: &[usize]) -> Vec<(usize, Sparse<T>)> {
    let mut users = vec![Vec::new(); order.len()];
    for (index, vector) in vectors.iter().enumerate() {
        vector.iter().for_each(|entry| users[entry.0].push(index));
    }
    let mut pivots = vec![None; vectors.len()];
    for &column in order {
        let holders = std::mem::take(&mut users[column]);
        let unused = |index: &usize| pivots[*index].is_none() && entry(&vectors[*index], column).is_some();
        let Some(chosen) = holders.iter().copied().find(unused) else { continue };
        let mut row = std::mem::take(&mut vectors[chosen]);
        scale_to_one(&mut row, column);
        for holder in holders {
            eliminate(&mut vectors[holder], &row, column, |filled| users[filled].push(holder));
        }
        (vectors[chosen], pivots[chosen]) = (row, Some(column));
    }
    let mut pivoted: Vec<_> =
        pivots.into_iter().zip(vectors).filter_map(|(pivot, row)| Some((pivot?, row))).collect();
    pivoted.sort_by_key(|row| row.0);
    pivoted
}
