//! Decimal numbers, read exactly.

use bifurc_algebra::{Field, Rational};

use super::MAX_DIGITS;

/// The bytes of the number that `text` starts with; 0 if it starts with none.
pub(super) fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let after_digits =
        |from: usize| from + bytes[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let whole = after_digits(0);
    let mantissa = if bytes.get(whole) == Some(&b'.') { after_digits(whole + 1) } else { whole };
    if whole == 0 && mantissa <= 1 {
        return 0;
    }
    let Some(exponent) = text[mantissa..].strip_prefix(['e', 'E']) else { return mantissa };
    let digits = text.len() - exponent.strip_prefix(['+', '-', '−', '–']).unwrap_or(exponent).len();
    Some(after_digits(digits)).filter(|&end| end > digits).unwrap_or(mantissa)
}

/// The value of a number that [`number_length`] found, and the worth of its last digit.
pub(super) fn number_value(text: &str) -> Result<(Rational, Rational), String> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    if whole.len() + fraction.len() > MAX_DIGITS {
        return Err(format!("this number has more than {MAX_DIGITS} digits"));
    }
    let magnitude = exponent.trim_start_matches(|c: char| !c.is_ascii_digit()).parse::<usize>();
    let Some(magnitude) = magnitude.ok().filter(|&magnitude| magnitude <= MAX_DIGITS) else {
        return Err(format!("the power of ten in this number is beyond ±{MAX_DIGITS}"));
    };
    let sign = if exponent.starts_with(['-', '−', '–']) { -1 } else { 1 };
    let place = sign * magnitude as i32 - fraction.len() as i32;
    let unit = match 10_i64.checked_pow(place.unsigned_abs()) {
        Some(power) if place >= 0 => power.into(),
        Some(power) => Rational::new(1, power),
        None => Rational::from(10).powi(place),
    };
    let digits = Rational::from_digits(&[whole, fraction].concat()).unwrap_or_default();
    Ok((&digits * &unit, unit))
}
