//! One piece of a locus, and computing on it.

use bifurc_algebra::{Field, Polynomial, RationalFunction};

use crate::ring::{Ring, Sign};

/// A polynomial that vanishes.
#[derive(Clone, Debug)]
pub struct Equation {
    pub polynomial: Polynomial,
    /// The indeterminate that it determines: later equations are free of it, and its initial does not
    /// vanish. `None` if the equation could not be brought into that form.
    pub leader: Option<usize>,
}

/// The points at which all of the following hold.
#[derive(Clone, Debug, Default)]
pub struct Component {
    /// Indeterminates and their values. None of them occurs anywhere else in the component.
    pub solved: Vec<(usize, RationalFunction)>,
    /// For each of `solved`, the value when it was found, which may hold those solved later.
    pub first_forms: Vec<RationalFunction>,
    pub equations: Vec<Equation>,
    /// Factors that are assumed not to vanish.
    pub nonzero: Vec<Polynomial>,
    /// Functions that have one of the given signs.
    pub constraints: Vec<(RationalFunction, Sign)>,
    /// Whether it came from one factor of an equation while another was left free to vanish too.
    pub may_meet_another: bool,
    /// Roots that count as unknowns of their own, tied to their bases by equations.
    pub(super) roots: Vec<usize>,
}

impl Component {
    /// The unknowns that there are besides the state.
    pub fn roots(&self) -> &[usize] {
        &self.roots
    }

    /// `function` with the solved values put in; `None` if it is then undefined.
    pub fn apply(&self, ring: &mut Ring, function: &RationalFunction) -> Option<RationalFunction> {
        self.solved.iter().try_fold(function.clone(), |function, (variable, value)| {
            ring.substitute(&function, *variable, value, &self.roots)
        })
    }

    /// `function` with the solved values put in, and reduced by the equations.
    pub fn restrict(&self, ring: &mut Ring, function: &RationalFunction) -> Option<RationalFunction> {
        reduce(&self.apply(ring, function)?, &self.equations)
    }

    /// True only if `function` is zero all over the component.
    pub fn vanishes(&self, ring: &mut Ring, function: &RationalFunction) -> bool {
        let is_zero = |factor: &Polynomial| {
            self.apply(ring, &factor.into()).is_some_and(|value| {
                value.is_zero() || value.factors().any(|(part, exponent)| exponent > 0 && self.annuls(part))
            })
        };
        function.is_zero() || function.factors().filter(|power| power.1 > 0).map(|power| power.0).any(is_zero)
    }

    /// Whether the equations force `polynomial` to vanish.
    pub fn annuls(&self, polynomial: &Polynomial) -> bool {
        let mut rest = polynomial.clone();
        for (index, Equation { polynomial, leader }) in self.equations.iter().enumerate() {
            if rest.divide(polynomial).is_some() {
                return true;
            }
            // The last remainder would be zero only for a multiple, and may be huge.
            if let Some(leader) = leader.filter(|_| index + 1 < self.equations.len()) {
                rest = rest.pseudo_remainder(polynomial, leader).0;
            }
        }
        rest.is_zero()
    }

    /// The signs that a function of the unsolved indeterminates may take on the component.
    pub fn sign(&self, ring: &Ring, function: &RationalFunction) -> Sign {
        let of_factor = |(factor, exponent): (&Polynomial, i32)| {
            let sign = ring.polynomial_sign(factor);
            if self.nonzero.contains(factor) { sign.without_zero() } else { sign }.powi(exponent)
        };
        function.factors().map(of_factor).fold(Sign::of(function.coefficient()), |sign, next| sign * next)
    }
}

/// A function that equals the given one where the equations hold, with numerator and denominator of
/// lower degree in each leader than its equation. `None` if the denominator vanishes there.
pub fn reduce(function: &RationalFunction, equations: &[Equation]) -> Option<RationalFunction> {
    equations.iter().try_fold(function.clone(), |function, Equation { polynomial, leader }| {
        let Some(leader) = *leader else {
            let divides =
                |side| function.factors().any(|(f, k)| k.signum() == side && f.divide(polynomial).is_some());
            return (!divides(-1))
                .then(|| if divides(1) { RationalFunction::default() } else { function.clone() });
        };
        let (involved, rest) = function.partition(|factor, _| factor.contains(leader));
        let (above, below) = involved.partition(|_, exponent| exponent > 0);
        let degree = |side: &RationalFunction| -> usize {
            side.factors()
                .map(|(factor, exponent)| factor.degree(leader) * exponent.unsigned_abs() as usize)
                .sum()
        };
        let remainder = |expanded: Polynomial| {
            let (remainder, steps) = expanded.pseudo_remainder(polynomial, leader);
            RationalFunction::from(&remainder)
                * RationalFunction::from(&polynomial.initial(leader)).powi(-(steps as i32))
        };
        let limit = polynomial.degree(leader);
        let above = if degree(&above) < limit { above } else { remainder(above.numerator()) };
        let below = if degree(&below) < limit { below } else { remainder(below.denominator()).inverse()? };
        Some(rest * above * below)
    })
}
