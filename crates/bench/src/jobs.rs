//! The jobs, and the known values that both programs must reach.

use std::f64::consts::PI;
use std::fmt::Write;

use crate::Result;
use crate::auto::{self, Auto, Label};
use crate::bifurc::{self, Bifurc, parameter};
use crate::table::{Figures, Tables, duration};
use crate::timing::{Timed, in_turns};

pub struct Bench {
    pub auto: Auto,
    pub bifurc: Bifurc,
    pub tables: Tables,
}

type Job = fn(&mut Bench) -> Result<()>;

pub const ALL: [(&str, Job); 6] = [
    ("varicella", varicella),
    ("ruan-wang", ruan_wang),
    ("lorenz", lorenz),
    ("brusselator", brusselator),
    ("plots", plots),
    ("threads", threads),
];

/// AUTO prints 11 digits, and locates special points to 1e-8.
const AUTO_TOLERANCE: f64 = 1e-7;
/// How many times more points a curve gets, to measure what one more point costs.
const FINER: f64 = 25.0;

/// A run of each program, with their worst relative errors.
struct Pair {
    auto: Vec<auto::Run>,
    bifurc: bifurc::Run,
    errors: [f64; 2],
}

impl Pair {
    fn commands(&mut self) -> impl Iterator<Item = &mut Timed> {
        self.auto.iter_mut().map(|run| &mut run.timed).chain(&mut self.bifurc.timed)
    }

    fn two_threads(&self) -> f64 {
        self.bifurc.timed[1].seconds()
    }

    /// AUTO's and bifurc's, once bifurc is seen to be at least as accurate.
    fn figures(&self) -> Result<[Figures; 2]> {
        let [auto, bifurc] = self.errors;
        if !(auto <= AUTO_TOLERANCE && bifurc <= auto) {
            return Err(format!("the relative errors are {auto:e} for AUTO and {bifurc:e} for bifurc").into());
        }
        let points = self.auto.iter().map(|run| run.branch.len()).sum();
        Ok([
            Figures { points, seconds: self.auto.iter().map(|run| run.timed.seconds()).sum(), error: auto },
            Figures { points: self.bifurc.points(), seconds: self.bifurc.timed[0].seconds(), error: bifurc },
        ])
    }
}

impl Bench {
    fn compare(&mut self, job: &str, pair: &Pair, target: u32) -> Result<()> {
        let [auto, bifurc] = pair.figures()?;
        self.tables.compare(job, auto, bifurc, pair.two_threads(), target);
        Ok(())
    }

    /// A job as a whole, and the slope of its time against the number of points.
    fn compare_curves(&mut self, job: &str, run: fn(&Self, f64) -> Result<Pair>) -> Result<()> {
        let (mut coarse, mut fine) = (run(self, 1.0)?, run(self, FINER)?);
        in_turns(coarse.commands().chain(fine.commands()))?;
        self.compare(job, &coarse, 3)?;
        let (from, to) = (coarse.figures()?, fine.figures()?);
        let [auto, bifurc] = [0, 1].map(|i| {
            let points = to[i].points.saturating_sub(from[i].points);
            Figures { points, seconds: (to[i].seconds - from[i].seconds) / points as f64, error: to[i].error }
        });
        let two_threads = (fine.two_threads() - coarse.two_threads()) / bifurc.points as f64;
        self.tables.compare("One more point on those curves", auto, bifurc, two_threads, 10);
        Ok(())
    }
}

/// The worst relative error; infinite if a value is missing or spurious.
fn error(found: &[f64], known: &[f64]) -> f64 {
    if found.len() != known.len() || found.is_empty() {
        return f64::INFINITY;
    }
    let errors = found.iter().zip(known).map(|(found, known)| (found / known - 1.0).abs());
    errors.map(|error| if error.is_nan() { f64::INFINITY } else { error }).fold(0.0, f64::max)
}

/// AUTO's constants for `finer` times as many points as `step` gives.
fn steps(step: f64, finer: f64) -> String {
    format!("DS={:e}, DSMAX={:e}, NMX=100000", step / finer, step.abs() / finer)
}

fn varicella(bench: &mut Bench) -> Result<()> {
    bench.compare_curves("Varicella: sweep and Hopf curve", |bench, finer| {
        // `phi` on the Hopf curve at `beta` = 0.8 and 0.98.
        let known = [0.199_517_186_546_759_5, 0.244_409_242_732_113_57];
        let sweep = bench.auto.run("varicella.sweep", None, "")?;
        let curve = bench.auto.run("varicella.hopf", Some(&sweep), &steps(0.00102, finer))?;
        let auto_ends = [sweep.values(Label::Hopf, 1), curve.values(Label::User, 1)].concat();
        let bifurc = bench
            .bifurc
            .run(&format!("trace hopf specs/varicella.ron --points {} --no-plots", 200.0 * finer))?;
        let curves = bifurc.curves("hopf");
        let ends = curves.iter().flat_map(|points| [points.first(), points.last()]).flatten();
        let mut ends: Vec<f64> = ends.map(|point| parameter(point, "phi")).collect();
        ends.sort_by(f64::total_cmp);
        Ok(Pair {
            auto: vec![sweep, curve],
            errors: [error(&auto_ends, &known), error(&ends, &known)],
            bifurc,
        })
    })
}

/// `B` on a curve of the Ruan-Wang model, with `a` = 0.2 and `b` = 3.6.
fn ruan_wang_locus(kind: &str, n: f64) -> f64 {
    let slope = 0.2 * n + 4.6;
    let infected = if kind == "fold" { n / slope } else { (n - 1.0) / (1.2 + 0.2 * n) }.sqrt();
    slope * infected + n / infected
}

fn ruan_wang(bench: &mut Bench) -> Result<()> {
    bench.compare_curves("Ruan-Wang: sweep, fold and Hopf curves", |bench, finer| {
        let bogdanov_takens = [1.4375];
        let mut auto = vec![bench.auto.run("ruanwang.sweep", None, "")?];
        let bifurc = bench
            .bifurc
            .run(&format!("diagram specs/ruan-wang.ron --points {} --no-plots", 200.0 * finer))?;
        let mut errors = [0.0, error(&bifurc.special("bt", "n"), &bogdanov_takens)];
        for (kind, step) in [("fold", 0.047), ("hopf", 0.054)] {
            let up = bench.auto.run(&format!("ruanwang.{kind}-up"), auto.first(), &steps(step, finer))?;
            let down =
                bench.auto.run(&format!("ruanwang.{kind}-down"), auto.first(), &steps(-step, finer))?;
            errors[0] = error(&down.values(Label::BogdanovTakens, 2), &bogdanov_takens).max(errors[0]);
            let lines = up.branch.iter().chain(&down.branch);
            let points: [Vec<(f64, f64)>; 2] = [
                lines.filter_map(|line| Some((*line.get(4)?, *line.last()?))).collect(),
                bifurc
                    .curves(kind)
                    .into_iter()
                    .flatten()
                    .map(|at| (parameter(at, "n"), parameter(at, "B")))
                    .collect(),
            ];
            for (worst, points) in errors.iter_mut().zip(points) {
                let (known, found): (Vec<f64>, Vec<f64>) =
                    points.iter().map(|&(n, b)| (ruan_wang_locus(kind, n), b)).unzip();
                *worst = error(&found, &known).max(*worst);
            }
            auto.extend([up, down]);
        }
        Ok(Pair { auto, bifurc, errors })
    })
}

const LORENZ: &str = r#"Model(
    parameters: { "sigma": 10, "b": "8/3", "r": 28 },
    equations: { "x": "sigma*(y - x)", "y": "r*x - y - x*z", "z": "x*y - b*z" },
    domain: { "x": (-30, 30), "y": (-30, 30), "z": (-5, 60) },
    ranges: { "r": (0.1, 30) },
)"#;

fn lorenz(bench: &mut Bench) -> Result<()> {
    let (hopf, homoclinic) = (470.0 / 19.0, 13.926_557_407);
    let sweep = bench.auto.run("lorenz.sweep", None, "")?;
    let cycles = bench.auto.run("lorenz.cycles", Some(&sweep), "")?;
    bench.bifurc.write_spec("lorenz.ron", LORENZ)?;
    let bifurc = bench.bifurc.run("cycles lorenz.ron --vary r --points 200 --no-plots")?;
    // No closed form is known for the end of the family, so the programs must agree on it.
    let ends = [cycles.values(Label::User, 1), bifurc.special("homoclinic", "r")].concat();
    if !(error(&ends, &[homoclinic; 3]) <= 1e-9) {
        return Err(format!("the families end at r = {ends:?}").into());
    }
    let errors =
        [error(&sweep.values(Label::Hopf, 1), &[hopf]), error(&bifurc.special("hopf", "r"), &[hopf; 2])];
    let mut pair = Pair { auto: vec![sweep, cycles], bifurc, errors };
    in_turns(pair.commands())?;
    let [auto, both] = pair.figures()?;
    let points = pair.bifurc.curves("cycle").iter().map(|points| points.len()).sum::<usize>() / 2;
    let each = Figures { points, seconds: both.seconds / 2.0, error: both.error };
    bench.tables.compare(
        "Lorenz: cycles with multipliers, for each family",
        auto,
        each,
        pair.two_threads() / 2.0,
        3,
    );
    Ok(())
}

/// The Brusselator on `cells` interior points, as in `auto/brusselator.f90`.
fn brusselator_spec(cells: usize) -> Result<String> {
    let (mut equations, mut initial) = (String::new(), String::new());
    for i in 1..=cells {
        let second_difference = |name: &str, edge: &str| {
            let at = |j: usize| if (1..=cells).contains(&j) { format!("{name}{j}") } else { edge.to_owned() };
            format!("({} - 2*{} + {})", at(i - 1), at(i), at(i + 1))
        };
        let (u, v) = (second_difference("u", "a"), second_difference("v", "b/a"));
        writeln!(equations, r#""u{i}": "d1*k*{u} + a - (b + 1)*u{i} + u{i}^2*v{i}","#)?;
        writeln!(equations, r#""v{i}": "d2*k*{v} + b*u{i} - u{i}^2*v{i}","#)?;
        writeln!(initial, r#""u{i}": 2, "v{i}": 2.725,"#)?;
    }
    Ok(format!(
        r#"Model(
            parameters: {{ "a": 2, "b": 5.45, "d1": 0.008, "d2": 0.004, "L": 0.3 }},
            definitions: {{ "k": "({}/L)^2" }},
            equations: {{ {equations} }},
            initial: {{ {initial} }},
            ranges: {{ "L": (0.3, 1.2) }},
        )"#,
        cells + 1
    ))
}

/// The lengths at which the trace of the first and of the second sine mode vanishes.
fn brusselator_hopf(cells: usize) -> [f64; 2] {
    let intervals = (cells + 1) as f64;
    [1.0, 2.0].map(|mode| 2.0 * intervals * (0.5 * mode * PI / intervals).sin() * (0.012_f64 / 0.45).sqrt())
}

fn brusselator(bench: &mut Bench) -> Result<()> {
    let run = |cells: usize| -> Result<_> {
        let command = &format!("sweep brusselator-{cells}.ron --vary L --local --points 100 --no-plots");
        bench.bifurc.write_spec(&format!("brusselator-{cells}.ron"), &brusselator_spec(cells)?)?;
        let run = bench.bifurc.run(command)?;
        Ok((error(&run.special("hopf", "L"), &brusselator_hopf(cells)), bench.bifurc.memory(command)?, run))
    };
    let ((small_error, small_memory, small), (large_error, large_memory, mut large)) =
        (run(100)?, run(1000)?);
    let auto = bench.auto.run("brusselator", None, "NDIM=200")?;
    let errors = [error(&auto.values(Label::Hopf, 1), &brusselator_hopf(100)), small_error];
    if !(large_error <= errors[0]) {
        return Err(format!("with 2,000 unknowns the relative error is {large_error:e}").into());
    }
    let mut pair = Pair { auto: vec![auto], bifurc: small, errors };
    in_turns(pair.commands().chain([&mut large.timed[0]]))?;
    let (small, large) = (pair.bifurc.timed[0].seconds(), large.timed[0].seconds());
    let time = format!("{}, {:.1} times that of 200", duration(large), large / small);
    let memory = format!("{large_memory:.0} MB, {:.1} times that of 200", large_memory / small_memory);
    bench.tables.measure("Brusselator, 2,000 unknowns: time on 1 thread", &time, "at most 15 times");
    bench.tables.measure("Brusselator, 2,000 unknowns: memory", &memory, "at most 15 times");
    let job = "Brusselator, 200 unknowns: sweep (AUTO with an unoptimised LAPACK)";
    bench.compare(job, &pair, 50)
}

fn plots(bench: &mut Bench) -> Result<()> {
    for spec in ["varicella", "ruan-wang"] {
        let command = format!("diagram specs/{spec}.ron");
        let mut timed = bench.bifurc.timed(&command, 2);
        in_turns([&mut timed])?;
        bench.tables.measure(&format!("`{command}`, with plots"), &duration(timed.seconds()), "under 300 ms");
    }
    Ok(())
}

fn threads(bench: &mut Bench) -> Result<()> {
    let command = format!("report {}", Bifurc::specs()?.join(" "));
    let mut timed = [1, 2].map(|threads| bench.bifurc.timed(&command, threads));
    in_turns(&mut timed)?;
    let [one, two] = timed.each_ref().map(Timed::seconds);
    let measured = format!("{} against {}, {:.2} times faster", duration(two), duration(one), one / two);
    bench.tables.measure("`report specs/*.ron`, 2 threads against 1", &measured, "1.7 times");
    Ok(())
}
