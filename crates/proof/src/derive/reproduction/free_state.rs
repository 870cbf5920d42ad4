//! The disease-free equilibria, one by one, with what is known of each at the model's parameters.

use std::cmp::Ordering;

use bifurc_algebra::{Field, Function, RationalFunction};
use bifurc_dynamics::linalg::{Pattern, Spectrum};
use bifurc_expr::Expr;
use bifurc_model::Model;

use crate::characteristic::Matrix;
use crate::derive::Sheet;
use crate::locus::{Component, Equation, Strategy};
use crate::value::{Value, evaluate};

const BITS: usize = 192;
/// Beyond this many choices of roots, the further equations are left unsolved.
const MOST_STATES: usize = 64;
/// A real part counts as positive above this many rounding levels.
const NOISE_MARGIN: f64 = 100.0;

/// One disease-free equilibrium, or a family of them that has no formula.
#[derive(Clone)]
pub struct FreeState {
    pub component: Component,
    /// Variables that are roots of quadratics, with their formulas. Each may use those before it.
    pub roots: Vec<(Expr, Expr)>,
    /// The parameters and the roots, and their values.
    symbols: Vec<Expr>,
    values: Vec<Value>,
}

impl FreeState {
    /// The values at the model's parameters; unknown where a variable without a formula is needed.
    pub fn values(&self, sheet: &Sheet, exprs: &[Expr]) -> Vec<Value> {
        let state = &sheet.exact.system.state;
        let open = state.iter().filter(|variable| !self.symbols.contains(variable));
        let known = self.symbols.iter().copied().zip(self.values.iter().cloned());
        let (symbols, point): (Vec<_>, Vec<_>) = known.chain(open.map(|&x| (x, Value::UNKNOWN))).unzip();
        evaluate(&sheet.exact.ring.graph, &symbols, &point, exprs, BITS)
    }

    pub fn value(&self, sheet: &mut Sheet, function: &RationalFunction) -> Value {
        let expr = sheet.exact.ring.expression(function);
        self.values(sheet, &[expr]).remove(0)
    }

    pub fn is_negative(&self, sheet: &mut Sheet, function: &RationalFunction) -> bool {
        self.value(sheet, function).sign() == Some(Ordering::Less)
    }

    /// What must not be negative for the state to have the signs of its domain.
    pub fn premises(&self, sheet: &Sheet) -> Vec<RationalFunction> {
        let ring = &sheet.exact.ring;
        let constraints = self.component.constraints.iter().filter(|own| !own.1.may_be_negative());
        let is_root = |&variable: &usize| self.roots.iter().any(|root| root.0 == ring.meaning(variable));
        let roots = sheet.exact.state.iter().copied().filter(is_root).map(RationalFunction::variable);
        constraints
            .map(|own| own.0.clone())
            .chain(roots.filter(|x| !ring.sign(x).may_be_negative()))
            .collect()
    }

    /// False only if it is certain that the state is not real, or has a sign that its domain forbids.
    pub fn may_exist(&self, sheet: &mut Sheet) -> bool {
        !self.values.iter().any(|value| matches!(value, Value::Undefined))
            && !self.premises(sheet).iter().any(|premise| self.is_negative(sheet, premise))
    }

    pub fn is_outside_the_domain(&self, sheet: &mut Sheet) -> bool {
        sheet.exact.system.coordinates.iter().any(|coordinate| {
            let ends = [(coordinate.domain.lower, 1), (coordinate.domain.upper, -1)];
            ends.into_iter().filter_map(|(end, side)| Some((end?, side))).any(|(end, side)| {
                let margin = sheet.graph().sub(coordinate.value, end);
                let margin = sheet.exact.value_on(&self.component, margin);
                margin.is_some_and(|margin| {
                    self.is_negative(sheet, &(margin * RationalFunction::integer(side)))
                })
            })
        })
    }

    /// The Jacobian of the uninfected variables, unless an infected one was dropped.
    pub fn jacobian(&self, sheet: &mut Sheet, model: &Model) -> Option<Matrix<RationalFunction>> {
        let system = sheet.exact.system;
        model.infected.iter().all(|index| system.kept.contains(index)).then_some(())?;
        let (ill, well): (Vec<usize>, Vec<usize>) =
            (0..system.kept.len()).partition(|&position| model.infected.contains(&system.kept[position]));
        let zeros = ill.iter().map(|&position| (system.state[position], Expr::ZERO)).collect();
        let rates =
            sheet.graph().substitute(&well.iter().map(|&i| system.rates[i]).collect::<Vec<_>>(), &zeros);
        let rows = sheet.exact.derivatives(&rates);
        rows.iter()
            .map(|row| well.iter().map(|&j| sheet.exact.value_on(&self.component, row[j])).collect())
            .collect()
    }

    /// Whether it is seen to be unstable even without disease.
    pub fn is_unstable(&self, sheet: &mut Sheet, model: &Model) -> bool {
        let Some(jacobian) = self.jacobian(sheet, model).filter(|rows| !rows.is_empty()) else {
            return false;
        };
        let entries: Vec<Expr> =
            jacobian.iter().flatten().map(|entry| sheet.exact.ring.expression(entry)).collect();
        let entries: Vec<f64> =
            self.values(sheet, &entries).iter().map(|entry| entry.ball().to_f64()).collect();
        if !entries.iter().all(|entry| entry.is_finite()) {
            return false;
        }
        let pattern = Pattern::new(&vec![(0..jacobian.len()).collect(); jacobian.len()]);
        let mut spectrum = Spectrum::new(&pattern);
        let growth =
            spectrum.compute(&entries).map(|values| values.iter().fold(0.0, |most, own| own.re.max(most)));
        growth.is_some_and(|growth| growth > NOISE_MARGIN * spectrum.noise())
    }
}

impl Sheet<'_> {
    /// The equilibria at which all of `fixed` are zero. `values` are those of the parameters that are symbols.
    pub(super) fn free_states(&mut self, fixed: &[Expr], values: &[Expr]) -> Vec<FreeState> {
        let symbols: Vec<Expr> = self.exact.system.varied.iter().map(|varied| varied.symbol).collect();
        let values = evaluate(&self.exact.ring.graph, &[], &[], values, BITS);
        let mut all = Vec::new();
        for component in self.exact.equilibria(fixed, &Strategy::default()) {
            let (equations, symbols, values) = (component.equations.clone(), symbols.clone(), values.clone());
            let mut states = vec![FreeState { component, roots: Vec::new(), symbols, values }];
            for equation in equations.iter().rev() {
                let Some((symbol, roots)) = self.roots_of(equation).filter(|_| states.len() <= MOST_STATES)
                else {
                    continue;
                };
                let mut next = Vec::new();
                for (state, &root) in
                    states.iter().flat_map(|state| roots.iter().map(move |root| (state, root)))
                {
                    let mut state = state.clone();
                    state.values.extend(state.values(self, &[root]));
                    state.symbols.push(symbol);
                    state.roots.push((symbol, root));
                    next.push(state);
                }
                let (real, others): (Vec<_>, Vec<_>) =
                    next.into_iter().partition(|state| state.may_exist(self));
                states = if real.is_empty() { others.into_iter().take(1).collect() } else { real };
            }
            all.append(&mut states);
        }
        all
    }

    /// The variable that an equation of degree 1 or 2 determines, and its formulas.
    fn roots_of(&mut self, equation: &Equation) -> Option<(Expr, Vec<Expr>)> {
        let leader = equation.leader.filter(|leader| self.exact.state.contains(leader))?;
        let is_falling =
            !self.exact.ring.polynomial_sign(&equation.polynomial.initial(leader)).may_be_positive();
        let polynomial = if is_falling { -&equation.polynomial } else { equation.polynomial.clone() };
        let coefficients = polynomial.coefficients(leader);
        let roots = match &coefficients.iter().map(RationalFunction::from).collect::<Vec<_>>()[..] {
            [c, b] => vec![self.readable(&(-c.clone() / b.clone()))],
            [c, b, a] => {
                let discriminant = b.powi(2) - RationalFunction::integer(4) * a.clone() * c.clone();
                let [discriminant, middle, below] =
                    [discriminant, -b.clone(), RationalFunction::integer(2) * a.clone()]
                        .map(|own| self.readable(&own));
                let graph = self.graph();
                let root = graph.call(Function::Sqrt, discriminant);
                let signed = [root, graph.neg(root)];
                signed.map(|root| graph.add(root, middle)).map(|above| graph.div(above, below)).into()
            }
            _ => return None,
        };
        Some((self.exact.ring.meaning(leader), roots))
    }
}
