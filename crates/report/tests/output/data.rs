//! JSON and CSV.

use bifurc_report::{Command, CurveKind, End, Outcome, ReadError, data_files};
use serde_json::{Value, json};

use crate::samples::{self, HOSTILE, text, values};

fn parsed(outcome: &Outcome) -> Value {
    serde_json::from_str(&outcome.to_json()).unwrap()
}

fn rows(csv: &str) -> Vec<csv::StringRecord> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(csv.as_bytes())
        .records()
        .map(Result::unwrap)
        .collect()
}

#[test]
fn every_result_reads_back_exactly() {
    for outcome in samples::all() {
        assert_eq!(Outcome::from_json(&outcome.to_json()).unwrap(), outcome);
    }
}

#[test]
fn a_command_gives_the_keys_that_apply_to_it_even_when_empty() {
    let empty = parsed(&Outcome::new(Command::Trace, "m", Vec::new(), values(&[])));
    assert_eq!((&empty["format"], &empty["curves"], &empty["special"]), (&json!(1), &json!([]), &json!([])));
    assert!(empty.get("equilibria").is_none() && empty.get("complete").is_none());

    let bt = &parsed(&samples::diagram())["special"][0];
    assert_eq!(
        (&bt["kind"], &bt["b"], &bt["parameters"]["beta_2"]),
        (&json!("bt"), &json!(-1.0), &json!(0.0))
    );
    let rough = &parsed(&samples::equilibria())["equilibria"][2];
    assert_eq!((rough.get("eigenvalues"), rough.get("unstable")), (Some(&Value::Null), Some(&Value::Null)));
}

#[test]
fn numbers_that_are_not_finite_come_back_as_unknown() {
    let mut outcome = samples::cycles();
    outcome.special[1].point.multipliers[1][0] = f64::INFINITY;
    outcome.special[1].point.state = values(&[("x", f64::NAN)]);
    let point = &Outcome::from_json(&outcome.to_json()).unwrap().special[1].point;
    assert!(point.multipliers[1][0].is_nan() && point.state.values()[0].is_nan());
}

#[test]
fn later_additions_are_tolerated_but_a_later_format_is_not() {
    let later = r#"{"format": 1, "new": 2, "curves": [{"kind": "new", "ends": ["range", "new"], "new": 3}]}"#;
    let curve = &Outcome::from_json(later).unwrap().curves[0];
    assert_eq!((curve.kind, curve.ends), (CurveKind::Unknown, [End::Range, End::Unknown]));
    assert!(matches!(Outcome::from_json(r#"{"format": 2, "curves": 0}"#), Err(ReadError::Newer(2))));
    for other in ["", "{}", "[1]", "Model()", r#"{"format": 1, "curves": 0}"#] {
        assert!(matches!(Outcome::from_json(other), Err(ReadError::Malformed(_))), "{other}");
    }
}

#[test]
fn a_table_has_every_point_to_the_last_digit() {
    let outcome = samples::diagram();
    let rows = rows(text(&data_files(&outcome), "diagram.csv"));
    let column = |name: &str| rows[0].iter().position(|heading| heading == name).unwrap();
    let points = outcome.curves.iter().flat_map(|curve| &curve.points);
    assert_eq!(rows.len(), 1 + points.clone().count());
    for (row, point) in rows[1..].iter().zip(points) {
        assert_eq!(row[column("beta_2")].parse().ok(), point.parameters.get("beta_2"));
        assert_eq!(row[column("l1")].parse().ok(), point.l1);
        assert_eq!(row[column("speed_beta_1")].parse().ok(), point.speed.get("beta_1"));
    }
}

#[test]
fn a_figure_gives_way_to_a_variable_of_its_name() {
    let outcome = Outcome::from_json(&samples::diagram().to_json().replace("\"x\"", "\"b\"")).unwrap();
    let files = data_files(&outcome);
    assert!(
        text(&files, "diagram-special.csv").starts_with("label,kind,type,beta_1,beta_2,b,y,omega,l1,a,b_,")
    );
}

#[test]
fn text_is_no_formula_and_chooses_no_folder() {
    for mut outcome in samples::all().iter().map(samples::hostile) {
        outcome.subject = Some("../../elsewhere".into());
        for file in data_files(&outcome) {
            assert!(!file.name.contains(['/', '\\']), "{}", file.name);
            if file.name.ends_with(".csv") {
                let rows = rows(std::str::from_utf8(&file.bytes).unwrap());
                assert!(rows.iter().flatten().all(|field| !field.starts_with('=')), "{}", file.name);
            }
        }
    }
    let files = data_files(&samples::hostile(&samples::claims()));
    assert_eq!(rows(text(&files, "verify.csv"))[1][0], format!("'{HOSTILE}"));
}
