//! Content MathML, as far as SBML uses it.

use bifurc_algebra::{Function, Rational, Switch};
use bifurc_expr::{AnyName, Expr, Graph, Node, plain_character, suggestion};
use rustc_hash::{FxHashMap, FxHashSet};

use super::xml::Element;
use crate::functions::{Functions, formal_argument};
use crate::link::{circular, dependency_order};
use crate::{Error, Model};

/// The value that SBML level 3 fixes for Avogadro's constant.
const AVOGADRO: &str = "6.02214179e23";
/// Its factorial is the last that a double holds.
const LARGEST_FACTORIAL: i64 = 170;

/// Identifiers that hide the model's own: a function's arguments, or a reaction's parameters.
pub(super) type Locals<'a> = FxHashMap<&'a str, Expr>;

pub(super) struct Math<'a> {
    pub model: &'a mut Model,
    pub functions: Functions,
    /// Identifiers that are no name of the model: what each stands for, or why it cannot be used.
    pub aliases: FxHashMap<&'a str, Result<Expr, Error>>,
    /// For each operand of a `rateOf`, the index of the definition that stands for its rate.
    pub rates: Vec<(Expr, usize)>,
}

impl<'a> Math<'a> {
    /// A number in an attribute or in `cn`; `None` for INF and NaN.
    pub fn number(&mut self, text: &str, element: Element) -> Result<Option<Expr>, Error> {
        let plain: String = text.chars().map(plain_character).collect();
        match plain.trim().parse::<f64>() {
            Ok(_) if !plain.contains(|c: char| c.is_ascii_digit()) => Ok(None),
            Ok(_) => self
                .model
                .graph
                .parse(&plain, &mut AnyName)
                .map(Some)
                .map_err(|error| element.error(error.message)),
            Err(_) => {
                let help = plain
                    .contains(',')
                    .then(|| "a comma inside a number is ambiguous: write decimals with a point".into());
                Err(element.error(format!("`{text}` is not a number")).maybe_help(help))
            }
        }
    }

    pub fn define_functions(&mut self, definitions: &[Element<'a>]) -> Result<(), Error> {
        let names =
            definitions.iter().map(|definition| definition.required("id")).collect::<Result<Vec<_>, _>>()?;
        let positions: FxHashMap<&str, usize> = names.iter().copied().zip(0..).collect();
        let needs = |at: usize| {
            let arguments: FxHashSet<&str> =
                lambda(definitions[at]).into_iter().flat_map(|lambda| lambda.0).collect();
            let called = definitions[at]
                .all_texts("ci")
                .filter(|name| positions.contains_key(name) && !arguments.contains(name));
            called.map(|name| positions[name]).collect()
        };
        let order = dependency_order(names.len(), needs)
            .map_err(|cycle| circular(cycle.iter().map(|&at| names[at]), &definitions[cycle[0]].place()))?;
        for at in order {
            let (arity, body) = match lambda(definitions[at]) {
                Some((arguments, body)) => {
                    let formal = |(position, &name)| (name, formal_argument(&mut self.model.graph, position));
                    let locals: Locals = arguments.iter().enumerate().map(formal).collect();
                    (
                        arguments.len(),
                        self.expression(body, &locals).map_err(|error| self.functions.blame(error)),
                    )
                }
                None => (0, Err(definitions[at].error(format!("the function `{}` has no body", names[at])))),
            };
            self.functions.define(names[at].into(), arity, body);
            self.model.functions.push((names[at].into(), definitions[at].place()));
        }
        Ok(())
    }

    /// The `math` inside `owner`.
    pub fn inside(&mut self, owner: Element, locals: &Locals) -> Result<Expr, Error> {
        let math = owner
            .child("math")
            .ok_or_else(|| owner.error(format!("this `{}` has no `math`", owner.tag())))?;
        self.expression(math, locals)
    }

    /// Writers nest a long sum two terms at a time, so this keeps its own stack.
    fn expression(&mut self, root: Element, locals: &Locals) -> Result<Expr, Error> {
        let (mut pending, mut values) = (vec![(root, None)], Vec::new());
        while let Some((element, first_value)) = pending.pop() {
            let Some(first_value) = first_value else {
                pending.push((element, Some(values.len())));
                let start = pending.len();
                pending.extend(operands(element).map(|operand| (operand, None)));
                pending[start..].reverse();
                continue;
            };
            let operands = values.split_off(first_value);
            match element.tag() {
                // Their contents are operands of the `piecewise` around them.
                "piece" | "otherwise" if operands.len() == 1 + usize::from(element.tag() == "piece") => {
                    values.extend(operands)
                }
                _ => values.push(self.value(element, &operands, locals)?),
            }
            self.model.graph.check_size().map_err(|why| element.error(why))?;
        }
        values.pop().ok_or_else(|| root.error("this formula is empty"))
    }

    fn value(&mut self, element: Element, operands: &[Expr], locals: &Locals) -> Result<Expr, Error> {
        let graph = &mut self.model.graph;
        Ok(match (element.tag(), operands) {
            ("math" | "semantics" | "degree" | "logbase", &[only]) => only,
            ("ci", _) => self.identifier(element, locals)?,
            ("cn", _) => self.literal(element)?,
            ("apply", _) => self.application(element, operands)?,
            ("piecewise", _) => {
                let (pieces, otherwise) = operands.as_chunks();
                let otherwise = otherwise.first().copied().unwrap_or_else(|| undefined(graph));
                pieces
                    .iter()
                    .rfold(otherwise, |rest, &[value, condition]| graph.select(condition, value, rest))
            }
            ("csymbol", _) if symbol_name(element) == "time" => self.model.time,
            ("csymbol", _) if symbol_name(element) == "avogadro" => {
                self.number(AVOGADRO, element)?.unwrap_or(Expr::ZERO)
            }
            ("true", _) => Expr::ONE,
            ("false", _) => Expr::ZERO,
            ("pi", _) => graph.pi(),
            ("exponentiale", _) => graph.call(Function::Exp, Expr::ONE),
            ("infinity", _) => graph.div(Expr::ONE, Expr::ZERO),
            ("notanumber", _) => undefined(graph),
            (tag, _) => return Err(element.error(format!("`{tag}` is not understood here"))),
        })
    }

    pub fn named(&self, name: &str, element: Element) -> Result<Expr, Error> {
        if let Some(alias) = self.aliases.get(name) {
            return alias.clone();
        }
        match self.model.names.clash(&self.model.graph, name) {
            Some(declared) => Ok(declared.symbol),
            // Some writers leave time undeclared.
            None if name == "time" => Ok(self.model.time),
            None => {
                let known = if self.functions.is_patient() { self.model.names.all() } else { Vec::new() };
                let help = suggestion(name, known.iter().map(String::as_str));
                Err(element.error(format!("unknown name `{name}`")).maybe_help(help))
            }
        }
    }

    fn identifier(&self, element: Element, locals: &Locals) -> Result<Expr, Error> {
        let name = element.texts().next().unwrap_or_default();
        locals.get(name).map_or_else(|| self.named(name, element), |&local| Ok(local))
    }

    fn literal(&mut self, element: Element) -> Result<Expr, Error> {
        if element.attribute("base").is_some_and(|base| base != "10") {
            return Err(element.error("only numbers in base 10 are read"));
        }
        let value = match (element.attribute("type"), &element.texts().collect::<Vec<_>>()[..]) {
            (Some("e-notation"), [mantissa, exponent]) => {
                self.number(&format!("{mantissa}e{exponent}"), element)?
            }
            (Some("rational"), [top, bottom]) => self
                .number(top, element)?
                .zip(self.number(bottom, element)?)
                .map(|(top, bottom)| self.model.graph.div(top, bottom)),
            (_, [text]) => self.number(text, element)?,
            _ => None,
        };
        value.ok_or_else(|| element.error("this is not a finite number"))
    }

    fn application(&mut self, element: Element, operands: &[Expr]) -> Result<Expr, Error> {
        let head = element.children().next().ok_or_else(|| element.error("this `apply` is empty"))?;
        let graph = &mut self.model.graph;
        let (name, meaning) = match head.tag() {
            "csymbol" if symbol_name(head) == "delay" => return Err(head.refusal("a delay")),
            "csymbol" if symbol_name(head) == "rateOf" => return self.rate_of(operands, head),
            "csymbol" => {
                return Err(head.refusal(&format!("noise or another extension (`{}`)", symbol_name(head))));
            }
            "ci" => {
                let name = head.texts().next().unwrap_or_default();
                (name, self.functions.call(graph, name, operands))
            }
            "power" if let &[base, exponent] = operands => ("power", Some(power(graph, base, exponent))),
            tag => (tag, operation(graph, tag, operands).map(Ok)),
        };
        let meaning = meaning.unwrap_or_else(|| {
            Err(format!("there is no function `{name}` of these {} operands", operands.len()))
        });
        meaning.map_err(|why| self.functions.blame(head.error(why)))
    }
}

/// The names of the arguments of a function definition, and its body.
fn lambda(definition: Element<'_>) -> Option<(Vec<&str>, Element<'_>)> {
    let math = definition.child("math")?;
    let lambda = math.child("semantics").unwrap_or(math).child("lambda")?;
    let arguments = lambda.list("bvar").filter_map(|name| name.texts().next()).collect();
    Some((arguments, lambda.children().find(|child| child.tag() != "bvar")?))
}

fn operands(element: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    let skipped = match element.tag() {
        "apply" => 1,
        "cn" | "ci" | "csymbol" => usize::MAX,
        _ => 0,
    };
    element.children().skip(skipped)
}

fn symbol_name(element: Element<'_>) -> &str {
    element.attribute("definitionURL").and_then(|url| url.rsplit('/').next()).unwrap_or_default()
}

fn undefined(graph: &mut Graph) -> Expr {
    graph.div(Expr::ZERO, Expr::ZERO)
}

fn is_infinite(graph: &Graph, value: Expr) -> bool {
    matches!(graph.node(value), Node::Div(top, Expr::ZERO) if top != Expr::ZERO && graph.as_constant(top).is_some())
}

/// A table of the factorials that a double holds. At any other argument it is undefined.
fn factorial(graph: &mut Graph, argument: Expr) -> Expr {
    let (mut product, mut table) = (Rational::ONE, undefined(graph));
    for whole in 0..=LARGEST_FACTORIAL {
        product = product * whole.max(1).into();
        let (key, value) = (graph.integer(whole), graph.constant(product.clone()));
        let is_key = graph.switch(Switch::Equal, argument, key);
        table = graph.select(is_key, value, table);
    }
    table
}

fn power(graph: &mut Graph, base: Expr, exponent: Expr) -> Result<Expr, String> {
    match graph.node(base) {
        Node::Call(Function::Exp, Expr::ONE) => Ok(graph.call(Function::Exp, exponent)),
        _ => graph.bounded_pow(base, exponent),
    }
}

/// A MathML operator on its operands, of which a degree or a base is the first.
fn operation(graph: &mut Graph, tag: &str, operands: &[Expr]) -> Option<Expr> {
    let all = operands.iter().copied();
    Some(match (tag, operands) {
        ("plus", _) => graph.sum(all),
        ("times", _) => graph.product(all),
        ("minus", &[a]) => graph.neg(a),
        ("minus", &[a, b]) => graph.sub(a, b),
        ("divide", &[_, b]) if is_infinite(graph, b) => Expr::ZERO,
        ("divide", &[a, b]) => graph.div(a, b),
        ("root", &[a]) => graph.call(Function::Sqrt, a),
        ("root", &[degree, a]) if degree == graph.integer(2) => graph.call(Function::Sqrt, a),
        ("root", &[degree, a]) => {
            let exponent = graph.div(Expr::ONE, degree);
            graph.bounded_pow(a, exponent).ok()?
        }
        ("log", &[base, a]) => {
            let (top, bottom) = (graph.call(Function::Log, a), graph.call(Function::Log, base));
            graph.div(top, bottom)
        }
        ("factorial", &[a]) if graph.as_constant(a).is_none() => factorial(graph, a),
        ("factorial", &[a]) => {
            let whole =
                graph.as_constant(a)?.to_i64().filter(|whole| (0..=LARGEST_FACTORIAL).contains(whole))?;
            graph.constant((1..=whole).fold(Rational::ONE, |product, factor| product * factor.into()))
        }
        ("quotient" | "rem", &[a, b]) => {
            let ratio = graph.div(a, b);
            let (size, sign) = (graph.call(Function::Abs, ratio), graph.built_in("sign", &[ratio])?.ok()?);
            let floor = graph.call(Function::Floor, size);
            let quotient = graph.mul(sign, floor);
            let multiple = graph.mul(b, quotient);
            if tag == "rem" { graph.sub(a, multiple) } else { quotient }
        }
        ("min" | "max", &[only]) => only,
        _ => return logic(graph, tag, operands).or_else(|| elementary(graph, tag, operands)),
    })
}

fn logic(graph: &mut Graph, tag: &str, operands: &[Expr]) -> Option<Expr> {
    let all = operands.iter().copied();
    let (switch, mirrored) = match (tag, operands) {
        ("and", _) => return Some(all.fold(Expr::ONE, |a, b| graph.and(a, b))),
        ("or", _) => return Some(all.fold(Expr::ZERO, |a, b| graph.or(a, b))),
        ("xor", _) => {
            return Some(all.fold(Expr::ZERO, |odd, next| {
                let even = graph.not(odd);
                graph.select(next, even, odd)
            }));
        }
        ("implies", &[a, b]) => {
            let not_a = graph.not(a);
            return Some(graph.or(not_a, b));
        }
        ("neq", &[a, b]) => {
            let equal = graph.switch(Switch::Equal, a, b);
            return Some(graph.not(equal));
        }
        ("eq", _) => (Switch::Equal, false),
        ("lt" | "gt", _) => (Switch::Less, tag == "gt"),
        ("leq" | "geq", _) => (Switch::LessOrEqual, tag == "geq"),
        _ => return None,
    };
    let holds =
        |&[a, b]: &[Expr; 2]| if mirrored { graph.switch(switch, b, a) } else { graph.switch(switch, a, b) };
    let links: Vec<Expr> = operands.array_windows().map(holds).collect();
    Some(graph.product(links))
}

/// The functions that are built in, or are the reciprocal or the inverse of the reciprocal of one that is.
fn elementary(graph: &mut Graph, tag: &str, operands: &[Expr]) -> Option<Expr> {
    const RECIPROCALS: [(&str, &str); 6] = [
        ("sec", "cos"),
        ("csc", "sin"),
        ("cot", "tan"),
        ("sech", "cosh"),
        ("csch", "sinh"),
        ("coth", "tanh"),
    ];
    let direct = tag.strip_prefix("arc");
    let reciprocal = RECIPROCALS.iter().find(|pair| pair.0 == direct.unwrap_or(tag)).map(|pair| pair.1);
    match (tag, direct, reciprocal, operands) {
        (_, Some(_), Some(name), &[a]) => {
            let inverse = graph.div(Expr::ONE, a);
            graph.built_in(&format!("a{name}"), &[inverse])?.ok()
        }
        (_, Some(name), ..) => graph.built_in(&format!("a{name}"), operands)?.ok(),
        (_, _, Some(name), _) => {
            graph.built_in(name, operands)?.ok().map(|value| graph.div(Expr::ONE, value))
        }
        ("log", ..) => graph.built_in("log10", operands)?.ok(),
        ("ceiling", ..) => graph.built_in("ceil", operands)?.ok(),
        _ => graph.built_in(tag, operands)?.ok(),
    }
}
