//! The Jacobian, and the second and third derivative forms.

use bifurc_algebra::spend;
use bifurc_expr::Expr;

use super::{NamedMatrix, Sheet};

/// Beyond this many variables, the Jacobian's zeros are left out.
const MAX_DENSE: usize = 24;
/// The Jacobian is also shown whole if its rows are no longer than this.
const MAX_ROW_LENGTH: usize = 36;

/// A partial derivative of one rate.
#[derive(Clone, Debug)]
pub(super) struct Partial<T> {
    pub row: usize,
    /// Positions in the state, ascending.
    pub by: Vec<usize>,
    pub value: T,
}

impl<T> Partial<T> {
    /// The distinct orders in which the derivative can be taken.
    pub fn orders(&self) -> Vec<Vec<usize>> {
        let insert = |orders: Vec<Vec<usize>>, &next: &usize| {
            let all = orders
                .iter()
                .flat_map(|o| (0..=o.len()).map(move |at| [&o[..at], &[next], &o[at..]].concat()));
            all.collect()
        };
        let mut orders = self.by.iter().fold(vec![Vec::new()], insert);
        orders.sort();
        orders.dedup();
        orders
    }
}

impl Sheet<'_> {
    /// The partial derivatives of `rates` of an order that are not plainly zero, by row.
    pub fn partials(&mut self, rates: &[Expr], order: usize) -> Vec<Partial<Expr>> {
        let system = self.exact.system;
        let rates = rates.iter().enumerate();
        let mut partials: Vec<_> =
            rates.map(|(row, &value)| Partial { row, by: Vec::new(), value }).collect();
        for _ in 0..order {
            let values: Vec<Expr> = partials.iter().map(|partial| partial.value).collect();
            let mut next = Vec::new();
            // In batches, so that the budget has a say before a dense tensor fills the memory.
            for (lower, values) in partials.chunks(64).zip(values.chunks(64)) {
                let before = self.graph().size();
                let gradients = self.graph().jacobian(values, &system.state);
                spend(system.state.len() + 16 * (self.graph().size() - before));
                if self.graph().size() > 1 << 23 {
                    bifurc_algebra::Exhausted::Size.raise();
                }
                for (Partial { row, by, .. }, gradient) in lower.iter().zip(gradients) {
                    let later =
                        gradient.into_iter().filter(|entry| by.last().is_none_or(|&last| last <= entry.0));
                    next.extend(later.map(|(k, value)| Partial {
                        row: *row,
                        by: [by, &[k][..]].concat(),
                        value,
                    }));
                }
            }
            partials = next;
        }
        partials
    }

    /// Such as `J_x_y`.
    pub fn partial_name(&self, stem: &str, row: usize, by: &[usize]) -> String {
        let names = std::iter::once(&row).chain(by).map(|&position| self.variable_name(position));
        std::iter::once(stem).chain(names).collect::<Vec<_>>().join("_")
    }

    pub fn jacobian(&mut self) {
        let (n, partials) = (self.dimension(), self.partials(&self.exact.system.rates, 1));
        self.note("J_x_y is the derivative of the rate of x by y.");
        if n > MAX_DENSE {
            self.note("Entries that are zero are left out.");
            for Partial { row, by, value } in partials {
                let value = self.tidied(value);
                self.define(&self.partial_name("J", row, &by), value, "");
            }
            return;
        }
        let mut rows = vec![vec![Expr::ZERO; n]; n];
        for Partial { row, by, value } in partials {
            rows[row][by[0]] = self.tidied(value);
        }
        for (row, column) in (0..n * n).map(|k| (k / n, k % n)) {
            self.define(&self.partial_name("J", row, &[column]), rows[row][column], "");
        }
        let widest = |column: usize| rows.iter().map(|row| self.length(row[column])).max().unwrap_or(0);
        if (0..n).map(widest).fold(0, usize::saturating_add) <= MAX_ROW_LENGTH {
            let names: Vec<&str> = (0..n).map(|position| self.variable_name(position)).collect();
            let description = format!("the Jacobian, in the order {}", names.join(", "));
            self.result.matrices.push(NamedMatrix { name: "J".into(), description, rows });
        }
    }

    pub fn forms(&mut self) {
        let n = self.dimension();
        let arguments = ["u", "v", "w"].map(|stem| -> Vec<Expr> {
            (0..n).map(|position| self.symbol(&self.partial_name(stem, position, &[]))).collect()
        });
        for (stem, order) in [("B", 2), ("C", 3)] {
            let mut rows = vec![Vec::new(); n];
            for partial in self.partials(&self.exact.system.rates, order) {
                let coefficient = self.tidied(partial.value);
                let graph = self.graph();
                let product =
                    |order: Vec<usize>| graph.product(order.iter().zip(&arguments).map(|(&k, u)| u[k]));
                let products: Vec<Expr> = partial.orders().into_iter().map(product).collect();
                let symmetric = graph.sum(products);
                if coefficient != Expr::ZERO {
                    rows[partial.row].push(graph.mul(coefficient, symmetric));
                }
            }
            for (row, terms) in rows.into_iter().enumerate() {
                let value = self.graph().sum(terms);
                self.define(&self.partial_name(stem, row, &[]), value, "");
            }
        }
        self.note(
            "B_x and C_x are the x components of the second and third derivatives B(u, v) and C(u, v, w) \
             of the field, and u_x, v_x and w_x are those of the arguments.",
        );
    }
}
