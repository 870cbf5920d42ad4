//! All equilibria at fixed parameters.

use bifurc_dynamics::equilibria::{Effort, Equilibria, Gap, MAX_CERTIFIED, Search};
use bifurc_report::{Code, Command, Outcome};

use super::coverage::{reason, suggest_domain};
use super::study::Study;
use crate::{Error, Model, Options};

/// Every equilibrium in the domain with its eigenvalues and type, and whether it is proved that there is
/// no other.
pub fn equilibria(model: &Model, options: &Options) -> Result<Outcome, Error> {
    Study::new(model, Command::Equilibria, &[], options)?.audited(|study| {
        let mut outcome = study.outcome();
        study.add_equilibria(&mut outcome)?;
        Ok(outcome)
    })
}

impl Study<'_> {
    /// For a study without varied parameters: finds the equilibria, and puts them into `outcome`.
    pub fn add_equilibria(&self, outcome: &mut Outcome) -> Result<Equilibria, Error> {
        self.options.progress.report("Searching for equilibria", 0, 0);
        let search = Search::new(&self.field, &[], self.options.local);
        let found = search.at(&[], Effort::Thorough);
        if found.points.is_empty() {
            self.check_defined(&search)?;
        }
        let mut converter = self.converter();
        for (point, standing) in found.points.iter().zip(&found.standings) {
            let mut equilibrium = converter.found(point, standing);
            if !standing.is_certified {
                equilibrium.warn(Code::Uncertified, self.why_uncertified());
            }
            outcome.equilibria.push(equilibrium);
        }
        if let Some(Gap::Conflict(point)) = &found.gap {
            let place = converter.phrase(point);
            outcome.warn(Code::SearchConflict, format!("Two methods disagree on whether there is an equilibrium at {place}. This is a fault of bifurc; please report it."));
        }
        let isolated = found.continuum.is_none() && self.field.system().free_totals.is_empty();
        (outcome.complete, outcome.isolated) = (Some(found.gap.is_none()), Some(isolated));
        outcome.search = found
            .gap
            .as_ref()
            .filter(|_| found.continuum.is_none())
            .map(|gap| format!("There may be others: {}.", reason(gap, &mut converter)));
        if let Some(point) = &found.continuum {
            let place = converter.phrase(point);
            outcome.notes.push(format!(
                "A continuum of equilibria passes through {place}. Only isolated ones are listed."
            ));
        }
        suggest_domain(outcome, found.gap.as_ref(), &converter);
        self.add_digits(outcome)?;
        Ok(found)
    }

    fn why_uncertified(&self) -> String {
        let cause = if self.field.dimension() > MAX_CERTIFIED {
            format!("that is tried for at most {MAX_CERTIFIED} variables")
        } else {
            "the Jacobian is singular or undefined here, or nearly so".to_owned()
        };
        format!(
            "The rates balance within rounding, but it is not proved that this is an equilibrium: {cause}."
        )
    }

    /// Finding nothing is no result if the field cannot be evaluated anywhere.
    pub(super) fn check_defined(&self, search: &Search) -> Result<(), Error> {
        let system = self.field.system();
        let parameters: Vec<f64> = self.axes.iter().map(|axis| axis.at(0.5)).collect();
        let Some((equation, point, value)) = search.undefined(&parameters) else { return Ok(()) };
        let variable = &self.model.inner.variables[system.kept[equation]];
        let state = self.converter().phrase(&point);
        let message = format!(
            "the equation of `{}` gives {value} at {state}, and the field is not finite at any other state that was tried",
            variable.name
        );
        Err(Error::no_result(Code::UndefinedField, variable.place.error(message)))
    }
}
