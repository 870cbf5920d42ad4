//! Why an operation gave no result.

use bifurc_report::{PlotError, ReadError};

/// Why an operation gave no result. Its text is meant for the user, and names the place and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The model, an option or a file is at fault. The command line exits with status 2.
    #[error("{0}")]
    Input(String),
    /// The input is sound, but no result could be had. The command line exits with status 1.
    #[error("{0}")]
    NoResult(String),
}

impl From<ReadError> for Error {
    fn from(error: ReadError) -> Self {
        Self::Input(error.to_string())
    }
}

impl From<PlotError> for Error {
    fn from(error: PlotError) -> Self {
        match error {
            PlotError::Options(message) => Self::Input(message),
            error => Self::NoResult(error.to_string()),
        }
    }
}

impl Error {
    /// Not a `From`, which would put the model crate's error into the public API.
    pub(crate) fn input(error: bifurc_model::Error) -> Self {
        Self::Input(error.to_string())
    }
}
