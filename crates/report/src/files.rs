//! The files of a result, in memory.

use crate::tables::{CurveTable, tables};
use crate::{Command, Outcome};

/// A file to be written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct File {
    /// Its path inside the output folder.
    pub name: String,
    /// Its content.
    pub bytes: Vec<u8>,
}

impl File {
    pub(crate) fn new(name: String, bytes: impl Into<Vec<u8>>) -> Self {
        Self { name, bytes: bytes.into() }
    }
}

/// The result as JSON, which comes first, and its tables as CSV.
pub fn data_files(outcome: &Outcome) -> Vec<File> {
    let stem = stem(outcome);
    let mut curves = CurveTable::new(outcome);
    let json = outcome.json_bytes(|curve, point, printed| curves.add(curve, point, printed));
    let tables = tables(outcome, curves);
    let mut files = vec![File::new(format!("{stem}.json"), json)];
    files.extend(tables.into_iter().map(|(suffix, bytes)| File::new(format!("{stem}{suffix}.csv"), bytes)));
    files
}

/// The start of the names of a result's files, such as `trace-hopf` or `sweep-beta`.
pub(crate) fn stem(outcome: &Outcome) -> String {
    let detail = match outcome.command {
        Command::Sweep | Command::Cycles => outcome.axes.first().map(|axis| &axis.name),
        _ => outcome.subject.as_ref(),
    };
    let command = outcome.command.name();
    detail.map_or_else(|| command.to_owned(), |detail| format!("{command}-{}", slug(detail)))
}

/// `name` as part of a file's name. A saved result may hold any text, and must not choose a folder.
pub(crate) fn slug(name: &str) -> String {
    name.chars().take(48).map(|c| if c.is_alphanumeric() || c == '_' { c } else { '-' }).collect()
}
