//! The fold, branch and Hopf loci, in the parameters alone wherever the state can be eliminated.

use bifurc_algebra::{Field, Polynomial, RationalFunction, attempt};
use bifurc_expr::{Comparison, Expr, Node, Relation};

use super::conditions::relation_of;
use super::family::Family;
use super::sheet::numbered;
use super::{Error, Sheet};
use crate::characteristic::{Characteristic, hurwitz_determinants};
use crate::locus::{Component, Kind};

/// A condition with more terms is given in named steps, unless those would bring the state back in.
const MAX_TERMS: usize = 160;

/// A part of a locus.
struct Piece {
    component: Component,
    /// The polynomial that vanishes on it, which is zero if no condition is needed. `None` if the
    /// component is a whole family, and the condition is to be given in named steps.
    relation: Option<Polynomial>,
    is_crossing: bool,
}

/// `ω² = an H(n-3)/H(n-2)` at a Hopf point, and the Hurwitz determinant `H(n-1)` that vanishes there.
pub(super) fn hopf_test(coefficients: &[RationalFunction]) -> Option<(RationalFunction, RationalFunction)> {
    let (determinants, last) = (hurwitz_determinants(coefficients), coefficients.last()?.clone());
    let mut lower = determinants.into_iter().rev().chain([RationalFunction::integer(1)]);
    let (test, second) = (lower.next()?, lower.next()?);
    Some((last * lower.next()? * second.inverse()?, test))
}

impl Sheet<'_> {
    pub fn locus(&mut self, kind: Kind) -> Result<(), Error> {
        self.require_parameters(kind)?;
        let families = self.families(kind);
        let mut pieces: Vec<Piece> = families.iter().flat_map(|family| self.pieces(kind, family)).collect();
        pieces.retain(|piece| self.may_be_real(&piece.component));
        let (all_crossings, own): (Vec<_>, Vec<_>) = pieces.into_iter().partition(|piece| piece.is_crossing);
        // A crossing is found once on each of the branches.
        let mut crossings: Vec<Piece> = Vec::new();
        for piece in all_crossings {
            if piece.relation.is_none() || crossings.iter().all(|known| known.relation != piece.relation) {
                crossings.push(piece);
            }
        }
        let (name, title) = if kind == Kind::Hopf { ("hopf", "Hopf") } else { ("fold", "fold") };
        if own.is_empty() {
            self.note_absence(kind)?;
            self.define(name, Expr::ONE, format!("never zero: there is no {title} locus"));
        }
        self.write_pieces(kind, name, &format!("the {title} locus"), &own)?;
        if own.iter().any(|piece| piece.relation.is_none() || !piece.component.constraints.is_empty()) {
            self.note("Only the points that meet the conditions count, and there may be none in the ranges.");
        }
        self.write_pieces(kind, "branch", "the locus where branches of equilibria cross", &crossings)?;
        self.note_signs();
        Ok(())
    }

    pub fn require_parameters(&self, kind: Kind) -> Result<(), Error> {
        let needed = kind.codimension();
        if self.exact.parameters.len() >= needed {
            return Ok(());
        }
        let symbols = if needed == 1 { "one parameter as a symbol" } else { "two parameters as symbols" };
        Err(Error::Input(format!("this locus needs at least {symbols}; --keep names those that stay")))
    }

    pub fn note_absence(&mut self, kind: Kind) -> Result<(), Error> {
        let (points, count) = match kind {
            Kind::Singular => ("fold", "one equation"),
            Kind::Hopf => ("Hopf point", "one equation"),
            Kind::BogdanovTakens => ("Bogdanov-Takens point", "two equations"),
        };
        if self.is_open {
            return Err(Error::NoResult(format!(
                "no formula: there is no {points} where the field is smooth enough. {}",
                self.result.warnings.join(" ")
            )));
        }
        self.note(format!("There is no {points}, unless the parameters satisfy more than {count}."));
        Ok(())
    }

    /// Whether a component has more equations than it takes to fix its unknowns.
    fn is_overdetermined(&self, kind: Kind, component: &Component) -> bool {
        let unknowns = self.dimension() + component.roots().len() + usize::from(kind == Kind::Hopf);
        component.solved.len() + component.equations.len() > unknowns
    }

    /// The relation of a component that says most about the parameters; zero if it asks nothing of them.
    fn leading_relation(&self, kind: Kind, component: &Component) -> Polynomial {
        let solved = component.solved.iter().rev().filter(|entry| self.exact.parameters.contains(&entry.0));
        let equations = component.equations.iter().rev().map(|equation| equation.polynomial.clone());
        let relations = equations.chain(solved.map(relation_of));
        let is_overdetermined = self.is_overdetermined(kind, component);
        let leading = relations.min_by_key(|relation| self.exact.has_state(&relation.into()));
        leading
            .filter(|relation| is_overdetermined || !self.exact.has_state(&relation.into()))
            .unwrap_or_default()
    }

    /// The pieces on one family: without the state if possible, else as a curve along which parameters
    /// are functions of the state, else in named steps.
    fn pieces(&mut self, kind: Kind, family: &Family) -> Vec<Piece> {
        let is_explicit = self.is_explicit(&family.component);
        let mut ways = vec![Vec::new()];
        if !is_explicit {
            ways.extend([self.ranged(), self.exact.parameters.clone()]);
            ways.dedup();
        }
        let is_algebraic = self.exact.transcendental_atoms().is_empty();
        let mut best: Option<(usize, Vec<Piece>)> = None;
        for solvable in &ways {
            let work =
                match (solvable.is_empty() && is_algebraic && !is_explicit, self.exact.parameters.len()) {
                    (false, _) => self.effort / 16,
                    // In a plane or a space, even a long elimination ends in a polynomial that can be used.
                    (true, ..=3) => self.effort.saturating_mul(3),
                    (true, _) => self.effort,
                };
            let Some(pieces) = attempt(work, || self.closed_pieces(kind, family, solvable)).flatten() else {
                continue;
            };
            let relations = || pieces.iter().filter_map(|piece| piece.relation.as_ref());
            let is_short = relations().all(|relation| relation.term_count() <= MAX_TERMS);
            if relations().all(|relation| !self.exact.has_state(&relation.into()))
                && (is_short || !is_explicit)
            {
                return pieces;
            }
            let equations = pieces.iter().map(|piece| piece.component.equations.len()).max().unwrap_or(0);
            let is_printable = |piece: &Piece| self.is_printable(&piece.component);
            if is_short
                && pieces.iter().all(is_printable)
                && best.as_ref().is_none_or(|best| equations.max(1) < best.0)
            {
                best = Some((equations, pieces));
            }
        }
        best.map(|best| best.1).unwrap_or_else(|| {
            let is_crossing = kind == Kind::Singular && is_explicit;
            vec![Piece { component: family.component.clone(), relation: None, is_crossing }]
        })
    }

    fn closed_pieces(&mut self, kind: Kind, family: &Family, solvable: &[usize]) -> Option<Vec<Piece>> {
        let mut pieces = Vec::new();
        for component in self.components(kind, family, solvable)? {
            // A continuum of equilibria at special parameters is a vertical branch, not a fold.
            let is_crossing = kind == Kind::Singular
                && (!self.is_overdetermined(kind, &component)
                    || self.is_crossing(&family.component, &component)?);
            pieces.push(Piece {
                relation: Some(self.leading_relation(kind, &component)),
                component,
                is_crossing,
            });
        }
        Some(pieces)
    }

    /// Defines `name`, as a product if the locus has several pieces.
    fn write_pieces(&mut self, kind: Kind, name: &str, title: &str, pieces: &[Piece]) -> Result<(), Error> {
        let mut factors = Vec::new();
        for (index, Piece { component, relation, .. }) in pieces.iter().enumerate() {
            let (value, conditions) = match relation {
                Some(relation) => {
                    if self.exact.has_state(&relation.into()) {
                        self.note_uneliminated();
                    }
                    let conditions = self.conditions(component, std::slice::from_ref(relation));
                    (self.relation_written(component, relation), conditions)
                }
                None => self.sequence(kind, component)?,
            };
            let description = match value {
                Expr::ZERO => {
                    "always zero: such points exist for all parameters that meet the conditions".into()
                }
                _ => format!("zero on {}{title}", if pieces.len() > 1 { "a part of " } else { "" }),
            };
            let symbol = self.define(&numbered(name, index, pieces.len()), value, description);
            self.attach(conditions);
            if relation.is_none() || pieces[..index].iter().all(|earlier| earlier.relation != *relation) {
                factors.push(symbol);
            }
        }
        if kind == Kind::Hopf && !pieces.is_empty() {
            let omega = self.exact.ring.meaning(self.exact.omega);
            self.note_renaming("omega", omega);
            self.note(format!(
                "The eigenvalues are ±i {0}. Where {0}^2 comes out negative, the point is a neutral saddle.",
                self.text(omega)
            ));
        }
        if pieces.len() > 1 {
            let product = self.graph().product(factors);
            self.define(name, product, format!("zero on all of {title}"));
        }
        Ok(())
    }

    /// A relation that was solved for a parameter reads best as a difference.
    fn relation_written(&mut self, component: &Component, relation: &Polynomial) -> Expr {
        if let Some((parameter, value)) =
            component.solved.iter().find(|entry| relation_of(entry) == *relation)
        {
            let (parameter, value) = (self.exact.ring.meaning(*parameter), self.readable(value));
            return self.graph().sub(parameter, value);
        }
        let written = self.readable(&relation.into());
        if let Node::Neg(positive) = self.graph().node(written) { positive } else { written }
    }

    /// Defines the equilibrium, its Jacobian and the coefficients of the characteristic polynomial, and
    /// returns the test function in those with its conditions.
    fn sequence(&mut self, kind: Kind, family: &Component) -> Result<(Expr, Vec<Relation>), Error> {
        self.sequences += 1;
        let state = self.define_state(family, self.sequences, None);
        let stem = if self.sequences == 1 { "J".into() } else { format!("J{}", self.sequences) };
        let jacobian = self.named_jacobian(&stem, &state).ok_or_else(Self::not_differentiable)?;
        let coefficients = self.define_coefficients(&Characteristic::of(&jacobian).coefficients);
        let rates = self.open_rates(family, &state).into_iter();
        let mut conditions: Vec<_> =
            rates.map(|left| Relation { left, comparison: Comparison::Equal, right: Expr::ZERO }).collect();
        conditions.extend(self.sign_conditions(family));
        let test = match hopf_test(&coefficients).filter(|_| kind == Kind::Hopf) {
            Some((square, test)) => {
                let (left, right) =
                    (self.exact.ring.meaning(self.exact.omega_squared), self.readable(&square));
                conditions.push(Relation { left, comparison: Comparison::Equal, right });
                conditions.push(Relation { left, comparison: Comparison::Greater, right: Expr::ZERO });
                test
            }
            None => coefficients[self.dimension()].clone(),
        };
        if self.is_explicit(family) {
            self.note(
                "A condition that is too long to print expanded is given in steps; --keep makes it shorter.",
            );
        } else {
            self.note_uneliminated();
            if kind == Kind::Singular {
                self.note("The determinant vanishes at folds and at crossings of branches alike.");
            }
        }
        Ok((self.readable(&test), conditions))
    }
}
