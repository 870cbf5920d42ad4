//! Equilibria and special points in words.

use super::{capitalised, place};
use crate::markup::{Block, Line, Record, Tone};
use crate::number::{FULL, assignments, counted, listed, number, spectrum};
use crate::{Enclosure, Equilibrium, Outcome, Special, SpecialKind};

/// Cycles come from a discretisation, which does not bear out as many digits as an equilibrium.
const CYCLE_DIGITS: usize = 8;

pub(super) fn equilibria(outcome: &Outcome) -> Vec<Block<'_>> {
    let count = capitalised(&counted(outcome.equilibria.len(), "equilibrium", "equilibria"));
    let count = Line::strong(count, Tone::Neutral);
    if outcome.equilibria.is_empty() {
        return vec![Block::Paragraph(count.text(" were found."))];
    }
    let record = |(index, equilibrium): (usize, &Equilibrium)| {
        let mut details = vec![assignments(&equilibrium.state, FULL).into()];
        details.push(match &equilibrium.eigenvalues {
            Some(eigenvalues) => format!("eigenvalues {}", spectrum(eigenvalues)).into(),
            None => "no eigenvalues: the field is not differentiable here".into(),
        });
        details.extend(equilibrium.coded_warnings().map(Line::warning));
        details.extend(equilibrium.enclosures.iter().map(enclosure));
        Record {
            label: Line::strong(format!("E{}", index + 1), Tone::Neutral),
            head: equilibrium.type_name.as_str().into(),
            details,
        }
    };
    let records = outcome.equilibria.iter().enumerate().map(record).collect();
    vec![Block::Paragraph(count.text(":")), Block::Records(["", "Type", "State and eigenvalues"], records)]
}

pub(super) fn special(outcome: &Outcome) -> Vec<Block<'_>> {
    if outcome.curves.is_empty() && outcome.special.is_empty() {
        return Vec::new();
    }
    let count = capitalised(&counted(outcome.special.len(), "special point", "special points"));
    let count = Line::strong(count, Tone::Neutral);
    if outcome.special.is_empty() {
        return vec![Block::Paragraph(count.text("."))];
    }
    let records = outcome.special.iter().enumerate().map(|(index, special)| {
        let mut details = details(outcome, special);
        // A meaning is a paragraph, and symmetric or cascading points would repeat it many times.
        let earlier = outcome.special[..index].iter().find(|other| other.meaning == special.meaning);
        match earlier {
            _ if special.meaning.is_empty() => {}
            Some(earlier) => details.push(format!("As at {}.", earlier.label).into()),
            None => details.push(special.meaning.as_str().into()),
        }
        details.extend(special.coded_warnings().map(Line::warning));
        let head =
            format!("{} at {}", special.title(), place(outcome, &special.point.parameters, digits(special)));
        Record { label: Line::strong(&special.label, Tone::Neutral), head: head.into(), details }
    });
    vec![
        Block::Paragraph(count.text(":")),
        Block::Records(["", "Point", "State and coefficients"], records.collect()),
    ]
}

fn digits(special: &Special) -> usize {
    if special.point.period.is_some() || !special.point.min.is_empty() { CYCLE_DIGITS } else { FULL }
}

fn details(outcome: &Outcome, special: &Special) -> Vec<Line> {
    let (point, digits) = (&special.point, digits(special));
    let mut lines = Vec::new();
    if point.min.is_empty() {
        lines.push(assignments(&point.state, digits));
    } else {
        let variables = point.min.iter().zip(point.max.values()).take(outcome.variables.len());
        let range =
            |((name, low), &high)| format!("{name} from {} to {}", number(low, digits), number(high, digits));
        lines.push(listed(variables.map(range), 8));
    }
    // At a Bautin point l1 is zero by definition, and its digits are rounding.
    let is_rounding = |name: &str| special.kind == SpecialKind::Bautin && name.starts_with("l1");
    let figures = outcome.named_figures(point).filter(|(name, _)| !is_rounding(name));
    let speeds = point.speed.iter().map(|(name, value)| (format!("speed({name})"), value));
    lines.push(assignments(&figures.chain(speeds).collect(), digits));
    if !point.multipliers.is_empty() {
        lines.push(format!("multipliers {}", spectrum(&point.multipliers)));
    }
    if let (SpecialKind::Mark, Some(eigenvalues)) = (special.kind, &point.eigenvalues) {
        lines.push(format!("eigenvalues {}", spectrum(eigenvalues)));
    }
    lines.extend(special.case.as_ref().map(|case| format!("unfolding: {case}")));
    let lines = lines.into_iter().filter(|line| !line.is_empty()).map(Line::from);
    lines.chain(special.enclosures.iter().map(enclosure)).collect()
}

pub(crate) fn enclosure(Enclosure { name, value, lower, upper }: &Enclosure) -> Line {
    format!("{name} = {value}, proved to lie in [{lower}, {upper}]").into()
}
