//! All branches of equilibria over one parameter.

use bifurc_dynamics::{Diagram, Survey};
use bifurc_report::{Command, Outcome};

use super::coverage;
use super::study::Study;
use crate::{Error, Model, Options};

/// Every branch of equilibria over the range of [`Options::vary`], with its folds, Hopf points and
/// crossings.
pub fn sweep(model: &Model, options: &Options) -> Result<Outcome, Error> {
    Study::of_line(model, Command::Sweep, options)?.audited(|study| {
        let survey = study.survey();
        study.present(&survey, &bifurc_dynamics::sweep(&survey, &study.layout))
    })
}

impl Study<'_> {
    /// The result that shows `diagram`, and says how it was found.
    pub fn present(&self, survey: &Survey, diagram: &Diagram) -> Result<Outcome, Error> {
        if diagram.curves.is_empty() {
            self.check_defined(&survey.search)?;
        }
        let (mut outcome, mut converter) = (self.outcome(), self.converter());
        converter.fill(&mut outcome, diagram);
        coverage::report(&mut outcome, &diagram.coverage, &mut converter);
        if self.field.pattern().is_large() {
            outcome
                .notes
                .push("As the system is large, each point lists only its rightmost eigenvalues.".into());
        }
        self.add_digits(&mut outcome)?;
        Ok(outcome)
    }
}
