//! The doubts, and how they are written into a result.

use bifurc_report::number::{counted, listed};
use bifurc_report::{Audit, Code, Outcome};

/// A part of a result, by its position in its list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Part {
    Equilibrium(usize),
    Special(usize),
    Curve(usize),
    Region(usize),
    Portrait,
}

#[derive(Debug)]
struct Doubt {
    part: Part,
    code: Code,
    /// What is wrong at the first place where it was seen.
    text: String,
    places: usize,
}

/// What the audit has looked at, and what it doubts.
#[derive(Debug, Default)]
pub struct Findings {
    doubts: Vec<Doubt>,
    pub(crate) points: usize,
    pub(crate) cycles: usize,
}

impl Findings {
    /// A part gets one doubt of each code, however many of its points give cause.
    pub(crate) fn doubt(&mut self, part: Part, code: Code, text: impl FnOnce() -> String) {
        match self.doubts.iter_mut().rfind(|doubt| (doubt.part, doubt.code) == (part, code)) {
            Some(known) => known.places += 1,
            None => self.doubts.push(Doubt { part, code, text: text(), places: 1 }),
        }
    }

    /// Each doubt's code and text.
    pub fn doubts(&self) -> impl Iterator<Item = (Code, &str)> {
        self.doubts.iter().map(|doubt| (doubt.code, doubt.text.as_str()))
    }

    /// The number of doubts, each counted once for every place that gives cause, up to a few.
    pub fn weight(&self) -> usize {
        self.doubts.iter().map(|doubt| doubt.places.min(4)).sum()
    }

    /// Puts each doubt on its part of the result that was audited, and a warning for each code on the whole.
    /// `refinements` is how often the operation was run again.
    pub fn record(mut self, outcome: &mut Outcome, refinements: usize) {
        outcome.audit = Some(Audit::new(self.points, self.cycles, refinements, self.doubts.len()));
        self.doubts.sort_by_key(|doubt| (doubt.code, doubt.part));
        for alike in self.doubts.chunk_by(|a, b| a.code == b.code) {
            let mut names = Vec::new();
            for &Doubt { part, code, ref text, places } in alike {
                let text = match places - 1 {
                    0 => format!("{text}."),
                    more => {
                        format!("{text}. The like holds at {}.", counted(more, "more place", "more places"))
                    }
                };
                match part {
                    Part::Equilibrium(index) => outcome.equilibria[index].warn(code, text),
                    Part::Special(index) => outcome.special[index].warn(code, text),
                    Part::Curve(index) => outcome.curves[index].warn(code, text),
                    Part::Region(index) => outcome.regions[index].warn(code, text),
                    Part::Portrait => outcome.warn(code, text),
                }
                names.extend(name(outcome, part));
            }
            names.dedup();
            if !names.is_empty() {
                let meaning = alike[0].code.meaning();
                outcome.warn(alike[0].code, format!("{meaning} See {}.", listed(names.into_iter(), 12)));
            }
        }
    }
}

/// As the summary calls it.
pub(crate) fn name(outcome: &Outcome, part: Part) -> Option<String> {
    Some(match part {
        Part::Equilibrium(index) => format!("E{}", index + 1),
        Part::Special(index) => outcome.special[index].label.clone(),
        Part::Curve(index) => format!("curve {}", index + 1),
        Part::Region(_) => "the regions".to_owned(),
        Part::Portrait => return None,
    })
}
