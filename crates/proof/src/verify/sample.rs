//! Values at a point that is proved to exist.

use bifurc_algebra::{Ball, Complex};
use bifurc_expr::{Expr, Graph, Tape};

use super::roots::enclose_roots;

/// Named balls, each of which holds the true value.
#[derive(Clone, Debug, Default)]
pub struct Sample {
    pub parameters: Vec<(String, Ball)>,
    pub state: Vec<(String, Ball)>,
    pub figures: Vec<(String, Ball)>,
}

/// The expressions behind a [`Sample`].
#[derive(Clone, Default)]
pub struct Display {
    pub parameters: Vec<(String, Expr)>,
    pub state: Vec<(String, Expr)>,
    pub figures: Vec<(String, Expr)>,
    /// If the eigenvalues are wanted: the characteristic polynomial, from the constant coefficient up.
    pub characteristic: Vec<Expr>,
}

impl Display {
    /// Leaves out what is undefined at the point. Must run inside a budget.
    pub fn at(&self, graph: &Graph, symbols: &[Expr], point: &[Ball], bits: usize) -> Sample {
        let enclose = |exprs: &[Expr]| Tape::new(graph, symbols, exprs).evaluator(bits).run(point).to_vec();
        let named = |list: &[(String, Expr)]| {
            let (names, exprs): (Vec<String>, Vec<Expr>) = list.iter().cloned().unzip();
            names.into_iter().zip(enclose(&exprs)).filter(|(_, value)| value.is_known()).collect::<Vec<_>>()
        };
        let mut figures = named(&self.figures);
        for (Complex { re, im }, rank) in
            enclose_roots(&enclose(&self.characteristic), bits).into_iter().flatten().zip(1..)
        {
            let parts = [("re", Some(re)), ("im", Some(im).filter(|im| !im.is_zero()))];
            for (name, value) in
                parts.into_iter().filter_map(|(part, value)| Some((format!("{part}({rank})"), value?)))
            {
                if figures.iter().all(|known| known.0 != name) {
                    figures.push((name, value));
                }
            }
        }
        Sample { parameters: named(&self.parameters), state: named(&self.state), figures }
    }
}
