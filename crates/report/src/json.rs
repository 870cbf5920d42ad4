//! Writing and reading a result as JSON.

use serde::Deserialize;

use crate::{FORMAT, Outcome};

/// Why a saved result cannot be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The text is not JSON, or not of the right shape. The message names the line and column.
    #[error("this is not a result of bifurc: {0}")]
    Malformed(String),
    /// The result was written by a later version.
    #[error("this result has format {0}, and this version of bifurc reads formats up to {FORMAT}")]
    Newer(u32),
}

impl Outcome {
    /// The result as one JSON object, ending in a newline. Numbers that are not finite become `null`.
    pub fn to_json(&self) -> String {
        let mut text =
            serde_json::to_string(self).expect("all keys are strings, and memory takes every write");
        text.push('\n');
        text
    }

    /// Reads what [`to_json`](Self::to_json) wrote, in this or any earlier version. Unknown keys are ignored.
    pub fn from_json(text: &str) -> Result<Self, ReadError> {
        #[derive(Deserialize)]
        #[serde(expecting = "an object with the key `format`")]
        struct Header {
            format: u32,
        }
        let malformed = |error: serde_json::Error| ReadError::Malformed(error.to_string());
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let Header { format } = serde_json::from_str(text).map_err(malformed)?;
        if format > FORMAT {
            return Err(ReadError::Newer(format));
        }
        serde_json::from_str(text).map_err(malformed)
    }
}
