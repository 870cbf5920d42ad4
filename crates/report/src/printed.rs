//! A point's numbers as text. Printing is most of the cost of a data file, so JSON and CSV share it.

use smallvec::SmallVec;

use crate::outcome::FIGURES;
use crate::{Curve, Point, Values};

/// The [`maps`] before this one say where a point is, and come before its figures.
pub(crate) const PLACE: usize = 3;

/// A point's maps from names to numbers, by their keys in JSON.
pub(crate) fn maps(point: &Point) -> [(&'static str, &Values); 6] {
    [
        ("parameters", &point.parameters),
        ("state", &point.state),
        ("definitions", &point.definitions),
        ("speed", &point.speed),
        ("min", &point.min),
        ("max", &point.max),
    ]
}

/// About how many numbers the points of these curves have.
pub(crate) fn numbers_on(curves: &[Curve]) -> usize {
    curves
        .iter()
        .map(|curve| curve.points.len() * curve.points.get(curve.points.len() / 2).map_or(0, numbers_in))
        .sum()
}

/// With room for a few figures.
fn numbers_in(point: &Point) -> usize {
    let pairs = point.eigenvalues.as_ref().map_or(0, Vec::len) + point.multipliers.len();
    4 + 2 * pairs + maps(point).iter().map(|map| map.1.values().len()).sum::<usize>()
}

/// Room for the text of a point's numbers.
#[derive(Default)]
pub(crate) struct Printer(Vec<zmij::Buffer>);

#[derive(Default)]
pub(crate) struct Printed<'a> {
    numbers: SmallVec<[&'a str; 40]>,
    /// Where each of the maps begins in `numbers`, then the eigenvalues, the multipliers and the figures.
    starts: [usize; 9],
    /// The places among all figures of those that the point has.
    figures: SmallVec<[usize; 4]>,
}

impl Printer {
    /// Every number gets a buffer of its own, because reading one straight after it was written stalls the
    /// processor for as long as printing takes.
    #[inline]
    pub fn print<'a>(&'a mut self, point: &Point, printed: &mut Printed<'a>) {
        let figures = point.figure_values();
        self.0.resize_with(self.0.len().max(numbers_in(point) + figures.len()), zmij::Buffer::new);
        let mut buffers = self.0.iter_mut();
        let mut lists = [&[][..]; 8];
        lists.iter_mut().zip(maps(point)).for_each(|(list, map)| *list = map.1.values());
        (lists[6], lists[7]) = (
            point.eigenvalues.as_deref().unwrap_or_default().as_flattened(),
            point.multipliers.as_flattened(),
        );
        for (index, values) in lists.into_iter().enumerate() {
            for (&value, buffer) in values.iter().zip(&mut buffers) {
                printed.numbers.push(digits(value, buffer));
            }
            printed.starts[index + 1] = printed.numbers.len();
        }
        for (index, &value) in figures.into_iter().enumerate() {
            if let Some(value) = value {
                printed.figures.push(index);
                printed.numbers.extend(buffers.next().map(|buffer| digits(value, buffer)));
            }
        }
    }
}

impl<'a> Printed<'a> {
    /// The numbers of one of the [`maps`].
    pub fn map(&self, index: usize) -> &[&'a str] {
        &self.numbers[self.starts[index]..self.starts[index + 1]]
    }

    /// Real and imaginary parts in turn.
    pub fn eigenvalues(&self) -> &[&'a str] {
        self.map(6)
    }

    pub fn multipliers(&self) -> &[&'a str] {
        self.map(7)
    }

    /// Those that the point has: the place of each among all figures, its name and its number.
    pub fn figures(&self) -> impl Iterator<Item = (usize, &'static str, &'a str)> {
        self.figures
            .iter()
            .zip(&self.numbers[self.starts[8]..])
            .map(|(&index, &number)| (index, FIGURES[index], number))
    }
}

/// With every digit, so that it reads back as the same double; empty if it is not finite.
#[inline]
pub(crate) fn digits(value: f64, buffer: &mut zmij::Buffer) -> &str {
    if value.is_finite() { buffer.format_finite(value) } else { "" }
}

#[inline]
pub(crate) fn append_count(count: usize, out: &mut Vec<u8>) {
    match count {
        0..10 => out.push(b'0' + count as u8),
        _ => out.extend_from_slice(count.to_string().as_bytes()),
    }
}
