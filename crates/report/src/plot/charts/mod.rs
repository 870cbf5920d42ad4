//! Which figures a result has, and what is in them.

mod curves;
mod perspective;
mod plane;
mod portrait;
mod series;
mod spectrum;
mod sweep;

use super::figure::Figure;
use super::render::Heading;
use super::scale::{Mapping, Scale};
use super::text;
use crate::number::{BRIEF, listed};
use crate::summary::fixed_parameters;
use crate::{Command, Curve, CurveKind, End, Outcome, PlotError, PlotOptions, Point};

/// The most quantities that one figure shows side by side.
const MOST_PANELS: usize = 8;

/// A result and the wishes for its figures.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    outcome: &'a Outcome,
    options: &'a PlotOptions,
}

impl<'a> Subject<'a> {
    /// Fails if the options name something that the result does not hold.
    pub(super) fn new(outcome: &'a Outcome, options: &'a PlotOptions) -> Result<Self, PlotError> {
        let subject = Self { outcome, options };
        let ranged = options.ranges.iter().map(|(name, _)| name);
        let mut named = options
            .x
            .iter()
            .chain(&options.y)
            .chain(&options.log)
            .chain(&options.linear)
            .chain(ranged)
            .peekable();
        if named.peek().is_some() {
            let known = subject.quantities();
            if let Some(name) = named.find(|name| !known.contains(name)) {
                let known =
                    if known.is_empty() { "nothing".to_owned() } else { listed(known.into_iter(), 30) };
                return Err(PlotError::Options(format!(
                    "`{name}` cannot be drawn from this result, which has {known}"
                )));
            }
        }
        for (name, range) in &options.ranges {
            if !Scale::allows(*range, subject.mapping(name).unwrap_or(Mapping::Linear)) {
                let fault = if Scale::allows(*range, Mapping::Linear) {
                    "must be positive, as its axis is logarithmic"
                } else {
                    "is empty, or too narrow or too wide to be drawn"
                };
                return Err(PlotError::Options(format!("the range of `{name}` {fault}")));
            }
        }
        Ok(subject)
    }

    pub(super) fn figures(self) -> Vec<Figure<'a>> {
        let mut figures = match self.outcome.command {
            Command::Trace | Command::Diagram => plane::figures(self),
            Command::Sweep | Command::Cycles => sweep::figures(self),
            Command::Equilibria => vec![spectrum::figure(self)],
            Command::Simulate => series::figure(self).into_iter().collect(),
            Command::Portrait => portrait::figure(self).into_iter().collect(),
            Command::Derive | Command::Verify | Command::Unknown => Vec::new(),
        };
        figures.retain(|figure| !figure.panels.is_empty());
        figures
    }

    /// The model's name over the parameters that stay fixed, unless a title was chosen.
    pub(super) fn heading(self) -> Heading {
        if let Some(title) = &self.options.title {
            return Heading { title: text::plain(title), settings: Vec::new() };
        }
        let fixed = fixed_parameters(self.outcome);
        let equations: Vec<_> =
            fixed.iter().map(|(name, value)| text::equation(name, value, BRIEF - 1)).collect();
        Heading { title: text::plain(&self.outcome.model), settings: equations }
    }

    /// The names that can go on an axis.
    fn quantities(self) -> Vec<String> {
        let outcome = self.outcome;
        let mut names: Vec<String> = outcome.axes.iter().map(|axis| axis.name.clone()).collect();
        match outcome.command {
            Command::Portrait => return names,
            Command::Equilibria => names.extend(spectrum::AXES.map(String::from)),
            Command::Simulate => {
                names.push(series::TIME.to_owned());
                names.extend(
                    outcome
                        .trajectory
                        .iter()
                        .flat_map(|orbit| &orbit.columns)
                        .map(|column| column.name.clone()),
                );
            }
            _ => names.extend_from_slice(&outcome.variables),
        }
        let mut extra: Vec<String> = Vec::new();
        for point in self.points() {
            let figures = outcome.named_figures(point).map(|(name, _)| name);
            for name in point.definitions.names().iter().cloned().chain(figures) {
                if !extra.contains(&name) {
                    extra.push(name);
                }
            }
        }
        names.extend(extra);
        names
    }

    /// The points that the scales must hold. A branch of equilibria that runs off to infinity would flatten
    /// everything else, so it counts only up to a few times the size of the rest, or of its own least value.
    fn points(self) -> impl Iterator<Item = &'a Point> {
        const REACH: f64 = 3.0;
        let Outcome { curves, special, variables, .. } = self.outcome;
        let runs_off =
            |curve: &&Curve| curve.kind == CurveKind::Equilibrium && curve.ends.contains(&End::Unbounded);
        let bounded = curves.iter().filter(move |curve| !runs_off(curve)).flat_map(|curve| &curve.points);
        let rest = bounded.chain(special.iter().map(|special| &special.point));
        let size = |point: &Point, index: usize| {
            let values = [&point.state, &point.min, &point.max].map(|map| map.values().get(index));
            values.into_iter().flatten().fold(0.0, |size: f64, value| size.max(value.abs()))
        };
        let mut near = Vec::new();
        for curve in curves.iter().filter(runs_off) {
            let limit = |index: usize| {
                let others = rest.clone().map(|point| size(point, index)).fold(0.0, f64::max);
                let least = curve.points.iter().map(|point| size(point, index)).fold(f64::INFINITY, f64::min);
                if others > 0.0 { REACH * others.max(least) } else { f64::INFINITY }
            };
            let limits: Vec<f64> = (0..variables.len()).map(limit).collect();
            let is_near =
                |point: &&Point| limits.iter().enumerate().all(|(at, &limit)| size(point, at) <= limit);
            // No branch may drop out of sight.
            let has_near = curve.points.iter().any(|point| is_near(&point));
            near.extend(curve.points.iter().filter(|point| !has_near || is_near(point)));
        }
        rest.chain(near)
    }

    /// The quantity chosen for the vertical axis, now or when the result was computed.
    fn chosen_y(self) -> Option<&'a str> {
        self.options.y.as_deref().or(self.outcome.y.as_deref())
    }

    /// What stands for `name` on an axis or in a legend: its display name, if that is short and no other's.
    fn title(self, name: &str) -> String {
        const LONGEST: usize = 32;
        let names = &self.outcome.display_names;
        let is_telling = |shown: &&String| {
            shown.chars().count() <= LONGEST && names.values().filter(|other| other == shown).count() == 1
        };
        match names.get(name).filter(is_telling) {
            Some(shown) => text::plain(shown),
            // A formula, or `initial.x`.
            None if name.contains(|c: char| "+-*/^(.".contains(c)) => text::plain(name),
            None => text::symbol(name),
        }
    }

    /// The mapping that was asked for, if any was.
    fn mapping(self, name: &str) -> Option<Mapping> {
        let among = |names: &[String]| names.iter().any(|known| known == name);
        let log_axis = self.outcome.axes.iter().any(|axis| axis.name == name && axis.log);
        if among(&self.options.linear) {
            Some(Mapping::Linear)
        } else {
            (among(&self.options.log) || among(&self.outcome.log) || log_axis).then_some(Mapping::Log)
        }
    }

    /// The scale of `name`: over the range that was asked for, or the result's own, or else around `values`.
    fn scale(self, name: &str, values: &[f64], otherwise: Mapping) -> Scale {
        let (title, mapping) = (self.title(name), self.mapping(name).unwrap_or(otherwise));
        let asked =
            self.options.ranges.iter().rev().find(|(known, _)| known == name).map(|(_, range)| *range);
        let own = self.outcome.axes.iter().find(|axis| axis.name == name).map(|axis| axis.range);
        match asked.or(own) {
            Some(range) if Scale::allows(range, mapping) => Scale { title, range, mapping },
            Some(range) if asked.is_some() => Scale { title, range, mapping: Mapping::Linear },
            _ => Scale::fitted(title, values, mapping),
        }
    }

    /// The scale of `name` without the part of the result's range that `values` leave empty.
    fn close_scale(self, name: &str, values: &[f64]) -> Scale {
        let whole = self.scale(name, values, Mapping::Linear);
        let [low, high] = Scale::fitted(String::new(), values, whole.mapping).range;
        let range = [low.max(whole.range[0]), high.min(whole.range[1])];
        let is_asked = self.options.ranges.iter().any(|(known, _)| known == name);
        if is_asked || !Scale::allows(range, whole.mapping) { whole } else { Scale { range, ..whole } }
    }
}

/// A mapping under which both the small and the large among `values` can be seen, with their signs.
fn revealing(values: &[f64]) -> Mapping {
    let mut sizes: Vec<f64> =
        values.iter().map(|value| value.abs()).filter(|size| size.is_normal()).collect();
    sizes.sort_by(f64::total_cmp);
    match sizes.last() {
        Some(&largest) if largest > 40.0 * sizes[0] && values.iter().all(|&value| value > 1e-6 * largest) => {
            Mapping::Log
        }
        Some(&largest) if largest > 40.0 * sizes[sizes.len() / 4] && largest > 1e-200 => {
            Mapping::Symmetric(10f64.powf(sizes[sizes.len() / 4].max(1e-8 * largest).log10().floor()))
        }
        _ => Mapping::Linear,
    }
}
