//! Decides claims, and encloses special points.
//!
//! A claim is read ([`reading`]), put in the symbols of its system ([`setting`]) and posed ([`pose`]) as
//! systems of equations and inequalities: the set it speaks of, the part where it is false, and the
//! parts where it is undefined. The [`solver`] proves that such a system has a solution or has none.

mod decision;
mod flow;
mod gaps;
mod inquiry;
mod linear;
mod locus;
mod pencil;
mod pose;
mod reading;
mod refine;
mod roots;
mod sample;
mod setting;
pub(crate) mod solver;
mod spectrum;
mod term;
mod wording;

use std::time::Duration;

use bifurc_algebra::Budget;
use bifurc_expr::Comparison;
use bifurc_model::{Claim, Error, Model};

pub use decision::Decision;
pub use reading::renamed_figures;
pub use refine::{Approximation, Degeneracy, enclose};
pub use sample::Sample;

use decision::Stop;
use inquiry::Inquiry;
use setting::Setting;
use solver::Solver;
use term::with_terms;

/// The work that a second of a time limit buys: about what a processor does in that time.
const WORK_PER_SECOND: f64 = 1e7;
/// Without a time limit it is the work that ends a search, so that the verdict is the same on every
/// machine and under any load. The clock is only a backstop.
const DEFAULT_WORK: usize = 120_000_000;
const BACKSTOP: Duration = Duration::from_secs(180);

/// A claim that was read and checked against its model.
pub struct Statement<'a>(Setting<'a>);

impl<'a> Statement<'a> {
    pub fn new(model: &'a Model, claim: &'a Claim) -> Result<Self, Error> {
        Setting::new(model, claim).map(Self)
    }

    /// The points of which the claim speaks, as a phrase.
    pub fn scope(&self) -> String {
        wording::scope(&self.0)
    }

    /// What the user should know about the reduction of the model.
    pub fn notes(&self) -> &[String] {
        &self.0.field.system().notes
    }

    pub fn decide(&self, timeout: Option<Duration>) -> Decision {
        let setting = &self.0;
        if let Some(Err(reason)) = &setting.reproduction_number {
            return Decision::undecided(format!("R0 has no formula: {reason}."));
        }
        let mut graph = setting.field.system().graph.clone();
        let (budget, digits) = (Budget::new(timeout.unwrap_or(BACKSTOP)), self.digits());
        let work = timeout.map_or(DEFAULT_WORK, |time| (time.as_secs_f64() * WORK_PER_SECOND) as usize);
        let mut inquiry = None;
        let ran = budget.run(|| {
            let views = with_terms(&mut graph, |graph| pose::pose(graph, setting));
            let mut solver = Solver::new(&mut graph, budget);
            solver.bits = bits_for(digits);
            inquiry.insert(Inquiry::new(views)).run(&mut solver, work)
        });
        let stop =
            ran.map_or_else(Stop::Exhausted, |is_spent| if is_spent { Stop::Work } else { Stop::Done });
        Decision::new(setting, &graph, inquiry.as_ref(), stop, digits)
    }

    /// Enough to show why a printed number is right or wrong.
    fn digits(&self) -> usize {
        let says = &self.0.reading.says;
        let written = match (&says.comparison, self.0.field.system().graph.as_constant(says.right)) {
            (Comparison::Within(unit), Some(number)) => (number / unit).decimal_exponent().max(0) as usize,
            _ => 0,
        };
        (written + 4).max(15)
    }
}

/// A precision that leaves room for cancellation.
fn bits_for(digits: usize) -> usize {
    (4 * digits + 64).next_multiple_of(64)
}
