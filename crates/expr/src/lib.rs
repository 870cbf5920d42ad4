//! Expression graphs, their derivatives and their tapes.
//!
//! Expressions live in a hash-consed [`Graph`] with exact rational constants. A node's operands are
//! always older than the node, so every traversal is a loop over sorted handles and no input can
//! overflow the stack.

mod build;
mod derivative;
mod form;
mod graph;
mod tape;

pub use form::{Form, FormEvaluator};
pub use graph::{Expr, ExprMap, Graph, Node};
pub use tape::{Evaluator, Tape};
