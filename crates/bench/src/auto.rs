//! Builds and runs the models of `auto/` with Debian's AUTO-07p, and reads its output files.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::timing::{self, Timed};
use crate::{Result, project};

const LIBRARY: &str = "/usr/lib/auto-07p/lib";

/// AUTO's codes for the types of labelled points.
#[derive(Clone, Copy, Debug)]
pub enum Label {
    Hopf = 3,
    User = -4,
    /// On a fold curve or on a Hopf curve.
    BogdanovTakens = -1,
}

const NO_CONVERGENCE: i64 = -9;

pub struct Auto {
    folder: PathBuf,
    objects: Vec<PathBuf>,
}

pub struct Run {
    pub timed: Timed,
    /// The lines of `fort.7`, one for each point.
    pub branch: Vec<Vec<f64>>,
    /// The labelled points of `fort.8`: the type, and the parameters from `PAR(1)` on.
    labelled: Vec<(i64, Vec<f64>)>,
    folder: PathBuf,
}

impl Auto {
    pub fn new(folder: &Path) -> Result<Self> {
        let files =
            fs::read_dir(LIBRARY).map_err(|_| "the Debian packages auto-07p and gfortran are needed")?;
        let mut objects: Vec<PathBuf> = files.flatten().map(|file| file.path()).collect();
        objects.retain(|path| path.extension().is_some_and(|extension| extension == "o"));
        objects.sort();
        Ok(Self { folder: folder.to_owned(), objects })
    }

    /// Runs the constants file `c.NAME` with some constants overridden, from the solutions of `start`.
    pub fn run(&self, name: &str, start: Option<&Run>, overrides: &str) -> Result<Run> {
        let sources = project().join("crates/bench/auto");
        let model = name.split('.').next().unwrap_or(name);
        let program = self.folder.join(format!("{model}.exe"));
        if !program.exists() {
            let source = sources.join(format!("{model}.f90"));
            let mut compiler = Command::new("gfortran");
            timing::output(
                compiler.args(["-O2", "-fopenmp"]).arg(source).args(&self.objects).arg("-o").arg(&program),
            )?;
        }
        let folder = tempfile::tempdir_in(&self.folder)?.keep();
        let constants = fs::read_to_string(sources.join(format!("c.{name}")))?;
        fs::write(folder.join("fort.2"), format!("{constants}{overrides}\n"))?;
        if let Some(start) = start {
            fs::copy(start.folder.join("fort.8"), folder.join("fort.3"))?;
        }
        let mut command = Command::new(program);
        command.current_dir(&folder).env("OMP_NUM_THREADS", "1");
        let mut timed =
            Timed::new(command, ["fort.7", "fort.8", "fort.9"].map(|file| folder.join(file)).into());
        timed.run()?;
        let branch = fs::read_to_string(folder.join("fort.7"))?;
        let branch = branch.lines().filter(|line| !line.trim_start().starts_with('0')).map(numbers).collect();
        let labelled =
            labelled_points(&fs::read_to_string(folder.join("fort.8"))?).ok_or("fort.8 is malformed")?;
        if labelled.iter().any(|&(code, _)| code == NO_CONVERGENCE) {
            return Err(format!("AUTO did not converge on {name}").into());
        }
        Ok(Run { timed, branch, labelled, folder })
    }
}

impl Run {
    /// `PAR(parameter)` at each point of one type.
    pub fn values(&self, label: Label, parameter: usize) -> Vec<f64> {
        let points = self.labelled.iter().filter(|&&(code, _)| code == label as i64);
        points.filter_map(|(_, parameters)| parameters.get(parameter - 1).copied()).collect()
    }
}

fn numbers(line: &str) -> Vec<f64> {
    line.split_whitespace().map(|field| field.parse().unwrap_or(f64::NAN)).collect()
}

fn labelled_points(text: &str) -> Option<Vec<(i64, Vec<f64>)>> {
    let (mut lines, mut points) = (text.lines(), Vec::new());
    while let Some(header) = lines.next().map(numbers) {
        let (code, length, parameters) =
            (*header.get(2)? as i64, *header.get(8)? as usize, *header.get(11)? as usize);
        let mut values: Vec<f64> = lines.by_ref().take(length).flat_map(numbers).collect();
        // The tens digit names the curve that the point lies on.
        points.push((code % 10, values.split_off(values.len().checked_sub(parameters)?)));
    }
    Some(points)
}
