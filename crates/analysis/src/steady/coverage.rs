//! Saying how far a search can be trusted.

use bifurc_dynamics::equilibria::Gap;
use bifurc_dynamics::{Coverage, Kind};
use bifurc_report::{Code, Outcome};

use super::convert::{Converter, curve_kind};

/// Warnings of one sort beyond this many are only counted.
const MAX_LISTED: usize = 4;

/// Why a search for equilibria is not complete, as a clause.
pub(super) fn reason(gap: &Gap, converter: &mut Converter) -> String {
    match gap {
        Gap::Local => "only what is reached from the initial state was followed (--local)".into(),
        Gap::NoDomain => "the model has no domain, so the search started from the initial state, from simulation and from points around them".into(),
        Gap::TooLarge(limit) => format!("the interval search takes at most {limit} variables, so Newton's method and simulation stood in for it"),
        Gap::Continuum => "the equilibria are not isolated".into(),
        Gap::Budget => "the interval search used up its work budget; a smaller domain may help".into(),
        Gap::Unbounded => "nothing could be proved far out in the unbounded domain".into(),
        Gap::Conflict(point) => {
            format!("the interval search is in conflict with a check on the equations as written, at {}", converter.phrase(point))
        }
        Gap::Undecided(point) => {
            format!("intervals cannot decide near {}, where there is a multiple root or the field is singular", converter.phrase(point))
        }
    }
}

/// Fills in how the curves of `outcome` were sought, and warns of whatever may be missing.
pub(crate) fn report(outcome: &mut Outcome, coverage: &Coverage, converter: &mut Converter) {
    let (searches, proved) = (coverage.searches, coverage.proved);
    let seeds = match &coverage.gap {
        None => format!("All equilibria were found, with proof, at {searches} choices of the parameters"),
        Some(gap) if proved == 0 => format!(
            "There may be other equilibria: {}. They were sought at {searches} choice{} of the parameters",
            reason(gap, converter),
            if searches == 1 { "" } else { "s" }
        ),
        Some(gap) => format!(
            "There may be other equilibria at {} of the {searches} choices of the parameters where they were sought: {}. Those found were taken as seeds",
            searches - proved,
            reason(gap, converter)
        ),
    };
    outcome.search = Some(if outcome.axes.len() == 1 {
        format!(
            "{seeds}, and every branch through them was followed. That there is no other branch in between is not proved."
        )
    } else {
        format!(
            "{seeds}, and followed along {} lines. That no closed curve hides between the lines is not proved.",
            coverage.lines
        )
    });
    // Between the searched values nothing is proved, so a result with curves is never called complete.
    outcome.complete = coverage.gap.as_ref().map(|_| false);
    outcome.isolated = Some(converter.field.system().free_totals.is_empty() && coverage.continua.is_empty());
    let name = |kind: Kind| {
        if kind == Kind::Equilibrium {
            "branch of equilibria".into()
        } else {
            format!("{} curve", curve_kind(kind).title())
        }
    };
    let continua = coverage.continua.iter().take(1).map(|point| {
        format!(
            "The equilibria form a continuum through {}. Bifurcations on it are not sought.",
            converter.phrase(point)
        )
    });
    warn(outcome, Code::Continuum, continua.collect());
    let lost = coverage.lost.iter().filter(|lost| !matches!(lost.0, Kind::Border(_))).map(|(kind, point)| {
        format!(
            "A {} through {} could not be followed, and is missing: its equations are singular there.",
            name(*kind),
            converter.phrase(point)
        )
    });
    warn(outcome, Code::CurveNotStarted, lost.collect());
    let broken = coverage.broken.iter().map(|(kind, point)| {
        format!(
            "The search lost a {} at {}, so curves beyond that point may be missing.",
            name(*kind),
            converter.phrase(point)
        )
    });
    warn(outcome, Code::CurveLost, broken.collect());
    let blind = coverage.blind.iter().map(|point| {
        format!(
            "The eigenvalues could not be computed at {}, so bifurcations near there may be missing.",
            converter.phrase(point)
        )
    });
    warn(outcome, Code::NoEigenvalues, blind.collect());
    let unresolved = coverage.unresolved.iter().map(|(kind, point)| {
        format!(
            "Rounding blurs the test functions of the {} near {}, so special points there may be missing or misplaced.",
            name(*kind),
            converter.phrase(point)
        )
    });
    warn(outcome, Code::FewDigits, unresolved.collect());
    let degenerate = coverage.degenerate.iter().map(|(kind, point)| {
        let coefficient = if *kind == Kind::Hopf { "l1" } else { "a" };
        format!(
            "{coefficient} is zero within rounding all along the {} through {}, so its sign means nothing.",
            name(*kind),
            converter.phrase(point)
        )
    });
    warn(outcome, Code::Degenerate, degenerate.collect());
    suggest_domain(outcome, coverage.gap.as_ref(), converter);
}

fn warn(outcome: &mut Outcome, code: Code, mut warnings: Vec<String>) {
    let more = warnings.len().saturating_sub(MAX_LISTED);
    warnings.truncate(MAX_LISTED);
    if let Some(last) = warnings.last_mut().filter(|_| more > 0) {
        *last += &format!(" The same holds at {more} more.");
    }
    warnings.into_iter().for_each(|warning| outcome.warn(code, warning));
}

pub(super) fn suggest_domain(outcome: &mut Outcome, gap: Option<&Gap>, converter: &Converter) {
    if matches!(gap, Some(Gap::NoDomain | Gap::Unbounded)) {
        super::domain::suggest(outcome, converter.field.system());
    }
}
