//! Numbers as people read them.

use crate::Values;

/// Significant digits that are enough to see where something is.
pub const BRIEF: usize = 6;
/// Significant digits of a point that was solved for.
pub(crate) const FULL: usize = 10;

/// `value` to at most `digits` significant digits, in a form that a spec or a flag accepts.
pub fn number(value: f64, digits: usize) -> String {
    if value == 0.0 {
        return "0".to_owned();
    }
    if value.is_nan() {
        return "undefined".to_owned();
    }
    let scientific = format!("{value:.*e}", digits.max(1) - 1);
    let Some((mantissa, exponent)) = scientific.split_once('e') else { return scientific };
    match exponent.parse::<i32>() {
        Ok(exponent @ -4..=6) => {
            let decimals = (digits as i32 - 1 - exponent).max(0) as usize;
            without_trailing_zeros(&format!("{value:.decimals$}")).to_owned()
        }
        _ => format!("{}e{exponent}", without_trailing_zeros(mantissa)),
    }
}

fn without_trailing_zeros(decimal: &str) -> &str {
    if decimal.contains('.') { decimal.trim_end_matches('0').trim_end_matches('.') } else { decimal }
}

/// `a = 1, b = 2`. A long list is cut short, since a discretised model has thousands of variables.
pub fn assignments(values: &Values, digits: usize) -> String {
    listed(values.iter().map(|(name, value)| format!("{name} = {}", number(value, digits))), 16)
}

/// Eigenvalues or multipliers, with conjugate pairs as `re ± im i`.
pub(crate) fn spectrum(values: &[[f64; 2]]) -> String {
    let has_conjugate = |[re, im]: [f64; 2]| {
        values.iter().any(|other| (other[0] - re).hypot(other[1] + im) <= 1e-9 * re.hypot(im))
    };
    let words = values.iter().filter_map(|&[re, im]| {
        if im == 0.0 {
            return Some(number(re, BRIEF));
        }
        let sign = match (has_conjugate([re, im]), im > 0.0) {
            (true, true) => '±',
            (true, false) => return None,
            (false, true) => '+',
            (false, false) => '-',
        };
        Some(format!("{} {sign} {}i", number(re, BRIEF), number(im.abs(), BRIEF)))
    });
    listed(words, 10)
}

/// The first `limit` items between commas, and how many more there are.
pub fn listed(mut items: impl Iterator<Item = String>, limit: usize) -> String {
    let shown = items.by_ref().take(limit).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// `no curves`, `1 curve`, `2 curves`.
pub fn counted(count: usize, one: &str, many: &str) -> String {
    match count {
        0 => format!("no {many}"),
        1 => format!("1 {one}"),
        _ => format!("{count} {many}"),
    }
}

/// The least and the greatest of the finite values.
pub fn extent(values: impl IntoIterator<Item = f64>) -> Option<[f64; 2]> {
    let finite = values.into_iter().filter(|value| value.is_finite());
    finite.map(|value| [value, value]).reduce(|[low, high], [value, _]| [low.min(value), high.max(value)])
}

/// A to Z, then AA, AB and so on.
pub(crate) fn letters(index: usize) -> String {
    let earlier = (index / 26).checked_sub(1).map(letters).unwrap_or_default();
    format!("{earlier}{}", char::from(b'A' + (index % 26) as u8))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short_at_every_scale() {
        let cases = [
            (0.224457218396252, "0.224457"),
            (100000.0, "100000"),
            (0.0004, "0.0004"),
            (-3.9123e-5, "-3.9123e-5"),
            (0.9999999, "1"),
            (2e9, "2e9"),
            (-0.0, "0"),
            (f64::INFINITY, "inf"),
        ];
        for (value, text) in cases {
            assert_eq!(number(value, BRIEF), text);
        }
    }

    #[test]
    fn conjugate_pairs_are_written_once() {
        assert_eq!(spectrum(&[[0.5, 2.0], [0.5, -2.0], [-1.0, 0.0], [1.0, -3.0]]), "0.5 ± 2i, -1, 1 - 3i");
    }

    #[test]
    fn letters_go_on_after_z() {
        assert_eq!([0, 25, 26, 27, 52].map(letters), ["A", "Z", "AA", "AB", "BA"]);
    }
}
