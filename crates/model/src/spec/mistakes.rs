//! What people type in place of RON: put right where the meaning is plain, and named where it is not.

use std::ops::Range;

use bifurc_expr::{plain_character, suggestion};
use ron::Error as Code;
use ron::error::SpannedError;

use crate::{Error, Place};

const COMMENTS: &str = "a comment starts with `//`";
const QUOTE_IT: &str = r#"an expression goes in double quotes, as in "1/3""#;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Piece {
    Comment,
    String,
    /// One character of anything else.
    Other,
}

/// Splits RON into comments, strings and the rest. A string may also be in typographic quotes.
fn pieces(text: &str) -> impl Iterator<Item = (Piece, Range<usize>)> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let (start, rest) = (end, &text[end..]);
        let first = rest.chars().next()?;
        let (piece, length) = match first {
            '/' if rest.starts_with("//") => (Piece::Comment, rest.find('\n')),
            '/' if rest.starts_with("/*") => (Piece::Comment, block_comment_length(rest)),
            'r' if rest[1..].trim_start_matches('#').starts_with('"') => {
                (Piece::String, raw_string_length(rest))
            }
            _ if plain_character(first) == '"' => (Piece::String, string_length(rest, first)),
            _ => (Piece::Other, Some(first.len_utf8())),
        };
        end += length.unwrap_or(rest.len());
        Some((piece, start..end))
    })
}

/// The pieces that are neither comments nor spaces.
pub(super) fn significant(text: &str) -> impl Iterator<Item = Range<usize>> {
    pieces(text)
        .filter(|(piece, span)| *piece != Piece::Comment && !text[span.clone()].trim().is_empty())
        .map(|piece| piece.1)
}

fn block_comment_length(text: &str) -> Option<usize> {
    let (mut depth, mut at) = (0_usize, 0);
    while at == 0 || depth > 0 {
        (depth, at) = match text.as_bytes().get(at..at + 2)? {
            b"/*" => (depth + 1, at + 2),
            b"*/" => (depth - 1, at + 2),
            _ => (depth, at + 1),
        };
    }
    Some(at)
}

fn raw_string_length(text: &str) -> Option<usize> {
    let open = text.find('"')?;
    let closing = format!("\"{}", &text[1..open]);
    text[open + 1..].find(&closing).map(|at| open + 1 + at + closing.len())
}

/// A straight quote is closed only by another, so that typographic ones can be part of a title.
fn string_length(text: &str, opening: char) -> Option<usize> {
    let mut characters = text.char_indices().skip(1);
    while let Some((at, character)) = characters.next() {
        if character == '\\' {
            characters.next();
        } else if character == '"' || opening != '"' && plain_character(character) == '"' {
            return Some(at + character.len_utf8());
        }
    }
    None
}

/// Replaces typographic quotes, signs and spaces outside strings and comments, one for one.
pub(super) fn with_plain_punctuation(text: String) -> String {
    if text.lines().all(|line| line.is_ascii() || line.chars().all(|c| plain_character(c) == c)) {
        return text;
    }
    let mut plain = String::with_capacity(text.len());
    for (piece, span) in pieces(&text) {
        let part = &text[span];
        if part.is_ascii() {
            plain.push_str(part);
            continue;
        }
        let is_edge = |at: usize, c: char| at == 0 || at + c.len_utf8() == part.len();
        plain.extend(part.char_indices().map(|(at, c)| match piece {
            Piece::Other => plain_character(c),
            Piece::String if is_edge(at, c) => plain_character(c),
            _ => c,
        }));
    }
    plain
}

/// The parser's error, with its likely cause in the words of a spec.
pub(super) fn explain(error: &SpannedError, file: &Place) -> Error {
    let text = file.text();
    let [start, end] = [error.span.start, error.span.end].map(|at| file.offset(at.line, at.col));
    let (before, after) = (text[..end].trim_end(), text[end..].trim_start());
    let next = file.of(&after[..after.chars().next().map_or(0, char::len_utf8)]);
    let last = file.of(&before[before.char_indices().next_back().map_or(0, |last| last.0)..]);
    let word = |word: &str| before.rfind(word).map_or(next.clone(), |at| file.part(at..at + word.len()));
    match &error.code {
        Code::NoSuchStructField { expected, found, .. } => {
            let all = || format!("the fields are {}", expected.join(", "));
            let help = suggestion(found, expected.iter().copied()).unwrap_or_else(all);
            word(found).error(format!("unknown field `{found}`")).help(help)
        }
        Code::DuplicateStructField { field, .. } => {
            word(field).error(format!("the field `{field}` is given twice"))
        }
        Code::MissingStructField { field, .. } => next.error(format!("this claim has no `{field}`")),
        Code::ExpectedDifferentStructName { .. } | Code::ExpectedNamedStructLike("Model") => {
            next.error("a spec starts with `Model(`").help("`bifurc new NAME` writes one to start from")
        }
        Code::ExpectedAttribute => word("#").error(COMMENTS),
        Code::ExceededRecursionLimit => next.error("brackets are nested too deeply"),
        Code::ExpectedStringEnd => last.error("this string is never closed"),
        Code::InvalidEscape(_) => {
            last.error("unknown escape in a string").help(r"write `\\` for a backslash")
        }
        Code::TrailingCharacters => next.error("unbalanced brackets: the model ends before this"),
        _ if after.is_empty() => last.error("unbalanced brackets: the file ends before the model does"),
        Code::ExpectedMapColon if ends_in_decimal_comma(before) => last
            .error("a comma inside a number is ambiguous")
            .help("write decimals with a point (0.5), and thousands with no separator"),
        // The parser takes a slash for the start of a comment.
        Code::UnexpectedChar(_) if before.contains('/') => {
            word("/").error("expected `,` here").help(QUOTE_IT)
        }
        Code::ExpectedMapColon => next.error("expected `:` after the name"),
        Code::ExpectedMap => next.error(r#"expected entries in braces, such as { "x": 1 }"#),
        Code::ExpectedArray => next.error(r#"expected a list in square brackets, such as ["x"]"#),
        _ if after.starts_with('#') || after.starts_with('%') => next.error(COMMENTS),
        _ if after.starts_with('\'') || text[start..].starts_with('\'') => {
            next.error("text goes in double quotes")
        }
        Code::ExpectedComma | Code::ExpectedMapEnd | Code::ExpectedArrayEnd | Code::ExpectedStructLikeEnd => {
            let same_line = !text[before.len()..text.len() - after.len()].contains('\n');
            if after.starts_with([')', ']', '}']) {
                next.error(format!(
                    "unbalanced brackets: this `{}` does not match the last open one",
                    next.text()
                ))
            } else if same_line && !before.ends_with(['"', ')', ']', '}']) && !after.starts_with(['"', ';']) {
                next.error("expected `,` here").help(QUOTE_IT)
            } else {
                last.error("expected `,` after this")
            }
        }
        code => next.error(code.to_string()),
    }
}

fn ends_in_decimal_comma(text: &str) -> bool {
    let is_digit = |c: char| c.is_ascii_digit();
    let whole = text.trim_end_matches(|c| is_digit(c) || ".eE+-".contains(c));
    whole.len() < text.len() && whole.strip_suffix(',').is_some_and(|rest| rest.ends_with(is_digit))
}
