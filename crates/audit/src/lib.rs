//! Checks a finished result against the model's own equations.
//!
//! Nothing here knows how the result was found. A doubt is raised only on evidence: what rounding or a bound on
//! work leaves undecided passes. No verdict depends on units. The questions are listed in `docs/audit.md`.

mod course;
mod cycles;
mod ends;
mod equations;
mod findings;
mod inquiry;
mod linearisation;
mod regions;
mod shooting;
mod spectra;
mod stability;
mod states;
mod twice;

use bifurc_report::Outcome;

pub use equations::{Equations, Search, SparseSolver};
pub use findings::Findings;

use inquiry::Inquiry;

/// What is doubtful in `outcome`, which must have the variables and the varied parameters of `equations`.
pub fn audit(outcome: &Outcome, equations: &Equations) -> Findings {
    let (inquiry, mut findings) = (Inquiry::new(outcome, equations), Findings::default());
    states::check(&inquiry, &mut findings);
    spectra::check(&inquiry, &mut findings);
    cycles::check(&inquiry, &mut findings);
    stability::check(&inquiry, &mut findings);
    ends::check(&inquiry, &mut findings);
    twice::check(&inquiry, &mut findings);
    regions::check(&inquiry, &mut findings);
    findings
}
