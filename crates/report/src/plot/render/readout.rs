//! The values behind a figure, for the script of an HTML page.

use serde::Serialize;

use super::geometry::{Position, distance};
use super::panel::Placed;
use crate::number::{FULL, number};
use crate::plot::figure::Probe;
use crate::{Outcome, Point};

/// A curve or a single point.
#[derive(Serialize)]
struct Trace<'a> {
    title: &'a str,
    names: Vec<String>,
    /// Pixel coordinates, and the values of `names` between spaces with `?` for none. `null` breaks the line.
    spots: Vec<Option<(f32, f32, String)>>,
}

pub(super) fn json(panels: &[Placed], outcome: &Outcome) -> String {
    let probes =
        panels.iter().flat_map(|placed| placed.panel.probes.iter().map(move |probe| (placed, probe)));
    let traces: Vec<Trace> = probes.map(|(placed, probe)| trace(placed, probe, outcome)).collect();
    serde_json::to_string(&traces).expect("lists, strings and numbers are always written")
}

fn trace<'a>(placed: &Placed, probe: &'a Probe, outcome: &Outcome) -> Trace<'a> {
    /// Points that are closer than this cannot be pointed at separately.
    const SPACING: f64 = 2.0;
    let mut trace = Trace { title: &probe.title, names: Vec::new(), spots: Vec::new() };
    let mut previous: Option<Position> = None;
    for (values, point) in &probe.spots {
        let at = placed.position(*values);
        if !placed.window().contains(at) {
            trace.spots.extend(previous.take().map(|_| None));
        } else if previous.is_none_or(|previous| distance(previous, at) >= SPACING) {
            previous = Some(at);
            let mut words = vec!["?".to_owned(); trace.names.len()];
            for (name, value) in shown(point, outcome) {
                let word = number(value, if probe.spots.len() == 1 { FULL } else { 7 });
                match trace.names.iter().position(|known| *known == name) {
                    Some(index) => words[index] = word,
                    None => {
                        trace.names.push(name);
                        words.push(word);
                    }
                }
            }
            let [x, y] = at.map(|pixels| ((10.0 * pixels).round() / 10.0) as f32);
            trace.spots.push(Some((x, y, words.join(" "))));
        }
    }
    trace
}

fn shown(point: &Point, outcome: &Outcome) -> Vec<(String, f64)> {
    let named = |prefix: &str, values: &crate::Values| -> Vec<(String, f64)> {
        values.iter().take(8).map(|(name, value)| (format!("{prefix}{name}"), value)).collect()
    };
    let mut shown = named("", &point.parameters);
    if point.min.is_empty() {
        shown.extend(named("", &point.state));
    }
    shown.extend(
        named("min ", &point.min).into_iter().zip(named("max ", &point.max)).flat_map(<[_; 2]>::from),
    );
    shown.extend(outcome.named_figures(point));
    shown
}
