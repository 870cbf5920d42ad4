//! Equilibria that are planted behind kinks, roots, poles, couplings and reductions.
//!
//! `BIFURC_PLANTED=20000 cargo test --test planted -- --nocapture` tries that many models, and prints the counts.

use bifurc_dynamics::VectorField;
use bifurc_dynamics::equilibria::{Effort, Equilibria, Gap, Search};
use bifurc_model::Model;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use rayon::prelude::*;

const MODELS: u64 = 300;
/// The domain of `X`, if there is one, is from 0 to this.
const TOP: f64 = 5.0;

/// What a factor does at its place `r`, which is written R, with S for its square.
#[derive(Clone, Copy, PartialEq)]
enum Effect {
    Root,
    /// At `r` and at `-r`.
    Roots,
    /// At `r + 1/64` and `r - 1/64`.
    Pair,
    /// It is undefined above `r`, and vanishes there.
    Edge,
    /// It is undefined outside `[-r, r]`, and vanishes at both ends.
    Edges,
    /// A root, and it is undefined from 0 down.
    PositiveRoot,
    Nothing,
}

use Effect::*;

/// Each factor, its effect, and whether `r` may be irrational.
#[rustfmt::skip]
const FACTORS: &[(&str, Effect, bool)] = &[
    ("(X - R)", Root, true), ("(X^2 - S)", Roots, true), ("(exp(X - R) - 1)", Root, true), ("tanh(30*(R - X))", Root, true),
    ("(exp(X) - exp(R))", Root, true), ("log(X/R)", PositiveRoot, true), ("(X^3 + X - R*S - R)", Root, true),
    ("(1/(1 + exp(2000*(R - X))) - 1/2)", Root, true), ("(X^200/(S^100 + X^200) - 1/2)", Roots, true),
    ("(log(1 + exp(900*(X - R))) - log(2))", Root, true), ("asinh(1e9*(X - R))", Root, true),
    ("(X - R)^2", Root, true), ("(X^2 - 2*R*X + S)", Root, false), ("(X^4 - 2*S*X^2 + S^2)", Roots, true),
    ("abs(X - R)", Root, true), ("(abs(X - R) - 1/64)", Pair, true), ("(X^2 - 2*R*X + S - 1/4096)", Pair, true),
    ("sqrt(R - X)", Edge, true), ("(R/10 - 0.1*X)^1.5", Edge, true), ("sqrt(S - X^2)", Edges, true),
    ("(X^2 - 2*R*X + S + 1e-18)", Nothing, true), ("((X - R)^2 + 1e-40)", Nothing, true),
    ("1/(X - R)", Nothing, true), ("1/(X^2 - S)", Nothing, true), ("(1 - (X + 1)/(X - R))", Nothing, true),
    ("(X^2 - S)/(X^4 - S^2)", Nothing, true), ("(X - R)/(X^2 - 2*R*X + S)", Nothing, false),
    ("exp(-300*X^2)", Nothing, true), ("1/(1 + exp(500*(X - R)))", Nothing, true),
];

/// A formula for `y` in `X` at an equilibrium, and its value.
type Follower = (&'static str, fn(f64) -> f64);
const FOLLOWERS: &[Follower] = &[
    ("X^2 + 1", |x| x * x + 1.0),
    ("1 + log(1 + exp(400*X))/400", |x| 1.0 + x.max(0.0) + (-400.0 * x.abs()).exp().ln_1p() / 400.0),
    ("1 + (1 - cos(1e-9*(X + 9)))*2e18/(X + 9)^2", |_| 2.0),
    ("2 + sin(X)", |x| 2.0 + x.sin()),
];

struct Planted {
    spec: String,
    /// `x`, and `y` if there is one, at each equilibrium.
    equilibria: Vec<Vec<f64>>,
    unit: f64,
}

fn plant(seed: u64) -> Planted {
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed.to_le_bytes(); 4].concat());
    let mut below = |count: usize| random.next_u32() as usize % count;
    let has_domain = below(4) > 0;
    let (mut factors, mut roots, mut defined) = (Vec::new(), Vec::new(), [f64::NEG_INFINITY, f64::INFINITY]);
    // Each factor has a place of its own, and the last may be on the face or just beyond it.
    let mut band = 0;
    for _ in 0..=below(3) {
        let (text, effect, may_be_irrational) = FACTORS[below(FACTORS.len())];
        band += 1 + below(2);
        let numerator = 7 * band - below(5);
        let (r, written, square) = match (band, may_be_irrational && below(2) == 0) {
            (5, _) if below(2) == 0 => (TOP, "5".to_owned(), "25".to_owned()),
            (_, true) => {
                let square = numerator * numerator + 1;
                ((square as f64).sqrt() / 7.0, format!("sqrt({square}/49)"), format!("({square}/49)"))
            }
            _ => (numerator as f64 / 7.0, format!("({numerator}/7)"), format!("({numerator}^2/49)")),
        };
        factors.push(text.replace('R', &written).replace('S', &square));
        match effect {
            Root | Edge | PositiveRoot => roots.push(r),
            Roots | Edges => roots.extend([-r, r]),
            Pair => roots.extend([r - 1.0 / 64.0, r + 1.0 / 64.0]),
            Nothing => {}
        }
        match effect {
            Edge => defined[1] = defined[1].min(r),
            Edges => defined = [defined[0].max(-r), defined[1].min(r)],
            PositiveRoot => defined[0] = defined[0].max(f64::MIN_POSITIVE),
            _ => {}
        }
    }
    match below(6) {
        0 => (factors.push("X".into()), roots.push(0.0)),
        1 => (factors.push("(X + 1e-25)".into()), roots.push(-1e-25)),
        _ => ((), ()),
    };
    roots.retain(|x| (defined[0]..=defined[1]).contains(x) && (!has_domain || (0.0..=TOP).contains(x)));

    let (unit, product) = ([1.0, 1.0, 1e-7, 1e6][below(4)], factors.join("*"));
    let (follower, value) = FOLLOWERS[below(FOLLOWERS.len())];
    // Where no variable can be eliminated, a hard factor uses up the whole budget, so that case is rare.
    let (shape, is_cubic) = [(0, false), (1, false), (2, false), (1, true), (2, below(8) == 0)][below(5)];
    let coupling = match is_cubic {
        true => format!("(({follower})^3 + {follower} - y^3 - y)"),
        false => format!("({follower} - y)"),
    };
    let rate = if shape == 2 { format!("{product} + 3*{coupling}") } else { product };
    let (mut equations, mut domain) = (format!(r#""x": "{rate}", "#), format!(r#""x": (0, "5*{unit:e}"), "#));
    if shape > 0 {
        equations += &format!(r#""y": "{coupling}", "#);
        domain += r#""y": (0.5, 40), "#;
    }
    let start = if shape > 0 { r#""y": 1, "# } else { "" };
    let mut rest = format!(r#"initial: {{ "x": "0.3*{unit:e}", {start} "z": "20*{unit:e}" }}"#);
    match below(3) {
        0 => equations += &format!(r#""z": "-3*({rate})", "#),
        1 => {
            equations += &format!(r#""z": "-2*x*({rate})", "#);
            rest = format!(r#"invariants: ["z + x^2 = 7"], initial: {{ "x": "0.3*{unit:e}" }}"#);
        }
        _ => rest = format!(r#"initial: {{ "x": "0.3*{unit:e}" }}"#),
    }
    let domain = if has_domain { format!("domain: {{ {domain} }},") } else { String::new() };
    let spec = format!(
        r#"Model(definitions: {{ "X": "x/{unit:e}" }}, equations: {{ {equations} }}, {domain} {rest})"#
    );
    let equilibrium = |&x: &f64| [x * unit].into_iter().chain((shape > 0).then(|| value(x))).collect();
    Planted { spec, equilibria: roots.iter().map(equilibrium).collect(), unit }
}

#[derive(Debug, Default)]
struct Counts {
    with_domain: usize,
    complete: usize,
    planted: usize,
    listed: usize,
    uncertified: usize,
}

fn examine(planted: &Planted, found: &Equilibria, counts: &mut Counts) -> Result<(), String> {
    let mut missing = planted.equilibria.clone();
    for (state, standing) in found.points.iter().zip(&found.standings) {
        let tolerance = if standing.is_certified { 1e-9 } else { 1e-5 };
        let is_here = |known: &Vec<f64>| {
            known
                .iter()
                .zip(state)
                .all(|(known, x)| (known - x).abs() <= tolerance * known.abs() + 1e-14 * planted.unit)
        };
        missing.remove(
            missing.iter().position(is_here).ok_or(format!("{state:?} is false or repeated: {found:?}"))?,
        );
        counts.uncertified += usize::from(!standing.is_certified);
    }
    counts.with_domain += usize::from(planted.spec.contains("domain"));
    counts.complete += usize::from(found.gap.is_none());
    (counts.planted, counts.listed) =
        (counts.planted + planted.equilibria.len(), counts.listed + found.points.len());
    match found.gap {
        None if !missing.is_empty() => Err(format!("complete without {missing:?}")),
        Some(Gap::Conflict(_)) => Err(format!("a conflict: {found:?}")),
        _ if found.continuum.is_some() => Err(format!("a false continuum: {found:?}")),
        _ => Ok(()),
    }
}

#[test]
fn no_point_is_false_and_no_complete_list_lacks_one() {
    let models = std::env::var("BIFURC_PLANTED").map_or(MODELS, |count| count.parse().unwrap());
    let (mut counts, mut faults) = (Counts::default(), Vec::new());
    let search = |seed| {
        let planted = plant(seed);
        let model = Model::from_text("planted.ron", &planted.spec).unwrap();
        let field = VectorField::new(model.system(&[]).unwrap());
        let mut found = Search::new(&field, &[], false).at(&[], Effort::Thorough);
        let mut whole = field.whole_state().evaluator::<f64>(());
        found.points.iter_mut().for_each(|point| *point = whole.run(point).to_vec());
        (seed, planted, found)
    };
    for (seed, planted, found) in (0..models).into_par_iter().map(search).collect::<Vec<_>>() {
        if let Err(fault) = examine(&planted, &found, &mut counts) {
            faults.push(format!("seed {seed}: {fault}\n  {}\n", planted.spec));
        }
    }
    println!("{models} models, {} wrong: {counts:?}", faults.len());
    assert!(faults.is_empty(), "{}", faults.concat());
    // Saying nothing would never be wrong either.
    assert!(2 * counts.complete > counts.with_domain && 4 * counts.listed > 3 * counts.planted, "{counts:?}");
}
