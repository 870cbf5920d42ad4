//! One label for markers that lie on each other.

use super::geometry::{Position, distance};

/// Markers nearer than this cannot be told apart.
const TOGETHER: f64 = 8.0;
/// The most lines of a label, and the most runs of numbers in a line.
const LINES: usize = 6;
const RUNS: usize = 4;

pub(super) struct Crowd {
    /// The place of its first member.
    pub(super) at: Position,
    pub(super) lines: Vec<String>,
}

/// The labels of markers at these places. Lone markers come first, so that theirs get the nearest room.
pub(super) fn crowds<'a>(markers: impl Iterator<Item = (Position, &'a str)>, most: usize) -> Vec<Crowd> {
    let mut groups: Vec<(Position, Vec<&str>)> = Vec::new();
    for (at, label) in markers {
        let has_room = groups.len() < most;
        match groups.iter_mut().find(|group| distance(group.0, at) < TOGETHER) {
            Some(group) => group.1.push(label),
            None if has_room => groups.push((at, vec![label])),
            None => {}
        }
    }
    let mut crowds: Vec<Crowd> =
        groups.iter().map(|(at, labels)| Crowd { at: *at, lines: lines(labels) }).collect();
    crowds.sort_by_key(|crowd| crowd.lines.len());
    crowds
}

/// A line for each kind, such as `PD1–4, 7`. Doubtful points, whose labels end in `?`, have lines of their own.
fn lines(labels: &[&str]) -> Vec<String> {
    let mut kinds: Vec<([&str; 2], Vec<u32>)> = Vec::new();
    for label in labels {
        let (name, sign) = label.split_at(label.trim_end_matches('?').len());
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        // Other labels, such as the values of a third parameter, stay whole.
        let number = name[stem.len()..]
            .parse()
            .ok()
            .filter(|_| !stem.is_empty() && stem.chars().all(char::is_alphabetic));
        let kind = [if number.is_some() { stem } else { name }, sign];
        match kinds.iter_mut().find(|known| known.0 == kind) {
            Some(known) => known.1.extend(number),
            None => kinds.push((kind, number.into_iter().collect())),
        }
    }
    let line = |([stem, sign], mut numbers): ([&str; 2], Vec<u32>)| {
        numbers.sort_unstable();
        numbers.dedup();
        let run = |run: &[u32]| match run {
            [first, _, .., last] => format!("{first}–{last}"),
            _ => run.iter().map(u32::to_string).collect::<Vec<_>>().join(", "),
        };
        let runs = numbers.chunk_by(|a, b| b - a == 1).map(run).collect();
        format!("{stem}{}{sign}", cut_short(runs, RUNS).join(", "))
    };
    cut_short(kinds.into_iter().map(line).collect(), LINES)
}

fn cut_short(mut items: Vec<String>, most: usize) -> Vec<String> {
    if items.len() > most {
        items.truncate(most - 1);
        items.push("…".into());
    }
    items
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markers_on_each_other_share_a_label() {
        let together = ["PD1", "LPC2", "PD3", "PD2", "PD7", "Hom", "PD8?", "LPC3", "0.25", "0.26"];
        let markers = together.into_iter().map(|label| ([50.0, 50.0], label)).chain([([70.0, 50.0], "H")]);
        let found: Vec<Vec<String>> = crowds(markers, 9).into_iter().map(|crowd| crowd.lines).collect();
        assert_eq!(found, [&["H"][..], &["PD1–3, 7", "LPC2, 3", "Hom", "PD8?", "0.25", "0.26"]]);
    }
}
