//! Three scales as a box seen from above and aside, in parallel projection.

use crate::plot::figure::{Area, Line, Panel};
use crate::plot::scale::{Mapping, Scale};
use crate::plot::style::{GREY, MIST, Pen};
use crate::plot::text::width;
use plotters::style::RGBColor;

/// The image of each edge of the box. Its origin is the far corner of the floor.
const EDGES: [[f64; 2]; 3] = [[-0.62, -0.3], [0.86, -0.2], [0.0, 0.82]];
/// The part of the picture plane that is shown, with room for the labels.
const VIEW: [[f64; 2]; 2] = [[-0.88, 1.0], [-0.66, 0.85]];
/// About how many pixels a unit of the picture plane takes.
const PIXELS: f64 = 375.0;

pub(super) struct Cube {
    /// In the order of [`EDGES`].
    scales: [Scale; 3],
}

fn project(fractions: [f64; 3]) -> [f64; 2] {
    [0, 1].map(|side| (0..3).map(|axis| fractions[axis] * EDGES[axis][side]).sum())
}

/// The first edge comes towards the viewer, against its scale.
fn along_edge(axis: usize, fraction: f64) -> f64 {
    if axis == 0 { 1.0 - fraction } else { fraction }
}

/// The point of the box with the given coordinates along some axes, and 0 along the others.
fn at(coordinates: &[(usize, f64)]) -> [f64; 2] {
    let mut fractions = [0.0; 3];
    coordinates.iter().for_each(|&(axis, fraction)| fractions[axis] = fraction);
    project(fractions)
}

impl Cube {
    /// The first scale runs to the right, the second away from the viewer, and the third upwards.
    pub(super) fn new([right, away, up]: [Scale; 3]) -> Self {
        Self { scales: [away, right, up] }
    }

    /// Where a state is seen; NaN outside the box.
    pub(super) fn place(&self, [right, away, up]: [f64; 3]) -> [f64; 2] {
        let values = [away, right, up];
        let fractions = [0, 1, 2].map(|axis| along_edge(axis, self.scales[axis].fraction(values[axis])));
        project(
            fractions.map(|fraction| if (-0.01..=1.01).contains(&fraction) { fraction } else { f64::NAN }),
        )
    }

    /// A panel with the floor and the two far walls, their grids and their labels.
    pub(super) fn panel<'a>(&self) -> Panel<'a> {
        let [x, y] = VIEW.map(|range| Scale { title: String::new(), range, mapping: Mapping::Linear });
        let mut panel = Panel { framed: false, ..Panel::new(x, y) };
        for (axis, shade) in [0xf3, 0xf7, 0xfb].into_iter().enumerate() {
            let next = (axis + 1) % 3;
            let ring =
                [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(|[u, v]| at(&[(axis, u), (next, v)]));
            let color = RGBColor(shade, shade, shade);
            panel.areas.push(Area {
                rings: vec![ring.to_vec()],
                color,
                tag: String::new(),
                legend: String::new(),
            });
        }
        // Each axis is labelled on an outer edge: at the far end of another axis, and in this direction.
        for (axis, (beside, outwards)) in
            [(1, [0.8, -0.6]), (0, [-0.35, -0.94]), (0, [-1.0, 0.0])].into_iter().enumerate()
        {
            let ticks = self.scales[axis].ticks(250.0, 12.0, axis < 2);
            let on_edge = |fraction: f64, pixels: f64| {
                let [x, y] = at(&[(axis, fraction), (beside, 1.0)]);
                [x + outwards[0] * pixels / PIXELS, y + outwards[1] * pixels / PIXELS]
            };
            let reach =
                |text: &str| f64::abs(outwards[0]) * width(text, 12.0) / 2.0 + 6.0 * f64::abs(outwards[1]);
            let widest = ticks.major.iter().map(|(_, label)| reach(label)).fold(0.0, f64::max);
            panel.inscriptions.push((on_edge(0.5, 18.0 + 2.0 * widest + reach(&ticks.title)), ticks.title));
            panel.lines.push(Line::new(
                vec![on_edge(0.0, 0.0), on_edge(1.0, 0.0)],
                Pen::solid(GREY, 0.9),
                "",
            ));
            for (fraction, label) in ticks.major {
                let fraction = along_edge(axis, fraction);
                let grid = [&[((axis + 1) % 3, 1.0)][..], &[], &[((axis + 2) % 3, 1.0)]];
                let grid = grid.map(|rest| at(&[&[(axis, fraction)], rest].concat()));
                panel.lines.push(Line::new(grid.to_vec(), Pen::solid(MIST, 0.6), ""));
                panel.lines.push(Line::new(
                    vec![on_edge(fraction, 0.0), on_edge(fraction, 4.0)],
                    Pen::solid(GREY, 0.9),
                    "",
                ));
                panel.inscriptions.push((on_edge(fraction, 8.0 + reach(&label)), label));
            }
        }
        panel
    }
}
