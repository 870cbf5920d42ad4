//! Puts the questions of a claim to the solver, with more effort each round, until they give a verdict.

use bifurc_algebra::Ball;

use super::pose::View;
use super::solver::{Case, Finding, Grounds, Solver};

/// The level up to which a true claim is still searched for a point, to tell "proved" from "empty".
const EXISTENCE_LEVEL: u32 = 2;
const HIGHEST_LEVEL: u32 = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    Existence,
    Violation(usize),
    Gap(usize),
}

/// Whether one case of one view has a solution.
pub struct Question {
    pub view: usize,
    pub topic: Topic,
    pub finding: Finding,
    /// Whether more effort could change the finding.
    is_open: bool,
}

impl Question {
    pub fn case<'a>(&self, views: &'a [View]) -> &'a Case {
        let view = &views[self.view];
        match self.topic {
            Topic::Existence => &view.set,
            Topic::Violation(index) => &view.violations[index],
            Topic::Gap(index) => &view.gaps[index].0,
        }
    }

    pub fn point(&self) -> Option<&[Ball]> {
        match &self.finding {
            Finding::Point(point) => Some(point),
            _ => None,
        }
    }

    pub fn grounds(&self) -> Option<Grounds> {
        match self.finding {
            Finding::Nothing(grounds) => Some(grounds),
            _ => None,
        }
    }
}

#[derive(Default)]
pub struct Inquiry {
    pub views: Vec<View>,
    pub questions: Vec<Question>,
}

impl Inquiry {
    pub fn new(views: Vec<View>) -> Self {
        let mut questions = Vec::new();
        for (index, view) in views.iter().enumerate() {
            let topics =
                (0..view.violations.len()).map(Topic::Violation).chain((0..view.gaps.len()).map(Topic::Gap));
            let question =
                |topic| Question { view: index, topic, finding: Finding::Stuck(None), is_open: true };
            questions.extend([Topic::Existence].into_iter().chain(topics).map(question));
        }
        Self { views, questions }
    }

    pub fn counterexample(&self) -> Option<&Question> {
        self.points().find(|question| matches!(question.topic, Topic::Violation(_)))
    }

    pub fn example(&self) -> Option<&Question> {
        self.points().next()
    }

    /// The questions that found a point which is sure to be in the set.
    fn points(&self) -> impl Iterator<Item = &Question> {
        let is_sure = |question: &&Question| self.views[question.view].doubt.is_none();
        self.questions.iter().filter(is_sure).filter(|question| question.point().is_some())
    }

    pub fn is_empty(&self) -> bool {
        self.questions
            .iter()
            .all(|question| question.topic != Topic::Existence || question.grounds().is_some())
    }

    /// The questions that stand in the way of a proof.
    pub fn obstacles(&self) -> impl Iterator<Item = &Question> {
        self.questions
            .iter()
            .filter(|question| question.topic != Topic::Existence && question.grounds().is_none())
    }

    /// Whether the answer could still change the verdict.
    fn matters(&self, question: &Question, level: u32) -> bool {
        let is_spoilt = self.obstacles().any(|obstacle| obstacle.point().is_some());
        match question.topic {
            _ if !question.is_open => false,
            Topic::Violation(_) => !is_spoilt || level <= EXISTENCE_LEVEL,
            // Until the relation is proved, a gap only explains a failure, and one try is enough for that.
            Topic::Gap(_) => {
                let is_violation = |other: &Question| {
                    other.view == question.view && matches!(other.topic, Topic::Violation(_))
                };
                !is_spoilt && (level == 1 || !self.obstacles().any(is_violation))
            }
            Topic::Existence => {
                let would_help = self.obstacles().any(|obstacle| obstacle.view == question.view);
                !is_spoilt && (would_help || (level <= EXISTENCE_LEVEL && self.example().is_none()))
            }
        }
    }

    /// Returns whether it stopped because the next round would take more than `work` in all.
    pub fn run(&mut self, solver: &mut Solver, work: usize) -> bool {
        for level in 0..=HIGHEST_LEVEL {
            let before = solver.work();
            for index in 0..self.questions.len() {
                if self.matters(&self.questions[index], level) {
                    self.ask(solver, index, level);
                }
                if self.counterexample().is_some() {
                    return false;
                }
            }
            if !self.questions.iter().any(|question| self.matters(question, level + 1)) {
                return false;
            }
            if solver.work() + 4 * (solver.work() - before) > work {
                return true;
            }
        }
        true
    }

    fn ask(&mut self, solver: &mut Solver, index: usize, level: u32) {
        let question = &mut self.questions[index];
        question.finding = solver.solve(question.case(&self.views), level);
        question.is_open = matches!(question.finding, Finding::Stuck(_)) && solver.was_cut_short;
        if let (Topic::Existence, Some(grounds)) = (question.topic, question.grounds()) {
            let view = question.view;
            for other in
                self.questions.iter_mut().filter(|other| other.view == view && other.grounds().is_none())
            {
                (other.finding, other.is_open) = (Finding::Nothing(grounds.for_subset()), false);
            }
        }
    }
}
