//! A result's tables as CSV.

use std::collections::BTreeSet;

use crate::character::region_classes;
use crate::outcome::FIGURES;
use crate::printed::{PLACE, Printed, Printer, append_count, digits, maps, numbers_on};
use crate::{Code, Command, CurveKind, Orbit, Outcome, Point, Values};

/// The tables that apply, each with the end of its file's name. The command's main table has none.
pub(crate) fn tables(outcome: &Outcome, curves: CurveTable) -> Vec<(&'static str, Vec<u8>)> {
    let mut tables = Vec::new();
    // A table that applies is written even if it is empty, so that none is left over from an earlier run.
    match outcome.command {
        Command::Trace | Command::Diagram | Command::Sweep | Command::Cycles => {
            tables.extend([("", curves.sheet.finish()), ("-special", special(outcome))]);
        }
        Command::Equilibria => tables.push(("", equilibria(outcome))),
        Command::Portrait => tables.extend([("", portrait(outcome)), ("-equilibria", equilibria(outcome))]),
        Command::Simulate => tables.extend(outcome.trajectory.as_ref().map(|orbit| ("", trajectory(orbit)))),
        Command::Verify => tables.push(("", claims(outcome))),
        Command::Derive | Command::Unknown => {}
    }
    let overlay = outcome.trajectory.as_ref().filter(|_| outcome.command != Command::Simulate);
    tables.extend(overlay.map(|orbit| ("-trajectory", trajectory(orbit))));
    match outcome.command {
        Command::Diagram => tables.push(("-regions", regions(outcome))),
        Command::Cycles => tables.push(("-orbits", orbits(outcome))),
        _ => {}
    }
    tables
}

/// A CSV file in memory (RFC 4180, with bare line feeds). The `csv` crate searches every number for
/// characters to quote, which takes longer than printing it.
#[derive(Default)]
struct Sheet(Vec<u8>);

impl Sheet {
    /// Starts with the header. A name that is not the model's gets trailing underscores while it is taken.
    fn new(header: Vec<Heading>) -> Self {
        let mut sheet = Self::default();
        let mut taken: BTreeSet<String> = header.iter().filter(|h| h.own).map(|h| h.name.clone()).collect();
        for Heading { mut name, own } in header {
            while !own && !taken.insert(name.clone()) {
                name.push('_');
            }
            sheet.text(&name);
        }
        sheet.end_row();
        sheet
    }

    fn field(&mut self, field: &str) {
        if field.bytes().any(|byte| b",\"\r\n".contains(&byte)) {
            self.unquoted(&format!("\"{}\"", field.replace('"', "\"\"")));
        } else {
            self.unquoted(field);
        }
    }

    #[inline]
    fn unquoted(&mut self, field: &str) {
        self.0.extend_from_slice(field.as_bytes());
        self.0.push(b',');
    }

    /// A spreadsheet would run text that starts like a formula; an apostrophe keeps it text.
    fn text(&mut self, text: &str) {
        if text.trim_start().starts_with(['=', '+', '-', '@']) {
            self.field(&format!("'{text}"));
        } else {
            self.field(text);
        }
    }

    fn number(&mut self, value: Option<f64>) {
        self.unquoted(digits(value.unwrap_or(f64::NAN), &mut zmij::Buffer::new()));
    }

    /// Exactly `count` fields.
    fn padded(&mut self, count: usize, numbers: &[&str]) {
        numbers.iter().take(count).for_each(|number| self.unquoted(number));
        (numbers.len()..count).for_each(|_| self.0.push(b','));
    }

    fn count(&mut self, count: Option<usize>) {
        count.inspect(|&count| append_count(count, &mut self.0));
        self.0.push(b',');
    }

    fn values(&mut self, names: &[String], values: &Values) {
        if std::ptr::eq(names, values.names()) || names == values.names() {
            values.values().iter().for_each(|&value| self.number(Some(value)));
        } else {
            names.iter().for_each(|name| self.number(values.get(name)));
        }
    }

    /// The codes of the audit's doubts among `warnings`, if the table has that column.
    #[inline]
    fn doubts<'a>(&mut self, outcome: &Outcome, warnings: impl Iterator<Item = (Code, &'a str)>) {
        if has_doubts(outcome) {
            let codes = warnings.filter(|warning| warning.0.is_doubt()).map(|warning| warning.0.name());
            self.unquoted(&codes.collect::<Vec<_>>().join(" "));
        }
    }

    fn end_row(&mut self) {
        self.0.pop_if(|last| *last == b',');
        self.0.push(b'\n');
    }

    fn finish(self) -> Vec<u8> {
        self.0
    }
}

struct Heading {
    name: String,
    /// Whether it is one of the model's names.
    own: bool,
}

fn headings<S: AsRef<str>>(prefix: &str, names: impl IntoIterator<Item = S>, own: bool) -> Vec<Heading> {
    names.into_iter().map(|name| Heading { name: format!("{prefix}{}", name.as_ref()), own }).collect()
}

fn built_in(names: &[&str]) -> Vec<Heading> {
    headings("", names, false)
}

fn has_doubts(outcome: &Outcome) -> bool {
    outcome.audit.is_some_and(|audit| audit.doubts > 0)
}

fn doubts_heading(outcome: &Outcome) -> Vec<Heading> {
    headings("", has_doubts(outcome).then_some("doubts"), false)
}

fn complex_headings(prefix: &str, count: usize) -> Vec<Heading> {
    headings(prefix, (1..=count).flat_map(|index| [format!("{index}_re"), format!("{index}_im")]), false)
}

fn header<const N: usize>(groups: [Vec<Heading>; N]) -> Vec<Heading> {
    groups.into_iter().flatten().collect()
}

/// The prefixes of the columns of a point's [`maps`].
const PREFIXES: [&str; 6] = ["", "", "", "speed_", "min_", "max_"];

/// The columns that at least one of some points fills.
#[derive(Default)]
struct PointColumns<'a> {
    names: [(&'static str, &'a [String]); 6],
    /// Places among all figures.
    figures: Vec<usize>,
    eigenvalues: usize,
    multipliers: usize,
}

impl<'a> PointColumns<'a> {
    fn new(points: impl Iterator<Item = &'a Point>) -> Self {
        let (mut columns, mut filled) = (Self::default(), [false; FIGURES.len()]);
        for point in points {
            for ((longest, prefix), (_, values)) in columns.names.iter_mut().zip(PREFIXES).zip(maps(point)) {
                if values.names().len() > longest.1.len() {
                    *longest = (prefix, values.names());
                }
            }
            filled
                .iter_mut()
                .zip(point.figure_values())
                .for_each(|(filled, value)| *filled |= value.is_some());
            columns.eigenvalues = columns.eigenvalues.max(point.eigenvalues.as_ref().map_or(0, Vec::len));
            columns.multipliers = columns.multipliers.max(point.multipliers.len());
        }
        columns.figures = (0..filled.len()).filter(|&figure| filled[figure]).collect();
        columns
    }

    fn headings(&self) -> Vec<Heading> {
        let of = |maps: &[(&str, &[String])]| {
            maps.iter().flat_map(|&(prefix, names)| headings(prefix, names, prefix.is_empty())).collect()
        };
        header([
            of(&self.names[..PLACE]),
            headings("", self.figures.iter().map(|&figure| FIGURES[figure]), false),
            of(&self.names[PLACE..]),
            built_in(&["unstable"]),
            complex_headings("eigenvalue", self.eigenvalues),
            complex_headings("multiplier", self.multipliers),
        ])
    }

    fn end_row(&self, sheet: &mut Sheet, point: &Point) {
        let mut printer = Printer::default();
        let mut printed = Printed::default();
        printer.print(point, &mut printed);
        self.end_printed_row(sheet, point, &printed);
    }

    fn end_printed_row(&self, sheet: &mut Sheet, point: &Point, printed: &Printed) {
        for (index, (&(_, names), (_, values))) in self.names.iter().zip(maps(point)).enumerate() {
            if index == PLACE {
                for &figure in &self.figures {
                    let own = printed.figures().find(|own| own.0 == figure);
                    sheet.unquoted(own.map_or("", |own| own.2));
                }
            }
            if values.is_empty() || std::ptr::eq(names, values.names()) || names == values.names() {
                sheet.padded(names.len(), printed.map(index));
            } else {
                sheet.values(names, values);
            }
        }
        sheet.count(point.unstable);
        sheet.padded(2 * self.eigenvalues, printed.eigenvalues());
        sheet.padded(2 * self.multipliers, printed.multipliers());
        sheet.end_row();
    }
}

/// The table of the points of all curves, which is filled in as their JSON is written.
pub(crate) struct CurveTable<'a> {
    outcome: &'a Outcome,
    columns: PointColumns<'a>,
    sheet: Sheet,
}

impl<'a> CurveTable<'a> {
    pub fn new(outcome: &'a Outcome) -> Self {
        let columns = PointColumns::new(outcome.curves.iter().flat_map(|curve| &curve.points));
        let mut sheet =
            Sheet::new(header([built_in(&["curve", "kind"]), doubts_heading(outcome), columns.headings()]));
        sheet.0.reserve(20 * numbers_on(&outcome.curves));
        Self { outcome, columns, sheet }
    }

    /// Adds a point of the curve at `index`.
    pub fn add(&mut self, index: usize, point: &Point, printed: &Printed) {
        let curve = &self.outcome.curves[index];
        self.sheet.count(Some(index + 1));
        self.sheet.unquoted(curve.kind.name());
        self.sheet.doubts(self.outcome, curve.coded_warnings());
        if curve.fixed.is_empty() {
            self.columns.end_printed_row(&mut self.sheet, point, printed);
        } else {
            let parameters = point.parameters.iter().chain(curve.fixed.iter()).collect();
            self.columns.end_row(&mut self.sheet, &Point { parameters, ..point.clone() });
        }
    }
}

fn special(outcome: &Outcome) -> Vec<u8> {
    let columns = PointColumns::new(outcome.special.iter().map(|special| &special.point));
    let mut sheet = Sheet::new(header([
        built_in(&["label", "kind", "type"]),
        doubts_heading(outcome),
        columns.headings(),
    ]));
    for special in &outcome.special {
        sheet.text(&special.label);
        sheet.field(special.kind.name());
        sheet.text(special.type_name.as_deref().unwrap_or_default());
        sheet.doubts(outcome, special.coded_warnings());
        columns.end_row(&mut sheet, &special.point);
    }
    sheet.finish()
}

fn equilibria(outcome: &Outcome) -> Vec<u8> {
    let points: Vec<Point> = outcome.equilibria.iter().map(|equilibrium| equilibrium.to_point()).collect();
    let columns = PointColumns::new(points.iter());
    let mut sheet =
        Sheet::new(header([built_in(&["equilibrium", "type"]), doubts_heading(outcome), columns.headings()]));
    for (index, (equilibrium, point)) in outcome.equilibria.iter().zip(&points).enumerate() {
        sheet.count(Some(index + 1));
        sheet.text(&equilibrium.type_name);
        sheet.doubts(outcome, equilibrium.coded_warnings());
        columns.end_row(&mut sheet, point);
    }
    sheet.finish()
}

fn regions(outcome: &Outcome) -> Vec<u8> {
    let axes = || outcome.axes.iter().take(2);
    let mut sheet = Sheet::new(header([
        built_in(&["region", "description"]),
        doubts_heading(outcome),
        headings("", axes().map(|axis| &axis.name), true),
        built_in(&["stable", "saddle", "unstable", "other", "complete", "stable_cycles", "unstable_cycles"]),
    ]));
    for class in region_classes(outcome) {
        for region in class.regions {
            sheet.field(&class.label);
            sheet.text(&region.description);
            sheet.doubts(outcome, region.coded_warnings());
            axes().zip(region.sample).for_each(|(_, value)| sheet.number(Some(value)));
            let counts =
                region.equilibria.map(|census| [census.stable, census.saddle, census.unstable, census.other]);
            (0..4).for_each(|index| sheet.count(counts.map(|counts| counts[index])));
            sheet.field(&region.complete.to_string());
            sheet.count(region.cycles.map(|census| census.stable));
            sheet.count(region.cycles.map(|census| census.unstable));
            sheet.end_row();
        }
    }
    sheet.finish()
}

fn orbit_headings(orbit: &Orbit) -> Vec<Heading> {
    header([built_in(&["t"]), headings("", orbit.columns.iter().map(|column| &column.name), true)])
}

fn orbit_rows(sheet: &mut Sheet, orbit: &Orbit, start_row: &dyn Fn(&mut Sheet)) {
    for (index, &time) in orbit.time.iter().enumerate() {
        start_row(sheet);
        sheet.number(Some(time));
        orbit.columns.iter().for_each(|column| sheet.number(column.values.get(index).copied()));
        sheet.end_row();
    }
}

fn trajectory(orbit: &Orbit) -> Vec<u8> {
    let mut sheet = Sheet::new(orbit_headings(orbit));
    orbit_rows(&mut sheet, orbit, &|_| {});
    sheet.finish()
}

fn orbits(outcome: &Outcome) -> Vec<u8> {
    let families = || outcome.curves.iter().enumerate().filter(|(_, curve)| curve.kind == CurveKind::Cycle);
    let none = Orbit::default();
    let first = families().find_map(|(_, curve)| curve.orbits.first()).unwrap_or(&none);
    let parameters = first.parameters.names();
    let mut sheet = Sheet::new(header([
        built_in(&["curve", "orbit"]),
        headings("", parameters, true),
        orbit_headings(first),
    ]));
    for (family, curve) in families() {
        for (index, orbit) in curve.orbits.iter().enumerate() {
            orbit_rows(&mut sheet, orbit, &|sheet| {
                sheet.count(Some(family + 1));
                sheet.count(Some(index + 1));
                sheet.values(parameters, &orbit.parameters);
            });
        }
    }
    sheet.finish()
}

fn portrait(outcome: &Outcome) -> Vec<u8> {
    let axes = headings("", outcome.axes.iter().map(|axis| &axis.name), true);
    let mut sheet = Sheet::new(header([built_in(&["path", "kind", "variable"]), axes]));
    for (index, path) in outcome.portrait.iter().flat_map(|portrait| &portrait.paths).enumerate() {
        for point in &path.points {
            sheet.count(Some(index + 1));
            sheet.field(path.kind.name());
            sheet.text(path.variable.as_deref().unwrap_or_default());
            (0..outcome.axes.len()).for_each(|axis| sheet.number(point.get(axis).copied()));
            sheet.end_row();
        }
    }
    sheet.finish()
}

fn claims(outcome: &Outcome) -> Vec<u8> {
    let mut sheet =
        Sheet::new(built_in(&["name", "verdict", "expected", "says", "scope", "method", "evidence"]));
    for claim in &outcome.claims {
        let verdicts = [claim.verdict.name(), claim.expected.name()];
        let evidence = claim.evidence.join(" ");
        for text in
            [&claim.name, verdicts[0], verdicts[1], &claim.says, &claim.scope, &claim.method, &evidence]
        {
            sheet.text(text);
        }
        sheet.end_row();
    }
    sheet.finish()
}
