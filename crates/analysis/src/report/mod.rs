//! `report`: every operation that applies to a model, as one document.

mod preamble;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use bifurc_report::{Code, CurveKind, Document, Outcome, Part, SpecialKind};

use crate::{Error, Model, Options, Subject};

/// The most parameters that are swept.
const SWEEPS: usize = 2;
/// Beyond this many variables, closed forms are too long to read.
const SYMBOLIC_SIZE: usize = 8;
/// How long each closed form may take, unless a time limit is given. One that takes longer is seldom short.
const DERIVATION_TIME: Duration = Duration::from_secs(5);

/// Runs every operation that applies to `model`. One that fails becomes a part that says why.
///
/// `spec` stands for the model in the command that each part shows. Reads the options `timeout` and
/// `cancellation`.
pub fn report(model: &Model, spec: &str, options: &Options) -> Document {
    let mut run = Run { model, spec, options, parts: Vec::new() };
    if !model.inner.infected.is_empty() {
        run.derive("Basic reproduction number", Subject::R0);
    }
    run.add("Equilibria", ["equilibria", ""], &|options| crate::equilibria(model, options));
    // A field with switches or explicit time can only be simulated, as that part has now said.
    let dimension = model.system(&[]).map(|system| system.state.len());
    if dimension.is_ok() {
        run.bifurcations();
    }
    // A projection of more dimensions than three shows little unless someone chooses it.
    if dimension.as_ref().is_ok_and(|&dimension| dimension <= 3) {
        run.add("Phase portrait", ["portrait", ""], &|options| crate::portrait(model, options));
    }
    run.simulate();
    if !model.inner.claims.is_empty() {
        run.add("Claims", ["verify", ""], &|options| crate::verify(model, options));
    }
    if dimension.is_ok_and(|dimension| dimension <= SYMBOLIC_SIZE) {
        run.closed_forms();
    }
    let mut document = preamble::preamble(model);
    document.parts = run.parts;
    document
}

/// Computes a part, after setting the options that its flags stand for.
type Operation<'a> = &'a dyn Fn(&mut Options) -> Result<Outcome, Error>;

/// A report under way. What the operations have found decides which others apply.
struct Run<'a> {
    model: &'a Model,
    spec: &'a str,
    options: &'a Options,
    parts: Vec<Part>,
}

impl Run<'_> {
    /// Adds the part for `bifurc COMMAND SPEC FLAGS`, which `operation` must compute.
    fn add(&mut self, title: &str, [command, flags]: [&str; 2], operation: Operation) {
        let Options { timeout, progress, cancellation, .. } = self.options.clone();
        let mut options = Options { timeout, progress, cancellation, ..Options::default() };
        // Operations share no state, so even a fault in one leaves the others sound.
        let result = match catch_unwind(AssertUnwindSafe(|| operation(&mut options))) {
            Ok(result) => result.map_err(|error| error.to_string()),
            Err(_) => Err(Code::Internal
                .attached_to("bifurc failed here. This is a bug in it, and not a fault of the model.")),
        };
        self.parts.push(Part::new(
            title,
            format!("bifurc {command} {} {flags}", self.spec).trim_end(),
            result,
        ));
    }

    /// Adds a part that shows all that the last one does, and drops that one unless the new one fails.
    fn supersede(&mut self, title: &str, words: [&str; 2], operation: Operation) {
        self.add(title, words, operation);
        if let [.., _, Part { result: Ok(_), .. }] = self.parts[..] {
            self.parts.remove(self.parts.len() - 2);
        }
    }

    fn outcomes(&self) -> impl Iterator<Item = &Outcome> {
        self.parts.iter().filter_map(|part| part.result.as_ref().ok())
    }

    fn has_curve(&self, kind: CurveKind) -> bool {
        self.outcomes().flat_map(|outcome| &outcome.curves).any(|curve| curve.kind == kind)
    }

    fn has_point(&self, kind: SpecialKind) -> bool {
        self.outcomes().flat_map(|outcome| &outcome.special).any(|special| special.kind == kind)
    }

    fn bifurcations(&mut self) {
        let (model, parameters) = (self.model, &self.model.inner.parameters);
        let ranged: Vec<usize> =
            (0..parameters.len()).filter(|&index| parameters[index].range.is_some()).collect();
        if model.inner.plane.is_some() || ranged.len() == 2 {
            self.add("Bifurcation diagram", ["diagram", ""], &|options| crate::diagram(model, options));
        }
        // These two promise curves of cycles.
        if self.has_point(SpecialKind::Bt) || self.has_point(SpecialKind::Bautin) {
            self.supersede("Bifurcation diagram with cycles", ["diagram", "--cycles"], &|options| {
                options.cycles = true;
                crate::diagram(model, options)
            });
        }
        let mut has_cycles = false;
        for index in model.inner.plane.map_or(ranged, Vec::from).into_iter().take(SWEEPS) {
            let name = &parameters[index].name;
            let flags = format!("--vary {name}");
            self.add(&format!("Sweep over {name}"), ["sweep", &flags], &|options| {
                options.vary = Some(name.clone());
                crate::sweep(model, options)
            });
            // Cycles cost a hundred times as much as a sweep, and a second parameter shows the same ones.
            if !has_cycles && self.has_point(SpecialKind::Hopf) {
                has_cycles = true;
                self.supersede(
                    &format!("Equilibria and cycles over {name}"),
                    ["cycles", &flags],
                    &|options| {
                        options.vary = Some(name.clone());
                        crate::cycles(model, options)
                    },
                );
            }
        }
    }

    fn simulate(&mut self) {
        let model = self.model;
        let given = model.inner.variables.iter().filter(|variable| variable.initial.is_some()).count();
        if given > 0 && given + model.inner.invariants.len() >= model.inner.variables.len() {
            let time = self.outcomes().find_map(natural_time).unwrap_or(100.0);
            let flags = format!("--time {time}");
            self.add("Time series", ["simulate", &flags], &|options| crate::simulate(model, time, options));
        }
    }

    /// The formulas for what was found.
    fn closed_forms(&mut self) {
        let folds = self.has_curve(CurveKind::Fold) || self.has_point(SpecialKind::Fold);
        let hopf = self.has_curve(CurveKind::Hopf) || self.has_point(SpecialKind::Hopf);
        for (title, subject, applies) in [
            ("Jacobian", Subject::Jacobian, true),
            ("Equilibria in closed form", Subject::Equilibria, true),
            ("Routh-Hurwitz conditions", Subject::Hurwitz, hopf),
            ("Fold locus", Subject::Fold, folds),
            ("Hopf locus", Subject::Hopf, hopf),
            ("First Lyapunov coefficient", Subject::L1, hopf),
            ("Bogdanov-Takens coefficients", Subject::Bt, self.has_point(SpecialKind::Bt)),
        ] {
            if applies {
                self.derive(title, subject);
            }
        }
    }

    fn derive(&mut self, title: &str, subject: Subject) {
        let model = self.model;
        self.add(title, [&format!("derive {}", subject.name()), ""], &|options| {
            options.timeout.get_or_insert(DERIVATION_TIME);
            crate::derive(model, subject, options)
        });
    }
}

/// A round time in which the dynamics near the equilibria plays out.
fn natural_time(outcome: &Outcome) -> Option<f64> {
    let spectra = || outcome.equilibria.iter().filter_map(|equilibrium| equilibrium.eigenvalues.as_ref());
    let fastest = spectra().flatten().map(|[re, im]| re.hypot(*im)).fold(0.0, f64::max);
    // The leading mode, until it has grown or decayed by e^8 or has turned 15 times.
    let time = |spectrum: &Vec<[f64; 2]>| {
        let [re, im] = spectrum.iter().find(|[re, im]| re.hypot(*im) > 1e-9 * fastest)?;
        Some((8.0 / re.abs()).min(15.0 * std::f64::consts::TAU / im.abs()))
    };
    let time = spectra().filter_map(time).reduce(f64::max)?;
    format!("{time:.0e}").parse().ok()
}
