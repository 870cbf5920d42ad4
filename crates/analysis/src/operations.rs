//! The operations as they are called: each first fits the model to what is asked of it.

use std::borrow::Cow;

use bifurc_report::{CurveKind, Outcome};

use crate::model::refusal;
use crate::{Error, Model, Options, Overrides, Subject, steady};

/// Every equilibrium in the domain with its eigenvalues and type, and whether it is proved that there is
/// no other.
pub fn equilibria(model: &Model, options: &Options) -> Result<Outcome, Error> {
    analyse(model, options, steady::equilibria)
}

/// Every branch of equilibria over the range of [`Options::vary`], with its folds, Hopf points and
/// crossings.
pub fn sweep(model: &Model, options: &Options) -> Result<Outcome, Error> {
    overlaid(model, options, steady::sweep)
}

/// A sweep over [`Options::vary`] with its families of cycles: those born at its Hopf points, those that
/// simulation finds, and those that branch off either.
pub fn cycles(model: &Model, options: &Options) -> Result<Outcome, Error> {
    overlaid(model, options, crate::cycles::cycles)
}

/// Every curve of one kind in the model's plane, with its points of codimension two.
///
/// For [`CurveKind::Bt`], the Bogdanov-Takens curves as the third parameter [`Options::vary`] moves; without
/// one, the plane's Bogdanov-Takens points and the curves that leave them.
pub fn trace(model: &Model, kind: CurveKind, options: &Options) -> Result<Outcome, Error> {
    analyse(model, options, |model, options| steady::trace(model, kind, options))
}

/// All fold, Hopf and branch curves in the model's plane, their points of codimension two, and the regions
/// between them with the equilibria that live in each. [`Options::cycles`] adds the curves and counts of cycles.
pub fn diagram(model: &Model, options: &Options) -> Result<Outcome, Error> {
    analyse(model, options, steady::diagram)
}

/// The equilibria with their separatrices, the cycles, the solution from the initial state and the flow; in
/// the plane also the nullclines. Reads the options `axes`, `y`, `window`, `log`, `local` and `vary`.
pub fn portrait(model: &Model, options: &Options) -> Result<Outcome, Error> {
    analyse(model, options, crate::portrait::portrait)
}

/// Exact formulas. It reads the options `keep`, `unit` and `timeout`.
pub fn derive(model: &Model, subject: Subject, options: &Options) -> Result<Outcome, Error> {
    let operation = |model: &Model, options: &Options| crate::derive::derive(model, subject, options);
    match subject {
        // These hold at any state, so a counter is no obstacle.
        Subject::Jacobian | Subject::Forms => operation(model, options),
        _ => analyse(model, options, operation),
    }
}

/// Runs `operation` on the model with what is varied frozen, and without its counters.
fn analyse(
    model: &Model,
    options: &Options,
    operation: impl FnOnce(&Model, &Options) -> Result<Outcome, Error>,
) -> Result<Outcome, Error> {
    let model = fitted(model, options)?;
    let parameters = &model.inner.parameters;
    let ranged: Vec<usize> = (0..parameters.len()).filter(|&at| parameters[at].range.is_some()).collect();
    let Some((inner, counters)) = model.inner.without_counters(&ranged) else {
        return operation(&model, options);
    };
    let windows = options.window.iter().map(|window| &window.0);
    let mut named =
        options.y.iter().chain(&options.unit).chain(&options.log).chain(&options.axes).chain(windows);
    let list = bifurc_report::number::listed(counters.iter().cloned(), 12);
    if let Some(name) =
        named.find(|name| model.inner.spelling(name).is_some() && inner.spelling(name).is_none())
    {
        return Err(refusal(format!(
            "`{name}` is left out of the analysis with the counters ({list}), which no equation reads; \
             `simulate` shows it"
        )));
    }
    let mut outcome = operation(&Model { inner }, options)?;
    let note = match counters.len() {
        1 => format!("{list} is a counter that no equation reads. It is left out, and need not be at rest."),
        _ => format!(
            "{list} are counters that no other equation reads. They are left out, and need not be at rest."
        ),
    };
    outcome.notes.insert(0, note);
    Ok(outcome)
}

/// The model in which `--vary` names a parameter, and `--y` a variable or a definition.
pub(crate) fn fitted<'a>(model: &'a Model, options: &Options) -> Result<Cow<'a, Model>, Error> {
    let mut model = Cow::Borrowed(model);
    if let Some(name) = options.vary.as_deref().filter(|name| model.inner.needs_freezing(name)) {
        model = Cow::Owned(model.into_owned().with(&Overrides::new().vary(name))?);
    }
    let is_formula = |text: &&str| !bifurc_expr::is_name(text) && model.inner.spelling(text).is_none();
    if let Some(formula) = options.y.as_deref().filter(is_formula) {
        model.to_mut().inner.define_formula(formula).map_err(Error::input)?;
    }
    Ok(model)
}

/// Adds the solution of [`Options::trajectory`] to the result of `operation`.
fn overlaid(
    model: &Model,
    options: &Options,
    operation: fn(&Model, &Options) -> Result<Outcome, Error>,
) -> Result<Outcome, Error> {
    let Some(time) = options.trajectory else { return analyse(model, options, operation) };
    let model = fitted(model, options)?;
    let whole = model.inner.thawed().map(|inner| Model { inner });
    let moves = |whole: &Model| options.vary.as_ref().is_some_and(|name| whole.variable(name).is_ok());
    let whole = whole.filter(moves).ok_or_else(|| refusal("--trajectory needs --vary to name a variable"))?;
    let Options { progress, cancellation, .. } = options.clone();
    let solution = crate::simulate(&whole, time, &Options { progress, cancellation, ..Options::default() })?;
    let mut outcome = analyse(&model, options, operation)?;
    for (code, warning) in solution.coded_warnings().filter(|warning| warning.0 == crate::Code::EarlyEnd) {
        outcome.warn(code, warning);
    }
    outcome.notes.push("The trajectory is that of the full model, in which no variable is frozen.".into());
    (outcome.trajectory, outcome.early_end) = (solution.trajectory, solution.early_end);
    Ok(outcome)
}
