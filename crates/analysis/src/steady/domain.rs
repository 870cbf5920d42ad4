//! Suggesting a domain in which a search can be complete.

use std::ops::ControlFlow;

use bifurc_expr::{Expr, Tape};
use bifurc_model::System;
use bifurc_orbits::integrate::{Flow, Request};
use bifurc_report::number::{extent, number};
use bifurc_report::{Outcome, Values};

/// A solution is followed until it is at rest on any scale of time, or for this many steps.
const DURATION: f64 = 1e12;
const STEPS: usize = 2000;
const TOLERANCE: f64 = 1e-6;

/// For each unbounded variable, round bounds well around all that was found and all that the solution from the
/// initial state reaches. A side on which that solution is still growing stays infinite.
pub(super) fn suggest(outcome: &mut Outcome, system: &System) {
    let on_curves = outcome.curves.iter().flat_map(|curve| &curve.points).map(|point| &point.state);
    let states: Vec<&Values> = outcome.equilibria.iter().map(|own| &own.state).chain(on_curves).collect();
    let solutions = solutions(system);
    for (i, coordinate) in system.coordinates.iter().enumerate() {
        let reached = solutions.iter().map(|solution| reach(solution, i));
        let values: Vec<f64> =
            states.iter().map(|state| state.values()[i]).chain(reached.flatten()).collect();
        let finite = values.iter().filter(|value| value.is_finite());
        let size =
            Some(finite.fold(0.0, |size: f64, value| size.max(value.abs()))).filter(|size| size.is_normal());
        let bound = round_up(size.filter(|size| !(0.1..=1.0).contains(size)).map_or(1.0, |size| 1.5 * size));
        let is_signed = size.is_none_or(|size| values.iter().any(|&value| value < -TOLERANCE * size));
        let given = [coordinate.domain.lower, coordinate.domain.upper];
        let ends = [(0, f64::NEG_INFINITY, if is_signed { -bound } else { 0.0 }), (1, f64::INFINITY, bound)];
        let is_new = |&(side, far, _): &(usize, f64, f64)| given[side].is_none() && !values.contains(&far);
        let [lower, upper] = ends.map(|end| match given[end.0] {
            Some(own) => system.graph.text(own).replace(' ', ""),
            None if is_new(&end) => number(end.2, 3),
            None => end.1.to_string(),
        });
        if ends.iter().any(is_new) {
            outcome.suggested_flags.push(format!("--domain {}={lower}:{upper}", coordinate.name));
        }
    }
}

/// Times, each with the values of all the model's variables.
type Solution = Vec<(f64, Vec<f64>)>;

/// The least and the greatest value of a variable. One that the second half of the time has moved is infinite.
fn reach(solution: &Solution, variable: usize) -> [f64; 2] {
    let end = solution.last().map_or(0.0, |row| row.0);
    let [early, whole] = [0.5 * end, end].map(|until| {
        let rows = solution.iter().filter(|row| row.0 <= until);
        extent(rows.map(|row| row.1[variable])).unwrap_or_default()
    });
    let size = early[0].abs().max(early[1].abs());
    [(0, -1.0), (1, 1.0)].map(|(side, outward): (usize, f64)| {
        let grows =
            outward * (whole[side] - early[side]) > 0.25 * size && outward * whole[side] > TOLERANCE * size;
        if grows { outward * f64::INFINITY } else { whole[side] }
    })
}

/// From the initial state, if there is one: at the varied parameters' own values, and at both ends of their ranges.
fn solutions(system: &System) -> Vec<Solution> {
    let initial: Option<Vec<Expr>> = system.kept.iter().map(|&at| system.coordinates[at].initial).collect();
    let Some(initial) = initial else { return Vec::new() };
    let mut graph = system.graph.clone();
    let parameters: Vec<Expr> = system.varied.iter().map(|own| own.symbol).collect();
    let time = graph.fresh_symbol("t");
    let rates = system.stabilise(&mut graph, &system.rates);
    let flow = Flow::new(&mut graph, &system.state, &parameters, time, &rates);
    let outputs: Vec<Expr> = system.coordinates.iter().map(|own| own.value).collect();
    let whole = Tape::new(&graph, &[&system.state[..], &parameters].concat(), &outputs);
    let initial = Tape::new(&graph, &parameters, &initial);
    let solution = |side: Option<usize>| {
        let varied = system.varied.iter();
        let values: Vec<f64> =
            varied.map(|own| own.range.zip(side).map_or(own.value, |(ends, at)| ends[at])).collect();
        let start = [initial.evaluator::<f64>(()).run(&values), &values].concat();
        let mut whole = whole.evaluator::<f64>(());
        let mut rows = vec![(0.0, whole.run(&start).to_vec())];
        let request = Request { start: &start, duration: DURATION, tolerance: TOLERANCE, max_steps: STEPS };
        flow.integrate(request, &mut |step| {
            let point = [&step.state[..system.state.len()], &values].concat();
            rows.push((step.times[1], whole.run(&point).to_vec()));
            ControlFlow::Continue(())
        });
        rows
    };
    [None, Some(0), Some(1)]
        .into_iter()
        .take(if parameters.is_empty() { 1 } else { 3 })
        .map(solution)
        .collect()
}

/// The next of 1, 2 and 5 times a power of ten.
fn round_up(value: f64) -> f64 {
    let power = 10_f64.powf(value.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|digit| digit * power)
        .find(|&round| round >= value)
        .unwrap_or(10.0 * power)
}
