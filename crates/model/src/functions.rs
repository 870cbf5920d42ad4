//! The functions that a file defines, which are written out at each call.

use bifurc_expr::{Expr, ExprMap, Graph, Meaning};
use rustc_hash::FxHashMap;

use crate::{Error, limits};

/// What stands for the argument at `position` in the body of any function.
pub(crate) fn formal_argument(graph: &mut Graph, position: usize) -> Expr {
    graph.symbol(&format!("#{position}"))
}

struct Function {
    arity: usize,
    /// A body that cannot be read is no obstacle until it is called.
    body: Result<Expr, Error>,
}

#[derive(Default)]
pub(crate) struct Functions {
    known: FxHashMap<String, Function>,
    calls: FxHashMap<(Expr, Vec<Expr>), Expr>,
    operations: usize,
    /// Why the last call failed, if the fault lies in the function and not in the call.
    fault: Option<Error>,
    errors: usize,
}

impl Functions {
    pub fn define(&mut self, name: String, arity: usize, body: Result<Expr, Error>) {
        self.known.insert(name, Function { arity, body });
    }

    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.known.keys()
    }

    pub fn call(&mut self, graph: &mut Graph, name: &str, arguments: &[Expr]) -> Meaning {
        let function = self.known.get(name)?;
        Some(match (&function.body, function.arity) {
            (Err(fault), _) => Err(self.fault.insert(fault.clone()).message().into()),
            (&Ok(body), arity) if arity == arguments.len() => self.write_out(graph, body, arguments),
            (_, 1) => Err(format!("`{name}` takes one argument, not {}", arguments.len())),
            (_, arity) => Err(format!("`{name}` takes {arity} arguments, not {}", arguments.len())),
        })
    }

    /// `error`, unless it came from calling a faulty function: then that function's own.
    pub fn blame(&mut self, error: Error) -> Error {
        self.errors += 1;
        self.fault.take().unwrap_or(error)
    }

    /// Whether an unknown name still deserves a suggestion. Each takes a pass over all the names, and
    /// errors in what is never used do not end the reading.
    pub fn is_patient(&self) -> bool {
        self.errors < limits::WARNINGS
    }

    fn write_out(&mut self, graph: &mut Graph, body: Expr, arguments: &[Expr]) -> Result<Expr, String> {
        let call = (body, arguments.to_vec());
        if let Some(&value) = self.calls.get(&call) {
            return Ok(value);
        }
        if self.operations <= limits::EXPANDED_OPERATIONS {
            self.operations += graph.reachable(&[body]).len();
        }
        if self.operations > limits::EXPANDED_OPERATIONS {
            return Err(format!(
                "the functions expand to more than {} operations",
                limits::EXPANDED_OPERATIONS
            ));
        }
        let actual: ExprMap<Expr> =
            arguments.iter().enumerate().map(|(at, &value)| (formal_argument(graph, at), value)).collect();
        let value = graph.substitute(&[body], &actual)[0];
        graph.check_size()?;
        self.calls.insert(call, value);
        Ok(value)
    }
}
