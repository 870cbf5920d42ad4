use bifurc_expr::{ExprMap, Graph, Notation};
use proptest::prelude::*;

use crate::random::{ANY, SMOOTH, expression, point, seeded};
use crate::{assert_close, parse, value};

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn text_reads_back_to_the_same_value(text in expression(ANY), at in point()) {
        let mut graph = Graph::new();
        let original = parse(&mut graph, &text);
        let printed = graph.text(original);
        let again = parse(&mut graph, &printed);
        let expected = value(&mut graph, original, at);
        if expected.is_finite() {
            assert_close(value(&mut graph, again, at), expected, 1e-9);
        }
    }

    #[test]
    fn derivatives_read_back_through_their_abbreviations(text in expression(SMOOTH), at in point()) {
        let mut graph = Graph::new();
        let (written, x) = (parse(&mut graph, &text), graph.symbol("x"));
        let root = graph.remove_singularities(&[written])[0];
        let slope = graph.derivative(root, x);
        let short = graph.abbreviate(&[slope], "w", 4);
        let mut parts = ExprMap::default();
        for (symbol, formula) in short.parts.into_iter().chain([(slope, short.roots[0])]) {
            let printed = graph.text(formula);
            let again = parse(&mut graph, &printed);
            parts.insert(symbol, graph.substitute(&[again], &parts)[0]);
        }
        assert_close(value(&mut graph, parts[&slope], at), value(&mut graph, slope, at), 1e-10);
    }
}

fn printed(text: &str, notation: Notation) -> String {
    let mut graph = Graph::new();
    let expr = parse(&mut graph, text);
    graph.print(expr, notation)
}

#[test]
fn text_is_printed_as_it_was_written() {
    #[rustfmt::skip]
    let texts = [
        "mu*(N - S) - beta*S*I", "-(a + b)*x", "a - (b - c)", "a/(b*c)", "(-x)^2", "-x^2", "(x^a)^b", "x^(-1)", "x^(1/3)",
        "0.001*x + 8/3", "1.5e-9", "100000", "6.022e23", "1/1024", "if(x < 1, heav(y), min(x, y))",
    ];
    for text in texts {
        assert_eq!(printed(text, Notation::Text), text);
    }
    assert_eq!(printed("a + (-b + c)", Notation::Text), "a - b + c");
}

#[test]
fn typeset_forms_have_fractions_greek_letters_and_subscripts() {
    assert_eq!(
        printed("β₁*S/(1 + k_on^2)", Notation::Latex),
        r"\frac{\beta_{1}\,S}{1 + {k_{\mathit{on}}}^{2}}"
    );
    assert_eq!(printed("x*2e-9", Notation::Latex), r"x \cdot 2 \cdot {10}^{-9}");
    assert_eq!(printed("sqrt(mu) < 2", Notation::MathMl), "<msqrt><mi>μ</mi></msqrt><mo>&lt;</mo><mn>2</mn>");
}

#[test]
fn names_stay_text() {
    assert_eq!(Notation::MathMl.name("<b>&"), "<mi>&lt;b&gt;&amp;</mi>");
    assert_eq!(Notation::Latex.name(r"\x%"), r"\textit{\symbol{92}x\symbol{37}}");
    assert_eq!(Notation::Latex.name("R0_"), r"\textit{R0\symbol{95}}");
}

#[test]
fn the_number_pi_differs_from_a_name_pi() {
    let mut graph = Graph::new();
    let (name, number) = (graph.symbol("pi"), graph.pi());
    let product = graph.mul(name, number);
    assert_eq!(graph.text(product), "pi*acos(-1)");
}

#[test]
fn sharing_and_depth_cannot_blow_up_the_text() {
    let mut graph = Graph::new();
    let x = graph.symbol("x");
    let doubled = (0..60).fold(x, |inner, _| graph.add(inner, inner));
    assert_eq!(graph.text(doubled), "…");
    let deep = (0..50_000).fold(x, |inner, _| graph.div(x, inner));
    let short = graph.abbreviate(&[doubled, deep], "w", 10);
    for formula in short.parts.iter().map(|part| part.1).chain(short.roots) {
        let text = graph.text(formula);
        assert!(text.len() < 1000);
        parse(&mut graph, &text);
    }
}
