//! A model as library users hold it, and what every operation asks of one.

use std::fmt::{self, Display};
use std::path::Path;

use bifurc_expr::{Expr, Graph, ParseError, Tape};
use bifurc_model::System;
use bifurc_report::{Code, Command, Outcome};

use crate::{Error, Options};

/// A checked system of equations, with its parameters, domain and claims.
#[derive(Clone)]
pub struct Model {
    pub(crate) inner: bifurc_model::Model,
}

/// Changes to a model, each like the flag of its name.
///
/// A value is a number, or the text of an expression in the parameters such as `"1/3"`. Decimals are exact.
/// Of two changes to one name, the later wins. As a parameter, `initial.x` is the initial value of `x`.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Overrides(bifurc_model::Overrides);

impl Overrides {
    /// No changes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives a parameter a value.
    pub fn set(mut self, parameter: &str, value: impl Display) -> Self {
        self.0.set.push(format!("{parameter}={value}"));
        self
    }

    /// Gives a parameter the interval over which it may vary.
    pub fn range(mut self, parameter: &str, low: impl Display, high: impl Display) -> Self {
        self.0.range.push(format!("{parameter}={low}:{high}"));
        self
    }

    /// Chooses the two parameters of the plane. A variable among them is frozen.
    pub fn plane(mut self, horizontal: &str, vertical: &str) -> Self {
        self.0.plane = Some(format!("{horizontal},{vertical}"));
        self
    }

    /// Gives a variable the values that matter. An end may be infinite.
    pub fn domain(mut self, variable: &str, low: impl Display, high: impl Display) -> Self {
        self.0.domain.push(format!("{variable}={low}:{high}"));
        self
    }

    /// Gives a variable its initial value.
    pub fn initial(mut self, variable: &str, value: impl Display) -> Self {
        self.0.initial.push(format!("{variable}={value}"));
        self
    }

    /// Makes a variable a parameter, with its initial value; or time, with the value 0.
    pub fn freeze(mut self, variable: &str) -> Self {
        self.0.freeze.push(variable.into());
        self
    }

    /// Makes a variable or time a parameter with this value.
    pub fn freeze_at(self, variable: &str, value: impl Display) -> Self {
        self.freeze(&format!("{variable}={value}"))
    }

    /// Freezes the name that [`Options::vary`] will hold, unless it is a parameter, so that it can take a range.
    pub fn vary(mut self, name: &str) -> Self {
        self.0.vary.push(name.into());
        self
    }

    /// Gives the domain from 0 to infinity to each variable that has none.
    pub fn nonnegative(mut self) -> Self {
        self.0.nonnegative = true;
        self
    }

    /// Lets [`Model::load_with`] and [`Model::from_text_with`] read a file without its events.
    pub fn ignore_events(mut self) -> Self {
        self.0.ignore_events = true;
        self
    }
}

impl Model {
    /// Reads a spec, an XPPAUT `.ode` file or an SBML file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_with(path, &Overrides::new())
    }

    /// Reads such a file, and applies `overrides`.
    pub fn load_with(path: impl AsRef<Path>, overrides: &Overrides) -> Result<Self, Error> {
        let inner = bifurc_model::Model::from_path(path, overrides.0.ignore_events).map_err(Error::input)?;
        Self { inner }.with(overrides)
    }

    /// Reads the text of such a file. `file_name` is for messages, and its extension tells the format.
    pub fn from_text(file_name: &str, text: &str) -> Result<Self, Error> {
        Self::from_text_with(file_name, text, &Overrides::new())
    }

    /// Reads such a text, and applies `overrides`.
    pub fn from_text_with(file_name: &str, text: &str, overrides: &Overrides) -> Result<Self, Error> {
        let inner =
            bifurc_model::Model::read(file_name, text, overrides.0.ignore_events).map_err(Error::input)?;
        Self { inner }.with(overrides)
    }

    /// This model with `overrides`, which are checked together.
    pub fn with(mut self, overrides: &Overrides) -> Result<Self, Error> {
        self.inner.apply(&overrides.0).map_err(|error| Error::input_or(Code::BadOption, error))?;
        Ok(self)
    }

    /// The text of a spec that gives the same results as this model.
    pub fn to_spec(&self) -> Result<String, Error> {
        self.inner.to_spec().map_err(Error::input)
    }

    /// What the user should know about how the file was read. Their code is `file_reading`.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.inner.warnings.iter().map(String::as_str)
    }

    /// The model's title, or else its file's stem.
    pub fn name(&self) -> &str {
        &self.inner.name
    }

    /// The state variables, in the order of the equations.
    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.inner.variables.iter().map(|variable| variable.name.as_str())
    }

    /// The parameters, with their values.
    pub fn parameters(&self) -> impl Iterator<Item = (&str, f64)> {
        self.inner.parameters.iter().map(|parameter| (parameter.name.as_str(), parameter.number))
    }

    /// The value of an expression in the parameters, such as `1/3` or `2*pi/omega`.
    pub fn evaluate(&self, expression: &str) -> Result<f64, Error> {
        let refusal = |cause: &str| refusal(format!("cannot evaluate `{expression}`: {cause}"));
        let explain = |error: ParseError| match error.help {
            Some(help) => refusal(&format!("{}; {help}", error.message)),
            None => refusal(&error.message),
        };
        let mut graph = self.inner.graph.clone();
        let expr = graph.parse(expression, &mut self.inner.scope()).map_err(explain)?;
        let value = Some(self.numbers(&graph, &[expr])[0]).filter(|value| value.is_finite());
        value.ok_or_else(|| refusal("it must be a finite number, in parameters alone"))
    }

    /// The values of expressions in the parameters. `graph` is the model's, or a superset of it.
    pub(crate) fn numbers(&self, graph: &Graph, exprs: &[Expr]) -> Vec<f64> {
        let (symbols, values): (Vec<Expr>, Vec<f64>) =
            self.inner.parameters.iter().map(|parameter| (parameter.symbol, parameter.number)).unzip();
        Tape::new(graph, &symbols, exprs).evaluator::<f64>(()).run(&values).to_vec()
    }

    /// The position of the parameter `name`, or an error with a suggestion.
    pub(crate) fn parameter(&self, name: &str) -> Result<usize, Error> {
        self.inner.parameter_index(name).map_err(Error::input)
    }

    /// The position of the variable `name`, or an error with a suggestion.
    pub(crate) fn variable(&self, name: &str) -> Result<usize, Error> {
        self.inner.variable_index(name).map_err(Error::input)
    }

    /// The smooth reduced system in which the parameters at the positions `varied` stay symbols.
    pub(crate) fn system(&self, varied: &[usize]) -> Result<System, Error> {
        self.inner.system(varied).map_err(Error::input)
    }

    /// The model's own spelling of a variable or definition.
    fn quantity(&self, name: &str) -> Result<String, Error> {
        let is_definition = |known: &&str| self.inner.definitions.iter().any(|other| other.name == *known);
        match self.inner.spelling(name).filter(is_definition) {
            Some(definition) => Ok(definition.to_owned()),
            None => Ok(self.inner.variables[self.variable(name)?].name.clone()),
        }
    }

    /// Whether `--log` names the parameter or variable `name`.
    pub(crate) fn is_logarithmic(&self, name: &str, options: &Options) -> bool {
        options.log.iter().any(|asked| self.inner.spelling(asked) == Some(name))
    }

    /// An empty result, with the reader's warnings, `--y`, and the variables and definitions of `--log`.
    /// `varied` are the positions of the parameters that `--log` may name too.
    pub(crate) fn start(
        &self,
        command: Command,
        varied: &[usize],
        options: &Options,
    ) -> Result<Outcome, Error> {
        options.cancellation.check()?;
        let variables = self.variables().map(str::to_owned).collect();
        let mut outcome = Outcome::new(command, self.name(), variables, self.parameters().collect());
        self.warnings().for_each(|warning| outcome.warn(Code::FileReading, warning));
        outcome.y = options.y.as_deref().map(|name| self.quantity(name)).transpose()?;
        outcome.notes.clone_from(&self.inner.notes);
        if command != Command::Simulate && self.inner.assumes_nonnegative() {
            let note =
                "Species that start at 0 or above are taken to stay so; --domain NAME=-inf:inf frees one.";
            outcome.notes.push(note.into());
        }
        let varied_names = varied.iter().map(|&index| &self.inner.parameters[index].name);
        let shown = outcome.variables.iter().chain(varied_names).chain(&outcome.y);
        let named = shown.filter_map(|name| self.inner.display_names.get_key_value(name));
        outcome.display_names = named.map(|(name, shown)| (name.clone(), shown.clone())).collect();
        for name in &options.log {
            match self.inner.parameter_index(name) {
                Ok(parameter) if varied.contains(&parameter) => {}
                Ok(_) => return Err(refusal(format!("--log {name}: this parameter is not varied here"))),
                Err(_) => outcome.log.push(self.quantity(name)?),
            }
        }
        Ok(outcome)
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Model").field("name", &self.name()).finish_non_exhaustive()
    }
}

/// A bad option, which has no place in a file. Control characters in `message` are made harmless.
pub(crate) fn refusal(message: impl Into<String>) -> Error {
    Error::bad_input(Code::BadOption, bifurc_model::Error::new(message))
}
