//! The wall-clock time of whole processes.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::Result;

const MAX_ROUNDS: usize = 101;
/// No further round is started after this many seconds.
const PATIENCE: f64 = 12.0;

/// A command, and the times that it has taken.
pub struct Timed {
    command: Command,
    /// What each run must find absent.
    outputs: Vec<PathBuf>,
    times: Vec<f64>,
}

impl Timed {
    pub fn new(mut command: Command, outputs: Vec<PathBuf>) -> Self {
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        Self { command, outputs, times: Vec::new() }
    }

    /// Runs the command once, and returns the seconds that it took.
    pub fn run(&mut self) -> Result<f64> {
        self.outputs.iter().try_for_each(|path| remove(path))?;
        let start = Instant::now();
        let status = self.command.status()?;
        let seconds = start.elapsed().as_secs_f64();
        if status.success() {
            Ok(seconds)
        } else {
            Err(format!("{:?} ended with {status}", self.command).into())
        }
    }

    /// The median, after [`in_turns`].
    pub fn seconds(&self) -> f64 {
        self.times.get(self.times.len() / 2).copied().unwrap_or(f64::NAN)
    }
}

/// Times the commands in turns. A shared machine changes its speed by half from one second to the next, and
/// this way all of them meet the same changes.
pub fn in_turns<'a>(commands: impl IntoIterator<Item = &'a mut Timed>) -> Result<()> {
    let (mut commands, start) = (Vec::from_iter(commands), Instant::now());
    for _ in (0..MAX_ROUNDS).take_while(|_| start.elapsed().as_secs_f64() < PATIENCE) {
        for timed in &mut commands {
            let seconds = timed.run()?;
            timed.times.push(seconds);
        }
    }
    commands.iter_mut().for_each(|timed| timed.times.sort_by(f64::total_cmp));
    Ok(())
}

/// The standard output of a command that must succeed.
pub fn output(command: &mut Command) -> Result<Vec<u8>> {
    let output =
        command.output().map_err(|error| format!("cannot run {:?}: {error}", command.get_program()))?;
    if !output.status.success() {
        return Err(format!("{command:?} failed:\n{}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(output.stdout)
}

/// Removes a file or a folder, if it is there.
fn remove(path: &Path) -> std::io::Result<()> {
    match path {
        _ if path.is_dir() => std::fs::remove_dir_all(path),
        _ if path.exists() => std::fs::remove_file(path),
        _ => Ok(()),
    }
}
