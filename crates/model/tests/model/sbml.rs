use bifurc_model::Model;

use crate::{SBML, assert_close, check_refusals, initial, parameter, rates, read};

#[test]
fn the_sample_has_the_rates_worked_out_by_hand() {
    let model = read("model.xml", SBML);
    assert_eq!(model.name, "Uptake & binding");
    // The carrier is at 1/2, so speed = 20, entry = 15 and pairing = 1/2; the conversion factor is 3.
    assert_close(&initial(&model), &[3.0, 1.0, 8.0, 60.0]);
    assert_close(&rates(&model), &[-4.5, 21.0, 1.5, -59.5]);
    assert_close(&[parameter(&model, "K"), parameter(&model, "pairing_K")], &[1.0, 0.25]);
}

#[test]
fn mass_is_conserved_while_a_volume_is_varied() {
    let model = read("model.xml", SBML);
    assert_eq!(model.system(&[model.parameter_index("cell").unwrap()]).unwrap().state.len(), 3);
}

#[test]
fn a_growing_compartment_dilutes_what_it_holds() {
    let rule = r#"<listOfRules><rateRule variable="cell"><math><cn>1</cn></math></rateRule>"#;
    let model = read("model.xml", &SBML.replace("<listOfRules>", rule));
    let names: Vec<&str> = model.variables.iter().map(|own| own.name.as_str()).collect();
    assert_eq!(names, ["cell", "outside", "inside_amount", "pairs", "heat"]);
    assert_close(&initial(&model), &[2.0, 3.0, 2.0, 8.0, 60.0]);
    assert_close(&rates(&model), &[1.0, -4.5, 42.0, 1.5, -59.5]);
    assert_eq!(model.graph.text(model.definitions[1].value), "carrier_amount/cell");
}

#[test]
fn level_2_has_formulas_for_stoichiometry() {
    let formula = r#"species="inside"><stoichiometryMath><math><ci>yield</ci></math></stoichiometryMath></speciesReference>"#;
    let text = SBML
        .replace("level=\"3\"", "level=\"2\"")
        .replace(r#"species="inside" stoichiometry="2"/>"#, formula);
    assert_close(&rates(&read("model.xml", &text)), &[-4.5, 20.25, 1.5, -59.5]);
}

/// A model in which x starts at 2 and has the rate `math`.
fn with_rate(math: &str) -> Model {
    let parts = r#"<listOfParameters><parameter id="x" value="2"/></listOfParameters><listOfRules><rateRule variable="x">"#;
    read(
        "rate.sbml",
        &format!(
            r#"<sbml level="3"><model>{parts}<math>{math}</math></rateRule></listOfRules></model></sbml>"#
        ),
    )
}

#[test]
fn mathml_has_its_standard_meaning() {
    for (operator, operands, expected) in [
        ("root", "<degree><cn>3</cn></degree><cn>8</cn>", 2.0),
        ("log", "<cn>1000</cn>", 3.0),
        ("log", "<logbase><ci>x</ci></logbase><cn>8</cn>", 3.0),
        ("power", "<exponentiale/><ci>x</ci>", 2f64.exp()),
        ("plus", "", 0.0),
        ("minus", r#"<cn type="rational">1<sep/>4</cn>"#, -0.25),
        ("sec", "<ci>x</ci>", 1.0 / 2f64.cos()),
        ("arccsc", "<ci>x</ci>", 0.5f64.asin()),
        ("arctanh", "<cn>0.5</cn>", 0.5f64.atanh()),
        ("factorial", "<cn>5</cn>", 120.0),
        ("rem", "<cn>-5</cn><ci>x</ci>", -1.0),
        ("quotient", "<cn>-5</cn><ci>x</ci>", -2.0),
        ("gt", "<cn>3</cn><ci>x</ci><cn>1</cn>", 1.0),
        ("xor", "<true/><ci>x</ci><true/>", 1.0),
        (
            "times",
            "<piecewise><piece><cn>5</cn><false/></piece><piece><cn>6</cn><ci>x</ci></piece></piecewise>",
            6.0,
        ),
    ] {
        assert_close(&rates(&with_rate(&format!("<apply><{operator}/>{operands}</apply>"))), &[expected]);
    }
}

#[test]
fn a_sum_may_be_nested_to_any_depth() {
    let nested =
        format!("{}<cn>0</cn>{}", "<apply><plus/>".repeat(100_000), "<cn>1</cn></apply>".repeat(100_000));
    assert_eq!(rates(&with_rate(&nested)), [100_000.0]);
}

#[test]
fn refusals_name_the_construct_and_its_line() {
    let delay = r#"<csymbol definitionURL="http://www.sbml.org/sbml/symbols/delay"/>"#;
    let time = r#"<csymbol definitionURL="http://www.sbml.org/sbml/symbols/time"/>"#;
    let external = r#"<!DOCTYPE sbml [<!ENTITY e SYSTEM "other.xml">]><sbml "#;
    let submodel = "\nxmlns:c=\"http://www.sbml.org/sbml/level3/version1/comp/version1\" c:required=\"true\" level=\"3\">\n<model><c:listOfSubmodels/></model>";
    #[rustfmt::skip]
    check_refusals("model.xml", SBML, &[
        ["</model>", "<listOfEvents><event/></listOfEvents></model>", "<event", "an event"],
        ["<listOfRules>", "<listOfRules><algebraicRule/>", "<algebraicRule", "model.xml:34:"],
        ["reversible=\"false\"", "fast=\"true\"", "<reaction", "fast reaction"],
        ["<minus/>", delay, "<csymbol", "a delay"],
        ["<ci>heat</ci>", time, "time", "depends on time"],
        ["<plus/>", "<max/>", "max", "switch"],
        ["<sbml ", external, "<!ENTITY", "entities"],
        [" level=\"3\" version=\"2\">", submodel, "<c:listOfSubmodels", "package `comp`"],
        ["level=\"3\"", "level=\"1\"", "<sbml", "levels 2 and 3"],
        ["<ci>carrier</ci>", "<ci>Carrier</ci>", "<ci>Carrier", "did you mean `carrier`?"],
        ["id=\"K\" value=\"1\"", "id=\"K\"", "<parameter", "no finite value"],
        ["value=\"0.25\"", "value=\"0,25\"", "<localParameter", "decimals with a point"],
        ["variable=\"heat\"", "variable=\"warmth\"", "<rateRule", "`warmth` is no"],
        ["<ci>carrier</ci>", "<ci>speed</ci>", "<assignmentRule", "speed → speed"],
        ["</listOfSpecies>", "</listOfSpecie>", "<", "well-formed"],
    ]);
}
