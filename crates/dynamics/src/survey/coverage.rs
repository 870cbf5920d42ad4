//! What a survey knows of its own limits.

use bifurc_continuation::Point;

use super::Network;
use crate::equilibria::{Gap, lies_on_continuum};
use crate::field::Linearizer;
use crate::locus::Degeneracy;
use crate::track::is_continuum;
use crate::{Kind, Space};

/// How the curves were sought, and where some may be missing.
#[derive(Clone, Debug, Default)]
pub struct Coverage {
    /// The parameter values at which equilibria were sought, and at how many it is proved that all were found.
    pub searches: usize,
    pub proved: usize,
    /// What stood in the way of one of the others.
    pub gap: Option<Gap>,
    /// One point of each continuum of equilibria that was met.
    pub continua: Vec<Vec<f64>>,
    /// The lines along which branches were followed.
    pub lines: usize,
    /// Points of a curve of this kind from which it could not be followed.
    pub lost: Vec<(Kind, Point)>,
    /// Where a curve that only serves to seed others ended early.
    pub broken: Vec<(Kind, Point)>,
    /// Points of tracks along which the eigenvalues could not be computed, though the field is smooth.
    pub blind: Vec<Point>,
    /// Points beside which a special point may be missing, as the test functions could not be resolved there.
    pub unresolved: Vec<(Kind, Point)>,
    /// A point of each curve along which `l1` or `a` is zero throughout.
    pub degenerate: Vec<(Kind, Point)>,
}

impl Coverage {
    /// Adds what another part of the same survey has recorded about its lines and curves.
    pub(crate) fn absorb(&mut self, other: Self) {
        self.lines += other.lines;
        self.continua.extend(other.continua);
        self.lost.extend(other.lost);
        self.broken.extend(other.broken);
        self.blind.extend(other.blind);
        self.unresolved.extend(other.unresolved);
        self.degenerate.extend(other.degenerate);
    }

    /// Records what went wrong in `network`. The ends of curves that are `shown` speak for themselves.
    pub(crate) fn note(&mut self, space: &Space, network: &Network, shown: bool) {
        let kind = network.locus.kind;
        let point = |u: &[f64]| Point::from_slice(&u[..space.width()]);
        let (continua, lost): (Vec<_>, Vec<_>) =
            network.lost(space).into_iter().partition(|u| lies_on_continuum(space, u));
        self.lost.extend(lost.into_iter().map(|point| (kind, point)));
        let standing =
            network.atlas.tracks.iter().filter(|track| track.locus.is_branch() && is_continuum(space, track));
        let standing = standing.map(|track| &track.middle().node.u);
        self.continua.extend(continua.iter().chain(&network.continua).chain(standing).map(|u| u.to_vec()));
        for track in network.atlas.tracks.iter().filter(|_| network.locus.definition.is_watched) {
            for (end, sample) in track.tips() {
                self.broken.extend((!shown && end.is_early()).then(|| (kind, point(&sample.node.u))));
            }
            self.unresolved.extend(track.unresolved.first().map(|sample| (kind, point(&sample.node.u))));
            let is_smooth = |u: &[f64]| {
                let mut linear = Linearizer::new(space.field);
                linear.move_to(u) && linear.is_differentiable()
            };
            let unknown =
                track.samples.iter().find(|sample| sample.others.is_none()).map(|sample| &sample.node.u);
            self.blind.extend(unknown.filter(|u| is_smooth(u)).map(|u| point(u)));
            let leading =
                || track.samples.iter().map(|sample| sample.tests[Degeneracy::Leading as usize].signal());
            let vanishes = leading().filter(|&value| value == 0.0).count() > 2
                && !leading().any(|value| value.abs() > 0.0);
            if shown && vanishes && kind.rules().needs_leading_coefficient() {
                self.degenerate.push((kind, point(&track.middle().node.u)));
            }
        }
    }
}
