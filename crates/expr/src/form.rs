//! Tapes for multilinear forms such as B and C.
//!
//! A form is split in two: its coefficients depend on the point alone and are computed once, in real
//! numbers; the rest is sums and products of the arguments, which may be complex.
//!
//! A coefficient may be beyond doubles though the form is not, as `400 x^399` is in a Hill term. Then each
//! register is measured in a power of two of its own, and each operand gets a *weight* that converts it.

use std::ops::Mul;

use bifurc_algebra::{Field, Interval, Mantissa, Scalar, Wide, WideFormula};

use crate::{Evaluator, Expr, ExprMap, Graph, Node, Tape};

#[derive(Clone, Copy, Debug)]
enum Instruction {
    Zero,
    Add(u32, u32),
    Sub(u32, u32),
    Mul(u32, u32),
    /// A register times a coefficient.
    Scale(u32, u32),
    /// The sum of two registers, each times a coefficient.
    Combine([u32; 2], [u32; 2]),
    /// One of two registers, by whether a coefficient is other than zero.
    Select(u32, u32, u32),
}

impl Instruction {
    /// What multiplies each operand, or for a product the whole.
    fn weights<S: Scalar>(self, coefficients: &[S]) -> [S; 2] {
        let (zero, one, at) = (S::integer(0), S::integer(1), |c: u32| coefficients[c as usize].clone());
        match self {
            Self::Zero | Self::Add(..) | Self::Mul(..) => [one.clone(), one],
            Self::Sub(..) => [one.clone(), -one],
            Self::Scale(_, c) => [at(c), zero],
            Self::Combine(_, coefficients) => coefficients.map(at),
            Self::Select(c, ..) => [at(c).select(&one, &zero), at(c).select(&zero, &one)],
        }
    }
}

/// A register and the factor that it still has to be multiplied by. Factors are gathered in the graph, where
/// each product is computed once for a point and in real numbers.
#[derive(Clone, Copy)]
struct Term {
    register: u32,
    factor: Expr,
}

/// A form while it is compiled.
struct Builder {
    arguments: usize,
    instructions: Vec<Instruction>,
    coefficients: Vec<Expr>,
    positions: ExprMap<u32>,
}

impl Builder {
    fn coefficient(&mut self, expr: Expr) -> u32 {
        *self.positions.entry(expr).or_insert_with(|| {
            self.coefficients.push(expr);
            self.coefficients.len() as u32 - 1
        })
    }

    fn push(&mut self, instruction: Instruction, factor: Expr) -> Term {
        self.instructions.push(instruction);
        Term { register: (self.arguments + self.instructions.len() - 1) as u32, factor }
    }

    /// A register that holds the whole term.
    fn settle(&mut self, term: Term) -> u32 {
        if term.factor == Expr::ONE {
            return term.register;
        }
        let coefficient = self.coefficient(term.factor);
        self.push(Instruction::Scale(term.register, coefficient), Expr::ONE).register
    }

    fn add(&mut self, a: Term, b: Term) -> Term {
        if a.factor == b.factor {
            return self.push(Instruction::Add(a.register, b.register), a.factor);
        }
        let coefficients = [self.coefficient(a.factor), self.coefficient(b.factor)];
        self.push(Instruction::Combine([a.register, b.register], coefficients), Expr::ONE)
    }
}

#[derive(Clone, Debug)]
pub struct Form {
    coefficients: Tape,
    arguments: usize,
    instructions: Vec<Instruction>,
    outputs: Vec<u32>,
}

impl Form {
    /// Compiles `outputs`, which must be derivatives along directions made of the symbols `arguments`,
    /// with coefficients in the symbols `point`.
    pub fn new(graph: &mut Graph, point: &[Expr], arguments: &[Expr], outputs: &[Expr]) -> Self {
        let moving = graph.dependents(outputs, arguments);
        let whole = |register: u32| Term { register, factor: Expr::ONE };
        let mut terms: ExprMap<Term> =
            arguments.iter().copied().chain([Expr::ZERO]).zip((0..).map(whole)).collect();
        let mut builder = Builder {
            arguments: arguments.len(),
            instructions: vec![Instruction::Zero],
            coefficients: Vec::new(),
            positions: ExprMap::default(),
        };
        for expr in graph.reachable(outputs).into_iter().filter(|expr| moving.contains(expr)) {
            let at = |operand: Expr| terms[&operand];
            let term = match graph.node(expr) {
                Node::Add(a, b) => builder.add(at(a), at(b)),
                Node::Sub(a, b) if at(a).factor == at(b).factor => {
                    builder.push(Instruction::Sub(at(a).register, at(b).register), at(a).factor)
                }
                Node::Sub(a, b) => builder.add(at(a), Term { factor: graph.neg(at(b).factor), ..at(b) }),
                Node::Neg(a) => Term { factor: graph.neg(at(a).factor), ..at(a) },
                Node::Mul(a, b) | Node::Mul(b, a) if !moving.contains(&b) => {
                    Term { factor: graph.mul(at(a).factor, b), ..at(a) }
                }
                Node::Mul(a, b) => builder.push(
                    Instruction::Mul(at(a).register, at(b).register),
                    graph.mul(at(a).factor, at(b).factor),
                ),
                Node::Div(a, b) => Term { factor: graph.div(at(a).factor, b), ..at(a) },
                Node::Select(condition, a, b) => {
                    let (then, otherwise) = (builder.settle(at(a)), builder.settle(at(b)));
                    let condition = builder.coefficient(condition);
                    builder.push(Instruction::Select(condition, then, otherwise), Expr::ONE)
                }
                // The chain rule builds nothing else from a slope, so this is an argument.
                _ => continue,
            };
            terms.insert(expr, term);
        }
        let outputs = outputs.iter().map(|output| builder.settle(terms[output])).collect();
        let Builder { arguments, instructions, coefficients, .. } = builder;
        Self { coefficients: Tape::new(graph, point, &coefficients), arguments, instructions, outputs }
    }

    /// Registers for coefficients of type `S` and arguments of type `V`.
    pub fn evaluator<S: Scalar, V: Field>(&self, precision: S::Precision) -> FormEvaluator<'_, S, V> {
        FormEvaluator {
            form: self,
            coefficients: self.coefficients.evaluator(precision),
            registers: vec![V::integer(0); self.arguments + self.instructions.len()],
            outputs: vec![V::integer(0); self.outputs.len()],
            weights: Vec::new(),
        }
    }

    /// Writes the weights for these coefficients: two for each instruction, then one for each output.
    fn balance<M: Mantissa>(&self, coefficients: &[Wide<M>], weights: &mut [M]) {
        let (one, zero) = (Wide::integer(1), Wide::<M>::integer(0));
        // The unit of each register, which is zero if the register is.
        let mut units = vec![one; self.arguments];
        for (instruction, weights) in self.instructions.iter().zip(weights.chunks_exact_mut(2)) {
            let [first, second] = instruction.weights(coefficients);
            let unit = |register: u32| units[register as usize];
            let terms = match *instruction {
                Instruction::Zero => [zero; 2],
                Instruction::Mul(a, b) => [unit(a) * unit(b), zero],
                Instruction::Scale(a, _) => [unit(a) * first, zero],
                Instruction::Add(a, b) | Instruction::Sub(a, b) | Instruction::Combine([a, b], _) => {
                    [unit(a) * first, unit(b) * second]
                }
                // Only the branch that is not taken may get no weight.
                Instruction::Select(_, a, b) => [(a, first), (b, second)]
                    .map(|(own, weight)| weight.scaled(unit(own).order().unwrap_or(0))),
            };
            let order = terms[0].order().max(terms[1].order());
            weights.copy_from_slice(&terms.map(|term| term.scaled(-order.unwrap_or(0)).plain()));
            units.push(order.map_or(zero, |order| one.scaled(order)));
        }
        for (weight, &register) in weights[2 * self.instructions.len()..].iter_mut().zip(&self.outputs) {
            *weight = units[register as usize].plain();
        }
    }
}

impl WideFormula for Form {
    fn correct_doubles(&self, point: &[f64], weights: &mut [f64]) {
        self.balance(&self.coefficients.wide_doubles(point), weights);
    }

    fn correct_intervals(&self, point: &[Interval], weights: &mut [Interval]) {
        self.balance(&self.coefficients.wide_intervals(point), weights);
    }
}

/// A [`Form`] with its registers.
#[derive(Clone, Debug)]
pub struct FormEvaluator<'a, S = f64, V = S> {
    form: &'a Form,
    coefficients: Evaluator<'a, S>,
    registers: Vec<V>,
    outputs: Vec<V>,
    /// Empty unless the coefficients have left the range of doubles.
    weights: Vec<S>,
}

impl<S: Scalar, V: Field + Mul<S, Output = V>> FormEvaluator<'_, S, V> {
    /// Computes the coefficients at the point given by the leading entries of `point`.
    pub fn move_to(&mut self, point: &[S]) {
        self.weights.clear();
        if let Some(alarm) = self.coefficients.run_with_care(point) {
            let (form, coefficients) = (self.form, self.coefficients.outputs());
            self.weights.extend(form.instructions.iter().flat_map(|own| own.weights(coefficients)));
            self.weights.extend(form.outputs.iter().map(|_| S::integer(1)));
            alarm.correct(form, form.coefficients.read(point), &mut self.weights);
        }
    }

    /// The form's value at the current point; the slices, joined, are its arguments.
    pub fn apply(&mut self, arguments: &[&[V]]) -> &[V] {
        if self.weights.is_empty() {
            V::accelerated(
                #[inline(always)]
                || self.execute(arguments),
            );
        } else {
            self.execute_weighted(arguments);
        }
        &self.outputs
    }

    #[cold]
    fn execute_weighted(&mut self, arguments: &[&[V]]) {
        let (form, mut registers) = (self.form, arguments.concat());
        for (instruction, weights) in form.instructions.iter().zip(self.weights.chunks_exact(2)) {
            let at = |register: u32| registers[register as usize].clone();
            let term = |register: u32, side: usize| at(register) * weights[side].clone();
            registers.push(match *instruction {
                Instruction::Zero => V::integer(0),
                Instruction::Mul(a, b) => <V as Mul<V>>::mul(term(a, 0), at(b)),
                Instruction::Scale(a, _) => term(a, 0),
                Instruction::Select(_, a, b) => {
                    select([at(a), at(b)], [weights[0].clone(), weights[1].clone()])
                }
                Instruction::Add(a, b) | Instruction::Sub(a, b) | Instruction::Combine([a, b], _) => {
                    term(a, 0) + term(b, 1)
                }
            });
        }
        let weights = &self.weights[2 * form.instructions.len()..];
        for ((output, &register), weight) in self.outputs.iter_mut().zip(&form.outputs).zip(weights) {
            *output = registers[register as usize].clone() * weight.clone();
        }
    }

    #[inline(always)]
    fn execute(&mut self, arguments: &[&[V]]) {
        let (form, registers) = (self.form, &mut self.registers[..]);
        let coefficients = self.coefficients.outputs();
        let mut next = 0;
        for argument in arguments {
            registers[next..next + argument.len()].clone_from_slice(argument);
            next += argument.len();
        }
        debug_assert_eq!(next, form.arguments);
        for (target, instruction) in (form.arguments..).zip(&form.instructions) {
            let at = |register: u32| registers[register as usize].clone();
            registers[target] = match *instruction {
                Instruction::Zero => V::integer(0),
                Instruction::Add(a, b) => at(a) + at(b),
                Instruction::Sub(a, b) => at(a) - at(b),
                Instruction::Mul(a, b) => <V as Mul<V>>::mul(at(a), at(b)),
                Instruction::Combine([a, b], [c, d]) => {
                    at(a) * coefficients[c as usize].clone() + at(b) * coefficients[d as usize].clone()
                }
                Instruction::Scale(a, c) => at(a) * coefficients[c as usize].clone(),
                Instruction::Select(_, a, b) => select([at(a), at(b)], instruction.weights(coefficients)),
            };
        }
        for (output, &register) in self.outputs.iter_mut().zip(&form.outputs) {
            output.clone_from(&registers[register as usize]);
        }
    }
}

/// A branch that is not taken may be undefined, so it must not be multiplied by its weight of zero.
#[inline(always)]
fn select<S: Scalar, V: Field + Mul<S, Output = V>>([a, b]: [V; 2], [then, otherwise]: [S; 2]) -> V {
    match (then.pivot_size() > 0.0, otherwise.pivot_size() > 0.0) {
        (true, false) => a * then,
        (false, true) => b * otherwise,
        _ => a * then + b * otherwise,
    }
}
