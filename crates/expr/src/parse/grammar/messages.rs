//! What the parser says about text that it cannot read.

use std::ops::Range;

use super::Parser;
use crate::parse::functions::FUNCTION_NAMES;
use crate::parse::lexer::Token;
use crate::{ParseError, suggestion};

pub(super) const DECIMAL_COMMA: &str = "write decimals with a point (0.5), and thousands with no separator";

impl Parser<'_> {
    pub(super) fn error(&self, message: impl Into<String>) -> ParseError {
        ParseError::new(self.span.clone(), message)
    }

    /// An error about what was read from `start` on.
    pub(super) fn error_since(&self, start: usize, message: impl Into<String>) -> ParseError {
        ParseError::new(start..self.previous.end, message)
    }

    pub(super) fn between_digits(&self, comma: usize) -> bool {
        let digit = |c: char| c.is_ascii_digit();
        self.text[..comma].ends_with(digit)
            && self.text.get(comma + 1..).is_some_and(|rest| rest.starts_with(digit))
    }

    pub(super) fn missing_operand(&self) -> ParseError {
        let (before, found) = (&self.text[self.previous.clone()], &self.text[self.span.clone()]);
        match self.token {
            Token::End if before.is_empty() => self.error("the expression is empty"),
            Token::End => ParseError::new(self.previous.clone(), format!("nothing follows `{before}`")),
            Token::Or => {
                self.error("expected a number, a name or `(`, not `|`").help("write `abs(x)` for |x|")
            }
            _ => self.error(format!("expected a number, a name or `(`, not `{found}`")),
        }
    }

    /// The error for a token that follows a whole operand and is no operator.
    pub(super) fn unexpected(&self) -> ParseError {
        let (before, found) = (&self.text[self.previous.clone()], &self.text[self.span.clone()]);
        let both = |message: String| ParseError::new(self.previous.start..self.span.end, message);
        let after_number = before.starts_with(|c: char| c.is_ascii_digit() || c == '.');
        match self.token {
            Token::Number if after_number => {
                both("two numbers with no operator between them".into()).help(DECIMAL_COMMA)
            }
            Token::Number | Token::Name | Token::Open => {
                let error = both(format!("missing `*` between `{before}` and `{found}`"));
                if self.text[..self.previous.start].trim_end().ends_with('/') && self.token == Token::Name {
                    error.help(format!(
                        "this is ambiguous: write `/({before}*{found})` or `/{before}*{found}`"
                    ))
                } else {
                    error.help(format!("write `{before}*{found}`"))
                }
            }
            Token::Close => self.error("unbalanced brackets: this `)` closes nothing"),
            Token::Comma if self.between_digits(self.span.start) => {
                self.error("a comma inside a number is ambiguous").help(DECIMAL_COMMA)
            }
            Token::Equals => {
                self.error("unexpected `=`").help("write the right-hand side alone; `==` compares")
            }
            _ => self.error(format!("unexpected `{found}`")),
        }
    }

    pub(super) fn unknown_name(&self, name: &str, start: usize) -> ParseError {
        if FUNCTION_NAMES.contains(&name) {
            return self
                .error_since(start, format!("`{name}` is a function"))
                .help(format!("write `{name}(...)`"));
        }
        let names = self.scope.names();
        let known = |part: &str| names.iter().any(|name| name == part);
        let mut halves = name.char_indices().take(40).map(|(at, _)| name.split_at(at));
        let help = match halves.find(|(left, right)| known(left) && known(right)) {
            Some((left, right)) => Some(format!("is a `*` missing, as in `{left}*{right}`?")),
            None if name == "e" => Some("write `exp(x)` for e^x".into()),
            None => suggestion(name, names.iter().map(String::as_str)),
        };
        ParseError { help, ..self.error_since(start, format!("unknown name `{name}`")) }
    }

    pub(super) fn unknown_function(&mut self, name: &str, start: usize, open: Range<usize>) -> ParseError {
        let names = self.scope.names();
        let help = suggestion(name, FUNCTION_NAMES.into_iter().chain(names.iter().map(String::as_str)));
        if self.scope.value(self.graph, name).is_none() && name != "pi" {
            let span = start..start + name.len();
            return ParseError { span, message: format!("unknown function `{name}`"), help };
        }
        let error = ParseError::new(start..open.end, format!("missing `*` between `{name}` and `(`"));
        match self.text[open.end..self.previous.end].trim() {
            "t)" => error.help(format!("write `{name}` for `{name}(t)`")),
            _ => error.help(format!("`{name}` is no function: write `{name}*(...)`")),
        }
    }
}
