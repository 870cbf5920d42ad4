//! `report`: every operation that applies to a model, as one document.

mod preamble;

use std::panic::{AssertUnwindSafe, catch_unwind};

use bifurc_report::{Document, Outcome, Part};

use crate::{Error, Model, Options};

/// Runs every operation that applies to `model`. One that fails becomes a part that says why.
///
/// `spec` stands for the model in the command that each part shows. Reads the option `timeout`.
pub fn report(model: &Model, spec: &str, options: &Options) -> Document {
    let mut run = Run { model, spec, options, parts: Vec::new() };
    run.simulate(None);
    let mut document = preamble::preamble(model);
    document.parts = run.parts;
    document
}

/// A report under way. What an operation finds decides which others apply.
struct Run<'a> {
    model: &'a Model,
    spec: &'a str,
    options: &'a Options,
    parts: Vec<Part>,
}

impl Run<'_> {
    /// The part for `bifurc COMMAND SPEC FLAGS`, which `operation` must compute.
    fn part(
        &self,
        title: &str,
        [command, flags]: [&str; 2],
        operation: &dyn Fn(&mut Options) -> Result<Outcome, Error>,
    ) -> Part {
        let mut options = Options {
            timeout: self.options.timeout,
            progress: self.options.progress.clone(),
            ..Options::default()
        };
        // Operations share no state, so even a fault in one leaves the others sound.
        let result = match catch_unwind(AssertUnwindSafe(|| operation(&mut options))) {
            Ok(result) => result.map_err(|error| error.to_string()),
            Err(_) => {
                Err("bifurc failed here. This is a bug in it, and not a fault of the model.".to_owned())
            }
        };
        Part::new(title, format!("bifurc {command} {} {flags}", self.spec).trim_end(), result)
    }

    fn simulate(&mut self, equilibria: Option<&Outcome>) {
        let variables = &self.model.inner.variables;
        let given = variables.iter().filter(|variable| variable.initial.is_some()).count();
        if given > 0 && given + self.model.inner.invariants.len() >= variables.len() {
            let time = equilibria.and_then(natural_time).unwrap_or(100.0);
            let words = ["simulate", &format!("--time {time}")];
            self.parts
                .push(self.part("Time series", words, &|options| crate::simulate(self.model, time, options)));
        }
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
