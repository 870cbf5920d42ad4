//! The grammar, read by precedence climbing.

mod messages;

use std::borrow::Cow;
use std::ops::Range;

use bifurc_algebra::{Rational, Switch};
use smallvec::SmallVec;

use super::lexer::{Token, next_token};
use super::number::number_value;
use super::{Comparison, MAX_DEPTH, MAX_TOKENS, ParseError, Relation, Scope, Syntax};
use crate::{Expr, Graph, Node, plain_spelling};
use messages::DECIMAL_COMMA;

type Parsed<T = Expr> = Result<T, ParseError>;

/// How tightly an operator binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Nothing,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Power,
}

pub(super) struct Parser<'a> {
    graph: &'a mut Graph,
    scope: &'a mut dyn Scope,
    syntax: Syntax,
    text: &'a str,
    token: Token,
    span: Range<usize>,
    /// The span of the token before.
    previous: Range<usize>,
    depth: usize,
    tokens_read: usize,
    /// The value of `i'` inside a sum.
    summation_index: Option<i64>,
}

impl<'a> Parser<'a> {
    pub fn new(graph: &'a mut Graph, text: &'a str, scope: &'a mut dyn Scope) -> Parsed<Self> {
        let (token, span) = next_token(text, 0)?;
        let syntax = scope.syntax();
        Ok(Self {
            graph,
            scope,
            syntax,
            text,
            token,
            span,
            previous: 0..0,
            depth: 0,
            tokens_read: 0,
            summation_index: None,
        })
    }

    pub fn whole_expression(mut self) -> Parsed {
        let value = self.expression(Binding::Nothing)?;
        self.end(value)
    }

    pub fn whole_relation(mut self) -> Parsed<Relation> {
        let left = self.expression(Binding::Comparison)?;
        let comparison = match self.token {
            Token::Equals | Token::DoubleEquals => Comparison::Equal,
            Token::Less => Comparison::Less,
            Token::LessOrEqual => Comparison::LessOrEqual,
            Token::Greater => Comparison::Greater,
            Token::GreaterOrEqual => Comparison::GreaterOrEqual,
            Token::Tilde => return self.approximation(left),
            Token::End | Token::NotEquals => {
                let message =
                    "expected a relation: two sides with `=`, `~`, `<`, `>`, `<=` or `>=` between them";
                return Err(ParseError::new(0..self.text.len(), message));
            }
            _ => return Err(self.unexpected()),
        };
        self.advance()?;
        let right = self.expression(Binding::Comparison)?;
        if self.token == Token::Equals || self.binding() > Binding::Nothing {
            return Err(self.error("a relation has only two sides").help("state each relation separately"));
        }
        self.end(Relation { left, comparison, right })
    }

    fn approximation(mut self, left: Expr) -> Parsed<Relation> {
        self.advance()?;
        let (start, negative) = (self.span.start, self.token == Token::Minus);
        if negative || self.token == Token::Plus {
            self.advance()?;
        }
        if self.token == Token::Number {
            let (value, unit) = self.number()?;
            if self.token == Token::End {
                let right = self.graph.constant(if negative { -value } else { value });
                return Ok(Relation { left, comparison: Comparison::Within(unit), right });
            }
        }
        let error = ParseError::new(start..self.text.len(), "the right side of `~` must be one number");
        Err(error.help("its last digit sets the tolerance, as in `l1 ~ 2.588e-4`"))
    }

    fn advance(&mut self) -> Parsed<()> {
        self.tokens_read += 1;
        if self.tokens_read > MAX_TOKENS {
            return Err(
                self.error(format!("this expression has more than {MAX_TOKENS} tokens, sums written out"))
            );
        }
        self.graph.check_size().map_err(|why| self.error(why))?;
        self.previous = self.span.clone();
        (self.token, self.span) = next_token(self.text, self.span.end)?;
        Ok(())
    }

    fn end<T>(&self, value: T) -> Parsed<T> {
        if self.token == Token::End { Ok(value) } else { Err(self.unexpected()) }
    }

    fn binding(&self) -> Binding {
        use Token::*;
        let xpp = self.syntax == Syntax::Xpp;
        let either = |in_spec, in_xpp| if xpp { in_xpp } else { in_spec };
        match self.token {
            Or => either(Binding::Or, Binding::Sum),
            And => either(Binding::And, Binding::Product),
            DoubleEquals | NotEquals | Less | LessOrEqual | Greater | GreaterOrEqual => {
                either(Binding::Comparison, Binding::Power)
            }
            Plus | Minus => Binding::Sum,
            Times | Over => Binding::Product,
            Power | Superscript(_) => Binding::Power,
            _ => Binding::Nothing,
        }
    }

    /// The longest expression whose operators bind more tightly than `floor`.
    fn expression(&mut self, floor: Binding) -> Parsed {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(self.error(format!("this expression is nested more than {MAX_DEPTH} levels deep")));
        }
        let mut left = self.operand(floor)?;
        let mut compared = false;
        while self.binding() > floor {
            let (operator, binding, start) = (self.token, self.binding(), self.span.start);
            if compared && binding == Binding::Comparison {
                return Err(self.error("comparisons cannot be chained").help("write `a < x & x < b`"));
            }
            compared = binding == Binding::Comparison;
            self.advance()?;
            let right = match operator {
                Token::Superscript(exponent) => self.graph.integer(exponent),
                Token::Power if self.syntax == Syntax::Spec => self.expression(Binding::Product)?,
                _ => self.expression(binding)?,
            };
            left = self.combine(operator, left, right).map_err(|why| self.error_since(start, why))?;
        }
        self.depth -= 1;
        Ok(left)
    }

    fn combine(&mut self, operator: Token, a: Expr, b: Expr) -> Result<Expr, String> {
        let graph = &mut *self.graph;
        Ok(match operator {
            Token::Plus => graph.add(a, b),
            Token::Minus => graph.sub(a, b),
            Token::Times => graph.mul(a, b),
            Token::Over => {
                self.scope.notice(graph, Node::Div(a, b));
                graph.div(a, b)
            }
            Token::Less => graph.switch(Switch::Less, a, b),
            Token::Greater => graph.switch(Switch::Less, b, a),
            Token::LessOrEqual => graph.switch(Switch::LessOrEqual, a, b),
            Token::GreaterOrEqual => graph.switch(Switch::LessOrEqual, b, a),
            Token::DoubleEquals => graph.switch(Switch::Equal, a, b),
            Token::NotEquals => {
                let equal = graph.switch(Switch::Equal, a, b);
                graph.not(equal)
            }
            Token::And => graph.and(a, b),
            Token::Or => graph.or(a, b),
            _ => {
                let power = graph.bounded_pow(a, b)?;
                self.scope.notice(graph, Node::Pow(a, b));
                power
            }
        })
    }

    fn operand(&mut self, floor: Binding) -> Parsed {
        match self.token {
            sign @ (Token::Plus | Token::Minus) => {
                self.advance()?;
                let value = self.expression(floor.max(Binding::Product))?;
                Ok(if sign == Token::Minus { self.graph.neg(value) } else { value })
            }
            Token::Number => self.number().map(|(value, _)| self.graph.constant(value)),
            Token::Open => self.bracketed(),
            Token::Name => self.name(),
            _ => Err(self.missing_operand()),
        }
    }

    fn number(&mut self) -> Parsed<(Rational, Rational)> {
        let value = number_value(&self.text[self.span.clone()]).map_err(|why| self.error(why))?;
        self.advance()?;
        Ok(value)
    }

    fn bracketed(&mut self) -> Parsed {
        let open = self.span.clone();
        self.advance()?;
        let value = self.expression(Binding::Nothing)?;
        self.close(open)?;
        Ok(value)
    }

    fn close(&mut self, open: Range<usize>) -> Parsed<()> {
        match self.token {
            Token::Close => self.advance(),
            Token::End => Err(ParseError::new(open, "unbalanced brackets: this `(` is never closed")),
            _ => Err(self.unexpected()),
        }
    }

    /// The spelling under which `name` would be built in.
    fn built_in_spelling(&self, name: &'a str) -> Cow<'a, str> {
        match self.syntax {
            Syntax::Spec => plain_spelling(name),
            Syntax::Xpp => plain_spelling(name).to_lowercase().into(),
        }
    }

    fn name(&mut self) -> Parsed {
        let (name, start) = (&self.text[self.span.clone()], self.span.start);
        self.advance()?;
        // In XPPAUT `not` is an operator that binds like a product, so `not(a)==5` denies the comparison.
        if self.syntax == Syntax::Xpp && self.token == Token::Open && name.eq_ignore_ascii_case("not") {
            let denied = self.expression(Binding::Product)?;
            return Ok(self.graph.not(denied));
        }
        if self.token == Token::Open {
            return self.call(name, start);
        }
        if let (Token::Prime, "i" | "I", Some(index)) = (self.token, name, self.summation_index) {
            self.advance()?;
            return Ok(self.graph.integer(index));
        }
        match self.scope.value(self.graph, name) {
            Some(meaning) => meaning.map_err(|why| self.error_since(start, why)),
            None if self.built_in_spelling(name) == "pi" => Ok(self.graph.pi()),
            None => Err(self.unknown_name(name, start)),
        }
    }

    fn call(&mut self, name: &'a str, start: usize) -> Parsed {
        let open = self.span.clone();
        let mut arguments = SmallVec::<[Expr; 3]>::new();
        while arguments.is_empty() || self.token == Token::Comma {
            self.advance()?;
            arguments.push(self.expression(Binding::Nothing)?);
        }
        self.close(open.clone())?;
        let spelling = self.built_in_spelling(name);
        match (self.syntax, &*spelling, &arguments[..]) {
            (Syntax::Xpp, "if", &[condition]) => {
                let (then, otherwise) = (self.clause("then")?, self.clause("else")?);
                return Ok(self.graph.select(condition, then, otherwise));
            }
            (Syntax::Xpp, "sum", &[first, last]) if self.at_word("of") => {
                return self.summation(first, last, start);
            }
            _ => {}
        }
        let own = self.scope.call(self.graph, name, &arguments);
        match own.or_else(|| self.graph.built_in(&spelling, &arguments)) {
            Some(Ok(value)) => {
                let node = self.graph.node(value);
                self.scope.notice(self.graph, node);
                Ok(value)
            }
            Some(Err(why)) => {
                let error = self.error_since(start, why);
                let mut commas = self.text[error.span.clone()].match_indices(',');
                let decimal = error.message.contains("one argument")
                    && commas.any(|(at, _)| self.between_digits(start + at));
                Err(if decimal { error.help(DECIMAL_COMMA) } else { error })
            }
            None => Err(self.unknown_function(name, start, open)),
        }
    }

    fn at_word(&self, word: &str) -> bool {
        self.token == Token::Name && self.text[self.span.clone()].eq_ignore_ascii_case(word)
    }

    /// `word(expression)`.
    fn clause(&mut self, word: &str) -> Parsed {
        if self.at_word(word) {
            self.advance()?;
            if self.token == Token::Open {
                return self.bracketed();
            }
        }
        Err(self.error(format!("expected `{word}(...)`")))
    }

    /// Reads the term of a sum once for each value of its index.
    fn summation(&mut self, first: Expr, last: Expr, start: usize) -> Parsed {
        let whole = |bound| self.graph.as_constant(bound).and_then(Rational::to_i64);
        let (Some(first), Some(last)) = (whole(first), whole(last)) else {
            return Err(self.error_since(start, "the bounds of a sum must be whole numbers"));
        };
        let (outer_index, of) = (self.summation_index, self.span.clone());
        let mut total = Expr::ZERO;
        for index in first..=last.max(first) {
            (self.token, self.span, self.summation_index) = (Token::Name, of.clone(), Some(index));
            let term = self.clause("of")?;
            total = self.graph.add(total, term);
        }
        self.summation_index = outer_index;
        Ok(if first <= last { total } else { Expr::ZERO })
    }
}
