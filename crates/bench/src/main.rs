//! Runs bifurc and AUTO-07p on the same jobs, checks both against known values, and prints the times as
//! Markdown. `docs/performance.md` describes the method.

mod auto;
mod bifurc;
mod jobs;
mod table;
mod timing;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use table::Tables;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn project() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn main() -> ExitCode {
    run().unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::from(2)
    })
}

fn run() -> Result<ExitCode> {
    let names = jobs::ALL.map(|(name, _)| name);
    let usage = format!("usage: bifurc-bench BIFURC [JOB]...\njobs: {}", names.join(", "));
    let mut arguments = std::env::args().skip(1);
    let binary = arguments.next().ok_or(usage.as_str())?;
    let chosen: Vec<String> = arguments.collect();
    if let Some(unknown) = chosen.iter().find(|name| !names.contains(&name.as_str())) {
        return Err(format!("there is no job `{unknown}`\n{usage}").into());
    }
    let folder = tempfile::tempdir()?;
    let mut bench = jobs::Bench {
        auto: auto::Auto::new(folder.path())?,
        bifurc: bifurc::Bifurc::new(Path::new(&binary), folder.path())?,
        tables: Tables::default(),
    };
    let mut status = ExitCode::SUCCESS;
    for (name, job) in jobs::ALL {
        if chosen.is_empty() || chosen.iter().any(|chosen| chosen == name) {
            eprintln!("running {name}");
            if let Err(error) = job(&mut bench) {
                eprintln!("{name} failed: {error}");
                status = ExitCode::FAILURE;
            }
        }
    }
    print!("{}", bench.tables);
    Ok(status)
}
