//! From curves of cycles to the result types.

use std::f64::consts::TAU;

use bifurc_algebra::Complex;
use bifurc_dynamics::VectorField;
use bifurc_dynamics::equilibria::Eigenvalues;
use bifurc_orbits::cycle::{self, Cycle, Event, Families, Loci, Multipliers, SingularityKind};
use bifurc_report::number::{BRIEF, assignments, number};
use bifurc_report::{Code, Column, Curve, CurveKind, End, Names, Orbit, Outcome, Point, Values};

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
    /// The bifurcations so far. Two families pass through a branch point, and a loop repeats its first cycle.
    listed: Vec<Cycle>,
}

impl<'a> Presenter<'a> {
    pub fn new(study: &'a Study, outcome: &'a mut Outcome) -> Self {
        let (field, converter, count) = (&study.field, study.converter(), outcome.variables.len());
        let definitions = converter.shown.iter().map(|&i| field.system().definitions[i].name.clone());
        let quantities = outcome.variables.iter().cloned().chain(definitions).collect();
        let positions = (0..count).chain(converter.shown.iter().map(|i| count + i)).collect();
        Self { field, converter, outcome, quantities, positions, listed: Vec::new() }
    }

    /// Adds a curve with its special points.
    pub fn add_curve(&mut self, kind: CurveKind, curve: &cycle::Curve) {
        let cycles = &curve.cycles;
        let mut converted =
            Curve::new(kind, [End::Unknown; 2], cycles.iter().map(|cycle| self.point(kind, cycle)).collect());
        self.listed.retain(|cycle| cycle.event != Some(Event::Mark));
        for (cycle, point) in cycles.iter().zip(&converted.points) {
            self.add_special(kind, cycle, point);
        }
        for (side, end) in curve.ends.iter().enumerate() {
            let Some(last) = [cycles.first(), cycles.last()][side] else { return };
            let point = self.point(kind, last);
            if let (cycle::End::PeriodDoubling, Some(multipliers)) = (end, &last.multipliers) {
                // Two turns of the period doubling have the multiplier 1.
                let index = side * (converted.points.len() - 1);
                (converted.points[index].unstable, converted.points[index].neutral) = counts(multipliers, 1);
            }
            (converted.ends[side], converted.end_notes[side]) = self.end(end, &point);
            if let Some(limit) = self.limit(kind, end, point) {
                converted.points.insert(side * converted.points.len(), limit);
            }
        }
        for period in curve.tails.into_iter().flatten() {
            let text = format!(
                "Infinitely many bifurcations accumulate where the period becomes infinite. Those up to the period {} are listed.",
                number(period, 4)
            );
            converted.warn(Code::Accumulation, text);
        }
        let blind = cycles.iter().filter(|cycle| cycle.multipliers.is_none() && !cycle.is_in_tail);
        if kind == CurveKind::Cycle {
            converted.orbits = chosen(cycles).map(|cycle| self.orbit(cycle)).collect();
            let what = "The multipliers of some cycles cannot be trusted, so stability and bifurcations are not known";
            self.warn(Code::NoMultipliers, blind, what);
        } else if let Some(places) = self.places(blind.filter(|_| kind != CurveKind::Homoclinic)) {
            converted.warn(Code::NoMultipliers, format!("The multipliers cannot be trusted {places}."));
        }
        if let Some(places) = self.places(&curve.unresolved) {
            converted.warn(Code::NoMultipliers, format!("A bifurcation could not be located {places}."));
        }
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
            &families.failed,
            "The family that branches off could not be started",
        );
        if let Some(places) = self.places(&families.cascades) {
            self.outcome.notes.push(format!(
                "A cascade of period doublings, which may be infinite, was followed no further than the one {places}."
            ));
        }
        if let Some(places) = self.places(&families.unfollowed) {
            self.outcome.notes.push(format!("Further families branch off, and were not followed, {places}."));
        }
    }

    pub fn report_loci(&mut self, kind: CurveKind, loci: &Loci) {
        let title = kind.title();
        self.warn(Code::CurveNotStarted, &loci.failed, &format!("A {title} curve could not be started"));
        self.warn(
            Code::WorkLimit,
            &loci.unfollowed,
            &format!("The limit on work left {title} curves untraced"),
        );
        for parent in &loci.childless {
            let place = self.converter.phrase(&parent.point);
            self.outcome.warn(
                Code::CurveNotStarted,
                format!("A {title} curve should begin at {place}, but none was traced to that point."),
            );
        }
    }

    fn warn<'c>(&mut self, code: Code, cycles: impl IntoIterator<Item = &'c Cycle>, what: &str) {
        if let Some(places) = self.places(cycles) {
            self.outcome.warn(code, format!("{what} {places}."));
        }
    }

    /// `at a = 1 (period 2); a = 3 (period 4) and 5 more`.
    fn places<'c>(&mut self, cycles: impl IntoIterator<Item = &'c Cycle>) -> Option<String> {
        let cycles: Vec<&Cycle> = cycles.into_iter().collect();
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
            let critical = match kind {
                CurveKind::Cycle => cycle.event.map_or(0, Event::critical),
                CurveKind::Torus => 2,
                _ => 1,
            };
            (point.unstable, point.neutral) = counts(multipliers, critical);
            point.multipliers = by_modulus(
                multipliers.spectrum.values.iter().copied().chain([Complex::real(multipliers.trivial)]),
            );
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
        let cycle::End::At(singularity) = end else { return None };
        let mut point = self.equilibrium(&singularity.point);
        if let Some(mut special) = meaning::of_infinite_period(singularity.kind, point.clone()) {
            (special.point.min, special.point.max) = (last.min, last.max);
            self.outcome.special.push(special);
            return None;
        }
        let values = [point.state.values(), point.definitions.values()].concat();
        (point.min, point.max) =
            (Values::new(&self.quantities, values.clone()), Values::new(&self.quantities, values));
        if kind != CurveKind::Homoclinic {
            let eigenvalues = Eigenvalues::at(self.field, &singularity.point).unwrap_or_default().0;
            // Without a frequency of its own, the point has that of the eigenvalue which the period tends to.
            let miss = |omega: &f64| (omega * last.period.unwrap_or(0.0) - TAU).abs();
            let omegas = eigenvalues.iter().map(|eigenvalue| eigenvalue.im);
            let period =
                TAU / singularity.omega.or_else(|| omegas.min_by(|a, b| miss(a).total_cmp(&miss(b))))?;
            let multiplier = |z: &Complex| {
                Complex::new((z.im * period).cos(), (z.im * period).sin()) * (z.re * period).min(690.0).exp()
            };
            (point.period, point.multipliers) =
                (Some(period), by_modulus(eigenvalues.iter().map(multiplier)));
            (point.eigenvalues, point.unstable, point.neutral) = (None, last.unstable, last.neutral);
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
            cycle::End::At(ref singularity) => (singularity_end(singularity.kind), None),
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

    fn add_special(&mut self, kind: CurveKind, cycle: &Cycle, point: &Point) {
        let Some(event) = cycle.event else { return };
        if self.listed.iter().any(|known| known.event == cycle.event && known.is_same(self.field, cycle)) {
            return;
        }
        self.listed.push(cycle.clone());
        let mut special = meaning::of_event(event, kind, point.clone());
        if cycle.multipliers.is_none() && kind != CurveKind::Homoclinic {
            special.warn(Code::NoMultipliers, "The multipliers cannot be computed at this cycle.");
        }
        self.outcome.special.push(special);
    }

    fn orbit(&mut self, cycle: &Cycle) -> Orbit {
        let (times, points): (Vec<f64>, Vec<Point>) =
            cycle.samples().into_iter().map(|(time, point)| (time, self.converter.place(&point))).unzip();
        let column =
            |name: &String| Column::new(name, points.iter().filter_map(|point| point.value(name)).collect());
        let mut orbit = Orbit::new(times, self.quantities.iter().map(column).collect());
        orbit.parameters = self.converter.place(&cycle.point()).parameters;
        let critical = cycle.event.map_or(0, Event::critical);
        (orbit.unstable, orbit.neutral) =
            cycle.multipliers.as_ref().map(|known| counts(known, critical)).unwrap_or_default();
        orbit
    }
}

fn singularity_end(kind: SingularityKind) -> End {
    match kind {
        SingularityKind::Hopf => End::Hopf,
        SingularityKind::Fold => End::Snic,
        SingularityKind::BogdanovTakens => End::Bt,
        SingularityKind::DoubleThreshold => End::Branch,
        SingularityKind::Bautin => End::Bautin,
        SingularityKind::ZeroHopf => End::ZeroHopf,
        SingularityKind::DoubleHopf => End::DoubleHopf,
        SingularityKind::Homoclinic => End::Homoclinic,
        SingularityKind::Heteroclinic => End::Heteroclinic,
    }
}

/// The numbers of unstable and of neutral multipliers, besides the `critical` ones.
fn counts(multipliers: &Multipliers, critical: usize) -> (Option<usize>, Option<usize>) {
    (Some(multipliers.unstable(critical)), Some(multipliers.neutral(critical)).filter(|&count| count > 0))
}

fn by_modulus(multipliers: impl Iterator<Item = Complex>) -> Vec<[f64; 2]> {
    let mut pairs: Vec<[f64; 2]> = multipliers.map(|z| [z.re + 0.0, z.im + 0.0]).collect();
    pairs.sort_by(|a, b| b[0].hypot(b[1]).total_cmp(&a[0].hypot(a[1])));
    pairs
}

/// The marks of a family, and cycles at even distances along it, measured by their extremes.
fn chosen(cycles: &[Cycle]) -> impl Iterator<Item = &Cycle> {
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
    let share = move |index: usize| (along[index] / along[along.len() - 1] * ORBITS as f64).floor();
    let is_chosen = move |&(index, cycle): &(usize, &Cycle)| {
        cycle.event == Some(Event::Mark) || (index > 0 && share(index) > share(index - 1))
    };
    cycles.iter().enumerate().filter(is_chosen).map(|(_, cycle)| cycle)
}
