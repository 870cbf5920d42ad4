//! Names that start with a digit, such as `5HT`. Each gets an underscore in front.

use rustc_hash::FxHashSet;

use super::folded;
use crate::Text;

/// The words of `text` that start with a digit and are no number, with where each starts.
fn candidates(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let is_inside = |c: char| c.is_alphanumeric() || c == '_' || c == '.';
    text.split(move |c| !is_inside(c)).filter_map(move |word| {
        let at = word.as_ptr().addr() - text.as_ptr().addr();
        let is_rate = word.starts_with(['d', 'D'])
            && text[at + word.len()..].get(..3).is_some_and(|next| next.eq_ignore_ascii_case("/dt"));
        let (at, word) = if is_rate { (at + 1, &word[1..]) } else { (at, word) };
        let is_number = word.trim_end_matches(['e', 'E']).parse::<f64>().is_ok();
        let is_name = word.starts_with(|c: char| c.is_ascii_digit()) && !word.contains('.') && !is_number;
        is_name.then_some((at, word))
    })
}

/// The names of that sort which `lines` give a value or an equation, each where it first has one.
pub(super) fn declared(lines: &[Text]) -> Vec<Text> {
    let (mut seen, mut names) = (FxHashSet::default(), Vec::new());
    // No formula reads an `aux`, which is renamed by a rule of its own.
    let is_aux = |line: &Text| line.as_str().get(..4).is_some_and(|start| start.eq_ignore_ascii_case("aux "));
    for line in lines.iter().filter(|line| !line.as_str().starts_with('@') && !is_aux(line)) {
        for (at, word) in candidates(line.as_str()) {
            let next = line.as_str()[at + word.len()..].trim_start();
            let is_rate = next.get(..3).is_some_and(|next| next.eq_ignore_ascii_case("/dt")) && at == 1;
            if (is_rate || next.starts_with(['=', '\'']) && !next.starts_with("=="))
                && seen.insert(folded(word))
            {
                names.push(line.of(word));
            }
        }
    }
    names
}

/// `line` with an underscore before each of `names`, which are folded.
pub(super) fn renamed(line: Text, names: &FxHashSet<String>) -> Text {
    let (text, mut pieces, mut done) = (line.as_str(), Vec::new(), 0);
    for (at, word) in candidates(text).filter(|(_, word)| names.contains(&folded(word))) {
        pieces.extend(line.pieces(&text[done..at]));
        pieces.extend(line.pieces(word).take(1).map(|(offset, _)| (offset, '_')));
        done = at;
    }
    if pieces.is_empty() {
        return line;
    }
    Text::from_pieces(line.place().clone(), pieces.into_iter().chain(line.pieces(&text[done..])))
}
