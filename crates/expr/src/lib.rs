//! Expression graphs, their derivatives and their tapes.
//!
//! Expressions live in a hash-consed [`Graph`] with exact rational constants. A node's operands are
//! always older than the node, so every traversal is a loop over sorted handles and no input can
//! overflow the stack.

mod build;
mod constants;
mod derivative;
mod expand;
mod form;
mod graph;
mod parse;
mod print;
mod product;
mod removable;
mod spelling;
mod stable;
mod tape;

pub use expand::{Expander, Expansion, Monomial};
pub use form::{Form, FormEvaluator};
pub use graph::{Expr, ExprMap, Graph, Node};
pub use parse::{
    AnyName, Comparison, MAX_DEPTH, Meaning, ParseError, Relation, Scope, Syntax, is_name, name_length,
    plain_character,
};
pub use print::{Abbreviated, Notation};
pub use spelling::{plain_spelling, suggestion};
pub use tape::{Evaluator, Tape};
