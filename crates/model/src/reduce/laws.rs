//! Linear conservation laws: the vectors c, free of the state, with c·f = 0 for every state and
//! every value of the varied parameters.
//!
//! With the rates multiplied out, each monomial in the state gives one linear condition on c.

use bifurc_algebra::{Field, Polynomial, Rational, RationalFunction, attempt};
use bifurc_expr::{Expansion, Monomial};
use rustc_hash::FxHashMap;

use super::null_space::{Sparse, echelon, null_space};
use super::residue::Residue;

/// Weights by position in the state, as functions of the atoms that are free of it.
pub(super) type Law = Sparse<RationalFunction>;

/// The work allowed for laws whose weights hold parameters, in products of terms.
const WORK: u64 = 2_000_000;
/// How often another pivot is tried in the hope of losing a denominator.
const EXCHANGES: usize = 8;

#[derive(Default)]
pub(super) struct Laws {
    /// In reduced echelon form, each with its pivot.
    pub pivoted: Vec<(usize, Law)>,
    /// Whether there seem to be more, which were too costly to work out.
    pub incomplete: bool,
}

/// How to choose the variables that the laws are solved for.
pub(super) struct Pivoting<'a> {
    /// The positions, the best pivot first.
    pub order: Vec<usize>,
    /// How many of the first must stay first.
    pub first: usize,
    /// Whether a factor of a weight may be zero in the ranges.
    pub may_vanish: Box<dyn Fn(&Polynomial) -> bool + 'a>,
}

/// `moving` marks the atoms that hold the state.
pub(super) fn laws<'a>(
    rates: &[Expansion],
    moving: &[bool],
    pivoting: impl FnOnce() -> Pivoting<'a>,
) -> Laws {
    // Fractions grow as they are eliminated and residues do not. So the laws are first sought modulo a
    // prime, at one value of the parameters. Mostly that proves that there are none.
    let at_a_point = |fixed: &Monomial, coefficient: &Rational| {
        let powers = fixed.powers().map(|(atom, power)| Residue::scattered(atom).powi(power));
        Some(powers.fold(Residue::of(coefficient)?, |product, factor| product * factor))
    };
    let modular = solutions(rates, &vec![true; rates.len()], moving, at_a_point);
    let Some(modular) = modular.filter(|modular| !modular.is_empty()) else { return Laws::default() };
    let mut involved = vec![false; rates.len()];
    modular.iter().flatten().for_each(|entry| involved[entry.0] = true);
    let pivoting = pivoting();

    let with_constant_weights =
        || solutions(rates, &involved, &vec![true; moving.len()], |_, value| Some(value.clone()));
    let lifted: Option<Vec<_>> = modular.iter().map(|law| lifted(law, rates)).collect();
    let constant = lifted.or_else(with_constant_weights).unwrap_or_default();
    let general = || {
        let exactly = |fixed: &Monomial, coefficient: &Rational| {
            let powers = fixed.powers().map(|(atom, power)| RationalFunction::variable(atom).powi(power));
            Some(powers.fold(RationalFunction::from(coefficient.clone()), |product, factor| product * factor))
        };
        solutions(rates, &involved, moving, exactly).map(|laws| with_few_denominators(&laws, &pivoting))
    };
    let incomplete = constant.len() < modular.len();
    if incomplete && let Some(Some(pivoted)) = attempt(WORK, general) {
        return Laws { pivoted, incomplete: false };
    }
    let widened =
        |law: Sparse<Rational>| law.into_iter().map(|(position, weight)| (position, weight.into())).collect();
    Laws {
        pivoted: echelon(constant, &pivoting.order)
            .into_iter()
            .map(|(pivot, law)| (pivot, widened(law)))
            .collect(),
        incomplete,
    }
}

/// The small fractions that have the residues of `law`, if they are exactly a law.
fn lifted(law: &Sparse<Residue>, rates: &[Expansion]) -> Option<Sparse<Rational>> {
    let law: Sparse<Rational> =
        law.iter().map(|&(position, weight)| (position, weight.smallest_fraction())).collect();
    let mut sums: FxHashMap<&Monomial, Rational> = FxHashMap::default();
    for (position, weight) in &law {
        for (monomial, coefficient) in rates[*position].terms() {
            let sum = sums.entry(monomial).or_default();
            *sum = &*sum + &(weight * coefficient);
        }
    }
    sums.values().all(Rational::is_zero).then_some(law)
}

/// A basis of the laws among the `involved` positions, if `weight` has a value for the fixed part of each term.
fn solutions<T: Field>(
    rates: &[Expansion],
    involved: &[bool],
    moving: &[bool],
    weight: impl Fn(&Monomial, &Rational) -> Option<T>,
) -> Option<Vec<Sparse<T>>> {
    let mut rows: FxHashMap<Monomial, usize> = FxHashMap::default();
    let mut conditions: Vec<Sparse<T>> = Vec::new();
    for (position, rate) in rates.iter().enumerate() {
        if !involved[position] {
            conditions.push(vec![(position, T::integer(1))]);
            continue;
        }
        for (monomial, coefficient) in rate.terms() {
            let (in_state, fixed) = monomial.split(moving);
            let row = *rows.entry(in_state).or_insert(conditions.len());
            conditions.resize_with(conditions.len().max(row + 1), Vec::new);
            let term = weight(&fixed, coefficient)?;
            match conditions[row].last_mut() {
                Some((last, sum)) if *last == position => *sum = sum.clone() + term,
                _ => conditions[row].push((position, term)),
            }
        }
    }
    null_space(conditions, rates.len())
}

/// A weight such as 1/a would fail at a = 0, where the model may be sound; so `x + a*y` is solved for x.
/// Denominators that may vanish in the ranges count first.
fn with_few_denominators(laws: &[Law], pivoting: &Pivoting) -> Vec<(usize, Law)> {
    let mut known: FxHashMap<Polynomial, bool> = FxHashMap::default();
    // The positions whose weights have a denominator, those where it may vanish first, and the cost.
    let mut divided = |pivoted: &[(usize, Law)]| {
        let mut found = Vec::new();
        for (position, weight) in pivoted.iter().flat_map(|(_, law)| law) {
            let below = weight.factors().filter(|power| power.1 < 0);
            let is_safe = below
                .map(|(factor, _)| !*known.entry(factor.clone()).or_insert_with_key(&pivoting.may_vanish));
            found.extend(is_safe.min().map(|is_safe| (is_safe, *position)));
        }
        found.sort_by_key(|entry| entry.0);
        let cost = (found.iter().filter(|entry| !entry.0).count(), found.len());
        (found, cost)
    };
    let (mut order, first) = (pivoting.order.clone(), pivoting.first);
    let mut best = echelon(laws.to_vec(), &order);
    let (positions, mut least) = divided(&best);
    for (_, position) in positions.into_iter().take(EXCHANGES) {
        let Some(rank) = order.iter().position(|&other| other == position).filter(|&rank| rank >= first)
        else {
            continue;
        };
        let mut tried = order.clone();
        tried[first..=rank].rotate_right(1);
        let pivoted = echelon(laws.to_vec(), &tried);
        let cost = divided(&pivoted).1;
        if cost < least {
            (best, order, least) = (pivoted, tried, cost);
        }
    }
    best
}
