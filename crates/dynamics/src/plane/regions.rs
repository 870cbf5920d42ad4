//! The regions between the curves of a plane, each with the equilibria that live there.

use super::arrangement::faces;
use crate::Survey;
use crate::equilibria::Eigenvalues;

pub struct Region {
    /// The outline, then the holes, in the two parameters.
    pub rings: Vec<Vec<[f64; 2]>>,
    /// The point well inside at which the equilibria were sought.
    pub sample: [f64; 2],
    /// The eigenvalues of each equilibrium there; `None` if they form a continuum.
    pub equilibria: Option<Vec<Option<Eigenvalues>>>,
    /// Whether it is proved that there is no other.
    pub complete: bool,
}

/// The regions into which `polylines`, in the two parameters, cut the plane of `survey`.
pub fn regions(survey: &Survey, polylines: &[Vec<[f64; 2]>]) -> Vec<Region> {
    let axes = &survey.space.axes;
    let to_square =
        |line: &Vec<[f64; 2]>| line.iter().map(|point| [0, 1].map(|j| axes[j].fraction(point[j]))).collect();
    let from_square = |point: [f64; 2]| [0, 1].map(|j| axes[j].at(point[j]));
    survey.space.context.each(faces(&polylines.iter().map(to_square).collect::<Vec<_>>()), |face| {
        let sample = from_square(face.interior);
        let found = survey.search.at(&sample, survey.effort());
        let eigenvalues =
            || found.points.iter().map(|point| Eigenvalues::at(survey.space.field, point)).collect();
        Region {
            rings: face.rings.into_iter().map(|ring| ring.into_iter().map(from_square).collect()).collect(),
            sample,
            equilibria: found.continuum.is_none().then(eigenvalues),
            complete: found.gap.is_none(),
        }
    })
}
