//! The points of curves as JSON, byte for byte as serde would write them.
//!
//! They are nearly all of a result, and serde would escape every name anew at each of them.

use crate::Point;
use crate::printed::{PLACE, Printed, Short, append_count, maps};

/// What comes before a number in an object: a brace or a comma, and the quoted name with its colon.
enum Key {
    Short(Short),
    Long(Vec<u8>),
}

#[derive(Default)]
pub(super) struct PointWriter<'a> {
    /// For each map, the names that it last had and their keys.
    keys: [(&'a [String], Vec<Key>); 6],
}

impl<'a> PointWriter<'a> {
    pub fn write(&mut self, point: &'a Point, printed: &Printed, out: &mut Vec<u8>) {
        out.extend_from_slice(b"\n   ");
        for (index, (name, values)) in maps(point).into_iter().enumerate() {
            if index == PLACE {
                for (_, name, number) in &printed.figures {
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
        out.push(b'}');
    }

    fn write_map(&mut self, index: usize, names: &'a [String], numbers: &[Short], out: &mut Vec<u8>) {
        let (known, keys) = &mut self.keys[index];
        if !std::ptr::eq(*known, names) && *known != names {
            let key = |(position, name): (usize, &String)| {
                let text = format!(
                    "{}{}:",
                    if position == 0 { '{' } else { ',' },
                    serde_json::Value::from(&name[..])
                );
                Short::new(text.as_bytes()).map_or_else(|| Key::Long(text.into_bytes()), Key::Short)
            };
            (*known, *keys) = (names, names.iter().enumerate().map(key).collect());
        }
        if names.is_empty() {
            out.push(b'{');
        }
        for (key, number) in keys.iter().zip(numbers) {
            match key {
                Key::Short(text) => text.append_to(out),
                Key::Long(text) => out.extend_from_slice(text),
            }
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
fn append_number(number: &Short, out: &mut Vec<u8>) {
    if number.is_empty() { out.extend_from_slice(b"null") } else { number.append_to(out) }
}

fn append_pairs(numbers: &[Short], out: &mut Vec<u8>) {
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
