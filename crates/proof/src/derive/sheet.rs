//! A derivation in the making.

use bifurc_algebra::{Polynomial, RationalFunction};
use bifurc_expr::{Expr, Graph};
use bifurc_model::System;
use rustc_hash::FxHashMap;

use super::{Derivation, Formula, parts};
use crate::locus::ExactSystem;
use crate::ring::Sign;

pub(super) struct Sheet<'a> {
    pub exact: ExactSystem<'a>,
    /// All but its graph, which is the ring's until the end.
    pub result: Derivation,
    /// The work that one elimination may take.
    pub effort: u64,
    /// The conditions given in named steps so far.
    pub sequences: usize,
    /// Whether some points were neither given formulas nor ruled out.
    pub is_open: bool,
    /// The best way found to write each polynomial.
    pub written: FxHashMap<Polynomial, Expr>,
}

impl<'a> Sheet<'a> {
    pub fn new(system: &'a System, effort: u64) -> Self {
        Self {
            exact: ExactSystem::new(system),
            result: Derivation::default(),
            effort,
            sequences: 0,
            is_open: false,
            written: Default::default(),
        }
    }

    pub fn graph(&mut self) -> &mut Graph {
        &mut self.exact.ring.graph
    }

    pub fn dimension(&self) -> usize {
        self.exact.state.len()
    }

    /// The name of a variable of the reduced state.
    pub fn variable_name(&self, position: usize) -> &'a str {
        &self.exact.system.coordinates[self.exact.system.kept[position]].name
    }

    pub fn text(&self, expr: Expr) -> String {
        self.exact.ring.graph.text(expr)
    }

    pub fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.result.notes.contains(&note) {
            self.result.notes.push(note);
        }
    }

    /// Warns that some points are neither covered nor ruled out, so that no result may deny them.
    pub fn leave_open(&mut self, warning: &str) {
        self.is_open = true;
        if !self.result.warnings.iter().any(|known| known == warning) {
            self.result.warnings.push(warning.into());
        }
    }

    /// A symbol that clashes with no other. The reader is told if it is not the one expected.
    pub fn symbol(&mut self, name: &str) -> Expr {
        let symbol = self.graph().fresh_symbol(name);
        self.note_renaming(name, symbol);
        symbol
    }

    pub fn note_renaming(&mut self, name: &str, symbol: Expr) {
        let given = self.text(symbol);
        if given != name {
            self.note(format!("The name {name} is taken, so {given} is written for it here."));
        }
    }

    /// A new symbol as an indeterminate.
    pub fn indeterminate(&mut self, symbol: Expr, sign: Sign) -> RationalFunction {
        RationalFunction::variable(self.exact.ring.declare(symbol, sign))
    }

    /// Adds a formula, and returns the symbol of its name.
    pub fn define(&mut self, name: &str, value: Expr, description: impl Into<String>) -> Expr {
        let name = self.symbol(name);
        self.result.formulas.push(Formula {
            name,
            value,
            description: description.into(),
            conditions: vec![],
        });
        name
    }

    /// Adds a formula, and returns its name as an indeterminate.
    pub fn define_function(
        &mut self,
        name: &str,
        value: &RationalFunction,
        description: &str,
    ) -> RationalFunction {
        let value = self.readable(value);
        let symbol = self.define(name, value, description);
        self.indeterminate(symbol, Sign::ANY)
    }

    /// Adds the formula of the Hopf frequency, and says what it is called.
    pub fn define_omega(&mut self, value: Expr) {
        let name = self.exact.ring.meaning(self.exact.omega);

        self.note_renaming("omega", name);
        self.result.formulas.push(Formula {
            name,
            value,
            description: "the frequency".into(),
            conditions: vec![],
        });
    }

    /// Says which signs were assumed, for a result that rests on them.
    pub fn note_signs(&mut self) {
        let with_sign = |variables: &[usize], sign: Sign| {
            let ring = &self.exact.ring;
            let chosen = variables.iter().filter(|&&v| ring.sign(&RationalFunction::variable(v)) == sign);
            chosen.map(|&v| self.text(ring.meaning(v))).collect::<Vec<_>>().join(", ")
        };
        let lists = [
            (with_sign(&self.exact.parameters, Sign::POSITIVE), "> 0"),
            (with_sign(&self.exact.state, Sign::NON_NEGATIVE), "≥ 0"),
        ];
        let lists = lists.iter().filter(|list| !list.0.is_empty());
        let assumed: Vec<String> = lists.map(|(names, sign)| format!("{names} {sign}")).collect();
        if !assumed.is_empty() {
            self.note(format!(
                "Assumed: {}. Other bounds of the domain and the ranges are not used.",
                assumed.join("; ")
            ));
        }
    }

    pub fn finish(mut self) -> Derivation {
        let system = self.exact.system;
        self.result.graph = self.exact.ring.graph;
        self.result.notes.splice(0..0, system.notes.iter().cloned());
        parts::name_common_parts(&mut self.result, &system.definitions);
        self.result
    }
}

/// The first of `stems` with which no name of the form `stem1` is taken.
pub(super) fn free_stem(graph: &Graph, stems: &[&'static str]) -> &'static str {
    let is_free = |stem: &&&str| {
        (1..10).all(|k| {
            [format!("{stem}{k}"), format!("{stem}_{k}")].iter().all(|name| graph.find_symbol(name).is_none())
        })
    };
    stems.iter().find(is_free).unwrap_or(&stems[0])
}

/// `name` if it is the only one of its kind, else `name_1`, `name_2` and so on.
pub(super) fn numbered(name: &str, index: usize, count: usize) -> String {
    if count == 1 { name.into() } else { format!("{name}_{}", index + 1) }
}

/// The larger of two, in the syntax that every reader of specs knows.
pub(super) fn larger(graph: &mut Graph, a: Expr, b: Expr) -> Expr {
    let (sum, difference, two) = (graph.add(a, b), graph.sub(a, b), graph.integer(2));
    let distance = graph.call(bifurc_algebra::Function::Abs, difference);
    let twice = graph.add(sum, distance);
    graph.div(twice, two)
}
