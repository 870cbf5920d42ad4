//! What one node prints as: marks and operands, with brackets where precedence needs them.

use std::borrow::Cow;

use bifurc_algebra::{Function, Rational, Sigmoid, Switch};

use super::notation::{Notation, decimal};
use crate::{Expr, Graph, Node};

/// How tightly a printed expression holds together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Comparison,
    Sum,
    Product,
    Power,
    Atom,
}

#[derive(Clone, Debug)]
pub(super) enum Piece {
    Text(Cow<'static, str>),
    /// A leading minus.
    Sign,
    /// An expression, in brackets if it is below that level.
    Operand(Expr, Level),
}

/// Printed matter, with its level.
#[derive(Clone)]
struct Block(Level, Vec<Piece>);

fn text(level: Level, text: impl Into<Cow<'static, str>>) -> Block {
    Block(level, vec![Piece::Text(text.into())])
}

/// A node still to be laid out. It brings its own brackets, so it needs no more.
fn operand(expr: Expr, least: Level) -> Block {
    Block(Level::Atom, vec![Piece::Operand(expr, least)])
}

fn fill<const N: usize>(level: Level, template: &'static str, operands: [Block; N]) -> Block {
    let (mut pieces, mut operands) = (Vec::new(), operands.into_iter());
    for part in template.split('@') {
        pieces.push(Piece::Text(part.into()));
        pieces.extend(operands.next().into_iter().flat_map(|block| block.1));
    }
    Block(level, pieces)
}

fn infix(level: Level, left: Block, mark: &'static str, right: Block) -> Block {
    Block(level, [left.1, vec![Piece::Text(mark.into())], right.1].concat())
}

fn negated(mut block: Block) -> Block {
    block.1.insert(0, Piece::Sign);
    Block(Level::Sum, block.1)
}

impl Notation {
    fn at_least(self, least: Level, block: Block) -> Block {
        if block.0 >= least { block } else { fill(Level::Atom, self.marks().brackets, [block]) }
    }

    /// The level that an operand needs in a line of text; none where it is set above or below the line.
    fn stacked(self, in_text: Level) -> Level {
        if self == Self::Text { in_text } else { Level::Comparison }
    }

    fn quotient(self, top: Block, bottom: Block) -> Block {
        fill(
            Level::Product,
            self.marks().quotient,
            [self.at_least(self.stacked(Level::Product), top), bottom],
        )
    }

    fn call(self, name: &'static str, arguments: &[Expr]) -> Block {
        let arguments = arguments.iter().map(|&argument| operand(argument, Level::Comparison));
        let list = arguments.reduce(|list, next| infix(Level::Atom, list, self.marks().comma, next));
        self.applied(name, list.unwrap_or(text(Level::Atom, "")))
    }

    fn applied(self, name: &'static str, arguments: Block) -> Block {
        fill(Level::Atom, self.marks().call, [text(Level::Atom, name), arguments])
    }

    fn one_plus(self, term: Block) -> Block {
        infix(Level::Sum, self.whole(1), self.marks().plus, term)
    }

    fn sigmoid(self, sigmoid: Sigmoid, u: Expr) -> Block {
        let rise = self.call("exp", &[u]);
        let sum = self.one_plus(rise.clone());
        let (top, bottom) = match sigmoid {
            Sigmoid::Softplus => return self.applied("log", sum),
            Sigmoid::Logistic => (rise, sum),
            Sigmoid::Centred => (self.function(Function::Expm1, u), sum),
            Sigmoid::Density => (
                rise,
                fill(Level::Power, self.marks().power, [self.at_least(Level::Atom, sum), self.exponent(2)]),
            ),
        };
        self.quotient(top, self.at_least(self.stacked(Level::Power), bottom))
    }

    fn whole(self, number: impl ToString) -> Block {
        text(Level::Atom, self.digits(&number.to_string()))
    }

    fn exponent(self, exponent: i64) -> Block {
        self.at_least(self.stacked(Level::Atom), self.number(&exponent.into(), false))
    }

    fn number(self, value: &Rational, decimals: bool) -> Block {
        let size = value.abs();
        let fraction = || self.quotient(self.whole(size.numerator()), self.whole(size.denominator()));
        let block = match decimals.then(|| decimal(&size)).flatten() {
            None if size.is_integer() => self.whole(&size),
            None => fraction(),
            Some((digits, _)) if digits.len() > size.to_string().len() + 4 => fraction(),
            Some((digits, 0)) => self.whole(digits),
            Some((digits, exponent)) if self == Self::Text => self.whole(format!("{digits}e{exponent}")),
            Some((digits, exponent)) => {
                let power = fill(Level::Power, self.marks().power, [self.whole(10), self.exponent(exponent)]);
                infix(Level::Product, self.whole(digits), self.marks().dot, power)
            }
        };
        if value.is_negative() { negated(block) } else { block }
    }

    fn function(self, function: Function, u: Expr) -> Block {
        let inside = |template| fill(Level::Atom, template, [operand(u, Level::Comparison)]);
        let name = match function {
            Function::Sqrt => return inside(self.marks().root),
            Function::Abs => return inside(self.marks().absolute),
            Function::AbsSlope => {
                return self
                    .quotient(operand(u, self.stacked(Level::Product)), inside(self.marks().absolute));
            }
            Function::Exprel(order) => return self.exprel(order, u),
            Function::Expm1 => {
                return infix(Level::Sum, self.call("exp", &[u]), self.marks().minus, self.whole(1));
            }
            Function::Log1p => return self.applied("log", self.one_plus(operand(u, Level::Sum))),
            Function::Share => {
                let bottom = self.at_least(self.stacked(Level::Power), self.one_plus(operand(u, Level::Sum)));
                return self.quotient(operand(u, self.stacked(Level::Product)), bottom);
            }
            Function::Sigmoid(sigmoid) => return self.sigmoid(sigmoid, u),
            Function::Log10 => "log10",
            Function::Asinh => "asinh",
            Function::Exp => "exp",
            Function::Log => "log",
            Function::Sin => "sin",
            Function::Cos => "cos",
            Function::Tan => "tan",
            Function::Asin => "asin",
            Function::Acos => "acos",
            Function::Atan => "atan",
            Function::Sinh => "sinh",
            Function::Cosh => "cosh",
            Function::Tanh => "tanh",
            Function::Floor => "floor",
        };
        self.call(name, &[u])
    }

    /// In elementary functions: E(0) = (exp(u) - 1)/u, and by parts E(k) = (exp(u) - k E(k-1))/u.
    fn exprel(self, order: u8, u: Expr) -> Block {
        let step = |subtracted: Block| {
            let top = infix(Level::Sum, self.call("exp", &[u]), self.marks().minus, subtracted);
            self.quotient(top, operand(u, self.stacked(Level::Power)))
        };
        (1..=order).fold(step(self.whole(1)), |lower, k| match k {
            1 => step(lower),
            _ => step(infix(Level::Product, self.whole(k), self.marks().dot, lower)),
        })
    }
}

impl Graph {
    pub(super) fn layout(&self, expr: Expr, least: Level, notation: Notation, decimals: bool) -> Vec<Piece> {
        use Level::*;
        let marks = notation.marks();
        let compared = |a, mark, b| infix(Comparison, operand(a, Sum), mark, operand(b, Sum));
        let block = match self.node(expr) {
            Node::Constant(_) => notation.number(self.as_constant(expr).unwrap_or(&Rational::ZERO), decimals),
            Node::Symbol(_) => text(Atom, notation.name(self.name(expr).unwrap_or_default())),
            Node::Pi if self.find_symbol("pi").is_some() => {
                fill(Atom, marks.call, [text(Atom, "acos"), negated(notation.whole(1))])
            }
            Node::Pi => text(Atom, notation.name("pi")),
            Node::Add(a, b) => infix(Sum, operand(a, Sum), marks.plus, operand(b, Sum)),
            Node::Sub(a, b) => infix(Sum, operand(a, Sum), marks.minus, operand(b, Product)),
            Node::Neg(a) => negated(operand(a, Product)),
            Node::Mul(a, b) => {
                let mark = if self.starts_with_number(b) { marks.dot } else { marks.times };
                infix(Product, operand(a, Product), mark, operand(b, Product))
            }
            Node::Div(a, b) => {
                notation.quotient(operand(a, notation.stacked(Product)), operand(b, notation.stacked(Power)))
            }
            Node::PowInt(a, exponent) => {
                fill(Power, marks.power, [operand(a, Atom), notation.exponent(exponent.into())])
            }
            Node::Pow(a, b) => {
                fill(Power, marks.power, [operand(a, Atom), operand(b, notation.stacked(Atom))])
            }
            Node::Call(function, a) => notation.function(function, a),
            Node::Switch(Switch::Min, a, b) => notation.call("min", &[a, b]),
            Node::Switch(Switch::Max, a, b) => notation.call("max", &[a, b]),
            Node::Switch(Switch::LessOrEqual, Expr::ZERO, b) => notation.call("heav", &[b]),
            Node::Switch(Switch::LessOrEqual, a, b) => compared(a, marks.less_or_equal, b),
            Node::Switch(Switch::Less, a, b) => compared(a, marks.less, b),
            Node::Switch(Switch::Equal, a, b) => compared(a, marks.equal, b),
            Node::Select(condition, a, b) => notation.call("if", &[condition, a, b]),
        };
        notation.at_least(least, block).1
    }

    /// Whether a factor could be misread as more digits, or as the fraction of a mixed number.
    fn starts_with_number(&self, mut expr: Expr) -> bool {
        while let Node::Mul(first, _) | Node::Div(first, _) | Node::PowInt(first, _) | Node::Pow(first, _) =
            self.node(expr)
        {
            expr = first;
        }
        self.as_constant(expr).is_some()
    }
}
