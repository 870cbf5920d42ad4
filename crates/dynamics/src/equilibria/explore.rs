//! The search in floating point, where intervals have left a gap, and its use against a claim that they have not.

use bifurc_algebra::Interval;

use super::Effort;
use super::certify::{Certifier, Root, Verdict};
use super::exclusion::Exclusion;
use super::multistart::multistart;
use super::newton::Newton;
use super::tally::Found;

use crate::VectorField;
use crate::field::{Inspector, blurred};

/// Roots in doubles that are nearer than this are one.
const NEAR: f64 = 1e-6;
/// The points of a continuum that are tried before it is put down to rounding.
const MAX_WITNESSES: usize = 8;
/// Of the corners of the domain, and of the centres of its faces.
const MAX_LANDMARKS: usize = 64;

/// What a point turns out to be at which Newton's method has come to rest.
enum Finding {
    Certified(Root),
    /// The terms of each rate cancel, but no root was proved to be there.
    Uncertified,
    Continuum,
    /// A pole, a 0/0, a place where a rate is merely flat or steep, or a root outside the domain.
    Spurious,
}

pub(super) struct Explored {
    pub certified: Vec<Root>,
    pub uncertified: Vec<Vec<f64>>,
    pub continuum: Option<Vec<f64>>,
}

pub(super) struct Explorer<'a> {
    field: &'a VectorField,
    /// An enclosure of the domain, then the parameters.
    extent: &'a [Interval],
    sizes: &'a [f64],
    effort: Effort,
    /// The first start, as a whole point.
    anchor: Vec<f64>,
    bounds: Vec<[f64; 2]>,
    newton: Newton<'a>,
    certifier: Certifier<'a>,
}

impl<'a> Explorer<'a> {
    pub fn new(
        field: &'a VectorField,
        extent: &'a [Interval],
        sizes: &'a [f64],
        anchor: Vec<f64>,
        effort: Effort,
    ) -> Self {
        let bounds = field.domain().bounds(&anchor[field.dimension()..]);
        let (newton, certifier) = (Newton::new(field, sizes), Certifier::new(field, sizes, effort));
        Self { field, extent, sizes, effort, anchor, bounds, newton, certifier }
    }

    /// What was `found`, and what Newton's method adds from its probes and from `starts` points.
    pub fn explore(&mut self, found: Found, starts: usize) -> Explored {
        let (mut certified, mut uncertified, mut on_continuum) = (Vec::new(), Vec::new(), Vec::new());
        let mut embedded = Vec::new();
        let candidates = self.candidates(&found.roots, found.probes, starts);
        for root in found.roots {
            if self.is_on_continuum(&root.point) {
                on_continuum.push(root.point.clone());
                embedded.push(root)
            } else {
                certified.push(root)
            }
        }
        for mut point in candidates {
            match self.examine(&mut point, !on_continuum.is_empty()) {
                Finding::Certified(root) if root.is_apart_from(&certified) => certified.push(root),
                Finding::Uncertified => uncertified.push(point),
                Finding::Continuum => on_continuum.push(point),
                Finding::Certified(_) | Finding::Spurious => {}
            }
        }
        let balances = |point: &Vec<f64>| Inspector::new(self.field).balances_precisely(point);
        // The point with the fewest zeros shows best where the continuum lies.
        on_continuum.sort_by_key(|point| point.iter().filter(|&&x| x == 0.0).count());
        let stride = on_continuum.len().div_ceil(MAX_WITNESSES).max(1);
        let continuum = on_continuum.into_iter().step_by(stride).find(balances);
        if continuum.is_none() {
            embedded.retain(|root| root.is_apart_from(&certified));
            certified.extend(embedded);
        }
        let mut distinct: Vec<Vec<f64>> = Vec::new();
        for point in uncertified {
            let mut others = certified.iter().map(|root| &root.point).chain(&distinct);
            if !others.any(|other| self.newton.is_same_root(other, &point))
                && (self.effort == Effort::Seeding || balances(&point))
            {
                distinct.push(point);
            }
        }
        Explored { certified, uncertified: distinct, continuum }
    }

    /// Tries to refute that the domain holds no equilibrium but `roots`: at its corners, on its faces, and
    /// wherever Newton's method leads from those and from `starts` points inside. Gives one that they lack.
    pub fn refute(&mut self, roots: &[Root], starts: usize) -> Option<Root> {
        let landmarks = self.landmarks();
        let mut rates = self.field.rates().evaluator::<Interval>(());
        for landmark in &landmarks {
            if roots.iter().all(|root| root.point != *landmark)
                && Exclusion::nonzero(rates.run(&landmark.iter().copied().map(blurred).collect::<Vec<_>>()))
                    .is_none()
                && let Some(Verdict::Root(root)) = self.certifier.of_rational(landmark, self.extent)
                && root.is_apart_from(roots)
            {
                return Some(root);
            }
        }
        let reached: Vec<_> = landmarks
            .into_iter()
            .take(starts)
            .filter_map(|landmark| self.newton.solve(landmark, &[]))
            .collect();
        self.candidates(roots, reached, starts).into_iter().find_map(|mut point| {
            match self.examine(&mut point, false) {
                Finding::Certified(root) => Some(root).filter(|root| root.is_apart_from(roots)),
                _ => None,
            }
        })
    }

    /// The corners of the domain and the centres of its faces. The anchor stands in for an infinite bound.
    fn landmarks(&self) -> Vec<Vec<f64>> {
        let n = self.bounds.len();
        let end = |i: usize, side: usize| {
            Some(self.bounds[i][side]).filter(|end| end.is_finite()).unwrap_or(self.anchor[i])
        };
        let point = |entry: &dyn Fn(usize) -> f64| {
            (0..n).map(entry).chain(self.anchor[n..].iter().copied()).collect()
        };
        let bits = n.min(MAX_LANDMARKS.ilog2() as usize);
        let corners = (0..1 << bits).map(|sides: usize| point(&|i| end(i, sides >> (i % bits) & 1)));
        let centre = |face: usize| {
            point(&|i| if i == face / 2 { end(i, face % 2) } else { end(i, 0).midpoint(end(i, 1)) })
        };
        corners.chain((0..MAX_LANDMARKS.min(2 * n)).filter(|_| n > 1).map(centre)).collect()
    }

    /// The points in the domain, other than the `known` ones, at which Newton's method comes to rest.
    fn candidates(&mut self, known: &[Root], probes: Vec<Vec<f64>>, starts: usize) -> Vec<Vec<f64>> {
        let newton = &mut self.newton;
        let mut points: Vec<Vec<f64>> = known.iter().map(|root| root.point.clone()).collect();
        for probe in probes {
            let root = newton.solve(probe.clone(), &[]).or_else(|| newton.project(probe));
            points.extend(root.filter(|root| points.iter().all(|other| newton.distance(other, root) > NEAR)));
        }
        multistart(newton, &self.anchor, (&self.bounds, self.sizes), starts, &mut points);
        if points.is_empty() {
            points.extend(newton.project(self.anchor.clone()));
        }
        points.drain(known.len()..).filter(|point| self.field.domain().contains(point, self.sizes)).collect()
    }

    /// The cheaper tests come first. A seed needs no certificate if it balances.
    fn examine(&mut self, point: &mut Vec<f64>, has_continuum: bool) -> Finding {
        let (mut balances, is_thorough) = (self.newton.balances(point), self.effort == Effort::Thorough);
        let regular = (is_thorough || !balances).then(|| self.certifier.of_regular(point, self.extent));
        let mut verdict = regular.flatten();
        if verdict.is_none() {
            if !balances && let Some(clean) = self.newton.without_remnants(point) {
                (*point, balances) = (clean, true);
            }
            let is_singular = balances && self.is_on_continuum(point);
            if is_thorough && !(is_singular && has_continuum) {
                verdict = self.certifier.of_ill_conditioned(point, self.extent);
            }
            if verdict.is_none() && is_singular {
                return Finding::Continuum;
            }
        }
        match verdict
            .or_else(|| (is_thorough && balances).then(|| self.certifier.of_rational(point, self.extent))?)
        {
            Some(Verdict::Root(root)) => Finding::Certified(root),
            Some(Verdict::Open) | None if balances => Finding::Uncertified,
            _ => Finding::Spurious,
        }
    }

    fn is_on_continuum(&mut self, point: &[f64]) -> bool {
        self.newton.lies_on_continuum(point, |newton, other| {
            self.field.domain().contains(other, self.sizes)
                && (newton.balances(other) || newton.without_remnants(other).is_some())
        })
    }
}
