//! Where XPPAUT and SBML have rules of their own. The values are those of xppaut and libRoadRunner.

use bifurc::{Model, Options, Overrides};

use crate::check::is_close;

/// The variables at time 1, and a part of the warning that must come with them.
#[track_caller]
fn assert_ends(file_name: &str, text: &str, expected: &[f64], warning: &str) {
    let model = Model::from_text(file_name, text).unwrap_or_else(|error| panic!("{error}"));
    let converted = Model::from_text("model.ron", &model.to_spec().unwrap()).unwrap();
    for model in [&model, &converted] {
        let last = bifurc::simulate(model, 1.0, &Options::default()).unwrap().final_values.unwrap();
        let found: Vec<f64> = model.variables().map(|name| last.get(name).unwrap()).collect();
        let agree = found.iter().zip(expected).all(|(&found, &expected)| is_close(found, expected, 1e-8));
        assert!(agree && found.len() == expected.len(), "{text}: {found:?}");
    }
    let said: String = model.warnings().collect();
    assert!(said.contains(warning) && said.is_empty() == warning.is_empty(), "{text}: {said}");
}

#[test]
fn an_ode_file_gives_the_value_of_xppaut_or_a_warning() {
    let cases: &[(&str, &[f64], &str)] = &[
        ("x'=t\n@ t0=5,total=1", &[5.5], "counts from `t0`"),
        ("x'=1\n@ t0=5", &[1.0], ""),
        ("x'=mod(7,-3)\ny'=mod(-7,-3)\nz'=mod(-7,3)\nu'=mod(-6,-3)", &[1.0, -4.0, 2.0, 0.0], ""),
        ("par a=2\nx'=not(a)==5\ny'=not(0)*3+not(a)", &[1.0, 3.0], ""),
        ("par k[1..2]=1/2\nx[1..2]'=k[j]", &[0.5, 0.5], "as 1 by XPPAUT"),
        ("x[1..2]'=0\ninit x[1..2]=[j]*0.1", &[0.1, 0.2], "as 2 by XPPAUT"),
        ("x[1..2]'=0\nx[1..2](0)=[j]*0.1", &[0.1, 0.2], ""),
        ("x[0..2]'=[j-1]^2", &[1.0, 0.0, 1.0], "leaves its sign outside"),
        ("x[1..2]'=[2*j]", &[2.0, 4.0], "reads only"),
        ("x[3..1]'=[j]", &[3.0, 2.0, 1.0], ""),
        ("x'=1\n# a remark \\\ninit x=5", &[1.0], "part of a comment"),
        ("v'=1\nparam a=1, v(0)=-60", &[-59.0], "read as an initial value"),
        ("par 5HT=2e0\nd2x/dt=5ht*1e+1\ninit 2x=1", &[21.0], "named `_5HT`"),
    ];
    cases.iter().for_each(|(text, expected, warning)| assert_ends("model.ode", text, expected, warning));
    let model = Model::from_text_with("model.ode", "par 5HT=2\nx'=5HT", &Overrides::new().set("5ht", 3));
    assert_eq!(model.unwrap().parameters().next(), Some(("_5HT", 3.0)));
}

/// A level 3 file with these lists, and a rate rule for each name.
fn sbml(lists: &str, rules: &[[&str; 2]]) -> String {
    let rule =
        |[name, math]: &[&str; 2]| format!(r#"<rateRule variable="{name}"><math>{math}</math></rateRule>"#);
    let rules: String = rules.iter().map(rule).collect();
    format!(r#"<sbml level="3"><model>{lists}<listOfRules>{rules}</listOfRules></model></sbml>"#)
}

#[test]
fn sbml_takes_infinity_factorials_and_rates() {
    let lists = r#"<listOfParameters><parameter id="x" value="0"/><parameter id="y" value="1"/>
        <parameter id="K" value="INF"/><parameter id="a" value="4"/></listOfParameters>"#;
    let rate_of = |name: &str| format!(r#"<apply><csymbol definitionURL="/rateOf"/><ci>{name}</ci></apply>"#);
    let e = std::f64::consts::E;
    for (math, x) in [
        ("<apply><divide/><ci>y</ci><ci>K</ci></apply>", 0.0),
        ("<apply><lt/><ci>y</ci><ci>K</ci></apply>", 1.0),
        ("<apply><factorial/><ci>a</ci></apply>", 24.0),
        (&rate_of("y"), e - 1.0),
        (&rate_of("a"), 0.0),
    ] {
        assert_ends("model.xml", &sbml(lists, &[["x", math], ["y", "<ci>y</ci>"]]), &[x, e], "");
    }
    let circle = Model::from_text("model.xml", &sbml(lists, &[["x", &rate_of("x")]]));
    assert_eq!(circle.unwrap_err().code(), bifurc::Code::CircularDefinition);
}

const SPECIES: &str = r#"<listOfCompartments><compartment id="V" size="2" spatialDimensions="0"/></listOfCompartments>
    <listOfSpecies><species id="A" name="Cyclin" compartment="V" initialAmount="3"/></listOfSpecies>"#;

#[test]
fn only_level_2_has_amounts_in_a_compartment_without_dimensions() {
    let text = sbml(SPECIES, &[["A", "<cn>0</cn>"]]);
    assert_ends("model.xml", &text, &[1.5], "");
    assert_ends("model.xml", &text.replace(r#"level="3""#, r#"level="2""#), &[3.0], "");
}

#[test]
fn species_are_nonnegative_and_shown_by_their_display_names() {
    let text = sbml(
        SPECIES,
        &[["A", "<apply><minus/><cn>1</cn><apply><times/><ci>A</ci><ci>A</ci></apply></apply>"]],
    );
    let none = Overrides::new;
    for (overrides, count) in
        [(none(), 1), (none().initial("A", -0.5), 2), (none().domain("A", "-inf", "inf"), 2)]
    {
        let model = Model::from_text_with("model.xml", &text, &overrides).unwrap();
        let outcome = bifurc::equilibria(&model, &Options::default()).unwrap();
        assert_eq!(outcome.equilibria.len(), count, "{overrides:?}");
        assert!(bifurc::render::summary(&outcome, &Default::default()).contains("A is “Cyclin”"));
    }
    let solution = bifurc::simulate(&Model::from_text("model.xml", &text).unwrap(), 1.0, &Options::default());
    let figure = bifurc::render::figures(&solution.unwrap(), &Default::default()).unwrap().remove(0);
    assert!(String::from_utf8(figure.bytes).unwrap().contains("Cyclin"));
}
