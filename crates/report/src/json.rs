//! Writing and reading a result as JSON.

use std::io::{self, Write};

use serde::{Deserialize, Serialize};
use serde_json::ser::{Formatter, Serializer};

use crate::{FORMAT, Outcome};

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
        let points: usize = self.curves.iter().map(|curve| curve.points.len()).sum();
        written(self, 512 * points)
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

/// `value` as JSON of about `length` bytes, ending in a newline.
pub(crate) fn written(value: &impl Serialize, length: usize) -> String {
    let mut bytes = Vec::with_capacity(4096 + length);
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
