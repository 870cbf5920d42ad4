//! The wall-clock time of whole processes.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::Result;

const MAX_RUNS: usize = 41;
/// No further run is started after this many seconds.
const PATIENCE: f64 = 2.0;

/// The median time of a command in seconds. Each run starts without the files that `clean` removes.
pub fn median(command: &mut Command, clean: impl Fn() -> std::io::Result<()>) -> Result<f64> {
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    let mut times = Vec::new();
    while times.len() < MAX_RUNS && times.iter().sum::<f64>() < PATIENCE {
        clean()?;
        let start = Instant::now();
        let status = command.status()?;
        times.push(start.elapsed().as_secs_f64());
        if !status.success() {
            return Err(format!("{command:?} ended with {status}").into());
        }
    }
    times.sort_by(f64::total_cmp);
    Ok(times[times.len() / 2])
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
pub fn remove(path: &Path) -> std::io::Result<()> {
    match path {
        _ if path.is_dir() => std::fs::remove_dir_all(path),
        _ if path.exists() => std::fs::remove_file(path),
        _ => Ok(()),
    }
}
