//! All curves in one plane of the parameters: seeded from lines, and then from each other.

use crate::diagram::assemble;
use crate::kinds::plane_seeds;
use crate::locus::Degeneracy;
use crate::survey::{Line, Network};
use crate::tolerance::BESIDE_SINGULAR;
use crate::track::{Seed, Test};
use crate::{Coverage, Diagram, Kind, Layout, Space, Survey};
use bifurc_continuation::Point;

/// The longest steps along the lines that seed curves, and along the curves themselves.
pub(super) const LINE_STEP: f64 = 0.15;
pub(super) const CURVE_STEP: f64 = 0.06;
const MAX_ROUNDS: usize = 32;
const MAX_CORNERS: usize = 32;

pub(super) struct Slice {
    plane: [usize; 2],
    /// One for each kind of curve that has a seed.
    pub networks: Vec<Network>,
    /// What is known of the lines.
    coverage: Coverage,
}

/// Points of the closed fold curves in a slice, whose arguments are those of [`Slice::new`].
pub(super) fn turning_points(
    survey: &Survey,
    plane: [usize; 2],
    fixed: Option<(usize, f64)>,
) -> Vec<Vec<f64>> {
    let mut ranges: Vec<[f64; 2]> = survey.space.axes.iter().map(|axis| axis.range).collect();
    fixed.inspect(|&(j, value)| ranges[j] = [value; 2]);
    survey.search.turning_points(&plane).within(&[ranges]).concat()
}

impl Slice {
    /// In the parameters `plane`, with any third one `fixed` at a level of the grid. Borders seed nothing,
    /// and are followed only if they are `wanted`.
    pub fn new(
        survey: &Survey,
        lines: &[Line],
        turning: &[Vec<f64>],
        plane: [usize; 2],
        fixed: Option<(usize, f64)>,
        wanted: &(dyn Fn(Kind) -> bool + Sync),
    ) -> Self {
        let space = &survey.space;
        let lines: Vec<&Line> =
            lines.iter().filter(|line| fixed.is_none_or(|(j, value)| line.fixed[j] == value)).collect();
        let (descents, further) = rayon::join(
            || survey.descents(&lines, plane, LINE_STEP),
            || survey.further_lines(plane, fixed, LINE_STEP),
        );
        let mut slice = Self { plane, networks: Vec::new(), coverage: Coverage::default() };
        lines.iter().for_each(|line| slice.coverage.note(space, &line.network, false));
        slice.coverage.lines = lines.len() + descents.len() + further.len();
        let tracks = lines.into_iter().chain(&descents).flat_map(|line| &line.network.atlas.tracks);
        let mut seeds: Vec<(Kind, Seed)> =
            tracks.flat_map(|track| plane_seeds(space, track, &plane)).collect();
        // Those lines may pass through degenerate points, from which no curve need start.
        let tracks = further.iter().flat_map(|line| &line.network.atlas.tracks);
        let guesses = tracks.flat_map(|track| plane_seeds(space, track, &plane));
        seeds.extend(guesses.map(|(kind, seed)| (kind, Seed { certain: false, ..seed })));
        seeds.extend(turning.iter().map(|fold| (Kind::Fold, Seed::guess(fold))));
        let mut corners = Vec::new();
        for _ in 0..MAX_ROUNDS {
            for (kind, seed) in
                seeds.into_iter().filter(|&(kind, _)| !matches!(kind, Kind::Border(_)) || wanted(kind))
            {
                slice.network(kind).atlas.pending.push_back(seed);
            }
            let busy: Vec<&mut Network> =
                slice.networks.iter_mut().filter(|network| !network.atlas.pending.is_empty()).collect();
            let grow = |network: &mut Network| {
                network
                    .grow(space)
                    .iter()
                    .flat_map(|track| plane_seeds(space, track, &plane))
                    .collect::<Vec<_>>()
            };
            seeds = survey.space.context.each(busy, grow).concat();
            if seeds.is_empty() {
                let around = survey.lines_around(&slice.new_corners(space, &mut corners), plane, LINE_STEP);
                slice.coverage.lines += around.len();
                let tracks = around.iter().flat_map(|line| &line.network.atlas.tracks);
                seeds = tracks.flat_map(|track| plane_seeds(space, track, &plane)).collect();
            }
            if seeds.is_empty() {
                break;
            }
        }
        slice
    }

    /// The points of branch curves with a second zero eigenvalue that are not yet `known`, and now are.
    fn new_corners(&self, space: &Space, known: &mut Vec<Point>) -> Vec<Point> {
        let before = known.len();
        let thresholds = self.networks.iter().filter(|network| network.locus.kind == Kind::Branch);
        for event in thresholds.flat_map(|network| &network.atlas.tracks).flat_map(|track| &track.events) {
            let point = &event.sample.node.u;
            let is_double = event.name.omega == 0.0
                && matches!(event.test, Test::Rank(_) | Test::Own(Degeneracy::Multiplicity));
            if is_double
                && known.len() < MAX_CORNERS
                && known.iter().all(|other| space.distance(other, point) > BESIDE_SINGULAR)
            {
                known.push(point.clone());
            }
        }
        known[before..].to_vec()
    }

    fn network(&mut self, kind: Kind) -> &mut Network {
        let index = self.networks.partition_point(|network| network.locus.kind < kind);
        if self.networks.get(index).is_none_or(|network| network.locus.kind != kind) {
            self.networks.insert(index, Network::new(kind.locus(&self.plane), CURVE_STEP));
        }
        &mut self.networks[index]
    }

    pub fn diagram(
        &self,
        survey: &Survey,
        wanted: &(dyn Fn(Kind) -> bool + Sync),
        layout: &Layout,
    ) -> Diagram {
        let mut diagram = assemble(survey, &self.networks.iter().collect::<Vec<_>>(), wanted, layout);
        diagram.coverage.absorb(self.coverage.clone());
        diagram
    }
}
