//! From curves of cycles to the result types.

use std::f64::consts::TAU;

use bifurc_algebra::Complex;
use bifurc_dynamics::VectorField;
use bifurc_dynamics::equilibria::Eigenvalues;
use bifurc_orbits::cycle::{self, Cycle, Event, Families, Landmark, LandmarkKind, Loci};
use bifurc_report::number::{BRIEF, assignments, number};
use bifurc_report::{
    Code, Column, Curve, CurveKind, End, Names, Orbit, Outcome, Point, Special, SpecialKind, Values,
};

use super::meaning;
use crate::steady::{Converter, Study};

/// How many cycles of a family are given in full, besides its marks.
const ORBITS: usize = 6;
/// How many places a warning names.
const NAMED: usize = 3;

pub(super) struct Presenter<'a> {
    field: &'a VectorField,
    converter: Converter<'a>,
    outcome: &'a mut Outcome,
    /// The variables and the definitions that are shown, and the position of each among a cycle's extents.
    quantities: Names,
    positions: Vec<usize>,
}

impl<'a> Presenter<'a> {
    pub fn new(study: &'a Study, outcome: &'a mut Outcome) -> Self {
        let (field, converter, count) = (&study.field, study.converter(), outcome.variables.len());
        let definitions = converter.shown.iter().map(|&i| field.system().definitions[i].name.clone());
        let quantities = outcome.variables.iter().cloned().chain(definitions).collect();
        let positions = (0..count).chain(converter.shown.iter().map(|i| count + i)).collect();
        Self { field, converter, outcome, quantities, positions }
    }

    /// Adds a curve with its special points.
    pub fn add_curve(&mut self, kind: CurveKind, curve: &cycle::Curve) {
        let cycles: Vec<&Cycle> = curve.cycles().collect();
        let mut converted =
            Curve::new(kind, [End::Unknown; 2], cycles.iter().map(|cycle| self.point(kind, cycle)).collect());
        for (index, (cycle, point)) in cycles.iter().zip(&converted.points).enumerate() {
            // A loop repeats its first point.
            let is_repeat = index + 1 == cycles.len() && *curve.ends()[1] == cycle::End::Closed;
            if let Some(event) = cycle.event.filter(|_| !is_repeat) {
                self.add_special(meaning::of_event(event, kind, point.clone()));
            }
        }
        for (side, end) in curve.ends().into_iter().enumerate() {
            let Some(&last) = [cycles.first(), cycles.last()][side] else { return };
            let point = self.point(kind, last);
            (converted.ends[side], converted.end_notes[side]) = self.end(end, &point);
            if let Some(limit) = self.limit(kind, end, point) {
                converted.points.insert(side * converted.points.len(), limit);
            }
        }
        if kind == CurveKind::Cycle {
            converted.orbits = chosen(&cycles).map(|cycle| self.orbit(cycle)).collect();
        }
        let unknown: Vec<&Cycle> = cycles
            .into_iter()
            .filter(|cycle| cycle.multipliers.is_none() && kind == CurveKind::Cycle)
            .collect();
        self.warn(
            Code::NoMultipliers,
            &unknown,
            "The multipliers of some cycles failed their check, so stability and bifurcations are not known",
        );
        self.outcome.curves.push(converted);
    }

    pub fn report_families(&mut self, families: &Families) {
        for hopf in &families.barren {
            let place = self.converter.phrase(&hopf.point);
            self.outcome.warn(
                Code::CurveNotStarted,
                format!("No cycle could be computed near the Hopf point at {place}."),
            );
        }
        self.warn(
            Code::CurveNotStarted,
            &families.failed.iter().collect::<Vec<_>>(),
            "The family that branches off could not be started",
        );
        if let Some(places) = self.places(&families.unfollowed.iter().collect::<Vec<_>>()) {
            self.outcome.notes.push(format!("Further families branch off, and were not followed, {places}."));
        }
    }

    pub fn report_loci(&mut self, kind: CurveKind, loci: &Loci) {
        let title = kind.title();
        self.warn(
            Code::CurveNotStarted,
            &loci.failed.iter().collect::<Vec<_>>(),
            &format!("A {title} curve could not be started"),
        );
        self.warn(
            Code::WorkLimit,
            &loci.unfollowed.iter().collect::<Vec<_>>(),
            &format!("The limit on work left {title} curves untraced"),
        );
    }

    pub fn report_childless(&mut self, kind: CurveKind, parent: &Landmark) {
        let (title, place) = (kind.title(), self.converter.phrase(&parent.point));
        self.outcome.warn(
            Code::CurveNotStarted,
            format!("A {title} curve should begin at {place}, but none was traced to that point."),
        );
    }

    fn warn(&mut self, code: Code, cycles: &[&Cycle], what: &str) {
        if let Some(places) = self.places(cycles) {
            self.outcome.warn(code, format!("{what} {places}."));
        }
    }

    /// `at a = 1 (period 2); a = 3 (period 4) and 5 more`.
    fn places(&mut self, cycles: &[&Cycle]) -> Option<String> {
        let name = |cycle: &&Cycle| {
            let parameters = assignments(&self.converter.place(&cycle.point()).parameters, BRIEF);
            format!("{parameters} (period {})", number(cycle.period, 4))
        };
        let named: Vec<String> = cycles.iter().take(NAMED).map(name).collect();
        let more =
            if cycles.len() > NAMED { format!(" and {} more", cycles.len() - NAMED) } else { String::new() };
        (!named.is_empty()).then(|| format!("at {}{more}", named.join("; ")))
    }

    fn point(&mut self, kind: CurveKind, cycle: &Cycle) -> Point {
        let mut point = match &cycle.saddle {
            Some(saddle) => self.equilibrium(&saddle.point),
            None => self.converter.place(&cycle.point()),
        };
        [point.min, point.max] = [0, 1].map(|side| {
            Values::new(
                &self.quantities,
                self.positions.iter().map(|&i| cycle.extents[i][side] + 0.0).collect::<Vec<_>>(),
            )
        });
        point.period = (kind != CurveKind::Homoclinic).then_some(cycle.period);
        if let Some(multipliers) = &cycle.multipliers {
            let critical = match (kind, cycle.event) {
                (CurveKind::Torus, _) | (_, Some(Event::Torus)) => 2,
                (CurveKind::Cycle, None | Some(Event::Mark)) => 0,
                _ => 1,
            };
            point.unstable = Some(multipliers.unstable(critical));
            point.multipliers =
                by_modulus(multipliers.others.iter().copied().chain([Complex::real(multipliers.trivial)]));
        }
        point
    }

    fn equilibrium(&mut self, at: &[f64]) -> Point {
        let (mut point, equilibrium) = (self.converter.place(at), self.converter.equilibrium(at));
        (point.eigenvalues, point.unstable) = (equilibrium.eigenvalues, equilibrium.unstable);
        point
    }

    /// Records the special point at an end whose last cycle is `last`, and returns the equilibrium into which
    /// the cycles shrink there, if they do.
    fn limit(&mut self, kind: CurveKind, end: &cycle::End, last: Point) -> Option<Point> {
        let landmark = match end {
            cycle::End::At(landmark) => landmark,
            cycle::End::Face(_) if kind == CurveKind::Cycle => {
                self.add_special(meaning::of_event(Event::Branch, kind, last));
                return None;
            }
            _ => return None,
        };
        let mut point = self.equilibrium(&landmark.point);
        if let Some(mut special) = meaning::of_infinite_period(landmark.kind, point.clone()) {
            (special.point.min, special.point.max) = (last.min, last.max);
            self.add_special(special);
            return None;
        }
        let values = [point.state.values(), point.definitions.values()].concat();
        (point.min, point.max) =
            (Values::new(&self.quantities, values.clone()), Values::new(&self.quantities, values));
        if kind != CurveKind::Homoclinic {
            let eigenvalues = Eigenvalues::at(self.field, &landmark.point).unwrap_or_default().0;
            // Without a frequency of its own, the point has that of the eigenvalue which the period tends to.
            let miss = |omega: &f64| (omega * last.period.unwrap_or(0.0) - TAU).abs();
            let omegas = eigenvalues.iter().map(|eigenvalue| eigenvalue.im);
            let period =
                TAU / landmark.omega.or_else(|| omegas.min_by(|a, b| miss(a).total_cmp(&miss(b))))?;
            let multiplier = |z: &Complex| {
                Complex::new((z.im * period).cos(), (z.im * period).sin()) * (z.re * period).min(690.0).exp()
            };
            (point.period, point.multipliers) =
                (Some(period), by_modulus(eigenvalues.iter().map(multiplier)));
            (point.eigenvalues, point.unstable) = (None, last.unstable);
        }
        Some(point)
    }

    fn end(&self, end: &cycle::End, last: &Point) -> (End, Option<String>) {
        let variables = &self.outcome.variables;
        match *end {
            cycle::End::Range(_) => (End::Range, None),
            cycle::End::Domain(face) => {
                let (domain, parameters) = (self.field.domain(), last.parameters.values());
                let bound = domain.face_bounds().evaluator::<f64>(()).run(parameters)[face];
                (
                    End::Domain,
                    Some(format!(
                        "{} reaches {}",
                        variables[domain.faces()[face].coordinate],
                        number(bound, BRIEF)
                    )),
                )
            }
            cycle::End::Closed => (End::Closed, None),
            cycle::End::At(ref landmark) => (landmark_end(landmark.kind), None),
            cycle::End::PeriodDoubling => (End::PeriodDoubling, None),
            cycle::End::Face(state) => {
                (End::CycleBranch, Some(format!("{} vanishes", variables[self.field.system().kept[state]])))
            }
            cycle::End::Resonance(at) => (End::Resonance, Some(format!("a double multiplier {at}"))),
            cycle::End::NonHyperbolic => (End::Snic, Some("the saddle stops being hyperbolic".into())),
            cycle::End::InfinitePeriod => (End::Unbounded, Some("the period grows without bound".into())),
            cycle::End::InfiniteState => (End::Unbounded, Some("the cycle grows without bound".into())),
            cycle::End::Budget => (End::Budget, None),
            cycle::End::Stalled => (End::Stalled, None),
        }
    }

    /// A branch point is listed once, though two families pass through it.
    fn add_special(&mut self, special: Special) {
        let agree = |a: &Values, b: &Values, scale: &dyn Fn(usize) -> f64| {
            a.values().iter().zip(b.values()).enumerate().all(|(i, (a, b))| (a - b).abs() <= scale(i))
        };
        let (point, axes) = (&special.point, &self.outcome.axes);
        let swing = |i: usize| point.max.values()[i] - point.min.values()[i];
        // A variable that vanishes here has no size of its own.
        let floor = 1e-6 * (0..point.max.values().len()).map(swing).fold(0.0, f64::max);
        let tolerance = |i: usize| 1e-2 * swing(i) + 1e-6 * point.max.values()[i].abs() + floor;
        let is_listed = |known: &Special| {
            known.kind == SpecialKind::CycleBranch
                && agree(&known.point.parameters, &point.parameters, &|j| {
                    1e-6 * (axes[j].range[1] - axes[j].range[0])
                })
                && agree(&known.point.min, &point.min, &tolerance)
                && agree(&known.point.max, &point.max, &tolerance)
        };
        if special.kind != SpecialKind::CycleBranch || !self.outcome.special.iter().any(is_listed) {
            self.outcome.special.push(special);
        }
    }

    fn orbit(&mut self, cycle: &Cycle) -> Orbit {
        let (times, points): (Vec<f64>, Vec<Point>) =
            cycle.samples().into_iter().map(|(time, point)| (time, self.converter.place(&point))).unzip();
        let column =
            |name: &String| Column::new(name, points.iter().filter_map(|point| point.value(name)).collect());
        let mut orbit = Orbit::new(times, self.quantities.iter().map(column).collect());
        orbit.parameters = self.converter.place(&cycle.point()).parameters;
        orbit.unstable = cycle.multipliers.as_ref().map(|multipliers| multipliers.unstable(0));
        orbit
    }
}

fn landmark_end(kind: LandmarkKind) -> End {
    match kind {
        LandmarkKind::Hopf => End::Hopf,
        LandmarkKind::Fold => End::Snic,
        LandmarkKind::BogdanovTakens => End::Bt,
        LandmarkKind::DoubleThreshold => End::Branch,
        LandmarkKind::Bautin => End::Bautin,
        LandmarkKind::ZeroHopf => End::ZeroHopf,
        LandmarkKind::DoubleHopf => End::DoubleHopf,
        LandmarkKind::Homoclinic => End::Homoclinic,
        LandmarkKind::Heteroclinic => End::Heteroclinic,
    }
}

fn by_modulus(multipliers: impl Iterator<Item = Complex>) -> Vec<[f64; 2]> {
    let mut pairs: Vec<[f64; 2]> = multipliers.map(|z| [z.re + 0.0, z.im + 0.0]).collect();
    pairs.sort_by(|a, b| b[0].hypot(b[1]).total_cmp(&a[0].hypot(a[1])));
    pairs
}

/// The marks of a family, and cycles at even distances along it, measured by their extremes.
fn chosen<'a>(cycles: &'a [&'a Cycle]) -> impl Iterator<Item = &'a Cycle> {
    let span = |i: usize| {
        let values = || cycles.iter().flat_map(|cycle| cycle.extents[i]);
        values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)
    };
    let spans: Vec<f64> = (0..cycles.first().map_or(0, |cycle| cycle.extents.len())).map(span).collect();
    let mut along = vec![0.0];
    for pair in cycles.windows(2) {
        let moves = pair[0].extents.iter().zip(&pair[1].extents).zip(&spans);
        let step = moves
            .map(|((a, b), span)| ((a[0] - b[0]).abs() + (a[1] - b[1]).abs()) / span)
            .fold(0.0, f64::max);
        along.push(along[along.len() - 1] + step);
    }
    let share = move |index: usize| (along[index] / along[along.len() - 1] * ORBITS as f64 + 1e-9).floor();
    let is_chosen = move |&(index, cycle): &(usize, &&Cycle)| {
        cycle.event == Some(Event::Mark) || (index > 0 && share(index) > share(index - 1))
    };
    cycles.iter().enumerate().filter(is_chosen).map(|(_, cycle)| *cycle)
}
