//! Names for the parts that formulas have in common.

use bifurc_expr::{Expr, ExprMap, Graph, Node};
use bifurc_model::Definition;

use super::readable::lengths;
use super::sheet::free_stem;
use super::{Derivation, Formula};

/// A part gets a name if it has at least this many leaves, and if that saves this many in all. A call
/// is harder on the eye than a sum, and needs less.
const LEAST_LENGTH: usize = 5;
const LEAST_SAVING: usize = 12;

pub(super) fn slots(formula: &mut Formula) -> Vec<&mut Expr> {
    let sides = formula.conditions.iter_mut().flat_map(|relation| [&mut relation.left, &mut relation.right]);
    std::iter::once(&mut formula.value).chain(sides).collect()
}

fn expressions(formula: &mut Formula) -> Vec<Expr> {
    slots(formula).into_iter().map(|slot| *slot).collect()
}

/// The parts worth a name, each with the model's own name for it if there is one. Only bracketed sums
/// and calls qualify: half a sum or half a product means nothing to a reader.
fn common_parts(graph: &Graph, roots: &[Expr], definitions: &[Definition]) -> ExprMap<Option<Expr>> {
    let lengths = lengths(graph, roots);
    let is_sum = |expr| matches!(graph.node(expr), Node::Add(..) | Node::Sub(..));
    let own_names: ExprMap<Expr> =
        definitions.iter().map(|definition| (definition.value, definition.symbol)).collect();
    // How often each node is printed, and how often as a whole.
    let mut uses: ExprMap<(usize, usize)> = ExprMap::default();
    roots.iter().for_each(|&root| uses.entry(root).or_default().0 += 1);
    let mut chosen = ExprMap::default();
    for expr in graph.reachable(roots).into_iter().rev() {
        let (mut printed, whole) = uses[&expr];
        let is_call = matches!(graph.node(expr), Node::Call(..) | Node::Pow(..));
        let repeats = if is_call {
            printed
        } else if is_sum(expr) {
            whole
        } else {
            0
        }
        .saturating_sub(1);
        let saving = repeats.saturating_mul(lengths[&expr] - 1).min(LEAST_SAVING);
        let own_name = own_names.get(&expr).copied().filter(|_| lengths[&expr] > 2);
        if own_name.is_some()
            || lengths[&expr] + usize::from(is_call) >= LEAST_LENGTH
                && saving * (1 + usize::from(is_call)) >= LEAST_SAVING
        {
            chosen.insert(expr, own_name);
            printed = 1;
        }
        for operand in graph.node(expr).operands() {
            let entry = uses.entry(operand).or_default();
            *entry = (
                entry.0.saturating_add(printed),
                entry.1.saturating_add(if is_sum(expr) { 0 } else { printed }),
            );
        }
    }
    chosen
}

/// Names common parts, and puts each one's formula before its first use. Matrices stay written out.
pub(super) fn name_common_parts(derivation: &mut Derivation, definitions: &[Definition]) {
    let Derivation { graph, formulas, .. } = derivation;
    let roots: Vec<Expr> = formulas.iter_mut().flat_map(expressions).collect();
    let chosen = common_parts(graph, &roots, definitions);
    let stem = free_stem(graph, &["k", "K", "w", "part"]);
    let (mut names, mut count) = (ExprMap::default(), 0);
    for mut formula in std::mem::take(formulas) {
        let plain = |name, value| Formula { name, value, description: String::new(), conditions: Vec::new() };
        for expr in graph.reachable_above(&expressions(&mut formula), |expr| names.contains_key(&expr)) {
            if let Some(own_name) = chosen.get(&expr).filter(|_| !names.contains_key(&expr)) {
                count += usize::from(own_name.is_none());
                let name = own_name.unwrap_or_else(|| graph.fresh_symbol(&format!("{stem}{count}")));
                formulas.push(plain(name, graph.substitute(&[expr], &names)[0]));
                names.insert(expr, name);
            }
        }
        let named = graph.substitute(&expressions(&mut formula), &names);
        // What is still too long or too deep to be read back is cut up.
        let cut = graph.abbreviate(&named, "piece", usize::MAX);
        formulas.extend(cut.parts.into_iter().map(|(name, value)| plain(name, value)));
        slots(&mut formula).into_iter().zip(cut.roots).for_each(|(slot, short)| *slot = short);
        formulas.push(formula);
    }
}
