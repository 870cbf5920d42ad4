//! `--digits`, against closed forms.

use serde_json::Value;

use crate::program::Sandbox;

const ROOT_OF_TWO: &str = "1.414213562373095048801688724209698078569671875376948073176680";

/// The lower end, the value and the upper end.
#[track_caller]
fn enclosure<'a>(point: &'a Value, name: &str) -> [&'a str; 3] {
    let all = point["enclosures"].as_array().unwrap_or_else(|| panic!("no enclosures in {point}"));
    let found = all.iter().find(|own| own["name"] == name).unwrap_or_else(|| panic!("no {name} in {point}"));
    ["lower", "value", "upper"].map(|key| found[key].as_str().unwrap())
}

#[track_caller]
fn special<'a>(result: &'a Value, kind: &str) -> &'a Value {
    result["special"].as_array().unwrap().iter().find(|own| own["kind"] == kind).unwrap()
}

#[test]
fn equilibria_and_eigenvalues_get_their_digits() {
    let spec = r#"Model(equations: { "x": "1 - x^2/2", "y": "y*(1 - exp(x))" }, domain: { "x": (0, 5), "y": (0, 1) })"#;
    let result = Sandbox::with_spec(spec).json("equilibria model.ron --digits 61");
    let point = &result["equilibria"][0];
    let below = format!("{}79", &ROOT_OF_TWO[..ROOT_OF_TWO.len() - 2]);
    assert_eq!(enclosure(point, "x"), [&below, ROOT_OF_TWO, ROOT_OF_TWO]);
    assert_eq!(enclosure(point, "y"), ["0"; 3]);
    assert_eq!(enclosure(point, "re(1)")[1], format!("-{ROOT_OF_TWO}"));
}

#[test]
fn a_branch_point_is_enclosed_with_its_exact_zero() {
    let spec = r#"Model(parameters: { "b": 1 }, equations: { "S": "1 - S - b^2*S*I", "I": "b^2*S*I - 2*I" },
        domain: { "S": (0, 2), "I": (0, 2) }, ranges: { "b": (1, 2) })"#;
    let result = Sandbox::with_spec(spec).json("sweep model.ron --vary b --digits 61");
    assert_eq!(enclosure(special(&result, "branch"), "b")[1], ROOT_OF_TWO);
    assert_eq!(enclosure(special(&result, "branch"), "I"), ["0"; 3]);
}

/// On the Hopf curve `I² = (n - 1)/(na + a + 1)`, and at its end `n = (b + 1)/(b - 2a)`.
#[test]
fn the_points_of_a_plane_match_the_closed_forms_of_ruan_and_wang() {
    let result = Sandbox::with_copy("specs/ruan-wang.ron")
        .json("diagram model.ron --digits 30 --at n=17/3 --no-plots");
    assert_eq!(enclosure(special(&result, "bt"), "n")[1].trim_end_matches('0'), "1.4375");
    let all = result["special"].as_array().unwrap();
    let mark = all.iter().find(|own| own["kind"] == "mark" && own["curve"] == "hopf").unwrap();
    assert_eq!(enclosure(mark, "I")[1], "1.41421356237309504880168872421");
    for point in all {
        for (figure, key) in [("l1", "l1"), ("omega", "omega"), ("fold_a", "a"), ("bt_b", "b")] {
            let Some(own) = point["enclosures"].as_array().unwrap().iter().find(|own| own["name"] == figure)
            else {
                continue;
            };
            let (precise, double) =
                (own["value"].as_str().unwrap().parse::<f64>().unwrap(), point[key].as_f64().unwrap());
            assert!((precise / double - 1.0).abs() < 1e-8, "{figure}: {precise} and {double}");
        }
    }
}
