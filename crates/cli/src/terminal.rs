//! Standard output and standard error, either of which may be closed.

use std::io::{ErrorKind, IsTerminal, Write, stderr, stdout};

use bifurc_analysis::{Code, Error};

/// Prints `text`. A reader that has left, as `head` does, is no fault, and the files are still to be written.
pub fn print(text: &[u8]) -> Result<(), Error> {
    let mut out = stdout().lock();
    match out.write_all(text).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::no_result(Code::CannotWrite, format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Whether standard output is a terminal whose user has not turned colours off.
pub fn shows_colour() -> bool {
    let setting = |name| std::env::var_os(name).unwrap_or_default();
    stdout().is_terminal() && setting("NO_COLOR").is_empty() && setting("TERM") != "dumb"
}

pub fn complain(message: &str) {
    // A diagnostic that quotes a file comes with its heading.
    let heading = if message.starts_with("error:") { "" } else { "error: " };
    // If standard error is closed too, the exit status is all that is left.
    let _ = writeln!(stderr(), "{heading}{}", message.trim_end());
}

/// A warning about the run and not about its result, so it goes to standard error.
pub fn warn(code: Code, message: &str) {
    let _ = writeln!(stderr(), "Warning: {message} [{code}]");
}
