//! What one line of an `.ode` file states.

use bifurc_expr::{is_name, name_length};

use super::entries::{Entry, entries};
use crate::names::Kind;
use crate::{Cause, Error, Text};

pub(super) enum Statement {
    /// An equation, a fixed quantity or a derived parameter.
    Formula {
        kind: Kind,
        name: Text,
        formula: Text,
    },
    Function {
        name: Text,
        arguments: Vec<String>,
        body: Text,
    },
    /// A table or a network: a function that cannot be treated, which matters only if it is called.
    Untreatable {
        name: String,
        fault: Error,
    },
    Parameters(Vec<Entry>),
    Initial(Vec<Entry>),
    Aux {
        name: Text,
        formula: Text,
    },
    /// The options of an `@` line that bear on the equations.
    Options {
        method: Option<Text>,
        start: Option<Text>,
    },
    Event(Error),
    Done,
    /// It has no bearing on the equations.
    Nothing,
    /// Text that XPPAUT passes over too.
    Prose,
}

pub(super) fn refusal(text: &Text, what: &str) -> Error {
    text.place()
        .error(format!("{what} cannot be treated"))
        .because(Cause::Unsupported)
        .help("only ordinary differential equations are read")
}

pub(super) fn statement(line: &Text) -> Result<Statement, Error> {
    let text = line.as_str().trim();
    if let Some(options) = text.strip_prefix('@') {
        let method = option(line, options, |key| key.starts_with("meth"));
        return Ok(Statement::Options { method, start: option(line, options, |key| key == "t0") });
    }
    if text.starts_with('#') {
        return Err(line.place().error("`#include` is not followed").help("paste that file's lines in here"));
    }
    let (word, rest) = text.split_at(name_length(text));
    let rest = rest.strip_prefix([':', ',']).filter(|list| list.starts_with(' ')).unwrap_or(rest);
    let left = text.split_once('=').map(|(left, _)| left.replace(char::is_whitespace, ""));
    // `p = 3` is a fixed quantity and `p a=3` a parameter.
    let continues_left = left.is_some()
        && (!rest.starts_with(char::is_whitespace) || rest.trim_start().starts_with(['=', '(', '\'', '/']));
    match left {
        Some(left) if continues_left || word.is_empty() || word == "d" && left.ends_with("/dt") => {
            equation(line, &left)
        }
        _ => command(line, word, rest.trim()),
    }
}

/// Whether `text` is the word `done` or XPPAUT's short form of it.
pub(super) fn is_plain_done(text: &str) -> bool {
    let text = text.to_lowercase();
    "done".starts_with(&text) || text.starts_with("done")
}

/// The value of the last option whose key, in lower case, is wanted.
fn option(line: &Text, options: &str, is_wanted: fn(&str) -> bool) -> Option<Text> {
    let pairs = options.match_indices('=').map(|(at, _)| {
        let key = options[..at].trim_end();
        (&key[key.trim_end_matches(char::is_alphanumeric).len()..], options[at + 1..].trim_start())
    });
    let (_, value) = pairs.rev().find(|(key, _)| is_wanted(&key.to_lowercase()))?;
    value.split(|c: char| c == ',' || c.is_whitespace()).next().map(|value| line.of(value))
}

/// A line that starts with a keyword, of which only the first letter or two count.
fn command(line: &Text, word: &str, rest: &str) -> Result<Statement, Error> {
    let keyword = word.to_lowercase();
    let refused = |what: &str| Err(refusal(&line.of(word), &format!("{what} (`{word}`)")));
    let function = |what: &str| {
        let name = &rest[..name_length(rest)];
        Statement::Untreatable {
            name: name.into(),
            fault: refusal(&line.of(word), &format!("the {what} `{name}`")),
        }
    };
    let is_meant =
        |full: &str| rest.contains('=') || full.starts_with(&keyword) || keyword.starts_with(&full[..3]);
    Ok(match keyword.as_bytes() {
        [] if line.as_str().trim().parse::<u32>().is_ok() => {
            let error =
                line.place().error("this is XPPAUT's old format, which starts with the number of equations");
            return Err(error.help("`xppaut -convert FILE` writes it in the present one"));
        }
        [b'd', ..] if !rest.contains('=') => Statement::Done,
        [b'p', ..] if is_meant("parameters") => Statement::Parameters(entries(line, rest)?),
        [b'n', ..] if is_meant("numbers") => Statement::Parameters(entries(line, rest)?),
        [b'i', ..] if is_meant("initial") => Statement::Initial(entries(line, rest)?),
        [b'a', ..] if let Some((name, formula)) = rest.split_once('=') => {
            Statement::Aux { name: line.of(name.trim()), formula: line.of(formula.trim()) }
        }
        [b'w', ..] if is_meant("wiener") => return refused("noise"),
        [b'g', ..] if is_meant("global") => {
            Statement::Event(refusal(&line.of(word), &format!("an event (`{word}`)")))
        }
        [b'm', ..] if is_meant("markov") => return refused("a Markov process"),
        [b'v', b'o', ..] if is_meant("volterra") => return refused("an integral equation"),
        [b's', b'o', ..] if is_meant("solve") => return refused("an algebraic equation"),
        [b'e', b'x', ..] if is_meant("export") => return refused("compiled code"),
        [b't', b'a', ..] if is_meant("table") => function("table"),
        [b's', b'p', ..] if is_meant("special") => function("network"),
        [b's', ..] if is_meant("set") => Statement::Nothing,
        [b'b', ..] if is_meant("bdry") || is_meant("bndry") || is_meant("boundary") => Statement::Nothing,
        [b'o', b'n', ..] if is_meant("only") => Statement::Nothing,
        _ if rest.contains('=') => {
            let error = line.of(word).place().error(format!("unknown keyword `{word}`"));
            return Err(
                error.help("the keywords are par, number, init, aux and done; a comment starts with `#`")
            );
        }
        _ => Statement::Prose,
    })
}

/// A line `left = formula`; `left` comes without its spaces.
fn equation(line: &Text, left: &str) -> Result<Statement, Error> {
    let (written, formula) = line.as_str().split_once('=').unwrap_or_default();
    let (whole_left, formula) = (line.of(written.trim()), line.of(formula.trim()));
    let named = |name: &str| {
        written.find(name).map_or(whole_left.clone(), |at| line.of(&written[at..at + name.len()]))
    };
    if formula.as_str().contains('{') {
        return Err(refusal(&formula, "an integral equation (`int`)"));
    }
    if left == "0" {
        return Err(refusal(line, "an algebraic equation (`0=`)"));
    }
    let derivative =
        || left.strip_prefix(['d', 'D'])?.split_once('/').filter(|sides| sides.1.eq_ignore_ascii_case("dt"));
    let (kind, name) = match (left.strip_suffix('\''), derivative(), left.strip_prefix('!')) {
        (Some(name), ..) | (_, Some((name, _)), _) => (Kind::Variable, name),
        (.., Some(name)) => (Kind::Parameter, name),
        _ => (Kind::Definition, left),
    };
    if is_name(name) {
        return Ok(Statement::Formula { kind, name: named(name), formula });
    }
    match left.strip_suffix(')').and_then(|call| call.split_once('(')) {
        Some((_, "0")) => Ok(Statement::Initial(entries(line, line.as_str())?)),
        Some((_, "t+1" | "T+1")) => Err(refusal(&whole_left, "a discrete map (`t+1`)")),
        Some((name, arguments)) if is_name(name) && arguments.split(',').all(is_name) => {
            Ok(Statement::Function {
                name: named(name),
                arguments: arguments.split(',').map(super::folded).collect(),
                body: formula,
            })
        }
        _ if name.ends_with('\'') => Err(whole_left
            .place()
            .error("only first derivatives can be given")
            .help("write `x'=v` and an equation for `v'`")),
        _ => {
            let error = whole_left.place().error(format!("`{}` is not a name", whole_left.as_str()));
            Err(error.help(
                "before `=` comes `x'`, `dx/dt`, `x(0)`, `f(x,y)`, `!a` or a name of letters, digits and `_`",
            ))
        }
    }
}
