//! The points of curves as JSON, byte for byte as serde would write them.
//!
//! They are nearly all of a result, and serde would escape every name anew at each of them.

use crate::Point;
use crate::printed::{PLACE, Printed, append_count, maps};

#[derive(Default)]
pub(super) struct PointWriter<'a> {
    /// For each map, the names that it last had, and what comes before the number of each: a brace or a comma,
    /// and the quoted name with its colon.
    keys: [(&'a [String], Vec<String>); 6],
}

impl<'a> PointWriter<'a> {
    pub fn write(&mut self, point: &'a Point, printed: &Printed, out: &mut Vec<u8>) {
        out.extend_from_slice(b"\n   ");
        for (index, (name, values)) in maps(point).into_iter().enumerate() {
            if index == PLACE {
                for (_, name, number) in printed.figures() {
                    append_key(b',', name, out);
                    append_number(number, out);
                }
            }
            if index < 2 || !values.is_empty() {
                append_key(if index == 0 { b'{' } else { b',' }, name, out);
                self.write_map(index, values.names(), printed.map(index), out);
            }
        }
        if !point.multipliers.is_empty() {
            out.extend_from_slice(b",\"multipliers\":");
            append_pairs(printed.multipliers(), out);
        }
        out.extend_from_slice(b",\"eigenvalues\":");
        match point.eigenvalues {
            Some(_) => append_pairs(printed.eigenvalues(), out),
            None => out.extend_from_slice(b"null"),
        }
        out.extend_from_slice(b",\"unstable\":");
        match point.unstable {
            Some(count) => append_count(count, out),
            None => out.extend_from_slice(b"null"),
        }
        if let Some(count) = point.neutral {
            out.extend_from_slice(b",\"neutral\":");
            append_count(count, out);
        }
        out.push(b'}');
    }

    fn write_map(&mut self, index: usize, names: &'a [String], numbers: &[&str], out: &mut Vec<u8>) {
        let (known, keys) = &mut self.keys[index];
        if !std::ptr::eq(*known, names) && *known != names {
            let key = |(position, name): (usize, &String)| {
                format!("{}{}:", if position == 0 { '{' } else { ',' }, serde_json::Value::from(&name[..]))
            };
            (*known, *keys) = (names, names.iter().enumerate().map(key).collect());
        }
        if names.is_empty() {
            out.push(b'{');
        }
        for (key, number) in keys.iter().zip(numbers) {
            out.extend_from_slice(key.as_bytes());
            append_number(number, out);
        }
        out.push(b'}');
    }
}

/// For a name that needs no escaping.
#[inline]
fn append_key(before: u8, name: &str, out: &mut Vec<u8>) {
    out.extend_from_slice(&[before, b'"']);
    out.extend_from_slice(name.as_bytes());
    out.extend_from_slice(b"\":");
}

#[inline]
fn append_number(number: &str, out: &mut Vec<u8>) {
    out.extend_from_slice(if number.is_empty() { b"null" } else { number.as_bytes() });
}

fn append_pairs(numbers: &[&str], out: &mut Vec<u8>) {
    out.push(b'[');
    for [re, im] in numbers.as_chunks().0 {
        out.push(b'[');
        append_number(re, out);
        out.push(b',');
        append_number(im, out);
        out.extend_from_slice(b"],");
    }
    out.pop_if(|last| *last == b',');
    out.push(b']');
}
