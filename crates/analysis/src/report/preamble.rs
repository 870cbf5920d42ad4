//! The model itself, as a report shows it.

use bifurc_expr::{Expr, Notation};
use bifurc_report::{Document, Math, Quantity};

use crate::Model;

/// A document with the equations, parameters and variables, and no parts yet.
pub(super) fn preamble(model: &Model) -> Document {
    let model = &model.inner;
    let graph = &model.graph;
    let equation = |left: &dyn Fn(Notation) -> String, right: Expr| {
        let whole = |notation, equals| format!("{}{equals}{}", left(notation), graph.print(right, notation));
        Math::new(
            whole(Notation::Text, " = "),
            whole(Notation::Latex, " = "),
            whole(Notation::MathMl, "<mo>=</mo>"),
        )
    };
    let derivative = |name: &str, notation: Notation| {
        let (name, time) = (notation.name(name), graph.print(model.time, notation));
        match notation {
            Notation::Text => format!("d{name}/d{time}"),
            Notation::Latex => format!(r"\frac{{d\,{name}}}{{d{time}}}"),
            Notation::MathMl => {
                format!("<mfrac><mrow><mi>d</mi>{name}</mrow><mrow><mi>d</mi>{time}</mrow></mfrac>")
            }
        }
    };
    let text = |expr: Expr| graph.text(expr);

    let mut document = Document::default();
    document.title.clone_from(&model.name);
    document.description = model.description.clone().unwrap_or_default();
    for variable in &model.variables {
        document.equations.push(equation(&|notation| derivative(&variable.name, notation), variable.written));
        let (lower, upper) = (variable.domain.lower, variable.domain.upper);
        let domain =
            lower.or(upper).map(|_| [lower.map_or("-inf".into(), text), upper.map_or("inf".into(), text)]);
        document.variables.push(Quantity::new(&variable.name, variable.initial.map(text), domain));
    }
    for definition in &model.definitions {
        document.equations.push(equation(&|notation| notation.name(&definition.name), definition.written));
    }
    for invariant in &model.invariants {
        document.equations.push(equation(&|notation| graph.print(invariant.left, notation), invariant.right));
    }
    for parameter in &model.parameters {
        let range = parameter.range.map(|ends| ends.map(text));
        document.parameters.push(Quantity::new(&parameter.name, Some(text(parameter.value)), range));
    }
    document
}
