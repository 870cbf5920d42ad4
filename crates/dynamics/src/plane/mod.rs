//! Curves of bifurcations in a parameter plane, and the regions between them.

pub mod arrangement;
mod bt;
mod regions;
mod slice;

pub use bt::{BtDiagram, bt_curves};
pub use regions::{Region, regions};

use crate::{Diagram, Kind, Layout, Survey};
use slice::Slice;

/// The curves in the plane of a survey with two axes. All kinds are followed, since each seeds the others.
pub struct Plane<'a> {
    survey: &'a Survey<'a>,
    wanted: &'a (dyn Fn(Kind) -> bool + Sync),
    slice: Slice,
}

impl<'a> Plane<'a> {
    pub fn new(survey: &'a Survey<'a>, wanted: &'a (dyn Fn(Kind) -> bool + Sync)) -> Self {
        let beside = || {
            let turning = slice::turning_points(survey, [0, 1], None);
            survey.space.field.compile_for_curves();
            turning
        };
        let (lines, turning) = rayon::join(|| survey.lines(slice::LINE_STEP), beside);
        Self { survey, wanted, slice: Slice::new(survey, &lines, &turning, [0, 1], None, wanted) }
    }

    /// The curves of the kinds that are wanted.
    pub fn diagram(&self, layout: &Layout) -> Diagram {
        self.slice.diagram(self.survey, self.wanted, layout)
    }
}

/// The diagram of a [`Plane`].
pub fn curves(survey: &Survey, wanted: &(dyn Fn(Kind) -> bool + Sync), layout: &Layout) -> Diagram {
    Plane::new(survey, wanted).diagram(layout)
}
