//! A page of a report, before it becomes Markdown or HTML.

use super::{Block, Line, Record, latex_matrix, remark};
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

fn add_formula(elements: &mut Vec<Element>, formula: &Formula) {
    if let Some(remark) = remark(formula) {
        elements.push(Element::Paragraph(Line::default().code(&formula.name).text(format!(": {remark}."))));
    }
    let length = formula.formula.chars().count();
    let equation = || {
        Math::new(
            format!("{} = {}", formula.name, formula.formula),
            formula.latex.clone(),
            formula.mathml.clone(),
        )
    };
    match elements.last_mut() {
        _ if length > LONGEST_FORMULA => {
            let apology = format!(" has {length} characters, too many to set here. The command prints it.");
            elements.push(Element::Paragraph(Line::default().code(&formula.name).text(apology)));
        }
        Some(Element::Math(equations)) => equations.push(equation()),
        _ => elements.push(Element::Math(vec![equation()])),
    }
    let introduced = |condition: &Math| {
        if condition.text.len() > LONGEST_FORMULA {
            return Element::Paragraph(
                "There is a condition too long to set here. The command prints it.".into(),
            );
        }
        Element::Math(vec![Math::new(
            format!("where {}", condition.text),
            format!("\\text{{where }} {}", condition.latex),
            format!("<mtext>where</mtext><mspace width=\"0.6em\"/><mrow>{}</mrow>", condition.mathml),
        )])
    };
    elements.extend(formula.conditions.iter().map(introduced));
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
