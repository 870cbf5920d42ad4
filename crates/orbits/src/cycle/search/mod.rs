//! Where cycles are sought: along lines of parameters, from what a survey knows of the equilibria there.

mod line;
mod plane;

use bifurc_dynamics::{Diagram, Layout, Survey};

use super::families::Traced;
use super::{Cycle, Families, Setting};
pub use line::singularity;

/// A search for cycles.
#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub survey: &'a Survey<'a>,
    /// Its marks are put on every curve.
    pub layout: &'a Layout,
    /// About this many cycles on each curve, if a number is asked for.
    pub points: Option<usize>,
    /// Whether to do without simulations, and without lines but those through the model's own parameters.
    pub local: bool,
}

impl<'a> Search<'a> {
    /// The families over the survey's only axis, which has the equilibria `sweep`.
    pub fn families(self, sweep: &Diagram) -> Families {
        Traced::new(self.setting(), &line::of_sweep(self, sweep)).finish(self.setting(), self.points)
    }

    /// The cycles of those families at one value of the parameter.
    pub fn cycles_at(self, sweep: &Diagram, value: f64) -> Vec<Cycle> {
        let setting = Setting { marks: &[(0, value)], ..self.setting() };
        Traced::new(setting, &line::of_sweep(self, sweep)).cycles_at(setting, value)
    }

    fn setting(self) -> Setting<'a> {
        let space = &self.survey.space;
        Setting { field: space.field, context: space.context, singularities: &[], marks: &self.layout.marks }
    }
}
