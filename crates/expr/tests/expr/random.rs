//! Random expressions in x, y and z, as text.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Each is smooth and moderate wherever its operands A and B are.
#[rustfmt::skip]
pub const SMOOTH: &[&str] = &[
    "A + B", "A - B", "A*B", "-A", "A/(2 + sin(B))", "(2 + sin(A))^(-2)", "A^2", "tanh(A)^3", "exp(sin(A))",
    "log(1 + A^2)", "log10(2 + cos(A))", "sqrt(1 + A^2)", "cos(A)", "tan(sin(A))", "asin(sin(A)/2)", "acos(cos(A)/2)",
    "atan(A)", "sinh(atan(A))", "cosh(cos(A))", "abs(sin(A) - 2)", "(2 + cos(A))^sin(B)", "(2 + sin(A))^1.5",
    "min(sin(A), 2 + cos(B))", "max(sin(A), 2 + cos(B))", "if(sin(A) < 2, B, 1)", "sin(A)/(exp(sin(A) + 2) - 1)*(sin(A) + 2)",
];

/// Every operation, with no care for where it is defined.
#[rustfmt::skip]
pub const ANY: &[&str] = &[
    "A + B", "A - B", "A*B", "A/B", "-A", "A^2", "A^(-1)", "abs(A)^sin(B)", "2^(-atan(A))", "sin(A)", "sqrt(abs(A))", "heav(A)",
    "A < B", "A >= B", "A == B", "A & B", "A | B", "min(A, B)", "if(A > 0, B, 1/3)", "floor(A)", "sign(A)",
];

pub fn expression(forms: &'static [&'static str]) -> impl Strategy<Value = String> {
    let leaves = select(&["x", "y", "z", "x", "y", "z", "2", "0.3", "1/3", "-1.5", "pi", "2.5e-7"][..]);
    leaves.prop_map(String::from).prop_recursive(4, 16, 2, move |inner| {
        (select(forms), inner.clone(), inner)
            .prop_map(|(form, a, b)| form.replace('A', &format!("({a})")).replace('B', &format!("({b})")))
    })
}

pub fn point() -> impl Strategy<Value = [f64; 3]> {
    [-1.0..1.0, -1.0..1.0, -1.0..1.0]
}
