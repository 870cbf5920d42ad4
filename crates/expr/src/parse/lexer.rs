//! Splits text into tokens, taking typographic characters for their plain counterparts.

use std::ops::Range;

use super::ParseError;
use super::number::number_length;

const SUPERSCRIPT_DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Number,
    Name,
    /// An exponent such as `²` or `⁻¹`.
    Superscript(i64),
    Plus,
    Minus,
    Times,
    Over,
    Power,
    Open,
    Close,
    Comma,
    Prime,
    Equals,
    DoubleEquals,
    NotEquals,
    Tilde,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    And,
    Or,
    End,
}

/// The keyboard character that a typographic one stands for. Invisible characters are spaces.
pub fn plain_character(character: char) -> char {
    match character {
        '\0'..='\x7f' => character,
        '−' | '–' | '—' | '‐' | '‑' | '‒' => '-',
        '×' | '·' | '⋅' | '∙' | '•' | '∗' | '\u{2062}' => '*',
        '÷' | '⁄' | '∕' => '/',
        'ˆ' => '^',
        '≈' | '∼' => '~',
        '‘' | '’' | '′' | '´' => '\'',
        '“' | '”' | '„' | '″' | '«' | '»' => '"',
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{2061}' | '\u{feff}' => ' ',
        // The full-width forms of East Asian keyboards.
        '！'..='～' => char::from((character as u32 - 0xfee0) as u8),
        _ if character.is_whitespace() => ' ',
        _ => character,
    }
}

/// The bytes of the name that `text` starts with; 0 if it starts with none.
pub fn name_length(text: &str) -> usize {
    if !text.starts_with(|c| c == '_' || unicode_ident::is_xid_start(c)) {
        return 0;
    }
    let continues =
        |c| unicode_ident::is_xid_continue(c) && plain_character(c) == c || ('₀'..='₉').contains(&c);
    text.find(|c| !continues(c)).unwrap_or(text.len())
}

pub fn is_name(text: &str) -> bool {
    !text.is_empty() && name_length(text) == text.len()
}

/// The first token at or after the byte `from`.
pub(super) fn next_token(text: &str, from: usize) -> Result<(Token, Range<usize>), ParseError> {
    let rest = text[from..].trim_start_matches(|c| plain_character(c).is_whitespace());
    let start = text.len() - rest.len();
    let found = |token, length| Ok((token, start..start + length));
    let mut characters = rest.chars();
    let Some(first) = characters.next() else { return found(Token::End, 0) };
    match (number_length(rest), name_length(rest)) {
        (0, 0) => {}
        (0, length) => return found(Token::Name, length),
        (length, _) => return found(Token::Number, length),
    }
    if let Some((exponent, length)) = superscript(rest) {
        return found(Token::Superscript(exponent), length);
    }
    if let Some(second) = characters.next()
        && let Some(token) = two_characters(plain_character(first), plain_character(second))
    {
        return found(token, first.len_utf8() + second.len_utf8());
    }
    match one_character(plain_character(first)) {
        Some(token) => found(token, first.len_utf8()),
        None => Err(stray(first, start)),
    }
}

fn superscript(text: &str) -> Option<(i64, usize)> {
    let digits = text.strip_prefix(['⁻', '⁺']).unwrap_or(text);
    let rest = digits.trim_start_matches(SUPERSCRIPT_DIGITS);
    let values = digits.chars().map_while(|c| SUPERSCRIPT_DIGITS.iter().position(|&digit| digit == c));
    let value =
        values.map(|digit| digit as i64).reduce(|sum, digit| sum.saturating_mul(10).saturating_add(digit))?;
    Some((if text.starts_with('⁻') { -value } else { value }, text.len() - rest.len()))
}

fn two_characters(first: char, second: char) -> Option<Token> {
    Some(match (first, second) {
        ('*', '*') => Token::Power,
        ('=', '=') => Token::DoubleEquals,
        ('!', '=') => Token::NotEquals,
        ('<', '=') => Token::LessOrEqual,
        ('>', '=') => Token::GreaterOrEqual,
        ('&', '&') => Token::And,
        ('|', '|') => Token::Or,
        _ => return None,
    })
}

fn one_character(character: char) -> Option<Token> {
    Some(match character {
        '+' => Token::Plus,
        '-' => Token::Minus,
        '*' => Token::Times,
        '/' => Token::Over,
        '^' => Token::Power,
        '(' => Token::Open,
        ')' => Token::Close,
        ',' => Token::Comma,
        '\'' => Token::Prime,
        '=' => Token::Equals,
        '≠' => Token::NotEquals,
        '~' => Token::Tilde,
        '<' => Token::Less,
        '≤' | '⩽' => Token::LessOrEqual,
        '>' => Token::Greater,
        '≥' | '⩾' => Token::GreaterOrEqual,
        '&' => Token::And,
        '|' => Token::Or,
        _ => return None,
    })
}

fn stray(character: char, start: usize) -> ParseError {
    let message = match character {
        _ if character.is_control() => format!("unexpected control character U+{:04X}", character as u32),
        _ => format!("unexpected character `{character}`"),
    };
    let error = ParseError::new(start..start + character.len_utf8(), message);
    match character {
        '[' | ']' | '{' | '}' => error.help("only round brackets group terms"),
        '\\' => error.help("write `beta` or `β` for `\\beta`, and `a/b` for `\\frac{a}{b}`"),
        '√' => error.help("write `sqrt(...)`"),
        '%' => error.help("write a percentage as a fraction: 0.05 for 5%"),
        '.' => error.help("write a product with `*`"),
        _ => error,
    }
}
