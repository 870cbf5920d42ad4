//! Reads expressions and relations from text.
//!
//! The parser is written by hand because its worth lies in its messages and in its bounds on depth
//! and size, which a parser generator would not give.

mod functions;
mod grammar;
mod lexer;
mod number;

use std::ops::Range;

use bifurc_algebra::Rational;

use crate::{Expr, Graph, Node};
use grammar::Parser;
pub use lexer::{is_name, name_length, plain_character};

/// The deepest nesting of brackets, signs and powers.
pub const MAX_DEPTH: usize = 200;
/// The most digits in a number, and its largest power of ten.
const MAX_DIGITS: usize = 1000;
/// The largest constant exponent.
const MAX_EXPONENT: i64 = 1_000_000;
/// The most tokens read for one expression, counting those of a sum once for each term.
const MAX_TOKENS: usize = 2_000_000;

/// The most distinct operations that input may put in a graph.
const MAX_OPERATIONS: usize = 2_000_000;

/// Whose rules of precedence apply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    /// Powers group to the right, and comparisons bind more loosely than arithmetic.
    Spec,
    /// Powers group to the left, comparisons bind as tightly, and built-in names ignore case.
    /// There are also `if(c)then(a)else(b)` and `sum(first,last)of(term in i')`.
    Xpp,
}

/// What a name or a call stands for: `None` if the scope has no such name, else its value or the
/// reason why it cannot be used here.
pub type Meaning = Option<Result<Expr, String>>;

/// The names that an expression may use. They win over the built-in ones.
pub trait Scope {
    fn value(&mut self, graph: &mut Graph, name: &str) -> Meaning;

    fn call(&mut self, _graph: &mut Graph, _name: &str, _arguments: &[Expr]) -> Meaning {
        None
    }

    /// Is shown each quotient, power and call as it is read, before simplifying can lose it.
    fn notice(&mut self, _graph: &mut Graph, _operation: Node) {}

    /// The names and functions to suggest in place of an unknown one.
    fn names(&self) -> Vec<String>;

    fn syntax(&self) -> Syntax {
        Syntax::Spec
    }
}

/// The scope in which every name is the symbol of that name, except for `pi`.
#[derive(Clone, Copy, Debug)]
pub struct AnyName;

impl Scope for AnyName {
    fn value(&mut self, graph: &mut Graph, name: &str) -> Meaning {
        (name != "pi").then(|| Ok(graph.symbol(name)))
    }

    fn names(&self) -> Vec<String> {
        Vec::new()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct ParseError {
    /// In bytes of the parsed text.
    pub span: Range<usize>,
    pub message: String,
    pub help: Option<String>,
}

impl ParseError {
    fn new(span: Range<usize>, message: impl Into<String>) -> Self {
        Self { span, message: message.into(), help: None }
    }

    fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    /// `~`, whose right side is a number. This is the worth of its last written digit: 1/100 for `2.50`.
    Within(Rational),
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Relation {
    pub left: Expr,
    pub comparison: Comparison,
    pub right: Expr,
}

impl Graph {
    /// Refuses a graph that input has grown beyond the limit.
    pub fn check_size(&self) -> Result<(), String> {
        if self.weight() > MAX_OPERATIONS {
            return Err(format!("written out, the model has more than {MAX_OPERATIONS} operations"));
        }
        Ok(())
    }

    pub fn parse(&mut self, text: &str, scope: &mut dyn Scope) -> Result<Expr, ParseError> {
        Parser::new(self, text, scope)?.whole_expression()
    }

    /// Reads two expressions with one of `=`, `~`, `<`, `>`, `<=` and `>=` between them.
    pub fn parse_relation(&mut self, text: &str, scope: &mut dyn Scope) -> Result<Relation, ParseError> {
        Parser::new(self, text, scope)?.whole_relation()
    }
}
