//! The part of the state space that a portrait shows.

use bifurc_dynamics::VectorField;

use super::Subject;

/// The room around what is shown, as a part of its width.
const MARGIN: f64 = 0.2;
/// A logarithmic axis that nobody chose shows nothing below this part of its greatest value.
const DEEPEST: f64 = 1e-12;
/// The same for one with nothing on it to go by.
const DECADES: f64 = 1e-4;
/// Values that differ by less than this part of their size are one, and give an axis no width.
const FLAT: f64 = 1e-6;

/// What the user asks of a variable's axis.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wish {
    pub range: Option<[f64; 2]>,
    pub log: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Scale {
    pub range: [f64; 2],
    pub log: bool,
}

impl Scale {
    /// From 0 to 1 over the range.
    pub(super) fn place(&self, value: f64) -> f64 {
        let [low, high] = self.range;
        if self.log {
            (value / low).max(f64::MIN_POSITIVE).ln() / (high / low).ln()
        } else {
            (value - low) / (high - low)
        }
    }

    pub(super) fn value(&self, place: f64) -> f64 {
        let [low, high] = self.range;
        if self.log { low * (high / low).powf(place) } else { low + place * (high - low) }
    }

    /// The size of a change of `value` that is plain to see.
    pub(super) fn size_near(&self, value: f64) -> f64 {
        if self.log { value.abs().max(self.range[0]) } else { self.range[1] - self.range[0] }
    }

    /// Around the values `seen`, which may be empty, and inside the `domain`.
    fn around(seen: [f64; 2], domain: [f64; 2], wish: Wish) -> Self {
        let is_bounded = domain.iter().all(|bound| bound.is_finite());
        let fallback = if is_bounded { domain[1] - domain[0] } else { 4.0 };
        let range = wish.range.unwrap_or_else(|| match seen {
            [low, high] if wish.log && low <= high => {
                let low = low.max(DEEPEST * high);
                let margin = (high / low).powf(MARGIN / 2.0).max(10.0);
                [(low / margin).max(domain[0]), (high * margin).min(domain[1].max(high))]
            }
            _ if wish.log && domain[1] > 0.0 => {
                [DECADES, 1.0].map(|part| part * domain[1].min(fallback.abs()))
            }
            _ if wish.log => [DECADES, 1.0],
            [low, high] if low <= high => {
                let size = low.abs().max(high.abs());
                let margin = match high - low {
                    width if width > FLAT * size => MARGIN * width,
                    _ if size > 0.0 => size,
                    _ => fallback,
                };
                // A face that is near is worth the room.
                let reach = 2.0 * margin;
                [
                    if low - reach <= domain[0] { domain[0] } else { low - margin },
                    if high + reach >= domain[1] { domain[1] } else { high + margin },
                ]
            }
            _ if is_bounded => domain,
            _ => {
                let low = (-fallback / 2.0).max(domain[0]).min(domain[1] - fallback);
                [low, low + fallback]
            }
        });
        let is_empty = !(range[0] < range[1]);
        Self {
            range: if is_empty { [range[0], range[0] + range[0].abs().max(1.0)] } else { range },
            log: wish.log,
        }
    }
}

/// The least and the greatest value of each of the model's variables that its axis can show.
pub struct Extent {
    intervals: Vec<[f64; 2]>,
    is_logarithmic: Vec<bool>,
}

impl Extent {
    pub fn new(wishes: &[Wish]) -> Self {
        let is_logarithmic = wishes.iter().map(|wish| wish.log).collect();
        Self { intervals: vec![[f64::INFINITY, f64::NEG_INFINITY]; wishes.len()], is_logarithmic }
    }

    pub fn include(&mut self, whole_state: &[f64]) {
        for (([low, high], &value), &log) in
            self.intervals.iter_mut().zip(whole_state).zip(&self.is_logarithmic)
        {
            if value.is_finite() && (value > 0.0 || !log) {
                (*low, *high) = (low.min(value), high.max(value));
            }
        }
    }

    pub fn join(&mut self, other: &Self) {
        for end in 0..2 {
            self.include(&other.intervals.iter().map(|interval| interval[end]).collect::<Vec<_>>());
        }
    }
}

pub struct Frame<'a> {
    pub field: &'a VectorField,
    /// For each of the model's variables.
    pub scales: Vec<Scale>,
    pub shown: &'a [usize],
    /// The variables in which distances are measured: the reduced state in the plane, else those shown.
    pub spanning: &'a [usize],
}

impl<'a> Frame<'a> {
    pub fn around(subject: &Subject<'a>, extent: &Extent) -> Self {
        let field = subject.field;
        let mut domains = vec![[f64::NEG_INFINITY, f64::INFINITY]; subject.wishes.len()];
        let mut bounds = field.domain().face_bounds().evaluator::<f64>(());
        for (face, &bound) in field.domain().faces().iter().zip(bounds.run(&[])) {
            domains[face.coordinate][usize::from(face.upper)] = bound;
        }
        // Equilibria that are few, or not isolated, say little about where the action is.
        let is_sparse = match field.dimension() {
            1 => subject.has_continuum || subject.equilibria.len() < 2,
            2 => subject.has_continuum,
            _ => subject.has_continuum && subject.initial.is_none(),
        };
        let scale = |variable: usize, extent: &Extent| {
            let (domain, wish) = (domains[variable], subject.wishes[variable]);
            let takes_domain = is_sparse && !wish.log && (domain[1] - domain[0]).is_finite();
            Scale::around(if takes_domain { domain } else { extent.intervals[variable] }, domain, wish)
        };
        let (kept, is_planar) = (&field.system().kept, field.dimension() == 2);
        let scales = (0..domains.len()).map(|variable| scale(variable, extent)).collect();
        let mut frame = Self {
            field,
            scales,
            shown: subject.shown,
            spanning: if is_planar { kept } else { subject.shown },
        };
        if is_planar {
            // A dropped variable takes all the values that the window of the other two gives it.
            let (mut corners, mut whole) =
                (Extent::new(subject.wishes), field.whole_state().evaluator::<f64>(()));
            for place in [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]] {
                corners.include(whole.run(&frame.state_at(&place)));
            }
            corners.join(extent);
            for variable in (0..domains.len()).filter(|variable| !kept.contains(variable)) {
                frame.scales[variable] = scale(variable, &corners);
            }
        }
        frame
    }

    /// The scales of the reduced state.
    pub fn state_scales(&self) -> impl Iterator<Item = &Scale> {
        self.field.system().kept.iter().map(|&variable| &self.scales[variable])
    }

    /// The reduced state whose variables are at these places, from 0 to 1, of their scales.
    pub fn state_at(&self, places: &[f64]) -> Vec<f64> {
        self.state_scales().zip(places).map(|(scale, &place)| scale.value(place)).collect()
    }

    /// States spread over the frame, by multiples of an irrational step in each variable.
    pub fn scattered_states(&self, count: usize) -> Vec<Vec<f64>> {
        let place = |index: usize, variable: usize| {
            let step = (2.0 + variable as f64).ln() * std::f64::consts::E;
            0.05 + 0.9 * (index as f64 * step).fract()
        };
        let places =
            |index| (0..self.field.dimension()).map(|variable| place(index, variable)).collect::<Vec<_>>();
        (1..=count).map(|index| self.state_at(&places(index))).collect()
    }
}
