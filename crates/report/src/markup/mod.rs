//! Text with structure, and its rendering for terminals, Markdown and HTML.
//!
//! Blocks hold raw text. Each renderer escapes all of it, so no caller has to know which words are a user's.

pub(crate) mod html;
pub(crate) mod markdown;
pub(crate) mod page;
pub(crate) mod terminal;

use crate::{Code, Formula, Math, Matrix};

/// A run of text.
#[derive(Clone, Debug)]
pub(crate) enum Span {
    Text(String),
    /// In the syntax of a spec or a shell.
    Code(String),
    /// Stressed, with the colour of a judgement.
    Strong(String, Tone),
    /// Text, and the path of another page without its extension.
    Link(String, String),
}

/// How a statement should strike the reader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tone {
    Neutral,
    Good,
    Doubtful,
    Bad,
}

/// A paragraph, or one line of a table's cell.
#[derive(Clone, Debug, Default)]
pub(crate) struct Line(pub(crate) Vec<Span>);

impl Line {
    pub(crate) fn strong(text: impl Into<String>, tone: Tone) -> Self {
        Self(vec![Span::Strong(text.into(), tone)])
    }

    pub(crate) fn text(mut self, text: impl Into<String>) -> Self {
        self.0.push(Span::Text(text.into()));
        self
    }

    pub(crate) fn code(mut self, code: impl Into<String>) -> Self {
        self.0.push(Span::Code(code.into()));
        self
    }

    pub(crate) fn link(text: impl Into<String>, page: impl Into<String>) -> Self {
        Self(vec![Span::Link(text.into(), page.into())])
    }

    pub(crate) fn then(mut self, rest: Self) -> Self {
        self.0.extend(rest.0);
        self
    }

    pub(crate) fn warning((code, text): (Code, &str)) -> Self {
        let heading = if code.is_doubt() { "Doubtful:" } else { "Warning:" };
        let code = if code == Code::Unknown { String::new() } else { format!(" [{code}]") };
        Self::strong(heading, Tone::Doubtful).text(format!(" {text}{code}"))
    }
}

impl<S: Into<String>> From<S> for Line {
    fn from(text: S) -> Self {
        Self::default().text(text)
    }
}

/// One thing with a short name: a curve, a point, a claim.
pub(crate) struct Record {
    pub(crate) label: Line,
    pub(crate) head: Line,
    pub(crate) details: Vec<Line>,
}

/// A part of a page.
pub(crate) enum Block<'a> {
    Paragraph(Line),
    /// On a page, a table with these headings for the label, the head and the details.
    Records([&'static str; 3], Vec<Record>),
    Formula(&'a Formula),
    Matrix(&'a Matrix),
}

/// `text` on one line, without the characters that would steer a terminal or that XML forbids.
pub(crate) fn printable(text: &str) -> impl Iterator<Item = char> {
    text.chars().map(|c| match c {
        '\n' | '\r' | '\t' | '\u{2028}' | '\u{2029}' => ' ',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}' => {
            char::REPLACEMENT_CHARACTER
        }
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    })
}

fn latex_matrix(matrix: &Matrix) -> String {
    let row = |row: &Vec<Math>| row.iter().map(|entry| entry.latex.as_str()).collect::<Vec<_>>().join(" & ");
    let rows: Vec<String> = matrix.rows.iter().map(row).collect();
    format!("\\begin{{pmatrix}} {} \\end{{pmatrix}}", rows.join(" \\\\ "))
}

/// `text` as the content of an element or of a quoted attribute, in XML or HTML.
pub(crate) fn escape_xml(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in printable(text) {
        match character {
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '&' => escaped += "&amp;",
            '"' => escaped += "&quot;",
            _ => escaped.push(character),
        }
    }
    escaped
}
