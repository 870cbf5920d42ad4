//! Valid files with random edits. `FUZZ_CASES` and `FUZZ_SEED` choose a longer or another run.

use bifurc_model::Model;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use crate::{SAMPLES, initial, rates, read};

#[rustfmt::skip]
const FRAGMENTS: &[&str] = &[
    "(", ")", "[", "]", "{", "}", "\"", "'", "\\", "\n", " ", ",", ":", "=", "#", "%", "@", "!", "/", "*", "^", "-", "+", "<", ">",
    "&", ".", "..", "0", "1", "9999", "1e308", "1e-999", "/0", "t", "j", "d", "r#\"", "/*", "//", "\\u{e9}", "é", "²", "−", "“", "\u{a0}",
    "𝛽", "inf", "exp(", "heav(", "/(1-exp(u0))", "*sinh(S)/S", "[j]", "[-1..1]", "<apply>", "</apply>", "<ci>cell</ci>", "<cn>0</cn>", "&#0;",
];

/// Positions are in bytes, so an edit may also break the encoding.
#[derive(Clone, Debug)]
enum Edit {
    Insert(Index, &'static str),
    Delete(Index, usize),
    Overwrite(Index, u8),
    /// Puts one of the file's words, or lines, in place of another: edits that keep the syntax.
    Word(Index, Index),
    Line(Index, Index),
}

fn edits() -> impl Strategy<Value = Vec<Edit>> {
    let at = any::<Index>;
    let edit = prop_oneof![
        3 => (at(), select(FRAGMENTS)).prop_map(|(at, text)| Edit::Insert(at, text)),
        2 => (at(), 1..30_usize).prop_map(|(at, length)| Edit::Delete(at, length)),
        1 => (at(), any::<u8>()).prop_map(|(at, byte)| Edit::Overwrite(at, byte)),
        4 => (at(), at()).prop_map(|(from, to)| Edit::Word(from, to)),
        2 => (at(), at()).prop_map(|(from, to)| Edit::Line(from, to)),
    ];
    prop::collection::vec(edit, 1..4)
}

fn apply(edit: &Edit, bytes: &mut Vec<u8>) {
    let replaced = |mut parts: Vec<&[u8]>, from: &Index, to: &Index| {
        let (from, to) = (from.index(parts.len()), to.index(parts.len()));
        parts[to] = parts[from];
        parts.concat()
    };
    let length = bytes.len();
    match edit {
        Edit::Insert(at, text) => drop(bytes.splice(at.index(length)..at.index(length), text.bytes())),
        Edit::Delete(at, count) => drop(bytes.drain(at.index(length)..length.min(at.index(length) + count))),
        Edit::Overwrite(at, byte) => bytes[at.index(length)] = *byte,
        Edit::Line(from, to) => {
            *bytes = replaced(bytes.split_inclusive(|&byte| byte == b'\n').collect(), from, to)
        }
        Edit::Word(from, to) => {
            *bytes = replaced(
                bytes.chunk_by(|a, b| a.is_ascii_alphanumeric() == b.is_ascii_alphanumeric()).collect(),
                from,
                to,
            );
        }
    }
}

/// Either the file is refused with its name, or it is a model that converts to a spec with the same rates.
fn check(sample: usize, edits: &[Edit]) {
    let (file_name, text) = SAMPLES[sample];
    let mut bytes = text.as_bytes().to_vec();
    edits.iter().for_each(|edit| apply(edit, &mut bytes));
    let model = match Model::from_bytes(file_name, &bytes) {
        Ok(model) => model,
        Err(error) => return assert!(error.to_string().contains(file_name), "{error}"),
    };
    for varied in [Vec::new(), (0..model.parameters.len()).collect()] {
        match model.system(&varied) {
            Ok(system) => {
                let known = |symbol| {
                    system.state.contains(&symbol) || system.varied.iter().any(|own| own.symbol == symbol)
                };
                assert!(system.graph.symbols(&system.rates).into_iter().all(known));
            }
            Err(error) => assert!(error.to_string().starts_with("error: ")),
        }
    }
    let again = read("again.ron", &model.to_spec().unwrap_or_else(|error| panic!("{error}")));
    for (found, expected) in
        [rates(&again), initial(&again)].concat().into_iter().zip([rates(&model), initial(&model)].concat())
    {
        assert!(
            !expected.is_finite() || (found - expected).abs() <= 1e-9 * (1.0 + expected.abs()),
            "{found} for {expected}"
        );
    }
}

fn config() -> Config {
    let setting =
        |name, default| std::env::var(name).map_or(default, |value| value.parse().expect("a whole number"));
    let rng_seed = RngSeed::Fixed(u64::from(setting("FUZZ_SEED", 0_u32)));
    Config { cases: setting("FUZZ_CASES", 2000), rng_seed, failure_persistence: None, ..Config::default() }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn specs(edits in edits()) {
        check(0, &edits);
    }

    #[test]
    fn ode_files(edits in edits()) {
        check(1, &edits);
    }

    #[test]
    fn sbml_files(edits in edits()) {
        check(2, &edits);
    }
}
