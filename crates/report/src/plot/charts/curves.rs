//! Curves and special points in a panel, in any coordinates.

use std::borrow::Cow;

use crate::character::{Character, stretches};
use crate::plot::figure::{Line, Marker, Panel, Probe};
use crate::plot::style::{GREY, Glyph, MIST, Pen, Shape};
use crate::plot::text::plain;
use crate::{Curve, CurveKind, Outcome, Point, Special};

/// Where a point goes in a panel.
pub(super) type Place<'p> = &'p dyn Fn(&Point) -> [f64; 2];

/// The value of `name` at a point, or NaN, which is not drawn.
pub(super) fn value(point: &Point, name: &str) -> f64 {
    point.value(name).unwrap_or(f64::NAN)
}

fn legend(kind: CurveKind, character: Character) -> String {
    let name = match kind {
        CurveKind::Branch => "branch points",
        CurveKind::CycleFold => "fold of cycles",
        CurveKind::PeriodDoubling => "period doubling",
        _ => kind.title(),
    };
    match (kind, character.word()) {
        (CurveKind::Hopf, Some(word)) => format!("Hopf, {word}"),
        (_, Some(word)) => format!("{word} {name}"),
        (CurveKind::Hopf, None) => "Hopf, undetermined".to_owned(),
        (CurveKind::Equilibrium | CurveKind::Cycle, None) => format!("{name}, stability undetermined"),
        (_, None) => name.to_owned(),
    }
}

/// The curves with their indices, by kind, so that the legend is in order and rarer kinds lie on top.
pub(super) fn by_kind(outcome: &Outcome) -> Vec<(usize, &Curve)> {
    let mut curves: Vec<_> = outcome.curves.iter().enumerate().collect();
    curves.sort_by_key(|(_, curve)| curve.kind);
    curves
}

impl<'a> Panel<'a> {
    /// Adds the result's curve with this index, and returns the lines that it became.
    pub(super) fn add_curve(&mut self, outcome: &'a Outcome, index: usize, place: Place) -> &mut [Line] {
        let curve = &outcome.curves[index];
        let places: Vec<[f64; 2]> = curve.points.iter().map(place).collect();
        let is_drawn = |at: &[f64; 2]| at.iter().all(|value| value.is_finite());
        if curve.is_doubtful() && places.iter().any(is_drawn) {
            // A band beneath all lines, which keeps their colours and dashes.
            self.lines.insert(0, Line::new(places.clone(), Pen::solid(MIST, 8.0), "doubtful curve"));
        }
        let first_line = self.lines.len();
        let mut stretches = stretches(curve, &outcome.special);
        stretches.sort_by_key(|stretch| stretch.character);
        for stretch in
            stretches.into_iter().filter(|stretch| places[stretch.points.clone()].iter().any(is_drawn))
        {
            let pen = Pen::of_curve(curve.kind, stretch.character);
            self.lines.push(Line::new(
                places[stretch.points].to_vec(),
                pen,
                legend(curve.kind, stretch.character),
            ));
        }
        for (end, at) in curve.ends.iter().zip([places.first(), places.last()]) {
            if let Some(&at) = at.filter(|at| end.is_early() && is_drawn(at)) {
                let glyph = Some(Glyph(Shape::Wedge, GREY));
                self.markers.push(Marker {
                    at,
                    glyph,
                    label: String::new(),
                    legend: "stopped early".to_owned(),
                });
            }
        }
        let spots = places.into_iter().zip(curve.points.iter().map(Cow::Borrowed)).collect();
        self.probes.push(Probe { title: format!("{} curve {}", curve.kind.title(), index + 1), spots });
        &mut self.lines[first_line..]
    }

    pub(super) fn add_special(&mut self, special: &'a Special, at: [f64; 2]) {
        let kind = special.kind;
        let marker = Marker {
            at,
            glyph: Some(Glyph::of_special(kind)),
            label: plain(&special.label),
            legend: format!("{}: {}", kind.abbreviation(), kind.title()),
        };
        if special.is_doubtful() {
            let legend = format!("{}?: doubtful {}", kind.abbreviation(), kind.title());
            self.markers.push(Marker { legend, ..marker.doubted() });
        } else {
            self.markers.push(marker);
        }
        let title = format!("{}: {}", special.label, special.title());
        self.probes.push(Probe { title, spots: vec![(at, Cow::Borrowed(&special.point))] });
    }
}
