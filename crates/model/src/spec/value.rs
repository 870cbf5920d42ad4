//! Single values of a spec: strings, numbers and pairs.

use bifurc_expr::is_name;
use ron::extensions::Extensions;
use ron::value::RawValue;
use serde::Deserialize;

use super::mistakes::{explain, significant};
use crate::{Cause, Error, Place, Text};

/// Reads the RON at `place`.
pub(super) fn deserialize<'a, T: Deserialize<'a>>(place: &'a Place) -> Result<T, Error> {
    options().from_str(place.text()).map_err(|error| explain(&error, place).because(Cause::Syntax))
}

fn options() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME)
}

/// Valid RON, borrowed from the file. Each method is given that file.
#[derive(Clone, Copy, Deserialize)]
#[serde(transparent)]
pub(super) struct Value<'a>(#[serde(borrow)] &'a RawValue);

impl<'a> Value<'a> {
    /// The value without the comments around it.
    fn bare(self) -> &'a str {
        let text = self.0.get_ron().trim();
        if !text.contains('/') {
            return text;
        }
        let mut parts = significant(text);
        let first = parts.next().unwrap_or_default();
        &text[first.start..parts.last().map_or(first.end, |last| last.end)]
    }

    pub fn place(self, file: &Place) -> Place {
        file.of(self.bare())
    }

    pub fn is_pair(self) -> bool {
        self.bare().starts_with(['(', '['])
    }

    /// The contents, if this is a string.
    fn contents(self, file: &Place) -> Option<Text> {
        let text = self.bare();
        let inside = |quoted: &'a str| quoted.strip_prefix('"')?.strip_suffix('"');
        match text.strip_prefix('r') {
            Some(raw) => Some(file.of(inside(raw.trim_matches('#'))?).into()),
            None => inside(text).map(|inside| unescaped(file.of(inside), text)),
        }
    }

    fn expected(self, file: &Place, what: &str) -> Error {
        self.place(file).error(format!("expected {what}")).because(Cause::Syntax)
    }

    pub fn string(self, file: &Place) -> Result<Text, Error> {
        self.contents(file).ok_or_else(|| self.expected(file, "text in double quotes"))
    }

    /// A name, with or without quotes.
    pub fn word(self, file: &Place) -> Result<Text, Error> {
        match self.contents(file) {
            None if is_name(self.bare()) => Ok(self.place(file).into()),
            contents => contents.ok_or_else(|| self.expected(file, "a name in double quotes")),
        }
    }

    /// A number, a name, or an expression in quotes.
    pub fn expression(self, file: &Place) -> Result<Text, Error> {
        let text = self.bare();
        match self.contents(file) {
            Some(contents) => Ok(contents),
            None if is_name(text) => Ok(self.place(file).into()),
            None if text.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c)) => {
                Ok(match text.contains('_') {
                    true => Text::from_pieces(
                        self.place(file),
                        text.char_indices().filter(|digit| digit.1 != '_'),
                    ),
                    false => self.place(file).into(),
                })
            }
            None => Err(self.expected(file, "a number, or an expression in double quotes")),
        }
    }

    pub fn pair(self, file: &Place, what: &str) -> Result<[Self; 2], Error> {
        let text = self.bare();
        let pair = match text.starts_with('[') {
            true => options().from_str::<Vec<Self>>(text).ok().and_then(|list| list.try_into().ok()),
            false => options().from_str::<[Self; 2]>(text).ok(),
        };
        pair.ok_or_else(|| self.expected(file, what))
    }

    pub fn interval(self, file: &Place) -> Result<[Text; 2], Error> {
        let [lower, upper] = self.pair(file, "two ends, such as (0, 1.5)").map_err(|error| {
            let crowded = self.bare().matches(',').count() > 1;
            error.maybe_help(
                crowded.then(|| "a comma inside a number is ambiguous: write decimals with a point".into()),
            )
        })?;
        Ok([lower.expression(file)?, upper.expression(file)?])
    }
}

/// The string `quoted`, whose inside is at `place`, with each character traced to its escape.
fn unescaped(place: Place, quoted: &str) -> Text {
    let written = place.text();
    let decoded = written.contains('\\').then(|| ron::from_str::<String>(quoted).ok()).flatten();
    let Some(decoded) = decoded else { return place.into() };
    let mut offset = 0;
    let traced = decoded.chars().map(|character| {
        let (start, rest) = (offset, written.get(offset..).unwrap_or_default());
        offset += match rest.as_bytes() {
            [b'\\', b'u', ..] => rest.find('}').map_or(2, |at| at + 1),
            [b'\\', b'x', ..] => 4 * character.len_utf8(),
            [b'\\', ..] => 2,
            _ => character.len_utf8(),
        };
        (start, character)
    });
    Text::from_pieces(place.clone(), traced)
}
