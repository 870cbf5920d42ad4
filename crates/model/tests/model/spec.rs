use bifurc_model::{Expected, Model, Overrides, PointKind, Restriction};

use crate::{SAMPLES, SPEC, assert_close, check_refusals, initial, mismatch, parameter, rates, read};

#[test]
fn every_field_is_read() {
    let model = read("model.ron", SPEC);
    assert_eq!(
        (model.name.as_str(), model.description.as_deref()),
        ("SIRS, \"closed\"", Some("Immunity wanes."))
    );
    assert_close(&initial(&model), &[990.0, 10.0, 0.0]);
    assert_close(&rates(&model), &[-5.94, 3.94, 2.0]);
    assert_eq!((model.plane, &model.infected[..]), (Some([3, 1]), &[1][..]));
    assert_eq!(model.system(&[3]).unwrap().varied[0].range, Some([-1.0, 0.4]));
    assert_eq!((model.variables[1].domain.upper, model.variables[2].domain.lower), (None, None));
    assert_eq!(model.graph.text(model.variables[1].new_infections.unwrap()), "beta*I/N*S");
    let claim = &model.claims[1];
    assert_eq!((claim.at, claim.unit, claim.expect), (Some(PointKind::Endemic), Some(1), Expected::Refuted));
    assert!(matches!(claim.restrictions[..], [(1, Restriction::Value(_)), (3, Restriction::Range(_))]));
    assert_eq!((claim.given[0].as_str(), claim.says.place().line()), ("R > 0", 23));
}

#[test]
fn a_models_own_names_win() {
    let model = read(
        "own.ron",
        r#"(parameters: {"pi": 2, "t": 3, "inf": 5, "β": 7, "beta": 11}, equations: {"E": "pi*t*inf*β + beta"})"#,
    );
    assert_close(&rates(&model), &[221.0]);
    assert_eq!((model.name.as_str(), model.graph.name(model.time)), ("own", Some("t_")));
}

#[test]
fn errors_underline_the_text() {
    #[rustfmt::skip]
    check_refusals("model.ron", SPEC, &[
        ["- gamma*I", "- gama*I", "gama", "did you mean `gamma`?"],
        ["\"gamma*I - ", r#""\u{3b3}*I\t- nu - "#, "nu", "model.ron:10:"],
        ["\"force*S\"", "r#\"force S\"#", "force S", "missing `*`"],
        ["beta*I/N", "beta*(I/N", "(", "never closed"],
        ["beta*I/N", "incidence", "force*S", "incidence → force → incidence"],
        ["1_000", "\"seed\"", "seed", "N → seed → N"],
        ["\"rho\": 1.5", "\"S\": 1, \"rho\": 1.5", "S", "already a parameter, on line 5"],
        ["\"R\": 0 }", "\"I\": 0 }", "\"I\"", "given twice"],
        ["N/100", "S/100", "S", "only parameters"],
        ["N/100", "N/0", "N/0", "infinite"],
        ["(0.05, 1)", "(1, 0.05)", "(1, 0.05)", "reversed"],
        ["(0.05, 1)", "(1, 1.0)", "(1, 1.0)", "empty"],
        ["(0.05, 1)", "(0,05, 1)", "(0,05, 1)", "decimals with a point"],
        ["(0.05, 1)", "(0, \"inf\")", "inf", "finite"],
        ["(0, \"N\")", "(\"N\", 0)", "(\"N\", 0)", "reversed"],
        ["(\"rho\", \"beta\")", "(\"rho\", \"N\")", "\"N\"", "no range"],
        ["(\"rho\", \"beta\")", "(\"rho\", \"S\")", "S", "is a variable, not a parameter"],
        ["ranges:", "range:", "range", "did you mean `ranges`?"],
        ["0.6,", "0,6,", "6", "decimals with a point"],
        ["\"1/5\"", "1/5", "/", "double quotes"],
        ["\"1/5\"", "'1/5'", "", "double quotes"],
        ["rho*R\",\n", "rho*R\"\n", "\"", "expected `,`"],
        ["// Every", "# Every", "#", "a comment starts with `//`"],
        ["Model(", "Modle(", "", "starts with `Model(`"],
        ["    ],\n)", "    ],\n", ",", "ends before"],
        ["R = N", "R < N", "S + I", "must be an equation"],
        ["\"endemic\"", "\"endmic\"", "endmic", "did you mean `endemic`?"],
        ["\"as printed\"", "\"threshold\"", "threshold", "already a claim"],
        ["correction: \"threshold", "correction: \"treshold", "treshold", "unknown claim"],
        [", says: \"beta = gamma\"", "", "", "has no `says`"],
    ]);
}

fn overridden(change: impl FnOnce(&mut Overrides)) -> Result<Model, bifurc_model::Error> {
    let (mut model, mut overrides) = (read("model.ron", SPEC), Overrides::default());
    change(&mut overrides);
    model.apply(&overrides).map(|()| model)
}

#[test]
fn overrides_reach_all_that_depends_on_them() {
    let model = overridden(|flags| {
        flags.set = vec!["N=1".into(), "N=600/3".into(), "γ=−1/4".into()];
        (flags.range, flags.plane) = (vec!["N=1:1e3".into()], Some("N, rho".into()));
        (flags.domain, flags.initial) = (vec!["S=-inf:2*N".into()], vec!["R=-seed".into()]);
    });
    let model = model.unwrap();
    assert_close(&[parameter(&model, "seed"), parameter(&model, "gamma")], &[2.0, -0.25]);
    assert_close(&initial(&model), &[198.0, 2.0, -2.0]);
    assert_eq!(model.system(&[3]).unwrap().varied[0].range, Some([-1.0, -0.5]));
    assert_eq!((model.plane, model.variables[0].domain.lower), (Some([0, 3]), None));
}

#[test]
fn bad_overrides_are_underlined() {
    let set = |text: &str| overridden(|flags| flags.set.push(text.into()));
    for (result, underlined, words) in [
        (set("bta=1"), "bta", "did you mean `beta`?"),
        (set("beta=0,5"), ",", "decimals with a point"),
        (set("N=seed"), "seed", "circular"),
        (set("N"), "N", "name=value"),
        (overridden(|flags| flags.range.push("N=2:1".into())), "2:1", "reversed"),
        (overridden(|flags| flags.plane = Some("N,beta".into())), "N", "no range"),
    ] {
        assert_eq!(mismatch(result.err(), underlined, words), None);
    }
}

#[test]
fn a_written_spec_gives_the_same_model() {
    for (file_name, text) in SAMPLES {
        let model = read(file_name, text);
        let spec = model.to_spec().unwrap();
        let again = read("again.ron", &spec);
        assert_close(&rates(&again), &rates(&model));
        assert_eq!(initial(&again), initial(&model));
        assert_eq!(
            (again.to_spec().unwrap(), again.claims.len(), again.plane),
            (spec, model.claims.len(), model.plane)
        );
    }
}
