//! Straight-line programs compiled from a graph, which run on any [`Scalar`].
//!
//! Where a run in doubles or intervals overflows or underflows on its way, it is repeated in [`Wide`] numbers.
//! So `x^400/(1 + x^400)` has its value and its derivatives at every `x`, however it is written.

use std::sync::OnceLock;

use bifurc_algebra::{Function, Interval, Mantissa, Rational, Scalar, Switch, Use, Wide, WideFormula};
use smallvec::SmallVec;

use crate::{Expr, ExprMap, Graph, Node};

/// One instruction. Its operands are registers.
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

impl Instruction {
    /// That of a node whose operands are in these registers, unless it has none.
    fn of(node: Node, [a, b, c]: [u32; 3]) -> Option<Self> {
        Some(match node {
            Node::Constant(_) | Node::Symbol(_) | Node::Pi => return None,
            Node::Add(..) => Self::Add(a, b),
            Node::Sub(..) => Self::Sub(a, b),
            Node::Mul(..) => Self::Mul(a, b),
            Node::Div(..) => Self::Div(a, b),
            Node::Neg(_) => Self::Neg(a),
            Node::PowInt(_, exponent) => Self::PowInt(a, exponent),
            Node::Pow(..) => Self::Pow(a, b),
            Node::Call(function, _) => Self::Call(function, a),
            Node::Switch(switch, ..) => Self::Switch(switch, a, b),
            Node::Select(..) => Self::Select(a, b, c),
        })
    }
}

#[derive(Clone, Debug)]
enum Constant {
    Rational(Rational),
    Pi,
    /// A symbol that is no input.
    Undefined,
}

/// Registers hold the inputs, then the constants, then results. A result's register is used again after its
/// last reader, which keeps the registers of wide scalars in the cache.
#[derive(Clone, Debug)]
pub struct Tape {
    inputs: usize,
    constants: Vec<Constant>,
    /// Each with the register that it writes.
    instructions: Vec<(u32, Instruction)>,
    /// The leading instructions, which use no input and run once.
    hoisted: usize,
    registers: usize,
    outputs: Vec<u32>,
    /// The registers before a run in wide numbers.
    wide_doubles: OnceLock<Vec<Wide<f64>>>,
    wide_intervals: OnceLock<Vec<Wide<Interval>>>,
}

/// A node while its tape is compiled.
#[derive(Clone, Copy, Default)]
struct Slot {
    register: u32,
    varies: bool,
    /// The instructions that have yet to read it, and one more if its register must last.
    readers: u32,
}

impl Tape {
    /// Compiles `outputs` as functions of `inputs`, which may be any nodes. Other symbols are undefined.
    pub fn new(graph: &Graph, inputs: &[Expr], outputs: &[Expr]) -> Self {
        let given: ExprMap<u32> = inputs.iter().copied().zip(0..).collect();
        let order = graph.reachable_above(outputs, |expr| given.contains_key(&expr));
        let positions: ExprMap<u32> = order.iter().copied().zip(0..).collect();
        let mut slots = vec![Slot::default(); order.len()];
        let mut constants = Vec::new();
        // The position of each operation's node, and those of its operands.
        let mut operations: Vec<(usize, SmallVec<[u32; 3]>)> = Vec::with_capacity(order.len());
        for (position, &expr) in order.iter().enumerate() {
            let operands = graph.node(expr).operands();
            if let Some(&register) = given.get(&expr) {
                slots[position] = Slot { register, varies: true, readers: 1 };
            } else if operands.is_empty() {
                slots[position] =
                    Slot { register: (inputs.len() + constants.len()) as u32, varies: false, readers: 1 };
                constants.push(match graph.as_constant(expr) {
                    Some(value) => Constant::Rational(value.clone()),
                    None if graph.node(expr) == Node::Pi => Constant::Pi,
                    None => Constant::Undefined,
                });
            } else {
                let (mut sources, mut varies) = ([0; 3], false);
                for (source, operand) in sources.iter_mut().zip(&operands) {
                    *source = positions[operand];
                    slots[*source as usize].readers += 1;
                    varies |= slots[*source as usize].varies;
                }
                slots[position] = Slot { register: 0, varies, readers: u32::from(!varies) };
                operations.push((position, SmallVec::from_buf_and_len(sources, operands.len())));
            }
        }
        outputs.iter().for_each(|output| slots[positions[output] as usize].readers += 1);
        let hoisted = operations.iter().filter(|operation| !slots[operation.0].varies).count();
        if hoisted > 0 {
            operations.sort_by_key(|operation| slots[operation.0].varies);
        }
        let (mut registers, mut free) = (inputs.len() + constants.len(), Vec::new());
        let compile = |(position, sources): &(usize, SmallVec<[u32; 3]>)| {
            let mut operands = [0; 3];
            for (operand, &source) in operands.iter_mut().zip(sources) {
                let slot = &mut slots[source as usize];
                (*operand, slot.readers) = (slot.register, slot.readers - 1);
                free.extend((slot.readers == 0).then_some(slot.register));
            }
            slots[*position].register = free.pop().unwrap_or_else(|| {
                registers += 1;
                registers as u32 - 1
            });
            Some((slots[*position].register, Instruction::of(graph.node(order[*position]), operands)?))
        };
        let instructions = operations.iter().filter_map(compile).collect();
        let outputs = outputs.iter().map(|output| slots[positions[output] as usize].register).collect();
        let (wide_doubles, wide_intervals) = Default::default();
        Self {
            inputs: inputs.len(),
            constants,
            instructions,
            hoisted,
            registers,
            outputs,
            wide_doubles,
            wide_intervals,
        }
    }

    /// The instructions in one run: the measure of work that budgets use.
    pub fn cost(&self) -> usize {
        self.instructions.len() - self.hoisted
    }

    /// Registers for running this tape. Make one for each thread and reuse it: a run allocates nothing.
    pub fn evaluator<S: Scalar>(&self, precision: S::Precision) -> Evaluator<'_, S> {
        let (registers, alarm) = self.prepared(precision);
        Evaluator {
            tape: self,
            registers,
            outputs: vec![S::integer(0); self.outputs.len()],
            alarm,
            wide_runs: 0,
        }
    }

    /// Registers that hold all that uses no input, and the alarm that computing it has raised.
    fn prepared<S: Scalar>(&self, precision: S::Precision) -> (Vec<S>, S) {
        let zero = S::integer(0);
        let mut registers = vec![zero.clone(); self.registers];
        for (register, constant) in registers[self.inputs..].iter_mut().zip(&self.constants) {
            *register = match constant {
                Constant::Rational(value) => S::rational(value, precision),
                Constant::Pi => S::pi(precision),
                Constant::Undefined => zero.clone() / zero.clone(),
            };
        }
        let mut alarm = zero;
        execute(&self.instructions[..self.hoisted], &mut registers, &[], &mut [], &mut alarm);
        registers[self.inputs..].iter().for_each(|constant| constant.watch(Use::Factor, &mut alarm));
        (registers, alarm)
    }

    fn run_wide<M: Mantissa>(&self, prepared: &OnceLock<Vec<Wide<M>>>, inputs: &[M]) -> Vec<Wide<M>> {
        let mut registers = prepared.get_or_init(|| self.prepared(()).0).clone();
        registers
            .iter_mut()
            .zip(&inputs[..self.inputs])
            .for_each(|(register, &input)| *register = input.into());
        let mut alarm = M::integer(0).into();
        let mut outputs = vec![alarm; self.outputs.len()];
        execute(&self.instructions[self.hoisted..], &mut registers, &self.outputs, &mut outputs, &mut alarm);
        outputs
    }

    /// The outputs, with no limit to their size.
    pub(crate) fn wide_doubles(&self, inputs: &[f64]) -> Vec<Wide<f64>> {
        self.run_wide(&self.wide_doubles, inputs)
    }

    pub(crate) fn wide_intervals(&self, inputs: &[Interval]) -> Vec<Wide<Interval>> {
        self.run_wide(&self.wide_intervals, inputs)
    }

    /// The leading entries of `inputs`, which a run reads.
    pub(crate) fn read<'a, S>(&self, inputs: &'a [S]) -> &'a [S] {
        &inputs[..self.inputs]
    }
}

impl WideFormula for Tape {
    fn correct_doubles(&self, inputs: &[f64], outputs: &mut [f64]) {
        correct(outputs, self.wide_doubles(inputs));
    }

    fn correct_intervals(&self, inputs: &[Interval], outputs: &mut [Interval]) {
        correct(outputs, self.wide_intervals(inputs));
    }
}

fn correct<M: Mantissa>(outputs: &mut [M], wide: Vec<Wide<M>>) {
    outputs.iter_mut().zip(wide).for_each(|(output, wide)| *output = output.corrected(wide));
}

/// A [`Tape`] with its registers.
#[derive(Clone, Debug)]
pub struct Evaluator<'a, S = f64> {
    tape: &'a Tape,
    registers: Vec<S>,
    outputs: Vec<S>,
    /// As the constants leave it.
    alarm: S,
    /// The runs that were repeated in wide numbers, which budgets must charge for.
    pub wide_runs: usize,
}

impl<S: Scalar> Evaluator<'_, S> {
    /// The outputs for the leading entries of `inputs`, of which there must be enough.
    pub fn run(&mut self, inputs: &[S]) -> &[S] {
        self.run_with_care(inputs);
        &self.outputs
    }

    /// Like [`Self::run`], and gives the alarm if that was raised.
    #[inline]
    pub(crate) fn run_with_care(&mut self, inputs: &[S]) -> Option<S> {
        let Self { tape, registers, outputs, .. } = self;
        let mut alarm = self.alarm.clone();
        registers[..tape.inputs].clone_from_slice(tape.read(inputs));
        execute(&tape.instructions[tape.hoisted..], registers, &tape.outputs, outputs, &mut alarm);
        alarm.is_raised().then(|| {
            self.wide_runs += 1;
            alarm.correct(*tape, tape.read(inputs), outputs);
            alarm
        })
    }

    /// The outputs of the last run.
    #[inline(always)]
    pub fn outputs(&self) -> &[S] {
        &self.outputs
    }

    /// The same, to be corrected in place.
    pub fn outputs_mut(&mut self) -> &mut [S] {
        &mut self.outputs
    }
}

/// Runs the instructions, and then copies the registers named by `sources` to `outputs`.
///
/// An overflow shows in the outputs unless a division or a function hides it, and an underflow matters only
/// there. So sums and products need no watch.
#[inline(never)]
fn execute<S: Scalar>(
    instructions: &[(u32, Instruction)],
    registers: &mut [S],
    sources: &[u32],
    outputs: &mut [S],
    raised: &mut S,
) {
    S::accelerated(
        #[inline(always)]
        move || {
            let mut alarm = raised.clone();
            for &(target, instruction) in instructions {
                let (at, target) = (|register: u32| &registers[register as usize], target as usize);
                match instruction {
                    Instruction::Add(a, b) => registers[target] = at(a).clone() + at(b).clone(),
                    Instruction::Sub(a, b) => registers[target] = at(a).clone() - at(b).clone(),
                    Instruction::Mul(a, b) => registers[target] = at(a).clone() * at(b).clone(),
                    Instruction::Div(a, b) => {
                        at(b).watch(Use::Divisor, &mut alarm);
                        registers[target] = at(a).clone() / at(b).clone();
                    }
                    Instruction::Neg(a) => registers[target] = -at(a).clone(),
                    Instruction::PowInt(a, exponent @ 0..) => registers[target] = at(a).powi(exponent),
                    Instruction::PowInt(a, exponent) => {
                        registers[target] = at(a).powi(exponent);
                        registers[target].watch(Use::Divisor, &mut alarm);
                    }
                    Instruction::Pow(a, b) => {
                        at(a).watch(Use::Factor, &mut alarm);
                        registers[target] = at(a).pow(at(b));
                    }
                    Instruction::Call(function, a) => {
                        let is_log = matches!(function, Function::Log | Function::Log10);
                        at(a).watch(if is_log { Use::Divisor } else { Use::Factor }, &mut alarm);
                        registers[target] = at(a).apply(function);
                        registers[target].watch(Use::Factor, &mut alarm);
                    }
                    Instruction::Switch(switch, a, b) => registers[target] = at(a).switch(switch, at(b)),
                    Instruction::Select(a, b, c) => registers[target] = at(a).select(at(b), at(c)),
                }
            }
            for (output, &register) in outputs.iter_mut().zip(sources) {
                output.clone_from(&registers[register as usize]);
                output.watch(Use::Factor, &mut alarm);
            }
            *raised = alarm;
        },
    );
}
