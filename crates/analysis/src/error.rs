//! Why an operation gave no result.

use bifurc_model::Cause;
use bifurc_report::{Code, PlotError, ReadError};

/// Why an operation gave no result. Its text is meant for the user, and names the place and the cause.
/// The first line ends with the [code](Error::code) in brackets.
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
        Self::bad_input(Code::BadResultFile, error)
    }
}

impl From<PlotError> for Error {
    fn from(error: PlotError) -> Self {
        match error {
            PlotError::Options(message) => Self::bad_input(Code::BadOption, message),
            error => Self::no_result(Code::NoFigure, error),
        }
    }
}

impl Error {
    /// The cause, for programs to tell errors apart by.
    pub fn code(&self) -> Code {
        let (Self::Input(message) | Self::NoResult(message)) = self;
        Code::of_message(message)
    }

    #[doc(hidden)]
    pub fn bad_input(code: Code, message: impl ToString) -> Self {
        Self::Input(code.attached_to(&message.to_string()))
    }

    #[doc(hidden)]
    pub fn no_result(code: Code, message: impl ToString) -> Self {
        Self::NoResult(code.attached_to(&message.to_string()))
    }

    /// Not a `From`, which would put the model crate's error into the public API.
    pub(crate) fn input(error: bifurc_model::Error) -> Self {
        Self::input_or(Code::InvalidModel, error)
    }

    /// With the code `otherwise` if the error knows no cause of its own.
    pub(crate) fn input_or(otherwise: Code, error: bifurc_model::Error) -> Self {
        let code = match error.cause() {
            Cause::Unreadable => Code::UnreadableFile,
            Cause::Syntax => Code::Syntax,
            Cause::UnknownName => Code::UnknownName,
            Cause::DuplicateName => Code::DuplicateName,
            Cause::Circular => Code::CircularDefinition,
            Cause::BadValue => Code::BadValue,
            Cause::Unsupported => Code::Unsupported,
            Cause::NotSmooth => Code::NotSmooth,
            Cause::NotAutonomous => Code::NotAutonomous,
            Cause::Invariant => Code::BadInvariant,
            Cause::Other => otherwise,
        };
        Self::bad_input(code, error)
    }
}
