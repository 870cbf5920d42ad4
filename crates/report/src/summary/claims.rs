//! Claims in words.

use super::enumeration;
use super::points::enclosure;
use crate::markup::{Block, Line, Record, Tone};
use crate::number::{FULL, assignments, counted};
use crate::{Claim, Verdict};

pub(crate) const VERDICTS: [Verdict; 4] =
    [Verdict::Proved, Verdict::Refuted, Verdict::Empty, Verdict::Undecided];

pub(super) fn claims(claims: &[Claim]) -> Vec<Block<'_>> {
    if claims.is_empty() {
        return vec![Block::Paragraph("The spec makes no claims.".into())];
    }
    let conclusion = Line::from(format!("{}. ", tally(&claims.iter().collect::<Vec<_>>())));
    let conclusion = conclusion.then(match claims.iter().filter(|claim| !claim.as_expected()).count() {
        0 => Line::strong("Every verdict is the expected one.", Tone::Good),
        count => {
            let subject = counted(count, "verdict is", "verdicts are");
            Line::strong(format!("{subject} not as expected."), Tone::Bad)
        }
    });
    vec![
        Block::Records(["Verdict", "Claim", "Statement and evidence"], claims.iter().map(record).collect()),
        Block::Paragraph(conclusion),
    ]
}

/// `3 claims (2 proved and 1 refuted)`.
pub(crate) fn tally(claims: &[&Claim]) -> String {
    let verdicts = VERDICTS.into_iter().filter_map(|verdict| {
        let count = claims.iter().filter(|claim| claim.verdict == verdict).count();
        (count > 0).then(|| format!("{count} {}", verdict.name()))
    });
    let total = counted(claims.len(), "claim", "claims");
    if claims.is_empty() { total } else { format!("{total} ({})", enumeration(verdicts.collect())) }
}

fn record(claim: &Claim) -> Record {
    let mut head = Line::from(&claim.name);
    if !claim.as_expected() {
        head = head.then(Line::strong(format!(" (expected: {})", claim.expected.name()), Tone::Bad));
    } else if claim.verdict != Verdict::Proved {
        head = head.text(" (as expected)");
    }
    let mut details = vec![statement(claim)];
    details.extend(evidence(claim));
    details.extend((!claim.note.is_empty()).then(|| Line::from(&claim.note)));
    Record { label: verdict(claim), head, details }
}

pub(crate) fn verdict(claim: &Claim) -> Line {
    let tone = match claim.verdict {
        _ if !claim.as_expected() => Tone::Bad,
        Verdict::Proved => Tone::Good,
        Verdict::Undecided => Tone::Doubtful,
        Verdict::Refuted | Verdict::Empty => Tone::Neutral,
    };
    Line::strong(claim.verdict.name(), tone)
}

pub(crate) fn statement(claim: &Claim) -> Line {
    let line = Line::default().code(&claim.says);
    if claim.scope.is_empty() { line } else { line.text(" ").text(&claim.scope) }
}

fn evidence(claim: &Claim) -> Vec<Line> {
    let mut lines = Vec::new();
    lines.extend(
        (!claim.method.is_empty())
            .then(|| Line::from(format!("Method: {}.", claim.method.trim_end_matches('.')))),
    );
    lines.extend(claim.evidence.iter().map(Line::from));
    if let Some(point) = &claim.counterexample {
        let place = point.parameters.iter().chain(point.state.iter()).collect();
        lines.push(format!("It fails at {}.", assignments(&place, FULL)).into());
    }
    lines.extend(claim.enclosures.iter().map(enclosure));
    lines
}
