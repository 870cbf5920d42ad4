//! Curves and regions in words.

use super::{capitalised, enumeration, place, ranges};
use crate::character::{Character, RegionClass, region_classes, same_place, stretches};
use crate::markup::{Block, Line, Record, Tone};
use crate::number::{BRIEF, assignments, counted, extent, listed, number};
use crate::{Command, Curve, CurveKind, End, Outcome, Point, SpecialKind};

pub(super) fn curves(outcome: &Outcome) -> Vec<Block<'_>> {
    let mut kinds: Vec<CurveKind> = outcome.curves.iter().map(|curve| curve.kind).collect();
    kinds.sort_unstable();
    let mut counts: Vec<String> =
        kinds.chunk_by(|a, b| a == b).map(|same| count(same[0], same.len())).collect();
    counts.extend(sought(outcome).filter(|kind| !kinds.contains(kind)).map(|kind| count(kind, 0)));
    if counts.is_empty() {
        counts.push("no bifurcation curves".to_owned());
    }
    let ending = if kinds.is_empty() { " were found" } else { "" };
    let headline = Line::strong(capitalised(&enumeration(counts)), Tone::Neutral).text(format!(
        "{ending} for {}{}",
        ranges(&outcome.axes),
        if kinds.is_empty() { '.' } else { ':' }
    ));

    let mut blocks = vec![Block::Paragraph(headline)];
    if !kinds.is_empty() {
        let records = outcome.curves.iter().enumerate().map(|(index, curve)| record(outcome, index, curve));
        blocks.push(Block::Records(["", "Curve", "Course"], records.collect()));
    }
    blocks
}

/// The kind of curve whose absence is itself a result.
fn sought(outcome: &Outcome) -> Option<CurveKind> {
    use CurveKind::{Branch, Bt, CycleFold, Fold, Homoclinic, Hopf, PeriodDoubling, Torus};
    match outcome.command {
        Command::Sweep => Some(CurveKind::Equilibrium),
        Command::Cycles => Some(CurveKind::Cycle),
        _ => {
            let name = outcome.subject.as_ref()?.replace('-', "_");
            let kinds = [Fold, Hopf, Branch, Bt, CycleFold, PeriodDoubling, Torus, Homoclinic];
            // In a plane, Bogdanov-Takens points are points.
            kinds.into_iter().find(|&kind| kind.name() == name && (kind != Bt || outcome.axes.len() > 2))
        }
    }
}

fn nouns(kind: CurveKind) -> [String; 2] {
    match kind {
        CurveKind::Equilibrium => ["branch of equilibria", "branches of equilibria"].map(String::from),
        CurveKind::Cycle => ["family of cycles", "families of cycles"].map(String::from),
        _ => ["curve", "curves"].map(|noun| format!("{} {noun}", kind.title())),
    }
}

fn count(kind: CurveKind, count: usize) -> String {
    let [one, many] = nouns(kind);
    counted(count, &one, &many)
}

fn record(outcome: &Outcome, index: usize, curve: &Curve) -> Record {
    let [mut head, _] = nouns(curve.kind);
    if !curve.fixed.is_empty() {
        head += &format!(" at {}", assignments(&curve.fixed, BRIEF));
    }
    head += &format!(", {}", counted(curve.points.len(), "point", "points"));

    let mut details = Vec::new();
    // The slices of a three-parameter diagram are background, unless one is incomplete.
    let is_told = curve.fixed.is_empty() || curve.ends.iter().any(|end| end.is_early());
    if is_told && let (Some(first), Some(last)) = (curve.points.first(), curve.points.last()) {
        if curve.ends == [End::Closed; 2] {
            details
                .push(format!("a closed loop through {}", place(outcome, &first.parameters, BRIEF)).into());
        } else {
            details.extend([end(outcome, curve, 0, first), end(outcome, curve, 1, last)]);
        }
    }
    details.extend(course(outcome, curve).map(Line::from));
    details.extend(figure_ranges(outcome, curve).filter(|_| is_told).map(Line::from));
    details.extend(curve.coded_warnings().map(Line::warning));
    Record {
        label: Line::strong((index + 1).to_string(), Tone::Neutral),
        head: capitalised(&head).into(),
        details,
    }
}

/// The label of the bifurcation at `point`. Cycles that are mirror images bifurcate at the same parameters, and
/// are told apart by their extents.
fn label_at<'a>(outcome: &'a Outcome, point: &Point) -> Option<&'a str> {
    let labelled = outcome.special.iter().filter(|s| s.kind != SpecialKind::Mark && !s.label.is_empty());
    let here = labelled.filter(|special| same_place(&special.point, point));
    here.min_by(|a, b| gap(&a.point, point).total_cmp(&gap(&b.point, point))).map(|s| s.label.as_str())
}

/// How far apart the extents of two orbits are. Those of an equilibrium are its state.
fn gap(first: &Point, second: &Point) -> f64 {
    fn extents(point: &Point) -> [&[f64]; 2] {
        [&point.min, &point.max].map(|bound| if bound.is_empty() { &point.state } else { bound }.values())
    }
    let pairs = extents(first).into_iter().zip(extents(second)).flat_map(|(a, b)| a.iter().zip(b));
    pairs.map(|(a, b)| (a - b).abs()).sum()
}

fn end(outcome: &Outcome, curve: &Curve, side: usize, point: &Point) -> Line {
    let reason = curve.ends[side];
    let start = format!("{} {}: ", ["from", "to"][side], place(outcome, &point.parameters, BRIEF));
    let mut line = Line::from(start);
    if reason.is_early() {
        line = line.then(Line::strong(format!("stopped early, at {}", reason.place()), Tone::Doubtful));
    } else {
        line = line.text(reason.place());
    }
    let remarks: Vec<&str> =
        label_at(outcome, point).into_iter().chain(curve.end_notes[side].as_deref()).collect();
    if remarks.is_empty() { line } else { line.text(format!(" ({})", remarks.join("; "))) }
}

/// `stable up to H1, then unstable`.
fn course(outcome: &Outcome, curve: &Curve) -> Option<String> {
    let stretches = stretches(curve, &outcome.special);
    let (last, earlier) = stretches.split_last()?;
    if earlier.is_empty() {
        return Some(format!("{} throughout", last.character.word()?));
    }
    let word = |character: Character| character.word().unwrap_or("undetermined");
    let steps = earlier.iter().map(|stretch| {
        let point = &curve.points[*stretch.points.end()];
        let end =
            label_at(outcome, point).map_or_else(|| place(outcome, &point.parameters, BRIEF), String::from);
        format!("{} up to {end}", word(stretch.character))
    });
    Some(format!("{}, then {}", listed(steps, 8), word(last.character)))
}

/// `l1 between 1 and 2; omega between 3 and 4`.
fn figure_ranges(outcome: &Outcome, curve: &Curve) -> Option<String> {
    let names: &[&str] = match curve.kind {
        CurveKind::Hopf => &["l1", "omega"],
        CurveKind::Bt => &["a", "b"],
        CurveKind::Cycle | CurveKind::CycleFold | CurveKind::PeriodDoubling | CurveKind::Torus => &["period"],
        _ => &[],
    };
    let mut ranges = Vec::new();
    for &name in names {
        let Some(range) = extent(curve.points.iter().filter_map(|point| point.figure(name))) else {
            continue;
        };
        let [low, high] = range.map(|value| number(value, BRIEF));
        let shown = outcome.figure_name(name);
        let mut text = if low == high {
            format!("{shown} = {low}")
        } else {
            format!("{shown} between {low} and {high}")
        };
        if name == "l1" && curve.points.iter().any(|point| is_pole_of_l1(outcome, point)) {
            text += " as sampled (unbounded near BT and ZH points)";
        } else if name == "l1" && curve.points.iter().any(|point| point.omega == Some(0.0)) {
            text += " as sampled (unbounded where omega vanishes)";
        }
        ranges.push(text);
    }
    (!ranges.is_empty()).then(|| ranges.join("; "))
}

fn is_pole_of_l1(outcome: &Outcome, point: &Point) -> bool {
    let mut poles =
        outcome.special.iter().filter(|s| matches!(s.kind, SpecialKind::Bt | SpecialKind::ZeroHopf));
    poles.any(|pole| same_place(&pole.point, point))
}

pub(super) fn regions(outcome: &Outcome) -> Vec<Block<'_>> {
    let classes = region_classes(outcome);
    if classes.is_empty() {
        return Vec::new();
    }
    let record = |class: RegionClass| {
        let first = class.regions[0];
        let sample = outcome.axes.iter().zip(first.sample).map(|(axis, value)| (&axis.name, value)).collect();
        let mut head = first.description.clone();
        if class.regions.len() > 1 {
            head += &format!(", in {} regions", class.regions.len());
        }
        head += &format!(" (as at {})", assignments(&sample, BRIEF));
        if class.regions.iter().any(|region| region.equilibria.is_some() && !region.complete) {
            head += "; not proved complete";
        }
        let details = class.regions.iter().flat_map(|region| region.coded_warnings().map(Line::warning));
        Record {
            details: details.collect(),
            label: Line::strong(class.label, Tone::Neutral),
            head: head.into(),
        }
    };
    let count = counted(outcome.regions.len(), "region", "regions");
    vec![
        Block::Paragraph(Line::strong(count, Tone::Neutral).text(", by the equilibria in the domain:")),
        Block::Records(["Region", "What lives there", ""], classes.into_iter().map(record).collect()),
    ]
}
