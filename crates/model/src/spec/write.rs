//! Writes a model as a spec.

use bifurc_expr::{Expr, Graph};

use crate::{Claim, Error, Expected, Model, Restriction, Variable};

/// Shared parts up to this size are written out; they come from a file's own functions.
const REPEATED_SIZE: usize = 200;
const LINE_WIDTH: usize = 100;

fn quoted(text: &str) -> String {
    ron::to_string(text).unwrap_or_default()
}

fn list(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(", "))
}

/// `items` between `brackets`: on one line if they fit and `stacked` is not asked for.
fn block(brackets: [&str; 2], items: &[String], stacked: bool) -> Option<String> {
    let (line, [open, close]) = (items.join(", "), brackets);
    match items {
        [] => None,
        _ if !stacked && line.len() + 20 < LINE_WIDTH => Some(format!("{open} {line} {close}")),
        _ => Some(format!("{open}\n        {},\n    {close}", items.join(",\n        "))),
    }
}

struct Writer<'a> {
    model: &'a Model,
    graph: Graph,
}

impl Model {
    /// A spec that gives the same results as this model, with any overrides in it.
    pub fn to_spec(&self) -> Result<String, Error> {
        let spec = Writer { model: self, graph: self.graph.clone() }.spec();
        // Written out, a model can pass a limit that its file kept to.
        match Self::from_text("spec.ron", &spec) {
            Ok(_) => Ok(spec),
            Err(error) => {
                Err(Error::new(format!("this model cannot be written as a spec: {}", error.message())))
            }
        }
    }
}

impl Writer<'_> {
    fn spec(&mut self) -> String {
        let model = self.model;
        let given = model.variables.iter().filter_map(|own| Some((own.symbol, own.initial?)));
        let (parameters, initial) = self.entries(
            model.parameters.iter().map(|own| (own.symbol, own.value)).collect(),
            given.collect(),
            "constant",
        );
        let rates = model.variables.iter().map(|own| (own.symbol, own.written));
        let (definitions, equations) = self.entries(
            model.definitions.iter().map(|own| (own.symbol, own.written)).collect(),
            rates.collect(),
            "part",
        );

        let map = |entries: &[String]| block(["{", "}"], entries, false);
        let of_variables = |value: &dyn Fn(&Variable) -> Option<String>| {
            map(&model
                .variables
                .iter()
                .filter_map(|own| Some(format!("{}: {}", quoted(&own.name), value(own)?)))
                .collect::<Vec<_>>())
        };
        let end = |end: Option<Expr>, infinite: &str| end.map_or(quoted(infinite), |end| self.value(end));
        let ranges = model.parameters.iter().filter_map(|own| {
            Some(format!("{}: {}", quoted(&own.name), self.range(own.written_range.as_ref()?.0)))
        });
        let invariants = model
            .invariants
            .iter()
            .map(|own| quoted(&format!("{} = {}", self.graph.text(own.left), self.graph.text(own.right))));
        let claims: Vec<String> = model.claims.iter().map(|claim| self.claim(claim)).collect();
        let fields = [
            ("name", Some(quoted(&model.name))),
            ("description", model.description.as_deref().map(quoted)),
            ("parameters", map(&parameters)),
            ("definitions", block(["{", "}"], &definitions, true)),
            ("equations", block(["{", "}"], &equations, true)),
            (
                "domain",
                of_variables(&|own| {
                    own.domain_place.as_ref().map(|_| {
                        format!("({}, {})", end(own.domain.lower, "-inf"), end(own.domain.upper, "inf"))
                    })
                }),
            ),
            ("ranges", map(&ranges.collect::<Vec<_>>())),
            (
                "plane",
                model
                    .plane
                    .map(|pair| pair.map(|at| quoted(&model.parameters[at].name)))
                    .map(|[a, b]| format!("({a}, {b})")),
            ),
            ("initial", map(&initial)),
            ("invariants", (!model.invariants.is_empty()).then(|| list(invariants))),
            (
                "infected",
                (!model.infected.is_empty())
                    .then(|| list(model.infected.iter().map(|&at| quoted(&model.variables[at].name)))),
            ),
            ("disease_free", of_variables(&|own| own.disease_free.map(|value| self.value(value)))),
            ("new_infections", of_variables(&|own| own.new_infections.map(|value| self.value(value)))),
            ("claims", block(["[", "]"], &claims, true)),
        ];
        let lines: Vec<String> = fields
            .into_iter()
            .filter_map(|(name, value)| Some(format!("    {name}: {},\n", value?)))
            .collect();
        format!("Model(\n{})\n", lines.concat())
    }

    /// Two lists of symbols with their formulas, as entries. Their large shared parts join the first.
    fn entries(
        &mut self,
        first: Vec<(Expr, Expr)>,
        second: Vec<(Expr, Expr)>,
        prefix: &str,
    ) -> (Vec<String>, Vec<String>) {
        let (symbols, formulas): (Vec<Expr>, Vec<Expr>) = first.iter().chain(&second).copied().unzip();
        let short = self.graph.abbreviate(&formulas, prefix, REPEATED_SIZE);
        let entry = |(symbol, formula): (Expr, Expr)| {
            format!("{}: {}", quoted(&self.graph.text(symbol)), self.value(formula))
        };
        let mut entries: Vec<String> =
            short.parts.into_iter().chain(symbols.into_iter().zip(short.roots)).map(entry).collect();
        let second = entries.split_off(entries.len() - second.len());
        (entries, second)
    }

    /// A plain number needs no quotes.
    fn value(&self, expr: Expr) -> String {
        let text = self.graph.text(expr);
        if self.graph.as_constant(expr).is_some() && !text.contains('/') && text.len() < 18 {
            text
        } else {
            quoted(&text)
        }
    }

    fn range(&self, [lower, upper]: [Expr; 2]) -> String {
        format!("({}, {})", self.value(lower), self.value(upper))
    }

    fn claim(&self, claim: &Claim) -> String {
        let restriction = |&(index, restriction): &(usize, Restriction)| {
            let value = match restriction {
                Restriction::Value(value) => self.value(value),
                Restriction::Range(ends) => self.range(ends),
            };
            format!("{}: {value}", quoted(&self.model.parameters[index].name))
        };
        let fields = [
            ("name", Some(quoted(&claim.name))),
            ("at", claim.at.map(|kind| quoted(kind.name()))),
            (
                "where",
                block(["{", "}"], &claim.restrictions.iter().map(restriction).collect::<Vec<_>>(), false),
            ),
            ("unit", claim.unit.map(|index| quoted(&self.model.variables[index].name))),
            (
                "given",
                (!claim.given.is_empty()).then(|| list(claim.given.iter().map(|text| quoted(text.as_str())))),
            ),
            ("says", Some(quoted(claim.says.as_str()))),
            ("expect", (claim.expect != Expected::Proved).then(|| quoted(claim.expect.name()))),
            ("note", claim.note.as_deref().map(quoted)),
            ("correction", claim.correction.as_deref().map(quoted)),
        ];
        let fields: Vec<String> =
            fields.into_iter().filter_map(|(name, value)| Some(format!("{name}: {}", value?))).collect();
        format!("({})", fields.join(", "))
    }
}
