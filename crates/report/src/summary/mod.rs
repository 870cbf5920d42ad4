//! A result as text for a person to read. The same blocks make the sections of a report.

pub(crate) mod claims;
mod curves;
mod points;

use crate::markup::{Block, Line, Record, Tone, terminal};
use crate::number::{BRIEF, FULL, assignments, counted, extent, listed, number};
use crate::{Audit, Axis, Command, Orbit, Outcome, PathKind, Values};

/// How to word a summary.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SummaryOptions {
    /// Write formulas as LaTeX.
    pub latex: bool,
    /// Stress labels and verdicts with ANSI colours.
    pub color: bool,
}

/// What was found, in lines that each end in a newline. Notes and warnings are included.
pub fn summary(outcome: &Outcome, options: &SummaryOptions) -> String {
    let mut title = Line::strong(&outcome.model, Tone::Neutral);
    let fixed = fixed_parameters(outcome);
    if !fixed.is_empty() && !matches!(outcome.command, Command::Derive | Command::Verify) {
        title = title.text(format!(" ({})", assignments(&fixed, BRIEF)));
    }
    let mut all = vec![Block::Paragraph(title)];
    all.extend(blocks(outcome));
    terminal::render(&all, options)
}

/// The findings, then the reservations.
pub(crate) fn blocks(outcome: &Outcome) -> Vec<Block<'_>> {
    let mut blocks = Vec::new();
    match outcome.command {
        Command::Trace | Command::Diagram | Command::Sweep | Command::Cycles => {
            blocks.extend(curves::curves(outcome));
            blocks.extend(points::special(outcome));
            blocks.extend(curves::regions(outcome));
        }
        Command::Equilibria => blocks.extend(points::equilibria(outcome)),
        Command::Portrait => {
            blocks.extend(points::equilibria(outcome));
            blocks.push(portrait(outcome));
        }
        Command::Verify => blocks.extend(claims::claims(&outcome.claims)),
        Command::Simulate | Command::Derive | Command::Unknown => {}
    }
    blocks.extend(outcome.trajectory.iter().flat_map(|orbit| trajectory(orbit, outcome.early_end.is_some())));
    blocks.extend(outcome.matrices.iter().map(Block::Matrix));
    blocks.extend(outcome.formulas.iter().map(Block::Formula));
    blocks.extend(display_names(outcome).map(Block::Paragraph));
    blocks.extend(search(outcome).map(Block::Paragraph));
    blocks.extend(outcome.notes.iter().map(|note| Block::Paragraph(note.into())));
    blocks.extend(outcome.audit.and_then(audit).map(Block::Paragraph));
    blocks.extend(outcome.coded_warnings().map(|warning| Block::Paragraph(Line::warning(warning))));
    blocks
}

fn display_names(outcome: &Outcome) -> Option<Line> {
    let names = outcome.axes.iter().map(|axis| &axis.name).filter(|name| !outcome.variables.contains(name));
    let y = outcome.y.iter().filter(|name| !outcome.variables.contains(name));
    let entry = |name: &String| Some(format!("{name} is “{}”", outcome.display_names.get(name)?));
    let list = listed(names.chain(y).chain(&outcome.variables).filter_map(entry), 24);
    (!list.is_empty()).then(|| format!("In the file, {list}.").into())
}

/// The parameters that were not varied.
pub(crate) fn fixed_parameters(outcome: &Outcome) -> Values {
    outcome.parameters.iter().filter(|(name, _)| outcome.axes.iter().all(|axis| axis.name != *name)).collect()
}

/// The varied parameters' values. One that is only rounding away from 0, for its range, is 0.
fn place(outcome: &Outcome, parameters: &Values, digits: usize) -> String {
    let cleaned = |(name, value): (&str, f64)| {
        let axis = outcome.axes.iter().find(|axis| axis.name == name && !axis.log);
        let is_noise = axis.is_some_and(|axis| value.abs() < 1e-16 * (axis.range[1] - axis.range[0]));
        (name.to_owned(), if is_noise { 0.0 } else { value })
    };
    assignments(&parameters.iter().map(cleaned).collect(), digits)
}

/// `a from 0 to 1 and b from 2 to 3`.
fn ranges(axes: &[Axis]) -> String {
    let range = |axis: &Axis| {
        let [lower, upper] = axis.range.map(|end| number(end, BRIEF));
        format!("{} from {lower} to {upper}", axis.name)
    };
    enumeration(axes.iter().map(range).collect())
}

/// `a, b and c`.
fn enumeration(mut items: Vec<String>) -> String {
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} and {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}

fn capitalised(text: &str) -> String {
    let mut rest = text.chars();
    rest.next().map_or_else(String::new, |first| first.to_uppercase().chain(rest).collect())
}

fn search(outcome: &Outcome) -> Option<Line> {
    let mut line = match (outcome.complete, &outcome.search) {
        (Some(true), None) => Line::strong("Complete:", Tone::Good)
            .text(" it is proved that the domain holds no other equilibrium."),
        (Some(true), Some(search)) => Line::strong("Complete.", Tone::Good).text(format!(" {search}")),
        (Some(false), search) => Line::strong("Not proved complete.", Tone::Doubtful)
            .text(format!(" {}", search.as_deref().unwrap_or("There may be other equilibria."))),
        (None, Some(search)) => search.into(),
        (None, None) => Line::default(),
    };
    let space = |line: &Line| if line.0.is_empty() { "" } else { " " };
    if outcome.isolated == Some(false) {
        let text = format!("{}The equilibria are not isolated: they form a continuum.", space(&line));
        line = line.text(text);
    }
    if !outcome.suggested_flags.is_empty() {
        let text = format!("{}For a search that can be complete, try ", space(&line));
        line = line.text(text).code(outcome.suggested_flags.join(" "));
    }
    (!line.0.is_empty()).then_some(line)
}

fn audit(Audit { points, cycles, refinements, doubts }: Audit) -> Option<Line> {
    let mut text = format!(" {} checked against the equations", counted(points, "point", "points"));
    if cycles > 0 {
        text += &format!(", and {} integrated", counted(cycles, "cycle", "cycles"));
    }
    if refinements > 0 {
        text += &format!(", after {}", counted(refinements, "finer run", "finer runs"));
    }
    let verdict = match doubts {
        0 if points == 0 => return None,
        0 => Line::strong("Audit passed:", Tone::Good),
        _ => {
            Line::strong(format!("The audit leaves {}:", counted(doubts, "doubt", "doubts")), Tone::Doubtful)
        }
    };
    Some(verdict.text(text + "."))
}

fn trajectory(orbit: &Orbit, ends_early: bool) -> [Block<'_>; 2] {
    const SHOWN: usize = 24;
    let [start, end] = extent(orbit.time.iter().copied()).unwrap_or_default().map(|time| number(time, FULL));
    let points = counted(orbit.time.len(), "point", "points");
    let moment = if ends_early { "It ends early. At" } else { "At" };
    let mut introduction = format!("A trajectory from t = {start} to {end}, in {points}. {moment} t = {end}");
    if orbit.columns.len() > SHOWN {
        introduction += &format!(" (the first {SHOWN} of {} quantities)", orbit.columns.len());
    }
    let records = orbit.columns.iter().take(SHOWN).map(|column| {
        let last = number(column.values.last().copied().unwrap_or(f64::NAN), 8);
        let range = extent(column.values.iter().copied()).unwrap_or([f64::NAN; 2]);
        let [low, high] = range.map(|value| number(value, BRIEF));
        Record {
            label: Line::strong(&column.name, Tone::Neutral),
            head: if low == high { last } else { format!("{last:15} (between {low} and {high} on the way)") }
                .into(),
            details: Vec::new(),
        }
    });
    [
        Block::Paragraph(format!("{introduction}:").into()),
        Block::Records(["Name", "Value", ""], records.collect()),
    ]
}

fn portrait(outcome: &Outcome) -> Block<'_> {
    let paths = || outcome.portrait.iter().flat_map(|portrait| &portrait.paths);
    let mut text = format!("The portrait shows {}.", ranges(&outcome.axes));
    let mut found = Vec::new();
    for (kind, word) in [(PathKind::StableCycle, "stable"), (PathKind::UnstableCycle, "unstable")] {
        let cycles: Vec<_> = paths().filter(|path| path.kind == kind).collect();
        if !cycles.is_empty() {
            let count = counted(cycles.len(), &format!("{word} cycle"), &format!("{word} cycles"));
            let periods = listed(cycles.iter().filter_map(|path| Some(number(path.period?, BRIEF))), 8);
            found.push(if periods.is_empty() { count } else { format!("{count} (period {periods})") });
        }
    }
    text += &if found.is_empty() {
        " No cycle was found.".to_owned()
    } else {
        format!(" Found: {}.", enumeration(found))
    };
    Block::Paragraph(text.into())
}
