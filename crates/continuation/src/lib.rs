//! The curve engine. It follows any curve that a [`CurveProblem`] defines, and knows no model.
//!
//! From the bottom up: a [`Corrector`] and a [`Continuer`] take steps on a [`DefiningSystem`]; a [`Tracer`] makes a
//! whole [`Track`] of them, with its ends and the zeros of its test functions; an [`Atlas`] follows every seed
//! that lies on no track yet.

mod atlas;
mod context;
mod linearisation;
mod problem;
mod spectrum;
mod step;
pub mod tolerance;
mod trace;
mod track;

pub use atlas::{Atlas, Seeded, Start};
pub use context::{Cancellation, Context};
pub use linearisation::Linearisation;
pub use problem::{Control, Course, CurveProblem, Ending, Finding, Sample, Tests};
pub use spectrum::{Flow, Growth, Map, Spectrum};
pub use step::{
    Continuer, Corrector, DefiningSystem, Limit, Located, Node, Point, Segment, StepSize, Stop, Zero, cosine,
    locate,
};
pub use trace::{Behind, Origin, Place, Tracer};
pub use track::{Event, Junction, Root, Step, Track};
