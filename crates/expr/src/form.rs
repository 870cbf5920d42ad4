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
    Neg(u32),
    /// A register times a coefficient.
    Scale(u32, u32),
    /// One of two registers, by whether a coefficient is other than zero.
    Select(u32, u32, u32),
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
        let mut registers: ExprMap<u32> = arguments.iter().copied().zip(0..).collect();
        registers.insert(Expr::ZERO, arguments.len() as u32);
        let mut instructions = vec![Instruction::Zero];
        let mut coefficients = Vec::new();
        let mut positions = ExprMap::default();
        let mut coefficient = |expr: Expr| {
            *positions.entry(expr).or_insert_with(|| {
                coefficients.push(expr);
                coefficients.len() as u32 - 1
            })
        };
        for expr in graph.reachable(outputs).into_iter().filter(|expr| moving.contains(expr)) {
            let at = |operand: Expr| registers[&operand];
            let instruction = match graph.node(expr) {
                Node::Add(a, b) => Instruction::Add(at(a), at(b)),
                Node::Sub(a, b) => Instruction::Sub(at(a), at(b)),
                Node::Neg(a) => Instruction::Neg(at(a)),
                Node::Mul(a, b) if !moving.contains(&a) => Instruction::Scale(at(b), coefficient(a)),
                Node::Mul(a, b) if !moving.contains(&b) => Instruction::Scale(at(a), coefficient(b)),
                Node::Mul(a, b) => Instruction::Mul(at(a), at(b)),
                Node::Div(a, b) => Instruction::Scale(at(a), coefficient(graph.div(Expr::ONE, b))),
                Node::Select(condition, a, b) => Instruction::Select(coefficient(condition), at(a), at(b)),
                // The chain rule builds nothing else from a slope, so this is an argument.
                _ => continue,
            };
            registers.insert(expr, (arguments.len() + instructions.len()) as u32);
            instructions.push(instruction);
        }
        Self {
            coefficients: Tape::new(graph, point, &coefficients),
            arguments: arguments.len(),
            instructions,
            outputs: outputs.iter().map(|output| registers[output]).collect(),
        }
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
                Instruction::Neg(a) => -at(a),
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
        &self.outputs
    }
}
