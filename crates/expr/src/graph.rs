//! The arena of expressions, and walks over it.

use std::sync::Arc;

use bifurc_algebra::{Function, Rational, Switch};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// A handle to a node of a [`Graph`]. It stays valid in clones of that graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Expr(u32);

impl Expr {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub type ExprMap<T> = FxHashMap<Expr, T>;

/// One operation. Operands keep the order in which they were written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// See [`Graph::as_constant`].
    Constant(u32),
    /// See [`Graph::name`].
    Symbol(u32),
    Pi,
    Add(Expr, Expr),
    Sub(Expr, Expr),
    Mul(Expr, Expr),
    Div(Expr, Expr),
    Neg(Expr),
    /// The exponent is neither 0 nor 1.
    PowInt(Expr, i32),
    Pow(Expr, Expr),
    Call(Function, Expr),
    Switch(Switch, Expr, Expr),
    /// The second operand where the first is not zero, else the third.
    Select(Expr, Expr, Expr),
}

impl Node {
    /// Whether it jumps or changes its formula somewhere.
    pub fn is_switch(self) -> bool {
        matches!(self, Self::Switch(..) | Self::Select(..) | Self::Call(Function::Floor, _))
    }

    #[inline]
    pub fn operands(self) -> SmallVec<[Expr; 3]> {
        let (operands, count) = match self {
            Self::Constant(_) | Self::Symbol(_) | Self::Pi => ([Expr::ZERO; 3], 0),
            Self::Neg(a) | Self::PowInt(a, _) | Self::Call(_, a) => ([a; 3], 1),
            Self::Add(a, b) | Self::Sub(a, b) | Self::Mul(a, b) | Self::Div(a, b) => ([a, b, b], 2),
            Self::Pow(a, b) | Self::Switch(_, a, b) => ([a, b, b], 2),
            Self::Select(a, b, c) => ([a, b, c], 3),
        };
        SmallVec::from_buf_and_len(operands, count)
    }
}

/// A deduplicating arena: equal expressions have equal handles.
#[derive(Clone, Debug)]
pub struct Graph {
    nodes: Vec<Node>,
    handles: FxHashMap<Node, Expr>,
    constants: Vec<Rational>,
    constant_handles: FxHashMap<Rational, Expr>,
    constant_words: usize,
    names: Vec<Arc<str>>,
    symbol_handles: FxHashMap<Arc<str>, Expr>,
}

impl Default for Graph {
    fn default() -> Self {
        Self::new()
    }
}

impl Graph {
    pub fn new() -> Self {
        let mut graph = Self {
            nodes: Vec::new(),
            handles: FxHashMap::default(),
            constants: Vec::new(),
            constant_handles: FxHashMap::default(),
            constant_words: 0,
            names: Vec::new(),
            symbol_handles: FxHashMap::default(),
        };
        graph.constant(Rational::ZERO);
        graph.constant(Rational::ONE);
        graph
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// The number of nodes, with a long constant counted once for each of its words.
    pub(crate) fn weight(&self) -> usize {
        self.nodes.len() + self.constant_words
    }

    #[inline]
    pub fn node(&self, expr: Expr) -> Node {
        self.nodes[expr.index()]
    }

    fn push(&mut self, node: Node) -> Expr {
        self.nodes.push(node);
        Expr(self.nodes.len() as u32 - 1)
    }

    pub(crate) fn intern(&mut self, node: Node) -> Expr {
        *self.handles.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            Expr(self.nodes.len() as u32 - 1)
        })
    }

    pub fn constant(&mut self, value: Rational) -> Expr {
        if let Some(&expr) = self.constant_handles.get(&value) {
            return expr;
        }
        let expr = self.push(Node::Constant(self.constants.len() as u32));
        self.constant_words += value.bits() / 64;
        self.constants.push(value.clone());
        self.constant_handles.insert(value, expr);
        expr
    }

    pub fn integer(&mut self, value: i64) -> Expr {
        self.constant(value.into())
    }

    pub fn pi(&mut self) -> Expr {
        self.intern(Node::Pi)
    }

    /// The symbol of that name, made if it is new.
    pub fn symbol(&mut self, name: &str) -> Expr {
        if let Some(expr) = self.find_symbol(name) {
            return expr;
        }
        let expr = self.push(Node::Symbol(self.names.len() as u32));
        let name: Arc<str> = name.into();
        self.names.push(name.clone());
        self.symbol_handles.insert(name, expr);
        expr
    }

    /// A new symbol: `name`, with as many underscores appended as it takes to clash with no other.
    pub fn fresh_symbol(&mut self, name: &str) -> Expr {
        let mut name = name.to_owned();
        while self.find_symbol(&name).is_some() {
            name.push('_');
        }
        self.symbol(&name)
    }

    pub fn find_symbol(&self, name: &str) -> Option<Expr> {
        self.symbol_handles.get(name).copied()
    }

    /// The name, if `expr` is a symbol.
    pub fn name(&self, expr: Expr) -> Option<&str> {
        match self.node(expr) {
            Node::Symbol(index) => Some(&self.names[index as usize]),
            _ => None,
        }
    }

    pub fn as_constant(&self, expr: Expr) -> Option<&Rational> {
        match self.node(expr) {
            Node::Constant(index) => Some(&self.constants[index as usize]),
            _ => None,
        }
    }

    /// Every node that `roots` use, operands first.
    pub fn reachable(&self, roots: &[Expr]) -> Vec<Expr> {
        self.reachable_above(roots, |_| false)
    }

    /// Like [`Graph::reachable`], but the walk does not go below a leaf.
    pub fn reachable_above(&self, roots: &[Expr], is_leaf: impl Fn(Expr) -> bool) -> Vec<Expr> {
        // A node is younger than its operands, so one pass from the youngest down meets them all.
        let mut marks = vec![0_u64; roots.iter().max().map_or(0, |root| root.index() / 64 + 1)];
        let mark = |marks: &mut [u64], expr: Expr| marks[expr.index() / 64] |= 1 << (expr.index() % 64);
        roots.iter().for_each(|&root| mark(&mut marks, root));
        let (mut found, mut end) = (Vec::with_capacity(64), marks.len());
        while let Some(word) = marks[..end].iter().rposition(|&word| word != 0) {
            let expr = Expr(64 * word as u32 + marks[word].ilog2());
            (marks[word], end) = (marks[word] ^ 1 << marks[word].ilog2(), word + 1);
            found.push(expr);
            if !is_leaf(expr) {
                self.node(expr).operands().iter().for_each(|&operand| mark(&mut marks, operand));
            }
        }
        found.reverse();
        found
    }

    /// The symbols that `roots` use, oldest first.
    pub fn symbols(&self, roots: &[Expr]) -> Vec<Expr> {
        let mut found = self.reachable(roots);
        found.retain(|&expr| matches!(self.node(expr), Node::Symbol(_)));
        found
    }

    /// The nodes under `roots` that use one of `leaves`, those leaves included.
    pub fn dependents(&self, roots: &[Expr], leaves: &[Expr]) -> FxHashSet<Expr> {
        let mut found: FxHashSet<Expr> = leaves.iter().copied().collect();
        for expr in self.reachable(roots) {
            if self.node(expr).operands().iter().any(|operand| found.contains(operand)) {
                found.insert(expr);
            }
        }
        found
    }

    /// Replaces nodes, all at once, and simplifies what uses them.
    pub fn substitute(&mut self, roots: &[Expr], replacements: &ExprMap<Expr>) -> Vec<Expr> {
        let mut changed = ExprMap::default();
        for expr in self.reachable_above(roots, |expr| replacements.contains_key(&expr)) {
            let node = self.node(expr);
            if let Some(&replacement) = replacements.get(&expr) {
                changed.insert(expr, replacement);
            } else if node.operands().iter().any(|operand| changed.contains_key(operand)) {
                let rebuilt = self.rebuild(node, |operand| *changed.get(&operand).unwrap_or(&operand));
                changed.insert(expr, rebuilt.unwrap_or(expr));
            }
        }
        roots.iter().map(|root| *changed.get(root).unwrap_or(root)).collect()
    }
}
