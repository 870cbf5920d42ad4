//! A point's numbers as text. Printing is most of the cost of a data file, so JSON and CSV share it.

use std::ops::Range;

use crate::{Point, Values};

/// The longest that a double gets, as in `-2.2250738585072014e-308`.
const LONGEST: usize = 24;

/// A short text in a box of fixed size, which is copied without a call.
#[derive(Clone, Copy, Default)]
pub(crate) struct Short {
    bytes: [u8; LONGEST],
    length: u8,
}

impl Short {
    #[inline]
    pub fn new(text: &[u8]) -> Option<Self> {
        let mut bytes = [0; LONGEST];
        bytes.get_mut(..text.len())?.copy_from_slice(text);
        Some(Self { bytes, length: text.len() as u8 })
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    #[inline]
    pub fn append_to(&self, out: &mut Vec<u8>) {
        let end = out.len() + usize::from(self.length);
        out.extend_from_slice(&self.bytes);
        out.truncate(end);
    }
}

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

/// About how many numbers a point has.
pub(crate) fn numbers_in(point: &Point) -> usize {
    let pairs = point.eigenvalues.as_ref().map_or(0, Vec::len) + point.multipliers.len();
    4 + 2 * pairs + maps(point).iter().map(|map| map.1.values().len()).sum::<usize>()
}

/// Each number has every digit, so that it reads back as the same double, or is empty if it is not finite.
#[derive(Default)]
pub(crate) struct Printed {
    numbers: Vec<Short>,
    maps: [Range<usize>; 6],
    /// The figures that the point has, each with its place among all and its name.
    pub figures: Vec<(usize, &'static str, Short)>,
    eigenvalues: Range<usize>,
    multipliers: Range<usize>,
}

impl Printed {
    pub fn print(&mut self, point: &Point) {
        self.numbers.clear();
        for (index, (_, values)) in maps(point).into_iter().enumerate() {
            self.maps[index] = self.push(values.values());
        }
        self.figures.clear();
        for (index, (name, value)) in point.figures().iter().enumerate() {
            if let Some(value) = value {
                self.figures.push((index, name, digits(*value)));
            }
        }
        self.eigenvalues = self.push(point.eigenvalues.as_deref().unwrap_or_default().as_flattened());
        self.multipliers = self.push(point.multipliers.as_flattened());
    }

    #[inline]
    fn push(&mut self, values: &[f64]) -> Range<usize> {
        let start = self.numbers.len();
        self.numbers.extend(values.iter().map(|&value| digits(value)));
        start..self.numbers.len()
    }

    /// The numbers of one of the [`maps`].
    pub fn map(&self, index: usize) -> &[Short] {
        &self.numbers[self.maps[index].clone()]
    }

    /// Real and imaginary parts in turn.
    pub fn eigenvalues(&self) -> &[Short] {
        &self.numbers[self.eigenvalues.clone()]
    }

    pub fn multipliers(&self) -> &[Short] {
        &self.numbers[self.multipliers.clone()]
    }
}

#[inline]
pub(crate) fn digits(value: f64) -> Short {
    let text = value.is_finite().then(|| Short::new(zmij::Buffer::new().format_finite(value).as_bytes()));
    text.flatten().unwrap_or_default()
}

#[inline]
pub(crate) fn append_count(count: usize, out: &mut Vec<u8>) {
    match count {
        0..10 => out.push(b'0' + count as u8),
        _ => out.extend_from_slice(count.to_string().as_bytes()),
    }
}
