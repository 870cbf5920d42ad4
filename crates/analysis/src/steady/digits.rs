//! `--digits`: rigorous enclosures of the equilibria and special points of a result.

use std::time::Duration;

use bifurc_algebra::{Budget, Rational, Rounding};
use bifurc_model::PointKind;
use bifurc_proof::verify::{Approximation, Degeneracy, enclose};
use bifurc_report::{Code, CurveKind, Enclosure, Outcome, Special, SpecialKind, Values};
use rayon::prelude::*;

use super::study::Study;
use crate::Error;
use crate::model::refusal;
use crate::verify::enclosures;

const MAX_DIGITS: usize = 10_000;
/// For each point.
const TIMEOUT: Duration = Duration::from_secs(30);

impl Study<'_> {
    /// If digits are asked for, adds them to each point, or a warning that says why it has none.
    pub(super) fn add_digits(&self, outcome: &mut Outcome) -> Result<(), Error> {
        let Some(digits) = self.options.digits else { return Ok(()) };
        if !(1..=MAX_DIGITS).contains(&digits) {
            return Err(refusal(format!("--digits {digits}: it must be between 1 and {MAX_DIGITS}")));
        }
        self.options.progress.report("Enclosing points", 0, 0);
        let equilibria = outcome.equilibria.iter_mut().zip(1..).map(|(equilibrium, number)| {
            let approximation =
                self.approximation(PointKind::Equilibrium, &equilibrium.state, &Values::default());
            (format!("Equilibrium {number}"), approximation, &mut equilibrium.enclosures)
        });
        let special = outcome
            .special
            .iter_mut()
            .map(|own| (own.label.clone(), self.of_special(own), &mut own.enclosures));
        let jobs: Vec<(String, Option<Approximation>, &mut Vec<Enclosure>)> =
            equilibria.chain(special).collect();
        let warnings = jobs.into_par_iter().filter_map(|(label, approximation, slot)| {
            let budget = Budget::new(self.options.timeout.unwrap_or(TIMEOUT));
            let approximation = approximation?;
            match self
                .options
                .cancellation
                .watch(|| enclose(&self.model.inner, &self.field, &approximation, digits, budget))
            {
                Ok(sample) => {
                    *slot = enclosures(&[sample.parameters, sample.state, sample.figures].concat(), digits)
                }
                Err(reason) => return Some(format!("{label} has no enclosure: {reason}.")),
            }
            None
        });
        for warning in warnings.collect::<Vec<String>>() {
            outcome.warn(Code::NoEnclosure, warning);
        }
        Ok(())
    }

    fn approximation(&self, kind: PointKind, state: &Values, parameters: &Values) -> Option<Approximation> {
        let system = self.field.system();
        let state = system.kept.iter().map(|&index| state.get(&system.coordinates[index].name));
        let point =
            state.chain(system.varied.iter().map(|own| parameters.get(&own.name))).collect::<Option<_>>()?;
        Some(Approximation {
            kind,
            degeneracy: None,
            point,
            omega: None,
            fixed: None,
            unit: self.layout.unit,
        })
    }

    /// `None` for a point that is no equilibrium.
    fn of_special(&self, special: &Special) -> Option<Approximation> {
        let point = &special.point;
        let (kind, degeneracy) = match (special.kind, special.curve) {
            (SpecialKind::Mark, Some(CurveKind::Equilibrium)) => (PointKind::Equilibrium, None),
            (SpecialKind::Fold, _) | (SpecialKind::Mark, Some(CurveKind::Fold)) => (PointKind::Fold, None),
            (SpecialKind::Hopf, _) | (SpecialKind::Mark, Some(CurveKind::Hopf)) => (PointKind::Hopf, None),
            (SpecialKind::Branch, _) | (SpecialKind::Mark, Some(CurveKind::Branch)) => {
                (PointKind::Branch, None)
            }
            (SpecialKind::Bt, _) | (SpecialKind::Mark, Some(CurveKind::Bt)) => (PointKind::Bt, None),
            (SpecialKind::Cusp, _) => (PointKind::Cusp, None),
            (SpecialKind::Bautin, _) => (PointKind::Bautin, None),
            (SpecialKind::ZeroHopf, _) => (PointKind::Hopf, Some(Degeneracy::ZeroEigenvalue)),
            (SpecialKind::DoubleHopf, _) => (PointKind::Hopf, Some(Degeneracy::SecondPair(point.omega2?))),
            (SpecialKind::FoldBranch, _) => (PointKind::Branch, Some(Degeneracy::Flat)),
            _ => return None,
        };
        let approximation = self.approximation(kind, &point.state, &point.parameters)?;
        let is_here = |&&(position, value): &&(usize, f64)| {
            (approximation.point[self.field.dimension() + position] - value).abs() <= 1e-12 * value.abs()
        };
        let mark = self.layout.marks.iter().find(is_here).filter(|_| special.kind == SpecialKind::Mark);
        let is_oscillating = matches!(kind, PointKind::Hopf | PointKind::Bautin);
        Some(Approximation {
            degeneracy,
            omega: if is_oscillating { Some(point.omega1.or(point.omega)?) } else { None },
            fixed: mark.and_then(|&(position, value)| Some((position, as_written(value)?))),
            ..approximation
        })
    }
}

/// The number that a user most likely typed to get this double: a short decimal, or a simple fraction.
fn as_written(value: f64) -> Option<Rational> {
    let exact = Rational::from_f64(value)?;
    let decimal = |digits: i32| exact.rounded(exact.decimal_exponent() + 1 - digits, Rounding::Nearest);
    let fraction = |denominator: i64| Rational::new((value * denominator as f64).round() as i64, denominator);
    let mut candidates =
        (1..=14).map(decimal).chain((2..=10_000).map(fraction)).chain((15..=17).map(decimal));
    candidates.find(|candidate| candidate.to_f64() == value)
}
