//! `portrait`: the phase portrait at fixed parameters.

use bifurc_dynamics::VectorField;
use bifurc_model::Varied;
use bifurc_orbits::cycle::MAX_VARIABLES;
use bifurc_orbits::portrait::{LimitCycle, Role, Subject, Wish};
use bifurc_report::{Axis, Command, Outcome, Path, PathKind, Portrait};

use crate::cycles::{check_size, search};
use crate::model::refusal;
use crate::simulate::completed;
use crate::steady::Study;
use crate::{Error, Model, Options};

/// More equilibria than this from a search without bounds are scattered far and wide, as a pendulum's are.
const MANY_EQUILIBRIA: usize = 12;
/// How many of those a portrait then shows.
const CENTRAL_EQUILIBRIA: usize = 5;

/// The equilibria with their separatrices, the cycles, the solution from the initial state and the flow; in
/// the plane also the nullclines. Reads the options `axes`, `y`, `window`, `log`, `local` and `vary`.
pub fn portrait(model: &Model, options: &Options) -> Result<Outcome, Error> {
    Study::new(model, Command::Portrait, &[], options)?.audited(draw)
}

fn draw(study: &Study) -> Result<Outcome, Error> {
    let (model, options) = (study.model, study.options);
    let (field, mut outcome) = (&study.field, study.outcome());
    let shown = shown_variables(model, field, options)?;
    let wishes = wishes(model, options)?;
    let found = study.add_equilibria(&mut outcome)?;
    let known = if options.vary.is_some() { cycles_of_families(model, options)? } else { Vec::new() };
    let initial: Option<Vec<f64>> = {
        let whole = completed(model, &model.inner.flow().initial);
        field.system().kept.iter().map(|&variable| whole[variable]).collect()
    };

    let mut equilibria = found.points;
    if found.gap.is_some() && equilibria.len() > MANY_EQUILIBRIA {
        keep_central(&mut equilibria, field, &wishes, initial.as_deref());
    }

    options.progress.report("Drawing the flow", 0, 0);
    let subject = Subject {
        field,
        context: &study.context,
        shown: &shown,
        wishes: &wishes,
        equilibria: &equilibria,
        has_continuum: outcome.isolated == Some(false),
        initial,
    };
    let mut names: Vec<String> = shown.iter().map(|&variable| outcome.variables[variable].clone()).collect();
    let drawing = if field.dimension() == 1 {
        // The rate has an axis of its own, on which each equilibrium is at 0.
        let rate = format!("{}'", names[0]);
        for equilibrium in &mut outcome.equilibria {
            equilibrium.definitions = equilibrium.definitions.iter().chain([(rate.as_str(), 0.0)]).collect();
        }
        names.push(rate);
        subject.draw_rate()
    } else {
        subject.draw(known)
    };
    let axes = names.into_iter().zip(&drawing.scales);
    outcome.axes = axes.map(|(name, scale)| Axis::new(name, scale.range, scale.log)).collect();
    let path = |(role, points): (Role, Vec<Vec<f64>>)| {
        let mut path = Path::new(PathKind::Flow, points);
        path.kind = match role {
            Role::Flow => PathKind::Flow,
            Role::Trajectory => PathKind::Trajectory,
            Role::StableSeparatrix => PathKind::StableManifold,
            Role::UnstableSeparatrix => PathKind::UnstableManifold,
            Role::Nullcline(variable) => {
                path.variable = Some(outcome.variables[field.system().kept[variable]].clone());
                PathKind::Nullcline
            }
            Role::Cycle { period, is_stable } => {
                path.period = Some(period);
                if is_stable { PathKind::StableCycle } else { PathKind::UnstableCycle }
            }
        };
        path
    };
    outcome.portrait = Some(Portrait::new(drawing.lines.into_iter().map(path).collect()));
    outcome.notes.extend(notes(&outcome, field.dimension(), options));
    Ok(outcome)
}

/// Keeps the equilibria in the window; without one, those nearest to the initial state or the origin.
fn keep_central(
    equilibria: &mut Vec<Vec<f64>>,
    field: &VectorField,
    wishes: &[Wish],
    initial: Option<&[f64]>,
) {
    let windows = || field.system().kept.iter().map(|&variable| wishes[variable].range);
    equilibria.retain(|state| {
        windows()
            .zip(state)
            .all(|(window, value)| window.is_none_or(|[low, high]| (low..=high).contains(value)))
    });
    if equilibria.len() > MANY_EQUILIBRIA && windows().any(|window| window.is_none()) {
        let centre = |variable: usize| initial.map_or(0.0, |state| state[variable]);
        let distance = |state: &[f64]| (0..state.len()).map(|i| (state[i] - centre(i)).abs()).sum::<f64>();
        equilibria.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        equilibria.truncate(CENTRAL_EQUILIBRIA);
    }
}

/// The cycles that the families over [`Options::vary`] have at its present value.
fn cycles_of_families(model: &Model, options: &Options) -> Result<Vec<LimitCycle>, Error> {
    let study = Study::of_line(model, Command::Portrait, options)?;
    let (field, [low, high]) = (&study.field, study.axes[0].range);
    let Varied { name, value, .. } = &field.system().varied[0];
    if !(low..=high).contains(value) {
        return Err(refusal(format!(
            "--vary {name}: its value {value} must lie in its range, from {low} to {high}"
        )));
    }
    check_size(&study)?;
    let survey = study.survey();
    let sweep = bifurc_dynamics::sweep(&survey, &study.layout);
    options.progress.report("Following cycles", 0, 0);
    let cycles = search(&study, &survey).cycles_at(&sweep, *value);
    Ok(cycles.iter().filter_map(|cycle| LimitCycle::of(cycle, field)).collect())
}

/// What the picture leaves out.
fn notes(outcome: &Outcome, dimension: usize, options: &Options) -> Vec<String> {
    let (mut notes, mut hidden) = (Vec::new(), Vec::new());
    for (number, equilibrium) in (1..).zip(&outcome.equilibria) {
        let hides = |axis: &Axis| {
            equilibrium
                .state
                .get(&axis.name)
                .is_some_and(|value| value < axis.range[0] || value > axis.range[1])
        };
        if outcome.axes.iter().any(hides) {
            hidden.push(format!("E{number}"));
        }
    }
    match hidden.len() {
        0 => {}
        1..=MANY_EQUILIBRIA => notes.push(format!("Outside the picture: {}.", hidden.join(", "))),
        count => notes.push(format!("{count} equilibria are outside the picture. --window moves it.")),
    }
    if dimension > outcome.axes.len() {
        notes.push("This is a projection, in which lines may cross. --axes chooses other variables.".into());
    }
    let cycles = match dimension {
        0 | 1 => None,
        _ if options.vary.is_some() => {
            Some("Cycles were sought by simulation and continuation, and there may be others.")
        }
        2 => Some("Cycles were sought by simulation in both directions of time, and there may be others."),
        3..=MAX_VARIABLES => {
            Some("Only attracting cycles were sought. --vary NAME adds those of that parameter's families.")
        }
        _ => Some("The system is too large for cycles to be sought."),
    };
    notes.extend(cycles.map(String::from));
    notes
}

/// Those of `--axes` or `--y`, or else the first three of the reduced state.
fn shown_variables(model: &Model, field: &VectorField, options: &Options) -> Result<Vec<usize>, Error> {
    let kept = field.system().kept.iter().copied();
    match (&options.axes[..], &options.y) {
        ([], None) => return Ok(kept.take(3).collect()),
        _ if field.dimension() == 1 => {
            return Err(refusal(
                "there are no axes to choose: the portrait of one free variable shows its rate",
            ));
        }
        ([], Some(name)) => {
            let vertical = model.variable(name)?;
            return Ok(kept.filter(|&other| other != vertical).take(1).chain([vertical]).collect());
        }
        (_, Some(_)) => return Err(refusal("--axes names the vertical axis too, so leave out --y")),
        (_, None) => {}
    }
    let shown: Vec<usize> = options.axes.iter().map(|name| model.variable(name)).collect::<Result<_, _>>()?;
    let repeats = (1..shown.len()).any(|index| shown[..index].contains(&shown[index]));
    if repeats || !(2..=3).contains(&shown.len()) {
        return Err(refusal("--axes takes two or three different variables, as in --axes x,y"));
    }
    Ok(shown)
}

fn wishes(model: &Model, options: &Options) -> Result<Vec<Wish>, Error> {
    let wish = |name: &str| Wish { range: None, log: model.is_logarithmic(name, options) };
    let mut wishes: Vec<Wish> = model.variables().map(wish).collect();
    for name in &options.log {
        model.variable(name)?;
    }
    for (name, [low, high]) in &options.window {
        let wish = &mut wishes[model.variable(name)?];
        if !(high - low > 1e-9 * high.abs() && (high - low).is_finite()) {
            return Err(refusal(format!(
                "--window {name}={low}:{high}: the window is reversed or too narrow"
            )));
        }
        if wish.log && *low <= 0.0 {
            return Err(refusal(format!(
                "--window {name}={low}:{high}: a logarithmic axis must be positive"
            )));
        }
        wish.range = Some([*low, *high]);
    }
    Ok(wishes)
}
