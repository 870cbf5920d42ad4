//! Looking for small closed curves between the lines of the grid.
//!
//! Near such a curve an eigenvalue comes close to the imaginary axis. From each nearest approach on a
//! line, further lines are drawn at right angles, for as long as they get nearer still.

use super::{Line, Survey};
use crate::locus::Sample;
use crate::tolerance::VANISHED;
use crate::track::{Seed, Track, tracer};
use bifurc_continuation::Point;

const MAX_DESCENTS: usize = 48;
const MAX_TURNS: usize = 16;
/// A turn must bring the eigenvalue at least this much nearer.
const GAIN: f64 = 0.97;

/// Oscillating and real eigenvalues are watched apart, so that a slow one cannot hide the other kind.
#[derive(Clone, Copy)]
enum Family {
    Pairs,
    Real,
}

struct Approach {
    family: Family,
    point: Point,
    gap: f64,
}

impl Survey<'_> {
    /// The lines drawn from the nearest approaches on `lines`, in the plane of the parameters `plane`.
    pub(crate) fn descents(&self, lines: &[&Line], plane: [usize; 2], largest_step: f64) -> Vec<Line> {
        let mut starts = Vec::new();
        for line in lines {
            for (track, family) in line
                .network
                .atlas
                .tracks
                .iter()
                .flat_map(|track| [(track, Family::Pairs), (track, Family::Real)])
            {
                starts.extend(
                    self.approaches(track, family).into_iter().map(|approach| (line.parameter(), approach)),
                );
            }
        }
        starts.sort_by(|a, b| a.1.gap.total_cmp(&b.1.gap));
        starts.truncate(MAX_DESCENTS);
        let descend = |(mut parameter, mut approach): (usize, Approach)| {
            for _ in 0..MAX_TURNS {
                parameter = plane[0] + plane[1] - parameter;
                let mut line = Line::new(parameter, &approach.point[self.space.dimension()..], largest_step);
                line.network.atlas.pending.push_back(Seed::guess(&approach.point));
                let track = line.network.grow(&self.space).first()?;
                let next = self
                    .approaches(track, approach.family)
                    .into_iter()
                    .filter(|next| next.gap < GAIN * approach.gap);
                let next = next.min_by(|a, b| a.gap.total_cmp(&b.gap));
                match next {
                    Some(next) if track.events.is_empty() => approach = next,
                    _ => return Some(line),
                }
            }
            None
        };
        self.space.context.each(starts, descend).into_iter().flatten().collect()
    }

    /// The local minima, away from special points, of a family's distance from the imaginary axis.
    fn approaches(&self, track: &Track, family: Family) -> Vec<Approach> {
        let gap = |sample: &Sample| {
            let values = sample.others.iter().flat_map(|others| &others.values);
            let gaps = values.filter_map(|value| match family {
                Family::Pairs => (value.im > 0.0).then(|| value.re.abs() / value.abs()),
                Family::Real => (value.im == 0.0).then(|| value.re.abs() / self.space.rate),
            });
            gaps.reduce(f64::min).unwrap_or(f64::NAN)
        };
        let gaps: Vec<f64> = track.samples.iter().map(gap).collect();
        let is_quiet =
            |first: usize| track.events.iter().all(|event| event.step != first && event.step != first + 1);
        let dips = gaps.windows(3).enumerate().filter(|&(first, gaps)| {
            gaps[1] < (1.0 - VANISHED) * gaps[0] && gaps[1] <= gaps[2] && is_quiet(first)
        });
        let mut lazy = None;
        let bottom = |(first, gaps): (usize, &[f64])| {
            let tracer = lazy.get_or_insert_with(|| tracer(&self.space, &track.locus));
            let steps = [track.step(first)?, track.step(first + 1)?];
            let [left, right] = steps.map(|step| tracer.segment(step).length());
            // The vertex of the parabola through the three gaps, measured from the middle sample.
            let (down, up) = ((gaps[0] - gaps[1]) / left, (gaps[2] - gaps[1]) / right);
            let vertex = 0.5 * (down * right - up * left) / (down + up);
            let (step, s) = if vertex < 0.0 { (0, 1.0 + vertex / left) } else { (1, vertex / right) };
            let node = tracer.node_at(steps[step], s)?;
            let sample = tracer.problem.system.sample(node);
            Some(Approach { family, gap: gap(&sample).min(gaps[1]), point: sample.node.u })
        };
        dips.filter_map(bottom).collect()
    }
}
