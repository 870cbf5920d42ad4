//! Runs the bifurc binary as a user does, and reads its JSON.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::timing::{self, Timed};
use crate::{Result, project};

pub struct Bifurc {
    binary: PathBuf,
    folder: PathBuf,
}

/// The result of a command, and that command on one and on two threads.
pub struct Run {
    pub timed: [Timed; 2],
    result: Value,
}

impl Bifurc {
    /// Commands run in `folder`, which gets a copy of `specs/`.
    pub fn new(binary: &Path, folder: &Path) -> Result<Self> {
        let binary = binary.canonicalize().map_err(|error| format!("{}: {error}", binary.display()))?;
        fs::create_dir(folder.join("specs"))?;
        for spec in Self::specs()? {
            fs::copy(project().join(&spec), folder.join(&spec))?;
        }
        Ok(Self { binary, folder: folder.to_owned() })
    }

    /// What a shell makes of `specs/*.ron`.
    pub fn specs() -> Result<Vec<String>> {
        let names = fs::read_dir(project().join("specs"))?
            .flatten()
            .filter_map(|file| file.file_name().into_string().ok());
        let mut specs: Vec<String> =
            names.filter(|name| name.ends_with(".ron")).map(|name| format!("specs/{name}")).collect();
        specs.sort();
        Ok(specs)
    }

    pub fn write_spec(&self, name: &str, text: &str) -> Result<()> {
        Ok(fs::write(self.folder.join(name), text)?)
    }

    /// Runs a command line with `--json` for its result.
    pub fn run(&self, arguments: &str) -> Result<Run> {
        let json = timing::output(self.prepare(&mut Command::new(&self.binary), arguments).arg("--json"))?;
        let result = serde_json::from_slice(&json)?;
        Ok(Run { timed: [1, 2].map(|threads| self.timed(arguments, threads)), result })
    }

    pub fn timed(&self, arguments: &str, threads: usize) -> Timed {
        let mut command = Command::new(&self.binary);
        self.prepare(&mut command, arguments).env("RAYON_NUM_THREADS", threads.to_string());
        Timed::new(command, vec![self.folder.join("reports")])
    }

    /// The largest resident size in megabytes, as GNU time measures it.
    pub fn memory(&self, arguments: &str) -> Result<f64> {
        let mut command = Command::new("time");
        timing::output(
            self.prepare(command.args(["-f", "%M", "-o", "memory"]).arg(&self.binary), arguments),
        )?;
        Ok(fs::read_to_string(self.folder.join("memory"))?.trim().parse::<f64>()? / 1024.0)
    }

    fn prepare<'c>(&self, command: &'c mut Command, arguments: &str) -> &'c mut Command {
        command.args(arguments.split_whitespace()).current_dir(&self.folder)
    }
}

impl Run {
    /// The points of each curve of one kind.
    pub fn curves(&self, kind: &str) -> Vec<&[Value]> {
        self.of_kind("curves", kind)
            .filter_map(|curve| Some(curve["points"].as_array()?.as_slice()))
            .collect()
    }

    /// The number of points on all curves.
    pub fn points(&self) -> usize {
        self.list("curves").filter_map(|curve| curve["points"].as_array()).map(Vec::len).sum()
    }

    /// A parameter at each special point of one kind, in increasing order.
    pub fn special(&self, kind: &str, name: &str) -> Vec<f64> {
        let mut values: Vec<f64> =
            self.of_kind("special", kind).map(|point| parameter(point, name)).collect();
        values.sort_by(f64::total_cmp);
        values
    }

    fn of_kind(&self, key: &str, kind: &str) -> impl Iterator<Item = &Value> {
        self.list(key).filter(move |item| item["kind"] == kind)
    }

    fn list(&self, key: &str) -> impl Iterator<Item = &Value> {
        self.result[key].as_array().into_iter().flatten()
    }
}

pub fn parameter(point: &Value, name: &str) -> f64 {
    point["parameters"][name].as_f64().unwrap_or(f64::NAN)
}
