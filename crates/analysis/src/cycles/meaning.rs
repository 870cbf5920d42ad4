//! What a bifurcation of cycles means for the dynamics, in plain words.

use bifurc_orbits::cycle::{Event, SingularityKind};
use bifurc_report::{CurveKind, Point, Special, SpecialKind};

/// The special point of a cycle on a curve of the kind `curve`.
pub(super) fn of_event(event: Event, curve: CurveKind, point: Point) -> Special {
    let (kind, meaning) = match event {
        Event::Fold if point.unstable == Some(0) => {
            (SpecialKind::CycleFold, "A stable and an unstable cycle meet here and vanish.")
        }
        Event::Fold => (SpecialKind::CycleFold, "Two cycles meet here and vanish."),
        Event::PeriodDoubling => (
            SpecialKind::PeriodDoubling,
            "A multiplier passes through -1, and cycles of twice the period branch off.",
        ),
        Event::Torus => (
            SpecialKind::Torus,
            "A complex pair of multipliers crosses the unit circle. Unless they are strongly resonant, an invariant torus branches off.",
        ),
        Event::Branch => {
            (SpecialKind::CycleBranch, "A multiplier is 1, and another family of cycles crosses this one.")
        }
        Event::Mark => (SpecialKind::Mark, ""),
    };
    let mut special = Special::new(kind, point);
    special.curve = (event == Event::Mark).then_some(curve);
    special.meaning = meaning.into();
    special
}

/// The special point at an equilibrium, if it is one where the period becomes infinite.
pub(super) fn of_infinite_period(kind: SingularityKind, point: Point) -> Option<Special> {
    let (kind, (type_name, meaning)) = match kind {
        SingularityKind::Homoclinic => {
            (SpecialKind::Homoclinic, homoclinic(point.eigenvalues.as_deref().unwrap_or(&[])))
        }
        SingularityKind::Fold => (
            SpecialKind::Snic,
            (
                None,
                "A saddle and a node are born on the cycle, whose period grows as the inverse square root of the distance from here.",
            ),
        ),
        SingularityKind::Heteroclinic => (
            SpecialKind::Heteroclinic,
            (None, "The cycle becomes a loop of orbits between saddles, of which this is one."),
        ),
        _ => return None,
    };
    let mut special = Special::new(kind, point);
    (special.type_name, special.meaning) = (type_name.map(str::to_owned), meaning.into());
    Some(special)
}

/// The leading eigenvalues decide (Kuznetsov, *Elements of Applied Bifurcation Theory*, chapter 6).
fn homoclinic(eigenvalues: &[[f64; 2]]) -> (Option<&'static str>, &'static str) {
    let slowest = eigenvalues.iter().min_by(|a, b| a[0].abs().total_cmp(&b[0].abs()));
    match slowest {
        Some([_, im]) if *im != 0.0 => (
            Some("Shilnikov"),
            "The cycle becomes an orbit from this saddle-focus back to itself. As the eigenvalues nearest to the imaginary axis are complex, there are infinitely many saddle cycles nearby.",
        ),
        _ => (
            None,
            "The cycle becomes an orbit from this saddle back to itself, and its period grows without bound.",
        ),
    }
}
