//! Results of the Bogdanov-Takens and Hopf normal forms.

use std::f64::consts::TAU;

use bifurc_report::*;

/// Text that means something in every output format.
pub const HOSTILE: &str = "=</script><b>&\"x\" | [a](b) *c* `d` $e$ \u{1b}[31m\n# f";

pub fn values(pairs: &[(&str, f64)]) -> Values {
    pairs.iter().copied().collect()
}

fn grid(from: f64, to: f64, steps: u32) -> impl Iterator<Item = f64> + Clone {
    (0..=steps).map(move |step| from + (to - from) * f64::from(step) / f64::from(steps))
}

fn outcome(command: Command, axes: &[(&str, [f64; 2])]) -> Outcome {
    let parameters = values(&[("beta_1", 0.0), ("beta_2", 0.0), ("mu", 0.25), ("a", 4e-5)]);
    let mut outcome = Outcome::new(command, "A normal form", vec!["x".into(), "y".into()], parameters);
    outcome.axes = axes.iter().map(|&(name, range)| Axis::new(name, range, false)).collect();
    outcome
}

fn census(stable: usize, saddle: usize, unstable: usize) -> Option<Census> {
    let mut census = Census::default();
    (census.stable, census.saddle, census.unstable) = (stable, saddle, unstable);
    Some(census)
}

/// `x' = y, y' = β1 + β2 x + x² - xy`, with an invented l1 that changes sign at β2 = -1/2.
pub fn diagram() -> Outcome {
    let mut outcome = outcome(Command::Diagram, &[("beta_1", [-0.2, 0.3]), ("beta_2", [-1.0, 1.0])]);
    let point = |first: f64, second: f64, x: f64| {
        Point::new(values(&[("beta_1", first), ("beta_2", second)]), values(&[("x", x), ("y", 0.0)]))
    };
    let fold = |second: f64| point(second * second / 4.0, second, -second / 2.0);
    let hopf = |second: f64| {
        let mut point = point(0.0, second, 0.0);
        point.omega = Some((-second).sqrt());
        point.l1 = Some(-(second + 0.5) / (-second).powf(1.5)).filter(|l1| l1.is_finite());
        point.speed = values(&[("beta_1", -0.5), ("beta_2", 0.0)]);
        point.eigenvalues = Some(vec![[0.0, (-second).sqrt()], [0.0, -(-second).sqrt()]]);
        point
    };
    outcome.curves = vec![
        Curve::new(CurveKind::Fold, [End::Range; 2], grid(-1.0, 1.0, 80).map(fold).collect()),
        Curve::new(CurveKind::Hopf, [End::Range, End::Bt], grid(-1.0, 0.0, 200).map(hopf).collect()),
    ];
    let mut bt = Special::new(SpecialKind::Bt, fold(0.0));
    (bt.point.a, bt.point.b) = (Some(1.0), Some(-1.0));
    bt.meaning = "A homoclinic curve starts here.".into();
    outcome.special = vec![bt, Special::new(SpecialKind::Bautin, hopf(-0.5))];
    outcome.label_special_points();

    let arc = |from, to| grid(from, to, 40).map(|second| [second * second / 4.0, second]);
    let region = |ring: Vec<[f64; 2]>, sample, census| {
        Region::new(Polygon::new(ring, Vec::new()), sample, census, None)
    };
    outcome.regions = vec![
        region(arc(-1.0, 1.0).chain([[0.3, 1.0], [0.3, -1.0]]).collect(), [0.2, 0.0], census(0, 0, 0)),
        region(arc(-1.0, 0.0).chain([[0.0, -1.0]]).collect(), [0.05, -0.8], census(1, 1, 0)),
        region(
            arc(0.0, 1.0).chain([[-0.2, 1.0], [-0.2, -1.0], [0.0, -1.0]]).collect(),
            [-0.1, 0.0],
            census(0, 1, 1),
        ),
    ];
    outcome
}

fn circle(radius: f64) -> Orbit {
    let time: Vec<f64> = grid(0.0, TAU, 100).collect();
    let column =
        |name, wave: fn(f64) -> f64| Column::new(name, time.iter().map(|&t| radius * wave(t)).collect());
    Orbit::new(time.clone(), vec![column("x", f64::cos), column("y", f64::sin)])
}

/// `r' = r (μ + 2r² - r⁴)`: a subcritical Hopf point at μ = 0 and a fold of cycles at μ = -1.
pub fn cycles() -> Outcome {
    let mut outcome = outcome(Command::Cycles, &[("mu", [-2.0, 3.0])]);
    let rest = |mu: f64| {
        let mut point = Point::new(values(&[("mu", mu)]), values(&[("x", 0.0), ("y", 0.0)]));
        point.unstable = Some(if mu > 0.0 { 2 } else { 0 });
        point
    };
    let cycle = |square: f64| {
        let radius = square.sqrt();
        let mut point =
            Point::new(values(&[("mu", square * (square - 2.0))]), values(&[("x", radius), ("y", 0.0)]));
        (point.min, point.max) =
            (values(&[("x", -radius), ("y", -radius)]), values(&[("x", radius), ("y", radius)]));
        point.multipliers = vec![[1.0, 0.0], [(4.0 * TAU * square * (1.0 - square)).exp(), 0.0]];
        (point.period, point.unstable) = (Some(TAU), Some(usize::from(square < 1.0)));
        point
    };
    let mut family =
        Curve::new(CurveKind::Cycle, [End::Hopf, End::Stalled], grid(0.0, 2.5, 250).map(cycle).collect());
    family.end_notes[1] = Some("the step fell below 1e-12".into());
    for square in [0.25f64, 1.5, 2.5] {
        let mut orbit = circle(square.sqrt());
        (orbit.parameters, orbit.unstable) = (cycle(square).parameters, cycle(square).unstable);
        family.orbits.push(orbit);
    }
    outcome.curves = vec![
        Curve::new(CurveKind::Equilibrium, [End::Range; 2], grid(-2.0, 3.0, 50).map(rest).collect()),
        family,
    ];
    outcome.special =
        vec![Special::new(SpecialKind::Hopf, rest(0.0)), Special::new(SpecialKind::CycleFold, cycle(1.0))];
    outcome.label_special_points();
    outcome
}

pub fn equilibria() -> Outcome {
    let mut outcome = outcome(Command::Equilibria, &[]);
    let equilibrium = |x: f64, eigenvalues: Option<Vec<[f64; 2]>>, unstable, type_name: &str| {
        let mut equilibrium = Equilibrium::new(values(&[("x", x), ("y", 0.0)]));
        (equilibrium.eigenvalues, equilibrium.unstable, equilibrium.type_name) =
            (eigenvalues, unstable, type_name.into());
        equilibrium
    };
    outcome.equilibria = vec![
        equilibrium(0.0, Some(vec![[-0.002, 1.0], [-0.002, -1.0]]), Some(0), "stable focus"),
        equilibrium(1.0, Some(vec![[0.5, 0.0], [-14.0, 0.0]]), Some(1), "saddle"),
        equilibrium(-1.0, None, None, "not smooth"),
    ];
    (outcome.complete, outcome.isolated) = (Some(false), Some(true));
    outcome.suggested_flags = vec!["--domain x=-2:2".into()];
    outcome
}

pub fn simulation() -> Outcome {
    let mut outcome = outcome(Command::Simulate, &[]);
    outcome.trajectory = Some(circle(3e5));
    outcome.final_values = Some(values(&[("x", 3e5), ("y", 0.0)]));
    outcome
}

/// Spirals towards the origin, in two or three dimensions.
pub fn portrait(dimension: usize) -> Outcome {
    let axes = [("x", [-1.5, 1.5]), ("y", [-1.5, 1.5]), ("z", [0.0, 2000.0])];
    let mut outcome = outcome(Command::Portrait, &axes[..dimension]);
    let spiral = |kind, turn: f64, decay: f64| {
        let point = |t: f64| [(t + turn).cos(), (t + turn).sin(), 1000.0].map(|c| c * (-decay * t).exp());
        Path::new(kind, grid(-2.0, 5.0, 140).map(|t| point(t)[..dimension].to_vec()).collect())
    };
    let mut paths: Vec<Path> = grid(0.0, 5.5, 7).map(|turn| spiral(PathKind::Flow, turn, 0.4)).collect();
    paths.extend([spiral(PathKind::UnstableCycle, 0.0, 0.0), spiral(PathKind::StableManifold, 0.4, 0.4)]);
    outcome.portrait = Some(Portrait::new(paths));
    outcome.equilibria = equilibria().equilibria;
    outcome
}

pub fn claims() -> Outcome {
    let mut outcome = outcome(Command::Verify, &[]);
    let mut printed = Claim::new("as printed", "l1 ~ 455.931", Verdict::Refuted, Verdict::Refuted);
    printed.correction = Some("right value".into());
    outcome.claims = vec![
        printed,
        Claim::new("right value", "l1 ~ 193.588", Verdict::Proved, Verdict::Proved),
        Claim::new("hard", "l2 > 0", Verdict::Undecided, Verdict::Proved),
    ];
    outcome
}

pub fn formulas() -> Outcome {
    let mut outcome = outcome(Command::Derive, &[]);
    let name = |name: &str| Math::new(name.into(), format!("\\{name}"), format!("<mi>{name}</mi>"));
    outcome.subject = Some("hopf".into());
    outcome.formulas = vec![Formula::new(name("omega"), name("mu"))];
    outcome.matrices = vec![Matrix::new("F", "", vec![vec![name("mu"), name("nu")]])];
    outcome
}

pub fn all() -> Vec<Outcome> {
    vec![diagram(), cycles(), equilibria(), simulation(), portrait(2), portrait(3), claims(), formulas()]
}

/// `outcome` with [`HOSTILE`] in place of its texts and of a parameter's and a variable's name.
pub fn hostile(outcome: &Outcome) -> Outcome {
    let quoted = serde_json::to_string(HOSTILE).unwrap();
    let mut json = outcome.to_json();
    for text in
        ["A normal form", "beta_1", "y", "as printed", "l1 ~ 455.931", "stable focus", "BT", "no equilibrium"]
    {
        json = json.replace(&format!("\"{text}\""), &quoted);
    }
    let mut outcome = Outcome::from_json(&json).unwrap();
    outcome.warn(bifurc_report::Code::CurveLost, HOSTILE);
    outcome
}

pub fn text<'a>(files: &'a [File], name: &str) -> &'a str {
    let names: Vec<&str> = files.iter().map(|file| file.name.as_str()).collect();
    let file =
        files.iter().find(|file| file.name == name).unwrap_or_else(|| panic!("no {name} among {names:?}"));
    std::str::from_utf8(&file.bytes).unwrap()
}
