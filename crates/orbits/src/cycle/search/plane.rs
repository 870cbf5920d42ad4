//! The search for the bifurcation curves of cycles in a parameter plane.
//!
//! They are seeded by the bifurcations of families: those along a grid of lines across the plane, and those
//! of the Hopf points beside each point of codimension two, since a curve that begins there may be short.

use bifurc_dynamics::{Diagram, Kind, Layout, plane, sweep_through};
use rayon::prelude::*;

use super::{Search, line};
use crate::cycle::families::{Line, Traced};
use crate::cycle::{Bifurcation, Cycle, Loci, Setting, Singularity};

/// The lines, and the probes on each, as fractions of an axis.
const LEVELS: [f64; 5] = [0.0, 0.2371, 0.5137, 0.7683, 1.0];
const PROBES: [f64; 3] = [0.1327, 0.5107, 0.8741];
/// How many points of a Hopf curve lie between a point of codimension two and the families beside it.
const BESIDE: [usize; 3] = [1, 4, 16];
/// Scaled distance: a point of a curve this near to a special point is that point.
const COINCIDENT: f64 = 1e-6;

impl Search<'_> {
    /// The Hopf curves with the points of codimension two, at a spacing that does not depend on the layout.
    pub fn hopf_curves(self) -> Diagram {
        let layout = Layout { unit: self.layout.unit, ..Layout::default() };
        plane::curves(self.survey, &|kind| kind == Kind::Hopf, &layout)
    }

    /// The curves of each of these `kinds`, given the [Hopf curves](Self::hopf_curves).
    pub fn loci(self, hopf_curves: &Diagram, kinds: &[Bifurcation]) -> Vec<Loci> {
        let (singularities, context) = (line::singularities(hopf_curves), self.survey.space.context);
        let mut lines = context.each(self.grid(), |(parameter, through)| self.across(parameter, through));
        let organisers =
            singularities.iter().filter(|at| kinds.iter().any(|kind| kind.may_begin_at(at.kind)));
        lines.extend(organisers.flat_map(|organiser| self.beside(hopf_curves, organiser)));
        let families =
            context.each(lines, |line| Traced::new(Setting { marks: &[], ..self.setting() }, &line));
        let setting = Setting { singularities: &singularities, ..self.setting() };
        kinds.par_iter().map(|&kind| Loci::find(setting, kind, &families, self.points)).collect()
    }

    /// The cycles at one point of the plane, from the families along both lines through it.
    pub fn cycles_through(self, point: [f64; 2]) -> Vec<Cycle> {
        let setting = Setting { marks: &[], ..self.setting() };
        let along = |parameter: usize| {
            let singularities = line::singularities(&sweep_through(self.survey, parameter, &point));
            let probes = (parameter == 0 && !self.local).then(|| line::probe(self.survey, point.to_vec()));
            let line =
                Line { parameter, singularities, probes: probes.into_iter().collect(), generations: 1 };
            Traced::new(setting, &line).cycles_at(setting, point[parameter])
        };
        Cycle::distinct(setting.field, [0, 1].into_iter().flat_map(along))
    }

    /// Each line as the parameter that varies and a point on it: through the model's own values, then the grid's.
    fn grid(self) -> Vec<(usize, [f64; 2])> {
        let (space, setting) = (&self.survey.space, self.setting());
        let own = [0, 1].map(|j| setting.clamped(j, space.field.system().varied[j].value));
        let mut lines = vec![(0, own), (1, own)];
        for (parameter, level) in [0, 1].into_iter().flat_map(|j| LEVELS.map(|level| (j, level))) {
            let mut through = own;
            through[1 - parameter] = space.axes[1 - parameter].at(level);
            lines.extend((through != own && !self.local).then_some((parameter, through)));
        }
        lines
    }

    fn across(self, parameter: usize, through: [f64; 2]) -> Line {
        let sweep = sweep_through(self.survey, parameter, &through);
        let values =
            if self.local { Vec::new() } else { line::probe_values(self.survey, &sweep, parameter, &PROBES) };
        let probe = |value| {
            let mut parameters = through.to_vec();
            parameters[parameter] = value;
            line::probe(self.survey, parameters)
        };
        let probes = values.into_iter().map(probe).collect();
        Line { parameter, singularities: line::singularities(&sweep), probes, generations: 1 }
    }

    /// Lines across the Hopf curves near `organiser`, each with just that Hopf point.
    fn beside(self, hopf_curves: &Diagram, organiser: &Singularity) -> Vec<Line> {
        let (space, mut lines) = (&self.survey.space, Vec::new());
        for curve in &hopf_curves.curves {
            let passes = curve
                .points
                .iter()
                .enumerate()
                .filter(|(_, at)| space.distance(&at.point, &organiser.point) < COINCIDENT);
            let indices = passes.flat_map(|(index, _)| {
                BESIDE.into_iter().flat_map(move |by| [index.checked_sub(by), Some(index + by)])
            });
            for at in indices.filter_map(|index| curve.points.get(index?)) {
                let (Some(omega), &[first, second]) = (at.omega.filter(|&omega| omega > 0.0), &at.speed[..])
                else {
                    continue;
                };
                let scale = |j: usize| space.scale(space.dimension() + j, at.point[space.dimension() + j]);
                let parameter = usize::from((second * scale(1)).abs() > (first * scale(0)).abs());
                let singularities = vec![Singularity::hopf(at.point.to_vec(), omega, at.l1)];
                lines.push(Line { parameter, singularities, probes: Vec::new(), generations: 0 });
            }
        }
        lines
    }
}
