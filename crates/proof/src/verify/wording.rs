//! Sets, numbers and conditions in words.

use bifurc_algebra::{Rational, Rounding};
use bifurc_expr::{Expr, Graph};
use bifurc_model::{PointKind, Restriction};

use super::setting::Setting;
use super::solver::{Fact, Signs};

/// Longer formulas are counted and not shown.
const SHORT: usize = 60;

pub fn noun(kind: Option<PointKind>) -> &'static str {
    match kind {
        None => "state inside the domain",
        Some(PointKind::Equilibrium) => "equilibrium",
        Some(PointKind::Endemic) => "endemic equilibrium",
        Some(PointKind::Fold) => "fold",
        Some(PointKind::Branch) => "branch point",
        Some(PointKind::Hopf) => "Hopf point",
        Some(PointKind::Bt) => "Bogdanov-Takens point",
        Some(PointKind::Bautin) => "Bautin point",
        Some(PointKind::Cusp) => "cusp",
    }
}

pub fn scope(setting: &Setting) -> String {
    let (model, claim) = (setting.model, setting.claim);
    let name = |index: usize| &model.parameters[index].name;
    let graph = &setting.field.system().graph;
    let number = |expr: Expr| graph.as_constant(expr).map_or_else(|| graph.text(expr), exact_decimal);
    let fixed = claim.restrictions.iter().filter_map(|&(index, restriction)| match restriction {
        Restriction::Value(value) => Some(format!("{} = {}", name(index), number(value))),
        Restriction::Range(_) => None,
    });
    let free = setting
        .free
        .iter()
        .map(|&(index, [lo, hi])| format!("{} in [{}, {}]", name(index), number(lo), number(hi)));
    let conditions: Vec<String> =
        fixed.chain(free).chain(claim.given.iter().map(|text| text.as_str().to_owned())).collect();
    let mut phrase = format!("at every {}", noun(claim.at));
    if !conditions.is_empty() {
        phrase += &format!(" with {}", conditions.join(", "));
    }
    if let Some(unit) = claim.unit {
        phrase += &format!(" (eigenvector with {} = 1)", model.variables[unit].name);
    }
    phrase
}

/// As a decimal if that is short and exact.
fn exact_decimal(value: &Rational) -> String {
    let [down, up] = [Rounding::Down, Rounding::Up].map(|rounding| value.to_decimal(20, rounding));
    if down == up { down } else { value.to_string() }
}

pub fn rough(value: f64) -> String {
    Rational::from_f64(value).map_or_else(
        || value.to_string(),
        |value| {
            value.rounded(value.decimal_exponent() - 5, Rounding::Nearest).to_decimal(6, Rounding::Nearest)
        },
    )
}

pub fn fact(graph: &Graph, fact: Fact) -> Option<String> {
    let relation = match fact.signs {
        Signs::ZERO => "=",
        Signs::NEGATIVE => "<",
        Signs::NON_POSITIVE => "<=",
        Signs::POSITIVE => ">",
        Signs::NON_NEGATIVE => ">=",
        _ => "≠",
    };
    short(graph, fact.expr, SHORT).map(|text| format!("{text} {relation} 0"))
}

/// `None` if the text would be longer than `length`, or would name one of the prover's own unknowns.
pub fn short(graph: &Graph, expr: Expr, length: usize) -> Option<String> {
    let text = (graph.reachable(&[expr]).len() <= length).then(|| graph.text(expr))?;
    (text.len() <= length && !text.contains('#')).then(|| text.replace('?', ""))
}

pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
