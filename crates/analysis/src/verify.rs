//! `verify`: the verdicts on a spec's claims.

use std::sync::atomic::{AtomicUsize, Ordering};

use bifurc_algebra::{Ball, Rational, Rounding};
use bifurc_model::Expected;
use bifurc_proof::verify::{Decision, Statement, renamed_figures};
use bifurc_report::{Claim, Code, Command, Enclosure, Outcome, Point, Values, Verdict};
use rayon::prelude::*;

use crate::{Error, Model, Options};

/// Decides the model's claims. A verdict other than the expected one is a result, and no error.
///
/// Reads the options `claims` and `timeout`.
pub fn verify(model: &Model, options: &Options) -> Result<Outcome, Error> {
    let mut outcome = model.start(Command::Verify, &[], options)?;
    let claims = chosen(&model.inner, &options.claims)?;
    // Every claim is read before any is decided, so that a slip in the last costs no waiting.
    let statements = claims.iter().map(|claim| Statement::new(&model.inner, claim));
    let statements: Vec<Statement> =
        statements.collect::<Result<_, _>>().map_err(|error| Error::input_or(Code::BadClaim, error))?;
    let done = AtomicUsize::new(0);
    let decide = |(claim, statement): (&&bifurc_model::Claim, &Statement)| {
        let decision = options.cancellation.watch(|| statement.decide(options.timeout));
        options.progress.report("Deciding claims", done.fetch_add(1, Ordering::Relaxed) + 1, claims.len());
        (decision.is_conflict, record(claim, statement.scope(), decision))
    };
    let decided: Vec<(bool, Claim)> =
        claims.par_iter().zip(&statements).with_max_len(1).map(decide).collect();
    options.cancellation.check()?;
    for (is_conflict, claim) in decided {
        if is_conflict {
            let text = format!(
                "The proof of \"{}\" conflicts with a point that was found. This is a bug in bifurc.",
                claim.name
            );
            outcome.warn(Code::ProofConflict, text);
        }
        outcome.claims.push(claim);
    }

    for note in statements.iter().flat_map(Statement::notes) {
        if !outcome.notes.contains(note) {
            outcome.notes.push(note.clone());
        }
    }
    let renamed = renamed_figures(&model.inner).filter(|_| !claims.is_empty());
    outcome.notes.extend(renamed.map(|(taken, free)| {
        format!("The model has its own {taken}, so in claims the built-in figure is {free}.")
    }));
    let ranging =
        model.inner.parameters.iter().filter(|parameter| parameter.overridden && parameter.range.is_some());
    for parameter in ranging {
        let text = format!(
            "Claims speak of the whole range of {}, whatever its value: use `--range` or `where` to narrow it.",
            parameter.name
        );
        outcome.warn(Code::OptionIgnored, text);
    }
    Ok(outcome)
}

/// The claims with these names, in the spec's order.
fn chosen<'a>(
    model: &'a bifurc_model::Model,
    names: &[String],
) -> Result<Vec<&'a bifurc_model::Claim>, Error> {
    let known = || model.claims.iter().map(|claim| claim.name.as_str());
    if let Some(name) = names.iter().find(|name| !known().any(|known| known == *name)) {
        let help = bifurc_expr::suggestion(name, known()).unwrap_or_else(|| match known().count() {
            0 => "the model makes no claims".to_owned(),
            _ => format!("the claims are `{}`", known().collect::<Vec<_>>().join("`, `")),
        });
        return Err(Error::bad_input(
            Code::UnknownName,
            bifurc_model::Error::new(format!("unknown claim `{name}`")).help(help),
        ));
    }
    Ok(model.claims.iter().filter(|claim| names.is_empty() || names.contains(&claim.name)).collect())
}

fn record(claim: &bifurc_model::Claim, scope: String, decision: Decision) -> Claim {
    let mut record =
        Claim::new(&claim.name, claim.says.as_str(), verdict(decision.verdict), verdict(claim.expect));
    record.scope = scope;
    record.note = claim.note.clone().unwrap_or_default();
    record.correction.clone_from(&claim.correction);
    record.method = decision.method.to_owned();
    record.evidence = decision.evidence;
    let Some(sample) = decision.sample else { return record };
    record.enclosures = enclosures(&sample.figures, decision.digits);
    if record.verdict == Verdict::Refuted {
        let values = |balls: &[(String, Ball)]| {
            balls.iter().map(|(name, ball)| (name, ball.to_f64())).collect::<Values>()
        };
        let mut point = Point::default();
        (point.parameters, point.state) = (values(&sample.parameters), values(&sample.state));
        record.counterexample = Some(point);
    }
    record
}

fn verdict(verdict: Expected) -> Verdict {
    match verdict {
        Expected::Proved => Verdict::Proved,
        Expected::Refuted => Verdict::Refuted,
        Expected::Empty => Verdict::Empty,
        Expected::Undecided => Verdict::Undecided,
    }
}

/// The balls as decimals with that many digits, the ends rounded outwards.
pub(crate) fn enclosures(balls: &[(String, Ball)], digits: usize) -> Vec<Enclosure> {
    let enclosure = |(name, ball): &(String, Ball)| {
        let [lower, upper] = ball.bounds()?;
        // Around zero no digit is significant, and only the size of the ends tells anything.
        let (middle, digits) = match ball.sign() {
            Some(_) => ((&lower + &upper) / Rational::from(2), digits),
            None => (Rational::ZERO, 2),
        };
        let ends = [lower.to_decimal(digits, Rounding::Down), upper.to_decimal(digits, Rounding::Up)];
        Some(Enclosure::new(name, middle.to_decimal(digits, Rounding::Nearest), ends))
    };
    balls.iter().filter_map(enclosure).collect()
}
