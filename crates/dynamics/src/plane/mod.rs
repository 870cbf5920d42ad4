//! Curves of bifurcations in a parameter plane, and the regions between them.

pub mod arrangement;
mod bt;
mod regions;
mod slice;

pub use bt::{BtDiagram, bt_curves};
pub use regions::{Region, regions};

use crate::{Diagram, Kind, Layout, Survey};

/// The curves of the kinds that are `wanted` in the plane of a survey with two axes. All kinds are
/// followed, since each seeds the others.
pub fn curves(survey: &Survey, wanted: &(dyn Fn(Kind) -> bool + Sync), layout: &Layout) -> Diagram {
    let lines = survey.lines(slice::LINE_STEP);
    slice::Slice::new(survey, &lines, [0, 1], None, wanted).diagram(survey, wanted, layout)
}
