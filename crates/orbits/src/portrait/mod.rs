//! The lines of a phase portrait: separatrices, nullclines and the flow, in a window that shows them.

mod cycles;
mod frame;
mod nullclines;
mod separatrices;
mod sketch;
mod streamlines;
mod tracer;

use bifurc_dynamics::VectorField;
use rayon::prelude::*;

use crate::integrate::Flow;
pub use cycles::LimitCycle;
use frame::{Extent, Frame};
pub use frame::{Scale, Wish};
use sketch::{Lens, Polyline, Sketch};
use tracer::Tracer;

/// Flow lines in three dimensions or more, where many would hide each other.
const SPATIAL_LINES: usize = 10;
/// The lengths of those lines, and of separatrices there, which may wander on a strange attractor.
const FLOW_LENGTH: f64 = 2.0;
const SEPARATRIX_LENGTH: f64 = 6.0;

/// What is to be drawn. States are reduced, and the field has no varied parameter.
pub struct Subject<'a> {
    pub field: &'a VectorField,
    pub context: &'a bifurc_continuation::Context,
    /// The two or three variables to show, among all the model's.
    pub shown: &'a [usize],
    /// For each of the model's variables.
    pub wishes: &'a [Wish],
    pub equilibria: &'a [Vec<f64>],
    /// Whether there are more equilibria, in a continuum.
    pub has_continuum: bool,
    pub initial: Option<Vec<f64>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Flow,
    /// Of this variable of the reduced state.
    Nullcline(usize),
    Trajectory,
    StableSeparatrix,
    UnstableSeparatrix,
    Cycle {
        period: f64,
        is_stable: bool,
    },
}

pub struct Drawing {
    /// One for each shown variable.
    pub scales: Vec<Scale>,
    /// Each runs forwards in time, and has the values of the shown variables.
    pub lines: Vec<(Role, Polyline)>,
}

/// A solution to be drawn.
struct Launch {
    role: Role,
    start: Vec<f64>,
    /// 1 forwards in time, -1 backwards.
    direction: f64,
    /// How much of it is drawn at most, in widths of the frame.
    length: f64,
}

impl Launch {
    fn new(role: Role, start: Vec<f64>) -> Self {
        let direction = if role == Role::StableSeparatrix { -1.0 } else { 1.0 };
        Self { role, start, direction, length: f64::INFINITY }
    }
}

impl Subject<'_> {
    /// For a field of two dimensions or more. `known` are cycles that simulation may not find.
    pub fn draw(&self, known: Vec<LimitCycle>) -> Drawing {
        let flow = Flow::of(self.field.system());
        let mut extent = self.landmarks();
        self.scout(&flow, &mut extent);
        let cycles = cycles::find(self, &Frame::around(self, &extent), known);
        cycles.iter().flat_map(|cycle| &cycle.states).for_each(self.including(&mut extent));
        let frame = Frame::around(self, &extent);
        let is_planar = self.field.dimension() == 2;
        let mut launches = self.launches(&frame);
        if is_planar {
            launches.retain(|launch| launch.role != Role::Flow);
        } else {
            for launch in &mut launches {
                if matches!(launch.role, Role::StableSeparatrix | Role::UnstableSeparatrix) {
                    launch.length = SEPARATRIX_LENGTH;
                }
            }
            let scattered = self.scattered_states(&frame, SPATIAL_LINES).into_iter();
            launches.extend(
                scattered.map(|start| Launch { length: FLOW_LENGTH, ..Launch::new(Role::Flow, start) }),
            );
        }
        let outline = |&LimitCycle { period, is_stable, ref states, .. }: &LimitCycle| {
            (Role::Cycle { period, is_stable }, Sketch::through(states, &mut Lens::new(&frame)))
        };
        let outlines: Vec<(Role, Sketch)> = cycles.iter().map(outline).collect();
        let solve = |launch: &Launch| {
            let limits = outlines.iter().map(|(_, sketch)| sketch);
            (launch.role, Tracer::new(&flow, &frame).sketch(launch, limits))
        };
        let mut sketches: Vec<(Role, Sketch)> = launches.par_iter().map(solve).collect();
        sketches.extend(outlines);
        if is_planar {
            let streamlines = streamlines::fill(&flow, &frame, sketches.iter().map(|(_, sketch)| sketch));
            sketches.extend(streamlines.into_iter().map(|sketch| (Role::Flow, sketch)));
            for variable in 0..2 {
                let lines = nullclines::of(&frame, variable).into_iter();
                sketches.extend(lines.map(|sketch| (Role::Nullcline(variable), sketch)));
            }
        }
        let lines =
            sketches.iter().flat_map(|(role, sketch)| sketch.polylines(&frame).map(|line| (*role, line)));
        Drawing {
            lines: lines.collect(),
            scales: self.shown.iter().map(|&shown| frame.scales[shown]).collect(),
        }
    }

    /// For a field of one dimension: its rate against its variable, which must be the one shown. Each line
    /// runs the way that the variable moves, and the second scale is that of the rate.
    pub fn draw_rate(&self) -> Drawing {
        const SAMPLES: usize = 400;
        let scale = Frame::around(self, &self.landmarks()).scales[self.shown[0]];
        let mut rate = self.field.rates().evaluator::<f64>(());
        let values = (0..=SAMPLES).map(|sample| scale.value(sample as f64 / SAMPLES as f64));
        let graph: Polyline = values.map(|value| vec![value, rate.run(&[value])[0]]).collect();
        let rates = graph.iter().map(|point| point[1]).filter(|rate| rate.is_finite());
        let [low, high] = [f64::min, f64::max].map(|extreme| rates.clone().fold(0.0, extreme));
        let margin = if high > low { 0.05 * (high - low) } else { 1.0 };
        let mut lines = Vec::new();
        for stretch in graph.chunk_by(|a, b| (a[1] * b[1] > 0.0) && b[1].is_finite() && a[1].is_finite()) {
            let mut line = stretch.to_vec();
            if line[0][1] < 0.0 {
                line.reverse();
            }
            if let [first, .., last] = &line[..] {
                lines.push((Role::Flow, vec![vec![first[0], 0.0], vec![last[0], 0.0]]));
                lines.push((Role::Trajectory, line));
            }
        }
        Drawing { scales: vec![scale, Scale { range: [low - margin, high + margin], log: false }], lines }
    }

    /// What takes a reduced state into `extent`.
    fn including(&self, extent: &mut Extent) -> impl FnMut(&Vec<f64>) {
        let mut whole = self.field.whole_state().evaluator::<f64>(());
        move |state| extent.include(whole.run(state))
    }

    fn landmarks(&self) -> Extent {
        let mut extent = Extent::new(self.wishes);
        self.equilibria.iter().chain(&self.initial).for_each(self.including(&mut extent));
        extent
    }

    /// Takes into `extent` the solutions from the equilibria and the initial state that stay bounded.
    fn scout(&self, flow: &Flow, extent: &mut Extent) {
        let draft = Frame::around(self, extent);
        let mut launches = self.launches(&draft);
        launches.retain(|launch| launch.direction > 0.0);
        let scout = |launch: &Launch| Tracer::new(flow, &draft).extent(launch, Extent::new(self.wishes));
        for reached in launches.par_iter().filter_map(scout).collect::<Vec<_>>() {
            extent.join(&reached);
        }
    }

    /// States spread over `frame`. As a domain such as a simplex fills little of it, each is drawn towards a
    /// state of the domain until it is inside.
    fn scattered_states(&self, frame: &Frame, count: usize) -> Vec<Vec<f64>> {
        let (mut lens, mut states) = (Lens::new(frame), frame.scattered_states(count));
        let Some(anchor) = self.initial.as_ref().or(self.equilibria.last()) else { return states };
        for state in &mut states {
            for _ in 0..20 {
                if lens.look(state).is_in_domain {
                    break;
                }
                state.iter_mut().zip(anchor).for_each(|(value, anchor)| *value += 0.2 * (anchor - *value));
            }
        }
        states
    }

    fn launches(&self, frame: &Frame) -> Vec<Launch> {
        let initial = self.initial.clone().map(|start| Launch::new(Role::Trajectory, start));
        self.equilibria.iter().flat_map(|state| separatrices::from(frame, state)).chain(initial).collect()
    }
}
