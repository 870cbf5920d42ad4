//! The fold, branch and Hopf loci, in the parameters alone wherever the state can be eliminated.

use bifurc_algebra::{Field, Polynomial, RationalFunction, attempt, dot};
use bifurc_expr::{Comparison, Expr, Relation};

use super::readable::weight;
use super::sheet::numbered;
use super::{Error, Sheet};
use crate::characteristic::{Characteristic, hurwitz_determinants};
use crate::locus::{Component, Kind, Strategy};

/// At an equilibrium that has a formula, a heavier condition is given as a sequence of formulas.
const MAX_EXPLICIT_WEIGHT: usize = 1000;

/// Equilibria with all that enters linearly solved for.
pub(super) struct Family {
    pub component: Component,
    /// `None` if it is too large.
    pub characteristic: Option<Characteristic<RationalFunction>>,
}

/// A part of a locus.
enum Piece {
    /// With the polynomial that vanishes on it; zero if no condition is needed.
    Closed(Component, Polynomial),
    /// All the points on a family, as the zeros of the last of a sequence of formulas.
    Sequence(Component),
}

impl Sheet<'_> {
    /// The families on which the field is differentiable and a point of this kind can be isolated.
    pub fn families(&mut self, kind: Kind) -> Vec<Family> {
        let strategy = Strategy { codimension: kind.codimension(), linear_only: true, ..Strategy::default() };
        let Some(components) = attempt(self.effort, || self.exact.equilibria(&[], &strategy)) else {
            return vec![Family { component: Component::default(), characteristic: None }];
        };
        let mut families = Vec::new();
        for component in components {
            let compute = || self.exact.jacobian_on(&component).map(|jacobian| Characteristic::of(&jacobian));
            match attempt(self.effort / 8, compute) {
                Some(None) => self.note("Equilibria at which the field is not differentiable are left out."),
                Some(Some(known)) if kind != Kind::Hopf && known.coefficients[self.dimension()].is_zero() => {
                    if !component.equations.iter().any(|e| !self.exact.has_state(&(&e.polynomial).into())) {
                        self.note(
                            "A continuum of equilibria, which has a zero eigenvalue all along, is left out.",
                        );
                    }
                }
                characteristic => {
                    families.push(Family { component, characteristic: characteristic.flatten() })
                }
            }
        }
        families
    }

    /// The components of a locus on a family that may have real points.
    pub fn components(&mut self, kind: Kind, family: &Family, solvable: &[usize]) -> Option<Vec<Component>> {
        let mut components =
            self.exact.locus(kind, &family.component, family.characteristic.as_ref()?, solvable);
        components.retain(|component| self.may_be_real(component));
        Some(components)
    }

    /// False only if the component is proved to have no real point with the assumed signs.
    pub fn may_be_real(&mut self, component: &Component) -> bool {
        self.inequalities(component).is_some()
    }

    /// The parameters that have a range.
    pub fn ranged(&self) -> Vec<usize> {
        let varied = self.exact.parameters.iter().zip(&self.exact.system.varied);
        varied.filter(|(_, varied)| varied.range.is_some()).map(|(&parameter, _)| parameter).collect()
    }

    /// The relations that a component asks of the parameters, those without the state first.
    pub fn relations(&self, component: &Component) -> Vec<Polynomial> {
        let solved = component.solved.iter().filter(|(variable, _)| self.exact.parameters.contains(variable));
        let solved =
            solved.map(|(p, value)| (RationalFunction::variable(*p) - value.clone()).numerator().primitive());
        let equations = component.equations.iter().rev().map(|equation| equation.polynomial.clone());
        let mut relations: Vec<Polynomial> = equations.chain(solved.rev()).collect();
        relations.sort_by_key(|relation| self.exact.has_state(&relation.into()));
        relations
    }

    /// The pieces on one family, each with whether it is a crossing of branches.
    fn pieces(&mut self, kind: Kind, family: &Family) -> Vec<(Piece, bool)> {
        let is_explicit = family.component.equations.is_empty();
        let mut choices = vec![Vec::new()];
        if !is_explicit {
            choices.extend([self.ranged(), self.exact.parameters.clone()]);
            choices.dedup();
        }
        let mut best: Option<Vec<(Piece, bool)>> = None;
        for (round, solvable) in choices.iter().enumerate() {
            let work = if is_explicit || round > 0 { self.effort / 4 } else { self.effort };
            let Some(pieces) = attempt(work, || self.closed_pieces(kind, family, solvable)).flatten() else {
                continue;
            };
            let relations = || {
                pieces.iter().filter_map(|piece| match &piece.0 {
                    Piece::Closed(component, relation) => Some((component, RationalFunction::from(relation))),
                    Piece::Sequence(_) => None,
                })
            };
            if is_explicit && relations().any(|(_, relation)| weight(&relation) > MAX_EXPLICIT_WEIGHT) {
                break;
            }
            if relations().all(|(_, relation)| !self.exact.has_state(&relation)) {
                return pieces;
            }
            // One equation in the state is a curve that can be drawn; two are only a restatement.
            let is_settled = relations().all(|(component, _)| component.equations.len() <= 1);
            let best_is_settled = best
                .iter()
                .flatten()
                .all(|piece| matches!(&piece.0, Piece::Closed(c, _) if c.equations.len() <= 1));
            if best.is_none() || is_settled && !best_is_settled {
                best = Some(pieces);
            }
        }
        best.unwrap_or_else(|| vec![(Piece::Sequence(family.component.clone()), false)])
    }

    fn closed_pieces(
        &mut self,
        kind: Kind,
        family: &Family,
        solvable: &[usize],
    ) -> Option<Vec<(Piece, bool)>> {
        let mut pieces = Vec::new();
        for component in self.components(kind, family, solvable)? {
            let is_crossing = kind == Kind::Singular && self.is_crossing(family, &component)?;
            let asks_nothing = component.solved.len() + component.equations.len()
                <= self.dimension() + component.root_count() + usize::from(kind == Kind::Hopf);
            let relation = self.relations(&component).into_iter().next().filter(|_| !asks_nothing);
            pieces.push((Piece::Closed(component, relation.unwrap_or_default()), is_crossing));
        }
        Some(pieces)
    }

    /// Branches cross where no parameter moves the field out of the Jacobian's range: `adj(J) ∂f/∂p = 0`.
    fn is_crossing(&mut self, family: &Family, component: &Component) -> Option<bool> {
        let adjugate = family.characteristic.as_ref()?.adjugate.last()?;
        for varied in &self.exact.system.varied {
            let direction = [(varied.symbol, Expr::ONE)].into_iter().collect();
            let slopes = self.exact.ring.graph.directional(&self.exact.system.rates, &direction);
            let slopes: Option<Vec<_>> =
                slopes.iter().map(|&s| self.exact.value_on(&family.component, s)).collect();
            let Some(slopes) = slopes else { continue };
            if !adjugate.iter().all(|row| component.vanishes(&mut self.exact.ring, &dot(row, &slopes))) {
                return Some(false);
            }
        }
        Some(true)
    }

    pub fn require_parameters(&self, kind: Kind) -> Result<(), Error> {
        let needed = kind.codimension();
        if self.exact.parameters.len() >= needed {
            return Ok(());
        }
        let symbols = if needed == 1 { "one parameter as a symbol" } else { "two parameters as symbols" };
        Err(Error::Input(format!("this locus needs at least {symbols}; --keep names those that stay")))
    }

    pub fn locus(&mut self, kind: Kind) -> Result<(), Error> {
        self.require_parameters(kind)?;
        let families = self.families(kind);
        let pieces: Vec<(Piece, bool)> =
            families.iter().flat_map(|family| self.pieces(kind, family)).collect();
        let (crossings, own): (Vec<_>, Vec<_>) = pieces.into_iter().partition(|piece| piece.1);
        let (name, title) = if kind == Kind::Hopf { ("hopf", "Hopf") } else { ("fold", "fold") };
        if own.is_empty() {
            self.note_absence(kind);
            self.define(name, Expr::ONE, format!("never zero: there is no {title} locus"));
        }
        self.write_pieces(kind, name, &format!("the {title} locus"), &own)?;
        self.write_pieces(kind, "branch", "the locus where branches of equilibria cross", &crossings)?;
        self.note_signs();
        Ok(())
    }

    pub fn note_absence(&mut self, kind: Kind) {
        let (points, count) = match kind {
            Kind::Singular => ("fold", "one condition"),
            Kind::Hopf => ("Hopf point", "one condition"),
            Kind::BogdanovTakens => ("Bogdanov-Takens point", "two conditions"),
        };
        self.note(format!("There is no {points}, unless the parameters meet more than {count}."));
    }

    /// Defines `name`, as a product if the locus has several pieces.
    fn write_pieces(
        &mut self,
        kind: Kind,
        name: &str,
        title: &str,
        pieces: &[(Piece, bool)],
    ) -> Result<(), Error> {
        let mut factors = Vec::new();
        let mut relations = Vec::new();
        for (index, (piece, _)) in pieces.iter().enumerate() {
            let own_name = numbered(name, index, pieces.len());
            let description = format!("zero on {}{title}", if pieces.len() > 1 { "a part of " } else { "" });
            match piece {
                Piece::Closed(component, relation) => {
                    let value = self.relation_written(component, relation);
                    let description = if relation.is_zero() {
                        "no condition is needed: it holds for all parameters".into()
                    } else {
                        description
                    };
                    let symbol = self.define(&own_name, value, description);
                    let conditions = self.conditions(component, std::slice::from_ref(relation));
                    self.attach(conditions);
                    if self.exact.has_state(&relation.into()) {
                        self.note_uneliminated();
                    }
                    if !relations.contains(&relation) {
                        relations.push(relation);
                        factors.push(symbol);
                    }
                }
                Piece::Sequence(family) => {
                    factors.push(self.sequence(kind, family, index + 1, &own_name, description)?)
                }
            }
        }
        if kind == Kind::Hopf && !pieces.is_empty() {
            let omega = self.exact.ring.meaning(self.exact.omega);
            self.note_renaming("omega", omega);
            self.note(format!(
                "The eigenvalues are ±i {0}. Where {0}^2 comes out negative, the point is a neutral saddle and no Hopf point.",
                self.text(omega)
            ));
        }
        if pieces.len() > 1 {
            let product = self.graph().product(factors);
            self.define(name, product, format!("zero on all of {title}"));
        }
        Ok(())
    }

    /// A relation that solves for a parameter in terms of atoms reads best as a difference.
    fn relation_written(&mut self, component: &Component, relation: &Polynomial) -> Expr {
        for (variable, value) in &component.solved {
            if *relation == (RationalFunction::variable(*variable) - value.clone()).numerator().primitive() {
                let (parameter, value) = (self.exact.ring.meaning(*variable), self.readable(value));
                return self.graph().sub(parameter, value);
            }
        }
        self.readable(&relation.into())
    }

    /// `ω² = an H(n-3)/H(n-2)` at a Hopf point, and the determinant `H(n-1)` that vanishes there.
    pub fn hopf_test(coefficients: &[RationalFunction]) -> Option<(RationalFunction, RationalFunction)> {
        let (determinants, last) = (hurwitz_determinants(coefficients), coefficients.last()?.clone());
        let mut lower = determinants.iter().rev().cloned().chain([RationalFunction::integer(1)]);
        let (test, second) = (lower.next()?, lower.next()?);
        Some((last * lower.next()? * second.inverse()?, test))
    }

    /// The condition on a family in named steps: the equilibrium, the Jacobian, the coefficients.
    fn sequence(
        &mut self,
        kind: Kind,
        family: &Component,
        number: usize,
        name: &str,
        description: String,
    ) -> Result<Expr, Error> {
        let coordinates = self.define_state(family, number, None);
        let state: Vec<Expr> = self.exact.system.kept.iter().map(|&kept| coordinates[kept]).collect();
        let stem = if number == 1 { "J".into() } else { format!("J{number}") };
        let jacobian = self.named_jacobian(&stem, &state).ok_or_else(Self::not_differentiable)?;
        let coefficients = self.define_coefficients(&Characteristic::of(&jacobian).coefficients);
        let mut conditions = Vec::new();
        let test = match Self::hopf_test(&coefficients).filter(|_| kind == Kind::Hopf) {
            Some((square, test)) => {
                let (left, right) =
                    (self.exact.ring.meaning(self.exact.omega_squared), self.readable(&square));
                conditions.push(Relation { left, comparison: Comparison::Equal, right });
                conditions.push(Relation { left, comparison: Comparison::Greater, right: Expr::ZERO });
                test
            }
            None => {
                self.note(
                    "A determinant in named steps vanishes at folds and at crossings of branches alike.",
                );
                coefficients[self.dimension()].clone()
            }
        };
        let value = self.readable(&test);
        let symbol = self.define(name, value, description);
        let mut rest = family.clone();
        rest.solved.clear();
        conditions.extend(self.conditions(&rest, &[]));
        self.attach(conditions);
        if family.solved.len() < self.dimension() + family.root_count() {
            self.note_uneliminated();
        } else {
            self.note("The condition is too long to print expanded, so it is given in steps. With fewer symbols (--keep) it becomes one polynomial.");
        }
        Ok(symbol)
    }
}
