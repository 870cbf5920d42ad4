//! The verdict that the answers of an inquiry give, with its evidence.

use std::collections::BTreeSet;
use std::time::Duration;

use bifurc_algebra::{Ball, Budget, Exhausted};
use bifurc_expr::Graph;
use bifurc_model::Expected as Verdict;

use super::inquiry::{Inquiry, Question, Topic};
use super::pose::Flaw;
use super::region::Doubt;
use super::sample::Sample;
use super::setting::Setting;
use super::solver::Finding;
use super::{bits_for, wording};
use wording::{counted, noun, rough};

#[derive(Clone, Debug)]
pub struct Decision {
    pub verdict: Verdict,
    /// A phrase; empty if undecided.
    pub method: &'static str,
    /// Whole sentences.
    pub evidence: Vec<String>,
    /// The counterexample, or a point at which a proved claim holds.
    pub sample: Option<Sample>,
    /// The digits with which the sample is worth showing.
    pub digits: usize,
    /// Whether it is undecided because a point was found that a proof had ruled out.
    pub is_conflict: bool,
}

/// Why the inquiry ended.
#[derive(Clone, Copy)]
pub enum Stop {
    Done,
    Work,
    Exhausted(Exhausted),
}

impl Decision {
    pub(super) fn undecided(reason: String) -> Self {
        Self {
            verdict: Verdict::Undecided,
            method: "",
            evidence: vec![reason],
            sample: None,
            digits: 0,
            is_conflict: false,
        }
    }

    /// `inquiry` is `None` if the claim could not even be posed.
    pub(super) fn new(
        setting: &Setting,
        graph: &Graph,
        inquiry: Option<&Inquiry>,
        stop: Stop,
        digits: usize,
    ) -> Self {
        let mut decision = Self::of(setting, graph, inquiry, stop, digits);
        if let Some(formula) = setting.reproduction_number {
            decision
                .evidence
                .extend(wording::short(graph, formula, 200).map(|text| format!("R0 stands for {text}.")));
        }
        decision
    }

    fn of(setting: &Setting, graph: &Graph, inquiry: Option<&Inquiry>, stop: Stop, digits: usize) -> Self {
        let Some(inquiry) = inquiry else { return Self::undecided(stop.sentence().unwrap_or_default()) };
        let record = Record { graph, inquiry, digits };
        if let Some(question) = inquiry.counterexample() {
            let evidence = vec![format!(
                "This {} is proved to exist, and the relation to be false there.",
                noun(setting.claim.at)
            )];
            Self {
                verdict: Verdict::Refuted,
                method: "a counterexample, enclosed",
                evidence,
                sample: record.sample(question),
                digits,
                is_conflict: false,
            }
        } else if inquiry.is_empty() {
            let grounds = record.grounds(|topic| topic == Topic::Existence);
            let evidence = vec![format!("There is no such point: {}.", closed_by(grounds))];
            Self {
                verdict: Verdict::Empty,
                method: method(grounds),
                evidence,
                sample: None,
                digits,
                is_conflict: false,
            }
        } else if inquiry.obstacles().next().is_none() {
            record.proof()
        } else {
            let obstacles: BTreeSet<String> =
                inquiry.obstacles().take(3).map(|question| record.obstacle(question)).collect();
            let evidence = obstacles.into_iter().chain(stop.sentence()).collect();
            Self {
                verdict: Verdict::Undecided,
                method: "",
                evidence,
                sample: None,
                digits,
                is_conflict: false,
            }
        }
    }
}

impl Stop {
    fn sentence(self) -> Option<String> {
        let reason = match self {
            Self::Done => return None,
            Self::Work => "The limit of work was reached; a long `--timeout` raises it.",
            Self::Exhausted(Exhausted::Time) => "The time that `--timeout` allows was used up.",
            Self::Exhausted(Exhausted::Size) => "The formulas grew too large.",
        };
        Some(reason.to_owned())
    }
}

struct Record<'a> {
    graph: &'a Graph,
    inquiry: &'a Inquiry,
    digits: usize,
}

impl Record<'_> {
    fn grounds(&self, counts: impl Fn(Topic) -> bool) -> [usize; 2] {
        let questions = self.inquiry.questions.iter().filter(|question| counts(question.topic));
        let sizes = questions.filter_map(|question| Some(question.grounds()?.size()));
        sizes.fold([0, 0], |total, size| [0, 1].map(|k| total[k] + size[k]))
    }

    fn sample(&self, question: &Question) -> Option<Sample> {
        let (view, point) = (&self.inquiry.views[question.view], question.point()?);
        let symbols = question.case(&self.inquiry.views).symbols();
        Budget::new(Duration::MAX)
            .run(|| view.display.at(self.graph, &symbols, point, 2 * bits_for(self.digits)))
            .ok()
    }

    fn proof(&self) -> Decision {
        let grounds = self.grounds(|topic| !matches!(topic, Topic::Gap(_)));
        let mut evidence = vec![format!("No such point breaks the relation: {}.", closed_by(grounds))];
        evidence.extend(self.side_conditions());
        let sample = self.inquiry.example().and_then(|question| self.sample(question));
        evidence.push(match &sample {
            Some(sample) => {
                let values =
                    sample.parameters.iter().chain(&sample.state).map(|(name, value)| (name, value.to_f64()));
                format!("One such point is proved to exist, at {}.", place(values))
            }
            None => "It was not shown that there is any such point.".to_owned(),
        });
        Decision {
            verdict: Verdict::Proved,
            method: method(grounds),
            evidence,
            sample,
            digits: self.digits,
            is_conflict: false,
        }
    }

    fn side_conditions(&self) -> Option<String> {
        let is_inhabited = |view: usize| {
            !self
                .inquiry
                .questions
                .iter()
                .any(|own| own.view == view && own.topic == Topic::Existence && own.grounds().is_some())
        };
        let views = self.inquiry.views.iter().enumerate().filter(|(view, _)| is_inhabited(*view));
        let flaws: BTreeSet<&Flaw> = views.flat_map(|(_, view)| &view.gaps).map(|gap| &gap.1).collect();
        let flaws: BTreeSet<&Flaw> = flaws.into_iter().filter(|flaw| **flaw != Flaw::Unexamined).collect();
        let text = |flaw: &&Flaw| match flaw {
            Flaw::Unexamined => None,
            Flaw::Rough(_) => Some("the field is smooth enough".to_owned()),
            Flaw::Inadmissible => Some("the conditions of the next-generation method hold".to_owned()),
            Flaw::Oblique => Some("g·f = 0".to_owned()),
            Flaw::Undefined(gap) => {
                wording::fact(self.graph, gap.first().filter(|_| gap.len() == 1)?.negated())
            }
        };
        let mut shown: Vec<String> = flaws.iter().filter_map(text).collect();
        let rest = flaws.len() - shown.len();
        shown.extend((rest > 0).then(|| {
            counted(rest, "long divisor or argument is in range", "long divisors and arguments are in range")
        }));
        (!shown.is_empty()).then(|| format!("Also proved on that set: {}.", shown.join(", ")))
    }

    fn obstacle(&self, question: &Question) -> String {
        let view = &self.inquiry.views[question.view];
        let near: Option<Vec<f64>> = match &question.finding {
            Finding::Point(point) => Some(point.iter().map(Ball::to_f64).collect()),
            Finding::Stuck(near) => near.clone(),
            Finding::Nothing(_) => None,
        };
        let names = question
            .case(&self.inquiry.views)
            .symbols()
            .into_iter()
            .filter_map(|symbol| self.graph.name(symbol));
        let near = near.map(|near| place(names.zip(near).filter(|(name, _)| !name.starts_with('#'))));
        let is_found = question.point().is_some();
        let statement = match (view.doubt, question.topic) {
            (Some(doubt), _) => {
                let cause = match doubt {
                    Doubt::Domain => "an end of the domain is undefined".to_owned(),
                    Doubt::Reduction => "an invariant or conservation law loses all its weights".to_owned(),
                    Doubt::Derivatives(order) => format!("the field may not have {}", derivatives(order)),
                    Doubt::Unfolding => "the field has no derivative by a parameter".to_owned(),
                };
                format!("Points could not be judged where {cause},")
            }
            (_, Topic::Gap(index)) => match &view.gaps[index].1 {
                Flaw::Unexamined => "The relation was not examined".to_owned(),
                Flaw::Rough(order) => format!(
                    "The relation may be undefined: it needs {} of the field, which was not shown to be that smooth",
                    derivatives(*order)
                ),
                Flaw::Inadmissible => format!(
                    "R0 is undefined where the conditions of the next-generation method fail, {}",
                    if is_found { "which happens" } else { "and that was not ruled out" }
                ),
                Flaw::Oblique if is_found => {
                    "The field under `curl` is not orthogonal to the flow".to_owned()
                }
                Flaw::Oblique => {
                    "The field under `curl` was not shown to be orthogonal to the flow".to_owned()
                }
                Flaw::Undefined(gap) => {
                    let facts: Option<Vec<String>> =
                        gap.iter().map(|&fact| wording::fact(self.graph, fact)).collect();
                    let cause = facts
                        .map_or("a divisor is zero or an argument out of range".to_owned(), |facts| {
                            facts.join(" and ")
                        });
                    let finding = if is_found { "which happens" } else { "and that was not ruled out" };
                    format!("The relation is undefined where {cause}, {finding}")
                }
            },
            _ => "Neither a proof nor a counterexample was found".to_owned(),
        };
        match near {
            Some(near) => format!("{statement} {} {near}.", if is_found { "at" } else { "near" }),
            None => format!("{}.", statement.trim_end_matches(',')),
        }
    }
}

pub(super) fn place<N: std::fmt::Display>(values: impl Iterator<Item = (N, f64)>) -> String {
    values.map(|(name, value)| format!("{name} = {}", rough(value))).collect::<Vec<_>>().join(", ")
}

fn derivatives(order: usize) -> String {
    if order == 1 { "a Jacobian".to_owned() } else { format!("derivatives of order {order}") }
}

fn method([_, boxes]: [usize; 2]) -> &'static str {
    if boxes == 0 { "exact algebra" } else { "exact algebra and enclosures over the whole set" }
}

fn closed_by([cases, boxes]: [usize; 2]) -> String {
    let algebra = format!("exact algebra closes {}", counted(cases.max(1), "case", "cases"));
    let cover = counted(boxes, "box", "boxes");
    match (cases, boxes) {
        (_, 0) => algebra,
        (0, _) => format!("enclosures exclude it on a cover of {cover}"),
        _ => format!("{algebra}, and enclosures the rest on a cover of {cover}"),
    }
}
