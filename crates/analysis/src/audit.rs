//! The audit of every result, and the finer runs that its doubts ask for.

use std::sync::{Mutex, PoisonError};

use bifurc_algebra::Complex;
use bifurc_audit::{Equations, Findings, Search};
use bifurc_dynamics::linalg::Bordered;
use bifurc_expr::{Expr, Tape};
use bifurc_report::{Command, Outcome};

use crate::steady::Study;
use crate::{Error, Model, Options};

/// A result with what the audit has found in it, which is not yet written into it.
pub(crate) struct Audited {
    outcome: Outcome,
    findings: Findings,
}

impl Audited {
    /// Whether this result of a finer run should take the place of `other`. It must have fewer faults, and must
    /// not have shed its doubts by losing curves.
    fn is_better_than(&self, other: &Self) -> bool {
        let faults = |Self { outcome, findings }: &Self| {
            let ends = outcome.curves.iter().flat_map(|curve| curve.ends);
            findings.weight() + outcome.coded_warnings().count() + ends.filter(|end| end.is_early()).count()
        };
        faults(self) < faults(other)
            && self.outcome.curves.len() + other.findings.doubts().count() >= other.outcome.curves.len()
    }
}

impl Study<'_> {
    /// The audited result of `operation`, or of a finer run of it if that leaves fewer doubts.
    pub fn audited(self, operation: impl Fn(&Self) -> Result<Outcome, Error>) -> Result<Outcome, Error> {
        self.refined(&|study| study.audit(operation(study)?, None))
    }

    /// The same, for an operation that calls [`Self::audit`] itself.
    pub fn refined(mut self, operation: &dyn Fn(&Self) -> Result<Audited, Error>) -> Result<Outcome, Error> {
        let mut best = operation(&self)?;
        while best.findings.weight() > 0 && self.context.refinement < self.most_refinements(&best.outcome) {
            self.context.refinement += 1;
            tracing::info!(level = self.context.refinement, "running again, more finely");
            let finer = operation(&self).ok().filter(|finer| finer.is_better_than(&best));
            self.options.cancellation.check()?;
            tracing::info!(is_better = finer.is_some(), "compared the finer run");
            best = finer.unwrap_or(best);
        }
        best.findings.record(&mut best.outcome, self.context.refinement as usize);
        Ok(best.outcome)
    }

    /// Each run takes about twice as long as the one before.
    fn most_refinements(&self, outcome: &Outcome) -> u32 {
        let has_orbits =
            outcome.curves.iter().flat_map(|curve| curve.points.first()).any(|at| !at.min.is_empty());
        match outcome.curves.len() + outcome.regions.len() {
            // Without a curve there is no step to shorten.
            0 => 0,
            _ if has_orbits || self.field.pattern().is_large() => 1,
            _ => 2,
        }
    }

    /// `search` counts equilibria, for a result with regions.
    pub fn audit(&self, outcome: Outcome, search: Option<Search>) -> Result<Audited, Error> {
        // What a cancelled run has computed is no result.
        self.options.cancellation.check()?;
        self.options.progress.report("Auditing", 0, 0);
        let (field, pattern) = (&self.field, self.field.pattern());
        let factors = Mutex::new(None);
        let solver = |entries: &[f64], shift: Complex, sizes: &[f64], [right, left]: [&mut [Complex]; 2]| {
            let mut factors = factors.lock().unwrap_or_else(PoisonError::into_inner);
            let matrix = factors.get_or_insert_with(|| Bordered::new(pattern, 0));
            let is_regular = matrix.factor(entries, shift, sizes);
            if is_regular {
                matrix.solve(right);
                matrix.solve_transposed(left);
            }
            is_regular
        };
        let original = self.unreduced_rates()?;
        let equations = Equations {
            system: field.system(),
            rates: field.rates(),
            linear: field.linear(),
            entries: (0..pattern.size()).flat_map(|i| pattern.row(i).map(move |(_, j)| (i, j))).collect(),
            original: original.as_ref().unwrap_or(field.rates()),
            solver: if pattern.is_large() { Some(&solver) } else { None },
            search,
        };
        let findings = bifurc_audit::audit(&outcome, &equations);
        findings.doubts().for_each(|(code, text)| tracing::info!(%code, text, "the audit has a doubt"));
        tracing::info!(
            curves = outcome.curves.len(),
            doubts = findings.doubts().count(),
            "audited the result"
        );
        Ok(Audited { outcome, findings })
    }

    /// The rates of all the model's variables, if some were dropped.
    fn unreduced_rates(&self) -> Result<Option<Tape>, Error> {
        let system = self.field.system();
        if system.state.len() == system.coordinates.len() {
            return Ok(None);
        }
        let varied = system.varied.iter().map(|varied| self.model.parameter(&varied.name));
        let varied: Vec<usize> = varied.collect::<Result<_, _>>()?;
        let whole = self.model.inner.unreduced_system(&varied).map_err(Error::input)?;
        let parameters = whole.varied.iter().map(|varied| varied.symbol);
        let inputs: Vec<Expr> = whole.state.iter().copied().chain(parameters).collect();
        Ok(Some(Tape::new(&whole.graph, &inputs, &whole.rates)))
    }
}

/// Audits a result of `model` once more, as the tests do after they have planted an error in it.
#[doc(hidden)]
pub fn audit_again(model: &Model, outcome: Outcome) -> Result<Outcome, Error> {
    let axes = outcome.axes.iter().filter(|_| outcome.command != Command::Portrait);
    let varied: Vec<usize> = axes.map(|axis| model.parameter(&axis.name)).collect::<Result<_, _>>()?;
    let options = Options::default();
    let study = Study::new(model, outcome.command, &varied, &options)?;
    let survey = (!outcome.regions.is_empty()).then(|| study.survey());
    let search = |at| crate::steady::count_at(survey.as_ref()?, at);
    let Audited { mut outcome, findings } = study.audit(outcome, Some(&search))?;
    findings.record(&mut outcome, 0);
    Ok(outcome)
}
