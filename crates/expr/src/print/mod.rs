//! Prints expressions as text in the syntax of a spec, as LaTeX and as MathML.

mod abbreviate;
mod layout;
mod notation;

pub use abbreviate::Abbreviated;
use layout::{Level, Piece};
pub use notation::Notation;

use crate::{Expr, Graph};

/// The bytes after which printing stops.
const MAX_LENGTH: usize = 1 << 22;

impl Graph {
    /// `expr` in the syntax of a spec.
    pub fn text(&self, expr: Expr) -> String {
        self.print(expr, Notation::Text)
    }

    /// `expr` with every shared part written out. One that would take megabytes is printed as an
    /// ellipsis; after [`Graph::abbreviate`] none is.
    pub fn print(&self, expr: Expr, notation: Notation) -> String {
        self.print_with(expr, notation, true)
    }

    /// Like [`Graph::print`], but with no number that could be taken for a rounded one: `1/8`, not `0.125`.
    pub fn print_in_fractions(&self, expr: Expr, notation: Notation) -> String {
        self.print_with(expr, notation, false)
    }

    fn print_with(&self, expr: Expr, notation: Notation, decimals: bool) -> String {
        let marks = notation.marks();
        let mut printed = String::new();
        let mut pending = vec![Piece::Operand(expr, Level::Comparison)];
        while let Some(piece) = pending.pop() {
            if printed.len() > MAX_LENGTH {
                return marks.ellipsis.into();
            }
            match piece {
                Piece::Text(text) => printed.push_str(&text),
                // A sum inside a sum has no brackets, so its sign may meet a plus.
                Piece::Sign if printed.ends_with(marks.plus) => {
                    printed.truncate(printed.len() - marks.plus.len());
                    printed.push_str(marks.minus);
                }
                Piece::Sign => printed.push_str(marks.sign),
                Piece::Operand(expr, least) => {
                    pending.extend(self.layout(expr, least, notation, decimals).into_iter().rev())
                }
            }
        }
        printed
    }
}
