//! Places in a file or an argument, and pieces of text that remember theirs.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use bifurc_expr::{Expr, Graph, ParseError, Relation, Scope, name_length};

use crate::{Cause, Error};

struct Source {
    name: String,
    text: String,
}

/// A stretch of a file or of an argument.
#[derive(Clone)]
pub struct Place {
    source: Arc<Source>,
    span: Range<usize>,
}

impl Place {
    /// The whole of a new source.
    pub(crate) fn whole(name: &str, text: String) -> Self {
        Self { span: 0..text.len(), source: Arc::new(Source { name: name.into(), text }) }
    }

    /// A part of this place, by bytes from its start.
    pub(crate) fn part(&self, span: Range<usize>) -> Self {
        let at = |offset: usize| {
            self.source.text.floor_char_boundary((self.span.start + offset).min(self.span.end))
        };
        Self { source: self.source.clone(), span: at(span.start)..at(span.end.max(span.start)) }
    }

    /// The place of `slice`, which must be borrowed from this place's text.
    pub(crate) fn of(&self, slice: &str) -> Self {
        let start = offset_in(self.text(), slice);
        self.part(start..start + slice.len())
    }

    /// From the start of this place to the end of `last`.
    pub(crate) fn through(&self, last: &Self) -> Self {
        Self { source: self.source.clone(), span: self.span.start..last.span.end }
    }

    /// The byte of this place's text at a line and a column in characters, both counted from 1.
    pub(crate) fn offset(&self, line: usize, column: usize) -> usize {
        let start: usize = self.text().split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
        start + self.text()[start..].chars().take(column.saturating_sub(1)).map(char::len_utf8).sum::<usize>()
    }

    pub(crate) fn text(&self) -> &str {
        &self.source.text[self.span.clone()]
    }

    pub(crate) fn file(&self) -> &str {
        &self.source.name
    }

    /// Counted from 1.
    pub fn line(&self) -> usize {
        1 + self.source.text[..self.span.start].matches('\n').count()
    }

    /// The line on which this place starts, and the part of it that the place covers.
    pub(crate) fn first_line(&self) -> (&str, Range<usize>) {
        let text = &self.source.text;
        let start = text[..self.span.start].rfind('\n').map_or(0, |at| at + 1);
        let end = text[start..].find('\n').map_or(text.len(), |length| start + length);
        (&text[start..end], self.span.start - start..self.span.end.min(end) - start)
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::new(message).at(self)
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (line, span) = self.first_line();
        write!(f, "{}:{}:{}", self.file(), self.line(), 1 + line[..span.start].chars().count())
    }
}

impl fmt::Debug for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Where `slice`, which is borrowed from `text`, starts in it.
fn offset_in(text: &str, slice: &str) -> usize {
    slice.as_ptr().addr().saturating_sub(text.as_ptr().addr()).min(text.len())
}

/// Text from a source, after escapes and the like, whose parts can still be pointed at.
#[derive(Clone, Debug)]
pub struct Text {
    place: Place,
    /// The text, if it is not the place's own; and for each of its bytes and its end, the offset in the place.
    rewritten: Option<(String, Vec<u32>)>,
}

impl From<Place> for Text {
    fn from(place: Place) -> Self {
        Self { place, rewritten: None }
    }
}

impl Text {
    /// Text made of pieces, each with the offset in `place` that it stands for.
    pub(crate) fn from_pieces(place: Place, pieces: impl IntoIterator<Item = (usize, char)>) -> Self {
        let (mut text, mut offsets) = (String::new(), Vec::new());
        for (offset, character) in pieces {
            text.push(character);
            offsets.resize(text.len(), offset as u32);
        }
        offsets.push(place.span.len() as u32);
        Self { place, rewritten: Some((text, offsets)) }
    }

    pub fn as_str(&self) -> &str {
        self.rewritten.as_ref().map_or(self.place.text(), |(text, _)| text)
    }

    pub fn place(&self) -> &Place {
        &self.place
    }

    /// The place of some bytes of this text.
    fn place_of(&self, span: Range<usize>) -> Place {
        let Some((_, offsets)) = &self.rewritten else { return self.place.part(span) };
        let at = |offset: usize| offsets[offset.min(offsets.len() - 1)] as usize;
        self.place.part(at(span.start)..at(span.end))
    }

    /// The text of `slice`, which must be borrowed from this one.
    pub(crate) fn of(&self, slice: &str) -> Self {
        let start = offset_in(self.as_str(), slice);
        let place = self.place_of(start..start + slice.len());
        let rewritten = self.rewritten.as_ref().map(|(_, offsets)| {
            (
                slice.into(),
                offsets[start..=start + slice.len()].iter().map(|offset| offset - offsets[start]).collect(),
            )
        });
        Self { place, rewritten }
    }

    /// The characters of `slice`, which must be borrowed from this text, with their offsets in its place.
    pub(crate) fn pieces<'a>(&'a self, slice: &'a str) -> impl Iterator<Item = (usize, char)> + 'a {
        let start = offset_in(self.as_str(), slice);
        let traced = |at: usize| self.rewritten.as_ref().map_or(at, |(_, offsets)| offsets[at] as usize);
        slice.char_indices().map(move |(at, character)| (traced(start + at), character))
    }

    pub fn parse(&self, graph: &mut Graph, scope: &mut dyn Scope) -> Result<Expr, Error> {
        graph.parse(self.as_str(), scope).map_err(|error| self.locate(error))
    }

    pub fn parse_relation(&self, graph: &mut Graph, scope: &mut dyn Scope) -> Result<Relation, Error> {
        graph.parse_relation(self.as_str(), scope).map_err(|error| self.locate(error))
    }

    fn locate(&self, error: ParseError) -> Error {
        let cause = if error.message.starts_with("unknown ") { Cause::UnknownName } else { Cause::Syntax };
        self.place_of(error.span).error(error.message).because(cause).maybe_help(error.help)
    }
}

/// The names in `text`, in order.
pub(crate) fn words(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let start = text.char_indices().find(|&(at, _)| name_length(&text[at..]) > 0)?.0;
        let word;
        (word, text) = text[start..].split_at(name_length(&text[start..]));
        Some(word)
    })
}
