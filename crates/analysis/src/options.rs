//! What an operation is asked for, beyond the model.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use bifurc_report::Code;

use crate::Error;

/// The choices that operations take. Each reads those that apply to it, and each field is named after its
/// flag on the command line. Start from `Options::default()` and assign what you need.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The parameter of a sweep, or the third parameter along a Bogdanov-Takens curve. A variable is frozen.
    pub vary: Option<String>,
    /// If a sweep varies a variable: the time up to which the full model's solution is drawn over it.
    pub trajectory: Option<f64>,
    /// Parameters and values at which every curve gets a special point of kind `mark` (`--at`).
    pub marks: Vec<(String, f64)>,
    /// The variable whose component of the critical eigenvector is scaled to 1.
    pub unit: Option<String>,
    /// About how many points each curve gets. Special points do not depend on it.
    pub points: Option<usize>,
    /// Skip the global search, and follow only what is reached from the initial state.
    pub local: bool,
    /// Parameters, variables and definitions that get a logarithmic axis.
    pub log: Vec<String>,
    /// The variable, definition or formula on the vertical axis.
    pub y: Option<String>,
    /// The two or three variables on which a phase portrait is projected.
    pub axes: Vec<String>,
    /// The intervals of variables that a phase portrait shows. By default it fits what it finds.
    pub window: Vec<(String, [f64; 2])>,
    /// Add the bifurcation curves of cycles to a diagram.
    pub cycles: bool,
    /// The only parameters that stay symbols in derived formulas.
    pub keep: Option<Vec<String>>,
    /// Enclose equilibria and special points rigorously, to this many digits.
    pub digits: Option<usize>,
    /// The names of the claims to decide. If there is none, all are.
    pub claims: Vec<String>,
    /// How long exact algebra may take. For `verify`, the time for each claim.
    pub timeout: Option<Duration>,
    /// Told how the work is getting on.
    pub progress: Progress,
    /// Lets another thread, or the listener to the progress, stop the operation.
    pub cancellation: Cancellation,
}

/// A handle with which to stop operations. Its clones stop the same ones.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(pub(crate) bifurc_continuation::Cancellation);

impl Cancellation {
    /// A handle that also cancels by itself, once this time has passed.
    pub fn after(time: Duration) -> Self {
        Self(bifurc_continuation::Cancellation::after(time))
    }

    /// Makes each operation that has this handle fail with [`Code::Cancelled`], now and from now on.
    pub fn cancel(&self) {
        self.0.cancel();
    }

    /// Whether [`cancel`](Self::cancel) has been called, or the time is up.
    pub fn is_cancelled(&self) -> bool {
        self.0.is_cancelled()
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        match self.is_cancelled() {
            true => Err(Error::no_result(Code::Cancelled, "the operation was cancelled")),
            false => Ok(()),
        }
    }

    /// Runs exact algebra, whose time is up once this is cancelled. Its outcome then means nothing.
    pub(crate) fn watch<T>(&self, work: impl FnOnce() -> T) -> T {
        let handle = self.clone();
        bifurc_algebra::stoppable(move || handle.is_cancelled(), work)
    }
}

type Listener = dyn Fn(&str, usize, usize) + Send + Sync;

/// A listener to the progress of an operation. By default there is none.
#[derive(Clone, Default)]
pub struct Progress(Option<Arc<Listener>>);

impl Progress {
    /// `listener` gets the name of a stage, the number of its parts that are done, and the number of all its
    /// parts (0 if that is not known). It may be called from any thread.
    pub fn new(listener: impl Fn(&str, usize, usize) + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(listener)))
    }

    /// Tells the listener that `done` of the `total` parts of `stage` are done.
    pub fn report(&self, stage: &str, done: usize, total: usize) {
        if let Some(listener) = &self.0 {
            listener(stage, done, total);
        }
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Progress").field("listening", &self.0.is_some()).finish()
    }
}
