//! Straight-line programs compiled from a graph, which run on any [`Scalar`].

use bifurc_algebra::{Function, Rational, Scalar, Switch};

use crate::{Expr, ExprMap, Graph, Node};

/// One instruction. Its operands are registers, and it writes the next free one.
#[derive(Clone, Copy, Debug)]
enum Instruction {
    Add(u32, u32),
    Sub(u32, u32),
    Mul(u32, u32),
    Div(u32, u32),
    Neg(u32),
    PowInt(u32, i32),
    Pow(u32, u32),
    Call(Function, u32),
    Switch(Switch, u32, u32),
    Select(u32, u32, u32),
}

#[derive(Clone, Debug)]
enum Constant {
    Rational(Rational),
    Pi,
    /// A symbol that is no input.
    Undefined,
}

/// Registers hold the inputs, then the constants, then one result for each instruction.
#[derive(Clone, Debug)]
pub struct Tape {
    inputs: usize,
    constants: Vec<Constant>,
    instructions: Vec<Instruction>,
    /// The leading instructions, which use no input and run once.
    hoisted: usize,
    outputs: Vec<u32>,
}

impl Tape {
    /// Compiles `outputs` as functions of `inputs`, which may be any nodes. Other symbols are undefined.
    pub fn new(graph: &Graph, inputs: &[Expr], outputs: &[Expr]) -> Self {
        let mut registers: ExprMap<u32> = inputs.iter().copied().zip(0..).collect();
        let order = graph.reachable_above(outputs, |expr| registers.contains_key(&expr));
        let mut varies: ExprMap<()> = inputs.iter().map(|&input| (input, ())).collect();
        let (mut constants, mut fixed, mut varying) = (Vec::new(), Vec::new(), Vec::new());
        registers.reserve(order.len());
        varies.reserve(order.len());
        for expr in order {
            let operands = graph.node(expr).operands();
            if varies.contains_key(&expr) {
            } else if operands.is_empty() {
                registers.insert(expr, (inputs.len() + constants.len()) as u32);
                constants.push(match graph.as_constant(expr) {
                    Some(value) => Constant::Rational(value.clone()),
                    None if graph.node(expr) == Node::Pi => Constant::Pi,
                    None => Constant::Undefined,
                });
            } else if operands.iter().any(|operand| varies.contains_key(operand)) {
                varies.insert(expr, ());
                varying.push(expr);
            } else {
                fixed.push(expr);
            }
        }
        let mut instructions = Vec::with_capacity(fixed.len() + varying.len());
        for &expr in fixed.iter().chain(&varying) {
            let at = |operand: Expr| registers[&operand];
            let instruction = match graph.node(expr) {
                Node::Constant(_) | Node::Symbol(_) | Node::Pi => continue,
                Node::Add(a, b) => Instruction::Add(at(a), at(b)),
                Node::Sub(a, b) => Instruction::Sub(at(a), at(b)),
                Node::Mul(a, b) => Instruction::Mul(at(a), at(b)),
                Node::Div(a, b) => Instruction::Div(at(a), at(b)),
                Node::Neg(a) => Instruction::Neg(at(a)),
                Node::PowInt(a, exponent) => Instruction::PowInt(at(a), exponent),
                Node::Pow(a, b) => Instruction::Pow(at(a), at(b)),
                Node::Call(function, a) => Instruction::Call(function, at(a)),
                Node::Switch(switch, a, b) => Instruction::Switch(switch, at(a), at(b)),
                Node::Select(a, b, c) => Instruction::Select(at(a), at(b), at(c)),
            };
            registers.insert(expr, (inputs.len() + constants.len() + instructions.len()) as u32);
            instructions.push(instruction);
        }
        let outputs = outputs.iter().map(|output| registers[output]).collect();
        Self { inputs: inputs.len(), constants, instructions, hoisted: fixed.len(), outputs }
    }

    /// The instructions in one run: the measure of work that budgets use.
    pub fn cost(&self) -> usize {
        self.instructions.len() - self.hoisted
    }

    /// Registers for running this tape. Make one for each thread and reuse it: a run allocates nothing.
    pub fn evaluator<S: Scalar>(&self, precision: S::Precision) -> Evaluator<'_, S> {
        let zero = S::integer(0);
        let first = self.inputs + self.constants.len();
        let mut registers = vec![zero.clone(); first + self.instructions.len()];
        for (register, constant) in registers[self.inputs..].iter_mut().zip(&self.constants) {
            *register = match constant {
                Constant::Rational(value) => S::rational(value, precision),
                Constant::Pi => S::pi(precision),
                Constant::Undefined => zero.clone() / zero.clone(),
            };
        }
        execute(&self.instructions[..self.hoisted], &mut registers, first);
        Evaluator { tape: self, registers, outputs: vec![zero; self.outputs.len()] }
    }
}

/// A [`Tape`] with its registers.
#[derive(Clone, Debug)]
pub struct Evaluator<'a, S = f64> {
    tape: &'a Tape,
    registers: Vec<S>,
    outputs: Vec<S>,
}

impl<S: Scalar> Evaluator<'_, S> {
    /// The outputs for the leading entries of `inputs`, of which there must be enough.
    pub fn run(&mut self, inputs: &[S]) -> &[S] {
        let tape = self.tape;
        self.registers[..tape.inputs].clone_from_slice(&inputs[..tape.inputs]);
        let first = tape.inputs + tape.constants.len() + tape.hoisted;
        execute(&tape.instructions[tape.hoisted..], &mut self.registers, first);
        for (output, &register) in self.outputs.iter_mut().zip(&tape.outputs) {
            output.clone_from(&self.registers[register as usize]);
        }
        &self.outputs
    }

    /// The outputs of the last run.
    pub fn outputs(&self) -> &[S] {
        &self.outputs
    }
}

fn execute<S: Scalar>(instructions: &[Instruction], registers: &mut [S], first: usize) {
    for (target, instruction) in (first..).zip(instructions) {
        let at = |register: u32| &registers[register as usize];
        registers[target] = match *instruction {
            Instruction::Add(a, b) => at(a).clone() + at(b).clone(),
            Instruction::Sub(a, b) => at(a).clone() - at(b).clone(),
            Instruction::Mul(a, b) => at(a).clone() * at(b).clone(),
            Instruction::Div(a, b) => at(a).clone() / at(b).clone(),
            Instruction::Neg(a) => -at(a).clone(),
            Instruction::PowInt(a, exponent) => at(a).powi(exponent),
            Instruction::Pow(a, b) => at(a).pow(at(b)),
            Instruction::Call(function, a) => at(a).apply(function),
            Instruction::Switch(switch, a, b) => at(a).switch(switch, at(b)),
            Instruction::Select(a, b, c) => at(a).select(at(b), at(c)),
        };
    }
}
