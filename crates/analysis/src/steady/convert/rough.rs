//! Withholds the coefficients that the field is not smooth enough for.
//!
//! At `v = 0` the formulas for the derivatives of `v*abs(v)` give numbers, and `l1` from them has the sign of the
//! cubic terms. But the quadratic kink outweighs those.

use bifurc_algebra::Complex;
use bifurc_dynamics::VectorField;
use bifurc_dynamics::equilibria::Search;
use bifurc_dynamics::field::Smoothness;
use bifurc_dynamics::special::{Branching, CurvePoint, Doubt, Special, SpecialKind};

/// What was withheld: its name, and the order of the derivatives that it takes.
pub(super) type Withheld = (&'static str, u8);

pub(super) struct Censor<'a> {
    smoothness: Smoothness<'a>,
}

impl<'a> Censor<'a> {
    /// `None` if the field is smooth wherever it is defined.
    pub fn new(field: &'a VectorField) -> Option<Self> {
        let own: Vec<[f64; 2]> = field.system().varied.iter().map(|varied| [varied.value; 2]).collect();
        Smoothness::new(field, || Search::new(field, &own, true).sizes().to_vec())
            .map(|smoothness| Self { smoothness })
    }

    fn order(&mut self, at: &CurvePoint) -> f64 {
        let all = at.eigenvalues.as_ref().map_or(&[][..], |all| &all.0);
        let largest = all.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
        let critical: Vec<Complex> =
            all.iter().copied().filter(|value| value.re.abs() <= 1e-6 * largest).collect();
        self.smoothness.at(&at.point, &critical)
    }

    /// Takes from a point of a curve the coefficients that do not exist.
    pub fn point(&mut self, at: &mut CurvePoint) -> Option<Withheld> {
        at.l1.or(at.a).or(at.b)?;
        let order = self.order(at);
        withhold(at, order)
    }

    /// The same for a special point; `None` if that is no more than a zero of such a coefficient.
    pub fn special(&mut self, found: &Special) -> Option<(Special, Option<Withheld>)> {
        let (mut special, order) = (found.clone(), self.order(&found.at));
        let lacks = |name, needed: u8| (order <= needed.into()).then_some((name, needed));
        let own = match &mut special.kind {
            SpecialKind::Bautin { .. } if order <= 3.0 => return None,
            SpecialKind::Bautin { l2 } => lacks("l2", 5).inspect(|_| *l2 = None),
            SpecialKind::Cusp { c } => lacks("c", 3).inspect(|_| *c = None),
            SpecialKind::Hopf(_) => lacks("l1", 3),
            SpecialKind::Fold | SpecialKind::Bt | SpecialKind::DegenerateBt(_) => lacks("a", 2),
            SpecialKind::ZeroHopf(form) => lacks("normal form", 3).inspect(|_| *form = None),
            SpecialKind::DoubleHopf { form, .. } => lacks("normal form", 3).inspect(|_| *form = None),
            SpecialKind::Branch(branching) if order <= 2.0 && *branching != Branching::Multiple => {
                lacks("type of crossing", 2).inspect(|_| *branching = Branching::Unresolved)
            }
            SpecialKind::Branch(Branching::Pitchfork { c, backward }) => {
                lacks("c", 3).inspect(|_| (*c, *backward) = (None, None))
            }
            _ => None,
        };
        let withheld = own.or(withhold(&mut special.at, order));
        if withheld.is_some() {
            special.doubts.retain(|doubt| !matches!(doubt, Doubt::Vanishes(_) | Doubt::Undefined(_)));
        }
        Some((special, withheld))
    }
}

fn withhold(at: &mut CurvePoint, order: f64) -> Option<Withheld> {
    let cubic = at.l1.take_if(|_| order <= 3.0).map(|_| ("l1", 3));
    let quadratic = [&mut at.a, &mut at.b].map(|own| own.take_if(|_| order <= 2.0));
    cubic.or(quadratic[0].or(quadratic[1]).map(|_| ("a", 2)))
}

/// Why there is no coefficient at `place`.
pub(super) fn warning((name, order): Withheld, place: &str) -> String {
    format!(
        "There is no {name} {place}: it takes derivatives of order {order}, and the equations have a kink or a fractional power there that outweighs them."
    )
}
