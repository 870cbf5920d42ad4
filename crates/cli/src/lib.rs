//! The command line of bifurc: arguments, progress, files and the exit status.
//!
//! Whatever a library user could want lives in `bifurc-analysis`.

mod call;
mod commands;
mod files;
mod flags;
mod folder;
mod heap;
mod interrupt;
mod progress;
mod terminal;
mod usage;

use std::process::ExitCode;

use bifurc_analysis::Error;

use call::Call;

/// Runs the command that the process's arguments ask for.
pub fn main() -> ExitCode {
    heap::prepare();
    let (command, matches) = usage::parse();
    interrupt::listen();
    let call = Call::new(matches);
    progress::trace(call.get(flags::VERBOSE).unwrap_or(0));
    // `report` runs threads of its own that wait on the pool, and the main thread waits on those.
    let Err(error) = call.start_threads(command.name != "report").and_then(|()| (command.run)(&call)) else {
        return ExitCode::SUCCESS;
    };
    terminal::complain(&error.to_string());
    ExitCode::from(if matches!(error, Error::Input(_)) { 2 } else { 1 })
}
