//! `simulate`: one solution in time.

use std::ops::ControlFlow;

use bifurc_expr::{Expr, Tape};
use bifurc_orbits::integrate::{Ending, Flow, Request, Stop};
use bifurc_orbits::series::{Recorder, Series};
use bifurc_report::{Code, Column, Command, EarlyEnd, EarlyEndKind, Orbit, Outcome, Values};

use crate::model::refusal;
use crate::operations::fitted;
use crate::{Error, Model, Options};

/// The error allowed in a step. Over a solution of ordinary length it adds up to less than 1e-8.
const TOLERANCE: f64 = 1e-11;
/// Evenly spaced times, unless `--points` says otherwise.
const POINTS: usize = 1001;
/// The most numbers at those times. A model with very many quantities gets fewer times.
const USUAL_VALUES: usize = 5_000_000;
/// The most numbers in a trajectory.
const MAX_VALUES: usize = 20_000_000;
/// Steps times the cost of a step, in instructions of a tape: some tens of seconds.
const WORK: usize = 2_000_000_000;
/// The part of the time before a blow-up that is left out of the trajectory, where it would dwarf the rest.
const LAST_MOMENT: f64 = 1e-3;

/// The solution from the model's initial state at time 0 to `time`, which may be negative.
///
/// Explicit time and switches are allowed. A solution that ends early, as by blow-up, is a result with
/// [`Outcome::early_end`] in place of final values. Reads the options `points`, `y` and `log`.
pub fn simulate(model: &Model, time: f64, options: &Options) -> Result<Outcome, Error> {
    if !(1e-100..=1e100).contains(&time.abs()) {
        return Err(refusal("the time to simulate must not be 0: its size must be from 1e-100 to 1e100"));
    }
    let model = &*fitted(model, &Options { y: options.y.clone(), ..Options::default() })?;
    let mut outcome = model.start(Command::Simulate, &[], options)?;
    let mut field = model.inner.flow();
    let start = initial_state(model, &field.initial)?;
    let definitions = field.definitions.iter();
    let names: Vec<&str> =
        model.variables().chain(definitions.clone().map(|entry| entry.name.as_str())).collect();
    let outputs: Vec<Expr> =
        field.state.iter().copied().chain(definitions.map(|entry| entry.value)).collect();
    let points = options.points.unwrap_or(POINTS.min(USUAL_VALUES / names.len())).max(2);
    if options.points.is_some() && points.saturating_mul(names.len()) > MAX_VALUES {
        return Err(refusal(format!("{points} points of {} quantities are too many to keep", names.len())));
    }
    let flow = Flow::new(&mut field.graph, &field.state, &[], field.time, &field.rates);
    let observed = Tape::new(&field.graph, &[&field.state[..], &[field.time]].concat(), &outputs);

    let mut recorder = Recorder::new(&observed, &start, time, points, options.points.is_none());
    let max_steps = WORK / (flow.cost() + observed.cost() + 10 * start.len() + 200);
    let mut shown = 0;
    let request = Request { start: &start, duration: time, tolerance: TOLERANCE, max_steps };
    let ending = flow.integrate(request, &mut |step| {
        recorder.record(step);
        let done = (100.0 * step.times[1] / time) as usize;
        if std::mem::replace(&mut shown, done) != done {
            options.progress.report("Integrating", done, 100);
        }
        if options.cancellation.is_cancelled() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    options.cancellation.check()?;

    let early_end = early_end(&ending, &outcome.variables);
    if let (Some((_, reason)), 0) = (&early_end, ending.steps) {
        return Err(Error::no_result(Code::UndefinedField, reason));
    }
    let is_blow_up = matches!(ending.stop, Stop::BlowUp { .. });
    let until = ending.time * if is_blow_up { 1.0 - LAST_MOMENT } else { 1.0 };
    let logarithmic: Vec<bool> = names.iter().map(|name| model.is_logarithmic(name, options)).collect();
    let series = recorder.finish(until, &logarithmic);
    outcome.notes.push(method_note(&ending));
    outcome.notes.extend(domain_note(model, &series));
    if let Some((kind, reason)) = early_end {
        outcome.early_end = Some(EarlyEnd::new(kind, ending.time));
        outcome.warn(Code::EarlyEnd, reason);
    } else {
        let last = series.columns.iter().filter_map(|column| column.last().copied());
        outcome.final_values = Some(names.iter().copied().zip(last).collect::<Values>());
    }
    let columns = names.iter().zip(series.columns).map(|(name, values)| Column::new(*name, values));
    let mut orbit = Orbit::new(series.times, columns.collect());
    if time < 0.0 {
        orbit.time.reverse();
        orbit.columns.iter_mut().for_each(|column| column.values.reverse());
    }
    outcome.trajectory = Some(orbit);
    Ok(outcome)
}

/// Fills in each value that an invariant fixes, by being linear in its variable and having no other unknown.
pub(crate) fn completed(model: &Model, given: &[Option<f64>]) -> Vec<Option<f64>> {
    let (inner, mut values) = (&model.inner, given.to_vec());
    let mut graph = inner.graph.clone();
    let variables = inner.variables.iter().map(|variable| variable.symbol);
    let inputs: Vec<Expr> =
        variables.chain(inner.parameters.iter().map(|parameter| parameter.symbol)).collect();
    for invariant in &inner.invariants {
        let residual = graph.sub(invariant.left, invariant.right);
        let used = graph.symbols(&[residual]);
        let unknown: Vec<usize> =
            (0..values.len()).filter(|&i| values[i].is_none() && used.contains(&inputs[i])).collect();
        let [variable] = unknown[..] else { continue };
        let slope = graph.derivative(residual, inputs[variable]);
        if !graph.symbols(&[slope]).contains(&inputs[variable]) {
            let state = values.iter().map(|value| value.unwrap_or(0.0));
            let point: Vec<f64> = state.chain(model.parameters().map(|(_, value)| value)).collect();
            let root = graph.div(residual, slope);
            let value = 0.0 - Tape::new(&graph, &inputs, &[root]).evaluator::<f64>(()).run(&point)[0];
            values[variable] = value.is_finite().then_some(value);
        }
    }
    values
}

fn initial_state(model: &Model, given: &[Option<f64>]) -> Result<Vec<f64>, Error> {
    let given = completed(model, given);
    given.iter().copied().collect::<Option<_>>().ok_or_else(|| {
        let missing = model.variables().zip(&given).filter(|(_, value)| value.is_none());
        let flags: Vec<String> = missing.map(|(name, _)| format!("--initial {name}=VALUE")).collect();
        let error = bifurc_model::Error::new("a simulation needs an initial value for every variable");
        Error::bad_input(
            Code::MissingInitial,
            error.help(format!("fill in `initial` in the spec, or add {}", flags.join(" "))),
        )
    })
}

/// `value` to ten digits, without zeros at the end.
fn rounded(value: f64) -> String {
    let short: f64 = format!("{value:.9e}").parse().unwrap_or(value);
    let is_moderate = short == 0.0 || (1e-4..1e10).contains(&short.abs());
    if is_moderate { short.to_string() } else { format!("{short:e}") }
}

fn early_end(ending: &Ending, variables: &[String]) -> Option<(EarlyEndKind, String)> {
    let (kind, reason) = match &ending.stop {
        Stop::Finished | Stop::Asked => return None,
        Stop::Budget => (EarlyEndKind::Budget, format!("the limit of {} steps is reached", ending.steps)),
        Stop::BlowUp { variable } => (
            EarlyEndKind::BlowUp,
            format!("{} blows up, becoming infinite in finite time", variables[*variable]),
        ),
        Stop::Overflow { variable } => {
            (EarlyEndKind::Overflow, format!("{} has grown too large to follow", variables[*variable]))
        }
        Stop::Undefined { equation, value, state } => {
            let value = if value.is_nan() { "undefined (NaN)" } else { "infinite" };
            let (name, state) = (&variables[*equation], assignments(variables, state));
            (EarlyEndKind::Undefined, format!("the equation of {name} is {value} at {state}"))
        }
        Stop::Singular { variable } => {
            let (name, state) = (&variables[*variable], assignments(variables, &ending.state));
            (EarlyEndKind::Singular, format!("{name} changes too fast for any step at {state}"))
        }
        Stop::Chatter => {
            let state = assignments(variables, &ending.state);
            (EarlyEndKind::Singular, format!("switches flip back and forth without end at {state}"))
        }
    };
    Some((kind, format!("The solution ends at t = {}: {reason}.", rounded(ending.time))))
}

fn assignments(variables: &[String], state: &[f64]) -> String {
    const SHOWN: usize = 30;
    let pairs = variables.iter().zip(state).take(SHOWN);
    let mut words: Vec<String> = pairs.map(|(name, &value)| format!("{name} = {}", rounded(value))).collect();
    words.extend((state.len() > SHOWN).then(|| format!("and {} more", state.len() - SHOWN)));
    words.join(", ")
}

fn method_note(ending: &Ending) -> String {
    match ending.stiff_steps {
        0 => format!("{} steps by an explicit Runge-Kutta method.", ending.steps),
        stiff => {
            format!("{} steps, {stiff} of them by an implicit method for stiff equations.", ending.steps)
        }
    }
}

/// Says which variable is the first to leave the domain, by more than the error of the solution.
fn domain_note(model: &Model, series: &Series) -> Option<String> {
    let variables = &model.inner.variables;
    let faces = variables.iter().enumerate().flat_map(|(column, variable)| {
        let ends = [(variable.domain.lower, -1.0), (variable.domain.upper, 1.0)];
        ends.into_iter().filter_map(move |(bound, outward)| Some((bound?, (column, outward))))
    });
    let (bounds, faces): (Vec<Expr>, Vec<(usize, f64)>) = faces.unzip();
    let exits = model.numbers(&model.inner.graph, &bounds).into_iter().zip(faces);
    let exits = exits.filter_map(|(bound, (column, outward))| {
        let values = &series.columns[column];
        let error = 1e-7 * values.iter().fold(0.0, |size: f64, value| size.max(value.abs()));
        Some((values.iter().position(|value| outward * (value - bound) > error)?, column))
    });
    let (row, column) = exits.min()?;
    Some(format!("{} is outside the domain at t = {}.", variables[column].name, rounded(series.times[row])))
}
