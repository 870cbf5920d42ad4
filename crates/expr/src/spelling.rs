//! The ways in which one name can be spelled.

use std::borrow::Cow;

/// The letters that LaTeX has a command for, by that command.
#[rustfmt::skip]
pub(crate) const GREEK: [(&str, char); 38] = [
    ("alpha", 'α'), ("beta", 'β'), ("gamma", 'γ'), ("delta", 'δ'), ("epsilon", 'ε'), ("zeta", 'ζ'), ("eta", 'η'),
    ("theta", 'θ'), ("iota", 'ι'), ("kappa", 'κ'), ("lambda", 'λ'), ("mu", 'μ'), ("nu", 'ν'), ("xi", 'ξ'),
    ("pi", 'π'), ("rho", 'ρ'), ("sigma", 'σ'), ("tau", 'τ'), ("upsilon", 'υ'), ("phi", 'φ'), ("chi", 'χ'),
    ("psi", 'ψ'), ("omega", 'ω'), ("Gamma", 'Γ'), ("Delta", 'Δ'), ("Theta", 'Θ'), ("Lambda", 'Λ'), ("Xi", 'Ξ'),
    ("Pi", 'Π'), ("Sigma", 'Σ'), ("Phi", 'Φ'), ("Psi", 'Ψ'), ("Omega", 'Ω'),
    // Second forms of a letter: the micro sign, and the variants that typeset papers use.
    ("mu", '\u{b5}'), ("epsilon", 'ϵ'), ("theta", 'ϑ'), ("phi", 'ϕ'), ("rho", 'ϱ'),
];

/// The upright letter for a mathematical italic one, which is what copying from a PDF gives.
fn upright(letter: char) -> char {
    let shifted =
        |from: char, to: char| char::from_u32(letter as u32 - from as u32 + to as u32).unwrap_or(letter);
    match letter {
        '𝐴'..='𝑍' => shifted('𝐴', 'A'),
        '𝑎'..='𝑧' => shifted('𝑎', 'a'),
        '𝛢'..='𝛺' => shifted('𝛢', 'Α'),
        '𝛼'..='𝜔' => shifted('𝛼', 'α'),
        '₀'..='₉' => shifted('₀', '0'),
        'ℎ' => 'h',
        '𝜖' => 'ε',
        '𝜙' => 'φ',
        _ => letter,
    }
}

/// `name` as it is typed on a keyboard: `beta1` for `β₁`.
pub fn plain_spelling(name: &str) -> Cow<'_, str> {
    if name.is_ascii() {
        return name.into();
    }
    let mut plain = String::new();
    for letter in name.chars().map(upright) {
        match GREEK.iter().find(|greek| greek.1 == letter) {
            Some((spelled, _)) => plain.push_str(spelled),
            None => plain.push(letter),
        }
    }
    plain.into()
}

/// A question that offers the candidate closest to `name`, if one is close.
pub fn suggestion<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    const LONGEST: usize = 100;
    let folded = |name: &str| plain_spelling(name).to_lowercase();
    let wanted = Some(folded(name)).filter(|wanted| wanted.len() <= LONGEST)?;
    let (distance, closest) = candidates
        .into_iter()
        .filter(|candidate| candidate.len() <= LONGEST)
        .map(|candidate| (strsim::osa_distance(&wanted, &folded(candidate)), candidate))
        .min_by_key(|&(distance, _)| distance)?;
    (3 * distance <= wanted.len() + 1).then(|| format!("did you mean `{closest}`?"))
}
