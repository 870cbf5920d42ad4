//! The kinds of curve of equilibria. Each is one file that implements [`Rules`], and one line of [`Kind::rules`].

mod border;
mod branch;
mod bt;
mod equilibrium;
mod fold;
mod hopf;
mod points;
mod seeds;
mod singular;
mod start;
#[cfg(test)]
mod work;

use bifurc_algebra::Vector;
use bifurc_continuation::Node;

use seeds::Seeds;
pub(crate) use seeds::plane_seeds;
use singular::is_crossing;

use crate::equilibria::Eigenvalues;
use crate::locus::{Definition, Locus, SteadySystem};
use crate::special::{CurvePoint, Describer, Special};
use crate::track::{End, Event, Seed, SteadyProblem, Track};
use crate::{Kind, Space};

/// All that sets one kind of curve apart.
pub(crate) trait Rules {
    fn definition(&self) -> &'static Definition;

    /// Whether a solution of the equations begins a curve of this kind.
    fn starts(&self, _problem: &mut SteadyProblem, _start: &Node) -> bool {
        true
    }

    /// Whether a track that was followed from `seed` is one.
    fn keeps(&self, _space: &Space, _seed: &Seed, _track: &Track) -> bool {
        true
    }

    /// Seeds for the other curves of the same locus that meet `track`.
    fn offshoots(&self, _space: &Space, _track: &Track) -> Vec<Seed> {
        Vec::new()
    }

    /// Adds the curves of a plane that pass through `event`.
    fn seed(&self, _seeds: &mut Seeds, _locus: &Locus, _event: &Event) {}

    /// The special point at `event`, if it is one.
    fn special(&self, _describer: &mut Describer, _locus: &Locus, _event: &Event) -> Option<Special> {
        None
    }

    /// Fills in the coefficients at `u`, where `system` is.
    fn figures(
        &self,
        _describer: &mut Describer,
        _system: &mut SteadySystem,
        _u: &[f64],
        _at: &mut CurvePoint,
    ) {
    }

    /// Whether it deserves a warning if the leading coefficient vanishes all along a curve.
    fn needs_leading_coefficient(&self) -> bool {
        true
    }
}

impl Kind {
    pub(crate) fn rules(self) -> &'static dyn Rules {
        match self {
            Self::Equilibrium => &equilibrium::Equilibrium,
            Self::Fold => &fold::Fold,
            Self::Hopf => &hopf::Hopf,
            Self::Branch => &branch::Branch,
            Self::Bt => &bt::BogdanovTakens,
            Self::Border(_) => &border::Border,
        }
    }

    /// Its points as the parameters `free` move.
    pub(crate) fn locus(self, free: &[usize]) -> Locus {
        Locus { kind: self, definition: self.rules().definition(), free: Vector::from_slice(free) }
    }
}

/// The point `u` of the curve that `system` defines, with its figures. The borders must fit there.
pub(crate) fn describe(describer: &mut Describer, system: &mut SteadySystem, u: &[f64]) -> CurvePoint {
    let mut at = describer.bare(u);
    if system.jet.move_to(u).is_some() {
        let critical = system.locus.definition.critical.values(u[u.len() - 1]);
        let spectrum = system.spectrum(&critical);
        at.eigenvalues = spectrum.as_ref().map(Eigenvalues::from);
        at.unstable = spectrum.map(|all| all.without(&critical).unstable());
        system.locus.kind.rules().figures(describer, system, u, &mut at);
    }
    at
}

/// The special points of `track`. Those that other tracks share are merged later.
pub(crate) fn classify(describer: &mut Describer, track: &Track) -> Vec<Special> {
    let (locus, rules) = (&track.locus, track.locus.kind.rules());
    let mut found: Vec<Special> =
        track.events.iter().filter_map(|event| rules.special(describer, locus, event)).collect();
    for (&end, sample) in track.tips() {
        let point = &sample.node.u[..describer.space.width()];
        if end == End::Bt && !is_crossing(describer.space, point, &locus.free) {
            found.extend(points::bogdanov_takens(describer, &locus.free, point));
        }
    }
    found.iter_mut().for_each(|special| special.on.push(locus.kind));
    found
}
