//! The operations on cycles and their bifurcations.

mod convert;
mod meaning;
mod plane;

use bifurc_dynamics::Survey;
use bifurc_orbits::cycle::MAX_VARIABLES;
use bifurc_orbits::cycle::search::Search;
use bifurc_report::{Code, Command, CurveKind, Outcome};

use crate::steady::Study;
use crate::{Error, Model, Options};
use convert::Presenter;

pub(crate) use plane::{add_to_diagram, count_in_regions, trace};

/// A sweep over [`Options::vary`] with its families of cycles: those born at its Hopf points, those that
/// simulation finds, and those that branch off either.
pub fn cycles(model: &Model, options: &Options) -> Result<Outcome, Error> {
    Study::of_line(model, Command::Cycles, options)?.audited(families)
}

fn families(study: &Study) -> Result<Outcome, Error> {
    check_size(study)?;
    let (survey, options) = (study.survey(), study.options);
    let sweep = bifurc_dynamics::sweep(&survey, &study.layout);
    let mut outcome = study.present(&survey, &sweep)?;
    options.progress.report("Following cycles", 0, 0);
    let families = search(study, &survey).families(&sweep);
    let mut presenter = Presenter::new(study, &mut outcome);
    families.curves.iter().for_each(|family| presenter.add_curve(CurveKind::Cycle, family));
    presenter.report_families(&families);
    outcome.notes.push(match options.local {
        true => "Cycles were sought from the Hopf points alone; there may be others.".into(),
        false => "Cycles were sought from the Hopf points and by simulation; there may be others.".into(),
    });
    outcome.label_special_points();
    Ok(outcome)
}

pub(crate) fn check_size(study: &Study) -> Result<(), Error> {
    match study.field.dimension() {
        ..=MAX_VARIABLES => Ok(()),
        count => Err(Error::no_result(
            Code::TooManyVariables,
            format!(
                "error: cycles are computed for at most {MAX_VARIABLES} variables, and this model has {count}"
            ),
        )),
    }
}

pub(crate) fn search<'a>(study: &'a Study, survey: &'a Survey) -> Search<'a> {
    Search { survey, layout: &study.layout, points: study.options.points, local: study.options.local }
}
