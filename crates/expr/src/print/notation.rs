//! The marks of each notation, and how it sets names and numbers.

use std::fmt::Write;

use bifurc_algebra::{Field, Rational};

use crate::plain_spelling;
use crate::spelling::GREEK;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// The syntax of a spec.
    Text,
    /// For math mode, with `amsmath`.
    Latex,
    /// Presentation markup, to go inside a `<math>` element.
    MathMl,
}

/// In a template, `@` stands for the next operand.
pub(super) struct Marks {
    pub plus: &'static str,
    pub minus: &'static str,
    pub sign: &'static str,
    pub times: &'static str,
    /// The product sign before a digit.
    pub dot: &'static str,
    pub ellipsis: &'static str,
    pub brackets: &'static str,
    pub quotient: &'static str,
    pub power: &'static str,
    /// The operands are the function's name and its arguments.
    pub call: &'static str,
    pub comma: &'static str,
    pub root: &'static str,
    pub absolute: &'static str,
    pub less: &'static str,
    pub less_or_equal: &'static str,
    pub equal: &'static str,
}

const TEXT: Marks = Marks {
    plus: " + ",
    minus: " - ",
    sign: "-",
    times: "*",
    dot: "*",
    ellipsis: "…",
    brackets: "(@)",
    quotient: "@/@",
    power: "@^@",
    call: "@(@)",
    comma: ", ",
    root: "sqrt(@)",
    absolute: "abs(@)",
    less: " < ",
    less_or_equal: " <= ",
    equal: " == ",
};

const LATEX: Marks = Marks {
    times: r"\,",
    dot: r" \cdot ",
    ellipsis: r"\dots",
    brackets: r"\left(@\right)",
    quotient: r"\frac{@}{@}",
    power: "{@}^{@}",
    call: r"\operatorname{@}\left(@\right)",
    root: r"\sqrt{@}",
    absolute: r"\left|@\right|",
    less_or_equal: r" \le ",
    equal: " = ",
    ..TEXT
};

const MATHML: Marks = Marks {
    plus: "<mo>+</mo>",
    minus: "<mo>−</mo>",
    sign: "<mo>−</mo>",
    times: "<mspace width=\"0.17em\"/>",
    dot: "<mo>⋅</mo>",
    ellipsis: "<mo>…</mo>",
    brackets: "<mrow><mo>(</mo>@<mo>)</mo></mrow>",
    quotient: "<mfrac><mrow>@</mrow><mrow>@</mrow></mfrac>",
    power: "<msup><mrow>@</mrow><mrow>@</mrow></msup>",
    call: "<mi>@</mi><mrow><mo>(</mo>@<mo>)</mo></mrow>",
    comma: "<mo>,</mo>",
    root: "<msqrt>@</msqrt>",
    absolute: "<mrow><mo>|</mo>@<mo>|</mo></mrow>",
    less: "<mo>&lt;</mo>",
    less_or_equal: "<mo>≤</mo>",
    equal: "<mo>=</mo>",
};

impl Notation {
    pub(super) fn marks(self) -> &'static Marks {
        match self {
            Self::Text => &TEXT,
            Self::Latex => &LATEX,
            Self::MathMl => &MATHML,
        }
    }

    /// A name as it is typeset: `beta_1` and `beta1` are a Greek letter with a subscript.
    /// Any text may be given; it stays text.
    pub fn name(self, name: &str) -> String {
        if self == Self::Text {
            return name.into();
        }
        let plain = plain_spelling(name);
        let digits = plain.trim_end_matches(|c: char| c.is_ascii_digit()).len();
        let (stem, subscript) = plain.split_once('_').unwrap_or(plain.split_at(digits));
        if stem.is_empty() || subscript.split('_').any(str::is_empty) {
            return self.word(&plain);
        }
        let indices: Vec<String> = subscript.split('_').map(|index| self.word(index)).collect();
        match self {
            Self::MathMl => {
                format!("<msub>{}<mrow>{}</mrow></msub>", self.word(stem), indices.join(MATHML.comma))
            }
            _ => format!("{}_{{{}}}", self.word(stem), indices.join(",")),
        }
    }

    fn word(self, word: &str) -> String {
        let greek = GREEK.iter().find(|greek| greek.0 == word);
        let numeric = word.bytes().all(|byte| byte.is_ascii_digit());
        match (self, greek) {
            _ if numeric => self.digits(word),
            (Self::MathMl, Some((_, letter))) => format!("<mi>{letter}</mi>"),
            (Self::MathMl, None) => {
                format!("<mi>{}</mi>", word.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;"))
            }
            (_, Some((command, _))) => format!("\\{command}"),
            _ if word.len() == 1 && word.bytes().all(|byte| byte.is_ascii_alphabetic()) => word.into(),
            _ if word.bytes().all(|byte| byte.is_ascii_alphanumeric()) => format!(r"\mathit{{{word}}}"),
            _ => format!(r"\textit{{{}}}", latex_text(word)),
        }
    }

    pub(super) fn digits(self, digits: &str) -> String {
        if self == Self::MathMl { format!("<mn>{digits}</mn>") } else { digits.into() }
    }
}

fn latex_text(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' => {
                let _ = write!(escaped, r"\symbol{{{}}}", character as u32);
            }
            _ if character.is_control() => escaped.push(' '),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// A positive number as people would write it, if that is a decimal: its digits and its power of ten.
pub(super) fn decimal(value: &Rational) -> Option<(String, i64)> {
    // A denominator that divides a power of ten divides this one.
    let places = value.denominator().bits() - 2;
    let scaled = value * &Rational::from(10).powi(places as i32);
    let all_digits = scaled.is_integer().then(|| scaled.to_string())?;
    let digits = all_digits.trim_end_matches('0');
    let exponent = all_digits.len() as i64 - places as i64 - 1;
    let whole = exponent + 1;
    Some(match usize::try_from(whole) {
        _ if digits.is_empty() => ("0".into(), 0),
        Ok(whole @ 1..) if whole < digits.len() => (format!("{}.{}", &digits[..whole], &digits[whole..]), 0),
        Ok(whole @ 1..) if whole <= digits.len() + 6 => (format!("{digits:0<whole$}"), 0),
        _ if (-4..=0).contains(&whole) => (format!("0.{}{digits}", "0".repeat(-whole as usize)), 0),
        _ if digits.len() == 1 => (digits.into(), exponent),
        _ => (format!("{}.{}", &digits[..1], &digits[1..]), exponent),
    })
}
