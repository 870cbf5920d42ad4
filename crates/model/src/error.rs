//! The one error of this crate: bad input, with its place and cause.

use std::fmt;

use annotate_snippets::{AnnotationKind, Level, Origin, Renderer, Snippet};

use crate::Place;

/// Lines longer than this, as in generated XML, are not quoted.
const LONGEST_QUOTED_LINE: usize = 20_000;
const LONGEST_MESSAGE: usize = 600;

/// It displays as a whole diagnostic, from `error:` on, with the line quoted and the text underlined.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    cause: Cause,
    message: String,
    place: Option<Place>,
    help: Option<String>,
}

/// What kind of fault the input has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Unreadable,
    Syntax,
    UnknownName,
    DuplicateName,
    Circular,
    BadValue,
    Unsupported,
    NotSmooth,
    NotAutonomous,
    Invariant,
    Other,
}

/// A message made safe for a terminal: the input that it quotes may be of any length and hold anything.
pub(crate) fn printable(message: &str) -> String {
    let mut text = message[..message.floor_char_boundary(LONGEST_MESSAGE)].replace(char::is_control, " ");
    text.extend((message.len() > LONGEST_MESSAGE).then_some('…'));
    text
}

impl Error {
    pub fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            cause: Cause::Other,
            message: printable(&message.into()),
            place: None,
            help: None,
        }))
    }

    pub(crate) fn because(mut self, cause: Cause) -> Self {
        self.0.cause = cause;
        self
    }

    pub fn cause(&self) -> Cause {
        self.0.cause
    }

    pub(crate) fn at(mut self, place: &Place) -> Self {
        self.0.place = Some(place.clone());
        self
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        self.maybe_help(Some(help.into()))
    }

    pub(crate) fn maybe_help(mut self, help: Option<String>) -> Self {
        self.0.help = help.as_deref().map(printable).or(self.0.help);
        self
    }

    /// The message alone, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    pub fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { message, place, help, .. } = &*self.0;
        let Some(place) = place else {
            write!(f, "error: {message}")?;
            return help.iter().try_for_each(|help| write!(f, "\nhelp: {help}"));
        };
        let title = Level::ERROR.primary_title(message);
        let (line, span) = place.first_line();
        let group = if line.len() > LONGEST_QUOTED_LINE {
            let column = 1 + line[..span.start].chars().count();
            title.element(Origin::path(place.file()).line(place.line()).char_column(column))
        } else {
            let snippet = Snippet::source(line).line_start(place.line()).path(place.file());
            title.element(snippet.annotation(AnnotationKind::Primary.span(span)))
        };
        let help = help.iter().map(|help| Level::HELP.message(help));
        f.write_str(&Renderer::plain().render(&[group.elements(help)]))
    }
}

impl std::error::Error for Error {}
