//! A page of a report, before it becomes Markdown or HTML.

use super::{Block, Line, Record, latex_matrix};
use crate::number::{FULL, number};
use crate::plot::Illustration;
use crate::{Formula, Math, Matrix};

/// A formula that is longer than this would fill a screen, and is left to the command that prints it.
const LONGEST_FORMULA: usize = 1200;

pub(crate) struct Page {
    pub(crate) title: String,
    pub(crate) elements: Vec<Element>,
}

pub(crate) enum Element {
    Heading(String),
    Paragraph(Line),
    /// Words on the formulas above.
    Remark(String),
    /// A command line.
    Command(String),
    Table(Table),
    /// Displayed equations.
    Math(Vec<Math>),
    Figure(Illustration),
    /// Elements that the reader opens by clicking on a line.
    Folded(String, Vec<Element>),
}

pub(crate) struct Table {
    pub(crate) headings: Vec<&'static str>,
    /// A cell is a list of lines.
    pub(crate) rows: Vec<Vec<Vec<Line>>>,
}

impl Table {
    /// The table without the columns in which no row says anything.
    pub(crate) fn new(headings: &[&'static str], mut rows: Vec<Vec<Vec<Line>>>) -> Self {
        let mut headings = headings.to_vec();
        for column in (0..headings.len()).rev() {
            if rows.iter().all(|row| row[column].is_empty()) {
                headings.remove(column);
                rows.iter_mut().for_each(|row| drop(row.remove(column)));
            }
        }
        Self { headings, rows }
    }
}

/// A summary's blocks as elements of a page.
pub(crate) fn elements(blocks: Vec<Block>) -> Vec<Element> {
    let mut elements = Vec::new();
    for block in blocks {
        match block {
            Block::Paragraph(line) => elements.push(Element::Paragraph(line)),
            Block::Records(headings, records) => {
                let row = |record: Record| vec![vec![record.label], vec![record.head], record.details];
                elements.push(Element::Table(Table::new(&headings, records.into_iter().map(row).collect())));
            }
            Block::Formula(formula) => add_formula(&mut elements, formula),
            Block::Matrix(matrix) => elements.extend(matrix_elements(matrix)),
        }
    }
    elements
}

/// A description comes last, because it may speak of the formulas before this one too.
fn add_formula(elements: &mut Vec<Element>, formula: &Formula) {
    let mut equation = Math::new(
        format!("{} = {}", formula.name, formula.formula),
        formula.latex.clone(),
        formula.mathml.clone(),
    );
    if let Some(value) = formula.value {
        let value = number(value, FULL);
        let (mantissa, exponent) = value.split_once('e').unwrap_or((&value, ""));
        equation.text += &format!(" ≈ {value}");
        equation.latex += &format!(" \\approx {mantissa}");
        equation.mathml += &format!("<mo>≈</mo><mn>{}</mn>", mantissa.replace('-', "−"));
        if !exponent.is_empty() {
            equation.latex += &format!(" \\cdot 10^{{{exponent}}}");
            equation.mathml +=
                &format!("<mo>⋅</mo><msup><mn>10</mn><mn>{}</mn></msup>", exponent.replace('-', "−"));
        }
    }
    add_math(elements, equation, Line::default().code(&formula.name));
    for (index, condition) in formula.conditions.iter().enumerate() {
        let word = if index == 0 { "where" } else { "and" };
        let introduced = Math::new(
            format!("{word} {}", condition.text),
            format!("\\qquad \\text{{{word} }} {}", condition.latex),
            format!(
                "<mspace width=\"2em\"/><mtext>{word}</mtext><mspace width=\"0.6em\"/><mrow>{}</mrow>",
                condition.mathml
            ),
        );
        add_math(elements, introduced, "A condition".into());
    }
    if !formula.description.is_empty() {
        elements.push(Element::Remark(format!("{}.", formula.description.trim_end_matches('.'))));
    }
}

fn add_math(elements: &mut Vec<Element>, math: Math, name: Line) {
    let length = math.text.chars().count();
    match elements.last_mut() {
        _ if length > LONGEST_FORMULA => {
            let excuse = format!(" has {length} characters, too many to set here. The command prints it.");
            elements.push(Element::Paragraph(name.text(excuse)));
        }
        Some(Element::Math(equations)) => equations.push(math),
        _ => elements.push(Element::Math(vec![math])),
    }
}

fn matrix_elements(matrix: &Matrix) -> [Element; 2] {
    let row = |row: &Vec<Math>| {
        format!(
            "<mtr>{}</mtr>",
            row.iter().map(|entry| format!("<mtd>{}</mtd>", entry.mathml)).collect::<String>()
        )
    };
    let rows: String = matrix.rows.iter().map(row).collect();
    let mathml = format!("<mrow><mo>(</mo><mtable>{rows}</mtable><mo>)</mo></mrow>");
    let separator = if matrix.description.is_empty() { "" } else { ", " };
    let introduction = format!("{separator}{}:", matrix.description.trim_end_matches('.'));
    [
        Element::Paragraph(Line::default().code(&matrix.name).text(introduction)),
        Element::Math(vec![Math::new(matrix.name.clone(), latex_matrix(matrix), mathml)]),
    ]
}

/// A relative path as a URL, which needs no further escaping in Markdown or HTML.
pub(super) fn url(path: &str) -> String {
    let encoded = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"-._/".contains(&byte) {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02X}")
        }
    };
    path.bytes().map(encoded).collect()
}
