//! Limit cycles: their families over one parameter, and the curves of their bifurcations over two.
//!
//! From the bottom up: `collocation` has the defining systems and `floquet` the multipliers; `describe` makes a
//! [`Cycle`] of a solution; `seed` finds first cycles; `problem` poses all that to the curve engine; `families` and
//! `loci` say which curves lead to which; and `search` knows where to look.

mod collocation;
mod curve;
mod describe;
mod families;
mod floquet;
mod identity;
mod loci;
mod orbit;
mod problem;
mod saddle;
pub mod search;
mod seed;
mod setting;
mod singularity;

pub use curve::Curve;
pub use families::Families;
pub use floquet::Multipliers;
pub use loci::{Bifurcation, Loci};
pub use orbit::{Cycle, Event};
pub use saddle::Saddle;
pub(crate) use seed::Simulator;
use setting::{Setting, parameter_distance, parameter_scale};
pub use singularity::{End, Singularity, SingularityKind};

/// Collocation costs the cube of the number of variables; with more than this a family would take minutes.
pub const MAX_VARIABLES: usize = 40;

type Track = bifurc_continuation::Track<Cycle>;
