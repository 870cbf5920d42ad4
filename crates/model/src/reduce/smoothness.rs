//! Refuses a field that is not smooth and autonomous, naming what makes it so.

use std::collections::VecDeque;

use bifurc_expr::{Expr, Node};
use rustc_hash::FxHashMap;

use crate::names::Kind;
use crate::source::words;
use crate::{Cause, Error, Model, Place, System};

/// What the three formats call their switches.
const SWITCH_WORDS: [&str; 14] = [
    "heav",
    "if",
    "piecewise",
    "min",
    "max",
    "sign",
    "floor",
    "flr",
    "ceil",
    "ceiling",
    "mod",
    "rem",
    "atan2",
    "not",
];

impl Model {
    pub(super) fn check_smooth(&self, system: &System) -> Result<(), Error> {
        let nodes = system.graph.reachable(&system.rates);
        let culprit = |is_obstacle: &dyn Fn(Expr) -> bool| {
            let obstacles: Vec<Expr> = nodes.iter().copied().filter(|&expr| is_obstacle(expr)).collect();
            (!obstacles.is_empty()).then(|| self.culprit(system, &obstacles)).flatten()
        };
        if let Some((owner, place)) = culprit(&|expr| expr == self.time) {
            let word = self.find_word(place, &[self.graph.name(self.time).unwrap_or_default(), "time"]);
            let message =
                format!("{owner} depends on time explicitly, so the model has no equilibria to analyse");
            let off = self.switching_off(system, |_, expr| expr == self.time);
            let off = off.map_or(String::new(), |flags| format!("{flags} switches the term off; "));
            let time = self.graph.text(self.time);
            let help =
                format!("{off}`--freeze {time}=0` holds time still; `simulate` takes the model as it is");
            return Err(word
                .as_ref()
                .unwrap_or(place)
                .error(message)
                .because(Cause::NotAutonomous)
                .help(help));
        }
        if let Some((owner, place)) = culprit(&|expr| system.graph.node(expr).is_switch()) {
            let word = self.find_word(place, &SWITCH_WORDS);
            let name = word.as_ref().map_or(String::new(), |word| format!(" (`{}`)", word.text()));
            let message = format!("{owner} has a switch{name}, and only smooth equations can be analysed");
            let off = self.switching_off(system, |graph, expr| graph.node(expr).is_switch());
            let off = off.map_or(String::new(), |flags| format!("{flags} switches it off; or "));
            let help = format!("{off}put a smooth function in its place, or run `simulate`");
            return Err(word.as_ref().unwrap_or(place).error(message).because(Cause::NotSmooth).help(help));
        }
        match culprit(&|expr| {
            matches!(system.graph.node(expr), Node::Div(_, Expr::ZERO) | Node::PowInt(Expr::ZERO, _))
        }) {
            Some((owner, place)) => Err(place
                .error(format!("{owner} divides by zero at these parameter values"))
                .because(Cause::BadValue)),
            None => Ok(()),
        }
    }

    /// The first of `wanted` that is written at `place`, or else in a function that it calls.
    fn find_word(&self, place: &Place, wanted: &[&str]) -> Option<Place> {
        let mut functions: FxHashMap<String, &Place> =
            self.functions.iter().map(|(name, body)| (name.to_lowercase(), body)).collect();
        let mut places = VecDeque::from([place]);
        while let Some(place) = places.pop_front() {
            for word in words(place.text()) {
                if wanted.iter().any(|wanted| wanted.eq_ignore_ascii_case(word)) {
                    return Some(place.of(word));
                }
                places.extend(functions.remove(&word.to_lowercase()));
            }
        }
        None
    }

    /// The equation or definition in which one of `obstacles` is written, in words, and its place.
    fn culprit(&self, system: &System, obstacles: &[Expr]) -> Option<(String, &Place)> {
        let tainted = system.graph.dependents(&system.rates, obstacles);
        let variable = &self.variables[system.rates.iter().position(|rate| tainted.contains(rate))?];
        let tainted_definition = |written: Expr| {
            let used =
                self.graph.symbols(&[written]).into_iter().filter_map(|symbol| self.names.of_symbol(symbol));
            let mut indices = used.filter(|used| used.kind == Kind::Definition).map(|used| used.index);
            indices
                .find(|&index| tainted.contains(&system.definitions[index].value))
                .map(|index| &self.definitions[index])
        };
        let chain = std::iter::successors(tainted_definition(variable.written), |outer| {
            tainted_definition(outer.written)
        });
        Some(match chain.last() {
            Some(definition) => (format!("`{}`", definition.name), &definition.place),
            None => (format!("the equation of `{}`", variable.name), &variable.place),
        })
    }
}
