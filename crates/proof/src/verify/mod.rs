//! Decides claims, and encloses special points.
//!
//! A claim is read ([`reading`]) into a [`problem`], put in the symbols of its system ([`setting`]) and posed
//! ([`pose`]) as systems of equations and inequalities: the [`set`] it speaks of, the part where it is false, and
//! the parts where it is undefined. The [`solver`] proves that such a system has a solution or has none.
//!
//! Only a proof removes a point: a [`region`] gives back as doubtful what it cannot judge, and a question is closed
//! only by the solver's `Grounds`. Last, a [`crosscheck`] tries to refute what was proved.

mod crosscheck;
mod decision;
mod flow;
mod gaps;
mod inquiry;
mod linear;
mod locus;
mod pencil;
mod pose;
mod problem;
mod reading;
mod refine;
mod region;
mod roots;
mod sample;
mod set;
mod setting;
pub(crate) mod solver;
mod spectrum;
mod strata;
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
use problem::Problem;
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
pub struct Statement<'a> {
    problem: Problem<'a>,
    /// At least one.
    settings: Vec<Setting<'a>>,
}

impl<'a> Statement<'a> {
    pub fn new(model: &'a Model, claim: &'a Claim) -> Result<Self, Error> {
        let problem = Problem::new(model, claim)?;
        Ok(Self { settings: Setting::all(&problem)?, problem })
    }

    /// The points of which the claim speaks, as a phrase.
    pub fn scope(&self) -> String {
        wording::scope(&self.settings[0])
    }

    /// What the user should know about the reduction of the model.
    pub fn notes(&self) -> &[String] {
        &self.settings[0].field.system().notes
    }

    pub fn decide(&self, timeout: Option<Duration>) -> Decision {
        crosscheck::confirm(self, self.prove(timeout))
    }

    fn prove(&self, timeout: Option<Duration>) -> Decision {
        if let Some(obstacle) = &self.problem.obstacle {
            return Decision::undecided(obstacle.clone());
        }
        let mut graph = self.settings[self.settings.len() - 1].field.system().graph.clone();
        let (budget, digits) = (Budget::new(timeout.unwrap_or(BACKSTOP)), self.digits());
        let work = timeout.map_or(DEFAULT_WORK, |time| (time.as_secs_f64() * WORK_PER_SECOND) as usize);
        let mut inquiry = None;
        let ran = budget.run(|| {
            let views = with_terms(&mut graph, |graph| {
                self.settings.iter().flat_map(|own| pose::pose(graph, own)).collect()
            });
            let mut solver = Solver::new(&mut graph, budget);
            solver.bits = bits_for(digits);
            inquiry.insert(Inquiry::new(views)).run(&mut solver, work)
        });
        let stop =
            ran.map_or_else(Stop::Exhausted, |is_spent| if is_spent { Stop::Work } else { Stop::Done });
        Decision::new(&self.settings[0], &graph, inquiry.as_ref(), stop, digits)
    }

    /// Enough to show why a printed number is right or wrong.
    fn digits(&self) -> usize {
        let says = &self.settings[0].reading.says;
        let written = match (&says.comparison, self.settings[0].field.system().graph.as_constant(says.right))
        {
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
