//! Typeset text: Greek letters, italics, subscripts, and its measures in the bundled font.
//!
//! plotters passes labels on as plain strings, so a change of face travels inside the string as a private-use
//! character. [`plain`] removes those from a user's text.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId};

use crate::markup::printable;

/// How a run of characters is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Setting {
    Upright,
    Italic,
    Subscript,
    Superscript,
}

const SWITCHES: [(char, Setting); 4] = [
    ('\u{e000}', Setting::Upright),
    ('\u{e001}', Setting::Italic),
    ('\u{e002}', Setting::Subscript),
    ('\u{e003}', Setting::Superscript),
];

/// The height of a capital letter, in ems.
pub(super) const CAP_HEIGHT: f64 = 0.73;

impl Setting {
    /// The size of its letters and the rise of its baseline, in ems of the surrounding text.
    pub(super) fn size_and_rise(self) -> (f64, f64) {
        match self {
            Self::Upright | Self::Italic => (1.0, 0.0),
            Self::Subscript => (0.72, -0.2),
            Self::Superscript => (0.72, 0.38),
        }
    }

    /// The face and glyph for `character`; the upright face has the wider repertoire.
    pub(super) fn glyph(self, character: char) -> (&'static Face<'static>, GlyphId) {
        static FACES: LazyLock<[Face<'static>; 2]> = LazyLock::new(|| {
            [dejavu::sans::regular(), dejavu::sans::oblique()]
                .map(|data| Face::parse(data, 0).expect("the bundled font is valid"))
        });
        let [upright, oblique] = &*FACES;
        match oblique.glyph_index(character).filter(|_| self == Self::Italic) {
            Some(glyph) => (oblique, glyph),
            None => (upright, upright.glyph_index(character).unwrap_or_default()),
        }
    }

    /// In ems of the surrounding text.
    pub(super) fn advance(self, character: char) -> f64 {
        let (face, glyph) = self.glyph(character);
        let units = face.glyph_hor_advance(glyph).unwrap_or(0);
        self.size_and_rise().0 * f64::from(units) / f64::from(face.units_per_em())
    }

    /// `text` in this setting, after which the text is upright again.
    pub(super) fn apply(self, text: &str) -> String {
        format!("{}{}{}", SWITCHES[self as usize].0, plain(text), SWITCHES[0].0)
    }
}

fn switch(character: char) -> Option<Setting> {
    SWITCHES.iter().find(|switch| switch.0 == character).map(|switch| switch.1)
}

/// The runs of typeset `text` that are not empty.
pub(super) fn runs(text: &str) -> impl Iterator<Item = (Setting, &str)> {
    let settings = std::iter::once(Setting::Upright).chain(text.chars().filter_map(switch));
    settings.zip(text.split(|c| switch(c).is_some())).filter(|(_, run)| !run.is_empty())
}

/// The width of typeset `text` at a font size of `size`.
pub(super) fn width(text: &str, size: f64) -> f64 {
    size * runs(text).flat_map(|(setting, run)| run.chars().map(move |c| setting.advance(c))).sum::<f64>()
}

/// Typeset `text`, ending in an ellipsis if it had to be cut to fit in `room`.
pub(super) fn shortened(text: &str, size: f64, room: f64) -> String {
    if width(text, size) <= room {
        return text.to_owned();
    }
    let (mut setting, mut used) = (Setting::Upright, size);
    let fitting = text.chars().take_while(|&character| {
        match switch(character) {
            Some(next) => setting = next,
            None => used += size * setting.advance(character),
        }
        used <= room
    });
    fitting.chain([SWITCHES[0].0, '…']).collect()
}

/// Any text, to be shown as it is.
pub(super) fn plain(text: &str) -> String {
    printable(text).filter(|&character| switch(character).is_none()).collect()
}

/// A number with a true minus sign, and `e-5` as a power of ten.
pub(super) fn numeral(text: &str) -> String {
    let text = text.replace('-', "−");
    match text.split_once('e').filter(|_| text.ends_with(|c: char| c.is_ascii_digit())) {
        None => text,
        Some((mantissa, exponent)) => {
            let factor = if mantissa.trim_start_matches('−') == "1" {
                mantissa.trim_end_matches('1').to_owned()
            } else {
                format!("{mantissa}×")
            };
            format!("{factor}10{}", Setting::Superscript.apply(exponent))
        }
    }
}

/// A name as a mathematician writes it: `beta` as β, `c1` as c₁, `gamma_v` as γ with a subscript v.
pub(super) fn symbol(name: &str) -> String {
    let name = name.trim_end_matches('_');
    let (base, subscript) = match name.split_once('_') {
        Some((base, subscript)) => (base, subscript),
        None => name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len()),
    };
    let base = greek(base);
    // A word such as `total_cases` is no symbol with an index.
    if base.is_empty() || (base.chars().count() > 3 && name.contains('_')) {
        return plain(name);
    }
    let setting = if base.chars().count() <= 2 { Setting::Italic } else { Setting::Upright };
    let subscript = subscript.split('_').map(greek).collect::<Vec<_>>().join(",");
    setting.apply(&base) + &Setting::Subscript.apply(&subscript)
}

/// `name = value`.
pub(super) fn equation(name: &str, value: f64, digits: usize) -> String {
    format!("{} = {}", symbol(name), numeral(&crate::number::number(value, digits)))
}

fn greek(word: &str) -> String {
    const NAMES: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho \
                         varsigma sigma tau upsilon phi chi psi omega";
    let mut rest = word.chars();
    let first = rest.next().unwrap_or_default();
    let lowered = format!("{}{}", first.to_ascii_lowercase(), rest.as_str());
    match NAMES.split(' ').zip('α'..='ω').find(|&(name, _)| name == lowered) {
        Some((_, letter)) if first.is_ascii_uppercase() => letter.to_uppercase().collect(),
        Some((_, letter)) => letter.to_string(),
        None => word.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::Setting::{Italic, Subscript, Superscript, Upright};
    use super::*;

    #[test]
    fn names_become_symbols() {
        let cases: [(&str, &[(Setting, &str)]); 7] = [
            ("beta", &[(Italic, "β")]),
            ("Omega2", &[(Italic, "Ω"), (Subscript, "2")]),
            ("phi_mu", &[(Italic, "φ"), (Subscript, "μ")]),
            ("sigma", &[(Italic, "σ")]),
            ("iapp", &[(Upright, "iapp")]),
            ("total_cases", &[(Upright, "total_cases")]),
            ("_x", &[(Upright, "_x")]),
        ];
        for (name, expected) in cases {
            assert_eq!(runs(&symbol(name)).collect::<Vec<_>>(), expected, "{name}");
        }
    }

    #[test]
    fn exponents_become_powers_of_ten() {
        assert_eq!(runs(&numeral("-1e-5")).collect::<Vec<_>>(), [(Upright, "−10"), (Superscript, "−5")]);
        assert_eq!(runs(&numeral("2.1e8")).collect::<Vec<_>>(), [(Upright, "2.1×10"), (Superscript, "8")]);
    }

    #[test]
    fn a_users_text_cannot_change_the_setting() {
        assert_eq!(runs(&plain("a\u{e002}b")).collect::<Vec<_>>(), [(Upright, "ab")]);
    }
}
