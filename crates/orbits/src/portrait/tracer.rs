//! Follows solutions for as long as they add to a picture.

use std::collections::HashSet;
use std::ops::ControlFlow::{Break, Continue};

use super::Launch;
use super::frame::{Extent, Frame};
use super::sketch::{Lens, Place, Sketch, Spot, distance};
use crate::integrate::{Flow, Request, Stop};

const TOLERANCE: f64 = 1e-7;
/// Longer than any model's time scale: what ends a solution is its picture.
const FOREVER: f64 = 1e30;
const MAX_STEPS: usize = 4000;
/// The gap between samples, and the cells in which a solution is seen to cover new ground, as parts of
/// the frame.
const SPACING: f64 = 0.003;
const MOST_SAMPLES_IN_A_STEP: f64 = 1000.0;
/// A solution ends when it has covered no new ground for this many steps, or over this distance.
const IDLE_STEPS: usize = 400;
const IDLE_DISTANCE: f64 = 1.0;
/// How many frames away a solution may go and still be expected back.
const ESCAPE: f64 = 1000.0;

pub struct Tracer<'a> {
    flow: &'a Flow,
    pub lens: Lens<'a>,
}

fn remoteness(place: Place) -> f64 {
    place.iter().map(|x| (x - 0.5).abs()).fold(0.0, f64::max)
}

impl<'a> Tracer<'a> {
    pub fn new(flow: &'a Flow, frame: &'a Frame<'a>) -> Self {
        Self { flow, lens: Lens::new(frame) }
    }

    /// Shows closely spaced states of a solution to `goes_on`, if `start` is in the domain. True if it came
    /// to no bad end, and `goes_on` did not end it.
    pub fn follow(
        &mut self,
        start: &[f64],
        direction: f64,
        goes_on: &mut dyn FnMut(&[f64], Spot, &mut Lens) -> bool,
    ) -> bool {
        let (lens, mut state) = (&mut self.lens, start.to_vec());
        let mut last = lens.look(start);
        if !goes_on(start, last, lens) || !last.is_in_domain {
            return false;
        }
        let mut covered = HashSet::new();
        let (mut idle_steps, mut idle_distance, mut is_cut_short) = (0, 0.0, false);
        let request =
            Request { start, duration: direction * FOREVER, tolerance: TOLERANCE, max_steps: MAX_STEPS };
        let ending = self.flow.integrate(request, &mut |step| {
            let end = lens.look(step.state).place;
            let spacing = SPACING * (2.0 * remoteness(last.place).min(remoteness(end))).max(1.0).powi(2);
            let samples = (distance(last.place, end) / spacing).ceil().clamp(1.0, MOST_SAMPLES_IN_A_STEP);
            idle_steps += 1;
            for sample in 1..=(samples as usize).max(1) {
                step.interpolate((sample as f64 / samples).min(1.0), &mut state);
                let spot = lens.look(&state);
                if !goes_on(&state, spot, lens) {
                    is_cut_short = true;
                    return Break(());
                }
                idle_distance += distance(last.place, spot.place);
                if covered.insert(cell(spot.place, SPACING)) {
                    (idle_steps, idle_distance) = (0, 0.0);
                }
                last = spot;
            }
            if idle_steps < IDLE_STEPS && idle_distance < IDLE_DISTANCE { Continue(()) } else { Break(()) }
        });
        !is_cut_short && matches!(ending.stop, Stop::Finished | Stop::Asked | Stop::Budget)
    }

    /// `extent` with the solution in it, if that is bounded and stays in the domain.
    pub fn extent(&mut self, launch: &Launch, mut extent: Extent) -> Option<Extent> {
        // On a logarithmic axis a separatrix comes from as far down as it was started, and a variable
        // that dies out goes down for ever. Neither should stretch the axis.
        let mut has_appeared = false;
        let is_bounded = self.follow(&launch.start, launch.direction, &mut |_, spot, lens| {
            has_appeared |= spot.is_visible;
            let mut places = lens.frame.spanning.iter().zip(spot.place);
            let is_fading = places.any(|(&variable, place)| lens.frame.scales[variable].log && place < -0.5);
            if has_appeared && !is_fading {
                extent.include(lens.whole_state());
            }
            spot.is_in_domain && remoteness(spot.place) < ESCAPE
        });
        is_bounded.then_some(extent)
    }

    /// The solution, up to where it has merged with one of `cycles`.
    pub fn sketch<'b>(&mut self, launch: &Launch, cycles: impl Iterator<Item = &'b Sketch>) -> Sketch {
        let (mut sketch, mut ink) = (Sketch::default(), Ink::default());
        let is_planar = self.lens.frame.field.dimension() == 2;
        self.follow(&launch.start, launch.direction, &mut |state, spot, lens| {
            sketch.push(state, spot, lens);
            // In space, turns that lie close may yet part, as on a strange attractor.
            let blots = ink.add(spot) && is_planar;
            remoteness(spot.place) < ESCAPE && ink.length < launch.length && !blots
        });
        cycles.for_each(|cycle| sketch.trim(cycle));
        if launch.direction < 0.0 {
            sketch.reverse(&launch.start, &mut self.lens);
        }
        sketch
    }
}

/// How much of a line has been drawn, and whether it is going over its own track.
#[derive(Default)]
struct Ink {
    length: f64,
    last: Option<Place>,
    cells: HashSet<[i64; 3]>,
    /// The length and the number of cells when the present stretch began.
    stretch: (f64, usize),
}

impl Ink {
    /// Turns of a spiral that are closer than this run together in a plot.
    const GAP: f64 = 0.005;
    const CELL: f64 = 0.015;
    const STRETCH: f64 = 1.5;

    /// Draws on to `spot`. True if the last stretch covered less new ground than turns at [`Self::GAP`] would.
    fn add(&mut self, spot: Spot) -> bool {
        let Some(last) = self.last.replace(spot.place).filter(|_| spot.is_visible) else { return false };
        self.length += distance(last, spot.place);
        self.cells.insert(cell(spot.place, Self::CELL));
        let (length, cells) = (self.length - self.stretch.0, self.cells.len() - self.stretch.1);
        if length < Self::STRETCH {
            return false;
        }
        self.stretch = (self.length, self.cells.len());
        cells as f64 * Self::CELL.powi(2) < length * Self::GAP
    }
}

fn cell(place: Place, size: f64) -> [i64; 3] {
    place.map(|x| (x / size).floor() as i64)
}
