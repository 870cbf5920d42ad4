//! Running the program in a folder of its own.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

/// A file of the repository.
pub fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// An empty working directory, removed when dropped.
pub struct Sandbox(TempDir);

/// What a run gave.
#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// With `text` in the file `model.ron`.
    pub fn with_spec(text: &str) -> Self {
        let sandbox = Self::new();
        fs::write(sandbox.path("model.ron"), text).unwrap();
        sandbox
    }

    /// With a copy of a file of the repository as `model.ron`.
    pub fn with_copy(path: &str) -> Self {
        Self::with_spec(&fs::read_to_string(source(path)).unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// The program, with the words of `arguments`.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_bifurc"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.command(arguments).output().unwrap().into()
    }

    /// The result of a run that must succeed.
    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{arguments} --json --no-plots")).succeeded()).unwrap()
    }

    /// The files directly in `folder`, by name.
    pub fn files(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let entries = fs::read_dir(self.path(folder)).into_iter().flatten().map(Result::unwrap);
        entries
            .filter_map(|entry| Some((entry.file_name().into_string().ok()?, fs::read(entry.path()).ok()?)))
            .collect()
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { status: output.status.code(), stdout, stderr }
    }
}

impl Run {
    /// Standard output, once it is checked that all went well and nothing else was said.
    #[track_caller]
    pub fn succeeded(self) -> String {
        assert_eq!((self.status, self.stderr.as_str()), (Some(0), ""));
        self.stdout
    }

    /// Checks the exit status, and that the message holds `words` and has a code.
    #[track_caller]
    pub fn failed(self, status: i32, words: &str) -> Self {
        assert!(self.status == Some(status) && self.stderr.contains(words), "expected {words:?} in {self:?}");
        let is_coded =
            self.stderr.lines().any(|line| bifurc::Code::of_message(line) != bifurc::Code::Unknown);
        assert!(is_coded || !self.stderr.contains("error:"), "no code in {self:?}");
        self
    }
}
