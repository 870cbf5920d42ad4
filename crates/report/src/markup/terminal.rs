//! Blocks as wrapped and aligned lines.

use super::{Block, Line, Record, Span, Tone, printable};
use crate::number::{FULL, number};
use crate::{Formula, Math, Matrix, SummaryOptions};

const WIDTH: usize = 100;

pub(crate) fn render(blocks: &[Block], options: &SummaryOptions) -> String {
    let mut screen = Screen { text: String::new(), options };
    let mut previous: Option<&Block> = None;
    for block in blocks {
        // Paragraphs follow each other closely, and so do the formulas of a list; a table hugs its introduction.
        let close = matches!(
            (previous, block),
            (None, _)
                | (Some(Block::Paragraph(_)), Block::Records(..))
                | (Some(Block::Formula(_)), Block::Formula(_))
        );
        if !close {
            screen.text.push('\n');
        }
        match block {
            Block::Paragraph(line) => screen.wrapped(line, 0, 0),
            Block::Records(_, records) => screen.records(records),
            Block::Formula(formula) => screen.formula(formula),
            Block::Matrix(matrix) => screen.matrix(matrix),
        }
        previous = Some(block);
    }
    screen.text
}

struct Screen<'a> {
    text: String,
    options: &'a SummaryOptions,
}

impl Screen<'_> {
    fn pad(&mut self, spaces: usize) {
        self.text.extend(std::iter::repeat_n(' ', spaces));
    }

    /// Writes `line` from `column`, going on at `indent` whenever it is full, and returns the column reached.
    fn flow(&mut self, line: &Line, mut column: usize, indent: usize) -> usize {
        for span in &line.0 {
            let (pieces, color) = match span {
                Span::Text(text) | Span::Link(text, _) => (words(text), None),
                Span::Code(text) => (vec![printable(text).collect()], None),
                Span::Strong(text, tone) => (words(text), self.options.color.then(|| color(*tone))),
            };
            self.text += color.unwrap_or_default();
            for piece in pieces {
                let is_punctuation = piece.starts_with([' ', ',', '.', ':', ';', ')']);
                if column + width(piece.trim_end()) > WIDTH && column > indent && !is_punctuation {
                    self.end_line();
                    self.pad(indent);
                    column = indent;
                }
                column += width(&piece);
                self.text += &piece;
            }
            self.text += color.map_or("", |_| "\x1b[0m");
        }
        column
    }

    fn end_line(&mut self) {
        self.text.truncate(self.text.trim_end_matches(' ').len());
        self.text.push('\n');
    }

    fn wrapped(&mut self, line: &Line, first_indent: usize, indent: usize) {
        self.pad(first_indent);
        self.flow(line, first_indent, indent);
        self.end_line();
    }

    /// A line that is never broken, so that it can be pasted.
    fn unbroken(&mut self, text: &str) {
        self.text.extend(printable(text));
        self.end_line();
    }

    fn records(&mut self, records: &[Record]) {
        let label_width = |record: &Record| {
            let spans = record.label.0.iter();
            spans
                .map(|(Span::Text(text) | Span::Code(text) | Span::Strong(text, _) | Span::Link(text, _))| {
                    width(text)
                })
                .sum()
        };
        let indent = 4 + records.iter().map(label_width).max().unwrap_or(0);
        for record in records {
            self.pad(2);
            let column = self.flow(&record.label, 2, 2);
            self.pad(indent.saturating_sub(column));
            self.flow(&record.head, indent, indent + 2);
            self.end_line();
            record.details.iter().for_each(|line| self.wrapped(line, indent, indent + 2));
        }
    }

    fn notation<'m>(&self, math: &'m Math) -> &'m str {
        if self.options.latex { &math.latex } else { &math.text }
    }

    fn formula(&mut self, formula: &Formula) {
        if self.options.latex {
            self.unbroken(&format!("\\[ {} \\]", formula.latex));
        } else {
            self.unbroken(&format!("{} = {}", formula.name, formula.formula));
        }
        if let Some(remark) = remark(formula) {
            self.wrapped(&remark.into(), 4, 4);
        }
        for condition in &formula.conditions {
            let condition = self.notation(condition);
            self.unbroken(&if self.options.latex {
                format!("\\[ \\text{{where }} {condition} \\]")
            } else {
                format!("    where {condition}")
            });
        }
    }

    fn matrix(&mut self, matrix: &Matrix) {
        let separator = if matrix.description.is_empty() { "" } else { ": " };
        self.wrapped(
            &Line::strong(&matrix.name, Tone::Neutral).text(separator).text(&matrix.description),
            0,
            0,
        );
        if self.options.latex {
            return self.unbroken(&format!("\\[ {} \\]", super::latex_matrix(matrix)));
        }
        let mut widths = vec![0; matrix.rows.iter().map(Vec::len).max().unwrap_or(0)];
        for row in &matrix.rows {
            widths.iter_mut().zip(row).for_each(|(widest, entry)| *widest = width(&entry.text).max(*widest));
        }
        let fits = widths.iter().map(|width| width + 3).sum::<usize>() < 2 * WIDTH;
        for row in &matrix.rows {
            let padded =
                |(entry, &wide): (&Math, &usize)| format!("{:1$}", entry.text, if fits { wide } else { 0 });
            let entries: Vec<String> = row.iter().zip(&widths).map(padded).collect();
            self.unbroken(&format!("  [ {} ]", entries.join(if fits { "   " } else { ",  " })));
        }
    }
}

/// What a formula is, and its value.
fn remark(formula: &Formula) -> Option<String> {
    let description =
        Some(formula.description.trim_end_matches('.').to_owned()).filter(|text| !text.is_empty());
    let value = formula.value.map(|value| format!("{} at the given parameters", number(value, FULL)));
    description.into_iter().chain(value).reduce(|description, value| format!("{description}; {value}"))
}

/// The pieces between which a line may break, each with its trailing space. `a = 1` and `1 ± 2i` stay whole.
fn words(text: &str) -> Vec<String> {
    let text: String = printable(text).collect();
    let mut pieces: Vec<String> = Vec::new();
    let mut glued = false;
    for word in text.split_inclusive(' ') {
        let joins = matches!(word.trim_end(), "=" | "±" | "≥" | "<" | ">");
        match pieces.last_mut() {
            Some(last) if glued || joins => *last += word,
            _ => pieces.push(word.to_owned()),
        }
        glued = joins;
    }
    pieces
}

fn width(text: &str) -> usize {
    text.chars().count()
}

fn color(tone: Tone) -> &'static str {
    match tone {
        Tone::Neutral => "\x1b[1m",
        Tone::Good => "\x1b[1;32m",
        Tone::Doubtful => "\x1b[1;33m",
        Tone::Bad => "\x1b[1;31m",
    }
}
