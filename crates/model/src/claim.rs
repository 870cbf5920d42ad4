//! Statements for `verify`. Their relations stay text here, since they speak of figures that only
//! the prover knows.

use bifurc_algebra::{Interval, Rational};
use bifurc_expr::{Expr, ExprMap, Tape};

use crate::link::{Binding, check_interval, circular, dependency_order, numbers, resolve};
use crate::{Bounds, Error, Model, Place, Text};

#[derive(Clone, Debug)]
pub struct Claim {
    pub name: String,
    /// Of the name.
    pub place: Place,
    /// `None` speaks of every state inside the domain.
    pub at: Option<PointKind>,
    /// The spec's `where`, by index into the model's parameters.
    pub restrictions: Vec<(usize, Restriction)>,
    /// The index of the variable whose component of the critical eigenvector is 1.
    pub unit: Option<usize>,
    pub given: Vec<Text>,
    pub says: Text,
    pub expect: Expected,
    /// Free text, such as where the statement is printed.
    pub note: Option<String>,
    /// The name of the claim that states what is right.
    pub correction: Option<String>,
}

/// What a claim's `where` does to one parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Restriction {
    /// A constant, or an expression in other parameters.
    Value(Expr),
    /// The lower end first. They may be in parameters.
    Range([Expr; 2]),
}

impl Model {
    /// Applies a claim's `where`, and gives the parameters that are then free, by index, with the ends of their
    /// ranges. An end may be in the free parameters before it, and then the parameter's own `range` encloses it.
    /// The value of each is inside its range, where the model allows that.
    pub fn restrict(&mut self, claim: &Claim) -> Result<Vec<(usize, [Expr; 2])>, Error> {
        self.apply_restrictions(claim)
            .map_err(|error| claim.place.error(format!("with this claim's `where`, {}", error.message())))
    }

    fn apply_restrictions(&mut self, claim: &Claim) -> Result<Vec<(usize, [Expr; 2])>, Error> {
        for &(index, restriction) in &claim.restrictions {
            let parameter = &mut self.parameters[index];
            parameter.written_range = None;
            match restriction {
                Restriction::Value(value) => (parameter.value, parameter.range) = (value, None),
                Restriction::Range(ends) => parameter.range = Some(ends),
            }
        }
        self.evaluate_parameters()?;
        let fixed = self.parameters.iter().filter(|own| own.range.is_none());
        let fixed: Vec<Binding> = fixed.map(|own| (own.symbol, own.value, &own.place)).collect();
        let fixed = resolve(&mut self.graph, &fixed)?;
        let mut free = Vec::new();
        for (index, parameter) in self.parameters.iter_mut().enumerate() {
            parameter.written_range = None;
            let Some(ends) = parameter.range else { continue };
            // In its own range, as in (a/2, 2*a), a parameter means its value.
            let ends = self.graph.substitute(&ends, &fixed);
            let ends =
                self.graph.substitute(&ends, &[(parameter.symbol, parameter.exact)].into_iter().collect());
            free.push((index, [ends[0], ends[1]]));
        }
        let symbol = |at: usize| self.parameters[free[at].0].symbol;
        let needs = |at: usize| {
            let used = self.graph.symbols(&free[at].1);
            (0..free.len()).filter(|&other| used.contains(&symbol(other))).collect()
        };
        let order = dependency_order(free.len(), needs).map_err(|cycle| {
            circular(cycle.iter().filter_map(|&at| self.graph.name(symbol(at))), &claim.place)
        })?;
        let free: Vec<_> = order.into_iter().map(|at| free[at]).collect();
        for (at, &(index, ends)) in free.iter().enumerate() {
            let hull = self.hull(ends, &free[..at]);
            let what = format!("the range of `{}`", self.parameters[index].name);
            check_interval(
                &self.graph,
                Bounds { lower: Some(hull[0]), upper: Some(hull[1]) },
                &what,
                &claim.place,
            )?;
            self.parameters[index].range = Some(hull);
            self.move_between(index, ends)?;
        }
        Ok(free)
    }

    /// Constants outside `ends`, for all values of the parameters `earlier`.
    fn hull(&mut self, ends: [Expr; 2], earlier: &[(usize, [Expr; 2])]) -> [Expr; 2] {
        let (symbols, ranges): (Vec<Expr>, Vec<Interval>) = earlier
            .iter()
            .filter_map(|&(index, _)| Some((self.parameters[index].symbol, self.range_of(index)?)))
            .unzip();
        let values = Tape::new(&self.graph, &symbols, &ends).evaluator::<Interval>(()).run(&ranges).to_vec();
        [(ends[0], values[0].lo()), (ends[1], values[1].hi())].map(|(end, bound)| {
            match Rational::from_f64(bound) {
                _ if self.graph.symbols(&[end]).is_empty() => end,
                Some(bound) if values.iter().all(|value| value.is_continuous()) => self.graph.constant(bound),
                _ => self.graph.div(Expr::ONE, Expr::ZERO),
            }
        })
    }

    /// An enclosure of the range of a parameter.
    pub(crate) fn range_of(&self, index: usize) -> Option<Interval> {
        let tape = Tape::new(&self.graph, &[], &self.parameters[index].range?);
        tape.evaluator::<Interval>(()).run(&[]).iter().copied().reduce(Interval::hull)
    }

    /// Puts a parameter whose value is not between `ends` in their middle.
    fn move_between(&mut self, index: usize, ends: [Expr; 2]) -> Result<(), Error> {
        let values: ExprMap<Expr> = self.exact_values();
        let ends = self.graph.substitute(&ends, &values);
        let bounds = numbers(&self.graph, &ends);
        if (bounds[0]..=bounds[1]).contains(&self.parameters[index].number) {
            return Ok(());
        }
        let (sum, two) = (self.graph.sum(ends), self.graph.integer(2));
        let before = std::mem::replace(&mut self.parameters[index].value, self.graph.div(sum, two));
        self.evaluate_parameters().or_else(|_| {
            self.parameters[index].value = before;
            self.evaluate_parameters()
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PointKind {
    Equilibrium,
    Endemic,
    Fold,
    Branch,
    Hopf,
    Bt,
    Bautin,
    Cusp,
}

impl PointKind {
    pub(crate) const NAMED: [(&str, Self); 8] = [
        ("equilibrium", Self::Equilibrium),
        ("endemic", Self::Endemic),
        ("fold", Self::Fold),
        ("branch", Self::Branch),
        ("hopf", Self::Hopf),
        ("bt", Self::Bt),
        ("bautin", Self::Bautin),
        ("cusp", Self::Cusp),
    ];

    /// As a spec writes it.
    pub fn name(self) -> &'static str {
        Self::NAMED[self as usize].0
    }
}

/// The verdict that a claim should get.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Expected {
    #[default]
    Proved,
    Refuted,
    Empty,
    Undecided,
}

impl Expected {
    pub(crate) const NAMED: [(&str, Self); 4] = [
        ("proved", Self::Proved),
        ("refuted", Self::Refuted),
        ("empty", Self::Empty),
        ("undecided", Self::Undecided),
    ];

    /// As a spec writes it.
    pub fn name(self) -> &'static str {
        Self::NAMED[self as usize].0
    }
}
