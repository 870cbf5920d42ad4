//! Names for shared parts, so that the printed size follows the size of the graph.

use bifurc_algebra::Function;

use crate::{Expr, ExprMap, Graph, MAX_DEPTH, Node};

/// The most leaves and operations in one formula, whether or not its parts are shared.
const MAX_SIZE: usize = 20_000;

/// Expressions rewritten in named parts.
#[derive(Clone, Debug)]
pub struct Abbreviated {
    /// New symbols with their formulas, each of which may use the symbols before it.
    pub parts: Vec<(Expr, Expr)>,
    pub roots: Vec<Expr>,
}

impl Graph {
    /// Gives the names `prefix1`, `prefix2`, ... to the parts of `roots` that occur more than once
    /// and hold more than `size` leaves and operations, and to those too long or deep to read back.
    pub fn abbreviate(&mut self, roots: &[Expr], prefix: &str, size: usize) -> Abbreviated {
        let order = self.reachable(roots);
        let mut uses: ExprMap<usize> = ExprMap::default();
        for &expr in &order {
            for operand in self.node(expr).operands() {
                *uses.entry(operand).or_default() += self.copies_of_operands(expr);
            }
        }
        roots.iter().for_each(|&root| *uses.entry(root).or_default() += 1);

        // For each node: what stands for it, and that expression's size and depth.
        let mut short: ExprMap<(Expr, usize, usize)> = ExprMap::default();
        let mut parts = Vec::new();
        for expr in order {
            let (node, copies) = (self.node(expr), self.copies_of_operands(expr));
            let (mut length, mut depth) =
                (1 + self.as_constant(expr).map_or(0, |value| value.bits() / 32), 0);
            for (position, operand) in node.operands().into_iter().enumerate() {
                let chained = matches!(
                    (position, node, self.node(operand)),
                    (0, Node::Add(..) | Node::Sub(..), Node::Add(..) | Node::Sub(..))
                        | (0, Node::Mul(..), Node::Mul(..))
                );
                length += copies * short[&operand].1;
                depth = depth.max(short[&operand].2 + if chained { 0 } else { 2 * copies });
            }
            let formula = self.rebuild(node, |operand| short[&operand].0).unwrap_or(expr);
            if uses[&expr] > 1 && length > size.max(1) || length > MAX_SIZE || depth > MAX_DEPTH / 2 {
                let symbol = self.fresh_symbol(&format!("{prefix}{}", parts.len() + 1));
                parts.push((symbol, formula));
                short.insert(expr, (symbol, 1, 0));
            } else {
                short.insert(expr, (formula, length, depth));
            }
        }
        Abbreviated { parts, roots: roots.iter().map(|root| short[root].0).collect() }
    }

    /// How often a node prints each of its operands.
    fn copies_of_operands(&self, expr: Expr) -> usize {
        match self.node(expr) {
            Node::Call(Function::AbsSlope, _) => 2,
            Node::Call(Function::Exprel(order), _) => 2 * (usize::from(order) + 1),
            _ => 1,
        }
    }
}
