//! The lines of an `.ode` file: comments taken out, continuations joined, and arrays written out.

use std::ops::RangeInclusive;

use bifurc_expr::{Graph, Meaning, Scope, plain_character};

use crate::{Error, Model, Place, Text, limits};

/// The lines that say something, with plain characters in place of typographic ones.
pub(super) fn logical_lines(file: &Place, model: &mut Model) -> Vec<Text> {
    let (mut in_comment, mut is_over) = (false, false);
    let mut physical = file.text().lines().map(|line| {
        let mut code = without_comment(line);
        let is_swallowed = in_comment;
        in_comment = line.ends_with('\\') && (is_swallowed || !code.ends_with('\\'));
        if is_swallowed && !is_over && !code.is_empty() {
            model.warn(&file.of(code), "as in XPPAUT, the `\\` before this line makes it part of a comment");
            code = &code[..0];
        }
        is_over |= code.eq_ignore_ascii_case("done");
        file.of(code)
    });
    let lines = std::iter::from_fn(move || {
        let mut parts = vec![physical.next()?];
        while parts.last()?.text().ends_with('\\')
            && let Some(next) = physical.next()
        {
            parts.push(next);
        }
        Some(joined(&parts))
    });
    lines.filter(|line| !line.as_str().is_empty()).collect()
}

fn without_comment(line: &str) -> &str {
    let is_space = |c| plain_character(c).is_whitespace();
    let line = line.trim_matches(is_space);
    let end = match line.chars().next().map(plain_character) {
        _ if line.starts_with("#include ") => line.len(),
        Some('%') if range(line[1..].trim_start()).is_some() || line.len() == 1 => line.len(),
        Some('"') => 0,
        _ => line.find(['#', '%']).unwrap_or(line.len()),
    };
    line[..end].trim_end_matches(|c| is_space(c) || c == ';')
}

fn joined(parts: &[Place]) -> Text {
    if let [only] = parts
        && only.text().is_ascii()
    {
        return only.clone().into();
    }
    let whole = parts[0].through(&parts[parts.len() - 1]);
    let pieces = parts.iter().flat_map(|part| {
        let start = parts[0].through(part).text().len() - part.text().len();
        part.text().trim_end_matches('\\').char_indices().map(move |(at, c)| (start + at, plain_character(c)))
    });
    Text::from_pieces(whole, pieces)
}

/// The range that `text` starts with, as in `[1..10]`.
fn range(text: &str) -> Option<RangeInclusive<i64>> {
    let (first, last) = bracketed(text)?.split_once("..")?;
    Some(first.trim().parse().ok()?..=last.trim().parse().ok()?)
}

/// What is inside the square brackets that `text` starts with.
fn bracketed(text: &str) -> Option<&str> {
    let rest = text.strip_prefix('[')?;
    rest.find(['[', ']']).filter(|&end| rest[end..].starts_with(']')).map(|end| &rest[..end])
}

/// Writes out arrays: single lines with a range, and blocks from `%[1..10]` to `%`.
#[derive(Default)]
pub(super) struct Arrays {
    block: Option<(Text, RangeInclusive<i64>, Vec<Text>)>,
    /// For working out indices.
    graph: Graph,
    lines: usize,
    bytes: usize,
    /// Where XPPAUT reads an index otherwise, and how.
    pub quirks: Vec<(Place, &'static str)>,
}

impl Arrays {
    /// The lines that `line` gives or completes.
    pub fn expand(&mut self, line: Text) -> Result<Vec<Text>, Error> {
        let text = line.as_str();
        if let Some(rest) = text.strip_prefix('%') {
            let opened = range(rest.trim_start()).map(|range| (line.clone(), range, Vec::new()));
            let Some((opening, range, lines)) = std::mem::replace(&mut self.block, opened) else {
                return Ok(Vec::new());
            };
            return self.repeat(&lines, range, opening.place());
        }
        if let Some((_, _, lines)) = &mut self.block {
            lines.push(line);
            return Ok(Vec::new());
        }
        match text.match_indices('[').find_map(|(at, _)| range(&text[at..])) {
            Some(range) if !text.starts_with('@') => {
                self.repeat(std::slice::from_ref(&line), range, line.place())
            }
            None if text.contains('[') && !text.contains(['@', '{', '"']) => {
                Ok(vec![self.instance(&line, None)?])
            }
            _ => Ok(vec![line]),
        }
    }

    pub fn finish(self) -> Result<(), Error> {
        let unclosed = |opening: Text| {
            opening.place().error("this block is never closed").help("end it with a line that holds only `%`")
        };
        self.block.map_or(Ok(()), |(opening, ..)| Err(unclosed(opening)))
    }

    fn repeat(
        &mut self,
        lines: &[Text],
        range: RangeInclusive<i64>,
        place: &Place,
    ) -> Result<Vec<Text>, Error> {
        let count =
            usize::try_from(range.end().abs_diff(*range.start())).unwrap_or(usize::MAX).saturating_add(1);
        let bytes: usize = lines.iter().map(|line| line.as_str().len()).sum();
        self.lines = self.lines.saturating_add(count.saturating_mul(lines.len().max(1)));
        self.bytes = self.bytes.saturating_add(count.saturating_mul(bytes));
        if self.lines > limits::NAMES || self.bytes > limits::EXPANDED_BYTES {
            let (lines, size) = (limits::NAMES, limits::EXPANDED_BYTES >> 20);
            return Err(place.error(format!("the arrays expand to more than {lines} lines or {size} MiB")));
        }
        let step = if range.is_empty() { -1 } else { 1 };
        let indices = (0..count as i64).map(|done| range.start() + step * done);
        let instances = indices.flat_map(|j| lines.iter().map(move |line| (line, j)));
        instances.map(|(line, j)| self.instance(line, Some((j, &range)))).collect()
    }

    /// `line` with a number in place of each index. In an array, `j` and its range are given.
    fn instance(&mut self, line: &Text, array: Option<(i64, &RangeInclusive<i64>)>) -> Result<Text, Error> {
        let mut pieces = Vec::with_capacity(line.as_str().len());
        let mut rest = line.as_str();
        while let Some(open) = rest.find('[') {
            let (before, from) = rest.split_at(open);
            let error = |length: usize, message: &str| line.of(&from[..length]).place().error(message);
            // XPPAUT lets the end of the line close the last bracket.
            let inside = bracketed(from).or(Some(&from[1..]).filter(|last| last.eq_ignore_ascii_case("j")));
            let inside = inside.ok_or_else(|| error(1, "unbalanced brackets: this `[` is never closed"))?;
            let length = from.len().min(inside.len() + 2);
            let index = match (range(from), array) {
                (Some(own), Some((j, whole))) if own == *whole => Some(j),
                (Some(_), _) => {
                    return Err(error(length, "one line or block cannot have two different ranges"));
                }
                (None, _) => {
                    let value =
                        line.of(inside).parse(&mut self.graph, &mut Index(array.map(|array| array.0)))?;
                    self.graph.as_constant(value).and_then(|value| value.to_i64())
                }
            };
            let in_name = before.ends_with(|c: char| c.is_alphanumeric() || c == '_');
            let written = match index {
                Some(index @ 0..) => index.to_string(),
                Some(index) if !in_name => format!("({index})"),
                Some(index) => {
                    return Err(error(
                        length,
                        &format!("this index comes to {index}, and no name can hold that"),
                    ));
                }
                None => return Err(error(length, "this index does not come to a whole number")),
            };
            let is_raised = from[length..].trim_start().starts_with('^') || from[length..].starts_with("**");
            if written.starts_with('(') && is_raised {
                let quirk =
                    "a negative index is raised to the power here, but XPPAUT leaves its sign outside";
                self.quirks.push((line.of(&from[..length]).place().clone(), quirk));
            }
            if array.is_some_and(|(j, whole)| j == *whole.start()) && !is_plain_index(inside) {
                let quirk =
                    "this index is worked out here, but XPPAUT reads only `j`, `j+n`, `j-n` and `j*n`";
                self.quirks.push((line.of(&from[..length]).place().clone(), quirk));
            }
            let at = line.pieces(from).next().map_or(0, |piece| piece.0);
            pieces.extend(line.pieces(before).chain(written.chars().map(|digit| (at, digit))));
            rest = &from[length..];
        }
        Ok(Text::from_pieces(line.place().clone(), pieces.into_iter().chain(line.pieces(rest))))
    }
}

/// Whether XPPAUT gives this index its value.
fn is_plain_index(index: &str) -> bool {
    let index = index.replace(char::is_whitespace, "");
    match index.strip_prefix(['j', 'J']) {
        Some(rest) => {
            rest.is_empty() || rest.strip_prefix(['+', '-', '*']).is_some_and(|n| n.parse::<u64>().is_ok())
        }
        None => !index.contains(['j', 'J']),
    }
}

/// The scope of an index, whose one name is `j`.
struct Index(Option<i64>);

impl Scope for Index {
    fn value(&mut self, graph: &mut Graph, name: &str) -> Meaning {
        let outside = || "`j` means something only in a line with a range, such as `x[1..10]`".into();
        name.eq_ignore_ascii_case("j").then(|| self.0.map(|j| graph.integer(j)).ok_or_else(outside))
    }

    fn names(&self) -> Vec<String> {
        vec!["j".into()]
    }
}
