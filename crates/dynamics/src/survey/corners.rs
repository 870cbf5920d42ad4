//! Further lines around points where two thresholds cross.
//!
//! More branch curves leave such a point, on sheets of equilibria that begin there. No defining system is
//! regular at it, so none can be started from it, and a short one may cross no line of the grid.

use super::{Line, Survey};
use crate::equilibria::Effort;
use crate::track::Seed;
use bifurc_continuation::Point;

/// How far from the point the lines pass, in scaled units. They differ, so as to miss any diagonal.
const OFFSETS: [f64; 2] = [0.011, -0.007];

impl Survey<'_> {
    /// The four sides of a small box around each of `points`, drawn right across the plane `plane`.
    pub(crate) fn lines_around(&self, points: &[Point], plane: [usize; 2], largest_step: f64) -> Vec<Line> {
        let (space, n) = (&self.space, self.space.dimension());
        let corner = |point: &Point, side: usize| {
            let mut parameters = point[n..space.width()].to_vec();
            for (j, share) in plane.into_iter().zip([1.0, 0.8]) {
                let [lower, upper] = space.axes[j].range;
                let moved = parameters[j] + share * OFFSETS[side] * space.scale(n + j, parameters[j]);
                parameters[j] = moved.max(lower).min(upper);
            }
            parameters
        };
        let corners = points.iter().flat_map(|point| [corner(point, 0), corner(point, 1)]).collect();
        let cross = |parameters: Vec<f64>| {
            let found = self.search.at(&parameters, Effort::Seeding);
            plane.map(|parameter| {
                let mut line = Line::new(parameter, &parameters, largest_step);
                line.network.atlas.pending.extend(found.points.iter().map(|point| Seed::exact(point)));
                line.network.grow(space);
                line
            })
        };
        self.space.context.each(corners, cross).into_iter().flatten().collect()
    }
}
