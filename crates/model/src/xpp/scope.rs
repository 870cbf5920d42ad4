//! The names that a formula of an `.ode` file may use.

use bifurc_algebra::{Rational, Switch};
use bifurc_expr::{Expr, Graph, Meaning, Scope, Syntax};

use super::folded;
use crate::functions::{Functions, formal_argument};
use crate::names::{Kind, ModelScope, Names};

pub(super) struct XppScope<'a> {
    pub names: &'a Names,
    pub functions: &'a mut Functions,
    /// Those of the function whose body is being read. They hide other names.
    pub arguments: &'a [String],
}

impl Scope for XppScope<'_> {
    fn value(&mut self, graph: &mut Graph, name: &str) -> Meaning {
        let spelling = (!self.arguments.is_empty()).then(|| folded(name));
        match self.arguments.iter().position(|argument| Some(argument) == spelling.as_ref()) {
            Some(position) => Some(Ok(formal_argument(graph, position))),
            None => ModelScope::written(self.names).value(graph, name),
        }
    }

    fn call(&mut self, graph: &mut Graph, name: &str, arguments: &[Expr]) -> Meaning {
        let spelling = folded(name);
        let refused = |what: &str| Some(Err(format!("{what} (`{name}`) cannot be treated")));
        self.functions.call(graph, &spelling, arguments).or_else(|| match (spelling.as_str(), arguments) {
            ("flr", _) => graph.built_in("floor", arguments),
            ("mod", &[a, b]) => remainder(graph, a, b).map(Ok),
            ("shift", &[first, offset]) => Some(self.shifted(graph, first, offset)),
            ("delay" | "del_shft", _) => refused("a delay"),
            ("ran" | "normal" | "poisson", _) => refused("noise"),
            ("erf" | "erfc" | "lgamma" | "besselj" | "bessely" | "besseli", _) => {
                refused("this special function")
            }
            _ => None,
        })
    }

    fn names(&self) -> Vec<String> {
        if !self.functions.is_patient() {
            return Vec::new();
        }
        self.names
            .all()
            .into_iter()
            .chain(self.arguments.iter().chain(self.functions.names()).cloned())
            .collect()
    }

    fn syntax(&self) -> Syntax {
        Syntax::Xpp
    }
}

/// XPPAUT's `mod`: the remainder with the sign of `a`, and `b` added to it if it is negative.
fn remainder(graph: &mut Graph, a: Expr, b: Expr) -> Option<Expr> {
    let usual = graph.built_in("mod", &[a, b])?.ok()?;
    // For a negative `b` that lies in (b, 0], and is off by one `b` unless it is 0.
    let [is_below, is_reversed] = [a, b].map(|value| graph.switch(Switch::Less, value, Expr::ZERO));
    let (lower, higher) = (graph.add(usual, b), graph.sub(usual, b));
    let moved = graph.select(is_below, lower, higher);
    let reversed = graph.select(usual, moved, Expr::ZERO);
    Some(graph.select(is_reversed, reversed, usual))
}

impl XppScope<'_> {
    /// The name of the same kind that is declared `offset` places after `first`.
    fn shifted(&self, graph: &Graph, first: Expr, offset: Expr) -> Result<Expr, String> {
        let first = self.names.of_symbol(first).filter(|first| first.kind != Kind::Time);
        let offset = graph.as_constant(offset).and_then(Rational::to_i64);
        let (first, offset) =
            first.zip(offset).ok_or("`shift` is read only with a name and a fixed whole number")?;
        let index = first.index.checked_add_signed(offset as isize);
        index
            .and_then(|index| self.names.symbol(first.kind, index))
            .ok_or(format!("there is no {} that far away", first.kind.noun()))
    }
}
