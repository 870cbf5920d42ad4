//! The built-in functions. Those that are no node of the graph are spelled out in ones that are.

use bifurc_algebra::{Function, Rational, Switch};

use super::{MAX_EXPONENT, Meaning};
use crate::{Expr, Graph};

#[rustfmt::skip]
pub(super) const FUNCTION_NAMES: [&str; 28] = [
    "exp", "log", "ln", "log10", "sqrt", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh",
    "acosh", "atanh", "abs", "heav", "sign", "floor", "ceil", "not", "min", "max", "mod", "atan2", "if",
];

impl Graph {
    /// A call of a built-in function, by its name in a spec.
    pub fn built_in(&mut self, name: &str, arguments: &[Expr]) -> Meaning {
        let value = match (name, arguments) {
            ("min" | "max", [first, rest @ ..]) if !rest.is_empty() => {
                let switch = if name == "min" { Switch::Min } else { Switch::Max };
                Some(rest.iter().fold(*first, |best, &next| self.switch(switch, best, next)))
            }
            ("mod", &[a, b]) => {
                let quotient = self.div(a, b);
                let whole = self.call(Function::Floor, quotient);
                let multiple = self.mul(b, whole);
                Some(self.sub(a, multiple))
            }
            ("atan2", &[y, x]) => Some(self.angle(y, x)),
            ("if", &[condition, then, otherwise]) => Some(self.select(condition, then, otherwise)),
            (_, &[argument]) => self.unary(name, argument),
            _ => None,
        };
        let expected = match name {
            _ if value.is_some() || !FUNCTION_NAMES.contains(&name) => return value.map(Ok),
            "min" | "max" => "two or more arguments",
            "mod" | "atan2" => "two arguments",
            "if" => "three arguments",
            _ => "one argument",
        };
        Some(Err(format!("`{name}` takes {expected}, not {}", arguments.len())))
    }

    /// A power, unless its exponent is a constant beyond the limit.
    pub fn bounded_pow(&mut self, base: Expr, exponent: Expr) -> Result<Expr, String> {
        if self.as_constant(exponent).is_some_and(|value| value.abs() > Rational::from(MAX_EXPONENT)) {
            return Err(format!("this exponent is beyond ±{MAX_EXPONENT}"));
        }
        Ok(self.pow(base, exponent))
    }

    /// 1 where `value` is zero, else 0.
    pub fn not(&mut self, value: Expr) -> Expr {
        self.switch(Switch::Equal, value, Expr::ZERO)
    }

    /// 1 where neither operand is zero, else 0.
    pub fn and(&mut self, a: Expr, b: Expr) -> Expr {
        let second = self.select(b, Expr::ONE, Expr::ZERO);
        self.select(a, second, Expr::ZERO)
    }

    /// 0 where both operands are zero, else 1.
    pub fn or(&mut self, a: Expr, b: Expr) -> Expr {
        let second = self.select(b, Expr::ONE, Expr::ZERO);
        self.select(a, Expr::ONE, second)
    }

    fn unary(&mut self, name: &str, x: Expr) -> Option<Expr> {
        let function = match name {
            "exp" => Function::Exp,
            "log" | "ln" => Function::Log,
            "sqrt" => Function::Sqrt,
            "sin" => Function::Sin,
            "cos" => Function::Cos,
            "tan" => Function::Tan,
            "asin" => Function::Asin,
            "acos" => Function::Acos,
            "atan" => Function::Atan,
            "sinh" => Function::Sinh,
            "cosh" => Function::Cosh,
            "tanh" => Function::Tanh,
            "abs" => Function::Abs,
            "floor" => Function::Floor,
            _ => return self.composite(name, x),
        };
        Some(self.call(function, x))
    }

    fn composite(&mut self, name: &str, x: Expr) -> Option<Expr> {
        Some(match name {
            "log10" => {
                let ten = self.integer(10);
                let (top, bottom) = (self.call(Function::Log, x), self.call(Function::Log, ten));
                self.div(top, bottom)
            }
            "asinh" | "acosh" => {
                let (square, shift) = (self.powi(x, 2), self.integer(if name == "asinh" { 1 } else { -1 }));
                let radicand = self.add(square, shift);
                let root = self.call(Function::Sqrt, radicand);
                let sum = self.add(x, root);
                self.call(Function::Log, sum)
            }
            "atanh" => {
                let (top, bottom, two) = (self.add(Expr::ONE, x), self.sub(Expr::ONE, x), self.integer(2));
                let ratio = self.div(top, bottom);
                let log = self.call(Function::Log, ratio);
                self.div(log, two)
            }
            "heav" => self.switch(Switch::LessOrEqual, Expr::ZERO, x),
            "sign" => {
                let positive = self.switch(Switch::Less, Expr::ZERO, x);
                let negative = self.switch(Switch::Less, x, Expr::ZERO);
                self.sub(positive, negative)
            }
            "ceil" => {
                let mirrored = self.neg(x);
                let floor = self.call(Function::Floor, mirrored);
                self.neg(floor)
            }
            "not" => self.not(x),
            _ => return None,
        })
    }

    /// The angle of the point (x, y) in (-π, π], from the arctangent of whichever of y/x and x/y is smaller.
    fn angle(&mut self, y: Expr, x: Expr) -> Expr {
        let [flat, steep] = [(y, x), (x, y)].map(|(top, bottom)| {
            let ratio = self.div(top, bottom);
            self.call(Function::Atan, ratio)
        });
        let [left, below] = [x, y].map(|coordinate| self.switch(Switch::Less, coordinate, Expr::ZERO));
        let (pi, two) = (self.pi(), self.integer(2));
        let minus_pi = self.neg(pi);
        let half_turn = self.select(below, minus_pi, pi);
        let (turn, quarter_turn) = (self.select(left, half_turn, Expr::ZERO), self.div(half_turn, two));
        let (flat, steep) = (self.add(flat, turn), self.sub(quarter_turn, steep));
        let steep = self.select(y, steep, Expr::ZERO);
        let [height, width] = [y, x].map(|coordinate| self.call(Function::Abs, coordinate));
        let is_flat = self.switch(Switch::Less, height, width);
        self.select(is_flat, flat, steep)
    }
}
