//! Products of powers of indeterminates, packed four exponents to a word.

use smallvec::SmallVec;

use crate::Exhausted;

/// The top bit of each exponent stays clear, to catch an overflow or a borrow.
const GUARDS: u64 = 0x8000_8000_8000_8000;

/// Ordered lexicographically, indeterminate 0 first. The last word is never zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Monomial(SmallVec<[u64; 4]>);

fn shift(variable: usize) -> usize {
    48 - 16 * (variable % 4)
}

impl Monomial {
    pub fn is_one(&self) -> bool {
        self.0.is_empty()
    }

    pub fn words(&self) -> usize {
        self.0.len()
    }

    pub fn exponent(&self, variable: usize) -> usize {
        self.0.get(variable / 4).map_or(0, |word| (word >> shift(variable)) as usize & 0xffff)
    }

    /// Each indeterminate that occurs, with its exponent.
    pub fn powers(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..4 * self.0.len()).map(|variable| (variable, self.exponent(variable))).filter(|power| power.1 > 0)
    }

    pub fn with(&self, variable: usize, exponent: usize) -> Self {
        if exponent >= 0x8000 {
            Exhausted::Size.raise();
        }
        let mut words = SmallVec::from_slice(&self.0);
        words.resize(words.len().max(variable / 4 + 1), 0);
        words[variable / 4] &= !(0xffff << shift(variable));
        words[variable / 4] |= (exponent as u64) << shift(variable);
        Self::trimmed(words)
    }

    fn trimmed(mut words: SmallVec<[u64; 4]>) -> Self {
        while words.last() == Some(&0) {
            words.pop();
        }
        Self(words)
    }

    pub fn times(&self, other: &Self) -> Self {
        let (long, short) = if self.0.len() >= other.0.len() { (self, other) } else { (other, self) };
        let mut words = SmallVec::from_slice(&long.0);
        for (word, added) in words.iter_mut().zip(&short.0) {
            *word += added;
            if *word & GUARDS != 0 {
                Exhausted::Size.raise();
            }
        }
        Self(words)
    }

    pub fn over(&self, divisor: &Self) -> Option<Self> {
        if divisor.0.len() > self.0.len() {
            return None;
        }
        let mut words = SmallVec::from_slice(&self.0);
        for (word, &taken) in words.iter_mut().zip(&divisor.0) {
            *word = u64::checked_sub(*word, taken).filter(|rest| rest & GUARDS == 0)?;
        }
        Some(Self::trimmed(words))
    }

    /// Combines the exponents one by one: `min` gives the gcd, `max` the lcm.
    pub fn combine(&self, other: &Self, choose: impl Fn(u64, u64) -> u64) -> Self {
        let word = |index: usize| {
            let (a, b) = (self.0.get(index).unwrap_or(&0), other.0.get(index).unwrap_or(&0));
            (0..4).map(|lane| 0xffff << shift(lane)).fold(0, |word, mask| word | choose(a & mask, b & mask))
        };
        Self::trimmed((0..self.0.len().max(other.0.len())).map(word).collect())
    }
}
