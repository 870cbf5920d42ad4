//! Tests of the three readers and of the reduction, through the crate's public interface.

mod limits;
mod mutation;
mod reduction;
mod saved;
mod sbml;
mod spec;
mod xpp;

use bifurc_expr::Tape;
use bifurc_model::{Error, Model};

const SPEC: &str = include_str!("samples/everything.ron");
const ODE: &str = include_str!("samples/chain.ode");
const SBML: &str = include_str!("samples/uptake.xml");
const SAMPLES: [(&str, &str); 3] = [("model.ron", SPEC), ("model.ode", ODE), ("model.xml", SBML)];

#[track_caller]
fn read(file_name: &str, text: &str) -> Model {
    Model::from_text(file_name, text).unwrap_or_else(|error| panic!("{error}"))
}

/// The initial state, with 0 for what is missing.
fn initial(model: &Model) -> Vec<f64> {
    model.flow().initial.iter().map(|value| value.unwrap_or(0.0)).collect()
}

/// The rates at time 0 and the initial state.
fn rates(model: &Model) -> Vec<f64> {
    let flow = model.flow();
    let tape = Tape::new(&flow.graph, &[&flow.state[..], &[flow.time]].concat(), &flow.rates);
    tape.evaluator(()).run(&[initial(model), vec![0.0]].concat()).to_vec()
}

fn parameter(model: &Model, name: &str) -> f64 {
    model.parameters[model.parameter_index(name).unwrap()].number
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64]) {
    let close = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-12 * (1.0 + b.abs());
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(close),
        "found {found:?}, expected {expected:?}"
    );
}

/// What is wrong with a diagnostic that should hold `words`, and whose underline should start with `underlined`.
fn mismatch(error: Option<Error>, underlined: &str, words: &str) -> Option<String> {
    let shown = error.map_or("no error".into(), |error| error.to_string());
    let lines: Vec<&str> = shown.lines().collect();
    let marks = lines.iter().rposition(|line| line.trim_start().starts_with("| ") && line.contains('^'));
    let marked = marks.map(|at| {
        lines[at - 1].chars().zip(lines[at].chars()).filter(|pair| pair.1 == '^').map(|pair| pair.0)
    });
    let is_right = marked.is_some_and(|marked| marked.collect::<String>().starts_with(underlined))
        && shown.contains(words);
    (!is_right).then(|| format!("expected {underlined:?} and {words:?} in\n{shown}\n"))
}

/// Each case replaces the first of some text in `sample`, and must then be refused at a place and with words.
#[track_caller]
fn check_refusals(file_name: &str, sample: &str, cases: &[[&str; 4]]) {
    let check = |[old, new, underlined, words]: &[&str; 4]| {
        let result =
            Model::from_text(file_name, &sample.replacen(old, new, 1)).and_then(|model| model.system(&[]));
        mismatch(result.err(), underlined, words)
    };
    let faults: String = cases.iter().filter_map(check).collect();
    assert!(faults.is_empty(), "{faults}");
}
