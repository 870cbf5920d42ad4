//! What the terminal shows.

use bifurc_report::{Command, Outcome, SummaryOptions, summary};

use crate::samples;

fn assert_says(outcome: &Outcome, phrases: &[&str]) {
    let text = summary(outcome, &SummaryOptions::default());
    for phrase in phrases {
        assert!(text.contains(phrase), "no {phrase:?} in\n{text}");
    }
}

#[test]
fn a_curve_is_told_from_end_to_end() {
    let phrases = [
        "1 fold curve and 1 Hopf curve for beta_1 from -0.2 to 0.3",
        "from beta_1 = 0, beta_2 = -1: the edge of the range",
        "to beta_1 = 0, beta_2 = 0: a Bogdanov-Takens point (BT)",
        "subcritical up to GH, then supercritical",
        "a_ = 1, b = -1",
        "B  1 stable, 1 saddle",
    ];
    assert_says(&samples::diagram(), &phrases);
}

#[test]
fn what_is_missing_or_unproved_is_said() {
    assert_says(
        &samples::cycles(),
        &["stopped early", "fell below 1e-12", "unstable up to LPC, then stable"],
    );
    assert_says(&samples::equilibria(), &["Not proved complete", "--domain x=-2:2", "not differentiable"]);
    assert_says(&samples::claims(), &["hard (expected: proved)", "1 verdict is not as expected"]);
    let mut empty = samples::diagram();
    (empty.command, empty.subject) = (Command::Trace, Some("cycle-fold".into()));
    (empty.curves, empty.special, empty.regions) = Default::default();
    assert_says(&empty, &["No cycle-fold curves were found"]);
}

#[test]
fn formulas_come_as_text_or_latex() {
    assert_says(&samples::formulas(), &["\nomega = mu\n", "[ mu   nu ]"]);
    let mut options = SummaryOptions::default();
    options.latex = true;
    assert!(summary(&samples::formulas(), &options).contains("\\[ \\omega = \\mu \\]"));
}

#[test]
fn text_cannot_steer_the_terminal_and_lines_fit_it() {
    for outcome in samples::all().iter().map(samples::hostile) {
        let text = summary(&outcome, &SummaryOptions::default());
        assert!(text.chars().all(|character| character == '\n' || !character.is_control()), "{text:?}");
        assert!(text.lines().all(|line| line.chars().count() <= 101), "{text}");
    }
}
