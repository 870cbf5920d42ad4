//! Which terms of the infected equations are new infections.
//!
//! A gain is a *transfer* if another infected variable loses it, and an *infection* if it comes from a contact.
//! A loss belongs to an infection if it only scales that down, as the `-v` of `(1 - v)*b*S*I` does.

use bifurc_algebra::spend;
use bifurc_expr::{Expr, ExprMap, Graph};
use bifurc_model::Model;

use super::terms::{Reader, Term};
use crate::derive::readable::summands;

/// The new infections of each infected variable, which may use the model's definitions.
pub type Split = Vec<Expr>;

/// The splits to try in turn, in a superset of the model's graph.
pub fn candidates(model: &Model) -> (Graph, Vec<Split>) {
    let given = model.infected.iter().map(|&index| model.variables[index].new_infections);
    if given.clone().any(|terms| terms.is_some()) {
        return (model.graph.clone(), vec![given.map(|terms| terms.unwrap_or(Expr::ZERO)).collect()]);
    }
    let mut ledger = Ledger::new(model);
    let (contacts, arrivals) = (ledger.split(Ledger::is_infection), ledger.split(|_, _, _| true));
    let has_contacts = contacts.iter().any(|&terms| terms != Expr::ZERO);
    let mut splits: Vec<Split> = has_contacts.then_some(contacts).into_iter().chain([arrivals]).collect();
    splits.dedup();
    (ledger.reader.ring.graph, splits)
}

/// What each definition's symbol stands for.
pub fn definitions(model: &Model) -> ExprMap<Expr> {
    model.definitions.iter().map(|definition| (definition.symbol, definition.value)).collect()
}

/// One equation.
struct Row {
    written: Vec<Expr>,
    terms: Vec<Term>,
    /// For each term, the written summand that it is part of.
    sources: Vec<usize>,
}

struct Ledger<'a> {
    reader: Reader<'a>,
    /// For each of the model's variables.
    rows: Vec<Row>,
    /// The losses of the infected variables, each with its variable.
    outflows: Vec<(usize, Term)>,
}

impl<'a> Ledger<'a> {
    fn new(model: &'a Model) -> Self {
        let (mut reader, definitions) = (Reader::new(model), definitions(model));
        let row = |variable: &bifurc_model::Variable| {
            let written = summands(&mut reader.ring.graph, variable.written);
            let mut row = Row { written: written.clone(), terms: Vec::new(), sources: Vec::new() };
            for (source, value) in
                reader.ring.graph.substitute(&written, &definitions).into_iter().enumerate()
            {
                for term in reader.terms(value) {
                    spend(row.terms.len());
                    // As in N - I - R, where N is defined as S + I + R.
                    let is_twin = |(other, &own): (&Term, &usize)| {
                        own == source && other.cancels(&term) && reader.as_linear(&term.state).is_none()
                    };
                    if let Some(twin) = row.terms.iter().zip(&row.sources).position(is_twin) {
                        (_, _) = (row.terms.remove(twin), row.sources.remove(twin));
                    } else {
                        row.terms.push(term);
                        row.sources.push(source);
                    }
                }
            }
            row
        };
        let rows = model.variables.iter().map(row).collect();
        let mut ledger = Self { reader, rows, outflows: Vec::new() };
        for &variable in &model.infected {
            let taken = ledger.gathered(variable, |term| ledger.is_contact(variable, term));
            let losses =
                ledger.rows[variable].terms.iter().zip(taken).filter(|(term, is_taken)| {
                    !term.is_gain && !is_taken && term.variables.contains(&variable)
                });
            let losses: Vec<_> = losses.map(|(term, _)| (variable, term.clone())).collect();
            ledger.outflows.extend(losses);
        }
        ledger
    }

    /// The split in which the gains that `qualify` and are no transfers are the new infections.
    fn split(&mut self, qualifies: impl Fn(&Self, usize, &Term) -> bool) -> Split {
        let model = self.reader.model;
        let of_variable = |&variable: &usize| {
            let is_new = |term: &Term| !self.is_transfer(variable, term) && qualifies(self, variable, term);
            let taken = self.gathered(variable, is_new);
            let Row { written, terms, sources } = &self.rows[variable];
            let mut parts = Vec::new();
            for (source, &whole) in written.iter().enumerate() {
                let own = (0..terms.len()).filter(|&index| sources[index] == source);
                let (new, rest): (Vec<usize>, Vec<usize>) = own.partition(|&index| taken[index]);
                if rest.is_empty() && !new.is_empty() {
                    parts.push(whole);
                } else {
                    parts.extend(new.into_iter().map(|index| terms[index].expr));
                }
            }
            self.reader.ring.graph.sum(parts)
        };
        model.infected.iter().map(of_variable).collect()
    }

    /// For each term of a variable's equation, whether it is a gain that `is_seed` or belongs to one.
    fn gathered(&self, variable: usize, is_seed: impl Fn(&Term) -> bool) -> Vec<bool> {
        let terms = &self.rows[variable].terms;
        let mut taken = vec![false; terms.len()];
        for (index, seed) in terms.iter().enumerate() {
            spend(terms.len() + self.outflows.len());
            if !seed.is_gain || seed.state.is_empty() || !is_seed(seed) {
                continue;
            }
            taken[index] = true;
            let pool = terms.iter().filter(|other| self.reader.depletes(other, seed));
            let mut constants: Vec<_> =
                pool.map(|other| other.rate.numerator()).chain([seed.rate.clone()]).collect();
            constants.retain(|constant| !constant.is_empty());
            for (term, is_taken) in
                terms.iter().zip(&mut taken).filter(|own| own.0.state.includes(&seed.state))
            {
                // A seed without a parameter has only its shape to be known by.
                let is_alike =
                    || self.reader.as_linear(&seed.state).is_none() || self.has_pool(variable, term);
                *is_taken |= constants.iter().any(|constant| term.rate.includes(constant))
                    || seed.rate.is_empty() && is_alike();
            }
        }
        let depletes =
            |term: &Term| terms.iter().zip(&taken).any(|(own, &is)| is && self.reader.depletes(term, own));
        terms.iter().zip(&taken).map(|(term, &is_taken)| is_taken || depletes(term)).collect()
    }

    fn has_pool(&self, variable: usize, term: &Term) -> bool {
        self.rows[variable].terms.iter().any(|other| self.reader.depletes(other, term))
    }

    /// Whether the term only scales down another of the same shape in that equation, as `g*p*I` does in
    /// `-g*(1 - p)*I`. Without the uninfected, a rare shape shows that too, or that both go to one variable.
    fn is_discount(&self, variable: usize, term: &Term) -> bool {
        let go_together = |other: &Term| {
            self.rows
                .iter()
                .any(|row| [term, other].iter().all(|own| row.terms.iter().any(|it| it.cancels(own))))
        };
        let is_rare = self.reader.as_linear(&term.state).is_none();
        let alike = self.rows[variable].terms.iter().filter(|other| other.state == term.state);
        alike.filter(|other| other.is_gain != term.is_gain).any(|other| {
            !other.rate.is_empty() && term.rate.includes(&other.rate)
                || !self.reader.meets_the_uninfected(term) && (is_rare || go_together(other))
        })
    }

    /// Whether the gain depends on who meets whom. A mere product of infected variables does not: it comes
    /// from writing a shrinking population in fractions.
    fn is_contact(&self, variable: usize, term: &Term) -> bool {
        let is_infected = |(factor, &power): (_, &i32)| {
            power > 0 && self.reader.as_variable(factor).is_some_and(|own| self.reader.is_infected(own))
        };
        self.has_pool(variable, term)
            || !term.state.0.iter().all(is_infected) && !self.is_discount(variable, term)
    }

    /// A contact, or a birth: of the variable itself, or one that the uninfected miss.
    fn is_infection(&self, variable: usize, term: &Term) -> bool {
        let is_missed = |other: usize| {
            let is_loss = |loss: &Term| loss.cancels(term) && !self.is_discount(other, loss);
            !self.reader.is_infected(other) && self.rows[other].terms.iter().any(is_loss)
        };
        self.is_contact(variable, term)
            || self.reader.as_linear(&term.state).is_some_and(|parent| {
                parent == variable && !self.is_discount(variable, term) || (0..self.rows.len()).any(is_missed)
            })
    }

    /// Whether the gain is all or a share of what another infected variable loses.
    fn is_transfer(&self, variable: usize, term: &Term) -> bool {
        let is_among_infected = term.variables.iter().all(|&own| self.reader.is_infected(own));
        self.outflows.iter().any(|(source, loss)| {
            // Without a parameter in common, `b*S*I` is no share of the deaths `0.001*S*I`.
            let is_share =
                is_among_infected || !loss.rate.is_empty() || term.rate.is_empty() && term.size <= loss.size;
            *source != variable && loss.state == term.state && term.rate.includes(&loss.rate) && is_share
        })
    }
}
