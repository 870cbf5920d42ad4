//! Exact derivatives: forward along a direction, sparse by variable, and reverse for a gradient.

use bifurc_algebra::{Function, Sigmoid, Switch};
use smallvec::SmallVec;

use crate::{Expr, ExprMap, Graph, Node};

impl Graph {
    /// The derivatives of `roots` along the direction that moves each symbol by its `direction` entry.
    pub fn directional(&mut self, roots: &[Expr], direction: &ExprMap<Expr>) -> Vec<Expr> {
        let mut slopes = ExprMap::default();
        for expr in self.reachable(roots) {
            let slope = match direction.get(&expr) {
                Some(&slope) => slope,
                None => self.chain_rule(expr, |operand| *slopes.get(&operand).unwrap_or(&Expr::ZERO)),
            };
            if slope != Expr::ZERO {
                slopes.insert(expr, slope);
            }
        }
        roots.iter().map(|root| *slopes.get(root).unwrap_or(&Expr::ZERO)).collect()
    }

    pub fn derivative(&mut self, root: Expr, symbol: Expr) -> Expr {
        self.directional(&[root], &[(symbol, Expr::ONE)].into_iter().collect())[0]
    }

    /// For each root, its derivatives other than zero as `(index in symbols, derivative)`, by index.
    /// The cost follows the number of entries, not the number of rows times columns.
    pub fn jacobian(&mut self, roots: &[Expr], symbols: &[Expr]) -> Vec<Vec<(usize, Expr)>> {
        let mut rows: ExprMap<SmallVec<[(u32, Expr); 4]>> = ExprMap::default();
        for (column, &symbol) in symbols.iter().enumerate() {
            rows.entry(symbol).or_default().push((column as u32, Expr::ONE));
        }
        for expr in self.reachable(roots) {
            let operands = self.node(expr).operands();
            let mut columns: SmallVec<[u32; 16]> = operands
                .iter()
                .filter_map(|operand| rows.get(operand))
                .flatten()
                .map(|entry| entry.0)
                .collect();
            if columns.is_empty() {
                continue;
            }
            columns.sort_unstable();
            columns.dedup();
            let entry = |column: u32, operand: Expr| {
                let row = rows.get(&operand)?;
                Some(row[row.binary_search_by_key(&column, |entry| entry.0).ok()?].1)
            };
            let row = columns
                .into_iter()
                .map(|j| (j, self.chain_rule(expr, |operand| entry(j, operand).unwrap_or(Expr::ZERO))))
                .filter(|entry| entry.1 != Expr::ZERO)
                .collect();
            rows.insert(expr, row);
        }
        let row =
            |root| rows.get(root).into_iter().flatten().map(|&(j, entry)| (j as usize, entry)).collect();
        roots.iter().map(row).collect()
    }

    /// The gradient of `Σ weight · root` with the weights held fixed, at a small multiple of the roots' cost.
    pub fn weighted_gradient(&mut self, weighted_roots: &[(Expr, Expr)], symbols: &[Expr]) -> Vec<Expr> {
        let roots: Vec<Expr> = weighted_roots.iter().map(|&(_, root)| root).collect();
        let active = self.dependents(&roots, symbols);
        let mut adjoints: ExprMap<Expr> = ExprMap::default();
        for &(weight, root) in weighted_roots {
            let adjoint = adjoints.entry(root).or_insert(Expr::ZERO);
            *adjoint = self.add(*adjoint, weight);
        }
        for expr in self.reachable(&roots).into_iter().rev() {
            let Some(&adjoint) = adjoints.get(&expr) else { continue };
            let mut operands = self.node(expr).operands();
            operands.sort_unstable();
            operands.dedup();
            for operand in operands.into_iter().filter(|operand| active.contains(operand)) {
                let term = self.chain_rule(expr, |other| if other == operand { adjoint } else { Expr::ZERO });
                let sum = adjoints.entry(operand).or_insert(Expr::ZERO);
                *sum = self.add(*sum, term);
            }
        }
        symbols.iter().map(|symbol| *adjoints.get(symbol).unwrap_or(&Expr::ZERO)).collect()
    }

    /// The slope of `expr` from those of its operands. It is built from sums of slopes, and products
    /// and quotients of a slope with something else, which [`crate::Form`] relies on.
    fn chain_rule(&mut self, expr: Expr, slope: impl Fn(Expr) -> Expr) -> Expr {
        let node = self.node(expr);
        if node.operands().iter().all(|&operand| slope(operand) == Expr::ZERO) {
            return Expr::ZERO;
        }
        match node {
            Node::Constant(_) | Node::Symbol(_) | Node::Pi => Expr::ZERO,
            Node::Add(a, b) => self.add(slope(a), slope(b)),
            Node::Sub(a, b) => self.sub(slope(a), slope(b)),
            Node::Neg(a) => self.neg(slope(a)),
            Node::Mul(a, b) => {
                let (left, right) = (self.mul(slope(a), b), self.mul(a, slope(b)));
                self.add(left, right)
            }
            Node::Div(a, b) => {
                let (top, square) = (self.mul(a, slope(b)), self.powi(b, 2));
                let (left, right) = (self.div(slope(a), b), self.div(top, square));
                self.sub(left, right)
            }
            Node::PowInt(a, exponent) => {
                let (factor, power) =
                    (self.integer(exponent.into()), self.powi(a, exponent.saturating_sub(1)));
                self.product([factor, power, slope(a)])
            }
            Node::Pow(a, b) => {
                let lowered = self.sub(b, Expr::ONE);
                let (power, log) = (self.pow(a, lowered), self.call(Function::Log, a));
                let by_base = self.product([b, power, slope(a)]);
                // The limit of a^b log(a) at a = 0, so that faces such as I = 0 can be followed in b.
                let at_zero = self.switch(Switch::Equal, a, Expr::ZERO);
                let inside = self.mul(expr, log);
                let rate = self.select(at_zero, expr, inside);
                let by_exponent = self.mul(rate, slope(b));
                self.add(by_base, by_exponent)
            }
            Node::Call(function, a) => {
                let (top, bottom) = self.outer_slope(function, a, expr);
                let top = self.mul(top, slope(a));
                self.div(top, bottom)
            }
            Node::Switch(Switch::Min, a, b) | Node::Switch(Switch::Max, b, a) => {
                let Node::Switch(_, first, second) = node else { return Expr::ZERO };
                let first_wins = self.switch(Switch::LessOrEqual, a, b);
                self.select(first_wins, slope(first), slope(second))
            }
            Node::Switch(..) => Expr::ZERO,
            Node::Select(condition, a, b) => self.select(condition, slope(a), slope(b)),
        }
    }

    /// The derivative of `value = function(a)` by `a`, as a numerator and a denominator.
    fn outer_slope(&mut self, function: Function, a: Expr, value: Expr) -> (Expr, Expr) {
        let one = Expr::ONE;
        match function {
            Function::Exp => (value, one),
            Function::Log => (one, a),
            Function::Sqrt => {
                let two = self.integer(2);
                (one, self.mul(two, value))
            }
            Function::Sin => (self.call(Function::Cos, a), one),
            Function::Cos => {
                let sine = self.call(Function::Sin, a);
                (self.neg(sine), one)
            }
            Function::Tan => {
                let square = self.powi(value, 2);
                (self.add(one, square), one)
            }
            Function::Asin | Function::Acos => {
                let square = self.powi(a, 2);
                let radicand = self.sub(one, square);
                let sign = self.integer(if function == Function::Asin { 1 } else { -1 });
                (sign, self.call(Function::Sqrt, radicand))
            }
            Function::Atan => {
                let square = self.powi(a, 2);
                (one, self.add(one, square))
            }
            Function::Sinh => (self.call(Function::Cosh, a), one),
            Function::Cosh => (self.call(Function::Sinh, a), one),
            Function::Tanh => {
                let square = self.powi(value, 2);
                (self.sub(one, square), one)
            }
            Function::Abs => (self.call(Function::AbsSlope, a), one),
            Function::Exprel(order) => (self.call(Function::Exprel(order.saturating_add(1)), a), one),
            Function::AbsSlope | Function::Floor => (Expr::ZERO, one),
            Function::Expm1 => (self.call(Function::Exp, a), one),
            Function::Log1p => (one, self.add(one, a)),
            Function::Log10 => {
                let ten = self.integer(10);
                let log = self.call(Function::Log, ten);
                (self.div(one, log), a)
            }
            Function::Asinh => {
                let square = self.powi(a, 2);
                let radicand = self.add(one, square);
                (one, self.call(Function::Sqrt, radicand))
            }
            Function::Sigmoid(sigmoid) => {
                let (factor, next) = match sigmoid {
                    Sigmoid::Softplus => (one, Sigmoid::Logistic),
                    Sigmoid::Logistic => (one, Sigmoid::Density),
                    Sigmoid::Density => (self.neg(value), Sigmoid::Centred),
                    Sigmoid::Centred => (self.integer(2), Sigmoid::Density),
                };
                let next = self.call(Function::Sigmoid(next), a);
                (self.mul(factor, next), one)
            }
            Function::Share => {
                let sum = self.add(one, a);
                (self.powi(sum, -2), one)
            }
        }
    }
}
