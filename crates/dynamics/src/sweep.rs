//! All branches of equilibria over one parameter.

use crate::diagram::assemble;
use crate::{Diagram, Layout, Survey};

/// The branches of a survey with one axis, with their folds, Hopf points and crossings.
pub fn sweep(survey: &Survey, layout: &Layout) -> Diagram {
    // Each step of a large system costs a search for eigenvalues.
    let largest_step = if survey.space.field.pattern().is_large() { 0.1 } else { 0.04 };
    let lines = survey.lines(largest_step);
    let networks: Vec<_> = lines.iter().map(|line| &line.network).collect();
    assemble(survey, &networks, &|_| true, layout)
}
