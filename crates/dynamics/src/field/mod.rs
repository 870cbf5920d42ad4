//! A model's vector field, compiled: its Jacobian at once, higher derivatives when first asked for.
//!
//! A *point* is a slice that begins with the reduced state, followed by the varied parameters.

mod domain;
mod lanes;
mod linearizer;
mod smoothness;
mod terms;
mod unreduced;

use std::sync::OnceLock;

use bifurc_algebra::{Function, Interval};
use bifurc_expr::{Expr, ExprMap, Form, Graph, Node, Tape};
use bifurc_model::System;

pub use domain::{Domain, Face};
pub use lanes::LaneLinearizer;
pub use linearizer::Linearizer;
pub use smoothness::Smoothness;
pub use terms::Inspector;
use terms::Terms;
pub use unreduced::UnreducedEvaluator;

use crate::linalg::Pattern;

pub struct VectorField {
    system: System,
    symbols: Vec<Expr>,
    equations: Vec<Expr>,
    unreduced_equations: Vec<Expr>,
    pattern: Pattern,
    /// `f`, then the Jacobian in the order of `pattern`, then `∂f/∂p` parameter by parameter.
    linear: Tape,
    domain: Domain,
    /// Whether some term has a kink or a branch point, such as `abs(x)` or `x^1.5`.
    rough: bool,
    rates: OnceLock<Tape>,
    unreduced_rates: OnceLock<Tape>,
    terms: OnceLock<Terms>,
    whole_state: OnceLock<Tape>,
    definitions: OnceLock<Tape>,
    lift: OnceLock<Form>,
    gradient: OnceLock<Form>,
    forms: [OnceLock<Form>; 4],
    written_forms: [OnceLock<Form>; 4],
    face_equations: Vec<OnceLock<Tape>>,
}

impl VectorField {
    pub fn new(mut system: System) -> Self {
        let n = system.state.len();
        let symbols: Vec<Expr> =
            system.state.iter().copied().chain(system.varied.iter().map(|varied| varied.symbol)).collect();
        let domain = Domain::new(&mut system, &symbols);
        let mut graph = std::mem::take(&mut system.graph);
        let mut equations =
            system.stabilise(&mut graph, &[&system.rates[..], &system.unreduced.rates].concat());
        let unreduced_equations = equations.split_off(n);
        system.graph = graph;
        let graph = &mut system.graph;
        let mut outputs = equations.clone();
        let mut by_parameter = vec![Expr::ZERO; n * system.varied.len()];
        let mut columns = vec![Vec::new(); n];
        for (row, entries) in graph.jacobian(&equations, &symbols).into_iter().enumerate() {
            for (column, entry) in entries {
                if column < n {
                    columns[row].push(column);
                    outputs.push(entry);
                } else {
                    by_parameter[(column - n) * n + row] = entry;
                }
            }
        }
        outputs.extend(by_parameter);
        let rough = graph.reachable(&system.rates).into_iter().any(|expr| {
            matches!(
                graph.node(expr),
                Node::Pow(..)
                    | Node::Call(
                        Function::Sqrt | Function::Log | Function::Abs | Function::Asin | Function::Acos,
                        _
                    )
            )
        });
        Self {
            pattern: Pattern::new(&columns),
            linear: Tape::new(graph, &symbols, &outputs),
            face_equations: vec![OnceLock::new(); domain.faces().len()],
            system,
            symbols,
            equations,
            unreduced_equations,
            domain,
            rough,
            rates: OnceLock::new(),
            unreduced_rates: OnceLock::new(),
            terms: OnceLock::new(),
            whole_state: OnceLock::new(),
            definitions: OnceLock::new(),
            lift: OnceLock::new(),
            gradient: OnceLock::new(),
            forms: Default::default(),
            written_forms: Default::default(),
        }
    }

    pub fn system(&self) -> &System {
        &self.system
    }

    /// The size of the reduced state.
    #[inline]
    pub fn dimension(&self) -> usize {
        self.system.state.len()
    }

    /// The symbols of a point: the reduced state, then the varied parameters.
    pub fn symbols(&self) -> &[Expr] {
        &self.symbols
    }

    /// The system's rates, in functions that do not cancel in doubles.
    pub fn equations(&self) -> &[Expr] {
        &self.equations
    }

    /// The same for all the model's variables, in the symbols of [`System::unreduced`].
    pub fn unreduced_equations(&self) -> &[Expr] {
        &self.unreduced_equations
    }

    /// Whether the rates lack a slope within rounding of `point`, though doubles may give one there.
    pub fn has_kink_at(&self, point: &[f64]) -> bool {
        self.rough && Inspector::new(self).smoothness(point, |_| 0.0, |_| false) <= 1.0 && {
            let around: Vec<Interval> = point.iter().map(|&x| blurred(x)).collect();
            !self.linear.evaluator(()).run(&around).iter().all(|value| value.is_continuous())
        }
    }

    /// Where the Jacobian by the state can be other than zero.
    pub fn pattern(&self) -> &Pattern {
        &self.pattern
    }

    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    /// Gives `f`, then the Jacobian in the order of [`Self::pattern`], then `∂f/∂p` for each parameter.
    pub fn linear(&self) -> &Tape {
        &self.linear
    }

    /// Gives `f` alone.
    pub fn rates(&self) -> &Tape {
        self.rates.get_or_init(|| self.compile(&self.equations))
    }

    /// Takes all the model's variables, then the varied parameters.
    fn unreduced_rates(&self) -> &Tape {
        let inputs = || [&self.system.unreduced.state, &self.symbols[self.dimension()..]].concat();
        self.unreduced_rates
            .get_or_init(|| Tape::new(&self.system.graph, &inputs(), &self.unreduced_equations))
    }

    fn terms(&self) -> &Terms {
        self.terms.get_or_init(|| Terms::new(&self.system.graph, &self.symbols, &self.equations))
    }

    /// Gives all the model's variables, the dropped ones too.
    pub fn whole_state(&self) -> &Tape {
        self.whole_state.get_or_init(|| self.compile(&self.coordinate_values()))
    }

    /// Gives the model's definitions.
    pub fn definitions(&self) -> &Tape {
        self.definitions.get_or_init(|| {
            let values: Vec<Expr> =
                self.system.definitions.iter().map(|definition| definition.value).collect();
            let mut graph = if values.is_empty() { Graph::new() } else { self.system.graph.clone() };
            let values = self.system.stabilise(&mut graph, &values);
            Tape::new(&graph, &self.symbols, &values)
        })
    }

    /// Takes a direction in the reduced state to the same direction in all the model's variables.
    pub fn lift(&self) -> &Form {
        self.lift.get_or_init(|| self.derivative_form(&self.coordinate_values(), 1))
    }

    /// The derivative form of `f` by the state with 2 to 5 arguments: B, C, D or E.
    pub fn form(&self, order: usize) -> &Form {
        self.forms[order - 2].get_or_init(|| self.derivative_form(&self.equations, order))
    }

    /// The same in the model's own functions, for exact algebra.
    pub fn written_form(&self, order: usize) -> &Form {
        self.written_forms[order - 2].get_or_init(|| self.derivative_form(&self.system.rates, order))
    }

    /// Takes `w` (as long as the state) and `v` (as long as a point) to the gradient, by the whole
    /// point, of `wᵀ Df v`, where `Df` is the Jacobian by state and parameters.
    pub fn gradient(&self) -> &Form {
        self.gradient.get_or_init(|| {
            let mut graph = self.system.graph.clone();
            let mut arguments = new_symbols(&mut graph, 0, self.dimension());
            let (v, direction) = direction(&mut graph, 1, &self.symbols);
            let slopes = graph.directional(&self.equations, &direction);
            let weighted: Vec<_> = arguments.iter().copied().zip(slopes).collect();
            let gradient = graph.weighted_gradient(&weighted, &self.symbols);
            arguments.extend(v);
            Form::new(&mut graph, &self.symbols, &arguments, &gradient)
        })
    }

    /// Compiles now what a curve of bifurcations will ask for, as work for a thread that would be idle.
    pub(crate) fn compile_for_curves(&self) {
        if rayon::current_num_threads() > 1 && !self.pattern.is_large() {
            let _ = (
                self.gradient(),
                self.form(2),
                self.form(3),
                self.lift(),
                self.whole_state(),
                self.definitions(),
            );
        }
    }

    /// Gives the margin of one face of the domain, then its gradient by the whole point.
    pub fn face_equation(&self, face: usize) -> &Tape {
        self.face_equations[face].get_or_init(|| {
            let (mut graph, margin) = (self.system.graph.clone(), self.domain.faces()[face].margin);
            let gradient = graph.weighted_gradient(&[(Expr::ONE, margin)], &self.symbols);
            Tape::new(&graph, &self.symbols, &[&[margin], &gradient[..]].concat())
        })
    }

    /// The initial value of each variable of the reduced state that has one, at the given parameters.
    pub fn initial_state(&self, parameters: &[f64]) -> Vec<Option<f64>> {
        let initial = |&kept: &usize| self.system.coordinates[kept].initial;
        let exprs: Vec<Expr> =
            self.system.kept.iter().map(|kept| initial(kept).unwrap_or(Expr::ZERO)).collect();
        let tape = Tape::new(&self.system.graph, &self.symbols[self.dimension()..], &exprs);
        let mut evaluator = tape.evaluator::<f64>(());
        let values = self.system.kept.iter().zip(evaluator.run(parameters));
        values.map(|(kept, &value)| initial(kept).map(|_| value).filter(|value| value.is_finite())).collect()
    }

    fn compile(&self, outputs: &[Expr]) -> Tape {
        Tape::new(&self.system.graph, &self.symbols, outputs)
    }

    fn coordinate_values(&self) -> Vec<Expr> {
        self.system.coordinates.iter().map(|coordinate| coordinate.value).collect()
    }

    /// Each form grows its own copy of the graph, so that the order of requests cannot change a result.
    fn derivative_form(&self, roots: &[Expr], order: usize) -> Form {
        let mut graph = self.system.graph.clone();
        let (mut outputs, mut arguments) = (roots.to_vec(), Vec::new());
        for argument in 0..order {
            let (symbols, direction) = direction(&mut graph, argument, &self.system.state);
            outputs = graph.directional(&outputs, &direction);
            arguments.extend(symbols);
        }
        Form::new(&mut graph, &self.symbols, &arguments, &outputs)
    }
}

/// The numbers that may have been rounded to `x`.
pub(crate) fn blurred(x: f64) -> Interval {
    Interval::point(x) * Interval::new(1.0 - 1e-15, 1.0 + 1e-15)
}

fn new_symbols(graph: &mut Graph, argument: usize, count: usize) -> Vec<Expr> {
    (0..count).map(|i| graph.fresh_symbol(&format!("d{argument}.{i}"))).collect()
}

/// New symbols for the components of a direction, and the map from `symbols` to them.
fn direction(graph: &mut Graph, argument: usize, symbols: &[Expr]) -> (Vec<Expr>, ExprMap<Expr>) {
    let components = new_symbols(graph, argument, symbols.len());
    let map = symbols.iter().copied().zip(components.iter().copied()).collect();
    (components, map)
}
