//! Wrong verdicts are planted, and must be caught.

use bifurc_model::Model;

use super::*;

const POOLS: &str = r#"parameters: { "a": 0.5 }, equations: { "x": "a*(y - x)", "y": "(1 - a)*(x - y)" },
    domain: { "x": (-2, 2), "y": (-2, 2) }, ranges: { "a": (0, 1) }, initial: { "x": 1, "y": 0 },"#;
const DRAG: &str = r#"parameters: { "c": 0.1 }, equations: { "x": "v", "v": "-x - c*v - v*abs(v)" },
    domain: { "x": (-1, 1), "v": (-1, 1) }, ranges: { "c": (-1, 1.3) },"#;
const ROOT: &str = r#"parameters: { "a": 1, "b": 1, "z": 0 }, equations: { "x": "a - x^2" },
    domain: { "x": (0, 9) }, ranges: { "a": (-0.1, 2) },"#;
const TAKENS: &str = r#"parameters: { "p": 0.1, "q": 0.2 }, equations: { "x": "y", "y": "p + q*x + 3*x^2 - 5*x*y" },
    domain: { "x": (-1, 1), "y": (-1, 1) }, ranges: { "p": (-1, 1.1), "q": (-1, 1.2) },"#;

fn planted(model: &str, claim: &str, verdict: Verdict) -> Decision {
    let model =
        Model::from_text("model.ron", &format!(r#"Model({model} claims: [(name: "it", {claim})])"#)).unwrap();
    let statement = Statement::new(&model, &model.claims[0]).unwrap();
    confirm(&statement, Decision { verdict, ..Decision::undecided(String::new()) })
}

#[test]
fn a_planted_proof_of_a_false_claim_is_a_conflict() {
    for (model, claim) in [
        (POOLS, r#"at: "equilibrium", says: "x > 0""#),
        (POOLS, r#"says: "lie(x + y) = 0""#),
        (DRAG, r#"at: "hopf", says: "omega = 1 + 1e-30""#),
        (DRAG, r#"at: "equilibrium", says: "unstable = 0""#),
        (ROOT, r#"at: "equilibrium", says: "x^2 = a + 1e-30""#),
        (ROOT, r#"at: "equilibrium", where: { "b": 5, "a": (0, "b") }, says: "x <= 2""#),
        (ROOT, r#"at: "equilibrium", where: { "a": (0, 1) }, says: "z/x = 0""#),
        (ROOT, r#"at: "equilibrium", says: "re(1) > -2.8""#),
        (ROOT, r#"says: "dulac(1) > -17""#),
        (TAKENS, r#"at: "bt", says: "bt_a = -3""#),
    ] {
        let decision = planted(model, claim, Verdict::Proved);
        assert!(decision.verdict == Verdict::Undecided && decision.is_conflict, "{claim}");
        assert!(decision.evidence[0].contains("conflict"), "{:?}", decision.evidence);
    }
}

#[test]
fn a_planted_empty_set_is_a_conflict() {
    for (model, kind) in [(DRAG, "hopf"), (POOLS, "equilibrium"), (TAKENS, "fold"), (TAKENS, "bt")] {
        assert!(
            planted(model, &format!(r#"at: "{kind}", says: "x > 5""#), Verdict::Empty).is_conflict,
            "{kind}"
        );
    }
}

#[test]
fn a_true_verdict_stands() {
    for (model, claim) in [
        (POOLS, r#"at: "equilibrium", says: "x = 1 - a""#),
        (DRAG, r#"at: "hopf", says: "omega = 1""#),
        (ROOT, r#"at: "equilibrium", says: "re(1) = -2*x""#),
    ] {
        let decision = planted(model, claim, Verdict::Proved);
        assert_eq!(decision.verdict, Verdict::Proved, "{claim}");
        assert!(decision.evidence[1].contains("agree"), "{:?}", decision.evidence);
    }
    assert!(
        !planted(ROOT, r#"at: "equilibrium", given: ["x > 2"], says: "x > 5""#, Verdict::Empty).is_conflict
    );
}
