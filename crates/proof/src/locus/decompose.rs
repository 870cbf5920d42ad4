//! The case decomposition itself, after Wang, *Elimination Methods* (2001).

use bifurc_algebra::{Polynomial, RationalFunction, spend};

use super::{Component, Equation};
use crate::ring::{Ring, Sign};

/// Up to this size, a factor that must not vanish is also tested through its square.
const MAX_SQUARED_TERMS: usize = 8;
/// A larger linear remainder stays an equation: putting its root in everywhere would cost more than the rest.
const MAX_SOLVED_REMAINDER_TERMS: usize = 60;

/// How far to go, and which way.
#[derive(Clone, Debug, Default)]
pub struct Strategy {
    /// Parameters that may be solved for, once no unknown enters linearly.
    pub solvable: Vec<usize>,
    /// An unknown to eliminate after the others.
    pub last: Option<usize>,
    /// Cases that ask more than this many relations of the parameters are dropped.
    pub codimension: usize,
    /// Solve for what enters linearly, and leave the other equations as they are.
    pub linear_only: bool,
}

/// A component in the making.
#[derive(Clone, Debug, Default)]
pub(super) struct Case {
    pub known: Component,
    /// Products that vanish, each as a list of its factors that may.
    pending: Vec<Vec<Polynomial>>,
    /// The indeterminate that is being eliminated by pseudo-division.
    focus: Option<usize>,
}

/// Each method returns `None` if it finds the case empty.
impl Case {
    /// Takes up a component's equations again.
    pub fn reopen(mut known: Component) -> Self {
        let pending = known.equations.drain(..).map(|equation| vec![equation.polynomial]).collect();
        Self { known, pending, focus: None }
    }

    fn may_vanish(&self, ring: &Ring, factor: &Polynomial) -> bool {
        !self.known.nonzero.contains(factor) && ring.polynomial_sign(factor).may_be_zero()
    }

    fn cannot_vanish(&self, ring: &Ring, polynomial: &Polynomial) -> bool {
        self.open_factors(ring, &polynomial.into()).is_empty()
    }

    /// The factors of the numerator that may vanish.
    fn open_factors(&self, ring: &Ring, function: &RationalFunction) -> Vec<Polynomial> {
        let mut factors = Vec::new();
        for (factor, _) in function.factors().filter(|power| power.1 > 0 && self.may_vanish(ring, power.0)) {
            // Remainder sequences pile up powers of earlier initials, which are cheap to divide out.
            let mut rest = factor.clone();
            for known in &self.known.nonzero {
                rest.remove(known);
            }
            factors.extend(
                rest.factors().into_iter().map(|part| part.0).filter(|part| self.may_vanish(ring, part)),
            );
        }
        factors.sort_by(|a, b| a.term_count().cmp(&b.term_count()).then_with(|| b.cmp(a)));
        factors.dedup();
        factors
    }

    pub fn require_zero(&mut self, ring: &Ring, function: &RationalFunction) -> Option<()> {
        if !function.is_zero() {
            self.pending.push(Some(self.open_factors(ring, function)).filter(|factors| !factors.is_empty())?);
        }
        Some(())
    }

    pub fn require_nonzero(&mut self, ring: &Ring, function: &RationalFunction) -> Option<()> {
        let factors = self.open_factors(ring, function);
        self.known.nonzero.extend(factors);
        (!function.is_zero()).then_some(())
    }

    /// Notes that the denominator does not vanish.
    pub fn require_defined(&mut self, ring: &Ring, function: &RationalFunction) {
        for (factor, exponent) in function.factors() {
            if exponent < 0 && self.may_vanish(ring, factor) {
                self.known.nonzero.push(factor.clone());
            }
        }
    }

    pub fn require_sign(&mut self, ring: &Ring, function: RationalFunction, allowed: Sign) -> Option<()> {
        let possible = self.known.sign(ring, &function);
        match possible.meet(allowed)? {
            sign if sign == possible => {}
            Sign::ZERO => self.require_zero(ring, &function)?,
            _ => {
                if !allowed.may_be_zero() {
                    self.require_nonzero(ring, &function)?;
                }
                self.known.constraints.push((function, allowed));
            }
        }
        Some(())
    }

    /// The case with `value` put for `variable` everywhere.
    fn solve(self, ring: &mut Ring, variable: usize, value: RationalFunction) -> Option<Self> {
        let Self { known, pending, .. } = self;
        let roots = known.roots;
        let put = |ring: &mut Ring, function: &RationalFunction| {
            ring.substitute(function, variable, &value, &roots)
        };
        let is_touched = |ring: &Ring, factor: &Polynomial| ring.depends(factor, variable, &roots);
        let mut case = Self::default();
        let (touched, untouched): (Vec<_>, _) =
            known.nonzero.into_iter().partition(|factor| is_touched(ring, factor));
        case.known.nonzero = untouched;
        for factor in &touched {
            let image = put(ring, &factor.into())?;
            case.require_nonzero(ring, &image)?;
        }
        for (earlier, function) in &known.solved {
            case.known.solved.push((*earlier, put(ring, function)?));
        }
        case.require_sign(ring, value.clone(), ring.sign(&RationalFunction::variable(variable)))?;
        for (function, allowed) in &known.constraints {
            let image = put(ring, function)?;
            case.require_sign(ring, image, *allowed)?;
        }
        let reopened = known.equations.into_iter().map(|equation| vec![equation.polynomial]);
        for factors in pending.into_iter().chain(reopened) {
            if !factors.iter().any(|factor| is_touched(ring, factor)) {
                case.pending.push(factors);
                continue;
            }
            let mut product = RationalFunction::from(&Polynomial::from(1));
            for factor in &factors {
                product = product * put(ring, &factor.into())?.partition(|_, exponent| exponent < 0).1;
            }
            case.require_zero(ring, &product)?;
        }
        case.known.first_forms = known.first_forms;
        case.known.first_forms.push(value.clone());
        case.known.solved.push((variable, value));
        case.known.may_meet_another = known.may_meet_another;
        case.known.roots = roots;
        Some(case)
    }

    /// Drops factors that are by now known not to vanish, and equations that others imply.
    fn tidy(&mut self) -> Option<()> {
        for factors in &mut self.pending {
            factors.retain(|factor| !self.known.nonzero.contains(factor));
        }
        self.pending.sort_by_key(|factors| {
            (factors.len(), factors.iter().map(Polynomial::term_count).sum::<usize>())
        });
        let mut kept: Vec<Vec<Polynomial>> = Vec::new();
        for factors in self.pending.drain(..) {
            factors.first()?;
            if !kept.iter().any(|earlier| earlier.iter().all(|factor| factors.contains(factor))) {
                kept.push(factors);
            }
        }
        self.pending = kept;
        Some(())
    }

    /// The equations that are not products.
    fn plain(&self) -> impl Iterator<Item = &Polynomial> + Clone {
        self.pending.iter().filter(|factors| factors.len() == 1).flatten()
    }
}

pub(super) struct Decomposer<'a> {
    pub ring: &'a mut Ring,
    /// The state, the roots that depend on it, and ω² for a Hopf point.
    pub unknowns: &'a [usize],
    pub strategy: &'a Strategy,
}

impl Decomposer<'_> {
    /// Disjoint components, which cover the case but for what the strategy drops.
    pub fn run(&mut self, start: Case) -> Vec<Component> {
        let (mut cases, mut components) = (vec![start], Vec::new());
        // Each step removes a factor or an unknown or lowers a degree, and the budget bounds their number.
        while let Some(mut case) = cases.pop() {
            spend(100);
            if case.tidy().is_none() || self.is_too_thin(&case) {
                continue;
            }
            match self.step(&case) {
                Some(next) => cases.extend(next.into_iter().rev()),
                None => components.extend(self.finish(case)),
            }
        }
        components
    }

    fn has_unknown(&self, case: &Case, polynomial: &Polynomial) -> bool {
        self.unknowns.iter().any(|&unknown| self.ring.depends(polynomial, unknown, &case.known.roots))
    }

    /// How many more independent equations the case may take.
    fn room(&self, case: &Case) -> usize {
        let taken = case.known.solved.len() + case.known.equations.len();
        (self.unknowns.len() + self.strategy.codimension).saturating_sub(taken)
    }

    /// Two distinct irreducible polynomials cut out two dimensions; a third may cut out no more. Nor need
    /// one with an atom: `exp(x) - 1` vanishes where `x` does.
    fn is_too_thin(&self, case: &Case) -> bool {
        let least = |count: usize, any: bool| count.clamp(usize::from(any), 2);
        let is_of_parameters = |polynomial: &&Polynomial| !self.has_unknown(case, polynomial);
        let settled =
            case.known.equations.iter().map(|equation| &equation.polynomial).filter(is_of_parameters);
        let any = case.pending.iter().any(|factors| factors.iter().all(|factor| is_of_parameters(&factor)));
        let is_algebraic = |polynomial: &&Polynomial| {
            polynomial
                .variables()
                .into_iter()
                .all(|own| !self.ring.is_atom(own) || case.known.roots.contains(&own))
        };
        let algebraic = case.plain().filter(is_algebraic);
        least(algebraic.clone().count(), !case.pending.is_empty()) > self.room(case)
            || settled.count() + least(algebraic.filter(is_of_parameters).count(), any)
                > self.strategy.codimension
    }

    /// The cases into which this one falls; `None` if nothing more can be done with it.
    fn step(&mut self, case: &Case) -> Option<Vec<Case>> {
        if let Some(index) = case.pending.iter().position(|factors| factors.len() > 1) {
            let choose = |chosen: usize| {
                let mut next = case.clone();
                next.known.nonzero.extend_from_slice(&case.pending[index][..chosen]);
                next.known.may_meet_another |= chosen + 1 < case.pending[index].len();
                next.pending[index] = vec![case.pending[index][chosen].clone()];
                next
            };
            return Some((0..case.pending[index].len()).map(choose).collect());
        }
        // From here on no equation is a product, so `plain` runs through all that are pending.
        let is_one_sided = |p: &Polynomial| p.term_count() > 1 && self.ring.polynomial_sign(p) != Sign::ANY;
        if let Some(index) = case.plain().position(is_one_sided) {
            return Some(self.term_by_term(case, index).into_iter().collect());
        }
        if let Some((index, variable)) = self.linear_choice(case) {
            return Some(self.solve_linear(case, index, variable));
        }
        let variable = self.leader_choice(case).filter(|_| !self.strategy.linear_only)?;
        Some(self.pseudo_divide(case, variable))
    }

    /// A sum of terms of one sign vanishes only if each does.
    fn term_by_term(&self, case: &Case, index: usize) -> Option<Case> {
        let mut next = case.clone();
        for (powers, _) in next.pending.remove(index)[0].terms() {
            let term = powers.iter().fold(Polynomial::from(1), |term, power| term.shifted(power.0, 1));
            next.require_zero(self.ring, &(&term).into())?;
        }
        Some(next)
    }

    /// Whether an atom of `polynomial` depends on `variable`, so that algebra cannot isolate it.
    fn hides(&self, case: &Case, polynomial: &Polynomial, variable: usize) -> bool {
        let mut atoms = polynomial.variables().into_iter().filter(|atom| !case.known.roots.contains(atom));
        atoms.any(|atom| self.ring.symbols_under(atom).contains(&variable))
    }

    fn linear_choice(&self, case: &Case) -> Option<(usize, usize)> {
        let mut choices = Vec::new();
        for (index, polynomial) in case.plain().enumerate() {
            for variable in polynomial.variables() {
                let is_parameter = !self.unknowns.contains(&variable);
                if is_parameter && !self.strategy.solvable.contains(&variable)
                    || polynomial.degree(variable) > 1
                    || case.focus.is_some() && polynomial.term_count() > MAX_SOLVED_REMAINDER_TERMS
                    || self.hides(case, polynomial, variable)
                {
                    continue;
                }
                let initial = polynomial.initial(variable);
                let is_hidden =
                    polynomial.term_count() > 1 && case.plain().any(|p| self.hides(case, p, variable));
                let degree: usize = case.plain().map(|other| other.degree(variable)).sum();
                let size = polynomial.term_count() * degree + initial.term_count();
                // A variable that was split off as a factor, such as the infected, is the natural one to keep.
                let is_kept = case.known.nonzero.contains(&Polynomial::variable(variable));
                let is_last = self.strategy.last == Some(variable);
                let cost = (
                    is_parameter,
                    is_last,
                    is_hidden,
                    is_kept,
                    !case.cannot_vanish(self.ring, &initial),
                    size,
                );
                choices.push((cost, std::cmp::Reverse(variable), index));
            }
        }
        choices.into_iter().min().map(|(_, variable, index)| (index, variable.0))
    }

    fn solve_linear(&mut self, case: &Case, index: usize, variable: usize) -> Vec<Case> {
        let mut regular = case.clone();
        let polynomial = regular.pending.remove(index).remove(0);
        // The two coefficients are coprime, so their vanishing costs two dimensions.
        let singular = (self.room(case) > 1).then(|| self.without_initial(&regular, &polynomial, variable));
        let initial = RationalFunction::from(&polynomial.initial(variable));
        let value = -RationalFunction::from(&polynomial.reductum(variable)) / initial.clone();
        let regular = regular
            .require_nonzero(self.ring, &initial)
            .and_then(|()| regular.solve(self.ring, variable, value));
        regular.into_iter().chain(singular.flatten()).collect()
    }

    /// The case in which `polynomial` vanishes together with its initial.
    fn without_initial(&self, rest: &Case, polynomial: &Polynomial, variable: usize) -> Option<Case> {
        let mut case = rest.clone();
        case.require_zero(self.ring, &(&polynomial.initial(variable)).into())?;
        case.require_zero(self.ring, &(&polynomial.reductum(variable)).into())?;
        Some(case)
    }

    /// The indeterminate to eliminate next: an unknown while there is one, and of the lowest degree.
    fn leader_choice(&self, case: &Case) -> Option<usize> {
        let occurs = |&variable: &usize| case.plain().any(|polynomial| polynomial.contains(variable));
        if let Some(focus) = case.focus.filter(occurs) {
            return Some(focus);
        }
        let is_stuck = case.plain().any(|polynomial| self.has_unknown(case, polynomial));
        let candidates = case.plain().flat_map(Polynomial::variables).filter(|&variable| {
            let is_plain = !self.ring.is_atom(variable) || case.known.roots.contains(&variable);
            is_plain
                && (!is_stuck || self.unknowns.contains(&variable))
                && !case.plain().any(|polynomial| self.hides(case, polynomial, variable))
        });
        candidates.min_by_key(|&variable| {
            let degrees =
                case.plain().map(|polynomial| polynomial.degree(variable)).filter(|&degree| degree > 0);
            (
                self.strategy.last == Some(variable),
                degrees.clone().count() > 1,
                degrees.sum::<usize>(),
                std::cmp::Reverse(variable),
            )
        })
    }

    fn pseudo_divide(&self, case: &Case, variable: usize) -> Vec<Case> {
        let mut rest = Case { focus: Some(variable), ..case.clone() };
        let mut involved: Vec<Polynomial> =
            rest.pending.extract_if(.., |factors| factors[0].contains(variable)).flatten().collect();
        involved.sort_by_key(|polynomial| {
            std::cmp::Reverse((polynomial.degree(variable), polynomial.term_count()))
        });
        let Some(divisor) = involved.pop() else { return Vec::new() };
        let regular = || {
            let mut next = rest.clone();
            next.require_nonzero(self.ring, &(&divisor.initial(variable)).into())?;
            for dividend in &involved {
                next.require_zero(self.ring, &(&dividend.pseudo_remainder(&divisor, variable).0).into())?;
            }
            if involved.is_empty() {
                next.known.equations.push(Equation { polynomial: divisor.clone(), leader: Some(variable) });
            } else {
                next.pending.push(vec![divisor.clone()]);
            }
            Some(next)
        };
        let regular = regular();
        rest.pending.extend(involved.into_iter().map(|polynomial| vec![polynomial]));
        let singular = (self.room(case) > 1).then(|| self.without_initial(&rest, &divisor, variable));
        regular.into_iter().chain(singular.flatten()).collect()
    }

    fn finish(&self, case: Case) -> Option<Component> {
        let mut component = case.known;
        let left = case.pending.into_iter().flatten();
        component.equations.extend(left.map(|polynomial| Equation { polynomial, leader: None }));
        // One irreducible equation annuls only its multiples, which `tidy` has looked for. Several may
        // annul a polynomial, or just its square, as x² = r and r = 0 do.
        let is_annulled = |factor: &Polynomial| {
            component.annuls(&factor.pow(if factor.term_count() <= MAX_SQUARED_TERMS { 2 } else { 1 }))
        };
        let is_empty = component.equations.len() > 1 && component.nonzero.iter().any(is_annulled);
        (!is_empty).then_some(component)
    }
}
