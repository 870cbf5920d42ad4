//! Curves of states as they appear in a frame: cut at its edges, and with no more points than a plot needs.

use bifurc_expr::Evaluator;

use super::frame::Frame;

/// The slack on the edges of the frame and of the domain, as a part of the frame.
const SLACK: f64 = 1e-9;
/// How far a drawn line may be from its curve, as a part of the frame.
const DEVIATION: f64 = 3e-4;
/// Lines this close, as a part of the frame, touch in a plot.
const CLOSE: f64 = 4e-3;

/// Points with one value for each shown variable.
pub type Polyline = Vec<Vec<f64>>;

/// A position in a frame, which is the unit cube. In two dimensions the third coordinate is 0.
pub type Place = [f64; 3];

pub fn distance(a: Place, b: Place) -> f64 {
    (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f64>().sqrt()
}

/// The distance of `point` from the segment between `a` and `b`.
fn offset(point: Place, a: Place, b: Place) -> f64 {
    let product: f64 = (0..3).map(|axis| (point[axis] - a[axis]) * (b[axis] - a[axis])).sum();
    let along = (product / distance(a, b).powi(2).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    distance(point, [0, 1, 2].map(|axis| a[axis] + along * (b[axis] - a[axis])))
}

/// A state as a frame sees it.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    /// In the frame's spanning variables.
    pub place: Place,
    pub is_in_domain: bool,
    pub is_visible: bool,
    shown: [f64; 3],
}

pub struct Lens<'a> {
    pub frame: &'a Frame<'a>,
    whole_state: Evaluator<'a>,
    margins: Evaluator<'a>,
}

impl<'a> Lens<'a> {
    pub fn new(frame: &'a Frame<'a>) -> Self {
        let field = frame.field;
        Self {
            frame,
            whole_state: field.whole_state().evaluator(()),
            margins: field.domain().margins().evaluator(()),
        }
    }

    pub fn look(&mut self, state: &[f64]) -> Spot {
        let (frame, whole) = (self.frame, self.whole_state.run(state));
        let place = |variable: usize| frame.scales[variable].place(whole[variable]);
        let each = |variables: &[usize], value: &dyn Fn(usize) -> f64| {
            [0, 1, 2].map(|axis| variables.get(axis).map_or(0.0, |&variable| value(variable)))
        };
        let mut faces = frame.field.domain().faces().iter().zip(self.margins.run(state));
        let is_in_domain = faces.all(|(face, &margin)| {
            margin >= -SLACK * frame.scales[face.coordinate].size_near(whole[face.coordinate])
        });
        let is_framed = |&variable: &usize| (-SLACK..=1.0 + SLACK).contains(&place(variable));
        Spot {
            place: each(frame.spanning, &place),
            is_in_domain,
            is_visible: is_in_domain && frame.shown.iter().chain(frame.spanning).all(is_framed),
            shown: each(frame.shown, &|variable| whole[variable]),
        }
    }

    /// All the model's variables at the last state looked at.
    pub fn whole_state(&self) -> &[f64] {
        self.whole_state.outputs()
    }

    /// The last visible spot on the line from the state `inside` to the state `outside`.
    fn edge(&mut self, inside: &[f64], outside: &[f64]) -> Spot {
        let (mut edge, mut part) = (self.look(inside), 0.0);
        for halving in 1..=16 {
            let further = part + 0.5_f64.powi(halving);
            let state: Vec<f64> = inside.iter().zip(outside).map(|(a, b)| a + further * (b - a)).collect();
            let spot = self.look(&state);
            if spot.is_visible {
                (edge, part) = (spot, further);
            }
        }
        edge
    }
}

/// The visible stretches of a curve.
#[derive(Default)]
pub struct Sketch {
    stretches: Vec<Vec<Spot>>,
    last_state: Vec<f64>,
    was_visible: bool,
}

impl Sketch {
    pub fn through(states: &[Vec<f64>], lens: &mut Lens) -> Self {
        let mut sketch = Self::default();
        for state in states {
            let spot = lens.look(state);
            sketch.push(state, spot, lens);
        }
        sketch
    }

    /// Goes on to `state`, which `lens` sees at `spot`.
    pub fn push(&mut self, state: &[f64], spot: Spot, lens: &mut Lens) {
        if spot.is_visible && !self.was_visible {
            let entry = (!self.last_state.is_empty()).then(|| lens.edge(state, &self.last_state));
            self.stretches.push(entry.into_iter().collect());
        }
        if let Some(stretch) = self.stretches.last_mut() {
            if spot.is_visible {
                stretch.push(spot);
            } else if self.was_visible {
                stretch.push(lens.edge(&self.last_state, state));
            }
        }
        self.was_visible = spot.is_visible;
        state.clone_into(&mut self.last_state);
    }

    /// Drops the end of the curve, as far back as it stays close to `limit`, which it would hide.
    pub fn trim(&mut self, limit: &Self) {
        let Some(stretch) = self.stretches.last_mut().filter(|_| self.was_visible) else { return };
        let chords: Vec<&[Spot]> = limit.stretches.iter().flat_map(|spots| spots.windows(2)).collect();
        let is_close =
            |spot: &Spot| chords.iter().any(|ends| offset(spot.place, ends[0].place, ends[1].place) < CLOSE);
        let last_apart = stretch.iter().rposition(|spot| !is_close(spot)).unwrap_or(0);
        stretch.truncate(last_apart + 2);
    }

    /// Turns the curve round, so that it goes on from `start`, the state at which it began.
    pub fn reverse(&mut self, start: &[f64], lens: &mut Lens) {
        self.stretches.reverse();
        self.stretches.iter_mut().for_each(|stretch| stretch.reverse());
        self.was_visible = lens.look(start).is_visible;
        start.clone_into(&mut self.last_state);
    }

    pub fn places(&self) -> impl Iterator<Item = Place> {
        self.stretches.iter().flatten().map(|spot| spot.place)
    }

    pub fn polylines(&self, frame: &Frame) -> impl Iterator<Item = Polyline> {
        let size = frame.shown.len();
        let is_a_line = |stretch: &&Vec<Spot>| {
            stretch.iter().any(|spot| distance(spot.place, stretch[0].place) > DEVIATION)
        };
        let values = move |spot: &Spot| spot.shown[..size].to_vec();
        self.stretches.iter().filter(is_a_line).map(move |stretch| simplified(stretch).map(values).collect())
    }
}

/// The spots that keep the line within [`DEVIATION`], by the method of Ramer, Douglas and Peucker.
fn simplified(spots: &[Spot]) -> impl Iterator<Item = &Spot> {
    let mut is_kept = vec![false; spots.len()];
    let mut pending = vec![(0, spots.len() - 1)];
    while let Some((first, last)) = pending.pop() {
        (is_kept[first], is_kept[last]) = (true, true);
        let (a, b) = (spots[first].place, spots[last].place);
        let offsets = (first + 1..last).map(|index| (offset(spots[index].place, a, b), index));
        let furthest = offsets.max_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((_, index)) = furthest.filter(|(offset, _)| *offset > DEVIATION) {
            pending.extend([(first, index), (index, last)]);
        }
    }
    spots.iter().zip(is_kept).filter_map(|(spot, is_kept)| is_kept.then_some(spot))
}
