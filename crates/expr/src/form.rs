//! Tapes for multilinear forms such as B and C.
//!
//! A form is split in two: its coefficients depend on the point alone and are computed once, in real
//! numbers; the rest is sums and products of the arguments, which may be complex.

use std::ops::Mul;

use bifurc_algebra::{Field, Scalar};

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
        }
    }
}

/// A [`Form`] with its registers.
#[derive(Clone, Debug)]
pub struct FormEvaluator<'a, S = f64, V = S> {
    form: &'a Form,
    coefficients: Evaluator<'a, S>,
    registers: Vec<V>,
    outputs: Vec<V>,
}

impl<S: Scalar, V: Field + Mul<S, Output = V>> FormEvaluator<'_, S, V> {
    /// Computes the coefficients at the point given by the leading entries of `point`.
    pub fn move_to(&mut self, point: &[S]) {
        self.coefficients.run(point);
    }

    /// The form's value at the current point; the slices, joined, are its arguments.
    pub fn apply(&mut self, arguments: &[&[V]]) -> &[V] {
        V::accelerated(
            #[inline(always)]
            || self.execute(arguments),
        );
        &self.outputs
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
                Instruction::Select(c, a, b) => {
                    let (zero, one, condition) = (S::integer(0), S::integer(1), &coefficients[c as usize]);
                    let (then, otherwise) = (condition.select(&one, &zero), condition.select(&zero, &one));
                    // A branch that is not taken may be undefined, so it must not be multiplied by zero.
                    match (then.pivot_size() > 0.0, otherwise.pivot_size() > 0.0) {
                        (true, false) => at(a),
                        (false, true) => at(b),
                        _ => at(a) * then + at(b) * otherwise,
                    }
                }
            };
        }
        for (output, &register) in self.outputs.iter_mut().zip(&form.outputs) {
            output.clone_from(&registers[register as usize]);
        }
    }
}
