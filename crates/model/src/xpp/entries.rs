//! The lists of `par`, `number` and `init` lines.

use bifurc_expr::name_length;

use crate::{Error, Text};

pub(super) struct Entry {
    pub name: Text,
    /// `None` is 0.
    pub value: Option<Text>,
    /// Whether XPPAUT would see this value: it does not look past a space, nor past the first `x(0)=`.
    pub seen: bool,
    /// Whether it is written `x(0)=`.
    pub at_zero: bool,
}

impl Entry {
    /// `x[1..9](0)=` is the one place where XPPAUT does read a formula.
    pub fn takes_formula(&self) -> bool {
        self.at_zero && self.name.place().text().contains('[')
    }
}

const OPERATORS: [char; 6] = ['+', '-', '*', '/', '^', '='];

/// The entries of `list`, a part of `line`.
pub(super) fn entries(line: &Text, list: &str) -> Result<Vec<Entry>, Error> {
    let mut entries: Vec<Entry> = Vec::new();
    let mut rest = list;
    loop {
        let separated = rest;
        rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == ',' || c == ';');
        if rest.is_empty() {
            return Ok(entries);
        }
        let (name, after) = rest.split_at(name_length(rest));
        if name.is_empty() {
            let error = |message: &str| {
                line.of(&rest[..value_length(rest).max(rest.ceil_char_boundary(1))]).place().error(message)
            };
            return Err(match separated.strip_prefix(',') {
                Some(digits) if digits.starts_with(|c: char| c.is_ascii_digit()) => {
                    error("a comma inside a number is ambiguous")
                        .help("write decimals with a point (0.5), and thousands with no separator")
                }
                _ => error("expected `name=value`"),
            });
        }
        let at_zero = after
            .trim_start()
            .strip_prefix('(')
            .and_then(|inside| inside.trim_start().strip_prefix('0')?.trim_start().strip_prefix(')'));
        rest = at_zero.unwrap_or(after);
        let mut entry = Entry { name: line.of(name), value: None, seen: true, at_zero: at_zero.is_some() };
        if let Some(assigned) = rest.trim_start().strip_prefix('=') {
            let value = assigned.trim_start();
            entry.seen = value.len() == assigned.len()
                && if at_zero.is_some() { entries.is_empty() } else { rest.starts_with('=') };
            // XPPAUT does take `x(0) = 3`, though not `x(0)= 3`.
            entry.seen |= at_zero.is_some() && entries.is_empty() && !rest.starts_with('=');
            // In `a= b=2` the value of `a` is missing.
            let length = if value[name_length(value)..].trim_start().starts_with('=') {
                0
            } else {
                value_length(value)
            };
            entry.value = (length > 0).then(|| line.of(&value[..length]));
            rest = &value[length..];
        }
        entries.push(entry);
    }
}

/// A value ends at a comma, or at a space before the next name; neither counts inside brackets.
fn value_length(text: &str) -> usize {
    let (mut depth, mut end) = (0_usize, 0);
    for (at, character) in text.char_indices().filter(|(_, c)| !c.is_whitespace()) {
        let next_entry = at > end && !text[..end].ends_with(OPERATORS) && name_length(&text[at..]) > 0;
        match character {
            _ if depth == 0 && (next_entry || character == ',' || character == ';') => break,
            '(' => depth += 1,
            ')' => depth = depth.saturating_sub(1),
            _ => {}
        }
        end = at + character.len_utf8();
    }
    end
}
