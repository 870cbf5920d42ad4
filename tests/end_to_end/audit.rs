//! The audit passes a good result, and catches each kind of error that is planted in it, in any units.

use bifurc::outcome::{CurveKind, End, Point, Special, SpecialKind, Values};
use bifurc::render::{ImageFormat, PlotOptions, data_files, figures, summary};
use bifurc::{Code, Model, Options, Outcome};
use bifurc_analysis::audit_again;

use crate::spec::{diagram, model, sweep};

/// Factors for `x`, for `y` and for time.
const UNITS: [[f64; 3]; 3] = [[1.0; 3], [1e-9, 1e7, 1e-6], [1e8, 1e-8, 1e9]];

/// A good result, and its model.
struct Good(Model, Outcome);

impl Good {
    /// The rates of `x` and `y`, which lie between -3 and 3, in each of the [`UNITS`].
    fn planar(rates: [&str; 2], ranges: &str, run: impl Fn(&Model) -> Outcome) -> [Self; 3] {
        UNITS.map(|[x, y, time]| {
            let model = model(
                &format!("u = {time:e}*{x:e}*({}); v = {time:e}*{y:e}*({})", rates[0], rates[1]),
                &format!("x = u/{x:e}; y = v/{y:e}; r2 = x^2 + y^2"),
                "p = 0.5; q = -1",
                &format!("u = -3*{x:e} : 3*{x:e}; v = -3*{y:e} : 3*{y:e}"),
                ranges,
            );
            Self::new(model, &run)
        })
    }

    fn new(model: Model, run: impl Fn(&Model) -> Outcome) -> Self {
        let outcome = run(&model);
        let audit = outcome.audit.unwrap();
        assert!(audit.points > 0 && (audit.doubts, audit.refinements) == (0, 0), "{:?}", outcome.warnings);
        Self(model, outcome)
    }

    #[track_caller]
    fn catches(&self, code: Code, plant: impl FnOnce(&mut Outcome)) -> Outcome {
        let mut outcome = self.1.clone();
        plant(&mut outcome);
        let outcome = audit_again(&self.0, outcome).unwrap();
        assert!(outcome.warning_codes.contains(&code), "no {code} in {:?}", outcome.warnings);
        outcome
    }
}

/// With a fold at p = 0, and a Hopf point at p = 1 where x = -1.
const FOLD_AND_HOPF: [&str; 2] = ["y", "x^2 - p + (x + 1)*y"];

fn swept() -> [Good; 3] {
    Good::planar(FOLD_AND_HOPF, "p = -1 : 4", |model| sweep(model, "p"))
}

fn cycles(model: &Model) -> Outcome {
    bifurc::cycles(model, &Options::default()).unwrap()
}

fn scale(values: &mut Values, index: usize, factor: f64) {
    let scaled =
        values.iter().enumerate().map(|(i, (name, x))| (name, if i == index { factor * x } else { x }));
    *values = scaled.collect();
}

fn special(outcome: &mut Outcome, kind: SpecialKind) -> &mut Special {
    outcome.special.iter_mut().find(|special| special.kind == kind).unwrap()
}

fn curve(outcome: &mut Outcome, kind: CurveKind) -> &mut bifurc::outcome::Curve {
    outcome.curves.iter_mut().find(|curve| curve.kind == kind).unwrap()
}

fn eigenvalues(point: &mut Point) -> &mut Vec<[f64; 2]> {
    point.eigenvalues.as_mut().unwrap()
}

#[test]
fn a_point_off_the_equations_the_domain_or_the_range() {
    for good in swept() {
        good.catches(Code::OffEquations, |bad| scale(&mut bad.curves[0].points[17].state, 0, 1.0 + 1e-6));
        good.catches(Code::OffEquations, |bad| scale(&mut bad.curves[0].points[17].state, 0, f64::NAN));
        good.catches(Code::OutsideDomain, |bad| scale(&mut bad.curves[0].points[0].state, 0, 1.6));
        good.catches(Code::OutsideRange, |bad| bad.axes[0].range[1] = 3.999);
    }
}

#[test]
fn a_state_that_is_no_equilibrium_or_is_listed_twice() {
    let equilibria = |model: &Model| bifurc::equilibria(model, &Options::default()).unwrap();
    for good in Good::planar(["x*(1 - x) - x*y/(x + y)", "x*y/(x + y) - p*y"], "", equilibria) {
        for factor in [0.0, 1e-17] {
            good.catches(Code::SingularField, |bad| {
                let mut origin = bad.equilibria[0].clone();
                (0..2).for_each(|i| scale(&mut origin.state, i, factor));
                bad.equilibria.push(origin);
            });
        }
        good.catches(Code::ListedTwice, |bad| bad.equilibria.push(bad.equilibria[0].clone()));
        good.catches(Code::WrongSpectrum, |bad| *bad.equilibria[0].unstable.as_mut().unwrap() += 1);
    }
}

#[test]
fn what_is_degenerate_but_right_raises_no_doubt() {
    let equilibria = |model: &Model| bifurc::equilibria(model, &Options::default()).unwrap();
    Good::planar(["p*x - x^5", "-y^3"], "", equilibria);
    Good::planar(["p*x - x^5", "-y"], "p = -1 : 1", |model| sweep(model, "p"));
    Good::planar(["y", "p - x"], "p = -1 : 1", |model| sweep(model, "p"));
}

#[test]
fn a_dropped_variable_is_held_to_its_own_equation() {
    let spec = r#"Model(parameters: { "b": 2 }, initial: { "S": 0.9, "I": 0.1, "R": 0 }, ranges: { "b": (0.5, 3) },
        equations: { "S": "R/5 - b*S*I", "I": "b*S*I - I", "R": "I - R/5" },
        domain: { "S": (0, 1), "I": (0, 1), "R": (0, 1) })"#;
    let good = Good::new(Model::from_text("sirs.ron", spec).unwrap(), |model| sweep(model, "b"));
    for variable in 0..3 {
        good.catches(Code::OffEquations, |bad| {
            let mut points = bad.curves.iter_mut().flat_map(|curve| &mut curve.points);
            scale(&mut points.find(|at| at.value("I") > Some(0.01)).unwrap().state, variable, 1.001);
        });
    }
}

#[test]
fn eigenvalues_that_are_wrong_or_not_those_of_the_kind() {
    for good in swept() {
        good.catches(Code::WrongSpectrum, |bad| eigenvalues(&mut bad.curves[0].points[17])[0][0] *= 1.5);
        good.catches(Code::NotCritical, |bad| special(bad, SpecialKind::Fold).kind = SpecialKind::Bt);
        good.catches(Code::NotCritical, |bad| special(bad, SpecialKind::Hopf).kind = SpecialKind::Fold);
        good.catches(Code::NotCritical, |bad| {
            *special(bad, SpecialKind::Hopf).point.omega.as_mut().unwrap() *= 1.001
        });
        good.catches(Code::NotCritical, |bad| {
            bad.special.push(Special::new(SpecialKind::Fold, bad.curves[0].points[17].clone()));
        });
    }
}

#[test]
fn a_slow_real_part_is_seen_beside_a_fast_eigenvalue() {
    let rates = "x = p*x - y; y = x + p*y; z = 1e6*(x - z)";
    let model = model(rates, "", "p = 0", "x = -1 : 1; y = -1 : 1; z = -1 : 1", "p = 1e-4 : 2e-4");
    Good::new(model, |model| sweep(model, "p")).catches(Code::WrongSpectrum, |bad| {
        let point = &mut bad.curves[0].points[17];
        (eigenvalues(point)[0][0], eigenvalues(point)[1][0], point.unstable) = (0.0, 0.0, Some(0));
    });
}

#[test]
fn a_large_system_is_audited_too() {
    let chain: String = (1..80).map(|i| format!("x{i} = x{} - {}*x{i};", i - 1, i + 1)).collect();
    let model =
        model(&format!("x0 = p*x0 - y - x0^3; y = x0 + p*y; {chain}"), "", "p = 0.5", "", "p = -0.5 : 0.5");
    let mut options = Options::default();
    (options.local, options.points) = (true, Some(12));
    let origin = model.variables().fold(bifurc::Overrides::new(), |all, name| all.initial(name, 0));
    let model = model.with(&origin).unwrap();
    let good = Good::new(model, |model| bifurc::sweep(model, &options).unwrap());
    good.catches(Code::NotCritical, |bad| {
        let hopf = &mut special(bad, SpecialKind::Hopf).point;
        hopf.parameters = [("p", 0.01)].into_iter().collect();
    });
}

#[test]
fn a_change_of_stability_that_the_special_points_do_not_explain() {
    for good in swept() {
        good.catches(Code::UnexplainedChange, |bad| drop(bad.special.pop()));
        good.catches(Code::UnexplainedChange, |bad| special(bad, SpecialKind::Fold).kind = SpecialKind::Hopf);
        good.catches(Code::UnexplainedChange, |bad| {
            bad.special.push(Special::new(SpecialKind::Hopf, bad.curves[0].points[17].clone()));
        });
        good.catches(Code::StrayPoint, |bad| bad.curves.clear());
    }
    let bautin = ["(p + q*r2 - r2^2)*x - y", "x + (p + q*r2 - r2^2)*y"];
    for good in Good::planar(bautin, "p = -1 : 1; q = -1 : 1", diagram) {
        good.catches(Code::UnexplainedChange, |bad| bad.special.clear());
    }
}

#[test]
fn an_end_that_is_not_reached_and_what_is_listed_twice() {
    for good in swept() {
        good.catches(Code::EndNotReached, |bad| drop(bad.curves[0].points.pop()));
        for end in [End::Domain, End::Closed, End::Branch] {
            good.catches(Code::EndNotReached, |bad| bad.curves[0].ends[1] = end);
        }
        good.catches(Code::ListedTwice, |bad| bad.special.push(bad.special[0].clone()));
        good.catches(Code::ListedTwice, |bad| {
            let mut piece =
                sweep(&good.0.clone().with(&bifurc::Overrides::new().range("p", 2, 3)).unwrap(), "p");
            bad.curves.extend(piece.curves.pop());
        });
        good.catches(Code::ListedTwice, |bad| {
            let back: Vec<Point> = bad.curves[0].points.iter().rev().skip(1).take(60).cloned().collect();
            bad.curves[0].points.extend(back);
        });
    }
}

#[test]
fn errors_in_a_plane() {
    for good in Good::planar(["y", "p + q*x + x^2 - x*y"], "p = -1 : 1; q = -1 : 1", diagram) {
        good.catches(Code::ExtraCritical, |bad| {
            let bt = special(bad, SpecialKind::Bt);
            (bt.kind, bt.point.eigenvalues) = (SpecialKind::Cusp, Some(vec![[0.0; 2]; 2]));
        });
        good.catches(Code::EndNotReached, |bad| {
            let hopf = curve(bad, CurveKind::Hopf);
            let start = if hopf.ends[0] == End::Bt { 1 } else { hopf.points.len() - 41 };
            hopf.points.drain(start..start + 40);
        });
        good.catches(Code::NotCritical, |bad| curve(bad, CurveKind::Hopf).kind = CurveKind::Fold);
        good.catches(Code::WrongCount, |bad| bad.regions[0].equilibria.as_mut().unwrap().saddle += 1);
        // Neighbours still differ as they should, so only the search can tell.
        good.catches(Code::WrongCount, |bad| {
            bad.regions.iter_mut().for_each(|region| region.equilibria.as_mut().unwrap().saddle += 1);
        });
    }
}

#[test]
fn errors_in_cycles() {
    let rates = ["(p + r2 - r2^2)*x - y", "x + (p + r2 - r2^2)*y"];
    let fold = |outcome: &mut Outcome, change: fn(&mut Point)| {
        change(&mut special(outcome, SpecialKind::CycleFold).point)
    };
    for good in Good::planar(rates, "p = -1 : 1", cycles) {
        assert!(good.1.audit.unwrap().cycles >= 3);
        good.catches(Code::NoReturn, |bad| fold(bad, |at| *at.period.as_mut().unwrap() *= 1.01));
        good.catches(Code::NoReturn, |bad| fold(bad, |at| (0..2).for_each(|i| scale(&mut at.state, i, 1.2))));
        good.catches(Code::NoReturn, |bad| fold(bad, |at| scale(&mut at.max, 1, 0.9)));
        good.catches(Code::OutsideDomain, |bad| fold(bad, |at| scale(&mut at.min, 1, 5.0)));
        good.catches(Code::NotCritical, |bad| fold(bad, |at| at.multipliers[0] = [4.6e299, 0.0]));
        for kind in [SpecialKind::PeriodDoubling, SpecialKind::Torus] {
            good.catches(Code::NotCritical, |bad| special(bad, SpecialKind::CycleFold).kind = kind);
        }
        good.catches(Code::WrongSpectrum, |bad| {
            let stable = curve(bad, CurveKind::Cycle).points.iter_mut().filter(|at| at.unstable == Some(0));
            stable.for_each(|at| at.multipliers[1][0] = -0.5);
        });
        good.catches(Code::UnexplainedChange, |bad| {
            bad.special.retain(|one| one.kind != SpecialKind::CycleFold)
        });
        good.catches(Code::EndNotReached, |bad| bad.special.retain(|one| one.kind != SpecialKind::Hopf));
        good.catches(Code::ListedTwice, |bad| {
            let family = curve(bad, CurveKind::Cycle).clone();
            bad.curves.push(family);
        });
    }
}

/// The variational equation, by 10,000 steps of the classical Runge-Kutta method, gives this cycle's monodromy
/// matrix the trace -0.35, and entries of up to 700.
#[test]
fn a_sensitive_cycle_raises_no_doubt() {
    let rates = "x = (-(b + n)*x + b*y - 0.328578*x^3 + c)/0.6; y = b*x - (b - 0.6)*y - z - c; z = y";
    let model = model(rates, "c = 0.933578*(y - x)^3", "n = 0; b = 0.5014067137147732", "", "n = -1 : 0");
    let result = r#"{"format": 1, "variables": ["x", "y", "z"], "axes": [{"name": "n", "range": [-1, 0]}],
        "special": [{"kind": "mark", "curve": "cycle", "parameters": {"n": -0.6967516174134402},
        "state": {"x": -0.009191122310442728, "y": -0.07580753753909658, "z": -0.045891784139853654},
        "min": {"x": -0.47667, "y": -0.13232, "z": -0.36826}, "max": {"x": 0.16901, "y": 0.17381, "z": 0.20166},
        "period": 29.926385223513016, "multipliers": [[1, 0], [-0.99826, 0], [-0.35313, 0]]}]}"#;
    let audit = audit_again(&model, Outcome::from_json(result).unwrap()).unwrap().audit.unwrap();
    assert_eq!((audit.cycles, audit.doubts), (1, 0));
}

#[test]
fn a_doubt_shows_in_the_summary_the_tables_the_figures_and_the_json() {
    let [good, ..] = swept();
    assert!(summary(&good.1, &Default::default()).contains("Audit passed:"));
    let outcome =
        good.catches(Code::NotCritical, |bad| special(bad, SpecialKind::Fold).kind = SpecialKind::Bt);
    assert!(outcome.special[0].is_doubtful() && !outcome.special[1].is_doubtful());
    assert_eq!(Outcome::from_json(&outcome.to_json()).unwrap(), outcome);

    let text = summary(&outcome, &Default::default());
    assert!(text.contains("The audit leaves") && text.matches("[not_critical]").count() == 2, "{text}");
    let mut options = PlotOptions::default();
    options.formats = vec![ImageFormat::Svg];
    let files = [data_files(&outcome), figures(&outcome, &options).unwrap()].concat();
    for (name, words) in [("sweep-p-special.csv", ",not_critical,"), ("sweep-p.svg", "LP?")] {
        let file = files.iter().find(|file| file.name == name).unwrap();
        assert!(String::from_utf8_lossy(&file.bytes).contains(words), "no {words} in {name}");
    }
}
