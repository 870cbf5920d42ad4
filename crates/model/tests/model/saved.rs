//! Files as people save and type them.

use bifurc_model::Model;

use crate::{ODE, SAMPLES, SPEC, read};

/// The model, in a form that can be compared.
fn contents(file_name: &str, bytes: &[u8]) -> String {
    Model::from_bytes(file_name, bytes)
        .and_then(|model| model.to_spec())
        .unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn encodings_line_ends_and_file_names_change_nothing() {
    for (file_name, text) in SAMPLES {
        let clean = contents(file_name, text.as_bytes());
        let marked = format!("\u{feff}{text}");
        let variants: [Vec<u8>; 8] = [
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            format!("\n{}\x1a", text.replace('\n', " \r\n")).into(),
            text.replace('\n', "\r").into(),
            text.replace("  ", "\t").into(),
            text.trim_end().into(),
        ];
        for bytes in variants {
            assert_eq!(contents(file_name, &bytes), clean);
        }
        for other_name in
            [file_name.to_uppercase().replace("MODEL", "model"), "model.txt".into(), "model".into()]
        {
            assert_eq!(contents(&other_name, text.as_bytes()), clean);
        }
    }
}

#[test]
fn characters_from_a_paper_or_a_word_processor_change_nothing() {
    let spec = SPEC
        .replace("\"beta*I/N\"", "“β·I÷N”")
        .replace("(-1,", "(−1,")
        .replace(": ", ":\u{a0}")
        .replace("- rho*R", "− ρ×R");
    assert_eq!(contents("model.ron", spec.as_bytes()), contents("model.ron", SPEC.as_bytes()));
    let ode = ODE
        .replace("]'", "]’")
        .replace("v^2", "v²")
        .replace('-', "−")
        .replace('*', "·")
        .replace(' ', "\u{a0}");
    assert_eq!(contents("model.ode", ode.as_bytes()), contents("model.ode", ODE.as_bytes()));
}

#[test]
fn windows_1252_is_decoded() {
    let bytes =
        b"Model(name: \x93Caf\xe9\x94, parameters: {\"mu\":\xa01}, equations: {\"x\": \"\xb5 \x96 x\xb2\"})";
    let plain = r#"Model(name: "Café", parameters: {"mu": 1}, equations: {"x": "mu - x^2"})"#;
    assert_eq!(contents("model.ron", bytes), contents("model.ron", plain.as_bytes()));
}

#[test]
fn typographic_quotes_inside_a_title_are_kept() {
    assert_eq!(
        read("model.ron", r#"(name: "the “best” − one", equations: {"x": 1})"#).name,
        "the “best” − one"
    );
}

#[test]
fn what_is_no_model_is_named_as_such() {
    for (file_name, bytes, words) in [
        ("model.xml", &b"PK\x03\x04\x14\x00\x00\x00\x08"[..], "not text"),
        ("model.xml", b"<html></html>", "not SBML"),
        ("model.ode", b"", "no differential equations"),
        ("model.ron", b"", "starts with `Model(`"),
    ] {
        assert!(Model::from_bytes(file_name, bytes).unwrap_err().message().contains(words), "{words}");
    }
}
