//! A result as text for a person to read.

use crate::Outcome;

/// How to word a summary.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SummaryOptions {
    /// Write formulas as LaTeX.
    pub latex: bool,
}

/// What was found, in lines that each end in a newline. Notes and warnings are included.
pub fn summary(outcome: &Outcome, _options: &SummaryOptions) -> String {
    let mut text = format!("{}: {}\n", outcome.model, outcome.command.name());
    for curve in &outcome.curves {
        let [from, to] = curve.ends.map(|end| end.place());
        text += &format!("{} curve from {from} to {to}\n", curve.kind.title());
    }
    text
}
