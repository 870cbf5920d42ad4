//! Expressions multiplied out into sums of monomials, for cheap exact tests of identity.
//!
//! Whatever is not multiplied out (a function, a sum in a denominator, anything too large) becomes
//! an atom. So equal expansions mean equal expressions wherever both are defined, at a bounded cost;
//! the converse can fail.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use bifurc_algebra::{Field, Function, Rational};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::{Expr, ExprMap, Graph, Node};

/// The most terms in one product.
const PRODUCT_TERMS: usize = 4096;
/// The most terms that one [`Expander`] makes by multiplying and copying sums.
const TOTAL_TERMS: usize = 1 << 20;
/// The most terms of a sum that is cancelled against another.
const CANCELLED_TERMS: usize = 32;
const COEFFICIENT_BITS: usize = 1 << 14;
const LARGEST_POWER: i32 = 1 << 15;

/// Powers of atoms, by atom. No exponent is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Monomial(SmallVec<[(u32, i32); 4]>);

impl Monomial {
    /// Each atom's index and exponent.
    pub fn powers(&self) -> impl Iterator<Item = (usize, i32)> {
        self.0.iter().map(|&(atom, power)| (atom as usize, power))
    }

    /// The powers of the atoms that are `marked`, and the rest.
    pub fn split(&self, marked: &[bool]) -> (Self, Self) {
        let (picked, rest) = self.0.iter().copied().partition(|factor| marked[factor.0 as usize]);
        (Self(picked), Self(rest))
    }

    fn times(&self, other: &Self) -> Self {
        let mut product = self.0.clone();
        for &(atom, power) in &other.0 {
            match product.binary_search_by_key(&atom, |factor| factor.0) {
                Ok(at) => product[at].1 += power,
                Err(at) => product.insert(at, (atom, power)),
            }
        }
        product.retain(|factor| factor.1 != 0);
        Self(product)
    }

    fn power_of(&self, atom: u32) -> i32 {
        self.0.iter().find(|factor| factor.0 == atom).map_or(0, |factor| factor.1)
    }
}

/// A sum of monomials with coefficients other than zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Expansion(BTreeMap<Monomial, Rational>);

impl Expansion {
    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&Monomial, &Rational)> {
        self.0.iter()
    }

    fn term(monomial: Monomial, coefficient: Rational) -> Self {
        let mut sum = Self::default();
        sum.add_term(monomial, coefficient);
        sum
    }

    fn add_term(&mut self, monomial: Monomial, coefficient: Rational) {
        match self.0.entry(monomial) {
            _ if coefficient.is_zero() => {}
            Entry::Vacant(entry) => drop(entry.insert(coefficient)),
            Entry::Occupied(mut entry) => match entry.get() + &coefficient {
                sum if sum.is_zero() => drop(entry.remove()),
                sum => drop(entry.insert(sum)),
            },
        }
    }

    fn plus(self, other: Self) -> Self {
        let (mut long, short) = if self.0.len() >= other.0.len() { (self, other) } else { (other, self) };
        short.0.into_iter().for_each(|(monomial, coefficient)| long.add_term(monomial, coefficient));
        long
    }

    fn negated(mut self) -> Self {
        self.0.values_mut().for_each(|coefficient| *coefficient = -&*coefficient);
        self
    }

    fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        for (left, a) in self.terms() {
            other.terms().for_each(|(right, b)| product.add_term(left.times(right), a * b));
        }
        product
    }

    /// Whether raising this to `power` keeps its exponents and coefficients within bounds.
    fn bears(&self, power: u32) -> bool {
        self.terms().all(|(monomial, coefficient)| {
            coefficient.bits().saturating_mul(power as usize) <= COEFFICIENT_BITS
                && monomial
                    .0
                    .iter()
                    .all(|factor| factor.1.unsigned_abs().saturating_mul(power) <= LARGEST_POWER as u32)
        })
    }

    /// Each term to the power `exponent`, which for one term is the power of the whole.
    fn termwise_power(&self, exponent: i32) -> Self {
        let raised =
            |monomial: &Monomial| monomial.0.iter().map(|&(atom, power)| (atom, power * exponent)).collect();
        Self(
            self.terms()
                .map(|(monomial, value)| (Monomial(raised(monomial)), value.powi(exponent)))
                .collect(),
        )
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Atom {
    Opaque(Expr),
    /// Scaled so that its first coefficient is 1.
    Sum(Expansion),
    Call(Function, Expansion),
    Power(Expansion, Expansion),
}

/// Expands expressions of one graph in terms of one set of atoms.
#[derive(Debug, Default)]
pub struct Expander {
    atoms: FxHashMap<Atom, u32>,
    /// Each atom as an expression and the constant to divide it by.
    origins: Vec<(Expr, Rational)>,
    terms_made: usize,
}

impl Expander {
    pub fn expand(&mut self, graph: &Graph, roots: &[Expr]) -> Vec<Expansion> {
        let order = graph.reachable(roots);
        let mut uses: ExprMap<usize> = ExprMap::with_capacity_and_hasher(order.len(), Default::default());
        for used in order.iter().flat_map(|&expr| graph.node(expr).operands()).chain(roots.iter().copied()) {
            *uses.entry(used).or_default() += 1;
        }
        // The last user of an expansion takes it, so that a long sum is built in linear time.
        let mut live: ExprMap<(Expansion, usize)> = ExprMap::default();
        let take = |live: &mut ExprMap<(Expansion, usize)>, expr: Expr| match live.get_mut(&expr) {
            Some((expansion, uses @ 2..)) => {
                *uses -= 1;
                expansion.clone()
            }
            _ => live.remove(&expr).unwrap_or_default().0,
        };
        for expr in order {
            let mut operands = [const { Expansion(BTreeMap::new()) }; 3];
            for (slot, operand) in operands.iter_mut().zip(graph.node(expr).operands()) {
                *slot = take(&mut live, operand);
            }
            let [a, b, _] = operands;
            let mut expansion =
                self.node(graph, expr, a, b).unwrap_or_else(|| self.atom(Atom::Opaque(expr), expr));
            if !self.affords((uses[&expr] - 1) * expansion.0.len()) {
                expansion = self.as_one_term(expansion, expr);
            }
            live.insert(expr, (expansion, uses[&expr]));
        }
        roots.iter().map(|&root| take(&mut live, root)).collect()
    }

    /// Whether `expansion` is shown to be zero by clearing its denominators.
    pub fn vanishes(&mut self, mut expansion: Expansion) -> bool {
        let sum = |(atom, &index): (&Atom, &u32)| match atom {
            Atom::Sum(sum) => Some((index, sum.clone())),
            _ => None,
        };
        // A sum holds only older atoms, so the newest is written out first.
        let sums: BTreeMap<u32, Expansion> = self.atoms.iter().filter_map(sum).collect();
        for (&atom, sum) in sums.iter().rev() {
            let lowest = expansion.terms().map(|(monomial, _)| monomial.power_of(atom)).min().unwrap_or(0);
            let mut cleared = Expansion::default();
            for (mut monomial, coefficient) in expansion.0 {
                let power = monomial.power_of(atom) - lowest;
                monomial.0.retain(|factor| factor.0 != atom);
                let mut term = Expansion::term(monomial, coefficient);
                for _ in 0..power {
                    if !self.affords(term.0.len() * sum.0.len()) || !term.bears(1) {
                        return false;
                    }
                    term = term.times(sum);
                }
                cleared = cleared.plus(term);
            }
            expansion = cleared;
        }
        expansion.0.is_empty()
    }

    /// For each atom, whether it holds one of `symbols`.
    pub fn atoms_holding(&self, graph: &Graph, symbols: &[Expr]) -> Vec<bool> {
        let origins: Vec<Expr> = self.origins.iter().map(|origin| origin.0).collect();
        let holding = graph.dependents(&origins, symbols);
        origins.iter().map(|origin| holding.contains(origin)).collect()
    }

    /// The atom of that index as an expression.
    pub fn atom_value(&self, graph: &mut Graph, index: usize) -> Expr {
        let (origin, divisor) = &self.origins[index];
        let divisor = graph.constant(divisor.clone());
        graph.div(*origin, divisor)
    }

    /// Whether `symbol` is a factor of every term.
    pub fn has_factor(&self, expansion: &Expansion, symbol: Expr) -> bool {
        let divides = |&atom| expansion.terms().all(|(monomial, _)| monomial.power_of(atom) > 0);
        self.atoms.get(&Atom::Opaque(symbol)).is_some_and(divides)
    }

    /// `top/bottom` with what vanishes in `bottom` cancelled: if the two differ by a monomial factor,
    /// or if `bottom` is a monomial that shares an atom with every term of `top`.
    pub fn exact_quotient(&mut self, graph: &mut Graph, top: Expr, bottom: Expr) -> Option<Expr> {
        let [top, bottom] = self.expand(graph, &[top, bottom]).try_into().ok()?;
        let (monomial, coefficient) = bottom.terms().next()?;
        let inverse = Expansion::term(monomial.clone(), coefficient.clone()).termwise_power(-1);
        let candidates = Some(top.times(&inverse)).filter(|sum| sum.0.len() <= CANCELLED_TERMS)?;
        if bottom.0.len() == 1 {
            let shared = |&(atom, power): &(u32, i32)| {
                power > 0 && top.terms().all(|term| term.0.power_of(atom) >= power)
            };
            return monomial.0.iter().any(shared).then(|| self.collect(graph, &candidates));
        }
        let mut ratios = candidates.0.into_iter().map(|(monomial, value)| Expansion::term(monomial, value));
        ratios.find(|ratio| ratio.times(&bottom) == top).map(|ratio| self.collect(graph, &ratio))
    }

    /// An expansion as an expression.
    pub fn collect(&self, graph: &mut Graph, expansion: &Expansion) -> Expr {
        let mut sum = Expr::ZERO;
        for (monomial, coefficient) in expansion.terms() {
            let (mut scale, mut sides) = (coefficient.clone(), [Expr::ONE; 2]);
            for &(atom, power) in &monomial.0 {
                let (origin, divisor) = &self.origins[atom as usize];
                scale = scale * divisor.powi(-power);
                let (factor, side) = (graph.powi(*origin, power.abs()), usize::from(power < 0));
                sides[side] = graph.mul(sides[side], factor);
            }
            let scale = graph.constant(scale);
            let top = graph.mul(scale, sides[0]);
            let term = graph.div(top, sides[1]);
            sum = graph.add(sum, term);
        }
        sum
    }

    fn affords(&mut self, terms: usize) -> bool {
        let affordable = self.terms_made + terms <= TOTAL_TERMS;
        self.terms_made += if affordable { terms } else { 0 };
        affordable
    }

    fn atom(&mut self, atom: Atom, origin: Expr) -> Expansion {
        self.scaled_atom(atom, origin, Rational::ONE)
    }

    /// `origin`, which is `scale` times `atom`.
    fn scaled_atom(&mut self, atom: Atom, origin: Expr, scale: Rational) -> Expansion {
        let index = *self.atoms.entry(atom).or_insert_with(|| {
            self.origins.push((origin, scale.clone()));
            self.origins.len() as u32 - 1
        });
        Expansion::term(Monomial(smallvec![(index, 1)]), scale)
    }

    fn as_one_term(&mut self, mut sum: Expansion, origin: Expr) -> Expansion {
        let Some(scale) = sum.0.values().next().filter(|_| sum.0.len() > 1).cloned() else { return sum };
        sum.0.values_mut().for_each(|coefficient| *coefficient = &*coefficient / &scale);
        self.scaled_atom(Atom::Sum(sum), origin, scale)
    }

    /// The expansion of `expr` from those of its first two operands, unless it must stay opaque.
    fn node(&mut self, graph: &Graph, expr: Expr, a: Expansion, b: Expansion) -> Option<Expansion> {
        Some(match graph.node(expr) {
            Node::Constant(_) => Expansion::term(Monomial::default(), graph.as_constant(expr)?.clone()),
            Node::Add(..) => a.plus(b),
            Node::Sub(..) => a.plus(b.negated()),
            Node::Neg(_) => a.negated(),
            Node::Mul(left, right) => self.product((a, left), (b, right))?,
            Node::Div(top, bottom) => {
                let reciprocal = self.power(b, bottom, -1)?;
                self.product((a, top), (reciprocal, bottom))?
            }
            Node::PowInt(base, exponent) => self.power(a, base, exponent)?,
            Node::Pow(..) => self.atom(Atom::Power(a, b), expr),
            Node::Call(function, _) => self.atom(Atom::Call(function, a), expr),
            Node::Symbol(_) | Node::Pi | Node::Switch(..) | Node::Select(..) => return None,
        })
    }

    fn product(&mut self, (a, left): (Expansion, Expr), (b, right): (Expansion, Expr)) -> Option<Expansion> {
        let terms = a.0.len() * b.0.len();
        let small = terms <= PRODUCT_TERMS || a.0.len().min(b.0.len()) == 1;
        let (a, b) = if small && self.affords(terms) {
            (a, b)
        } else {
            (self.as_one_term(a, left), self.as_one_term(b, right))
        };
        (a.bears(1) && b.bears(1)).then(|| a.times(&b))
    }

    fn power(&mut self, base: Expansion, origin: Expr, exponent: i32) -> Option<Expansion> {
        let (length, times) = (base.0.len(), exponent.unsigned_abs());
        if length == 0 || !base.bears(times) {
            return (length == 0 && exponent > 0).then_some(base);
        }
        let terms = length.saturating_pow(times);
        if length > 1 && exponent > 0 && terms <= PRODUCT_TERMS && self.affords(terms) {
            return Some((1..times).fold(base.clone(), |power, _| power.times(&base)));
        }
        Some(self.as_one_term(base, origin).termwise_power(exponent))
    }
}
