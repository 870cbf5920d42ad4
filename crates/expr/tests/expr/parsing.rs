use std::f64::consts::{FRAC_PI_4, PI};

use bifurc_algebra::Rational;
use bifurc_expr::{AnyName, Comparison, Graph, Meaning, ParseError, Scope, Syntax};

use crate::{assert_close, parse, value};

/// The names x, y, S and beta.
struct Few(Syntax);

impl Scope for Few {
    fn value(&mut self, graph: &mut Graph, name: &str) -> Meaning {
        self.names().iter().any(|known| known == name).then(|| Ok(graph.symbol(name)))
    }

    fn names(&self) -> Vec<String> {
        ["x", "y", "S", "beta"].map(String::from).into()
    }

    fn syntax(&self) -> Syntax {
        self.0
    }
}

/// Checks values at x = 2 and y = 3.
fn check_values(syntax: Syntax, cases: &[(&str, f64)]) {
    for &(text, expected) in cases {
        let mut graph = Graph::new();
        let expr = graph.parse(text, &mut Few(syntax)).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_close(value(&mut graph, expr, [2.0, 3.0, 0.0]), expected, 1e-14);
    }
}

fn error(text: &str) -> ParseError {
    Graph::new().parse(text, &mut Few(Syntax::Spec)).unwrap_err()
}

#[test]
fn precedence_is_that_of_mathematics() {
    #[rustfmt::skip]
    check_values(Syntax::Spec, &[
        ("-x^2", -4.0), ("x^y^2", 512.0), ("x**-1*y", 1.5), ("12/x/y", 2.0), ("1 - x - y", -4.0), ("x*-y", -6.0),
        ("x + 1 > y - 1", 1.0), ("x > y | y > x & 1", 1.0), ("x != y", 1.0), (".5e1 + 5.", 10.0),
    ]);
}

#[test]
fn xpp_has_a_precedence_of_its_own() {
    #[rustfmt::skip]
    check_values(Syntax::Xpp, &[
        ("-x^2", -4.0), ("x^y^2", 64.0), ("1 + x > y", 1.0), ("IF(x<y)then(5)ELSE(6)*2", 10.0), ("Exp(0)*PI", PI),
        ("sum(1,3)of(i'*x)", 12.0), ("sum(2,1)of(x)", 0.0),
    ]);
}

#[test]
fn functions_have_their_usual_values() {
    #[rustfmt::skip]
    check_values(Syntax::Spec, &[
        ("log10(500*x)", 3.0), ("ln(x) - log(x)", 0.0), ("heav(x - 2)", 1.0), ("sign(x - y)", -1.0), ("ceil(y/x)", 2.0),
        ("mod(-x, y)", 1.0), ("max(x, 1, y)", 3.0), ("asinh(x)", 2f64.asinh()), ("acosh(x)", 2f64.acosh()),
        ("atanh(1/x)", 0.5f64.atanh()), ("atan2(-x, -x)", -3.0 * FRAC_PI_4), ("atan2(x - 2, -y)", PI),
    ]);
}

#[test]
fn pasted_characters_mean_what_they_show() {
    let mut graph = Graph::new();
    for (pasted, typed) in [
        ("−x²·y × 2", "-x^2*y*2"),
        ("x\u{a0}÷\u{2009}10⁻³", "x/10^-3"),
        ("1e−3*π", "0.001*pi"),
        ("（x）≤y", "x<=y"),
    ] {
        assert_eq!(graph.parse(pasted, &mut Few(Syntax::Spec)), Ok(parse(&mut graph, typed)), "{pasted}");
    }
}

#[test]
fn decimals_are_exact() {
    let mut graph = Graph::new();
    assert_eq!(parse(&mut graph, "0.1 + 0.2"), parse(&mut graph, "3/10"));
    assert_ne!(parse(&mut graph, "1 + 1e-40"), parse(&mut graph, "1"));
}

#[test]
fn errors_name_the_place_and_the_cause() {
    for (text, place, words) in [
        ("1 + bta*x", "bta", "did you mean `beta`?"),
        ("betaS", "betaS", "`beta*S`"),
        ("2x", "2x", "missing `*`"),
        ("beta S", "beta S", "missing `*`"),
        ("beta(1 - x)", "beta(", "missing `*`"),
        ("(x)(y)", ")(", "missing `*`"),
        ("1/2x", "2x", "`/(2*x)` or `/2*x`"),
        ("x*0,5", ",", "decimals with a point"),
        ("exp(0,5)", "exp(0,5)", "decimals with a point"),
        ("x*(1 + (y)", "(", "never closed"),
        ("x + y)", ")", "closes nothing"),
        ("x +", "+", "nothing follows"),
        ("tnah(x)", "tnah", "did you mean `tanh`?"),
        ("e^x", "e", "exp(x)"),
        ("0 < x < 1", "<", "chained"),
        ("x $ y", "$", "unexpected character"),
        ("1e999999999", "1e999999999", "power of ten"),
        ("9^9^9^9", "^9^9", "exponent is beyond"),
    ] {
        let ParseError { span, message, help } = error(text);
        assert_eq!(&text[span], place, "{text}");
        assert!(format!("{message} {}", help.unwrap_or_default()).contains(words), "{text}: {message}");
    }
}

#[test]
fn depth_and_size_are_limited() {
    for opening in ["(", "-", "x^", "exp("] {
        assert!(error(&opening.repeat(100_000)).message.contains("nested"), "{opening}");
    }
    assert!(error(&"7".repeat(100_000)).message.contains("digits"));
    assert!(error(&format!("1e999{}", "+1".repeat(100_000))).message.contains("operations"));
    let endless = Graph::new().parse("sum(0,1e15)of(x)", &mut Few(Syntax::Xpp));
    assert!(endless.unwrap_err().message.contains("tokens"));
}

#[test]
fn an_approximation_keeps_the_place_of_its_last_digit() {
    let mut graph = Graph::new();
    for (number, unit) in [("455.931", 1000), ("-2.50", 100), ("2.5e-3", 10_000), ("12", 1)] {
        let relation = graph.parse_relation(&format!("l1 ~ {number}"), &mut AnyName).unwrap();
        assert_eq!(relation.comparison, Comparison::Within(Rational::new(1, unit)));
        assert_eq!(relation.right, parse(&mut graph, number));
    }
    assert_eq!(
        graph.parse_relation("x + 1 ≥ y", &mut AnyName).unwrap().comparison,
        Comparison::GreaterOrEqual
    );
    for (text, words) in [("x", "expected a relation"), ("x ~ 1/3", "one number"), ("0 < x < 1", "two sides")]
    {
        assert!(graph.parse_relation(text, &mut AnyName).unwrap_err().message.contains(words), "{text}");
    }
}
