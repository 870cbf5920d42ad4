use bifurc_expr::Tape;
use bifurc_model::System;

use crate::{SPEC, assert_close, check_refusals, read};

/// The system of a spec with the parameters a = 2 and b = 0, of which those at `varied` are symbols.
fn system(fields: &str, varied: &[usize]) -> System {
    let model = read("model.ron", &format!(r#"Model(parameters: {{"a": 2, "b": 0, "c": "3*a"}}, {fields})"#));
    model.system(varied).unwrap_or_else(|error| panic!("{error}"))
}

/// The whole state and then the reduced rates, at a reduced state followed by the varied parameters.
fn evaluate(system: &System, point: &[f64]) -> Vec<f64> {
    let inputs: Vec<_> =
        system.state.iter().copied().chain(system.varied.iter().map(|own| own.symbol)).collect();
    let outputs: Vec<_> =
        system.coordinates.iter().map(|own| own.value).chain(system.rates.clone()).collect();
    Tape::new(&system.graph, &inputs, &outputs).evaluator(()).run(point).to_vec()
}

#[test]
fn dependent_parameters_follow_varied_ones() {
    let fields = r#"equations: {"x": "c - x"}"#;
    assert_close(&evaluate(&system(fields, &[0]), &[1.0, 5.0]), &[1.0, 14.0]);
    assert_close(&evaluate(&system(fields, &[2, 0]), &[1.0, 7.0, 5.0]), &[1.0, 6.0]);
}

#[test]
fn a_law_is_found_however_its_terms_are_written() {
    let equations =
        r#"equations: {"S": "R - a*S*I/(S + I + R)", "I": "I*(S*a/(R + I + S) - 1)", "R": "I - R"}"#;
    let reduced = system(&format!(r#"{equations}, initial: {{"S": "a", "I": 1, "R": 0}}"#), &[0]);
    assert_eq!(
        reduced.notes,
        ["S + I + R is conserved and the initial state makes it a + 1, so R is dropped."]
    );
    assert_close(&evaluate(&reduced, &[1.0, 2.0, 7.0]), &[1.0, 2.0, 5.0, 3.25, -0.25]);
    let free = system(equations, &[]);
    assert_eq!((free.state.len(), &free.free_totals[..]), (3, &["S + I + R".to_owned()][..]));
}

#[test]
fn a_law_must_hold_for_all_values_of_what_is_varied() {
    let fields = r#"equations: {"x": "y - x - b*x", "y": "x - y"}, initial: {"x": 1, "y": 1}"#;
    assert_eq!([system(fields, &[]), system(fields, &[1])].map(|reduced| reduced.state.len()), [1, 2]);
    assert_eq!(system(&fields.replace("b*x", "1e-300*x"), &[]).state.len(), 2);
}

#[test]
fn weights_may_hold_parameters_and_are_not_divided_by_them() {
    let fields = r#"equations: {"x": "-a*(x - y)", "y": "x - y"}, initial: {"x": 1, "y": 3}"#;
    let reduced = system(fields, &[0]);
    assert_eq!(
        reduced.notes,
        ["x + a*y is conserved and the initial state makes it 1 + a*3, so x is dropped."]
    );
    assert_close(&evaluate(&reduced, &[5.0, 0.0]), &[1.0, 5.0, -4.0]);
    assert_eq!(system(&fields.replace("a*", "pi*"), &[]).state.len(), 1);
}

#[test]
fn laws_with_and_without_totals_are_told_apart() {
    let reduced = system(
        r#"equations: {"u": "v - u", "v": "u - v", "x": "y*u - x", "y": "x - y*u"}, initial: {"u": 1, "v": 2, "x": 0}"#,
        &[],
    );
    assert_eq!((&reduced.kept[..], &reduced.free_totals[..]), (&[0, 2, 3][..], &["x + y".to_owned()][..]));
}

#[test]
fn a_variable_with_an_invariant_face_is_kept() {
    assert_eq!(
        system(r#"equations: {"S": "I - a*S*I", "I": "a*S*I - I"}, initial: {"S": 1, "I": 1}"#, &[]).kept,
        [1]
    );
}

#[test]
fn invariants_that_are_no_conservation_laws_drop_a_variable() {
    let replicator = r#"definitions: {"mean": "a*x + y"}, equations: {"x": "a*x/mean - x", "y": "y/mean - y"}, invariants: ["x + y = 1", "2*y = 2 - 2*x"]"#;
    assert_close(&evaluate(&system(replicator, &[0]), &[0.25, 5.0]), &[0.25, 0.75, 0.375]);
    let hyperbola = r#"equations: {"x": "x*(1 - y)", "y": "y*(y - 1)"}, invariants: ["x*y = 4"]"#;
    assert_close(&evaluate(&system(hyperbola, &[]), &[8.0]), &[8.0, 0.5, 4.0]);
}

#[test]
fn obstacles_that_vanish_are_none() {
    let rate = "b*sin(t) + b*heav(x) + max(sqrt(a), 1)*if(exp(a) > pi, abs(x), floor(x))";
    let reduced = system(
        &format!(r#"definitions: {{"clock": "t", "on": "heav(x)"}}, equations: {{"x": "{rate}"}}"#),
        &[],
    );
    assert_eq!(reduced.graph.text(reduced.rates[0]), "sqrt(2)*abs(x)");
    assert_eq!(reduced.definitions.iter().map(|own| own.name.as_str()).collect::<Vec<_>>(), ["on"]);
}

#[test]
fn rates_are_defined_at_their_removable_singularities() {
    let reduced = system(r#"definitions: {"u": "x - c"}, equations: {"x": "u/(1 - exp(-u/a))"}"#, &[0]);
    assert_close(&evaluate(&reduced, &[12.0, 4.0]), &[12.0, 4.0]);
}

#[test]
fn what_cannot_be_analysed_is_refused_where_it_is_written() {
    #[rustfmt::skip]
    check_refusals("model.ron", SPEC, &[
        ["beta*I/N", "beta*sin(t)*I", "t", "`force` depends on time"],
        ["beta*I/N", "beta*min(I, 1)", "min", "switch (`min`)"],
        ["beta*I/N", "I/(N - 1000)", "I/(", "divides by zero"],
        ["gamma*I - rho*R", "gamma*I", "S + I + R = N", "drift apart"],
        ["S + I + R = N", "S^2 + I^2 = N", "S^2", "cannot be solved"],
        ["R = N\"", "R = N\", \"S + I + R = 1\"", "S + I + R = 1", "no state"],
    ]);
}

#[test]
fn a_long_chain_keeps_its_mass() {
    let chain = "u0'=u1-u0\nu[1..1998]'=u[j-1]-2*u[j]+u[j+1]\nu1999'=u1998-u1999\ninit u7=5";
    let reduced = read("chain.ode", chain).system(&[]).unwrap();
    assert_eq!(evaluate(&reduced, &[1.0; 1999])[1999], 5.0 - 1999.0);
    assert_eq!(
        read("chain.ode", &chain.replace("=u1-u0", "=u1-2*u0")).system(&[]).unwrap().state.len(),
        2000
    );
}

#[test]
fn diffusion_on_a_torus_keeps_its_mass() {
    const SIDE: usize = 30;
    let cell = |row: usize, column: usize| format!("u{}_{}", row % SIDE, column % SIDE);
    let equations = (SIDE..2 * SIDE).flat_map(|i| (SIDE..2 * SIDE).map(move |j| (i, j))).map(|(i, j)| {
        let neighbours = [cell(i - 1, j), cell(i + 1, j), cell(i, j - 1), cell(i, j + 1)].join("+");
        format!("{0}'=0.37*({neighbours}-4*{0})\n", cell(i, j))
    });
    assert_eq!(
        read("torus.ode", &equations.collect::<String>()).system(&[]).unwrap().state.len(),
        SIDE * SIDE - 1
    );
}

#[test]
fn weights_of_many_digits_are_exact() {
    let reduced = system(r#"equations: {"x": "y - x", "y": "1.2345678901234567e-15*(x - y)"}"#, &[]);
    assert_eq!(reduced.free_totals, ["1.2345678901234567e-15*x + y"]);
}
