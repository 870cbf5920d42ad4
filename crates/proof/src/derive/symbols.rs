//! Which parameters stay symbols.

use bifurc_expr::{Expr, Node};
use bifurc_model::{Error, Model, System};

/// The indices of the parameters that stay symbols, and the system in them. Unless `keep` lists them,
/// they are all but those that were set and those in exponents.
pub(super) fn system(model: &Model, keep: Option<&[usize]>) -> Result<(Vec<usize>, System), Error> {
    let all = 0..model.parameters.len();
    if let Some(keep) = keep {
        let varied: Vec<usize> = all.filter(|index| keep.contains(index)).collect();
        return model.system(&varied).map(|system| (varied, system));
    }
    let exponents = in_exponents(model);
    let stays = |&index: &usize| {
        !model.parameters[index].overridden && !exponents.contains(&model.parameters[index].symbol)
    };
    let varied: Vec<usize> = all.filter(stays).collect();
    let is_independent = |&index: &usize| model.graph.symbols(&[model.parameters[index].value]).is_empty();
    let independent: Vec<usize> = varied.iter().copied().filter(is_independent).collect();
    let following = model.system(&independent)?;
    // An invariant may rest on a parameter being what it is written as, and then it must follow the others.
    Ok(match (varied != independent).then(|| model.system(&varied)) {
        Some(Ok(system)) if system.state.len() == following.state.len() => (varied, system),
        _ => (independent, following),
    })
}

/// The symbols in exponents of the state, and those that their values are written in.
fn in_exponents(model: &Model) -> Vec<Expr> {
    let graph = &model.graph;
    let (state, rates): (Vec<Expr>, Vec<Expr>) = model.variables.iter().map(|x| (x.symbol, x.rate)).unzip();
    let moving = graph.dependents(&rates, &state);
    let exponent = |expr| match graph.node(expr) {
        Node::Pow(base, exponent) if moving.contains(&base) => Some(exponent),
        _ => None,
    };
    let mut symbols =
        graph.symbols(&graph.reachable(&rates).into_iter().filter_map(exponent).collect::<Vec<_>>());
    for _ in &model.parameters {
        let found = model.parameters.iter().filter(|parameter| symbols.contains(&parameter.symbol));
        let roots: Vec<Expr> = found.flat_map(|parameter| [parameter.symbol, parameter.value]).collect();
        let more = graph.symbols(&roots);
        if more == symbols {
            break;
        }
        symbols = more;
    }
    symbols
}

/// Says which parameters were put in.
pub(super) fn note(model: &Model, varied: &[usize], were_listed: bool) -> Option<String> {
    let fixed = model.parameters.iter().enumerate().filter(|(index, _)| !varied.contains(index));
    let values: Vec<String> =
        fixed.map(|(_, p)| format!("{} = {}", p.name, model.graph.text(p.value))).collect();
    let has_exponent = !were_listed && !in_exponents(model).is_empty();
    let hint = if has_exponent { " An exponent stays a symbol only if --keep names it." } else { "" };
    (!values.is_empty()).then(|| format!("Put in: {}.{hint}", values.join(", ")))
}
