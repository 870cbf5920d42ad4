//! Input that is meant to overflow the stack, hang, or exhaust memory.

use bifurc_model::Model;

use crate::{rates, read};

#[track_caller]
fn assert_refused(file_name: &str, text: &str, words: &str) {
    let shown = Model::from_text(file_name, text).err().map(|error| error.to_string()).unwrap_or_default();
    assert!(shown.contains(words) && shown.len() < 2000, "expected {words:?} in {shown}");
}

/// `line` for each k from 1 to `count`, with `K` and `J` standing for k and k - 1.
fn levels(count: usize, line: &str) -> String {
    (1..=count).map(|k| line.replace('K', &k.to_string()).replace('J', &(k - 1).to_string())).collect()
}

#[test]
fn huge_numbers_and_deep_brackets_are_refused() {
    let brackets = format!("{}x{}", "(".repeat(100_000), ")".repeat(100_000));
    for (formula, words) in
        [("1e999999999", "power of ten"), ("9^9^9^9^(9^9)", "exponent"), (&brackets, "nested")]
    {
        assert_refused("model.ron", &format!(r#"(equations: {{"x": "{formula}"}})"#), words);
        assert_refused("model.ode", &format!("x'={formula}"), words);
    }
    assert_refused("model.ron", r#"(equations: {"x": 1e999999999})"#, "power of ten");
    assert_refused("model.ron", &format!(r#"(equations: {{"x": {brackets}}})"#), "nested");
    assert_refused("model.ode", "par a=1e400\nx'=a", "too large");
}

#[test]
fn definitions_that_double_at_each_level_cost_nothing() {
    let model = read("model.ode", &format!("d0=x\n{}x'=d60\ninit x=1", levels(60, "dK=dJ+dJ\n")));
    assert_eq!((rates(&model)[0], model.system(&[]).unwrap().state.len()), (2f64.powi(60), 1));
    let squared = read("model.ode", &format!("d0=x+y\n{}x'=d60\ny'=-d60", levels(60, "dK=dJ*(dJ+1)\n")));
    assert_eq!(squared.system(&[]).unwrap().state.len(), 1);
    assert!(squared.to_spec().unwrap().len() < 5000);
    assert_refused("model.ode", &format!("!p0=3\n{}x'=p60", levels(60, "!pK=pJ*pJ\n")), "too large");
}

#[test]
fn long_chains_need_no_stack() {
    let model = read(
        "model.ode",
        &format!(
            "x'=d20000\n{}d0=f20000(x)\nf0(x)=x+1\n{}",
            levels(20_000, "dK=dJ+1\n"),
            levels(20_000, "fK(x)=fJ(x)\n")
        ),
    );
    assert_eq!(rates(&model), [20_001.0]);
}

#[test]
fn expansion_is_limited() {
    assert_refused(
        "model.ode",
        &format!("f0(x)=sin(x)\n{}x'=f60(x)", levels(60, "fK(x)=fJ(fJ(x))\n")),
        "operations",
    );
    assert_refused("model.ode", "x[0..9223372036854775807]'=1", "arrays expand");
    assert_refused("model.ode", "x[0..20000]'=1", "more than 20000 equations");
    assert_refused("model.ode", &" ".repeat(33 << 20), "larger than 32 MiB");
    assert_refused("model.xml", &format!("<sbml {}/>", levels(100_000, "aK='' ")), "attributes");
    assert_refused("model.xml", &levels(100_000, "<a xmlns:bK='c'>"), "namespace prefixes");
}
