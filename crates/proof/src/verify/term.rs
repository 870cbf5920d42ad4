//! Expressions as a [`Scalar`]: running a formula on terms writes it into a graph, from which it can be
//! enclosed in any arithmetic, differentiated or expanded.

use std::cell::RefCell;
use std::ops::{Add, Div, Mul, Neg, Sub};

use bifurc_algebra::{Field, Function, Rational, Scalar, Switch};
use bifurc_expr::{Expr, Graph};

pub type SharedGraph<'g> = &'g RefCell<Graph>;

/// Lends `graph` to a formula on terms, and takes it back even if a budget abandons the formula.
pub fn with_terms<T>(graph: &mut Graph, formula: impl FnOnce(SharedGraph) -> T) -> T {
    struct Loan<'a>(&'a mut Graph, RefCell<Graph>);
    impl Drop for Loan<'_> {
        fn drop(&mut self) {
            std::mem::swap(self.0, self.1.get_mut());
        }
    }
    let lent = RefCell::new(std::mem::take(graph));
    formula(&Loan(graph, lent).1)
}

#[derive(Clone, Debug)]
pub enum Term<'g> {
    /// [`Field::integer`] is given no graph, so numbers wait here until they meet a node.
    /// `None` is what could not be computed without one, and counts as undefined.
    Number(Option<Rational>),
    Node(SharedGraph<'g>, Expr),
}

impl<'g> Term<'g> {
    pub fn expr(&self, graph: SharedGraph) -> Expr {
        self.interned(&mut graph.borrow_mut())
    }

    fn interned(&self, graph: &mut Graph) -> Expr {
        match self {
            Self::Number(Some(value)) => graph.constant(value.clone()),
            Self::Number(None) => graph.div(Expr::ONE, Expr::ZERO),
            Self::Node(_, expr) => *expr,
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Self::Node(_, Expr::ZERO))
            || matches!(self, Self::Number(Some(value)) if value.is_zero())
    }

    pub fn sum(terms: impl IntoIterator<Item = Self>) -> Self {
        terms.into_iter().fold(Self::integer(0), Add::add)
    }

    fn build<const N: usize>(
        operands: [&Self; N],
        operation: impl FnOnce(&mut Graph, [Expr; N]) -> Expr,
    ) -> Self {
        let run = |graph: &mut Graph| {
            let exprs = operands.map(|operand| operand.interned(graph));
            operation(graph, exprs)
        };
        let shared = operands.iter().find_map(|operand| match operand {
            Self::Node(graph, _) => Some(*graph),
            Self::Number(_) => None,
        });
        if let Some(graph) = shared {
            return Self::Node(graph, run(&mut graph.borrow_mut()));
        }
        let mut scratch = Graph::new();
        let result = run(&mut scratch);
        Self::Number(scratch.as_constant(result).cloned())
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident),*) => {$(
        impl $trait for Term<'_> {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                Self::build([&self, &other], |graph, [a, b]| graph.$method(a, b))
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);

impl Neg for Term<'_> {
    type Output = Self;
    fn neg(self) -> Self {
        Self::build([&self], |graph, [a]| graph.neg(a))
    }
}

impl Field for Term<'_> {
    fn integer(value: i64) -> Self {
        Self::Number(Some(value.into()))
    }

    fn pivot_size(&self) -> f64 {
        f64::from(!self.is_zero())
    }

    fn powi(&self, exponent: i32) -> Self {
        Self::build([self], |graph, [base]| graph.powi(base, exponent))
    }
}

impl<'g> Scalar for Term<'g> {
    type Precision = SharedGraph<'g>;

    fn rational(value: &Rational, graph: SharedGraph<'g>) -> Self {
        Self::Node(graph, graph.borrow_mut().constant(value.clone()))
    }

    fn pi(graph: SharedGraph<'g>) -> Self {
        Self::Node(graph, graph.borrow_mut().pi())
    }

    fn apply(&self, function: Function) -> Self {
        Self::build([self], |graph, [argument]| graph.call(function, argument))
    }

    fn pow(&self, exponent: &Self) -> Self {
        Self::build([self, exponent], |graph, [base, exponent]| graph.pow(base, exponent))
    }

    fn switch(&self, switch: Switch, other: &Self) -> Self {
        Self::build([self, other], |graph, [a, b]| graph.switch(switch, a, b))
    }

    fn select(&self, then: &Self, otherwise: &Self) -> Self {
        Self::build([self, then, otherwise], |graph, [condition, a, b]| graph.select(condition, a, b))
    }
}
