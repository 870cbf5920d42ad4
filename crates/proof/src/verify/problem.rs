//! A claim in the symbols of its model: which parameters are free, and which are differentiated by.

use std::time::Duration;

use bifurc_algebra::{Budget, Exhausted, attempt};
use bifurc_expr::{Expr, Node};
use bifurc_model::{Claim, Error, Model, PointKind};

use super::reading::{Figure, Reading};
use crate::derive::{self, Threshold, reproduction_number};

/// A few seconds' worth.
const R0_WORK: u64 = 30_000_000;

pub struct Problem<'a> {
    pub model: &'a Model,
    pub claim: &'a Claim,
    /// The model with the claim's `where`. Its graph holds all the expressions here.
    pub restricted: Model,
    pub reading: Reading,
    /// The parameters that the claim leaves free, by index, with their ranges. An end may be in earlier ones.
    pub free: Vec<(usize, [Expr; 2])>,
    /// The parameters in which a fold is told from a crossing of branches.
    pub unfolding: Vec<usize>,
    /// Those, and the ones that `speed` names.
    pub moved: Vec<usize>,
    /// Those, and the free ones.
    pub varied: Vec<usize>,
    pub reproduction_number: Option<Threshold>,
    /// Why the claim cannot be posed, in a sentence.
    pub obstacle: Option<String>,
}

impl<'a> Problem<'a> {
    pub fn new(model: &'a Model, claim: &'a Claim) -> Result<Self, Error> {
        let mut restricted = model.clone();
        let free = restricted.restrict(claim)?;
        let reading = Reading::new(model, claim, &mut restricted.graph)?;
        let varied: Vec<usize> = free.iter().map(|free| free.0).collect();
        let (unfolding, moved, reproduction_number, obstacle) = Default::default();
        let mut problem = Self {
            model,
            claim,
            restricted,
            reading,
            free,
            unfolding,
            moved,
            varied,
            reproduction_number,
            obstacle,
        };
        problem.varied.sort_unstable();
        problem.choose_unfolding();
        problem.add_speeds();
        if problem.reading.mentions.iter().any(|mention| mention.figure == Figure::R0) {
            problem.derive_r0()?;
        }
        Ok(problem)
    }

    /// Makes symbols of those `candidates` that can move without breaking an invariant or a law, and gives them.
    fn set_moving(&mut self, mut candidates: Vec<usize>) -> Vec<usize> {
        let with = |varied: &[usize], more: &[usize]| {
            let mut all = [varied, more].concat();
            all.sort_unstable();
            all.dedup();
            all
        };
        if candidates.iter().any(|index| !self.varied.contains(index)) {
            let size =
                |more: &[usize]| Some(self.restricted.system(&with(&self.varied, more)).ok()?.state.len());
            let own = size(&[]);
            if own.is_some() && size(&candidates) != own {
                let mut safe = Vec::new();
                for index in candidates {
                    safe.extend((size(&with(&safe, &[index])) == own).then_some(index));
                }
                candidates = safe;
            }
        }
        self.varied = with(&self.varied, &candidates);
        self.moved = with(&self.moved, &candidates);
        candidates
    }

    /// The free parameters; failing those the ones that have a range; failing those all that are numbers.
    /// Of these, exponents come last: `x^2` has no derivative by its exponent where `x` is negative.
    fn choose_unfolding(&mut self) {
        if !matches!(self.claim.at, Some(PointKind::Fold | PointKind::Branch | PointKind::Cusp)) {
            return;
        }
        let (graph, parameters) = (&self.model.graph, &self.model.parameters);
        let rates: Vec<Expr> = self.model.variables.iter().map(|variable| variable.rate).collect();
        let exponent =
            |expr| if let Node::Pow(_, exponent) = graph.node(expr) { Some(exponent) } else { None };
        let exponents =
            graph.symbols(&graph.reachable(&rates).into_iter().filter_map(exponent).collect::<Vec<_>>());
        let numbers =
            (0..parameters.len()).filter(|&index| graph.symbols(&[parameters[index].value]).is_empty());
        let (exponents, others) = numbers.partition(|&index| exponents.contains(&parameters[index].symbol));
        let ranged = (0..parameters.len()).filter(|&index| parameters[index].range.is_some()).collect();
        for choice in [self.varied.clone(), ranged, others, exponents] {
            if self.unfolding.is_empty() {
                self.unfolding = self.set_moving(choice);
            }
        }
    }

    fn add_speeds(&mut self) {
        for mention in self.reading.mentions.clone() {
            if let Figure::Speed(index) = mention.figure
                && self.set_moving(vec![index]).is_empty()
            {
                let name = &self.model.parameters[index].name;
                self.obstacle = Some(format!(
                    "speed({name}) is undefined: {name} cannot move without breaking an invariant or a conservation law."
                ));
            }
        }
    }

    fn derive_r0(&mut self) -> Result<(), Error> {
        let derive = || attempt(R0_WORK, || reproduction_number(&self.restricted, &self.varied));
        match Budget::new(Duration::MAX).run(derive).ok().flatten().unwrap_or(Err(Exhausted::Size.into())) {
            Ok((graph, threshold)) => {
                (self.restricted.graph, self.reproduction_number) = (graph, Some(threshold))
            }
            Err(derive::Error::Model(error)) => return Err(error),
            Err(derive::Error::Input(message)) => return Err(self.claim.place.error(message)),
            Err(other) => self.obstacle = Some(format!("There is no formula of R0 to use: {other}.")),
        }
        Ok(())
    }
}
