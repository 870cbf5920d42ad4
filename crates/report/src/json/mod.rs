//! Writing and reading a result as JSON.

mod points;

use std::io::{self, Write};

use serde::{Deserialize, Serialize};
use serde_json::ser::{Formatter, Serializer};

use crate::printed::{Printed, Printer, numbers_on};
use crate::{Curve, FORMAT, Outcome, Point};
use points::PointWriter;

/// Why a saved result cannot be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The text is not JSON, or not of the right shape. The message names the line and column.
    #[error("this is not a result of bifurc: {0}")]
    Malformed(String),
    /// The result was written by a later version.
    #[error("this result has format {0}, and this version of bifurc reads formats up to {FORMAT}")]
    Newer(u32),
}

impl Outcome {
    /// The result as one JSON object, ending in a newline. Numbers that are not finite become `null`.
    pub fn to_json(&self) -> String {
        String::from_utf8(self.json_bytes(|_, _, _| ())).expect("JSON is UTF-8")
    }

    /// The JSON. Shows `visit` each point of a curve, with that curve's position and the printed numbers.
    pub(crate) fn json_bytes(&self, mut visit: impl FnMut(usize, &Point, &Printed)) -> Vec<u8> {
        let frame = written(&WithoutPoints(self));
        let mut json = Vec::with_capacity(frame.len() + 40 * numbers_on(&self.curves));
        let (mut writer, mut printer) = (PointWriter::default(), Printer::default());
        // Text cannot imitate these, since its quotes and line breaks are escaped.
        let start = frame.find("\n \"curves\":[").unwrap_or_default();
        let gaps = frame[start..].match_indices("\"points\":[").map(|(at, key)| start + at + key.len());
        let mut copied = 0;
        for ((index, curve), gap) in self.curves.iter().enumerate().zip(gaps) {
            json.extend_from_slice(&frame.as_bytes()[std::mem::replace(&mut copied, gap)..gap]);
            for point in &curve.points {
                let mut printed = Printed::default();
                printer.print(point, &mut printed);
                writer.write(point, &printed, &mut json);
                json.push(b',');
                visit(index, point, &printed);
            }
            json.pop_if(|last| *last == b',');
        }
        json.extend_from_slice(&frame.as_bytes()[copied..]);
        json
    }

    /// Reads what [`to_json`](Self::to_json) wrote, in this or any earlier version. Unknown keys are ignored.
    pub fn from_json(text: &str) -> Result<Self, ReadError> {
        #[derive(Deserialize)]
        #[serde(expecting = "an object with the key `format`")]
        struct Header {
            format: u32,
        }
        let malformed = |error: serde_json::Error| ReadError::Malformed(error.to_string());
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let Header { format } = serde_json::from_str(text).map_err(malformed)?;
        if format > FORMAT {
            return Err(ReadError::Newer(format));
        }
        serde_json::from_str(text).map_err(malformed)
    }
}

/// A result whose curves have empty lists of points.
struct WithoutPoints<'a>(&'a Outcome);

impl Serialize for WithoutPoints<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0
            .serialize_with(&self.0.curves.iter().map(Curve::without_points).collect::<Vec<_>>(), serializer)
    }
}

/// `value` as JSON, ending in a newline.
pub(crate) fn written(value: &impl Serialize) -> String {
    let mut bytes = Vec::with_capacity(4096);
    value
        .serialize(&mut Serializer::with_formatter(&mut bytes, LinePerRecord::default()))
        .expect("all keys are strings, and memory takes every write");
    bytes.push(b'\n');
    String::from_utf8(bytes).expect("JSON is UTF-8")
}

/// Starts a line at each top-level key and at each object in a list. That keeps a point on one line, for `grep`
/// and `diff`, where pretty printing would spend forty.
#[derive(Default)]
struct LinePerRecord {
    objects: usize,
    at_list_item: bool,
}

impl LinePerRecord {
    fn new_line<W: ?Sized + Write>(writer: &mut W, indent: usize) -> io::Result<()> {
        writer.write_all(b"\n")?;
        (0..indent).try_for_each(|_| writer.write_all(b" "))
    }
}

impl Formatter for LinePerRecord {
    fn begin_object<W: ?Sized + Write>(&mut self, writer: &mut W) -> io::Result<()> {
        self.objects += 1;
        if self.at_list_item {
            Self::new_line(writer, self.objects)?;
        }
        writer.write_all(b"{")
    }

    fn end_object<W: ?Sized + Write>(&mut self, writer: &mut W) -> io::Result<()> {
        self.objects -= 1;
        writer.write_all(if self.objects == 0 { b"\n}" } else { b"}" })
    }

    fn begin_object_key<W: ?Sized + Write>(&mut self, writer: &mut W, first: bool) -> io::Result<()> {
        self.at_list_item = false;
        if !first {
            writer.write_all(b",")?;
        }
        if self.objects == 1 { Self::new_line(writer, 1) } else { Ok(()) }
    }

    fn begin_array_value<W: ?Sized + Write>(&mut self, writer: &mut W, first: bool) -> io::Result<()> {
        self.at_list_item = true;
        if first { Ok(()) } else { writer.write_all(b",") }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Border, Values};

    #[test]
    fn points_are_written_as_serde_writes_them() {
        let values = |names: &[&str]| -> Values {
            names
                .iter()
                .copied()
                .zip([-f64::MIN_POSITIVE, f64::NAN, 1e21, -0.0, 0.1].into_iter().cycle())
                .collect()
        };
        let names = ["points", "\"points\":[", "a name too long for a short key", "é\n", "x"];
        let mut full = Point::new(values(&names), values(&names[1..]));
        (full.definitions, full.speed, full.min, full.max) =
            (values(&names[2..]), values(&["p"]), values(&["x"]), values(&["y"]));
        (full.omega, full.l1, full.period, full.unstable) =
            (Some(1.5), Some(f64::INFINITY), Some(3.0), Some(12));
        (full.eigenvalues, full.multipliers) = (Some(vec![[1.0, -2.0], [f64::NAN, 0.0]]), vec![[1e-7, 0.0]]);
        full.neutral = Some(2);
        let bare = Point { eigenvalues: Some(Vec::new()), unstable: Some(0), ..Point::default() };
        let curve = |points| Curve { points, fixed: values(&names), ..Curve::default() };
        let outcome = Outcome {
            notes: vec!["\n \"curves\":[\"points\":[".into()],
            curves: vec![
                curve(vec![full.clone(), Point::default(), bare, full.clone()]),
                curve(Vec::new()),
                curve(vec![full]),
            ],
            borders: vec![Border::new("x", vec![[0.0, 1.0]])],
            ..Outcome::default()
        };
        assert_eq!(outcome.to_json(), written(&outcome));
    }
}
